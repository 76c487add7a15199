"""Effects that are ego's behaviour times a weight that does not depend on it."""

from collections.abc import Callable
from functools import cache
from typing import Any

from siena_like.effects.declaration import ATTRIBUTE, ONE_MODE_NETWORK, Kernel, behaviour_effect
from siena_like.effects.kernel import Term
from siena_like.native import inline

Weight = Callable[[Term, int], float]
EVAL_ONLY: dict[str, Any] = {"endowment": None}


@cache
def weighted_kernels(function: Weight) -> tuple[Kernel, Kernel, Kernel]:
    """The change, the statistic and the endowment statistic. Effects with one weight share them."""
    weight = inline(function)

    def change(t: Term, i: int, step: int) -> float:
        return step * weight(t, i)

    def statistic(t: Term, i: int) -> float:
        return t.z.values[i] * weight(t, i)

    def endowment(t: Term, i: int) -> float:
        return -max(t.fall[i], 0.0) * weight(t, i)

    return change, statistic, endowment


def weighted_effect(name: str, definition: str, **details: Any) -> Callable[[Weight], Weight]:
    """Declare an effect by its weight `(t, i)`. Kernels in `details` replace the usual ones."""

    def declare(function: Weight) -> Weight:
        change, statistic, endowment = weighted_kernels(function)
        usual: dict[str, Any] = {
            "statistic": statistic,
            "endowment": endowment,
            "interaction": "ok",
        }
        behaviour_effect(name, definition, **usual | details)(change)
        return function

    return declare


def times_attribute(
    name: str, base: str, words: str, change: Kernel, statistic: Kernel, fall: Kernel
) -> None:
    """Declare the product of ego's attribute and the influence effect with these kernels."""
    plain_change, plain_statistic, plain_fall = inline(change), inline(statistic), inline(fall)

    def product(t: Term, i: int) -> float:
        missing = t.v.skip[i] or t.v.missing_at_end[i]
        return 0.0 if missing else t.v.values[i] * plain_statistic(t, i)

    def product_fall(t: Term, i: int) -> float:
        return t.v.values[i] * plain_fall(t, i)

    @behaviour_effect(
        name,
        f"Ego's value of the attribute times {base}: the same as {base}:effFrom.",
        label=words + " in {1} by ego's {0}",
        arguments=(ATTRIBUTE, ONE_MODE_NETWORK),
        statistic=product,
        endowment=product_fall,
    )
    def product_change(t: Term, i: int, step: int) -> float:
        return t.v.values[i] * plain_change(t, i, step)
