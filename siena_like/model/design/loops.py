"""Compiled loops over lists of dyads. They are quickest when equal senders stand together."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from siena_like.effects.kernel import Graph, include, out_ties
from siena_like.model.kernels.binding import Rows
from siena_like.model.kernels.rows import (
    add_near,
    close_frame,
    fill,
    fill_far,
    open_frame,
    open_ties,
)
from siena_like.native import inline, jit
from siena_like.native.compiler import general
from siena_like.numerics import Floats

Actors = NDArray[np.int32]
Flags = NDArray[np.bool_]


@inline
def _end_of_run(senders: Actors, low: int) -> int:
    high = low + 1
    while high < len(senders) and senders[high] == senders[low]:
        high += 1
    return high


@jit
def evaluate(rows: Rows, senders: Actors, receivers: Actors, far: bool, values: Floats) -> None:
    """Write the change statistics of each dyad.

    With `far`, and rows that have no `near` kernels, they are those of a distant empty dyad.
    """
    frame, low = rows.frame, 0
    while low < len(senders):
        i, high = general(senders[low]), _end_of_run(senders, low)
        open_ties(rows, i)
        if not far:
            # The wanted alters take the first slots, so that no others need to be filled.
            for d in range(low, high):
                include(frame, general(receivers[d]))
            wanted = frame.count
            add_near(rows, i)
            fill(rows, i, 0, wanted)
        for d in range(low, high):
            slot = frame.count
            if far:
                fill_far(rows, i, general(receivers[d]))
            else:
                slot = frame.slot[receivers[d]]
            for k in range(rows.n_columns):
                values[d, k] = rows.columns[k].row[slot]
        close_frame(rows)
        low = high


@jit
def look_up(graph: Graph, senders: Actors, receivers: Actors, marks: Flags, found: Flags) -> None:
    """Write whether each dyad is a tie. `marks` is scratch, all False."""
    low = 0
    while low < len(senders):
        i, high = general(senders[low]), _end_of_run(senders, low)
        for j in out_ties(graph, i):
            marks[j] = True
        for d in range(low, high):
            found[d] = marks[receivers[d]]
        for j in out_ties(graph, i):
            marks[j] = False
        low = high


@jit
def list_near(
    rows: Rows, extra: Graph, egos: Actors, senders: Actors, receivers: Actors
) -> tuple[int, int]:
    """List the dyads in the egos' frames and in `extra`, while there is room.

    Returns the numbers of egos done and of dyads written.
    """
    frame, size = rows.frame, 0
    for done in range(len(egos)):
        i = general(egos[done])
        open_frame(rows, i)
        for j in out_ties(extra, i):
            include(frame, j)
        if size + frame.count > len(senders):
            close_frame(rows)
            return done, size
        for slot in range(frame.count):
            senders[size], receivers[size] = i, frame.alters[slot]
            size += 1
        close_frame(rows)
    return len(egos), size


@jit
def number_rows(
    rows: NDArray[np.uint64],
    distinct: NDArray[np.uint64],
    size: int,
    slots: NDArray[np.int32],
    numbers: NDArray[np.int32],
) -> int:
    """Write the place of each row in `distinct`, which new rows join. Returns its new size.

    `slots` is a hash table of places, -1 where free, whose length is a power of two.
    """
    width, mask = rows.shape[1], len(slots) - 1
    for r in range(len(rows)):
        code = np.uint64(0)
        for k in range(width):
            code = (code ^ rows[r, k]) * np.uint64(0x9E3779B97F4A7C15)
            code ^= code >> np.uint64(32)
        slot = np.int64((code * np.uint64(0xD6E8FEB86659FD93)) >> np.uint64(33)) & mask
        while slots[slot] >= 0:
            differs = np.uint64(0)
            for k in range(width):
                differs |= distinct[slots[slot], k] ^ rows[r, k]
            if not differs:
                break
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            for k in range(width):
                distinct[size, k] = rows[r, k]
            slots[slot] = size
            size += 1
        numbers[r] = slots[slot]
    return size
