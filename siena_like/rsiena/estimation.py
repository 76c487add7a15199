"""siena07 and the tests that follow it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from siena_like import api
from siena_like.errors import ModelError
from siena_like.model.specification import as_panels
from siena_like.results.alignment import identify
from siena_like.results.coefficients import is_rate, parameter_names
from siena_like.results.fit import Fit
from siena_like.results.siena_fit import read_siena_fit
from siena_like.rsiena.arguments import as_list, refuse, refuse_unknown
from siena_like.rsiena.data import dependents
from siena_like.rsiena.effects import Effects, checked

IndegreeDistribution = "indegree"
OutdegreeDistribution = "outdegree"
BehaviorDistribution = "behaviour"
TriadCensus = "triad_census"
GeodesicDistribution = "geodesic"

# These steer RSiena's solver or its console. Neither the model nor the estimator depends on them.
_SOLVER = (
    "useStdInits n2start dolby diagonalize firstg reduceg findiff truncation doubleAveraging "
    "standardizeVar lessMem silent mult prML localML maximumPermutationLength "
    "minimumPermutationLength initialPermutationLength pridg prcdg prper pripr prdpr prirms prdrms"
)
_SESSION = (
    "batch verbose silent initC clusterString tt parallelTesting clusterIter clusterType cl "
    "thetaBound returnDeps returnThetas byWave"
)


@dataclass(frozen=True)
class Algorithm:
    """`options` are those of `siena_like.fit(..., method="saom")`."""

    options: dict[str, Any]
    condvarno: int = 0
    nsub: int = 4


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


def sienaAlgorithmCreate(
    fn: Any = None,
    projname: str | None = "Siena",
    MaxDegree: Mapping[str, int] | None = None,
    Offset: Any = None,
    *,
    n3: int = 1000,
    nsub: int = 4,
    maxlike: bool = False,
    gmm: bool = False,
    condvarno: int = 0,
    condname: str = "",
    cond: bool | None = None,
    seed: int | None = None,
    modelType: Mapping[str, int] | None = None,
    behModelType: Mapping[str, int] | None = None,
    simOnly: bool = False,
    **solver: Any,
) -> Algorithm:
    """The options of an estimation. The settings of RSiena's solver are accepted and not used."""
    refuse_unknown("sienaAlgorithmCreate", solver, _SOLVER)
    refuse("sienaAlgorithmCreate", "Use siena_like.simulate.", simOnly=simOnly)
    refuse(
        "sienaAlgorithmCreate",
        fn=fn is not None,
        Offset=any(_values(Offset)),
        maxlike=maxlike,
        gmm=gmm,
        behModelType=any(value != 1 for value in _values(behModelType)),
    )
    options = {
        "seed": seed,
        "conditional": condname if condname and cond is not False else cond,
        "max_degree": _without(MaxDegree, 0),
        "model_type": _without(modelType, 1),
        "n_simulations": n3 if n3 > 1000 else None,
    }
    given = {name: value for name, value in options.items() if value is not None}
    return Algorithm(given, condvarno if cond is not False and not condname else 0, nsub)


def siena07(
    x: Algorithm | None = None,
    *,
    data: Any,
    effects: Effects,
    prevAns: Fit | None = None,
    useCluster: bool = False,
    nbrNodes: int = 2,
    thetaValues: Any = None,
    targets: Any = None,
    alg: Algorithm | None = None,
    **session: Any,
) -> SienaFit:
    """Estimate by the method of moments. One call goes on until the fit has converged."""
    refuse_unknown("siena07", session, _SESSION)
    refuse("siena07", thetaValues=thetaValues is not None, targets=targets is not None)
    algorithm, panels = x or alg, as_panels(data)
    if not isinstance(algorithm, Algorithm):
        raise ModelError("The first argument of siena07 is the result of sienaAlgorithmCreate.")
    refuse(
        "siena07",
        "To simulate at given values, use siena_like.simulate.",
        nsub=algorithm.nsub == 0 and prevAns is None,
    )
    variables = list(dependents(panels[0]))
    if set(variables) != set(checked(effects)._kinds):
        raise ModelError("The effects are for other dependent variables. Use getEffects(data).")
    tested = [(key, row) for key, _, row in effects._terms() if row.test]
    if not all(row.fix for _, row in tested):
        raise ModelError("A score test needs fix=True beside test=True.")
    options = dict(algorithm.options)
    if algorithm.condvarno:
        if not 1 <= algorithm.condvarno <= len(variables):
            raise ModelError(f"condvarno is a number from 1 to {len(variables)}.")
        options["conditional"] = variables[algorithm.condvarno - 1]
    if start := prevAns or _initial_values(effects):
        options["start"] = start
    if useCluster:
        options["n_jobs"] = nbrNodes
    fit = api.fit(effects.formulas, panels, "saom", **options)
    estimate = fit.estimate
    if tested:
        terms = {key.variable: list[str]() for key, _ in tested}
        for key, _ in tested:
            terms[key.variable].append(effects._text(key))
        lines = str(fit.score_test(terms).summary()).splitlines()
        estimate = replace(estimate, notes=(*estimate.notes, "", *lines))
    return SienaFit(estimate, fit.formulas, fit.data, fit.options, fit.seconds)


def sienaGOF(
    sienaFitObject: Fit | None = None,
    auxiliaryFunction: str | Callable[..., Any] | None = None,
    period: int | Sequence[int] | None = None,
    verbose: bool = False,
    join: bool = True,
    twoTailed: bool = False,
    cluster: Any = None,
    robust: bool = False,
    groupName: str = "Data1",
    varName: str | Sequence[str] | None = None,
    tested: Any = None,
    iterations: int | None = None,
    giveNAWarning: bool = True,
    *,
    levls: Sequence[Any] | None = None,
    cumulative: bool = True,
    object: Fit | None = None,
) -> Any:
    """Goodness of fit in one group. A function of your own takes the state of `varName`."""
    refuse("sienaGOF", twoTailed=twoTailed, robust=robust, tested=tested not in (None, False))
    fit = _fitted(sienaFitObject or object)
    if auxiliaryFunction is None:
        raise ModelError("sienaGOF needs an auxiliary function, such as IndegreeDistribution.")
    groups = [f"Data{g + 1}" for g in range(len(as_panels(fit.data)))]
    if groupName not in groups:
        raise ModelError(f"groupName is one of {', '.join(groups)}, not {groupName!r}.")
    group = groups.index(groupName)
    before = sum(panel.n_periods for panel in fit.data[:group])
    levels = None if levls is None else as_list(levls)
    if levels and auxiliaryFunction == TriadCensus:
        from siena_like.results.gof.auxiliary import TRIADS

        levels = [dict(enumerate(TRIADS, 1)).get(level, level) for level in levels]
    return fit.gof(
        auxiliaryFunction,
        varName,
        levels=levels,
        cumulative=cumulative,
        join=join,
        periods=None if period is None else [before + k for k in as_list(period)],
        group=group + 1,
        n=iterations or fit.options.get("n_simulations", 1000),
    )


def sienaTimeTest(
    x: Fit, effects: Any = None, excludedEffects: Any = None, condition: bool = False
) -> Any:
    """The test of time heterogeneity. Effects are terms, or their places from 1 in `x.theta`."""
    refuse("sienaTimeTest", condition=condition)
    fit = _fitted(x)
    names = list(SienaFit(fit.estimate, fit.formulas, options=fit.options).theta.index)
    terms = dict(zip(parameter_names(fit.estimate), fit.estimate.terms, strict=True))

    def name_of(effect: Any) -> str:
        if isinstance(effect, Integral) and 1 <= int(effect) <= len(names):
            return str(names[int(effect) - 1])
        wanted = identify(str(effect))[0]
        found = [name for name in names if effect == name or identify(terms[name])[0] == wanted]
        if len(found) != 1:
            raise ModelError(f"{effect!r} is not one effect of {names}. Give its name or place.")
        return str(found[0])

    if effects is not None:
        # RSiena takes the effects that are not listed as known; excluded ones stay estimated.
        listed = [*map(name_of, as_list(effects))]
        known = fit.estimate.fixed | np.array([name not in listed for name in terms])
        fit = replace(fit, estimate=replace(fit.estimate, fixed=known))
    test = fit.time_test()
    if excludedEffects is None:
        return test
    excluded = [*map(name_of, as_list(excludedEffects))]
    several = len(set(fit.estimate.variables)) > 1
    tested = test.by_term.variable + ": " + test.by_term.term if several else test.by_term.term
    return fit.time_test([name for name in tested if name not in excluded])


def readSienaFit(file: Any, name: str | None = None) -> SienaFit:
    """A `sienaFit` that R saved with saveRDS or save, for tables and `prevAns`. R is not needed."""
    fit = read_siena_fit(file, name)
    return SienaFit(fit.estimate, fit.formulas, options=fit.options)


def _fitted(fit: Any) -> Fit:
    if not isinstance(fit, Fit):
        raise ModelError(f"Give the result of siena07, not {type(fit).__name__}.")
    if fit.data is None:
        raise ModelError("This fit has no data. Estimate again, with it as prevAns.")
    return fit


def _initial_values(effects: Effects) -> dict[str, float]:
    values = {(key.variable, term): row.value for key, term, row in effects._terms() if not row.fix}
    several = len(effects._kinds) > 1
    return {
        f"{variable}: {term}" if several else term: value
        for (variable, term), value in (values | effects._rates).items()
        if value
    }


def _values(option: Any) -> list[Any]:
    if option is None:
        return []
    return list(option.values()) if isinstance(option, Mapping) else as_list(option)


def _without(option: Any, default: int) -> Any:
    """An option by network, less the entries at RSiena's default."""
    if isinstance(option, Mapping):
        return {name: value for name, value in option.items() if value != default} or None
    return None if option == default else option
