"""Effects of ego's position in a network on its behaviour."""

from typing import Any

from siena_like.effects.behaviour.alters import reduce
from siena_like.effects.behaviour.weights import weighted_effect
from siena_like.effects.declaration import (
    DIRECTED,
    DIRECTED_NETWORK,
    NETWORK,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Argument,
)
from siena_like.effects.kernel import Term, in_degree, mutual_degree, out_degree, out_ties

EVAL_ONLY: dict[str, Any] = {"endowment": None}


@weighted_effect("indeg", "z times i's indegree.", arguments=(DIRECTED_NETWORK,))
def indegree(t: Term, i: int) -> float:
    return in_degree(t.w, i)


@weighted_effect("outdeg", "z times i's outdegree.", arguments=(NETWORK,))
def outdegree(t: Term, i: int) -> float:
    return out_degree(t.w, i)


@weighted_effect(
    "recipDeg",
    "z times the number of i's reciprocated ties.",
    arguments=(DIRECTED_NETWORK,),
    **EVAL_ONLY,
)
def reciprocated(t: Term, i: int) -> float:
    return mutual_degree(t.w, i)


@weighted_effect(
    "isolate", "z, if nobody has a tie to i.", arguments=(ONE_MODE_NETWORK,), **EVAL_ONLY
)
def in_isolate(t: Term, i: int) -> float:
    return in_degree(t.w, i) == 0


@weighted_effect(
    "outIsolate",
    "z, if i sends no tie.",
    arguments=(Argument("network", kinds=DIRECTED + TWO_MODE),),
    **EVAL_ONLY,
)
def out_isolate(t: Term, i: int) -> float:
    return out_degree(t.w, i) == 0


def popularity_of_alters(name: str, words: str, average: bool) -> None:
    @weighted_effect(
        name, f"z times the {words} indegree of i's alters.", arguments=(NETWORK,), **EVAL_ONLY
    )
    def weight(t: Term, i: int) -> float:
        total = 0.0
        for j in out_ties(t.w, i):
            total += in_degree(t.w, j)
        return reduce(total, out_degree(t.w, i), average)


popularity_of_alters("popAlt", "mean", True)
popularity_of_alters("totPopAlt", "total", False)
