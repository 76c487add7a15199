"""What a fitted chain expects of each dyad, and draws from that."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.estimators.ctmc.dyads import ChainPeriod, DyadBatch, distinct_rows, periods_of
from siena_like.estimators.ctmc.exponential import Indices, transition_rows
from siena_like.estimators.ctmc.model import Chain, Options, require_start, specify_chains
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.limits import check_dense
from siena_like.numerics import Floats


@dataclass(frozen=True)
class FittedPeriod:
    """A period, numbered from 1, with its rates' weights [covariate, transition, parameter]."""

    number: int
    period: ChainPeriod
    chain: Chain
    weights: Floats
    parameters: Floats
    covariance: Floats

    def log_rates(self, values: Floats) -> Floats:
        return values @ (self.weights @ self.parameters)

    def probabilities(self, values: Floats, starts: Indices, time: float | None = None) -> Floats:
        """Of each end state, after `time` or else the length of the period."""
        log_rates = self.log_rates(values) + np.log(time or self.period.span)
        return transition_rows(log_rates, starts, self.chain.moves, len(self.chain.space.states))

    def of_dyads(self, dyads: DyadBatch) -> tuple[Floats, Indices]:
        """The distinct rows of probabilities, and which of them each dyad has."""
        examples, kinds = distinct_rows(dyads.values, dyads.starts)
        return self.probabilities(dyads.values[examples], dyads.starts[examples]), kinds


def fitted_periods(fit: Fitted) -> list[FittedPeriod]:
    """Every period of every dependent network."""
    fitted, estimate = [], fit.estimate
    for chain in specify_chains(fit.formulas, fit.data, Options(**fit.options)):
        estimate.require_terms(chain.variable, chain.labels)
        own = np.flatnonzero(np.array(estimate.variables) == chain.variable)
        values, covariance = estimate.values[own], estimate.covariance[np.ix_(own, own)]
        covariance[estimate.fixed[own]] = covariance[:, estimate.fixed[own]] = 0
        for k, (period, weights) in enumerate(zip(periods_of(chain), chain.maps(), strict=True)):
            fitted.append(FittedPeriod(k + 1, period, chain, weights, values, covariance))
    return fitted


def predict(fit: Fitted) -> pd.DataFrame:
    """A row for each dyad and period of the likelihood, with the probability of each end state.

    `start` and `y` are the observed states. `probability` is that of any state but the first.
    """
    require_start(fit, "Prediction", "Average the networks of fit.simulate().")
    check_dense(fit.estimate.info["n_obs"], "A table of predictions")
    frames = []
    for fitted in fitted_periods(fit):
        network = fitted.period.network
        states = pd.Index(network.states)
        for dyads in fitted.period.dyads():
            rows, kinds = fitted.of_dyads(dyads)
            frame = {"variable": fitted.chain.variable} if len(fit.formulas) > 1 else {}
            frames.append(
                pd.DataFrame(
                    frame
                    | {
                        "period": fitted.number,
                        "sender": network.senders[dyads.senders],
                        "receiver": network.receivers[dyads.receivers],
                        "start": states[dyads.starts],
                        "y": states[dyads.ends],
                        "probability": rows[:, 1:].sum(axis=1)[kinds],
                    }
                    | {f"p_{state}": rows[kinds, j] for j, state in enumerate(states)}
                )
            )
    return pd.concat(frames, ignore_index=True)


def simulate(fit: Fitted, n: int, seed: int | None) -> Ends:
    """End states drawn from the model as fitted: each dyad on its own, from the period's start."""
    fitted = fitted_periods(fit)
    dyads = sum(np.prod(part.period.network.shape) for part in fitted)
    check_dense(int(dyads), "Simulating from a ctmc fit")
    samplers = [_sampler(part) for part in fitted]
    for stream in np.random.SeedSequence(seed).spawn(n):
        random, ends = np.random.default_rng(stream), dict[str, list[csr_array]]()
        for part, sampler in zip(fitted, samplers, strict=True):
            ends.setdefault(part.chain.variable, []).append(sampler.draw(random))
        yield ends


class _Sampler(NamedTuple):
    """`thresholds[j]` is each free dyad's probability of ending above state j."""

    senders: Indices
    receivers: Indices
    thresholds: Floats
    period: ChainPeriod

    def draw(self, random: np.random.Generator) -> csr_array:
        states = (random.random(len(self.senders)) < self.thresholds).sum(axis=0, dtype=np.int8)
        ties = np.flatnonzero(states)
        return self.period.end_with(self.senders[ties], self.receivers[ties], states[ties])


def _sampler(fitted: FittedPeriod) -> _Sampler:
    period, parts = fitted.period, []
    for dyads in period.dyads(observed=False):
        rows, kinds = fitted.of_dyads(dyads)
        above = np.cumsum(rows[:, :0:-1], axis=1)[:, ::-1]
        parts.append((dyads.senders, dyads.receivers, above[kinds]))
    senders, receivers, above = map(np.concatenate, zip(*parts, strict=True))
    return _Sampler(senders, receivers, above.T.copy(), period)
