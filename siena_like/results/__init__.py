"""Fits and what is done with them: tests, goodness of fit, tables, plots, saving."""

from typing import TYPE_CHECKING

from siena_like.lazy import on_first_use

if TYPE_CHECKING:
    from siena_like.results.fit import Fit, load, pool
    from siena_like.results.inference.meta import meta_analysis
    from siena_like.results.reporting.plots import coefplot
    from siena_like.results.reporting.tables import table
    from siena_like.results.reporting.waves import plot_waves

__all__ = ["Fit", "coefplot", "load", "meta_analysis", "plot_waves", "pool", "table"]

_HOMES = {"fit": "Fit load pool", "inference.meta": "meta_analysis", "reporting.plots": "coefplot"}
_HOMES |= {"reporting.tables": "table", "reporting.waves": "plot_waves"}
__getattr__ = on_first_use(__name__, _HOMES)
