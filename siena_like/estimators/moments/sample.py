"""What a batch of simulations says about the expected statistics and their derivatives."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.equations import Equations
from siena_like.estimators.moments.model import MomentModel
from siena_like.numerics import Floats
from siena_like.simulation.batches import Batch


class Moments:
    """Moments for the `free` parameters at `theta`.

    Periods are independent, so each covariance is summed over periods, which leaves out the noise
    of products between periods. The derivative of the expected statistics is their covariance with
    the scores.

    `wide` has the statistics of the free parameters and then the model's extra ones. All else is
    about one statistic for each free parameter: its own, or the combination that `weights` gives.
    """

    def __init__(
        self,
        model: MomentModel,
        free: NDArray[np.int64],
        theta: Floats,
        batch: Batch,
        weights: Floats | None = None,
    ) -> None:
        self.model, self.free, self.theta, self.batch = model, free, theta, batch
        self.n = self.n_derivative = len(batch)
        extras = len(model.names) + np.arange(len(model.extra_names))
        self._rows, self._size = np.r_[free, extras], len(model.names) + len(extras)
        self._places = np.hstack([model.local, np.tile(extras, (len(model.local), 1))])
        self._targets = np.hstack([model.targets, model.extra_targets])
        self._values = np.concatenate([batch.statistics, batch.extras], axis=2)
        self._mean, self._mean_scores = self._values.mean(axis=0), batch.scores.mean(axis=0)
        self._statistics = self._values - self._mean
        self._scores = batch.scores - self._mean_scores
        self._cross = self._covariances(self._statistics, self._scores)
        self._score_covariances = self._covariances(self._scores, self._scores)
        self.wide = Equations(
            self.total(self._mean - self._targets),
            self._sum_blocks(self._covariances(self._statistics, self._statistics)),
            self._sum_blocks(self._cross),
        )
        self.information = self._sum_blocks(self._score_covariances)
        self.weigh(weights)

    def weigh(self, weights: Floats | None) -> None:
        """Take these combinations of the statistics, a row for each; for None, the own ones."""
        for name in _WEIGHED:
            vars(self).pop(name, None)
        self.weights, self.n_derivative = weights, self.n
        self.deviation = self._combined(self.wide.deviation)
        self.covariance = self._combined(self._combined(self.wide.covariance).T).T
        self.derivative = self._combined(self.wide.derivative)
        self.spread = np.sqrt(np.diagonal(self.covariance))
        # Rounding leaves a constant statistic with a tiny variance.
        sizes = np.abs(self._combined(self.total(np.abs(self._mean))))
        self.constant = self.spread <= 1e-10 * (1 + sizes)

    def borrow_derivative(self, others: list[Moments]) -> None:
        """Pool the derivative with that of batches at nearly the same parameters."""
        batches = [self, *others]
        self.n_derivative = sum(batch.n for batch in batches)
        self.derivative = sum((m.n * m.derivative for m in others), self.n * self.derivative)
        self.derivative /= self.n_derivative

    @cached_property
    def deviations(self) -> Floats:
        """Each simulation's statistics less the observed ones, summed over periods."""
        totals = np.zeros((self.n, self._size))
        for p, places in enumerate(self._places):
            totals[:, places] += self._values[:, p] - self._targets[p]
        return self._combined(totals[:, self._rows].T).T

    @cached_property
    def t_ratios(self) -> Floats:
        return np.asarray(self.deviation / self._scale)

    @cached_property
    def whitening(self) -> Floats:
        """The matrix that makes the statistics uncorrelated, with variance 1."""
        return inverse_root(self.covariance, self._scale)

    @cached_property
    def damped_whitening(self) -> Floats:
        """The same, held back in directions in which a small batch may have seen too little."""
        return inverse_root(self.covariance, self._scale, 0.1 / self.n)

    @cached_property
    def ratio(self) -> float:
        """The overall convergence ratio: the largest t-ratio of any combination of statistics."""
        return float(np.linalg.norm(self.whitening @ self.deviation))

    @cached_property
    def wide_adjusted(self) -> Floats:
        """The deviation, less the part of its noise that the scores predict: their mean is zero."""
        predicted = np.einsum("pkl,pl->pk", self._slopes, self._mean_scores)
        return self.wide.deviation - self.total(predicted)

    @cached_property
    def adjusted_deviation(self) -> Floats:
        return self._combined(self.wide_adjusted)

    @cached_property
    def adjusted_covariance(self) -> Floats:
        """The covariance of the error of `adjusted_deviation`."""
        explained = self._sum_blocks(np.einsum("pkl,pml->pkm", self._slopes, self._cross))
        explained = self._combined(self._combined(explained).T).T
        size = self._scores.shape[2] if self._slopes.any() else 0
        return np.asarray((self.covariance - explained) * self.n / (self.n - size - 1) ** 2)

    @cached_property
    def score_variances(self) -> Floats:
        """For each local parameter, summed over periods. That of a log rate counts its events."""
        return np.asarray(np.einsum("pkk->k", self._score_covariances))

    @cached_property
    def inverse_derivative(self) -> Floats:
        """NaN if the derivative is singular."""
        columns = np.sqrt(np.diagonal(self.information)) + 1e-100
        scaled = self.derivative / self._scale[:, None] / columns
        if len(scaled) and not np.linalg.cond(scaled) < 1e10:
            return np.full_like(scaled, np.nan)
        return np.asarray(np.linalg.inv(scaled) / columns[:, None] / self._scale)

    @cached_property
    def error_of_standard_errors(self) -> Floats:
        """The relative Monte Carlo error of each standard error, by the delta method."""
        inverse = self.inverse_derivative
        variance = inverse @ self.covariance @ inverse.T
        total = np.zeros(len(self.free))
        wide = np.zeros((2, len(self.free), self._size))
        wide[0][:, self._rows] = inverse @ self._combined(np.eye(len(self._rows)))
        wide[1][:, self.free] = variance
        for p, local in enumerate(self.model.local):
            u = np.einsum("sl,kl->sk", self._statistics[:, p], wide[0][:, self._places[p]])
            v = np.einsum("sl,kl->sk", self._scores[:, p], wide[1][:, local])
            total += (u * (u - 2 * v)).var(axis=0)
        return np.asarray(np.sqrt(total / self.n_derivative) / (2 * np.diagonal(variance)))

    def errors(self, units: Floats) -> tuple[Floats, Floats]:
        """The covariance and Monte Carlo error of all parameters, 0 for those that are not free.

        `units` are the derivatives of the parameters as reported by those of `theta`.
        """
        slope = self.inverse_derivative * units[self.free, None]
        covariance, mc_error = np.zeros((len(units), len(units))), np.zeros(len(units))
        covariance[np.ix_(self.free, self.free)] = slope @ self.covariance @ slope.T
        # The distance to the exact solution: what this batch shows of it, and this batch's noise.
        noise = np.einsum("kl,lm,km->k", slope, self.adjusted_covariance, slope)
        shown = slope @ self.adjusted_deviation
        mc_error[self.free] = np.sqrt(shown**2 + np.maximum(noise, 0.0))
        return covariance, mc_error

    def total(self, by_period: Floats) -> Floats:
        """Periods x local parameters, summed for each free parameter; and so for any extras."""
        places, kept = self._axis(by_period.shape[1])
        return np.bincount(places.ravel(), by_period.ravel(), self._size)[kept].astype(float)

    def _axis(self, length: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The places of so many local columns, which may include the extras, and those kept."""
        extras = length - self.model.local.shape[1]
        return self._places[:, :length], self._rows[: len(self.free) + extras]

    def _combined(self, rows: Floats) -> Floats:
        if self.weights is None:
            return rows[: len(self.free)]
        return np.asarray(np.einsum("kl,l...->k...", self.weights, rows))

    @cached_property
    def _scale(self) -> Floats:
        return np.where(self.constant, 1.0, self.spread)

    @cached_property
    def _slopes(self) -> Floats:
        """The regression of each period's statistics on its scores, if there are enough runs."""
        covariances = self._score_covariances
        if self.n < 4 * covariances.shape[1]:
            return np.zeros_like(self._cross)
        scale = np.sqrt(np.einsum("pkk->pk", covariances))[:, None, :] + 1e-100
        correlations = covariances / scale / scale.transpose(0, 2, 1)
        inverse = np.linalg.inv(correlations + 1e-8 * np.eye(covariances.shape[1]))
        return np.asarray((self._cross / scale) @ inverse / scale)

    def _covariances(self, a: Floats, b: Floats) -> Floats:
        # einsum rather than BLAS, whose threads would spin while ours simulate.
        periods = range(a.shape[1])
        return np.array([np.einsum("sk,sl->kl", a[:, p], b[:, p]) for p in periods]) / (self.n - 1)

    def _sum_blocks(self, blocks: Floats) -> Floats:
        (down, rows), (across, columns) = map(self._axis, blocks.shape[1:])
        total = np.zeros((self._size, self._size))
        np.add.at(total, (down[:, :, None], across[:, None, :]), blocks)
        return total[np.ix_(rows, columns)]


_WEIGHED = [name for name, own in vars(Moments).items() if isinstance(own, cached_property)]
_WEIGHED.remove("_slopes")


def inverse_root(covariance: Floats, scale: Floats, ridge: float = 0.0) -> Floats:
    """W with W'W the inverse of `covariance`, which is first scaled and given a ridge."""
    correlation = covariance / scale / scale[:, None]
    np.fill_diagonal(correlation, 1.0 + ridge)
    values, vectors = np.linalg.eigh(correlation)
    return np.asarray(vectors.T / np.sqrt(np.maximum(values, 1e-12))[:, None] / scale)
