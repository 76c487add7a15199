"""sienaBayes, to_r, model files and compare."""

import json
import subprocess

import numpy as np
import pytest

import siena_like as sl
from siena_like import api, cli
from siena_like.errors import ModelError
from siena_like.rsiena import (
    getEffects,
    includeEffects,
    setEffect,
    siena07,
    sienaAlgorithmCreate,
    sienaBayes,
)
from siena_like.validation import Comparison

pytestmark = pytest.mark.filterwarnings("ignore::siena_like.ConvergenceWarning")
ALGORITHM = sienaAlgorithmCreate(seed=1, maxlike=True)

# In place of sienaBayes, which is not installed: it prints the priors by effect.
STAND_IN = """
sienaBayes <- function(data, effects, algo, priorMu, priorSigma, priorSigEta, ...) {
  used <- effects[effects$include & !effects$fix & effects$group == 1, ]
  varying <- used$shortName[used$basicRate | used$randomEffects]
  shared <- used$shortName[!used$basicRate & !used$randomEffects]
  cat("prior", paste(c(varying, varying, shared), c(priorMu, diag(priorSigma), priorSigEta)), "\\n")
}
"""


@pytest.fixture
def asked(monkeypatch, multilevel):
    """The options with which the adapter asks for a posterior."""
    found, fit = {}, api.fit

    def record(formulas, data, method, **options):
        if method != "bayes":
            return fit(formulas, data, method, **options)
        found.update(options)
        return multilevel

    monkeypatch.setattr(api, "fit", record)
    return found


@pytest.fixture(scope="module")
def effects(groups):
    return includeEffects(getEffects(groups), "transTrip", "cycle3", verbose=False)


def test_the_defaults_are_those_of_sienabayes(groups, effects, asked):
    sienaBayes(groups, effects, ALGORITHM, priorRatesFromData=0, nwarm=10, nmain=20)
    assert asked["random"] == ["y: density"] and asked["prior"]["y: cycle3"] == (0, np.inf)
    assert asked["prior"]["sienaBayes"] == {
        "mu": {"y: rate[1]": 2, "y: density": 0},
        "sigma": [[1, 0], [0, 1]],
        "df": 4,
        "kappa": 1,
    }


@pytest.mark.filterwarnings("ignore::siena_like.SienaLikeWarning")
def test_a_script_runs_with_the_rates_prior_from_the_data(groups, monkeypatch):
    fit, given = api.fit, {"prevAns": None, "priorSigEta": [4], "priorRatesFromData": 1}
    short = {"bayes": {"chains": 2, "max_iterations": 170}}
    monkeypatch.setattr(api, "fit", lambda *a, **k: fit(*a, **k, **short.get(a[2], {})))
    ans = sienaBayes(groups, getEffects(groups), ALGORITHM, **given)
    rates = fit(ans.formulas, groups, "saom", conditional=False, seed=1).params.iloc[2:]
    population = ans.options["prior"]["sienaBayes"]
    assert population["mu"]["y: rate[1]"] == pytest.approx(rates.mean())
    assert population["sigma"][0][0] == pytest.approx(rates.var() / 2 + 0.01)
    assert ans.group_effects()["group"].tolist() == ["Data1", "Data2", "Data3"]
    assert "normal(0, 2) for recip" in ans.summary()


def test_an_order_of_effects_is_never_guessed(groups, effects, asked):
    for name in ("cycle3", "transTrip", "recip"):
        effects = setEffect(effects, name, random=True, verbose=False)
    given = {"data": groups, "effects": effects, "algo": ALGORITHM, "priorRatesFromData": 0}
    sienaBayes(**given, priorMu=[5, -2, 2, 0, 0], priorSigma=np.diag([3, 2, 1, 0.1, 0.1]))
    assert asked["prior"]["sienaBayes"]["mu"]["y: recip"] == 2
    for unclear in ({"priorMu": [5, -2, 2, 0.3, 0]}, {"priorSigma": np.diag([1, 1, 1, 1, 2])}):
        with pytest.raises(ModelError, match="order in RSiena is not known here"):
            sienaBayes(**given, **unclear)
    named = {"cycle3": -0.1, "transTrip": 0.3, "recip": 2, "density": -2, "rate[1]": 5}
    sienaBayes(**given, priorMu=named, priorSigma=np.diag([1, 2, 3, 4, 5]))
    population = asked["prior"]["sienaBayes"]
    assert list(population["mu"].values()) == [5, -2, 2, 0.3, -0.1]
    assert np.diag(population["sigma"]).tolist() == [5, 4, 3, 2, 1]
    with pytest.warns(sl.SienaLikeWarning, match="to vary, use sienaBayes"):
        few = setEffect(getEffects(groups), "recip", random=True, verbose=False)
        siena07(sienaAlgorithmCreate(seed=1), data=groups, effects=few)


@pytest.mark.r
def test_an_exported_script_gives_each_effect_its_prior(groups, short_fit, tmp_path):
    population = {"mu": {"transTrip": 0.3, "rate": 5, "recip": 2}, "sigma": np.diag([1, 2, 3])}
    prior = {"sienaBayes": population | {"df": 6, "kappa": 1}, "cycle3": (0, 2), "density": (0, 3)}
    formula = "y ~ cycle3 + transTrip + fix(inPop, 0) + recip"
    fit = short_fit(formula, groups, random=["transTrip", "recip"], prior=prior)
    lines = fit.to_r(tmp_path).read_text().splitlines()
    code = "\n".join("library(RSiena)" if "library(" in line else line for line in lines)
    (tmp_path / "check.R").write_text(STAND_IN + code)
    done = subprocess.run(["Rscript", "check.R"], cwd=tmp_path, capture_output=True, text=True)
    means, variances = "Rate 5 recip 2 transTrip 0.3", "Rate 2 recip 3 transTrip 1"
    assert f"prior {means} {variances} density 9 cycle3 4" in done.stdout, done.stderr


def test_a_script_says_where_its_prior_differs(multilevel, tmp_path):
    with pytest.warns(sl.SienaLikeWarning, match="sienaBayes's default prior"):
        assert "default prior" in multilevel.to_r(tmp_path).read_text()


def test_a_model_file_takes_random_effects_a_prior_and_a_checkpoint(groups, tmp_path, capsys):
    text = (
        'formula = "y ~ recip"\nmethod = "bayes"\n[options]\nrandom = ["density"]\nchains = 2\n'
        'max_iterations = 170\ncheckpoint = "run"\n[options.prior]\nrecip = [3, 0.001]\n'
    )
    for number, group in enumerate(groups):
        sl.write_panel(group, tmp_path / str(number))
        text += f'[[data]]\npanel = "{number}"\n'
    (tmp_path / "model.toml").write_text(text)
    assert cli.main(["fit", str(tmp_path / "model.toml"), "--format", "csv"]) == cli.NOT_CONVERGED
    rows = {row.split(",")[1]: row.split(",")[2] for row in capsys.readouterr().out.splitlines()}
    assert float(rows["recip"]) == pytest.approx(3, abs=0.01) and "sd[density]" in rows
    assert (tmp_path / "run").is_file()


def test_a_comparison_calls_a_multilevel_model_another_model(multilevel):
    pooled = sl.fit(multilevel.formulas, multilevel.data, "saom", seed=1)
    content = json.loads(Comparison({"rsiena": pooled, "bayes": multilevel}).to_json())
    assert any("bayes: a multilevel model" in note for note in content["notes"])
    assert content["parameters"][-1]["term"] == "sd[density]"
