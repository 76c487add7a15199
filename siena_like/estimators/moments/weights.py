"""The generalised method of moments: more statistics than parameters.

The statistics are combined into one for each parameter, by the weights D' S^-1 of their derivative
D and covariance S, which give the smallest standard errors. The solver then goes on as ever.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siena_like.estimators.equations import Equations, independent
from siena_like.estimators.moments.newton import distance
from siena_like.estimators.moments.sample import Moments, inverse_root
from siena_like.messages import listed
from siena_like.numerics import Floats

# Noise in the weights may move an estimate by this many standard errors, or else they rest on
# this many simulations.
_TOLERATED_SHIFT, _MOST_SIMULATIONS = 0.08, 6000
MOST_WORK = 2 * _MOST_SIMULATIONS
_FEWEST_FOR_A_STATISTIC = 12
# A batch this many standard deviations away counts half.
_HALF_WEIGHT = 1.0


@dataclass(frozen=True)
class Pool:
    """All statistics at the last of some batches, with what the others add. It is worth `n`.

    Covariances are taken within periods, which leaves the share `noise` of their sampling variance.
    """

    equations: Equations
    information: Floats
    n: float
    noise: float

    @classmethod
    def of(cls, batches: Sequence[Moments]) -> "Pool":
        last = batches[-1]
        apart = np.array([distance(last, batch, last.theta) for batch in batches])
        counts = np.array([batch.n for batch in batches]) / (1 + (apart / _HALF_WEIGHT) ** 4)

        def mean(parts: list[Floats]) -> Floats:
            return np.asarray(np.average(parts, axis=0, weights=counts))

        derivative = mean([batch.wide.derivative for batch in batches])
        forecasts = [
            batch.wide_adjusted + derivative @ (last.theta - batch.theta)[last.free]
            for batch in batches
        ]
        covariance = mean([batch.wide.covariance for batch in batches])
        equations = Equations(mean(forecasts), covariance, derivative)
        information, steps = mean([m.information for m in batches]), last.batch.steps.sum(axis=0)
        return cls(equations, information, counts.sum(), (steps**2).sum() / steps.sum() ** 2)

    @property
    def fewest(self) -> int:
        """The simulations without which weights would be mostly noise."""
        return _FEWEST_FOR_A_STATISTIC * len(self.equations.deviation)

    def dependent(self) -> list[int]:
        """The statistics that are constant, or follow from those before them."""
        every = list(range(len(self.equations.deviation)))
        return sorted(set(every) - set(independent(self.equations.covariance, [], every)))


@dataclass(frozen=True)
class Weighting:
    """`residual` is what no parameters can take away from the deviations of all statistics.

    `shift` is the error that noise in the `weights` gives each parameter, in its standard errors.
    """

    weights: Floats
    residual: Floats
    residual_spread: Floats
    chi_square: float
    shift: Floats
    n: float

    @classmethod
    def of(cls, pool: Pool) -> "Weighting":
        own = pool.equations
        whitening = inverse_root(own.covariance, np.sqrt(np.diagonal(own.covariance)))
        slopes = whitening @ own.derivative
        units = np.linalg.norm(slopes, axis=0) + 1e-100
        inverse = np.linalg.pinv(slopes / units) / units[:, None]
        variance = inverse @ inverse.T
        residual = own.deviation - own.derivative @ inverse @ whitening @ own.deviation
        left = np.diagonal(own.covariance - own.derivative @ variance @ own.derivative.T)
        chi_square = float(np.sum((whitening @ residual) ** 2))
        # The weights err as a covariance of the scores with the residual direction does.
        errors = np.diagonal(variance @ pool.information @ variance) / np.diagonal(variance)
        shift = np.sqrt(errors * chi_square * pool.noise / pool.n)
        weights = (slopes / units).T @ whitening
        return cls(weights, residual, np.sqrt(left.clip(min=1e-300)), chi_square, shift, pool.n)

    @property
    def shortage(self) -> int:
        """How many more simulations the weights need."""
        wanted = self.n * (self.shift.max(initial=0.0) / _TOLERATED_SHIFT) ** 2
        return max(0, math.floor(min(wanted, _MOST_SIMULATIONS) - self.n))


def redundant(names: Sequence[str]) -> str:
    return (
        f"{listed(names)} adds nothing: in the simulations this statistic is constant, or follows "
        "from the others. Remove it."
    )
