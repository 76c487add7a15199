"""Exported scripts hold the same model as the fit, and run in R."""

import dataclasses
import subprocess
from pathlib import Path

import numpy as np
import pytest

import siena_like as sl
from siena_like.bridge.script import export
from siena_like.errors import DataError, ModelError
from siena_like.validation import Comparison
from siena_like.validation.cases import load_case, recorded_fit

FITS = Path(__file__).parents[2] / "validation" / "recorded" / "fits"
AWKWARD = 'é"); stop("ran'

# Runs each script up to its estimation, and prints the observed statistics of its effects.
TARGETS = """
for (folder in commandArgs(TRUE)) {
  setwd(folder)
  lines <- readLines("model.R")
  capture.output(eval(parse(text = lines[seq_len(grep("^ans <- NULL", lines))])))
  algorithm[c("nsub", "n3", "simOnly")] <- list(0, 3, TRUE)
  capture.output(ans <- siena07(algorithm, data = data, effects = effects, batch = TRUE))
  cat(format(ans$targets[!ans$requestedEffects$basicRate], digits = 15), "\\n")
}
"""
RESULT = """
capture.output(source("model.R"))
write.table(cbind(c(ans$theta, ans$rate), c(ans$se, ans$vrate)), "found.txt",
  row.names = FALSE, col.names = FALSE)
stopifnot(ans$tconv.max < 0.25)
"""


def recorded(name):
    case = load_case(FITS / f"{name}.json")
    return case, dataclasses.replace(recorded_fit(case), data=case.panels)


def rscript(code, folder, *arguments):
    (folder / "check.R").write_text(code)
    command = ["Rscript", "check.R", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return done.stdout


def awkward_fit():
    case = load_case(FITS / "simulated_plain.json")
    (given,) = case.panels
    sex = given.attributes["sex"].values
    attributes = {AWKWARD: sex, "if": sex[::-1], "IF": np.roll(sex, 1)}
    panel = sl.Panel({"<net>": given.networks["friendship"]}, attributes)
    formula = f"y ~ gwespFF(p=30):egoX(`{AWKWARD}`) + altX(`if`) + altX(IF)"
    return sl.fit(formula, panel, constraint=None)


def test_the_script_starts_from_our_estimates(tmp_path):
    _, fit = recorded("simulated_dummies")
    script = export(fit, tmp_path / "new").read_text()
    assert f'recip, name = "friendship", initialValue = {fit.params["recip"]:.6g}' in script
    assert 'cycle3, name = "friendship", fix = TRUE, initialValue = -0.2' in script
    assert f"c({fit.params['rate[1]']:.6g}, {fit.params['rate[2]']:.6g})" in script


def test_names_stay_out_of_the_code_and_contrasts_are_halved(tmp_path):
    fit = awkward_fit()
    script = fit.to_r(tmp_path).read_text()
    assert all(line.startswith("#") for line in script.splitlines() if 'stop("ran' in line)
    assert f"initialValue = {fit.params['density'] / 2:.6g}" in script


def test_files_of_the_user_are_not_overwritten(tmp_path):
    _, fit = recorded("simulated_plain")
    (tmp_path / "model.R").write_text("mine")
    with pytest.raises(DataError, match="not from to_r"):
        export(fit, tmp_path)
    assert (tmp_path / "model.R").read_text() == "mine"
    assert export(fit, tmp_path / "ours") == export(fit, tmp_path / "ours")


def test_a_fit_without_data_is_refused(tmp_path):
    with pytest.raises(ModelError, match="panel data"):
        export(recorded_fit(recorded("simulated_plain")[0]), tmp_path)


@pytest.mark.r
@pytest.mark.slow
def test_every_script_builds_the_same_model(tmp_path):
    fits = [recorded(path.stem)[1] for path in sorted(FITS.glob("simulated_*.json"))]
    fits.append(awkward_fit())
    folders = [export(fit, tmp_path / str(k)).parent for k, fit in enumerate(fits)]
    lines = rscript(TARGETS, tmp_path, *folders).strip().splitlines()
    for fit, line in zip(fits, lines, strict=True):
        ours = sl.statistics(fit.formulas, fit.data).sum(axis=1)
        theirs = sorted(map(float, line.split()))
        np.testing.assert_allclose(theirs, sorted(ours), atol=1e-6, err_msg=str(fit.formulas))


@pytest.mark.r
@pytest.mark.slow
@pytest.mark.parametrize("name", ["simulated_capped", "simulated_undirected_3"])
def test_the_script_runs_and_agrees(tmp_path, name):
    case = load_case(FITS / f"{name}.json")
    fit = sl.fit(case.formulas, case.panels, method="saom", seed=1, **case.options)
    rscript(RESULT, fit.to_r(tmp_path).parent)
    # RSiena keeps the effects in the order of its own table, which these formulas follow.
    values, errors = np.loadtxt(tmp_path / "found.txt").T
    theirs = dataclasses.replace(fit.estimate, values=values, covariance=np.diag(errors**2))
    comparison = Comparison({"rsiena": dataclasses.replace(fit, estimate=theirs), "saom": fit})
    assert comparison.agrees, str(comparison)
