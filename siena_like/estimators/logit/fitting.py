"""From formulas and panels to the logit's estimate."""

from collections.abc import Sequence

import numpy as np

from siena_like.arguments import seed_or_fresh
from siena_like.data import Panel, require_change
from siena_like.errors import ConvergenceWarning
from siena_like.estimators.estimate import Arrays, Estimate, Info
from siena_like.estimators.logit.equation import EquationFit, fit_equation
from siena_like.estimators.logit.layout import Layout
from siena_like.estimators.logit.notes import equation_notes, model_notes
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.robust import dyadic_covariance, sampling_covariance
from siena_like.estimators.splines.records import record_smooths
from siena_like.messages import warn
from siena_like.model.design.columns import require_network_terms
from siena_like.model.kernels.period_data import period_data
from siena_like.model.terms.specification import specify
from siena_like.numerics import Floats

_LEFT_OUT = "Such a period is left out, and has no inertia or baseline."


def fit_logit(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    """Fit the panel logistic approximation to each network that has a formula."""
    specification = specify(formulas, panels)
    specification.require_steady_columns("The logit")
    unchanged = []
    for equation in specification.equations:
        require_network_terms(equation, "The logit")
        unchanged += require_change(specification.panels, equation.variable, _LEFT_OUT)
    for message in unchanged:
        warn(message)
    seed = seed_or_fresh(options.seed) if options.sampled else 0
    data, several = period_data(specification), len(specification.equations) > 1
    seeds = np.random.SeedSequence(seed).spawn(len(specification.equations))
    fits = [
        fit_equation(Layout(e, data, options), own, f" in '{e.variable}'" if several else "")
        for e, own in zip(specification.equations, seeds, strict=True)
    ]
    covariance, mended = _covariance(fits, options)
    notes = [*model_notes(options, mended), *specification.notes, *unchanged]
    info = _info(fits, options)
    if options.sampled:
        info["seed"] = seed
    arrays = Arrays()
    for fit in fits:
        own_notes = equation_notes(fit)
        if fit.penalised:
            layout, before = fit.layout, info.get("smooths", [])
            lines, entries, curves = record_smooths(
                fit.penalised, layout.smooths, layout.variable, options.scale, len(before)
            )
            info["smooths"] = before + entries["smooths"]
            own_notes += lines
            arrays |= curves
        notes += [f"{fit.layout.variable}: {note}" if several else note for note in own_notes]
    return _estimate(fits, covariance, notes, info, arrays)


def _covariance(fits: Sequence[EquationFit], options: Options) -> tuple[Floats, bool]:
    """The covariance of all unpenalised coefficients, and whether it had to be mended."""
    if options.cov == "dyadic":
        return dyadic_covariance(fits)
    total, low = np.zeros((sum(len(fit.layout.free) for fit in fits),) * 2), 0
    for fit in fits:
        size = len(fit.layout.free)
        own = fit.covariance[:size, :size] + (sampling_covariance(fit) if options.sampled else 0)
        total[low : low + size, low : low + size] = own
        low += size
    return total, False


def _info(fits: Sequence[EquationFit], options: Options) -> Info:
    loglik = sum(fit.loglik for fit in fits)
    n_params = sum(f.penalised.total_edf if f.penalised else len(f.layout.free) for f in fits)
    info: Info = {
        "n_obs": sum(fit.table.n_dyads for fit in fits),
        "n_params": n_params,
        "n_rows": sum(fit.n_rows for fit in fits),
        "scale": "symmetric" if options.constraint else "contrast",
    }
    # A sample's estimate of the log-likelihood is far too noisy to compare models by.
    return info if options.sampled else info | {"loglik": loglik, "aic": 2 * (n_params - loglik)}


def _estimate(
    fits: Sequence[EquationFit], covariance: Floats, notes: list[str], info: Info, arrays: Arrays
) -> Estimate:
    parameters = [parameter for fit in fits for parameter in fit.layout.parameters]
    free = np.array([parameter.fixed is None for parameter in parameters])
    scales = np.array([parameter.scale for parameter in parameters])[free]
    values = np.array([parameter.fixed or 0.0 for parameter in parameters])
    values[free] = scales * np.concatenate([f.coefficients[: len(f.layout.free)] for f in fits])
    full = np.full((len(values), len(values)), np.nan)
    full[np.ix_(free, free)] = (covariance + covariance.T) / 2 * np.outer(scales, scales)
    converged = all(fit.converged for fit in fits)
    if not converged:
        message = "The logit did not converge. Try fewer terms, or rescale extreme attributes."
        warn(message, ConvergenceWarning)
    return Estimate(
        method="logit",
        variables=tuple(fit.layout.variable for fit in fits for _ in fit.layout.parameters),
        terms=tuple(parameter.label for parameter in parameters),
        values=values,
        covariance=full,
        fixed=~free,
        converged=converged,
        notes=tuple(notes),
        info=info,
        arrays=arrays,
    )
