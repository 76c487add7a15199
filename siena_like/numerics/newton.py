"""Newton's method for a concave log-likelihood, which notices if there is no maximum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from siena_like.numerics import Floats

Expansion = tuple[float, Floats, Floats]  # value, gradient and Hessian

_LONGEST_STEP = 5.0  # of a coefficient times its scale
_FLAT = 1e-6  # a gain in log-likelihood too small to matter


@dataclass(frozen=True)
class Optimum:
    """Where a search ended. `runaway` is the direction in which the likelihood rises for ever."""

    coefficients: Floats
    loglik: float
    information: Floats
    converged: bool
    runaway: Floats | None = None


def maximise(
    expand: Callable[[Floats], Expansion],
    start: Floats,
    scales: Floats,
    ridge: float = 0.0,
    tolerance: float = 1e-8,
    patience: int = 100,
) -> Optimum:
    """Newton's method with step halving, until a step times `scales` is under `tolerance`.

    Under separation the steps stay long while their gains vanish, and so name the terms at fault.
    `patience` bounds the steps, and the halvings of each.
    """
    penalty = ridge * scales**2
    at, flat_steps, step = start, 0, np.zeros(len(start))
    value, gradient, hessian = expand(at)
    for _ in range(patience):
        slope = gradient - penalty * at
        step = _solve(np.diag(penalty) - hessian, slope, scales)
        length, gain = np.abs(step * scales).max(initial=0.0), float(slope @ step) / 2
        if length < tolerance or (gain < 1e-14 and length < 1e-3):
            return Optimum(at + step, value + gain, -hessian, True)
        flat_steps = flat_steps + 1 if gain < _FLAT and length > 1e-3 else 0
        if flat_steps == 3:
            return Optimum(at, value, -hessian, False, step)
        floor = value - penalty @ at**2 / 2 - 1e-12 * abs(value)
        for halvings in range(2 * patience // 5):
            trial = at + step * min(1.0, _LONGEST_STEP / length) / 2**halvings
            expansion = expand(trial)
            if expansion[0] - penalty @ trial**2 / 2 >= floor:
                at, (value, gradient, hessian) = trial, expansion
                break
        else:
            break
    # Steps of the longest length never end only if the coefficients have run away.
    ran_away = np.abs(at * scales).max(initial=0.0) > 100
    return Optimum(at, value, -hessian, False, step if ran_away else None)


def _solve(information: Floats, slope: Floats, scales: Floats) -> Floats:
    """The Newton step. A trace of a ridge keeps it finite where the likelihood is flat."""
    diagonal = np.diag(information) + 1e-30 * scales**2
    norms = np.sqrt(diagonal)
    scaled = information / np.outer(norms, norms)
    np.fill_diagonal(scaled, 1 + 1e-14)
    return np.linalg.solve(scaled, slope / norms) / norms


def invert(information: Floats) -> Floats:
    """Where the likelihood is flat, the variance is huge but finite."""
    scale = np.maximum(np.diag(information), 1e-100) ** -0.5
    sizes, axes = np.linalg.eigh(information * np.outer(scale, scale))
    axes = axes * scale[:, None]
    return axes / np.maximum(np.abs(sizes), 1e-14) @ axes.T
