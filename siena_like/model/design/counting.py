"""Counts the empty dyads whose actors are far apart, without visiting them.

The change statistics of such a dyad depend only on a class of its sender and a class of its
receiver. So one row stands for each pair of classes, less the near dyads that were visited.
"""

from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.declaration import Depends
from siena_like.model.design import period
from siena_like.model.design.distinct import DistinctRows
from siena_like.model.design.loops import Actors, evaluate
from siena_like.model.design.near import NearDyads
from siena_like.model.design.period import Chunk, PeriodDyads, batches, ranges
from siena_like.model.kernels.binding import Reach, network_rows, reach
from siena_like.model.terms.parts import Factor
from siena_like.numerics import Floats

Longs = NDArray[np.int64]

# Up to this many dyads, visiting takes less time than finding the classes.
VISITED_DYADS = 100_000


class Classes:
    """Actors in classes that are numbered block by block. `of` is -1 for other actors."""

    def __init__(self, actors: Actors, blocks: Actors, keys: list[Floats]) -> None:
        actors = actors[np.argsort(blocks[actors], kind="stable")]
        table = np.column_stack([blocks, *keys]).astype(float)[actors]
        numbers = DistinctRows(table.shape[1]).number(table)
        self.of = np.full(len(blocks), -1, np.int64)
        self.of[actors] = numbers
        self.members = actors[np.argsort(numbers, kind="stable")]
        self.sizes = np.bincount(numbers)
        self.first = np.cumsum(self.sizes) - self.sizes
        self.examples = self.members[self.first]
        self.blocks = blocks[self.examples]

    def members_of(self, part: slice) -> Actors:
        return self.members[self.first[part.start] :][: self.sizes[part].sum()]


class ClassPairs:
    """The pairs of classes within blocks: a has `count[a]` partners from `first[a]` on."""

    def __init__(self, dyads: PeriodDyads, senders: Classes, receivers: Classes) -> None:
        self.dyads, self.senders, self.receivers = dyads, senders, receivers
        self.first = np.searchsorted(receivers.blocks, senders.blocks)
        if dyads.undirected:
            self.first = np.arange(len(senders.sizes))
        self.count = np.searchsorted(receivers.blocks, senders.blocks, side="right") - self.first
        self.size = int(self.count.sum())

    def near(self) -> NearDyads:
        rank = self.senders.of * len(self.senders.of) + np.arange(len(self.senders.of))
        return NearDyads(self.dyads, rank)

    def parts(self) -> Iterator[tuple[slice, Longs, Longs]]:
        """Runs of sender classes, each with the two classes of all its pairs."""
        for part in batches(self.count, period.CHUNK):
            a = np.repeat(np.arange(part.start, part.stop), self.count[part])
            yield part, a, ranges(self.first[part], self.count[part])

    def chunks(self) -> Iterator[Chunk]:
        dyads, senders, receivers, near = self.dyads, self.senders, self.receivers, self.near()
        origin = np.cumsum(self.count) - self.count
        for part, a, b in self.parts():
            egos = senders.members_of(part)
            shift = origin - origin[part.start] - self.first
            far = senders.sizes[a] * receivers.sizes[b]
            if dyads.undirected:
                far = np.where(a == b, (far - senders.sizes[a]) // 2, far)
            elif dyads.network.one_mode:
                outside = dyads.excluded
                same_block = outside.row_blocks[egos] == outside.column_blocks[egos]
                own = egos[same_block & ~outside.columns[egos]]
                far -= np.bincount(shift[senders.of[own]] + receivers.of[own], minlength=len(far))
            for i, j, chunk in near.chunks(egos):
                far -= np.bincount(shift[senders.of[i]] + receivers.of[j], minlength=len(far))
                yield chunk
            a, b, far = a[far > 0], b[far > 0], far[far > 0]
            yield dyads.far_chunk(senders.examples[a], receivers.examples[b], far.astype(float))


def class_pairs(dyads: PeriodDyads, apart: Collection[str] = ()) -> ClassPairs | None:
    """The classes of a period, or None if counting is impossible or would save nothing.

    `apart` may hold "sender" and "receiver", to put each such actor in a class of its own.
    """
    if dyads.grid.size <= VISITED_DYADS:
        return None
    n, m = dyads.network.shape
    of_sender = [np.arange(n, dtype=float)] if "sender" in apart else []
    of_receiver = [np.arange(m, dtype=float)] if "receiver" in apart else []
    reaching_far = (product for product in dyads.products if reach(product) is not Reach.NEAR)
    for factor in dict.fromkeys(factor for product in reaching_far for factor in product):
        keys = class_keys(dyads, factor)
        if keys is None:
            return None
        of_sender += keys[0]
        of_receiver += keys[1]
    grid, outside = dyads.grid, dyads.excluded
    if dyads.undirected:
        senders = receivers = Classes(grid.senders, outside.row_blocks, of_sender + of_receiver)
    else:
        senders = Classes(grid.senders, outside.row_blocks, of_sender)
        receivers = Classes(grid.receivers, outside.column_blocks, of_receiver)
    pairs = ClassPairs(dyads, senders, receivers)
    return pairs if not VISITED_DYADS or 4 * pairs.size < grid.size else None


def class_keys(dyads: PeriodDyads, factor: Factor) -> tuple[list[Floats], list[Floats]] | None:
    """What a factor's far value depends on, for each sender and for each receiver."""
    depends = factor.effect.depends
    if depends is Depends.NOTHING:
        return [], []
    if depends in (Depends.EGO, Depends.EGO_ATTRIBUTE, Depends.AROUND_EGO):
        return [_far_values(dyads, factor, 0)], []
    if depends in (Depends.ALTER, Depends.ALTER_ATTRIBUTE):
        return [], [_far_values(dyads, factor, 1)]
    # A table beside an attribute could hold a value for each actor, which no key would see.
    hidden = factor.named("network") or (factor.effect.table and not factor.named("dyadic"))
    if depends is not Depends.ATTRIBUTES or hidden:
        return None
    keys: tuple[list[Floats], list[Floats]] = [], []
    for name, transforms in factor.named("attribute"):
        covariate = dyads.scene.covariate(name, transforms)
        for side, size in zip(keys, dyads.network.shape, strict=True):
            if len(covariate.values) == size:
                side += [covariate.values, covariate.missing.astype(float)]
    for name, _ in factor.named("dyadic"):
        missing = dyads.dyadic_covariate(name)[1]
        keys[0].extend([missing.rows.astype(float), missing.row_blocks.astype(float)])
        keys[1].extend([missing.columns.astype(float), missing.column_blocks.astype(float)])
    return keys


def _far_values(dyads: PeriodDyads, factor: Factor, side: int) -> Floats:
    """The value for each sender (side 0) or receiver (1) of a factor that reads only that side."""
    size = dyads.network.shape[side]
    actors, anyone = np.arange(size, dtype=np.int32), np.zeros(size, np.int32)
    values = np.empty((size, 1))
    i, j = (anyone, actors) if side else (actors, anyone)
    evaluate(network_rows([(factor,)], dyads.scene, near=False), i, j, True, values)
    return values[:, 0]
