import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import EstimationError, ModelError


def rao(rows, null, added):
    """statsmodels' score test, and one Newton step on the symmetric scale."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    inertia = [rows["z"] * (rows["period"] == period) for period in rows["period"].unique()]
    base = np.column_stack([*inertia, rows[null]])
    fitted = GLM(rows["y"].to_numpy(), base, Binomial()).fit(tol=1e-12)
    larger = GLM(rows["y"].to_numpy(), np.column_stack([base, added]), Binomial())
    at = np.pad(fitted.params, (0, added.shape[1]))
    step = np.linalg.solve(-larger.hessian(at), larger.score(at))
    return fitted.score_test(exog_extra=added).statistic, step[base.shape[1] :] / 2


NULL = ["density", "recip", "sameX(gender)"]


@pytest.fixture(scope="module")
def rows(classroom):
    return sl.design("y ~ recip + sameX(gender) + transTrip + inPop", classroom).assign(density=1.0)


def test_logit_score_test_is_that_of_statsmodels(logit, rows):
    statistic, step = rao(rows, NULL, rows[["transTrip", "inPop"]].to_numpy())
    test = logit.score_test("transTrip + inPop")
    assert (test.statistic, test.df) == (pytest.approx(statistic), 2)
    assert test.table["one_step"].tolist() == pytest.approx(step)
    alone, _ = rao(rows, NULL, rows[["inPop"]].to_numpy())
    assert test.table["statistic"].iloc[1] ** 2 == pytest.approx(alone)


def test_logit_time_test_is_that_of_statsmodels(logit, rows):
    dummies = rows[NULL].to_numpy() * (rows[["period"]].to_numpy() == 2)
    statistic, step = rao(rows, NULL, dummies)
    test = logit.time_test()
    assert (test.statistic, test.df) == (pytest.approx(statistic), 3)
    assert test.table["one_step"].tolist() == pytest.approx(step)
    alone, _ = rao(rows, NULL, dummies[:, [1]])
    assert test.by_term["statistic"][1] == pytest.approx(alone)
    assert logit.time_test("recip").statistic == pytest.approx(alone)


def test_a_fixed_term_is_tested_at_its_value(classroom):
    best = sl.fit("y ~ recip + cycle3", classroom).params["cycle3"]
    fit = sl.fit(f"y ~ recip + fix(cycle3, {best})", classroom)
    for test in (fit.score_test(), fit.score_test("cycle3")):
        assert test.statistic == pytest.approx(0, abs=1e-8)
        assert test.table["one_step"][0] == pytest.approx(best)


@pytest.mark.parametrize(
    ("formula", "options"), [("y ~ recip + period(2)", {}), ("y ~ recip", {"baseline": "period"})]
)
def test_dummies_in_the_model_are_not_tested_again(classroom, formula, options):
    test = sl.fit(formula, classroom, **options).time_test()
    assert test.table["term"].tolist() == ["recip"]
    assert "left out for: density" in test.summary()


def test_two_copies_of_a_group_do_not_differ(classroom):
    fit = sl.fit("y ~ recip", [classroom, classroom])
    test = fit.time_test(by="group")
    assert (test.statistic, test.df) == (pytest.approx(0, abs=1e-8), 2)
    assert fit.time_test().df == 6


def test_saom_one_step_estimate_is_near_the_full_fit(classroom, saom):
    test = saom.score_test({"friendship": "cycle3", "drinking": "indeg(friendship)"})
    formulas = ["friendship ~ recip + transTrip + cycle3", "drinking ~ quad + indeg(friendship)"]
    full = sl.fit(formulas, classroom, method="saom", seed=2, start=saom).tidy()
    full = full.set_index("term").loc[["cycle3", "indeg(friendship)"]]
    gap = (test.table["one_step"].to_numpy() - full["estimate"]) / full["std_error"]
    assert gap.abs().max() < 0.5


def test_bad_requests(classroom, logit, saom):
    for terms in ("recip", "outdeg"):
        with pytest.raises(ModelError, match="is estimated in this model"):
            logit.score_test(terms)
    with pytest.raises(ModelError, match="Name the terms"):
        logit.score_test()
    with pytest.raises(ModelError, match="Did you mean 'transTrip'"):
        logit.score_test("transtrip")
    with pytest.raises(EstimationError, match=r"simX\(gender\) cannot be tested"):
        logit.score_test("simX(gender)")
    with pytest.raises(ModelError, match="variable="):
        saom.score_test("RateX(gender)")
    with pytest.raises(ModelError, match="two or more periods"):
        sl.fit("y ~ recip", sl.datasets.load("classroom", waves=[1, 2])).time_test()
    with pytest.raises(ModelError, match="use lr_test"):
        sl.fit("y ~ recip", classroom, method="ctmc").score_test("cycle3")


def test_a_fit_whose_ties_only_grow_can_be_tested_and_simulated(classroom):
    panel = sl.Panel({"f": np.maximum.accumulate(classroom.networks["friendship"].to_numpy())})
    fit = sl.fit("y ~ recip", panel, "saom", seed=1)
    assert 0 <= fit.score_test("transTrip", n=500).p_value <= 1
    with pytest.warns(sl.SienaLikeWarning, match="only goes up"):
        few, many = (
            np.sum(sl.simulate("y ~ recip", panel, dict(fit.params) | extra, seed=1)[0]["f"])
            for extra in ({"density": -8}, {})
        )
    assert few < many


def test_tests_refuse_a_fit_with_nothing_identified_or_nothing_free(classroom):
    with pytest.warns(sl.ConvergenceWarning):
        collinear = sl.fit("y ~ sameX(gender) + simX(gender)", classroom, "saom", seed=1)
    for test in (collinear.time_test, lambda: collinear.score_test("recip")):
        with pytest.raises(EstimationError, match="not identified"):
            test()
    with pytest.raises(ModelError, match="nothing to test"):
        sl.fit("y ~ fix(density, -1)", classroom, "saom", seed=1).time_test()


def test_a_term_goes_to_the_one_variable_that_it_suits(classroom):
    fit = sl.fit(["friendship ~ recip", "drinking ~ quad"], classroom, "saom", seed=1)
    for term, owner in (("transTrip", "friendship"), ("indeg(friendship)", "drinking")):
        assert fit.score_test(term, n=500).table["variable"].tolist() == [owner]
