import networkx as nx
import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import ModelError
from siena_like.results.gof import run


def indegrees(x):
    return [(x.sum(axis=0) <= level).sum() for level in range(9)]


def test_own_function_equals_the_built_in_statistic(logit):
    own, built_in = logit.gof(indegrees, n=100), logit.gof("indegree", n=100)
    assert np.array_equal(own.simulated, built_in.simulated)
    assert own.p_value == built_in.p_value


def test_own_function_may_take_graphs_and_return_names(classroom, logit):
    gof = logit.gof(lambda graph: {"r": nx.reciprocity(graph)}, periods=2, n=20, output="networkx")
    last = classroom.networks["friendship"].to_numpy()[2]
    assert gof.observed["r"] == pytest.approx((last * last.T).sum() / last.sum())


def test_periods_apart_add_up_to_the_joint_test(logit):
    apart, joint = logit.gof("triad_census", n=50, join=False), logit.gof("triad_census", n=50)
    assert apart.observed.sum().tolist() == joint.observed.tolist()
    assert np.array_equal(apart.simulated.groupby("simulation").sum(), joint.simulated)
    assert apart.p_value[2] == logit.gof("triad_census", n=50, periods=[2]).p_value


def test_saom_repeats_the_simulations_of_the_fit(saom):
    ties = saom.gof(np.sum, n=50).simulated[0]
    assert ties.tolist() == saom.estimate.arrays["statistics"][:50, :, 0].sum(axis=1).tolist()


def test_own_function_of_two_variables(classroom, saom):
    gof = saom.gof(lambda x, z: x.sum(axis=1) @ z, ["friendship", "drinking"], periods=1, n=20)
    x, z = classroom.networks["friendship"].to_numpy()[1], classroom.attributes["drinking"].values
    assert gof.observed[0] == x.sum(axis=1) @ z[:, 1]


def test_small_batches_give_the_same_answer(classroom, logit, monkeypatch):
    whole = logit.gof("geodesic", n=30, seed=5)
    monkeypatch.setattr(run, "_BATCH_BYTES", 20_000)
    monkeypatch.setattr(run, "_KEPT_BYTES", 30_000)
    fit = sl.fit(logit.formulas, classroom)
    for _ in range(2):
        assert fit.gof("geodesic", n=30, seed=5).simulated.equals(whole.simulated)


def test_missing_and_structural_dyads_are_alike_in_data_and_simulations(classroom):
    waves = classroom.networks["friendship"].to_numpy()
    waves[:2, 0, 1:7] = [[np.nan, 1, 11, 0, 10, 11], [1, np.nan, 0, 11, 11, np.nan]]
    fit = sl.fit("y ~ recip", sl.Panel({"net": waves}))
    gof = fit.gof(lambda x: x[0, 1:7], periods=1, n=30)
    assert gof.observed.tolist() == [0, 0, 1, 1, 0, 0]
    assert (gof.simulated == gof.observed).all(axis=None)
    assert gof.p_value == 1


def test_groups_of_different_sizes(classroom):
    waves = classroom.networks["friendship"].to_numpy()
    fit = sl.fit("y ~ recip", [sl.Panel({"net": waves}), sl.Panel({"net": waves[:2, :20, :20]})])
    assert fit.gof("geodesic", n=20).observed[np.inf] == 2 * 30**2 + 20**2
    assert fit.gof("geodesic", n=20, group=2).observed[np.inf] == 20**2


@pytest.mark.parametrize(("ties", "states"), [(None, [1, 2]), ([2], [2]), ([0], [0])])
def test_states_that_count_as_ties(ties, states):
    panel = sl.datasets.load("classroom", states=True)
    fit = sl.fit("y ~ 1", panel, method="ctmc", transitions=[(0, 1), (1, 0), (1, 2), (2, 1)])
    x = np.isin(panel.networks["friendship"].to_numpy()[1], states) & ~np.eye(30, dtype=bool)
    gof = fit.gof("outdegree", levels=range(30), ties=ties, periods=1, n=20)
    assert gof.observed.tolist() == [(x.sum(axis=1) <= level).sum() for level in range(30)]


def test_a_statistic_that_no_simulation_reaches_is_named(classroom, logit):
    last = classroom.networks["friendship"].to_numpy()[2]
    gof = logit.gof(lambda x: {"ties": x.sum(), "same": (x == last).all()}, periods=2, n=30)
    assert "At same every simulation" in gof.summary()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"statistic": "indegre"}, "Did you mean 'indegree'"),
        ({"statistic": "behaviour"}, "no dependent behaviour"),
        ({"statistic": "indegree", "variable": "gender"}, "not a dependent network"),
        ({"statistic": "indegree", "periods": [0]}, r"among \[1, 2\]"),
        ({"statistic": "indegree", "levels": 8}, "list of whole numbers"),
        ({"statistic": "triad_census", "levels": [1]}, "003"),
        ({"statistic": lambda x: np.flatnonzero(x), "n": 5}, "same statistics"),
        ({"statistic": lambda x: None}, "NaN"),
    ],
)
def test_bad_requests(logit, arguments, message):
    with pytest.raises(ModelError, match=message):
        logit.gof(**arguments)


def test_a_period_that_ends_with_an_empty_network(classroom):
    waves = classroom.networks["friendship"].to_numpy()
    fit = sl.fit("y ~ recip", sl.Panel({"net": [*waves, 0 * waves[0]]}), inertia="common")
    for statistic, first in (("indegree", 30), ("triad_census", 4060), ("geodesic", 30)):
        gof = fit.gof(statistic, periods=3, n=50)
        assert (gof.observed.iloc[0], gof.p_value) == (first, 0)
