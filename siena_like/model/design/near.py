"""The dyads that must be visited, because they are not like others of their actors' classes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.data.dyads import cells_of, sparse_from
from siena_like.effects.declaration import Depends
from siena_like.model.design import period
from siena_like.model.design.kernels import Actors, list_near
from siena_like.model.design.period import Pairs, PeriodDyads, batches, ranges
from siena_like.model.graphs import fixed_graph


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

    def of(self, egos: Actors) -> Iterator[tuple[Actors, Actors]]:
        """The cells of these senders, in chunks that keep their order and split none of them."""
        if self._pairs is None:
            yield from self._in_frames(egos)
            return
        first, count = self._pairs.indptr[egos], np.diff(self._pairs.indptr)[egos]
        # Large chunks, because each may need the neighbourhood of every receiver again.
        for part in batches(count, 8 * period.CHUNK):
            receivers = self._pairs.indices[ranges(first[part], count[part])]
            yield np.repeat(egos[part], count[part]), receivers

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
