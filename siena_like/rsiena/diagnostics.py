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
from siena_like.numerics import Floats
from siena_like.results.coefficients import parameter_names
from siena_like.results.fit import Fit
from siena_like.results.gof import custom, run
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.rsiena import simulation
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import default_names, names_in
from siena_like.rsiena.estimation import SienaFit
from siena_like.rsiena.extraction import wishes_of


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

    A function of your own takes RSiena's (i, obsData, sims, period, groupName, varName), or the
    state of each `varName`; and the keywords that sienaGOF lacks.
    """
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
    further |= {} if levls is None else {"levls": as_list(levls)}
    further |= {} if cumulative else {"cumulative": False}
    n, wishes = iterations or simulation.count(fit), dict[str, Any](levels=None, cumulative=True)
    if isinstance(auxiliaryFunction, str):
        wishes = wishes_of(auxiliaryFunction, further)
    else:
        with_keywords = functools.partial(auxiliaryFunction, **further)
        states = len(as_list(varName))
        if not custom.takes(with_keywords, states) and custom.takes(with_keywords, 6):
            measure = Auxiliary(custom.title_of(auxiliaryFunction), [], with_keywords)
            found = _as_in_rsiena(fit, measure, group, varName, periods, n)
            return run.judged(fit, measure, *found, None if join else list(periods), giveNAWarning)
        custom.check_function(auxiliaryFunction, states, **further)
        auxiliaryFunction = functools.update_wrapper(with_keywords, auxiliaryFunction)
    return run.goodness_of_fit(
        fit,
        auxiliaryFunction,
        varName,
        join=join,
        periods=[sum(counts[:group]) + k for k in periods],
        group=group + 1,
        n=n,
        seed=None,
        directed=False,
        ties=None,
        output="array",
        warn_of_undefined=giveNAWarning,
        **wishes,
    )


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
    """The test of time heterogeneity. Effects are terms, or their places from 1 in `x.theta`."""
    refuse("sienaTimeTest", condition=condition)
    fit = _fitted(x)
    if effects is not None:
        # RSiena takes the effects that are not listed as known; excluded ones stay estimated.
        listed = effect_names(fit, "effects", effects)
        known = fit.estimate.fixed | ~np.isin(parameter_names(fit.estimate), listed)
        fit = replace(fit, estimate=replace(fit.estimate, fixed=known))
    test = fit.time_test()
    if excludedEffects is None:
        return test
    excluded = effect_names(fit, "excludedEffects", excludedEffects)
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
