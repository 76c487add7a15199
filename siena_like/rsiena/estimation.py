"""siena07, with its algorithm and its result."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from siena_like import api
from siena_like.bridge.restrictions import FIXED_IN_GMM
from siena_like.bridge.saved_fit import read_siena_fit
from siena_like.data import Panel
from siena_like.effects.declaration import NETWORKS, UNDIRECTED
from siena_like.errors import DataError, ModelError
from siena_like.estimators.estimate import Info
from siena_like.messages import some, warn
from siena_like.model.parameters import is_called, is_rate
from siena_like.model.terms.extras import refuse_extras
from siena_like.model.terms.specification import as_panels
from siena_like.numerics import Floats
from siena_like.results.fit import Fit
from siena_like.rsiena import initial_values, simulation
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents, group_names, names_in
from siena_like.rsiena.effects import EffectRow, Effects
from siena_like.rsiena.including import getEffects

# These steer RSiena's solver or its console. Neither the model nor the estimator depends on them.
_SOLVER = (
    "n2start dolby splitDepvars diagonalize firstg reduceg findiff truncation doubleAveraging "
    "standardizeVar lessMem silent mult prML localML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength pridg prcdg prper pripr prdpr prirms prdrms"
)
_SESSION = (
    "batch verbose silent initC clusterString tt parallelTesting clusterIter clusterType cl "
    "thetaBound returnDeps returnThetas returnChains returnDataFrame byWave byGroup "
    "returnChangeContributions"
)

ByNetwork = Mapping[str, int] | int | None


@dataclass(frozen=True)
class Algorithm:
    """`options` are those of `siena_like.fit(..., method="saom")`, but for conditioning."""

    options: dict[str, Any]
    condvarno: int = 0
    nsub: int = 4
    cond: bool | None = None
    condname: str = ""
    useStdInits: bool = False
    maxlike: bool = False
    simOnly: bool = False
    n3: int = 1000
    behModelType: ByNetwork = None
    gmm: bool = False

    def options_for(self, effects: Effects) -> dict[str, Any]:
        """With the types of the behaviours in `model_type`, beside those of the networks."""

        def by_name(given: Any, *kinds: str) -> dict[str, Any]:
            names = [name for name, own in effects._kinds.items() if own in kinds]
            return dict(given) if isinstance(given, Mapping) else dict.fromkeys(names, given)

        if self.behModelType is None:
            return dict(self.options)
        types = by_name(self.behModelType, "behaviour")
        if not types or any(effects._kinds.get(name) != "behaviour" for name in types):
            raise ModelError("behModelType is by the names of dependent behaviours.")
        given = self.options.get("model_type", {})
        networks = by_name(given, *(NETWORKS if given in range(7, 12) else UNDIRECTED))
        return self.options | {"model_type": networks | types}


class SienaFit(Fit):
    """A Fit that also has the names of RSiena's result, with `_` for `.`."""

    @property
    def theta(self) -> pd.Series:
        """The estimates by term. As in RSiena, conditional rates are in `rate` instead."""
        return self.params[self._in_theta()]

    @property
    def se(self) -> pd.Series:
        return self.bse[self._in_theta()]

    @property
    def covtheta(self) -> pd.DataFrame:
        return self.cov_params().loc[self._in_theta(), self._in_theta()]

    @property
    def rate(self) -> pd.Series:
        return self.params[[is_rate(term) for term in self.estimate.terms]]

    @property
    def vrate(self) -> pd.Series:
        return self.bse[self.rate.index]

    @property
    def tconv(self) -> pd.Series:
        if "t_ratios" not in self.estimate.arrays:
            return (self.sf.mean() / self.sf.std()).rename("tconv")
        return self._series(self.estimate.arrays["t_ratios"], "tconv")[self._in_theta()]

    @property
    def tconv_max(self) -> float:
        return float(self.estimate.info.get("convergence_ratio", "nan"))

    @property
    def targets(self) -> pd.Series:
        """The observed statistics, summed over the periods."""
        return self._series(self._array("targets").sum(axis=0), "targets")[self._in_theta()]

    @property
    def sf2(self) -> Floats:
        """The simulated statistics: runs x periods x the parameters of `theta`."""
        return self._array("statistics")[..., self._in_theta()]

    @property
    def sf(self) -> pd.DataFrame:
        """Those less the observed ones, summed over the periods."""
        targets = self.targets
        return pd.DataFrame(self.sf2.sum(axis=1) - targets.to_numpy(), columns=targets.index)

    @property
    def f(self) -> dict[str, Panel]:
        """The data by the name of each group: `obsData` of the extractors."""
        return dict(zip(names_in(self), self.data, strict=True))

    @cached_property
    def sims(self) -> simulation.Sims:
        """The ends of the last runs: `sims[run][group][variable][period]`, made when first read.

        Runs count from 0. Periods count from 1, and so do the actors in a network's edge list.
        """
        if self.method == "ml":
            raise ModelError(
                "With maxlike=True, RSiena's sims are the waves with their gaps filled. Use "
                "ans.impute(m) for those, or ans.simulate(n) for runs of the model."
            )
        return simulation.sims_of(self, simulation.count(self))

    @cached_property
    def chain(self) -> pd.DataFrame:
        """The ministeps of those runs, as in `chains`; with maxlike, `chains` itself."""
        return simulation.chain_of(self)

    @cached_property
    def changeContributions(self) -> Sequence[Any]:
        """`[run][group][period][ministep]`: terms x options, with `attrs` for variable and ego.

        A run is worked out when it is read. Runs and ministeps count from 0, as in `chain`.
        """
        return simulation.Contributions(self)

    def _array(self, name: str) -> Floats:
        arrays: Any = self.estimate.arrays
        if name not in arrays:
            raise ModelError(f"This fit by {self.method!r} holds no {name} of its simulations.")
        return np.asarray(arrays[name])

    def _in_theta(self) -> list[bool]:
        on = self.options.get("conditional") or self.estimate.info.get("conditional")
        variable = self.estimate.variables[0] if on is True else on
        labels = zip(self.estimate.variables, self.estimate.terms, strict=True)
        return [not (own == variable and is_rate(term)) for own, term in labels]


@rsiena_function(
    unused=_SOLVER,
    positions="useStdInits n3 nsub n2start dolby splitDepvars maxlike gmm diagonalize condvarno "
    "condname firstg reduceg cond findiff seed prML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength modelType behModelType mult simOnly",
)
def sienaAlgorithmCreate(
    fn: Any = None,
    projname: Any = "Siena",
    MaxDegree: ByNetwork = None,
    Offset: Mapping[str, float] | Sequence[float] | float | None = None,
    *,
    useStdInits: bool = False,
    n3: int = 1000,
    nsub: int = 4,
    maxlike: bool = False,
    gmm: bool = False,
    condvarno: int = 0,
    condname: str = "",
    cond: bool | str | None = None,
    seed: int | None = None,
    modelType: Mapping[str, int | str] | int | str | None = None,
    behModelType: Mapping[str, int] | Sequence[int] | int | None = None,
    simOnly: bool = False,
    **solver: object,
) -> Algorithm:
    """The options of an estimation. The settings of RSiena's solver are accepted and not used.

    Parameters
    ----------
    MaxDegree, modelType, behModelType, Offset
        The options of the model, each as a dict by variable.
    cond, condvarno, condname
        Whether the estimation is conditional, and on which variable.
    maxlike, gmm
        Estimate by maximum likelihood, or by the generalised method of moments.
    simOnly, nsub
        With `nsub=0` nothing is searched for; see `siena07`.
    n3
        The least number of simulations at the estimate.
    seed
        Makes the result repeatable.
    useStdInits
        Pass over the initial values and `prevAns`.
    projname
        Accepted, and not used.
    fn
        As in RSiena. What cannot be followed here is an error.
    n2start, dolby, splitDepvars, diagonalize, firstg, reduceg, findiff, prML
        RSiena's settings that change no result here.
    maximumPermutationLength, minimumPermutationLength, initialPermutationLength, mult
        Likewise.
    truncation, doubleAveraging, standardizeVar, lessMem, silent, localML, pridg, prcdg, prper
        Likewise.
    pripr, prdpr, prirms, prdrms
        Likewise.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> algorithm = rs.sienaAlgorithmCreate(seed=1, n3=3000, MaxDegree={"friendship": 6})
    """
    refuse(
        "sienaAlgorithmCreate",
        "It is R's simulation function. Give projname by name.",
        fn=fn is not None and str(fn) != ("maxlikec" if maxlike else "simstats0c"),
    )
    if isinstance(Offset, list) and any(Offset):
        raise ModelError('Offset is by the names of networks, as in {"ties": 1.5}.')
    if not set(_values(behModelType)) <= {1, 2} or (
        isinstance(behModelType, list) and 2 in behModelType
    ):
        raise ModelError('behModelType is 1 or 2 by behaviour, as in {"drinking": 2}.')
    if nsub < 0 or n3 < 1:
        raise ModelError(f"nsub counts from 0 and n3 from 1, but they are {nsub} and {n3}.")
    if isinstance(cond, str):
        condname = condname or cond
        cond = True
    if maxlike and cond:
        raise ModelError("maxlike=True cannot be conditional, as in RSiena. Leave out cond.")
    if maxlike and gmm:
        raise ModelError("maxlike=True and gmm=True are two estimators. Choose one.")
    options = {
        "seed": seed,
        "max_degree": _without(MaxDegree, 0),
        "model_type": _without(modelType, 1),
        "offset": None if isinstance(Offset, list) else _without(Offset, 0),
        "n_simulations": n3 if n3 > 1000 else None,
    }
    given = {name: value for name, value in options.items() if value is not None}
    types = None if isinstance(behModelType, list) else _without(behModelType, 1)
    return Algorithm(
        given, condvarno, nsub, cond, condname, useStdInits, maxlike, simOnly, n3, types, gmm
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
    returnLoglik: bool = False,
    onlyLoglik: bool = False,
    profileData: bool = False,
    **session: object,
) -> SienaFit:
    """Estimate by moments, or by likelihood. One call goes on until the fit has converged.

    With nsub=0 and simOnly, or without prevAns, the model is only simulated.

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
    returnLoglik, onlyLoglik, profileData
        As in RSiena. What cannot be followed here is an error.
    alg
        Other versions' name for `x`.
    batch, verbose, silent, returnThetas, thetaBound, initC, clusterString, tt, parallelTesting
        RSiena's settings that change no result here.
    clusterIter, clusterType, cl, returnDeps, returnChains, returnDataFrame, byWave, byGroup
        Likewise.
    returnChangeContributions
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
    refuse(
        "siena07",
        "Leave it out. ans.chain has the ministeps, and ans.lr_test compares likelihoods.",
        returnLoglik=returnLoglik,
        onlyLoglik=onlyLoglik,
        profileData=profileData,
    )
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
        {} if x.maxlike else _conditioning(x, panels)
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
        refuse("siena07", "It draws paths at estimates: see ans.impute.", maxlike=x.maxlike)
        refuse(
            "siena07",
            "A score test needs estimates.",
            test=any(r.test for *_, r in effects._terms()) and not x.simOnly,
        )
        options["conditional"] = clock or False
        return _result(
            simulation.simulate_only(effects, prevAns, thetaValues, max(x.n3, 2), options)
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
    if tested:
        refuse_extras(effects.formulas, "A score test", "Test the model without it.")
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
    """The variable that RSiena conditions on. `_conditioning` leaves out its plain default."""
    return options.get("conditional", next(iter(effects._kinds))) or None


@rsiena_function(error=DataError)
def readSienaFit(file: str | os.PathLike[str], name: str | None = None) -> SienaFit:
    """A `sienaFit` that R saved with saveRDS or save, for tables and `prevAns`. R is not needed.

    Parameters
    ----------
    file : str or Path
        An rds or RData file.
    name : str, optional
        The object, if the file has several.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> old = rs.readSienaFit("siena_fits.RData", name="network")
    """
    fit = read_siena_fit(file, name)
    return SienaFit(fit.estimate, fit.formulas, options=fit.options)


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


def _conditioning(algorithm: Algorithm, panels: list[Panel]) -> dict[str, bool | str]:
    variables = list(dependents(panels[0]))
    if algorithm.cond is False:
        return {"conditional": False}
    if algorithm.condname and algorithm.condname not in variables:
        raise ModelError(f"condname is one of {', '.join(variables)}, not {algorithm.condname!r}.")
    if not algorithm.condname and not 0 <= algorithm.condvarno <= len(variables):
        raise ModelError(f"condvarno is a number from 1 to {len(variables)}.")
    chosen = algorithm.condname or variables[max(algorithm.condvarno, 1) - 1]
    asked = algorithm.cond or algorithm.condname or algorithm.condvarno
    if any(p.presence is not None or getattr(p, "composition_change", False) for p in panels):
        reason = "the data have a composition change"
    elif algorithm.cond is None and "continuous" in dependents(panels[0]).values():
        reason = "the data have a continuous behaviour"
    elif algorithm.cond is None and len(variables) > 1:
        reason = "with several dependent variables, condname and condvarno need cond=True"
    else:
        return {"conditional": chosen} if asked else {}
    if asked:
        warn(f"The estimation is unconditional, as in RSiena: {reason}.")
    return {"conditional": False}


def _values(option: Any) -> list[Any]:
    if option is None:
        return []
    return list(option.values()) if isinstance(option, Mapping) else as_list(option)


def _without(option: Any, default: int) -> Any:
    """An option by network, less the entries at RSiena's default."""
    if isinstance(option, Mapping):
        return {name: value for name, value in option.items() if value != default} or None
    return None if option == default else option
