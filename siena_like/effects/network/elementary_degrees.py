"""Degrees as they are now, as the weight of one tie. So these can enter interactions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siena_like.effects.declaration import (
    DIRECTED,
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Argument,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import Term, mutual_degree, out_degree
from siena_like.effects.network.multiplex import (
    indegree_of_alter,
    indegree_of_ego,
    outdegree_of_alter,
    outdegree_of_ego,
)
from siena_like.effects.network.popularity import lagged_outdegree
from siena_like.effects.network.tables import (
    INDEGREE,
    MUTUAL_DEGREE,
    OUTDEGREE,
    ZERO_ONE_OR_TWO,
    centred_degrees,
    counts,
    counts_or_roots,
    rooted,
)
from siena_like.numerics import Floats

OF_EGO: dict[str, Any] = {"depends": Depends.EGO, "interaction": "ego"}
OF_ALTER: dict[str, Any] = {"depends": Depends.ALTER, "interaction": "dyadic"}
ROOT: dict[str, Any] = {"parameter": 0, "parameter_rule": ZERO_ONE_OR_TWO}
THRESHOLD: dict[str, Any] = {
    "parameter": 0,
    "parameter_rule": (lambda p: p >= 0 and p == int(p), "a whole number, 0 or more"),
}


def less_the_mean(name: str, degree: str, which: int, **details: Any) -> Any:
    definition = f"For each tie, {degree} now, less the mean; the square roots of both if p = 2."
    return network_effect(name, definition, table=centred_degrees(which), **ROOT, **details)


less_the_mean(
    "outAct_ego",
    "the outdegree of i",
    OUTDEGREE,
    label="outdegree of ego",
    kinds=DIRECTED + TWO_MODE,
    **OF_EGO,
)(outdegree_of_ego)
less_the_mean("inAct_ego", "the indegree of i", INDEGREE, label="indegree of ego", **OF_EGO)(
    indegree_of_ego
)
less_the_mean(
    "inPop_dya",
    "the indegree of j",
    INDEGREE,
    label="indegree of alter",
    kinds=ONE_MODE,
    **OF_ALTER,
)(indegree_of_alter)


@less_the_mean(
    "reciAct_ego",
    "the number of i's reciprocated ties",
    MUTUAL_DEGREE,
    label="reciprocal degree of ego",
    **OF_EGO,
)
def mutual_degree_of_ego(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[mutual_degree(t.x, i)]


def excess(setting: Setting) -> Floats:
    return (counts(setting) - setting.parameter).clip(min=0)


def excess_of_roots(setting: Setting) -> Floats:
    return (np.sqrt(counts(setting)) - np.sqrt(setting.parameter)).clip(min=0)


def any_excess(setting: Setting) -> Floats:
    return excess(setting).clip(max=1)


def excess_share(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[out_degree(t.x, j)] if t.p > 0 else lagged_outdegree(t, j)


def beyond_threshold(
    of_ego: str, of_alter: str, words: str, table: Callable[[Setting], Floats], label: str
) -> None:
    network_effect(
        of_ego,
        f"For each tie, {words.format('i')}.",
        label=f"ego's {label}",
        kinds=DIRECTED + TWO_MODE,
        table=table,
        **THRESHOLD,
        **OF_EGO,
    )(outdegree_of_ego)
    network_effect(
        of_alter,
        f"For each tie, {words.format('j')}. At p = 0 the statistic is that of outPop(p=0).",
        label=f"alter's {label}",
        table=table,
        tie_statistic=excess_share,
        **THRESHOLD,
        **OF_ALTER,
    )(outdegree_of_alter)


beyond_threshold(
    "outActMore_ego",
    "outPopMore",
    "the excess of {}'s outdegree over p",
    excess,
    "outdegree beyond {p}",
)
beyond_threshold(
    "outActSqrtMore_ego",
    "outPopSqrtMore",
    "the excess of the square root of {}'s outdegree over that of p",
    excess_of_roots,
    "outdegree beyond {p} (square root)",
)
beyond_threshold(
    "outMore_ego",
    "outPopThreshold",
    "whether {} sends more than p ties",
    any_excess,
    "outdegree above {p}",
)


def inverses(setting: Setting) -> Floats:
    return np.r_[0.0, 1 / counts_or_roots(setting)[1:]]


def inverse(name: str, degree: str, label: str, **details: Any) -> Any:
    definition = f"For each tie, 1 / {degree}, or 0 if that is 0; the root of this if p = 2."
    details = {**(rooted(2) if "arguments" in details else ROOT), **details, "table": inverses}
    return network_effect(name, definition, label=label, **details)


inverse("divOut_ego", "i's outdegree", "inverse outdegree of ego", kinds=NETWORKS, **OF_EGO)(
    outdegree_of_ego
)
inverse("divIn_ego", "i's indegree", "inverse indegree of ego", **OF_EGO)(indegree_of_ego)
for _kinds, _network in (
    (ONE_MODE, NETWORK),
    (TWO_MODE, Argument("network", kinds=DIRECTED + TWO_MODE)),
):
    inverse(
        "divOutEgoIntn",
        "i's outdegree in W",
        "inverse {0} outdegree of ego",
        kinds=_kinds,
        arguments=(_network,),
        **OF_EGO,
    )(outdegree_of_ego)
inverse(
    "divInEgoIntn",
    "i's indegree in W",
    "inverse {0} indegree of ego",
    kinds=NETWORKS,
    arguments=(ONE_MODE_NETWORK,),
    **OF_EGO,
)(indegree_of_ego)
inverse(
    "divOutAltIntn",
    "j's outdegree in W",
    "inverse {0} outdegree of alter",
    kinds=ONE_MODE,
    arguments=(Argument("network", kinds=DIRECTED + TWO_MODE),),
    **OF_ALTER,
)(outdegree_of_alter)
inverse(
    "divInAltIntn",
    "j's indegree in W",
    "inverse {0} indegree of alter",
    kinds=ONE_MODE,
    arguments=(DIRECTED_NETWORK,),
    **OF_ALTER,
)(indegree_of_alter)
