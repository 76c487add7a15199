"""Runs an R script with our estimation, and installs the R package."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from siena_like.bridge.process import NO_R, find_rscript
from siena_like.errors import DataError, DependencyError

_PACKAGE = Path(__file__).parent / "sienalike"
_INSTALL = (
    "p <- commandArgs(TRUE); lib <- if (length(p) > 1) p[2] else .libPaths()[1];"
    "if (length(p) == 1 && file.access(lib, 2)) lib <- path.expand(Sys.getenv('R_LIBS_USER'));"
    "dir.create(lib, FALSE, TRUE); options(warn = 2);"
    "install.packages(p[1], lib, repos = NULL, type = 'source')"
)


def run_script(script: str, arguments: Sequence[str], export: str | None) -> int:
    """The exit status of Rscript. The R package need not be installed."""
    if not os.path.isfile(script):
        raise DataError(f"There is no script {script}.")
    if Path(script).suffix.lower() in (".rmd", ".qmd", ".rnw"):
        raise DataError(
            f"{script} is a document, not an R script. Add library(sienalike) to it, or take out "
            "its code with knitr::purl()."
        )
    settings = {
        "R_PROFILE_USER": str(Path(__file__).with_name("profile.R")),
        "SIENA_LIKE_PYTHON": sys.executable,
        "SIENA_LIKE_R_CODE": str(_PACKAGE / "R"),
    }
    if "SIENA_LIKE_R_CODE" not in os.environ:  # or the profile would be ours, and call itself
        settings["SIENA_LIKE_OWN_PROFILE"] = os.environ.get("R_PROFILE_USER", "")
    if export is not None:
        os.makedirs(export, exist_ok=True)
        settings["SIENA_LIKE_EXPORT"] = os.path.abspath(export)
    path = os.path.join(".", script) if script.startswith("-") else script
    command, environment = [_rscript(), path, *arguments], os.environ | settings
    if sys.platform != "win32":  # R takes our place, and so gets every signal meant for the run
        os.execve(command[0], command, environment)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console tells R too
    return subprocess.run(command, env=environment, check=False).returncode


def install_package(library: str | None) -> int:
    """The installed package remembers this Python."""
    with tempfile.TemporaryDirectory(prefix="siena-like-") as name:
        source = Path(shutil.copytree(_PACKAGE, Path(name) / _PACKAGE.name))
        (source / "inst").mkdir()
        (source / "inst" / "python").write_text(f"{sys.executable}\n", encoding="utf-8")
        where = [] if library is None else [os.path.abspath(library)]
        command = [_rscript(), "-e", _INSTALL, str(source), *where]
        return subprocess.run(command, check=False).returncode


def _rscript() -> str:
    if (rscript := find_rscript()) is None:
        raise DependencyError(NO_R)
    return rscript
