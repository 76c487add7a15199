"""The alters that each ego can choose, at both ends of a period, without visiting all dyads.

Near alters are listed. The far ones fall into strata, and one of each stratum stands for the rest.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from siena_like.data.dyads import DyadSet, sparse_from
from siena_like.model.design import period
from siena_like.model.design.counting import Classes, class_keys
from siena_like.model.design.loops import Actors
from siena_like.model.design.near import NearDyads, cells_in_rows
from siena_like.model.design.period import PeriodDyads, ranges
from siena_like.model.kernels.binding import Reach, reach
from siena_like.numerics import Floats

Cells = tuple[Actors, Actors, Floats]  # senders, receivers, and how many dyads each stands for

# Strata in a block: to have several far alters to look at, for numbers, and for categories.
_FEWEST_STRATA, _STRATA, _MOST_CATEGORIES = 8, 32, 1024


def all_cells(dyads: PeriodDyads) -> Iterator[Cells]:
    for i, j in dyads.grid.pairs(unordered=False):
        free = dyads.is_free(i, j)
        yield i[free], j[free], np.ones(free.sum())


def stratified_cells(
    ends: Sequence[PeriodDyads], unobserved: DyadSet, listed: Sequence[csr_array]
) -> Iterator[Cells]:
    """In runs of whole egos, in order. The cells of `listed` are near too.

    Sums over an ego's cells are exact if the alters fall into few classes, and else unbiased.
    """
    start, random = ends[0], np.random.default_rng(0)
    strata, mates = _strata(ends, unobserved)
    listed, nears = [*listed, unobserved.pairs, *mates], [NearDyads(dyads) for dyads in ends]
    grid, (n, m) = start.grid, start.network.shape
    if start.network.one_mode:
        listed.append(sparse_from((n, m), np.arange(n), np.arange(n), np.ones(n, bool)))
    first = np.searchsorted(strata.blocks, start.excluded.row_blocks)
    count = np.searchsorted(strata.blocks, start.excluded.row_blocks, side="right") - first
    done, size = 0, 1 + period.CHUNK // m
    while len(egos := grid.senders[done : done + size]):
        found = [pair for near in nears for pair in near.of(egos)]
        found += [cells[:2] for matrix in listed for cells in cells_in_rows(matrix, egos)]
        near = np.sort(np.concatenate([i.astype(np.int64) * m + j for i, j in found]))
        near = near[np.diff(near, prepend=-1) > 0]  # several times quicker than numpy's unique
        i, j = np.divmod(near, m)
        senders, stratum = np.repeat(egos, count[egos]), ranges(first[egos], count[egos])
        place = strata.of[j] - first[i]
        inside = (place >= 0) & (place < count[i])
        place += (np.cumsum(count[egos]) - count[egos])[np.searchsorted(egos, i)]
        far = strata.sizes[stratum] - np.bincount(place[inside], minlength=len(stratum))
        senders, stratum, far = senders[far > 0], stratum[far > 0], far[far > 0]
        receivers = np.empty(len(far), np.int32)
        todo = np.arange(len(far))
        while len(todo):  # draw again whoever is near
            own = stratum[todo]
            receivers[todo] = strata.members[strata.first[own] + random.integers(strata.sizes[own])]
            keys = senders[todo].astype(np.int64) * m + receivers[todo]
            todo = todo[np.append(near, -1)[np.searchsorted(near, keys)] == keys]
        free = start.is_free(i, j)
        i, j = np.r_[i[free], senders].astype(np.int32), np.r_[j[free], receivers].astype(np.int32)
        order = np.argsort(i, kind="stable")
        done, size = done + size, min(8 * size, 1 + size * period.CHUNK // (1 + len(i)))
        yield i[order], j[order], np.r_[np.ones(free.sum()), far][order]


def _strata(ends: Sequence[PeriodDyads], unobserved: DyadSet) -> tuple[Classes, list[csr_array]]:
    """The strata, and the pairs that share a category where categories are too many for strata."""
    start = ends[0]
    receivers, blocks = start.grid.receivers, start.excluded.column_blocks
    n_blocks = len(np.unique(blocks[receivers]))
    keys = [unobserved.columns.astype(float), unobserved.column_blocks.astype(float)]
    categories, numbers, is_known = _receiver_keys(ends)
    mates, rough = list[csr_array](), list[Floats]()

    def size(*more: Floats) -> float:
        return len(Classes(receivers, blocks, [*keys, *more]).sizes) / n_blocks

    for key in categories:
        shared = Classes(receivers, blocks, [key])
        if shared.sizes @ shared.sizes < len(receivers) * len(shared.sizes) / n_blocks:
            shape, ones = (len(key), len(shared.sizes)), np.ones(len(receivers), bool)
            members = sparse_from(shape, receivers, shared.of[receivers], ones)
            mates.append(csr_array(members @ members.T))
        else:
            (keys if size(key) <= _MOST_CATEGORIES else rough).append(key)
    room = max(_STRATA, 4 * size())
    if size(*numbers) <= room:
        keys += numbers
    else:
        rough += numbers
    # Bins of equal width give hubs and outliers strata of their own. Halve them while they fit.
    places = [(key - key.min()) / (np.ptp(key) * (1 + 1e-9) or 1) for key in rough]
    bins = [np.zeros(len(blocks)) for _ in rough]
    if is_known and not rough:
        room = _FEWEST_STRATA
    places.append(np.arange(len(blocks)) / len(blocks))
    bins.append(np.zeros(len(blocks)))
    for width in (2, 4, 8, 16, 32):
        for k, place in enumerate(places):
            finer = [*bins[:k], np.floor(place * width), *bins[k + 1 :]]
            bins = finer if size(*finer) <= room else bins
    return Classes(receivers, blocks, keys + bins), mates


def _receiver_keys(ends: Sequence[PeriodDyads]) -> tuple[list[Floats], list[Floats], bool]:
    """The categories and numbers on which far values depend, and whether they are all."""
    found: tuple[dict[bytes, Floats], dict[bytes, Floats]] = {}, {}
    is_known = True
    for dyads in ends:
        reaching_far = (product for product in dyads.products if reach(product) is not Reach.NEAR)
        for factor in dict.fromkeys(factor for product in reaching_far for factor in product):
            keys = class_keys(dyads, factor)
            is_known &= keys is not None
            is_category = any(argument.categories for argument in factor.effect.arguments)
            for key in keys[1] if keys else [dyads.rows.graph.incoming.degree.astype(float)]:
                found[not (keys and is_category)][key.tobytes()] = key
    return list(found[0].values()), list(found[1].values()), is_known
