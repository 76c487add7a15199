"""Effects that are ego's behaviour times a weight that does not depend on it."""

from collections.abc import Callable
from typing import Any

from siena_like.effects.declaration import ATTRIBUTE, ONE_MODE_NETWORK, Kernel, behaviour_effect
from siena_like.effects.kernel import Term
from siena_like.native import inline

Weight = Callable[[Term, int], float]


def weighted_effect(name: str, definition: str, **details: Any) -> Callable[[Weight], Weight]:
    """Declare an effect by its weight `(t, i)`. Kernels in `details` replace the usual ones."""

    def declare(function: Weight) -> Weight:
        weight = inline(function)

        def statistic(t: Term, i: int) -> float:
            return t.z.values[i] * weight(t, i)

        def endowment(t: Term, i: int) -> float:
            return -max(t.fall[i], 0.0) * weight(t, i)

        def change(t: Term, i: int, step: int) -> float:
            return step * weight(t, i)

        usual: dict[str, Any] = {
            "statistic": statistic,
            "endowment": endowment,
            "interaction": "ok",
        }
        behaviour_effect(name, definition, **usual | details)(change)
        return function

    return declare


def times_attribute(name: str, base: str, change: Kernel, statistic: Kernel, fall: Kernel) -> None:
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
        arguments=(ATTRIBUTE, ONE_MODE_NETWORK),
        statistic=product,
        endowment=product_fall,
    )
    def product_change(t: Term, i: int, step: int) -> float:
        return t.v.values[i] * plain_change(t, i, step)
