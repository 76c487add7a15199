"""Influence as a pull toward the behaviour of ego's alters."""

from siena_like.effects.behaviour.alters import (
    AMOUNT,
    INCOMING,
    MUTUAL,
    NETWORK_FOR,
    OUTGOING,
    WHO,
    approach,
    candidates,
    likeness,
    option,
    qualifies,
    reduce,
)
from siena_like.effects.behaviour.weights import times_attribute
from siena_like.effects.declaration import ONE_MODE_NETWORK, Kernel, behaviour_effect
from siena_like.effects.kernel import Term, in_degree, members
from siena_like.effects.network.tables import variant
from siena_like.native import inline

BOTH, HIGHER, LOWER = range(3)
SIMILARITY = ("similarity", "in-similarity", "reciprocated similarity")  # in a label


@inline
def distance(gap: float, side: int) -> float:
    """How far an alter is who is `gap` above ego, if alters on that side count."""
    if side == BOTH:
        return abs(gap)
    return max(gap if side == HIGHER else -gap, 0.0)


def similarity_kernels(direction: int, side: int, average: bool) -> tuple[Kernel, Kernel, Kernel]:
    """The change, the statistic and the endowment statistic."""
    # RSiena's totSim subtracts the mean similarity from both steps, though it cancels in theory.
    charges_mean = direction == OUTGOING and side == BOTH and not average

    def change(t: Term, i: int, step: int) -> float:
        z = t.z.values
        closer, count = 0.0, 0
        for j in members(candidates(t, direction), i):
            if qualifies(t, direction, i, j):
                closer += distance(z[j] - z[i], side) - distance(z[j] - z[i] - step, side)
                count += 1
        gain = reduce(closer * t.z.inverse_range, count, average)
        return gain - count * t.z.similarity_mean if charges_mean else gain

    def statistic(t: Term, i: int) -> float:
        z = t.z.values
        top = 1.0 - t.z.similarity_mean if side == BOTH else 1.0
        total, count = 0.0, 0
        for j in members(candidates(t, direction), i):
            if qualifies(t, direction, i, j) and not t.z.skip[j]:
                total += top - distance(z[j] - z[i], side) * t.z.inverse_range
                count += 1
        return reduce(total, count, average)

    def endowment(t: Term, i: int) -> float:
        z, fall = t.z.values, t.fall
        if fall[i] <= 0:
            return 0.0
        further, count = 0.0, 0
        for j in members(candidates(t, direction), i):
            if not t.z.skip[j]:
                gap = z[j] - z[i]
                further += distance(gap, side) - distance(gap + fall[j] - fall[i], side)
                count += 1
        if direction == INCOMING:  # RSiena measures similarity here, and distance otherwise
            return reduce(-further * t.z.inverse_range, in_degree(t.w, i), average)
        return reduce(further, count, average)

    return change, statistic, endowment


def declare(name: str, direction: int, side: int, average: bool) -> None:
    change, statistic, endowment = similarity_kernels(direction, side, average)
    definition = f"The {AMOUNT[average]} similarity of i to {WHO[direction]}"
    words = (SIMILARITY[direction], "attraction to higher", "attraction to lower")[side]
    if side != BOTH:
        definition += f", where only those {'above' if side == HIGHER else 'below'} i are unlike i"
    behaviour_effect(
        name,
        definition + ".",
        label=f"{AMOUNT[average]} {words} in {{0}}",
        arguments=(ONE_MODE_NETWORK if direction == MUTUAL else NETWORK_FOR[direction],),
        statistic=statistic,
        endowment=None if direction == MUTUAL else endowment,
    )(change)


declare("avSim", OUTGOING, BOTH, True)
declare("avInSim", INCOMING, BOTH, True)
declare("avSimRecip", MUTUAL, BOTH, True)
declare("avAttHigher", OUTGOING, HIGHER, True)
declare("avAttLower", OUTGOING, LOWER, True)
times_attribute(
    "avSimEgoX", "avSim", "average similarity", *similarity_kernels(OUTGOING, BOTH, True)
)
declare("totSim", OUTGOING, BOTH, False)
declare("totInSim", INCOMING, BOTH, False)
declare("totSimRecip", MUTUAL, BOTH, False)
declare("totAttHigher", OUTGOING, HIGHER, False)
declare("totAttLower", OUTGOING, LOWER, False)
times_attribute(
    "totSimEgoX", "totSim", "total similarity", *similarity_kernels(OUTGOING, BOTH, False)
)


def popular_change(t: Term, i: int, step: int) -> float:
    direction, average = option(t, 0), option(t, 1)
    closer, count = 0.0, 0
    for j in members(candidates(t, direction), i):
        if qualifies(t, direction, i, j):
            gap = t.z.values[j] - t.z.values[i]
            as_higher = direction == OUTGOING and abs(gap) < 0.5  # as RSiena counts an equal alter
            closer += (step if as_higher else approach(gap, step)) * in_degree(t.w, j)
            count += 1
    charged = count if direction == OUTGOING and not average else 0
    return reduce(closer * t.z.inverse_range, count, average) - charged * t.z.similarity_mean


def popular_statistic(t: Term, i: int) -> float:
    direction = option(t, 0)
    total, count = 0.0, 0
    for j in members(candidates(t, direction), i):
        if qualifies(t, direction, i, j) and not t.z.skip[j]:
            total += likeness(t, t.z.values[j] - t.z.values[i]) * in_degree(t.w, j)
            count += 1
    return reduce(total, count, option(t, 1))


def declare_popular(name: str, direction: int, average: bool) -> None:
    caution = "takes a step up from an alter's value for a step towards that alter"
    behaviour_effect(
        name,
        f"The {AMOUNT[average]} over {WHO[direction]} of similarity times their indegree.",
        label=f"{AMOUNT[average]} {SIMILARITY[direction]} by alter's popularity in {{0}}",
        arguments=(ONE_MODE_NETWORK if direction == MUTUAL else NETWORK_FOR[direction],),
        statistic=popular_statistic,
        table=variant(direction, average),
        caution=caution if direction == OUTGOING else None,
    )(popular_change)


declare_popular("avSimPopAlt", OUTGOING, True)
declare_popular("avInSimPopAlt", INCOMING, True)
declare_popular("avSimRecPop", MUTUAL, True)
declare_popular("totSimPopAlt", OUTGOING, False)
declare_popular("totInSimPopAlt", INCOMING, False)
declare_popular("totSimRecPop", MUTUAL, False)

_change, _statistic, _endowment = similarity_kernels(OUTGOING, BOTH, True)
average_change, average_similarity = inline(_change), inline(_statistic)


def times_indegree(t: Term, i: int) -> float:
    return in_degree(t.w, i) * average_similarity(t, i)


@behaviour_effect(
    "avSimPopEgo",
    "i's indegree times the average similarity of i to i's alters.",
    label="average similarity by ego's popularity in {0}",
    arguments=(ONE_MODE_NETWORK,),
    statistic=times_indegree,
    endowment=_endowment,
)
def similarity_by_indegree(t: Term, i: int, step: int) -> float:
    return in_degree(t.w, i) * average_change(t, i, step)
