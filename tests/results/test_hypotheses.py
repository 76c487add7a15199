import numpy as np
import pytest
from scipy import stats

import siena_like as sl
from siena_like.errors import ModelError, SienaLikeWarning

PARAMETERS = {
    "egoX(a)": (0.5, 0.2),
    "altX(`b-c`)": (0.1, 0.3),
    "log_rate[0->1]": (-1.0, 0.5),
    "fix(cycle3, 0)": (0.0, None),
}


@pytest.mark.parametrize(
    ("hypotheses", "values", "weights", "targets"),
    [
        ("egoX(a)", None, [[1, 0, 0]], 0),
        (["egoX( a )", "log_rate[0->1]"], None, [[1, 0, 0], [0, 0, 1]], 0),
        ("egoX(a), altX(`b-c`)", [1, 2], [[1, 0, 0], [0, 1, 0]], [1, 2]),
        ("egoX(a) = altX(`b-c`)", None, [[1, -1, 0]], 0),
        ("-2*egoX(a) + log_rate[0->1]/4 + 1 = -1e-1", None, [[-2, 0, 0.25]], -1.1),
        ({"egoX(a)": 1, "altX(`b-c`)": 2}, 0.3, [[1, 2, 0]], 0.3),
        ([1, 1, 0, 0], None, [[1, 1, 0]], 0),
        (np.eye(4)[:2], None, np.eye(3)[:2], 0),
    ],
)
def test_wald_statistic(make_fit, hypotheses, values, weights, targets):
    fit, weights = make_fit(PARAMETERS, correlation=0.4), np.array(weights)
    gap = weights @ fit.params[:3] - targets
    expected = gap @ np.linalg.solve(weights @ fit.estimate.covariance[:3, :3] @ weights.T, gap)
    test = fit.wald_test(hypotheses, values)
    assert (test.statistic, test.df) == (pytest.approx(expected), len(weights))
    assert test.p_value == pytest.approx(stats.chi2.sf(expected, len(weights)))
    assert f"chi-square = {expected:.2f}" in test.summary()


@pytest.mark.parametrize(
    ("hypotheses", "message"),
    [
        ("egox(a)", r"Did you mean 'egoX\(a\)'"),
        ("cycle3", "is fixed"),
        (["egoX(a)", "2*egoX(a)"], "follows from the others"),
        ("egoX(a) +", "missing"),
        ("egoX(a) = 1 = 2", "one '='"),
        ([1, 0], "4 weights"),
        ([], "at least one"),
    ],
)
def test_bad_hypotheses(make_fit, hypotheses, message):
    with pytest.raises(ModelError, match=message):
        make_fit(PARAMETERS).wald_test(hypotheses)


def test_a_term_of_two_variables_needs_its_variable(make_fit):
    fit = make_fit({("a", "recip"): (1, 1), ("b", "recip"): (3, 1)})
    assert fit.wald_test("a: recip = b: recip").statistic == pytest.approx(2)
    with pytest.raises(ModelError, match="ambiguous"):
        fit.wald_test("recip")


def test_a_fit_that_did_not_converge_warns(make_fit):
    with pytest.warns(SienaLikeWarning, match="did not converge"):
        make_fit(PARAMETERS, converged=False).wald_test("egoX(a)")


def test_likelihood_ratio(logit):
    larger = sl.fit("y ~ recip + sameX(gender) + transTrip + cycle3", sl.datasets.load("classroom"))
    expected = 2 * (larger.estimate.info["loglik"] - logit.estimate.info["loglik"])
    for test in (logit.lr_test(larger), larger.lr_test(logit)):
        assert (test.statistic, test.df, test.notes) == (pytest.approx(expected), 2, ())


def test_likelihood_ratio_needs_nested_fits_of_the_same_data(classroom, logit, make_fit):
    waves = classroom.networks["friendship"].to_numpy()
    with pytest.raises(ModelError, match="same data"):
        logit.lr_test(sl.fit("y ~ recip", sl.Panel({"friendship": waves[::-1]})))
    with pytest.raises(ModelError, match="equally many"):
        logit.lr_test(sl.fit("y ~ recip + transTrip", classroom))
    with pytest.raises(ModelError, match="no likelihood"):
        logit.lr_test(make_fit(PARAMETERS))
    with pytest.warns(SienaLikeWarning, match="larger has no cycle3"):
        logit.lr_test(sl.fit("y ~ cycle3", classroom))


def test_a_history_fit_with_smooths_alone():
    attributes = {"g": np.random.default_rng(3).normal(size=12)}
    history = sl.simulate_history(
        "y ~ recip", {"recip": 1}, actors=12, attributes=attributes, n_events=300, seed=1
    )
    curve = sl.fit("y ~ s(egoX(g))", [history])
    assert sl.fit("y ~ recip + s(egoX(g))", history).lr_test(curve).p_value < 0.001
    with pytest.raises(ModelError, match="plot_smooths"):
        sl.coefplot(curve)
