"""Effects of ego's own behaviour and attributes."""

from siena_like.effects.declaration import behaviour_effect
from siena_like.effects.kernel import Term


def own_value(t: Term, i: int) -> float:
    return t.z.values[i]


def own_fall(t: Term, i: int) -> float:
    return -max(t.fall[i], 0.0)


@behaviour_effect(
    "linear",
    "Linear shape: z, the intercept.",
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
    statistic=own_square,
    endowment=fall_in_square,
)
def quadratic(t: Term, i: int, step: int) -> float:
    return (2 * t.z.values[i] + step) * step
