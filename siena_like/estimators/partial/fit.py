"""Fits a history by partial likelihood."""

import numpy as np

from siena_like.data.histories.history import History
from siena_like.errors import ConvergenceWarning, ModelError
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.partial.checks import Likelihood, checked_optimum
from siena_like.estimators.partial.columns import Columns
from siena_like.estimators.partial.full import FullLikelihood
from siena_like.estimators.partial.problem import Options, Problem, read_problem
from siena_like.estimators.partial.sampled import SampledLikelihood
from siena_like.estimators.splines import fit_penalised, record_smooths
from siena_like.messages import warn
from siena_like.model.risk_sets.build import FullRisk
from siena_like.numerics import Floats
from siena_like.numerics.newton import invert

_FEW_EVENTS = 10  # with fewer informative events, Wald's standard errors mislead


def fit_partial(formulas: list[str], history: History, options: Options) -> Estimate:
    problem = read_problem(formulas, history, options)
    model = problem.model
    if not (model.linear or model.smooths or model.random):
        raise ModelError("A common baseline is not estimated, so the formula needs a term.")
    risk = problem.risk()
    columns = Columns(problem, risk.rows)
    likelihood: Likelihood = (
        FullLikelihood.of(risk, columns)
        if isinstance(risk, FullRisk)
        else SampledLikelihood.of(risk, columns)
    )
    labels, smooths, straight = columns.labels, columns.smooths, columns.unpenalised()
    notes = [*_describe(problem, likelihood), *model.notes, *risk.notes]
    del risk, columns  # the design holds all that is needed, and these are as large

    linear = likelihood.restricted(straight) if smooths else likelihood
    optimum = checked_optimum(linear, [labels[k] for k in straight])
    found, spread = optimum.coefficients, invert(optimum.information)
    loglik, converged = optimum.loglik, optimum.converged
    if isinstance(linear, SampledLikelihood):
        notes += _near_separation(linear, found, spread, [labels[k] for k in straight])
    n_params: float = len(labels)
    info, arrays = Info(), Arrays()
    if smooths:
        start = np.zeros(len(labels))
        start[straight] = found
        fit = fit_penalised(likelihood, start, smooths, labels)
        found, spread, loglik, converged = (
            fit.coefficients,
            fit.covariance,
            fit.loglik,
            fit.converged,
        )
        smooth_notes, info, arrays = record_smooths(fit, smooths, history.name)
        notes += smooth_notes
        n_params = fit.total_edf

    if not converged:
        notes.append("The fit did not converge. Use more controls, a smaller k or fewer terms.")
        warn(notes[-1], ConvergenceWarning)

    values = model.fixed
    free = np.flatnonzero(np.isnan(values))
    values[free] = found[: len(free)]
    covariance = np.full((len(values),) * 2, np.nan)
    covariance[np.ix_(free, free)] = spread[: len(free), : len(free)]
    info |= {
        "loglik": loglik,
        "aic": 2 * (n_params - loglik),
        "n_obs": history.n_events,
        "n_params": n_params,
        "controls": getattr(likelihood, "controls", "all"),
        "baseline": problem.baseline,
        "constraint": problem.constraint,
    }
    if isinstance(likelihood, SampledLikelihood):
        info["seed"] = problem.seed
    return Estimate(
        method="partial",
        variables=(history.name,) * len(values),
        terms=model.labels,
        values=values,
        covariance=covariance,
        fixed=~np.isnan(model.fixed),
        converged=converged,
        notes=tuple(notes),
        info=info,
        arrays=arrays,
    )


def _describe(problem: Problem, likelihood: Likelihood) -> list[str]:
    if isinstance(likelihood, FullLikelihood):
        notes = ['Each event is compared with its full risk set (controls="all").']
    else:
        why = (
            "The full risk set is too costly here, so each" if problem.controls is None else "Each"
        )
        notes = [
            f"{why} event is compared with a sample of its risk set "
            f"(controls={likelihood.controls}, seed={problem.seed})."
        ]
    first = problem.line.space.label(0)
    notes.append(
        {
            "common": "All transitions share one baseline rate, of any shape in time.",
            "transition": f"log_rate is the log of a transition's baseline over that of {first}.",
            "smooth": f"log_rate and baseline sum to the log of a baseline over that of {first}.",
            "stratified": "Each transition has its own baseline rate, of any shape in time.",
        }[problem.baseline]
    )
    epoch = problem.line.clock.epoch
    if any(factor.is_clock for factor in problem.model.factors):
        if epoch is not None:
            notes.append(f"Time counts in days from {epoch}.")
        elif problem.line.clock.offset:
            notes.append(f"Time counts from {problem.line.clock.offset}.")
    same = np.diff(problem.line.changes.times) == 0
    if tied := int((np.append(same, False) | np.append(False, same)).sum()):
        notes.append(
            f"{tied:,} events are tied in time. Each sees the network as it was before that time "
            "(Breslow's rule)."
        )
    return notes


def _near_separation(
    likelihood: SampledLikelihood, values: Floats, covariance: Floats, labels: list[str]
) -> list[str]:
    """Warns of estimates that are finite only thanks to a handful of events."""
    vague = np.flatnonzero(np.sqrt(np.diag(covariance)) * likelihood.design.ranges() > 2)
    if not len(vague):
        return []
    counts = likelihood.informative_events(values, covariance[vague])
    names = dict.fromkeys(labels[k] for k in vague[counts < _FEW_EVENTS])
    if not names:
        return []
    message = (
        f"Near separation in {', '.join(names)}: fewer than {_FEW_EVENTS} events carry the "
        f"information, so estimate and standard error are unreliable. Use more controls than "
        f'{likelihood.controls}, or controls="all".'
    )
    warn(message)
    return [message]
