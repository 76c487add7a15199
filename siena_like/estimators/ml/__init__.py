"""The stochastic actor-oriented model, by maximum likelihood over the unseen ministeps."""

from siena_like.estimators.fitted import Estimator
from siena_like.estimators.ml.fit import fit_ml, simulate
from siena_like.estimators.ml.inference import equations, loglik_gain
from siena_like.estimators.saom.fit import Options

ESTIMATOR = Estimator(Options, fit_ml, simulate, equations=equations, loglik_gain=loglik_gain)
