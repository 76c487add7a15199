"""Fits one model with our methods and with RSiena, and measures each fit."""

import contextlib
import os
import sys
import time
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from siena_like.api import fit
from siena_like.bridge.model import translate
from siena_like.data import Panel
from siena_like.errors import ModelError, SienaLikeError
from siena_like.estimators.methods import METHODS, RSIENA, methods_for, shown_in
from siena_like.formula import suggest
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.model.terms.specification import specify
from siena_like.results.fit import Fit
from siena_like.validation.comparison import Comparison
from siena_like.validation.rsiena_fit import DEFAULT_TIMEOUT, run_rsiena


@dataclass(frozen=True)
class Measured:
    """A fit with its CPU seconds, and the peak resident memory of the process that made it."""

    fit: Fit
    seconds: float | None
    peak_bytes: float | None


def compare(
    formula: str | Sequence[str],
    panel: Panel | Sequence[Panel],
    *,
    methods: str | Sequence[str] | None = None,
    seed: int = 1,
    n3: int = 1000,
    timeout: float = DEFAULT_TIMEOUT,
    backend: str | None = None,
    answers: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Comparison:
    """Fit a model with our methods and with RSiena, and set the results side by side.

    Parameters
    ----------
    formula, panel
        As for `fit`.
    methods : str or list of str, optional
        By default "saom", and "logit" and "pseudo" where they suit. With "ml" among them, RSiena
        estimates by maximum likelihood too, which takes minutes.
    seed : int
        For the methods that simulate, and for RSiena.
    n3, timeout, backend, answers
        As for `run_rsiena`.
    **options
        Those of `fit`; each goes to the methods that have it. `conditional`, `max_degree` and
        `model_type` also go to RSiena.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import siena_like as sl
    >>> formula = "friendship ~ recip + transTrip + outAct + sameX(gender) + X(neighbours)"
    >>> sl.validation.compare(formula, sl.datasets.load("classroom"), answers="answers").agrees
    True
    """
    chosen = _methods(methods, options)
    shared = {name: options[name] for name in MODEL_OPTIONS if name in options}
    maxlike = "ml" in chosen
    options = on_rsiena_terms(formula, panel, {**options, "seed": seed}, maxlike)
    routed = {m: {k: v for k, v in options.items() if k in METHODS[m].option_names} for m in chosen}
    for method, own in routed.items():  # the seed was not meant for a fit that has no use for it
        if "seed" in METHODS[method].estimator.idle_options(own):
            del own["seed"]
    # Ours go first: they are quick, and a fault in the model should not wait for RSiena.
    found, notes = {}, []
    for method in chosen:
        try:
            found[method] = measure(formula, panel, method, routed[method])
        except SienaLikeError as error:
            if methods is not None or method == "saom":
                raise
            notes.append(f"{method} is left out: {first_line(error)}")
    theirs = run_rsiena(
        formula,
        panel,
        maxlike=maxlike,
        seed=seed,
        n3=n3,
        timeout=timeout,
        backend=backend,
        answers=answers,
        **shared,
    )
    if not theirs.estimate.info["recorded"]:
        found = {method: measure_again(formula, panel, method, routed[method]) for method in found}
    return assemble({RSIENA: measured_rsiena(theirs), **found}, notes)


def on_rsiena_terms(
    formula: Any, panel: Any, options: Mapping[str, Any], maxlike: bool = False
) -> dict[str, Any]:
    """The options, unconditional if RSiena will be. Raises if RSiena cannot take the model."""
    unconditional = (
        translate(specify(formula, panel), options, maxlike=maxlike).condition_on is None
    )
    return {**options, "conditional": False} if unconditional else dict(options)


def assemble(found: Mapping[str, Measured], notes: Sequence[str] = ()) -> Comparison:
    seconds = {method: one.seconds for method, one in found.items() if one.seconds is not None}
    return Comparison({method: one.fit for method, one in found.items()}, seconds, tuple(notes))


def measure(formula: Any, data: Any, method: str, options: Mapping[str, Any]) -> Measured:
    _reset_peak()
    started = time.process_time()
    result = fit(formula, data, method=method, **options)
    # Time spent in other processes, or in an earlier run, is not seen from here.
    is_partial = options.get("executor") or options.get("checkpoint")
    seconds = None if is_partial else time.process_time() - started
    return Measured(result, seconds, _peak_bytes())


def measure_again(formula: Any, data: Any, method: str, options: Mapping[str, Any]) -> Measured:
    """A second fit, whose time holds no loading or compiling. The first gave the warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return measure(formula, data, method, options)


def measured_rsiena(theirs: Fit) -> Measured:
    info = theirs.estimate.info
    if info["recorded"]:
        return Measured(theirs, None, None)
    peak = info["peak_bytes"]
    return Measured(theirs, info["run_seconds"][0], peak if peak > 0 else None)


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0]


def _methods(methods: str | Sequence[str] | None, options: Mapping[str, Any]) -> list[str]:
    asked, suited = [methods] if isinstance(methods, str) else methods, methods_for([])
    chosen = shown_in("compare") if asked is None else list(dict.fromkeys(asked))
    if not chosen or not set(chosen) <= set(suited):
        raise ModelError(f"methods= takes one or more of {', '.join(suited)}, not {methods!r}.")
    known = {*MODEL_OPTIONS, *(name for method in chosen for name in METHODS[method].option_names)}
    for name in sorted(set(options) - known):
        raise ModelError(
            f"{name}= is not an option of {' or '.join(chosen)}.{suggest(name, sorted(known))}"
        )
    return chosen


def _reset_peak() -> None:
    # Only Linux can forget the peak so far. Elsewhere the figure covers the process's whole life.
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")


def _peak_bytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    if sys.platform == "linux":
        with contextlib.suppress(OSError, IndexError):
            status = Path("/proc/self/status").read_text()
            return 1024.0 * int(status.split("VmHWM:")[1].split()[0])
    unit = 1 if sys.platform == "darwin" else 1024
    return float(unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
