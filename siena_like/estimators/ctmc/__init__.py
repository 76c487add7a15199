"""The exact panel likelihood of ties that move between any number of states."""

from siena_like.estimators.ctmc.fit import fit_ctmc
from siena_like.estimators.ctmc.model import Options
from siena_like.estimators.ctmc.prediction import predict, simulate
from siena_like.estimators.fitted import Estimator

ESTIMATOR = Estimator(Options, fit_ctmc, simulate, predict)
