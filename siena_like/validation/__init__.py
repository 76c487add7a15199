"""RSiena beside us: the bridge to R, comparisons and the report."""

from siena_like.validation.comparison import Comparison
from siena_like.validation.reporting import Report, report
from siena_like.validation.rsiena_fit import run_rsiena
from siena_like.validation.side_by_side import compare

__all__ = ["Comparison", "Report", "compare", "report", "run_rsiena"]
