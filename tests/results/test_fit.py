import numpy as np
import pytest
from scipy import stats

import siena_like as sl
from siena_like.errors import ModelError

PARAMETERS = {"recip": (1.0, 0.4), "fix(cycle3, 0)": (0.0, None), "rate[1]": (6.0, 1.0)}


def test_tidy_has_normal_tests_and_intervals(make_fit):
    tidy = make_fit(PARAMETERS).tidy(alpha=0.1)
    assert " ".join(tidy) == "variable term estimate std_error statistic p_value conf_low conf_high"
    expected = [1.0, 0.4, 2.5, 2 * stats.norm.sf(2.5), *stats.norm.interval(0.9, 1.0, 0.4)]
    assert tidy.iloc[0, 2:].tolist() == pytest.approx(expected)


def test_rates_and_fixed_parameters_are_not_tested(make_fit):
    fit = make_fit(PARAMETERS)
    assert fit.pvalues.isna().tolist() == [False, True, True]
    assert fit.conf_int()["conf_low"].isna().tolist() == [False, True, False]


def test_several_variables_prefix_the_index(make_fit):
    fit = make_fit({("a", "rate[1]"): (1, 1), ("b", "rate[1]"): (2, 3)})
    assert fit.params["b: rate[1]"] == 2
    assert fit.cov_params().loc["b: rate[1]", "b: rate[1]"] == 9


def test_changing_a_result_leaves_the_fit_alone(make_fit):
    fit = make_fit(PARAMETERS)
    params, covariance, tidy = fit.params, fit.cov_params(), fit.tidy()
    params.iloc[0] = covariance.iloc[0, 0] = tidy.iloc[0, 2] = 99.0
    assert (fit.params["recip"], fit.bse["recip"]) == (1.0, pytest.approx(0.4))


def test_summary_shows_convergence(make_fit):
    fit = make_fit(PARAMETERS, converged=False, convergence_ratio=0.31)
    fit.estimate.arrays.update(t_ratios=np.array([0.123, np.nan, 0]), mc_error=np.full(3, 0.0045))
    for text in (fit.summary(), fit._repr_html_()):
        for part in ("NOT CONVERGED", "Overall convergence ratio: 0.310", "0.123", "0.0045"):
            assert part in text


def test_a_tiny_estimate_is_not_shown_as_zero(make_fit):
    assert "2.0e-05" in make_fit({"egoX(income)": (2e-5, 1e-6)}).summary()


def test_alpha_is_not_a_percentage(make_fit):
    with pytest.raises(ModelError, match="between 0 and 1"):
        make_fit(PARAMETERS).conf_int(95)


def test_the_likelihood_is_an_attribute(logit):
    assert logit.loglik < 0
    assert logit.aic == pytest.approx(2 * len(logit.params) - 2 * logit.loglik)


@pytest.mark.parametrize("options", [{}, {"constraint": None}, {"method": "ctmc"}])
def test_summaries_print_on_windows_and_claim_no_scale_of_rsiena(options, classroom):
    fit = sl.fit("y ~ recip + sameX(gender)", classroom, **options)
    for shown in (fit, fit.wald_test("sameX(gender)") if not options else fit, sl.table([fit])):
        assert b"scale of RSiena" not in str(shown).encode("cp1252")


def test_a_seed_without_a_method_points_to_saom(classroom, recwarn):
    sl.fit("y ~ recip", classroom, method="logit", seed=1)
    sl.fit("y ~ recip", classroom, controls=2, seed=1)
    assert not recwarn
    with pytest.warns(sl.SienaLikeWarning, match='method="saom"'):
        sl.fit("y ~ recip", classroom, seed=1)


@pytest.mark.parametrize("name", ["age\nin years", "a, b = c", "x-y/2", "a\r\n(b", "2*c"])
def test_any_term_of_a_fit_can_be_tested_by_its_name(name, classroom):
    panel = sl.Panel(dict(classroom.networks), {name: np.arange(30) % 4})
    fit = sl.fit(f"friendship ~ recip + egoX(`{name}`)", panel)
    term = fit.params.index[2]
    assert fit.wald_test(term).p_value == pytest.approx(fit.pvalues[term])
    assert fit.wald_test(f"recip,\n2 * {term} =\nrecip").df == 2


def test_the_design_serves_a_statsmodels_formula_through_patsy(classroom, monkeypatch):
    import statsmodels.formula
    import statsmodels.formula.api as smf

    if hasattr(statsmodels.formula, "options"):  # from 0.15 it can use formulaic instead
        monkeypatch.setattr(statsmodels.formula.options, "formula_engine", "patsy")
    formula = "friendship ~ recip + sameX(gender)"
    theirs = smf.logit('y ~ recip + Q("sameX(gender)") + z', sl.design(formula, classroom)).fit()
    ours = sl.fit(formula, classroom, constraint=None, inertia="common")
    assert theirs.params.to_numpy() == pytest.approx(ours.params.to_numpy(), abs=1e-6)
    assert theirs.bse.to_numpy() == pytest.approx(ours.bse.to_numpy(), abs=1e-6)
