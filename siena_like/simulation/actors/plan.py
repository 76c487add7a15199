"""Decides how each term of a network is computed in one period. Threads share the result."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.data import DyadSet
from siena_like.data.rules.composition import Composition
from siena_like.model.kernels.binding import (
    Product,
    Reach,
    Scene,
    is_local,
    is_static,
    network_rows,
    reach,
)
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.kernels.rows import fill_table
from siena_like.model.terms.parts import Equation
from siena_like.native.vectors import LANES, SINGLE_LANES
from siena_like.numerics import Floats

# A ministep sums over the classes of alters. Up to the first number that costs less than a further
# kernel does; beyond the second the tables take too much memory.
_FEW_CLASSES = 160
_MOST_CLASSES = 1200
# Up to this many alters, visiting all in vectors is quicker than finding those that are near.
# So it is if the two-step neighbourhood of an actor is about the whole network.
_FEW_ALTERS, _FEW_PARTNERS = 200, 100


@dataclass(frozen=True)
class AlterClasses:
    """Actors that are alike in some attributes and in their structural block."""

    of_sender: NDArray[np.int64]
    of_receiver: NDArray[np.int64]
    senders: NDArray[np.int64]
    receivers: NDArray[np.int64]

    @property
    def count(self) -> int:
        return max(len(self.senders), len(self.receivers))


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
    """`path` chooses the kind of ministep: "far", "wide", or "single" for wide in singles."""
    name, behaviours = equation.variable, data.specification.behaviours
    gaining, dropped = (
        list(dict.fromkeys(t.factors for t in equation.terms if t.role in (role, "creation")))
        for role in ("eval", "endow")
    )
    static = [product for product in gaining if is_static(product, behaviours)]
    paired = [product for product in static if reach(product) is Reach.ATTRIBUTES]
    fixed, m = data.network(name).fixed_start, data.panel.networks[name].shape[1]
    folded, classes = static, _classes(static, fixed, data, name)
    degree = data.network(name).start.nnz / data.n
    few = _FEW_PARTNERS if pairwise else _FEW_ALTERS
    wide = m <= max(few, 2 * degree**2) if path is None else path != "far"
    if classes.count > _FEW_CLASSES and not wide:
        constant = [p for p in static if not any(factor.arguments for factor in p)]
        fewer = _classes(paired, fixed, data, name)
        if fewer.count < classes.count:
            folded, classes = constant + paired, fewer
    separable = not constrained and all(
        reach(p, behaviours) is not Reach.ANYTHING for p in gaining if p not in folded
    )
    counts_far = not wide and not pairwise and separable and classes.count <= _MOST_CLASSES
    wide = wide or not (counts_far or pairwise)
    if not counts_far and len(classes.senders) * (m if wide else classes.count) > _MOST_CLASSES**2:
        folded, classes = [], _classes([], fixed if wide else None, data, name)
    if wide:
        classes = dataclasses.replace(classes, of_receiver=np.arange(m), receivers=np.arange(m))
    live = sorted((p for p in gaining if p not in folded), key=is_local, reverse=True)
    width = SINGLE_LANES if wide else LANES
    stride = -(-len(classes.receivers) // width) * width
    values = np.zeros((len(folded), len(classes.senders), stride))
    fill_table(network_rows(folded, Scene(data, name)), classes.senders, classes.receivers, values)
    blocks = fixed.row_blocks[classes.senders, None] == fixed.column_blocks[classes.receivers]
    is_open = np.zeros(values.shape[1:], bool)
    is_open[:, : len(classes.receivers)] = blocks & ~fixed.columns[classes.receivers]
    return Plan(live, dropped, folded, classes, values, is_open, counts_far, wide)


def _classes(
    products: Sequence[Product], fixed: DyadSet | None, data: PeriodData, name: str
) -> AlterClasses:
    n, m = data.panel.networks[name].shape
    senders, receivers = [np.zeros(n)], [np.zeros(m)]
    if fixed is not None and fixed.any():
        senders.append(fixed.row_blocks.astype(float))
        receivers.append(np.where(fixed.columns, -np.inf, fixed.column_blocks))
    for factor in (factor for product in products for factor in product):
        if factor.named("dyadic"):
            return AlterClasses(np.arange(n), np.arange(m), np.arange(n), np.arange(m))
        for attribute, transforms in factor.named("attribute"):
            covariate = data.covariate(attribute, transforms, statistic=False)
            of_actors = data.panel.attributes[attribute].node_set == "actors"
            if of_actors:
                senders += [covariate.values, covariate.missing.astype(float)]
            if not of_actors or data.kind(name) != "two-mode":
                receivers += [covariate.values, covariate.missing.astype(float)]
    of_sender, first_senders = _distinct(senders)
    of_receiver, first_receivers = _distinct(receivers)
    return AlterClasses(of_sender, of_receiver, first_senders, first_receivers)


def _distinct(keys: list[Floats]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The class of each actor, and one member of each class."""
    order = np.lexsort(keys)
    table = np.array(keys)[:, order]
    starts = np.concatenate([[True], (table[:, 1:] != table[:, :-1]).any(axis=0)])
    labels = np.empty(len(order), np.int64)
    labels[order] = np.cumsum(starts) - 1
    return labels, order[starts]


def acting(composition: Composition, fixed: DyadSet | None, one_mode: bool) -> NDArray[np.bool_]:
    """Who gets opportunities, in each stage between events: those present with a tie to choose."""
    stages = np.tile(composition.active, (len(composition.times) + 1, 1))
    for event, (actor, joins) in enumerate(zip(composition.actors, composition.joins, strict=True)):
        stages[event + 1 :, actor] = joins
    if fixed is None or not fixed.any():
        return stages
    senders, receivers = fixed.pairs.nonzero()
    blocks, labels = np.unique(np.r_[fixed.row_blocks, fixed.column_blocks], return_inverse=True)
    row_blocks, column_blocks = np.split(labels, [len(fixed.rows)])
    listed = (row_blocks[senders] == column_blocks[receivers]) & (
        (senders != receivers) | (not one_mode)
    )
    for active in stages:
        offered = ~fixed.columns & (active if one_mode else True)
        free = np.bincount(column_blocks, offered, len(blocks))[row_blocks]
        free -= np.bincount(senders, listed & offered[receivers], len(free))
        if one_mode:
            free -= offered & (row_blocks == column_blocks)
        active &= ~fixed.rows & (free > 0)
    return stages
