"""Statistical models for networks whose ties change over time.

Names are imported on first use, so that `import siena_like` is quick.
"""

import sys
from typing import TYPE_CHECKING, Any

from siena_like.errors import (
    ConvergenceWarning,
    DataError,
    DependencyError,
    EstimationError,
    FormulaError,
    ModelError,
    RError,
    SienaLikeError,
    SienaLikeWarning,
)
from siena_like.lazy import on_first_use

if TYPE_CHECKING:
    from siena_like import effects as effects
    from siena_like import rsiena as rsiena
    from siena_like import validation as validation
    from siena_like.api import design, fit, power, simulate
    from siena_like.data import Attribute, Dyadic, Network, Panel
    from siena_like.data.histories.history import History
    from siena_like.effects.catalogue import effects_table
    from siena_like.io import (
        datasets,
        read_attributes,
        read_dyadic,
        read_history,
        read_network,
        read_panel,
        read_presence,
        read_r,
        write_panel,
    )
    from siena_like.model.statistics.observed import statistics
    from siena_like.results import Fit, coefplot, load, meta_analysis, plot_waves, pool, table
    from siena_like.simulation.transitions import simulate_history

__version__ = "0.1.0"

__all__ = [
    "Attribute",
    "ConvergenceWarning",
    "DataError",
    "DependencyError",
    "Dyadic",
    "EstimationError",
    "Fit",
    "FormulaError",
    "History",
    "ModelError",
    "Network",
    "Panel",
    "RError",
    "SienaLikeError",
    "SienaLikeWarning",
    "coefplot",
    "datasets",
    "design",
    "effects_table",
    "fit",
    "load",
    "meta_analysis",
    "plot_waves",
    "pool",
    "power",
    "read_attributes",
    "read_dyadic",
    "read_history",
    "read_network",
    "read_panel",
    "read_presence",
    "read_r",
    "simulate",
    "simulate_history",
    "statistics",
    "table",
    "write_panel",
]

_HOMES = dict.fromkeys(["io.datasets", "effects", "rsiena", "validation"], "") | {
    "api": "design fit power simulate",
    "data": "Attribute Dyadic Network Panel",
    "data.histories.history": "History",
    "effects.catalogue": "effects_table",
    "io": "read_attributes read_dyadic read_history read_network read_panel read_presence read_r "
    "write_panel",
    "model.statistics.observed": "statistics",
    "results": "Fit coefplot load meta_analysis plot_waves pool table",
    "simulation.transitions": "simulate_history",
}
_find = on_first_use(__name__, _HOMES)


def __getattr__(name: str) -> Any:
    found = _find(name)
    if "rpycall" in sys.modules and name != "effects":  # we run inside R, through reticulate
        from siena_like.from_r.r_habits import adapt

        found = globals()[name] = adapt(found)
    return found


def __dir__() -> list[str]:
    return sorted({*__all__, "effects", "rsiena", "validation"})
