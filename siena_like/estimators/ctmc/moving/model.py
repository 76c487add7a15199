"""The moving process as the solver of moments sees it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.ctmc.model import Chain
from siena_like.estimators.ctmc.moving.pilot import Pilot
from siena_like.estimators.ctmc.moving.process import MovingProcess
from siena_like.estimators.moments import diagnosis
from siena_like.estimators.moments.sample import Moments
from siena_like.numerics import Floats

# How far one standard deviation of a covariate may move a log rate, beyond the start values.
_FARTHEST_EFFECT = 8.0
# Transitions for each dyad in the rarer of their two states: more leave no trace of the start.
_UNUSUAL_TURNOVER, _HIGHEST_TURNOVER = 5.0, 25.0
_FEWEST_EVENTS = 0.7  # in a simulation of all periods: a rate with fewer may be zero
_RATE_ADVICE = "Check the Jaccard index, or merge states that change so fast."


class Vanishing(Exception):
    """At `theta` the search is taking the rates at these positions to zero."""

    def __init__(self, positions: NDArray[np.int64], theta: Floats) -> None:
        self.positions, self.theta = positions, theta


class TransitionModel:
    """A `MomentModel`. Steps are measured on the observed dyads, weighted by the pilot's rates.

    is_rate: the parameters of the baseline
    may_vanish: those at which the search is to be interrupted if they come near zero
    means: for each transition, the mean of the design
    spreads: the standard deviation of each term's covariate, in the transition where it is largest
    """

    why_idle = "no tie that it acts on can change. A state or configuration may never occur."
    if_weak = "Raise n_simulations, or simplify the model."

    def __init__(self, process: MovingProcess, pilots: Sequence[Pilot], targets: Floats) -> None:
        self.local, self.targets, chains = process.local, targets, process.chains
        self.extra_names, self.extra_targets = list[str](), targets[:, :0]
        several = len(chains) > 1
        self.names = [f"{name}: {term}" if several else term for name, term in process.parameters]
        self.is_rate = np.array([label in c.baseline_labels for c in chains for label in c.labels])
        self.may_vanish = self.is_rate.copy()
        changes = sum(p.counts.sum() - np.einsum("kii->", p.counts) for p in pilots)
        self.ordinary_steps = 2.0 * changes
        size, means, squares = len(self.names), [], []
        self._capacities = np.zeros(size)
        for chain, pilot, own in zip(chains, pilots, process.blocks, strict=True):
            occupied = (pilot.counts.sum(axis=1) + pilot.counts.sum(axis=2)) / 2
            rarer = occupied[:, chain.moves].min(axis=2) + 1
            self._capacities[own] = np.einsum("kt,ktp->p", rarer, chain.slot_maps()[:, :, -1])
            for t in range(len(chain.moves)):
                means.append(np.zeros(size))
                squares.append(np.zeros((size, size)))
                means[-1][own], squares[-1][own, own] = _design_moments(chain, pilot, t)
        self.means, self._squares = np.array(means), np.array(squares)
        variances = np.einsum("tpp->tp", self._squares) - self.means**2
        self.spreads = np.sqrt(np.maximum(variances.max(axis=0), 0)) * ~self.is_rate

    def step_length(self, step: Floats, moments: Moments) -> float:
        squares = self._squares[:, moments.free][:, :, moments.free]
        length = np.sqrt(max(np.einsum("p,tpq,q->t", step, squares, step).max(), 0.0))
        # The rate of one period among many counts for little in that mean.
        return float(max(length, 0.5 * np.abs(step[self._is_alone[moments.free]]).max(initial=0)))

    def diverging(self, moments: Moments, first: Moments) -> str | None:
        low = self.may_vanish[moments.free] & (np.diagonal(moments.information) < _FEWEST_EVENTS)
        if low.any():
            raise Vanishing(moments.free[low], moments.theta)
        high = self._turnover(moments) > _HIGHEST_TURNOVER
        if high.any():
            return (
                f"Rates run off to infinity in {diagnosis.names_of(moments, high)}: the waves "
                f"differ more than this model allows at any rate. {_RATE_ADVICE}"
            )
        moved = (np.abs(moments.theta - first.theta) * self.spreads)[moments.free]
        return diagnosis.runs_off(moments, moved > _FARTHEST_EFFECT)

    def suspect(self, moments: Moments) -> str | None:
        high = self._turnover(moments) > _UNUSUAL_TURNOVER
        if not high.any():
            return None
        return (
            f"Rates probably run off to infinity in {diagnosis.names_of(moments, high)}: the end "
            f"of a period keeps little trace of its start. {_RATE_ADVICE}"
        )

    @property
    def _is_alone(self) -> NDArray[np.bool_]:
        return np.asarray(self.is_rate & (self.means.max(axis=0) < 0.25))

    def _turnover(self, moments: Moments) -> Floats:
        """Of each free log rate. The variance of its score is the number of its events."""
        events = np.diagonal(moments.information) * self.is_rate[moments.free]
        return np.asarray(events / np.maximum(self._capacities[moments.free], 1))


def _design_moments(chain: Chain, pilot: Pilot, t: int) -> tuple[Floats, Floats]:
    """The mean and the mean cross-products of the design in transition t."""
    source, designs, weights = chain.moves[t, 0], [], []
    for groups, maps in zip(pilot.groups, chain.maps(), strict=True):
        designs.append(groups.values @ maps[:, t])
        # A state may be passed through without being seen.
        at_risk = groups.counts.sum(axis=1) * ((groups.starts == source) + 1e-9)
        weights.append((at_risk + groups.counts[:, source]) * groups.span)
    design = np.vstack(designs)
    log_rates = design @ pilot.values
    shares = np.concatenate(weights) * np.exp(log_rates - log_rates.max())
    shares /= shares.sum()
    return shares @ design, (design.T * shares) @ design
