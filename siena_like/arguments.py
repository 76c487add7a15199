"""Checks of what users pass. Each returns the value, or names the argument in an error."""

import secrets
from collections.abc import Iterable
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from siena_like.errors import ModelError
from siena_like.messages import listed

Choice = TypeVar("Choice", bound=str | None)


def is_whole(value: Any, least: int = 0, most: int | None = None) -> bool:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    return whole and least <= value and (most is None or value <= most)


def whole_number(name: str, value: Any, least: int, most: int | None = None, why: str = "") -> int:
    if not is_whole(value, least, most):
        span = f"from {least}" + ("" if most is None else f" to {most}")
        raise ModelError(f"{name} is a whole number {span}, not {value!r}. {why}".rstrip())
    return int(value)


def one_of(name: str, value: Any, choices: Iterable[Choice]) -> Choice:
    allowed = list(choices)
    if not isinstance(value, str | None) or value not in allowed:
        raise ModelError(f"{name} is {listed(allowed, 'or')}, not {value!r}.")
    return allowed[allowed.index(value)]  # type: ignore[arg-type]


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ModelError(f"{name} is True or False, not {value!r}.")
    return bool(value)


def optional_seed(seed: Any) -> int | None:
    return None if seed is None else whole_number("seed", seed, 0)


def seed_or_fresh(seed: Any) -> int:
    """The user's seed; or a new one, which the result must record."""
    return secrets.randbelow(2**31) if seed is None else whole_number("seed", seed, 0)
