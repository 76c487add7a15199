"""Effects of the behaviour of the whole group, as it is at the moment."""

from collections.abc import Callable

from siena_like.effects.behaviour.alters import (
    AMOUNT,
    WHOLE_NUMBER,
    option,
    reduce,
)
from siena_like.effects.declaration import (
    DIRECTED_NETWORK,
    ONE_MODE_NETWORK,
    Setting,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, in_degree, out_degree, out_ties
from siena_like.native import inline


def with_size(*options: int) -> Callable[[Setting], list[int]]:
    """As `variant`, after the number of actors."""
    return lambda setting: [setting.actors, *options]


@inline
def group_total(t: Term) -> float:
    total = 0.0
    for h in range(option(t, 0)):
        total += t.z.values[h]
    return total


@inline
def group_mean(t: Term) -> float:
    return group_total(t) / t.table[0]


@inline
def group_value(t: Term, i: int, step: int) -> float:
    """The weight of a step, in which ego counts again, or for a step of 0 that of z."""
    total, count = 0.0, option(t, 0)
    if option(t, 2):
        count = in_degree(t.w, i) * abs(step)
        total = t.z.values[i] * count
        for h in range(t.w.n):
            total += t.z.values[h] * in_degree(t.w, h)
            count += in_degree(t.w, h)
    else:
        total = group_total(t) + t.z.values[i] * abs(step)
    return reduce(total + step, count, option(t, 1)) + (t.z.mean - t.p) * (t.p > 0.5)


def group_change(t: Term, i: int, step: int) -> float:
    return step * group_value(t, i, step)


def group_statistic(t: Term, i: int) -> float:
    return t.z.values[i] * group_value(t, i, 0)


def group_endowment(t: Term, i: int) -> float:
    return t.fall[i] * t.z.values[i] * group_value(t, i, 0) if t.fall[i] > 0 else 0.0


for _name, _average, _weighted in (
    ("avGroup", True, False),
    ("totGroup", False, False),
    ("indegAvGroup", True, True),
    ("indegTotGroup", False, True),
):
    behaviour_effect(
        _name,
        f"z times the {AMOUNT[_average]} behaviour of all actors"
        f"{', weighted by their indegrees' * _weighted}. For a p of 1 or more, the behaviour's "
        "mean less p is added to that.",
        label=f"group {AMOUNT[_average]}" + " weighted by indegree in {0}" * _weighted,
        arguments=(ONE_MODE_NETWORK,) * _weighted,
        interaction="" if _weighted else "ok",
        statistic=group_statistic,
        endowment=group_endowment,
        parameter=1,
        parameter_rule=WHOLE_NUMBER,
        table=with_size(_average, _weighted),
        whole_group=True,
    )(group_change)


def square_about_mean(t: Term, i: int) -> float:
    return (t.z.values[i] - group_mean(t)) ** 2


@behaviour_effect(
    "quad_cc",
    "The square of the behaviour, centred on its present mean.",
    label="quadratic shape about the present mean",
    statistic=square_about_mean,
    table=with_size(),
    whole_group=True,
    caution="centres a step on half the present mean, which shifts the linear shape",
)
def quadratic_about_mean(t: Term, i: int, step: int) -> float:
    return (2 * t.z.values[i] + t.z.mean - group_mean(t) + step) * step


@inline
def alters_about(t: Term, i: int, mean: float) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        total += t.z.values[j] - mean
    return reduce(total, out_degree(t.w, i), option(t, 1))


def alters_change(t: Term, i: int, step: int) -> float:
    return step * alters_about(t, i, group_mean(t))


def alters_statistic(t: Term, i: int) -> float:
    mean = group_mean(t)
    return (t.z.values[i] - mean) * alters_about(t, i, mean)


for _name, _average in (("avAlt_cc", True), ("totAlt_cc", False)):
    behaviour_effect(
        _name,
        f"z times the {AMOUNT[_average]} behaviour of i's alters, centred on the present mean.",
        label=AMOUNT[_average] + " alter in {0} about the present mean",
        arguments=(DIRECTED_NETWORK,),
        interaction="ok",
        statistic=alters_statistic,
        table=with_size(_average),
        whole_group=True,
    )(alters_change)


@inline
def nearness(t: Term, i: int, own: float) -> float:
    total, sign = 0.0, t.table[1]
    for h in range(option(t, 0)):
        total += max(sign * (t.p - abs(t.z.values[h] - own)), 0.0) * (h != i)
    return sign * total


def nearness_change(t: Term, i: int, step: int) -> float:
    return nearness(t, i, t.z.values[i] + step) - nearness(t, i, t.z.values[i])


def nearness_statistic(t: Term, i: int) -> float:
    return nearness(t, i, t.z.values[i])


def declare_nearness(name: str, words: str, sign: int, default: int, least: int) -> None:
    behaviour_effect(
        name,
        f"The sum of p − |z(i) − z(h)| over all other actors h who are {words} p from i.",
        label=f"similarity to all who are {words} {{p}} away",
        statistic=nearness_statistic,
        parameter=default,
        parameter_rule=(lambda p: p == int(p) >= least, f"a whole number of at least {least}"),
        table=with_size(sign),
        whole_group=True,
    )(nearness_change)


declare_nearness("simAllNear", "less than", 1, 2, 1)
declare_nearness("simAllFar", "more than", -1, 4, 0)
