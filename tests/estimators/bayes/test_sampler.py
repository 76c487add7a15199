"""The moves of the parameters, with likelihoods whose posteriors are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from siena_like.estimators.bayes.paths import Expansion
from siena_like.estimators.bayes.priors import Conjugate
from siena_like.estimators.bayes.proposals import newton_step
from siena_like.estimators.bayes.sampler import ADAPTING, Sampler, State, turns_needed, unflatten

GROUPS, VARYING, SIZE = 4, 2, 3
CENTRE, DEVIATION = np.array([0.5, -0.5, 0.2]), np.array([0.4, 0.3, 0.3])
SCALES = np.array([0.2, 0.4])
CONJUGATE = Conjugate(np.array([[1.0, 0.5], [0.5, 2.0]]), 9.0, 2.0)


class Counts:
    """In place of paths: Poisson counts, drawn anew at each sweep from the effects themselves.

    A sampler that leaves each posterior unchanged then has the prior as its distribution.
    """

    DESIGN = np.array([[1.0, 0.0, 1.0], [0.0, 1.0, 0.0], [0.5, 0.5, -1.0]])

    def __init__(self, generator):
        self.generator, self.counts = generator, np.zeros((GROUPS, SIZE))

    def sweep(self, effects, groups):
        self.counts[groups] = self.generator.poisson(np.exp(effects[groups] @ self.DESIGN.T))

    def expand(self, effects, groups):
        linear = effects @ self.DESIGN.T
        means = np.exp(linear)
        information = np.einsum("gn,na,nb->gab", means, self.DESIGN, self.DESIGN)
        value = (self.counts * linear - means).sum(axis=1)
        return Expansion(value, (self.counts - means) @ self.DESIGN, information)


def prior_draws(conjugate, n, generator):
    mean = generator.normal(CENTRE, DEVIATION, (n, SIZE))
    if conjugate:
        covariance = stats.invwishart.rvs(conjugate.df, conjugate.scatter, n, generator)
    else:
        factors = generator.normal(0, SCALES, (n, VARYING))
        covariance = stats.invwishart.rvs(5, 4 * np.eye(VARYING), n, generator)
        covariance *= factors[:, None] * factors[..., None]
    noise = np.linalg.cholesky(covariance) @ generator.standard_normal((n, VARYING, GROUPS + 1))
    if conjugate:
        mean[:, :VARYING] = CENTRE[:VARYING] + noise[..., -1] / np.sqrt(conjugate.kappa)
    return mean, covariance, mean[:, None, :VARYING] + noise[..., :-1].swapaxes(1, 2)


def summaries(mean, covariance, effects):
    spread = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    return np.c_[mean, spread, covariance[:, 0, 1] / spread.prod(axis=1), effects[:, 0]]


@pytest.mark.parametrize(
    "conjugate",
    [None, pytest.param(CONJUGATE, marks=pytest.mark.slow)],
    ids=["half-t", "conjugate"],
)
def test_the_moves_keep_the_joint_distribution(conjugate):
    from arviz_stats.base import array_stats

    generator = np.random.default_rng(0)
    precision = DEVIATION**-2 * ([0, 0, 1] if conjugate else 1)
    prior = SimpleNamespace(centre=CENTRE, precision=precision, scales=SCALES, conjugate=conjugate)
    usual, turns = np.tile(np.eye(SIZE), (GROUPS, 1, 1)), np.array([2, 1, 1, 1])
    effects = np.tile(CENTRE, (GROUPS, 1))
    state = State(
        effects, CENTRE.copy(), np.diag(SCALES**2), SCALES**2, usual, turns, np.array([0.6])
    )
    sampler, draws = Sampler(state, prior, Counts(generator), generator), []
    with np.errstate(all="ignore"):
        for number in range(ADAPTING, ADAPTING + 2000):
            sampler.iterate(number)
            draws.append(state.flat())
    ours = summaries(*unflatten(np.array(draws), SIZE, VARYING, GROUPS))
    exact = summaries(*prior_draws(conjugate, 50_000, generator))
    for share in (0.15, 0.5, 0.85):
        below = (ours < np.quantile(exact, share, axis=0)).T[:, None].astype(float)
        errors = array_stats.mcse(below)
        assert (errors < 0.03).all()
        assert (np.abs(below.mean(axis=(1, 2)) - share) < 4 * errors).all()


def test_a_step_keeps_a_skewed_density():
    """The logarithm of a gamma variable, in many independent chains."""
    generator, shape = np.random.default_rng(0), 3.0
    at = np.log(generator.gamma(shape, size=(20_000, 1)))
    first = at.copy()

    def expand(x):
        return Expansion((shape * x - np.exp(x))[:, 0], shape - np.exp(x), np.exp(x)[..., None])

    with np.errstate(all="ignore"):
        for _ in range(15):
            steps, accepted = newton_step(expand(at), lambda step: expand(at + step), generator)
            at[accepted] += steps[accepted]
    assert (at != first).mean() > 0.95
    assert stats.kstest(np.exp(at[:, 0]), stats.gamma(shape).cdf).pvalue > 0.001


def test_a_step_to_where_there_is_no_density_is_rejected():
    here = Expansion(np.zeros(3), np.zeros((3, 1)), np.ones((3, 1, 1)))

    def at(steps):
        value = np.array([np.nan, 0.0, 0.0]) - steps[:, 0] ** 2 / 2
        return Expansion(value, -steps, np.array([1.0, -1.0, 1.0]).reshape(3, 1, 1))

    assert newton_step(here, at, np.random.default_rng(0))[1].tolist() == [False, False, True]


def test_only_groups_that_drift_slowly_get_more_turns():
    effects = np.random.default_rng(0).normal(0, [[0.1], [0.1], [0.4]], (2000, 3, 1))
    turns = turns_needed(effects, np.full((3, 1, 1), 100.0))
    assert turns[0] == turns[1] == 1 < turns[2]
