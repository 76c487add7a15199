"""The compiled matrix exponential against scipy's, and its derivatives against differences."""

from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import expm

from siena_like.estimators.ctmc.exponential import transition_derivatives, transition_rows


def case(n_states, adjacent, level, spread=1.0):
    random = np.random.default_rng(n_states)
    pairs = permutations(range(n_states), 2)
    moves = np.array([(i, j) for i, j in pairs if not adjacent or abs(i - j) == 1])
    starts = np.arange(12) % n_states
    log_rates = level + spread * random.normal(size=(12, len(moves)))
    return log_rates, starts, moves, random.integers(0, 4, (12, n_states)).astype(float)


@pytest.mark.parametrize("level", [-6, 0, 2, 7])
@pytest.mark.parametrize(("n_states", "adjacent"), [(2, False), (3, False), (5, True), (7, False)])
def test_rows_equal_scipy(n_states, adjacent, level):
    log_rates, starts, moves, _ = case(n_states, adjacent, level)
    rows = transition_rows(log_rates, starts, moves, n_states)
    for row, logs, start in zip(rows, log_rates, starts, strict=True):
        rates = np.zeros((n_states, n_states))
        rates[tuple(moves.T)] = np.exp(logs)
        assert row == pytest.approx(expm(rates - np.diag(rates.sum(axis=1)))[start], abs=1e-10)


@pytest.mark.parametrize(("level", "spread"), [(-8, 1), (0, 1), (2, 1), (2, 5), (20, 8), (100, 1)])
@pytest.mark.parametrize(("n_states", "adjacent"), [(2, False), (3, False), (5, True)])
def test_derivatives_equal_differences(n_states, adjacent, level, spread):
    log_rates, starts, moves, counts = case(n_states, adjacent, level, spread)
    rows, slopes, second = transition_derivatives(log_rates, starts, moves, counts)
    for t, nudge in enumerate(1e-4 * np.eye(len(moves))):
        above = transition_derivatives(log_rates + nudge, starts, moves, counts)
        below = transition_derivatives(log_rates - nudge, starts, moves, counts)
        assert slopes[:, t] / rows == pytest.approx((above[0] - below[0]) / 2e-4 / rows, abs=1e-6)
        change = np.einsum("gtj,gj->gt", (above[1] - below[1]) / 2e-4, counts / rows)
        assert second[:, t] == pytest.approx(change, abs=1e-5)


def test_tiny_probabilities_keep_their_digits():
    moves = np.array([(0, 1), (1, 2), (2, 3), (3, 4)])
    row = transition_rows(np.full((1, 4), np.log(1e-9)), np.array([0]), moves, 5)[0]
    assert row / [1, 1e-9, 1e-18 / 2, 1e-27 / 6, 1e-36 / 24] == pytest.approx(1, rel=1e-8)
