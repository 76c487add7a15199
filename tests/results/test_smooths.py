"""Curves and random effects, from a penalised fit to the user's tables and plots."""

import json

import numpy as np
import pytest

import siena_like as sl
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.splines import (
    RandomBasis,
    Smooth,
    fit_penalised,
    record_smooths,
    spline_basis,
)

RANDOM = np.random.default_rng(0)
X, ACTOR = RANDOM.uniform(0, 5, 400), RANDOM.integers(8, size=400)
CURVE, ACTORS = spline_basis(X), RandomBasis([*"abcdefg", r"$\h$"])
DESIGN = np.hstack([CURVE.design(X), ACTORS.design(ACTOR).toarray()])
Y = np.sin(X) + RANDOM.normal(size=8)[ACTOR] + RANDOM.normal(size=400)
SMOOTHS = [Smooth("s(x)", CURVE, 0, "x"), Smooth("re(sender)", ACTORS, CURVE.size)]


def gaussian(beta):
    residuals = Y - DESIGN @ beta
    return -residuals @ residuals / 2, residuals @ DESIGN, -DESIGN.T @ DESIGN


@pytest.fixture(scope="module")
def penalised():
    return fit_penalised(gaussian, np.zeros(DESIGN.shape[1]), SMOOTHS)


@pytest.fixture(scope="module")
def fit(penalised):
    notes, info, arrays = record_smooths(penalised, SMOOTHS, "y", scale=0.5)
    empty = np.empty(0), np.empty((0, 0)), np.empty(0, bool)
    estimate = Estimate("logit", (), (), *empty, True, notes, json.loads(json.dumps(info)), arrays)
    return sl.Fit(estimate, ["y ~ s(x) + re(sender)"])


def test_curves_are_the_scaled_fit_with_its_bayesian_band(fit, penalised):
    curve, basis = fit.smooths("s( x )", at=X[:5], alpha=0.1), DESIGN[:5, :9] / 2
    errors = np.sqrt(np.diag(basis @ penalised.covariance[:9, :9] @ basis.T))
    assert curve.estimate.to_numpy() == pytest.approx(basis @ penalised.coefficients[:9])
    assert (curve.conf_high - curve.estimate).to_numpy() == pytest.approx(1.644854 * errors)


def test_random_effects_are_listed_by_actor(fit, penalised):
    effects = fit.smooths("re(sender)")
    assert tuple(effects.x) == ACTORS.levels
    assert effects.estimate.to_numpy() == pytest.approx(penalised.coefficients[9:] / 2)
    assert fit.smooth_table().std_dev[1] == pytest.approx(0.5 / np.sqrt(penalised.smoothing[1]))


def test_the_plot_draws_each_term_and_keeps_labels_as_text(fit):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = fit.plot_smooths()
    figure.canvas.draw()
    assert figure.axes[0].lines[-1].get_ydata() == pytest.approx(fit.smooths("s(x)").estimate)
    assert r"$\h$" in [label.get_text() for label in figure.axes[1].get_xticklabels()]
    pyplot.close(figure)


def test_bad_requests_are_refused(fit):
    with pytest.raises(sl.ModelError, match=r"It has: s\(x\), re\(sender\)"):
        fit.smooths("s(z)")
    with pytest.raises(sl.ModelError, match="finite"):
        fit.smooths(at=["a"])
