"""Fits and what is done with them: tests, goodness of fit, tables, plots, saving."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from siena_like.results.fit import Fit, load
    from siena_like.results.inference.meta import meta_analysis
    from siena_like.results.reporting.plots import coefplot
    from siena_like.results.reporting.tables import table
    from siena_like.results.reporting.waves import plot_waves

_MODULES = {
    "Fit": "fit",
    "coefplot": "reporting.plots",
    "load": "fit",
    "meta_analysis": "inference.meta",
    "plot_waves": "reporting.waves",
    "table": "reporting.tables",
}

__all__ = ["Fit", "coefplot", "load", "meta_analysis", "plot_waves", "table"]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
