"""Fixed rates, the absorbing type and a panel's settings work in every method, or are refused.

Their agreement with RSiena is in tests/validation/test_agreement.py.
"""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.errors import DataError, FormulaError, ModelError
from siena_like.validation import Comparison
from siena_like.validation.cases import load_case, recorded_fit

FITS = Path(__file__).parents[2] / "validation" / "recorded" / "fits"
QUICK = {"bayes": {"chains": 2, "max_iterations": 170, "seed": 1}, "pseudo": {}}
pytestmark = pytest.mark.filterwarnings("ignore::siena_like.errors.ConvergenceWarning")


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def case(name):
    return load_case(FITS / f"simulated_{name}.json")


def fitted(formulas, data, method="saom", **options):
    return sl.fit(formulas, data, method, **QUICK.get(method, {"seed": 1}), **options)


def remade(panel, **settings):
    return sl.Panel(panel.networks, panel.attributes, panel.dyadic, panel.presence, **settings)


@pytest.fixture(scope="module")
def small():
    return load_case(FITS.with_name("ml") / "small_waves.json").panels[0]


@pytest.mark.parametrize("method", ["saom", "pseudo", slow("ml"), "bayes"])
def test_a_fixed_rate_is_held_and_moves_the_other_estimates(small, method, tmp_path):
    low, high = (fitted(f"y ~ recip + fix(rate:period(2), {r})", small, method) for r in (1.5, 12))
    assert (low.params["rate[2]"], high.params["rate[2]"]) == pytest.approx((1.5, 12))
    assert np.isnan(low.bse["rate[2]"]) and low.bse["rate[1]"] > 0
    assert abs(low.params["recip"] - high.params["recip"]) > 0.02
    high.save(tmp_path / "fit")
    start = small.networks["friendship"].to_numpy()[1]

    def change(fit, **how):
        return np.mean(
            [(r["friendship"][1] != start).sum() for r in fit.simulate(20, seed=1, **how)]
        )

    assert change(sl.load(tmp_path / "fit")) > 1.5 * change(low)
    assert change(high, params={"rate[2]": 0.01}) < 1
    assert np.isfinite(high.marginal_effects().estimate).all()
    if method != "bayes":
        assert 0 < low.score_test("transTrip", n=200).p_value < 1


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        ("fix(rate, 3)", {"method": "logit"}, "no basic rate to fix"),
        ("fix(rate, 3)", {"method": "ctmc"}, "rate"),
        ("fix(rate, 3)", {"conditional": True}, "cannot be conditional"),
        ("fix(rate, 0)", {}, "must be positive"),
        ("rate", {}, r"write fix\(rate, 5\)"),
        ("fix(rate:recip, 2)", {}, r"write fix\(rate, 5\)"),
        ("fix(rate:period(3), 2)", {}, "from 1 to 2"),
        ("fix(rate, 2) + fix(rate, 3)", {}, "fixed twice"),
    ],
)
def test_a_rate_that_cannot_be_fixed_is_refused(small, terms, options, words):
    with pytest.raises((ModelError, FormulaError), match=words):
        sl.fit(f"y ~ {terms}", small, **{"method": "saom"} | options)


@pytest.mark.parametrize("method", ["pseudo", "ml", "bayes"])
def test_only_moments_fit_a_stationary_model(method):
    own = case("stationary")
    with pytest.raises(ModelError, match="not the stationary model"):
        fitted(own.formulas, own.panels, method)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_the_likelihood_tests_a_fixed_rate(small):
    free = fitted("y ~ recip", small, "ml")
    held = fitted(f"y ~ recip + fix(rate:period(1), {free.params['rate[1]']:.3f})", small, "ml")
    test = held.lr_test(free)
    assert test.df == 1 and test.statistic < 0.3


def test_a_stationary_model_needs_data_that_may_change(small):
    wave = small.networks["friendship"].to_numpy()[0]
    with pytest.raises(ModelError, match="allow_only=False"):
        fitted("y ~ fix(rate, 20)", sl.Panel([wave, wave]))


@pytest.mark.parametrize("name", ["absorbing", "returners", "returners_3", "rivals", "near_rivals"])
def test_without_its_option_a_recorded_case_disagrees(name):
    own = case(name)
    plain = fitted(own.formulas, remade(own.panels[0]))
    targets = sl.statistics(own.formulas, plain.data).sum(axis=1)
    same = np.allclose(targets, [term["target"] for term in own.rsiena["terms"]])
    assert not (same and Comparison({"rsiena": recorded_fit(own), "saom": plain}).agrees)


@pytest.mark.parametrize(("model_type", "chance"), [(None, 1 / 2), ("absorbing", 1 / 3)])
def test_the_chance_to_leave_the_end_of_a_range(model_type, chance):
    """With two levels and no effect that is all a ministep does, so the likelihood is known."""
    start = np.arange(400) % 2
    z = np.c_[start, np.where(np.arange(400) < 100, 1 - start, start)]
    panel = sl.Panel({}, {"z": z, "v": sl.Attribute(np.arange(400) % 3, centered=False)})
    rate = -np.log(1 - 2 * 0.25) / (2 * chance)
    for method in ("saom", "ml", "bayes"):
        fit = fitted("z ~ linear", panel, method, model_type=model_type, conditional=False)
        assert fit.params["rate[1]"] == pytest.approx(rate, rel=0.05), method
    runs = fit.simulate(20, seed=1, params={"linear": 0, "rate": rate})
    assert np.mean([run["z"][0] != start for run in runs]) == pytest.approx(0.25, abs=0.015)
    fit = fitted("z ~ fix(linear, 1)", panel, model_type=model_type)
    stays = 1 / chance - 1
    up, down = np.e / (stays + np.e), 1 / (1 + stays * np.e)
    distance = abs(up - chance) + abs(down - chance)
    table = fit.importance(as_rsiena=False).actors
    assert table["importance"].mean() == pytest.approx(distance)
    fit = fitted("z ~ fix(linear, 0) + fix(effFrom(v), 1)", panel, model_type=model_type)
    found = fit.marginal_effects("effFrom(v)", outcome="up", contrast=(0, 1))
    assert found.estimate.item() == pytest.approx(up - chance)


@pytest.mark.parametrize("value", [3, "2", True])
def test_a_behaviour_has_two_model_types(value):
    with pytest.raises(ModelError, match="is 1, or 2"):
        fitted("drink ~ quad", case("alone").panels, model_type={"drink": value})


def test_a_panel_without_a_network_keeps_its_actors(tmp_path):
    drink = case("alone").panels[0].attributes["drink"].values
    names = [f"pupil {k}" for k in range(len(drink))]
    sex = pd.Series(np.arange(len(drink)) % 2, names)[::-1]
    panel = sl.Panel({}, {"sex": sex, "drink": pd.DataFrame(drink, names)})
    fit = fitted("drink ~ quad + effFrom(sex)", panel)
    fit.save(tmp_path / "fit")
    sl.write_panel(panel, tmp_path)
    for again in (sl.load(tmp_path / "fit").data[0], sl.read_panel(tmp_path)):
        assert list(again.actors) == names and again.n_waves == 3 and not again.networks
        assert again.attributes["sex"].values[:3].tolist() == [0, 1, 0]
    assert "120 actors" in repr(panel) and panel.describe().empty
    assert fit.gof("behaviour", n=50).observed.iloc[-1] > 200
    assert fit.simulate(1, seed=1, output="panel", waves=4)[0].n_waves == 4
    assert not np.isnan(fit.impute(1, seed=1)[0].attributes["drink"].values).any()
    assert len(sl.power(fit, n=2, actors=150, seed=1).tidy())
    for method in ("logit", "pseudo", "ctmc"):
        with pytest.raises(sl.SienaLikeError, match="behaviour|network"):
            sl.fit("drink ~ quad", panel, method)
    with pytest.raises(DataError, match="needs a network"):
        sl.Panel({}, {"sex": sex})


@pytest.mark.parametrize("method", ["saom", slow("ml")])
def test_fractions_are_rounded_with_a_warning(method):
    given = case("alone").panels[0].attributes["drink"].values
    blurred = sl.Panel({}, {"drink": given + 0.25 * (-1) ** np.arange(len(given))[:, None]})
    with pytest.warns(match="has fractions"):
        fit = fitted("drink ~ quad", blurred, method)
    whole = fitted("drink ~ quad", sl.Panel({}, {"drink": given}), method)
    pd.testing.assert_series_equal(fit.params, whole.params)
    assert fit.gof("behaviour", n=3).observed.equals(whole.gof("behaviour", n=3).observed)


@pytest.mark.parametrize("name", ["returners_3", "rivals"])
def test_the_settings_of_a_panel_survive_files_and_changes(name, tmp_path):
    own = case(name)
    (panel,), fit = own.panels, fitted(own.formulas, own.panels, "pseudo")
    fit.save(tmp_path / "fit")
    sl.write_panel(panel, tmp_path)
    changed = fit.simulate(1, seed=1, output="panel", data={"sex": np.arange(panel.n_actors) % 2})
    for again in (sl.load(tmp_path / "fit").data[0], sl.read_panel(tmp_path), *changed):
        assert again.constraints == panel.constraints
        assert again.composition_option == panel.composition_option
    with zipfile.ZipFile(tmp_path / "fit") as archive:  # or an old release would drop them
        assert json.loads(archive.read("fit.json"))["version"] == 2


@pytest.mark.parametrize("method", ["pseudo", slow("ml")])
def test_a_constraint_that_is_switched_off_binds_no_simulation(method):
    own = case("rivals")
    formulas = ["friendship ~ 1", "rivalry ~ 1"]
    for panel, overlaps in (own.panels[0], True), (remade(own.panels[0]), False):
        (run,) = fitted(formulas, panel, method).simulate(1, seed=1, chained=False)
        assert (run["friendship"][0] * run["rivalry"][0]).any() == overlaps


@pytest.mark.parametrize("method", ["pseudo", "ml", "bayes", "logit", "ctmc"])
def test_a_constraint_that_the_data_break_is_for_moments_only(method):
    own = case("near_rivals")
    with pytest.raises(ModelError, match="constraint"):
        sl.fit(own.formulas, own.panels, method)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"composition_option": 4}, "1, 2 or 3"),
        ({"constraints": False}, "a list such as"),
        ({"constraints": [("lower", "friendship", "clubs", True)]}, "one of"),
        ({"constraints": [("higher", "friendship", "club", False)]}, "two of the networks"),
        ({"constraints": [("higher", "friendship", "clubs", True)]}, "differ in kind"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(DataError, match=words):
        remade(case("returners").panels[0], **settings)


def test_a_constraint_with_a_network_that_is_not_modelled_is_not_dropped_in_silence():
    with pytest.warns(match="only one has a formula"):
        sl.fit("rivalry ~ recip", case("near_rivals").panels)


def test_a_composition_option_needs_times_and_a_method_that_has_it():
    (panel,) = case("returners").panels
    with pytest.raises(DataError, match="needs times"):
        sl.Panel(panel.networks, presence=panel.present.T, composition_option=2)
    for method in ("ml", "bayes", "ctmc"):
        with pytest.raises(ModelError, match="join or leave|composition_option"):
            sl.fit("friendship ~ recip", panel, method)
