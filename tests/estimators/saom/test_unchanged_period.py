"""A period without change has a rate of 0 and says nothing about the effects."""

import numpy as np
import pytest

import siena_like as sl

NETWORK = "y ~ recip + simX(score)"
BOTH = ["y ~ recip", "b ~ quad + avSim(y)"]


def classroom(network=(0, 1, 2), behaviour=(0, 1, 2), allow_only=True):
    """The bundled data with the waves of each variable in the given order."""
    panel = sl.datasets.load("classroom")
    waves = panel.networks["friendship"].to_numpy()[list(network)]
    levels = panel.attributes["drinking"].values[:, list(behaviour)]
    attributes = {
        "b": sl.Attribute(levels, allow_only=allow_only),
        "score": np.sqrt(np.arange(len(levels)) % 7),
    }
    return sl.Panel({"y": sl.Network(list(waves), allow_only=allow_only)}, attributes)


def fit_with_warning(formula, data, words="no observed change", **options):
    with pytest.warns(sl.SienaLikeWarning, match=words) as seen:
        fit = sl.fit(formula, data, "saom", seed=1, n_jobs=1, **options)
    assert fit.converged and len(seen) == 1 and str(seen[0].message) in fit.estimate.notes
    return fit


@pytest.mark.parametrize("allow_only", [True, False])
@pytest.mark.parametrize("conditional", [True, False])
def test_a_repeated_wave_changes_no_estimate(conditional, allow_only):
    plain = sl.fit(NETWORK, classroom(), "saom", seed=2, n_jobs=1, conditional=conditional)
    repeated = classroom((0, 1, 1, 2), (0, 1, 1, 2), allow_only)
    words = r"period 2 \(wave 2 to wave 3\)"
    fit = fit_with_warning(NETWORK, repeated, words, conditional=conditional)
    assert (np.abs(fit.params.drop("rate[2]").values - plain.params) < 0.2 * plain.bse).all()
    np.testing.assert_allclose(fit.bse.drop("rate[2]"), plain.bse, rtol=0.25)
    # RSiena's conditional rate is the wait for the first of the actors.
    wait = 1 / repeated.networks["y"].shape[0]
    assert fit.params["rate[2]"] == pytest.approx(wait if conditional else 0, rel=0.15, abs=0)


@pytest.mark.parametrize("conditional", [False, "y", "b"])
@pytest.mark.parametrize("quiet", ["y", "b"])
def test_the_other_variable_still_changes(quiet, conditional):
    orders = [(0, 0, 1), (0, 1, 2)][:: 1 if quiet == "y" else -1]
    groups = [classroom(), classroom(*orders, allow_only=False)]
    words = rf"'{quiet}' has no observed change in period 3 \(wave 1 to wave 2 of group 2\)"
    fit = fit_with_warning(BOTH, groups, words, conditional=conditional)
    other = "b" if quiet == "y" else "y"
    assert fit.params[f"{quiet}: rate[3]"] == 0 and np.isnan(fit.bse[f"{quiet}: rate[3]"])
    # The other variable has the same change in period 1 as in period 3.
    first, third = f"{other}: rate[1]", f"{other}: rate[3]"
    assert abs(fit.params[third] - fit.params[first]) < 0.5 * fit.bse[first]
    assert np.isfinite(fit.score_test("transTrip", "y", n=200).statistic)


@pytest.mark.parametrize("conditional", [True, False])
def test_what_follows_a_fit_passes_over_the_period(conditional, tmp_path):
    panel = classroom((0, 0, 1, 2), (0, 0, 1, 2), allow_only=False)
    fit = fit_with_warning(NETWORK, panel, conditional=conditional)
    fit.save(tmp_path / "quiet.fit")
    loaded = sl.load(tmp_path / "quiet.fit")
    assert str(loaded.summary()) == str(fit.summary())
    for run in loaded.simulate(20, seed=1):
        np.testing.assert_array_equal(run["y"][0], panel.networks["y"].to_numpy()[0])
    plain = sl.fit(NETWORK, classroom(), "saom", seed=2, n_jobs=1, conditional=conditional)
    ours, theirs = loaded.time_test(), plain.time_test()
    assert ours.df == theirs.df == 3
    assert ours.statistic == pytest.approx(theirs.statistic, rel=0.3, abs=1)
    ours, theirs = (each.score_test("transTrip", n=1000).statistic for each in (loaded, plain))
    assert np.sqrt(ours) == pytest.approx(np.sqrt(theirs), rel=0.15, abs=0.3)
    for start in (fit, fit.params):
        fit_with_warning(NETWORK, panel, conditional=conditional, start=start)
    assert sl.fit(NETWORK, classroom(), "saom", seed=1, n_jobs=1, start=fit).converged


def test_simulation_at_given_rates_does_not_need_observed_change():
    panel = classroom((0, 0), (0, 0), allow_only=False)
    end = sl.simulate("y ~ 1", panel, {"density": -1, "rate": 3}, n=1, seed=1)[0]["y"][0]
    assert (end != panel.networks["y"].to_numpy()[0]).sum() > 10


def test_a_variable_that_never_changes_is_refused():
    with pytest.raises(sl.EstimationError, match="no observed change"):
        sl.fit("y ~ recip", classroom((0, 0, 0)), "saom")


def test_a_period_in_which_nobody_can_act_has_no_rate():
    waves = classroom((0, 0, 1, 2), (0, 0, 1, 2)).networks["y"].to_numpy().astype(float)
    waves[0] = 10
    fit = fit_with_warning("y ~ recip", sl.Panel({"y": waves}))
    assert fit.estimate.info["conditional"] and fit.params["rate[1]"] == 0
