"""Warnings, and the lists of things that messages name."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice

import numpy as np

from siena_like.errors import SienaLikeWarning

_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quiet() -> Iterator[None]:
    """Silence `warn` in this thread alone, which `warnings.catch_warnings` cannot do."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def warn(message: str, category: type[Warning] = SienaLikeWarning) -> None:
    """Give a warning that points at the user's own line."""
    if _is_quiet.get():
        return
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("siena_like."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def some(items: Iterable[object], most: int = 8) -> str:
    """The first few items, text in quotes, and how many more there are."""
    rest = iter(items)
    first = ", ".join(shown(item) for item in islice(rest, most))
    more = sum(1 for _ in rest)
    return f"{first} and {more:,} more" if more else first


def shown(item: object) -> str:
    if isinstance(item, str):
        return repr(str(item) if len(item) <= 60 else f"{item[:57]}...")
    return f"{item:.15g}" if isinstance(item, float | np.floating) else str(item)


def listed(items: Iterable[object], last: str = "and") -> str:
    """Every distinct item, text in quotes: 'a', 'b' and 'c'."""
    words = (f"'{item}'" if isinstance(item, str) else shown(item) for item in items)
    *leading, final = dict.fromkeys(words)
    return f"{', '.join(leading)} {last} {final}" if leading else final
