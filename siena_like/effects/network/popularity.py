"""Popularity: effects of alter's degrees."""

from math import sqrt
from typing import Any

from siena_like.effects.declaration import (
    DIRECTED,
    NETWORKS,
    TWO_MODE,
    UNDIRECTED,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Term, add, in_degree, in_ties, mutual_degree, out_degree
from siena_like.effects.network.paths import add_steps
from siena_like.effects.network.tables import WHICH_WAVE, mean_indegree, mean_outdegree
from siena_like.native import inline

OF_ALTER: dict[str, Any] = {"depends": Depends.ALTER, "interaction": "dyadic"}
IN_POP = "Indegree popularity: the sum of the indegrees of i's alters."
IN_POP_CENTRED = "The sum of the indegrees of i's alters, each less the mean indegree."


@network_effect(
    "inPop", IN_POP, label="indegree popularity", kinds=UNDIRECTED, depends=Depends.ALTER
)
@network_effect("inPop", IN_POP, label="indegree popularity", kinds=DIRECTED + TWO_MODE, **OF_ALTER)
def indegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j) + 1 - tie


@network_effect(
    "inPop.c",
    IN_POP_CENTRED,
    label="indegree popularity (centred)",
    kinds=UNDIRECTED,
    depends=Depends.ALTER,
    table=mean_indegree,
)
@network_effect(
    "inPop.c",
    IN_POP_CENTRED,
    label="indegree popularity (centred)",
    kinds=DIRECTED + TWO_MODE,
    table=mean_indegree,
    **OF_ALTER,
)
def centred_indegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j) + 1 - tie - t.table[0]


@network_effect(
    "inPopSqrt",
    "The sum of the square roots of the indegrees of i's alters.",
    label="indegree popularity (square root)",
    kinds=NETWORKS,
    depends=Depends.ALTER,
)
def root_indegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(in_degree(t.x, j) + 1 - tie)


@inline
def lagged_outdegree(t: Term, j: int) -> float:
    """The statistic for p = 0 or -1, which RSiena neither centres nor takes the root of."""
    return out_degree(t.x_start, j) + (out_degree(t.x, j) if t.p < 0 else 0)


def outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j) if t.p > 0 else lagged_outdegree(t, j)


@network_effect(
    "outPop",
    "Outdegree popularity: the sum of the outdegrees of i's alters. The statistic takes them at "
    "the end (p = 1), at the start (p = 0) or at both (p = -1).",
    label="outdegree popularity",
    tie_statistic=outdegree_share,
    parameter=1,
    parameter_rule=WHICH_WAVE,
    **OF_ALTER,
)
def outdegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j)


def centred_outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j) - t.table[0] if t.p > 0 else lagged_outdegree(t, j)


@network_effect(
    "outPop.c",
    "The sum of the outdegrees of i's alters, each less the mean outdegree. p is as for outPop.",
    label="outdegree popularity (centred)",
    tie_statistic=centred_outdegree_share,
    parameter=0,
    parameter_rule=WHICH_WAVE,
    table=mean_outdegree,
    **OF_ALTER,
)
def centred_outdegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j) - t.table[0]


def root_outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(out_degree(t.x, j)) if t.p > 0 else lagged_outdegree(t, j)


@network_effect(
    "outPopSqrt",
    "The sum of the square roots of the outdegrees of i's alters. p is as for outPop.",
    label="outdegree popularity (square root)",
    tie_statistic=root_outdegree_share,
    parameter=0,
    parameter_rule=WHICH_WAVE,
    roles=("eval",),
    **OF_ALTER,
)
def root_outdegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(out_degree(t.x, j))


def one_more_if_returned(t: Term, i: int) -> None:
    add_steps(t, t.x.incoming, i, 1.0)


def mutual_share(t: Term, i: int, j: int, tie: int) -> float:
    return mutual_degree(t.x, j)


@network_effect(
    "reciPop",
    "The sum of the numbers of reciprocated ties of i's alters.",
    label="reciprocal degree popularity",
    near=one_more_if_returned,
    tie_statistic=mutual_share,
    **OF_ALTER,
)
def mutual_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return mutual_degree(t.x, j)


def root_of_one_more_if_returned(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        degree = mutual_degree(t.x, j)
        add(t, j, sqrt(degree + 1) - sqrt(degree))


def root_mutual_share(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(mutual_degree(t.x, j))


@network_effect(
    "reciPopSqrt",
    "The sum of the square roots of the numbers of reciprocated ties of i's alters.",
    label="reciprocal degree popularity (square root)",
    near=root_of_one_more_if_returned,
    tie_statistic=root_mutual_share,
    **OF_ALTER,
)
def root_mutual_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(mutual_degree(t.x, j))
