"""A method is one folder and one entry in the registry."""

import dataclasses
import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import siena_like as sl
from siena_like import cli
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Estimator
from siena_like.estimators.methods import METHODS, Method, shown_in

PACKAGE = Path(sl.__file__).parent


@dataclasses.dataclass(frozen=True)
class Options:
    height: float = 1.0


def fit_flat(formulas, panels, options):
    values = np.array([options.height])
    return Estimate("flat", ("friendship",), ("recip",), values, np.eye(1), np.zeros(1, bool), True)


@pytest.fixture
def flat(monkeypatch):
    folder = SimpleNamespace(ESTIMATOR=Estimator(Options, fit_flat))
    monkeypatch.setitem(sys.modules, "siena_like.estimators.flat", folder)
    monkeypatch.setitem(METHODS, "flat", Method("flat", "A flat model", "network"))


def test_a_new_method_is_fitted_saved_and_listed(flat, tmp_path):
    panel = sl.datasets.load("classroom")
    sl.fit("friendship ~ recip", panel, method="flat", height=3).save(tmp_path / "flat.siena")
    fit = sl.load(tmp_path / "flat.siena")
    assert fit.params["recip"] == 3
    assert "A flat model" in str(fit.summary())
    assert "recip" in set(sl.effects_table(method="flat")["name"])
    assert "flat" in shown_in("compare")
    assert "flat" in shown_in("report")
    with pytest.raises(ModelError, match="It belongs to flat"):
        sl.fit("friendship ~ recip", panel, height=3)
    with pytest.raises(ModelError, match="saom"):
        fit.simulate()


def test_a_new_method_runs_from_a_model_file(flat, tmp_path, capsys):
    (tmp_path / "flat.toml").write_text(
        'formula = "friendship ~ recip"\nmethod = "flat"\n'
        '[options]\nheight = 2.5\n[data]\ndataset = "classroom"\n'
    )
    assert cli.main(["fit", str(tmp_path / "flat.toml"), "--format", "json"]) == 0
    assert "2.5" in json.dumps(json.loads(capsys.readouterr().out))


def test_no_folder_outside_effects_is_a_heap():
    folders = {path.parent for path in PACKAGE.rglob("*.py") if "effects" not in path.parts}
    assert max(len(list(folder.glob("*.py"))) for folder in folders) <= 15
