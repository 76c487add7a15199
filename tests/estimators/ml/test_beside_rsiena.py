"""Maximum likelihood in the adapter, compare, the report, to_r and model files."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import siena_like as sl
from siena_like import cli, rsiena
from siena_like.errors import ModelError
from siena_like.validation import compare, report, run_rsiena
from siena_like.validation.cases import load_case

PATH = Path(__file__).parents[3] / "validation/recorded/ml/small_waves.json"
CASE = load_case(PATH, None)
WAVES = CASE.panels[0].networks["friendship"].to_numpy()[:2]
PANEL = sl.Panel({"x": WAVES, "other": WAVES[::-1]}, {"v": np.arange(18) % 2})


def test_siena07_takes_maxlike():
    data = rsiena.sienaDataCreate(x=rsiena.sienaDependent(WAVES.transpose(1, 2, 0)))
    algorithm = rsiena.sienaAlgorithmCreate(maxlike=True, mult=10, seed=3)
    ans = rsiena.siena07(algorithm, data=data, effects=rsiena.getEffects(data))
    assert ans.method == "ml"
    assert list(ans.theta.index) == ["density", "recip", "rate[1]"]
    assert ans.tconv_max < 0.25
    assert_array_equal(ans.theta, sl.fit("x ~ recip", PANEL, "ml", seed=3).params)


def test_the_report_judges_ml_by_rsienas_likelihood(without_r, tmp_path):
    assert report([PATH], tmp_path).statuses == {"small_waves": "agrees"}
    page = next(tmp_path.glob("*.html")).read_text(encoding="utf-8")
    assert "ml agrees with RSiena" in page
    assert "saom: the same model by another estimator" in page


def test_a_model_file_names_the_method(tmp_path, capsys):
    (tmp_path / "model.toml").write_text(
        f'method = "ml"\n[options]\nseed = 1\n[data]\ncase = {json.dumps(str(PATH))}\n'
    )
    assert cli.main(["fit", str(tmp_path / "model.toml")]) == 0
    assert "maximum likelihood (ml)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        ("x ~ recip + RateX(v)", {}, "rate effects"),
        ("x ~ recip", {"max_degree": 15}, "max_degree"),
        ("x ~ recip", {"conditional": True}, "conditioning"),
        ("x ~ crprod(other)", {}, "without a formula, such as 'other'"),
    ],
)
def test_what_rsienas_likelihood_lacks_is_refused_before_r_runs(without_r, formula, options, words):
    with pytest.raises(ModelError, match=words):
        compare(formula, PANEL, methods="ml", **options)
    with pytest.raises(ModelError, match=words):
        run_rsiena(formula, PANEL, maxlike=True, **options)


def test_to_r_asks_for_maxlike_and_tells_of_undirected_networks(tmp_path):
    panel = sl.Panel({"x": sl.Network(np.maximum(WAVES, WAVES.transpose(0, 2, 1)), "undirected")})
    script = sl.fit("x ~ density", panel, "ml", seed=1).to_r(tmp_path).read_text()
    assert "cond = FALSE, maxlike = TRUE" in script
    assert "twice too high" in script


@pytest.mark.r
@pytest.mark.slow
def test_rsiena_runs_the_script_and_the_comparison(tmp_path):
    comparison = compare("x ~ recip", PANEL, methods=["ml", "saom"])
    assert (comparison.judged, comparison.disagreements()) == ("ml", [])
    script = comparison.fits["ml"].to_r(tmp_path)
    script.write_text(script.read_text() + 'saveRDS(ans, "ans.rds")\n')
    subprocess.run(["Rscript", script.name], cwd=tmp_path, check=True, capture_output=True)
    theirs, ours = sl.load(tmp_path / "ans.rds"), comparison.fits["ml"]
    assert "RSiena, maximum likelihood" in str(theirs)
    assert ((theirs.params - ours.params).abs() < 0.35 * theirs.bse).all()
