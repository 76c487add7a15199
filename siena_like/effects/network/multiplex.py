"""Effects of the ties and degrees of another network W."""

from typing import Any

from siena_like.effects.declaration import (
    DIRECTED,
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    TWO_MODE,
    Argument,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    Term,
    add,
    ego_has_tie,
    has_tie,
    in_degree,
    in_ties,
    out_degree,
    out_ties,
)
from siena_like.effects.network.paths import add_mutual_steps, add_steps
from siena_like.effects.network.tables import (
    INDEGREE,
    ONE_OR_TWO,
    OUTDEGREE,
    ZERO_ONE_OR_TWO,
    centred_degrees,
    rooted,
)
from siena_like.native import inline

SAME_NODES = Argument("network", "same")
NEAR: dict[str, Any] = {"depends": Depends.NEIGHBOURHOOD, "interaction": "dyadic"}
OF_DIRECTED: dict[str, Any] = {**NEAR, "kinds": ONE_MODE, "arguments": (DIRECTED_NETWORK,)}


@network_effect(
    "crprod",
    "Entrainment: i also has a tie to j in W.",
    label="{0} tie",
    kinds=NETWORKS,
    arguments=(SAME_NODES,),
    **NEAR,
)
def entrainment(t: Term, i: int) -> None:
    add_steps(t, t.w.outgoing, i, 1.0)


@network_effect(
    "crprodRecip", "Exchange: j has a tie to i in W.", label="incoming {0} tie", **OF_DIRECTED
)
def exchange(t: Term, i: int) -> None:
    add_steps(t, t.w.incoming, i, 1.0)


@network_effect(
    "crprodMutual", "Ego and alter have a mutual tie in W.", label="mutual {0} tie", **OF_DIRECTED
)
def mutual_in_other(t: Term, i: int) -> None:
    add_mutual_steps(t, t.w, i)


def degree_in_other(
    name: str, whose: str, degree: str, logged: bool = False, **details: Any
) -> Any:
    logarithms = "; their logarithms if p = 0, with 0 for that of 0" * logged
    return network_effect(
        name,
        f"The {degree} of {whose} in W less the mean; the square roots of both if p = 2"
        f"{logarithms}.",
        depends=Depends.EGO if whose == "ego" else Depends.ALTER,
        interaction="ego" if whose == "ego" else "dyadic",
        parameter=2,
        parameter_rule=(ZERO_ONE_OR_TWO[0], "0, 1 or 2") if logged else ONE_OR_TWO,
        table=centred_degrees(OUTDEGREE if degree == "outdegree" else INDEGREE, logged=logged),
        **details,
    )


@degree_in_other(
    "inPopIntn",
    "alter",
    "indegree",
    label="{0} indegree popularity",
    kinds=NETWORKS,
    arguments=(Argument("network", "same", DIRECTED + TWO_MODE),),
)
def indegree_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[in_degree(t.w, j)]


@degree_in_other(
    "outPopIntn",
    "alter",
    "outdegree",
    label="{0} outdegree popularity",
    kinds=ONE_MODE,
    arguments=(NETWORK,),
)
def outdegree_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[out_degree(t.w, j)]


@degree_in_other(
    "inActIntn",
    "ego",
    "indegree",
    label="{0} indegree activity",
    kinds=NETWORKS,
    arguments=(DIRECTED_NETWORK,),
)
def indegree_of_ego(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[in_degree(t.w, i)]


@degree_in_other(
    "outActIntn",
    "ego",
    "outdegree",
    label="{0} outdegree activity",
    logged=True,
    kinds=NETWORKS,
    arguments=(NETWORK,),
)
def outdegree_of_ego(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[out_degree(t.w, i)]


@inline
def double_outdegree(t: Term, i: int) -> int:
    total = 0
    for h in out_ties(t.w, i):
        total += has_tie(t.x, i, h)
    return total


def double_outdegree_share(t: Term, i: int) -> None:
    add_steps(t, t.w.outgoing, i, t.table[double_outdegree(t, i)])


@network_effect(
    "doubleOutAct",
    "The number of i's ties that are also in W, squared, or to the power 1.5 if p = 2.",
    label="activity in ties shared with {0}",
    kinds=NETWORKS,
    arguments=(SAME_NODES,),
    depends=Depends.NEIGHBOURHOOD,
    tie_statistic=double_outdegree_share,
    **rooted(2),
)
def double_activity(t: Term, i: int) -> None:
    degree = double_outdegree(t, i)
    for j in out_ties(t.w, i):
        others = degree - ego_has_tie(t, j)
        add(t, j, (others + 1) * t.table[others + 1] - others * t.table[others])


@network_effect(
    "doubleInPop",
    "If i→j is in W: the number of ties to j that are in both networks; its root if p = 2.",
    label="popularity in ties shared with {0}",
    **OF_DIRECTED,
    **rooted(2),
)
def double_popularity(t: Term, i: int) -> None:
    for j in out_ties(t.w, i):
        degree = 1 - ego_has_tie(t, j)
        for h in in_ties(t.w, j):
            degree += has_tie(t.x, h, j)
        add(t, j, t.table[degree])
