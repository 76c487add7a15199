"""The engine against exact transition probabilities, a slow simulator, and its own other path."""

import dataclasses
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, sparse, stats

import siena_like as sl
from siena_like.estimators.saom.starts import given_values, to_theta
from siena_like.model.kernels.binding import Scene, network_rows
from siena_like.model.kernels.rows import fill_table
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Runaway, draw_seeds

plain = runpy.run_path(str(Path(__file__).with_name("plain_model.py")))
PlainModel, all_dyads, STATISTICS = plain["PlainModel"], plain["all_dyads"], plain["STATISTICS"]

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")
# About 300 comparisons are made in this file; each fails by chance once in 150,000.
LARGEST_Z = 4.5


def simulate(formulas, panel, params, n, path, **options):
    process = Process(formulas, [panel], {"conditional": False, **options})
    theta = to_theta(process, np.nan_to_num(given_values(process, params, "params")))
    with Simulator(process, 1, path=path) as simulator:
        return process, simulator.run(theta, draw_seeds(np.random.default_rng(1), n, process))


def formula_of(params):
    return "y ~ " + " + ".join(label for label in params if label != "rate")


STRUCTURE = {"rate": 1.5, "density": -0.6, "recip": 1.1, "transTrip": 0.5, "inPop": 0.3}
UNDIRECTED = {"rate": 0.7, "density": -0.5, "transTriads": 0.8, "sameX(v)": 0.6, "altX(v)": 0.5}
EXACT = {
    "structure": (STRUCTURE | {"nbrDist2": -0.7, "outAct": -0.2}, {}),
    "attributes": ({"rate": 2, "density": -0.3, "sameX(v)": 0.9, "egoX(v):recip": 1.2}, {}),
    "roles": (STRUCTURE | {"endow(recip)": 1.0, "creation(altX(v))": -1.3}, {}),
    "rates": (STRUCTURE | {"outRate": 0.4, "inRate": -0.3, "RateX(v)": 0.8}, {}),
    "structural": (STRUCTURE, {"fixed": {(0, 1), (1, 0)}}),
    "max_degree": (STRUCTURE, {"max_degree": 1}),
    "up only": ({"rate": 1.0, "recip": 1.1, "inPop": -0.4}, {"up_only": True}),
    **{f"type {k}": (UNDIRECTED, {"model_type": k}) for k in (2, 3, 4, 5, 6, "5-manual")},
    "type 3, roles": (UNDIRECTED | {"endow(transTriads)": 0.7}, {"model_type": 3}),
    "type 6, rates": (UNDIRECTED | {"RateX(v)": 0.7, "outRate": 0.2}, {"model_type": 6}),
}


@pytest.mark.parametrize("path", ["wide", "single", "far"])
@pytest.mark.parametrize("case", EXACT)
def test_end_states_and_scores_follow_the_exact_probabilities(case, path):
    params, settings = EXACT[case]
    directed = "model_type" not in settings
    n = 3 if directed else 4
    v = np.array([0.0, 1.0, 1.0, 0.0])[:n]
    model, dyads = PlainModel(params, v - v.mean(), **settings), all_dyads(n, directed)
    empty = np.zeros((n, n), int)
    start = model.toggled(model.toggled(empty, 0, 1), 1, 2)
    end = model.toggled(start, 2, 0)
    end = end if model.up_only else model.toggled(end, 1, 2)
    # The statistic of X(code) is the number of the end state.
    code, structural = np.zeros((n, n)), np.zeros((n, n), int)
    for bit, (i, j) in enumerate(dyads):
        code[i, j] = 2**bit
        structural[i, j] = 10 * ((i, j) in model.fixed)
    code = code if directed else (code + code.T) / 2
    waves = [start + structural, end + structural]
    panel = sl.Panel(
        {"x": sl.Network(waves, kind="directed" if directed else "undirected")},
        {"v": v},
        {"code": sl.Dyadic(code, centered=False)},
    )
    options = {key: settings[key] for key in settings.keys() & {"max_degree", "model_type"}}
    formula = formula_of(params) + " + fix(X(code), 0)" + " - 1" * model.up_only
    process, batch = simulate([formula], panel, params, 40_000, path, **options)
    labels = [label.replace("[1]", "") for label in process.names]
    scale = sl.statistics("x ~ X(code) - 1", panel).iloc[0, 0] / (code * end).sum()
    states = np.rint(batch.statistics[:, 0, labels.index("fix(X(code), 0)")] / scale).astype(int)

    def probabilities(changed):
        generator = dataclasses.replace(model, params=params | changed).generator(dyads, n)
        return linalg.expm(generator)[int((code * start).sum())]

    exact = probabilities({})
    counts, common = np.bincount(states, minlength=64), exact * len(states) > 5
    assert counts[exact < 1e-14].sum() == 0
    chi_square = ((counts - exact * len(states))[common] ** 2 / (exact * len(states))[common]).sum()
    assert stats.chi2.sf(chi_square, common.sum()) > 1e-5
    # The covariance of a function of the end state with a score is the derivative of its mean.
    function = np.random.default_rng(0).normal(size=64) + [bin(s).count("1") for s in range(64)]
    for label, value in params.items():
        moved = value * np.exp(1e-6) if label == "rate" else value + 1e-6
        derivative = (probabilities({label: moved}) - exact) @ function / 1e-6
        products = (function[states] - exact @ function) * batch.scores[:, 0, labels.index(label)]
        error = products.std() / len(states) ** 0.5
        assert abs(products.mean() - derivative) <= LARGEST_Z * error + 1e-6, label


def random_waves(n, degree, seed):
    waves = (np.random.default_rng(seed).random((2, n, n)) < degree / n).astype(float)
    waves[:, np.arange(n), np.arange(n)] = 0
    return waves


def z_scores(a, b):
    error = np.sqrt(a.var(axis=0) / len(a) + b.var(axis=0) / len(b))
    return np.abs(a.mean(axis=0) - b.mean(axis=0)) / (error + 1e-12)


def test_mean_statistics_equal_those_of_the_slow_simulator():
    params = STRUCTURE | {"density": -1.5, "nbrDist2": -0.4, "sameX(v)": 0.7, "outRate": 0.1}
    waves, v = random_waves(8, 2, seed=3), np.arange(8) % 2
    model, random = PlainModel(params, v - v.mean()), np.random.default_rng(2)
    ends = [model.simulate(waves[0].astype(int), random) for _ in range(250)]
    names = [label for label in params if label in STATISTICS]
    slow = [[sum(STATISTICS[k](x, model.v, i) for i in range(8)) for k in names] for x in ends]
    panel = sl.Panel({"x": waves}, {"v": v})
    for path in ("single", "far"):
        _, batch = simulate([formula_of(params)], panel, params, 5000, path)
        assert z_scores(batch.statistics[:, 0, : len(names)], np.array(slow)).max() < LARGEST_Z


def hard_panel(n=40):
    """Blocks, listed structural values, missing ties, a joiner and a leaver."""
    random, waves = np.random.default_rng(5), random_waves(n, 5, seed=4)
    blocks = np.arange(n) < 25
    waves[:, blocks[:, None] != blocks] = 10
    waves[:, 1, 2:5], waves[:, 3, 7], waves[0, 6, :20] = 10, 11, np.nan
    waves[:, np.arange(n), np.arange(n)] = 0
    attributes = {"v": random.integers(3, size=n), "u": random.normal(size=n)}
    attributes["z"] = random.integers(1, 5, size=(n, 2))
    presence = [(1, 2)] * (n - 2) + [(1.4, 2), (1, 1.6)]
    return sl.Panel({"x": waves}, attributes, presence=presence)


FAR_MODELS = {
    "classes": {"sameX(v)": 0.6, "simX(u)": 1, "nbrDist2": -0.3, "inPop": 0.2, "outAct": -0.1},
    "products": {"egoX(u):recip": 0.5, "egoX(u):outAct": 0.05},
    "roles": {"creation(inPop)": 0.2, "endow(sameX(v))": 0.8, "gwespFF": 0.9, "altX(u)": 0.5},
    "hubs": {"inPop": 1.5, "nbrDist2": -6.0},
}


@pytest.mark.parametrize("case", FAR_MODELS)
def test_counting_far_alters_gives_the_distribution_of_visiting_them(case):
    params = {"rate": 3, "density": -2.0, "recip": 1.5} | FAR_MODELS[case]
    runs = [
        simulate([formula_of(params)], hard_panel(), params, 1500, p) for p in ("single", "far")
    ]
    assert runs[1][0].periods[0].once(("layout", "x", (False, False, "far")), None).counts_far
    wide, far = (batch for _, batch in runs)
    assert z_scores(wide.statistics, far.statistics).max() < LARGEST_Z
    assert z_scores(wide.scores**2, far.scores**2).max() < LARGEST_Z
    assert z_scores(far.scores, 0 * far.scores).max() < LARGEST_Z


def test_far_alters_follow_a_behaviour_that_changes():
    formulas = ["x ~ recip + altX(z) + egoX(z)", "z ~ quad + avAlt(x) + outRate(x)"]
    values = [-2, 1.5, 0.6, -0.4, 3, 0.3, -0.2, 0.8, 0.1, 2]
    params = dict(zip(Process(formulas, [hard_panel()], {}).names, values, strict=True))
    wide, far = (simulate(formulas, hard_panel(), params, 1500, p)[1] for p in ("single", "far"))
    assert z_scores(wide.statistics, far.statistics).max() < LARGEST_Z
    assert z_scores(far.scores, 0 * far.scores).max() < LARGEST_Z


SELECTION = {
    "one behaviour": ["x ~ recip + inPop + simX(z) + altX(z) + sameX(v)", "z ~ quad + avAlt(x)"],
    "two": ["x ~ recip + egoX(z):altX(w) + higher(w) + altX(u)", "z ~ avAlt(x)", "w ~ quad"],
    "lone actors": ["x ~ outAct + diffSqX(z) + simX(u) + simX(z):recip", "z ~ quad"],
    "two-mode": ["clubs ~ inPop + egoX(z):altX(fee)", "z ~ quad"],
}


def selection_process(case):
    random, base = np.random.default_rng(8), hard_panel()
    attributes = dict(base.attributes, w=random.choice([-1, 0, 1, np.nan], size=(40, 2)))
    attributes["fee"] = sl.Attribute(random.integers(3, size=15), node_set="clubs")
    clubs = sl.Network(1 * (random.random((2, 40, 15)) < 0.2), kind="two-mode")
    panel = sl.Panel({"x": base.networks["x"], "clubs": clubs}, attributes)
    process = Process(SELECTION[case], [panel], {"conditional": False})
    values = np.where(process.is_rate, 3.0, random.uniform(0.2, 0.5, len(process.names)))
    values[0] = -2.0
    return process, to_theta(process, values)


@pytest.mark.parametrize("case", SELECTION)
def test_levels_of_a_behaviour_as_classes_give_the_distribution_of_visiting_all(case):
    process, theta = selection_process(case)
    random = np.random.default_rng(2)
    wide, far = (
        Simulator(process, 1, path=path).run(theta, draw_seeds(random, 1500, process))
        for path in ("single", "far")
    )
    assert z_scores(wide.statistics, far.statistics).max() < LARGEST_Z
    assert z_scores(wide.scores**2, far.scores**2).max() < LARGEST_Z
    assert z_scores(far.scores, 0 * far.scores).max() < LARGEST_Z


@pytest.mark.parametrize("case", SELECTION)
def test_after_a_run_each_actor_is_in_the_class_of_its_levels(case):
    process, theta = selection_process(case)
    workspace, _ = Simulator(process, 1, path="far")._simulate(theta, 0, np.arange(3))
    name, field = process.equations[0].variable, workspace.period.variables[0].choice.field
    plan = process.periods[0].once(("layout", name, (False, False, "far")), None)
    assert plan.counts_far and plan.classes.levels
    scene = Scene(process.periods[0], name, behaviours=workspace.behaviours)
    expected = np.empty((len(plan.folded), 40, field.m))
    fill_table(network_rows(plan.folded, scene), np.arange(40), np.arange(field.m), expected)
    cells = field.sender_row[:, None] + field.receiver_class
    assert np.array_equal(plan.values.reshape(len(expected), -1)[:, cells], expected)
    weights = np.bincount(field.receiver_class, field.alter_weight, field.n_classes)
    np.testing.assert_allclose(field.class_weight[: field.n_classes], weights)


def test_a_behaviour_follows_its_exact_probabilities():
    levels = np.array([[1, 2], [2, 1], [3, 3]])
    panel = sl.Panel({"x": random_waves(3, 2, seed=1)}, {"z": levels})
    params = {"rate": 2.0, "linear": 0.4, "quad": -0.5, "endow(linear)": 0.7}
    ends = sl.simulate("z ~ quad + endow(linear)", panel, params, 4000, seed=1)
    values = np.array([end["z"] for end in ends]).reshape(4000, 3)
    generator, z = np.zeros((3, 3)), np.arange(3) - 1.0
    for here in range(3):
        options = [there for there in range(3) if abs(there - here) <= 1]
        step = z[options] - z[here]
        weights = np.exp(
            0.4 * step - 0.5 * (z[options] ** 2 - z[here] ** 2) + 0.7 * step.clip(max=0)
        )
        generator[here, options] = 2.0 * weights / weights.sum()
    exact = linalg.expm(generator - np.diag(generator.sum(axis=1)))
    for actor in range(3):
        counts = np.bincount(values[:, actor] - 1, minlength=3)
        assert stats.chisquare(counts, 4000 * exact[actor]).pvalue > 1e-5


def test_lists_that_outgrow_their_room_lose_no_tie():
    n = 300
    waves = [sparse.csr_array(wave) for wave in random_waves(n, 0.3, seed=6)]
    params = {"rate": 150, "density": 6.0}
    _, batch = simulate(["y ~ 1"], sl.Panel({"x": waves}), params, 2, None)
    assert (batch.statistics[:, 0, 0] > 0.99 * batch.steps[:, 0]).all()
    assert (batch.steps > 40_000).all()


@pytest.mark.parametrize("path", ["wide", "single"])
def test_huge_parameters_do_not_overflow(path):
    panel = sl.Panel({"x": random_waves(6, 2, seed=7)})
    _, batch = simulate(["y ~ 1"], panel, {"rate": 40, "density": 2000.0}, 5, path)
    assert (batch.statistics[:, 0, 0] == 30).all()


def test_a_period_that_cannot_end_is_an_error():
    process = Process(
        ["y ~ 1"], [sl.Panel({"x": random_waves(12, 4, seed=8)})], {"conditional": True}
    )
    with Simulator(process, 1) as simulator, pytest.raises(Runaway, match="never reaches"):
        simulator.run(np.array([-60.0, 0.0]), np.ones((3, 1), np.int64))


def test_networks_that_never_overlap_do_not_in_simulations():
    waves = random_waves(10, 3, seed=9)
    panel = sl.Panel({"a": waves, "b": random_waves(10, 4, seed=10) * (1 - waves)})
    params = {"a: density": 0.5, "b: density": 0.5, "a: rate": 8, "b: rate": 8}
    with pytest.warns(sl.SienaLikeWarning, match="no dyad has a tie in both"):
        ends = sl.simulate(["a ~ 1", "b ~ 1"], panel, params, 20, seed=1)
    assert all(np.vdot(end["a"], end["b"]) == 0 < np.sum(end["a"]) for end in ends)
