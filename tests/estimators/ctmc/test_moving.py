"""Fits with moving covariates: against the exact likelihood, the truth, and bad data."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import siena_like as sl
from siena_like import cli

pytestmark = pytest.mark.filterwarnings("ignore:.*read as structural")

N = 40
SEX = np.arange(N) % 2
TRUTH = {
    "pull(recip)": 1.2,
    "pull(sameX(sex))": 0.6,
    "log_rate[0->1]": -2.0,
    "log_rate[1->0]": -1.0,
    "log_rate[1->2]": -1.5,
    "log_rate[2->1]": -1.0,
}
FORMULA = "y ~ pull(recip) + pull(sameX(sex))"


def waves_of(seed=1, times=(8, 8.5, 9.5), formula=FORMULA, truth=TRUTH, n=N, states=(0, 1, 2)):
    setting = {"actors": n, "attributes": {"sex": np.arange(n) % 2}, "transitions": "adjacent"}
    history = sl.simulate_history(formula, truth, None, states, end=times[-1], seed=seed, **setting)
    return next(iter(history.snapshots(times).networks.values())).to_numpy().astype(float)


def panel_of(waves, kind="directed", times=(0, 0.5, 1.5), **more):
    network = sl.Network(waves, states=[0, 1, 2], kind=kind)
    return sl.Panel({"y": network}, {"sex": SEX}, times=times, **more)


def moving(formula, data, **options):
    defaults = {"transitions": "adjacent", "seed": 1, "n_jobs": 1}
    return sl.fit(formula, data, "ctmc", covariates="moving", **defaults | options)


@pytest.fixture(scope="module")
def panel():
    return panel_of(waves_of())


@pytest.fixture(scope="module")
def fit(panel):
    return moving(FORMULA, panel)


def awkward(kind, seed):
    waves = waves_of(seed)
    waves[1, 3], waves[:, 5, 6:9] = np.nan, 10
    if kind == "undirected":
        waves = np.triu(waves) + np.triu(waves).swapaxes(1, 2)
    waves = waves[:, :, 4:] if kind == "two-mode" else waves
    return panel_of(waves, kind, presence=[(1, 3)] * (N - 2) + [(2, 3), (1, 2)])


@pytest.mark.parametrize(
    ("kind", "formula", "options"),
    [
        ("directed", "y ~ sameX(sex) + every(egoX(sex)):period(2)", {"baseline": "proportional"}),
        ("undirected", "y ~ sameX(sex)", {"constraint": None}),
        ("two-mode", "y ~ pull(egoX(sex)) + fix(anchor(egoX(sex)), 0.2)", {}),
        ("directed", "y ~ 1", {"baseline": "period"}),
    ],
)
@pytest.mark.filterwarnings("ignore:The data barely")
def test_with_covariates_that_cannot_move_it_is_the_exact_likelihood(kind, formula, options):
    groups = [awkward(kind, 1), awkward(kind, 2)]
    exact = sl.fit(formula, groups, "ctmc", transitions="adjacent", **options)
    found, free = moving(formula, groups, **options), exact.bse.notna()
    assert found.converged
    assert list(found.params.index) == list(exact.params.index)
    assert found.estimate.info["n_obs"] == exact.estimate.info["n_obs"]
    assert (abs(found.params - exact.params) / exact.bse)[free].max() < 0.2
    assert found.params[~free].equals(exact.params[~free])
    assert (found.bse / exact.bse)[free].to_numpy() == pytest.approx(1, abs=0.2)


def test_it_finds_the_effect_that_covariates_held_at_the_start_shrink():
    truth = {"recip": 0.8, "log_rate[0->1]": -2.3, "log_rate[1->0]": 0.3}
    waves = waves_of(1, (6, 7.2), "y ~ recip", truth, 100, (0, 1))
    panel = sl.Panel({"y": sl.Network(waves)}, times=[0, 1.2])
    found, held = moving("y ~ recip", panel), sl.fit("y ~ recip", panel, "ctmc")
    assert found.converged
    assert (abs(found.params - list(truth.values())) < 3 * found.bse).all()
    assert found.bse["recip"] < 0.08
    assert held.params["recip"] < 0.8 - 3 * held.bse["recip"]


def test_three_states_with_uneven_spacing(fit):
    assert (abs(fit.params - list(TRUTH.values())) < 3 * fit.bse).all()
    assert fit.estimate.info["max_t_ratio"] < 0.1
    assert "moving covariates, method of moments" in str(fit.summary())
    assert np.isnan(fit.loglik)


def test_a_seed_gives_one_result_however_the_work_is_divided(fit, panel):
    with ThreadPoolExecutor(2) as executor:
        others = [moving(FORMULA, panel, n_jobs=3), moving(FORMULA, panel, executor=executor)]
    for other in others:
        assert other.params.equals(fit.params)
        assert other.bse.equals(fit.bse)
    again = moving(FORMULA, panel, seed=2, start=fit, n_simulations=1200)
    assert again.estimate.info["n_simulations"] >= 1200
    assert 0 < (abs(again.params - fit.params) / fit.bse).max() < 0.2


def test_simulations_follow_the_moving_process_also_after_saving(fit, panel, tmp_path):
    fit.save(tmp_path / "moving.fit")
    loaded = sl.load(tmp_path / "moving.fit")
    assert np.array_equal(loaded.simulate(2, seed=3)[1]["y"], fit.simulate(2, seed=3)[1]["y"])

    def agreeing(network):
        return ((network == network.T) & (network > 0)).sum()

    held = sl.Fit(fit.estimate, fit.formulas, fit.data, {"transitions": "adjacent"})
    ours, theirs = (own.gof(agreeing, n=200, seed=1) for own in (loaded, held))
    assert ours.p_value > 0.05
    assert theirs.p_value < 0.01


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_simulations_keep_fixed_ties_and_move_missing_ones(kind):
    waves = 1.0 * (waves_of() > 0)
    waves[1, 3, 7], waves[:, 5, 6], waves[:, 5, 7] = np.nan, 10, 11
    if kind == "undirected":
        waves = np.triu(waves) + np.triu(waves).swapaxes(1, 2)
    panel = sl.Panel({"y": sl.Network(waves, kind=kind)})
    runs = moving("y ~ senderDeg", panel).simulate(100, seed=1)
    ends = np.array([run["y"][1] for run in runs])
    assert set(ends[:, 5, 6]) == {0}
    assert set(ends[:, 5, 7]) == {1}
    assert len(set(ends[:, 3, 7])) > 1
    assert np.array_equal(ends, ends.swapaxes(1, 2)) == (kind == "undirected")


def test_tables_of_transitions_come_from_simulations(fit, panel):
    counts = fit.transition_counts()
    held = sl.fit(FORMULA, panel, "ctmc", transitions="adjacent").transition_counts()
    assert counts.observed.equals(held.observed)
    totals = counts.groupby(["period", "from"])[["observed", "expected"]].sum()
    assert totals.expected.to_numpy() == pytest.approx(totals.observed.to_numpy())
    assert counts.residual.abs().max() < 3
    shares = counts.expected / np.repeat(totals.expected.to_numpy(), 3)
    assert fit.transition_probabilities().to_numpy().ravel() == pytest.approx(shares.to_numpy())
    assert (fit.transition_rates().conf_low > 0).all()


def test_what_has_no_formula_is_refused(fit):
    for ask in (fit.predict, fit.sojourn_times, lambda: fit.transition_probabilities(time=1)):
        with pytest.raises(sl.ModelError, match="needs a fit with covariates='start'"):
            ask()
    with pytest.raises(sl.ModelError, match="moving covariates.*no likelihood"):
        fit.lr_test(fit)


def test_options_are_checked(panel, capsys):
    with pytest.warns(sl.SienaLikeWarning, match="no use for 'seed' and 'n_jobs'.*'moving'"):
        sl.fit(FORMULA, panel, "ctmc", transitions="adjacent", seed=1, n_jobs=2)
    with pytest.raises(sl.ModelError, match="covariates is 'start' or 'moving'"):
        sl.fit(FORMULA, panel, "ctmc", covariates="end")
    with pytest.raises(sl.ModelError, match="n_simulations"):
        moving(FORMULA, panel, n_simulations=10)
    with pytest.raises(sl.ModelError, match=r"no parameter 'pull\(recp\)'"):
        moving(FORMULA, panel, start={"pull(recp)": 1})
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.SienaLikeWarning)
        assert cli.main(["fit", "classroom_saom", "--method", "ctmc"]) == 0
    assert "no use" not in capsys.readouterr().err


def test_networks_are_fitted_together_unless_one_reads_the_other():
    networks = {name: sl.Network(waves_of(k) > 0) for k, name in enumerate("ab")}
    panel = sl.Panel(networks)
    both, alone = moving(["a ~ recip", "b ~ recip"], panel), moving("b ~ recip", panel)
    assert both.params["b: recip"] == pytest.approx(
        alone.params["recip"], abs=0.2 * alone.bse["recip"]
    )
    with pytest.raises(sl.ModelError, match="cannot follow the changes of 'a'"):
        moving(["a ~ recip", "b ~ crprod(a)"], panel)


def test_a_direct_change_that_the_data_do_not_need_is_named():
    waves = waves_of()
    waves[1:][abs(np.diff(waves, axis=0)) == 2] = 1
    waves[2][abs(waves[2] - waves[1]) == 2] = 1
    with pytest.warns(sl.ConvergenceWarning, match=r"zero: log_rate\[0->2\], log_rate\[2->0\]"):
        found = moving(FORMULA, panel_of(waves), transitions=None)
    without = moving(FORMULA, panel_of(waves))
    assert found.converged
    assert list(found.bse.dropna().index) == list(without.params.index)
    assert (abs(found.params - without.params) / without.bse).max() < 0.3


def test_a_rate_is_zero_with_no_such_change_and_estimated_with_one():
    waves = np.maximum.accumulate(waves_of())
    with pytest.warns(sl.ConvergenceWarning, match=r"zero: log_rate\[1->0\], log_rate\[2->1\]"):
        assert moving(FORMULA, panel_of(waves)).converged
    waves[(2, *np.argwhere(waves[1] == 1)[0])] = 0
    with pytest.warns(sl.SienaLikeWarning) as caught:
        found = moving(FORMULA, panel_of(waves))
    assert "zero: log_rate[2->1]." in str(caught[0].message)
    assert found.bse["log_rate[1->0]"] == pytest.approx(1, abs=0.25)  # of the log of one event


def test_a_period_without_change_has_no_rates():
    waves = waves_of()[[0, 0, 1]]
    with pytest.warns(sl.SienaLikeWarning) as caught:
        found = moving(FORMULA, panel_of(waves), baseline="proportional")
    assert any("zero: baseline[1]" in str(warning.message) for warning in caught)
    alone = moving(FORMULA, panel_of(waves[1:], times=(0, 1)))
    assert found.converged
    assert (abs(found.params - alone.params) / alone.bse).max() < 0.3


def test_waves_with_no_trace_of_each_other_do_not_identify_the_rates():
    waves = np.random.default_rng(1).random((2, 20, 20)) < 0.3
    waves[1] &= ~waves[0] & ~np.eye(20, dtype=bool)
    waves[0] &= ~np.eye(20, dtype=bool)
    with pytest.warns(sl.SienaLikeWarning) as caught:
        found = moving("y ~ recip", sl.Panel({"y": sl.Network(waves)}))
    assert not found.converged
    assert "log_rate[1->0]" in str(caught[0].message)
    assert "infinity" in str(caught[0].message)


def test_anchor_and_pull_are_named_when_only_their_difference_is_known():
    formula, truth = "y ~ pull(recip) + anchor(recip)", TRUTH | {"anchor(recip)": -0.5}
    del truth["pull(sameX(sex))"]
    waves = waves_of(1, (8, 11), formula, truth)
    with pytest.warns(sl.SienaLikeWarning, match=r"barely tell anchor\(recip\) from pull"):
        found = moving(formula, panel_of(waves, times=(0, 3)))
    assert found.params["pull(recip)"] - found.params["anchor(recip)"] == pytest.approx(
        1.7, abs=0.35
    )


def test_start_values_that_explode_are_left_for_cautious_ones(panel, fit):
    found = moving(FORMULA, panel, start={"pull(recip)": 40})
    assert found.converged
    assert (abs(found.params - fit.params) / fit.bse).max() < 0.2
    with pytest.warns(sl.ConvergenceWarning, match="period 1 a rate explodes"):
        moving("y ~ fix(pull(transitive, 1), 3)", panel)
