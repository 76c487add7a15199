"""Simulations of the actor-oriented model at an estimate, or at values that a user gives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.arguments import whole_number
from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.estimators.equations import Equations, NamedEquations
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.moments.fitting import moment_arrays, seeds_after, seeds_from
from siena_like.estimators.moments.sample import Moments
from siena_like.estimators.saom import starts
from siena_like.estimators.saom.model import ActorModel
from siena_like.messages import warn
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Seeds

FEWEST_FOR_TESTS = 100


def simulate_estimate(fit: Fitted, n: int, seed: int | None) -> Ends:
    """The ends of `n` simulations. With no seed they begin with the fit's own last ones."""
    process, thetas, seeds = fitted_runs(fit, n, seed)
    simulator = Simulator(process, 1)
    runs = zip(thetas, seeds, strict=True)
    return (ends for theta, own in runs for ends in simulator.ends(theta, own[None]))


def fitted_runs(fit: Fitted, n: int, seed: int | None) -> tuple[Process, Floats, Seeds]:
    """The parameters and seeds of `n` runs. Values that `moments_at` took by run come in turn."""
    estimate, process = fit.estimate, Process(fit.formulas, fit.data, fit.options)
    seeds = seeds_after(estimate, process, n, seed)
    theta = estimate.arrays.get("theta")
    if theta is None:
        theta = theta_of(process, estimate)
    else:
        for name in (equation.variable for equation in process.equations):
            labels = (p.label for p in process.parameters if p.variable == name)
            estimate.require_terms(name, labels)
    return process, np.resize(theta, (len(seeds), theta.shape[-1])), seeds


def simulate_parameters(
    formulas: Sequence[str],
    panels: Sequence[Panel],
    options: Mapping[str, Any],
    params: Any,
    n: int,
    seed: int | None,
) -> Ends:
    """The ends of `n` simulations, unconditional unless the options say otherwise."""
    process = Process(formulas, panels, {"conditional": False, **options}, estimating=False)
    for restriction in process.restrictions:
        warn(restriction)
    simulator = Simulator(process, 1, options.get("executor"))
    return simulator.ends(theta_of(process, params), seeds_from(process, n, seed))


def equations(fit: Fitted, formulas: list[str], n: int | None, seed: int | None) -> NamedEquations:
    """Without `n` and `seed`, the fit's own simulations serve for its own formulas."""
    found = fit.estimate
    if formulas != fit.formulas or (n, seed) != (None, None) or "scores" not in found.arrays:
        n = whole_number("n", 3000 if n is None else n, FEWEST_FOR_TESTS)
        model = specify(formulas, fit.data).equations
        zeros = {(e.variable, t.label): 0.0 for e in model for t in e.terms if t.fixed is None}
        seed = found.info.get("seed", 0) + 2 if seed is None else seed
        found = moments_at(formulas, fit.data, fit.options, zeros | found.by_name, n, seed)
    arrays = found.arrays
    by_period = Equations.of_simulations(arrays["statistics"], arrays["scores"], arrays["targets"])
    return NamedEquations(by_period, found.names, found.info["estimated"])


def moments_at(
    formulas: Sequence[str],
    panels: Sequence[Panel],
    options: Mapping[str, Any],
    values: Any,
    n: int,
    seed: int | None = None,
) -> Estimate:
    """The statistics and scores of all terms, fixed ones too, at the given values.

    The result has the arrays of a fit, with `info["estimated"]` listing every parameter that has a
    statistic. Its covariance is NaN. `values` may be a list, with those of each of the `n` runs.
    """
    process = Process(formulas, panels, options, estimating=False)
    starts.replace_targets(process, options.get("targets"))
    seeds = seeds_from(process, n, seed)
    with Simulator(process, options.get("n_jobs")) as simulator:
        if isinstance(values, list):
            theta = np.array([theta_of(process, own) for own in values])
            runs = [simulator.run(one, own[None]) for one, own in zip(theta, seeds, strict=True)]
            batch = sum(runs[1:], runs[0])
        else:
            batch = simulator.run(theta := theta_of(process, values), seeds)
    free, model = np.flatnonzero(~process.is_clock), ActorModel(process)
    each = np.atleast_2d(theta)
    reported = np.exp(each, where=process.is_rate, out=each.copy()).mean(axis=0)
    moments = Moments(model, free, each.mean(axis=0), batch)
    arrays = moment_arrays(moments, np.where(process.is_rate, reported, 1.0))
    if process.conditioned:
        reported[process.is_rate] = model.rates(moments)
    info: Info = {"estimated": free.tolist(), "conditional": process.conditioned is not None}
    if process.extras:
        info["extras"] = [list(name) for name in process.extras]
    arrays |= {"times": batch.times, "theta": theta, "seeds": seeds}
    return unestimated(process, "saom", reported, info, arrays)


def unestimated(
    process: Process, method: str, reported: Floats, info: Info, arrays: Arrays
) -> Estimate:
    """Given values in the form of an estimate, all fixed."""
    return Estimate(
        method=method,
        variables=tuple(parameter.variable for parameter in process.parameters),
        terms=tuple(parameter.label for parameter in process.parameters),
        values=reported,
        covariance=np.full((len(reported), len(reported)), np.nan),
        fixed=np.ones(len(reported), bool),
        converged=False,
        notes=(*process.notes, *process.restrictions),
        info=info,
        arrays=arrays,
    )


def theta_of(process: Process, params: Any) -> Floats:
    """The simulator's parameters from a fit or a mapping, which must give them all."""
    values = starts.given_values(process, params, "params")
    if isinstance(params, Fitted):
        values = values ** np.where(squared_rates(process, params) & ~process.is_clock, 0.5, 1.0)
    needed = np.isnan(values)
    if len(process.equations) == 1:
        needed &= ~process.is_clock
    for k, parameter in enumerate(process.parameters):
        fixed = parameter.fixed
        if fixed is not None and not needed[k] and not np.isclose(values[k], fixed, 1e-12, 0):
            raise ModelError(f"'{parameter.label}' is fixed, but params gives it {values[k]:g}.")
        if needed[k] and any(parameter.term is term for term in process.idle):
            values[k], needed[k] = 0.0, False
        needed[k] &= fixed is None
    if needed.any():
        names = ", ".join(process.names[k] for k in np.flatnonzero(needed))
        raise ModelError(f"params lacks a value for: {names}.")
    return starts.to_theta(process, np.where(np.isnan(values), 1.0, values))


def squared_rates(process: Process, fit: Fitted) -> NDArray[np.bool_]:
    """The rates that a fit reports as durations: those of a conditional pairwise model."""
    chosen = fit.options.get("conditional")
    clock = chosen if isinstance(chosen, str) else process.equations[0].variable
    is_squared = bool(fit.estimate.info.get("conditional")) and process.is_pairwise(clock)
    return process.is_rate & [is_squared and p.variable == clock for p in process.parameters]
