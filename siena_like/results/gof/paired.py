"""The auxiliary statistics of a network together with a second variable."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.errors import ModelError
from siena_like.numerics import Floats
from siena_like.results.gof.auxiliary import TITLES, Auxiliary
from siena_like.results.gof.stacks import Networks

# The number of ties to the third node, then that between the two actors. In 11D the actor with
# the tie to the third node sends the other tie, and in 11U receives it.
MIXED_TRIADS = ("22", "21", "20", "12", "11D", "11U", "10", "02", "01", "00")
_MOST_VALUES = 30


def mixed_triad_census() -> Auxiliary:
    """Of Hollway, Lomi, Pallotti and Stadtfeld: two actors, and a receiver of a second network."""

    def census(first: Networks, second: Networks) -> NDArray[Any]:
        n, m = second.shape
        ties, others = _side_by_side(first), _side_by_side(second)
        owner, i, j = first.owners, *_places(first)
        degrees = others.sum(axis=1)
        shared = (others[i] * others[j]).sum(axis=1)
        mutual = np.asarray(ties[j, i]).ravel() if len(i) else np.zeros(0)
        only_i, only_j = degrees[i] - shared, degrees[j] - shared
        neither = m - shared - only_i - only_j

        def total(values: Any, share: Any) -> NDArray[Any]:
            return np.bincount(owner, values * share, len(first))

        half, lone = mutual / 2, 1 - mutual
        tied = {
            "22": total(shared, half),
            "21": total(shared, lone),
            "12": total(only_i + only_j, half),
            "11D": total(only_i, lone),
            "11U": total(only_j, lone),
            "02": total(neither, half),
            "01": total(neither, lone),
        }
        members = others.sum(axis=0).reshape(len(first), m)
        untied = {
            "20": (members * (members - 1)).sum(axis=1) / 2 - tied["22"] - tied["21"],
            "10": (members * (n - members)).sum(axis=1) - tied["12"] - tied["11D"] - tied["11U"],
            "00": ((n - members) * (n - members - 1)).sum(axis=1) / 2 - tied["02"] - tied["01"],
        }
        return np.column_stack([(tied | untied)[name] for name in MIXED_TRIADS]).astype(np.int64)

    return Auxiliary(TITLES["mixed_triad_census"], list(MIXED_TRIADS), census)


def ties_by_dyadic_value(values: Floats, levels: Sequence[Any] | None) -> Auxiliary:
    """The second variable is a sparse matrix, with all its `values`. 0 counts only if asked for."""
    chosen = _chosen(values[values != 0] if levels is None else levels)

    def count(stack: Networks, covariate: Any) -> NDArray[Any]:
        if not len(stack.senders):
            return np.zeros((len(stack), len(chosen)), np.int64)
        found = np.asarray(covariate[stack.senders, stack.receivers]).ravel()
        return _tally(stack, _place(found, chosen), len(chosen))

    return Auxiliary(TITLES["dyadic"], _labels(chosen), count)


def ego_alter_combinations(
    values: Floats,
    levels: Sequence[Any] | None,
    names: Sequence[str] | None = None,
    transform: Callable[[Floats], Any] | None = None,
) -> Auxiliary:
    """`names` are those of the codes 0, 1, ..., and `transform` groups the `values`."""

    def grouped(raw: Floats) -> Floats:
        if transform is None:
            return raw
        return np.where(np.isnan(raw), np.nan, transform(np.nan_to_num(raw, nan=np.nanmin(values))))

    if names and levels is not None:
        if not np.iterable(levels) or not set(levels) <= set(names):
            raise ModelError(f"levels is a list from {list(names)}, not {levels!r}.")
        levels = [list(names).index(level) for level in levels]
    chosen = _chosen(grouped(values) if levels is None else levels)

    def count(stack: Networks, states: Floats) -> NDArray[Any]:
        ego, alter = (_place(end, chosen) for end in _at_ends(stack, grouped(states)))
        cells = np.where((ego < 0) | (alter < 0), -1, ego * len(chosen) + alter)
        return _tally(stack, cells, len(chosen) ** 2)

    shown = [names[int(code)] for code in chosen] if names else _labels(chosen)
    labels = [f"{ego}>{alter}" for ego, alter in itertools.product(shown, repeat=2)]
    return Auxiliary(TITLES["ego_alter"], labels, count)


def autocorrelation() -> Auxiliary:
    """Moran's I and Geary's c among the actors with a value. They are NaN without a tie."""

    def compute(stack: Networks, states: Floats) -> NDArray[Any]:
        states = np.broadcast_to(states, (len(stack), stack.shape[0]))
        n = (~np.isnan(states)).sum(axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            centred = states - (np.nansum(states, axis=1) / n)[:, None]
            ego, alter = _at_ends(stack, centred)
            ties, products, squares = (
                np.bincount(stack.owners, np.nan_to_num(terms), len(stack))
                for terms in (~np.isnan(ego + alter), ego * alter, (ego - alter) ** 2)
            )
            spread = ties * np.nansum(centred**2, axis=1)
            return np.column_stack([n * products / spread, (n - 1) * squares / (2 * spread)])

    return Auxiliary(TITLES["autocorrelation"], ["Moran", "Geary"], compute)


def _places(stack: Networks) -> tuple[NDArray[Any], NDArray[Any]]:
    n, m = stack.shape
    return stack.owners * n + stack.senders, stack.owners * m + stack.receivers


def _side_by_side(stack: Networks) -> sparse.csr_array:
    """One matrix, with the networks as blocks on its diagonal."""
    shape = len(stack) * stack.shape[0], len(stack) * stack.shape[1]
    return sparse.csr_array((np.ones(len(stack.senders)), _places(stack)), shape=shape)


def _at_ends(stack: Networks, states: Floats) -> tuple[Floats, Floats]:
    """The values of each tie's sender and receiver. One row of `states` may serve all networks."""
    states = np.broadcast_to(states, (len(stack), stack.shape[0]))
    return states[stack.owners, stack.senders], states[stack.owners, stack.receivers]


def _chosen(values: Any) -> Floats:
    try:
        distinct = np.unique(np.array(list(values), dtype=float))
    except (TypeError, ValueError):
        raise ModelError(f"levels is a list of numbers, not {values!r}.") from None
    distinct = distinct[~np.isnan(distinct)]
    if not 1 <= len(distinct) <= _MOST_VALUES:
        raise ModelError(
            f"Ties are counted for 1 to {_MOST_VALUES} values of the second variable, not "
            f"{len(distinct):,}. Group it into a few, or choose some with levels=."
        )
    return distinct


def _labels(values: Floats) -> list[Any]:
    return [int(value) if value.is_integer() else value for value in values.tolist()]


def _place(found: Floats, chosen: Floats) -> NDArray[np.int64]:
    """Of each value among the chosen, or -1."""
    places = np.searchsorted(chosen, found).clip(max=len(chosen) - 1)
    return np.where(chosen[places] == found, places, -1)


def _tally(stack: Networks, cells: NDArray[np.int64], size: int) -> NDArray[Any]:
    keys = (stack.owners * size + cells)[cells >= 0]
    return np.bincount(keys, minlength=len(stack) * size).reshape(len(stack), size)
