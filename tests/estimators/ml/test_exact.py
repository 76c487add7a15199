"""Estimates and tests against a model whose likelihood is known: actors who ignore each other."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize

import siena_like as sl

N = 60
STATES = np.array(list(itertools.product((0, 1), repeat=3)))
DEGREES = STATES.sum(axis=1)
NEIGHBOURS = np.abs(STATES[:, None] - STATES).sum(axis=2) == 1
V = np.arange(N) % 2
NAMES = ["density", "egoX(v)", "outAct", "rate[1]", "rate[2]"]


def transitions(density, ego, activity, rate, v):
    value = (density + ego * (v - 0.5)) * DEGREES + activity * DEGREES**2
    weights = NEIGHBOURS * np.exp(value - value[:, None])
    rates = rate * weights / (1 + weights.sum(axis=1, keepdims=True))
    return linalg.expm(rates - np.diag(rates.sum(axis=1)))


def simulated_states():
    random = np.random.default_rng(0)
    waves = [random.integers(8, size=N)]
    matrices = [transitions(0.3, 0.7, -0.25, 1.0, v) for v in (0, 1)]
    for _ in range(2):
        waves.append(
            [random.choice(8, p=matrices[v][s]) for v, s in zip(V, waves[-1], strict=True)]
        )
    return np.array(waves)


WAVES = simulated_states()
PANEL = sl.Panel({"x": sl.Network(STATES[WAVES], "two-mode")}, {"v": V})


def loglik(values):
    """A sixth value is added to egoX in the second period."""
    density, ego, activity, *rates, extra = [*values, 0.0][:6]
    return sum(
        np.log(
            transitions(density, ego + p * extra, activity, rates[p], v)[*WAVES[p : p + 2, v == V]]
        ).sum()
        for p in (0, 1)
        for v in (0, 1)
    )


def maximum(without=()):
    free = np.isin(NAMES, without, invert=True)
    bounds = [(-5, 5) if own else (0, 0) for own in free[:3]] + [(0.1, 9)] * 2
    return optimize.minimize(lambda x: -loglik(x), [0, 0, 0, 1, 1], bounds=bounds, tol=1e-12).x


def derivatives(at):
    steps = 1e-4 * np.eye(len(at))

    def slope(x):
        return np.array([loglik(x + h) - loglik(x - h) for h in steps]) / 2e-4

    return slope(at), np.array([slope(at - h) - slope(at + h) for h in steps]) / 2e-4


def fitted(terms):
    return sl.fit(f"x ~ {terms}", PANEL, "ml", seed=1)


@pytest.fixture(scope="module")
def large():
    return fitted("density + egoX(v) + outAct")


def test_the_estimates_and_their_errors_are_those_of_the_exact_likelihood(large):
    exact = maximum()
    errors = np.sqrt(np.diagonal(np.linalg.inv(derivatives(exact)[1])))
    assert large.converged
    assert list(large.params.index) == NAMES
    assert (np.abs(large.params - exact) < 0.2 * errors).all()
    assert (np.abs(large.params - exact) < 3.5 * large.estimate.arrays["mc_error"]).all()
    assert_allclose(large.bse, errors, rtol=0.12)


@pytest.mark.slow
def test_more_simulations_bring_the_estimate_nearer():
    for seed in range(3):
        fit = sl.fit("x ~ egoX(v) + outAct", PANEL, "ml", seed=seed, n_simulations=30_000)
        assert (np.abs(fit.params - maximum()) < 0.05 * fit.bse).all()


@pytest.mark.parametrize(
    ("terms", "without"), [("outAct", ["egoX(v)"]), ("fix(egoX(v), 0)", ["egoX(v)", "outAct"])]
)
def test_the_likelihood_ratio_is_the_exact_one(large, terms, without):
    test = fitted(terms).lr_test(large)
    exact = 2 * (loglik(maximum()) - loglik(maximum(without)))
    assert test.df == len(without)
    assert test.statistic == pytest.approx(exact, abs=0.35, rel=0.06)
    assert "Monte Carlo error" in str(test)


def test_a_term_that_the_larger_model_lacks_is_integrated_away(large):
    # With p=3 this is the density again, which the smaller model holds at a value of its own.
    small = fitted("fix(outTrunc(p=3), 0.5) + outAct")
    with pytest.warns(sl.SienaLikeWarning, match="may not be nested"):
        test = large.lr_test(small)
    exact = 2 * (loglik(maximum()) - loglik(maximum(["egoX(v)"])))
    assert test.statistic == pytest.approx(exact, abs=0.45, rel=0.06)


def test_the_score_test_is_raos():
    test, at = fitted("outAct").score_test("egoX(v)"), maximum(["egoX(v)"])
    slope, information = derivatives(at)
    step = np.linalg.solve(information, slope)
    assert test.statistic == pytest.approx(slope @ step, rel=0.12)
    assert test.table["one_step"][0] == pytest.approx(step[1], rel=0.12)


def test_the_time_test_is_raos(large):
    slope, information = derivatives(np.r_[maximum(), 0.0])
    exact = slope @ np.linalg.solve(information, slope)
    assert large.time_test("egoX(v)").statistic ** 0.5 == pytest.approx(exact**0.5, abs=0.12)
