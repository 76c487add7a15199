"""A Metropolis-Hastings step for densities that are nearly normal. It needs no tuning."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.bayes.paths import Expansion
from siena_like.numerics import Floats

# Ministeps and parameters hold each other in place. Jumping to the far side of the mode, and not
# to an independent draw, about halves the time that they take to drift.
_ACROSS, _SHARE_ACROSS = -0.9, 0.9

Manner = Literal["bold", "short", "climbing"]


def newton_step(
    here: Expansion,
    at: Callable[[Floats], Expansion],
    generator: np.random.Generator,
    manner: Manner = "bold",
) -> tuple[Floats, NDArray[np.bool_]]:
    """For each of several independent problems, a step and whether it is accepted.

    `at(steps)` expands the log densities there. The proposal is an autoregression around the mode
    that Newton's method predicts, so for a normal density it is always accepted. A "short" step
    suits one that is far from normal. "climbing" takes any step that is no worse than chance, which
    finds the mode from afar and samples nothing.
    """
    across = generator.random() < _SHARE_ACROSS and manner == "bold"
    memory = _ACROSS if across else 1 - 0.05 ** generator.random()
    spread, noise = np.sqrt(1 - memory**2), generator.standard_normal(here.score.shape)
    thresholds = -generator.standard_exponential(len(noise))
    root = _root(here.information)
    whitened = (1 - memory) * _solve(root, here.score) + spread * noise
    steps = _solve(root.swapaxes(1, 2), whitened)
    there = at(np.nan_to_num(steps))
    gain, back = there.value - here.value, _root(there.information)
    if manner == "climbing":
        return steps, (gain > -noise.shape[1]) & np.isfinite(_log_size(back) + _log_size(root))
    needed = np.einsum("bij,bi->bj", back, steps) + (1 - memory) * _solve(back, there.score)
    odds = ((noise**2).sum(axis=1) - (needed**2).sum(axis=1) / spread**2) / 2
    return steps, gain + odds + _log_size(back) - _log_size(root) > thresholds


def _root(matrices: Floats) -> Floats:
    """Cholesky factors. One that does not exist is NaN, which rejects the step."""
    try:
        return np.asarray(np.linalg.cholesky(matrices), float)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full_like(matrices, np.nan)
        return np.concatenate([_root(matrix[None]) for matrix in matrices])


def _solve(matrices: Floats, vectors: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], float)
    except np.linalg.LinAlgError:
        return np.full_like(vectors, np.nan)


def _log_size(roots: Floats) -> Floats:
    return np.asarray(np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1))
