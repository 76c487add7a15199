"""Sorts actors into classes that the folded columns cannot tell apart, and tabulates those."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.data import DyadSet
from siena_like.model.kernels.binding import Product, Scene, network_rows
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.kernels.rows import fill_table
from siena_like.numerics import Floats


@dataclass(frozen=True)
class AlterClasses:
    """Actors that are alike in some attributes and in their structural block.

    `senders` and `receivers` have one member of each class. A class is divided by every
    combination of the `levels` of some behaviours, and its members move between those divisions.
    The nodes of a second mode have no levels.
    """

    of_sender: NDArray[np.int64]
    of_receiver: NDArray[np.int64]
    senders: NDArray[np.int64]
    receivers: NDArray[np.int64]
    levels: dict[str, range]
    one_mode: bool

    @property
    def divisions(self) -> tuple[int, int]:
        """How many a class of senders has, and a class of receivers."""
        count = math.prod(map(len, self.levels.values()))
        return count, count if self.one_mode else 1

    @property
    def count(self) -> int:
        return max(len(self.senders) * self.divisions[0], len(self.receivers) * self.divisions[1])


def classify(
    products: Sequence[Product],
    moving: Sequence[str],
    fixed: DyadSet | None,
    data: PeriodData,
    name: str,
) -> AlterClasses:
    (n, m), one_mode = data.panel.networks[name].shape, data.kind(name) != "two-mode"
    senders: list[Floats] = [np.zeros(n)]
    receivers: list[Floats] = [np.zeros(m)]
    if fixed is not None and fixed.any():
        senders.append(fixed.row_blocks.astype(float))
        receivers.append(np.where(fixed.columns, -np.inf, fixed.column_blocks))
    for factor in (factor for product in products for factor in product):
        if factor.named("dyadic"):
            senders, receivers = [np.arange(n, dtype=float)], [np.arange(m, dtype=float)]
            break
        for attribute, transforms in factor.named("attribute"):
            covariate = data.covariate(attribute, transforms, statistic=False)
            keys = [covariate.values] * (attribute not in moving) + [
                covariate.missing.astype(float)
            ]
            of_actors = data.panel.attributes[attribute].node_set == "actors"
            senders += keys if of_actors else []
            receivers += keys if one_mode or not of_actors else []
    of_sender, first_senders = _distinct(senders)
    of_receiver, first_receivers = _distinct(receivers)
    levels = {}
    for behaviour in moving:
        own = data.behaviour(behaviour)
        lowest, highest = min(own.minimum, own.values.min()), max(own.maximum, own.values.max())
        levels[behaviour] = range(int(lowest), int(highest) + 1)
    return AlterClasses(of_sender, of_receiver, first_senders, first_receivers, levels, one_mode)


def _distinct(keys: list[Floats]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The class of each actor, and the first member of each class."""
    order = np.lexsort(keys)
    table = np.array(keys)[:, order]
    starts = np.concatenate([[True], (table[:, 1:] != table[:, :-1]).any(axis=0)])
    labels = np.empty(len(order), np.int64)
    labels[order] = np.cumsum(starts) - 1
    return labels, order[starts]


def tabulate(
    products: Sequence[Product], classes: AlterClasses, data: PeriodData, name: str, width: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """The columns' values, and where ties may change, by division of senders and of receivers.

    Rows are padded to a multiple of `width`.
    """
    senders, receivers, (down, across) = classes.senders, classes.receivers, classes.divisions
    used = len(receivers) * across
    values = np.zeros((len(products), len(senders) * down, -(-used // width) * width))
    if classes.levels:
        values[:, :, :used] = _at_all_levels(products, classes, data, name)
    else:
        fill_table(network_rows(products, Scene(data, name)), senders, receivers, values)
    fixed, is_open = data.network(name).fixed_start, np.zeros(values.shape[1:], bool)
    blocks = fixed.row_blocks[senders, None] == fixed.column_blocks[receivers]
    is_open[:, :used] = (blocks & ~fixed.columns[receivers]).repeat(down, 0).repeat(across, 1)
    return values, is_open


def _at_all_levels(
    products: Sequence[Product], classes: AlterClasses, data: PeriodData, name: str
) -> Floats:
    states = {z: data.behaviour_record(z) for z in classes.levels}
    rows = network_rows(products, Scene(data, name, behaviours=states))
    combinations = list(itertools.product(*classes.levels.values()))

    def put(actors: NDArray[np.int64], levels: tuple[int, ...]) -> None:
        for state, level in zip(states.values(), levels, strict=True):
            state.levels[actors], state.values[actors] = level, level - state.mean

    (down, across), firsts = classes.divisions, classes.receivers
    lasts = np.zeros_like(firsts)
    np.maximum.at(lasts, classes.of_receiver, np.arange(len(classes.of_receiver)))
    table = np.empty((len(products), 1, len(firsts)))
    values = np.empty((len(products), len(classes.senders), down, len(firsts), across))
    for s, ego in enumerate(classes.senders[:, None]):
        # Ego cannot stand for an alter at another level, unless there is no other such alter.
        alters = np.where(firsts == ego, lasts, firsts)
        for b, a in itertools.product(range(across), range(down)):
            if classes.one_mode:
                put(alters, combinations[b])
            put(ego, combinations[a])
            fill_table(rows, ego, alters, table)
            values[:, s, a, :, b] = table[:, 0]
    return values.reshape(len(products), -1, len(firsts) * across)
