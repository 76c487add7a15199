"""Gillespie's algorithm for the transitions of ties, with thinning where rates move with time.

The rates are the leaves of a binary tree of sums. A sum is always added up afresh, never adjusted,
so rates may differ by hundreds of orders of magnitude. With a clock in the model each leaf holds
an upper bound of its rate over a window of time, and a proposal is kept with the right chance.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.limits import MAX_DENSE_CELLS
from siena_like.model.risk_sets.live_network import (
    ALL,
    LiveNetwork,
    advance,
    is_marked,
    next_touched,
    reverse_changed,
    set_state,
    touch_all,
    update_tables,
    wide,
)
from siena_like.model.risk_sets.readings import read_slot, read_slots, transformed
from siena_like.native.compiler import inline, internal, jit
from siena_like.native.loops import few, first
from siena_like.native.records import ChangingFloat, ChangingInt, Floats, Ints, Record, offset
from siena_like.simulation.actors.sampling import draw_leaf, set_leaf, tree_width

NO_CLOCK, TIME, ELAPSED = range(3)
FULL, ENDED, OVERFLOW = range(3)


class Curve(Record):
    """weights[transition] * f(slot) * by, with f linear between the points (x, y)."""

    slot: int
    by: int
    weights: Floats
    size: int
    x: Floats
    y: Floats


class EventProcess(Record):
    """Rates, their tree, and the events so far. Leaf `dyad * most_exits + way` is one transition.

    coefficients: transitions x slots
    sender_terms, receiver_terms: transitions x actors; the baseline and the random effects
    early, late: the slots' values at the two ends of a stretch of time
    highest: the total rate that counts as an overflow
    scoring: for a panel's period, with no clocks, curves, random effects, entries or exits
    scores: with `scoring`, transitions x (slots and a constant): the derivatives of the path's log
        density by the coefficients, were the present rates to hold until the end
    readings: with `scoring`, for each leaf the transition and the slots' values behind its rate
    times, senders, receivers, transitions: with `recording`, the events
    """

    coefficients: Floats
    sender_terms: Floats
    receiver_terms: Floats
    n_curves: int
    curves: list[Curve]
    clocked: int
    clocks: Ints
    clock_functions: Ints
    early: Floats
    late: Floats
    most_exits: int
    leaves: int
    tree: Floats
    highest: float
    end: float
    now: ChangingFloat
    horizon: ChangingFloat
    window: ChangingFloat
    rejected: ChangingInt
    n_events: ChangingInt
    scoring: int
    scores: Floats
    readings: Floats
    recording: int
    times: Floats
    senders: Ints
    receivers: Ints
    transitions: Ints


def event_process(
    shape: tuple[int, int], moves: Any, n_slots: int, room: int, **fields: Any
) -> EventProcess:
    """A process whose rates are all 0, with `room` to record events."""
    exits = int(np.bincount([source for source, _ in moves]).max())
    leaves = tree_width(shape[0] * shape[1] * exits)
    readings = shape[0] * shape[1] * exits * (n_slots + 1) * fields.get("scoring", 0)
    if max(2 * leaves, room, readings) > MAX_DENSE_CELLS:
        events = f" with {room:,} events" * bool(room)
        raise ModelError(
            f"The simulator keeps a rate for every dyad, and cannot hold {shape[0]:,} "
            f"actors{events}. Use fewer."
        )
    return EventProcess(
        early=np.zeros(n_slots),
        late=np.zeros(n_slots),
        most_exits=exits,
        leaves=leaves,
        tree=np.zeros(2 * leaves),
        scores=np.zeros((len(moves), n_slots + 1)),
        readings=np.zeros(readings),
        recording=room > 0,
        times=np.zeros(room),
        **{name: np.zeros(room, np.int32) for name in ("senders", "receivers", "transitions")},
        **{"highest": np.inf} | fields,
    )


@internal
def _interpolate(curve: Curve, x: float) -> tuple[float, int]:
    """f(x), and the position of the next point."""
    low, high = 0, curve.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve.x[middle] <= x else (low, middle)
    share = (x - curve.x[low]) / (curve.x[high] - curve.x[low])
    return (1 - share) * curve.y[low] + share * curve.y[high], high


@internal
def _highest_rate(
    net: LiveNetwork, process: EventProcess, dyad: int, transition: int, since: float, until: float
) -> float:
    """A bound on the rate over a stretch of time, which is the rate itself if the two are equal."""
    s, r = dyad // net.m, dyad % net.m
    early, late = process.early, process.late
    read_slots(net, s, r, transition, early)
    total = process.sender_terms[transition * net.n + s]
    total += process.receiver_terms[transition * net.m + r]
    for slot in range(net.n_slots):
        late[slot] = early[slot]
        if process.clocks[slot] != NO_CLOCK:
            zero = reverse_changed(net, s, r) if process.clocks[slot] == ELAPSED else 0.0
            early[slot] *= transformed(process.clock_functions[slot], since - zero)
            late[slot] *= transformed(process.clock_functions[slot], until - zero)
        coefficient = process.coefficients[transition * net.n_slots + slot]
        total += max(coefficient * early[slot], coefficient * late[slot])
    for curve in first(process.curves, process.n_curves):
        weight = curve.weights[transition]
        if weight == 0:
            continue
        left, begin = _interpolate(curve, min(early[curve.slot], late[curve.slot]))
        right, stop = _interpolate(curve, max(early[curve.slot], late[curve.slot]))
        low, high = min(left, right), max(left, right)
        for point in range(begin, stop):
            low, high = min(low, curve.y[point]), max(high, curve.y[point])
        a = weight * early[curve.by] if curve.by >= 0 else weight
        b = weight * late[curve.by] if curve.by >= 0 else weight
        total += max(a * low, a * high, b * low, b * high)
    return np.exp(total)


@inline
def _score(net: LiveNetwork, process: EventProcess, leaf: int, weight: float) -> None:
    reading = offset(process.readings, leaf * (net.n_slots + 1))
    scores = offset(process.scores, int(reading[net.n_slots]) * (net.n_slots + 1))
    for slot in few(0, net.n_slots, 1):
        scores[slot] += weight * reading[slot]
    scores[net.n_slots] += weight


@inline
def _refresh_scored(net: LiveNetwork, process: EventProcess, dyad: int) -> None:
    """Read only the marked slots, and replace each rate's part in the scores."""
    s, r, state = dyad // net.m, dyad % net.m, wide(net.state[dyad])
    size, left = net.n_slots, process.end - process.now
    for way in few(0, process.most_exits, 1):
        transition, leaf = net.exit_start[state] + way, dyad * process.most_exits + way
        if net.marks != ALL and not net.marks >> (way * size & 63) & (1 << min(size, 63)) - 1:
            continue
        _score(net, process, leaf, left * process.tree[process.leaves + leaf])
        rate = 0.0
        if transition < net.exit_start[state + 1]:
            reading = offset(process.readings, leaf * (size + 1))
            total = process.sender_terms[transition * net.n + s]
            for slot in few(0, size, 1):
                if is_marked(net, way, slot):
                    reading[slot] = read_slot(net, s, r, transition, slot)
                total += process.coefficients[transition * size + slot] * reading[slot]
            rate, reading[size] = np.exp(total), transition
            _score(net, process, leaf, -left * rate)
        set_leaf(process.tree, process.leaves, leaf, rate)


@inline
def _refresh(net: LiveNetwork, process: EventProcess, dyad: int) -> None:
    state = wide(net.state[dyad])
    at_risk = net.present[dyad // net.m] and net.present[dyad % net.m]
    for way in range(process.most_exits):
        transition, rate = net.exit_start[state] + way, 0.0
        if at_risk and transition < net.exit_start[state + 1]:
            rate = _highest_rate(net, process, dyad, transition, process.now, process.horizon)
        leaf = dyad * process.most_exits + way
        if process.tree[process.leaves + leaf] != rate:
            set_leaf(process.tree, process.leaves, leaf, rate)


@jit
def settle(net: LiveNetwork, process: EventProcess) -> None:
    """Bring the rates up to date with the network."""
    update_tables(net)
    while net.n_queued:
        if process.scoring:
            _refresh_scored(net, process, next_touched(net))
        else:
            _refresh(net, process, next_touched(net))


@inline
def _open_window(net: LiveNetwork, process: EventProcess, scale: float) -> None:
    process.window *= scale
    process.horizon = min(
        max(process.now + process.window, np.nextafter(process.now, np.inf)), process.end
    )
    process.rejected = 0
    touch_all(net)


@jit
def run(net: LiveNetwork, process: EventProcess, n_events: int, random: np.random.Generator) -> int:
    """Go on until there are `n_events` events, or time is up."""
    while process.n_events < n_events:
        advance(net, process.now)
        settle(net, process)
        total = process.tree[1]
        loose = process.clocked and (not total < np.inf or process.rejected > net.n * net.n)
        if loose and process.now + process.window / 2 > process.now:
            _open_window(net, process, 0.5)
            continue
        if not total < process.highest:
            return OVERFLOW
        pause = min(net.schedule.times[net.schedule.position], process.horizon)
        # A wait too short for the digits of the time still keeps the events in order.
        time = process.now - np.log1p(-random.random()) / total
        time = max(time, np.nextafter(process.now, np.inf))
        if not time < pause:
            process.now = pause
            if pause >= process.end:
                return ENDED
            if pause >= process.horizon:
                _open_window(net, process, 2.0 if 8 * process.rejected < net.n * net.n else 1.0)
            continue
        process.now = time
        leaf = draw_leaf(process.tree, process.leaves, random.random())
        dyad = leaf // process.most_exits
        transition = net.exit_start[net.state[dyad]] + leaf % process.most_exits
        if process.clocked:
            rate = _highest_rate(net, process, dyad, transition, time, time)
            if random.random() * process.tree[process.leaves + leaf] >= rate:
                process.rejected += 1
                continue
        event, s, r = process.n_events, dyad // net.m, dyad % net.m
        if process.recording:
            process.times[event], process.transitions[event] = time, transition
            process.senders[event], process.receivers[event] = s, r
        if process.scoring:
            _score(net, process, leaf, 1.0)
        process.n_events += 1
        set_state(net, s, r, wide(net.targets[transition]), time)
    return FULL
