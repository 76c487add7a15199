"""Building networks and panels: every input form, alignment by label, and bad input."""

import json
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from siena_like import data, limits
from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.data.storage import from_arrays, to_arrays
from siena_like.errors import DataError, SienaLikeWarning

pytestmark = pytest.mark.filterwarnings("error")

NAMES = list("abcdef")
WAVES = (np.random.default_rng(0).random((3, 6, 6)) < 0.4) * (1.0 - np.eye(6))
WAVES.flags.writeable = False
AGE = np.arange(6.0)


def frame(matrix, names=NAMES):
    return pd.DataFrame(matrix, names, names)


def shuffled(table, seed=1):
    table = table.sample(frac=1, random_state=seed)
    return table.sample(frac=1, axis=1, random_state=seed + 1) if table.ndim == 2 else table


def same(a, b):
    return np.array_equal(a, b, equal_nan=True)


def edited(*changes):
    waves = WAVES.copy()
    for place, value in changes:
        waves[place] = value
    return waves


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        lambda x: x.astype(bool),
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(int).astype(str),
        np.ma.masked_array,
        pd.DataFrame,
        frame,
        lambda x: frame(x).astype("Int64"),
        lambda x: pd.DataFrame(x, columns=[f"V{k}" for k in range(1, 7)]),
        sparse.csr_matrix,
        sparse.coo_array,
        sparse.lil_array,
        nx.DiGraph,
        Network,
    ],
)
def test_every_form_of_wave_gives_the_same_network(form):
    assert same(Network([form(wave) for wave in WAVES]).to_numpy(), WAVES)


def test_missing_and_structural_codes_survive():
    waves = edited(((0, 0, 1), np.nan), ((1, 2, 3), 10), ((2, 4, 5), 11))
    assert same(Network(waves).to_numpy(), waves)
    assert same(Network([sparse.csr_array(wave) for wave in waves]).to_numpy(), waves)
    assert same(Network([frame(wave).astype("Int64") for wave in waves]).to_numpy(), waves)


def test_ties_missing_and_states_recode():
    codes = np.array([[9, 1, 2], [4, 0, 9], [10, 3, 0]])
    nan = np.nan
    binary = Network([codes], ties=[1, 2], missing=[9])
    assert same(binary.to_numpy()[0], [[0, 1, 1], [0, 0, nan], [10, 0, 0]])
    named = Network([codes], states={"none": [0, 4], "weak": [2, 3], "strong": 1}, missing=9)
    assert named.states == ("none", "weak", "strong")
    assert same(named.to_numpy()[0], [[0, 2, 1], [0, 0, nan], [10, 1, 0]])


def test_zero_may_be_missing_or_a_later_state():
    codes = np.array([[0, 0, 1], [-1, 0, 1], [1, -1, 0]])
    assert Network([codes], states=[-1, 0, 1]).waves[0].values[0, 1] == 1
    assert same(Network([codes], states=[-1, 0, 1]).to_numpy()[0], codes)
    assert Network([codes], states=[-1, 1], missing=0).waves[0].missing.count() == 1


def test_text_states():
    words = np.array([["", "foe", "none"], ["friend", "", None], ["none", "none", ""]])
    network = Network([words], states=["none", "friend", "foe"])
    assert same(network.to_numpy()[0], [[0, 2, 0], [1, 0, np.nan], [0, 0, 0]])


def test_labelled_inputs_are_aligned_by_label():
    distance = np.arange(36.0).reshape(6, 6) * (1 - np.eye(6))
    waves = [frame(WAVES[0]), shuffled(frame(WAVES[1])), shuffled(frame(WAVES[2]), 5)]
    graphs = [nx.DiGraph(shuffled(frame(wave), 7).loc[:, NAMES]) for wave in WAVES]
    panel = Panel(
        {"y": waves, "z": graphs},
        {
            "age": shuffled(pd.Series(AGE, NAMES)),
            "by_dict": dict(zip(NAMES[::-1], AGE[::-1], strict=True)),
        },
        {"distance": shuffled(frame(distance))},
        presence=shuffled(pd.Series([(2, 3)] + [(1, 3)] * 5, NAMES)),
    )
    assert list(panel.actors) == NAMES and panel.presence[0] == (2, 3)
    assert all(same(network.to_numpy(), WAVES) for network in panel.networks.values())
    assert all(same(attribute.values, AGE) for attribute in panel.attributes.values())
    assert same(panel.dyadic["distance"].to_numpy(), distance)


def test_covariates_of_one_panel_are_aligned_to_another():
    distance = edited(((0, 1, 2), np.nan))[0]
    first = Panel({"y": [frame(wave) for wave in WAVES]}, {"age": AGE}, {"d": distance})
    reverse = [frame(wave).iloc[::-1] for wave in WAVES]
    second = Panel({"y": reverse}, first.attributes, first.dyadic)
    assert same(second.attributes["age"].values, AGE[::-1])
    assert same(second.dyadic["d"].to_numpy(), distance[::-1, ::-1])


def test_ids_match_across_types():
    ids = [7, 3, 12, 5, 40, 1]
    waves = [pd.DataFrame(wave, ids, [str(i) for i in ids]) for wave in WAVES]
    age = shuffled(pd.Series(AGE, [float(i) for i in ids]))
    assert same(Panel({"y": waves}, {"age": age}).attributes["age"].values, AGE)


@pytest.mark.parametrize("first_id", [0, 1])
def test_row_numbers_as_ids_meet_an_unlabelled_network(first_id):
    age = shuffled(pd.Series(AGE, np.arange(6) + first_id))
    assert same(Panel({"y": WAVES}, {"age": age}).attributes["age"].values, AGE)


def test_numbered_waves_in_another_order_are_aligned():
    waves = [pd.DataFrame(WAVES[0]), shuffled(pd.DataFrame(WAVES[1])), pd.DataFrame(WAVES[2])]
    assert same(Network(waves).to_numpy(), WAVES)


def test_numbered_graphs_follow_their_numbers_not_their_edges():
    graphs = [nx.DiGraph(np.argwhere(wave)[::-1].tolist()) for wave in WAVES]
    for graph in graphs:
        graph.add_nodes_from(range(6))
    assert same(Network(graphs).to_numpy(), WAVES)


def test_an_actor_off_a_roster_is_absent():
    waves = [frame(WAVES[0]).drop(index="f", columns="f"), frame(WAVES[1])]
    panel = Panel({"y": [*waves, frame(WAVES[2]).drop(index="a", columns="a")]})
    assert panel.presence == ((1, 2), (1, 3), (1, 3), (1, 3), (1, 3), (2, 3))
    assert np.isnan(panel.networks["y"].to_numpy()[2, 1:, 0]).all()


def test_attribute_forms():
    changing = np.arange(18.0).reshape(6, 3)
    columns = pd.MultiIndex.from_tuples([("x", 1), ("x", 2), ("x", 3), ("age", "")])
    table = pd.DataFrame(np.column_stack([changing, AGE]), columns=columns)
    panel = Panel({"y": WAVES}, table)
    assert same(panel.attributes["x"].values, changing) and not panel.attributes["age"].changing
    for form in list(changing.T), [pd.Series(wave) for wave in changing.T], changing.tolist():
        assert same(Panel({"y": WAVES}, {"x": form}).attributes["x"].values, changing)


def test_text_becomes_codes():
    text = Attribute(["m", "f ", None, "", "f"])
    assert text.categories == ("f", "m") and same(text.values, [1, 0, np.nan, np.nan, 0])
    ordered = Attribute(pd.Categorical(["high", "low"], ["low", "mid", "high"]))
    assert ordered.values.tolist() == [2, 0]
    assert Attribute(["1", "10", "2"]).values.tolist() == [1, 10, 2]
    assert same(Attribute([1, 0, 2], missing=0).values, [1, np.nan, 2])


def test_two_mode_attributes_find_their_node_set():
    wide = Network(np.tile(WAVES, 2)[:, :, :9], "two-mode")
    panel = Panel(
        {"y": WAVES, "clubs": wide}, {"age": AGE, "fee": range(9)}, {"d": np.ones((6, 9))}
    )
    assert [a.node_set for a in panel.attributes.values()] == ["actors", "clubs"]
    assert panel.dyadic["d"].node_set == "clubs"
    square = {"clubs": Network(WAVES + np.eye(6), "two-mode")}
    stated = Panel(square, {"fee": Attribute(AGE, node_set="clubs")})
    assert stated.attributes["fee"].node_set == "clubs"
    assert stated.networks["clubs"].waves[0].values.diagonal().all()
    with pytest.warns(SienaLikeWarning, match="node_set="):
        Panel(square, {"fee": AGE})


def test_a_bipartite_graph():
    graph = nx.Graph([("chess", "ann"), ("bo", "choir")])
    nx.set_node_attributes(graph, {"ann": 0, "bo": 0, "chess": 1, "choir": 1}, "bipartite")
    network = Network([graph], "two-mode")
    assert list(network.receivers) == ["chess", "choir"] and same(network.to_numpy()[0], np.eye(2))


def test_inputs_are_neither_changed_nor_kept():
    waves, age, matrix = edited(((0, 1, 2), np.nan)), AGE.copy(), sparse.csr_array(np.ones((6, 6)))
    panel = Panel({"y": waves}, {"age": age}, {"d": matrix})
    data.covariate([panel], "age"), data.network_period(panel, "y", 0)
    assert np.isnan(waves[0, 1, 2]) and same(age, AGE) and matrix.nnz == 36
    waves[:], age[:], matrix.data[:] = 0, 0, 0
    assert same(panel.networks["y"].to_numpy()[1], WAVES[1])
    assert same(panel.attributes["age"].values, AGE) and panel.dyadic["d"].values[0].sum() == 30
    with pytest.raises(AttributeError):
        panel.times = [1, 2, 3]
    with pytest.raises(TypeError):
        panel.attributes["x"] = age
    with pytest.raises(ValueError, match="read-only"):
        panel.attributes["age"].values[0] = 1


def test_description_counts_what_is_observed():
    before = [[0, 1, 1], [1, 0, 0], [0, 0, 0]]
    after = [[0, 1, 0], [np.nan, 0, 1], [10, 1, 0]]
    panel = Panel({"y": [before, after]})
    last = panel.describe().iloc[1]
    assert last[["ties", "kept", "formed", "dissolved", "changes"]].tolist() == [3, 1, 2, 1, 3]
    assert last[["density", "missing", "jaccard"]].tolist() == pytest.approx([0.75, 0.2, 0.25])
    assert "20.0%" in repr(panel) and "0.250" in repr(panel)


def test_a_panel_survives_storage_and_pickling():
    waves = [frame(wave) for wave in edited(((0, 0), np.nan), ((1, 2, 3), 11))]
    panel = Panel(
        {"y": waves, "clubs": Network(2 * WAVES[:, :, :4], "two-mode", states=[0, 1, 2])},
        {"town": list("xyxyzz"), "fee": Attribute([1, 2, np.nan, 4], centered=False)},
        {"d": Dyadic(edited(((1, 2, 3), np.nan))[:2], centered=False)},
        presence=[(1, 1.5, 3, 3)] + [(1, 3)] * 5,
        times=[0, 2, 5],
    )
    meta, arrays = to_arrays(panel)
    for copy in (
        from_arrays(json.loads(json.dumps(meta)), arrays),
        pickle.loads(pickle.dumps(panel)),
    ):
        assert repr(copy) == repr(panel) and copy.presence == panel.presence
        assert list(copy.actors) == NAMES
        assert same(copy.networks["y"].to_numpy(), panel.networks["y"].to_numpy())
        assert same(copy.dyadic["d"].to_numpy(), panel.dyadic["d"].to_numpy())
    with pytest.raises(DataError, match="damaged"):
        from_arrays(meta, {})


def test_blocks_and_absent_actors_take_no_dense_memory():
    n = 20_000
    actors = np.arange(n)
    waves = [sparse.coo_array((np.ones(n // 2), (actors[::2], actors[::2] + 1)), (n, n))] * 3
    waves = [sparse.csr_array(wave.multiply((actors >= 2000)[:, None])) for wave in waves]
    tracemalloc.start()
    network = Network(waves, blocks=actors // 10_000, absent=[range(1000), [], range(1000, 2000)])
    panel = Panel({"y": network}, {"x": actors % 2})
    period = data.network_period(panel, "y", 1)
    repr(panel), data.covariate([panel], "x")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert period.fixed_end.count() == n * n // 2 and peak < n * n / 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"networks": {}}, "needs a network"),
        ({"networks": {"y": [WAVES[0]]}}, "'y' has a single wave"),
        ({"networks": {"y": WAVES[0]}}, "'y' has a single wave"),
        ({"networks": {"y": [WAVES[0], WAVES[1, :5, :5]]}}, "'y'.*different shapes.*wave 2 is 5"),
        ({"networks": {"y": edited(((1, 0, 1), 9))}}, "'y': Wave 2 has unknown tie codes: 9"),
        ({"networks": {"y": edited(((1, 0, 1), np.inf))}}, "unknown tie codes: inf"),
        ({"networks": {"y": WAVES[:, :, :4]}}, "two-mode"),
        ({"networks": {"y": np.moveaxis(WAVES, 0, 2)}}, "first axis"),
        ({"networks": {"y": ["w1.csv", "w2.csv"]}}, "read_network"),
        ({"networks": {"y": [None, None]}}, "Wave 1 .* not a matrix"),
        ({"networks": {"y": [[[0, 1], [1]]] * 2}}, "different lengths"),
        ({"networks": {"y": WAVES, "z": WAVES[:2]}}, "'z' has 2 waves"),
        ({"networks": {"y": WAVES, "z": WAVES[:, :5, :5]}}, "differ in the actors 5"),
        ({"networks": {"y": [frame(WAVES[0], list("abcdea"))] * 2}}, "duplicate labels: 'a'"),
        ({"networks": {"y": [frame(WAVES[0]), frame(WAVES[1], list("uvwxyz"))]}}, "in common"),
        ({"attributes": {"age": AGE[:5]}}, "'age' has length 5, but there are 6 actors"),
        ({"attributes": {"age": [np.nan] * 6}}, "'age' has no observed value"),
        ({"attributes": {"age": [np.inf] * 6}}, "'age' has infinite"),
        ({"attributes": {"age": np.ones((3, 6))}}, "'age'.*Transpose"),
        ({"attributes": {"age": np.ones((6, 5))}}, "'age' has 5 columns"),
        ({"attributes": {"age": 3}}, "'age' has shape"),
        ({"attributes": {"age": pd.date_range("2020", periods=6)}}, "'age' holds datetime"),
        ({"attributes": {"age": Attribute(AGE, node_set="y")}}, "not a two-mode network"),
        ({"attributes": {"y": AGE}}, "Two variables have the name 'y'"),
        ({"attributes": [AGE]}, "needs a name"),
        ({"dyadic": {"d": np.ones((5, 5))}}, "'d' has shape 5 x 5"),
        ({"dyadic": {"d": np.ones((4, 6, 6))}}, "'d' has 4 matrices"),
        ({"dyadic": {"d": np.full((6, 6), np.nan)}}, "'d' has no observed value"),
        ({"presence": [(1, 3)] * 5}, "presence= has length 5"),
        ({"presence": [(0, 2)] * 6}, "from 1 to 3"),
        ({"presence": [(3, 1)] * 6}, "in order"),
        ({"presence": [(1, 2)] * 6}, "Wave 3 has fewer than two actors"),
        ({"presence": ["all"] * 6}, "first and last wave"),
        ({"times": [0, 2, 1]}, "3 increasing numbers"),
    ],
)
def test_bad_panels_are_refused_by_name(arguments, message):
    with pytest.raises(DataError, match=message):
        Panel(**{"networks": {"y": WAVES}, **arguments})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "bipartite"}, "two-mode"),
        ({"kind": WAVES[1]}, "together in one list"),
        ({"senders": 6}, "one label"),
        ({"blocks": np.ones((6, 6))}, "one label"),
        ({"kind": "undirected"}, "Wave 1 .* not symmetric"),
        ({"ties": [1], "missing": [1]}, "two meanings"),
        ({"ties": [1], "states": [0, 1]}, "not both"),
        ({"states": [0]}, "from 2"),
        ({"blocks": [0, 0, 0, 1, 1, 1]}, "ties between blocks"),
        ({"absent": [[], [], ["z"]]}, "unknown actors: 'z'"),
        ({"senders": list("abc")}, "3 senders"),
    ],
)
def test_bad_network_options_are_refused(arguments, message):
    with pytest.raises(DataError, match=message):
        Network(WAVES, **arguments)


def test_a_labelled_attribute_must_cover_the_actors():
    waves = [frame(wave) for wave in WAVES]
    with pytest.raises(DataError, match="'age' has no row for 1 of the 6 actors: 'f'"):
        Panel({"y": waves}, {"age": pd.Series(AGE, list("abcdex"))})
    with pytest.warns(SienaLikeWarning, match="left out: 'x'"):
        Panel({"y": waves}, {"age": pd.Series(range(7), list("abcdefx"))})


def test_doubtful_input_is_taken_with_a_warning_at_the_callers_line():
    symmetric = np.maximum(WAVES, WAVES.transpose(0, 2, 1))
    with pytest.warns(SienaLikeWarning, match="symmetric") as caught:
        assert Panel({"y": symmetric}).networks["y"].kind == "directed"
    assert caught[0].filename == __file__
    assert Network(symmetric, "directed").kind == "directed"
    assert Network([nx.Graph(wave) for wave in symmetric]).kind == "undirected"
    with pytest.warns(SienaLikeWarning, match="itself"):
        Network(edited(((0, 1, 1), 1)))
    with pytest.warns(SienaLikeWarning, match="code 9"):
        Network(edited(((0, 1, 2), 9)), ties=[1])
    with pytest.warns(SienaLikeWarning, match="'n/a'"):
        Attribute([1, 2, 3, "n/a"])


def test_limits_come_before_memory_is_taken():
    huge = sparse.coo_array(([1], ([0], [10**9])), shape=(10**9 + 1, 10**9 + 1))
    with pytest.raises(DataError, match="limit is 5,000,000"):
        Network([huge, huge])
    with pytest.raises(DataError, match="1,001 waves"):
        Network([WAVES[0]] * (limits.MAX_WAVES + 1))
    with pytest.raises(DataError, match="sparse"):
        Network([sparse.coo_array((50_000, 50_000))]).to_numpy()


@pytest.mark.parametrize(
    ("column", "ids", "labelled"),
    [
        ("id", NAMES, True),
        ("who", NAMES, True),
        ("number", range(101, 107), True),
        ("pupil_id", range(1, 7), True),
        ("ID", range(1, 7), False),
    ],
)
def test_a_table_is_aligned_by_its_column_of_ids(column, ids, labelled):
    waves = [frame(wave, ids) for wave in WAVES] if labelled else WAVES
    table = pd.DataFrame({"age": AGE, column: ids}).iloc[[3, 0, 5, 1, 4, 2]]
    for given in [table.reset_index(drop=True), *[table] * labelled]:
        assert Panel({"f": waves}, given).attributes["age"].values.tolist() == AGE.tolist()


def test_a_column_that_may_or_may_not_hold_ids_is_not_used_silently():
    waves = [frame(wave, range(1, 7)) for wave in WAVES]
    table = pd.DataFrame({"age": AGE, "rank": [2, 1, 3, 4, 5, 6]})
    with pytest.warns(SienaLikeWarning, match="set_index..rank"):
        assert Panel({"f": waves}, table).attributes["age"].values.tolist() == AGE.tolist()
    with pytest.raises(DataError, match="no row for 1 of the 6"):
        Panel({"f": waves}, table.assign(id=[2, 1, 3, 4, 5, 60]))


def test_times_may_be_dates():
    dates = ["2020-01-01", "2020-01-11", "2020-03-01"]
    for times in (dates, pd.to_datetime(dates), np.array(dates, "datetime64[D]")):
        assert Panel({"f": WAVES}, times=times).times.tolist() == [0, 10, 60]


def test_covariates_may_be_given_wave_by_wave():
    by_wave = np.array([AGE, AGE + 1, AGE**2])
    for given in (by_wave.tolist(), dict(zip((2001, 2002, 2003), by_wave, strict=True))):
        assert np.array_equal(Panel({"f": WAVES}, {"b": given}).attributes["b"].values, by_wave.T)
    panel = Panel({"f": WAVES}, dyadic={"d": {"spring": WAVES[1], "autumn": WAVES[0]}})
    assert np.array_equal(panel.dyadic["d"].to_numpy(), WAVES[[1, 0]])


def test_a_network_serves_as_a_dyadic_covariate():
    coded, plain = WAVES[0].copy(), WAVES[0].copy()
    coded[0, 1:4], plain[0, 1:4] = (10, 11, np.nan), (0, 1, np.nan)
    panel = Panel({"f": list(map(frame, WAVES))}, dyadic={"d": Network([shuffled(frame(coded))])})
    assert np.array_equal(panel.dyadic["d"].to_numpy(), plain, equal_nan=True)


def test_an_attribute_converts_to_an_array_and_a_copy_is_the_callers_own():
    attribute = Attribute([1, 2, 4])
    assert np.asarray(attribute).tolist() == [1.0, 2.0, 4.0]
    assert np.asarray(attribute, dtype=int).dtype == int
    copy = np.array(attribute)
    copy[0] = 9
    assert attribute.values[0] == 1
