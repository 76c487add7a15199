"""Fits a model in RSiena, and keeps RSiena's answers by a hash of data, model and version."""

import dataclasses
import functools
import json
import os
from collections.abc import Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, cast

import numpy as np

from siena_like.arguments import whole_number
from siena_like.bridge.estimate import recorded_note, rsiena_estimate
from siena_like.bridge.jobs import as_job, fingerprint, in_our_names
from siena_like.bridge.model import RModel, translate
from siena_like.bridge.process import r_versions, run_jobs
from siena_like.bridge.versions import version_differences
from siena_like.data import Panel
from siena_like.effects.rsiena_changes import version_number
from siena_like.errors import DependencyError, RError
from siena_like.estimators.estimate import Arrays, Estimate, Info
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
    offset: float | Mapping[str, float] | None = None,
    maxlike: bool = False,
    findiff: bool = False,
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
    below 0.25.

    Parameters
    ----------
    formula, panel, conditional, max_degree, model_type, offset
        As for `fit` with `method="saom"`.
    maxlike : bool
        Estimate by maximum likelihood, as `method="ml"` does. That takes minutes.
    findiff : bool
        Take the derivatives by finite differences. That is several times slower, but steadies the
        standard errors of a continuous behaviour.
    seed : int
        RSiena's.
    n3 : int
        The number of simulations in RSiena's last phase.
    max_runs : int
        The most runs of `siena07`.
    timeout : float
        Seconds after which R is stopped.
    backend : {"rpy2", "Rscript"}, optional
        By default rpy2 if it loads.
    answers : str or Path, optional
        A folder that keeps RSiena's answers. A converged answer found there for the same data,
        model and RSiena version, from at least `n3` simulations, is returned and marked as
        recorded, whatever its seed. Without R, the answer of the newest version serves.
    live : bool
        Run RSiena even if `answers` has an answer, and replace that.

    Returns
    -------
    Fit
        It holds no data, but has `tidy()` and `summary()`, and goes into `table`.

    Examples
    --------
    >>> import siena_like as sl
    >>> formula = "friendship ~ recip + transTrip + outAct + sameX(gender) + X(neighbours)"
    >>> theirs = sl.validation.run_rsiena(formula, sl.datasets.load("classroom"), answers="answers")
    >>> theirs.method, theirs.converged
    ('rsiena', True)
    """
    given_settings = ("seed", seed, 0), ("n3", n3, 50), ("max_runs", max_runs, 1)
    settings = {one[0]: whole_number(*one, _LARGEST_SETTING) for one in given_settings}
    options: dict[str, Any] = {
        "conditional": conditional,
        "max_degree": max_degree,
        "model_type": model_type,
    }
    options["offset"] = offset
    specification = specify(formula, panel)
    model = translate(specification, options, maxlike=maxlike)
    settings["maxlike"] = bool(maxlike)
    settings |= {"findiff": True} if findiff else {}
    stem = "ml-" * bool(maxlike) + "findiff-" * bool(findiff) + fingerprint(model)
    folder = None if answers is None else Path(answers).expanduser()
    answer = None if folder is None or live else _recall(folder, stem, model, n3, backend)
    recorded = answer is not None
    answer = answer or _run(model, settings, timeout, backend)
    estimate = _estimate(model, answer, recorded)
    if folder is not None and estimate.converged and not recorded:
        _keep(folder, stem, model, answer)
    differences = version_differences(model, answer["rsiena"])
    for message in differences:
        warn(message)
    notes = (*estimate.notes, *differences, *specification.notes)
    estimate = dataclasses.replace(estimate, notes=notes)
    given = {name: value for name, value in options.items() if value is not None}
    seconds = 0.0 if recorded else sum(answer["run_seconds"])
    return Fit(estimate, as_formulas(formula), None, given, seconds)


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
    runs = len(answer["run_seconds"])
    live = f"RSiena {answer['rsiena']} on R {answer['r']}, through {answer['backend']}"
    source = f"{live}: {runs} run{'s' * (runs > 1)} of siena07."
    notes = [recorded_note(answer["rsiena"]) if recorded else source, *model.notes]
    facts = ("conditional", "max_t_ratio", "convergence_ratio", "seed", "n3", "r", "backend")
    info = cast(Info, {name: answer[name] for name in facts})
    info |= {"version": answer["rsiena"], "recorded": recorded, "runs": runs}
    if answer.get("maxlike"):
        info["maxlike"] = True
        notes.insert(1, "Estimated by maximum likelihood.")
    if not recorded:
        info |= {"run_seconds": answer["run_seconds"], "peak_bytes": answer["peak_bytes"]}
    own = np.array([p.type != "gmm" for p in model.parameters])
    keys = ("values", "covariance", "t_ratios", "targets", "gave_up")
    values, covariance, t_ratios, targets, gave_up = (np.array(answer[k], float)[own] for k in keys)
    arrays: Arrays = {"t_ratios": t_ratios, "targets": targets.T}
    if model.extras:
        info["extras"] = [list(extra.key) for extra in model.extras]
        arrays["extra_targets"] = np.array(answer["targets"], dtype=float)[~own].T
    names, fixed = zip(*((p.key, p.fixed) for p in compress(model.parameters, own)), strict=True)
    return rsiena_estimate(names, values, covariance[:, own], fixed, notes, info, arrays, gave_up)


@functools.cache
def installed_version(backend: str | None = None) -> str | None:
    try:
        return r_versions(backend)["rsiena"]
    except DependencyError:
        return None


def _recall(folder: Path, stem: str, model: RModel, n3: int, backend: str | None) -> Any:
    found = []
    for path in folder.glob(f"{stem}-*.json"):
        try:
            answer = json.loads(path.read_text(encoding="utf-8"))
            _estimate(model, answer, True)  # which fails if the answer is not complete
            if answer["n3"] >= n3:
                found.append((version_number(answer["rsiena"]), answer))
        except (OSError, ValueError, KeyError, TypeError, IndexError):
            continue  # a damaged answer is computed again and replaced
    if not found:
        return None
    version = installed_version(backend)
    newest_first = sorted(found, key=lambda entry: entry[0], reverse=True)
    return next((answer for _, answer in newest_first if version in (None, answer["rsiena"])), None)


def _keep(folder: Path, stem: str, model: RModel, answer: dict[str, Any]) -> None:
    labelled = {"parameters": [parameter.key for parameter in model.parameters]} | answer
    path = make_folder(folder) / f"{stem}-{answer['rsiena']}.json"
    write_files({path: json.dumps(labelled)})
