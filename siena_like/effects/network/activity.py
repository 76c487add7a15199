"""Activity: effects of ego's degrees."""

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
from siena_like.effects.kernel import (
    ALL_TIES,
    Graph,
    Term,
    add,
    ego_has_tie,
    in_degree,
    in_ties,
    mutual_degree,
    out_degree,
)
from siena_like.effects.network.tables import (
    WHICH_WAVE,
    mean_indegree,
    mean_outdegree,
    rooted,
)
from siena_like.native import inline

IN_ACTIVITY: dict[str, Any] = {
    "depends": Depends.EGO,
    "interaction": "ego",
    "parameter_rule": WHICH_WAVE,
}


def outdegree_effect(name: str, definition: str, **details: Any) -> Any:
    """Declare an effect that undirected networks have as an evaluation effect only."""
    details["depends"] = Depends.EGO
    directed = network_effect(name, definition, kinds=DIRECTED + TWO_MODE, **details)
    undirected = network_effect(name, definition, kinds=UNDIRECTED, roles=("eval",), **details)
    return lambda kernel: undirected(directed(kernel))


@inline
def takes_start_degree(t: Term) -> bool:
    """For gained and lost ties RSiena takes ego's degree at the start, unless in a product."""
    return t.frame.summing != ALL_TIES and not t.in_product


def outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x_start if takes_start_degree(t) else t.x, i)


@outdegree_effect(
    "outAct",
    "Outdegree activity: the square of i's outdegree.",
    label="outdegree activity",
    tie_statistic=outdegree_share,
)
def outdegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return 2 * (out_degree(t.x, i) - tie) + 1


def centred_outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    if takes_start_degree(t):
        return int(out_degree(t.x_start, i) - t.table[0])  # RSiena rounds toward zero
    return out_degree(t.x, i) - t.table[0]


@outdegree_effect(
    "outAct.c",
    "The outdegree of i times its excess over the mean outdegree.",
    label="outdegree activity (centred)",
    tie_statistic=centred_outdegree_share,
    table=mean_outdegree,
)
def centred_outdegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return 2 * (out_degree(t.x, i) - tie) + 1 - t.table[0]


def root_outdegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(out_degree(t.x_start if takes_start_degree(t) else t.x, i))


@outdegree_effect(
    "outActSqrt",
    "The outdegree of i to the power 1.5.",
    label="outdegree activity (square root)",
    tie_statistic=root_outdegree_share,
)
def root_outdegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    others = out_degree(t.x, i) - tie
    return (others + 1) * sqrt(others + 1) - others * sqrt(others)


@inline
def statistic_indegree(t: Term, i: int) -> int:
    if t.p == 0 or takes_start_degree(t):
        return in_degree(t.x_start, i)
    return in_degree(t.x, i) + (in_degree(t.x_start, i) if t.p < 0 else 0)


def indegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return statistic_indegree(t, i)


@network_effect(
    "inAct",
    "Indegree activity: i's indegree times its outdegree. The statistic takes the indegree at "
    "the end (p = 1), at the start (p = 0) or at both (p = -1).",
    label="indegree activity",
    tie_statistic=indegree_share,
    parameter=1,
    **IN_ACTIVITY,
)
def indegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, i)


def centred_indegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return statistic_indegree(t, i) - t.table[0]


@network_effect(
    "inAct.c",
    "The indegree of i less the mean indegree, times i's outdegree. p is as for inAct.",
    label="indegree activity (centred)",
    tie_statistic=centred_indegree_share,
    parameter=0,
    table=mean_indegree,
    **IN_ACTIVITY,
)
def centred_indegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, i) - t.table[0]


def root_indegree_share(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(statistic_indegree(t, i))


@network_effect(
    "inActSqrt",
    "The square root of i's indegree, times its outdegree. p is as for inAct.",
    label="indegree activity (square root)",
    tie_statistic=root_indegree_share,
    parameter=0,
    **IN_ACTIVITY,
)
def root_indegree_activity(t: Term, i: int, j: int, tie: int) -> float:
    return sqrt(in_degree(t.x, i))


def gain_if_returned(t: Term, i: int) -> None:
    mutual = mutual_degree(t.x, i)
    for j in in_ties(t.x, i):
        tie = int(ego_has_tie(t, j))
        others, degree = mutual - tie, out_degree(t.x, i) + 1 - tie
        add(t, j, degree * (sqrt(others + 1) - sqrt(others)) if t.p == 2 else degree - tie)


def mutual_share(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[mutual_degree(t.x, i)]


@network_effect(
    "reciAct",
    "The number of i's reciprocated ties (its square root if p = 2) times i's outdegree.",
    label="reciprocal degree activity",
    depends=Depends.EGO,
    near=gain_if_returned,
    tie_statistic=mutual_share,
    roles=("eval",),
    **rooted(1),
)
def mutual_activity(t: Term, i: int, j: int, tie: int) -> float:
    mutual = mutual_degree(t.x, i)
    return sqrt(max(mutual - tie, 0)) if t.p == 2 else mutual


def both_degrees_share(t: Term, i: int, j: int, tie: int) -> float:
    if takes_start_degree(t):
        degree = out_degree(t.x_start, i)
        return sqrt(degree) if t.p == 2 else 2.0 * degree
    return t.table[out_degree(t.x, i)] + t.table[in_degree(t.x, j)]


@network_effect(
    "degPlus",
    "Activity plus popularity: over i's ties, the degrees of i and j; their roots if p = 2.",
    label="degree activity and popularity",
    kinds=UNDIRECTED,
    tie_statistic=both_degrees_share,
    **rooted(1),
)
def both_degrees(t: Term, i: int, j: int, tie: int) -> float:
    others = out_degree(t.x, i) - tie
    activity = (others + 1) * t.table[others + 1] - others * t.table[others]
    return activity + t.table[in_degree(t.x, j) + 1 - tie]


def centred_degrees_share(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, i) + in_degree(t.x, j) - 2 * t.table[0]


@network_effect(
    "degPlus.c",
    "Over i's ties, the degrees of i and j, each less the mean degree.",
    label="degree activity and popularity (centred)",
    kinds=UNDIRECTED,
    tie_statistic=centred_degrees_share,
    table=mean_outdegree,
    roles=("eval",),
)
def centred_degrees(t: Term, i: int, j: int, tie: int) -> float:
    return 2 * (out_degree(t.x, i) - tie + 1) + in_degree(t.x, j) - tie - 2 * t.table[0]


@inline
def mean_degree(graph: Graph) -> float:
    total = 0
    for h in range(graph.n):
        total += out_degree(graph, h)
    return total / graph.n


def times_mean_degree(t: Term, i: int) -> float:
    return out_degree(t.x, i) * (mean_degree(t.x) - t.p)


@network_effect(
    "avDeg",
    "The outdegree of i times the excess of the network's current mean outdegree over p.",
    label="mean degree",
    kinds=NETWORKS,
    depends=Depends.AROUND_EGO,
    actor_statistic=times_mean_degree,
    parameter=2,
    changes_alone=True,
)
def gain_with_mean_degree(t: Term, i: int, j: int, tie: int) -> float:
    return mean_degree(t.x) + out_degree(t.x, i) / t.x.n - t.p
