"""One Markov chain over the ministeps, the groups' effects and their population.

Drawing the population given the effects is slow when groups differ little, and moving it with the
effects attached is slow when they differ much. So every iteration does both.
"""

from dataclasses import dataclass

import numpy as np

from siena_like.estimators.bayes.paths import Expansion, Paths, Whole
from siena_like.estimators.bayes.priors import T_DF, Prior
from siena_like.estimators.bayes.proposals import Manner, newton_step
from siena_like.numerics import Floats

CLIMBING, ADAPTING = 30, 100  # the iterations at which these phases end
_LOOSELY_PINNED, _MOST_TURNS = 3.0, 16
_USUALLY_ACCEPTED, _SHORT_STEPS = 0.7, 10


@dataclass
class State:
    """Everything but the paths and the random numbers.

    effects: groups x columns. A column that does not vary repeats its `mean`
    factors: the squares of D, as `Prior` names it
    usual: each group's information, averaged while adapting
    turns: how often in an iteration each group's own paths and effects are moved
    accepted: the share of bold steps of the means that were taken, as an array of one
    """

    effects: Floats
    mean: Floats
    covariance: Floats
    factors: Floats
    usual: Floats
    turns: Whole
    accepted: Floats

    def flat(self) -> Floats:
        k = len(self.covariance)
        return np.concatenate([self.mean, self.covariance.ravel(), self.effects[:, :k].ravel()])


def unflatten(draws: Floats, size: int, k: int, groups: int) -> tuple[Floats, Floats, Floats]:
    """Means, covariances and the varying effects, from results of `State.flat` on the last axis."""
    mean, covariance, effects = np.split(draws, [size, size + k * k], axis=-1)
    lead = draws.shape[:-1]
    return mean, covariance.reshape(*lead, k, k), effects.reshape(*lead, groups, k)


def turns_needed(effects: Floats, usual: Floats) -> Whole:
    """More turns for the groups whose paths pin their effects down far more than the data do.

    Those drift slowly, and all others would wait for them. `effects` is draws x groups x varying.
    """
    k = effects.shape[-1]
    pinned = (effects.var(axis=0) * usual[:, range(k), range(k)]).max(axis=1, initial=0.0)
    relative = pinned / max(np.median(pinned), _LOOSELY_PINNED)
    return np.asarray(np.clip(relative**1.5, 1, _MOST_TURNS).round(), np.int64)


class Sampler:
    """Changes `state` and `paths` in place."""

    def __init__(
        self, state: State, prior: Prior, paths: Paths, generator: np.random.Generator
    ) -> None:
        self.state, self._prior, self._paths, self._generator = state, prior, paths, generator
        self._k, self._all = len(state.covariance), np.arange(len(state.effects))

    def iterate(self, number: int) -> None:
        state, climbing = self.state, number < CLIMBING
        self._manner: Manner = "climbing" if climbing else "bold"
        self._precision = np.linalg.inv(state.covariance)
        for turn in range(state.turns.max() - 1, -1, -1):
            groups = np.flatnonzero(state.turns > turn)
            self._paths.sweep(state.effects, groups)
            self._here = self._paths.expand(state.effects, groups)
            if turn:
                self._move_groups(groups)
        if number < ADAPTING:
            state.usual += max(0.1, 1 / (number + 1)) * (self._here.information - state.usual)
        moved = self._shift(self._manner)
        state.accepted += (moved - state.accepted) / (number + 1)
        # Bold steps fail where the posterior is far from normal. Short ones make up for them.
        for _ in range(round(_SHORT_STEPS * (_USUALLY_ACCEPTED - state.accepted[0]))):
            self._shift("climbing" if climbing else "short")
        if not self._k:
            return
        self._move_groups(self._all)
        if climbing:
            return
        self._draw_covariance()
        self._shear()
        if not self._prior.conjugate:
            self._stretch()

    @property
    def _deviations(self) -> Floats:
        return self.state.effects[:, : self._k] - self.state.mean[: self._k]

    def _move_groups(self, groups: Whole) -> None:
        """Each group's own effects, given the population."""
        state, k, precision = self.state, self._k, self._precision
        trial, found, deviations = state.effects.copy(), [self._here], self._deviations[groups]

        def with_prior(steps: Floats) -> Expansion:
            value, score, information = (part[groups] for part in found[-1])
            pull = (deviations + steps) @ precision
            value = value - (pull * (deviations + steps)).sum(axis=1) / 2
            return Expansion(value, score[:, :k] - pull, information[:, :k, :k] + precision)

        def at(steps: Floats) -> Expansion:
            trial[groups, :k] += steps
            found.append(self._paths.expand(trial, groups))
            return with_prior(steps)

        here = with_prior(np.zeros_like(deviations))
        moved = groups[newton_step(here, at, self._generator, self._manner)[1]]
        for own, new in zip((state.effects, *self._here), (trial, *found[-1]), strict=True):
            own[moved] = new[moved]

    def _shift(self, manner: Manner) -> bool:
        """All means at once. A group's effects follow as far as its data let them.

        So a covariate of groups can trade places with their own intercepts.
        """
        state, prior, k, precision = self.state, self._prior, self._k, self._precision
        groups, size = state.effects.shape
        curvature, directions = np.diag(prior.precision), np.tile(np.eye(size), (groups, 1, 1))
        if prior.conjugate:
            curvature[:k, :k] += prior.conjugate.kappa * precision
        slope = curvature @ (prior.centre - state.mean)
        if k:
            resisted = np.linalg.solve(state.usual[:, :k, :k] + precision, state.usual[:, :k])
            directions[:, :k] -= resisted
            pulls = (precision @ resisted).reshape(-1, size)
            curvature += resisted.reshape(-1, size).T @ pulls
            slope += self._deviations.ravel() @ pulls
        step = self._move_along(directions, slope, curvature, manner)
        state.mean += step
        state.effects[:, k:] = state.mean[k:]
        return bool(step.any())

    def _wishart(self) -> tuple[float, Floats]:
        """The covariance's inverse Wishart distribution, given all but the groups."""
        own, k = self._prior.conjugate, self._k
        if own is None:
            return T_DF + k - 1, T_DF * np.diag(self.state.factors)
        away = self.state.mean[:k] - self._prior.centre[:k]
        return own.df + 1, own.scatter + own.kappa * np.outer(away, away)

    def _draw_covariance(self) -> None:
        state, generator, k, deviations = self.state, self._generator, self._k, self._deviations
        df, scatter = self._wishart()
        # Bartlett's decomposition. scipy's own takes longer than a small group's ministeps.
        lower = np.tril(generator.standard_normal((k, k)), -1)
        lower.flat[:: k + 1] = np.sqrt(generator.chisquare(df + len(deviations) - np.arange(k)))
        root = np.linalg.solve(lower, np.linalg.cholesky(scatter + deviations.T @ deviations).T)
        state.covariance = root.T @ root
        self._precision = np.linalg.inv(state.covariance)
        if not self._prior.conjugate:
            rates = (T_DF * self._precision.diagonal() + self._prior.scales**-2.0) / 2
            state.factors = generator.standard_gamma((T_DF + k) / 2, k) / rates

    def _shear(self) -> None:
        """Add multiples of some columns' deviations to the others', which turns the covariance."""
        k, scatter, precision = self._k, self._wishart()[1], self._precision
        if k < 2:
            return
        order = self._generator.permutation(k)
        to, of = (own.ravel() for own in np.meshgrid(order[: k // 2], order[k // 2 :]))
        curvature = precision[to[:, None], to] * scatter[of[:, None], of]
        self._transform(to, of, (precision @ scatter)[to, of], curvature)

    def _stretch(self) -> None:
        """Scale each column's deviations, and its factor with them."""
        each, curvature = np.arange(self._k), self.state.factors / self._prior.scales**2
        self.state.factors *= self._transform(each, each, -curvature, np.diag(curvature)) ** 2

    def _transform(
        self, to: np.ndarray, of: np.ndarray, slope: Floats, curvature: Floats
    ) -> Floats:
        """Map the deviations by the identity plus entries at (to, of). Returns the diagonal."""
        state, matrix = self.state, np.eye(self._k)
        directions = np.zeros((*state.effects.shape, len(to)))
        directions[:, to, np.arange(len(to))] = self._deviations[:, of]
        matrix[to, of] += self._move_along(directions, slope, curvature, "bold")
        state.covariance = matrix @ state.covariance @ matrix.T
        return matrix.diagonal()

    def _move_along(
        self, directions: Floats, slope: Floats, curvature: Floats, manner: Manner
    ) -> Floats:
        """Move the effects by `directions` times a step, which is returned, and 0 if rejected.

        The log prior of the step is quadratic, with this slope and curvature.
        """
        state, flat = self.state, directions.reshape(-1, len(slope))
        found = [self._here]

        def with_prior(step: Floats) -> Expansion:
            value, score, information = found[-1]
            pull = curvature @ step
            return Expansion(
                np.array([value.sum() + step @ (slope - pull / 2)]),
                (score.ravel() @ flat + slope - pull)[None],
                (flat.T @ (information @ directions).reshape(flat.shape) + curvature)[None],
            )

        def at(steps: Floats) -> Expansion:
            found.append(self._paths.expand(state.effects + directions @ steps[0], self._all))
            return with_prior(steps[0])

        here = with_prior(np.zeros(len(slope)))
        (step,), (accepted,) = newton_step(here, at, self._generator, manner)
        if not accepted:
            return np.zeros(len(slope))
        state.effects += directions @ step
        self._here = found[-1]
        return np.asarray(step)
