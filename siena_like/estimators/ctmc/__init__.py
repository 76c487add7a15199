"""The exact panel likelihood of ties that move between any number of states."""

from siena_like.estimators.ctmc.fit import fit_ctmc
from siena_like.estimators.ctmc.prediction import fitted_periods, predict, simulate_estimate

__all__ = ["fit_ctmc", "fitted_periods", "predict", "simulate_estimate"]
