"""sienaBayes, with its priors and their defaults."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siena_like import api
from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.messages import listed, warn
from siena_like.model.parameters import Kind, is_called
from siena_like.model.terms.specification import as_panels
from siena_like.numerics import Floats
from siena_like.results.fit import Fit
from siena_like.rsiena import initial_values
from siena_like.rsiena.arguments import refuse, rsiena_function
from siena_like.rsiena.data import group_names
from siena_like.rsiena.effects import LAST_RANK, Effects
from siena_like.rsiena.estimation import Algorithm, on_data

# These steer sienaBayes's sampler. The posterior does not depend on them.
_SAMPLER = (
    "saveFreq initgainGlobal initgainGroupwise initfgain gamma initML delta nprewarm nwarm nmain "
    "nrunMHBatches nSampVarying nSampConst nSampRates nImproveMH targetMHProb lengthPhase1 "
    "lengthPhase3 storeAll usePrevOnly newProposalFromPrev silentstart clusterType"
)
_RIDGE, _T_DF = 0.01, 5  # of the rates' prior from the data


class Entry(NamedTuple):
    """A parameter. RSiena lists them by variable and `rank`; within a rank we know no order."""

    variable: str
    label: str
    rank: int
    is_rate: bool = False

    @property
    def name(self) -> str:
        return f"{self.variable}: {self.label}"


@rsiena_function(unused=_SAMPLER)
def sienaBayes(
    data: Any,
    effects: Effects,
    algo: Algorithm,
    *,
    priorSigEta: Any = None,
    priorMu: Any = None,
    priorSigma: Any = None,
    priorDf: float | None = None,
    priorKappa: float | None = None,
    priorRatesFromData: int = 2,
    reductionFactor: float = 0.5,
    frequentist: bool = False,
    incidentalBasicRates: bool = False,
    prevAns: Fit | None = None,
    prevBayes: Any = None,
    nbrNodes: int | None = None,
    getDocumentation: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    min_ess: int = 400,
    **sampler: object,
) -> Fit:
    """The posterior of a multilevel model. One call goes on until the chains have converged.

    `priorMu` and `priorSigEta` may be dicts by term, and `priorSigma` then follows `priorMu`.
    `checkpoint` and `min_ess` are as for `siena_like.fit`; the others as in R.

    Parameters
    ----------
    data, effects, algo
        The groups, the effects object and the algorithm.
    priorMu, priorSigma, priorDf, priorKappa
        The prior of the population of varying parameters.
    priorSigEta
        The prior variances of the parameters that the groups share.
    priorRatesFromData, reductionFactor
        How the rates' prior is taken from the data.
    checkpoint, min_ess
        As for `siena_like.fit`.
    prevAns
        A fit to start from.
    nbrNodes
        They set the number of threads.
    frequentist, incidentalBasicRates, prevBayes, getDocumentation
        Each is an error if it is set.
    saveFreq, initgainGlobal, initgainGroupwise, initfgain, gamma, initML, delta, nprewarm, nwarm
        RSiena's settings that change no result here.
    nmain, nrunMHBatches, nSampVarying, nSampConst, nSampRates, nImproveMH, targetMHProb
        Likewise.
    lengthPhase1, lengthPhase3, storeAll, usePrevOnly, newProposalFromPrev, silentstart
        Likewise.
    clusterType
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> groups = [datasets.load("classroom", waves=pair) for pair in ([1, 2], [2, 3])]
    >>> algorithm = rs.sienaAlgorithmCreate(seed=1)
    >>> ans = rs.sienaBayes(groups, rs.getEffects(groups), algorithm, min_ess=100)
    """
    refuse("sienaBayes", frequentist=frequentist, incidentalBasicRates=incidentalBasicRates)
    refuse("sienaBayes", "Leave it out.", getDocumentation=getDocumentation)
    refuse("sienaBayes", "Give checkpoint= to both calls.", prevBayes=prevBayes is not None)
    refuse("sienaBayes", "It is 0, 1 or 2.", priorRatesFromData=priorRatesFromData not in range(3))
    panels = as_panels(data)
    if len(panels) < 2 or len({panel.n_waves for panel in panels}) > 1:
        raise ModelError(
            "sienaBayes takes two or more groups with equally many waves. For other data use "
            'siena_like.fit(effects.formulas, data, method="bayes").'
        )
    effects = on_data(effects, panels)
    if algo.useStdInits:
        effects, prevAns = initial_values.standard(effects, prevAns), None
    if effects._fixed_rates:
        raise ModelError(
            "sienaBayes gives every rate a prior, so none can be fixed here. Use "
            'siena_like.fit(effects.formulas, data, method="bayes").'
        )
    refuse("sienaBayes", "Use siena07.", simOnly=algo.simOnly)
    if any(row.test for *_, row in effects._terms()):
        warn("sienaBayes makes no score tests, so test=True has no effect, as in R.")
    varying, shared = _entries(effects, panels[0].n_periods)
    options = {
        key: value for key, value in algo.options_for(effects).items() if key != "n_simulations"
    }
    options |= {"start": initial_values.start(effects, prevAns) or None, "n_jobs": nbrNodes}
    priors = Priors(
        priorSigEta, priorMu, priorSigma, priorDf, priorKappa, priorRatesFromData, reductionFactor
    )
    own, notes = priors.as_options(effects.formulas, panels, varying, shared, options)
    options |= own | {"checkpoint": checkpoint, "min_ess": min_ess}
    fit = api.fit(effects.formulas, panels, "bayes", **options)
    info = fit.estimate.info | {"group_names": group_names(panels)}
    return replace(
        fit, estimate=replace(fit.estimate, notes=(*fit.estimate.notes, *notes), info=info)
    )


class Priors(NamedTuple):
    """The arguments of sienaBayes that make its prior."""

    priorSigEta: Any
    priorMu: Any
    priorSigma: Any
    priorDf: float | None
    priorKappa: float | None
    priorRatesFromData: int
    reductionFactor: float

    def as_options(
        self,
        formulas: list[str],
        panels: Sequence[Panel],
        varying: Sequence[Entry],
        shared: Sequence[Entry],
        options: Mapping[str, Any],
    ) -> tuple[dict[str, Any], list[str]]:
        """`prior` and `random` for `fit`, whose other `options` are given; and notes."""
        means, covariance, of_shared = self.priorMu, self.priorSigma, self.priorSigEta
        usual = [2.0 * entry.is_rate for entry in varying]
        mu, order = _vector("priorMu", usual if means is None else means, varying)
        sigma = _matrix(
            np.eye(len(mu)) if covariance is None else covariance, order, varying, means
        )
        variances, _ = _vector("priorSigEta", {} if of_shared is None else of_shared, shared)
        notes = []
        if self.priorRatesFromData:
            # A fixed seed, or a run could not go on from its checkpoint.
            first = api.fit(
                formulas, panels, "saom", **{**options, "conditional": False, "seed": 1}
            )
            at = np.flatnonzero([entry.is_rate for entry in varying])
            mu[at], spread = _spread_of_rates(first, panels, robust=self.priorRatesFromData == 2)
            sigma[at], sigma[:, at] = 0.0, 0.0
            sigma[np.ix_(at, at)] = self.reductionFactor * spread + _RIDGE * np.eye(len(at))
            notes.append(
                "The rates' prior is from a first fit by moments, as in sienaBayes, whose own "
                "first fits differ. For the very same prior give priorRatesFromData=0."
            )
        population = {
            "mu": dict(zip((entry.name for entry in varying), mu.tolist(), strict=True)),
            "sigma": sigma.tolist(),
            "df": len(mu) + 2 if self.priorDf is None else self.priorDf,
            "kappa": 1.0 if self.priorKappa is None else self.priorKappa,
        }
        if (variances <= 0).any():
            raise ModelError("priorSigEta holds variances: positive, or NaN for a flat prior.")
        deviations = np.sqrt(np.where(np.isnan(variances), math.inf, variances)).tolist()
        prior = {entry.name: (0.0, own) for entry, own in zip(shared, deviations, strict=True)}
        random = [entry.name for entry in varying if not entry.is_rate]
        return {"prior": prior | {"sienaBayes": population}, "random": random}, notes


def _entries(effects: Effects, periods: int) -> tuple[list[Entry], list[Entry]]:
    """Those that vary between groups, and those that are shared."""
    varying, shared = [], list[Entry]()
    for variable, kind in effects._kinds.items():
        varying += [
            Entry(variable, Kind.RATE.label(k + 1), k - periods, True) for k in range(periods)
        ]
        terms = [own for own in effects._terms() if own[0].variable == variable and not own[2].fix]
        ranks = [key.rank if row is effects._rows[key] else LAST_RANK for key, _, row in terms]
        for k in np.argsort(ranks, kind="stable"):
            _, term, row = terms[k]
            is_random = (
                ranks[k] == 1 and kind.endswith("directed") if row.random is None else row.random
            )
            (varying if is_random else shared).append(Entry(variable, term, ranks[k]))
    return varying, shared


def _vector(argument: str, given: Any, entries: Sequence[Entry]) -> tuple[Floats, list[int]]:
    """The values in the order of the entries, NaN where none is given, and the entry of each."""
    names = [entry.name for entry in entries]
    is_named = isinstance(given, Mapping | pd.Series)
    try:
        values = np.array(list(dict(given).values()) if is_named else given, float).ravel()
    except (TypeError, ValueError):
        raise ModelError(f"sienaBayes: {argument} holds numbers.") from None
    if not is_named:
        if len(values) != len(entries):
            raise ModelError(f"{argument} needs {len(entries)} values, for: {', '.join(names)}.")
        _require_no_order(argument, values, entries)
        return values, list(range(len(entries)))
    order, result = [], np.full(len(entries), np.nan)
    for name in dict(given):
        found = [k for k, e in enumerate(entries) if is_called(e.variable, e.label, str(name))]
        if len(found) != 1 or found[0] in order:
            raise ModelError(f"In {argument}, {name!r} must name one of: {', '.join(names)}.")
        order += found
    result[order] = values
    return result, order


def _matrix(given: Any, order: list[int], entries: Sequence[Entry], means: Any) -> Floats:
    size = len(entries)
    if len(order) != size:
        raise ModelError(f"priorMu needs a value for each of {listed(e.name for e in entries)}.")
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape != (size, size):
        raise ModelError(f"priorSigma is a matrix of {size} x {size}, in the order of priorMu.")
    if not isinstance(means, Mapping | pd.Series):
        _require_no_order("priorSigma", values, entries)
    return values[np.ix_(np.argsort(order), np.argsort(order))]


def _require_no_order(argument: str, values: Floats, entries: Sequence[Entry]) -> None:
    """Refuse values by position that would mean another prior in another order of the effects."""
    for k, (one, other) in enumerate(zip(entries, entries[1:], strict=False)):
        swapped = np.r_[:k, k + 1, k, k + 2 : len(entries)]
        changes = not np.array_equal(values[np.ix_(*[swapped] * values.ndim)], values, True)
        if changes and (one.variable, one.rank) == (other.variable, other.rank):
            named = "priorSigEta" if argument == "priorSigEta" else "priorMu"
            raise ModelError(
                f"{argument} differs for {one.label!r} and {other.label!r}, whose order in RSiena "
                f"is not known here. Give {named} as a dict by term, of: "
                f"{', '.join(entry.name for entry in entries)}."
            )


def _spread_of_rates(first: Fit, panels: Sequence[Panel], robust: bool) -> tuple[Floats, Floats]:
    """Their centre and covariance over the groups; if robust, those of a t distribution."""
    estimate, periods = first.estimate, panels[0].n_periods
    labels = [Kind.RATE.label(k + 1) for k in range(len(panels) * periods)]
    by_variable = [
        [estimate.by_name[v, k] for k in labels] for v in dict.fromkeys(estimate.variables)
    ]
    rates = np.hstack([np.reshape(own, (len(panels), periods)) for own in by_variable])
    size = rates.shape[1]
    centre, spread = rates.mean(axis=0), np.cov(rates, rowvar=False).reshape(size, size)
    for _ in range(50 if robust else 0):
        away = rates - centre
        weights = (_T_DF + size) / (_T_DF + (away @ np.linalg.pinv(spread) * away).sum(axis=1))
        centre, spread = weights @ rates / weights.sum(), (away.T * weights) @ away / len(rates)
    return centre, spread
