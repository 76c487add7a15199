"""Cox's partial likelihood for event histories, on whole risk sets or on sampled controls."""

from siena_like.estimators.fitted import Estimator
from siena_like.estimators.partial.fit import fit_partial
from siena_like.estimators.partial.problem import Options

ESTIMATOR = Estimator(Options, fit_partial)
