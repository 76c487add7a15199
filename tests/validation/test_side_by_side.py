"""`compare`, with RSiena's recorded answers for the bundled data and with a live RSiena."""

import json
import shutil
from pathlib import Path

import pytest

import siena_like as sl
from siena_like.errors import DependencyError, ModelError
from siena_like.io.model_file import read_model
from siena_like.validation import Comparison, compare, rsiena_fit, run_rsiena
from siena_like.validation.cases import recorded_fit

ROOT = Path(__file__).parents[2]
ANSWERS = ROOT / "validation" / "recorded" / "answers"


def bundled(name):
    model = read_model(ROOT / "formulas" / f"classroom_{name}.toml")
    return model.formulas, model.data


@pytest.mark.parametrize("name", ["saom", "files", "coevolution"])
def test_the_bundled_models_agree_with_their_recorded_answers(without_r, name):
    comparison = compare(*bundled(name), answers=ANSWERS)
    assert comparison.agrees, str(comparison)
    assert "Recorded answer of RSiena 1.6.1" in comparison.to_text()
    assert comparison.speed_ratios() == {}
    if name == "coevolution":
        assert "logit is left out" in comparison.to_text()
    else:
        assert list(comparison.fits) == ["rsiena", "saom", "logit", "pseudo"]


def test_another_model_gets_no_recorded_answer(without_r):
    formulas, data = bundled("saom")
    with pytest.raises(DependencyError, match="Install R"):
        compare(formulas[0] + " + cycle3", data, methods="logit", answers=ANSWERS)


@pytest.mark.parametrize("fault", ["version", "damaged", "simulations"])
def test_an_unfit_answer_is_not_used(without_r, monkeypatch, tmp_path, fault):
    shutil.copytree(ANSWERS, tmp_path, dirs_exist_ok=True)
    if fault == "version":
        monkeypatch.setattr(rsiena_fit, "installed_version", lambda backend: "9.9")
    for path in tmp_path.iterdir() if fault == "damaged" else ():
        path.write_text(json.dumps(json.loads(path.read_text()) | {"values": [1.0]}))
    with pytest.raises(DependencyError):
        run_rsiena(*bundled("saom"), answers=tmp_path, n3=5000 if fault == "simulations" else 1000)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [({"methods": ["partial"]}, "methods="), ({"max_degre": 3}, "Did you mean 'max_degree'")],
)
def test_wrong_options_are_refused(wrong, words):
    with pytest.raises(ModelError, match=words):
        compare(*bundled("saom"), **wrong)


@pytest.mark.r
@pytest.mark.slow
@pytest.mark.parametrize(
    ("dataset", "name", "formula"),
    [
        (
            "s50",
            "s50_basic",
            "y ~ recip + transTrip + cycle3 + egoX(alcohol) + altX(alcohol) + simX(alcohol)",
        ),
        ("glasgow", "glasgow_small", "y ~ recip + outdeg + dist2 + sameX(gender)"),
    ],
    ids=["s50", "glasgow"],
)
def test_a_live_rsiena_gives_the_reference_answer(reference_case, dataset, name, formula):
    pytest.importorskip("rpy2")
    comparison = compare(formula, sl.datasets.load(dataset), backend="rpy2")
    print(comparison)
    live, reference = comparison.fits["rsiena"], recorded_fit(reference_case(name))
    assert not comparison.recorded
    assert not Comparison({"rsiena": reference, "saom": live}).disagreements()
    assert comparison.agrees
