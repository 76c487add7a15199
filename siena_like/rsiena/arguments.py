"""Refusing what would change the model and is not supported."""

from __future__ import annotations

from typing import Any

from siena_like.errors import ModelError


def refuse(function: str, advice: str = "", **unsupported: Any) -> None:
    """Raise for the first of the named arguments that is set."""
    for name, is_set in unsupported.items():
        if is_set:
            raise ModelError(
                f"{function}: this use of {name} would change the model or its estimator, and is "
                f"not supported. {advice or 'Leave it out, or fit this model in RSiena.'}"
            )


def refuse_unknown(function: str, others: dict[str, Any], harmless: str = "") -> None:
    """Raise for a keyword that is not among the `harmless` ones, which are parted by spaces."""
    for name in others.keys() - set(harmless.split()):
        raise ModelError(f"{function} has no argument {name!r} here. Leave it out.")


def as_list(value: Any) -> list[Any]:
    """An R vector: one value, or several."""
    return [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)
