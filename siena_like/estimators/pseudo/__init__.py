"""The actor-oriented model from the drift at both ends of each period: docs/pseudo.md."""

from siena_like.estimators.fitted import Estimator
from siena_like.estimators.pseudo.fit import Options, equations, fit_pseudo, simulate

ESTIMATOR = Estimator(Options, fit_pseudo, simulate, equations=equations)
