"""A network ministep in a large network: near alters one by one, and far alters by class."""

from __future__ import annotations

import math

from siena_like.effects.kernel import include, out_ties
from siena_like.model.rows import close_frame, fill, open_frame
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few, first
from siena_like.native.records import Floats, offset
from siena_like.native.vectors import LANES, blend, exp, lane_sum, load, spread, store, where
from siena_like.simulation.actors.choice import (
    FORBIDDEN,
    LARGEST_TOTAL,
    NO_CHANGE,
    UNDEFINED,
    Choice,
    add_column_scores,
    change_utility,
    draw_slot,
    is_barred,
    may_create,
    signed_surprise,
)
from siena_like.simulation.actors.field import dot, draw_far_alter, far_weight_by_visit
from siena_like.simulation.actors.sampling import Random, uniform

# The far weight is a difference of sums. Past this ratio to the total too few digits are left.
_LARGEST_CANCELLATION = 1e6


@internal
def choose_by_class(choice: Choice, i: int, random: Random) -> int:
    """Like `choose_among_all`, at a cost that does not grow with the number of actors."""
    rows, field, weights = choice.rows, choice.field, choice.weights
    frame, row = rows.frame, field.sender_row[i]
    open_frame(rows, i)
    if rows.graph.one_mode:
        include(frame, i)
    if not choice.fixed.empty:
        for j in out_ties(choice.fixed.pairs, i):
            include(frame, j)
    count, ties = frame.count, frame.ties
    # The slot after the last gives the values of the ego columns for far alters.
    fill(rows, i, 0, count + 1)
    # An alter's shadow is what it would weigh if it were far. It is taken off the sums by class.
    for s in few(0, count, 1):
        j = frame.alters[s]
        c = field.receiver_class[j]
        choice.classes[s] = c
        weights[s] = field.utility[row + c]
        choice.shadow[s] = field.weight[row + c] * field.alter_weight[j]
    store(choice.shadow, count, spread(0.0))
    shadows = spread(0.0)
    for s in few(0, count, LANES):
        shadows = shadows + load(choice.shadow, s)
        is_tie = blend(ties - s, spread(1.0), spread(0.0))
        store(choice.is_tie, s, is_tie)
        utility = change_utility(choice, s, load(weights, s), is_tie)
        store(weights, s, blend(count - s, utility, spread(FORBIDDEN)))
    if rows.graph.one_mode:
        weights[frame.slot[i]] = FORBIDDEN
    for s in few(0, 0 if choice.fixed.empty else count, 1):
        if is_barred(choice, i, frame.alters[s] + 0, s < ties):
            weights[s] = FORBIDDEN
    totals = spread(0.0)
    for s in few(0, count, LANES):
        weight = exp(load(weights, s))
        store(weights, s, weight)
        totals = totals + weight
    near_total, ego_factor = lane_sum(totals), _ego_factor(choice, count)
    gross = dot(offset(field.weight, row), field.class_weight, field.n_classes)
    far_total = ego_factor * max(gross - lane_sum(shadows), 0.0)
    if ego_factor * gross > _LARGEST_CANCELLATION * (1.0 + near_total + far_total):
        far_total = ego_factor * far_weight_by_visit(field, i, frame.slot)
    total = 1.0 + near_total + far_total
    chosen, slot, far_alter = UNDEFINED, -1, NO_CHANGE
    if total < LARGEST_TOTAL:
        target = uniform(random) * total - 1.0
        chosen = NO_CHANGE
        if target >= near_total and far_total > 0.0:
            chosen = far_alter = draw_far_alter(field, i, frame.slot, gross, random)
        elif target >= 0.0:
            slot = draw_slot(choice, totals, count, target)
            chosen = frame.alters[slot] if slot >= 0 else NO_CHANGE
        if choice.scoring:
            for s in few(0, count, LANES):
                signed_surprise(choice, s, slot, 1.0 / total, load(choice.is_tie, s))
            add_column_scores(choice, count, choice.is_tie)
            _add_far_scores(choice, i, far_alter, ego_factor / total, far_total / total)
    close_frame(rows)
    return chosen


@inline
def _ego_factor(choice: Choice, spare: int) -> float:
    if not may_create(choice, choice.rows.frame.ties):
        return 0.0
    utility = 0.0
    for k in first(choice.ego_columns, choice.n_ego):
        utility += choice.theta[k] * choice.rows.columns[k].row[spare]
    return math.exp(utility) if choice.n_ego else 1.0


@inline
def _add_by_class(choice: Choice, excess: Floats, scale: float) -> None:
    """Add each slot's surprise to its class, and give back what was expected of its shadow."""
    count, n_classes = choice.rows.frame.count, choice.field.n_classes
    if n_classes > LANES:
        for s in few(0, count, 1):
            excess[int(choice.classes[s])] += choice.weights[s] + scale * choice.shadow[s]
        return
    # Adding to a few places in turn would make each addition wait for the one before.
    for c in few(0, n_classes, 1):
        total = spread(0.0)
        for s in few(0, count, LANES):
            share = load(choice.weights, s) + spread(scale) * load(choice.shadow, s)
            total = total + where(load(choice.classes, s) - spread(c), spread(0.0), share)
        excess[c] += lane_sum(total)


@inline
def _add_far_scores(choice: Choice, i: int, chosen: int, scale: float, chance: float) -> None:
    """`chosen` is the far alter, if any; `chance` that of choosing one; `scale` per unit weight."""
    rows, field, lanes = choice.rows, choice.field, choice.score_lanes
    alters, count = rows.frame.alters, rows.frame.count
    far_weight = offset(field.weight, field.sender_row[i])
    excess = offset(field.excess, field.sender_row[i])
    for c in few(0, field.n_classes, LANES):
        expected = spread(scale) * load(far_weight, c) * load(field.class_weight, c)
        store(excess, c, load(excess, c) - expected)
    _add_by_class(choice, excess, scale)
    if chosen >= 0:
        excess[field.receiver_class[chosen]] += 1.0
    for k in first(choice.ego_columns, choice.n_ego):
        lanes[k * LANES] += ((chosen >= 0) - chance) * rows.columns[k].row[count]
    for a in few(0, field.n_alter, 1):
        values = offset(field.alter_values, a * field.m)
        mean = dot(far_weight, offset(field.class_values, a * field.stride), field.n_classes)
        for s in few(0, count, 1):
            choice.weights[s] = values[alters[s]]
        mean -= dot(choice.shadow, choice.weights, count)
        made = values[chosen] if chosen >= 0 else 0.0
        lanes[field.alter_columns[a] * LANES] += made - scale * mean
