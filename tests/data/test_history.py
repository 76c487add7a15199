import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from siena_like import DataError, History, Network, Panel, SienaLikeWarning
from siena_like.data.histories.history import timeline_of

EVENTS = [(1.0, "a", "b", 1), (2.0, "b", "a", 2), (3.0, "a", "b", 2), (4.0, "b", "a", 0)]
THREE = {"states": [0, 1, 2], "actors": ["a", "b", "c"]}


def table(rows, columns=("time", "sender", "receiver", "state")):
    return pd.DataFrame(rows, columns=list(columns))


def spells(rows, **options):
    columns = ["sender", "receiver", "start", "end", "state"][: len(rows[0])]
    return History.from_spells(table(rows, columns), **options)


def listed(history):
    return list(history.events.drop(columns="previous").itertuples(index=False, name=None))


def test_events_are_sorted_and_know_the_state_they_left():
    history = History(table(EVENTS[::-1]), **THREE)
    assert listed(history) == EVENTS
    assert history.events.previous.tolist() == [0, 0, 1, 2]
    assert listed(History(EVENTS, **THREE)) == EVENTS


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ((5.0, "a", "b", 2), {}, "already in"),
        ((5.0, "a", "b", 7), {}, "unknown state"),
        ((5.0, "a", "z", 1), {}, "unknown actor"),
        ((5.0, None, "b", 1), {}, "unknown actor"),
        ((5.0, "c", "c", 1), {}, "self-tie"),
        ((np.nan, "a", "c", 1), {}, "no time"),
        (("soon", "a", "c", 1), {}, "'soon'"),
        ((5.0, "a", "b", 1), {"transitions": [(0, 1), (0, 2), (1, 2), (2, 0)]}, "forbidden"),
        ((5.0, "a", "c", 1), {"presence": {"c": [(0, 4), (6, None)]}}, "'c', who is absent"),
        ((5.0, "a", "c", 1), {"end": 4.5}, "after the history's end"),
        ((0.5, "a", "c", 1), {"start": 0.7}, "before the history's start"),
    ],
)
def test_a_contradiction_names_its_row(row, options, words):
    events = table([*EVENTS[:2], row, *EVENTS[2:]]).set_axis(range(10, 15))
    with pytest.raises(DataError, match=f"Row 12 .*{words}"):
        History(events, **THREE, **options)


def test_an_undirected_tie_is_one_tie():
    history = History([(1, 0, 1, 1), (2, 1, 0, 0)], kind="undirected")
    assert history.snapshots([1, 2]).networks["y"].to_numpy().sum(axis=(1, 2)).tolist() == [2, 0]
    with pytest.raises(DataError, match=r"Row 1 .*listed once"):
        History([(1, 0, 1, 1), (1, 1, 0, 1)], kind="undirected")
    with pytest.raises(DataError, match="not symmetric"):
        History([], initial=[[0, 1], [0, 0]], kind="undirected")


def test_every_form_of_starting_network_reads_alike():
    matrix = np.array([[0, 2, 0], [1, 0, 0], [0, 1, 0]])
    frame = pd.DataFrame(matrix, index=list("abc"), columns=list("abc"))
    ties = table([("a", "b", 2), ("b", "a", 1), ("c", "b", 1)], ["sender", "receiver", "state"])
    shuffled = frame.loc[list("cab"), list("bca")]
    diagonal = np.where(np.eye(3), np.nan, matrix)
    for initial in (matrix, matrix.tolist(), diagonal, sparse.csr_array(matrix), shuffled, ties):
        waves = History([], initial, **THREE).snapshots([0, 1]).networks["y"].to_numpy()
        np.testing.assert_array_equal(np.nan_to_num(waves[0]), matrix)
    assert list(History([], frame.reset_index(drop=True), [0, 1, 2]).actors) == list("abc")
    with pytest.warns(SienaLikeWarning, match="self-ties"):
        History([], matrix + np.eye(3), **THREE)
    with pytest.raises(DataError, match="row of a and the column of b"):
        History([], frame)


def test_named_states_and_ids_written_in_several_ways():
    states = ["none", "friend", "best"]
    initial = np.array([["none", "best"], ["friend", "none"]])
    history = History([(1, 7.0, "8", "friend")], initial, states, actors=[7, 8])
    assert history.events.iloc[0].tolist() == [1.0, 7, 8, "friend", "best"]
    assert history.snapshots([0, 1]).networks["y"].states == tuple(states)


def test_spells_become_events_within_the_window():
    rows = [
        ("a", "b", None, 3, 1),  # under way at the start
        ("a", "b", 3, 5, 2),  # goes straight on in another state
        ("a", "b", 5, 6, 2),  # goes on in the same state
        ("b", "a", 4, 4, 1),  # has no length
        ("a", "c", 7, 10, 1),  # lasts until the end
        ("c", "a", -5, -1, 1),  # is over before the start
        ("c", "b", 0, None, 2),
    ]
    history = spells(rows, **THREE, start=0, end=10)
    assert listed(history) == [
        (3, "a", "b", 2),
        (4, "b", "a", 1),
        (4, "b", "a", 0),
        (6, "a", "b", 0),
        (7, "a", "c", 1),
    ]
    first = np.nan_to_num(history.snapshots([0, 10]).networks["y"].to_numpy()[0])
    assert first.tolist() == [[0, 1, 0], [0, 0, 0], [0, 2, 0]]


def test_spells_that_overlap_or_run_backwards_are_refused():
    with pytest.raises(DataError, match=r"Row 1 .*overlaps .* row 0"):
        spells([("a", "b", 1, 5), ("b", "a", 4, 6)], kind="undirected")
    with pytest.raises(DataError, match=r"Row 0 .*ends before"):
        spells([("a", "b", 5, 1)])


@pytest.mark.parametrize("convert", [list, pd.to_datetime, lambda d: pd.to_datetime(d).date])
def test_dates_count_in_days(convert):
    dates = ["2020-01-01", "2020-01-11", "2020-03-01", "2020-03-02"]
    history = History(table(EVENTS).assign(time=convert(dates)), **THREE)
    assert history.events.time.tolist() == list(pd.to_datetime(dates))
    panel = history.snapshots(["2019-12-31", "2020-01-11"])
    assert np.diff(panel.times) == 11
    assert np.nansum(panel.networks["y"].to_numpy(), axis=(1, 2)).tolist() == [0, 3]
    with pytest.raises(DataError, match="must be dates"):
        history.snapshots([0, 1])


def test_dates_that_could_be_read_in_two_ways_are_refused():
    with pytest.raises(DataError, match=r"Row 0 .*01/02/2020"):
        History([("01/02/2020", "a", "b", 1)])


def test_layers_combine_into_one_state():
    rows = [(1, 0, 1, 1, "work"), (2, 0, 1, 2, "friend"), (2, 0, 1, 0, "work")]
    events = table(rows, ["time", "sender", "receiver", "state", "layer"])
    history = History(events, states={"friend": [0, 1, 2], "work": [0, 1]})
    assert history.states == ("0/0", "0/1", "1/0", "1/1", "2/0", "2/1")
    assert ("0/0", "1/1") not in history.transitions
    assert listed(history) == rows
    networks = history.snapshots([1, 2]).networks
    assert networks["friend"].to_numpy()[:, 0, 1].tolist() == [0, 2]
    assert networks["work"].to_numpy()[:, 0, 1].tolist() == [1, 0]


@pytest.fixture
def rich():
    return History(
        table(EVENTS),
        **THREE,
        presence={"c": (2.5, None)},
        attributes=pd.DataFrame({"age": [3, 2, 1], "town": list("xyx")}, index=list("cba")),
        attribute_changes=table([(2.0, "a", 9)], ["time", "actor", "age"]),
        dyadic={"near": np.arange(9.0).reshape(3, 3)},
        name="liking",
    )


def test_snapshots_carry_attributes_and_presence(rich):
    panel = rich.snapshots([0, 2, 4])
    assert panel.attributes["age"].values.tolist() == [[1, 9, 9], [2, 2, 2], [3, 3, 3]]
    assert panel.attributes["town"].categories == ("x", "y")
    assert panel.present[:, 2].tolist() == [False, False, True]
    assert panel.networks["liking"].to_numpy()[:, 1, 0].tolist() == [0, 2, 0]


def test_a_history_survives_saving_and_is_checked_on_loading(rich):
    meta, arrays = rich.to_arrays()
    for copy in (
        History.from_arrays(json.loads(json.dumps(meta)), arrays),
        pickle.loads(pickle.dumps(rich)),
    ):
        assert copy.to_arrays()[0] == meta
        for name, values in copy.to_arrays()[1].items():
            np.testing.assert_array_equal(values, arrays[name])
    for damage in (
        {"changes_senders": arrays["changes_senders"] + 9},
        {"changes_sources": np.zeros(4, np.int8)},
        {"presence_actors": np.zeros(3, np.int32)},
        {"attribute0_times": np.zeros(4)},
    ):
        with pytest.raises(DataError, match="damaged"):
            History.from_arrays(meta, arrays | damage)


def test_later_changes_to_the_input_do_not_reach_the_history():
    events, age = table(EVENTS), np.array([1.0, 2.0, 3.0])
    history = History(events, **THREE, attributes={"age": age})
    events.loc[0, "time"], age[0] = 9.0, 9.0
    assert listed(history) == EVENTS
    assert history.snapshots([0, 1]).attributes["age"].values.tolist() == [1, 2, 3]


def test_attributes_are_aligned_by_their_column_of_ids():
    people = pd.DataFrame({"age": [3, 1, 2], "id": ["c", "a", "b"]})
    for options in (THREE, {"states": [0, 1, 2]}):
        panel = History(EVENTS, attributes=people, **options).snapshots([0, 5])
        ages = dict(zip(panel.actors, panel.attributes["age"].values, strict=True))
        assert ages == {"a": 1, "b": 2, "c": 3}


@pytest.mark.parametrize("names", ["abc", (0, 1, 2)])
def test_graphs_serve_as_matrices(names):
    a, b, c = names
    graph = nx.DiGraph([(c, a, {"weight": 2}), (b, c)])
    history = History([(1, a, b, 1)], graph, [0, 1, 2], actors=list(names), dyadic={"d": graph})
    panel, expected = history.snapshots([0, 2]), [[0, 0, 0], [0, 0, 1], [2, 0, 0]]
    assert panel.networks["y"].to_numpy()[0].tolist() == expected
    assert panel.dyadic["d"].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    "values",
    [["1", "2", "10"], ["a", "b ", "b"], ["x", "", "y"], pd.Categorical(list("lhl"), list("lh"))],
)
def test_attributes_are_coded_as_in_a_panel(values):
    history = History(EVENTS, attributes={"v": values}, **THREE)
    expected = Panel([np.tri(3, k=-1)] * 2, {"v": values}).attributes["v"]
    for found in (timeline_of(history).attributes["v"], history.snapshots([0, 5]).attributes["v"]):
        assert found.categories == expected.categories
        assert np.array_equal(found.values, expected.values, equal_nan=True)


@pytest.mark.parametrize("states", [[0, 1], ["none", "tie"]])
def test_a_network_serves_as_the_start(states):
    cells = np.tri(3, k=-1, dtype=int)
    start = Network(
        [pd.DataFrame(np.array(states)[cells], list("abc"), list("abc"))], states=states
    )
    panel = History([(1, "a", "b", states[1])], start, states).snapshots([0, 2])
    assert panel.networks["y"].to_numpy()[0].tolist() == cells.tolist()
