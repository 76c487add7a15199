"""Assortativity: products of the degrees of ego and alter."""

from siena_like.effects.declaration import NETWORKS, network_effect
from siena_like.effects.kernel import Lists, Term, in_degree, out_degree, out_ties
from siena_like.effects.network.tables import rooted
from siena_like.native import inline


def product(ego: str, alter: str) -> str:
    return f"Over i's ties, the {ego} of i times the {alter} of j; their roots if p = 2."


@inline
def gain_with_outdegree(t: Term, lists: Lists, i: int, j: int, tie: int, degree: int) -> float:
    """A tie to an alter of this `degree` also raises the weight of all ego's other ties."""
    weight, others = t.table, out_degree(t.x, i) - tie
    rest = -tie * weight[degree]
    for h in out_ties(t.x, i):
        rest += weight[lists.degree[h]]
    return rest * (weight[others + 1] - weight[others]) + weight[others + 1] * weight[degree]


def out_out_share(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[out_degree(t.x, i)] * t.table[out_degree(t.x, j)]


@network_effect(
    "outOutAss",
    product("outdegree", "outdegree"),
    label="out-out degree assortativity",
    tie_statistic=out_out_share,
    **rooted(2),
)
def out_out(t: Term, i: int, j: int, tie: int) -> float:
    return gain_with_outdegree(t, t.x.outgoing, i, j, tie, out_degree(t.x, j))


def out_in_share(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[out_degree(t.x, i)] * t.table[in_degree(t.x, j)]


@network_effect(
    "outInAss",
    product("outdegree", "indegree"),
    label="out-in degree assortativity",
    kinds=NETWORKS,
    tie_statistic=out_in_share,
    **rooted(2),
)
def out_in(t: Term, i: int, j: int, tie: int) -> float:
    return gain_with_outdegree(t, t.x.incoming, i, j, tie, in_degree(t.x, j) + 1 - tie)


@network_effect(
    "inOutAss",
    product("indegree", "outdegree"),
    label="in-out degree assortativity",
    interaction="dyadic",
    **rooted(2),
)
def in_out(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[in_degree(t.x, i)] * t.table[out_degree(t.x, j)]


@network_effect(
    "inInAss", product("indegree", "indegree"), label="in-in degree assortativity", **rooted(2)
)
def in_in(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[in_degree(t.x, i)] * t.table[in_degree(t.x, j) + 1 - tie]
