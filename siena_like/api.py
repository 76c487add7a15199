"""The functions that users call: they choose the estimator and check its options."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from siena_like.arguments import flag, one_of, seed_or_fresh, whole_number
from siena_like.data import Panel
from siena_like.data.histories.history import History
from siena_like.errors import DataError, ModelError
from siena_like.estimators.methods import (
    METHODS,
    RUN_OPTIONS,
    Method,
    is_actor_oriented,
    methods_for,
)
from siena_like.estimators.r_options import advice_for
from siena_like.formula import parse, suggest
from siena_like.messages import listed, warn
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.model.terms.specification import as_formulas, as_panels
from siena_like.results import Fit

if TYPE_CHECKING:
    import pandas as pd

    from siena_like.results.planning.power import Power

Formulas = str | Sequence[str]
Panels = Panel | Sequence[Panel]


def fit(
    formula: Formulas, data: Panels | History, method: str | None = None, **options: Any
) -> Fit:
    """Fit a model.

    formula: such as "friendship ~ recip + sameX(gender)", or a list with one for each variable
    data: a Panel, a list of Panels (groups that share the parameters), or a History
    method: for a panel "logit" (the default: the logistic approximation), "saom" (RSiena's
        actor-oriented model), "ml" (that model by maximum likelihood), "bayes" (its posterior, with
        `random` effects that vary between groups), "pseudo" (that model without simulation) or
        "ctmc" (the tie-transition model; give covariates="moving" for structural effects); for a
        history "partial"
    options: those of the method; see its page in the docs
    """
    started = time.perf_counter()
    formulas = as_formulas(formula)
    given = _as_data(data)
    chosen = _choose_method(method, given)
    _check_options(chosen, options)
    _check_settings(chosen, formulas, given)
    estimate = chosen.estimator.fit(formulas, given, chosen.estimator.options(**options))
    unused_seed = options.get("seed") is not None and "seed" not in estimate.info
    if method is None and chosen.name == "logit" and unused_seed:
        warn(
            "No method was named, so this is the logit, which has no use for the seed. For "
            'RSiena\'s model, add method="saom".'
        )
    options.pop("executor", None)  # a live connection is no part of a result
    return Fit(estimate, formulas, given, options, time.perf_counter() - started)


def design(formula: Formulas, data: Panels | History, **options: Any) -> pd.DataFrame:
    """The rows that a regression would see.

    For a panel: a row for each dyad and period, with period, sender, receiver, y, z and the
    change statistics. For a history: the events with their controls.
    """
    given = _as_data(data)
    if isinstance(given, History):
        from siena_like.estimators.partial.frame import design_frame

        return design_frame(formula, given, **options)
    if options:
        raise ModelError(f"The design of a panel takes no option; got {', '.join(options)}.")
    from siena_like.model.design import design as panel_design

    return panel_design(formula, given)


def simulate(
    formula: Formulas,
    panel: Any,
    params: Fit | Mapping[str, float] | pd.Series,
    n: int = 1,
    *,
    seed: int | None = None,
    output: str = "array",
    waves: int | None = None,
    chained: bool | None = None,
    **options: Any,
) -> Any:
    """Simulate the end of each period by the actor-oriented model.

    panel: a Panel or a list of them, whose periods begin at their observed waves; or a start: one
        network (or a mapping from names to such), with the options `attributes` and `dyadic`
    params: a value for each term and for `rate[1]`, `rate[2]`... (or one `rate` for all), named as
        in `Fit.params`; or a Fit
    output: "array", "sparse" or "networkx"; or "panel", for a Panel from each run
    waves: their number, with the start; by default the panel's, or 2
    chained: start each period where the simulation of the one before ended
    options: `conditional` (False by default), `max_degree`, `model_type` and `executor`, as for
        `fit`
    """
    from siena_like.estimators.saom import assumed
    from siena_like.estimators.saom.simulate import simulate_parameters
    from siena_like.results.simulations import OUTPUTS, convert, course_output, is_chained

    for name in options.keys() - {*MODEL_OPTIONS, "executor", "attributes", "dyadic"}:
        raise ModelError(f"simulate has no option '{name}'.")
    formulas, output = as_formulas(formula), one_of("output", output, OUTPUTS)
    one_by_one = is_chained(chained, output) or not assumed.is_panels(panel)
    if not one_by_one and waves is None and not options.keys() & {"attributes", "dyadic"}:
        panels = as_panels(panel)
        return convert(
            simulate_parameters(formulas, panels, options, params, n, seed), panels, output
        )
    model = assumed.of_values(formulas, panel, params, waves, options)
    course = model.course(None, waves, one_by_one)
    thetas, n = assumed.on_course(course, model.theta[None]), whole_number("n", n, 1)
    runs = assumed.runs(course, thetas, n, seed_or_fresh(seed), options.get("executor"))
    return course_output(course, runs, output)


def power(
    formula: Formulas | Fit,
    start: Any = None,
    params: Any = None,
    n: int = 200,
    *,
    actors: int | Sequence[int] | None = None,
    groups: int | Sequence[int] | None = None,
    waves: int | Sequence[int] | None = None,
    nonresponse: float | Sequence[float] | None = None,
    hold_degree: bool = True,
    method: str | None = None,
    alpha: float = 0.05,
    seed: int | None = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> Power:
    """The power, bias and coverage of each effect, from fits to `n` simulated data sets.

    formula, start, params: as for `simulate`. Or a Fit in place of the formula: then `start` and
        `params` may replace its data and some of its values. "sd[term]" varies a term over groups
    actors, groups, waves: the actors in a group, the groups and the waves; by default the start's
    nonresponse: the share of actors who do not answer at a wave
        Each of these four may be a list, and every combination is a design.
    hold_degree: for another number of actors, shift `density` to keep the mean degree
    method: of the fits; by default the Fit's own, or "saom"
    alpha: the level of the two-sided tests
    seed: repeats a study, whatever runs it
    n_jobs, executor: the threads, or a Dask client or other executor, that share the fits
    progress: whether to show a bar; by default in a terminal or notebook
    options: those of the method, and `attributes` and `dyadic` for a single network
    """
    from siena_like.results.planning import study
    from siena_like.results.planning.designs import all_designs

    designs, n = all_designs(actors, groups, waves, nonresponse), whole_number("n", n, 1)
    is_fit = isinstance(formula, Fit)
    own = formula.method if isinstance(formula, Fit) and formula.method in METHODS else "saom"
    covariates = {
        k: options.pop(k) for k in ("attributes", "dyadic") if k in options and not is_fit
    }
    if isinstance(formula, Fit):
        formulas, truth = formula.formulas, study.truth_of_fit(formula, start, params)
        of_one_run = (*RUN_OPTIONS, "start", "checkpoint")
        inherited = {k: v for k, v in formula.options.items() if k not in of_one_run}
    else:
        formulas, inherited = as_formulas(formula), {}
        truth = study.truth_of_values(formulas, start, params, designs, options | covariates)
    chosen = _choose_method(own if method is None else method, list(truth.setup.panels))
    options = {k: v for k, v in inherited.items() if k in chosen.option_names} | options
    _check_options(chosen, options)
    plan = study.planned(
        formulas,
        chosen,
        options,
        designs,
        truth,
        flag("hold_degree", hold_degree),
        alpha,
        seed_or_fresh(seed),
    )
    return study.run_study(plan, n, n_jobs, executor, progress)


def _as_data(data: Any) -> list[Panel] | History:
    given = list(data) if isinstance(data, list | tuple) else [data]
    histories = [item for item in given if isinstance(item, History)]
    if not histories:
        return as_panels(data)
    if len(given) > 1:
        raise DataError("A History is fitted alone. Fit each, then pool them with meta_analysis.")
    return histories[0]


def _choose_method(name: str | None, data: list[Panel] | History) -> Method:
    suited = methods_for(data)
    if name is not None and name not in list(METHODS):
        hint = suggest(str(name), METHODS)
        raise ModelError(f"Unknown method {name!r}.{hint} Choose from {', '.join(METHODS)}.")
    method = METHODS[name or suited[0]]
    if method.name not in suited:
        advice = ", or take a panel from it with history.snapshots(times)"
        raise ModelError(
            f"method='{name}' needs a {method.data}. For a {METHODS[suited[0]].data} use "
            f"method={listed(suited, 'or')}{advice * isinstance(data, History)}."
        )
    return method


def _check_settings(method: Method, formulas: list[str], data: list[Panel] | History) -> None:
    """Refuse those of a panel's settings that only the actor-oriented model can follow."""
    if isinstance(data, History):
        return
    dependent = {parse(formula).response for formula in formulas}
    imposed = {(a, b) for panel in data for _, a, b, holds in panel.constraints if holds}
    for a, b in sorted(pair for pair in imposed if len(dependent.intersection(pair)) == 1):
        warn(f"The constraint between {a!r} and {b!r} has no effect, since only one has a formula.")
    for panel in () if is_actor_oriented(method.name) else data:
        if any(dependent.issuperset(pair) for pair in imposed):
            raise ModelError(
                f"method='{method.name}' fits each network by itself, so it cannot keep to a "
                "constraint between two. Use method='saom', or leave out constraints=."
            )
        if panel.composition_option > 1 and method.terms == "states":
            raise ModelError(
                f"method='{method.name}' has no composition_option: it leaves out the dyads of "
                "absent actors. Make the panel without it."
            )


def _check_options(method: Method, options: Mapping[str, Any]) -> None:
    known = method.option_names
    for name in (name for name in options if name not in known):
        owners = [other.name for other in METHODS.values() if name in other.option_names]
        hint = f" It belongs to {' and '.join(owners)}." if owners else ""
        hint = hint or advice_for(name, method) or suggest(name, known)
        raise ModelError(
            f"method='{method.name}' has no option '{name}'.{hint} Its options: {', '.join(known)}."
        )
