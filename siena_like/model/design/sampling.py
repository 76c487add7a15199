"""Keeps every dyad with a tie at either end of a period, and a weighted sample of the rest."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from siena_like.model.design import period
from siena_like.model.design.loops import Actors, Flags
from siena_like.model.design.near import NearDyads
from siena_like.model.design.period import Chunk, Pairs, PeriodDyads, batches

_TIED, _NEAR, _FAR = range(3)


class Sample:
    """About `controls` empty dyads for each dyad with a tie.

    Each is drawn independently and weighs the inverse of its probability. Near dyads are few but
    carry what there is to know about structural effects, so they get up to half of the sample.
    Only the dyads are kept; their statistics are computed on each pass.
    """

    def __init__(self, dyads: PeriodDyads, controls: float, seed: np.random.SeedSequence) -> None:
        self._dyads, random = dyads, np.random.default_rng(seed)
        near, grid = NearDyads(dyads), dyads.grid
        n_tied = n_near = 0
        for i, j in near.of(grid.senders):
            free = dyads.is_free(i, j)
            n_tied += int(np.count_nonzero(free & np.logical_or(*dyads.ties(i, j))))
            n_near += int(np.count_nonzero(free))
        near_empty, n_far = n_near - n_tied, max(dyads.n_dyads - n_near, 1)
        wanted = controls * max(n_tied, 1)
        from_near = min(near_empty, max(wanted / 2, wanted - n_far))
        near_rate = from_near / near_empty if near_empty else 1.0
        self._rates = np.array([1.0, near_rate, min(1.0, (wanted - from_near) / n_far)])
        expected = self._rates[_FAR] * grid.count + (n_tied + from_near) / len(grid.count)
        parts = batches(np.ceil(expected[grid.senders]).astype(np.int64), period.CHUNK)
        self._parts = [self._draw(near, grid.senders[part], random) for part in parts]
        self.size = sum(len(strata) for _, _, strata in self._parts)

    def chunks(self) -> Iterator[Chunk]:
        for i, j, strata in self._parts:
            yield self._dyads.chunk(i, j, 1 / self._rates[strata])

    def _draw(
        self, near: NearDyads, egos: Actors, random: np.random.Generator
    ) -> tuple[Actors, Actors, NDArray[np.int8]]:
        far = self._draw_cells(egos, random)
        is_far, taken = np.ones(len(far[0]), bool), []
        for i, j in near.of(egos):
            is_far &= ~among(*far, i, j)
            tied = np.logical_or(*self._dyads.ties(i, j))
            keep = tied | (random.random(len(i)) < self._rates[_NEAR])
            taken.append((i[keep], j[keep], np.where(tied[keep], _TIED, _NEAR)))
        taken.append((far[0][is_far], far[1][is_far], np.full(is_far.sum(), _FAR)))
        i, j, strata = map(np.concatenate, zip(*taken, strict=True))
        order = np.argsort(i, kind="stable")
        return i[order], j[order], strata[order].astype(np.int8)

    def _draw_cells(self, egos: Actors, random: np.random.Generator) -> Pairs:
        grid = self._dyads.grid
        ends = np.cumsum(grid.count[egos])
        places = _successes(int(ends[-1]), self._rates[_FAR], random)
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
