"""The auxiliary statistics that are built in, with RSiena's definitions and default levels."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.numerics import Floats
from siena_like.results.gof import kernels
from siena_like.results.gof.stacks import Networks

TITLES = {
    "indegree": "In-degree distribution",
    "outdegree": "Out-degree distribution",
    "triad_census": "Triad census",
    "geodesic": "Geodesic distances",
    "behaviour": "Behaviour distribution",
    "mixed_triad_census": "Mixed triad census",
    "dyadic": "Ties by dyadic value",
    "ego_alter": "Ego-alter combinations",
    "autocorrelation": "Autocorrelation",
}
# What the levels are, and what is counted at each.
AXES = {
    "indegree": ("In-degree", "Nodes"),
    "outdegree": ("Out-degree", "Actors"),
    "triad_census": ("Type of triad", "Triads"),
    "geodesic": ("Distance", "Pairs"),
    "behaviour": ("Value", "Actors"),
    "mixed_triad_census": ("Type of triad", "Triads"),
    "dyadic": ("Value of the dyadic covariate", "Ties"),
    "ego_alter": ("Values of ego and alter", "Ties"),
    "autocorrelation": ("Coefficient", "Value"),
}
_SPELLINGS = {name.replace("_", ""): name for name in TITLES} | {
    "triad": "triad_census",
    "triads": "triad_census",
    "geodesics": "geodesic",
    "geodesicdistance": "geodesic",
    "geodesicdistances": "geodesic",
    "behavior": "behaviour",
    "dyadiccov": "dyadic",
    **dict.fromkeys(("egoaltercombi", "egoaltercovarcomb"), "ego_alter"),
    **dict.fromkeys(("moran", "geary", "morangeary"), "autocorrelation"),
}

# One triad of each of Holland and Leinhardt's types, as its ties.
TRIADS = {
    "003": "",
    "012": "ab",
    "102": "ab ba",
    "021D": "ba bc",
    "021U": "ab cb",
    "021C": "ab bc",
    "111D": "ab ba cb",
    "111U": "ab ba bc",
    "030T": "ab bc ac",
    "030C": "ab bc ca",
    "201": "ab ba bc cb",
    "120D": "ba bc ac ca",
    "120U": "ab cb ac ca",
    "120C": "ab bc ac ca",
    "210": "ab bc cb ac ca",
    "300": "ab ba bc cb ac ca",
}
_UNDIRECTED_TRIADS = ("003", "102", "201", "300")


@dataclass
class Auxiliary:
    """`compute` takes a stack for each variable and gives a row for each of their states."""

    title: str
    labels: list[Any]
    compute: Callable[..., NDArray[Any]]
    cumulative: bool = False
    axes: tuple[str, str] = ("Statistic", "Value")


def standard_name(name: str) -> str:
    """The name of a built-in statistic, from ours or RSiena's in any case."""
    folded = "".join(filter(str.isalpha, name.lower())).removesuffix("distribution")
    if folded not in _SPELLINGS:
        raise ModelError(
            f"There is no statistic {name!r}.{suggest(name, TITLES)} Choose from "
            f"{', '.join(TITLES)}, or give a function."
        )
    return _SPELLINGS[folded]


def network_statistic(
    name: str, kind: str, levels: Sequence[Any] | None, cumulative: bool, directed: bool
) -> Auxiliary:
    if name == "triad_census":
        return _triad_census(kind, levels)
    if name == "geodesic":
        if directed and kind == "two-mode":
            raise ModelError("Paths in a two-mode network have no direction. Leave out `directed`.")
        distances = _levels([1, 2, 3, 4, 5, math.inf] if levels is None else levels)
        compute = functools.partial(_geodesic, distances, cumulative, directed, kind == "two-mode")
        return Auxiliary(TITLES[name], distances, compute, cumulative)
    degrees = _levels(range(9) if levels is None else levels)

    def distribution(stack: Networks) -> NDArray[Any]:
        side = int(name == "indegree")
        ends, n = (stack.senders, stack.receivers)[side], stack.shape[side]
        counts = kernels.degree_counts(stack.offsets, ends, n, _top(degrees, max(stack.shape)))
        return _at_levels(counts, degrees, cumulative, n)

    return Auxiliary(TITLES[name], degrees, distribution, cumulative)


def behaviour_statistic(levels: Sequence[Any], cumulative: bool) -> Auxiliary:
    values = _levels(levels, lowest=-math.inf)
    compare = np.less_equal if cumulative else np.equal

    def distribution(stack: Floats) -> NDArray[Any]:
        return np.column_stack([compare(stack, value).sum(axis=1) for value in values])

    return Auxiliary(TITLES["behaviour"], values, distribution, cumulative)


def continuous_statistic(levels: Sequence[Any], cumulative: bool) -> Auxiliary:
    """The number of values up to each level, or else from the level before up to it."""
    values = _levels(levels, lowest=-math.inf, whole=False)

    def distribution(stack: Floats) -> NDArray[Any]:
        counts = np.column_stack([(stack <= value).sum(axis=1) for value in values])
        return counts if cumulative else np.diff(counts, prepend=0)

    return Auxiliary(TITLES["behaviour"], values, distribution, cumulative)


def _triad_census(kind: str, levels: Sequence[Any] | None) -> Auxiliary:
    if kind == "two-mode":
        raise ModelError("A two-mode network has no triad census. Use degrees or 'geodesic'.")
    types = list(TRIADS)
    if levels is None:
        levels = _UNDIRECTED_TRIADS if kind == "undirected" else types
    if not np.iterable(levels) or not len(levels) or any(level not in types for level in levels):
        raise ModelError(f"The levels of the triad census are a list from: {', '.join(types)}.")
    chosen = [types.index(level) for level in dict.fromkeys(levels)]

    def census(stack: Networks) -> NDArray[Any]:
        n = stack.shape[0]
        by_code = kernels.triad_counts(stack.offsets, stack.senders, stack.receivers, n)
        counts = np.column_stack([by_code[:, codes].sum(axis=1) for codes in _codes_by_type()])
        counts[:, 0] = math.comb(n, 3) - counts.sum(axis=1)
        return counts[:, chosen]

    return Auxiliary(TITLES["triad_census"], [types[k] for k in chosen], census)


@functools.cache
def _codes_by_type() -> list[list[int]]:
    bits = {"ab": 1, "ba": 2, "ac": 4, "ca": 8, "bc": 16, "cb": 32}
    renamings = [str.maketrans("abc", "".join(order)) for order in itertools.permutations("abc")]
    return [
        sorted({sum(bits[tie] for tie in ties.translate(names).split()) for names in renamings})
        for ties in TRIADS.values()
    ]


def _geodesic(
    levels: list[Any], cumulative: bool, directed: bool, two_mode: bool, stack: Networks
) -> NDArray[Any]:
    n = sum(stack.shape) if two_mode else stack.shape[0]
    receivers = stack.receivers + np.int32(stack.shape[0]) if two_mode else stack.receivers
    to_the_end = not cumulative and math.inf in levels
    counts = kernels.distance_counts(
        stack.offsets, stack.senders, receivers, n, _top(levels, n), directed, to_the_end
    )
    return _at_levels(counts, levels, cumulative, n * n)


def _top(levels: list[Any], largest: int) -> int:
    return min(largest, max((level for level in levels if level != math.inf), default=0))


def _at_levels(
    counts: NDArray[Any], levels: list[Any], cumulative: bool, total: int
) -> NDArray[Any]:
    """Columns of a table whose last column holds the finite values beyond every level."""
    table = counts.cumsum(axis=1) if cumulative else counts
    infinite = np.full(len(counts), total) - (0 if cumulative else counts.sum(axis=1))
    last = counts.shape[1] - 1
    return np.column_stack(
        [infinite if level == math.inf else table[:, min(level, last)] for level in levels]
    )


def _levels(levels: Sequence[Any], lowest: float = 0, whole: bool = True) -> list[Any]:
    try:
        values = sorted({float(level) for level in levels})
    except (TypeError, ValueError):
        values = []
    if not whole:
        if not values or np.isnan(values).any():
            raise ModelError(f"levels is a list of numbers, not {levels!r}.")
        return values
    if not values or not all(v == math.inf or (v >= lowest and v.is_integer()) for v in values):
        raise ModelError(f"levels is a list of whole numbers, such as range(13), not {levels!r}.")
    return [value if value == math.inf else int(value) for value in values]
