"""Effects of attributes and degrees on how often an actor may make a change."""

from math import log

from siena_like.effects.declaration import (
    ATTRIBUTE,
    BEHAVIOUR,
    DIRECTED,
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    Depends,
    rate_effect,
)
from siena_like.effects.kernel import Term, in_degree, mutual_degree, out_degree

OWN_TIES = Depends.EGO


@rate_effect(
    "RateX",
    "The log rate grows with the attribute. A dependent behaviour is not centred here.",
    label="{0} on rate",
    kinds=NETWORKS + BEHAVIOUR,
    arguments=(ATTRIBUTE,),
    depends=Depends.EGO_ATTRIBUTE,
)
def attribute(t: Term, i: int) -> float:
    return t.v.levels[i]


@rate_effect(
    "outRate",
    "The log rate grows with the outdegree.",
    label="outdegree on rate",
    kinds=NETWORKS,
    depends=OWN_TIES,
)
def outdegree(t: Term, i: int) -> float:
    return out_degree(t.x, i)


@rate_effect(
    "outRateLog",
    "The log rate grows with log(outdegree + 1).",
    label="log outdegree on rate",
    kinds=NETWORKS,
    depends=OWN_TIES,
)
def log_outdegree(t: Term, i: int) -> float:
    return log(out_degree(t.x, i) + 1)


@rate_effect(
    "outRateInv",
    "The log rate grows with 1 / (outdegree + 1).",
    label="inverse outdegree on rate",
    kinds=NETWORKS,
    depends=OWN_TIES,
)
def inverse_outdegree(t: Term, i: int) -> float:
    return 1 / (out_degree(t.x, i) + 1)


@rate_effect(
    "inRate",
    "The log rate grows with the indegree.",
    label="indegree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def indegree(t: Term, i: int) -> float:
    return in_degree(t.x, i)


@rate_effect(
    "inRateLog",
    "The log rate grows with log(indegree + 1).",
    label="log indegree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def log_indegree(t: Term, i: int) -> float:
    return log(in_degree(t.x, i) + 1)


@rate_effect(
    "inRateInv",
    "The log rate grows with 1 / (indegree + 1).",
    label="inverse indegree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def inverse_indegree(t: Term, i: int) -> float:
    return 1 / (in_degree(t.x, i) + 1)


@rate_effect(
    "recipRate",
    "The log rate grows with the number of reciprocated ties.",
    label="reciprocated degree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def reciprocated(t: Term, i: int) -> float:
    return mutual_degree(t.x, i)


@rate_effect(
    "recipRateLog",
    "The log rate grows with log(reciprocated ties + 1).",
    label="log reciprocated degree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def log_reciprocated(t: Term, i: int) -> float:
    return log(mutual_degree(t.x, i) + 1)


@rate_effect(
    "recipRateInv",
    "The log rate grows with 1 / (reciprocated ties + 1).",
    label="inverse reciprocated degree on rate",
    kinds=DIRECTED,
    depends=OWN_TIES,
)
def inverse_reciprocated(t: Term, i: int) -> float:
    return 1 / (mutual_degree(t.x, i) + 1)


@rate_effect(
    "outRate",
    "The log rate grows with the outdegree in the network.",
    label="outdegree in {0} on rate",
    kinds=BEHAVIOUR,
    arguments=(NETWORK,),
    depends=OWN_TIES,
)
def outdegree_in_network(t: Term, i: int) -> float:
    return out_degree(t.w, i)


@rate_effect(
    "inRate",
    "The log rate grows with the indegree in the network.",
    label="indegree in {0} on rate",
    kinds=BEHAVIOUR,
    arguments=(DIRECTED_NETWORK,),
    depends=OWN_TIES,
)
def indegree_in_network(t: Term, i: int) -> float:
    return in_degree(t.w, i)


@rate_effect(
    "recipRate",
    "The log rate grows with the number of reciprocated ties in the network.",
    label="reciprocated degree in {0} on rate",
    kinds=BEHAVIOUR,
    arguments=(DIRECTED_NETWORK,),
    depends=OWN_TIES,
)
def reciprocated_in_network(t: Term, i: int) -> float:
    return mutual_degree(t.w, i)
