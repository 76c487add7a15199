"""A network ministep: ego changes one tie, or none, by a multinomial logit choice.

Each choice also adds to the scores, the derivatives of its log-probability by the parameters.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from siena_like.effects.kernel import Dyads, Graph, contains, has_tie, is_ego_tie, out_ties
from siena_like.model.kernels.binding import Rows
from siena_like.model.kernels.rows import add_near, close_frame, fill, open_ties
from siena_like.native.compiler import inline
from siena_like.native.loops import few, first
from siena_like.native.parts import part
from siena_like.native.records import Floats, Ints, Longs, Record, Row, in_singles, offset
from siena_like.native.vectors import (
    LANES,
    as_doubles,
    count_at_most,
    exp,
    lane_sum,
    lanes,
    load,
    spread,
    store,
    sum_in_all,
    sums_before,
    where,
)
from siena_like.simulation.actors.field import Field
from siena_like.simulation.actors.sampling import Random, uniform

NO_CHANGE, UNDEFINED = -1, -2
FORBIDDEN, LARGEST_TOTAL = -1e30, 1e130
# In a wide frame, weights are scaled down by e to this power until their sum is below the bound.
_SHIFT, _LARGEST_SHIFT, _SHIFTED_TOTAL = 50.0, 250_000.0, 1e30


class Constraint(Record):
    """A tie may not change from the value `own` while the tie in `graph` has the value `other`."""

    graph: Graph
    own: int
    other: int


class Choice(Record):
    """The first `n_live` columns of `rows` count for every change, the others only for a loss.

    The first `n_local` are those that `is_local` picks. With a wide frame, `folded` and `excess`
    are the field's tables, or their copies in singles. `barrier` is another, with FORBIDDEN for
    structural values, and `bars` is its row for ego, with all else that is forbidden.
    """

    rows: Rows
    scoring: int
    n_live: int
    n_local: int
    theta: Row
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
    weights: Row
    surplus: Floats
    classes: Ints
    folded: Row
    excess: Row
    barrier: Row
    bars: Row


if TYPE_CHECKING:
    SingleChoice = Choice
else:
    SingleChoice = in_singles(Choice)


@inline
def _holds(constraint: Constraint, i: int, j: int, tie: bool) -> bool:
    return tie == constraint.own and has_tie(constraint.graph, i, j) == constraint.other


@inline
def is_barred(choice: Choice, i: int, j: int, tie: bool) -> bool:
    """Whether a structural value, or another network, keeps this tie as it is."""
    barred = contains(choice.fixed, i, j)
    for constraint in first(choice.constraints, choice.n_constraints):
        barred |= _holds(constraint, i, j, tie)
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
def draw_slot(choice: Choice, totals: Any, count: int, target: Any) -> int:
    """The slot at which `target` falls, going lane by lane; NO_CHANGE if it falls outside."""
    # Only one subtraction and the comparisons wait for the target.
    weights, width, running = choice.weights, lanes(choice.weights), spread(0.0)
    left = target - sums_before(totals)
    lane = count_at_most(spread(0.0), left) - 1
    passed = 0
    for s in few(0, count, width):
        running = running + load(weights, s)
        passed += count_at_most(running, left) - lane
    slot = lane + width * passed
    return slot if lane >= 0 and 0 <= slot < count and weights[slot] > 0.0 else NO_CHANGE


@inline
def _set_bars(choice: Choice, i: int) -> None:
    for s in few(0, choice.field.m, lanes(choice.bars)):
        store(choice.bars, s, load(choice.barrier, choice.field.sender_row[i] + s))
    if choice.rows.graph.one_mode:
        choice.bars[i] = FORBIDDEN
    if not choice.fixed.empty:
        for j in out_ties(choice.fixed.pairs, i):
            choice.bars[j] = FORBIDDEN
    for constraint in first(choice.constraints, choice.n_constraints):
        for j in few(0, choice.field.m, 1):
            if _holds(constraint, i, j, is_ego_tie(choice.rows.frame, j)):
                choice.bars[j] = FORBIDDEN


@inline
def weigh_alters(choice: Choice, i: int) -> tuple[Any, float, float]:
    """Open ego's frame and fill `weights`. Returns their sums by lane, the weight of no change,
    and the total of all."""
    rows = choice.rows
    open_ties(rows, i)
    _set_bars(choice, i)
    add_near(rows, i)
    fill(rows, i, 0, choice.field.m)
    totals = _weigh(choice, i, 0.0)
    total = 1.0 + lane_sum(totals)
    if total >= _SHIFTED_TOTAL:
        return _weigh_scaled_down(choice, i)
    return totals, 1.0, total


@inline
def _weigh(choice: Choice, i: int, shift: float) -> Any:
    totals, row = spread(0.0), choice.field.sender_row[i]
    for s in few(0, choice.field.m, lanes(choice.weights)):
        folded, is_tie = load(choice.folded, row + s), load(choice.rows.frame.is_tie, s)
        bars = load(choice.bars, s) - spread(shift)
        weight = exp(change_utility(choice, s, folded, is_tie) + bars)
        store(choice.weights, s, weight)
        totals = totals + weight
    return totals


@inline
def _weigh_scaled_down(choice: Choice, i: int) -> tuple[Any, float, float]:
    shift = _SHIFT
    while True:
        totals, stay = _weigh(choice, i, shift), math.exp(-shift)
        total = stay + lane_sum(totals)
        if total < _SHIFTED_TOTAL or shift > _LARGEST_SHIFT:
            return totals, stay, total if total < _SHIFTED_TOTAL else math.inf
        shift += _SHIFT


@inline
def _score(choice: Choice, i: int, chosen: int, scale: float) -> None:
    """Add the changes made less those expected. `scale` is the probability of a unit of weight."""
    rows, m, scores, weights = choice.rows, choice.field.m, choice.score_lanes, choice.weights
    is_tie, excess = rows.frame.is_tie, offset(choice.excess, choice.field.sender_row[i])
    for s in few(0, m, lanes(choice.weights)):
        signed = load(weights, s) * where(load(is_tie, s), spread(scale), spread(-scale))
        store(weights, s, signed)
        store(excess, s, load(excess, s) + signed)
    slot = max(chosen, 0)
    lost = (chosen >= 0) * is_tie[slot]
    sign = (chosen >= 0) - 2.0 * lost
    excess[slot] += sign
    for k in few(0, rows.n_columns, 1):
        row, score = rows.columns[k].row, spread(0.0)
        if k < choice.n_live:
            for s in few(0, m, lanes(choice.weights)):
                score = score + load(weights, s) * load(row, s)
        else:
            for s in few(0, m, lanes(choice.weights)):
                score = score + load(is_tie, s) * load(weights, s) * load(row, s)
        store(scores, k * LANES, load(scores, k * LANES) + as_doubles(score))
        scores[k * LANES] += (sign if k < choice.n_live else -lost) * row[slot]


@inline
def _choose(choice: Choice, i: int, random: Random) -> int:
    share = uniform(random)
    totals, stay, total = weigh_alters(choice, i)
    chosen = UNDEFINED
    if total < LARGEST_TOTAL:
        target = spread(share) * sum_in_all(totals) - spread(stay - share * stay)
        chosen = draw_slot(choice, totals, choice.field.m, target)
        if choice.scoring:
            _score(choice, i, chosen, 1.0 / total)
    close_frame(choice.rows)
    return chosen


@part
def choose_among_all(choice: Choice, i: int, random: Random) -> int:
    """The alter whose tie ego changes, or NO_CHANGE, or UNDEFINED if a weight is not finite."""
    return _choose(choice, i, random)


@part
def choose_in_singles(choice: SingleChoice, i: int, random: Random) -> int:
    """Nearly twice as fast. Probabilities are right to five digits, which no simulation shows."""
    return _choose(choice, i, random)
