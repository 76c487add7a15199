"""Whole models against RSiena 1.6.5. validation/recorded/record_models.py records its answers."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

from siena_like.effects import registry
from siena_like.estimators.saom.simulate import moments_at

FOLDER = Path(__file__).parents[2] / "validation" / "recorded"
cases = SimpleNamespace(**runpy.run_path(str(FOLDER / "record_models.py")))
RECORDS = json.loads(cases.PATH.read_text())
SIMULATIONS = 1500
# Bonferroni: if all is right, some mean exceeds the bound with a chance of at most 1%.
BOUND = -ndtri(0.01 / sum(np.size(record["mean"]) for record in RECORDS.values()) / 2)


def simulated(name, changes=None, **options):
    """Our observed statistics, and our mean simulated ones less RSiena's in standard errors."""
    model, record = cases.MODELS[name], RECORDS[name]
    options = {"conditional": False, "n_jobs": 1} | model.options | options
    values = model.values | (changes or {})
    found = moments_at(
        model.formulas, [cases.panel(model.variant)], options, values, SIMULATIONS, 1
    )
    places = [found.names.index(tuple(key)) for key in record["keys"]]
    ours = found.arrays["statistics"][..., places]
    variance = ours.var(axis=0, ddof=1) / SIMULATIONS + np.square(record["sd"]) / record["n"]
    z = (ours.mean(axis=0) - record["mean"]) / np.sqrt(variance + 1e-12)
    return found.arrays["targets"][:, places], z


@pytest.mark.parametrize("name", cases.MODELS)
def test_model_agrees_with_rsiena(name):
    observed, z = simulated(name)
    assert_allclose(observed, RECORDS[name]["observed"], rtol=0, atol=1e-6)
    assert abs(z).max() < BOUND, z.round(1)


@pytest.mark.slow
@pytest.mark.parametrize("name", cases.CONTINUOUS)
def test_the_simulations_would_show_a_term_at_half_its_value(name):
    model = cases.MODELS[name]
    own = {key: x for key, x in model.values.items() if "level" in "".join(key)}
    unnoticed = [key for key in own if abs(simulated(name, {key: own[key] / 2})[1]).max() < BOUND]
    assert not unnoticed


@pytest.mark.parametrize("name", cases.OPTIONS)
def test_the_simulations_would_show_an_option_that_did_nothing(name):
    option = "offset" if name == "offset" else "model_type"
    assert abs(simulated(name, **{option: None})[1]).max() > BOUND


def test_the_simulations_would_show_columns_that_never_left(monkeypatch):
    steady = cases.panel("clubs opening")._replace(_column_presence={}, _derived={})
    monkeypatch.setattr(cases, "panel", lambda _: steady)
    assert abs(simulated("clubs opening")[1]).max() > BOUND


def test_every_effect_on_a_continuous_behaviour_is_recorded_for_each_kind_of_network():
    used = {term for model in cases.CONTINUOUS.values() for term in model.terms["level"]}
    networks = {"directed": "directed", "undirected": "undirected", "two-mode": "twomode"}
    wanted = set()
    for effect in registry.declarations("continuous"):
        if not effect.arguments:
            wanted.add(effect.name)
        for argument in effect.arguments:
            names = (
                [networks[k] for k in argument.kinds] if argument.kind == "network" else ["score"]
            )
            wanted |= {f"{effect.name}({name})" for name in names}
    always_zero = {"nonrecipDeg(undirected)", "outInBalance(undirected)"}
    assert wanted - used == always_zero
