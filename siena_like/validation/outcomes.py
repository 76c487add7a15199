"""Runs one model of a report with every method that suits it, and with RSiena."""

import dataclasses
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import numpy as np

from siena_like.data.histories.history import History
from siena_like.errors import DependencyError, ModelError, SienaLikeError, SienaLikeWarning
from siena_like.estimators.methods import METHODS, RSIENA, methods_for, shown_in
from siena_like.io.cases import Case
from siena_like.io.model_file import Model, read_model
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.model.terms.specification import as_panels
from siena_like.results.fit import Fit
from siena_like.validation import side_by_side as sides
from siena_like.validation.cases import load_case, recorded_fit
from siena_like.validation.comparison import Comparison, counterpart
from siena_like.validation.rsiena_fit import run_rsiena

AGREES, DISAGREES, FAILED, NOT_COMPARED = "agrees", "disagrees", "failed", "not compared"
STATISTIC_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Settings:
    """What all models of a report share. Paths are absolute, for workers elsewhere."""

    answers: Path
    seed: int
    timeout: float
    live: bool
    reference: Path | None


@dataclass
class Outcome:
    """What became of one model. `detail` says why, if it does not simply agree."""

    name: str
    about: str = ""
    status: str = FAILED
    detail: str = ""
    n_actors: int | None = None
    measured: dict[str, sides.Measured] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lacks_rsiena: bool = False

    @property
    def verdict(self) -> str:
        """For a reader. That RSiena is absent is no fault of a model, though the run fails."""
        return NOT_COMPARED if self.lacks_rsiena else self.status

    @property
    def comparison(self) -> Comparison | None:
        return sides.assemble(self.measured, self.notes) if self.measured else None


def run_model(settings: Settings, path: Path) -> Outcome:
    """Never raises for a fault in the model, so that the report goes on to the next."""
    outcome = Outcome(path.stem)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SienaLikeWarning)
        try:
            _run(outcome, settings, path)
        except Exception as error:
            outcome.status, outcome.detail = FAILED, _describe(error)
    ours = [str(w.message) for w in caught if issubclass(w.category, SienaLikeWarning)]
    outcome.notes += [f"Warning: {message}" for message in dict.fromkeys(ours)]
    # Data and simulations stay behind: a report holds many fits, and workers send them back.
    for method, one in outcome.measured.items():
        estimate = dataclasses.replace(one.fit.estimate, arrays={})
        options = {k: v for k, v in one.fit.options.items() if k not in ("start", "executor")}
        light = Fit(estimate, one.fit.formulas, None, options, one.fit.seconds)
        outcome.measured[method] = dataclasses.replace(one, fit=light)
    return outcome


def _run(outcome: Outcome, settings: Settings, path: Path) -> None:
    if path.suffix.lower() == ".json":
        case = load_case(path, settings.reference)
        outcome.about = case.about
        if any("target_by_period" in term for term in case.rsiena.get("terms", ())):
            return _check_statistics(outcome, case)
        recorded = None if settings.live else recorded_fit(case)
        method = counterpart(bool(case.rsiena.get("maxlike")))
        model = Model(case.name, case.about, case.formulas, case.panels, method, case.options)
    else:
        model, recorded = read_model(path), None
        outcome.about = model.description
    own = model.method or methods_for(model.data)[0]
    if isinstance(model.data, History):
        options = {"seed": settings.seed, **model.options}
        outcome.measured[own] = sides.measure(model.formulas, model.data, own, options)
        outcome.status, outcome.detail = NOT_COMPARED, "RSiena takes no event history."
    else:
        outcome.n_actors = sum(panel.n_actors for panel in as_panels(model.data))
        _fit_panel(outcome, model, own, recorded, settings)
    for method, one in outcome.measured.items():
        if outcome.status == NOT_COMPARED and method == own and not one.fit.converged:
            outcome.status, outcome.detail = FAILED, f"{method} did not converge."


def _fit_panel(
    outcome: Outcome, model: Model, own: str, recorded: Fit | None, settings: Settings
) -> None:
    shared = {name: model.options[name] for name in MODEL_OPTIONS if name in model.options}
    seed, panels = model.options.get("seed", settings.seed), cast(Any, model.data)
    routed: dict[str, dict[str, Any]] = {
        method: {name: shared[name] for name in shared if name in METHODS[method].option_names}
        for method in shown_in("report")
    }
    maxlike, beyond_rsiena = own == "ml", None
    judged = counterpart(maxlike)
    routed["saom"] = routed[judged] = {"seed": seed, **shared}
    try:
        routed[judged] = sides.on_rsiena_terms(model.formulas, model.data, routed[judged], maxlike)
    except SienaLikeError as error:
        beyond_rsiena = f"RSiena cannot take this model. {sides.first_line(error)}"
    routed[own] = model.options | routed.get(own, {"seed": seed} if own == "bayes" else {})
    failures: list[str] = []
    left_out: dict[str, list[str]] = {}
    for method, options in routed.items():
        try:
            outcome.measured[method] = sides.measure(model.formulas, model.data, method, options)
        except Exception as error:
            unsuited = isinstance(error, ModelError if method == judged else SienaLikeError)
            needed = method == own or (method == judged and beyond_rsiena is None)
            if needed or not unsuited:
                failures.append(f"{method}: {_describe(error)}")
            else:
                left_out.setdefault(sides.first_line(error), []).append(method)
    for reason, methods in left_out.items():
        verb = "is" if len(methods) == 1 else "are"
        outcome.notes.append(f"{' and '.join(methods)} {verb} left out: {reason}")
    if failures:
        outcome.detail = " ".join(failures)
    if beyond_rsiena is not None or judged not in outcome.measured:
        if not failures:
            outcome.status, outcome.detail = NOT_COMPARED, beyond_rsiena or ""
        return
    how = {"timeout": settings.timeout, "answers": settings.answers, "live": settings.live}
    try:
        theirs = recorded or run_rsiena(
            model.formulas, panels, maxlike=maxlike, seed=seed, **cast(Any, how), **shared
        )
    except DependencyError as error:
        if not failures and not outcome.measured[own].fit.converged:
            failures.append(f"{own} did not converge.")
        outcome.detail, outcome.lacks_rsiena = " ".join([*failures, _describe(error)]), not failures
        return
    if not theirs.estimate.info["recorded"]:
        for method in outcome.measured:
            again = sides.measure_again(model.formulas, model.data, method, routed[method])
            outcome.measured[method] = again
    outcome.measured = {RSIENA: sides.measured_rsiena(theirs), **outcome.measured}
    disagreements = sides.assemble(outcome.measured).disagreements()
    if disagreements:
        outcome.status, outcome.detail = DISAGREES, "; ".join(disagreements) + "."
    elif not failures:
        outcome.status = AGREES


def _check_statistics(outcome: Outcome, case: Case) -> None:
    from siena_like.model.statistics.observed import statistics

    ours = statistics(case.formulas, case.panels)
    off = {
        term["term"]: np.abs(ours.loc[term["term"]].to_numpy() - term["target_by_period"]).max()
        for term in case.rsiena["terms"]
    }
    wrong = [term for term, difference in off.items() if not difference <= STATISTIC_TOLERANCE]
    outcome.status = DISAGREES if wrong else AGREES
    outcome.detail = (
        f"The observed statistics of {', '.join(wrong)} differ from RSiena's recorded ones."
        if wrong
        else f"The observed statistics of {len(off)} effects equal RSiena's recorded ones in every "
        f"period; the largest difference is {max(off.values()):.0e}."
    )


def _describe(error: Exception) -> str:
    known = isinstance(error, SienaLikeError)
    return sides.first_line(error) if known else f"{type(error).__name__}: {error}"
