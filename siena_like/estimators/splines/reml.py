"""Penalised likelihood, with smoothing parameters that maximise Laplace's approximation to REML.

With information H, penalty S and A = H + S at the penalised optimum b, the criterion is

    loglik(b) - b'Sb / 2 + log|S|+ / 2 - log|A| / 2

Evaluating the likelihood is what costs, so each evaluation is made to do the most: the smoothing
parameters are optimised fully on the likelihood's quadratic expansion, which takes only small
matrices. That expansion misses how H moves with b. Near the optimum the missing term is added
to first order (the `drift`), so that the iteration stops at the exact optimum of the criterion.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.splines.bases import Smooth
from siena_like.numerics import Floats

Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]
Curvature = Callable[[Floats, Floats], Floats]

_MAX_ITERATIONS = 100
_NEAR = 0.3  # steps, in standard errors: below this the drift is worth its cost
_DONE = 3e-4
_REACH = 20.0  # how far a log smoothing parameter may go from its start
_STRIDE = 4.0  # and how far on one expansion
_NUDGES = (1e-4, 1e-2, 1e-1)  # for differences, in standard errors
_SINGULAR = 1e-11
_MOST_COEFFICIENTS = 5_000  # the covariance is dense


@dataclass(frozen=True)
class PenalisedFit:
    """`covariance` is the Bayesian one, and `loglik` holds no penalty.

    `too_stiff` marks the smooths for which REML wants less smoothing than can be computed.
    """

    coefficients: Floats
    covariance: Floats
    loglik: float
    reml: float
    smoothing: Floats
    edf: Floats
    total_edf: float
    converged: bool
    n_evaluations: int
    too_stiff: NDArray[np.bool_]


@dataclass(frozen=True)
class _Expansion:
    """The log-likelihood to second order about `at`."""

    at: Floats
    value: float
    gradient: Floats
    information: Floats

    def penalised(self, penalty: Floats) -> float:
        return self.value - float(penalty @ self.at**2) / 2


class _Solution:
    """The optimum of an expansion at given log smoothing parameters, and the criterion there."""

    def __init__(self, point: _Expansion, shapes: Floats, logs: Floats, drift: Floats) -> None:
        self.logs, self.drift = logs, drift
        self.ranks = (shapes > 0).sum(axis=1)
        self.parts = np.exp(logs)[:, None] * shapes
        self.penalty = self.parts.sum(axis=0)
        self.precision = point.information + np.diag(self.penalty)
        self.covariance, log_determinant = _invert(self.precision)
        slope = point.gradient - self.penalty * point.at
        self.step = self.covariance @ slope
        self.distance = float(np.sqrt(abs(slope @ self.step)))
        self.coefficients = point.at + self.step
        # The constant point.value is left out, to keep the digits that the search compares.
        self.criterion = (
            (slope - drift) @ self.step
            - self.penalty @ point.at**2
            + self.ranks @ logs
            - log_determinant
        ) / 2

    def sensitivities(self) -> Floats:
        """The derivatives of the coefficients: a row for each log smoothing parameter."""
        return -(self.parts * self.coefficients) @ self.covariance

    def newton_terms(self) -> tuple[Floats, Floats]:
        """The gradient of the criterion in the log smoothing parameters, and minus its Hessian."""
        moves = self.sensitivities()
        own = self.parts @ (self.coefficients**2 + np.diag(self.covariance)) + moves @ self.drift
        mixed = (self.parts * (self.covariance @ self.drift)) @ moves.T
        shared = 2 * (self.parts * self.coefficients) @ moves.T - mixed - mixed.T
        shared -= self.parts @ self.covariance**2 @ self.parts.T
        return (self.ranks - own) / 2, (np.diag(own) + shared) / 2


class _Singular(Exception):
    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix


def fit_penalised(
    likelihood: Likelihood,
    start: Floats,
    smooths: Sequence[Smooth],
    names: Sequence[str] | None = None,
    *,
    curvature: Curvature | None = None,
) -> PenalisedFit:
    """Maximise a concave log-likelihood less the penalties of `smooths`.

    `likelihood(b)` gives the value, the gradient and the Hessian. `curvature(b, V)` may give the
    gradient in b of trace(V @ -hessian(b)); without it that is found by differences. `names` label
    the coefficients in errors.
    """
    if len(start) > _MOST_COEFFICIENTS:
        raise ModelError(
            f"The model has {len(start):,} coefficients, and the limit is {_MOST_COEFFICIENTS:,}. "
            "A random effect has one for each actor: drop it, or use degree terms."
        )
    search = _Search(likelihood, curvature, smooths, len(start))
    try:
        return search.run(np.array(start, float))
    except _Singular as singular:
        labels = [f"coefficient {i + 1}" for i in range(len(start))]
        labels[: len(names or ())] = names or ()
        for smooth in smooths:
            labels[smooth.columns] = [smooth.label] * smooth.basis.size
        culprits = dict.fromkeys(labels[i] for i in _flat_direction(singular.matrix))
        raise EstimationError(
            f"The data do not determine {', '.join(culprits)}: constant, collinear with each "
            "other, or running off to infinity. A smooth already holds its covariate's linear "
            "effect. Drop a term."
        ) from None


class _Search:
    def __init__(
        self,
        likelihood: Likelihood,
        curvature: Curvature | None,
        smooths: Sequence[Smooth],
        size: int,
    ) -> None:
        self.likelihood, self.curvature, self.smooths = likelihood, curvature, smooths
        self.n_evaluations = 0
        self.shapes = np.zeros((len(smooths), size))
        for shape, smooth in zip(self.shapes, smooths, strict=True):
            shape[smooth.columns] = smooth.basis.penalty

    def expand(self, at: Floats) -> _Expansion:
        self.n_evaluations += 1
        value, gradient, hessian = self.likelihood(at)
        return _Expansion(at, float(value), np.array(gradient, float), -np.asarray(hessian, float))

    def run(self, start: Floats) -> PenalisedFit:
        point = self.expand(start)
        if not np.isfinite(point.value):
            raise EstimationError("The likelihood is not finite at the starting values.")
        # Begin where each penalty weighs as much as the data do.
        weight = (self.shapes > 0) @ np.abs(np.diag(point.information))
        origin = np.log(np.maximum(weight, 1e-8) / self.shapes.sum(axis=1))
        logs, last_change = origin, np.zeros(len(origin))
        damping = np.ones(len(origin))
        drift = np.zeros(len(start))
        exact = converged = False
        distance, stalls = np.inf, 0
        for iteration in range(_MAX_ITERATIONS):
            solution = _Solution(point, self.shapes, logs, drift)
            # Far from the optimum the expansion says little about smoothness.
            if self.smooths and (solution.distance < 10 or iteration > 10):
                exact = exact or solution.distance < _NEAR or iteration > 20
                if exact:
                    drift = self.drift(point, solution, _NUDGES[stalls])
                    solution = _Solution(point, self.shapes, logs, drift)
                solution = self.smooth(point, solution, origin)
                change = solution.logs - logs
                swings = (change * last_change < 0) & (np.abs(change) > np.abs(last_change) / 2)
                damping = np.where(swings & (iteration > 8), damping / 2, damping)
                # Short steps that do not shrink follow rounding errors in the drift.
                if exact and distance / 2 < solution.distance < _NEAR and stalls < len(_NUDGES) - 1:
                    stalls, damping = stalls + 1, np.ones(len(origin))
                distance = solution.distance
                if (damping < 1).any():
                    solution = _Solution(point, self.shapes, logs + damping * change, drift)
                logs, last_change = solution.logs, change
            elif not self.smooths:
                exact, distance = True, solution.distance * 100
            advanced = self.advance(point, solution)
            point = advanced or point
            converged = exact and distance < _DONE
            if converged or advanced is None:
                break
        return self.result(point, logs, origin, converged)

    def advance(self, point: _Expansion, solution: _Solution) -> _Expansion | None:
        """Take the Newton step, halved until the penalised likelihood does not fall."""
        floor = point.penalised(solution.penalty) - 1e-11 * (1 + abs(point.value))
        for halvings in range(30):
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                trial = self.expand(point.at + solution.step / 2**halvings)
            finite = np.isfinite(trial.value) and np.isfinite(trial.information).all()
            if finite and trial.penalised(solution.penalty) >= floor:
                return trial
        return None

    def smooth(self, point: _Expansion, solution: _Solution, origin: Floats) -> _Solution:
        """The best smoothing parameters for one expansion, by Newton's method within bounds."""
        low = np.maximum(origin - _REACH, solution.logs - _STRIDE)
        high = origin + _REACH
        for _ in range(50):
            logs = solution.logs
            gradient, curvature = solution.newton_terms()
            free = np.where(gradient > 0, logs < high, logs > low) & (np.abs(gradient) > 1e-7)
            if not free.any():
                break
            sizes, axes = np.linalg.eigh(curvature[np.ix_(free, free)])
            step = np.zeros(len(logs))
            step[free] = axes @ (gradient[free] @ axes / np.maximum(np.abs(sizes), 1e-9))
            step *= min(1.0, 2.0 / np.abs(step).max())
            for halvings in range(8):
                moved = np.clip(logs + step / 2**halvings, low, high)
                trial = _Solution(point, self.shapes, moved, solution.drift)
                if trial.criterion > solution.criterion:
                    break
            else:
                break
            solution = trial
        return solution

    def drift(self, point: _Expansion, solution: _Solution, nudge: float) -> Floats:
        """The gradient of log|A| in the coefficients, along the ways that smoothing moves them."""
        if self.curvature is not None:
            return np.asarray(self.curvature(point.at, solution.covariance), float)
        moves = solution.sensitivities()
        lengths = np.sqrt(np.abs(((moves @ solution.precision) * moves).sum(axis=1)))
        moves = moves[lengths > 1e-9] / lengths[lengths > 1e-9, None]
        changes = (self.expand(point.at + nudge * m).information - point.information for m in moves)
        slopes = np.array([np.vdot(solution.covariance, change) / nudge for change in changes])
        images = solution.precision @ moves.T
        return images @ np.linalg.pinv(moves @ images, rcond=1e-8) @ slopes

    def result(
        self, point: _Expansion, logs: Floats, origin: Floats, converged: bool
    ) -> PenalisedFit:
        final = _Solution(point, self.shapes, logs, np.zeros(len(point.at)))
        edf = 1 - np.diag(final.covariance) * final.penalty
        unpenalised = len(point.at) - final.ranks.sum()
        constant = np.log(self.shapes[self.shapes > 0]).sum() + unpenalised * np.log(2 * np.pi)
        return PenalisedFit(
            coefficients=point.at,
            covariance=final.covariance,
            loglik=point.value,
            reml=float(point.value + final.criterion + constant / 2),
            smoothing=np.exp(logs),
            edf=np.array([edf[smooth.columns].sum() for smooth in self.smooths]),
            total_edf=float(edf.sum()),
            converged=bool(converged),
            n_evaluations=self.n_evaluations,
            too_stiff=logs <= origin - _REACH,
        )


def _invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and log determinant, scaled first because penalties span many magnitudes."""
    from scipy.linalg import lapack

    diagonal = np.diag(matrix)
    if not (diagonal > 0).all():
        raise _Singular(matrix)
    scale = np.outer(diagonal**-0.5, diagonal**-0.5)
    factor, failed = lapack.dpotrf(matrix * scale, lower=True)
    pivots = np.diag(factor) ** 2
    if failed or not pivots.min() > _SINGULAR:
        raise _Singular(matrix)
    inverse = lapack.dpotri(factor, lower=True)[0]
    return (inverse + np.tril(inverse, -1).T) * scale, float(np.log(pivots * diagonal).sum())


def _flat_direction(matrix: Floats) -> list[int]:
    """The coefficients that take part in a singular matrix's flattest direction."""
    diagonal = np.diag(matrix)
    if not (diagonal > 0).all():
        return np.flatnonzero(~(diagonal > 0)).tolist()
    direction = np.abs(np.linalg.eigh(matrix / np.sqrt(np.outer(diagonal, diagonal)))[1][:, 0])
    return np.flatnonzero(direction > 0.02 * direction.max()).tolist()
