"""The smoother against mgcv's recorded fits, and against its own definition."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.special import expit, gammaln

from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.splines import (
    RandomBasis,
    Smooth,
    fit_penalised,
    record_smooths,
    spline_basis,
)

RECORDED = json.loads((Path(__file__).parents[2] / "validation/recorded/splines.json").read_text())
DATA = {name: np.array(values) for name, values in RECORDED["data"].items()}
ONES = np.ones(len(DATA["x"]))


def binomial(design, successes, trials=1):
    def likelihood(beta):
        eta = design @ beta
        p = expit(eta)
        value = np.sum(successes * eta - trials * np.logaddexp(0, eta))
        return value, (successes - trials * p) @ design, -(design.T * trials * p * (1 - p)) @ design

    return likelihood


def cox(design, durations):
    rows = design[np.argsort(-durations)]

    def likelihood(beta):
        risk = np.exp(rows @ beta)
        total = np.cumsum(risk)
        means = np.cumsum(rows * risk[:, None], axis=0) / total[:, None]
        weights = risk * np.cumsum(1 / total[::-1])[::-1]
        hessian = means.T @ means - (rows.T * weights) @ rows
        return np.log(risk / total).sum(), (rows - means).sum(axis=0), hessian

    return likelihood


def assemble(linear, *terms):
    blocks, smooths = [np.reshape(linear, (-1, len(ONES))).T], []
    for index, (basis, block) in enumerate(terms):
        smooths.append(Smooth(f"s{index}", basis, sum(b.shape[1] for b in blocks)))
        blocks.append(block)
    return np.hstack(blocks), smooths


def curve(x, by=None, k=10):
    basis = spline_basis(x, k, centred=by is None)
    return basis, basis.design(x, by)


def mixed():
    actors = RandomBasis(range(15))
    design, smooths = assemble(
        ONES,
        curve(DATA["x"]),
        curve(DATA["line"]),
        curve(DATA["time"], by=DATA["z"]),
        (actors, actors.design(DATA["actor"]).toarray()),
    )
    return design, smooths, binomial(design, DATA["y"])


def grouped():
    design, smooths = assemble([ONES, DATA["z"]], curve(DATA["count"], k=6))
    return design, smooths, binomial(design, DATA["successes"], DATA["trials"])


def pairs():
    basis = spline_basis([DATA["case"], DATA["control"]])
    contrast = basis.design(DATA["case"]) - basis.design(DATA["control"])
    design, smooths = assemble([], (basis, contrast))
    return design, smooths, binomial(design, ONES)


def survival():
    design, smooths = assemble(DATA["z"], curve(DATA["x"], k=12))
    return design, smooths, cox(design, DATA["duration"])


CASES = {"mixed": mixed, "grouped": grouped, "pairs": pairs, "cox": survival}


@pytest.mark.parametrize("case", CASES)
def test_equals_mgcv(case):
    design, smooths, likelihood = CASES[case]()
    fit = fit_penalised(likelihood, np.zeros(design.shape[1]), smooths)
    expected = RECORDED["fits"][case]
    assert fit.converged
    assert fit.n_evaluations <= 12 + 5 * len(smooths)
    assert design @ fit.coefficients == pytest.approx(expected["predictor"], abs=1e-4)
    std_error = np.sqrt(((design @ fit.covariance) * design).sum(axis=1))
    assert std_error == pytest.approx(expected["std_error"], abs=1e-4)
    assert fit.edf == pytest.approx(np.atleast_1d(expected["edf"]), abs=1e-3)


def test_criterion_equals_mgcv():
    design, smooths, likelihood = grouped()
    fit = fit_penalised(likelihood, np.zeros(design.shape[1]), smooths)
    y, n = DATA["successes"], DATA["trials"]
    orders = np.sum(gammaln(n + 1) - gammaln(y + 1) - gammaln(n - y + 1))
    assert fit.reml + orders == pytest.approx(RECORDED["fits"]["grouped"]["reml"], abs=1e-3)


def test_exact_curvature_gives_the_same_fit_in_fewer_evaluations():
    design, smooths, likelihood = mixed()

    def curvature(beta, covariance):
        p = expit(design @ beta)
        return p * (1 - p) * (1 - 2 * p) * ((design @ covariance) * design).sum(axis=1) @ design

    start = np.zeros(design.shape[1])
    plain = fit_penalised(likelihood, start, smooths)
    quick = fit_penalised(likelihood, start, smooths, curvature=curvature)
    assert quick.coefficients == pytest.approx(plain.coefficients, abs=1e-4)
    assert quick.n_evaluations < plain.n_evaluations


def test_without_smooths_it_is_maximum_likelihood():
    likelihood = binomial(ONES[:, None], DATA["y"])
    fit = fit_penalised(likelihood, np.array([8.0]), [])
    share = DATA["y"].mean()
    assert expit(fit.coefficients[0]) == pytest.approx(share, abs=1e-10)
    assert fit.covariance[0, 0] == pytest.approx(1 / (len(ONES) * share * (1 - share)))
    assert fit.converged and fit.total_edf == 1


def test_basis_is_b_splines_and_linear_beyond_the_data():
    basis = spline_basis([0, 0.3, 1], k=8, centred=False)
    knots = -0.001 + 1.002 / 5 * np.arange(-3, 9)
    expected = BSpline(knots, basis.transform, 3)
    x = np.linspace(0, 1, 41)
    assert basis.design(x) == pytest.approx(expected(x))
    for edge, step in [(-0.001, -2), (1.001, 3)]:
        assert basis.design(edge + step)[0] == pytest.approx(
            expected(edge) + step * expected(edge, 1)
        )


def test_weights_stand_for_repeated_values():
    values, counts = np.unique(DATA["count"], return_counts=True)
    basis = spline_basis(values, weights=counts)
    assert basis.design(DATA["count"]).sum(axis=0) == pytest.approx(0, abs=1e-9)


def test_a_smooth_beside_its_own_linear_term_is_named():
    design, smooths = assemble([ONES, DATA["z"], DATA["x"]], curve(DATA["x"]))
    with pytest.raises(EstimationError, match="determine one, x, s0:"):
        fit_penalised(binomial(design, DATA["y"]), np.zeros(12), smooths, ["one", "z", "x"])


def test_too_many_coefficients_are_refused_before_any_work():
    with pytest.raises(ModelError, match="6,000 coefficients"):
        fit_penalised(None, np.zeros(6000), [Smooth("re(sender)", RandomBasis(range(6000)), 0)])


@pytest.mark.parametrize(
    ("x", "k", "error", "message"),
    [
        ([0, 1, 1, 0], 10, EstimationError, "three distinct"),
        ([], 10, EstimationError, "three distinct"),
        ([0, 1, 2, np.nan], 10, EstimationError, "missing"),
        ([0, 1, 2], 3, ModelError, "k is a whole"),
        ([0, 1, 2], 5.5, ModelError, "k is a whole"),
    ],
)
def test_unusable_bases_are_refused(x, k, error, message):
    with pytest.raises(error, match=message):
        spline_basis(x, k)


def test_rounding_errors_in_the_information_do_not_stop_convergence():
    design, smooths = assemble(ONES, curve(DATA["x"]))
    random = np.random.default_rng(1)
    chances = expit(2 * np.sin(6 * DATA["x"] / np.ptp(DATA["x"])))
    exact = binomial(design, random.random(len(ONES)) < chances)

    def noisy(beta):
        value, gradient, hessian = exact(beta)
        return value, gradient, hessian * (1 + 1e-5 * random.normal())

    clean, fit = (fit_penalised(f, np.zeros(design.shape[1]), smooths) for f in (exact, noisy))
    assert fit.converged
    assert fit.n_evaluations < 3 * clean.n_evaluations
    np.testing.assert_allclose(design @ fit.coefficients, design @ clean.coefficients, atol=1e-3)


def test_a_curve_held_at_the_least_smoothing_says_so():
    x = np.append(np.arange(5.0), 5000 - np.arange(5.0))
    basis = spline_basis(x)
    design, smooths = np.c_[np.ones(10), basis.design(x)], [Smooth("s(x)", basis, 1)]
    likelihood = binomial(design, 1e5 * expit(0.2 * np.minimum(x, 5000 - x) ** 2 - 1), 1e5)
    notes = record_smooths(fit_penalised(likelihood, np.zeros(10), smooths), smooths, "y")[0]
    assert "stiffer than the data" in notes[0]
