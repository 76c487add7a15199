"""The partial likelihood of nested case-control samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from siena_like.estimators.partial.columns import Columns, Design, blocks
from siena_like.model.risk_sets.build import SampledRisk
from siena_like.numerics import Floats


@dataclass(frozen=True)
class SampledLikelihood:
    """The design has a row for each control: its covariates less those of its event.

    With one control this is a logistic regression with no intercept and only successes.
    """

    design: Design
    controls: int

    @classmethod
    def of(cls, risk: SampledRisk, columns: Columns) -> SampledLikelihood:
        size, width = risk.controls + 1, columns.n_dense
        transitions = risk.rows.transitions.reshape(-1, size)
        dense = np.empty((len(transitions), risk.controls, width))
        for rows in blocks(transitions.size, width, size):
            sets = columns.dense(rows).reshape((rows.stop - rows.start) // size, size, width)
            np.subtract(sets[:, 1:], sets[:, :1], out=dense[rows.start // size : rows.stop // size])
        offset: Floats | float = 0.0
        if (fixed := columns.offset()) is not None:
            fixed = fixed.reshape(-1, size)
            offset = (fixed[:, 1:] - fixed[:, :1]).ravel()
        if (unused := transitions[:, 1:] < 0).any():
            dense[unused] = 0
            offset = np.where(unused.ravel(), -np.inf, offset)
        if (random := columns.random()) is not None:
            rows_of = np.arange(transitions.size).reshape(-1, size)
            random = (
                random[rows_of[:, 1:].ravel()] - random[np.repeat(rows_of[:, 0], risk.controls)]
            )
        return cls(Design(dense.reshape(unused.size, width), random, offset), risk.controls)

    @property
    def n_events(self) -> int:
        return len(self.design.dense) // self.controls

    def restricted(self, columns: list[int]) -> SampledLikelihood:
        return replace(self, design=Design(self.design.dense[:, columns], None, self.design.offset))

    def chances(self, values: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and each control's chance to have been the event."""
        shares = self.design.times(values)
        shares += self.design.offset
        shares = shares.reshape(-1, self.controls)
        top = np.maximum(shares.max(axis=1), 0) if shares.max() > 600 else np.zeros(len(shares))
        if top.any():
            shares -= top[:, None]
        np.exp(shares, out=shares)
        totals = shares @ np.ones(self.controls) + np.exp(-top)
        shares /= totals[:, None]
        return -float(np.log(totals).sum() + top.sum()), shares.ravel()

    def _by_event(self, weights: Floats) -> sparse.csr_array:
        size = len(weights)
        places = np.arange(size + 1, dtype=np.int32)
        parts = (weights, places[:-1], places[:: self.controls])
        return sparse.csr_array(parts, shape=(self.n_events, size))

    def __call__(self, values: Floats) -> tuple[float, Floats, Floats]:
        loglik, chances = self.chances(values)
        if self.controls == 1:
            information = self.design.gram(chances * (1 - chances))
            return loglik, -self.design.weighted_sum(chances), -information
        means, ones = self.design.combined(self._by_event(chances)), np.ones(self.n_events)
        return loglik, -means.weighted_sum(ones), means.gram(ones) - self.design.gram(chances)

    def informative_events(self, values: Floats, directions: Floats) -> Floats:
        """For each direction (a row), the effective number of events that inform it."""
        sums = self._by_event(self.chances(values)[1])
        counts = []
        for direction in directions:
            contrasts = self.design.times(direction)
            shares = sums @ contrasts**2 - (sums @ contrasts) ** 2
            counts.append(shares.sum() ** 2 / (shares @ shares))
        return np.array(counts)
