"""siena07: from an algorithm and an effects object to a fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like import api
from siena_like.bridge.restrictions import FIXED_IN_GMM
from siena_like.data import Panel
from siena_like.errors import ModelError
from siena_like.estimators.estimate import Info
from siena_like.messages import some, warn
from siena_like.model.parameters import is_called
from siena_like.model.terms.specification import as_panels
from siena_like.results.fit import Fit
from siena_like.rsiena import initial_values
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import group_names
from siena_like.rsiena.effects import EffectRow, Effects
from siena_like.rsiena.estimation import simulation
from siena_like.rsiena.estimation.algorithm import Algorithm, conditioning
from siena_like.rsiena.estimation.result import SienaFit
from siena_like.rsiena.including import getEffects

_SESSION = (
    "batch verbose silent initC clusterString tt parallelTesting clusterIter clusterType cl "
    "thetaBound returnDeps returnThetas returnChains returnDataFrame byWave byGroup "
    "returnChangeContributions returnLoglik onlyLoglik"
)


@rsiena_function(
    unused=_SESSION,
    positions="batch verbose silent useCluster nbrNodes thetaValues returnThetas thetaBound "
    "targets initC clusterString tt parallelTesting clusterIter clusterType cl",
    alg="x",
)
def siena07(
    x: Algorithm | None = None,
    *,
    data: Any,
    effects: Effects | None,
    prevAns: Fit | Mapping[str, float] | None = None,
    useCluster: bool = False,
    nbrNodes: int | None = 2,
    thetaValues: Any = None,
    targets: Any = None,
    profileData: bool = False,
    **session: object,
) -> SienaFit:
    """Estimate by moments, or by likelihood. One call goes on until the fit has converged.

    With nsub=0 and simOnly, or without prevAns, the model is only simulated. With maxlike those
    simulations are paths from each observed wave to the next.

    Parameters
    ----------
    x, data, effects
        The algorithm, the data and the effects object.
    targets
        Statistics to match in place of the observed ones.
    prevAns
        A fit to start from.
    useCluster, nbrNodes
        They set the number of threads.
    thetaValues
        For simulations, a row of parameters for each run.
    profileData
        For RSiena's developers. True is an error.
    alg
        Other versions' name for `x`.
    batch, verbose, silent, returnThetas, thetaBound, initC, clusterString, tt, parallelTesting
        RSiena's settings that change no result here.
    clusterIter, clusterType, cl, returnDeps, returnChains, returnDataFrame, byWave, byGroup
        Likewise.
    returnChangeContributions, returnLoglik, onlyLoglik
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> ans.tconv_max < 0.25
    True
    """
    refuse(
        "siena07",
        "It needs simOnly=True.",
        thetaValues=thetaValues is not None and not (x and x.simOnly),
    )
    refuse("siena07", "Leave it out.", profileData=profileData)
    if x is None:
        raise ModelError("The first argument of siena07 is the result of sienaAlgorithmCreate.")
    panels = as_panels(data)
    effects = on_data(effects, panels)
    if x.gmm and not effects._extras():
        raise ModelError("gmm=True needs statistics from includeGMoMStatistics, as in RSiena.")
    if effects._extras() and not x.gmm:
        raise ModelError("The effects have statistics from includeGMoMStatistics. Give gmm=True.")
    if x.useStdInits:
        effects, prevAns = initial_values.standard(effects, prevAns), None
    options: dict[str, Any] = x.options_for(effects) | (
        {} if x.maxlike else conditioning(x, panels)
    )
    if useCluster:
        options["n_jobs"] = nbrNodes
    clock = _clock(options, effects) if not x.maxlike else None
    if targets is not None:
        given = simulation.by_parameter(
            effects, as_list(targets) if np.isscalar(targets) else targets, clock, "targets"
        )
        options["targets"] = {f"{variable}: {term}": x for (variable, term), x in given.items()}
    if thetaValues is not None or (x.nsub == 0 and (x.simOnly or prevAns is None)):
        refuse(
            "siena07",
            "A score test needs estimates.",
            test=any(r.test for *_, r in effects._terms()) and not x.simOnly,
        )
        options["conditional"] = clock or False
        return _result(
            simulation.simulate_only(
                effects, prevAns, thetaValues, max(x.n3, 2), options, x.maxlike
            )
        )
    if ignored := {rate for rate in effects._fixed_rates if rate.variable == clock}:
        effects = replace(effects, _fixed_rates=effects._fixed_rates - ignored)
        warn(
            f"The rates of {clock!r} are not fixed: as in RSiena, a conditional estimation has no "
            "use for them. Give cond=False to hold them."
        )
    effects, notes = initial_values.held_as_in(effects, prevAns)
    if varying := [term for _, term, row in effects._terms() if row.random]:
        warn(
            f"siena07 lets no effect vary between groups, as in RSiena. For "
            f"{some(varying)} to vary, use sienaBayes."
        )
    asked = [(key.variable, term, row.fix) for key, term, row in effects._terms() if row.test]
    asked += [(*rate, rate in effects._fixed_rates) for rate in sorted(effects._tested_rates)]
    if free := [term for _, term, is_fixed in asked if not is_fixed]:
        warn(
            f"{some(free)} has test=True without fix=True, so it is estimated, as in RSiena. A "
            "score test at an estimate says nothing, and is left out: use ans.wald_test."
        )
    tested = [(variable, term) for variable, term, is_fixed in asked if is_fixed]
    if x.gmm and (effects._fixed_rates or any(row.fix for *_, row in effects._terms())):
        warn(FIXED_IN_GMM)
    if start := initial_values.start(effects, prevAns):
        options["start"] = start
    fit = api.fit(effects.formulas, panels, "ml" if x.maxlike else "saom", **options)
    if x.nsub == 0 and isinstance(prevAns, Fit):
        notes.append(initial_values.movement(fit, prevAns))
    if not tested:
        return _result(fit, notes)
    terms = {name: [term for own, term in tested if own == name] for name, _ in tested}
    notes += ["", *str(fit.score_test(terms).summary()).splitlines()]
    labels = zip(fit.params.index, fit.estimate.names, strict=True)
    names = [
        n for n, (v, label) in labels if any(is_called("", label, t) for t in terms.get(v, ()))
    ]
    return _result(fit, notes, {"tested": names})


def _result(fit: Fit, notes: Sequence[str] = (), facts: Info | None = None) -> SienaFit:
    # In `info`, the names of the groups are saved with the fit.
    info = fit.estimate.info | {"group_names": group_names(fit.data)} | (facts or Info())
    estimate = replace(fit.estimate, notes=(*fit.estimate.notes, *notes), info=info)
    return SienaFit(estimate, fit.formulas, fit.data, fit.options, fit.seconds)


def _clock(options: Mapping[str, Any], effects: Effects) -> str | None:
    """The variable that RSiena conditions on. `conditioning` leaves out its plain default."""
    return options.get("conditional", next(iter(effects._kinds))) or None


def on_data(effects: Effects | None, panels: list[Panel]) -> Effects:
    """The effects, which may have been made for other data with the same variables."""
    default = getEffects(panels)
    if effects is None:
        return default
    if set(default._kinds) != set(effects._kinds):
        raise ModelError("The effects are for other dependent variables. Use getEffects(data).")
    # Data that change one way only got no intercept, and a formula would imply one on these.
    left_out = {key: EffectRow() for key in default._rows if key.is_intercept}
    rows = effects._rows | {key: row for key, row in left_out.items() if key not in effects._rows}
    return replace(effects, _rows=rows, _panels=panels)
