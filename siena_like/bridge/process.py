"""Runs jobs in a child R process, so that a crash, a hang or Ctrl-C cannot take Python down."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from siena_like.arguments import one_of
from siena_like.errors import DependencyError, ModelError, RError

_HERE = Path(__file__).parent
_BACKENDS = ("rpy2", "Rscript")
_INSTALL_RSIENA = 'In R, run install.packages("RSiena").'
NO_R = (
    "R was not found. Install R (https://www.r-project.org) and put Rscript on the PATH, or set "
    f"R_HOME. {_INSTALL_RSIENA} rpy2 is optional: pip install 'siena-like[r]'."
)


def run_jobs(
    jobs: Sequence[dict[str, Any]], *, timeout: float, backend: str | None = None
) -> list[dict[str, Any]]:
    """One answer for each job. A job that fails, or crashes R, has its message under "error"."""
    one_of("backend", backend, [*_BACKENDS, None])
    if not 0 < timeout < float("inf"):
        raise ModelError(f"timeout must be a positive number of seconds, not {timeout!r}.")
    import rdata

    deadline = time.monotonic() + timeout
    answers: list[dict[str, Any]] = []
    with tempfile.TemporaryDirectory(prefix="siena-like-") as name:
        folder = Path(name)
        for number, job in enumerate(jobs):
            rdata.write_rds(folder / f"job-{number:06}.rds", job, compression=None)
        while True:
            session = _run_r(folder, backend, deadline, timeout)
            while (path := folder / f"answer-{len(answers):06}.rds").exists():
                answers.append(_read(path) | {"session": session})
            if len(answers) < len(jobs):
                answers.append({"error": f"R crashed. {_log_tail(folder)}", "session": session})
            if len(answers) >= len(jobs):
                return answers
            for number in range(len(answers)):
                (folder / f"job-{number:06}.rds").unlink(missing_ok=True)


def r_versions(backend: str | None = None) -> dict[str, str]:
    """The versions of R and RSiena and the route to them. Raises DependencyError without them."""
    with tempfile.TemporaryDirectory(prefix="siena-like-") as name:
        return _run_r(Path(name), backend, time.monotonic() + 120, 120)


def _run_r(folder: Path, backend: str | None, deadline: float, timeout: float) -> dict[str, str]:
    started = folder / "started.rds"
    started.unlink(missing_ok=True)
    commands = _commands()
    if backend is not None and commands and backend not in commands:
        raise DependencyError(
            f"backend={backend!r} is not available here. Leave it out to use "
            f"{next(iter(commands))}, or for rpy2: pip install 'siena-like[r]'."
        )
    tried = [name for name in commands if backend in (None, name)]
    for name in tried:
        _wait(commands[name], folder, deadline, timeout)
        # rpy2 may be installed and still fail to load; then R never started, and Rscript is next.
        if started.exists():
            found = _read(started)
            if "error" in found:
                raise DependencyError(f"R cannot load RSiena ({found['error']}). {_INSTALL_RSIENA}")
            return {"r": found["r"], "rsiena": found["rsiena"], "backend": name}
    if not tried:
        raise DependencyError(NO_R)
    raise DependencyError(f"R did not start through {' or '.join(tried)}. {_log_tail(folder)}")


def find_rscript() -> str | None:
    home = os.environ.get("R_HOME")
    return (home and shutil.which("Rscript", path=Path(home) / "bin")) or shutil.which("Rscript")


def _commands() -> dict[str, list[str]]:
    home, rscript = os.environ.get("R_HOME"), find_rscript()
    if not rscript and not home and sys.platform != "win32":
        return {}
    script = str(_HERE / "bridge.R")
    commands = {}
    if importlib.util.find_spec("rpy2") is not None:
        commands["rpy2"] = [sys.executable, "-P", str(_HERE / "rpy2_child.py"), script]
    if rscript:
        commands["Rscript"] = [rscript, "--no-save", "--no-restore", script]
    return commands


def _wait(command: list[str], folder: Path, deadline: float, timeout: float) -> None:
    left = max(deadline - time.monotonic(), 0.0)
    # R's own temporary files go into the job folder too, so that a killed R leaves none.
    scratch = dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))
    with (folder / "log.txt").open("wb") as log:
        child = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | scratch | {"SIENA_LIKE_R_SECONDS": str(left + 10)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            child.wait(left)
        except subprocess.TimeoutExpired:
            raise RError(
                f"RSiena did not finish in {timeout:g} seconds and was stopped. "
                "Give a larger timeout."
            ) from None
        finally:
            if sys.platform == "win32" and child.poll() is None:
                # There Rscript starts R as a child of its own, which kill() would leave running.
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], check=False)
            child.kill()
            child.wait()


def _read(path: Path) -> dict[str, Any]:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about text in R's native encoding
        found = rdata.read_rds(path)
    answer: dict[str, Any] = {}
    for key, value in found.items():
        array = np.asanyarray(value)
        if array.dtype.kind == "f":
            array = np.where(np.isnan(array), np.nan, array)  # R's NA would make numpy warn
        answer[str(key)] = " ".join(map(str, array)) if array.dtype.kind in "UO" else array
    return answer


def _log_tail(folder: Path, lines: int = 4) -> str:
    text = (folder / "log.txt").read_text(errors="replace").strip().splitlines()
    return f"Its last output was: {' '.join(text[-lines:])[-600:]}" if text else ""
