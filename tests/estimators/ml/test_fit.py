"""method="ml" beside RSiena's recorded answers, and as users meet it."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import siena_like as sl
from siena_like.errors import ConvergenceWarning, ModelError
from siena_like.validation.cases import load_case, recorded_fit
from siena_like.validation.comparison import Comparison

RECORDED = Path(__file__).parents[3] / "validation/recorded/ml"
NAMES = ["plain", "missing", "behaviour", "clubs", "structural", "waves", "networks"]


@cache
def case(name):
    return load_case(RECORDED / f"small_{name}.json", None)


@cache
def fitted(name):
    return sl.fit(case(name).formulas, case(name).panels, "ml", seed=1)


def waves_of(name):
    return case(name).panels[0].networks["friendship"].to_numpy().astype(float)


def failure(formula, waves, seed=1, **attributes):
    with pytest.warns(ConvergenceWarning):
        fit = sl.fit(formula, sl.Panel({"x": waves}, attributes), "ml", seed=seed)
    assert not fit.converged
    assert "NOT CONVERGED" in str(fit)
    return fit.estimate.notes[0]


@pytest.mark.parametrize("name", NAMES)
def test_it_agrees_with_rsienas_maximum_likelihood(name):
    comparison = Comparison({"rsiena": recorded_fit(case(name)), "ml": fitted(name)})
    assert comparison.disagreements() == []
    assert comparison.agrees
    assert fitted(name).estimate.info["min_ess"] >= 400


def test_rsiena_doubles_the_rate_of_an_undirected_network_and_we_do_not():
    own, truth = case("undirected"), 2.0
    moments = sl.fit(own.formulas, own.panels, "saom", seed=1, conditional=False)
    for fit, is_near in (fitted("undirected"), True), (moments, True), (recorded_fit(own), False):
        assert (abs(fit.params["rate[1]"] - truth) < 2 * fit.bse["rate[1]"]) == is_near


def test_threads_and_executors_give_the_same_numbers():
    own = case("waves")
    with ThreadPoolExecutor(3) as pool:
        for how in ({"n_jobs": 1}, {"executor": pool}):
            fit = sl.fit(own.formulas, own.panels, "ml", seed=1, **how)
            assert_array_equal(fit.params, fitted("waves").params)
            assert_array_equal(fit.bse, fitted("waves").bse)


def test_a_saved_fit_simulates_for_the_whole_period(tmp_path):
    fitted("plain").save(tmp_path / "fit.siena")
    fit, start = sl.load(tmp_path / "fit.siena"), waves_of("plain")[0]
    changes = {int((run["friendship"][0] != start).sum()) for run in fit.simulate(20, seed=1)}
    assert len(changes) > 3
    assert fit.gof("indegree", n=100).p_value == fitted("plain").gof("indegree", n=100).p_value
    assert "maximum likelihood" in str(fit)


def capped(most):
    """An actor at the cap must drop one tie to make another, and a move changes one dyad only."""
    waves = waves_of("waves")[:2]
    waves *= waves.cumsum(axis=2) <= most
    return sl.fit("x ~ recip", sl.Panel({"x": waves}), "ml", seed=1, max_degree=most)


@pytest.mark.slow
def test_a_chain_that_does_not_mix_is_not_trusted():
    with pytest.warns(ConvergenceWarning, match="do not mix"):
        assert not capped(2).converged


def test_a_slow_chain_is_lengthened():
    fit = capped(5)
    assert fit.converged
    assert 400 <= fit.estimate.info["min_ess"] < fit.estimate.info["n_simulations"] / 3


def test_a_period_without_change_has_the_rate_zero():
    waves = waves_of("plain")
    with pytest.warns(sl.SienaLikeWarning, match="no observed change in period 2"):
        fit = sl.fit("x ~ recip", sl.Panel({"x": waves[[0, 1, 1]]}), "ml", seed=1)
    alone = sl.fit("x ~ recip", sl.Panel({"x": waves}), "ml", seed=2)
    assert fit.params["rate[2]"] == 0
    assert (np.abs(fit.params.iloc[:3] - alone.params) < 0.3 * alone.bse).all()
    assert 0 < fit.score_test("transTrip", n=400).p_value < 1


def test_actors_absent_from_a_wave_are_as_structural_zeros():
    waves = waves_of("plain")
    frames = [pd.DataFrame(waves[0]), pd.DataFrame(waves[1]).iloc[2:, 2:]]
    fit = sl.fit("x ~ recip", sl.Panel({"x": frames}), "ml", seed=1)
    stayers = sl.fit("x ~ recip", sl.Panel({"x": waves[:, 2:, 2:]}), "ml", seed=1)
    assert (np.abs(fit.params - stayers.params) < 0.35 * stayers.bse).all()
    assert not {0, 1} & set(fit.chains(3, seed=1)["ego"])


def test_collinear_terms_are_named():
    note = failure("x ~ egoX(a) + egoX(b)", waves_of("plain"), a=range(20), b=range(0, 40, 2))
    assert "'egoX(a)' and 'egoX(b)' are collinear" in note


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2, 3))])
def test_a_configuration_that_never_occurs_has_no_estimate(seed):
    waves, side = waves_of("plain"), np.arange(20) % 2
    note = failure("x ~ recip + transTrip + egoX(side)", np.triu(waves), seed, side=side)
    assert "rises for ever in 'recip'," in note
    waves *= side[:, None] == side
    assert "'density' and 'sameX(side)'" in failure("x ~ sameX(side)", waves, seed, side=side)


def test_a_configuration_that_occurs_once_has_an_estimate():
    waves = np.triu(waves_of("plain"))
    i, j = np.argwhere(waves.all(axis=0))[0]
    waves[1, j, i] = 1
    assert sl.fit("x ~ recip", sl.Panel({"x": waves}), "ml", seed=1).converged


@pytest.mark.slow
def test_unrelated_waves_blame_the_rate():
    first = (np.random.default_rng(1).random((8, 8)) < 0.35) * (1 - np.eye(8))
    second = (1 - first) * (np.random.default_rng(2).random((8, 8)) < 0.5) * (1 - np.eye(8))
    assert "'rate[1]'" in failure("x ~ density", [first, second])


def test_what_the_likelihood_cannot_take_is_refused_with_the_reason():
    plain, undirected = case("plain"), case("undirected")
    with pytest.raises(ModelError, match="cannot be conditional"):
        sl.fit(plain.formulas, plain.panels, "ml", conditional=True)
    with pytest.raises(ModelError, match="only model_type=2"):
        sl.fit(undirected.formulas, undirected.panels, "ml", model_type=3)
    for spell in (1.5, 3), (1, 2):
        changing = sl.Panel({"x": waves_of("waves")}, presence=[spell] + [(1, 3)] * 17)
        with pytest.raises(ModelError, match="join or leave.*method='saom'"):
            sl.fit("x ~ recip", changing, "ml")
    with pytest.raises(ModelError, match="not of the same data"):
        fitted("plain").lr_test(fitted("missing"))


@pytest.mark.parametrize("method", ["ml", "saom"])
def test_chains_lead_from_each_wave_to_the_next(method):
    waves, names = waves_of("waves"), [f"pupil {k}" for k in range(18)]
    panel = sl.Panel({"x": [pd.DataFrame(wave, names, names) for wave in waves]})
    fit = sl.fit("x ~ recip", panel, method, seed=1)
    table = fit.chains(3, seed=1)
    assert " ".join(table) == "chain group period time variable ego alter change"
    assert table.equals(fit.chains(3, seed=1))
    assert (table["alter"].isna() == (table["change"] == 0)).all()
    parts = table.groupby(["chain", "period"])
    assert len({tuple(steps["time"]) for _, steps in parts}) == 6
    for (_, period), steps in parts:
        ties = pd.DataFrame(waves[period - 1], names, names, copy=True)
        assert steps["time"].is_monotonic_increasing
        for step in steps.dropna().itertuples():
            ties.loc[step.ego, step.alter] += step.change
            assert ties.loc[step.ego, step.alter] in (0, 1)
        assert_array_equal(ties, waves[period])


def test_chains_hold_behaviour_and_need_a_model_of_actors():
    own = case("behaviour")
    steps = fitted("behaviour").chains(seed=1).query("variable == 'drink'")
    panel = own.panels[0]
    moved = steps.groupby("ego")["change"].sum().reindex(panel.actors, fill_value=0)
    assert_array_equal(moved.iloc[1:], np.diff(panel.attributes["drink"].values)[1:, 0])
    with pytest.raises(ModelError, match="model of actors"):
        sl.fit("friendship ~ recip", panel).chains()
