"""Reads the options, and builds the model and the risk sets that they ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siena_like.arguments import one_of, seed_or_fresh, whole_number
from siena_like.data.histories.history import History, timeline_of
from siena_like.data.histories.timeline import Timeline
from siena_like.data.states import plain
from siena_like.errors import EstimationError, ModelError
from siena_like.formula import parse
from siena_like.limits import MAX_DENSE_CELLS
from siena_like.model.parameters import Kind
from siena_like.model.risk_sets.binding import check_response
from siena_like.model.risk_sets.build import (
    FullRisk,
    SampledRisk,
    full_risk,
    readings_for_full_risk,
    sampled_risk,
)
from siena_like.model.states.construction import check_construction
from siena_like.model.states.parts import Part, StateModel
from siena_like.model.states.specification import state_model
from siena_like.model.terms.specification import as_formulas

# What the default may spend: each is a few seconds and a few hundred megabytes.
_AFFORDABLE_READINGS = 3e7
_AFFORDABLE_CELLS = 20_000_000
_AFFORDABLE_RUNS = 10_000_000
_FEWEST_CONTROLS, _MOST_CONTROLS = 5, 100


@dataclass(frozen=True)
class Options:
    """
    controls: how many non-events to sample for each event, or "all". By default all, where that
        is affordable
    baseline: "common" to all transitions; times a constant for each ("transition"); times a curve
        in time for each ("smooth"); or free for each ("stratified")
    constraint: for plain terms, "symmetric", or None for a coefficient for each transition
    """

    controls: int | str | None = None
    seed: int | None = None
    baseline: str = "common"
    constraint: str | None = "symmetric"

    def __post_init__(self) -> None:
        if self.controls is not None and str(self.controls) != "all":
            whole_number("controls", self.controls, 1, why='Or give "all".')
        one_of("baseline", self.baseline, ("common", "transition", "smooth", "stratified"))


@dataclass(frozen=True)
class Problem:
    """`controls` is None for the default. `seed` is drawn if the user gave none."""

    model: StateModel
    line: Timeline
    baseline: str
    constraint: str | None
    controls: int | str | None
    seed: int

    @property
    def stratified(self) -> bool:
        return self.baseline == "stratified"

    @property
    def width(self) -> int:
        """About how many numbers a row of the design holds."""
        model = self.model
        curves = sum(part.k for part in model.smooths)
        return max(len(model.linear) + curves + 3 * len(model.random), len(model.slots) + 4)

    def largest_risk_set(self) -> int:
        n, space = len(self.line.actors), self.line.space
        exits = np.bincount([source for source, _ in space.transitions]).max()
        return int(n * (n - 1) // (2 if space.kind == "undirected" else 1) * exits)

    def sample(self, controls: int) -> SampledRisk:
        controls = max(1, min(controls, self.largest_risk_set() - 1))
        cells = len(self.line.changes.times) * (controls + 1) * self.width
        if cells > 2 * MAX_DENSE_CELLS:
            raise ModelError(
                f"With {controls:,} controls for each event the design holds {cells:,} numbers. "
                "Use fewer controls or terms."
            )
        return sampled_risk(self.model, self.line, controls, self.stratified, self.seed)

    def risk(self) -> FullRisk | SampledRisk:
        if isinstance(self.controls, int):
            return self.sample(self.controls)
        model, line = self.model, self.line
        # Random effects are held densely for each risk set.
        sums = len(line.changes.times) * (self.width + len(model.random) * len(line.actors))
        if self.controls == "all":
            cells, runs, tried = MAX_DENSE_CELLS // 2, MAX_DENSE_CELLS // 4, True
        else:
            cells, runs = _AFFORDABLE_CELLS, _AFFORDABLE_RUNS
            tried = readings_for_full_risk(model, line) <= _AFFORDABLE_READINGS
        if tried and max(self.largest_risk_set(), sums) <= cells:
            risk = full_risk(model, line, self.stratified, cells // self.width, runs)
            if risk is not None:
                return risk
        if self.controls == "all":
            raise ModelError(
                f"The whole risk sets of {len(line.changes.times):,} events among "
                f"{len(line.actors):,} actors do not fit in memory for this model. Sample them, "
                "as with controls=20."
            )
        affordable = _AFFORDABLE_CELLS // (len(line.changes.times) * self.width)
        return self.sample(int(np.clip(affordable, _FEWEST_CONTROLS, _MOST_CONTROLS)))


def read_problem(formula: str | Sequence[str], history: History, options: Options) -> Problem:
    formulas = as_formulas(formula)
    if len(formulas) != 1:
        raise ModelError("A history takes one formula. Several networks are layers of its states.")
    controls, seed = plain(options.controls), seed_or_fresh(options.seed)
    constraint, baseline = options.constraint, options.baseline
    line = timeline_of(history)
    model = _with_baseline(formulas[0], line, constraint, baseline)
    check_response(model, line)
    if not history.n_events:
        raise EstimationError("The history has no events, so there is nothing to estimate from.")
    return Problem(model, line, baseline, constraint, controls, seed)


def _with_baseline(text: str, line: Timeline, constraint: str | None, baseline: str) -> StateModel:
    """The model with each transition's baseline as terms, relative to the first transition's."""
    formula, space = parse(text), line.space
    model = state_model(formula, space, constraint)
    others = list(enumerate(np.eye(len(space.transitions)).tolist()))[1:]
    if baseline == "smooth":
        timed = replace(formula, terms=formula.terms + parse("y ~ every(s(time))").terms)
        model = state_model(timed, space, constraint)
        *own, curve = model.smooths
        own += [
            replace(curve, label=Kind.BASELINE.label(space.label(t)), weights=tuple(w))
            for t, w in others
        ]
        model = replace(model, smooths=tuple(own))
    check_construction(model, by_transition=baseline != "common")
    if baseline in ("transition", "smooth"):
        levels = tuple(Part(Kind.LOG_RATE.label(space.label(t)), tuple(w)) for t, w in others)
        model = replace(model, linear=model.linear + levels)
    return model
