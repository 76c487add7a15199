"""Effects of the attributes of ego's alters on its behaviour."""

from siena_like.effects.behaviour.alters import (
    ALTER,
    AMOUNT,
    INCOMING,
    MUTUAL,
    OUTGOING,
    WHO,
    approach,
    candidates,
    level,
    option,
    qualifies,
    reduce,
)
from siena_like.effects.behaviour.weights import weighted_effect
from siena_like.effects.declaration import (
    ATTRIBUTE,
    CATEGORY,
    NETWORK,
    ONE_MODE_NETWORK,
    Argument,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, members, out_degree, out_ties, same, similarity
from siena_like.effects.network.tables import variant
from siena_like.native import inline

OF_RECEIVERS = (Argument("attribute", "network receivers"), NETWORK)
OF_ACTORS = (ATTRIBUTE, ONE_MODE_NETWORK)
# What is summed over the alters.
VALUE, IS_SAME, BEHAVIOUR_TIMES_VALUE, BEHAVIOUR_IF_SAME = range(4)


@inline
def is_observed(t: Term, j: int) -> bool:
    # RSiena asks for the behaviour of actor j even where j is a column of a two-mode network.
    return not t.v.skip[j] and not (j < t.w.n and t.z.skip[j])


@inline
def over_alters(t: Term, i: int, observed_only: bool) -> float:
    what, direction = option(t, 0), option(t, 1)
    total, count = 0.0, 0
    for j in members(candidates(t, direction), i):
        if qualifies(t, direction, i, j) and (not observed_only or is_observed(t, j)):
            value = 1.0 * same(t.v, i, j) if what in (IS_SAME, BEHAVIOUR_IF_SAME) else t.v.values[j]
            total += value * t.z.values[j] if what >= BEHAVIOUR_TIMES_VALUE else value
            count += what != BEHAVIOUR_IF_SAME or value > 0
    return reduce(total, count, option(t, 2))


def alters_change(t: Term, i: int, step: int) -> float:
    # In RSiena an actor who sends no tie does not respond to incoming ties either.
    return step * over_alters(t, i, False) if out_degree(t.w, i) else 0.0


def alters_statistic(t: Term, i: int) -> float:
    return t.z.values[i] * over_alters(t, i, True)


def alters_endowment(t: Term, i: int) -> float:
    return -max(t.fall[i], 0.0) * over_alters(t, i, option(t, 1) == MUTUAL)


def declare(name: str, what: int, direction: int, average: bool) -> None:
    amount, who, alter = AMOUNT[average], WHO[direction], ALTER[direction]
    share = "share" if average else "number"
    words, label = (
        (f"{amount} attribute of {who}", f"{amount} {{0}} of {alter}s"),
        (f"{share} of {who} who have i's value", f"{share} of {alter}s with the same {{0}}"),
        (f"{amount} behaviour times attribute of {who}", f"{amount} {alter} by alter's {{0}}"),
        (f"{amount} behaviour of {who} who have i's value", f"{amount} {alter} of the same {{0}}"),
    )[what]
    arguments = (CATEGORY, ONE_MODE_NETWORK) if what in (IS_SAME, BEHAVIOUR_IF_SAME) else OF_ACTORS
    reads_unset_memory = what >= BEHAVIOUR_TIMES_VALUE and direction == OUTGOING  # in RSiena
    behaviour_effect(
        name,
        f"z times the {words}.",
        label=label + " in {1}",
        arguments=OF_RECEIVERS if (what, direction) == (VALUE, OUTGOING) else arguments,
        interaction="ok",
        statistic=alters_statistic,
        endowment=None if reads_unset_memory else alters_endowment,
        table=variant(what, direction, average),
    )(alters_change)


declare("avXAlt", VALUE, OUTGOING, True)
declare("avXInAlt", VALUE, INCOMING, True)
declare("avXRecAlt", VALUE, MUTUAL, True)
declare("totXAlt", VALUE, OUTGOING, False)
declare("totXInAlt", VALUE, INCOMING, False)
declare("totXRecAlt", VALUE, MUTUAL, False)
declare("avSameXAlt", IS_SAME, OUTGOING, True)
declare("avSameXInAlt", IS_SAME, INCOMING, True)
declare("avSameXRecAlt", IS_SAME, MUTUAL, True)
declare("totSameXAlt", IS_SAME, OUTGOING, False)
declare("totSameXInAlt", IS_SAME, INCOMING, False)
declare("totSameXRecAlt", IS_SAME, MUTUAL, False)
declare("avAltAltX", BEHAVIOUR_TIMES_VALUE, OUTGOING, True)
declare("avAltSameX", BEHAVIOUR_IF_SAME, OUTGOING, True)
declare("avRecAltSameX", BEHAVIOUR_IF_SAME, MUTUAL, True)
declare("totAltSameX", BEHAVIOUR_IF_SAME, OUTGOING, False)
declare("totRecAltSameX", BEHAVIOUR_IF_SAME, MUTUAL, False)


@inline
def observed_extreme(t: Term, i: int, otherwise: float) -> float:
    sign, highest = t.table[0], -1e300
    for j in out_ties(t.w, i):
        if not t.v.missing[j]:
            highest = max(highest, sign * t.v.values[j])
    return sign * highest if highest > -1e300 else otherwise


def extreme(t: Term, i: int) -> float:
    return observed_extreme(t, i, t.v.neutral)


def fall_times_extreme(t: Term, i: int) -> float:
    otherwise = 0.0 if out_degree(t.w, i) else t.v.neutral
    return -max(t.fall[i], 0.0) * observed_extreme(t, i, otherwise)


for _name, _words, _sign in (("maxXAlt", "highest", 1), ("minXAlt", "lowest", -1)):
    weighted_effect(
        _name,
        f"z times the {_words} observed attribute among i's alters, or else times its mean.",
        label=_words + " {0} of alters in {1}",
        arguments=OF_ACTORS,
        endowment=fall_times_extreme,
        table=variant(_sign),
    )(extreme)


@inline
def gain(t: Term, i: int, step: float, at_start: bool) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        total += approach(level(t, j, at_start) - level(t, i, at_start), step) * t.v.values[j]
    return reduce(total * t.z.inverse_range, out_degree(t.w, i), option(t, 0))


def similarity_change(t: Term, i: int, step: int) -> float:
    return gain(t, i, step, False)


def similarity_statistic(t: Term, i: int) -> float:
    total, count = 0.0, 0
    for j in out_ties(t.w, i):
        if is_observed(t, j):
            total += similarity(t.z, i, j) * t.v.values[j]
            count += 1
    return reduce(total, count, option(t, 0))


def similarity_endowment(t: Term, i: int) -> float:
    return -gain(t, i, t.fall[i], True) if t.fall[i] > 0 else 0.0


for _name, _average in (("avSimAltX", True), ("totSimAltX", False)):
    behaviour_effect(
        _name,
        f"The {AMOUNT[_average]} over i's alters of similarity times attribute.",
        label=AMOUNT[_average] + " similarity by alter's {0} in {1}",
        arguments=OF_ACTORS,
        interaction="ok",
        statistic=similarity_statistic,
        endowment=similarity_endowment,
        table=variant(_average),
    )(similarity_change)
