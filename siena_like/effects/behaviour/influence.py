"""Influence as the product of ego's behaviour and that of its alters."""

from siena_like.effects.behaviour.alters import (
    INCOMING,
    MUTUAL,
    NETWORK_FOR,
    OUTGOING,
    WHO,
    candidates,
    qualifies,
    reduce,
)
from siena_like.effects.behaviour.weights import times_attribute, weighted_effect
from siena_like.effects.declaration import (
    DIRECTED,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Argument,
    Kernel,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, members, out_degree, out_ties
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
        f"z times the {'average' if average else 'total'} behaviour of {WHO[direction]}.",
        arguments=(NETWORK_FOR[direction],),
        interaction="ok",
        statistic=statistic,
        endowment=None if direction == MUTUAL else endowment,
    )(change)


declare_alters("avAlt", OUTGOING, True)
declare_alters("avInAlt", INCOMING, True)
declare_alters("avRecAlt", MUTUAL, True)
times_attribute("avAltEgoX", "avAlt", *alter_kernels(OUTGOING, True))
declare_alters("totAlt", OUTGOING, False)
declare_alters("totInAlt", INCOMING, False)
declare_alters("totRecAlt", MUTUAL, False)
times_attribute("totAltEgoX", "totAlt", *alter_kernels(OUTGOING, False))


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
        arguments=(ONE_MODE_NETWORK,),
        endowment=endowment,
    )
    def weight(t: Term, i: int) -> float:
        return extreme(t, i, False)


declare_extreme("maxAlt", "highest", 1)
declare_extreme("minAlt", "lowest", -1)


def declare_distance_two(name: str, direction: int, outer_mean: bool, inner_mean: bool) -> None:
    outer, inner = ("average" if mean else "total" for mean in (outer_mean, inner_mean))
    others = "to whom j sends a tie" if direction == OUTGOING else "who send a tie to j"
    shared = Argument("network", kinds=DIRECTED + TWO_MODE)

    @weighted_effect(
        name,
        f"z times the {outer}, over i's alters j, of the {inner} behaviour of the others {others}.",
        arguments=(ONE_MODE_NETWORK if direction == OUTGOING else shared,),
        endowment=None,
    )
    def weight(t: Term, i: int) -> float:
        overall = 0.0
        for j in out_ties(t.w, i):
            total, count = 0.0, 0
            for h in members(candidates(t, direction), j):
                if h != i:
                    total += t.z.values[h]
                    count += 1
            overall += reduce(total, count, inner_mean)
        return reduce(overall, out_degree(t.w, i), outer_mean)


declare_distance_two("avAltDist2", OUTGOING, True, True)
declare_distance_two("totAltDist2", OUTGOING, False, False)
declare_distance_two("avTAltDist2", OUTGOING, True, False)
declare_distance_two("totAAltDist2", OUTGOING, False, True)
declare_distance_two("avInAltDist2", INCOMING, True, True)
declare_distance_two("totInAltDist2", INCOMING, False, False)
declare_distance_two("avTInAltDist2", INCOMING, True, False)
declare_distance_two("totAInAltDist2", INCOMING, False, True)
