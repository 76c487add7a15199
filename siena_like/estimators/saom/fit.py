"""The method of moments for the actor-oriented model, from formulas to an `Estimate`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import seed_or_fresh
from siena_like.data import Panel, require_change
from siena_like.estimators.estimate import Estimate, Info
from siena_like.estimators.moments.fitting import check_n_simulations, estimate_of, progress
from siena_like.estimators.moments.solver import FEWEST_FINAL_SIMULATIONS, Solution, Solver
from siena_like.estimators.saom import starts
from siena_like.estimators.saom.model import ActorModel
from siena_like.messages import warn
from siena_like.model.terms.continuous import require_unit_of_time
from siena_like.model.terms.notes import version_notes
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator

_FEW_MINISTEPS, _FEW_PARAMETERS = 1500, 15


@dataclass(frozen=True)
class Options:
    """docs/saom.md describes these. The first four are checked with the model."""

    conditional: bool | str | None = None
    max_degree: int | Mapping[str, int] | None = None
    model_type: int | str | Mapping[str, int | str] | None = None
    offset: float | Mapping[str, float] | None = None
    seed: int | None = None
    start: Any = None
    n_jobs: int | None = None
    executor: Any = None
    n_simulations: int = FEWEST_FINAL_SIMULATIONS
    progress: bool | None = None
    targets: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        check_n_simulations(self.n_simulations)


def fit_saom(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    seed, process = seed_or_fresh(options.seed), Process(formulas, panels, vars(options))
    for equation in process.equations:
        require_unit_of_time(equation)
    starts.replace_targets(process, options.targets)
    fixed = fixed_parameters(process)
    free = np.flatnonzero(~fixed & ~process.is_clock)
    is_quick = options.start is None and _is_quick(process)
    candidates = _cautious_first(process) if is_quick else start_candidates(process, options.start)
    model, simulator = ActorModel(process), Simulator(process, options.n_jobs, options.executor)
    with simulator, progress(simulator, options.progress, "saom"):
        solver = Solver(model, simulator, free, np.random.default_rng(seed), options.n_simulations)
        solution = solver.solve(candidates)
    return _estimate(model, solution, fixed, seed)


def fixed_parameters(process: Process) -> NDArray[np.bool_]:
    """Those that are not estimated. It gives the process's warnings."""
    process.warnings += _unchanged_periods(process)
    for message in process.warnings:
        warn(message)
    fixed = np.array([p.fixed is not None for p in process.parameters])
    return fixed | process.is_unchanged & ~process.is_clock


def notes_of(process: Process) -> list[str]:
    notes = [*process.notes, *process.restrictions, *process.warnings]
    return notes + version_notes(process.specification.equations)


def start_candidates(process: Process, start: Any) -> list[Floats]:
    cautious = starts.cautious_values(process)
    given = (
        starts.pseudo_values(process)
        if start is None
        else starts.given_values(process, start, "start=")
    )
    usable = np.isfinite(given) & ~(process.is_rate & (given == 0))
    return [
        starts.to_theta(process, np.where(process.is_unchanged & ~process.is_clock, 0.0, values))
        for values in (np.where(usable, given, cautious), cautious)
    ]


def _is_quick(process: Process) -> bool:
    """Whether the simulations that a start from `pseudo` would save take less time than it does."""
    few_steps = starts.ordinary_ministeps(process) <= _FEW_MINISTEPS
    return few_steps and len(process.parameters) <= _FEW_PARAMETERS


def _cautious_first(process: Process) -> Iterator[Floats]:
    yield start_candidates(process, {})[0]
    yield start_candidates(process, None)[0]


def _unchanged_periods(process: Process) -> list[str]:
    rate = "is fixed at 0"
    if (process.is_unchanged & process.is_clock).any():
        rate = "is in effect 0; what is shown is the wait for one ministep, as in RSiena"
    treatment = f"Its rate there {rate}. Its effects rest on the other periods."
    panels = process.specification.panels
    return [
        message
        for e in process.equations
        for message in require_change(panels, e.variable, treatment, dict(e.fixed_rates))
    ]


def _estimate(
    model: ActorModel, solution: Solution, fixed: NDArray[np.bool_], seed: int
) -> Estimate:
    process, moments, values = model.process, solution.moments, solution.theta.copy()
    values[process.is_rate] = model.rates(moments) if moments else np.exp(values[process.is_rate])
    info: Info = {"seed": seed, "conditional": process.conditioned is not None}
    if process.extras:
        info["extras"] = [list(name) for name in process.extras]
    names = [(parameter.variable, parameter.label) for parameter in process.parameters]
    units = np.where(process.is_rate, values, 1.0)
    estimate = estimate_of(solution, "saom", names, values, units, fixed, notes_of(process), info)
    if moments and process.conditioned:
        # As in RSiena, a conditional rate is the mean duration, and its error their deviation.
        clock = np.flatnonzero(process.is_clock)
        periods = [process.parameters[k].period for k in clock]
        estimate.arrays["times"] = moments.batch.times
        estimate.covariance[clock, clock] = moments.batch.times.var(axis=0, ddof=1)[periods]
        estimate.arrays["mc_error"][clock] = np.sqrt(estimate.covariance[clock, clock] / moments.n)
    return estimate
