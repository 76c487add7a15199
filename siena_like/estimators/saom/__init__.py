"""The stochastic actor-oriented model, by RSiena's method of moments."""

from siena_like.estimators.saom.fit import fit_saom
from siena_like.estimators.saom.simulate import moments_at, simulate_estimate, simulate_parameters

__all__ = ["fit_saom", "moments_at", "simulate_estimate", "simulate_parameters"]
