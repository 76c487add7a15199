"""The score-type test of Schweinberger (2012) for any estimating equations.

With the score of a likelihood as the equations, it is Rao's score test.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from siena_like.estimators.estimate import Name
from siena_like.numerics import Floats
from siena_like.numerics.rank import dependencies

# A statistic is taken as a combination of others if less of its variance than this is its own.
_DEPENDENT = 1e-9


@dataclass(frozen=True)
class Equations:
    """Expected less observed statistics, their covariance, and their derivative with respect to
    the parameters (a row for each statistic). Each may have a leading axis of periods."""

    deviation: Floats
    covariance: Floats
    derivative: Floats

    @classmethod
    def of_simulations(cls, statistics: Floats, scores: Floats, targets: Floats) -> Equations:
        """By period, from arrays of simulations x periods x parameters."""
        mean = statistics.mean(axis=0)
        # Rounding of the mean must not give a variance to the statistics of an unchanged period.
        centred = ((statistics - mean) * (np.ptp(statistics, axis=0) > 0)).transpose(1, 2, 0)
        divisor = len(statistics) - 1
        return cls(
            mean - targets,
            centred @ centred.transpose(0, 2, 1) / divisor,
            centred @ scores.transpose(1, 0, 2) / divisor,
        )

    def combine(self, columns: list[int], weights: Floats | None = None) -> Equations:
        """Sum over independent periods. New parameter q is the old `columns[q]`, multiplied in
        each period by `weights[period, q]`."""
        size, square = len(columns), np.ix_(columns, columns)
        deviation, covariance, derivative = np.zeros(size), *np.zeros((2, size, size))
        for period in range(len(self.deviation)):
            weight = np.ones(size) if weights is None else weights[period]
            both = np.outer(weight, weight)
            deviation += weight * self.deviation[period, columns]
            covariance += both * self.covariance[period][square]
            derivative += both * self.derivative[period][square]
        return Equations(deviation, covariance, derivative)


class NamedEquations(NamedTuple):
    """A model's equations by period. `estimated` lists the parameters that have one."""

    by_period: Equations
    names: list[Name]
    estimated: list[int]
    notes: tuple[str, ...] = ()


class Score(NamedTuple):
    """`z` tests each parameter alone. `step` and `errors` cover the free, then the tested ones."""

    statistic: float
    z: Floats
    step: Floats
    errors: Floats


def score(moments: Equations, free: list[int], tested: list[int]) -> Score:
    """Test the parameters `tested`, when the equations of those in `free` have been solved."""
    both = free + tested
    unit = np.sqrt(np.diagonal(moments.covariance)[both])
    deviation = moments.deviation[both] / unit
    covariance = moments.covariance[np.ix_(both, both)] / np.outer(unit, unit)
    derivative = moments.derivative[np.ix_(both, both)] / np.outer(unit, unit)
    k = len(free)
    # What is left of the tested statistics once the free parameters have adjusted.
    explained = np.linalg.solve(derivative[:k, :k].T, derivative[k:, :k].T).T
    residual = np.hstack([-explained, np.eye(len(tested))])
    left, variance = residual @ deviation, residual @ covariance @ residual.T
    inverse = np.linalg.inv(derivative)
    return Score(
        statistic=float(left @ np.linalg.solve(variance, left)),
        z=-left / np.sqrt(np.diagonal(variance)),
        step=-inverse[:, k:] @ left / unit,
        errors=np.sqrt(np.diagonal(inverse @ covariance @ inverse.T)) / unit,
    )


def independent(covariance: Floats, given: list[int], candidates: list[int]) -> list[int]:
    """The candidates whose statistics vary apart from `given` and from earlier candidates."""
    order = given + candidates
    dependent = dependencies(covariance[np.ix_(order, order)], _DEPENDENT)
    return [index for k, index in enumerate(candidates, len(given)) if k not in dependent]
