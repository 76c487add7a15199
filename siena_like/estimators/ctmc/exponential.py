"""Rows of exp(Q), with exact first and second derivatives in the log rates.

With any L at least the largest exit rate, M = I + Q / L is a transition matrix and exp(Q) is the
Poisson(L) mixture of its powers (uniformisation). No term is negative, so small probabilities keep
their digits. A large L is halved first, and the result squared as often. First derivatives are
carried forward; second derivatives, needed only in one weighted sum, come from a backward pass.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.native import jit
from siena_like.numerics import Floats

Indices = NDArray[np.intp]

LOG_RATE_LIMIT = 150.0
_LONGEST_SERIES = 32.0  # the largest L that is summed directly
_SQUARED_SERIES = 2.0  # and what a larger one is halved to
_MAX_TERMS = 128
_MAX_SQUARINGS = 230


def transition_rows(log_rates: Floats, starts: Indices, moves: Indices, n_states: int) -> Floats:
    """Row `starts[g]` of exp(Q) for each g, where `log_rates[g, t]` belongs to `moves[t]`."""
    return _evaluate(log_rates, starts, moves, np.zeros((len(starts), n_states)), 0)[0]


def transition_derivatives(
    log_rates: Floats, starts: Indices, moves: Indices, counts: Floats
) -> tuple[Floats, Floats, Floats]:
    """The rows p[g, j], their derivatives [g, t, j] in the log rates, and second derivatives.

    The last are [g, t, u], summed over j with weights counts[g, j] / p[g, j].
    """
    return _evaluate(log_rates, starts, moves, counts, len(moves))


def _evaluate(
    log_rates: Floats, starts: Indices, moves: Indices, counts: Floats, n_slopes: int
) -> tuple[Floats, Floats, Floats]:
    n_groups, n_states = counts.shape
    rates = np.exp(np.clip(log_rates, -LOG_RATE_LIMIT, LOG_RATE_LIMIT), order="C")
    rows = np.empty((n_groups, n_states))
    slopes = np.empty((n_groups, n_slopes, n_states))
    second = np.zeros((n_groups, n_slopes, n_slopes))
    starts, moves = np.array(starts, np.intp), np.array(moves, np.intp, order="C")
    _exponentials(rates, starts, moves, np.array(counts, float, order="C"), rows, slopes, second)
    return rows, slopes, second


@jit
def _exponentials(
    rates: Floats,
    starts: Indices,
    moves: Indices,
    counts: Floats,
    rows: Floats,
    slopes: Floats,
    second: Floats,
) -> None:
    n_states, n_slopes = rows.shape[1], slopes.shape[1]
    # In these arrays, layer 0 holds a value and layer 1 + t its derivative in log rate t.
    powers = np.empty((n_states, _MAX_TERMS, 1 + n_slopes, n_states))
    squares = np.empty((_MAX_SQUARINGS, n_states, 1 + n_slopes, n_states))
    adjoint = np.empty((2, n_states, n_states))
    poisson = np.empty(_MAX_TERMS)
    jumps, stays = np.empty(len(moves)), np.empty(n_states)
    for g in range(len(rates)):
        total = _uniformise(rates[g], moves, jumps, stays)
        n_squarings = 0
        if total > _LONGEST_SERIES:
            while total > _SQUARED_SERIES:
                total /= 2
                n_squarings += 1
        n_terms = _poisson(total, n_states, poisson)
        start = starts[g]
        first, stop = (0, n_states) if n_squarings else (start, start + 1)
        for i in range(first, stop):
            _series(i, moves, jumps, stays, poisson, n_terms, powers[i], squares[0, i])
        for level in range(n_squarings):
            _square(squares[level], squares[level + 1])
        for j in range(n_states):
            rows[g, j] = squares[n_squarings, start, 0, j]
            for t in range(n_slopes):
                slopes[g, t, j] = squares[n_squarings, start, 1 + t, j]
        if n_slopes == 0:
            continue
        for j in range(n_states):
            for i in range(n_states):
                adjoint[0, i, j] = 0.0
            adjoint[0, start, j] = counts[g, j] / max(rows[g, j], 1e-150)
        for level in range(n_squarings - 1, -1, -1):
            _square_back(squares[level], adjoint[0], adjoint[1], second[g])
        for i in range(first, stop):
            _series_back(
                adjoint[0, i],
                moves,
                jumps,
                stays,
                poisson,
                n_terms,
                powers[i],
                adjoint[1],
                second[g],
            )
        for t in range(n_slopes):
            for u in range(t + 1):
                second[g, t, u] = second[g, u, t] = second[g, t, u] + second[g, u, t]
            for j in range(n_states):
                second[g, t, t] += slopes[g, t, j] * counts[g, j] / max(rows[g, j], 1e-150)


@jit
def _uniformise(rates: Floats, moves: Indices, jumps: Floats, stays: Floats) -> float:
    """Fill in the entries of M, off its diagonal and on it, and return L."""
    total = 0.0
    for i in range(len(stays)):
        stays[i] = 0.0
    for t in range(len(moves)):
        stays[moves[t, 0]] += rates[t]
        total = max(total, stays[moves[t, 0]])
    for t in range(len(moves)):
        jumps[t] = rates[t] / total
    for i in range(len(stays)):
        stays[i] = 1 - stays[i] / total
    return total


@jit
def _poisson(mean: float, n_states: int, weights: Floats) -> int:
    """Poisson probabilities, until negligible beside that of the longest way between two states."""
    weights[0] = np.exp(-mean)
    floor = 1e-17 * min(1.0, mean) ** (n_states - 1)
    for k in range(1, len(weights)):
        weights[k] = weights[k - 1] * mean / k
        if k > mean and k > n_states and weights[k] <= floor:
            return k
    return len(weights)


@jit
def _series(
    start: int,
    moves: Indices,
    jumps: Floats,
    stays: Floats,
    poisson: Floats,
    n_terms: int,
    powers: Floats,
    total: Floats,
) -> None:
    """Row `start` of each power of M, and their mixture."""
    n_layers, n_states = total.shape
    for layer in range(n_layers):
        for j in range(n_states):
            powers[0, layer, j] = total[layer, j] = 0.0
    powers[0, 0, start], total[0, start] = 1.0, poisson[0]
    for k in range(1, n_terms):
        for layer in range(n_layers):
            for j in range(n_states):
                powers[k, layer, j] = powers[k - 1, layer, j] * stays[j]
        for t in range(len(moves)):
            i, j = moves[t, 0], moves[t, 1]
            for layer in range(n_layers):
                powers[k, layer, j] += powers[k - 1, layer, i] * jumps[t]
            if n_layers > 1:
                flow = powers[k - 1, 0, i] * jumps[t]
                powers[k, 1 + t, j] += flow
                powers[k, 1 + t, i] -= flow
        for layer in range(n_layers):
            for j in range(n_states):
                total[layer, j] += poisson[k] * powers[k, layer, j]


@jit
def _series_back(
    weights: Floats,
    moves: Indices,
    jumps: Floats,
    stays: Floats,
    poisson: Floats,
    n_terms: int,
    powers: Floats,
    work: Floats,
    second: Floats,
) -> None:
    """Add half the weighted second derivatives of one row's series; the transpose is the rest."""
    now = 0
    for j in range(len(weights)):
        work[now, j] = poisson[n_terms - 1] * weights[j]
    for k in range(n_terms - 2, 0, -1):
        for j in range(len(weights)):
            work[1 - now, j] = poisson[k] * weights[j] + stays[j] * work[now, j]
        for t in range(len(moves)):
            i, j = moves[t, 0], moves[t, 1]
            work[1 - now, i] += jumps[t] * work[now, j]
            gain = jumps[t] * (work[now, j] - work[now, i])
            for u in range(len(moves)):
                second[t, u] += gain * powers[k, 1 + u, i]
        now = 1 - now


@jit
def _square(matrix: Floats, result: Floats) -> None:
    n_states, n_layers = matrix.shape[:2]
    for i in range(n_states):
        largest = 0
        for j in range(n_states):
            for layer in range(n_layers):
                entry = 0.0
                for h in range(n_states):
                    entry += matrix[i, layer, h] * matrix[h, 0, j]
                    if layer:
                        entry += matrix[i, 0, h] * matrix[h, layer, j]
                result[i, layer, j] = entry
            if result[i, 0, j] > result[i, 0, largest]:
                largest = j
        # An error in a row's sum would double with each squaring: the largest entry absorbs it.
        for layer in range(n_layers):
            rest = 0.0 if layer else 1.0
            for j in range(n_states):
                if j != largest:
                    rest -= result[i, layer, j]
            result[i, layer, largest] = rest


@jit
def _square_back(matrix: Floats, weights: Floats, work: Floats, second: Floats) -> None:
    """Add one squaring's half of the second derivatives, and pass the weights down to its input."""
    n_states = len(matrix)
    for i in range(n_states):
        for h in range(n_states):
            for u in range(len(second)):
                gain = 0.0
                for j in range(n_states):
                    gain += weights[i, j] * matrix[h, 1 + u, j]
                for t in range(len(second)):
                    second[t, u] += matrix[i, 1 + t, h] * gain
            work[i, h] = 0.0
            for j in range(n_states):
                work[i, h] += weights[i, j] * matrix[h, 0, j] + matrix[j, 0, i] * weights[j, h]
    # Derivatives sum to zero along a row, so a row's constant is only a source of rounding error.
    for i in range(n_states):
        largest = 0
        for j in range(n_states):
            if matrix[i, 0, j] > matrix[i, 0, largest]:
                largest = j
        for j in range(n_states):
            weights[i, j] = work[i, j] - work[i, largest]
