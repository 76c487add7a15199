"""Effects on a continuous behaviour z: dz = scale (feedback z + inputs) dt + sqrt(scale) wiener dW.

Here z is not centred, except as the value of an alter.
"""

import math
from collections.abc import Callable
from typing import Any

from siena_like.effects.declaration import (
    ATTRIBUTE,
    NETWORK,
    ONE_MODE_NETWORK,
    Depends,
    continuous_effect,
)
from siena_like.effects.kernel import Term, in_degree, mutual_degree, out_degree, out_ties
from siena_like.native import inline
from siena_like.native.records import Floats

Input = Callable[[Term, int], float]
OF_NETWORK: dict[str, Any] = {"arguments": (NETWORK,)}
OF_ONE_MODE: dict[str, Any] = {"arguments": (ONE_MODE_NETWORK,)}


def input_effect(name: str, definition: str, **details: Any) -> Callable[[Input], Input]:
    """Declare an effect whose statistic is z times its input."""

    def declare(function: Input) -> Input:
        value = inline(function)

        def statistic(t: Term, i: int) -> float:
            return t.z.levels[i] * value(t, i)

        usual: dict[str, Any] = {"statistic": statistic, "interaction": "ok"}
        return continuous_effect(name, definition, **usual | details)(function)

    return declare


@input_effect(
    "intercept", "A constant drift.", label="intercept", depends=Depends.NOTHING, interaction=""
)
def constant(t: Term, i: int) -> float:
    return 1.0


def times_start(t: Term, i: int) -> float:
    return t.z.levels[i] * t.z_start.levels[i]


@continuous_effect(
    "feedback",
    "z itself. A negative parameter draws it back to a level.",
    label="feedback",
    statistic=times_start,
)
def own_value(t: Term, i: int) -> float:
    return t.z.levels[i]


def squared_change(t: Term, i: int) -> float:
    return (t.z.levels[i] - t.z_start.levels[i]) ** 2


@continuous_effect(
    "wiener",
    "The strength of the noise, which is 1 without this term. It needs a fixed scale.",
    label="noise",
    statistic=squared_change,
)
def no_drift(t: Term, i: int) -> float:
    return 0.0


def times_attribute(t: Term, i: int) -> float:
    return 0.0 if t.v.skip[i] or t.v.missing_at_end[i] else t.z.levels[i] * t.v.values[i]


@input_effect(
    "effFrom",
    "i's centred value of the attribute.",
    label="effect of {0}",
    arguments=(ATTRIBUTE,),
    depends=Depends.EGO_ATTRIBUTE,
    statistic=times_attribute,
)
def attribute(t: Term, i: int) -> float:
    return t.v.values[i]


def times_observed_alters(t: Term, i: int) -> float:
    total, count = 0.0, 0
    for j in out_ties(t.w, i):
        if not t.z.skip[j]:
            total, count = total + t.z.levels[j], count + 1
    return t.z.levels[i] * total / max(count, 1)


@input_effect(
    "avAlt",
    "The mean of the centred z of i's alters; 0 without any.",
    label="average alter in {0}",
    statistic=times_observed_alters,
    **OF_ONE_MODE,
)
def average_alter(t: Term, i: int) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        total += t.z.values[j]
    return total / max(out_degree(t.w, i), 1)


def extreme_alter(name: str, word: str, sign: float) -> None:
    @inline
    def extreme(t: Term, i: int, values: Floats) -> float:
        found = -math.inf
        for j in out_ties(t.w, i):
            found = max(found, sign * values[j])
        return sign * found if out_degree(t.w, i) else 0.0

    def statistic(t: Term, i: int) -> float:
        return t.z.levels[i] * extreme(t, i, t.z_start.values)

    @input_effect(
        name,
        f"The {word} centred z among i's alters; 0 without any.",
        label=f"{word} alter in {{0}}",
        statistic=statistic,
        **OF_ONE_MODE,
    )
    def alter(t: Term, i: int) -> float:
        return extreme(t, i, t.z.values)


extreme_alter("maxAlt", "highest", 1.0)
extreme_alter("minAlt", "lowest", -1.0)


@input_effect("indeg", "i's indegree.", label="indegree in {0}", **OF_ONE_MODE)
def indegree(t: Term, i: int) -> float:
    return in_degree(t.w, i)


@input_effect(
    "indegSqrt", "The root of i's indegree.", label="indegree (root) in {0}", **OF_ONE_MODE
)
def root_of_indegree(t: Term, i: int) -> float:
    return math.sqrt(in_degree(t.w, i))


@input_effect("outdeg", "i's outdegree.", label="outdegree in {0}", **OF_NETWORK)
def outdegree(t: Term, i: int) -> float:
    return out_degree(t.w, i)


@input_effect(
    "outdegSqrt", "The root of i's outdegree.", label="outdegree (root) in {0}", **OF_NETWORK
)
def root_of_outdegree(t: Term, i: int) -> float:
    return math.sqrt(out_degree(t.w, i))


@input_effect("isolateOut", "1 if i sends no tie.", label="sends no tie in {0}", **OF_NETWORK)
def out_isolate(t: Term, i: int) -> float:
    return out_degree(t.w, i) == 0


@input_effect(
    "recipDeg",
    "The root of the number of i's reciprocated ties.",
    label="reciprocated degree (root) in {0}",
    **OF_ONE_MODE,
)
def reciprocated(t: Term, i: int) -> float:
    return math.sqrt(mutual_degree(t.w, i))


@input_effect(
    "nonrecipDeg",
    "The root of the number of i's ties that are not reciprocated.",
    label="unreciprocated degree (root) in {0}",
    **OF_ONE_MODE,
)
def unreciprocated(t: Term, i: int) -> float:
    return math.sqrt(out_degree(t.w, i) - mutual_degree(t.w, i))


@input_effect(
    "outInBalance",
    "i's outdegree less its indegree, over their sum; 0 for an isolate.",
    label="balance of out- and indegree in {0}",
    **OF_ONE_MODE,
)
def balance(t: Term, i: int) -> float:
    sent, received = out_degree(t.w, i), in_degree(t.w, i)
    return (sent - received) / max(sent + received, 1)
