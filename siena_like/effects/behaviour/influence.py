"""Influence as the product of ego's behaviour and that of its alters."""

from siena_like.effects.behaviour.alters import (
    ALTER,
    AMOUNT,
    INCOMING,
    MUTUAL,
    NETWORK_FOR,
    OUTGOING,
    WHO,
    candidates,
    option,
    qualifies,
    reduce,
)
from siena_like.effects.behaviour.weights import times_attribute, weighted_effect
from siena_like.effects.declaration import (
    ONE_MODE_NETWORK,
    Kernel,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, in_degree, members, out_degree, out_ties
from siena_like.effects.network.tables import variant
from siena_like.native import inline


@inline
def behaviour_of_alters(t: Term, i: int, direction: int, average: bool) -> float:
    total, count = 0.0, 0
    for j in members(candidates(t, direction), i):
        # A missing alter adds zero. RSiena counts it in avAlt's divisor, but not in the others'.
        if qualifies(t, direction, i, j) and (direction == OUTGOING or not t.z.skip[j]):
            total += t.z.values[j]
            count += 1
    return reduce(total, count, average)


def alter_kernels(direction: int, average: bool) -> tuple[Kernel, Kernel, Kernel]:
    """The change, the statistic and the endowment statistic."""

    def change(t: Term, i: int, step: int) -> float:
        return step * behaviour_of_alters(t, i, direction, average)

    def statistic(t: Term, i: int) -> float:
        return t.z.values[i] * behaviour_of_alters(t, i, direction, average)

    def endowment(t: Term, i: int) -> float:
        z, fall, lists = t.z.values, t.fall, candidates(t, direction)
        total = 0.0
        for j in members(lists, i):
            total += z[i] * z[j] - (z[i] + fall[i]) * (z[j] + fall[j])
        return reduce(total, lists.degree[i], average) if fall[i] > 0 else 0.0

    return change, statistic, endowment


def declare_alters(name: str, direction: int, average: bool) -> None:
    change, statistic, endowment = alter_kernels(direction, average)
    behaviour_effect(
        name,
        f"z times the {AMOUNT[average]} behaviour of {WHO[direction]}.",
        label=f"{AMOUNT[average]} {ALTER[direction]} in {{0}}",
        arguments=(NETWORK_FOR[direction],),
        interaction="ok",
        statistic=statistic,
        endowment=None if direction == MUTUAL else endowment,
    )(change)


declare_alters("avAlt", OUTGOING, True)
declare_alters("avInAlt", INCOMING, True)
declare_alters("avRecAlt", MUTUAL, True)
times_attribute("avAltEgoX", "avAlt", "average alter", *alter_kernels(OUTGOING, True))
declare_alters("totAlt", OUTGOING, False)
declare_alters("totInAlt", INCOMING, False)
declare_alters("totRecAlt", MUTUAL, False)
times_attribute("totAltEgoX", "totAlt", "total alter", *alter_kernels(OUTGOING, False))


def declare_extreme(name: str, words: str, sign: int) -> None:
    @inline
    def extreme(t: Term, i: int, before: bool) -> float:
        highest = -1e300
        for j in out_ties(t.w, i):
            highest = max(highest, sign * (t.z.values[j] + (t.fall[j] if before else 0.0)))
        return sign * highest if out_degree(t.w, i) else 0.0

    def endowment(t: Term, i: int) -> float:
        return extreme(t, i, False) - extreme(t, i, True) if t.fall[i] > 0 else 0.0

    @weighted_effect(
        name,
        f"z times the {words} behaviour among i's alters.",
        label=words + " alter in {0}",
        arguments=(ONE_MODE_NETWORK,),
        endowment=endowment,
    )
    def weight(t: Term, i: int) -> float:
        return extreme(t, i, False)


declare_extreme("maxAlt", "highest", 1)
declare_extreme("minAlt", "lowest", -1)


@inline
def popular_alters(t: Term, i: int, extra: int) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        total += t.z.values[j] * (in_degree(t.w, j) + extra)
    return reduce(total, out_degree(t.w, i), option(t, 0))


def times_popular_alters(t: Term, i: int) -> float:
    return t.z.values[i] * popular_alters(t, i, 0)


def popular_alters_change(t: Term, i: int, step: int) -> float:
    return popular_alters(t, i, 1)


for _name, _average in (("avAltPop", True), ("totAltPop", False)):
    behaviour_effect(
        _name,
        f"z times the {AMOUNT[_average]} over i's alters of behaviour times indegree.",
        label=AMOUNT[_average] + " alter by popularity in {0}",
        arguments=(ONE_MODE_NETWORK,),
        interaction="ok",
        statistic=times_popular_alters,
        table=variant(_average),
        caution="gives a step down the same value as a step up, so it does not model influence",
    )(popular_alters_change)
