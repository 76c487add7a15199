"""Models, priors, refusals and verdicts."""

import numpy as np
import pytest

import siena_like as sl
from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.bayes.convergence import diagnose, why_not
from siena_like.estimators.bayes.paths import Paths
from siena_like.estimators.bayes.runner import Hierarchy

CONJUGATE = {"mu": {"rate": 3, "density": -1}, "sigma": [[2, 0], [0, 0.5]], "df": 5, "kappa": 1}


def test_rows_are_those_of_saom_and_the_spread(multilevel):
    terms = ["density", "recip", "fix(transTrip, 0)", "rate[1]", "rate[2]", "rate[3]"]
    assert list(multilevel.params.index) == [*terms, "sd[density]"]
    info = multilevel.estimate.info
    assert multilevel.converged and info["max_r_hat"] < 1.01 and info["min_ess"] > 100
    assert multilevel.params[terms[2]] == 0 and np.isnan(multilevel.bse[terms[2]])
    assert abs(multilevel.params["recip"] - 1.2) < 3 * multilevel.bse["recip"]
    assert "normal(0, 10) for density, recip" in multilevel.summary()


def test_groups_of_unequal_length_with_a_period_without_change(make_groups, short_fit):
    first, second = make_groups([-1.2, -1.2], waves=[3, 2])
    ties = first.networks["y"].to_numpy()[[0, 1, 1]]
    first = sl.Panel({"y": ties}, dict(first.attributes))
    with pytest.warns(sl.SienaLikeWarning, match="no observed change in period 2"):
        fit = short_fit(["y ~ recip", "z ~ linear"], [first, second], random=["linear"])
    assert fit.params["y: rate[2]"] == 0 and np.isnan(fit.bse["y: rate[2]"])
    assert (fit.bse.drop("y: rate[2]") > 0).all()
    assert fit.estimate.info["varying"] == [
        "y: log(rate[1])",
        "z: linear",
        "z: log(rate[1])",
        "z: log(rate[2])",
    ]


@pytest.mark.parametrize("prior", [None, {"sienaBayes": CONJUGATE}])
def test_the_scores_of_groups_are_the_slopes_of_their_likelihoods(groups, prior):
    options = {"random": ["density"], "prior": prior}
    model = Hierarchy(["y ~ density + fix(recip, 1) + transTrip"], groups, options)
    paths = Paths(model.layout, model.prior.is_plain_rate, np.zeros(1, np.int64))
    effects, every = np.array([[-1.0, 1.1, 0.1], [-1.5, 1.4, 0.1], [-0.5, 0.9, 0.1]]), np.arange(3)
    paths.sweep(effects, every)
    for column, step in enumerate(1e-6 * np.eye(3)):
        above, below = (paths.expand(effects + own, every).value for own in (step, -step))
        slopes = paths.expand(effects, every).score[:, column]
        np.testing.assert_allclose((above - below) / 2e-6, slopes, rtol=1e-5, atol=1e-6)
    assert np.isnan(paths.expand(-effects, every).value).all() == bool(prior)


def test_a_narrow_prior_holds_its_parameter(groups, short_fit):
    prior = {"recip": (3, 0.01), "log(rate)": (np.log(2), 0.01), "sd[log(rate)]": 0.001}
    fit = short_fit("y ~ recip", groups, random="density", prior=prior | {"sd[outdeg]": 0.001})
    expected = {"recip": 3, "rate[1]": 2, "rate[3]": 2, "sd[density]": 0}
    np.testing.assert_allclose(fit.params[list(expected)], list(expected.values()), atol=0.03)


def test_the_conjugate_prior_follows_the_order_of_its_names(groups):
    options = {"random": ["density"], "prior": {"sienaBayes": CONJUGATE}}
    prior = Hierarchy(["y ~ recip"], groups, options).prior
    assert prior.labels() == ["density", "rate[1]", "recip"]
    assert prior.centre.tolist() == [-1, 3, 0]
    assert prior.conjugate.scatter.tolist() == [[2.5, 0], [0, 10]]


@pytest.mark.slow
def test_a_covariate_of_groups_explains_their_intercepts(make_groups, short_fit):
    groups = make_groups(np.linspace(-2.4, 0.1, 6))
    fit = short_fit("y ~ recip + egoX(size)", groups, random=["density"], max_iterations=300)
    assert abs(fit.params["egoX(size)"] - 0.5) < 3 * fit.bse["egoX(size)"] < 0.5
    assert fit.estimate.arrays["ess"][list(fit.params.index).index("egoX(size)")] > 60


def test_a_default_prior_that_shapes_the_answer_is_named(groups, short_fit):
    panel = sl.Panel(dict(groups[1].networks), {"tiny": 1e-4 * np.arange(10)})
    with pytest.warns(sl.SienaLikeWarning, match=r"say little about 'altX\(tiny\)', so"):
        short_fit("y ~ recip + altX(tiny)", panel)


def test_a_run_that_ends_early_says_why(groups):
    with pytest.warns(sl.ConvergenceWarning, match="After 170 iterations.*raise max_iterations"):
        fit = sl.fit("y ~ recip", groups[0], "bayes", chains=2, max_iterations=170, seed=1)
    assert not fit.converged and "NOT CONVERGED" in fit.summary()


def test_chains_that_differ_or_stand_still_have_not_converged():
    good = np.random.default_rng(0).standard_normal((4, 500))
    assert why_not(diagnose({"a": good}, 400), 500, 400) is None
    assert why_not(diagnose({"a": good}, 4000), 500, 4000)
    for bad in (good + [[0], [0], [0], [0.6]], good * [[1], [1], [1], [2]], np.zeros((4, 500))):
        assert "for b (R-hat" in why_not(diagnose({"a": good, "b": bad}, 100), 500, 100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"random": ["recipp"]}, "Did you mean"),
        ({"random": ["transTrip"]}, "is fixed, so it cannot vary"),
        ({"random": True}, "list of terms"),
        ({"random": iter(["recip"])}, "list of terms"),
        ({"chains": 1}, "R-hat compares chains"),
        ({"conditional": True}, "cannot be conditional"),
        ({"checkpoint": True}, "path of a file"),
        ({"prior": [1, 2]}, "is a mapping"),
        ({"prior": {"cycle3": (0, 1)}}, "no free parameter"),
        ({"prior": {"recip": 1}}, "a mean and a standard deviation"),
        ({"prior": {"recip": (0, 0)}}, "positive number"),
        ({"prior": {"rate": (5, 1)}}, "for its logarithm"),
        ({"prior": {"log(rate)": (1, np.inf)}}, "positive number"),
        ({"prior": {"sd[recip]": 1}}, "does not vary"),
        ({"prior": {"sd[density]": (0, 1)}}, "scale of a half-t"),
        ({"prior": {"sienaBayes": {"df": 5}}}, "with the keys"),
        ({"prior": {"sienaBayes": CONJUGATE | {"mu": {"rate": 3}}}}, "maps each of"),
        ({"prior": {"sienaBayes": CONJUGATE | {"sigma": [[1, 2], [2, 1]]}}}, "positive definite"),
        ({"prior": {"sienaBayes": CONJUGATE | {"df": 1}}}, "must exceed 1"),
        ({"prior": {"sienaBayes": CONJUGATE, "density": (0, 1)}}, "and so does"),
    ],
)
def test_bad_options_are_refused(groups, options, message):
    with pytest.raises(ModelError, match=message):
        sl.fit("y ~ recip + fix(transTrip, 0)", groups, "bayes", **{"random": "density"} | options)


def test_what_one_group_cannot_show_is_refused(groups):
    with pytest.raises(ModelError, match="the data are one group"):
        sl.fit("y ~ recip", groups[0], "bayes", random=["recip"])
    with pytest.raises(EstimationError, match=r"'egoX\(size\)' is zero"):
        sl.fit("y ~ recip + egoX(size)", groups[1], "bayes")
