"""Cox's partial likelihood for event histories, on whole risk sets or on sampled controls."""

from siena_like.estimators.partial.fit import fit_partial
from siena_like.estimators.partial.frame import design_frame

__all__ = ["design_frame", "fit_partial"]
