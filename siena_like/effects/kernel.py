"""What a kernel sees, and the functions that it may call.

Every kernel takes a `Term` first. Its arrays are bare pointers: index them, nothing else.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from siena_like.native import inline
from siena_like.native.loops import few, first
from siena_like.native.records import (
    ChangingInt,
    Flags,
    Floats,
    Ints,
    Longs,
    OneInSingles,
    Record,
    Row,
    offset,
)
from siena_like.native.vectors import INT_LANES, find

# What a statistic sums over: all ties, the ties that were lost, or the ties that were gained.
ALL_TIES, LOST_TIES, GAINED_TIES = 0, 1, 2
# `in_product` of a factor that multiplies an actor's statistic, and so is read for no one alter.
BESIDE_ACTOR_STATISTIC = 2
# Lists are read in pieces of this many actors, so pools have that many to spare.
LIST_PADDING = INT_LANES


class Lists(Record):
    """One list of actors for each actor, in no particular order, in a shared pool.

    If `stride` is not zero, `matrix` has the same as a row of that many bytes for each actor.
    """

    start: Longs
    degree: Ints
    members: Ints
    capacity: Ints
    used: ChangingInt
    pool_size: int
    stride: int
    matrix: Flags


class Graph(Record):
    """A two-state network of `n` senders and `m` receivers. An undirected tie is stored twice."""

    n: int
    m: int
    one_mode: int
    undirected: int
    outgoing: Lists
    incoming: Lists


class Dyads(Record):
    """A set of dyads: whole rows, whole columns, all between different blocks, and a list."""

    empty: int
    rows: Flags
    columns: Flags
    row_blocks: Ints
    column_blocks: Ints
    pairs: Graph


class Covariate(Record):
    """An attribute or a behaviour in one period.

    `values` are centred and imputed. `skip` marks the actors that a statistic leaves out, and is
    all zero for change statistics, so that one function can serve as both. `missing` marks the
    values that were not observed, always. `levels` are the values as RSiena stores them: not
    centred for a behaviour. `neutral` is the mean of `values`. `missing_at_end` is all zero
    except for a dependent behaviour.
    """

    values: Floats
    levels: Floats
    skip: Flags
    missing: Flags
    missing_at_end: Flags
    neutral: float
    mean: float
    range: float
    inverse_range: float
    similarity_mean: float


class DyadicCovariate(Record):
    """A dyadic covariate in one period. `graph` lists the dyads with a value other than zero."""

    graph: Graph
    values: Floats
    missing: Dyads
    mean: float
    changing: int
    has_matrix: int
    matrix: Floats


class Frame(Record):
    """The alters under consideration for one ego. Slot s of every row belongs to `alters[s]`.

    A narrow frame holds the alters that kernels add, after ego's own ties in the first `ties`
    slots. A `wide` frame holds all alters, j in slot j, and `is_tie` marks ego's ties; if it is
    also `small`, no count of actors overflows a byte of `tally`. `joined` is scratch for lists
    laid end to end, which is emptied when they pass `room`.

    Statistics use narrow frames. `counted[s]` is then 1 for the ties that they sum over, which
    `summing` names, and 0 for all other slots. Only the ties' slots are read, so where counts fit
    in `tally`, walks are counted for `ties_only`.
    """

    count: ChangingInt
    ties: ChangingInt
    summing: ChangingInt
    alters: Ints
    slot: Ints
    counted: Floats
    wide: OneInSingles
    is_tie: Row
    small: int
    ties_only: int
    tally: Flags
    joined: Ints
    room: int


class Term(Record):
    """An effect bound to its data.

    x, x_start: the dependent network as it is now, and as observed at the start of the period
    x_missing: its dyads that are missing at either end of the period
    z, z_start: a dependent behaviour now, and at the start of the period
    fall: in a behaviour's endowment statistic, start value minus end value (creation: reversed)
    w, w2; v, v2; d: the network, attribute and dyadic arguments, in the order written
    p: the internal parameter; table: what the effect's `table` function returned
    in_product: in a statistic, not zero for a factor of an interaction
    work, marks: scratch with an element for each actor, zero on entry and to be left zero
    listed: scratch of the same length, which may be left as it is
    """

    frame: Frame
    row: Row
    x: Graph
    x_start: Graph
    x_missing: Dyads
    z: Covariate
    z_start: Covariate
    fall: Floats
    w: Graph
    w2: Graph
    v: Covariate
    v2: Covariate
    d: DyadicCovariate
    p: float
    in_product: int
    table: Floats
    work: Floats
    marks: Ints
    listed: Ints
    near_kernel: int
    kernel: int
    actor_kernel: int


@inline
def members(lists: Lists, i: int) -> Iterable[int]:
    return first(offset(lists.members, lists.start[i]), lists.degree[i])


@inline
def out_ties(graph: Graph, i: int) -> Iterable[int]:
    """The receivers of an actor's ties, for a `for` loop in a kernel.

    Parameters
    ----------
    graph, i
        A network, such as `t.x`, and the actor.
    """
    return members(graph.outgoing, i)


@inline
def in_ties(graph: Graph, j: int) -> Iterable[int]:
    """The senders of the ties to a node, for a `for` loop in a kernel.

    Parameters
    ----------
    graph, j
        A network, such as `t.x`, and the node.
    """
    return members(graph.incoming, j)


@inline
def out_degree(graph: Graph, i: int) -> int:
    """The number of an actor's ties.

    Parameters
    ----------
    graph, i
        A network, such as `t.x`, and the actor.
    """
    return graph.outgoing.degree[i]


@inline
def in_degree(graph: Graph, j: int) -> int:
    """The number of ties to a node.

    Parameters
    ----------
    graph, j
        A network, such as `t.x`, and the node.
    """
    return graph.incoming.degree[j]


@inline
def position_in(lists: Lists, i: int, j: int) -> int:
    """Where j stands in i's list; the list's length or more if nowhere."""
    position = find(lists.members, lists.start[i], j)
    for done in few(INT_LANES, lists.degree[i], INT_LANES):
        if position < done:
            break
        position += find(lists.members, lists.start[i] + done, j)
    return position


@inline
def has_tie(graph: Graph, i: int, j: int) -> bool:
    """Whether a tie exists.

    Parameters
    ----------
    graph, i, j
        A network, such as `t.x`; the sender; and the receiver.
    """
    if graph.outgoing.stride:
        return graph.outgoing.matrix[i * graph.outgoing.stride + j] != 0
    return position_in(graph.outgoing, i, j) < graph.outgoing.degree[i]


@inline
def mutual_degree(graph: Graph, i: int) -> int:
    """The number of i's ties that are reciprocated."""
    total = 0
    for j in out_ties(graph, i):
        total += has_tie(graph, j, i)
    return total


@inline
def contains(dyads: Dyads, i: int, j: int) -> bool:
    if dyads.empty:
        return False
    if dyads.rows[i] or dyads.columns[j] or dyads.row_blocks[i] != dyads.column_blocks[j]:
        return True
    return has_tie(dyads.pairs, i, j)


@inline
def include(frame: Frame, j: int) -> int:
    """The slot of alter j, which joins the frame if it is not in it."""
    if frame.wide:
        return j
    slot, frame.count = place(frame, j, frame.count)
    return slot


@inline
def place(frame: Frame, j: int, count: int) -> tuple[int, int]:
    """The slot of j in a narrow frame of `count` alters, and the count with j among them."""
    # Free of branches: whether j is new cannot be predicted. Without its sign, -1 is huge.
    known = np.int64(np.uint32(frame.slot[j]))
    slot = min(int(known), count)
    frame.slot[j], frame.alters[count] = slot, j
    return slot, count + (known >> 31)  # type: ignore[return-value]


@inline
def add(t: Term, j: int, value: float) -> None:
    """Add to the statistic for one of ego's ties, in a neighbourhood function.

    Parameters
    ----------
    t, j, value
        The kernel's term; the alter, who is ignored if it is ego; and what to add.
    """
    t.row[include(t.frame, j)] += value


@inline
def is_ego_tie(frame: Frame, j: int) -> bool:
    return frame.is_tie[j] != 0.0 if frame.wide else 0 <= frame.slot[j] < frame.ties


@inline
def ego_has_tie(t: Term, j: int) -> bool:
    """Whether ego has a tie to j in the dependent network."""
    return is_ego_tie(t.frame, j)


@inline
def similarity(v: Covariate, i: int, j: int) -> float:
    """The centred similarity of two actors.

    Parameters
    ----------
    v, i, j
        An attribute, such as `t.v`, and the actors.
    """
    return 1.0 - abs(v.values[i] - v.values[j]) * v.inverse_range - v.similarity_mean


@inline
def same(v: Covariate, i: int, j: int) -> bool:
    return abs(v.values[i] - v.values[j]) < 1e-6


@inline
def both_count(v: Covariate, i: int, j: int) -> bool:
    """False in a statistic if the value of either actor is missing."""
    return (v.skip[i] | v.skip[j]) == 0


@inline
def dyad_value(d: DyadicCovariate, i: int, j: int) -> float:
    """The value for a dyad, not centred, and zero if it is missing.

    Parameters
    ----------
    d, i, j
        A dyadic covariate, `t.d`; the sender; and the receiver.
    """
    if d.has_matrix:
        return d.matrix[i * d.graph.m + j]
    lists = d.graph.outgoing
    low = lists.start[i]
    end = high = low + lists.degree[i]
    while low < high:
        middle = (low + high) // 2
        if lists.members[middle] < j:
            low = middle + 1
        else:
            high = middle
    return d.values[low] if low < end and lists.members[low] == j else 0.0
