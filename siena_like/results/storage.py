"""Saving and loading fits.

A file is a zip archive of `fit.json` and NumPy `.npy` arrays. It holds no pickle, so loading a
file runs no code. Files of every earlier version must stay readable: tests/results/saved has them.
"""

import dataclasses
import json
import os
import zipfile
import zlib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import DataError, ModelError, SienaLikeError
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.fitted import Fitted
from siena_like.files import replacing

FORMAT = "siena_like.fit"
# Version 2 has a panel's "settings", and version 3 change among the columns of a two-mode network.
# A file is written in the first version that can hold it.
VERSION = 3

# These say how the estimate was reached, not what model it is of.
_UNSAVED_OPTIONS = ("start", "executor", "n_jobs", "checkpoint")
_Arrays = dict[str, NDArray[Any]]


def _version(fit: Fitted) -> int:
    panels = fit.data if isinstance(fit.data, list) else []
    for panel in panels:
        of_columns = any(panel._of(name) is not panel for name in set(fit.estimate.variables))
        if of_columns or panel.column_networks or panel.column_presence:
            return 3
    return 1 + any(panel._settings for panel in panels)


def save(fit: Fitted, path: str | os.PathLike[str]) -> None:
    estimate = fit.estimate
    data, data_arrays = _pack_data(fit.data)
    sections = {
        "estimate": {key: getattr(estimate, key) for key in ("values", "covariance", "fixed")},
        "arrays": estimate.arrays,
        **{f"data{number}": arrays for number, arrays in enumerate(data_arrays)},
    }
    header = {
        "format": FORMAT,
        "version": _version(fit),
        "method": estimate.method,
        "formulas": fit.formulas,
        "options": {k: v for k, v in fit.options.items() if k not in _UNSAVED_OPTIONS},
        "seconds": fit.seconds,
        "variables": estimate.variables,
        "terms": estimate.terms,
        "converged": estimate.converged,
        "notes": estimate.notes,
        "info": estimate.info,
        "data": data,
        # Members are numbered, since the names of arrays may hold any character.
        "arrays": {section: list(arrays) for section, arrays in sections.items()},
    }
    text = json.dumps(header, indent=1, default=_plain)
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("fit.json", "w") as member:
            member.write(text.encode())
        for section, arrays in sections.items():
            for number, array in enumerate(arrays.values()):
                with archive.open(f"{section}/{number}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def read(path: str | os.PathLike[str]) -> Fitted:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Give the path of a saved fit, not {type(path).__name__}.")
    if _is_from_r(path):
        from siena_like.bridge.saved_fit import read_siena_fit

        return read_siena_fit(path)
    try:
        with zipfile.ZipFile(Path(path).expanduser()) as archive:
            header = json.loads(archive.read("fit.json"))
            if header["format"] != FORMAT:
                raise ValueError("it is of another format")
            if header["version"] > VERSION:
                raise DataError(
                    f"{path} has format version {header['version']}, and this siena_like reads up "
                    f"to version {VERSION}. Upgrade siena_like."
                )
            sections = {
                section: {
                    name: _read_array(archive, f"{section}/{number}.npy")
                    for number, name in enumerate(names)
                }
                for section, names in header["arrays"].items()
            }
        return _unpack(header, sections)
    except SienaLikeError:
        raise
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        AttributeError,
        EOFError,
        LookupError,
        MemoryError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise DataError(
            f"{path} is not a fit that `fit.save` wrote, or it is damaged ({error})."
        ) from error


def read_all(path: str | os.PathLike[str], name: str | None = None) -> list[Fitted]:
    """The fit in a saved file, or the several that an R file may hold."""
    if not _is_from_r(path):
        return [read(path)]
    from siena_like.bridge.saved_fit import read_siena_fits

    return read_siena_fits(path, name)


def _is_from_r(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".rds", ".rdata", ".rda") and not zipfile.is_zipfile(path)


def same_data(first: Any, second: Any) -> bool:
    """Whether two lists of panels, or two histories, hold the same values."""
    if first is second:
        return True
    (one, ones), (other, others) = _pack_data(first), _pack_data(second)
    return json.dumps(one, default=_plain) == json.dumps(other, default=_plain) and all(
        np.array_equal(array, theirs.get(key, ()), equal_nan=array.dtype.kind == "f")
        for own, theirs in zip(ones, others, strict=True)
        for key, array in own.items()
    )


def _pack_data(data: Any) -> tuple[dict[str, Any], list[_Arrays]]:
    if data is None:
        return {"kind": "none", "parts": []}, []
    if isinstance(data, list | tuple):
        from siena_like.data.storage import to_arrays

        kind, parts = "panels", [to_arrays(panel) for panel in data]
    else:
        kind, parts = "history", [data.to_arrays()]
    return {"kind": kind, "parts": [meta for meta, _ in parts]}, [arrays for _, arrays in parts]


def _unpack(header: dict[str, Any], sections: dict[str, _Arrays]) -> Fitted:
    estimate = Estimate(
        method=str(header["method"]),
        variables=tuple(map(str, header["variables"])),
        terms=tuple(map(str, header["terms"])),
        values=sections["estimate"]["values"].astype(float),
        covariance=sections["estimate"]["covariance"].astype(float),
        fixed=sections["estimate"]["fixed"].astype(bool),
        converged=bool(header["converged"]),
        notes=tuple(map(str, header["notes"])),
        info=cast(Info, dict(header["info"])),
        arrays=cast(Arrays, sections["arrays"]),
    )
    size = len(estimate.terms)
    shapes = (estimate.values.shape, estimate.fixed.shape, estimate.covariance.shape)
    if shapes != ((size,), (size,), (size, size)) or len(estimate.variables) != size:
        raise ValueError("its terms and estimates differ in number")
    parts = [(meta, sections[f"data{k}"]) for k, meta in enumerate(header["data"]["parts"])]
    fit = Fitted(
        estimate, list(header["formulas"]), None, dict(header["options"]), header["seconds"]
    )
    if header["data"]["kind"] == "panels":
        from siena_like.data.storage import groups_from_arrays

        return dataclasses.replace(fit, data=groups_from_arrays(parts, fit.formulas))
    if header["data"]["kind"] == "history":
        from siena_like.data.histories.history import History

        return dataclasses.replace(fit, data=History.from_arrays(*parts[0]))
    return fit


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(name) as member:
        return np.lib.format.read_array(member, allow_pickle=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Collection) and all(isinstance(item, str) for item in value):
        return sorted(value)  # a set or an index of terms
    raise ModelError(f"A value of type {type(value).__name__} cannot be saved with a fit.")
