"""The Newton step towards the solution, from all the batches that were simulated near it."""

import math
from dataclasses import dataclass

import numpy as np

from siena_like.estimators.moments.sample import Moments, inverse_root
from siena_like.numerics import Floats

# The share of a Newton step that is taken to be its error.
NONLINEARITY = 0.15
# Distances between batches are in standard deviations of the statistics. A batch at the first
# distance counts half for the derivative, and one beyond the second not at all.
_HALF_WEIGHT, _FORGOTTEN = 2.0, 8.0


@dataclass(frozen=True)
class Step:
    """`gap` is how far off the statistics are; `error` what their t-ratios will err by after it.

    `noise` is the variance that one simulation leaves in a t-ratio.
    """

    change: Floats
    gap: float
    error: float
    noise: float


def distance(batch: Moments, other: Moments, theta: Floats) -> float:
    """How far `other` is from `theta`, by the derivative of `batch`."""
    shift = (theta - other.theta)[batch.free]
    return float(np.linalg.norm(batch.damped_whitening @ (batch.derivative @ shift)))


def nearby(batches: list[Moments], current: Moments) -> list[Moments]:
    """Those that still say something about `current`, which replaces its own earlier part."""
    others = [batch for batch in batches if batch.theta is not current.theta]
    return [*(m for m in others if distance(current, m, current.theta) < _FORGOTTEN), current]


def newton_step(batches: list[Moments]) -> Step:
    """The step from the last of `batches`."""
    current = batches[-1]
    size = len(current.free)
    counts = np.array([batch.n for batch in batches])
    apart = np.array([distance(current, batch, current.theta) for batch in batches])
    relevant = counts / (1 + (apart / _HALF_WEIGHT) ** 4)
    best = batches[int(relevant.argmax())]
    derivative = np.average([batch.derivative for batch in batches], axis=0, weights=relevant)
    noise = _noise(best)
    bias = NONLINEARITY**2 / size + 1 / relevant.sum()
    weights = 1 / (noise / counts + bias * apart**2)
    forecasts = [
        batch.adjusted_deviation + derivative @ (current.theta - batch.theta)[current.free]
        for batch in batches
    ]
    deviation = best.damped_whitening @ np.average(forecasts, axis=0, weights=weights)
    # In these units the singular values are correlations between statistics and scores. Those that
    # are small beside their own noise are damped.
    scale = np.sqrt(np.diagonal(best.information)) + 1e-100
    unscale = inverse_root(best.information, scale, 0.1 / best.n).T
    left, correlations, right = np.linalg.svd(best.damped_whitening @ derivative @ unscale)
    gains = correlations / (correlations**2 + 1 / relevant.sum())
    change = -unscale @ (right.T @ (gains * (left.T @ deviation)))
    # A statistic that does not vary has no slope to follow, but its direction is known.
    stuck = current.constant & (np.abs(current.deviation) > 1e-9)
    change[stuck] = -np.sign(current.deviation[stuck]) * np.minimum(1.0, 3.0 / scale[stuck])
    gap = float(np.linalg.norm(deviation))
    return Step(change, gap, math.sqrt(1 / weights.sum() + bias * gap**2), noise)


def _noise(batch: Moments) -> float:
    varying = ~batch.constant
    shares = np.diagonal(batch.adjusted_covariance)[varying] / batch.spread[varying] ** 2
    return float(np.clip(batch.n * shares.mean(), 0.05, 1.0)) if len(shares) else 1.0
