"""The engines' covariates against their definitions, computed afresh from the whole network."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import siena_like as sl
from siena_like.data.states import state_space
from siena_like.formula import parse
from siena_like.model.risk_sets import binding as state_binding
from siena_like.model.states.panel import PanelCovariates
from siena_like.model.states.specification import state_model

N = 7
PRESENCE = {0: [(None, 8), (20, None)], 1: [(12, 30)]}
DEFINITIONS = {
    "recip": lambda x, s, r: x[r, s],
    "senderDeg": lambda x, s, r: x[s].sum(),
    "senderInDeg": lambda x, s, r: x[:, s].sum(),
    "receiverDeg": lambda x, s, r: x[:, r].sum(),
    "receiverOutDeg": lambda x, s, r: x[r].sum(),
    "transitive": lambda x, s, r: x[s] @ x[:, r],
    "cyclic": lambda x, s, r: x[r] @ x[:, s],
    "sendBalance": lambda x, s, r: x[s] @ x[r],
    "receiveBalance": lambda x, s, r: x[:, s] @ x[:, r],
}


def ties_in(network, state, present):
    return (network == state) * np.outer(present, present) * (1 - np.eye(len(network)))


def by_definition(name, ties, s, r, undirected):
    value = DEFINITIONS[name]
    return (value(ties, s, r) + value(ties, r, s)) / 2 if undirected else value(ties, s, r)


def present_at(time):
    return np.array([not 8 < time < 20, 12 <= time <= 30] + [True] * (N - 2))


def random_network(random, n, undirected):
    network = random.integers(3, size=(n, n)) * (1 - np.eye(n, dtype=int))
    return np.triu(network) + np.triu(network).T if undirected else network


def random_history(undirected):
    """A history with tied times, and for each time the network and last changes before it."""
    random = np.random.default_rng(5)
    initial = random_network(random, N, undirected)
    network, changed, events, before = initial.copy(), np.zeros((N, N)), [], {}
    for time in range(1, 40):
        before[time] = network.copy(), changed.copy()
        actors = random.permutation(np.flatnonzero(present_at(time)))
        for s, r in itertools.pairwise(actors[: random.integers(2, 5)]):
            network[s, r], changed[s, r] = (network[s, r] + random.integers(1, 3)) % 3, time
            network[r, s] = network[s, r] if undirected else network[r, s]
            events.append((time, s, r, network[s, r]))
    history = sl.History(
        events,
        initial,
        [0, 1, 2],
        kind="undirected" if undirected else "directed",
        start=0,
        presence=PRESENCE,
        attributes={"age": [1, 2, 3, 4, 5, np.nan, 7]},
        attribute_changes={"time": [15], "actor": [2], "age": [13]},
        dyadic={"far": np.arange(N * N).reshape(N, N)},
    )
    return history, before


@pytest.mark.parametrize("hashed", [False, True])
@pytest.mark.parametrize("undirected", [False, True])
def test_a_history_gives_every_covariate_of_the_whole_risk_set(undirected, hashed, monkeypatch):
    monkeypatch.setattr(state_binding, "_DENSE_DYADS", 0 if hashed else N * N)
    history, before = random_history(undirected)
    names = ["senderDeg", "transitive"] if undirected else list(DEFINITIONS)
    terms = [f"{at}({name})" for name in names for at in ("anchor", "pull")]
    design = sl.design("y ~ " + " + ".join(terms), history, controls="all")
    for _, rows in design.groupby("event"):
        time = rows.time.iloc[0]
        network, present = before[time][0], present_at(time)
        dyads = itertools.permutations(np.flatnonzero(present), 2)
        at_risk = {(s, r, j) for s, r in dyads for j in range(3) if j != network[s, r]}
        at_risk = sorted(row for row in at_risk if row[0] < row[1] or not undirected)
        found = list(zip(rows.sender, rows.receiver, rows.state, strict=True))
        assert sorted(found) == at_risk
        ties = [ties_in(network, state, present) for state in range(3)]
        expected = [
            [
                by_definition(name, ties[q], s, r, undirected)
                for name in names
                for q in (network[s, r], j)
            ]
            for s, r, j in found
        ]
        np.testing.assert_array_equal(rows[terms], expected)


def test_attributes_clocks_functions_and_products():
    history, before = random_history(False)
    terms = ["egoX(age)", "simX(age)", "X(far)", "log1p(recipTime)", "time:sqrt(pull(senderDeg))"]
    terms = [f"every({term})" for term in terms]
    design = sl.design("y ~ " + " + ".join(terms), history, controls=3, seed=1)
    seen = np.array([1, 2, 3, 4, 5, 7, 13])
    mean_gap = np.abs(seen[:, None] - seen).sum() / (7 * 6)
    for row in design.to_dict("records"):
        time, s, r = row["time"], row["sender"], row["receiver"]
        network, changed = before[time]
        age = np.array([1, 2, 13 if time >= 15 else 3, 4, 5, 5, 7]) - 5
        degree = ties_in(network, row["state"], present_at(time))[s].sum()
        expected = [age[s], (mean_gap - abs(age[s] - age[r])) / 12, s * N + r - 24]
        expected += [np.log1p(time - changed[r, s]), time * np.sqrt(degree)]
        np.testing.assert_allclose([row[term] for term in terms], expected, atol=1e-12)


@pytest.mark.parametrize("baseline", ["common", "stratified"])
def test_controls_are_uniform_and_distinct(baseline):
    # One tie goes back and forth, so every second event has the same risk set.
    initial = np.array([[0, 0, 1, 0], [2, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]])
    events = [(k, 0, 1, (k + 1) % 2) for k in range(4000)]
    history = sl.History(events, initial, [0, 1, 2], transitions="adjacent")
    design = sl.design("y ~ pull(recip)", history, controls=3, seed=1, baseline=baseline)
    assert not design.duplicated(["event", "sender", "receiver", "state"]).any()
    controls = design[(design.y == 0) & (design.event % 2 == 1)]
    counts = controls.groupby(["sender", "receiver", "state"]).size()
    assert (len(counts), counts.sum()) == (7 if baseline == "stratified" else 14, 6000)
    assert stats.chisquare(counts).pvalue > 0.001


def test_two_paths_are_counted_across_words_of_bits():
    random = np.random.default_rng(1)
    network = random_network(random, 150, False)
    history = sl.History([(1, 0, 149, (network[0, 149] + 1) % 3)], network, [0, 1, 2])
    design = sl.design("y ~ pull(transitive)", history, controls=500, seed=1)
    ties = [ties_in(network, state, np.ones(150)) for state in range(3)]
    paths = np.array([x @ x for x in ties])[design.state, design.sender, design.receiver]
    np.testing.assert_array_equal(design["pull(transitive)"], paths)


def panel_values(terms, network, kind, present=None, states=(0, 1, 2)):
    waves = sl.Network([network, network], kind=kind, states=states)
    panel = sl.Panel({"y": waves}, attributes=pd.DataFrame({"age": np.arange(len(network))}))
    model = state_model(parse(f"y ~ {terms}"), state_space(states, kind=kind))
    chunks = PanelCovariates(model, [panel], "y").chunks(0, 0, sparse.csr_array(network), present)
    return model, panel, np.concatenate([values for _, values in chunks])


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_a_panel_wave_gives_the_same_covariates(kind, monkeypatch):
    monkeypatch.setattr("siena_like.model.states.panel._CHUNK_CELLS", 400)
    undirected = kind == "undirected"
    network, present = random_network(np.random.default_rng(2), N, undirected), present_at(10)
    terms = " + ".join(f"pull({name})" for name in list(DEFINITIONS)[undirected:])
    model, _, values = panel_values(terms, network, kind, present)
    for column, covariate in enumerate(model.covariates):
        (factor,) = covariate.factors
        ties = ties_in(network, factor.states[0], present)
        for s, r in itertools.permutations(np.flatnonzero(present), 2):
            assert values[s, r, column] == by_definition(factor.text, ties, s, r, undirected)


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_a_panel_takes_the_effects_of_the_actor_oriented_model(change_statistics, kind):
    network = random_network(np.random.default_rng(3), N, kind == "undirected") % 2
    terms = "dist2 + egoX(age) + sameX(age) + inPop"
    _, panel, values = panel_values(terms, network, kind, states=(0, 1))
    expected = change_statistics(f"y ~ {terms}", panel)[1:].transpose(1, 2, 0)
    if kind == "undirected":
        expected = (expected + expected.transpose(1, 0, 2)) / 2
    np.testing.assert_allclose(values, expected)


def test_a_time_dummy_counts_periods_on_through_the_groups():
    network = random_network(np.random.default_rng(4), N, False)
    panels = [sl.Panel({"y": sl.Network([network] * 3, states=[0, 1, 2])})] * 2

    def covariates(term):
        model = state_model(parse(f"y ~ {term}"), state_space([0, 1, 2]))
        return PanelCovariates(model, panels, "y")

    dummy = covariates("every(period(3))")
    values = [next(dummy.chunks(g, k, network))[1][0, 1, 0] for g in (0, 1) for k in (0, 1)]
    assert values == [-0.25, -0.25, 0.75, -0.25]
    with pytest.raises(sl.FormulaError, match="from 1 to 4"):
        covariates("recip:period(5)")
