"""The actor-oriented process as the solver of moments sees it."""

import math

import numpy as np

from siena_like.estimators.moments import diagnosis
from siena_like.estimators.moments.model import WIDEST_STEP
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.saom import starts
from siena_like.messages import listed
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process

_WIDEST_RATE_STEP = 0.7  # in a log rate
# How much one term may add to the log-odds of a typical ministep, beyond its start value.
_FARTHEST_LOG_ODDS = 12.0
_UNUSUAL_RATE = 3.0  # times what the observed change suggests
_RATE_ADVICE = "Check the Jaccard index, or let the model differ by period with period()."


class ActorModel:
    """A `MomentModel`."""

    why_idle = (
        "its change statistic is zero whenever an actor chooses. An attribute may be constant, or "
        "the configuration impossible here."
    )
    if_weak = "Raise n_simulations, or use a score test."

    def __init__(self, process: Process) -> None:
        self.process = process
        self.names, self.local, self.targets = process.names, process.local, process.targets
        several = len(process.equations) > 1
        self.extra_names = [f"{name}: " * several + label for name, label in process.extras]
        self.extra_targets = process.extra_targets
        self.ordinary_steps = starts.ordinary_ministeps(process)
        self._rates = np.flatnonzero(process.is_rate)
        self._rate_limits = starts.rate_limits(process)[self._rates]

    def rates(self, moments: Moments) -> Floats:
        """The basic rates for each unit of the data's time, in the order of the parameters."""
        rates = np.exp(moments.theta[self._rates])
        if self.process.conditioned:
            rates *= (moments.batch.times.mean(axis=0) ** self.process.time_powers).ravel()
        return np.asarray(rates)

    def step_length(self, step: Floats, moments: Moments) -> float:
        is_rate = self.process.is_rate[moments.free]
        terms = np.where(is_rate, 0.0, step)
        variables = np.array([self.process.parameters[k].variable for k in moments.free])
        length = np.abs(step[is_rate]).max(initial=0.0) * WIDEST_STEP / _WIDEST_RATE_STEP
        for name, steps in self._ministeps(moments).items():
            own = np.where(variables == name, terms, 0.0)
            length = max(
                length, math.sqrt(max(float(own @ moments.information @ own), 0.0) / steps)
            )
        return float(length)

    def diverging(self, moments: Moments, first: Moments) -> str | None:
        high = self._rates[self.rates(moments) > self._rate_limits]
        if len(high):
            return (
                f"{listed(self.names[k] for k in high)} diverges: the waves differ more than this "
                f"model allows at any rate. {_RATE_ADVICE}"
            )
        free, ministeps = moments.free, self._ministeps(first)
        steps = np.array([ministeps[self.process.parameters[k].variable] for k in free])
        information = np.diagonal(first.information).copy()
        # A continuous behaviour is not centred, so its terms move far together and change little.
        own = np.isin(
            [self.process.parameters[k].variable for k in free],
            self.process.specification.continuous,
        )
        if own.any():
            scale = np.sqrt(information[own])
            correlations = first.information[np.ix_(own, own)] / np.outer(scale, scale)
            information[own] /= np.diagonal(np.linalg.pinv(correlations, hermitian=True))
        typical_change = np.sqrt(information / steps)
        moved = np.abs(moments.theta - first.theta)[free] * typical_change
        far = (moved > _FARTHEST_LOG_ODDS) & ~self.process.is_rate[free]
        return diagnosis.runs_off(moments, far)

    def suspect(self, moments: Moments) -> str | None:
        """The rate that is furthest above the one that the observed change suggests."""
        rates, ordinary = self.rates(moments), starts.ordinary_rates(self.process)[self._rates]
        k = (rates / ordinary).argmax()
        if rates[k] / ordinary[k] < _UNUSUAL_RATE:
            return None
        return (
            f"{listed([self.names[self._rates[k]]])} probably diverges: it has risen to "
            f"{rates[k]:.3g}, where the observed change suggests {ordinary[k]:.3g}. {_RATE_ADVICE}"
        )

    def _ministeps(self, moments: Moments) -> dict[str, float]:
        """About how many ministeps each variable takes: the variance of its basic rates' scores."""
        rates = [self.process.parameters[k] for k in self.local[0]]
        pairs = zip(rates, moments.score_variances.tolist(), strict=True)
        return {rate.variable: max(count, 1.0) for rate, count in pairs if rate.term is None}
