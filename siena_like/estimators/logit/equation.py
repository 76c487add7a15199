"""Fits the logit of one network."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from siena_like.errors import EstimationError
from siena_like.estimators.identification import require_independent, runaways, separation
from siena_like.estimators.logit.layout import Layout, Regressors
from siena_like.estimators.logit.likelihood import Survey, expand, survey
from siena_like.estimators.logit.smooths import place
from siena_like.estimators.logit.table import Block, DyadTable, Passes, at_risk
from siena_like.estimators.splines.reml import PenalisedFit, fit_penalised
from siena_like.messages import warn
from siena_like.model.design.sampling import Sample
from siena_like.numerics import Floats
from siena_like.numerics.newton import Optimum, invert, maximise

_FEW_NUMBERS = 2_000_000
_SLOW_ROWS = 500_000_000
_PILOT_CONTROLS = 4
_PILOT_NUMBERS = 20_000_000


@dataclass(frozen=True)
class EquationFit:
    """Coefficients on the scale of the regression, with the inverse of their information."""

    layout: Layout
    table: DyadTable
    coefficients: Floats
    covariance: Floats
    loglik: float
    converged: bool
    n_rows: int
    penalised: PenalisedFit | None = None


def fit_equation(layout: Layout, seed: np.random.SeedSequence, where: str) -> EquationFit:
    """`where` names the network in errors, if that is needed."""
    options = layout.options
    samples = _samples(layout, float(options.controls), seed) if options.sampled else None
    table = DyadTable(layout.periods, layout.apart, samples)
    _warn_if_slow(layout, table)
    matrices = matrices_of(layout, table)
    seen = survey(matrices, [parameter.is_level for parameter in layout.free])
    _require_dyads(layout, where)
    require_independent(seen.gram, [parameter.label for parameter in layout.free], where)
    start = _pilot(layout, table, seen) if table.blocks.streamed else seen.start
    small = 0 < seen.n_rows * len(start) <= _FEW_NUMBERS
    search = partial(maximise, partial(expand, matrices), scales=seen.scales)
    optimum = search(start, tolerance=1e-4 if small else 1e-6)
    if optimum.runaway is not None:
        raise _separation(layout, runaways(optimum.runaway, seen.scales), where)
    if layout.smooth_terms:
        return _fit_smooths(layout, table, optimum, seen.n_rows)
    if small and optimum.converged:  # further passes are cheap, and settle the last digits
        optimum = search(search(optimum.coefficients).coefficients)
    found = optimum.coefficients, invert(optimum.information), optimum.loglik, optimum.converged
    return EquationFit(layout, table, *found, seen.n_rows)


def matrices_of(layout: Layout, table: DyadTable) -> Passes[Regressors]:
    return Passes(
        lambda: map(layout.matrix, table.blocks),
        lambda matrix: matrix.dense.size + 3 * len(matrix.trials),
    )


def _samples(layout: Layout, controls: float, seed: np.random.SeedSequence) -> list[Sample]:
    seeds = seed.spawn(len(layout.periods))
    return [Sample(dyads, controls, own) for dyads, own in zip(layout.periods, seeds, strict=True)]


def _warn_if_slow(layout: Layout, table: DyadTable) -> None:
    dyadic = layout.options.cov == "dyadic" and not table.samples
    rows = table.n_dyads if dyadic else table.rows_to_make
    if rows > _SLOW_ROWS:
        cause = "cov='dyadic'" if dyadic else "its attributes or effects"
        warn(
            f"The exact fit of '{layout.variable}' must visit {rows:,} dyads because of {cause}, "
            "and will be slow. To sample empty dyads instead, give controls=10."
        )


def _require_dyads(layout: Layout, where: str) -> None:
    for k, dyads in enumerate(layout.periods):
        if not dyads.n_dyads:
            raise EstimationError(
                f"No dyad{where} is observed and free at both ends of period {k + 1}, with both "
                "actors present. Check presence= and the missing values."
            )


def _pilot(layout: Layout, table: DyadTable, seen: Survey) -> Floats:
    """Starting values from a sample, which save most passes over a table too large to keep."""
    samples = table.samples or _samples(layout, _PILOT_CONTROLS, np.random.SeedSequence(0))
    step = 1 + sum(sample.size for sample in samples) * len(seen.start) // _PILOT_NUMBERS
    matrices = [
        layout.matrix(
            Block.of(k, at_risk(dyads, chunk.where(np.arange(len(chunk.end)) % step == 0)))
        )
        for k, dyads in enumerate(layout.periods)
        if not dyads.is_unchanged
        for chunk in samples[k].chunks()
    ]
    return maximise(
        partial(expand, matrices), seen.start, seen.scales, ridge=1e-3, tolerance=1e-2
    ).coefficients


def _fit_smooths(layout: Layout, table: DyadTable, linear: Optimum, n_rows: int) -> EquationFit:
    bases = [term.basis(table.blocks, layout.products) for term in layout.smooth_terms]
    layout.smooths = place(layout.smooth_terms, bases, len(layout.free))
    matrices = matrices_of(layout, table)
    start = np.pad(linear.coefficients, (0, layout.size - len(layout.free)))
    names = [parameter.label for parameter in layout.free]
    fit = fit_penalised(lambda at: expand(matrices, at), start, layout.smooths, names)
    found = fit.coefficients, fit.covariance, fit.loglik, fit.converged
    return EquationFit(layout, table, *found, n_rows, fit)


def _separation(layout: Layout, involved: list[int], where: str) -> EstimationError:
    parameters = [layout.free[c] for c in involved]
    # An intercept only makes up for what a term adds to the other dyads.
    culprits = [parameter for parameter in parameters if not parameter.is_level]
    advice = "Remove the term, give it a value with fix(), or merge rare categories."
    if not culprits:
        culprits = parameters
        advice = (
            "In some period no tie is gained, or none is kept, or none is lost. Try "
            "inertia='common' with baseline='common', or leave out a wave."
        )
    if layout.options.sampled:
        advice += " The sample may be too small: try more controls."
    return separation([parameter.label for parameter in culprits], advice, where)
