"""Climbs the likelihood by Newton steps from ever longer runs of the chains.

As for the method of moments, fresh paths at the estimate test convergence and give the standard
errors. That last run grows until the chains have mixed and the standard errors are precise.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.identification import runaways
from siena_like.estimators.ml.sample import FIRST_WARMING, PathModel, Paths, shares_observed
from siena_like.estimators.moments import diagnosis
from siena_like.estimators.moments.model import WIDEST_STEP
from siena_like.estimators.moments.newton import NONLINEARITY
from siena_like.estimators.moments.solver import (
    ERROR_OF_STANDARD_ERRORS,
    FEWEST_FINAL_SIMULATIONS,
    Solution,
    Unsolvable,
    meets_criteria,
)
from siena_like.numerics import Floats
from siena_like.simulation.batches import Runaway
from siena_like.simulation.chains.runner import ChainRunner

FEWEST_INDEPENDENT = 400  # paths that the last run is worth, in its slowest score

_MOST_GROWTH = 20  # of the last run
_MOST_WORK = 60  # times the last run's least size, at the rates that the observed change suggests
_MOST_STEPS = 80
_ERROR_TO_CHECK = 0.06  # of a t-ratio
_FARTHEST = 0.2  # from the maximum, in standard errors
# Runs this near, in standard deviations of the scores, have the same observed information.
_SAME_FOR_ERRORS, _SAME_FOR_STEPS = 0.25, 1.0
_VANISHED = 1e-4  # of the information at the start
_FADED = 0.1  # of the information at the estimate; and a slope, in its units
_HALVINGS = 6


class Search:
    def __init__(
        self,
        model: PathModel,
        runner: ChainRunner,
        free: NDArray[np.int64],
        generator: np.random.Generator,
        n_final: int,
    ) -> None:
        self._model, self._runner, self._free = model, runner, free
        self._generator, self._n_final = generator, n_final
        self._small = max(40, 5 * model.local.shape[1])
        self._most = _MOST_GROWTH * max(n_final, 30 * len(free))
        self._sweeps, self._work = 0, 0.0
        self._runs: list[Paths] = []

    def solve(self, candidates: Iterable[Floats]) -> Solution:
        """Begin at the first of `candidates`, and at the next if that fails soon."""
        problem = None
        for theta in candidates:
            self._runs = []
            try:
                self._climb(theta)
            except Unsolvable as error:
                problem = str(error)
            else:
                problem = None
            if problem is None or self._spent > 0.25:
                break
        last = self._runs[-1] if self._runs else None
        return Solution(last.theta if last else theta, last, problem, self._sweeps, None)

    @property
    def _spent(self) -> float:
        return self._work * _MOST_GROWTH / self._most / _MOST_WORK

    def _run(self, theta: Floats, n: float, warming: int, earlier: Paths | None = None) -> Paths:
        sweeps = self._runner.run(theta, n, warming)
        self._sweeps += len(sweeps.batch)
        # A move weighs a share of the path again, and a sweep has about as many moves as steps.
        length = sweeps.batch.steps.sum(axis=1).mean() / self._model.ordinary_steps
        self._work += len(sweeps.batch) * max(1.0, length / 2) ** 2
        if earlier:
            sweeps = self._runs.pop().sweeps + sweeps
        self._runs.append(Paths(self._model, self._free, theta, sweeps))
        return self._runs[-1]

    def _climb(self, theta: Floats) -> None:
        self._runner.begin(self._generator)
        try:
            paths = self._run(theta, self._small, FIRST_WARMING)
        except Runaway as error:
            message = f"No paths can be drawn at the start values. {error} Check any fixed values."
            raise Unsolvable(message) from error
        if diagnosis.not_identified(paths):  # a short run may miss a rare configuration
            paths = self._run(theta, 4 * self._small, 0, paths)
            if problem := diagnosis.not_identified(paths):
                raise Unsolvable(problem)
        size, variance = max(len(self._free), 1), math.inf  # of a t-ratio at the present parameters
        for _ in range(_MOST_STEPS):
            self._raise_if_diverging(paths)
            if paths.n >= self._n_final:
                paths, passed = self._check(paths)
                if passed:
                    return self._require_fall(paths)
            if self._spent > 1:
                break
            # The step is trusted as far as what it mends exceeds the noise of this run.
            noise = float(paths.times.mean() if len(self._free) else 1.0) / paths.n
            variance = max(variance, paths.ratio**2 / size - noise)
            gain = 1 / (1 + noise / variance)
            paths.pool_information(self._runs, _SAME_FOR_STEPS)
            step = gain * paths.newton_step()
            share = min(1.0, WIDEST_STEP / max(self._model.step_length(step, paths), 1e-12))
            left = max(NONLINEARITY, 1 - share) ** 2 * gain**2 * paths.ratio**2 / size
            variance = gain * noise + left
            wanted = min(_ERROR_TO_CHECK**2, 0.04 / size) * FEWEST_FINAL_SIMULATIONS / self._n_final
            n = noise * paths.n * min(6 / variance, 1.2 * (1 / wanted - 1 / variance))
            n = max(self._small, min(n, self._most)) if variance > wanted else self._n_final
            paths = self._advance(paths, share * step, n)
        raise Unsolvable(self._why_not(paths))

    def _advance(self, paths: Paths, step: Floats, n: float) -> Paths:
        for halvings in range(_HALVINGS):
            theta = paths.theta.copy()
            theta[self._free] += step / 2**halvings
            try:
                return self._run(theta, n, paths.warming)
            except Runaway as error:
                failure = error
        raise Unsolvable(f"{failure} {self._why_not(paths)}")

    def _check(self, paths: Paths) -> tuple[Paths, bool]:
        """Lengthen the run until it shows that it is at the maximum, or that it is not."""
        while True:
            paths.pool_information(self._runs, _SAME_FOR_ERRORS)
            passed = meets_criteria(paths.t_ratios, paths.ratio)
            least = max(FEWEST_INDEPENDENT, 30 * len(self._free)) * paths.slowest
            is_noise = paths.ratio**2 < 1.5 * paths.times[:-1].sum() / paths.n
            if not (passed or (is_noise and paths.n < least)):
                return paths, False
            is_flat = paths.flat_direction() is not None
            error = math.inf if is_flat else paths.error_of_standard_errors.max(initial=0.0)
            shortage = (error / ERROR_OF_STANDARD_ERRORS) ** 2 - 1
            if passed and paths.n >= least and not is_flat:
                variances = np.diagonal(paths.inverse_derivative)
                if (paths.newton_step() ** 2 > _FARTHEST**2 * variances).any():
                    return paths, False
                if shortage <= 0 or paths.n >= self._most or self._spent > 1:
                    return paths, True
            if paths.n >= self._most or self._spent > 1:
                raise Unsolvable(self._why_not(paths))
            extra = max(1.1 * least - paths.n, 1.1 * shortage * paths.n_derivative, paths.n / 5)
            paths = self._run(paths.theta, min(extra, paths.n, self._most - paths.n), 0, paths)

    def _raise_if_diverging(self, paths: Paths) -> None:
        first = self._runs[0]
        if problem := self._model.diverging(paths, first):
            raise Unsolvable(problem)
        shares, axes = shares_observed(paths.information, first.information)
        if len(shares) and shares[0] < _VANISHED:
            raise self._endless(axes[:, 0], first)

    def _require_fall(self, paths: Paths) -> None:
        """On the way to infinity the slope fades into its noise, and looks like a maximum's.

        Further out the information fades too, and only a finite estimate pulls back.
        """
        if (direction := paths.rare_direction()) is None:
            return
        kept = list(self._runs)
        beyond = self._advance(paths, 2 * direction, FEWEST_INDEPENDENT * paths.slowest)
        self._runs = kept
        shares, axes = shares_observed(beyond.information, paths.information)
        outward = axes[:, 0] * np.sign(axes[:, 0] @ paths.information @ direction)
        if shares[0] < _FADED and beyond.deviation @ outward > -_FADED:
            raise self._endless(outward, kept[0])

    def _endless(self, direction: Floats, paths: Paths) -> Unsolvable:
        return Unsolvable(
            f"The likelihood rises for ever in {self._named(direction, paths)}, so there is no "
            "finite estimate. Some configuration never occurs, such as a mutual tie, or a tie "
            "between groups. Remove a term or fix it."
        )

    def _why_not(self, paths: Paths) -> str:
        if FEWEST_INDEPENDENT * paths.slowest > max(paths.n, self._most / 2):
            found = (
                f"The chains do not mix: {paths.n:,} sweeps are worth "
                f"{paths.n / paths.slowest:.0f} independent paths. Raise n_simulations, or use "
                "method='saom'."
            )
        elif (flat := paths.flat_direction()) is not None:
            found = (
                f"The likelihood is flat in {self._named(flat, paths)}: the waves say too little "
                "about it. Leave a term out or fix it; for a rate, check the Jaccard index."
            )
        else:
            found = (
                f"The likelihood still rises in {self._named(paths.newton_step(), paths)} after "
                "many times the work of an ordinary fit; to go on, fit again from this result."
            )
        return " ".join(filter(None, (self._model.suspect(paths), found)))

    def _named(self, direction: Floats, paths: Paths) -> str:
        """The parameters that take a large part in a direction."""
        order = runaways(direction, np.sqrt(np.diagonal(paths.information)), 0.3)
        return diagnosis.names_of(paths, np.isin(np.arange(len(direction)), order))
