"""The posterior of the actor-oriented model, for one group or a population of groups."""

from siena_like.estimators.bayes.draws import group_draws, simulate_posterior
from siena_like.estimators.bayes.fit import Options, fit_bayes
from siena_like.estimators.fitted import Estimator

ESTIMATOR = Estimator(Options, fit_bayes, simulate_posterior, draws=group_draws)
