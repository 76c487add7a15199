"""Fits and what is done with them: tests, goodness of fit, tables, plots, saving."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from siena_like.results.fit import Fit
    from siena_like.results.meta import meta_analysis
    from siena_like.results.plots import coefplot
    from siena_like.results.storage import load
    from siena_like.results.tables import table
    from siena_like.results.waves import plot_waves

_MODULES = {
    "Fit": "fit",
    "coefplot": "plots",
    "load": "storage",
    "meta_analysis": "meta",
    "plot_waves": "waves",
    "table": "tables",
}

__all__ = ["Fit", "coefplot", "load", "meta_analysis", "plot_waves", "table"]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
