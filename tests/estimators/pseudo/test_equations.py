"""The parts of the estimator, against slow or numerical versions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.estimators.pseudo import table
from siena_like.estimators.pseudo.balance import Choices
from siena_like.estimators.pseudo.network import NetworkModel
from siena_like.estimators.saom.simulate import moments_at
from siena_like.simulation.actors.process import Process

MODELS = {
    "directed": [
        "net ~ recip + endow(recip) + transTrip + crprod(other) + altX(age) + recip:period(2)",
        "other ~ recip",
    ],
    "undirected": ["net ~ transTriads + egoX(age) + creation(egoX(age)) + X(distance)"],
    "two-mode": ["net ~ cycle4 + inPop + egoX(age) + endow(inPop) + X(distance)"],
}


def model_at(formulas, panel, values=None, exact=True, **options):
    model = NetworkModel(Process(formulas, [panel], options), "net", exact)
    at = np.random.default_rng(1).normal(0, 0.1, len(model.positions))
    at[0] = -1.5
    at[model.is_rate] += 1.2
    at = at if values is None else np.array(values, float)
    model.prepare(at)
    return model, at


@pytest.mark.parametrize("kind", MODELS)
def test_the_derivative_is_that_of_the_equations(kind, random_panel):
    model, at = model_at(MODELS[kind], random_panel(kind, gaps=True))
    steps = 1e-6 * np.eye(len(at))
    slopes = [model.equations(at + s).deviation - model.equations(at - s).deviation for s in steps]
    numerical = np.transpose(slopes, (1, 2, 0)) / 2e-6
    assert_allclose(model.equations(at).derivative, numerical, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(
    ("kind", "terms", "options"),
    [
        ("directed", {"recip": 1, "transTrip": 0.2, "nbrDist2": -0.2, "endow(recip)": 1}, {}),
        ("directed", {"recip": 1, "outAct": 0.1}, {"max_degree": {"net": 7}}),
        ("undirected", {"transTriads": 0.3, "altX(score)": 0.5}, {}),
        ("two-mode", {"cycle4": 0.2, "inPop": 0.2}, {}),
    ],
)
def test_the_drift_is_that_of_the_simulated_process(kind, terms, options, random_panel):
    """Over a short period the statistics move by the drift at the start."""
    panel, rate, n = random_panel(kind, n_waves=2, density=0.1), 0.04, 6000
    formulas, values = ["net ~ " + " + ".join(terms)], {"density": -1.0} | terms
    params = {f"net: {term}": value for term, value in (values | {"rate": rate}).items()}
    if "max_degree" in options:  # and a network that holds every tie of the first
        waves = panel.networks["net"].to_numpy()
        waves *= waves.cumsum(axis=2) <= 3
        other = np.maximum(waves, panel.networks["other"].to_numpy())
        panel, options = sl.Panel({"net": waves, "other": other}), {"max_degree": {"net": 3}}
        formulas, params = (
            [*formulas, "other ~ 1"],
            params | {"other: density": 0, "other: rate": 1e-9},
        )
    model, at = model_at(formulas, panel, [*values.values(), np.log(rate)], **options)
    (block,) = model.tables[0].blocks
    start = block.ends[0]
    drift = (block.counted * Choices(block, start, at).rates) @ start.changes
    simulated = moments_at(formulas, [panel], options | {"conditional": False}, params, n, seed=1)
    statistics = simulated.arrays["statistics"][:, 0, model.terms.balanced]
    target = simulated.arrays["targets"][0, model.terms.balanced]
    moved = statistics - (target - model.tables[0].observed_change)
    error = moved.std(axis=0) / np.sqrt(n)
    assert (abs(moved.mean(axis=0) - drift) < 3.5 * error + 0.02 * abs(drift)).all()
    assert (abs(drift) > 7 * error).any()


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("gaps", [False, True])
def test_strata_give_every_egos_exact_choice_set(kind, gaps, random_panel):
    closure = {"directed": "recip + transTrip", "undirected": "transTriads", "two-mode": "cycle4"}
    formula = f"net ~ {closure[kind]} + egoX(age) + X(distance)" + " + sameX(sex)" * (
        kind != "two-mode"
    )
    panel = random_panel(kind, n=60, gaps=gaps, density=0.05)
    (listed, at), (counted, _) = (
        model_at([formula], panel, exact=exact) for exact in (True, False)
    )
    for whole, part in zip(listed.tables, counted.tables, strict=True):
        (whole,), (part,) = whole.blocks, part.blocks
        assert len(part.examples[0]) < len(whole.examples[0])
        for side in (0, 1):
            slow, quick = (Choices(b, b.ends[side], at[:-1]) for b in (whole, part))
            assert_allclose(quick.totals, slow.totals)
            assert_allclose(part.counted @ quick.rates, whole.counted @ slow.rates)


def test_many_categories_are_counted_exactly(random_panel):
    waves = random_panel(n=90, density=0.04).networks["net"].to_numpy()
    panel = sl.Panel({"net": waves}, {"room": np.arange(90) // 2})
    totals = []
    for exact in (True, False):
        model, at = model_at(["net ~ recip + sameX(room)"], panel, [-2, 1, 3, 1, 1], exact)
        (block,) = model.tables[0].blocks
        totals.append(Choices(block, block.ends[0], at[:-1]).totals)
    assert_allclose(*totals)


@pytest.mark.parametrize("empty_dyads", [table._EMPTY_DYADS, 0])
def test_a_sample_of_the_dyads_gives_nearly_the_exact_fit(
    empty_dyads, simulated_panel, monkeypatch
):
    truth = {"density": -2.2, "recip": 2, "gwespFF": 0.8, "nbrDist2": -0.1, "inPop": 0.02}
    truth |= {"outAct": -0.05, "sameX(sex)": 0.5, "simX(score)": 1, "altX(score)": 0.2}
    formula, panel = simulated_panel(truth, n=150, rate=5)
    exact = sl.fit(formula, panel, "pseudo")
    monkeypatch.setattr(table, "EXACT_DYADS", 0)
    monkeypatch.setattr(table, "_EMPTY_DYADS", empty_dyads)
    sampled = sl.fit(formula, panel, "pseudo")
    assert "a fixed sample" in sampled.summary() and "a fixed sample" not in exact.summary()
    assert (abs(sampled.params - exact.params) < 0.5 * exact.bse).all()
    assert_allclose(sampled.bse, exact.bse, rtol=0.15)
    assert_allclose(sl.fit(formula, panel, "pseudo").params, sampled.params, rtol=0, atol=0)
