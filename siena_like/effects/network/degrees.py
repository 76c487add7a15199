"""Popularity and activity: effects of the degrees of ego and alter."""

from math import sqrt

from siena_like.effects.declaration import (
    DIRECTED,
    NETWORKS,
    TWO_MODE,
    UNDIRECTED,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import ALL_TIES, Term, in_degree, out_degree
from siena_like.native import inline

IN_POP = "Indegree popularity: the sum of the indegrees of i's alters."


@network_effect("inPop", IN_POP, kinds=UNDIRECTED, depends=Depends.ALTER)
@network_effect(
    "inPop",
    IN_POP,
    kinds=DIRECTED + TWO_MODE,
    depends=Depends.ALTER,
    interaction="dyadic",
)
def indegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j) + 1 - tie


@network_effect(
    "inPopSqrt",
    "The sum of the square roots of the indegrees of i's alters.",
    kinds=NETWORKS,
    depends=Depends.ALTER,
)
def root_indegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(in_degree(t.x, j) + 1 - tie)


@network_effect(
    "outPop",
    "Outdegree popularity: the sum of the outdegrees of i's alters.",
    depends=Depends.ALTER,
    interaction="dyadic",
)
def outdegree_popularity(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j)


@inline
def statistic_outdegree(t: Term, i: int) -> int:
    """For gained and lost ties alike, RSiena takes ego's outdegree at the start."""
    return out_degree(t.x if t.frame.summing == ALL_TIES else t.x_start, i)


def outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return statistic_outdegree(t, i)


@network_effect(
    "outAct",
    "Outdegree activity: the square of i's outdegree.",
    kinds=NETWORKS,
    depends=Depends.EGO,
    tie_statistic=outdegree_share,
)
def outdegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return 2 * (out_degree(t.x, i) - tie) + 1


def root_outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(statistic_outdegree(t, i))


@network_effect(
    "outActSqrt",
    "The outdegree of i to the power 1.5.",
    kinds=NETWORKS,
    depends=Depends.EGO,
    tie_statistic=root_outdegree_share,
)
def root_outdegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    others = out_degree(t.x, i) - tie
    return (others + 1) * sqrt(others + 1) - others * sqrt(others)
