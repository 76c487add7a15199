"""Effects of ego's own behaviour and attributes."""

from siena_like.effects.behaviour.alters import WHOLE_NUMBER, level
from siena_like.effects.behaviour.weights import weighted_effect
from siena_like.effects.declaration import ATTRIBUTE, behaviour_effect
from siena_like.effects.kernel import Term
from siena_like.native import inline


def own_value(t: Term, i: int) -> float:
    return t.z.values[i]


def own_fall(t: Term, i: int) -> float:
    return -max(t.fall[i], 0.0)


@behaviour_effect(
    "linear",
    "Linear shape: z, the intercept.",
    label="linear shape",
    statistic=own_value,
    endowment=own_fall,
    interaction="ok",
)
def linear(t: Term, i: int, step: int) -> float:
    return step


def own_square(t: Term, i: int) -> float:
    return t.z.values[i] ** 2


def fall_in_square(t: Term, i: int) -> float:
    z = t.z.values[i]
    return z**2 - (z + max(t.fall[i], 0.0)) ** 2


@behaviour_effect(
    "quad",
    "Quadratic shape: z squared.",
    label="quadratic shape",
    statistic=own_square,
    endowment=fall_in_square,
)
def quadratic(t: Term, i: int, step: int) -> float:
    return (2 * t.z.values[i] + step) * step


def square_of_level(t: Term, i: int) -> float:
    return (t.z.values[i] + t.z.mean) ** 2


@behaviour_effect(
    "quad_nc",
    "The square of the behaviour, not centred.",
    label="quadratic shape, not centred",
    statistic=square_of_level,
)
def quadratic_of_level(t: Term, i: int, step: int) -> float:
    return (2 * t.z.levels[i] + step) * step


def distance_from_start(t: Term, i: int) -> float:
    return -abs(t.z.levels[i] - level(t, i, True))


@behaviour_effect(
    "constant",
    "Staying as one is: a step either way costs 1. It is collinear with the rate, except in an "
    "interaction.",
    label="staying constant",
    statistic=distance_from_start,
    interaction="ok",
)
def constant(t: Term, i: int, step: int) -> float:
    return -1.0


@inline
def reaches_threshold(t: Term, i: int, step: int) -> int:
    return int(t.z.values[i] + t.z.mean + step > t.p - 0.5)


def at_threshold(t: Term, i: int) -> float:
    return reaches_threshold(t, i, 0)


def fell_to_threshold(t: Term, i: int) -> float:
    return reaches_threshold(t, i, 0) * (t.fall[i] > 0)


def threshold(t: Term, i: int, step: int) -> float:
    return reaches_threshold(t, i, step) - reaches_threshold(t, i, 0)


for _k, _name in enumerate(("threshold", "threshold2", "threshold3", "threshold4")):
    behaviour_effect(
        _name,
        "The behaviour, not centred, is at least p.",
        label=("", "second ", "third ", "fourth ")[_k] + "threshold at {p}",
        statistic=at_threshold,
        endowment=fell_to_threshold,
        parameter=0,
        parameter_rule=WHOLE_NUMBER,
    )(threshold)


def times_observed_attribute(t: Term, i: int) -> float:
    return 0.0 if t.v.skip[i] or t.v.missing_at_end[i] else t.z.values[i] * t.v.values[i]


@weighted_effect(
    "effFrom",
    "z times ego's value of the attribute.",
    label="effect from {0}",
    arguments=(ATTRIBUTE,),
    statistic=times_observed_attribute,
)
def own_attribute(t: Term, i: int) -> float:
    return t.v.values[i]
