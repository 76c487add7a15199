"""Penalised splines and random effects, with smoothness chosen by REML, for any likelihood."""

from siena_like.estimators.splines.bases import RandomBasis, Smooth, SplineBasis, spline_basis
from siena_like.estimators.splines.records import StoredSmooth, record_smooths, stored_smooths
from siena_like.estimators.splines.reml import PenalisedFit, fit_penalised

__all__ = [
    "PenalisedFit",
    "RandomBasis",
    "Smooth",
    "SplineBasis",
    "StoredSmooth",
    "fit_penalised",
    "record_smooths",
    "spline_basis",
    "stored_smooths",
]
