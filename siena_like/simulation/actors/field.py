"""The weights of the alters far from ego, kept as sums over classes of alters.

For an empty dyad that no `near` kernel touches, the weight of creating the tie is a product: a
factor for ego, an entry of a table for the classes of both, and a factor for alter. A ministep
therefore needs one sum for each class of alters, not a visit to each of them.
"""

from __future__ import annotations

import math

from siena_like.effects.kernel import Covariate
from siena_like.model.kernels.binding import Rows
from siena_like.model.kernels.rows import fill
from siena_like.native.compiler import inline, internal
from siena_like.native.loops import few
from siena_like.native.parts import part
from siena_like.native.records import Flags, Floats, Ints, Longs, Record, offset
from siena_like.native.vectors import LANES, lane_sum, load, spread, store
from siena_like.simulation.actors.sampling import Random, draw_leaf, set_leaf, sum_tree, uniform


class Field(Record):
    """Tables have a row of `stride` entries for each class of senders.

    The folded columns depend on the classes only. `values` has a table for each of them,
    `utility` their weighted sum, `weight` its exponential where the classes are `open`, and
    `excess` the changes made less those expected, from which their scores follow at the end.
    """

    m: int
    counts_far: int
    n_classes: int
    stride: int
    cells: int
    sender_row: Longs
    receiver_class: Ints
    n_folded: int
    theta: Floats
    scores: Floats
    values: Floats
    open: Flags
    utility: Floats
    weight: Floats
    excess: Floats
    # The columns that depend on alter alone, with their values by alter and their sums by class.
    alter_rows: Rows
    n_alter: int
    alter_columns: Longs
    alter_theta: Floats
    alter_values: Floats
    alter_weight: Floats
    class_weight: Floats
    class_values: Floats
    # A tree for each class. `members` lists the alters class by class, and `rank` inverts that.
    trees: Floats
    tree_start: Longs
    tree_width: Longs
    class_start: Longs
    members: Ints
    rank: Ints
    # The levels of the `moving` behaviours divide each class, and `division` says in which part an
    # actor is. A part counts as a class, whose tree gives no weight to the members of other parts.
    n_moving: int
    moving: list[Covariate]
    lowest: Longs
    n_levels: Longs
    division: Longs
    alters_move: int


@internal
def prepare_field(field: Field) -> None:
    """Compute the tables for new parameters."""
    for cell in range(field.cells):
        utility = 0.0
        for k in few(0, field.n_folded, 1):
            utility += field.theta[k] * field.values[k * field.cells + cell]
        field.utility[cell] = utility
        if field.counts_far:
            field.weight[cell] = math.exp(utility) if field.open[cell] else 0.0


@internal
def reset_field(field: Field, n: int) -> None:
    for s in range(0, field.cells, LANES):
        store(field.excess, s, spread(0.0))
    if field.counts_far:
        _weigh_alters(field, n)


@part
def _weigh_alters(field: Field, n: int) -> None:
    rows, last = field.alter_rows, field.n_classes - 1
    if field.n_moving:
        for i in few(0, n, 1):
            _change_division(field, i)
        for node in range(field.tree_start[last] + 2 * field.tree_width[last]):
            field.trees[node] = 0.0
    for j in few(0, field.m, 1):
        rows.frame.alters[j] = j
    fill(rows, 0, 0, field.m)
    for cell in few(0, field.n_alter * field.stride, 1):
        field.class_values[cell] = 0.0
    for j in few(0, field.m, 1):
        c = field.receiver_class[j]
        weight = _store_alter(field, j, j)
        field.trees[field.tree_start[c] + field.tree_width[c] + field.rank[j]] = weight
    for c in few(0, field.n_classes, 1):
        sum_tree(offset(field.trees, field.tree_start[c]), field.tree_width[c])
        field.class_weight[c] = field.trees[field.tree_start[c] + 1]


@inline
def _store_alter(field: Field, j: int, slot: int) -> float:
    columns, utility = field.alter_rows.columns, 0.0
    for k in few(0, field.n_alter, 1):
        utility += field.alter_theta[field.alter_columns[k]] * columns[k].row[slot]
    weight = math.exp(utility) if field.n_alter else 1.0
    for k in few(0, field.n_alter, 1):
        field.alter_values[k * field.m + j] = columns[k].row[slot]
    _add_values(field, field.receiver_class[j], j, weight)
    field.alter_weight[j] = weight
    return weight


@inline
def _change_division(field: Field, i: int) -> None:
    division = 0
    for k in few(0, field.n_moving, 1):
        division = division * field.n_levels[k] + int(field.moving[k].levels[i]) - field.lowest[k]
    step, field.division[i] = division - field.division[i], division
    field.sender_row[i] += step * field.stride
    if field.alters_move:
        field.receiver_class[i] += step


@inline
def _set_weight(field: Field, c: int, j: int, weight: float) -> None:
    tree = offset(field.trees, field.tree_start[c])
    set_leaf(tree, field.tree_width[c], field.rank[j], weight)
    field.class_weight[c] = tree[1]


@inline
def _add_values(field: Field, c: int, j: int, weight: float) -> None:
    for k in few(0, field.n_alter, 1):
        field.class_values[k * field.stride + c] += weight * field.alter_values[k * field.m + j]


@part
def follow_levels(field: Field, i: int) -> None:
    """Move an actor, whose behaviour may have changed, to the right class."""
    j = min(i, field.m - 1)
    old = field.receiver_class[j]
    _change_division(field, i)
    new, weight = field.receiver_class[j], field.alter_weight[j]
    if new != old:
        _set_weight(field, old, j, 0.0)
        _add_values(field, old, j, -weight)
        _set_weight(field, new, j, weight)
        _add_values(field, new, j, weight)


@part
def refresh_alters(field: Field, a: int, b: int) -> None:
    """Bring two alters up to date, after a change that may have touched them."""
    rows = field.alter_rows
    rows.frame.alters[0] = min(a, field.m - 1)
    rows.frame.alters[1] = min(b, field.m - 1)
    fill(rows, 0, 0, 2)
    for slot in few(0, 2, 1):
        j = rows.frame.alters[slot]
        changed = False
        for k in few(0, field.n_alter, 1):
            changed |= rows.columns[k].row[slot] != field.alter_values[k * field.m + j]
        if changed:
            c = field.receiver_class[j]
            _add_values(field, c, j, -field.alter_weight[j])
            _set_weight(field, c, j, _store_alter(field, j, slot))


@inline
def dot(a: Floats, b: Floats, length: int) -> float:
    """The inner product over whole vectors, so `length` is rounded up."""
    total = spread(0.0)
    for s in few(0, length, LANES):
        total = total + load(a, s) * load(b, s)
    return float(lane_sum(total))


@inline
def draw_by_product(a: Floats, b: Floats, length: int, target: float) -> int:
    """The first position at which the running sum of a * b passes `target`, or -1."""
    low = 0
    while low + LANES < length:
        block = lane_sum(load(a, low) * load(b, low))
        if target < block:
            break
        target -= block
        low += LANES
    passed = 0
    for s in few(low, low + LANES, 1):
        target -= a[s] * b[s]
        passed += target >= 0.0
    return low + passed if passed < LANES else -1


@internal
def draw_far_alter(field: Field, i: int, slots: Ints, gross: float, random: Random) -> int:
    """An alter who has no slot, by weight; -1 if there is none. `gross` sums over all alters."""
    weight = offset(field.weight, field.sender_row[i])
    for _ in range(24):
        c = draw_by_product(weight, field.class_weight, field.n_classes, uniform(random) * gross)
        if c >= 0:
            tree = offset(field.trees, field.tree_start[c])
            rank = draw_leaf(tree, field.tree_width[c], uniform(random))
            j = field.members[field.class_start[c] + rank]
            if slots[j] < 0:
                return int(j)
    # The alters near ego hold nearly all of the weight, so go through the others one by one.
    chosen, total = -1, 0.0
    for j in few(0, field.m, 1):
        own = weight[field.receiver_class[j]] * field.alter_weight[j]
        if slots[j] < 0 and own > 0.0:
            total += own
            if uniform(random) * total < own:
                chosen = j
    return chosen


@part
def far_weight_by_visit(field: Field, i: int, slots: Ints) -> float:
    """The weight of the alters who have no slot, free of rounding errors from those who have."""
    total = 0.0
    for j in few(0, field.m, 1):
        if slots[j] < 0:
            cell = field.sender_row[i] + field.receiver_class[j]
            total += field.weight[cell] * field.alter_weight[j]
    return total


@internal
def finish_field(field: Field) -> None:
    for k in few(0, field.n_folded, 1):
        field.scores[k] = dot(field.excess, offset(field.values, k * field.cells), field.cells)
