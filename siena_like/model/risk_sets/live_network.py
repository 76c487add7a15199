"""A network of tie states that compiled code changes one event at a time.

Degrees and bit sets of neighbours are kept up to date, so an event costs a few writes, a degree
one read, and a count of two-paths one pass over two rows of bits.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types

from siena_like.effects.kernel import Covariate, Term
from siena_like.model.kernels.binding import Rows
from siena_like.model.kernels.graphs import add_tie, remove_tie
from siena_like.model.kernels.rows import close_frame, fill, open_frame
from siena_like.native.compiler import general, inline, internal, intrinsic, jit
from siena_like.native.loops import few, first
from siena_like.native.records import ChangingInt, Flags, Floats, Ints, Longs, Record, offset

REVERSE, SENDER_DEGREE, RECEIVER_DEGREE, TWO_PATHS, ATTRIBUTE_EFFECT, TABULATED, CONSTANT = range(7)
IDENTITY, LOG1P, SQRT = range(3)
ENTRY, EXIT = -1, -2  # the schedule's other targets are attributes
# Whose covariates a change of the tie a->b can alter.
FROM_A, FROM_B, TO_A, TO_B, B_TO_A = 1, 2, 4, 8, 16
ALL = -1  # as marks: every slot of every exit
# In compiled code int() keeps a small integer small, and each width is compiled separately.
wide: Any = np.int64


class Fan(Record):
    """The dyads whose count changes with a tie a->b: they share the actor a, or with `at_head` b.

    Their other actors are the bits that are set both in the row of `partners` for the tie's other
    end, and in the row of `among` for the shared actor. A stride of 0 makes one row serve all.
    `marks` has those of a dyad in each state.
    """

    at_head: int
    as_sender: int
    partners: Longs
    partner_stride: int
    among: Longs
    among_stride: int
    marks: Longs


class Table(Record):
    """Effects of the actor-oriented model for all dyads: columns x senders x receivers.

    They are taken on the graph of `rows`, which holds the ties whose state is `stored`. A change
    makes all senders `stale`, or with `ego_only` just its two ends. `marks` are columns x states.
    """

    stored: Flags
    rows: Rows
    values: Floats
    ego_only: int
    stale: Flags
    any_stale: ChangingInt
    marks: Longs


class TieSet(Record):
    """The ties among present actors whose state is `stored`. The first state never is."""

    stored: Flags
    out_degree: Ints
    in_degree: Ints
    has_bits: int
    out_bits: Longs
    in_bits: Longs
    n_fans: int
    fans: list[Fan]


class Gauge(Record):
    """One factor of a covariate. With `complement` it counts the ties outside its tie set.

    An actor has `surplus` more possible partners than there are others present.
    """

    measure: int
    function: int
    complement: int
    stored: Flags
    sender_degree: Ints
    receiver_degree: Ints
    sender_bits: Longs
    receiver_bits: Longs
    surplus: int
    term: Term
    values: Floats


class Product(Record):
    """One that is `plain` is a single gauge with no kernel or function, and is not averaged."""

    size: int
    gauges: list[Gauge]
    averaged: int
    plain: int


class Schedule(Record):
    """Entries, exits and new attribute values, by time. The last time is infinite."""

    position: ChangingInt
    times: Floats
    actors: Ints
    targets: Ints
    values: Floats
    missing: Flags
    attributes: list[Covariate]


class LiveNetwork(Record):
    """A dyad is `sender * m + receiver`, with the lower actor first if undirected.

    keys, state, changed, place: a hash table of the dyads that ever left the first state, or with
        `dense` a cell for every dyad
    size, members: how many dyads of present actors are in each state but the first, and with
        `listing` which they are (those of state q begin at `list_start[q]`)
    exit_start, targets: the transitions out of state q are `exit_start[q]` to `exit_start[q + 1]`
    queue: with `watching`, the dyads whose covariates may have changed since it was last emptied
    queued: their marks, with bit `way * n_slots + slot` for each slot of an exit to read again.
        A dyad that is marked from the start, as a self-tie is, never enters the queue
    marks: those of the dyad that last left the queue
    reach: the whole rows and columns that a change queues, beside what fans and tables do
    slots: for each transition and slot, its position in `products` or -1
    """

    n: int
    m: int
    words: int
    undirected: int
    dense: int
    mask: int
    keys: Longs
    state: Flags
    timed: int
    changed: Floats
    n_present: ChangingInt
    present: Flags
    roster: Ints
    roster_place: Ints
    held: Ints
    n_states: int
    size: Longs
    listing: int
    list_start: Longs
    members: Longs
    place: Ints
    exit_start: Ints
    targets: Ints
    n_sets: int
    sets: list[TieSet]
    n_tables: int
    tables: list[Table]
    n_slots: int
    slots: Ints
    products: list[Product]
    schedule: Schedule
    watching: int
    reach: int
    n_queued: ChangingInt
    queue: Longs
    queued: Longs
    marks: ChangingInt


@intrinsic
def count_bits(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), generate


@inline
def scramble(key: int) -> int:
    mixed = key * -7046029254386353131  # 2**64 over the golden ratio
    return mixed ^ (mixed >> 32)


@inline
def dyad_of(net: LiveNetwork, s: int, r: int) -> int:
    return r * net.m + s if net.undirected and r < s else s * net.m + r


@inline
def cell_of(net: LiveNetwork, dyad: int) -> int:
    """Where the dyad is kept, or else an empty cell, which reads as never changed."""
    if net.dense:
        return dyad
    cell = scramble(dyad) & net.mask
    while net.keys[cell] != dyad and net.keys[cell] != 0:  # 0 is a self-tie, so never a key
        cell = (cell + 1) & net.mask
    return cell


@inline
def state_of(net: LiveNetwork, s: int, r: int) -> int:
    return wide(net.state[cell_of(net, dyad_of(net, s, r))])


@inline
def reverse_changed(net: LiveNetwork, s: int, r: int) -> float:
    """When the tie from r to s last changed; 0 if no covariate asks."""
    return net.changed[cell_of(net, r * net.n + s)] if net.timed else 0.0


@inline
def _touch(net: LiveNetwork, s: int, r: int, marks: int = ALL) -> None:
    dyad = dyad_of(net, s, r)
    if marks and not net.queued[dyad]:
        net.queue[net.n_queued] = dyad
        net.n_queued += 1
    net.queued[dyad] |= marks


@internal
def _touch_actor(net: LiveNetwork, actor: int, outgoing: int, incoming: int) -> None:
    if outgoing or incoming:
        for other in range(net.n):
            if outgoing:
                _touch(net, actor, other)
            if incoming:
                _touch(net, other, actor)


@internal
def touch_all(net: LiveNetwork) -> None:
    if net.n_queued < net.n * (net.m - 1) >> net.undirected:
        for s in range(net.n):
            for r in range(net.m):
                _touch(net, s, r)


@internal
def _touch_fans(net: LiveNetwork, ties: TieSet, a: int, b: int) -> None:
    for fan in first(ties.fans, ties.n_fans):
        shared, far = (b, a) if fan.at_head else (a, b)
        partners = offset(fan.partners, far * fan.partner_stride)
        among = offset(fan.among, shared * fan.among_stride)
        for word in few(0, net.words, 1):
            bits = partners[word] & among[word]
            while bits:
                other = 64 * word + count_bits((bits & -bits) - 1)
                bits &= bits - 1
                s, r = (shared, other) if fan.as_sender else (other, shared)
                _touch(net, s, r, fan.marks[state_of(net, s, r)])


@internal
def _touch_readers(net: LiveNetwork, s: int, r: int, old: int, new: int) -> None:
    for ties in first(net.sets, net.n_sets):
        if ties.n_fans and ties.stored[old] != ties.stored[new]:
            _touch_fans(net, ties, s, r)
            if net.undirected:
                _touch_fans(net, ties, r, s)
    for table in first(net.tables, net.n_tables):
        if table.stored[old] == table.stored[new]:
            continue
        if table.stored[new]:
            add_tie(table.rows.graph, s, r)
        else:
            remove_tie(table.rows.graph, s, r)
        table.any_stale = 1
        if table.ego_only:
            table.stale[s] = 1
            table.stale[r if table.rows.graph.one_mode else s] = 1
        else:
            for ego in range(net.n):
                table.stale[ego] = 1


@internal
def update_tables(net: LiveNetwork) -> None:
    """Compute the stale rows anew, and queue the dyads whose values differ."""
    for table in first(net.tables, net.n_tables):
        rows, egos, table.any_stale = table.rows, net.n * table.any_stale, 0
        for ego in range(egos):
            if not table.stale[ego]:
                continue
            table.stale[ego] = 0
            open_frame(rows, ego)
            fill(rows, ego, general(0), net.m)
            for k in few(0, rows.n_columns, 1):
                held, row = offset(table.values, (k * net.n + ego) * net.m), rows.columns[k].row
                differences = 0
                for alter in range(net.m):
                    differences += held[alter] != row[alter]
                for alter in range(net.m if differences else 0):
                    if held[alter] != row[alter]:
                        held[alter] = row[alter]
                        state = state_of(net, ego, alter)
                        _touch(net, ego, alter, table.marks[k * net.n_states + state])
            close_frame(rows)


@inline
def next_touched(net: LiveNetwork) -> int:
    net.n_queued -= 1
    dyad = net.queue[net.n_queued]
    net.marks, net.queued[dyad] = net.queued[dyad], 0
    return dyad


@inline
def is_marked(net: LiveNetwork, way: int, slot: int) -> int:
    return net.marks >> ((way * net.n_slots + slot) & 63) & 1


@inline
def _flip(net: LiveNetwork, ties: TieSet, s: int, r: int, step: int) -> None:
    ties.out_degree[s] += step
    ties.in_degree[r] += step
    if ties.has_bits:
        ties.out_bits[s * net.words + (r >> 6)] ^= 1 << (r & 63)
        ties.in_bits[r * net.words + (s >> 6)] ^= 1 << (s & 63)


@internal
def _count_tie(net: LiveNetwork, s: int, r: int, step: int) -> None:
    """Enter the tie in (step 1), or take it out of (step -1), whatever counts its state."""
    dyad = dyad_of(net, s, r)
    cell = cell_of(net, dyad)
    state = net.state[cell]
    if state == 0:
        return
    for ties in first(net.sets, net.n_sets):
        if ties.stored[state]:
            _flip(net, ties, s, r, step)
            if net.undirected:
                _flip(net, ties, r, s, step)
    net.size[state] += step
    if net.listing:
        members = offset(net.members, net.list_start[state])
        moved = dyad if step > 0 else members[net.size[state]]
        place = net.size[state] - 1 if step > 0 else net.place[cell]
        members[place] = moved
        net.place[cell_of(net, moved)] = place


@internal
def set_state(net: LiveNetwork, s: int, r: int, state: int, time: float) -> None:
    counted = wide(net.present[s] & net.present[r])
    dyad = dyad_of(net, s, r)
    cell = cell_of(net, dyad)
    if counted:
        _count_tie(net, s, r, -counted)
    old = wide(net.state[cell])
    gained = int(state != 0) - int(old != 0)
    net.held[s] += gained
    net.held[r] += gained
    net.state[cell] = state
    if not net.dense:
        net.keys[cell] = dyad
    if net.timed:
        net.changed[cell] = time
    if counted:
        _count_tie(net, s, r, counted)
    if net.watching:
        _touch(net, s, r)
        if net.reach & B_TO_A:
            _touch(net, r, s)
        _touch_actor(net, s, net.reach & FROM_A, net.reach & TO_A)
        _touch_actor(net, r, net.reach & FROM_B, net.reach & TO_B)
        _touch_readers(net, s, r, old, state)


@internal
def _change_presence(net: LiveNetwork, actor: int, step: int) -> None:
    if step < 0:
        last = net.roster[net.n_present - 1]
        net.roster[net.roster_place[actor]] = last
        net.roster_place[last] = net.roster_place[actor]
        net.n_present -= 1
    if net.held[actor]:
        for other in first(net.roster, net.n_present):
            _count_tie(net, actor, other, step)
            if not net.undirected:
                _count_tie(net, other, actor, step)
    if step > 0:
        net.roster[net.n_present] = actor
        net.roster_place[actor] = net.n_present
        net.n_present += 1
    net.present[actor] = step > 0


@internal
def advance(net: LiveNetwork, time: float) -> None:
    """Let the entries, exits and attribute changes up to `time` happen."""
    schedule = net.schedule
    while schedule.times[schedule.position] <= time:
        at = schedule.position
        actor, target = wide(schedule.actors[at]), schedule.targets[at]
        if target >= 0:
            schedule.attributes[target].values[actor] = schedule.values[at]
            schedule.attributes[target].missing[actor] = schedule.missing[at]
        else:
            _change_presence(net, actor, 1 if target == ENTRY else -1)
        if net.watching:
            _touch_actor(net, actor, net.n, net.n)
            if target < 0 and net.reach & ~B_TO_A:
                touch_all(net)
        schedule.position += 1


@jit
def load_ties(net: LiveNetwork, dyads: Longs, states: Longs, time: float) -> None:
    for k in range(len(dyads)):
        set_state(net, dyads[k] // net.m, dyads[k] % net.m, states[k], time)
    if net.watching:
        touch_all(net)
