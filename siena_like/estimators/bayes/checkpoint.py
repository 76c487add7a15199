"""All that a run has done so far, and the file from which it goes on after a kill."""

import hashlib
import json
import os
import time
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from siena_like.data.storage import to_arrays
from siena_like.errors import DataError, ModelError
from siena_like.estimators.bayes.runner import Hierarchy, Snapshot
from siena_like.files import FilePath, replacing
from siena_like.numerics import Floats

_FORMAT = "siena_like.checkpoint.1"
_WORK_PER_WRITING = 20  # so that writing takes a twentieth of the time at most
_COUNTS = ("seed", "done", "target", "thin")


@dataclass
class Run:
    """The chains have `done` iterations, and are next judged at `target`.

    `draws` has every `thin`th iteration from the first on: chains x draws x `State.flat`.
    """

    snapshots: list[Snapshot]
    draws: Floats
    seed: int
    done: int
    target: int
    thin: int


class Checkpoint:
    """With no path it keeps nothing. The file holds arrays alone, so reading it runs no code."""

    def __init__(self, path: FilePath | None, model: Hierarchy, chains: int) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise ModelError(f"checkpoint= is the path of a file, not {path!r}.")
        self._path, self._chains, self._due = path, chains, 0.0
        self._digest = "" if path is None else _digest(model, chains)

    def read(self, seed: int | None) -> Run | None:
        if self._path is None or not Path(self._path).expanduser().exists():
            return None
        advice = "It is left as it is: delete it, or give checkpoint= another path."
        try:
            with np.load(Path(self._path).expanduser(), allow_pickle=False) as file:
                header = json.loads(str(file["header"]))
                if header["format"] != _FORMAT:
                    raise ValueError("another format")
                if header["digest"] != self._digest or seed not in (None, header["seed"]):
                    raise ModelError(
                        f"{self._path} is the checkpoint of another run: the data, model, prior, "
                        f"number of chains or seed differ. {advice}"
                    )
                snapshots = [
                    {key: file[f"{chain}/{key}"] for key in header["keys"]}
                    for chain in range(self._chains)
                ]
                return Run(snapshots, file["draws"], *(header[name] for name in _COUNTS))
        except ModelError:
            raise
        except (
            OSError,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise DataError(f"{self._path} is no checkpoint, or is damaged. {advice}") from error

    def write(self, run: Run) -> None:
        started = time.perf_counter()
        if self._path is None or (started < self._due and run.done < run.target):
            return
        header = {name: getattr(run, name) for name in _COUNTS}
        header |= {"format": _FORMAT, "digest": self._digest, "keys": list(run.snapshots[0])}
        arrays: dict[str, Any] = {
            f"{chain}/{key}": array
            for chain, snapshot in enumerate(run.snapshots)
            for key, array in snapshot.items()
        }
        with replacing(self._path) as file:
            np.savez(file, header=json.dumps(header), draws=run.draws, **arrays)
        self._due = started + _WORK_PER_WRITING * (time.perf_counter() - started)


def _digest(model: Hierarchy, chains: int) -> str:
    """Of all that the posterior depends on."""
    process, prior, digest = model.process, model.prior, hashlib.sha256()
    facts = [process.names, model.layout.names, process.max_degree, chains, *process.absorbing]
    arrays = [model.layout.held, prior.centre, prior.deviation, prior.scales]
    arrays += (
        [np.array(value) for value in vars(prior.conjugate).values()] if prior.conjugate else []
    )
    for panel in model.arguments[1]:
        description, own = to_arrays(panel)
        facts.append(description | {"description": ""})
        arrays += own.values()
    digest.update(json.dumps(facts, default=str).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").tobytes())
    return digest.hexdigest()
