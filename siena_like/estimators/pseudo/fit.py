"""From formulas and panels to the estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from siena_like.data import Panel, require_change
from siena_like.errors import ConvergenceWarning, EstimationError, ModelError
from siena_like.estimators.equations import Equations, NamedEquations
from siena_like.estimators.estimate import Estimate
from siena_like.estimators.fitted import Ends, Fitted
from siena_like.estimators.identification import runaways
from siena_like.estimators.pseudo.network import NetworkModel
from siena_like.estimators.saom.starts import rate_limits
from siena_like.messages import listed, warn
from siena_like.model.design.columns import require_network_terms
from siena_like.model.terms.notes import version_notes
from siena_like.numerics import Floats
from siena_like.numerics.newton import Optimum
from siena_like.simulation.actors.process import Process

_UNCHANGED = "Its rate there is fixed at 0. Its effects rest on the other periods."
_SOLVED = 1e-6  # the squared standardised residuals, halved
# Below this share of ties kept, the two waves say little about the rate, and errors grow.
_FEW_KEPT = 0.25


@dataclass(frozen=True)
class Options:
    """As for `saom`, and checked with the model. Of the undirected models it takes type 2."""

    max_degree: int | Mapping[str, int] | None = None
    model_type: int | str | Mapping[str, int | str] | None = None


def fit_pseudo(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    process = _process(formulas, panels, vars(options))
    panels = process.specification.panels
    for e in process.equations:
        process.warnings += require_change(panels, e.variable, _UNCHANGED, dict(e.fixed_rates))
    for message in process.warnings:
        warn(message)
    size, limits = len(process.parameters), rate_limits(process)
    values, covariance, fixed = np.zeros(size), np.zeros((size, size)), np.ones(size, bool)
    problems, notes = [], []
    for name in process.networks:
        model = NetworkModel(process, name)
        found, optimum = model.estimate()
        own, free = model.positions, model.positions[model.free]
        values[own], fixed[free] = model.reported(found), False
        high = own[model.is_rate & (values[own] > limits[own])]
        problems += _problems(model, optimum, [process.names[k] for k in high])
        by_period, square = model.equations(found), np.ix_(model.free, model.free)
        slope = np.linalg.pinv(by_period.derivative.sum(axis=0)[square] / model.scales, 1e-14)
        slope *= (np.where(model.is_rate, values[own], 1.0)[model.free] / model.scales)[:, None]
        covariance[np.ix_(free, free)] = slope @ by_period.covariance.sum(axis=0)[square] @ slope.T
        notes += _notes(model, name)
    covariance[fixed] = covariance[:, fixed] = np.nan
    for problem in problems:
        warn(f"The fit did not converge. {problem}", ConvergenceWarning)
    notes += [*process.notes, *process.restrictions, *process.warnings]
    notes += version_notes(process.specification.equations)
    notes.append(
        "The model and scale are RSiena's, but the estimator approximates its method of moments; "
        'method="saom" gives RSiena\'s numbers.'
    )
    return Estimate(
        method="pseudo",
        variables=tuple(parameter.variable for parameter in process.parameters),
        terms=tuple(parameter.label for parameter in process.parameters),
        values=values,
        covariance=(covariance + covariance.T) / 2,
        fixed=fixed,
        converged=not problems,
        notes=(*problems, *notes),
    )


def starting_values(process: Process) -> Floats:
    """Quick values for the networks' effects and rates, and NaN for all that it cannot find."""
    values, limits = np.full(len(process.parameters), np.nan), rate_limits(process)
    for name in process.networks:
        if not any(process.distance(name, period) for period in process.periods):
            continue
        try:
            model = NetworkModel(process, name, exact=False)
            model.prepare(guess := model.guess())
            found, optimum = model.solve(guess, tolerance=1e-2)
        except EstimationError:
            continue
        own = model.positions
        is_sound = optimum.converged and optimum.loglik > -1
        is_sound &= bool((model.reported(found) < limits[own] / 2)[model.is_rate].all())
        values[own] = model.reported(found if is_sound else guess)
    return values


def simulate(fit: Fitted, n: int, seed: int | None) -> Ends:
    from siena_like.estimators.saom.simulate import simulate_parameters

    return simulate_parameters(fit.formulas, fit.data, fit.options, fit.estimate, n, seed)


def equations(fit: Fitted, formulas: list[str], n: int | None, seed: int | None) -> NamedEquations:
    process, known = _process(formulas, fit.data, fit.options), fit.estimate.by_name
    names = [(parameter.variable, parameter.label) for parameter in process.parameters]
    values = np.array([known.get(name, 0.0) for name in names])
    shape = len(process.periods), len(names), len(names)
    whole = Equations(np.zeros(shape[:2]), np.zeros(shape), np.zeros(shape))
    for name in process.networks:
        model = NetworkModel(process, name)
        own, periods = model.positions, np.array([table.number for table in model.tables])
        model.prepare(at := model.internal(values))
        found = model.equations(at)
        whole.deviation[np.ix_(periods, own)] = found.deviation
        whole.covariance[np.ix_(periods, own, own)] = found.covariance
        by_value = 1 / np.where(model.is_rate, values[own], 1.0)
        whole.derivative[np.ix_(periods, own, own)] = found.derivative * by_value
    return NamedEquations(whole, names, np.flatnonzero(~process.is_unchanged).tolist())


def _process(
    formulas: Sequence[str], panels: Sequence[Panel], options: Mapping[str, Any]
) -> Process:
    process = Process(formulas, panels, {**options, "conditional": False})
    for equation in process.specification.equations:
        require_network_terms(equation, "method='pseudo'", has_rates=True)
    process.require_observed_course("method='pseudo'", "Use method='saom'")
    for name, number in process.model_type.items():
        if number != 2:
            raise ModelError(
                f"method='pseudo' has only model type 2 for '{name}', in which one actor decides. "
                "Use method='saom' for the others."
            )
    return process


def _problems(model: NetworkModel, optimum: Optimum, diverging: list[str]) -> list[str]:
    if diverging:
        return [
            f"{listed(diverging)} diverges: the waves differ more than this model allows at any "
            "rate. Check the Jaccard index, or let the model differ by period with period()."
        ]
    if optimum.converged and optimum.loglik > -_SOLVED:
        return []
    step = optimum.runaway
    if step is None:
        scaled = optimum.information / np.outer(model.scales, model.scales)
        step = np.linalg.eigh(scaled)[1][:, 0] / model.scales  # where the equations are flattest
    involved = model.free[runaways(step, model.scales)]
    if optimum.runaway is not None and optimum.loglik > -1e-3 and not model.is_rate[involved[0]]:
        raise model.separation(involved)
    few_kept = " Very few ties are kept between waves." * bool(_weak_periods(model))
    return [
        "The equations have no solution near these values, most of all for "
        f"{listed(model.labels[k] for k in involved[:3])}.{few_kept} Leave out or fix a term, or "
        'try method="saom".'
    ]


def _weak_periods(model: NetworkModel) -> list[str]:
    return [str(table.number + 1) for table in model.tables if table.kept < _FEW_KEPT]


def _notes(model: NetworkModel, name: str) -> list[str]:
    notes = []
    if not all(table.is_exact for table in model.tables):
        notes.append(
            f"'{name}' is large, so a fixed sample of its dyads stands for the rest. Another order "
            "of the actors would move the estimates by a fraction of a standard error."
        )
    if periods := _weak_periods(model):
        notes.append(
            f"'{name}' keeps few of its ties in period {', '.join(periods)}, where this "
            "approximation is at its weakest."
        )
    return notes
