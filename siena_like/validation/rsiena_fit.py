"""Fits a model in RSiena, and keeps RSiena's answers by a hash of data, model and version."""

from __future__ import annotations

import dataclasses
import functools
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from siena_like.arguments import whole_number
from siena_like.bridge.jobs import as_job, fingerprint, in_our_names
from siena_like.bridge.model import RModel, translate
from siena_like.bridge.process import r_versions, run_jobs
from siena_like.bridge.versions import version_differences
from siena_like.data import Panel
from siena_like.effects.rsiena_changes import version_number
from siena_like.errors import DependencyError, RError
from siena_like.estimators.estimate import Estimate
from siena_like.files import make_folder, write_files
from siena_like.messages import warn
from siena_like.model.terms.specification import as_formulas, specify
from siena_like.results.fit import Fit

DEFAULT_TIMEOUT = 6 * 3600.0
_LARGEST_SETTING = 2**31 - 1001  # an integer in R, with room for the seeds of later runs


def run_rsiena(
    formula: str | Sequence[str],
    panel: Panel | Sequence[Panel],
    *,
    conditional: bool | str | None = None,
    max_degree: int | Mapping[str, int] | None = None,
    model_type: int | Mapping[str, int] | None = None,
    seed: int = 1,
    n3: int = 1000,
    max_runs: int = 6,
    timeout: float = DEFAULT_TIMEOUT,
    backend: str | None = None,
    answers: str | os.PathLike[str] | None = None,
    live: bool = False,
) -> Fit:
    """Fit the same formulas to the same data with RSiena's `siena07`, in a child process.

    RSiena runs again from its last answer until all t-ratios are below 0.1 and the overall ratio is
    below 0.25. The result has `tidy()`, `summary()` and `converged`, and goes into `table`.

    Args:
        conditional, max_degree, model_type: As for `fit(..., method="saom")`.
        n3: The number of simulations in RSiena's last phase.
        max_runs: The most runs of `siena07`.
        timeout: Seconds after which R is stopped.
        backend: "rpy2" or "Rscript". By default rpy2 if it loads, and otherwise Rscript.
        answers: A folder that keeps RSiena's answers. A converged answer found there for the same
            data, model and RSiena version, from at least `n3` simulations, is returned and marked
            as recorded, whatever its seed. Without R, the answer of the newest version serves.
        live: Run RSiena even if `answers` has an answer, and replace that.
    """
    given_settings = ("seed", seed, 0), ("n3", n3, 50), ("max_runs", max_runs, 1)
    settings = {one[0]: whole_number(*one, _LARGEST_SETTING) for one in given_settings}
    options = {"conditional": conditional, "max_degree": max_degree, "model_type": model_type}
    specification = specify(formula, panel)
    model = translate(specification, options)
    folder = None if answers is None else Path(answers).expanduser()
    answer = None if folder is None or live else _recall(folder, model, n3, backend)
    recorded = answer is not None
    if answer is None:
        answer = _run(model, settings, timeout, backend)
        if folder is not None and answer["converged"]:
            _keep(folder, model, answer)
    estimate = _estimate(model, answer, recorded)
    differences = version_differences(model, answer["rsiena"])
    for message in differences:
        warn(message)
    notes = (*estimate.notes, *differences, *specification.notes)
    estimate = dataclasses.replace(estimate, notes=notes)
    given = {name: value for name, value in options.items() if value is not None}
    seconds = 0.0 if recorded else sum(answer["run_seconds"])
    return Fit(estimate, as_formulas(formula), None, given, seconds)


def recorded_note(version: str) -> str:
    return f"Recorded answer of RSiena {version}; R did not fit this model now."


def _run(model: RModel, settings: dict[str, int], timeout: float, backend: str | None) -> Any:
    """RSiena's answer as JSON values."""
    job = as_job(model, task="estimate", **settings)
    (found,) = run_jobs([job], timeout=timeout, backend=backend)
    if "error" in found:
        raise RError(f"RSiena could not fit the model: {in_our_names(found['error'], model)}")
    arrays = ("values", "covariance", "t_ratios", "targets", "gave_up", "run_seconds")
    scalars = ("converged", "conditional", "max_t_ratio", "convergence_ratio", "peak_bytes")
    answer = {name: found[name].tolist() for name in arrays}
    answer |= {name: found[name].item() for name in scalars}
    return answer | found["session"] | settings


def _estimate(model: RModel, answer: Mapping[str, Any], recorded: bool) -> Estimate:
    variables, terms = zip(*(parameter.key for parameter in model.parameters), strict=True)
    fixed = np.array([parameter.fixed for parameter in model.parameters])
    stuck = np.array(answer["gave_up"], dtype=bool) & ~fixed
    covariance = np.array(answer["covariance"], dtype=float)
    covariance[fixed | stuck, :] = covariance[:, fixed | stuck] = np.nan
    runs = len(answer["run_seconds"])
    live = f"RSiena {answer['rsiena']} on R {answer['r']}, through {answer['backend']}"
    notes = [
        recorded_note(answer["rsiena"])
        if recorded
        else f"{live}: {runs} run{'s' * (runs > 1)} of siena07.",
        *model.notes,
        *(f"RSiena could not estimate {terms[k]}, and fixed it." for k in np.flatnonzero(stuck)),
    ]
    facts = ("conditional", "max_t_ratio", "convergence_ratio", "seed", "n3", "r", "backend")
    info = {name: answer[name] for name in facts} | {"version": answer["rsiena"]}
    info |= {"recorded": recorded, "runs": runs}
    if not recorded:
        info |= {"run_seconds": answer["run_seconds"], "peak_bytes": answer["peak_bytes"]}
    arrays = {
        "t_ratios": np.where(fixed, np.nan, np.array(answer["t_ratios"], dtype=float)),
        "targets": np.array(answer["targets"], dtype=float).T,
    }
    values = np.array(answer["values"], dtype=float)
    converged = bool(answer["converged"]) and not stuck.any()
    return Estimate(
        "rsiena", variables, terms, values, covariance, fixed, converged, tuple(notes), info, arrays
    )


@functools.cache
def installed_version(backend: str | None = None) -> str | None:
    try:
        return r_versions(backend)["rsiena"]
    except DependencyError:
        return None


def _recall(folder: Path, model: RModel, n3: int, backend: str | None) -> Any:
    found = []
    for path in folder.glob(f"{fingerprint(model)}-*.json"):
        try:
            answer = json.loads(path.read_text(encoding="utf-8"))
            complete = len(_estimate(model, answer, True).values) == len(model.parameters)
            if complete and answer["n3"] >= n3:
                found.append((version_number(answer["rsiena"]), answer))
        except (OSError, ValueError, KeyError, TypeError, IndexError):
            continue  # a damaged answer is computed again and replaced
    if not found:
        return None
    version = installed_version(backend)
    newest_first = sorted(found, key=lambda entry: entry[0], reverse=True)
    return next((answer for _, answer in newest_first if version in (None, answer["rsiena"])), None)


def _keep(folder: Path, model: RModel, answer: dict[str, Any]) -> None:
    labelled = {"parameters": [parameter.key for parameter in model.parameters]} | answer
    path = make_folder(folder) / f"{fingerprint(model)}-{answer['rsiena']}.json"
    write_files({path: json.dumps(labelled)})
