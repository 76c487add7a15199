"""Simulated periods of a panel against exact probabilities, and against plain covariates."""

import itertools

import numpy as np
import pytest
from scipy import linalg, sparse, stats

import siena_like as sl
from siena_like.effects import registry
from siena_like.estimators.ctmc.moving.process import MovingProcess, MovingSimulator
from siena_like.simulation.batches import draw_seeds

pytestmark = pytest.mark.filterwarnings("ignore:.*read as structural")


def simulator_of(formula, panel, **options):
    size = len(MovingProcess([formula], [panel], options).parameters)
    return MovingSimulator(MovingProcess([formula], [panel], options, np.zeros(size)), 1)


def test_ends_and_scores_are_those_of_the_markov_chain():
    # Three actors with three states have 729 networks, so the generator can be written down.
    dyads, span = list(itertools.permutations(range(3), 2)), 0.7
    networks = np.array(list(itertools.product(range(3), repeat=6)))

    def chances(theta):
        generator = np.zeros((729, 729))
        for code, (k, (s, r)) in itertools.product(range(729), enumerate(dyads)):
            x, h = dict(zip(dyads, networks[code], strict=True)), 3 - s - r
            for move, (i, j) in enumerate([(0, 1), (1, 0), (1, 2), (2, 1)]):
                if x[s, r] == i:
                    terms = [x[r, s] == i, x[r, s] == j, x[s, h] == x[h, r] == j]
                    rate = np.exp(theta[:3] @ terms + theta[3 + move])
                    generator[code, code + (j - i) * 3 ** (5 - k)] = rate
        generator -= np.diag(generator.sum(axis=1))
        return linalg.expm(span * generator)[[1, 0, 2, 1, 0, 0] @ 3 ** np.arange(5, -1, -1)]

    start = np.array([[0, 1, 0], [2, 0, 1], [0, 0, 0]])
    panel = sl.Panel({"y": sl.Network([start, start.T], states=[0, 1, 2])}, times=[1, 1 + span])
    formula = "y ~ anchor(recip) + pull(recip) + pull(transitive)"
    simulator = simulator_of(formula, panel, transitions="adjacent")
    theta = np.array([-0.6, 0.9, 0.7, -0.3, 0.1, -0.2, 0.2])
    seeds = draw_seeds(np.random.default_rng(1), 8000, simulator.process)
    ends = np.array([run["y"][0].toarray() for run in simulator.ends(theta, seeds)])
    codes = ends[:, ~np.eye(3, dtype=bool)] @ 3 ** np.arange(5, -1, -1)
    counts, expected = np.bincount(codes, minlength=729), len(seeds) * chances(theta)
    rare = expected < 5
    pooled = [np.append(own[~rare], own[rare].sum()) for own in (counts, expected)]
    assert stats.chisquare(*pooled).pvalue > 0.001
    # The covariance of any statistic with the scores is the derivative of its mean.
    with simulator:
        scores = simulator.run(theta, seeds).scores[:, 0]
    statistic, step = (networks == 1).sum(axis=1), np.array([1, -1, 2, 1, -1, 0.5, 1])
    slope = (chances(theta + 1e-4 * step) - chances(theta - 1e-4 * step)) @ statistic / 2e-4
    products = (statistic[codes] - statistic[codes].mean()) * (scores @ step)
    assert abs(products.mean() - slope) < 3.3 * stats.sem(products) < 0.25 * abs(slope)
    assert (np.abs(scores.mean(axis=0)) < 3.5 * stats.sem(scores)).all()


def awkward_panel(kind, n=12):
    """With missing and fixed dyads, an absent actor, and a second network."""
    random = np.random.default_rng(2)
    m = n + 3 if kind == "two-mode" else n
    waves = random.choice(3, (2, 3, n, m), p=[0.7, 0.2, 0.1]).astype(float)
    waves[0, 1, 2, 3], waves[0, :, 4, 5] = np.nan, 10
    if kind != "two-mode":
        waves = np.triu(waves, 1) if kind == "undirected" else waves
        waves = waves + waves.swapaxes(2, 3) if kind == "undirected" else waves
        waves[:, :, np.arange(n), np.arange(n)] = 0
    networks = {
        "y": sl.Network(waves[0], states=[0, 1, 2], kind=kind),
        "w": sl.Network(1 * (waves[1] > 0), kind=kind),
    }
    presence = [(1, 3)] * (n - 2) + [(3, 3), (1, 2)]
    return sl.Panel(networks, {"v": random.normal(size=n)}, presence=presence)


def assert_rates_follow(formula, panel, **options):
    """After many changes, each rate is what the covariates give when they are computed anew."""
    piece = MovingProcess([formula], [panel], options).periods[1][0]
    random = np.random.default_rng(3)
    theta = random.normal(size=len(piece.chain.labels)) * 1e-3
    run = piece.new_run()
    run.set_coefficients(piece.coefficients(theta))
    for _ in range(2):
        assert run.run(random, np.inf, [0]) > 50
    moved = run.net.state.reshape(piece.free.shape)
    if piece.chain.space.kind == "undirected":
        moved = moved + moved.T
    chunks = piece.covariates.chunks(0, 1, sparse.csr_array(moved), panel.present[1])
    values = np.concatenate([block for _, block in chunks])[piece.free]
    log_rates = np.column_stack([values, np.ones(len(values))]) @ (piece.chain.maps()[1] @ theta)
    at_risk = moved[piece.free][:, None] == piece.chain.moves[:, 0]
    leaves = run.process.tree[run.process.leaves :][: moved.size * run.process.most_exits]
    rates = leaves.reshape(*moved.shape, -1)
    assert not rates[~piece.free].any()
    found = rates[piece.free]
    assert np.log(found[found > 0]) == pytest.approx(log_rates[at_risk], abs=1e-11), formula


@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode"])
@pytest.mark.parametrize("n", [12, 70])
def test_every_covariate_of_states_follows_the_changes(kind, n):
    panel = awkward_panel(kind, n)
    for declared in registry.declarations("states"):
        if declared.suits(kind) and not declared.is_clock:
            name = declared.name
            assert_rates_follow(f"y ~ anchor({name}) + pull(log1p({name}):egoX(v))", panel)
            assert_rates_follow(f"y ~ pull({name})", panel, transitions="adjacent")
    assert_rates_follow("y ~ senderDeg:period(2) + every(time) + crprod(w)", panel, constraint=None)


def test_more_slots_than_a_word_has_marks():
    terms = itertools.product(
        ["recip", "transitive", "cyclic", "senderDeg", "sendBalance"], range(3)
    )
    ways = ["pull({}(state={}))", "every(sqrt({}(state={})))", "every(log1p({}(state={})):altX(v))"]
    formula = " + ".join(f"fix({way.format(*term)}, 0)" for term in terms for way in ways)
    assert_rates_follow(f"y ~ {formula}", awkward_panel("directed"))


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("directed", "pull(transTrip) + anchor(inPop) + gwespFF + nbrDist2"),
        ("directed", "pull(outActSqrt) + anchor(inAct)"),
        ("undirected", "pull(transTriads) + degPlus"),
        ("two-mode", "pull(cycle4) + anchor(outAct) + inPop"),
    ],
)
def test_effects_of_the_actor_oriented_model_follow_the_changes(kind, terms):
    assert_rates_follow(f"y ~ {terms}", awkward_panel(kind))
