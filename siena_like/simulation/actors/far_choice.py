"""A network ministep in a large network: near alters one by one, and far alters by class.

An alter's shadow is what the field says that it weighs, before the factor for ego. A new tie to a
near alter weighs its shadow times what the local columns add, so no other column is computed for
it. The sums by class cover all alters, and the shadows of the near ones are taken off them. In
the same way the scores add, to the sums by class, each near alter's surplus: what a new tie to it
weighs beyond its shadow times ego's factor.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from siena_like.effects.kernel import contains, include, out_ties
from siena_like.model.kernels.rows import add_near, close_frame, fill_local, open_ties
from siena_like.native.compiler import general, inline
from siena_like.native.loops import few
from siena_like.native.parts import part
from siena_like.native.records import offset
from siena_like.native.vectors import (
    LANES,
    blend,
    exp,
    gather,
    gather_by,
    lane_sum,
    load,
    spread,
    store,
    where,
    widen,
)
from siena_like.simulation.actors.choice import (
    FORBIDDEN,
    LARGEST_TOTAL,
    NO_CHANGE,
    UNDEFINED,
    Choice,
    draw_slot,
    may_create,
)
from siena_like.simulation.actors.field import dot, draw_far_alter, far_weight_by_visit
from siena_like.simulation.actors.sampling import Random, uniform

# The far weight is a difference of sums. Past this ratio to the total too few digits are left.
_LARGEST_CANCELLATION = 1e6


@part
def choose_by_class(choice: Choice, i: int, random: Random) -> int:
    """Like `choose_among_all`, at a cost that does not grow with the number of actors."""
    rows, field = choice.rows, choice.field
    frame = rows.frame
    open_ties(rows, i)
    if rows.graph.one_mode:
        include(frame, i)
    if not choice.fixed.empty:
        for j in out_ties(choice.fixed.pairs, i):
            include(frame, j)
    first_free = frame.count
    add_near(rows, i)
    fill_local(rows, i)
    ego_utility = _take_off_far_values(choice)
    ego_factor = math.exp(ego_utility)
    gains, shadows = _weigh_new_ties(choice, i, first_free, ego_utility, ego_factor)
    totals = gains + _weigh_losses(choice, i)
    near_total = lane_sum(totals)
    gross = dot(offset(field.weight, field.sender_row[i]), field.class_weight, field.n_classes)
    far_total = ego_factor * max(gross - lane_sum(shadows), 0.0)
    if ego_factor * gross > _LARGEST_CANCELLATION * (1.0 + near_total + far_total):
        far_total = ego_factor * far_weight_by_visit(field, i, frame.slot)
    total = 1.0 + near_total + far_total
    chosen, slot = UNDEFINED, -1
    if total < LARGEST_TOTAL:
        target = uniform(random) * total - 1.0
        chosen = NO_CHANGE
        if target >= near_total and far_total > 0.0:
            chosen = draw_far_alter(field, i, frame.slot, gross, random)
        elif target >= 0.0:
            slot = draw_slot(choice, totals, frame.count, spread(target))
            chosen = frame.alters[slot] if slot >= 0 else NO_CHANGE
        if choice.scoring:
            lost, scale = 0 <= slot < frame.ties, 1.0 / total
            created = NO_CHANGE if lost else chosen
            _score_columns(choice, slot, scale)
            _score_alter_values(choice, i, created, scale, ego_factor)
            _score_classes(choice, i, scale, ego_factor)
            cell = field.sender_row[i] + field.receiver_class[max(chosen, 0)]
            field.excess[cell] += (created >= 0) - np.int64(lost)
            surprise = (created >= 0) - (lane_sum(gains) + far_total) * scale
            for e in few(0, choice.n_ego, 1):
                choice.score_lanes[choice.ego_columns[e] * LANES] += surprise * choice.ego_values[e]
    close_frame(rows)
    return chosen


@inline
def _take_off_far_values(choice: Choice) -> float:
    """Leave in the local columns only what being near adds. Returns ego's share of a gain."""
    columns, field, frame = choice.rows.columns, choice.field, choice.rows.frame
    utility = 0.0
    for e in few(0, choice.n_ego, 1):
        k = choice.ego_columns[e]
        row = columns[k].row
        value = choice.ego_values[e] = row[frame.count if k < choice.n_local else frame.ties]
        utility += choice.theta[k] * value
        for s in few(frame.ties, frame.count if k < choice.n_local else 0, 1):
            row[s] -= value
    for a in few(0, field.n_alter, 1):
        k = field.alter_columns[a]
        for s in few(frame.ties, frame.count if k < choice.n_local else 0, 1):
            columns[k].row[s] -= field.alter_values[a * field.m + frame.alters[s]]
    return utility if may_create(choice, frame.ties) else FORBIDDEN


@inline
def _weigh_new_ties(
    choice: Choice, i: int, first_free: int, ego_utility: float, factor: float
) -> Any:
    """Write the weights and surpluses, and return the sums of weights and shadows by lane."""
    columns, field, frame = choice.rows.columns, choice.field, choice.rows.frame
    count, by_class = frame.count, offset(field.weight, field.sender_row[i])
    weights, surplus = choice.weights, choice.surplus
    gains = shadows = zero = spread(0.0)
    # One loop for all of this would have more values than the processor has registers.
    for s in few(0, count, LANES):
        for lane in range(LANES):
            j = frame.alters[s + lane]
            c = choice.classes[s + lane] = field.receiver_class[j]
            surplus[s + lane] = by_class[c] * field.alter_weight[j]
        store(weights, s, spread(ego_utility))
    store(surplus, count, zero)
    for s in few(0, first_free, LANES):
        store(weights, s, blend(first_free - s, spread(FORBIDDEN), spread(ego_utility)))
    for k in few(0, choice.n_local, 1):
        row, theta = columns[k].row, spread(choice.theta[k])
        for s in few(0, count, LANES):
            store(weights, s, load(weights, s) + theta * load(row, s))
    for s in few(0, count, LANES):
        shadow = load(surplus, s)
        weight = shadow * exp(load(weights, s))
        store(surplus, s, weight - spread(factor) * shadow)
        store(weights, s, weight)
        gains, shadows = gains + weight, shadows + shadow
    return gains, shadows


@inline
def _weigh_losses(choice: Choice, i: int) -> Any:
    """Write the weights of ego's ties, and return their sums by lane."""
    rows, field, frame = choice.rows, choice.field, choice.rows.frame
    ties, by_class = frame.ties, offset(field.utility, field.sender_row[i])
    losses = zero = spread(0.0)
    for s in few(0, 0 if choice.up_only else ties, LANES):
        utility = zero - gather_by(by_class, field.receiver_class, frame.alters, s)
        for k in few(0, rows.n_columns, 1):
            utility = utility - spread(choice.theta[k]) * load(rows.columns[k].row, s)
        weight = blend(ties - s, exp(utility), zero)
        for lane in few(0, 0 if choice.fixed.empty else min(LANES, ties - s), 1):
            if contains(choice.fixed, i, general(frame.alters[s + lane])):
                weight = blend(lane, weight, blend(lane + 1, zero, weight))
        store(choice.weights, s, load(choice.weights, s) + weight)
        losses = losses + weight
    return losses


@inline
def _score_columns(choice: Choice, slot: int, scale: float) -> None:
    """The values that were computed. `scale` is the probability of a unit of weight."""
    rows, lanes, weights = choice.rows, choice.score_lanes, choice.weights
    count, ties, zero = rows.frame.count, rows.frame.ties, spread(0.0)
    for s in few(0, ties, LANES):
        lost = blend(ties - s, load(weights, s), zero)
        store(weights, s, load(weights, s) - lost - lost)
        for k in few(choice.n_local, rows.n_columns, 1):
            score = blend(ties - s, lost * load(rows.columns[k].row, s), zero)
            store(lanes, k * LANES, load(lanes, k * LANES) + spread(scale) * score)
    for k in few(0, choice.n_local, 1):
        row, expected = rows.columns[k].row, zero
        for s in few(0, count, LANES):
            expected = expected + load(weights, s) * load(row, s)
        store(lanes, k * LANES, load(lanes, k * LANES) - spread(scale) * expected)
    if slot >= 0:
        for k in few(0, rows.n_columns if slot < ties else choice.n_local, 1):
            lanes[k * LANES] += (1 - 2 * (slot < ties)) * rows.columns[k].row[slot]


@inline
def _score_alter_values(choice: Choice, i: int, created: int, scale: float, factor: float) -> None:
    field, frame, zero = choice.field, choice.rows.frame, spread(0.0)
    by_class = offset(field.weight, field.sender_row[i])
    for a in few(0, field.n_alter, 1):
        values, place = offset(field.alter_values, a * field.m), field.alter_columns[a] * LANES
        sums, expected = offset(field.class_values, a * field.stride), zero
        for c in few(0, field.n_classes, LANES):
            expected = expected + spread(factor) * load(by_class, c) * load(sums, c)
        for s in few(0, frame.count, LANES):
            expected = expected + load(choice.surplus, s) * gather(values, frame.alters, s)
        made = blend(1, spread(values[max(created, 0)] * (created >= 0)), zero)
        score = load(choice.score_lanes, place) + made - spread(scale) * expected
        store(choice.score_lanes, place, score)


@inline
def _score_classes(choice: Choice, i: int, scale: float, factor: float) -> None:
    """Take the expected changes off the field's `excess`. The weights of ties are negated."""
    field, frame, surplus, zero = choice.field, choice.rows.frame, choice.surplus, spread(0.0)
    by_class = offset(field.weight, field.sender_row[i])
    excess = offset(field.excess, field.sender_row[i])
    for s in few(0, frame.ties, LANES):
        store(surplus, s, load(surplus, s) + blend(frame.ties - s, load(choice.weights, s), zero))
    for c in few(0, field.n_classes, LANES):
        expected = spread(scale * factor) * load(by_class, c) * load(field.class_weight, c)
        store(excess, c, load(excess, c) - expected)
    if field.n_classes > LANES:
        for s in few(0, frame.count, 1):
            excess[choice.classes[s]] -= scale * surplus[s]
        return
    # Adding to a few places in turn would make each addition wait for the one before.
    for c in few(0, field.n_classes, 1):
        total = zero
        for s in few(0, frame.count, LANES):
            total = total + where(
                widen(choice.classes, s, surplus) - spread(c), zero, load(surplus, s)
            )
        excess[c] -= scale * lane_sum(total)
