"""The dyads of a network as a table of distinct rows with counts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from siena_like.data.dyads import cells_of
from siena_like.model.design.counting import class_pairs
from siena_like.model.design.distinct import DistinctRows
from siena_like.model.design.loops import Actors, Flags
from siena_like.model.design.period import Chunk, PeriodDyads
from siena_like.model.design.sampling import Sample
from siena_like.numerics import Floats

Item = TypeVar("Item")

# A table of more numbers than this is not kept, but made again for each pass over it.
KEPT_NUMBERS = 60_000_000
_BLOCK_NUMBERS = 8_000_000


@dataclass(frozen=True)
class Block:
    """Rows of one period, each for `trials` dyads of which `successes` end with a tie.

    `senders` and `receivers` mean something only where the model keeps those actors apart.
    """

    period: int
    values: Floats
    start: Flags
    senders: Actors
    receivers: Actors
    successes: Floats
    trials: Floats

    @classmethod
    def of(cls, period: int, chunk: Chunk) -> Block:
        counts = chunk.weights * chunk.end, chunk.weights
        return cls(period, chunk.values, chunk.start, chunk.senders, chunk.receivers, *counts)


class Passes(Generic[Item]):
    """Items that can be gone through many times, and are kept if they are small enough."""

    def __init__(self, make: Callable[[], Iterable[Item]], size: Callable[[Item], int]) -> None:
        self._make, self._size = make, size
        self.kept: list[Item] | None = None
        self.streamed = False

    def __iter__(self) -> Iterator[Item]:
        if self.kept is not None:
            yield from self.kept
            return
        kept: list[Item] = []
        total = 0
        for item in self._make():
            total += self._size(item)
            self.streamed = self.streamed or total > KEPT_NUMBERS
            kept = [] if self.streamed else [*kept, item]
            yield item
        if not self.streamed:
            self.kept = kept


class DyadTable:
    """The dyads in the likelihood of one network. `apart` names actors that rows must not mix."""

    def __init__(
        self,
        periods: Sequence[PeriodDyads],
        apart: Collection[str] = (),
        samples: Sequence[Sample] | None = None,
    ) -> None:
        self.periods, self.apart, self.samples = periods, apart, samples
        self._pairs = [] if samples else [class_pairs(dyads, apart) for dyads in periods]
        self.blocks = Passes(self._blocks, lambda block: block.values.size + 3 * len(block.start))

    @property
    def n_dyads(self) -> int:
        """The number of dyads in the likelihood, or that a sample stands for."""
        total = 0
        for dyads in self.periods:
            tied = 0
            if dyads.keeps_ties or dyads.keeps_gaps:
                free = ~dyads.excluded.contains(*cells_of(dyads.observed.start))
                tied = int(free.sum()) // (1 + dyads.undirected)
            total += tied * (not dyads.keeps_ties) + (dyads.n_dyads - tied) * (not dyads.keeps_gaps)
        return total

    @property
    def rows_to_make(self) -> int:
        """About how many rows of empty dyads a pass takes, before equal ones are merged."""
        pairs = zip(self._pairs, self.periods, strict=False)
        return sum(counted.size if counted else dyads.n_dyads for counted, dyads in pairs)

    def chunks(self, k: int) -> Iterator[Chunk]:
        if self.samples:
            chunks = self.samples[k].chunks()
        else:
            pairs = self._pairs[k]
            chunks = pairs.chunks() if pairs else self.periods[k].visited()
        return (at_risk(self.periods[k], chunk) for chunk in chunks)

    def _blocks(self) -> Iterator[Block]:
        for k, dyads in enumerate(self.periods):
            if dyads.is_unchanged:
                continue
            tally = _Tally(len(dyads.products), self.apart)
            for chunk in self.chunks(k):
                if self.blocks.streamed:
                    yield Block.of(k, chunk)
                    continue
                tally.add(chunk)
                if tally.distinct.rows.size > _BLOCK_NUMBERS:
                    yield tally.block(k)
                    tally = _Tally(len(dyads.products), self.apart)
            if tally.distinct.size:
                yield tally.block(k)


def locked(dyads: PeriodDyads, start: Flags) -> Flags:
    """The dyads that cannot change, because their period loses no ties or gains none."""
    return np.where(start, dyads.keeps_ties, dyads.keeps_gaps)


def at_risk(dyads: PeriodDyads, chunk: Chunk) -> Chunk:
    if not (dyads.keeps_ties or dyads.keeps_gaps):
        return chunk
    return chunk.where(~locked(dyads, chunk.start))


class _Tally:
    def __init__(self, width: int, apart: Collection[str]) -> None:
        self.width, self.apart = width, apart
        self.distinct = DistinctRows(width + 1 + 2 * bool(apart))
        self.counts = np.zeros((2, 0))

    def add(self, chunk: Chunk) -> None:
        keys = [chunk.values, chunk.start]
        if self.apart:
            keys.append(chunk.senders * ("sender" in self.apart))
            keys.append(chunk.receivers * ("receiver" in self.apart))
        numbers = self.distinct.number(np.column_stack(keys).astype(float, copy=False))
        size = self.distinct.size
        successes = np.bincount(numbers[chunk.end], chunk.weights[chunk.end], size)
        counts = np.array([successes, np.bincount(numbers, chunk.weights, size)], float)
        counts[:, : self.counts.shape[1]] += self.counts
        self.counts = counts

    def block(self, period: int) -> Block:
        rows, width = self.distinct.rows, self.width
        actors = rows[:, -2:].T.astype(np.int32) if self.apart else np.zeros((2, 0), np.int32)
        values = np.asfortranarray(rows[:, :width])
        return Block(period, values, rows[:, width] > 0, actors[0], actors[1], *self.counts)
