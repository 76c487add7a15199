"""The binomial likelihood of a table."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from siena_like.estimators.logit.layout import Regressors
from siena_like.numerics import Floats


def probabilities(predictor: Floats) -> Floats:
    small = np.exp(-np.abs(predictor))
    return np.where(predictor > 0, 1.0, small) / (1 + small)


def expand(matrices: Iterable[Regressors], coefficients: Floats) -> tuple[float, Floats, Floats]:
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


def survey(matrices: Iterable[Regressors], levels: list[bool]) -> Survey:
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
