"""Walks through ego's neighbourhood that several families of effects share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siena_like.effects.declaration import Declared, network_effect
from siena_like.effects.kernel import (
    LIST_PADDING,
    Frame,
    Graph,
    Lists,
    Term,
    add,
    has_tie,
    include,
    members,
    out_ties,
    place,
)
from siena_like.native import inline
from siena_like.native.compiler import general, in_doubles_only
from siena_like.native.loops import few, first
from siena_like.native.records import Flags, Ints, offset
from siena_like.native.vectors import (
    BYTE_LANES,
    LANES,
    add_bytes,
    blend,
    count_at_most,
    gather,
    lanes,
    load,
    look_up,
    ramp,
    spread,
    store,
    sum_byte_rows,
    sum_where,
    widen,
)

_UNROLLED = 4


@inline
def add_steps(t: Term, lists: Lists, i: int, value: float) -> None:
    """Add `value` for every actor in i's list."""
    if t.frame.small:
        for s in few(0, lists.stride, BYTE_LANES):
            add_bytes(t.row, s, load(lists.matrix, i * lists.stride + s), value)
    elif t.frame.ties_only:
        _add_for_ties(t, offset(lists.matrix, i * lists.stride), value)
    elif t.frame.wide:
        for j in members(lists, i):
            t.row[j] += value
    else:
        _add_listed(t, offset(lists.members, lists.start[i]), lists.degree[i], value)


@inline
def add_two_steps(t: Term, one: Lists, two: Lists, i: int) -> None:
    """Add the number of walks from i with a step in `one` and then a step in `two`."""
    add_steps_from(t, two, offset(one.members, one.start[i]), one.degree[i], 1.0)


@inline
def add_steps_from(t: Term, lists: Lists, owners: Ints, count: int, value: float) -> None:
    """`add_steps` for each of the first `count` actors in `owners`, none of whom is there twice."""
    if t.frame.small:
        for s in few(0, lists.stride, BYTE_LANES):
            counts = sum_byte_rows(offset(lists.matrix, s), lists.stride, owners, count)
            add_bytes(t.row, s, counts, value)
    elif t.frame.ties_only:
        tally_steps(t.frame, lists, owners, count)
        _add_for_ties(t, t.frame.tally, value)
    elif t.frame.wide:
        for k in few(0, count, 1):
            for j in members(lists, general(owners[k])):
                t.row[j] += value
    else:
        _add_joined(t, lists, owners, count, value)


@inline
def tally_steps(frame: Frame, lists: Lists, owners: Ints, count: int) -> None:
    """Count in `tally` in how many of the owners' lists each actor is."""
    for s in few(0, lists.stride, BYTE_LANES):
        store(frame.tally, s, sum_byte_rows(offset(lists.matrix, s), lists.stride, owners, count))


@inline
def tallied(frame: Frame, lists: Lists, j: int) -> int:
    """The sum of `tally` over j's list."""
    total = 0
    for s in few(0, lists.stride, BYTE_LANES):
        total += sum_where(load(lists.matrix, j * lists.stride + s), load(frame.tally, s))
    return total


@in_doubles_only
def _add_joined(t: Term, lists: Lists, owners: Ints, count: int, value: float) -> None:
    known = t.frame.count
    _count_joined(t.frame, _join(t.frame, 0, lists, owners, count))
    _add_counts(t, known, value)


@inline
def add_forked_steps(t: Term, one: Lists, two: Lists, other: Lists, i: int) -> None:
    """`add_two_steps` with the second step in `two`, and again with it in `other`."""
    if t.frame.wide or t.frame.ties_only:
        add_two_steps(t, one, two, i)
        add_two_steps(t, one, other, i)
    else:
        _add_forked(t, one, two, other, i)


@in_doubles_only
def _add_forked(t: Term, one: Lists, two: Lists, other: Lists, i: int) -> None:
    frame, owners, count = t.frame, offset(one.members, one.start[i]), one.degree[i]
    known = frame.count
    _count_joined(frame, _join(frame, _join(frame, 0, two, owners, count), other, owners, count))
    _add_counts(t, known, 1.0)


@inline
def _join(frame: Frame, length: int, lists: Lists, owners: Ints, count: int) -> int:
    """Append the owners' lists to the `length` actors in `joined`, and return the new length."""
    # By copies of a fixed size: where a list ends cannot be predicted.
    joined = frame.joined
    for owner in first(owners, count):
        start, degree = lists.start[owner], lists.degree[owner]
        store(joined, length, load(lists.members, start))
        if degree > LIST_PADDING or length > frame.room:
            for done in few(LIST_PADDING, degree, LIST_PADDING):
                store(joined, length + done, load(lists.members, start + done))
            if length > frame.room:
                _count_joined(frame, length + degree)
                length = -degree
        length += degree
    return length


@inline
def _count_joined(frame: Frame, length: int) -> None:
    """Put the joined actors in the frame, and raise `slot` by one for each time that they occur.

    So no address depends on an earlier round. The slots are wrong until `_add_counts` has run.
    """
    joined, slots, alters, size = frame.joined, frame.slot, frame.alters, frame.count
    if not length:
        return
    for k in range(_UNROLLED - 1):
        joined[length + k] = joined[0]
    for low in few(0, length, _UNROLLED):
        for k in range(_UNROLLED):
            j = np.uint32(joined[low + k])
            seen = np.uint32(slots[j])
            alters[size], slots[j] = j, seen + 1
            size += np.int64(seen) >> 31  # type: ignore[assignment]
    # Take back the copies that filled the last round.
    slots[joined[0]] -= -length & (_UNROLLED - 1)
    frame.count = size


@inline
def _add_counts(t: Term, known: int, value: float) -> None:
    """Move the counts from `slot` to the row. Before them the frame had `known` alters."""
    slots, alters, count = t.frame.slot, t.frame.alters, t.frame.count
    last = alters[max(count - 1, 0)]
    for lane in range(LANES):
        alters[count + lane] = last
    for s in few(0, count, LANES):
        counts = gather(slots, alters, s) - blend(known - s, ramp(s), spread(-1.0))
        store(t.row, s, load(t.row, s) + blend(count - s, spread(value) * counts, spread(0.0)))
        # Backwards, so that the last alter's own slot replaces those of its copies.
        for lane in range(LANES):
            slots[alters[s + LANES - 1 - lane]] = s + LANES - 1 - lane


@in_doubles_only
def _add_listed(t: Term, actors: Ints, length: int, value: float) -> None:
    """`add` for each of these actors, with the size of the narrow frame in a register."""
    frame = t.frame
    size = frame.count
    for k in few(0, length, 1):
        slot, size = place(frame, general(actors[k]), size)
        t.row[slot] += value
    frame.count = size


@inline
def keep_listed(t: Term, lists: Lists, i: int) -> None:
    """In a small frame, set the row to zero for those who are not in i's list."""
    for s in few(0, t.frame.count, lanes(t.row)):
        store(t.row, s, load(t.row, s) * widen(lists.matrix, i * lists.stride + s, t.row))


@inline
def _add_for_ties(t: Term, counts: Flags, value: float) -> None:
    for s in few(0, t.frame.ties, 1):
        t.row[s] += value * counts[t.frame.alters[s]]


@inline
def add_mutual_steps(t: Term, graph: Graph, i: int) -> None:
    """Add one for every j with i↔j."""
    for j in out_ties(graph, i):
        if has_tie(graph, j, i):
            add(t, j, 1.0)


@inline
def add_two_mutual_steps(t: Term, graph: Graph, i: int) -> None:
    """Add the number of h with i↔h↔j."""
    for h in out_ties(graph, i):
        if has_tie(graph, h, i):
            add_mutual_steps(t, graph, h)


@inline
def mark(t: Term, lists: Lists, i: int, value: int) -> None:
    """Set the marks of the actors in i's list."""
    for j in members(lists, i):
        t.marks[j] = value


@inline
def count_two_steps(t: Term, one: Lists, two: Lists, i: int) -> None:
    """Like `add_two_steps`, but into the marks."""
    for h in members(one, i):
        for j in members(two, h):
            t.marks[j] += 1


@inline
def look_up_counts(t: Term) -> None:
    """Replace each count in the row by its entry in the effect's table."""
    row, table, width = t.row, t.table, lanes(t.row)
    for low in few(0, t.frame.count, width):
        counts = load(row, low)
        are_low = count_at_most(counts, spread(width - 1)) == width
        if t.frame.wide and t.frame.count >= width and are_low:
            store(row, low, look_up(table, counts))
        else:
            for s in few(low, min(low + width, t.frame.count), 1):
                row[s] = table[int(row[s])]


@inline
def counted_ties(t: Term) -> float:
    """How many of ego's ties the statistic sums over."""
    total = 0.0
    for s in range(t.frame.ties):
        total += t.frame.counted[s]
    return total


@inline
def total_and_count(t: Term, lists: Lists, j: int) -> tuple[float, int]:
    """The sum of the attribute over j's list, and the number of actors in that sum."""
    total, count = 0.0, 0
    for h in members(lists, j):
        if not t.v.skip[h]:
            total += t.v.values[h]
            count += 1
    return total, count


@inline
def all_slots(t: Term) -> int:
    """Bring into the frame all alters whose value is read, and return the number of slots."""
    if t.frame.ties_only:
        return t.frame.ties
    if not t.frame.wide:
        for j in range(t.x.m):
            include(t.frame, j)
    return t.frame.count


def nothing_more(t: Term, i: int, j: int, tie: int) -> float:
    """The kernel of an effect whose `near` function fills the whole row."""
    return 0.0


def for_all_alters(name: str, definition: str, **details: Any) -> Callable[[Declared], Declared]:
    """Declare an effect by a function `(t, i)` that fills the whole row, so prepares only once."""

    def declare(fill: Declared) -> Declared:
        network_effect(name, definition, near=fill, **details)(nothing_more)
        return fill

    return declare
