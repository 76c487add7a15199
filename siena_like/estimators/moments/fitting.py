"""Runs the solver with a fit's options, and turns its solution into an `Estimate`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import seed_or_fresh, whole_number
from siena_like.errors import ConvergenceWarning
from siena_like.estimators.estimate import Arrays, Estimate, Info, Name
from siena_like.estimators.moments import diagnosis
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.moments.solver import FEWEST_FINAL_SIMULATIONS, Solution
from siena_like.estimators.moments.weights import Weighting
from siena_like.messages import warn
from siena_like.native.progress import is_watched
from siena_like.numerics import Floats
from siena_like.simulation.batches import Seeds, Simulated, TaskRunner, draw_seeds

_PROGRESS_DELAY = 0.3  # seconds: a quick fit shows no bar


def check_n_simulations(n: int) -> None:
    why = "Fewer cannot show convergence."
    whole_number("n_simulations", n, FEWEST_FINAL_SIMULATIONS, why=why)


def seeds_from(process: Simulated, n: int, seed: int | None) -> Seeds:
    n = whole_number("The number of simulations", n, 1)
    return draw_seeds(np.random.default_rng(seed_or_fresh(seed)), n, process)


def seeds_after(estimate: Estimate, process: Simulated, n: int, seed: int | None) -> Seeds:
    """Seeds to simulate a fit. With no `seed` they begin with the fit's own last ones."""
    own = estimate.arrays.get("seeds") if seed is None else None
    seeds = seeds_from(process, n, estimate.info.get("seed", 0) + 1 if own is not None else seed)
    if own is not None:
        seeds[: len(own)] = own[:n]
    return seeds


def shows_progress(wanted: bool | None) -> bool:
    if wanted is None:
        return is_watched()
    return wanted


@contextmanager
def progress(
    simulator: TaskRunner[Any], wanted: bool | None, title: str, unit: str = "simulations"
) -> Iterator[None]:
    if not shows_progress(wanted):
        yield
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} " + unit + " [{elapsed}]"
    expected = 2 * FEWEST_FINAL_SIMULATIONS
    with tqdm(
        desc=title, total=expected, leave=False, delay=_PROGRESS_DELAY, bar_format=layout
    ) as bar:

        def advance(simulations: float) -> None:
            if bar.n + simulations >= bar.total:
                bar.total += FEWEST_FINAL_SIMULATIONS + simulations
            bar.update(simulations)

        simulator.on_progress = advance
        yield


def spread(local: NDArray[np.int64], values: Floats) -> Floats:
    """From ... x periods x local parameters to ... x periods x parameters."""
    whole = np.zeros((*values.shape[:-1], local.max() + 1))
    whole[..., np.arange(len(local))[:, None], local] = values
    return whole


def moment_arrays(moments: Moments, units: Floats) -> Arrays:
    """With a column for each parameter as reported. `units` are as for `Moments.errors`."""
    local, by_value = moments.model.local, 1 / np.where(units > 0, units, 1.0)
    extras: Arrays = {}
    if moments.model.extra_names:
        extras = {"extras": moments.batch.extras, "extra_targets": moments.model.extra_targets}
    return extras | {
        "statistics": spread(local, moments.batch.statistics),
        "scores": spread(local, moments.batch.scores) * by_value,
        "targets": spread(local, moments.model.targets),
        "derivative": moments.derivative * by_value[moments.free],
    }


def estimate_of(
    solution: Solution,
    method: str,
    names: Sequence[Name],
    values: Floats,
    units: Floats,
    fixed: NDArray[np.bool_],
    notes: Sequence[str],
    info: Info,
) -> Estimate:
    """Warns of what went wrong. `values` are as reported, and `units` as for `Moments.errors`."""
    size, moments, notes = len(fixed), solution.moments, list(notes)
    if solution.problem:
        warn(f"The fit did not converge. {solution.problem}", ConvergenceWarning)
        notes.insert(0, solution.problem)
    covariance = np.full((size, size), np.nan)
    info = info | {"total_simulations": solution.n_simulations}
    arrays: Arrays = {"theta": solution.theta}
    if moments:
        covariance, mc_error = moments.errors(units)
        covariance[fixed] = covariance[:, fixed] = mc_error[fixed] = np.nan
        t_ratios = np.full(size, np.nan)
        t_ratios[moments.free] = moments.t_ratios
        info |= {
            "n_simulations": moments.n,
            "max_t_ratio": float(np.abs(moments.t_ratios).max(initial=0.0)),
            "convergence_ratio": moments.ratio,
            "estimated": moments.free.tolist(),
        }
        arrays |= moment_arrays(moments, units)
        arrays |= {"t_ratios": t_ratios, "mc_error": mc_error, "seeds": moments.batch.seeds}
        if solution.weighting and solution.pool:
            final = Weighting.of(solution.pool)
            info["overidentification"] = final.chi_square
            arrays["weights"] = solution.weighting.weights
            arrays["extra_z"] = (-final.residual / final.residual_spread)[len(moments.free) :]
            shift = solution.weighting.shift * np.sqrt(np.diagonal(covariance)[moments.free])
            mc_error[moments.free] = np.hypot(mc_error[moments.free], shift)
        weak = diagnosis.weakly_identified(moments, moments.error_of_standard_errors)
        if not solution.problem:
            for caution in filter(None, (solution.explosion, weak)):
                warn(caution)
                notes.append(caution)
    return Estimate(
        method=method,
        variables=tuple(variable for variable, _ in names),
        terms=tuple(term for _, term in names),
        values=values,
        covariance=covariance,
        fixed=fixed,
        converged=solution.problem is None,
        notes=tuple(notes),
        info=info,
        arrays=arrays,
    )
