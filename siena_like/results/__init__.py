"""Fits and what is done with them: tests, goodness of fit, tables, plots, saving."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from siena_like.results.fit import Fit

_MODULES = {"Fit": "fit"}

__all__ = ["Fit"]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
