"""The report: many models, each with our methods and with RSiena, as one page."""

import contextlib
import datetime
import importlib.metadata
import json
import os
import platform
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from siena_like.errors import DataError, ModelError
from siena_like.estimators.methods import RSIENA
from siena_like.files import as_json, write_files
from siena_like.validation import page, studies
from siena_like.validation.outcomes import DISAGREES, FAILED, Outcome, Settings, run_model
from siena_like.validation.rsiena_fit import DEFAULT_TIMEOUT

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Report:
    """What `report` returns.

    Attributes
    ----------
    path : Path
        The page.
    statuses : dict
        For each model "agrees", "disagrees", "failed" or "not compared". A model that RSiena would
        take, but for which it is not installed, has "failed".
    """

    path: Path
    statuses: dict[str, str]

    @property
    def ok(self) -> bool:
        """Whether no model disagrees or failed."""
        return not {DISAGREES, FAILED} & set(self.statuses.values())


def report(
    models: PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    seed: int = 1,
    answers: PathLike | None = None,
    live: bool = False,
    reference: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    executor: Any = None,
    progress: Callable[[str], object] | None = None,
) -> Report:
    """Fit each model with every method that suits it and with RSiena, and write a report.

    A model that fails is reported as such, and the others go on.

    Parameters
    ----------
    models : path or list of paths
        Model files (.toml), or cases with RSiena's recorded answers (.json).
    out : str or Path
        The folder for report.html, report.md and report.json, which are brought up to date after
        each model.
    seed : int
        For every model whose file gives none.
    answers : str or Path, optional
        The folder that keeps RSiena's answers, by default `out`/answers. A second run finds them
        there, and so resumes one that was interrupted.
    live : bool
        Run RSiena even where it has answered before, so as to compare times.
    reference : str or Path, optional
        Where a case that uses another's data finds it, if not beside itself.
    timeout : float
        Seconds that RSiena may take for one model.
    executor : Executor, optional
        A Dask client or a `concurrent.futures` executor, to run the models on.
    progress : function, optional
        Called with one line of text for each finished model.

    Returns
    -------
    Report

    Examples
    --------
    >>> from siena_like.validation import report
    >>> from pathlib import Path
    >>> formula = "friendship ~ recip + transTrip + outAct + sameX(gender) + X(neighbours)"
    >>> _ = Path("mine.toml").write_text(f'formula = "{formula}"\\ndata.dataset = "classroom"')
    >>> report("mine.toml", "out", answers="answers").statuses
    {'mine': 'agrees'}
    """
    listed = [models] if isinstance(models, str | os.PathLike) else list(models)
    paths = list(dict.fromkeys(_absolute(model) for model in listed))
    if not paths:
        raise ModelError("A report needs at least one model file.")
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError("executor= takes a Dask client or a concurrent.futures executor.")
    folder = _absolute(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"Cannot write the report into {out}: {error.strerror}.") from error
    kept = _absolute(answers or folder / "answers")
    settings = Settings(kept, seed, timeout, live, _absolute(reference) if reference else None)
    outcomes: list[Outcome] = []
    shared_process = type(executor).__name__ == "ThreadPoolExecutor" or _has_threads(executor)
    _write(folder, outcomes, len(paths), seed)
    with contextlib.closing(_outcomes(settings, paths, executor)) as finished:
        for outcome in finished:
            outcome.name = _unused(outcome.name, {earlier.name for earlier in outcomes})
            if shared_process:
                _forget_process_figures(outcome)
            outcomes.append(outcome)
            _write(folder, outcomes, len(paths), seed)
            if progress is not None:
                progress(f"{outcome.name}: {outcome.verdict}. {outcome.detail}".strip())
    return Report(folder / "report.html", {outcome.name: outcome.status for outcome in outcomes})


def _outcomes(
    settings: Settings, paths: list[Path], executor: Any
) -> Generator[Outcome, None, None]:
    if executor is None:
        yield from (run_model(settings, path) for path in paths)
        return
    futures = [executor.submit(run_model, settings, path) for path in paths]
    try:
        for path, future in zip(paths, futures, strict=True):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome(path.stem, detail=f"Its worker failed: {error!r}")
            yield outcome
    finally:
        for future in futures:
            future.cancel()


def _has_threads(executor: Any) -> bool:
    """Whether a Dask client may run several models in one process."""
    if not hasattr(executor, "nthreads"):
        return False
    return any(n > 1 or name.startswith("inproc") for name, n in executor.nthreads().items())


def _forget_process_figures(outcome: Outcome) -> None:
    for method, one in outcome.measured.items():
        if method != RSIENA:
            outcome.measured[method] = type(one)(one.fit, None, None)
    outcome.notes.append("Models shared a process, so our time and memory were not measured.")


def _unused(name: str, taken: set[str]) -> str:
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
    return name if name not in taken else next(n for n in numbered if n not in taken)


def _absolute(path: PathLike) -> Path:
    return Path(path).expanduser().resolve()


def _write(folder: Path, outcomes: list[Outcome], total: int, seed: int) -> None:
    facts = _environment(outcomes) | {"Seed": str(seed)}
    study = studies.logit_study() if any("logit" in o.measured for o in outcomes) else None
    blocks = [
        *page.overview(outcomes, total),
        *(block for outcome in outcomes for block in page.model(outcome)),
        *page.environment(facts),
        *studies.glasgow_section(outcomes),
        *studies.logit_section(study),
    ]
    content = {
        "complete": len(outcomes) == total,
        "environment": facts,
        "models": [_as_json(outcome) for outcome in outcomes],
        "glasgow_paper": studies.glasgow_rows(outcomes),
        "logit_study": study,
    }
    texts = {
        "html": page.as_html(blocks),
        "md": page.as_markdown(blocks),
        "json": as_json(content, indent=1) + "\n",
    }
    write_files(
        {folder / f"report.{k}": text.encode(errors="replace") for k, text in texts.items()}
    )


def _as_json(outcome: Outcome) -> dict[str, Any]:
    comparison = outcome.comparison
    found = {name: getattr(outcome, name) for name in ("name", "about", "status", "detail")}
    facts = ("convergence_ratio", "max_t_ratio", "conditional", "seed", "version")
    runs = {
        method: {name: one.fit.estimate.info.get(name) for name in facts}
        | {"peak_bytes": one.peak_bytes}
        for method, one in outcome.measured.items()
    }
    return found | (json.loads(comparison.to_json()) if comparison else {}) | {"runs": runs}


def _environment(outcomes: list[Outcome]) -> dict[str, str]:
    facts = {"Written": datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M UTC")}
    for package in ("siena-like", "numpy", "scipy", "pandas", "numba", "statsmodels"):
        try:
            facts[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            facts[package] = "not installed as a package"
    facts["Python"] = platform.python_version()
    infos = [o.measured[RSIENA].fit.estimate.info for o in outcomes if RSIENA in o.measured]
    used = {
        f"{info['version']} (recorded)"
        if info["recorded"]
        else f"{info['version']} on R {info['r']}, through {info['backend']}"
        for info in infos
    }
    facts["RSiena"] = "; ".join(sorted(used)) or "not used"
    facts["System"] = f"{platform.system()} {platform.machine()}"
    facts["Processor"] = f"{_processor()}, {os.cpu_count()} cores"
    with contextlib.suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        facts["Memory"] = f"{memory / 1e9:.0f} GB"
    return facts


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
