"""The method of moments for the tie-transition process, from formulas to an `Estimate`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import seed_or_fresh
from siena_like.data import Panel
from siena_like.errors import ConvergenceWarning, ModelError
from siena_like.estimators.ctmc.checks import weak_identification
from siena_like.estimators.ctmc.fit import chain_notes, unchanged_periods
from siena_like.estimators.ctmc.model import Chain, Options, specify_chains
from siena_like.estimators.ctmc.moving import cautions
from siena_like.estimators.ctmc.moving.boundary import solve_with_zeros
from siena_like.estimators.ctmc.moving.model import TransitionModel
from siena_like.estimators.ctmc.moving.pilot import Pilot, pilot_of
from siena_like.estimators.ctmc.moving.process import MovingProcess, MovingSimulator
from siena_like.estimators.estimate import Estimate, Info
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.moments.fitting import (
    check_n_simulations,
    estimate_of,
    progress,
    seeds_after,
)
from siena_like.estimators.moments.solver import FEWEST_FINAL_SIMULATIONS, Solver
from siena_like.messages import warn
from siena_like.numerics import Floats
from siena_like.simulation.transitions.rates import finite_number, values_by_label


def fit_moving(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    n_final = FEWEST_FINAL_SIMULATIONS if options.n_simulations is None else options.n_simulations
    check_n_simulations(n_final)
    seed, chains = seed_or_fresh(options.seed), specify_chains(formulas, panels, options)
    notes = unchanged_periods(chains, options.baseline)
    pilots = [pilot_of(chain) for chain in chains]
    first, crude = np.hstack([(pilot.values, pilot.crude) for pilot in pilots])
    process = MovingProcess(formulas, panels, vars(options), first)
    simulator = MovingSimulator(process, options.n_jobs, options.executor)
    model = TransitionModel(process, pilots, simulator.targets())
    if options.start is not None:
        first = np.where(process.fixed, first, _given_values(model.names, options.start, first))
    zero = np.concatenate([_unchanged_rates(*pair) for pair in zip(chains, pilots, strict=True)])
    generator = np.random.default_rng(seed)
    with simulator, progress(simulator, options.progress, "ctmc"):
        solution, held = solve_with_zeros(
            lambda free: Solver(model, simulator, free, generator, n_final),
            model,
            process,
            [first, crude],
            zero,
        )
    for problem in cautions.at_zero(model, held):
        warn(problem, ConvergenceWarning)
        notes.append(problem)
    n_obs = int(sum(pilot.counts.sum() for pilot in pilots))
    info: Info = {"covariates": "moving", "n_obs": n_obs, "seed": seed}
    values, units, unknown = solution.theta.copy(), np.ones(len(held)), process.fixed | held
    estimate = estimate_of(
        solution, "ctmc", process.parameters, values, units, unknown, notes, info
    )
    weak, notes = cautions.barely_identified(model, estimate.covariance), []
    for chain, pilot, own in zip(chains, pilots, process.blocks, strict=True):
        prefix, covariance = (
            f"{chain.variable}: " * (len(chains) > 1),
            estimate.covariance[own, own],
        )
        pairs = weak_identification(chain, pilot.groups, covariance)
        pairs += cautions.anchor_against_pull(chain, values[own], covariance)
        weak += [prefix + caution for caution in pairs]
        notes += [prefix + note for note in chain_notes(chain, pilot.counts)]
    for caution in weak:
        warn(caution)
    notes.append(
        "Rates are per unit of the panel's times. Covariates follow every change of a tie."
    )
    return replace(estimate, fixed=process.fixed, notes=(*estimate.notes, *weak, *notes))


def simulate_moving(fit: Fitted, n: int, seed: int | None) -> Ends:
    """The ends of `n` simulations. With no seed they begin with the fit's own last ones."""
    process, estimate = MovingProcess(fit.formulas, fit.data, fit.options), fit.estimate
    for chain in process.chains:
        estimate.require_terms(chain.variable, chain.labels)
    return MovingSimulator(process, 1).ends(
        estimate.values, seeds_after(estimate, process, n, seed)
    )


def _unchanged_rates(chain: Chain, pilot: Pilot) -> NDArray[np.bool_]:
    """The parameters of the baseline that belong only to periods without change."""
    changed = pilot.counts.sum(axis=(1, 2)) > np.einsum("kii->k", pilot.counts)
    idle = ~chain.baselines[changed].any(axis=(0, 1))
    return np.append(np.zeros(len(chain.terms.labels), bool), idle)


def _given_values(names: list[str], start: Any, defaults: Floats) -> Floats:
    """The values in a mapping, or in a Fit, of which only those that it estimated are taken."""
    if hasattr(start, "estimate"):
        start = start.params[start.bse.notna() & start.params.index.isin(names)]
        if not len(start):
            raise ModelError("The fit in start= shares no estimate with this model.")
    given = values_by_label(start, names, "start=")
    pairs = zip(names, defaults.tolist(), strict=True)
    return np.array([finite_number(name, given.get(name, value)) for name, value in pairs])
