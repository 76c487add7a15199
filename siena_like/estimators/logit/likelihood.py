"""The binomial likelihood of a table, and Newton's method on it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from siena_like.estimators.logit.layout import Matrix
from siena_like.numerics import Floats

_MAX_ITERATIONS = 100
_LONGEST_STEP = 5.0  # in log-odds, at a typical value of a column
_FLAT = 1e-6  # a gain in log-likelihood too small to matter


def probabilities(predictor: Floats) -> Floats:
    small = np.exp(-np.abs(predictor))
    return np.where(predictor > 0, 1.0, small) / (1 + small)


def expand(matrices: Iterable[Matrix], coefficients: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood of the dyads, with its gradient and Hessian."""
    size = len(coefficients)
    value, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
    for matrix in matrices:
        predictor = matrix.predictor(coefficients)
        # In terms of the less likely outcome, so that nothing cancels where it is very rare.
        likely, distance = predictor > 0, np.abs(predictor)
        odds = np.exp(-distance)
        rare = odds / (1 + odds)
        surprises = np.where(likely, matrix.trials - matrix.successes, matrix.successes)
        value -= surprises @ distance + matrix.trials @ np.log1p(odds)
        expected = matrix.trials * rare
        residuals = np.where(likely, expected - surprises, surprises - expected)
        weights = expected * (1 - rare)
        columns, weighted = matrix.columns, matrix.dense * weights
        gradient[columns] += matrix.dense @ residuals
        information[np.ix_(columns, columns)] += weighted @ matrix.dense.T
        if (indicators := matrix.indicators) is not None:
            random = slice(size - indicators.shape[1], size)
            cross = indicators.T @ weighted.T
            gradient[random] += indicators.T @ residuals
            information[random, columns] += cross
            information[columns, random] += cross.T
            own = indicators.T @ indicators.multiply(weights[:, None])
            information[random, random] += own.toarray()
    return float(value), gradient, -information


@dataclass(frozen=True)
class Survey:
    """What one pass over a table shows before any fitting.

    `gram` is X'X without weights, `scales` the root mean square of each column where it is not
    zero, and `start` coefficients that fit the share of ties by period and starting state.
    """

    n_rows: int
    gram: Floats
    scales: Floats
    start: Floats


def survey(matrices: Iterable[Matrix], levels: list[bool]) -> Survey:
    """`levels` marks the columns that depend only on the period and the starting state."""
    size, is_level = len(levels), np.array(levels, bool)
    gram, used, n_rows = np.zeros((size, size)), np.zeros(size), 0
    strata: dict[bytes, Floats] = {}
    for matrix in matrices:
        columns, dense = matrix.columns, matrix.dense
        gram[np.ix_(columns, columns)] += dense @ dense.T
        used[columns] += np.count_nonzero(dense, axis=1)
        n_rows += dense.shape[1]
        own = dense[is_level[columns]]
        like_first = (own == own[:, :1]).all(axis=0)
        for rows in (like_first, ~like_first):
            if rows.any():
                key = np.zeros(size)
                key[columns[is_level[columns]]] = own[:, rows.argmax()]
                trials = matrix.trials * rows
                sums = np.array([matrix.successes @ rows, trials.sum(), matrix.offset @ trials])
                strata[key.tobytes()] = strata.get(key.tobytes(), 0) + sums
    start = np.zeros(size)
    if strata and size and np.isfinite(gram).all():
        successes, trials, offsets = np.array(list(strata.values())).T
        log_odds = np.log((successes + 0.5) / (trials - successes + 0.5)) - offsets / trials
        keys = np.array([np.frombuffer(key) for key in strata])
        start = np.linalg.lstsq(keys, log_odds, rcond=None)[0]
    scales = np.sqrt(np.diag(gram) / np.maximum(used, 1))
    return Survey(n_rows, gram, np.where(scales > 0, scales, 1.0), start)


@dataclass(frozen=True)
class Optimum:
    """Where a search ended. `runaway` is the direction in which the likelihood rises for ever."""

    coefficients: Floats
    loglik: float
    information: Floats
    converged: bool
    runaway: Floats | None = None


def maximise(
    matrices: Iterable[Matrix],
    start: Floats,
    scales: Floats,
    ridge: float = 0.0,
    tolerance: float = 1e-8,
) -> Optimum:
    """Newton's method with step halving, until a step moves the log-odds by under `tolerance`.

    Under separation the steps stay long while their gains vanish, and so name the terms at fault.
    """
    penalty = ridge * scales**2
    at, flat_steps, step = start, 0, np.zeros(len(start))
    value, gradient, hessian = expand(matrices, at)
    for _ in range(_MAX_ITERATIONS):
        slope = gradient - penalty * at
        step = _solve(np.diag(penalty) - hessian, slope, scales)
        length, gain = np.abs(step * scales).max(initial=0.0), float(slope @ step) / 2
        if length < tolerance or (gain < 1e-14 and length < 1e-3):
            return Optimum(at + step, value + gain, -hessian, True)
        flat_steps = flat_steps + 1 if gain < _FLAT and length > 1e-3 else 0
        if flat_steps == 3:
            return Optimum(at, value, -hessian, False, step)
        floor = value - penalty @ at**2 / 2 - 1e-12 * abs(value)
        for halvings in range(40):
            trial = at + step * min(1.0, _LONGEST_STEP / length) / 2**halvings
            expansion = expand(matrices, trial)
            if expansion[0] - penalty @ trial**2 / 2 >= floor:
                at, (value, gradient, hessian) = trial, expansion
                break
        else:
            break
    # Steps of the longest length never end only if the coefficients have run away.
    ran_away = np.abs(at * scales).max(initial=0.0) > 100
    return Optimum(at, value, -hessian, False, step if ran_away else None)


def _solve(information: Floats, slope: Floats, scales: Floats) -> Floats:
    """The Newton step. A trace of a ridge keeps it finite where the likelihood is flat."""
    diagonal = np.diag(information) + 1e-30 * scales**2
    norms = np.sqrt(diagonal)
    scaled = information / np.outer(norms, norms)
    np.fill_diagonal(scaled, 1 + 1e-14)
    return np.linalg.solve(scaled, slope / norms) / norms


def invert(information: Floats) -> Floats:
    norms = np.outer(*[np.sqrt(np.diag(information))] * 2)
    return np.linalg.inv(information / norms) / norms
