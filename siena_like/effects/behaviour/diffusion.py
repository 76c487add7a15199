"""Diffusion: the behaviour of ego's alters, not centred, sets how soon ego changes its own."""

from collections.abc import Callable

from siena_like.effects.behaviour.alters import level, reduce
from siena_like.effects.declaration import (
    ATTRIBUTE,
    BEHAVIOUR,
    DIRECTED_NETWORK,
    ONE_MODE_NETWORK,
    UNDIRECTED,
    Argument,
    rate_effect,
)
from siena_like.effects.kernel import Term, in_degree, out_degree, out_ties
from siena_like.native import inline

Weight = Callable[[Term, int], float]
THRESHOLD = " It is zero with fewer than |p| adopters among them; a negative p caps the sum at |p|."


def one(t: Term, i: int) -> float:
    return 1.0


def indegree(t: Term, i: int) -> float:
    return in_degree(t.w, i)


def outdegree(t: Term, i: int) -> float:
    return out_degree(t.w, i)


def attribute(t: Term, i: int) -> float:
    return t.v.values[i]


def declare(
    name: str,
    words: str,
    arguments: tuple[Argument, ...],
    *,
    average: bool = False,
    of_alter: Weight = one,
    of_ego: Weight = one,
) -> None:
    infection, susceptibility = inline(of_alter), inline(of_ego)

    @inline
    def exposure(t: Term, i: int, at_start: bool) -> float:
        total, adopters = 0.0, 0
        for j in out_ties(t.w, i):
            total += level(t, j, at_start) * infection(t, j)
            adopters += level(t, j, at_start) > 0.5
        if adopters < abs(t.p):
            return 0.0
        if t.p < 0:
            total = min(total, -t.p)
        return susceptibility(t, i) * reduce(total, out_degree(t.w, i), average)

    def at_start(t: Term, i: int) -> float:
        return exposure(t, i, True)

    @rate_effect(
        name,
        f"The log rate grows with {words}.{THRESHOLD}",
        kinds=BEHAVIOUR,
        arguments=arguments,
        actor_statistic=at_start,
        parameter=0,
        parameter_rule=(lambda p: p == int(p), "a whole number"),
    )
    def now(t: Term, i: int) -> float:
        return exposure(t, i, False)


TOTAL, MEAN = "the total behaviour of i's alters", "the average behaviour of i's alters"
ANY, DIRECTED_ONLY = (ONE_MODE_NETWORK,), (DIRECTED_NETWORK,)

declare("avExposure", MEAN, ANY, average=True)
declare("totExposure", TOTAL, ANY)
declare("infectIn", f"{TOTAL}, weighted by their indegrees", DIRECTED_ONLY, of_alter=indegree)
declare("infectOut", f"{TOTAL}, weighted by their outdegrees", DIRECTED_ONLY, of_alter=outdegree)
declare(
    "infectDeg",
    f"{TOTAL}, weighted by their degrees",
    (Argument("network", kinds=UNDIRECTED),),
    of_alter=outdegree,
)
declare(
    "infectCovar", f"{TOTAL}, weighted by their attribute", (*ANY, ATTRIBUTE), of_alter=attribute
)
declare("susceptAvIn", f"i's indegree times {MEAN}", DIRECTED_ONLY, average=True, of_ego=indegree)
declare(
    "susceptAvCovar",
    f"i's attribute times {MEAN}",
    (*ANY, ATTRIBUTE),
    average=True,
    of_ego=attribute,
)
