"""The dyads that must be visited, because they are not like others of their actors' classes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.data.dyads import cells_of, sparse_from
from siena_like.effects.declaration import Depends
from siena_like.model.design import period
from siena_like.model.design.distinct import DistinctRows
from siena_like.model.design.loops import Actors, list_near
from siena_like.model.design.period import Chunk, Pairs, PeriodDyads, batches, ranges
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.numerics import Floats


class NearDyads:
    """The cells of a period's grid that are not both empty and far apart.

    These are the ties at either end, the neighbourhoods that the effects reach, and the dyads that
    are missing, fixed or given a covariate one by one. An undirected pair belongs to its actor of
    lower `rank`.
    """

    def __init__(self, dyads: PeriodDyads, rank: NDArray[np.int64] | None = None) -> None:
        self._dyads = dyads
        listed = [dyads.observed.end, dyads.excluded.pairs]
        for factor in {factor for product in dyads.products for factor in product}:
            if factor.effect.depends is Depends.ATTRIBUTES:
                for name, _ in factor.named("dyadic"):
                    values, missing = dyads.dyadic_covariate(name)
                    listed += [values, missing.pairs]
        self._extra = fixed_graph(self._union([cells_of(part) for part in listed]), "two-mode")
        self._pairs: csr_array | None = None
        if dyads.undirected:
            order = np.arange(dyads.network.shape[0]) if rank is None else rank
            oriented = []
            for i, j in self._in_frames(dyads.grid.senders):
                forward = order[i] < order[j]
                oriented.append((np.where(forward, i, j), np.where(forward, j, i)))
            self._pairs = self._union(oriented)

    def of(self, egos: Actors) -> Iterator[Pairs]:
        """The cells of these senders, in chunks that keep their order and split none of them."""
        if self._pairs is None:
            return self._in_frames(egos)
        return ((i, j) for i, j, _ in cells_in_rows(self._pairs, egos))

    def chunks(self, egos: Actors) -> Iterator[tuple[Actors, Actors, Chunk]]:
        """The cells, each time with the chunk of those that are not left out."""
        if self._pairs is None:
            for i, j in self._in_frames(egos):
                yield i, j, self._dyads.chunk(i, j)
            return
        rows, numbers = self._reverse
        for i, j, places in cells_in_rows(self._pairs, egos):
            yield i, j, self._dyads.chunk(i, j, reverse=rows[numbers[places]])

    @cached_property
    def _reverse(self) -> tuple[Floats, NDArray[np.int32]]:
        """The distinct statistics of the pairs' second actors, and which each pair has.

        Finding them all at once takes each actor's neighbourhood once, not once for every chunk.
        """
        assert self._pairs is not None
        pairs, distinct = self._pairs, DistinctRows(len(self._dyads.products))
        places = np.arange(pairs.nnz, dtype=pairs.indices.dtype)
        turned = csr_array((places, pairs.indices, pairs.indptr), shape=pairs.shape).T.tocsr()
        numbers = np.empty(pairs.nnz, np.int32)
        for j, i, own in cells_in_rows(turned, np.arange(pairs.shape[0], dtype=np.int32)):
            numbers[turned.data[own]] = distinct.number(self._dyads.senders_values(j, i))
        return distinct.rows, numbers

    def _in_frames(self, egos: Actors) -> Iterator[Pairs]:
        dyads = self._dyads
        i, j = np.empty((2, max(period.CHUNK, dyads.network.shape[1])), np.int32)
        while len(egos):
            done, size = list_near(dyads.rows, self._extra, egos, i, j)
            held = dyads.grid.holds(i[:size], j[:size])
            yield i[:size][held], j[:size][held]
            egos = egos[done:]

    def _union(self, parts: list[Pairs]) -> csr_array:
        none = [np.empty(0, np.int32)]
        i, j = (np.concatenate(none + [part[side] for part in parts]) for side in (0, 1))
        return sparse_from(self._dyads.network.shape, i, j, np.ones(len(i), bool))


def cells_in_rows(
    matrix: csr_array, egos: Actors
) -> Iterator[tuple[Actors, Actors, NDArray[np.int64]]]:
    """In chunks, the cells in some rows of a matrix, with their places in it."""
    first = matrix.indptr[egos]
    count = matrix.indptr[egos + 1] - first
    for part in batches(count, period.CHUNK):
        places = ranges(first[part], count[part])
        yield np.repeat(egos[part], count[part]), matrix.indices[places].astype(np.int32), places
