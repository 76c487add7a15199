"""Where the files of the example data are: in the package, in the user's folder, or downloaded."""

import hashlib
import os
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from siena_like.errors import DataError

_PACKAGE = Path(__file__).parents[2]
_VARIABLE = "SIENA_LIKE_DATA"


def bundled(folder: str) -> Path:
    """`data` or `formulas`: inside an installed package, or beside it in a checkout."""
    installed = _PACKAGE / "bundled" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


@cache
def sources() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("sources.toml").read_text(encoding="utf-8"))


def fetch(dataset: str, name: str) -> Path:
    """The path of one checked file of a public data set."""
    source = sources()[dataset]
    url, digest = source["url"] + name, source["sha256"][name]
    if not os.environ.get(_VARIABLE):
        return _download(dataset, name, url, digest)
    path = Path(os.environ[_VARIABLE]).expanduser() / dataset / name
    advice = f"Save {url} there, or unset {_VARIABLE} to have it downloaded."
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"{_VARIABLE} is set, but {path} cannot be read. {advice}") from error
    if hashlib.sha256(content).hexdigest() != digest:
        raise DataError(f"{path} is not the published file: its SHA-256 differs. {advice}")
    return path


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("siena_like")) / "datasets"


def _download(dataset: str, name: str, url: str, digest: str) -> Path:
    import pooch

    advice = f"Try again, or save it as FOLDER/{dataset}/{name} and set {_VARIABLE} to FOLDER."
    try:
        return Path(pooch.retrieve(url, f"sha256:{digest}", name, cache_folder() / dataset))
    except OSError as error:
        raise DataError(f"Cannot download {url} ({type(error).__name__}). {advice}") from error
    except ValueError as error:
        raise DataError(f"The download of {url} has the wrong SHA-256. {advice}") from error
