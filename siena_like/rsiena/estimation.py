"""siena07, with its algorithm and its result."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from siena_like import api
from siena_like.bridge.saved_fit import read_siena_fit
from siena_like.data import Panel
from siena_like.errors import DataError, ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import is_rate
from siena_like.model.terms.specification import as_panels
from siena_like.results.fit import Fit
from siena_like.rsiena import initial_values
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents, group_names
from siena_like.rsiena.effects import EffectRow, Effects, getEffects

# These steer RSiena's solver or its console. Neither the model nor the estimator depends on them.
_SOLVER = (
    "n2start dolby splitDepvars diagonalize firstg reduceg findiff truncation doubleAveraging "
    "standardizeVar lessMem silent mult prML localML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength pridg prcdg prper pripr prdpr prirms prdrms"
)
_SESSION = (
    "batch verbose silent initC clusterString tt parallelTesting clusterIter clusterType cl "
    "thetaBound returnDeps returnThetas byWave byGroup"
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
        return self._series(self.estimate.arrays["t_ratios"], "tconv")[self._in_theta()]

    @property
    def tconv_max(self) -> float:
        return float(self.estimate.info["convergence_ratio"])

    def _in_theta(self) -> list[bool]:
        on = self.options.get("conditional") or self.estimate.info.get("conditional")
        variable = self.estimate.variables[0] if on is True else on
        labels = zip(self.estimate.variables, self.estimate.terms, strict=True)
        return [not (own == variable and is_rate(term)) for own, term in labels]


@rsiena_function(unused=_SOLVER)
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
    """The options of an estimation. The settings of RSiena's solver are accepted and not used."""
    refuse("sienaAlgorithmCreate", "Use siena_like.simulate.", simOnly=simOnly)
    refuse(
        "sienaAlgorithmCreate",
        "It is R's simulation function. Give projname by name.",
        fn=fn is not None and str(fn) != ("maxlikec" if maxlike else "simstats0c"),
    )
    refuse(
        "sienaAlgorithmCreate",
        Offset=any(_values(Offset)),
        gmm=gmm,
        modelType=any(value in range(7, 12) for value in _values(modelType)),
        behModelType=any(value != 1 for value in _values(behModelType)),
    )
    if nsub < 0 or n3 < 1:
        raise ModelError(f"nsub counts from 0 and n3 from 1, but they are {nsub} and {n3}.")
    if isinstance(cond, str):
        condname = condname or cond
        cond = True
    if maxlike and cond:
        raise ModelError("maxlike=True cannot be conditional, as in RSiena. Leave out cond.")
    options = {
        "seed": seed,
        "max_degree": _without(MaxDegree, 0),
        "model_type": _without(modelType, 1),
        "n_simulations": n3 if n3 > 1000 else None,
    }
    given = {name: value for name, value in options.items() if value is not None}
    return Algorithm(given, condvarno, nsub, cond, condname, useStdInits, maxlike)


@rsiena_function(unused=_SESSION, alg="x")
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
    returnChains: bool = False,
    returnChangeContributions: bool = False,
    returnDataFrame: bool = False,
    returnLoglik: bool = False,
    onlyLoglik: bool = False,
    profileData: bool = False,
    **session: object,
) -> SienaFit:
    """Estimate by moments, or by likelihood. One call goes on until the fit has converged."""
    refuse("siena07", thetaValues=thetaValues is not None, targets=targets is not None)
    refuse(
        "siena07",
        "Leave it out. fit.chains(n) draws ministeps, and fit.lr_test compares likelihoods.",
        returnChains=returnChains,
        returnChangeContributions=returnChangeContributions,
        returnDataFrame=returnDataFrame,
        returnLoglik=returnLoglik,
        onlyLoglik=onlyLoglik,
        profileData=profileData,
    )
    if x is None:
        raise ModelError("The first argument of siena07 is the result of sienaAlgorithmCreate.")
    panels = as_panels(data)
    effects = on_data(effects, panels)
    if x.useStdInits:
        effects, prevAns = initial_values.standard(effects, prevAns), None
    refuse(
        "siena07",
        "It needs the values of prevAns. To simulate at given values, use siena_like.simulate.",
        nsub=x.nsub == 0 and prevAns is None,
    )
    effects, notes = initial_values.held_as_in(effects, prevAns)
    if varying := [term for _, term, row in effects._terms() if row.random]:
        warn(
            f"siena07 lets no effect vary between groups, as in RSiena. For "
            f"{some(varying)} to vary, use sienaBayes."
        )
    tested = [(key, term, row) for key, term, row in effects._terms() if row.test]
    if not all(row.fix for *_, row in tested):
        raise ModelError("A score test needs fix=True beside test=True.")
    options = x.options | ({} if x.maxlike else _conditioning(x, panels))
    if start := initial_values.start(effects, prevAns):
        options["start"] = start
    if useCluster:
        options["n_jobs"] = nbrNodes
    fit = api.fit(effects.formulas, panels, "ml" if x.maxlike else "saom", **options)
    if x.nsub == 0 and isinstance(prevAns, Fit):
        notes.append(initial_values.movement(fit, prevAns))
    if tested:
        terms = {key.variable: list[str]() for key, *_ in tested}
        for key, term, _ in tested:
            terms[key.variable].append(term)
        notes += ["", *str(fit.score_test(terms).summary()).splitlines()]
    # In `info`, the names of the groups are saved with the fit.
    info = fit.estimate.info | {"group_names": group_names(panels)}
    estimate = replace(fit.estimate, notes=(*fit.estimate.notes, *notes), info=info)
    return SienaFit(estimate, fit.formulas, fit.data, fit.options, fit.seconds)


@rsiena_function(error=DataError)
def readSienaFit(file: str | os.PathLike[str], name: str | None = None) -> SienaFit:
    """A `sienaFit` that R saved with saveRDS or save, for tables and `prevAns`. R is not needed."""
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
