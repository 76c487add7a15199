"""Runs the chains until they have converged, and turns their draws into an `Estimate`."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from siena_like.arguments import optional_seed, seed_or_fresh, whole_number
from siena_like.data import Panel
from siena_like.errors import ConvergenceWarning, EstimationError
from siena_like.estimators.bayes.checkpoint import Checkpoint, Run
from siena_like.estimators.bayes.convergence import diagnose, suspects, why_not
from siena_like.estimators.bayes.posterior import Posterior
from siena_like.estimators.bayes.runner import Hierarchy, Runner, first_snapshots
from siena_like.estimators.bayes.sampler import turns_needed
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.moments.fitting import progress
from siena_like.estimators.saom.fit import fixed_parameters, notes_of, start_candidates
from siena_like.files import FilePath
from siena_like.messages import listed, warn
from siena_like.simulation.batches import Runaway, thread_count

WARM_UP = 150  # iterations that are always dropped
_FIRST_TARGET = 300
_MOST_DRAWS = 3000  # kept of each chain, unless min_ess asks for more
_SECONDS_PER_ROUND = 3.0


@dataclass(frozen=True)
class Options:
    """docs/bayes.md describes these. The first five are checked with the model."""

    random: Sequence[str] | str | None = None
    prior: Mapping[str, Any] | None = None
    conditional: bool | str | None = None
    max_degree: int | Mapping[str, int] | None = None
    model_type: int | str | Mapping[str, int | str] | None = None
    chains: int = 4
    min_ess: int = 400
    max_iterations: int = 30_000
    checkpoint: FilePath | None = None
    seed: int | None = None
    start: Any = None
    n_jobs: int | None = None
    executor: Any = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        whole_number("chains", self.chains, 2, 256, "R-hat compares chains.")
        whole_number("min_ess", self.min_ess, 100, why="Fewer cannot show convergence.")
        why = f"The first {WARM_UP} are dropped."
        whole_number("max_iterations", self.max_iterations, WARM_UP + 20, why=why)


def fit_bayes(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    model = Hierarchy(formulas, panels, vars(options))
    fixed_parameters(model.process)  # for its warnings
    checkpoint = Checkpoint(options.checkpoint, model, options.chains)
    run = checkpoint.read(optional_seed(options.seed)) or _begin(model, options)
    runner = Runner(model, options.n_jobs, options.executor)
    with runner, progress(runner, options.progress, "bayes", "iterations"):
        try:
            posterior, table = _sample(runner, run, checkpoint, options)
        except Runaway as error:
            raise EstimationError(
                f"A chain ran away. {error} Check start=, or give narrower priors."
            ) from error
    return _estimate(model, posterior, table, run, options)


def _begin(model: Hierarchy, options: Options) -> Run:
    seed, start = seed_or_fresh(options.seed), {} if options.start is None else options.start
    theta = start_candidates(model.process, start)[0]
    snapshots = first_snapshots(model, theta, options.chains, seed)
    return Run(snapshots, np.empty((options.chains, 0, 0)), seed, 0, _FIRST_TARGET, 1)


def _sample(
    runner: Runner, run: Run, checkpoint: Checkpoint, options: Options
) -> tuple[Posterior, pd.DataFrame]:
    """The clock decides only where a round ends. When the chains are judged, the draws decide."""
    stride = 5
    remote_threads = 1 if options.n_jobs is None else thread_count(options.n_jobs)
    while True:
        run.target = max(run.done, min(run.target, options.max_iterations))
        while run.done < run.target:
            started, span = time.perf_counter(), range(run.done, min(run.done + stride, run.target))
            run.snapshots, draws = runner.advance(run.snapshots, span, run.thin, remote_threads)
            run.draws = np.concatenate([run.draws, draws], axis=1) if run.done else draws
            run.done, seconds = span.stop, time.perf_counter() - started
            stride = max(1, int(len(span) * _SECONDS_PER_ROUND / seconds))
            checkpoint.write(run)
        # Until they are first judged, slow groups lack their turns, and may linger in a tail.
        warm_up = max(WARM_UP, min(_FIRST_TARGET, run.done // 3), run.done // 10)
        dropped = -(-warm_up // run.thin)
        posterior = Posterior(runner.process, run.draws[:, dropped:])
        everything, is_last = posterior.everything(), run.done >= options.max_iterations
        table = diagnose(everything if is_last else suspects(everything), options.min_ess)
        if len(table) < len(everything) and table.shortfall.max() < 1:
            table = diagnose(everything, options.min_ess)
        if is_last or table.shortfall.max() < 1:
            return posterior, table
        run.target = int(run.done * np.clip(1.1 * table.shortfall.max(), 1.15, 1.5))
        turns = turns_needed(np.concatenate(posterior.varying), run.snapshots[0]["usual"])
        run.snapshots = [snapshot | {"turns": turns} for snapshot in run.snapshots]
        while run.target // run.thin > max(_MOST_DRAWS, 4 * options.min_ess):
            run.draws, run.thin = run.draws[:, 1::2], 2 * run.thin


def _estimate(
    model: Hierarchy, posterior: Posterior, table: pd.DataFrame, run: Run, options: Options
) -> Estimate:
    process, layout, fixed = model.process, model.layout, posterior.fixed
    problem, cautions = why_not(table, run.done, options.min_ess), _cautions(model, posterior)
    if problem:
        warn(f"The fit did not converge. {problem}", ConvergenceWarning)
    for caution in cautions:
        warn(caution)
    notes = [*filter(None, [problem]), *cautions, *notes_of(process), model.prior.describe()]
    pooled = np.concatenate(posterior.rows)
    covariance = np.where(fixed | fixed[:, None], np.nan, np.cov(pooled, rowvar=False))
    by_row = table.reindex([layout.name(*name) for name in posterior.names])
    info: Info = {
        "seed": run.seed,
        "chains": options.chains,
        "n_draws": posterior.rows.shape[1],
        "iterations": run.done,
        "max_r_hat": float(table.r_hat.max()),
        "min_ess": float(table.ess.min()),
        "random": posterior.random,
        "varying": model.prior.labels()[: layout.n_varying],
    }
    means = posterior.means[..., None, : layout.n_varying]
    arrays: Arrays = {
        "draws": posterior.rows,
        "group_draws": posterior.effects,
        "population_draws": np.concatenate([means, posterior.covariances], axis=2),
        "r_hat": by_row.r_hat.to_numpy(),
        "ess": by_row.ess.to_numpy(),
    }
    variables, terms = zip(*posterior.names, strict=True)
    values = np.where(fixed, pooled[0], pooled.mean(axis=0))
    return Estimate(
        "bayes",
        variables,
        terms,
        values,
        covariance,
        fixed,
        not problem,
        tuple(notes),
        info,
        arrays,
    )


def _cautions(model: Hierarchy, posterior: Posterior) -> list[str]:
    """Where a default prior, which is meant to be vague, has shaped the answer."""
    prior, means = model.prior, np.concatenate(posterior.means)
    narrowed = means.std(axis=0) / prior.deviation
    distance = np.abs(means.mean(axis=0) - prior.centre) / prior.deviation
    # What the prior has pulled an estimate by, in its own standard deviations, is about this.
    shaped = (narrowed * distance > 0.5) | (narrowed > np.where(model.layout.is_rate, 0.6, 0.25))
    names = [
        name for name, own in zip(prior.labels(), shaped & prior.is_default, strict=True) if own
    ]
    if not names:
        return []
    return [
        f"The data say little about {listed(names)}, so the default prior shapes the estimate. "
        "Give your own with prior=, rescale a covariate, or simplify the model."
    ]
