"""Fixtures and skipping rules for all tests."""

import os
import runpy
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(os.environ.get("SIENA_LIKE_SHARED") or Path(__file__).parents[2] / "shared")

os.environ.setdefault("MPLBACKEND", "Agg")
if (SHARED / "data").is_dir():
    os.environ.setdefault("SIENA_LIKE_DATA", str(SHARED / "data"))

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@cache
def installed_r_packages() -> frozenset[str] | None:
    """The installed R packages, or None with no R."""
    rscript = shutil.which("Rscript")
    if rscript is None:
        return None
    command = [rscript, "-e", "cat(.packages(all.available = TRUE))"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    return frozenset(done.stdout.split()) if done.returncode == 0 else None


def pytest_runtest_setup(item):
    """`@pytest.mark.r` needs RSiena; `@pytest.mark.r("msm")` needs the packages that it names."""
    for marker in item.iter_markers("r"):
        installed = installed_r_packages()
        if installed is None:
            pytest.skip("R is not installed")
        for package in set(marker.args or ["RSiena"]) - installed:
            pytest.skip(f"the R package {package} is not installed")


@pytest.fixture(scope="session")
def r_packages():
    return installed_r_packages()


@pytest.fixture(scope="session")
def recorder():
    """`recorder("msm")` has the names of validation/recorded/record_msm.py, which asks R live."""
    folder = Path(__file__).parents[1] / "validation/recorded"
    return lambda name: runpy.run_path(str(folder / f"record_{name}.py"))


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of real data and reference cases, which is not part of the repository."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("no shared data: put it in ../shared or set SIENA_LIKE_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def reference_case(shared):
    """`reference_case(name)` has `.panels`, `.formulas`, `.options` and `.rsiena`."""
    from siena_like.io.cases import read_case

    return cache(lambda name: read_case(shared / "reference" / f"{name}.json"))


@pytest.fixture
def without_r(monkeypatch, tmp_path_factory):
    """Hides R, as on a machine that has none."""
    from siena_like.validation.rsiena_fit import installed_version

    monkeypatch.setenv("PATH", str(tmp_path_factory.mktemp("no_programs")))
    monkeypatch.delenv("R_HOME", raising=False)
    installed_version.cache_clear()
    yield
    installed_version.cache_clear()


@pytest.fixture(scope="session")
def change_statistics():
    """`change_statistics(formula, panel, period)`: terms x senders x receivers."""
    from siena_like.model.kernels.binding import Scene, network_rows
    from siena_like.model.kernels.period_data import period_data
    from siena_like.model.kernels.rows import fill_table
    from siena_like.model.terms.specification import specify

    def compute(formula, panel, period=0, wide=False):
        specification = specify(formula, panel)
        equation = specification.equations[0]
        scene = Scene(period_data(specification)[period], equation.variable)
        rows = network_rows([term.factors for term in equation.terms], scene, wide=wide)
        n, m = rows.graph.n, rows.graph.m
        table = np.zeros((rows.n_columns, n, m))
        fill_table(rows, np.arange(n), np.arange(m), table)
        if rows.graph.one_mode:
            table[:, np.arange(n), np.arange(n)] = 0.0
        return table

    return compute


@pytest.fixture
def own_registry(monkeypatch):
    """Keeps an effect that a test declares away from the other tests."""
    from siena_like.effects import registry

    monkeypatch.setattr(registry, "_declarations", registry.declarations())
    monkeypatch.setattr(registry, "_by_name", {k: [*v] for k, v in registry._by_name.items()})
