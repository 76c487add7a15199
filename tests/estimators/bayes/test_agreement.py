"""Against RSiena's recorded answers, and against the prior by simulation."""

import json
import runpy
from pathlib import Path

import pytest

import siena_like as sl
from siena_like.io.cases import read_case

VALIDATION = Path(__file__).parents[3] / "validation"


def test_with_weak_priors_one_group_is_near_rsienas_maximum_likelihood():
    case = read_case(VALIDATION / "recorded/ml/small_plain.json")
    fit = sl.fit(case.formulas, case.panels, "bayes", chains=2, min_ess=200, seed=1, n_jobs=1)
    assert fit.converged
    for row in case.rsiena["terms"]:
        assert abs(fit.params[row["term"]] - row["estimate"]) < 0.35 * row["std_error"]
        assert 0.75 < fit.bse[row["term"]] / row["std_error"] < 1.33


@pytest.fixture(scope="module")
def beside_sienabayes(shared):
    """The differences of the posterior means on the Baerveldt schools, in Monte Carlo errors."""
    script = runpy.run_path(str(VALIDATION / "benchmarks/bayes_schools.py"))
    answer = json.loads(script["RECORDED"].read_text())
    schools = script["read_schools"](shared / "data/baerveldt")
    assert [school.networks["support"].to_numpy().sum() for school in schools] == answer["ties"]
    fit = script["fit_like"](answer, schools, seed=1)
    assert fit.converged
    z = script["side_by_side"](fit, answer).z.abs()
    is_rate = z.index.str.match("rate|mean rate")
    return {"effects": z[~is_rate], "rates": z[is_rate]}


LOW_RATES = pytest.mark.xfail(reason="sienaBayes has lower rates: see docs/measurements.md")


@pytest.mark.slow
@pytest.mark.parametrize("part", ["effects", pytest.param("rates", marks=LOW_RATES)])
def test_the_baerveldt_schools_agree_with_sienabayes(beside_sienabayes, part):
    assert beside_sienabayes[part].max() < 3.5


@pytest.mark.slow
def test_the_ranks_of_true_values_are_uniform():
    table = runpy.run_path(str(VALIDATION / "studies/bayes_calibration.py"))["calibration"](60)
    assert table.p_uniform.min() > 0.01 / len(table)
    assert (abs(table.mean_rank - 0.5) < 3.5 * (12 * 60) ** -0.5).all()
