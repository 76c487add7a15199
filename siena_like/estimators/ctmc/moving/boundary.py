"""Solves the moment equations where some rates may be zero, which no log rate can reach."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.ctmc.moving.model import TransitionModel, Vanishing
from siena_like.estimators.ctmc.moving.process import MovingProcess
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.moments.solver import LARGEST_RATIO, Solution, Solver
from siena_like.numerics import Floats

Mask = NDArray[np.bool_]
# The solver needs a rate of exactly 0: the score of a tiny one has a mean that no sample shows.
_LOG_OF_ZERO = -1e4
_SHOWN_DROP = 30.0  # from the start value, for the log of a rate of 0 as it is reported
_LEAST_SHORTFALL = 0.25  # in a statistic, to which a change that needs the rate adds about 1


def solve_with_zeros(
    new_solver: Callable[[NDArray[np.int64]], Solver],
    model: TransitionModel,
    process: MovingProcess,
    candidates: list[Floats],
    zero: Mask,
) -> tuple[Solution, Mask]:
    """The solution, and the parameters that have no estimate because rates are held at zero.

    A rate that is about to vanish joins those in `zero`. It is set free again, for good, if the
    data show more of its changes than the solution without it can make.
    """
    zero, spent, first = zero.copy(), 0, candidates[0]
    while True:
        held = process.without_events(zero) & ~process.fixed
        free = np.flatnonzero(~held & ~process.fixed)
        solver = new_solver(free)
        try:
            solution = solver.solve([np.where(zero, _LOG_OF_ZERO, own) for own in candidates])
        except Vanishing as found:
            zero[found.positions], candidates = True, [found.theta, *candidates[1:]]
            continue
        finally:
            spent += solver.n_simulations
        needed = _needed(solution, model, zero)
        if not needed.any():
            theta = np.where(zero, first - _SHOWN_DROP, solution.theta)
            return replace(solution, theta=theta, n_simulations=spent), held
        model.may_vanish &= ~needed
        zero &= ~needed
        candidates = [first if solution.problem else np.where(held, first, solution.theta)]


def _needed(solution: Solution, model: TransitionModel, zero: Mask) -> Mask:
    """The rates in `zero` whose simulated statistics fall short of the observed ones."""
    if solution.moments is None or not zero.any():
        return np.zeros_like(zero)
    own = Moments(model, np.flatnonzero(zero), solution.theta, solution.moments.batch)
    needed = zero.copy()
    needed[zero] = (own.t_ratios < -LARGEST_RATIO) & (own.deviation < -_LEAST_SHORTFALL)
    return needed
