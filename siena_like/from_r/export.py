"""Writes the models of an R script as model files with their data."""

import hashlib
import itertools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from siena_like.errors import SienaLikeError
from siena_like.files import write_files
from siena_like.from_r.request import Request
from siena_like.io.panels import toml_value, write_panel

MODEL_FILE = "model.toml"
_OF_ONE_RUN = ("seed", "start", "n_simulations")
_written: dict[str, Path] = {}


class ExportError(SienaLikeError):
    """No reason to hand the model to RSiena."""


def export_model(request: Request, method: str, options: Mapping[str, Any]) -> None:
    """Into a new folder, or into its own if this process has written the model before."""
    if not (root := request.one("export")):
        return
    model = {name: value for name, value in options.items() if name not in _OF_ONE_RUN}
    digest = hashlib.sha256(repr((root, request.formulas, method, model)).encode())
    digest.update(Path(request.one("data_file")).read_bytes())
    lines = [f"method = {toml_value(method)}", "formulas = ["]
    lines += [f"    {toml_value(formula)}," for formula in request.formulas]
    lines += ["]", "", "[options]", *(f"{k} = {toml_value(v)}" for k, v in options.items())]
    lines += ["", "[data]", 'panel = "data"', ""]
    try:
        if (key := digest.hexdigest()) not in _written:
            folder = _new_folder(Path(root))
            write_panel(request.panels, folder / "data")
            _written[key] = folder
        elif not request.estimating:
            return
        write_files({_written[key] / MODEL_FILE: "\n".join(lines)})
    except (OSError, SienaLikeError) as error:
        raise ExportError(f"Cannot export the model to {root}: {error}") from error


def _new_folder(root: Path) -> Path:
    os.makedirs(root, exist_ok=True)
    numbers = itertools.count(1)
    while True:
        folder = root / f"model-{next(numbers):03}"
        try:
            folder.mkdir()  # which also settles it between R's parallel workers
        except FileExistsError:
            continue
        return folder
