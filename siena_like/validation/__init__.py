"""RSiena beside us: the bridge to R, comparisons and the report."""

from siena_like.validation.rsiena_fit import run_rsiena

__all__ = ["run_rsiena"]
