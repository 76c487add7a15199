"""The stochastic actor-oriented model, by RSiena's method of moments."""

from siena_like.estimators.fitted import Estimator
from siena_like.estimators.saom.fit import Options, fit_saom
from siena_like.estimators.saom.simulate import equations, simulate_estimate

ESTIMATOR = Estimator(Options, fit_saom, simulate_estimate, equations=equations)
