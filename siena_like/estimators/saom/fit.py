"""The method of moments for the actor-oriented model, from formulas to an `Estimate`."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.data import Panel, require_change
from siena_like.errors import ConvergenceWarning
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.saom import diagnosis, starts
from siena_like.estimators.saom.moments import Moments
from siena_like.estimators.saom.solver import FEWEST_FINAL_SIMULATIONS, Solution, Solver
from siena_like.messages import warn
from siena_like.model.terms.notes import version_notes
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator

_PROGRESS_DELAY = 0.3  # seconds: a quick fit shows no bar


@dataclass(frozen=True)
class Options:
    """docs/saom.md describes these. The first three are checked with the model."""

    conditional: bool | str | None = None
    max_degree: int | Mapping[str, int] | None = None
    model_type: int | str | Mapping[str, int | str] | None = None
    seed: int | None = None
    start: Any = None
    n_jobs: int | None = None
    executor: Any = None
    n_simulations: int = FEWEST_FINAL_SIMULATIONS
    progress: bool | None = None

    def __post_init__(self) -> None:
        why = "Fewer cannot show convergence."
        whole_number("n_simulations", self.n_simulations, FEWEST_FINAL_SIMULATIONS, why=why)


def fit_saom(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    seed, process = seed_or_fresh(options.seed), Process(formulas, panels, vars(options))
    process.warnings += _unchanged_periods(process)
    for message in process.warnings:
        warn(message)
    fixed = np.array([bool(p.term and p.term.fixed is not None) for p in process.parameters])
    fixed |= process.is_unchanged & ~process.is_clock
    free = np.flatnonzero(~fixed & ~process.is_clock)
    candidates = _start_candidates(process, options.start)
    simulator = Simulator(process, options.n_jobs, options.executor)
    with simulator, _progress(simulator, options.progress):
        solver = Solver(simulator, free, np.random.default_rng(seed), options.n_simulations)
        solution = solver.solve(candidates)
    if solution.problem:
        message = f"The fit did not converge. {solution.problem}"
        warn(message, ConvergenceWarning)
    return _estimate(process, solution, fixed, seed)


def moment_arrays(process: Process, moments: Moments, values: Floats) -> Arrays:
    """With a column for each parameter as reported, so by the rates and not their logs."""

    def spread(local: Floats) -> Floats:
        whole = np.zeros((*local.shape[:-1], len(values)))
        whole[..., np.arange(len(process.local))[:, None], process.local] = local
        return whole

    by_value = 1 / np.where(process.is_rate & (values > 0), values, 1.0)
    return {
        "statistics": spread(moments.batch.statistics),
        "scores": spread(moments.batch.scores) * by_value,
        "targets": spread(process.targets),
        "derivative": moments.derivative * by_value[moments.free],
    }


def _start_candidates(process: Process, start: Any) -> list[Floats]:
    cautious = starts.cautious_values(process)
    given = (
        starts.logit_values(process)
        if start is None
        else starts.given_values(process, start, "start=")
    )
    usable = np.isfinite(given) & ~(process.is_rate & (given == 0))
    return [
        starts.to_theta(process, np.where(process.is_unchanged & ~process.is_clock, 0.0, values))
        for values in (np.where(usable, given, cautious), cautious)
    ]


def _unchanged_periods(process: Process) -> list[str]:
    rate = "is fixed at 0"
    if (process.is_unchanged & process.is_clock).any():
        rate = "is in effect 0; what is shown is the wait for one ministep, as in RSiena"
    treatment = f"Its rate there {rate}. Its effects rest on the other periods."
    panels = process.specification.panels
    return [m for e in process.equations for m in require_change(panels, e.variable, treatment)]


@contextmanager
def _progress(simulator: Simulator, wanted: bool | None) -> Iterator[None]:
    if wanted is None:
        wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    if not wanted:
        yield
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} simulations [{elapsed}]"
    expected = 2 * FEWEST_FINAL_SIMULATIONS
    with tqdm(
        desc="saom", total=expected, leave=False, delay=_PROGRESS_DELAY, bar_format=layout
    ) as bar:

        def advance(simulations: float) -> None:
            if bar.n + simulations >= bar.total:
                bar.total += FEWEST_FINAL_SIMULATIONS + simulations
            bar.update(simulations)

        simulator.on_progress = advance
        yield


def _estimate(
    process: Process, solution: Solution, fixed: NDArray[np.bool_], seed: int
) -> Estimate:
    size, moments = len(fixed), solution.moments
    values = solution.theta.copy()
    values[process.is_rate] = moments.rates if moments else np.exp(values[process.is_rate])
    covariance = np.full((size, size), np.nan)
    notes = [*process.notes, *process.restrictions, *process.warnings]
    notes += version_notes(process.specification.equations)
    info: Info = {
        "seed": seed,
        "conditional": process.conditioned is not None,
        "total_simulations": solution.n_simulations,
    }
    arrays: Arrays = {"theta": solution.theta}
    if moments:
        covariance, mc_error = _covariance(process, moments, values)
        covariance[fixed] = covariance[:, fixed] = mc_error[fixed] = np.nan
        t_ratios = np.full(size, np.nan)
        t_ratios[moments.free] = moments.t_ratios
        info |= {
            "n_simulations": moments.n,
            "max_t_ratio": float(np.abs(moments.t_ratios).max(initial=0.0)),
            "convergence_ratio": moments.ratio,
            "estimated": moments.free.tolist(),
        }
        arrays |= moment_arrays(process, moments, values)
        arrays |= {"t_ratios": t_ratios, "mc_error": mc_error, "seeds": moments.batch.seeds}
        weak = diagnosis.weakly_identified(moments, moments.error_of_standard_errors)
        if not solution.problem:
            for caution in filter(None, (solution.explosion, weak)):
                warn(caution)
                notes.append(caution)
    if solution.problem:
        notes.insert(0, solution.problem)
    return Estimate(
        method="saom",
        variables=tuple(parameter.variable for parameter in process.parameters),
        terms=tuple(parameter.label for parameter in process.parameters),
        values=values,
        covariance=covariance,
        fixed=fixed,
        converged=solution.problem is None,
        notes=tuple(notes),
        info=info,
        arrays=arrays,
    )


def _covariance(process: Process, moments: Moments, values: Floats) -> tuple[Floats, Floats]:
    """The covariance and Monte Carlo error."""
    size, free, inverse = len(values), moments.free, moments.inverse_derivative
    clock = np.flatnonzero(process.is_clock)
    times = moments.batch.times
    slope = inverse * np.where(process.is_rate, values, 1.0)[free, None]
    covariance, mc_error = np.zeros((size, size)), np.zeros(size)
    covariance[np.ix_(free, free)] = slope @ moments.covariance @ slope.T
    # The distance to the exact solution: what the last batch shows of it, and that batch's noise.
    noise = np.einsum("kl,lm,km->k", slope, moments.adjusted_covariance, slope)
    mc_error[free] = np.sqrt((slope @ moments.adjusted_deviation) ** 2 + np.maximum(noise, 0.0))
    if process.conditioned:
        # As in RSiena, a conditional rate is the mean duration, and its error their deviation.
        periods = [process.parameters[k].period for k in clock]
        covariance[clock, clock] = times.var(axis=0, ddof=1)[periods]
        mc_error[clock] = np.sqrt(covariance[clock, clock] / moments.n)
    return covariance, mc_error
