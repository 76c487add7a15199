"""Gillespie's algorithm for the transitions of ties, with thinning where rates move with time.

The rates are the leaves of a binary tree of sums. A sum is always added up afresh, never adjusted,
so rates may differ by hundreds of orders of magnitude. With a clock in the model each leaf holds
an upper bound of its rate over a window of time, and a proposal is kept with the right chance.
"""

from __future__ import annotations

import numpy as np

from siena_like.model.risk_sets.live_network import (
    LiveNetwork,
    advance,
    next_touched,
    read_slots,
    reverse_changed,
    set_state,
    touch_all,
    transformed,
    wide,
)
from siena_like.native.compiler import inline, internal, jit
from siena_like.native.loops import first
from siena_like.native.records import ChangingFloat, ChangingInt, Floats, Ints, Record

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
    end: float
    now: ChangingFloat
    horizon: ChangingFloat
    window: ChangingFloat
    rejected: ChangingInt
    n_events: ChangingInt
    times: Floats
    senders: Ints
    receivers: Ints
    transitions: Ints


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
    s, r = dyad // net.n, dyad % net.n
    early, late = process.early, process.late
    read_slots(net, s, r, transition, early)
    total = process.sender_terms[transition * net.n + s]
    total += process.receiver_terms[transition * net.n + r]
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
def _refresh(net: LiveNetwork, process: EventProcess, dyad: int) -> None:
    state, tree = wide(net.state[dyad]), process.tree
    at_risk = net.present[dyad // net.n] and net.present[dyad % net.n]
    for way in range(process.most_exits):
        transition, rate = net.exit_start[state] + way, 0.0
        if at_risk and transition < net.exit_start[state + 1]:
            rate = _highest_rate(net, process, dyad, transition, process.now, process.horizon)
        node = process.leaves + dyad * process.most_exits + way
        if tree[node] != rate:
            tree[node] = rate
            while node > 1:
                node >>= 1
                tree[node] = tree[2 * node] + tree[2 * node + 1]


@inline
def _pick(process: EventProcess, share: float) -> int:
    tree, node = process.tree, 1
    rest = share * tree[1]
    while node < process.leaves:
        node *= 2
        if rest >= tree[node] and tree[node + 1] > 0:
            rest -= tree[node]
            node += 1
    return node - process.leaves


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
        while net.n_queued:
            _refresh(net, process, next_touched(net))
        total = process.tree[1]
        loose = process.clocked and (not total < np.inf or process.rejected > net.n * net.n)
        if loose and process.now + process.window / 2 > process.now:
            _open_window(net, process, 0.5)
            continue
        if not total < np.inf:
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
        leaf = _pick(process, random.random())
        dyad = leaf // process.most_exits
        transition = net.exit_start[net.state[dyad]] + leaf % process.most_exits
        if process.clocked:
            rate = _highest_rate(net, process, dyad, transition, time, time)
            if random.random() * process.tree[process.leaves + leaf] >= rate:
                process.rejected += 1
                continue
        event, s, r = process.n_events, dyad // net.n, dyad % net.n
        process.times[event], process.transitions[event] = time, transition
        process.senders[event], process.receivers[event] = s, r
        process.n_events += 1
        set_state(net, s, r, wide(net.targets[transition]), time)
    return FULL
