"""A network ministep: ego changes one tie, or none, by a multinomial logit choice.

Each choice also adds to the scores, the derivatives of its log-probability by the parameters.
"""

from __future__ import annotations

import math

from siena_like.effects.kernel import Dyads, Graph, contains, has_tie, include, out_ties
from siena_like.model.binding import Rows
from siena_like.model.rows import close_frame, fill, include_all, open_frame
from siena_like.native.compiler import inline, internal
from siena_like.native.records import ChangingFloat, Floats, Longs, Record, first, offset
from siena_like.native.vectors import (
    LANES,
    blend,
    exp,
    lane_maximum,
    lane_sum,
    load,
    maximum,
    spread,
    store,
)
from siena_like.simulation.actors.field import Field, dot, draw_by_product, draw_far_alter
from siena_like.simulation.actors.sampling import Random, uniform

NO_CHANGE, UNDEFINED = -1, -2

_FORBIDDEN = -1e300
_LARGEST_PLAIN_UTILITY = 300.0
# The far weight is a difference of sums. Beyond this ratio to the total it has lost too many digits.
_LARGEST_CANCELLATION = 1e6


class Constraint(Record):
    """A tie may not change from the value `own` while the tie in `graph` has the value `other`."""

    graph: Graph
    own: int
    other: int


class Choice(Record):
    """The first `n_live` columns of `rows` count for every change, the others only for a loss."""

    rows: Rows
    n_live: int
    theta: Floats
    score_lanes: Floats
    n_ego: int
    ego_columns: Longs
    field: Field
    counts_far: int
    fixed: Dyads
    n_constraints: int
    constraints: list[Constraint]
    up_only: int
    down_only: int
    max_degree: int
    weights: Floats
    shadow: Floats
    ones: Floats
    # Sums of weights for the current ego. `shadow` is what the alters in the frame would weigh if
    # they were far, `gross` that for all alters; both lack `ego_factor`.
    stay: ChangingFloat
    near_total: ChangingFloat
    far_total: ChangingFloat
    gross: ChangingFloat
    ego_factor: ChangingFloat


@inline
def is_barred(choice: Choice, i: int, j: int, tie: bool) -> bool:
    """Whether a structural value, or another network, keeps this tie as it is."""
    barred = contains(choice.fixed, i, j)
    for constraint in first(choice.constraints, choice.n_constraints):
        barred |= tie == constraint.own and has_tie(constraint.graph, i, j) == constraint.other
    return barred


@inline
def may_create(choice: Choice, degree: int) -> bool:
    return not choice.down_only and degree < choice.max_degree


@internal
def choose_alter(choice: Choice, i: int, random: Random) -> int:
    """The alter whose tie ego changes, or NO_CHANGE, or UNDEFINED if a statistic is not a number."""
    rows = choice.rows
    frame = rows.frame
    open_frame(rows, i)
    creating = may_create(choice, frame.ties)
    far = creating and choice.counts_far != 0
    if far:
        if rows.graph.one_mode:
            include(frame, i)
        if not choice.fixed.empty:
            for j in out_ties(choice.fixed.pairs, i):
                include(frame, j)
    filled = 0
    while True:
        if creating and not far:
            include_all(rows)
        count = frame.count if creating else frame.ties
        # The slot after the last gives the values of the ego columns for far alters.
        fill(rows, i, filled, count + far)
        if _weigh(choice, i, count, far) or not far:
            break
        for term in first(rows.near, rows.n_near):
            term.row[count] = 0.0
        filled, far = count, False
    total = choice.stay + choice.near_total + choice.far_total
    chosen, slot = NO_CHANGE, -1
    if not total < math.inf:
        chosen = UNDEFINED
    else:
        target = uniform(random) * total - choice.stay
        if target >= choice.near_total and far:
            chosen = draw_far_alter(choice.field, i, frame.slot, choice.gross, random)
        elif target >= 0.0:
            slot = draw_by_product(choice.weights, choice.ones, count, target)
            chosen = frame.alters[slot] if slot >= 0 else NO_CHANGE
        _add_near_scores(choice, i, count, slot, 1.0 / total, far)
        if far:
            _add_far_scores(choice, i, count, chosen if slot < 0 else NO_CHANGE, 1.0 / total)
    close_frame(rows)
    return chosen


@inline
def _weigh(choice: Choice, i: int, count: int, far: bool) -> bool:
    """Set the weights of the slots and their sums. False if the far weight cannot be trusted."""
    rows, field, weights = choice.rows, choice.field, choice.weights
    frame, columns = rows.frame, rows.columns
    ties = frame.ties
    utility = offset(field.utility, field.sender_row[i])
    far_weight = offset(field.weight, field.sender_row[i])
    shadow = 0.0
    for s in range(count):
        j = frame.alters[s]
        weights[s] = utility[field.receiver_class[j]]
        choice.shadow[s] = far_weight[field.receiver_class[j]] * field.alter_weight[j]
        shadow += choice.shadow[s]
    for s in range(0, max(count, 1), LANES):
        gain = load(weights, s)
        for k in range(choice.n_live):
            gain = gain + spread(choice.theta[k]) * load(columns[k].row, s)
        loss = spread(0.0) - gain
        for k in range(choice.n_live, rows.n_columns):
            loss = loss - spread(choice.theta[k]) * load(columns[k].row, s)
        if choice.up_only:
            loss = spread(_FORBIDDEN)
        store(weights, s, blend(count - s, blend(ties - s, loss, gain), spread(_FORBIDDEN)))
    if rows.graph.one_mode and frame.slot[i] >= 0:
        weights[frame.slot[i]] = _FORBIDDEN
    if choice.n_constraints or not choice.fixed.empty:
        for s in range(count):
            if is_barred(choice, i, frame.alters[s], s < ties):
                weights[s] = _FORBIDDEN
    shift = 0.0
    if not far:
        largest = spread(0.0)
        for s in range(0, count, LANES):
            largest = maximum(largest, load(weights, s))
        shift = max(0.0, lane_maximum(largest) - _LARGEST_PLAIN_UTILITY)
    near = spread(0.0)
    for s in range(0, max(count, 1), LANES):
        weight = exp(load(weights, s) - spread(shift))
        store(weights, s, weight)
        near = near + weight
    choice.stay = math.exp(-shift) if shift > 0.0 else 1.0
    choice.near_total = lane_sum(near)
    choice.far_total = 0.0
    if not far:
        return True
    ego_utility = 0.0
    for k in first(choice.ego_columns, choice.n_ego):
        ego_utility += choice.theta[k] * columns[k].row[count]
    choice.ego_factor = math.exp(ego_utility) if choice.n_ego else 1.0
    choice.gross = dot(far_weight, field.class_weight, field.n_classes)
    choice.far_total = choice.ego_factor * max(choice.gross - shadow, 0.0)
    total = 1.0 + choice.near_total + choice.far_total
    return total < 1e130 and choice.ego_factor * choice.gross < _LARGEST_CANCELLATION * total


@inline
def _add_near_scores(
    choice: Choice, i: int, count: int, slot: int, scale: float, far: bool
) -> None:
    rows, field, weights = choice.rows, choice.field, choice.weights
    frame, lanes = rows.frame, choice.score_lanes
    ties = frame.ties
    # Each weight becomes (chosen - probability), negated for a tie, whose change is a loss.
    for s in range(0, count, LANES):
        here = blend(slot - s, spread(0.0), blend(slot - s + 1, spread(1.0), spread(0.0)))
        surprise = here - spread(scale) * load(weights, s)
        signed = blend(ties - s, spread(0.0) - surprise, surprise)
        store(weights, s, signed)
        for k in range(choice.n_live):
            store(lanes, k * LANES, load(lanes, k * LANES) + signed * load(rows.columns[k].row, s))
        for k in range(choice.n_live, rows.n_columns):
            lost = blend(ties - s, signed * load(rows.columns[k].row, s), spread(0.0))
            store(lanes, k * LANES, load(lanes, k * LANES) + lost)
    excess = offset(field.excess, field.sender_row[i])
    far_scale = scale * choice.ego_factor if far else 0.0
    for s in range(count):
        shadow = far_scale * choice.shadow[s] if far else 0.0
        excess[field.receiver_class[frame.alters[s]]] += weights[s] + shadow


@inline
def _add_far_scores(choice: Choice, i: int, count: int, chosen: int, scale: float) -> None:
    rows, field, lanes = choice.rows, choice.field, choice.score_lanes
    far_weight = offset(field.weight, field.sender_row[i])
    excess = offset(field.excess, field.sender_row[i])
    far_scale = scale * choice.ego_factor
    for c in range(0, field.n_classes, LANES):
        expected = spread(far_scale) * load(far_weight, c) * load(field.class_weight, c)
        store(excess, c, load(excess, c) - expected)
    if chosen >= 0:
        excess[field.receiver_class[chosen]] += 1.0
    for k in first(choice.ego_columns, choice.n_ego):
        surprise = (chosen >= 0) - scale * choice.far_total
        lanes[k * LANES] += surprise * rows.columns[k].row[count]
    for a in range(field.n_alter):
        values = offset(field.alter_values, a * field.m)
        mean = dot(far_weight, offset(field.class_values, a * field.stride), field.n_classes)
        for s in range(count):
            mean -= choice.shadow[s] * values[rows.frame.alters[s]]
        made = values[chosen] if chosen >= 0 else 0.0
        lanes[field.alter_columns[a] * LANES] += made - far_scale * mean
