"""Compiled passes through a history that write down its risk sets, whole or sampled."""

from __future__ import annotations

import numpy as np

from siena_like.model.risk_sets.live_network import (
    LiveNetwork,
    advance,
    dyad_of,
    next_touched,
    reverse_changed,
    scramble,
    set_state,
    state_of,
    wide,
)
from siena_like.model.risk_sets.readings import read_slots
from siena_like.native.compiler import inline, internal, jit
from siena_like.native.records import ChangingInt, Floats, Ints, Longs, Record, offset

# The columns that follow the slots in a row of a tally.
TRANSITION, CHANGED, SENDER, RECEIVER = range(4)
EXTRA_COLUMNS = 4


class Instants(Record):
    """Events in groups that happen at once: group g is `starts[g]` to `starts[g + 1]`."""

    count: int
    times: Floats
    starts: Longs
    senders: Ints
    receivers: Ints
    transitions: Ints


class SampledRows(Record):
    """For each event a row, then `controls` rows. A row that is not filled keeps transition -1."""

    controls: int
    stratified: int
    mask: int
    drawn: Longs
    slots: Floats
    changed: Floats
    senders: Ints
    receivers: Ints
    transitions: Ints


class Tally(Record):
    """The distinct rows ever at risk, and for each the runs of moments with one count of dyads.

    row, row_bits: one row as numbers and as their bits, by which rows are compared
    table: a hash table of positions in `patterns`, plus one
    held: for each dyad and exit its pattern plus one, or 0 if it is not at risk
    runs: pattern, count, first moment and the moment after the last
    """

    width: int
    most_exits: int
    keeps_senders: int
    keeps_receivers: int
    row: Floats
    row_bits: Longs
    mask: ChangingInt
    table: Ints
    n_patterns: ChangingInt
    pattern_room: int
    patterns: Longs
    count: Ints
    since: Ints
    held: Ints
    n_runs: ChangingInt
    run_room: int
    runs: Ints
    cases: Ints


@internal
def _happen(net: LiveNetwork, moments: Instants, g: int) -> None:
    for event in range(moments.starts[g], moments.starts[g + 1]):
        s, r = wide(moments.senders[event]), wide(moments.receivers[event])
        set_state(net, s, r, wide(net.targets[moments.transitions[event]]), moments.times[g])


@inline
def _in_state(net: LiveNetwork, state: int) -> int:
    if state > 0:
        return net.size[state]
    dyads = net.n_present * (net.n_present - 1) >> net.undirected
    for other in range(1, net.n_states):
        dyads -= net.size[other]
    return dyads


@inline
def _exits(net: LiveNetwork, state: int) -> int:
    return net.exit_start[state + 1] - net.exit_start[state]


@internal
def _write_if_new(
    net: LiveNetwork, sample: SampledRows, row: int, dyad: int, transition: int
) -> bool:
    key = dyad * net.exit_start[net.n_states] + transition
    cell = scramble(key) & sample.mask
    while sample.drawn[cell] != 0:
        if sample.drawn[cell] == key:
            return False
        cell = (cell + 1) & sample.mask
    sample.drawn[cell] = key
    s, r = dyad // net.n, dyad % net.n
    sample.senders[row], sample.receivers[row], sample.transitions[row] = s, r, transition
    read_slots(net, s, r, transition, offset(sample.slots, row * net.n_slots))
    if net.timed:
        sample.changed[row] = reverse_changed(net, s, r)
    return True


@jit
def sample_risk_sets(
    net: LiveNetwork, moments: Instants, sample: SampledRows, random: np.random.Generator
) -> None:
    """Draw each event's controls uniformly, without replacement, from the rest of its risk set."""
    for g in range(moments.count):
        advance(net, moments.times[g])
        from_first = at_risk = _in_state(net, 0) * _exits(net, 0)
        for state in range(1, net.n_states):
            at_risk += net.size[state] * _exits(net, state)
        for event in range(moments.starts[g], moments.starts[g + 1]):
            s, r = wide(moments.senders[event]), wide(moments.receivers[event])
            transition, state = wide(moments.transitions[event]), state_of(net, s, r)
            size = _in_state(net, state) if sample.stratified else at_risk
            for cell in range(sample.mask + 1):
                sample.drawn[cell] = 0
            row = event * (sample.controls + 1)
            last = row + min(sample.controls, size - 1)
            dyad = dyad_of(net, s, r)
            while True:
                row += _write_if_new(net, sample, row, dyad, transition)
                if row > last:
                    break
                pick = int(random.random() * size)
                if not sample.stratified:
                    state, block = 0, from_first
                    while pick >= block:
                        pick -= block
                        state += 1
                        block = net.size[state] * _exits(net, state)
                    transition = net.exit_start[state] + pick % _exits(net, state)
                    pick //= _exits(net, state)
                if state > 0:
                    dyad = net.members[net.list_start[state] + pick]
                    continue
                while True:  # the first state is not listed, as most dyads are in it
                    s = wide(net.roster[int(random.random() * net.n_present)])
                    r = wide(net.roster[int(random.random() * net.n_present)])
                    if s != r and state_of(net, s, r) == 0:
                        break
                dyad = dyad_of(net, s, r)
        _happen(net, moments, g)


@internal
def _find(tally: Tally, row: Longs) -> int:
    """The cell of the hash table that holds the row, or is free for it."""
    key = 0
    for column in range(tally.width):
        key = scramble(key + (row[column] ^ row[column] >> 32))
    cell = key & tally.mask
    while tally.table[cell]:
        known = offset(tally.patterns, (tally.table[cell] - 1) * tally.width)
        difference = 0
        for column in range(tally.width):
            difference |= known[column] ^ row[column]
        if difference == 0:
            break
        cell = (cell + 1) & tally.mask
    return cell


@inline
def _pattern(tally: Tally) -> int:
    """The position of the current row among the patterns, plus one."""
    cell = _find(tally, tally.row_bits)
    if tally.table[cell]:
        return tally.table[cell]
    for column in range(tally.width):
        tally.patterns[tally.n_patterns * tally.width + column] = tally.row_bits[column]
    tally.n_patterns += 1
    tally.table[cell] = tally.n_patterns
    if 2 * tally.n_patterns > tally.mask:
        for cell in range(tally.mask + 1):
            tally.table[cell] = 0
        tally.mask = 2 * tally.mask + 1
        for pattern in range(tally.n_patterns):
            tally.table[_find(tally, offset(tally.patterns, pattern * tally.width))] = pattern + 1
    return tally.n_patterns


@inline
def _recount(tally: Tally, pattern: int, step: int, moment: int) -> None:
    if tally.count[pattern] and tally.since[pattern] < moment:
        run = offset(tally.runs, 4 * tally.n_runs)
        run[0], run[1], run[2], run[3] = pattern, tally.count[pattern], tally.since[pattern], moment
        tally.n_runs += 1
    tally.since[pattern] = moment
    tally.count[pattern] += step


@internal
def _refresh(net: LiveNetwork, tally: Tally, dyad: int, moment: int) -> None:
    s, r = dyad // net.n, dyad % net.n
    state = wide(net.state[dyad])
    exits = _exits(net, state) if net.present[s] and net.present[r] else 0
    extra = offset(tally.row, net.n_slots)
    extra[CHANGED] = reverse_changed(net, s, r)
    extra[SENDER], extra[RECEIVER] = s * tally.keeps_senders, r * tally.keeps_receivers
    for way in range(tally.most_exits):
        old, new = tally.held[dyad * tally.most_exits + way], 0
        if way < exits:
            extra[TRANSITION] = net.exit_start[state] + way
            read_slots(net, s, r, net.exit_start[state] + way, tally.row)
            new = _pattern(tally)
        if new != old:
            tally.held[dyad * tally.most_exits + way] = new
            if old:
                _recount(tally, old - 1, -1, moment)
            if new:
                _recount(tally, new - 1, 1, moment)


@jit
def tally_risk_sets(net: LiveNetwork, moments: Instants, tally: Tally) -> bool:
    """Follow the whole risk set, reading only the dyads affected. False if out of room."""
    for g in range(moments.count):
        advance(net, moments.times[g])
        while net.n_queued:
            patterns = tally.n_patterns + tally.most_exits
            runs = tally.n_runs + 2 * tally.most_exits + patterns
            if patterns > tally.pattern_room or runs > tally.run_room:
                return False
            _refresh(net, tally, next_touched(net), g)
        for event in range(moments.starts[g], moments.starts[g + 1]):
            dyad = wide(moments.senders[event]) * net.n + moments.receivers[event]
            way = moments.transitions[event] - net.exit_start[net.state[dyad]]
            tally.cases[event] = tally.held[dyad * tally.most_exits + way] - 1
        _happen(net, moments, g)
    for pattern in range(tally.n_patterns):
        _recount(tally, pattern, 0, moments.count)
    return True
