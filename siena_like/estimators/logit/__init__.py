"""The panel logistic approximation: logit P(tie at the end) = baseline + effects + inertia."""

from siena_like.estimators.logit.fitting import fit_logit
from siena_like.estimators.logit.prediction import predict, simulate_estimate
from siena_like.estimators.logit.scores import score_parts
from siena_like.estimators.logit.starts import starting_values

__all__ = ["fit_logit", "predict", "score_parts", "simulate_estimate", "starting_values"]
