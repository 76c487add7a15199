"""The exact log-likelihood of grouped dyads, whose log rates are linear in the parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from siena_like.estimators.ctmc.exponential import (
    LOG_RATE_LIMIT,
    Indices,
    transition_derivatives,
)
from siena_like.numerics import Floats

_CHUNK_NUMBERS = 1 << 18


@dataclass(frozen=True)
class Groups:
    """One period's dyads, grouped by start state and covariates.

    `values[g]` are the covariates, with a constant 1 last, and `counts[g, j]` is the number of
    dyads that end in state j after a time `span`.
    """

    values: Floats
    starts: Indices
    counts: Floats
    span: float

    def by_start(self, table: Floats) -> Floats:
        """Sum a table with a row for each group over the groups that start in each state."""
        return np.eye(self.counts.shape[1])[self.starts].T @ table


class Point(NamedTuple):
    """The log-likelihood with its gradient, and the observed and expected information."""

    value: float
    gradient: Floats
    observed: Floats
    expected: Floats


class Likelihood:
    """In period k, transition t has log rate `values @ maps[k][:, t] @ parameters`."""

    def __init__(self, periods: Sequence[Groups], maps: Sequence[Floats], moves: Indices) -> None:
        self.periods, self.maps, self.moves = periods, maps, moves
        self.size = maps[0].shape[2]

    def __call__(self, parameters: Floats) -> Point:
        value, gradient = 0.0, np.zeros(self.size)
        observed, expected = np.zeros((2, self.size, self.size))
        for groups, rows, used, design in self._chunks():
            log_rates = design @ parameters[used] + np.log(groups.span)
            if not log_rates.max() < LOG_RATE_LIMIT:
                return Point(-np.inf, gradient, observed, expected)
            counts = groups.counts[rows]
            p, slopes, second = transition_derivatives(
                log_rates, groups.starts[rows], self.moves, counts
            )
            if (p[counts > 0] < 1e-150).any():
                return Point(-np.inf, gradient, observed, expected)
            p = np.maximum(p, 1e-150)
            value += float(np.vdot(counts, np.log(p)))
            scores = ((slopes / p[:, None]).transpose(0, 2, 1) @ design).reshape(p.size, -1)
            gradient[used] += counts.ravel() @ scores
            bends = design.reshape(-1, len(used)).T @ (second @ design).reshape(-1, len(used))
            fitted = p * counts.sum(axis=1, keepdims=True)
            block = np.ix_(used, used)
            observed[block] += (scores.T * counts.ravel()) @ scores - bends
            expected[block] += (scores.T * fitted.ravel()) @ scores
        usable = np.isfinite(observed).all() and np.isfinite(expected).all()
        return Point(value if usable else -np.inf, gradient, observed, expected)

    def log_rates(self, period: int, parameters: Floats) -> Floats:
        """The log rates [group, transition], per unit of time."""
        return self.periods[period].values @ (self.maps[period] @ parameters)

    def reach(self, step: Floats) -> float:
        """The most that a step in the parameters changes any log rate."""
        changes = (self.log_rates(k, step) for k in range(len(self.periods)))
        return max(float(np.abs(change).max(initial=0)) for change in changes)

    def gram(self) -> Floats:
        """The mean cross-products of the design over groups and transitions."""
        total = np.zeros((self.size, self.size))
        for _, _, used, design in self._chunks():
            flat = design.reshape(-1, len(used))
            total[np.ix_(used, used)] += flat.T @ flat
        return total / (len(self.moves) * sum(len(groups.starts) for groups in self.periods))

    def _chunks(self) -> Iterator[tuple[Groups, slice, Indices, Floats]]:
        """Runs of groups, with the parameters of their period and the design [group, t, those]."""
        n_moves = len(self.moves)
        for groups, linear in zip(self.periods, self.maps, strict=True):
            used = np.flatnonzero(linear.any(axis=(0, 1)))
            flat = linear[:, :, used].reshape(len(linear), -1)
            length = max(1, _CHUNK_NUMBERS // (n_moves * max(n_moves, len(used))))
            for first in range(0, len(groups.starts), length):
                rows = slice(first, first + length)
                design = (groups.values[rows] @ flat).reshape(-1, n_moves, len(used))
                yield groups, rows, used, design
