"""A network ministep: ego changes one tie, or none, by a multinomial logit choice.

Each choice also adds to the scores, the derivatives of its log-probability by the parameters.
"""

from __future__ import annotations

import math
from typing import Any

from siena_like.effects.kernel import Dyads, Graph, contains, has_tie, is_ego_tie, out_ties
from siena_like.model.kernels.binding import Rows
from siena_like.model.kernels.rows import close_frame, fill, open_frame
from siena_like.native.compiler import inline
from siena_like.native.loops import few, first
from siena_like.native.parts import part
from siena_like.native.records import Floats, Ints, Longs, Record
from siena_like.native.vectors import LANES, blend, exp, lane_sum, load, spread, store, where
from siena_like.simulation.actors.field import Field
from siena_like.simulation.actors.sampling import Random, uniform

NO_CHANGE, UNDEFINED = -1, -2
FORBIDDEN = -1e300
# Weights are scaled down by e to this power until their sum is below the bound.
_SHIFT, _MOST_SHIFTS, LARGEST_TOTAL = 250.0, 1000, 1e130


class Constraint(Record):
    """A tie may not change from the value `own` while the tie in `graph` has the value `other`."""

    graph: Graph
    own: int
    other: int


class Choice(Record):
    """The first `n_live` columns of `rows` count for every change, the others only for a loss.

    The first `n_local` are those that `is_local` picks. With a wide frame, `barrier` is a table
    like the field's, with FORBIDDEN for structural values.
    """

    rows: Rows
    scoring: int
    n_live: int
    n_local: int
    theta: Floats
    score_lanes: Floats
    n_ego: int
    ego_columns: Longs
    ego_values: Floats
    field: Field
    fixed: Dyads
    n_constraints: int
    constraints: list[Constraint]
    up_only: int
    down_only: int
    max_degree: int
    weights: Floats
    surplus: Floats
    classes: Ints
    barrier: Floats
    lane_totals: Floats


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


@inline
def change_utility(choice: Choice, s: int, gain: Any, is_tie: Any) -> Any:
    """The utility of changing the ties in eight slots. `gain` is that of the folded columns."""
    rows, theta = choice.rows, choice.theta
    for k in few(0, choice.n_live, 1):
        gain = gain + spread(theta[k]) * load(rows.columns[k].row, s)
    loss = spread(0.0) - gain
    for k in few(choice.n_live, rows.n_columns, 1):
        loss = loss - spread(theta[k]) * load(rows.columns[k].row, s)
    if choice.up_only:
        loss = spread(FORBIDDEN)
    if not may_create(choice, rows.frame.ties):
        gain = spread(FORBIDDEN)
    return where(is_tie, loss, gain)


@inline
def draw_slot(choice: Choice, totals: Any, count: int, target: float) -> int:
    """The slot at which `target` falls, going lane by lane; -1 if rounding leaves none."""
    store(choice.lane_totals, 0, totals)
    lane, before, running = 0, 0.0, 0.0
    for k in range(LANES - 1):
        running += choice.lane_totals[k]
        lane += running <= target
        before = running if running <= target else before
    target -= before
    slot = lane
    for s in few(lane, count, LANES):
        target -= choice.weights[s]
        slot += LANES * (target >= 0.0)
    return slot if slot < count else -1


@inline
def _add_column_scores(choice: Choice, count: int, is_tie: Floats) -> None:
    """`weights` holds (chosen - probability), negated for a tie, whose change is a loss."""
    rows, lanes = choice.rows, choice.score_lanes
    for k in few(0, rows.n_columns, 1):
        row, score = rows.columns[k].row, load(lanes, k * LANES)
        if k < choice.n_live:
            for s in few(0, count, LANES):
                score = score + load(choice.weights, s) * load(row, s)
        else:
            for s in few(0, count, LANES):
                score = score + load(is_tie, s) * load(choice.weights, s) * load(row, s)
        store(lanes, k * LANES, score)


@inline
def signed_surprise(choice: Choice, s: int, slot: int, scale: float, is_tie: Any) -> Any:
    here = blend(slot - s, spread(0.0), blend(slot - s + 1, spread(1.0), spread(0.0)))
    surprise = here - spread(scale) * load(choice.weights, s)
    signed = where(is_tie, spread(0.0) - surprise, surprise)
    store(choice.weights, s, signed)
    return signed


@inline
def weigh_alters(choice: Choice, i: int) -> tuple[Any, float, float]:
    """Open ego's frame and fill `weights`. Returns their sums by lane, the weight of no change,
    and the total of all."""
    rows, field, weights = choice.rows, choice.field, choice.weights
    is_tie, m, row = rows.frame.is_tie, field.m, field.sender_row[i]
    open_frame(rows, i)
    fill(rows, i, 0, m)
    itself = i if rows.graph.one_mode else -1
    listed_bars = choice.n_constraints or not choice.fixed.empty
    shift, stay = 0.0, 1.0
    while True:
        totals = spread(0.0)
        for s in few(0, m, LANES):
            utility = change_utility(choice, s, load(field.utility, row + s), load(is_tie, s))
            weight = exp(utility + load(choice.barrier, row + s) - spread(shift))
            weight = blend(itself - s, weight, blend(itself - s + 1, spread(0.0), weight))
            store(weights, s, weight)
            totals = totals + weight
        if listed_bars:
            _bar_listed(choice, i)
            totals = load(choice.lane_totals, 0)
        total = stay + lane_sum(totals)
        if not total >= LARGEST_TOTAL or shift > _SHIFT * _MOST_SHIFTS:
            break
        shift += _SHIFT
        stay = math.exp(-shift)
    return totals, stay, total


@part
def choose_among_all(choice: Choice, i: int, random: Random) -> int:
    """The alter whose tie ego changes, or NO_CHANGE, or UNDEFINED if a weight is not finite."""
    rows, field = choice.rows, choice.field
    is_tie, m, row = rows.frame.is_tie, field.m, field.sender_row[i]
    target = uniform(random)
    totals, stay, total = weigh_alters(choice, i)
    chosen = UNDEFINED
    if total < LARGEST_TOTAL:
        target = target * total - stay
        slot = draw_slot(choice, totals, m, target)
        chosen = slot if target >= 0.0 else NO_CHANGE
        if choice.scoring:
            for s in few(0, m, LANES):
                signed = signed_surprise(choice, s, chosen, 1.0 / total, load(is_tie, s))
                store(field.excess, row + s, load(field.excess, row + s) + signed)
            _add_column_scores(choice, m, is_tie)
    close_frame(rows)
    return chosen


@part
def _bar_listed(choice: Choice, i: int) -> None:
    if not choice.fixed.empty:
        for j in out_ties(choice.fixed.pairs, i):
            choice.weights[j] = 0.0
    for j in few(0, choice.field.m if choice.n_constraints else 0, 1):
        if is_barred(choice, i, j, is_ego_tie(choice.rows.frame, j)):
            choice.weights[j] = 0.0
    totals = spread(0.0)
    for s in few(0, choice.field.m, LANES):
        totals = totals + load(choice.weights, s)
    store(choice.lane_totals, 0, totals)
