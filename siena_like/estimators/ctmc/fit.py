"""Maximum likelihood for ties that are Markov chains, with covariates held through each period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from siena_like.data import Panel, require_change
from siena_like.errors import ConvergenceWarning
from siena_like.estimators.ctmc import checks
from siena_like.estimators.ctmc.dyads import periods_of
from siena_like.estimators.ctmc.likelihood import Likelihood
from siena_like.estimators.ctmc.maximise import Maximum, maximise
from siena_like.estimators.ctmc.model import Chain, Options, specify_chains
from siena_like.estimators.estimate import Estimate
from siena_like.messages import warn
from siena_like.model.states.panel import PanelCovariates
from siena_like.model.terms.notes import coding_notes
from siena_like.numerics import Floats

_RATES_VANISH = "Its rates there are 0, and its effects rest on the other periods."


class _ChainFit(NamedTuple):
    maximum: Maximum
    n_obs: int
    problems: list[str]
    converged: bool
    cautions: list[str]
    notes: list[str]


def fit_ctmc(formulas: Sequence[str], panels: Sequence[Panel], options: Options) -> Estimate:
    """Fit each formula's network; given the start of a period, the networks are independent."""
    chains = specify_chains(formulas, panels, options)
    notes = unchanged_periods(chains, options.baseline)
    fits = [_fit_chain(chain) for chain in chains]
    for chain, fit in zip(chains, fits, strict=True):
        prefix = f"{chain.variable}: " if len(chains) > 1 else ""
        notes += [prefix + note for note in fit.problems + fit.cautions + fit.notes]
        for problem in fit.problems:
            warn(prefix + problem, ConvergenceWarning)
        for caution in fit.cautions:
            warn(prefix + caution)
    notes.append(
        "Rates are per unit of the panel's times. Covariates are held at their values at the start "
        "of each period, which shrinks structural effects when much changes between waves; "
        "covariates='moving' does not."
    )
    fixed = ~np.isnan(np.concatenate([chain.fixed for chain in chains]))
    covariance = block_diag(*(fit.maximum.covariance for fit in fits))
    unknown = np.isnan(np.diag(covariance))
    covariance[unknown] = covariance[:, unknown] = np.nan
    loglik, n_params = sum(fit.maximum.loglik for fit in fits), int((~fixed).sum())
    return Estimate(
        method="ctmc",
        variables=tuple(chain.variable for chain in chains for _ in chain.labels),
        terms=tuple(label for chain in chains for label in chain.labels),
        values=np.concatenate([fit.maximum.parameters for fit in fits]),
        covariance=covariance,
        fixed=fixed,
        converged=all(fit.converged for fit in fits),
        notes=tuple(notes),
        info={
            "loglik": loglik,
            "aic": 2 * (n_params - loglik),
            "n_obs": sum(fit.n_obs for fit in fits),
            "n_params": n_params,
        },
    )


def unchanged_periods(chains: Sequence[Chain], baseline: str) -> list[str]:
    """Notes on the periods without change, which are warnings if those have rates of their own."""
    treatment = "It counts toward the common rates." if baseline == "common" else _RATES_VANISH
    notes = [m for c in chains for m in require_change(c.panels, c.variable, treatment)]
    for message in notes if baseline != "common" else ():
        warn(message)
    return notes


def checked_likelihood(chain: Chain) -> tuple[Likelihood, Floats, Floats]:
    """With the counts [period, from, to] and the design's Gram matrix, which it can learn from."""
    periods = periods_of(chain)
    groups = [period.groups() for period in periods]
    counts = np.array([part.by_start(part.counts) for part in groups])
    checks.check_counts(chain, periods, counts)
    likelihood = Likelihood(groups, chain.maps(), chain.moves)
    gram = likelihood.gram()
    checks.check_design(chain, gram)
    return likelihood, counts, gram


def _fit_chain(chain: Chain) -> _ChainFit:
    likelihood, counts, gram = checked_likelihood(chain)
    start = crude_values(chain, likelihood, counts)
    maximum = maximise(likelihood, start, np.isnan(chain.fixed), gram)
    return _ChainFit(
        maximum,
        int(counts.sum()),
        *checks.runaways(chain, maximum),
        checks.weak_identification(chain, likelihood.periods, maximum.covariance),
        chain_notes(chain, counts),
    )


def crude_values(chain: Chain, likelihood: Likelihood, counts: Floats) -> Floats:
    """No effects but the fixed ones, and baseline rates as if no dyad changed twice in a period."""
    start, (sources, targets) = np.nan_to_num(chain.fixed), chain.moves.T
    spans = np.array([part.span for part in likelihood.periods])
    exposure = spans @ (counts.sum(axis=2)[:, sources] + 1)
    crude = np.log((counts[:, sources, targets].sum(axis=0) + 0.5) / exposure)
    offsets = np.concatenate([likelihood.log_rates(k, start) for k in range(len(spans))])
    wanted = np.tile(crude - offsets.mean(axis=0), len(spans))
    baseline = np.linalg.lstsq(np.vstack(list(chain.baselines)), wanted, rcond=None)[0]
    start[len(chain.terms.labels) :] = baseline
    return start


def chain_notes(chain: Chain, counts: Floats) -> list[str]:
    effects = PanelCovariates(chain.terms, chain.panels, chain.variable).effects.values()
    notes = [*chain.terms.notes, *coding_notes(effects, chain.panels)]
    for term in chain.terms.formula.terms:
        if term.name in ("density", "outdeg"):
            notes.append(f"{term.text} is the intercept, which the log rates hold.")
    dyads = 0
    for panel in chain.panels:
        network = panel.networks[chain.variable]
        dyads += panel.n_periods * network.shape[0] * (network.shape[1] - network.one_mode)
    dyads //= 2 if chain.space.kind == "undirected" else 1
    if left_out := dyads - int(counts.sum()):
        notes.append(
            f"{left_out:,} of {dyads:,} dyad-periods are left out: missing, structurally fixed or "
            "with an absent actor."
        )
    return notes
