"""Finds statistics with a heavy tail, whose covariance a few exploding simulations decide.

The estimated error of a standard error is no guide then: it is smallest in the samples that missed
the tail. The kurtosis is still high in those, and also where one simulation dominates.
"""

import numpy as np

from siena_like.estimators.moments.diagnosis import names_of
from siena_like.estimators.moments.sample import Moments
from siena_like.numerics import Floats

# A normal statistic has a kurtosis of 3, and a count of triplets up to about 10.
_SUSPECT, _HEAVY = 12.0, 20.0


def may_explode(batches: list[Moments]) -> bool:
    """Whether more simulations are needed, however precise the standard errors look."""
    return bool((_kurtosis(batches) > _SUSPECT).any())


def exploding(batches: list[Moments]) -> str | None:
    """The warning for heavy tails. The first batch is at the estimate, the others next to it."""
    if batches[0].weights is not None:  # a combination has no name or size that users know
        batches = [Moments(m.model, m.free, m.theta, m.batch) for m in batches]
    own, kurtosis = batches[0], _kurtosis(batches)
    if not (kurtosis > _HEAVY).any():
        return None
    k = int(kurtosis.argmax())
    deviations = np.concatenate([batch.deviations[:, k] for batch in batches])
    extreme, observed = int(np.abs(deviations).argmax()), own.total(own.model.targets)[k]
    message = (
        f"Exploding simulations give the statistic of {names_of(own, kurtosis == kurtosis[k])} a "
        f"heavy tail (kurtosis {kurtosis[k]:.0f}): one of {len(deviations):,} reached "
        f"{observed + deviations[extreme]:.6g}, where the data have {observed:.6g}."
    )
    rest = Moments(own.model, own.free, own.theta, own.batch[np.arange(own.n) != extreme])
    factor = _standard_error(rest, k) / _standard_error(own, k)
    if abs(factor - 1) > 0.1:
        message += f" Without it that term's standard error would be {factor:.2g} times as large."
    return (
        f"{message} The standard errors depend on how many simulations explode, and may be far too "
        "small or too large. Compare several seeds at a larger n_simulations, or replace the term "
        "by one that levels off."
    )


def _kurtosis(batches: list[Moments]) -> Floats:
    """Of each free statistic; 0 for a constant one."""
    squares = np.vstack([(batch.deviations - batch.deviation) ** 2 for batch in batches])
    variances = np.where(batches[0].constant, np.inf, squares.mean(axis=0))
    return np.asarray(((squares / variances) ** 2).mean(axis=0))


def _standard_error(moments: Moments, k: int) -> float:
    slope = moments.inverse_derivative[k]
    return float(np.sqrt(slope @ moments.covariance @ slope))
