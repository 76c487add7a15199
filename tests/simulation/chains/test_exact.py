"""The sampler of ministeps against exact conditional probabilities, on three or four actors."""

import dataclasses
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import siena_like as sl
from siena_like.simulation.chains.chain import Chain, likelihood_process

Exact = runpy.run_path(str(Path(__file__).with_name("exact_model.py")))["Exact"]

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")
# About 600 comparisons are made in this file; each fails by chance once in 150,000.
LARGEST_Z = 4.5
_ = np.nan

X = [[[0, 1, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 0], [0, 0, 0], [1, 0, 0]]]
GAPS = [[[0, 1, _], [_, 0, 1], [0, 0, 0]], [[0, _, 1], [_, 0, 0], [1, 0, 0]]]
FIXED = [[[0, 11, 0], [10, 0, 1], [0, 0, 0]], [[0, 11, 0], [10, 0, 0], [1, 0, 0]]]
GROWING = [X[0], [[0, 1, 1], [0, 0, 1], [1, 0, 0]]]
SWAPPED = [X[0], [[0, 0, 1], [1, 0, 0], [1, 0, 0]]]
SQUARE = [
    [[0, 1, 0, _], [1, 0, 1, 0], [0, 1, 0, 0], [_, 0, 0, 0]],
    [[0, 1, 1, 0], [1, 0, 0, _], [1, 0, 0, 1], [0, _, 1, 0]],
]
PATH = [[[0, 1, 0], [1, 0, 1], [0, 1, 0]], [[0, 1, 1], [1, 0, 0], [1, 0, 0]]]
OTHER = [[[0, 1, 1], [1, 0, 0], [1, 0, 0]], [[0, 0, 1], [0, 0, 1], [1, 1, 0]]]
CLUBS = [[[1, 0], [_, 1], [0, 0]], [[0, 1], [1, 1], [_, 0]]]
Z, Z_GAPS = [[0, 1, 2], [2, 1, 1]], [[0, _, 2], [1, 1, _]]

STRUCTURE = {"density": -0.6, "recip": 1.1, "transTrip": 0.5}
SHAPE = {"linear": 0.3, "quad": -0.4, "avAlt(x)": 1.2}
UNDIRECTED = {"kind": "undirected"}
CASES = {
    "structure": ({"x": STRUCTURE | {"nbrDist2": -0.7, "inPop": 0.3}}, {"x": X}, {}),
    "attributes": ({"x": {"density": -0.3, "sameX(v)": 0.9, "egoX(v):recip": 1.2}}, {"x": X}, {}),
    "roles": ({"x": STRUCTURE | {"endow(recip)": 1, "creation(altX(v))": -1.3}}, {"x": X}, {}),
    "rates": ({"x": STRUCTURE | {"outRate": 0.4, "inRate": -0.5, "RateX(v)": 0.8}}, {"x": X}, {}),
    "constant rates": ({"x": STRUCTURE | {"RateX(v)": 0.8}}, {"x": X}, {}),
    "missing": ({"x": STRUCTURE}, {"x": GAPS}, {}),
    "missing, rates": ({"x": STRUCTURE | {"outRate": 0.6}}, {"x": GAPS}, {}),
    "structural": ({"x": STRUCTURE}, {"x": FIXED}, {}),
    "max_degree": ({"x": STRUCTURE}, {"x": SWAPPED}, {"max_degree": 1}),
    "up only": ({"x": {"recip": 1.1, "inPop": -0.4}}, {"x": GROWING}, {"up_only": True}),
    "undirected": (
        {"x": {"density": -0.5, "transTriads": 0.8, "altX(v)": 0.9, "outRate": 0.2}},
        {"x": SQUARE},
        UNDIRECTED,
    ),
    "two-mode": (
        {"x": {"density": -0.8, "inPop": 0.6, "outAct": -0.2, "egoX(v)": 0.7}},
        {"x": CLUBS},
        {"kind": "two-mode"},
    ),
    "two networks": (
        {"x": {"density": -0.7, "crprod(w)": 1.2}, "w": {"density": 0.2, "crprod(x)": -0.9}},
        {"x": PATH, "w": OTHER},
        UNDIRECTED,
    ),
    "behaviour": (
        {"x": {"density": -0.6, "recip": 1.0, "altX(z)": 0.8}, "z": SHAPE | {"indeg(x)": 0.4}},
        {"x": FIXED, "z": Z},
        {},
    ),
    "behaviour, missing, rates": (
        {
            "x": {"density": -0.4, "egoX(z)": 0.8, "RateX(z)": 0.5},
            "z": SHAPE | {"endow(linear)": 0.7, "outRate(x)": 0.4},
        },
        {"x": PATH, "z": Z_GAPS},
        UNDIRECTED,
    ),
}


def exact_chain(case, rate=2.0):
    model, waves, settings = CASES[case]
    exact = Exact({y: terms | {"rate": rate} for y, terms in model.items()}, waves, **settings)
    options = {"max_degree": exact.max_degree}
    process = likelihood_process(exact.formulas(), [exact.panel()], options)
    assert [(p.variable, p.label.removesuffix("[1]")) for p in process.parameters] == exact.labels
    return exact, Chain(process, 0, seed=1)


@pytest.mark.parametrize("case", CASES)
def test_mean_scores_and_information_are_the_derivatives_of_the_exact_likelihood(case):
    exact, chain = exact_chain(case)
    scores, informations = chain.sample(exact.theta, 40_000, 1, warming=50)
    directions = np.r_[np.eye(len(exact.theta)), [np.cos(np.arange(len(exact.theta)))]]
    here = exact.loglik(exact.theta)
    for d in directions:
        up, down = (exact.loglik(exact.theta + h * d) for h in (1e-3, -1e-3))
        slope, curvature = (up - down) / 2e-3, (up + down - 2 * here) / 1e-6
        own = scores[:, 0] @ d
        for draws, truth in (own, slope), ((own - slope) ** 2 - informations @ d @ d, curvature):
            means = draws.reshape(200, -1).mean(axis=1)
            assert abs(means.mean() - truth) <= LARGEST_Z * stats.sem(means) + 1e-5


@pytest.mark.parametrize("case", CASES)
def test_states_at_the_start_half_way_and_at_the_end_have_the_exact_probabilities(case):
    exact, chain = exact_chain(case)
    n, names, counts = 1000, list(exact.model), np.zeros((3, len(exact.states)))
    for _ in range(n):
        chain.advance(exact.theta, 25)
        state, steps = chain.state(end=False), chain.ministeps()
        state = {y: value if y == "z" else value.toarray() for y, value in state.items()}
        numbers = [exact.number(state)] * 3
        for time, k, i, j, change in zip(*steps.values(), strict=True):
            at = (i,) if j < 0 else (i, j)
            state[names[k]][tuple(sorted(at)) if exact.kind == "undirected" else at] += change
            numbers[1 + (time > 0.5) :] = [exact.number(state)] * (2 - (time > 0.5))
        counts[range(3), numbers] += 1
    for time, found in zip((0, 0.5, 1), counts, strict=True):
        expected = n * exact.conditional(time)
        assert found[expected < 1e-9].sum() == 0
        common = expected > 5
        chi_square = ((found - expected)[common] ** 2 / expected[common]).sum()
        assert stats.chi2.sf(chi_square, common.sum()) > 1e-5


def test_the_number_of_changes_among_eight_actors_without_effects():
    """Each dyad's changes are then Poisson, given whether their number is odd."""
    n, rate = 8, 3.0
    random = np.random.default_rng(2)
    first, odd = (random.random((2, n, n)) < [[[0.3]], [[0.2]]]) & ~np.eye(n, dtype=bool)
    fit = sl.fit("y ~ recip", sl.Panel([first * 1, (first ^ odd) * 1]), "pseudo")
    estimate = dataclasses.replace(fit.estimate, values=np.array([0, 0, rate]), arrays={})
    steps = dataclasses.replace(fit, estimate=estimate).chains(2000, seed=1)
    changes, each = steps["change"].abs().groupby(steps["chain"]).sum(), rate / n
    exact = odd.sum() * each / np.tanh(each) + (n * (n - 1) - odd.sum()) * each * np.tanh(each)
    assert abs(changes.mean() - exact) < 3.5 * changes.sem() < 0.3
