"""Smooths and random effects in the logit against mgcv's recorded answers."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit

import siena_like as sl
from siena_like.errors import ModelError
from siena_like.estimators.logit import smooths, table
from siena_like.model.design import counting

RECORDED = json.loads((Path(__file__).parents[3] / "validation/recorded/logit.json").read_text())


def panel_of(kind):
    waves = np.array([[list(map(int, row)) for row in wave] for wave in RECORDED["waves"]])
    if kind == "undirected":
        waves = waves | waves.transpose(0, 2, 1)
    network = sl.Network(waves, kind)
    return sl.Panel({"net": network}, {"age": RECORDED["age"]}, times=RECORDED["times"])


@pytest.mark.parametrize("name", RECORDED["fits"])
def test_fit_equals_mgcv(name):
    case = RECORDED["fits"][name]
    fit = sl.fit(case["formula"], panel_of(case["kind"]), inertia="common", **case["options"])
    predictor = logit(fit.predict().probability.to_numpy())
    assert fit.converged
    assert_allclose(predictor[:: RECORDED["every"]], case["predictor"], atol=1e-3)
    assert fit.params["inertia"] == pytest.approx(case["inertia"], abs=1e-4)
    assert fit.bse["inertia"] == pytest.approx(case["inertia_error"], rel=1e-3)
    assert_allclose([s["edf"] for s in fit.estimate.info["smooths"]], case["edf"], atol=5e-3)


def test_counting_streaming_and_scale_leave_the_fit_alone(monkeypatch):
    formula, panel = "y ~ re(receiver) + recip + s(simX(age), k=6)", panel_of("directed")
    plain = sl.fit(formula, panel)
    monkeypatch.setattr(counting, "VISITED_DYADS", 0)
    monkeypatch.setattr(table, "KEPT_NUMBERS", 100)
    whole = sl.fit(formula, panel, constraint=None)
    assert_allclose(whole.predict().probability, plain.predict().probability, atol=1e-5)
    curves = [fit.smooths("s(simX(age), k=6)").estimate for fit in (whole, plain)]
    assert_allclose(curves[0], 2 * curves[1], atol=1e-4)


def test_binning_a_covariate_of_many_values_keeps_the_fit(monkeypatch):
    formula, panel = "y ~ s(simX(age), k=6)", panel_of("directed")
    plain = sl.fit(formula, panel)
    monkeypatch.setattr(smooths, "_MAX_DISTINCT", 30)
    binned = sl.fit(formula, panel)
    assert_allclose(binned.predict().probability, plain.predict().probability, atol=1e-5)


@pytest.mark.parametrize(
    ("formula", "kind", "options", "words"),
    [
        ("y ~ re(receiver)", "undirected", {}, "no receivers"),
        ("y ~ s(time)", "directed", {"baseline": "period"}, "Keep one"),
        ("y ~ s(time, by=outRate)", "directed", {}, "rate effect"),
    ],
)
def test_refusals(formula, kind, options, words):
    with pytest.raises(ModelError, match=words):
        sl.fit(formula, panel_of(kind), **options)
