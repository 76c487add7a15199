"""Fits or simulates a request, and lays the result out as RSiena's phase 3 holds it."""

from typing import Any

import numpy as np

from siena_like import api
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.moments.fitting import seeds_from, spread
from siena_like.estimators.moments.solver import FEWEST_FINAL_SIMULATIONS
from siena_like.estimators.saom.fit import Options
from siena_like.estimators.saom.simulate import theta_of
from siena_like.from_r.export import export_model
from siena_like.from_r.request import Request
from siena_like.messages import warn
from siena_like.numerics import Floats
from siena_like.simulation.actors.simulator import Simulator
from siena_like.simulation.batches import Seeds

Answer = dict[str, Any]


def siena07(request: Request) -> Answer:
    request.require_targets()
    options = request.options | {"seed": int(request.one("seed"))}
    if (targets := request.given["targets"].value) is not None:
        if len(targets) != len(request.theta) or len(request.process.periods) > 1:
            raise ModelError("targets needs two waves, and a value for each parameter.")
        options["targets"] = request.values(np.asarray(targets, float))
    if not request.estimating:
        export_model(request, "saom", options | {"start": request.values(request.theta)})
        rows = request.given["thetaValues"]
        given = request.theta[None] if rows.value is None else rows.array().astype(float)
        return {"theta": request.theta, "fixed": request.fixed} | _simulated(request, given)
    if start := request.start():
        options["start"] = start
    if request.one("n3") > FEWEST_FINAL_SIMULATIONS:
        options["n_simulations"] = int(request.one("n3"))
    method = "ml" if request.one("maxlike") else "saom"
    export_model(request, method, options)
    options["n_jobs"] = request.one("n_jobs")
    return _by_likelihood(request, options) if method == "ml" else _by_moments(request, options)


def _by_moments(request: Request, options: dict[str, Any]) -> Answer:
    estimate = api.fit(request.formulas, request.panels, "saom", **options).estimate
    answer, arrays = _estimates(request, estimate), estimate.arrays
    if len(arrays["seeds"]) < request.one("n3"):  # the search gave up early
        return answer | _simulated(request, answer["theta"][None])
    # The scores of a fit are those of its reported rates.
    ratios = _units(request, estimate.values) / _units(request, _natural(request, arrays["theta"]))
    answer["statistics"] = request.arranged(arrays["statistics"], arrays.get("extras", 0.0))
    answer["scores"] = request.arranged(arrays["scores"] * ratios)
    if request.options["conditional"]:
        answer["times"] = arrays["times"]
    if request.one("returnDeps"):
        seeds = arrays["seeds"][: int(request.one("n3"))]
        answer["ends"] = _ends(request, [(arrays["theta"], seeds)])
    return answer


def _by_likelihood(request: Request, options: dict[str, Any]) -> Answer:
    from siena_like.estimators.ml.fit import fit_with_paths

    for name in request.process.model_type:
        differs = f"RSiena's maximum likelihood takes each change of the undirected {name!r} as two"
        if request.one("then_rsiena"):
            raise ModelError(f"{differs}, so its phase 3 cannot follow our estimate.")
        warn(f"{differs}, and we as one. Its rates are about twice ours.")
    estimate, paths = fit_with_paths(request.formulas, request.panels, Options(**options))
    answer = _estimates(request, estimate)
    assert paths is not None
    process, places, units = request.process, request.places, _units(request, estimate.values)
    information = np.zeros((len(process.periods), len(units), len(units)))
    for whole, local, own in zip(information, process.local, paths.sweeps.information, strict=True):
        whole[np.ix_(local, local)] = own
    answer["information"] = (information / np.outer(units, units))[:, places][:, :, places]
    answer["statistics"] = -(spread(process.local, paths.batch.scores) / units)[..., places]
    return answer


def _estimates(request: Request, estimate: Estimate) -> Answer:
    if "t_ratios" not in estimate.arrays:
        raise ModelError(estimate.notes[0])
    theta = _natural(request, estimate.arrays["theta"])
    places = request.places[~request.is_extra]
    ratios = _units(request, theta) / _units(request, estimate.values)
    ours = {
        "tconv": estimate.arrays["t_ratios"][places],
        "overall": estimate.info["convergence_ratio"],
    }
    return (ours if request.is_extra.any() else {}) | {
        "theta": request.arranged(theta),
        "fixed": request.arranged(estimate.fixed, True),
        "covariance": (estimate.covariance * np.outer(ratios, ratios))[np.ix_(places, places)],
        "notes": list(estimate.notes),
    }


def _simulated(request: Request, given: Floats) -> Answer:
    """Phase 3 alone, with a row of parameters for each simulation."""
    process, n = request.process, int(request.one("n3"))
    seeds, given = seeds_from(process, n, int(request.one("seed"))), given[:n]
    clock = {process.names[k]: 1.0 for k in np.flatnonzero(process.is_clock)}
    # As in RSiena, the last row serves for all that follow.
    runs = [
        (theta_of(process, clock | request.values(row)), part)
        for row, part in zip(given, np.split(seeds, range(1, len(given))), strict=True)
    ]
    with Simulator(process, request.one("n_jobs")) as simulator:
        batches = [simulator.run(theta, part) for theta, part in runs]
    scores = [
        spread(process.local, batch.scores) / _units(request, _natural(request, theta))
        for (theta, _), batch in zip(runs, batches, strict=True)
    ]
    statistics = spread(process.local, np.concatenate([batch.statistics for batch in batches]))
    answer = {
        "statistics": request.arranged(statistics, np.concatenate([b.extras for b in batches])),
        "scores": request.arranged(np.concatenate(scores)),
        "times": np.concatenate([batch.times for batch in batches]),
    }
    return answer | ({"ends": _ends(request, runs)} if request.one("returnDeps") else {})


def _natural(request: Request, theta: Floats) -> Floats:
    """The simulator's parameters with rates as rates. RSiena's, before it ends, are these."""
    values = theta.copy()
    values[request.process.is_rate] = np.exp(theta[request.process.is_rate])
    return values


def _units(request: Request, values: Floats) -> Floats:
    """The derivative of each value by the simulator's parameter."""
    return np.where(request.process.is_rate & (values > 0), values, 1.0)


def _ends(request: Request, runs: list[tuple[Floats, Seeds]]) -> list[list[Answer]]:
    """For each variable and period: the values or ties of all simulations, end to end."""
    simulator = Simulator(request.process, 1)
    ends = [end for theta, seeds in runs for end in simulator.ends(theta, seeds)]
    periods = range(len(request.process.periods))
    return [
        [_stacked([end[name][p] for end in ends]) for p in periods] for name in request.variables
    ]


def _stacked(states: list[Any]) -> Answer:
    if isinstance(states[0], np.ndarray):
        values = np.stack(states, axis=1)
        return {"values": values if values.dtype == float else values.astype(np.int32)}
    degrees = np.stack([np.diff(state.indptr) for state in states], axis=1)
    receivers = np.concatenate([state.indices for state in states]) + 1
    return {"degrees": degrees.astype(np.int32), "receivers": receivers.astype(np.int32)}
