"""Decides how each term of a network is computed in one period. Threads share the result."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.data import DyadSet
from siena_like.data.rules.composition import Composition
from siena_like.model.kernels.binding import (
    Product,
    Reach,
    is_local,
    is_static,
    reach,
)
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.terms.parts import Equation
from siena_like.native.vectors import LANES, SINGLE_LANES
from siena_like.numerics import Floats
from siena_like.simulation.actors.classes import AlterClasses, classify, tabulate

# A ministep sums over the classes of alters. Up to the first number that costs less than a further
# kernel does; beyond the second the tables take too much memory.
_FEW_CLASSES = 160
_MOST_CLASSES = 1200
# Up to this many alters, visiting all in vectors is quicker than finding those that are near.
# So it is if the two-step neighbourhood of an actor is about the whole network.
_FEW_ALTERS, _FEW_PARTNERS = 200, 100


@dataclass(frozen=True)
class Plan:
    """The engine's columns: `live` and `dropped` are computed in each ministep, `folded` once.

    A dropped column counts only for the loss of a tie. A ministep either has a `wide` frame
    and visits all alters, or `counts_far` alters by class; a pairwise one does neither.
    """

    live: list[Product]
    dropped: list[Product]
    folded: list[Product]
    classes: AlterClasses
    values: Floats
    open: NDArray[np.bool_]
    counts_far: bool
    wide: bool


def lay_out(
    equation: Equation, data: PeriodData, pairwise: bool, constrained: bool, path: str | None = None
) -> Plan:
    """`path` chooses the kind of ministep: "far", "wide", or "single" for wide in singles.

    If it is `constrained`, far alters are not counted by class.
    """
    name, behaviours = equation.variable, data.specification.behaviours
    gaining, dropped = (
        list(dict.fromkeys(t.factors for t in equation.terms if t.role in (role, "creation")))
        for role in ("eval", "endow")
    )
    fixed, m = data.network(name).fixed_start, data.panel.networks[name].shape[1]
    degree = data.network(name).start.nnz / data.n
    few = _FEW_PARTNERS if pairwise else _FEW_ALTERS
    wide = m <= max(few, 2 * degree**2) if path is None else path != "far"
    # Far alters cannot be counted by class if their weights move all the time.
    flowing = any(
        z in factor.arguments
        for z in data.specification.continuous
        for product in gaining
        if reach(product) not in (Reach.NEAR, Reach.EGO)
        for factor in product
    )
    counts_far = not (wide or pairwise or constrained or flowing)
    if counts_far:
        # A column of the behaviours of ego and alter is folded too, with their levels as classes.
        paired = [p for p in gaining if reach(p) is Reach.ATTRIBUTES]
        moving = [z for z in behaviours if any(z in f.arguments for p in paired for f in p)]
        folded, classes = _fold(gaining, moving, data, name, wide)
        counts_far = classes.count <= _MOST_CLASSES and all(
            reach(p, behaviours) is not Reach.ANYTHING for p in gaining if p not in folded
        )
    if not counts_far:
        wide = wide or not pairwise
        folded, classes = _fold(gaining, [], data, name, wide)
        if len(classes.senders) * (m if wide else classes.count) > _MOST_CLASSES**2:
            folded, classes = [], classify([], [], fixed if wide else None, data, name)
    if wide:
        alone = np.arange(m)
        classes = dataclasses.replace(classes, of_receiver=alone, receivers=alone)
    live = sorted((p for p in gaining if p not in folded), key=is_local, reverse=True)
    values, is_open = tabulate(folded, classes, data, name, SINGLE_LANES if wide else LANES)
    return Plan(live, dropped, folded, classes, values, is_open, counts_far, wide)


def _fold(
    products: list[Product], moving: list[str], data: PeriodData, name: str, wide: bool
) -> tuple[list[Product], AlterClasses]:
    others = [z for z in data.specification.behaviours if z not in moving]
    static = [product for product in products if is_static(product, others)]
    fixed = data.network(name).fixed_start
    classes = classify(static, moving, fixed, data, name)
    if classes.count > _FEW_CLASSES and not wide:
        paired = [product for product in static if reach(product) is Reach.ATTRIBUTES]
        constant = [p for p in static if not any(factor.arguments for factor in p)]
        fewer = classify(paired, moving, fixed, data, name)
        if fewer.count < classes.count:
            return constant + paired, fewer
    return static, classes


def acting(
    composition: Composition,
    fixed: DyadSet | None,
    one_mode: bool,
    rows: slice = slice(None),
    columns: slice | None = None,
) -> NDArray[np.bool_]:
    """Who gets opportunities, in each stage between events: those present with a tie to choose.

    In a composition of several node sets, `rows` and `columns` are those of the variable.
    """
    stages = np.tile(composition.active, (len(composition.times) + 1, 1))
    for event, (actor, joins) in enumerate(zip(composition.actors, composition.joins, strict=True)):
        stages[event + 1 :, actor] = joins
    alters = stages[:, columns].copy() if columns else np.ones((len(stages), 1), bool)
    stages = stages[:, rows] & alters.any(axis=1, keepdims=True)
    if fixed is None or not fixed.any():
        return stages
    senders, receivers = fixed.pairs.nonzero()
    blocks, labels = np.unique(np.r_[fixed.row_blocks, fixed.column_blocks], return_inverse=True)
    row_blocks, column_blocks = np.split(labels, [len(fixed.rows)])
    listed = (row_blocks[senders] == column_blocks[receivers]) & (
        (senders != receivers) | (not one_mode)
    )
    for active, present in zip(stages, alters, strict=True):
        offered = ~fixed.columns & (active if one_mode else present)
        free = np.bincount(column_blocks, offered, len(blocks))[row_blocks]
        free -= np.bincount(senders, listed & offered[receivers], len(free))
        if one_mode:
            free -= offered & (row_blocks == column_blocks)
        active &= ~fixed.rows & (free > 0)
    return stages
