"""The panel logistic approximation: logit P(tie at the end) = baseline + effects + inertia."""

from siena_like.estimators.fitted import Estimator
from siena_like.estimators.logit.fitting import fit_logit
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.prediction import predict, simulate
from siena_like.estimators.logit.scores import equations

ESTIMATOR = Estimator(Options, fit_logit, simulate, predict, equations)
