"""Solves the moment equations: finds the parameters at which simulations match the data.

Small batches give damped Newton steps until the solution is near. Larger ones then refine it, and
a last batch of fresh simulations at the estimate tests convergence and gives the standard errors.
With more statistics than parameters, the batches near the solution also give their weights.
"""

import math
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.moments import diagnosis, tails
from siena_like.estimators.moments.budget import Budget, Exhausted
from siena_like.estimators.moments.model import WIDEST_STEP, MomentModel
from siena_like.estimators.moments.newton import NONLINEARITY, distance, nearby, newton_step
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.moments.weights import MOST_WORK, Pool, Weighting, redundant
from siena_like.numerics import Floats
from siena_like.simulation.batches import BatchSimulator, Runaway, draw_seeds

LARGEST_T_RATIO = 0.1
LARGEST_RATIO = 0.25
FEWEST_FINAL_SIMULATIONS = 1000

# The last batch grows, up to this many times its size, until each standard error is this precise.
_MOST_GROWTH, ERROR_OF_STANDARD_ERRORS = 5, 0.07
_LONGEST_SEARCH, _MOST_STEPS_WITHOUT_GAIN, _MOST_CHECKS = 11_000, 14, 8
# The budget is that many ordinary simulations. A check that all but passes may overdraw it.
_SHARE_WHEN_CLOSE = 1.5
# Batches this near to the estimate, in standard deviations, add to its derivative.
_SAME_DERIVATIVE = 0.4
_NEAR_ENOUGH_FOR_WEIGHTS = 1.0


@dataclass
class Solution:
    """`moments` are those at the estimate; None if not even the start could be simulated.

    With extra statistics, `weighting` is that of the estimate, and `pool` has all that was
    simulated next to it.
    """

    theta: Floats
    moments: Moments | None
    problem: str | None
    n_simulations: int
    explosion: str | None
    weighting: Weighting | None = None
    pool: Pool | None = None


class Unsolvable(Exception):
    """The search has failed."""


class Solver:
    def __init__(
        self,
        model: MomentModel,
        simulator: BatchSimulator[Any],
        free: NDArray[np.int64],
        generator: np.random.Generator,
        n_final: int,
    ) -> None:
        self._model, self._process, self._free = model, simulator.process, free
        self._generator, self._n_final = generator, n_final
        self._small = max(40, 4 * model.local.shape[1])
        self._near: list[Moments] = []
        self._first: Moments | None = None
        self._current: Moments | None = None
        self._weighting: Weighting | None = None
        self._radius = WIDEST_STEP
        self._searched = 0
        self._longest_search = max(_LONGEST_SEARCH, 100 * self._small, 100 * len(free))
        self._longest_search += MOST_WORK * bool(model.extra_names)
        allowed = self._longest_search + _MOST_CHECKS * (n_final - FEWEST_FINAL_SIMULATIONS)
        self._budget = Budget(simulator, model.ordinary_steps, allowed)

    @property
    def n_simulations(self) -> int:
        return self._budget.simulations

    def solve(self, candidates: Iterable[Floats]) -> Solution:
        """Begin at the first of `candidates`, and at the next if that fails soon: a poor start can
        look like a model without a solution."""
        problem, tried = None, []
        for theta in candidates:
            tried.append(theta)
            self._near, self._radius, self._searched = [], WIDEST_STEP, 0
            earlier, self._weighting = self._current, None
            try:
                self._begin(theta)
                self._converge()
            except Unsolvable as error:
                problem = str(error)
            except Exhausted:
                if earlier:  # the first verdict says more
                    self._current = earlier
                else:
                    problem = self._out_of_work()
                break
            else:
                problem = None
            if problem is None or self._searched > self._longest_search / 2:
                break
        theta = self._current.theta if self._current else tried[0]
        explosion = None if problem else self._explosion()
        solution = Solution(theta, self._current, problem, self.n_simulations, explosion)
        if self._current and self._weighting and not problem:
            solution.weighting = self._weighting
            solution.pool = Pool.of(nearby(self._near, self._current))
        return solution

    def _simulate(
        self, theta: Floats, n: int, earlier: Moments | None = None, most: float = 1.0
    ) -> Moments:
        """`most` is the share of the budget that may be spent by the end of this batch."""
        batch = self._budget.run(theta, draw_seeds(self._generator, n, self._process), most)
        batch = earlier.batch + batch if earlier else batch
        weights = self._weighting.weights if self._weighting else None
        return Moments(self._model, self._free, theta, batch, weights)

    def _begin(self, theta: Floats) -> None:
        try:
            self._first = self._current = self._simulate(theta, self._small, most=math.inf)
        except Runaway as error:
            message = f"The start values cannot be simulated. {error} Check any fixed values."
            raise Unsolvable(message) from error

    def _converge(self) -> None:
        assert self._current is not None
        if diagnosis.not_identified(self._current):
            # A rare configuration may be missed by a small batch.
            self._current = self._simulate(self._current.theta, 4 * self._small, self._current)
            if problem := diagnosis.not_identified(self._current):
                raise Unsolvable(problem)
        for _ in range(_MOST_CHECKS):
            try:
                if self._check(self._approach()):
                    return
            except Runaway as error:
                raise Unsolvable(f"{error} {self._drift()}") from error
        raise Unsolvable(self._drift())

    def _approach(self) -> Floats:
        """Step until the solution is known well enough for a check to be likely to pass."""
        assert self._current is not None
        if not len(self._free):
            self._raise_if_diverging(self._current)
            return self._current.theta
        best, stalled, wanted = math.inf, 0, self._wanted_error()
        while True:
            current = self._current
            self._raise_if_diverging(current)
            self._near = nearby(self._near, current)
            shortage = self._reweigh()
            step = newton_step(self._near)
            if (
                step.error <= wanted
                and not shortage
                and self._model.step_length(step.change, current) <= self._radius
            ):
                return self._moved(current.theta, step.change)
            slow = step.error > 0.8 * best
            best, stalled = (best, stalled + 1) if step.error > 0.9 * best else (step.error, 0)
            if stalled > _MOST_STEPS_WITHOUT_GAIN or self._searched > self._longest_search:
                raise Unsolvable(self._drift())
            # A batch need be no more precise than the step after it can be.
            useful = step.noise / (NONLINEARITY * step.error) ** 2 / 3
            needed = 1.15 * step.noise * (1 / wanted**2 - 1 / step.error**2)
            least = self._small * (1 + slow + stalled // 2)
            if shortage and step.gap < _NEAR_ENOUGH_FOR_WEIGHTS:
                useful, needed = max(useful, 2 * current.n), max(needed, 1.1 * shortage)
            size = max(least, min(useful, needed, 8 * current.n))
            self._advance(current, step.change, int(min(size, self._n_final)))

    def _reweigh(self) -> int:
        """Weigh the statistics anew, if some are extra. Returns the simulations that this lacks."""
        if not self._model.extra_names:
            return 0
        pool, own = Pool.of(self._near), len(self._free)
        if pool.n < pool.fewest:
            return math.ceil(pool.fewest - pool.n)
        if dependent := pool.dependent():
            if dependent[0] < own:  # the search has its own diagnoses of these
                return pool.fewest
            raise Unsolvable(redundant([self._model.extra_names[k - own] for k in dependent]))
        self._weighting = Weighting.of(pool)
        for batch in self._near:
            batch.weigh(self._weighting.weights)
        return self._weighting.shortage

    def _advance(self, current: Moments, step: Floats, size: int) -> None:
        """Take as much of the step as brings the statistics no further from their targets."""
        whitening = current.damped_whitening
        before = float(np.linalg.norm(whitening @ current.adjusted_deviation))
        length = self._model.step_length(step, current)
        for _ in range(6):
            self._searched += size
            share = min(1.0, self._radius / max(length, 1e-12))
            try:
                trial = self._simulate(self._moved(current.theta, share * step), size)
            except Runaway as error:
                failure = f"{error} "
            else:
                after = np.linalg.norm(whitening @ trial.adjusted_deviation)
                own = np.linalg.norm(trial.damped_whitening @ trial.adjusted_deviation)
                slack = 3 * math.sqrt(len(step) / size)
                if after < before + slack or own < 0.7 * before and after < 2 * before:
                    self._current = trial
                    self._radius = min(WIDEST_STEP, 1.5 * self._radius)
                    return
                failure = ""
            self._radius = 0.4 * share * length
            size = self._small
        if failure:
            raise Unsolvable(failure + self._drift())
        self._current = self._simulate(current.theta, current.n, current)
        self._radius = WIDEST_STEP / 4

    def _check(self, theta: Floats) -> bool:
        """Simulate afresh at `theta`, and say whether it has converged."""
        moments = self._simulate(theta, self._n_final, most=math.inf)
        while True:
            self._current = moments
            others = self._next_to(moments)
            # A tail's errors in the covariance and the derivative offset each other in one sample.
            if not (heavy := tails.may_explode([moments, *others])):
                moments.borrow_derivative(others)
            self._raise_if_diverging(moments)
            passed = meets_criteria(moments.t_ratios, moments.ratio)
            adjusted = moments.adjusted_deviation
            # If only noise stands in the way, more simulations are cheaper than a new start.
            close = meets_criteria(
                1.4 * adjusted / np.where(moments.constant, 1.0, moments.spread),
                1.4 * float(np.linalg.norm(moments.whitening @ adjusted)),
            )
            most = max(_MOST_GROWTH * FEWEST_FINAL_SIMULATIONS, self._n_final, 50 * len(adjusted))
            if moments.n >= most or not (passed or close):
                return passed
            extra = moments.n // 4
            if passed and heavy:
                extra = moments.n
            elif passed:
                error = np.nan_to_num(moments.error_of_standard_errors, nan=1.0).max(initial=0.0)
                if error <= ERROR_OF_STANDARD_ERRORS:
                    return True
                shortage = 1.1 * (error / ERROR_OF_STANDARD_ERRORS) ** 2 - 1
                extra = int(moments.n_derivative * min(shortage, 0.6))
            size = min(extra, most - moments.n)
            # What only sharpens the standard errors of a solution is no part of the search.
            with self._budget.waived() if passed else nullcontext():
                moments = self._simulate(theta, size, moments, _SHARE_WHEN_CLOSE)

    def _next_to(self, moments: Moments) -> list[Moments]:
        others = (m for m in self._near if m is not moments)
        return [m for m in others if distance(moments, m, moments.theta) < _SAME_DERIVATIVE]

    def _explosion(self) -> str | None:
        """Heavy tails, if the last batch is large enough to tell them from a rare configuration."""
        if not self._current or self._current.n < FEWEST_FINAL_SIMULATIONS:
            return None
        return tails.exploding([self._current, *self._next_to(self._current)])

    def _wanted_error(self) -> float:
        """The error of a t-ratio at which the check, with its own noise, usually passes."""
        return min(0.03, 0.115 / math.sqrt(len(self._free)))

    def _moved(self, theta: Floats, step: Floats) -> Floats:
        moved = theta.copy()
        moved[self._free] += step
        return moved

    def _raise_if_diverging(self, moments: Moments) -> None:
        assert self._first is not None
        if problem := self._model.diverging(moments, self._first):
            raise Unsolvable(problem)
        if diagnosis.at_bound(moments):
            if moments.n < 200:
                moments = self._simulate(moments.theta, 200, moments)
            if problem := diagnosis.at_bound(moments):
                raise Unsolvable(problem)

    def _out_of_work(self) -> str:
        assert self._current is not None
        rising = self._model.suspect(self._current)
        stopped = (
            "The search was stopped after many times the work of an ordinary fit; to go on, fit "
            "again from this result."
        )
        return " ".join(filter(None, (rising, self._drift(), stopped)))

    def _drift(self) -> str:
        assert self._current is not None and self._first is not None
        found = diagnosis.not_identified(self._current)
        drift = diagnosis.drifting(self._current, self._first)
        return found or " ".join(filter(None, (drift, self._explosion())))


def meets_criteria(t_ratios: Floats, ratio: float) -> bool:
    return bool(np.abs(t_ratios).max(initial=0.0) < LARGEST_T_RATIO and ratio < LARGEST_RATIO)
