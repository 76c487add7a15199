"""The tests that follow siena07: goodness of fit and time heterogeneity."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.messages import some, warn
from siena_like.model.parameters import identify, is_rate
from siena_like.model.terms.specification import as_panels
from siena_like.results.coefficients import parameter_names
from siena_like.results.fit import Fit
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function, unknown_argument
from siena_like.rsiena.data import default_names, group_names
from siena_like.rsiena.estimation import SienaFit

IndegreeDistribution = "indegree"
OutdegreeDistribution = "outdegree"
BehaviorDistribution = "behaviour"
TriadCensus = "triad_census"
GeodesicDistribution = "geodesic"


@rsiena_function(object="sienaFitObject")
def sienaGOF(
    sienaFitObject: Fit | None = None,
    auxiliaryFunction: str | Callable[..., Any] | None = None,
    period: int | Sequence[int] | None = None,
    verbose: Any = False,
    join: bool = True,
    twoTailed: bool = False,
    cluster: Any = None,
    robust: bool = False,
    groupName: str | int = "Data1",
    varName: str | Sequence[str] | None = None,
    tested: bool | Sequence[bool] | None = None,
    iterations: int | None = None,
    giveNAWarning: bool = True,
    *,
    levls: float | str | Sequence[Any] | None = None,
    cumulative: bool = True,
    **further: Any,
) -> Any:
    """Goodness of fit in one group.

    A function of your own takes the state of `varName`, and the keywords that sienaGOF lacks.
    """
    from siena_like.results.gof import auxiliary, custom, run

    refuse("sienaGOF", twoTailed=twoTailed, robust=robust, tested=any(as_list(tested)))
    fit = _fitted(sienaFitObject)
    if auxiliaryFunction is None:
        raise ModelError("sienaGOF needs an auxiliary function, such as IndegreeDistribution.")
    if iterations is not None and iterations < 2:
        raise ModelError(f"iterations is the number of simulations, 2 or more, not {iterations}.")
    group = _group(fit, groupName)
    counts = [panel.n_periods for panel in fit.data]
    periods = range(1, counts[group] + 1) if period is None else as_list(period)
    if not periods or not all(1 <= k <= counts[group] for k in periods):
        raise ModelError(f"period counts from 1 to {counts[group]} in this group, not {period!r}.")
    levels = None if levls is None else as_list(levls)
    if callable(auxiliaryFunction):
        further |= {} if levels is None else {"levls": levels}
        further |= {} if cumulative else {"cumulative": False}
        custom.check_function(auxiliaryFunction, len(as_list(varName)), **further)
        with_keywords = functools.partial(auxiliaryFunction, **further)
        auxiliaryFunction = functools.update_wrapper(with_keywords, auxiliaryFunction)
        levels = None
    elif further:
        raise ModelError(unknown_argument("sienaGOF", next(iter(further))))
    elif levels and auxiliary.standard_name(auxiliaryFunction) == TriadCensus:
        numbered: dict[Any, Any] = dict(enumerate(auxiliary.TRIADS, 1))
        levels = [numbered.get(level, level) if np.isscalar(level) else None for level in levels]
    return run.goodness_of_fit(
        fit,
        auxiliaryFunction,
        varName,
        levels=levels,
        cumulative=cumulative,
        join=join,
        periods=[sum(counts[:group]) + k for k in periods],
        group=group + 1,
        n=iterations or fit.options.get("n_simulations", 1000),
        seed=None,
        directed=False,
        ties=None,
        output="array",
        warn_of_undefined=giveNAWarning,
    )


@rsiena_function(sienaFit="x")
def sienaTimeTest(
    x: Fit | None,
    effects: str | int | Sequence[str | int] | None = None,
    excludedEffects: str | int | Sequence[str | int] | None = None,
    condition: bool = False,
) -> Any:
    """The test of time heterogeneity. Effects are terms, or their places from 1 in `x.theta`."""
    refuse("sienaTimeTest", condition=condition)
    fit = _fitted(x)
    if effects is not None:
        # RSiena takes the effects that are not listed as known; excluded ones stay estimated.
        listed = _effect_names(fit, "effects", effects)
        known = fit.estimate.fixed | ~np.isin(parameter_names(fit.estimate), listed)
        fit = replace(fit, estimate=replace(fit.estimate, fixed=known))
    test = fit.time_test()
    if excludedEffects is None:
        return test
    excluded = _effect_names(fit, "excludedEffects", excludedEffects)
    several = len(set(fit.estimate.variables)) > 1
    tested = test.by_term.variable + ": " + test.by_term.term if several else test.by_term.term
    return fit.time_test([name for name in tested if name not in excluded])


def _fitted(fit: Fit | None) -> Fit:
    if fit is None:
        raise ModelError("Give the result of siena07 as the first argument.")
    if fit.data is None:
        raise ModelError("This fit has no data. Estimate again, with it as prevAns.")
    as_panels(fit.data)
    return fit


def _group(fit: Fit, wanted: str | int) -> int:
    """The place of a group from 0, by its own name, RSiena's default name or its number."""
    names = fit.estimate.info.get("group_names") or group_names(fit.data)
    for labels in names, default_names(len(names)), range(1, len(names) + 1):
        if wanted in labels:
            return list(labels).index(wanted)
    raise ModelError(f"groupName is one of {some(names, 30)}, not {wanted!r}.")


def _effect_names(fit: Fit, argument: str, given: Any) -> list[str]:
    names = [str(n) for n in SienaFit(fit.estimate, fit.formulas, options=fit.options).theta.index]
    terms = dict(zip(parameter_names(fit.estimate), fit.estimate.terms, strict=True))
    chosen = []
    for effect in as_list(given):
        if isinstance(effect, int):
            found = names[effect - 1 : effect] if effect > 0 else []
        else:
            wanted = identify(effect)[0]
            found = [name for name in names if effect == name or identify(terms[name])[0] == wanted]
        if len(found) != 1:
            raise ModelError(f"{effect!r} is not one effect of {names}. Give its name or place.")
        if argument == "effects" and is_rate(terms[found[0]]):
            raise ModelError(f"{effect!r} is a basic rate here, and has no time test. Give terms.")
        chosen += found
    if any(isinstance(effect, int) for effect in as_list(given)):
        warn(
            f"{argument}= stands for {some(chosen, 30)}. Effects are numbered as in this fit's "
            "theta, which is not RSiena's order. Give terms to be sure."
        )
    return chosen
