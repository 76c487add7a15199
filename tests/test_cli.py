"""The command line, as a user sees it: output, messages and exit status."""

import io
import json
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import siena_like as sl
from siena_like.cli import main
from siena_like.io.model_file import read_model

ROOT = Path(__file__).parents[1]
MODELS = sorted(ROOT.glob("formulas/*.toml"))
FORMULA = "y ~ recip + sameX(gender)"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


def test_help_loads_no_heavy_library():
    code = (
        "import sys\nfrom siena_like.cli import main\n"
        "try: main(['--help'])\nexcept SystemExit: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert "describe" in done.stdout and "siena_like.cli" in done.stderr.split()
    assert not {"numba", "statsmodels", "pandas"} & set(done.stderr.split())


def test_every_format_holds_the_same_fit(run):
    expected = sl.fit(FORMULA, sl.datasets.load("classroom"), constraint=None).tidy()
    words = "fit", "--dataset", "classroom", FORMULA, "--option", "constraint=none", "--format"
    as_csv = pd.read_csv(io.StringIO(run(*words, "csv")[1]))
    as_json = pd.DataFrame(json.loads(run(*words, "json")[1])["terms"])
    for table in as_csv, as_json:
        pd.testing.assert_frame_equal(table, expected)
    for format in "table", "markdown", "html", "latex":
        assert f"{expected.estimate[1]:.3f}" in run(*words, format)[1]


def test_own_files_give_what_the_data_set_gives(run):
    (formula,) = read_model(ROOT / "formulas/classroom_files.toml").formulas
    from_files = run("fit", ROOT / "formulas/classroom_files.toml")
    assert from_files[:2] == run("fit", "--dataset", "classroom", formula)[:2]
    assert from_files[0] == 0


def test_a_fit_is_saved(run):
    run("fit", "classroom_saom", "--method", "logit", "--save", "model.fit")
    assert sl.load("model.fit").method == "logit"


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_bundled_models_suit_their_data(path, request):
    if not path.stem.startswith("classroom"):
        request.getfixturevalue("shared")
    model = read_model(path)
    if model.method == "saom":
        assert sl.statistics(model.formulas, model.data).notna().all(axis=None)
    else:
        assert sl.fit(model.formulas, model.data, model.method, **model.options).converged


def test_the_commands_of_the_docs_run(run):
    block = (ROOT / "docs/cli.md").read_text(encoding="utf-8").split("```")[1]
    for line in block.splitlines()[1:]:
        status, out, _ = run(*shlex.split(line)[1:])
        assert status == 0 and out


def test_a_report_goes_on_past_a_failing_model_and_ends_with_status_1(run):
    Path("broken.toml").write_text('formula = "y ~ recp"\n[data]\ndataset = "classroom"\n')
    status, out, err = run("report", "broken.toml", "absent.toml", "--out", "report")
    assert status == 1 and "broken" in err and "absent" in err
    assert "recp" in Path(out.strip()).read_text(encoding="utf-8")


@pytest.mark.r
@pytest.mark.slow
def test_compare_sets_rsiena_beside_us(run):
    status, out, _ = run("compare", "--dataset", "classroom", "y ~ recip", "--seed", "1")
    assert status == 0 and "saom agrees with RSiena" in out


def test_listings(run):
    assert "gwespFF" in {row["name"] for row in json.loads(run("effects", "--format=json")[1])}
    assert "recip" not in run("effects", "gwespFF")[1]
    assert all(f"{model.stem} (" in run("examples")[1] for model in MODELS)
    waves = json.loads(run("describe", "classroom", "--format", "json")[1])
    assert waves[0]["jaccard"] is None and 0 < waves[1]["jaccard"] < 1
    assert "30 x 30" in run("describe", ROOT / "data/classroom/neighbours.csv")[1]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit absent.toml", "no model file 'absent.toml'"),
        ("fit classroom_logt", "Did you mean 'classroom_logit'"),
        ("fit 'y ~ recip'", "add --dataset"),
        ("fit classroom_logit classroom_saom", "one model file"),
        ("fit --dataset clasroom 'y ~ recip'", "Did you mean 'classroom'"),
        ("fit --dataset classroom 'y ~ recp'", "Did you mean 'recip'"),
        ("fit --dataset classroom --states 'y ~ recip'", "ctmc"),
        ("fit classroom_logit --method probit", "Unknown method"),
        ("fit classroom_logit --option baseline", "NAME=VALUE"),
        ("fit classroom_logit --option colour=red", "no option 'colour'"),
        ("fit classroom_logit --save nowhere/model.fit", "folder does not exist"),
        ("describe", "Give files"),
        ("describe absent.csv", "absent.csv"),
        ("effects xyzzy", "No effect matches"),
    ],
)
def test_an_error_is_one_message_and_status_1(run, command, message):
    status, out, err = run(*shlex.split(command))
    assert (status, out) == (1, "") and message in err
    assert err.count("siena-like: error:") == 1 and "a fault in" not in err


def test_a_fit_that_did_not_converge_is_printed_with_status_3(run, monkeypatch):
    fit = sl.fit(FORMULA, sl.datasets.load("classroom"))
    failed = replace(fit, estimate=replace(fit.estimate, converged=False))
    monkeypatch.setattr(sl, "fit", lambda *_, **__: failed)
    status, out, _ = run("fit", "classroom_logit")
    assert status == 3 and "NOT CONVERGED" in out


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 1)])
def test_no_traceback_unless_asked(run, monkeypatch, fault, status):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(sl, "fit", fail)
    found, _, err = run("fit", "classroom_logit")
    assert found == status and len(err.splitlines()) == 1
    if status == 1:
        with pytest.raises(fault):
            run("fit", "classroom_logit", "--debug")


@pytest.mark.parametrize("method", ["logit", "ctmc"])
def test_a_model_file_for_saom_serves_another_method(run, method):
    status, out, _ = run("fit", "classroom_saom", "--method", method)
    assert status == 0 and f"({method})" in out


def test_a_plain_fit_imports_no_library_of_statistics():
    command = [sys.executable, "-X", "importtime", "-m", "siena_like", "fit", "classroom_logit"]
    imported = set(subprocess.run(command, capture_output=True, text=True).stderr.split())
    assert "numba" in imported and not {"statsmodels", "scipy.stats", "matplotlib"} & imported
