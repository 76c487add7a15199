"""The partial likelihood of whole risk sets, with Breslow's rule for tied events."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from siena_like.estimators.partial.columns import Columns, Design, blocks
from siena_like.model.risk_sets.build import FullRisk
from siena_like.numerics import Floats


class Membership:
    """The matrix of how many dyads like each pattern are in each risk set, held as runs.

    The usual running sum, which adds a dyad on entry and subtracts it on exit, loses all its digits
    once a large rate has passed through. Here nothing is subtracted. A run is cut where it crosses
    the middle of the smallest block of 2**level sets that holds it; its two pieces are then summed
    from their ends toward that middle, together with those of all other runs of the level.
    """

    def __init__(self, risk: FullRisk) -> None:
        self.n_sets, self.n_patterns = int(risk.sets.max()) + 1, len(risk.rows.transitions)
        first, last = risk.first, risk.stop - 1
        levels = np.frexp(first ^ last)[1]
        self.levels: dict[int, Any] = {}
        for level in np.flatnonzero(np.bincount(levels)).tolist():
            runs = np.flatnonzero(levels == level)
            ends = np.concatenate([first[runs], last[runs]]) if level else first[runs]
            runs = np.resize(runs, len(ends))
            shape = (-(-self.n_sets >> level) << level, self.n_patterns)
            cells = (risk.count[runs].astype(float), (ends, risk.pattern[runs]))
            self.levels[level] = sparse.coo_array(cells, shape).tocsr()

    def over_patterns(self, values: Any) -> Floats:
        """For each risk set, the sum of its members' rows of `values` (dense or sparse)."""
        total = np.zeros((self.n_sets, values.shape[1]))
        for level, ends in self.levels.items():
            sums = ends @ values
            sums = sums.toarray() if sparse.issparse(sums) else sums
            total += _accumulate(sums, level, inward=True)[: self.n_sets]
        return total

    def over_sets(self, values: Floats) -> Floats:
        """For each pattern, the sum of `values` over the risk sets, once for each member."""
        total = np.zeros(self.n_patterns)
        for level, ends in self.levels.items():
            padded = np.zeros((ends.shape[0], 1))
            padded[: self.n_sets, 0] = values
            total += _accumulate(padded, level, inward=False)[:, 0] @ ends
        return total


def _accumulate(values: Floats, level: int, inward: bool) -> Floats:
    """Cumulative sums within each half of each block, toward its middle or away from it."""
    if level > 1:
        halves = values.reshape(len(values) >> level, 2, 1 << (level - 1), values.shape[1])
        step = 1 if inward else -1
        for half in (halves[:, 0, ::step], halves[:, 1, ::-step]):
            np.cumsum(half, axis=1, out=half)
    return values


@dataclass(frozen=True)
class FullLikelihood:
    """`cases` counts the events of each pattern, and `events` those of each risk set."""

    design: Design
    membership: Membership
    cases: Floats
    events: Floats

    @classmethod
    def of(cls, risk: FullRisk, columns: Columns) -> FullLikelihood:
        size = len(risk.rows.transitions)
        dense = np.empty((size, columns.n_dense))
        for rows in blocks(size, columns.n_dense):
            dense[rows] = columns.dense(rows)
        dense -= dense[risk.cases].mean(axis=0)
        offset = columns.offset()
        return cls(
            Design(dense, columns.random(), 0.0 if offset is None else offset),
            Membership(risk),
            np.bincount(risk.cases, minlength=size).astype(float),
            np.bincount(risk.sets).astype(float),
        )

    @property
    def n_events(self) -> int:
        return int(self.events.sum())

    def restricted(self, columns: list[int]) -> FullLikelihood:
        return replace(self, design=Design(self.design.dense[:, columns], None, self.design.offset))

    def __call__(self, values: Floats) -> tuple[float, Floats, Floats]:
        design = self.design
        predictor = design.times(values) + design.offset
        predictor -= predictor.max() - 300  # room below for sets whose rates are all small
        rates = np.exp(predictor)
        sums = self.membership.over_patterns(
            np.column_stack([rates, design.dense * rates[:, None]])
        )
        totals = sums[:, 0]
        if not totals.min() > 1e-290:
            return -np.inf, np.zeros(len(values)), np.zeros((len(values),) * 2)
        means = sums[:, 1:]
        if design.random is not None:
            weighted = sparse.diags_array(rates) @ design.random
            means = np.hstack([means, self.membership.over_patterns(weighted)])
        means = means / totals[:, None]
        expected = rates * self.membership.over_sets(self.events / totals)
        loglik = self.cases @ (predictor - 300) - self.events @ (np.log(totals) - 300)
        hessian = Design(means).gram(self.events) - design.gram(expected)
        return float(loglik), design.weighted_sum(self.cases - expected), hessian
