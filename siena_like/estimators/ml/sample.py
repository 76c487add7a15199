"""What paths that are drawn given the waves say about the likelihood.

Its slope is the mean of their scores (Fisher), and its information is their mean information less
the covariance of their scores (Louis).
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.moments.newton import distance
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.saom.model import ActorModel
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.chains.mixing import autocorrelation_times
from siena_like.simulation.chains.runner import CHAINS, Sweeps

FIRST_WARMING = 20  # sweeps
_SKEWED = 1.5


class PathModel(ActorModel):
    """The statistics are the scores of a path, whose mean is 0 at the estimate."""

    if_weak = "Raise n_simulations."

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        self.targets = np.zeros(process.local.shape)


class Paths(Moments):
    """`deviation` is the slope of the log-likelihood and `derivative` the observed information.

    `information` is what whole paths would give, and `covariance` the part that the waves miss.
    """

    def __init__(
        self, model: PathModel, free: NDArray[np.int64], theta: Floats, sweeps: Sweeps
    ) -> None:
        super().__init__(model, free, theta, sweeps.batch)
        self.sweeps = sweeps
        self.information = self._sum_blocks(sweeps.information)
        self.derivative = self.information - self.covariance
        self.by_period = sweeps.information - self._score_covariances

    @cached_property
    def score_variances(self) -> Floats:
        return np.asarray(np.einsum("pkk->k", self.sweeps.information))

    @cached_property
    def times(self) -> Floats:
        """The autocorrelation time of each score, and last of the least determined combination."""
        weakest = self.deviations @ shares_observed(self.derivative, self.information)[1][:, :1]
        return autocorrelation_times(np.c_[self.deviations, weakest], CHAINS)

    @property
    def slowest(self) -> float:
        return float(self.times.max(initial=1.0))

    @property
    def warming(self) -> int:
        """The sweeps in which a chain forgets a small step of the parameters."""
        return math.ceil(2 * self.slowest)

    @property
    def share_error(self) -> float:
        """The Monte Carlo error of a share of the information that is near 0."""
        return math.sqrt(2 * self.slowest / self.n_derivative)

    def pool_information(self, runs: list[Paths], within: float) -> None:
        """Average the observed information over those of `runs` that are near. This is one."""
        self.derivative = self.information - self.covariance
        near = [run for run in runs if distance(self, run, self.theta) < within]
        sizes = [run.n for run in near]
        observed = [run.information - run.covariance for run in near]
        self.derivative, self.n_derivative = np.average(observed, 0, sizes), sum(sizes)
        for derived in ("inverse_derivative", "error_of_standard_errors"):
            vars(self).pop(derived, None)

    def newton_step(self) -> Floats:
        """Uphill, also where the likelihood is not concave or the sample makes it seem flat."""
        shares, axes = shares_observed(self.derivative, self.information)
        least = min(0.5, self.share_error * math.sqrt(len(self.free)) / 2)
        return np.asarray(axes @ (self.deviation @ axes / np.maximum(np.abs(shares), least)))

    def flat_direction(self) -> Floats | None:
        """A direction in which the likelihood is not shown to fall."""
        shares, axes = shares_observed(self.derivative, self.information)
        return axes[:, 0] if len(shares) and shares[0] < 2 * self.share_error else None

    def rare_direction(self) -> Floats | None:
        """A step of one standard error away from a configuration that few of the paths have."""
        white = np.einsum("sk,ck->sc", self.deviations - self.deviation, self.damped_whitening)
        towards = np.einsum("sc,s->c", white, (white**2).sum(axis=1))
        along = np.einsum("sc,c->s", white, towards)
        if not (along**3).mean() > _SKEWED * along.std() ** 3:
            return None
        direction = -towards @ self.damped_whitening
        return np.asarray(direction / math.sqrt(direction @ self.derivative @ direction))

    @cached_property
    def error_of_standard_errors(self) -> Floats:
        inverse, total = self.inverse_derivative, np.zeros((self.n, len(self.free)))
        wide = np.zeros((len(self.free), len(self.model.names)))
        wide[:, self.free] = inverse
        for p, local in enumerate(self.model.local):
            total += np.einsum("sl,kl->sk", self._scores[:, p], wide[:, local]) ** 2
        variance = total.var(axis=0) * autocorrelation_times(total, CHAINS) / self.n_derivative
        return np.asarray(np.sqrt(variance) / (2 * np.abs(np.diagonal(inverse))))

    def errors(self, units: Floats) -> tuple[Floats, Floats]:
        own, inverse = units[self.free], self.inverse_derivative
        if not (shares_observed(self.derivative, self.information)[0] > 0).all():
            inverse = np.full_like(inverse, np.nan)
        covariance, mc_error = np.zeros((len(units), len(units))), np.zeros(len(units))
        covariance[np.ix_(self.free, self.free)] = (inverse + inverse.T) / 2 * np.outer(own, own)
        steps = np.einsum("sl,kl->sk", self.deviations, inverse)
        noise = steps.var(axis=0) * autocorrelation_times(steps, CHAINS) / self.n
        mc_error[self.free] = own * np.sqrt(steps.mean(axis=0) ** 2 + noise)
        return covariance, mc_error


def shares_observed(observed: Floats, whole: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of one information relative to another, rising, and their axes as columns.

    Each axis has length 1 by `whole`. Directions in which that is 0 are left out.
    """
    scale = np.sqrt(np.diagonal(whole).clip(min=0.0)) + 1e-100
    sizes, axes = np.linalg.eigh(whole / scale / scale[:, None])
    kept = sizes > 1e-10
    axes = axes[:, kept] / np.sqrt(sizes[kept]) / scale[:, None]
    shares, turn = np.linalg.eigh(axes.T @ observed @ axes)
    return shares, axes @ turn
