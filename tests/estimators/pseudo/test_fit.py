"""method="pseudo" as a user meets it."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import siena_like as sl
from siena_like.errors import EstimationError, ModelError
from siena_like.estimators.pseudo.fit import starting_values
from siena_like.simulation.actors.process import Process

FORMULA = "friendship ~ recip + transTrip + sameX(gender)"
BASIC = {"density": -2.0, "recip": 2.0, "sameX(sex)": 0.6}


@pytest.fixture(scope="module")
def classroom():
    return sl.datasets.load("classroom")


@pytest.fixture(scope="module")
def waves(classroom):
    return classroom.networks["friendship"].to_numpy().astype(float)


def pseudo(formula, data, **options):
    return sl.fit(formula, data, "pseudo", **options)


@pytest.mark.parametrize(
    ("kind", "truth", "rate"),
    [
        ("directed", BASIC | {"nbrDist2": -0.5}, 6),
        ("directed", BASIC | {"gwespFF": 0.8, "outAct": -0.08}, 10),
        ("directed", BASIC | {"recip": 1.5, "endow(recip)": 1.0}, 2),
        ("undirected", {"density": -1.6, "gwesp": 0.6, "inPop": -0.08, "altX(score)": 0.3}, 3),
        ("two-mode", {"density": -1.2, "cycle4": 0.05, "outAct": -0.06, "egoX(score)": 0.3}, 4),
    ],
)
def test_it_recovers_the_truth_with_honest_errors(kind, truth, rate, simulated_panel):
    fits = [pseudo(*simulated_panel(truth, 60, rate, kind, seed)) for seed in range(16)]
    assert all(fit.converged for fit in fits)
    true = np.array([*truth.values(), rate, rate])
    values, errors = (np.array([getattr(f, name) for f in fits]) for name in ("params", "bse"))
    noise = 2.5 * values.std(axis=0) / np.sqrt(len(fits))
    assert (abs(values.mean(axis=0) - true) < 0.1 * abs(true) + noise).all()
    assert 0.7 < np.sqrt((((values - true) / errors) ** 2).mean()) < 1.3


def test_it_is_near_rsiena_on_the_reference_cases(shared):
    study = runpy.run_path(str(Path(__file__).parents[3] / "validation/studies/distance.py"))
    table = study["distances"](shared / "reference")
    assert len(table) >= 9 and table.converged.all()
    assert np.exp(np.log(table.pseudo).mean()) <= 1.3


def test_it_has_the_terms_and_nearly_the_numbers_of_saom(classroom):
    formula = FORMULA + " + recip:period(2) + fix(cycle3, 0.1)"
    quick, full = pseudo(formula, classroom), sl.fit(formula, classroom, "saom", seed=1)
    assert list(quick.params.index) == list(full.params.index)
    assert quick.params["fix(cycle3, 0.1)"] == 0.1 and np.isnan(quick.bse["fix(cycle3, 0.1)"])
    assert (abs(quick.params - full.params) / full.bse).max() < 1


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_the_order_of_actors_and_groups_changes_nothing(kind, simulated_panel):
    truth = {"density": -1.6, "inPop": -0.05, "nbrDist2": -0.1, "altX(score)": 0.3}
    (formula, one), (_, two) = (simulated_panel(truth, 30, 3, kind, seed) for seed in (1, 2))
    order = np.random.default_rng(0).permutation(30)
    ties = one.networks["net"].to_numpy()[:, order][:, :, order]
    attributes = {name: own.values[order] for name, own in one.attributes.items()}
    first = pseudo(formula, [one, two])
    second = pseudo(formula, [two, sl.Panel({"net": sl.Network(ties, kind)}, attributes)])
    swapped = [0, 1, 2, 3, 6, 7, 4, 5]
    assert_allclose(second.params.iloc[swapped], first.params, rtol=1e-7)
    assert_allclose(second.bse.iloc[swapped], first.bse, rtol=1e-7)


def test_actors_behind_structural_zeros_change_nothing(waves):
    padded = np.pad(waves, ((0, 0), (0, 4), (0, 4)), constant_values=10)
    plain, wider = (pseudo("y ~ recip + gwespFF", sl.Panel({"y": w})) for w in (waves, padded))
    assert_allclose(wider.params, plain.params, rtol=1e-3)


def test_non_response_does_not_look_like_change(simulated_panel):
    formula, panel = simulated_panel(BASIC, n=150)
    ties = panel.networks["net"].to_numpy().astype(float)
    ties[np.random.default_rng(0).random(ties.shape[:2]) < 0.1] = np.nan
    whole, holed = (
        pseudo(formula, panel),
        pseudo(formula, sl.Panel({"net": ties}, panel.attributes)),
    )
    assert (abs(holed.params - whole.params) < 2 * holed.bse).all()
    assert (holed.bse > whole.bse).mean() > 0.5


def test_a_network_that_only_grows_has_no_intercept(waves):
    panel = sl.Panel({"y": np.maximum.accumulate(waves)})
    quick, full = (
        sl.fit("y ~ recip + transTrip", panel, m, **o)
        for m, o in [("pseudo", {}), ("saom", {"seed": 1})]
    )
    assert "'density' is left out" in quick.summary()
    assert (abs(quick.params - full.params) < full.bse).all()
    assert_allclose(
        pseudo("y ~ 1", panel).params,
        np.diff(panel.networks["y"].to_numpy().sum((1, 2))) / 30,
        rtol=0.06,
    )


def test_an_unchanged_period_has_no_rate(waves):
    plain = pseudo("y ~ recip", sl.Panel({"y": waves[:2]}))
    with pytest.warns(sl.SienaLikeWarning, match="no observed change in period 2"):
        longer = pseudo("y ~ recip", sl.Panel({"y": waves[[0, 1, 1]]}))
    assert_allclose(longer.params, [*plain.params, 0], rtol=1e-3)


@pytest.mark.parametrize(
    ("formula", "error", "message"),
    [
        ("drinking ~ quad", ModelError, "method='pseudo' is for networks"),
        ("friendship ~ outRate", ModelError, "no rate function"),
        ("friendship ~ s(transTrip)", ModelError, "Smooth terms need"),
        ("friendship ~ sameX(gender) + simX(gender)", EstimationError, "are collinear"),
        ("friendship ~ outPop + inAct(p=1) + inAct.c(p=1)", EstimationError, "are collinear"),
    ],
)
def test_what_it_cannot_fit_is_refused(formula, error, message, classroom):
    with pytest.raises(error, match=message):
        pseudo(formula, classroom)


def test_other_undirected_models_are_refused(random_panel):
    with pytest.raises(ModelError, match="only model type 2"):
        pseudo("net ~ 1", random_panel("undirected"), model_type=3)


def test_a_configuration_that_never_occurs_is_named(waves):
    with pytest.raises(EstimationError, match="Separation: 'recip'"):
        pseudo("y ~ recip + outAct", sl.Panel({"y": waves * (1 - waves.transpose(0, 2, 1))}))


def test_waves_with_nothing_in_common_are_not_passed_as_sound(waves):
    other = np.roll(waves[1], 7, axis=(0, 1)) * (1 - waves[0])
    with pytest.warns(sl.SienaLikeWarning, match=r"rate\[1\]|Very few ties are kept"):
        pseudo("y ~ recip", sl.Panel({"y": [waves[0], other]}))


def test_tests_simulations_and_files(classroom, tmp_path):
    pseudo(FORMULA, classroom).save(tmp_path / "a.fit")
    fit = sl.load(tmp_path / "a.fit")
    larger = pseudo(FORMULA + " + altX(age)", classroom).tidy().set_index("term").loc["altX(age)"]
    step = fit.score_test("altX(age)").one_step.set_index("term").loc["altX(age)"]
    assert step.one_step == pytest.approx(larger.estimate, abs=0.2 * larger.std_error)
    assert pseudo("friendship ~ transTrip", classroom).score_test("recip").p_value < 1e-4
    assert fit.time_test().p_value > 0.01  # the classroom was simulated with constant effects
    ties = np.mean([np.sum(ends["friendship"]) for ends in fit.simulate(100, seed=1)])
    assert ties == pytest.approx(classroom.networks["friendship"].to_numpy()[1:].sum(), rel=0.1)
    assert fit.gof("indegree", n=100, seed=1).p_value > 0.01


def test_saom_starts_from_it_where_it_can(classroom):
    process = Process([FORMULA + " + outRate", "drinking ~ quad"], [classroom], {})
    start = dict(zip(process.names, starting_values(process), strict=True))
    alone = pseudo(FORMULA, classroom)
    for term in alone.params.index:
        assert abs(start.pop(f"friendship: {term}") - alone.params[term]) < 0.5 * alone.bse[term]
    assert np.isnan(list(start.values())).all()
