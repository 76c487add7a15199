"""Diffusion: the behaviour of ego's alters, not centred, sets how soon ego changes its own."""

from collections.abc import Callable

from siena_like.effects.behaviour.alters import (
    AMOUNT,
    UNDIRECTED_NETWORK,
    WHOLE_NUMBER,
    level,
    option,
    reduce,
)
from siena_like.effects.declaration import (
    ATTRIBUTE,
    BEHAVIOUR,
    DIRECTED_NETWORK,
    ONE_MODE_NETWORK,
    Argument,
    rate_effect,
)
from siena_like.effects.kernel import Term, in_degree, in_ties, out_degree, out_ties
from siena_like.effects.network.tables import variant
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


@inline
def felt(t: Term, total: float, adopters: int) -> float:
    if adopters < abs(t.p):
        return 0.0
    return min(total, -t.p) if t.p < 0 else total


def declare(
    name: str,
    label: str,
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
        return susceptibility(t, i) * reduce(felt(t, total, adopters), out_degree(t.w, i), average)

    def at_start(t: Term, i: int) -> float:
        return exposure(t, i, True)

    @rate_effect(
        name,
        f"The log rate grows with {words}.{THRESHOLD}",
        label=label,
        kinds=BEHAVIOUR,
        arguments=arguments,
        actor_statistic=at_start,
        parameter=0,
        parameter_rule=WHOLE_NUMBER,
    )
    def now(t: Term, i: int) -> float:
        return exposure(t, i, False)


TOTAL, MEAN = "the total behaviour of i's alters", "the average behaviour of i's alters"
ANY, DIRECTED_ONLY = (ONE_MODE_NETWORK,), (DIRECTED_NETWORK,)

declare("avExposure", "average exposure in {0} on rate", MEAN, ANY, average=True)
declare("totExposure", "total exposure in {0} on rate", TOTAL, ANY)
declare(
    "infectIn",
    "infection by indegree in {0} on rate",
    f"{TOTAL}, weighted by their indegrees",
    DIRECTED_ONLY,
    of_alter=indegree,
)
declare(
    "infectOut",
    "infection by outdegree in {0} on rate",
    f"{TOTAL}, weighted by their outdegrees",
    DIRECTED_ONLY,
    of_alter=outdegree,
)
declare(
    "infectDeg",
    "infection by degree in {0} on rate",
    f"{TOTAL}, weighted by their degrees",
    (UNDIRECTED_NETWORK,),
    of_alter=outdegree,
)
declare(
    "infectCovar",
    "infection by {1} in {0} on rate",
    f"{TOTAL}, weighted by their attribute",
    (*ANY, ATTRIBUTE),
    of_alter=attribute,
)
declare(
    "susceptAvIn",
    "susceptibility by indegree in {0} on rate",
    f"i's indegree times {MEAN}",
    DIRECTED_ONLY,
    average=True,
    of_ego=indegree,
)
declare(
    "susceptAvCovar",
    "susceptibility by {1} in {0} on rate",
    f"i's attribute times {MEAN}",
    (*ANY, ATTRIBUTE),
    average=True,
    of_ego=attribute,
)

SUM, AVERAGE, CAPPED = range(3)


@inline
def shared_exposure(t: Term, i: int, at_start: bool) -> float:
    overall, adopters, inner = 0.0, 0, option(t, 1)
    for j in out_ties(t.w, i):
        total = 0.0
        for h in in_ties(t.w, j):
            if h != i:
                total += level(t, h, at_start)
                adopters += level(t, h, at_start) > 0.5
        others = in_degree(t.w, j) - 1
        overall += min(total, 1.0) if inner == CAPPED else reduce(total, others, inner)
    return reduce(felt(t, overall, adopters), out_degree(t.w, i), option(t, 0))


def shared_exposure_at_start(t: Term, i: int) -> float:
    return shared_exposure(t, i, True)


def shared_exposure_now(t: Term, i: int) -> float:
    return shared_exposure(t, i, False)


for _name, _outer, _inner in (
    ("totInExposureDist2", SUM, SUM),
    ("avTinExposureDist2", AVERAGE, SUM),
    ("totAInExposureDist2", SUM, AVERAGE),
    ("anyInExposureDist2", SUM, CAPPED),
):
    _words = (*AMOUNT, "capped")[_inner]
    rate_effect(
        _name,
        f"The log rate grows with the {AMOUNT[_outer]}, over i's alters j, of the {_words} "
        f"behaviour{' (their total, at most 1)' * (_inner == CAPPED)} of the others who send a tie "
        f"to j.{THRESHOLD}",
        label=f"{AMOUNT[_outer]} of {_words} exposure through shared alters in {{0}} on rate",
        kinds=BEHAVIOUR,
        arguments=DIRECTED_ONLY,
        actor_statistic=shared_exposure_at_start,
        parameter=0,
        parameter_rule=WHOLE_NUMBER,
        table=variant(_outer, _inner),
    )(shared_exposure_now)
