"""The user's own function as an auxiliary statistic."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.errors import ModelError
from siena_like.numerics import Floats
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.results.gof.stacks import Networks, Stack
from siena_like.results.simulations import network_as


def custom_statistic(
    function: Callable[..., Any], variables: Sequence[str], output: str
) -> Auxiliary:
    """The labels are those of the first value that `function` returns."""
    check_function(function, len(variables))
    labels: list[Any] = []

    def compute(panel: Any, _period: int, *stacks: Stack) -> NDArray[Any]:
        rows = []
        for k in range(len(stacks[0])):
            states = [
                network_as(stack.matrix(k), panel._all_networks[name], output)
                if isinstance(stack, Networks)
                else stack[k].copy()
                for name, stack in zip(variables, stacks, strict=True)
            ]
            rows.append(as_row(function(*states), labels))
        return np.array(rows)

    return Auxiliary(title_of(function), labels, compute)


def title_of(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__name__", "<lambda>")).replace("<lambda>", "Own statistic")


def takes(function: Callable[..., Any], n_states: int, **keywords: Any) -> bool:
    try:
        check_function(function, n_states, **keywords)
    except ModelError:
        return False
    return True


def check_function(function: Callable[..., Any], n_states: int, **keywords: Any) -> None:
    """Raise unless the function can be called with so many states, and these keywords."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # some compiled functions do not tell
        return
    try:
        signature.bind(*range(n_states), **keywords)
    except TypeError as error:
        raise ModelError(
            f"The function cannot be called ({error}). It gets one argument for each variable "
            f"that is tested, here {n_states}: its state at the end of a period."
        ) from None


def as_row(returned: Any, labels: list[Any]) -> Floats:
    """What a function returned, in the order of `labels`, which the first call fills."""
    named = dict(returned.items()) if isinstance(returned, Mapping | pd.Series) else None
    try:
        values = np.array(returned if named is None else list(named.values()), dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise ModelError(
            "The function must return a number, a list of numbers, or a mapping from name to "
            f"number, not {type(returned).__name__}."
        ) from error
    if returned is None or not len(values) or np.isinf(values).any():
        raise ModelError(
            "The function returned nothing, or infinity. Have it return finite numbers for every "
            "state, an empty network too, or NaN where a statistic is undefined."
        )
    keys = list(range(len(values))) if named is None else list(named)
    if not labels:
        labels.extend(keys)
    if len(values) != len(labels) or set(keys) != set(labels):
        raise ModelError(
            f"The function must always return the same statistics, but gave {labels} and then "
            f"{keys}. Fix their number, for example with `minlength` in numpy.bincount."
        )
    return values if keys == labels else values[[keys.index(label) for label in labels]]
