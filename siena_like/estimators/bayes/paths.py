"""The ministeps of every period of every group, and their likelihood by group."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.bayes.layout import HELD, Layout
from siena_like.native.compiler import jit
from siena_like.native.records import Longs, Record
from siena_like.simulation.chains import density
from siena_like.simulation.chains.chain import Chain, Saved
from siena_like.simulation.chains.path import Path

Array = NDArray[np.float64]
Whole = NDArray[np.int64]


class Expansion(NamedTuple):
    """A log density with its gradient and information, for each of several problems."""

    value: Array
    score: Array
    information: Array


class Periods(Record):
    """`columns` is periods x local parameters. Group g has the periods from `first[g]` on."""

    paths: list[Path]
    first: Longs
    columns: Longs


class Paths:
    """`effects` are all groups x columns. Those marked `is_plain_rate` are not logarithms.

    The `threads` of a `pool` share the groups. No result depends on that.
    """

    def __init__(
        self, layout: Layout, is_plain_rate: NDArray[np.bool_], stop: NDArray[np.int64]
    ) -> None:
        process = layout.process
        self.chains = [Chain(process, number, 0, stop) for number in range(len(process.periods))]
        self._groups, self._columns = layout.groups, layout.column_of[process.local]
        self._held, self._plain = layout.held[process.local], np.flatnonzero(is_plain_rate)
        self._first = np.searchsorted(layout.groups, np.arange(layout.n_groups + 1))
        records = [chain.record for chain in self.chains]
        self._record = Periods(paths=records, first=self._first, columns=self._columns.ravel())
        self.pool: Executor | None = None
        self.threads = 1

    def restart(self, generator: np.random.Generator) -> None:
        for chain in self.chains:
            chain.restore(None)
            chain.reseed(int(generator.integers(2**63)))

    def save(self) -> Saved:
        saved = enumerate(chain.save() for chain in self.chains)
        return {f"{number}.{key}": array for number, own in saved for key, array in own.items()}

    def restore(self, saved: Saved) -> None:
        """`saved` may hold more than `save` gave."""
        for number, chain in enumerate(self.chains):
            chain.restore({key: saved[f"{number}.{key}"] for key in chain.save()})

    def sweep(self, effects: Array, groups: Whole) -> None:
        local = self._local(effects)

        def advance(own: Whole) -> None:
            for g in own.tolist():
                for number in range(self._first[g], self._first[g + 1]):
                    self.chains[number].advance(local[number])

        self._share(advance, groups)

    def expand(self, effects: Array, groups: Whole) -> Expansion:
        """Zero for the other groups, and NaN for one at whose effects there is no likelihood."""
        (n, size), local = effects.shape, self._local(effects)
        found = Expansion(np.zeros(n), np.zeros((n, size)), np.zeros((n, size, size)))
        self._share(lambda own: _expand(self._record, own, local, *found), groups)
        if len(self._plain):
            slopes = np.ones_like(effects)
            slopes[:, self._plain] /= effects[:, self._plain]
            found.score[:] *= slopes
            found.information[:] *= slopes[:, None] * slopes[..., None]
            found.value[(slopes < 0).any(axis=1)] = np.nan
        return found

    def _local(self, effects: Array) -> Array:
        if len(self._plain):
            effects = effects.copy()
            effects[:, self._plain] = np.log(np.abs(effects[:, self._plain]))
        own = effects[self._groups[:, None], self._columns]
        return np.where(self._columns == HELD, self._held, own)

    def _share(self, function: Callable[[Whole], None], groups: Whole) -> None:
        threads = min(self.threads, len(groups))
        if self.pool is None or threads == 1:
            function(groups)
            return
        others = [self.pool.submit(function, groups[k::threads].copy()) for k in range(1, threads)]
        try:
            function(groups[::threads].copy())
        finally:
            for future in others:
                future.result()


@jit
def _expand(
    periods: Periods, groups: Whole, local: Array, value: Array, score: Array, information: Array
) -> None:
    size = local.shape[1]
    slopes, curvature = np.zeros(size), np.zeros((size, size))
    for g in groups:
        for p in range(periods.first[g], periods.first[g + 1]):
            value[g] += density.expand(periods.paths[p], local[p], 2, slopes, curvature)
            for a in range(size):
                row = periods.columns[p * size + a]
                if row == HELD:
                    continue
                score[g, row] += slopes[a]
                for b in range(size):
                    column = periods.columns[p * size + b]
                    if column != HELD:
                        information[g, row, column] += curvature[a, b]
