"""Samples with unequal chances, from lists of dyads that are too long to keep."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from siena_like.model.design.loops import Actors, Flags
from siena_like.numerics import Floats


def thinned(
    senders: Actors,
    weights: Floats,
    needed: Flags,
    values: Sequence[Floats],
    room: float,
    random: np.random.Generator,
) -> Floats:
    """New weights, 0 for all but the `needed` cells and about `room` others of each sender.

    A third of the sample goes by weight, and the rest to cells that stand out in some column of
    `values`, so that rare configurations are kept. Each sender's total weight stays as it is.
    """
    egos = np.cumsum(np.diff(senders, prepend=senders[0]) > 0, dtype=np.intp)
    open_weights = weights * ~needed
    if np.bincount(egos, ~needed).max() <= room:
        return weights
    totals = np.bincount(egos, open_weights)
    shares = open_weights / np.maximum(totals, 1)[egos]
    unusual = np.zeros(len(weights))
    averaging = csc_array((shares, egos, np.arange(len(egos) + 1)))
    for table in values:
        means = averaging @ table
        squares = np.square(table - means.take(egos, axis=0))
        spreads = shares @ squares
        varies = spreads > 1e-20 * np.square(means).sum(axis=0)
        unusual += shares * (squares @ (varies / np.where(varies, spreads, 1.0)))
    unusual /= np.maximum(np.bincount(egos, unusual), 1e-300)[egos]
    chances = chances_for(shares + 2 * unusual, egos, room)
    is_sure = needed | (chances == 1)
    drawn = weights * (systematic(chances * ~is_sure, random) / np.maximum(chances, 1e-300))
    wanted, found = np.bincount(egos, weights * ~is_sure), np.bincount(egos, drawn)
    return np.where(is_sure, weights, drawn * (wanted / np.maximum(found, 1e-300))[egos])


def chances_for(sizes: Floats, groups: NDArray[np.intp], count: float) -> Floats:
    """Chances in proportion to `sizes`, but at most 1, that add up to about `count` in a group."""
    factors = count / np.maximum(np.bincount(groups, sizes), 1e-100)
    for _ in range(4):
        totals = np.bincount(groups, np.minimum(sizes * factors[groups], 1))
        factors *= count / np.maximum(totals, 1)
    is_small = np.bincount(groups, sizes > 0) <= count
    return np.where(is_small[groups], sizes > 0, np.minimum(sizes * factors[groups], 1))


def systematic(chances: Floats, random: np.random.Generator) -> Flags:
    """A draw with these chances, spread evenly along the list."""
    return np.diff(np.floor(random.random() + np.cumsum(chances)), prepend=0) > 0
