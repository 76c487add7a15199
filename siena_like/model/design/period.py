"""The dyads of one network in one period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.data import DyadSet, dyadic_covariate
from siena_like.data.rules.networks import excluded_dyads
from siena_like.effects.declaration import Depends
from siena_like.effects.kernel import Graph
from siena_like.model.design.loops import Actors, Flags, evaluate, look_up
from siena_like.model.kernels.binding import Product, Rows, Scene, network_rows
from siena_like.model.kernels.graphs import dyadic_record, fixed_graph
from siena_like.model.kernels.period_data import PeriodData
from siena_like.numerics import Floats

Pairs = tuple[Actors, Actors]

# Dyads handled at a time. Memory is in proportion to this, not to the square of the actors.
CHUNK = 1 << 18


@dataclass(frozen=True)
class Chunk:
    """Dyads with their change statistics and ties. Each stands for `weights` dyads."""

    senders: Actors
    receivers: Actors
    values: Floats
    start: Flags
    end: Flags
    weights: Floats

    def where(self, keep: Flags) -> Chunk:
        return Chunk(*(part[keep] for part in vars(self).values()))


class OpenCells:
    """The cells outside the whole rows, columns and blocks of a set of dyads.

    Sender i has the `count[i]` entries of `receivers` from `first[i]` on, which may include i.
    """

    def __init__(self, outside: DyadSet) -> None:
        self.outside = outside
        self.senders = np.flatnonzero(~outside.rows).astype(np.int32)
        receivers = np.flatnonzero(~outside.columns).astype(np.int32)
        self.receivers = receivers[np.argsort(outside.column_blocks[receivers], kind="stable")]
        labels = outside.column_blocks[self.receivers]
        self.first = np.searchsorted(labels, outside.row_blocks)
        self.count = np.searchsorted(labels, outside.row_blocks, side="right") - self.first
        self.size = int(self.count[self.senders].sum())
        self._whole = self.size == outside.shape[0] * outside.shape[1]

    def holds(self, i: Actors, j: Actors) -> Flags:
        """Whether each cell is in the grid and is not an actor's tie to itself."""
        outside = self.outside
        held = i != j if outside.one_mode else np.ones(len(i), bool)
        if not self._whole:
            held &= ~(outside.rows[i] | outside.columns[j])
            held &= outside.row_blocks[i] == outside.column_blocks[j]
        return held

    def pairs(self, unordered: bool) -> Iterator[Pairs]:
        """All cells in chunks; if `unordered`, those with the sender before the receiver."""
        for part in batches(self.count[self.senders], CHUNK):
            egos = self.senders[part]
            i = np.repeat(egos, self.count[egos])
            j = self.receivers[ranges(self.first[egos], self.count[egos])]
            yield (i[i < j], j[i < j]) if unordered else (i, j)


class PeriodDyads:
    """The change statistics `products` of the dyads that are observed and free in a period.

    A dyad is left out if it is missing or structurally fixed at either end, or has an absent
    actor; `with_missing` keeps the missing ones, as imputed. An undirected pair counts once, with
    the mean of its two actors' change statistics.

    With `graphs`, which replace networks of the start, it counts once for each of its actors.
    """

    def __init__(
        self,
        data: PeriodData,
        variable: str,
        products: Sequence[Product],
        with_missing: bool = False,
        graphs: dict[str, Graph] | None = None,
    ) -> None:
        self.data, self.variable, self.products = data, variable, products
        self.network = data.panel.networks[variable]
        self.observed = data.network(variable)
        # In a period without any change every dyad keeps its state, and none is at risk.
        self.is_unchanged = not self.observed.distance
        self.keeps_ties = self.observed.up_only or self.is_unchanged
        self.keeps_gaps = self.observed.down_only or self.is_unchanged
        self.undirected = self.network.kind == "undirected" and graphs is None
        self.scene = Scene(data, variable, graphs=graphs or {})
        self.rows = network_rows(products, self.scene)
        self.excluded = excluded_dyads(data.panel, variable, data.period, with_missing)
        self.grid = OpenCells(self.excluded)
        self._end = fixed_graph(self.observed.end, "two-mode")
        listed = self.excluded.pairs
        self._unobserved = fixed_graph(listed, "two-mode") if listed.nnz else None
        self._marks = np.zeros(self.network.shape[1], bool)

    @property
    def n_dyads(self) -> int:
        n, m = self.network.shape
        ordered = n * (m - self.network.one_mode) - self.excluded.count()
        return ordered // 2 if self.undirected else ordered

    def visited(self) -> Iterator[Chunk]:
        """Every dyad, one by one."""
        for i, j in self.grid.pairs(self.undirected):
            yield self.chunk(i, j)

    def chunk(
        self, i: Actors, j: Actors, weights: Floats | None = None, reverse: Floats | None = None
    ) -> Chunk:
        """The given cells, less those that are left out.

        `reverse` may hold the receivers' own change statistics of undirected pairs, if known.
        """
        keep = self.is_free(i, j)
        i, j = i[keep], j[keep]
        weights = np.ones(len(i)) if weights is None else weights[keep]
        if reverse is None:
            values = self._values(self.rows, i, j, False)
        else:
            values = (self.senders_values(i, j) + reverse[keep]) / 2
        return Chunk(i, j, values, *self.ties(i, j), weights)

    def senders_values(self, i: Actors, j: Actors) -> Floats:
        """The change statistics as the senders see them."""
        values = np.empty((len(i), len(self.products)))
        evaluate(self.rows, i, j, False, values)
        return values

    def far_chunk(self, i: Actors, j: Actors, weights: Floats) -> Chunk:
        """The given cells as they would be if they were empty and their actors far apart."""
        empty = np.zeros(len(i), bool)
        return Chunk(i, j, self._values(self._far_rows, i, j, True), empty, empty, weights)

    def is_free(self, i: Actors, j: Actors) -> Flags:
        """Whether each cell is a dyad that is not left out."""
        free = self.grid.holds(i, j)
        return free & ~self._find(self._unobserved, i, j) if self._unobserved else free

    def ties(self, i: Actors, j: Actors) -> tuple[Flags, Flags]:
        return self._find(self.rows.graph, i, j), self._find(self._end, i, j)

    def _find(self, graph: Graph, i: Actors, j: Actors) -> Flags:
        found = np.empty(len(i), bool)
        look_up(graph, i, j, self._marks, found)
        return found

    def _values(self, rows: Rows, i: Actors, j: Actors, far: bool) -> Floats:
        values = np.empty((len(i), len(self.products)))
        evaluate(rows, i, j, far, values)
        if self.undirected:
            order, reverse = np.argsort(j, kind="stable"), np.empty_like(values)
            evaluate(rows, j[order], i[order], far, reverse)
            values[order] += reverse
            values /= 2
        return values

    @cached_property
    def _far_rows(self) -> Rows:
        rows = network_rows(self.products, self.scene, near=False)
        for product, column in zip(self.products, rows.columns, strict=True):
            for factor, term in zip(product, column.factors, strict=True):
                if factor.effect.depends is Depends.ATTRIBUTES and factor.named("dyadic"):
                    # A dyad with a value of its own is never far, but may stand for far ones.
                    values, missing = self.dyadic_covariate(factor.named("dyadic")[0][0])
                    whole = missing.blocks_only() | DyadSet(
                        missing.shape, missing.one_mode, rows=missing.rows, columns=missing.columns
                    )
                    term.d = dyadic_record(0 * values, whole, term.d.mean, bool(term.d.changing))
        return rows

    def dyadic_covariate(self, name: str) -> tuple[csr_array, DyadSet]:
        """The raw values in this period, and the dyads for which they are missing."""
        source = dyadic_covariate(list(self.data.specification.panels), name)[self.data.group]
        return source.values[self.data.period], source.missing[self.data.period]


def batches(sizes: NDArray[np.int64], limit: int) -> Iterator[slice]:
    """Runs of items whose sizes add up to at most `limit`; a larger item stands alone."""
    totals, low = np.cumsum(sizes), 0
    while low < len(sizes):
        reached = np.searchsorted(totals, totals[low] - sizes[low] + limit, side="right")
        high = max(low + 1, int(reached))
        yield slice(low, high)
        low = high


def ranges(first: NDArray[np.int64], count: NDArray[np.int64]) -> NDArray[np.int64]:
    """The ranges of `count` numbers from `first`, joined."""
    return np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
