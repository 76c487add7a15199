"""Newton's method for a likelihood that need not be concave or have its maximum at finite rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import EstimationError
from siena_like.estimators.ctmc.likelihood import Likelihood, Point
from siena_like.numerics import Floats

_MAX_ITERATIONS = 300
_GAIN = 1e-10  # in log-likelihood: less than this left to gain is convergence
_LONGEST_STEP = 4.0  # in any one log rate
_FLAT = 1e-6  # information about a unit change of a log rate


@dataclass(frozen=True)
class Maximum:
    """`drift` is 0 for a determined parameter; else -1 or 1 for the way it ran off, or NaN."""

    parameters: Floats
    covariance: Floats
    loglik: float
    settled: bool
    drift: Floats


def maximise(
    likelihood: Likelihood, start: Floats, free: NDArray[np.bool_], gram: Floats
) -> Maximum:
    """Maximise over the free parameters. `gram`, of the design, must be regular over those."""
    # In these coordinates the design is orthonormal, so that no covariate's unit matters.
    scale = np.sqrt(np.diag(gram)[free])
    factor = np.linalg.cholesky(gram[np.ix_(free, free)] / np.outer(scale, scale))
    axes = np.zeros((len(start), len(scale)))
    axes[free] = np.linalg.inv(factor).T / scale[:, None]

    parameters, point = start, likelihood(start)
    if not np.isfinite(point.value):
        raise EstimationError(
            "With the values given in fix(...), the observed changes have no probability. "
            "Fix the terms nearer zero, or rescale their covariates."
        )
    settled = False
    for _ in range(_MAX_ITERATIONS):
        step, gain = _step(likelihood, point, axes)
        settled = gain < _GAIN
        rounding = 1e-14 * abs(point.value)
        for halvings in range(1 if settled else 25):
            moved = parameters + step / 2**halvings
            trial = likelihood(moved)
            if trial.value >= point.value - rounding:
                break
        else:
            settled = gain < 1e-6
            break
        parameters, point = moved, trial
        if settled:
            break
    return _conclude(likelihood, point, parameters, start, axes, gram, settled)


def _step(likelihood: Likelihood, point: Point, axes: Floats) -> tuple[Floats, float]:
    """A step of bounded reach, and the gain it promises.

    It is Newton's where the likelihood is concave, and Fisher's scoring elsewhere.
    """
    sizes, directions = np.linalg.eigh(axes.T @ point.observed @ axes)
    if sizes[0] < -_FLAT:
        sizes, directions = np.linalg.eigh(axes.T @ point.expected @ axes)
    directions = axes @ directions
    slopes = point.gradient @ directions
    # Damping shortens the flat directions, and leaves the well-determined ones their full step.
    damping = 1e-12 + 1e-15 * abs(sizes[-1])
    while True:
        lengths = slopes / (np.abs(sizes) + damping)
        if np.linalg.norm(lengths) < _LONGEST_STEP:
            step = directions @ lengths
            if likelihood.reach(step) <= _LONGEST_STEP:
                return step, float(slopes @ lengths)
        damping *= 3


def _conclude(
    likelihood: Likelihood,
    point: Point,
    parameters: Floats,
    start: Floats,
    axes: Floats,
    gram: Floats,
    settled: bool,
) -> Maximum:
    sizes, rotation = np.linalg.eigh(axes.T @ point.observed @ axes)
    directions = axes @ rotation
    reaches = np.array([likelihood.reach(direction) for direction in directions.T])
    flat = sizes < _FLAT * reaches**2
    covariance = (directions[:, ~flat] / sizes[~flat]) @ directions[:, ~flat].T

    scale = np.sqrt(np.diag(gram))
    span = np.linalg.qr(scale[:, None] * directions[:, flat])[0]
    lost = np.linalg.norm(span, axis=1) > 1e-3
    travel = span @ (span.T @ (scale * (parameters - start)))
    alone = np.array([likelihood.reach(unit) for unit in np.eye(len(start))[lost]])
    drift = np.zeros(len(start))
    drift[lost] = np.where(
        np.abs(travel / scale)[lost] * alone > 0.5, np.sign(travel[lost]), np.nan
    )
    unknown = lost | ~axes.any(axis=1)
    covariance[unknown] = covariance[:, unknown] = np.nan
    settled = settled and sizes[0] > -1e-4  # else a saddle
    return Maximum(parameters, covariance, point.value, bool(settled), drift)
