"""The child process: what happens when R is absent, broken, slow or crashes."""

import tempfile

import numpy as np
import pytest

import siena_like as sl
from siena_like.bridge.jobs import MomentsJob, rsiena_moments
from siena_like.bridge.process import r_versions
from siena_like.errors import DependencyError, ModelError, RError
from siena_like.validation import run_rsiena

FORMULA = "friendship ~ recip"


@pytest.fixture(scope="module")
def classroom():
    return sl.datasets.load("classroom")


def test_without_r_the_error_says_what_to_install(without_r, classroom):
    with pytest.raises(DependencyError, match=r"Install R.*install.packages\(.RSiena.\)"):
        run_rsiena(FORMULA, classroom)


@pytest.mark.parametrize(
    "wrong",
    [
        {"backend": "R"},
        {"timeout": 0},
        {"n3": 1},
        {"seed": 1.5},
        {"max_degree": 0},
        {"model_type": 3},
    ],
)
def test_wrong_settings_are_refused_by_name(classroom, wrong):
    with pytest.raises(ModelError, match=next(iter(wrong))):
        run_rsiena(FORMULA, classroom, **wrong)


@pytest.mark.r
def test_without_rsiena_the_error_says_what_to_install(monkeypatch, tmp_path):
    # A package of that name that cannot load comes first on R's library path.
    (tmp_path / "RSiena").mkdir()
    (tmp_path / "RSiena" / "DESCRIPTION").write_text("Package: RSiena\nVersion: 1.0\n")
    monkeypatch.setenv("R_LIBS", str(tmp_path))
    with pytest.raises(DependencyError, match=r"cannot load RSiena.*install.packages"):
        r_versions("Rscript")


@pytest.mark.r
def test_rscript_takes_over_when_rpy2_cannot_load(monkeypatch, tmp_path):
    (tmp_path / "rpy2.py").write_text("raise RuntimeError('ffi.error')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert r_versions()["backend"] == "Rscript"


@pytest.mark.r
def test_a_run_past_its_time_is_stopped_and_leaves_no_files(monkeypatch, tmp_path, classroom):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RError, match="did not finish in 2 seconds"):
        run_rsiena(FORMULA, classroom, n3=1_000_000, timeout=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.r
@pytest.mark.slow
def test_a_crash_or_error_costs_one_job_only(monkeypatch, tmp_path, classroom):
    profile = tmp_path / "profile.R"
    profile.write_text(
        "readRDS <- function(path) {\n"
        "  if (path == 'job-000000.rds') tools::pskill(Sys.getpid(), tools::SIGKILL)\n"
        "  base::readRDS(path)\n}\n"
    )
    monkeypatch.setenv("R_PROFILE_USER", str(profile))
    good = MomentsJob(FORMULA, classroom, n=5)
    unknown = MomentsJob("friendship ~ recipp", classroom)
    crashed, wrong, fine = rsiena_moments([good, unknown, good])
    assert "R crashed" in crashed.error
    assert "recip" in wrong.error
    assert fine.statistics.shape == (5, 2, 4)


@pytest.mark.r
@pytest.mark.slow
def test_both_backends_give_one_answer(classroom):
    pytest.importorskip("rpy2")
    fits = [
        run_rsiena(FORMULA, classroom, n3=100, max_runs=1, backend=backend)
        for backend in ("rpy2", "Rscript")
    ]
    assert [fit.estimate.info["backend"] for fit in fits] == ["rpy2", "Rscript"]
    np.testing.assert_allclose(fits[0].params, fits[1].params)
