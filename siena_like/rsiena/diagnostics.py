"""The tests that follow siena07: goodness of fit and time heterogeneity."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Name
from siena_like.messages import some, warn
from siena_like.model.parameters import identify, is_rate
from siena_like.model.terms.specification import as_panels
from siena_like.numerics import Floats
from siena_like.results.coefficients import parameter_names
from siena_like.results.fit import Fit
from siena_like.results.gof import custom, run
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.results.gof.variants import one_step_distances
from siena_like.results.inference.heterogeneity import time_test
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import default_names, names_in
from siena_like.rsiena.estimation import SienaFit, simulation
from siena_like.rsiena.extraction import wishes_of


@rsiena_function(object="sienaFitObject")
def sienaGOF(
    sienaFitObject: Fit | Sequence[Fit] | None = None,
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

    A function of your own takes RSiena's (i, obsData, sims, period, groupName, varName), or the
    state of each `varName`; and the keywords that sienaGOF lacks. With `tested=True` the result's
    `one_step` has the distances if each effect with test=True were estimated.

    Parameters
    ----------
    sienaFitObject : Fit
        The fit.
    auxiliaryFunction
        Such as `IndegreeDistribution`, or your own.
    twoTailed, robust
        Test both tails, and use a robust covariance.
    tested
        The fixed effects that get a one-step distance.
    verbose
        Accepted, and not used.
    levls, cumulative, **further
        Go to the auxiliary function.
    period, join
        The periods, and whether to sum over them.
    iterations : int, optional
        The number of simulations.
    cluster
        Accepted, and not used.
    groupName, varName
        The names of the group and of the dependent variable.
    giveNAWarning
        Warn of statistics that are missing.
    object
        Other versions' name for `sienaFitObject`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> gof = rs.sienaGOF(ans, rs.IndegreeDistribution, varName="friendship", iterations=100)
    """
    given = sienaFitObject if isinstance(sienaFitObject, Sequence) else [sienaFitObject]
    is_list, fits = given is sienaFitObject, [_fitted(fit) for fit in given or [None]]
    if auxiliaryFunction is None:
        raise ModelError("sienaGOF needs an auxiliary function, such as IndegreeDistribution.")
    if iterations is not None and iterations < 2:
        raise ModelError(f"iterations is the number of simulations, 2 or more, not {iterations}.")
    if is_list and (len(as_list(period)) > 1 or any(as_list(tested))):
        raise ModelError("With a list of fits, sienaGOF takes one period, and no `tested`.")
    further |= {} if levls is None else {"levls": as_list(levls)}
    further |= {} if cumulative else {"cumulative": False}
    n, chosen = iterations or simulation.count(fits[0]), 1 if is_list and period is None else period
    parts = [_measured(f, auxiliaryFunction, groupName, varName, chosen, n, further) for f in fits]
    found = _one_after_another(parts) if is_list else parts[0]
    result = run.judged(fits, found, join, giveNAWarning, robust=robust, two_tailed=twoTailed)
    if names := _tested(fits[0], tested):
        refuse("sienaGOF", "It cannot go with `tested`.", robust=robust)
        result.one_step = one_step_distances(fits[0], names, found.periods, *found[1:3])
    return result


def _measured(
    fit: Fit,
    function: str | Callable[..., Any],
    group_name: str | int,
    variable: Any,
    period: Any,
    n: int,
    further: dict[str, Any],
) -> run.Measured:
    group = _group(fit, group_name)
    counts = [panel.n_periods for panel in fit.data]
    periods = range(1, counts[group] + 1) if period is None else as_list(period)
    if not periods or not all(1 <= k <= counts[group] for k in periods):
        raise ModelError(f"period counts from 1 to {counts[group]} in this group, not {period!r}.")
    overall = [sum(counts[:group]) + k for k in periods]
    wishes = dict[str, Any](levels=None, cumulative=True)
    if isinstance(function, str):
        wishes = wishes_of(function, dict(further))
    else:
        with_keywords, states = functools.partial(function, **further), len(as_list(variable))
        if not custom.takes(with_keywords, states) and custom.takes(with_keywords, 6):
            measure = Auxiliary(custom.title_of(function), [], with_keywords)
            found = _as_in_rsiena(fit, measure, group, variable, periods, n)
            return run.Measured(measure, *found, overall)
        custom.check_function(function, states, **further)
        function = functools.update_wrapper(with_keywords, function)
    wishes |= {"seed": None, "directed": False, "ties": None, "output": "array"}
    return run.measured(fit, function, variable, periods=overall, group=group + 1, n=n, **wishes)


def _one_after_another(parts: list[run.Measured]) -> run.Measured:
    """As in RSiena, each fit of a list counts as a period."""
    if any(list(part.measure.labels) != list(parts[0].measure.labels) for part in parts):
        raise ModelError("The statistic has other levels in some of these fits. Give levls.")
    observed, simulated = (np.concatenate([part[k] for part in parts]) for k in (1, 2))
    return run.Measured(parts[0].measure, observed, simulated, list(range(1, len(parts) + 1)))


def _tested(fit: Fit, tested: Any) -> list[Name]:
    """True stands for the effects with test=True, and a mask for those of them in `theta`."""
    if not any(as_list(tested)):
        return []
    wanted = fit.estimate.info.get("tested", [])
    if tested is not True:
        if len(tested) != len(names := theta_names(fit)):
            raise ModelError(f"tested is True, or has an entry for each of {some(names, 30)}.")
        wanted = [name for name, on in zip(names, tested, strict=True) if on and name in wanted]
    if not wanted:
        raise ModelError("`tested` is for effects with fix=True and test=True, and names none.")
    by_label = dict(zip(parameter_names(fit.estimate), fit.estimate.names, strict=True))
    return [by_label[name] for name in wanted]


def _as_in_rsiena(
    fit: Fit, measure: Auxiliary, group: int, varName: Any, periods: Sequence[int], n: int
) -> tuple[Floats, Floats]:
    """The observed and simulated values, by period, of a function of RSiena's six arguments."""
    if varName is None:
        raise ModelError("A function of RSiena's six arguments needs varName.")
    names = names_in(fit)
    data = dict(zip(names, fit.data, strict=True))
    has_them = isinstance(fit, SienaFit) and fit.method == "saom" and n == simulation.count(fit)
    sims = fit.sims if has_them else simulation.sims_of(fit, n)  # type: ignore[attr-defined]
    values = np.array(
        [
            [
                custom.as_row(
                    measure.compute(i, data, sims, k, names[group], varName), measure.labels
                )
                for i in (None, *range(n))
            ]
            for k in periods
        ]
    )
    measure.title += f" of {' and '.join(as_list(varName))}"
    return values[:, 0], values[:, 1:]


@rsiena_function(sienaFit="x")
def sienaTimeTest(
    x: Fit | None,
    effects: str | int | Sequence[str | int] | None = None,
    excludedEffects: str | int | Sequence[str | int] | None = None,
    condition: bool = False,
) -> Any:
    """The test of time heterogeneity. Effects are terms, or their places from 1 in `x.theta`.

    Parameters
    ----------
    x : Fit
        The fit.
    effects, excludedEffects
        The effects to test, or to leave out.
    condition : bool
        As in RSiena.
    sienaFit
        Other versions' name for `x`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> effects = rs.getEffects(data := datasets.load("classroom"))
    >>> ans = rs.siena07(rs.sienaAlgorithmCreate(seed=1), data=data, effects=effects)
    >>> rs.sienaTimeTest(ans).df
    2
    """
    fit = _fitted(x)
    if effects is not None:
        # RSiena takes the effects that are not listed as known; excluded ones stay estimated.
        listed = effect_names(fit, "effects", effects)
        known = fit.estimate.fixed | ~np.isin(parameter_names(fit.estimate), listed)
        fit = replace(fit, estimate=replace(fit.estimate, fixed=known))
    test = time_test(fit, None, "period", None, None, condition)
    if excludedEffects is None:
        return test
    excluded = effect_names(fit, "excludedEffects", excludedEffects)
    several = len(set(fit.estimate.variables)) > 1
    tested = test.by_term.variable + ": " + test.by_term.term if several else test.by_term.term
    kept = [name for name in tested if name not in excluded]
    return time_test(fit, kept, "period", None, None, condition)


def _fitted(fit: Fit | None) -> Fit:
    if fit is None:
        raise ModelError("Give the result of siena07 as the first argument.")
    if fit.data is None:
        raise ModelError("This fit has no data. Estimate again, with it as prevAns.")
    as_panels(fit.data)
    return fit


def _group(fit: Fit, wanted: str | int) -> int:
    """The place of a group from 0, by its own name, RSiena's default name or its number."""
    names = names_in(fit)
    for labels in names, default_names(len(names)), range(1, len(names) + 1):
        if wanted in labels:
            return list(labels).index(wanted)
    raise ModelError(f"groupName is one of {some(names, 30)}, not {wanted!r}.")


def theta_names(fit: Fit) -> list[str]:
    return [str(n) for n in SienaFit(fit.estimate, fit.formulas, options=fit.options).theta.index]


def effect_names(fit: Fit, argument: str, given: Any) -> list[str]:
    """The names of effects that are given as terms, or as places from 1 in `theta`."""
    names = theta_names(fit)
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
