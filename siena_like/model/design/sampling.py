"""Keeps every dyad with a tie at either end of a period, and a weighted sample of the rest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from siena_like.model.design import period
from siena_like.model.design.kernels import Actors, Flags
from siena_like.model.design.near import NearDyads
from siena_like.model.design.period import Chunk, Pairs, PeriodDyads, batches


class Sample:
    """About `controls` empty dyads for each dyad with a tie; the same ones on every pass.

    Each is drawn independently and weighs the inverse of its probability. Near dyads are few but
    carry what there is to know about structural effects, so they get up to half of the sample.
    """

    def __init__(self, dyads: PeriodDyads, controls: float, seed: np.random.SeedSequence) -> None:
        self._dyads, self._seed, self._near = dyads, seed, NearDyads(dyads)
        tied = near = 0
        for i, j in self._near.of(dyads.grid.senders):
            free = dyads.is_free(i, j)
            tied += int(np.count_nonzero(free & np.logical_or(*dyads.ties(i, j))))
            near += int(np.count_nonzero(free))
        self._near_count = near
        near_empty, far = near - tied, max(dyads.n_dyads - near, 1)
        wanted = controls * max(tied, 1)
        from_near = min(near_empty, max(wanted / 2, wanted - far))
        self.near_rate = from_near / near_empty if near_empty else 1.0
        self.far_rate = min(1.0, (wanted - from_near) / far)
        self.expected_size = tied + from_near + self.far_rate * far

    def chunks(self) -> Iterator[Chunk]:
        dyads, grid, random = self._dyads, self._dyads.grid, np.random.default_rng(self._seed)
        work = self.far_rate * grid.count[grid.senders] + self._near_count / len(grid.count)
        for part in batches(np.ceil(work).astype(np.int64), 4 * period.CHUNK):
            egos = grid.senders[part]
            far = self._draw_cells(egos, random)
            is_far = np.ones(len(far[0]), bool)
            taken = []
            for i, j in self._near.of(egos):
                is_far &= ~among(*far, i, j)
                tied = np.logical_or(*dyads.ties(i, j))
                keep = tied | (random.random(len(i)) < self.near_rate)
                taken.append((i[keep], j[keep], np.where(tied[keep], 1.0, 1 / self.near_rate)))
            taken.append((far[0][is_far], far[1][is_far], np.full(is_far.sum(), 1 / self.far_rate)))
            i, j, weights = map(np.concatenate, zip(*taken, strict=True))
            order = np.argsort(i, kind="stable")
            yield dyads.chunk(i[order], j[order], weights[order])

    def _draw_cells(self, egos: Actors, random: np.random.Generator) -> Pairs:
        grid = self._dyads.grid
        ends = np.cumsum(grid.count[egos])
        places = _successes(int(ends[-1]), self.far_rate, random)
        owners = np.searchsorted(ends, places, side="right")
        i = egos[owners]
        j = grid.receivers[grid.first[i] + grid.count[i] + places - ends[owners]]
        return (i[i < j], j[i < j]) if self._dyads.undirected else (i, j)


def among(i: Actors, j: Actors, senders: Actors, receivers: Actors) -> Flags:
    """Whether each dyad (i, j) is one of the listed dyads."""
    if not len(senders):
        return np.zeros(len(i), bool)
    found = (i >= senders.min()) & (i <= senders.max())
    listed = np.sort(senders.astype(np.int64) << 32 | receivers)
    wanted = i[found].astype(np.int64) << 32 | j[found]
    found[found] = listed[np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)] == wanted
    return found


def _successes(trials: int, rate: float, random: np.random.Generator) -> NDArray[np.int64]:
    """The places of the successes in independent trials, found from the gaps between them."""
    places = [np.array([-1])]
    while places[-1][-1] < trials:
        gaps = random.geometric(rate, int(1.1 * rate * (trials - places[-1][-1])) + 16)
        places.append(places[-1][-1] + np.cumsum(gaps))
    found = np.concatenate(places)[1:]
    return found[found < trials]
