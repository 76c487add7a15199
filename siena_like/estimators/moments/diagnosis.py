"""Names the parameters that the data do not determine, and the likely cause."""

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.moments.sample import Moments
from siena_like.messages import listed
from siena_like.numerics import Floats

# A statistic that equals the observed value this often, and errs on one side only, is at a bound.
_SHARE_AT_BOUND = 0.8
_COLLINEAR = 1e-9


def names_of(moments: Moments, which: NDArray[np.bool_]) -> str:
    return listed(moments.model.names[k] for k in moments.free[which])


def not_identified(moments: Moments) -> str | None:
    """Terms that have no influence on the process, or only the influence that others have."""
    information = np.diagonal(moments.information)
    idle = information <= 1e-20
    if idle.any():
        return f"{names_of(moments, idle)} is not identified: {moments.model.why_idle}"
    if moments.n <= 2 * moments.model.local.shape[1]:
        return None
    for matrix, varying in ((moments.information, ~idle), (moments.covariance, ~moments.constant)):
        scale = np.sqrt(np.diagonal(matrix))[varying]
        values, vectors = np.linalg.eigh(matrix[np.ix_(varying, varying)] / scale / scale[:, None])
        if len(values) and values[0] < _COLLINEAR:
            involved = np.zeros(len(idle), bool)
            involved[varying] = np.abs(vectors[:, values < _COLLINEAR]).max(axis=1) > 1e-3
            return (
                f"{names_of(moments, involved)} are collinear, so they are not identified. Remove "
                "one, or fix it with fix(term, 0)."
            )
    return None


def at_bound(moments: Moments) -> str | None:
    """Terms whose observed statistic is the least or the greatest that the process gives."""
    deviations = moments.deviations / np.where(moments.constant, 1.0, moments.spread)
    combinations = np.vstack([np.eye(len(moments.free)), *_usually_zero(deviations)])
    signs = np.sign(np.einsum("sk,ck->sc", deviations, combinations).round(7))
    stuck = (signs == 0).mean(axis=0) >= _SHARE_AT_BOUND
    stuck &= (signs.min(axis=0) >= 0) | (signs.max(axis=0) <= 0)
    if not stuck.any():
        return None
    involved = np.abs(combinations[stuck]).max(axis=0) > 1e-4
    verb, subject = ("has", "its observed statistic")
    if involved.sum() > 1:
        verb, subject = "have", "a combination of their observed statistics"
    return (
        f"{names_of(moments, involved)} {verb} no finite estimate: {subject} is "
        "as low, or as high, as it can be. Some configuration never occurs, such as a mutual tie, "
        "or a tie between groups. Remove a term or fix it."
    )


def _usually_zero(deviations: Floats) -> list[Floats]:
    """A combination of the deviations that is zero in most simulations, if there is one."""
    n, size = deviations.shape
    usual = deviations
    for _ in range(4 if n >= 10 * size > 0 else 0):
        values, vectors = np.linalg.eigh(np.einsum("sk,sl->kl", usual, usual) / len(usual))
        if values[0] < _COLLINEAR:
            return [vectors[:, 0]]
        distances = np.einsum("sk,kl->sl", deviations, vectors) ** 2 / values
        usual = deviations[np.argsort(distances.sum(axis=1))[: int(0.6 * n)]]
    return []


def runs_off(moments: Moments, far: NDArray[np.bool_]) -> str | None:
    """The verdict on free parameters that have moved further than any finite estimate lies."""
    if not far.any():
        return None
    return (
        f"The search runs off to infinity in {names_of(moments, far)}. These terms may be nearly "
        "collinear, or the data may say too little about them: leave one out, or fix it."
    )


def drifting(moments: Moments, first: Moments) -> str:
    """The parameter that has moved furthest, and the statistic that is furthest from its target."""
    moved = np.abs(moments.theta - first.theta)[moments.free] * np.sqrt(
        np.diagonal(first.information)
    )
    positions = np.arange(len(moved))
    misfit = np.abs(moments.t_ratios)
    return (
        f"The statistic of {names_of(moments, positions == misfit.argmax())} stays "
        f"{misfit.max():.2f} standard deviations from the observed one, and "
        f"{names_of(moments, positions == moved.argmax())} has moved furthest. The model may be "
        "nearly collinear, or unable to reproduce the data: leave out or fix one of these terms."
    )


def weakly_identified(moments: Moments, error: Floats) -> str | None:
    """Terms whose standard error the simulations could not pin down."""
    weak = ~(error < 0.2)
    if not weak.any():
        return None
    return (
        f"The standard error of {names_of(moments, weak)} is uncertain by more than 20%: the data "
        f"say little about it. {moments.model.if_weak}"
    )
