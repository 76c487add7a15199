"""The functions that users call: they choose the estimator and check its options."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from siena_like.arguments import flag, one_of, seed_or_fresh, whole_number
from siena_like.data import Panel
from siena_like.data.histories.history import History
from siena_like.errors import ModelError
from siena_like.estimators.choice import as_data, check_options, check_settings, choose_method
from siena_like.estimators.methods import (
    METHODS,
    RUN_OPTIONS,
)
from siena_like.messages import warn
from siena_like.model.terms.actor_options import MODEL_OPTIONS
from siena_like.model.terms.extras import refuse_extras
from siena_like.model.terms.specification import as_formulas, as_panels
from siena_like.results import Fit

if TYPE_CHECKING:
    import pandas as pd

    from siena_like.results.planning.power import Power

Formulas = str | Sequence[str]
Panels = Panel | Sequence[Panel]


class _Default:
    def __repr__(self) -> str:
        return "default"


# An option that was not given. None will not do, since it is a value of `constraint`.
_DEFAULT: Any = _Default()


def fit(
    formula: Formulas,
    data: Panels | History,
    method: str | None = None,
    *,
    seed: int | None = _DEFAULT,
    start: Fit | Mapping[str, float] | None = _DEFAULT,
    conditional: bool | str | None = _DEFAULT,
    max_degree: int | Mapping[str, int] | None = _DEFAULT,
    model_type: int | str | Mapping[str, int | str] | None = _DEFAULT,
    offset: float | Mapping[str, float] | None = _DEFAULT,
    targets: Mapping[str, float] | None = _DEFAULT,
    n_simulations: int | None = _DEFAULT,
    n_jobs: int | None = _DEFAULT,
    executor: Any = _DEFAULT,
    progress: bool | None = _DEFAULT,
    random: Sequence[str] | str | None = _DEFAULT,
    prior: Mapping[str, Any] | None = _DEFAULT,
    chains: int = _DEFAULT,
    min_ess: int = _DEFAULT,
    max_iterations: int = _DEFAULT,
    checkpoint: str | os.PathLike[str] | None = _DEFAULT,
    constraint: str | None = _DEFAULT,
    baseline: str = _DEFAULT,
    inertia: str = _DEFAULT,
    cov: str = _DEFAULT,
    controls: float | str | None = _DEFAULT,
    transitions: Any = _DEFAULT,
    covariates: str = _DEFAULT,
    **options: Any,
) -> Fit:
    """Fit a model of how ties, and actors' behaviour, change.

    `method="saom"` gives RSiena's model and numbers. The default for a panel, "logit", is a quick
    approximation that shrinks structural effects. Each option below names the methods that take it.

    Parameters
    ----------
    formula : str or list of str
        Such as "friendship ~ recip + sameX(gender)"; a list has one for each dependent variable.
        `effects_table()` lists the effects.
    data : Panel, list of Panel, or History
        The panels of a list are groups, which share the parameters.
    method : str, optional
        For a panel: "logit" (the default), the logistic approximation; "saom", the actor-oriented
        model by the method of moments; "ml", by maximum likelihood; "bayes", its posterior;
        "pseudo", without simulation; "ctmc", the model of transitions between tie states. For a
        history: "partial".
    seed : int, optional
        Makes a fit repeatable. By default one is drawn, and shown in the summary. (All but pseudo.)
    start : Fit or dict, optional
        Where the search begins, as RSiena's `prevAns`. It may name only some terms. (saom, ml,
        bayes, moving ctmc.)
    conditional : bool or str, optional
        Whether a simulated period ends at the observed amount of change, or the variable for which
        it does. By default as in RSiena. (saom.)
    max_degree : int or dict, optional
        The most ties that an actor may send, for all networks or by name. (saom, ml, bayes,
        pseudo.)
    model_type : int, str or dict, optional
        RSiena's `modelType`: 2 (the default) to 6 for an undirected network, and 7 to 11 for any;
        or "absorbing" for a behaviour. (saom, ml, bayes, pseudo.)
    offset : float or dict, optional
        What is added to the utility of alter's consent in model type 3. (saom.)
    targets : dict, optional
        Statistics by term, to be matched in place of the observed ones of two waves. (saom.)
    n_simulations : int, default 1000
        The least number of simulations at the estimate, as RSiena's `n3`. (saom, ml, moving ctmc.)
    n_jobs : int, optional
        Threads; by default one for each core. The numbers do not depend on it. (saom, ml, bayes,
        moving ctmc.)
    executor : Executor, optional
        A Dask client or a `concurrent.futures` executor to simulate on. (The same.)
    progress : bool, optional
        Whether to show a bar; by default in a terminal or notebook. (The same.)
    random : list of str, optional
        The terms that vary between groups. (bayes.)
    prior : dict, optional
        Priors in place of the weak defaults, such as `{"recip": (2, 0.5), "sd[recip]": 0.2}`.
        (bayes.)
    chains : int, default 4
        The number of Markov chains. (bayes.)
    min_ess : int, default 400
        The effective sample size to reach. (bayes.)
    max_iterations : int, default 30000
        Of each chain. (bayes.)
    checkpoint : str or Path, optional
        A file from which the same call goes on after an interruption. (bayes.)
    constraint : {"symmetric", None}, default "symmetric"
        Whether a term acts on a transition and its reverse with opposite signs. With None the logit
        reports whole contrasts, and the others a coefficient for each transition. (logit, ctmc,
        partial.)
    baseline : str, default "common"
        Or "period" (logit, ctmc), "smooth" (logit, partial), "proportional" (ctmc), "transition" or
        "stratified" (partial).
    inertia : {"period", "common"}, default "period"
        Whether each period has its own. (logit.)
    cov : {"model", "dyadic"}, default "model"
        "dyadic" gives standard errors that are robust to dyads that share an actor. (logit.)
    controls : float or "all", optional
        How many empty dyads to sample for each tie (logit), or non-events for each event (partial).
    transitions : "adjacent" or list of pairs, optional
        The direct changes of state that can happen; by default all. (ctmc.)
    covariates : {"start", "moving"}, default "start"
        Whether covariates keep their values through a period, or follow every change. (ctmc.)
    **options
        Any other name is an error, which says what to write for an argument of RSiena.

    Returns
    -------
    Fit
        Print it, and check `converged` before you report it.

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("classroom")
    >>> fit = sl.fit("friendship ~ recip + transTrip", panel, method="saom", seed=1)
    >>> fit.converged, list(fit.params.index)
    (True, ['density', 'recip', 'transTrip', 'rate[1]', 'rate[2]'])
    >>> formulas = ["friendship ~ recip + simX(drinking)", "drinking ~ avSim(friendship)"]
    >>> both = sl.fit(formulas, panel, method="saom", seed=1, start=fit)
    """
    # The options are spelt out above so that editors complete them.
    options |= {k: v for k, v in locals().items() if k in _OPTIONS and v is not _DEFAULT}
    started = time.perf_counter()
    formulas = as_formulas(formula)
    given = as_data(data)
    chosen = choose_method(method, given)
    check_options(chosen, options)
    check_settings(chosen, formulas, given)
    estimate = chosen.estimator.fit(formulas, given, chosen.estimator.options(**options))
    unused_seed = options.get("seed") is not None and "seed" not in estimate.info
    if method is None and chosen.name == "logit" and unused_seed:
        warn(
            "No method was named, so this is the logit, which has no use for the seed. For "
            'RSiena\'s model, add method="saom".'
        )
    options.pop("executor", None)  # a live connection is no part of a result
    return Fit(estimate, formulas, given, options, time.perf_counter() - started)


_OPTIONS = frozenset(fit.__kwdefaults__ or ())


def design(formula: Formulas, data: Panels | History, **options: Any) -> pd.DataFrame:
    """The rows that a regression would see.

    Parameters
    ----------
    formula : str
        The model, as for `fit`.
    data : Panel, list of Panel, or History
        As for `fit`.
    **options
        For a history, those of `method="partial"`: `controls`, `seed`, `baseline`, `constraint`.

    Returns
    -------
    DataFrame
        For a panel, a row for each dyad and period: period, sender, receiver, y, z and the change
        statistics. For a history, the events with their controls.

    Examples
    --------
    >>> import siena_like as sl
    >>> rows = sl.design("friendship ~ recip", sl.datasets.load("classroom"))
    >>> len(rows)
    1740
    """
    given = as_data(data)
    refuse_extras(as_formulas(formula), "A design", "Leave it out.")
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

    Parameters
    ----------
    formula : str or list of str
        Such as "friendship ~ recip + sameX(gender)"; a list has one for each dependent variable.
    panel : Panel, list of Panel, array or dict
        Panels, whose periods begin at their observed waves; or a start: one network, or a mapping
        from names to such.
    params : dict, Series or Fit
        A value for each term and for `rate[1]`, `rate[2]`... (or one `rate` for all), named as in
        `Fit.params`.
    n : int
        The number of runs.
    seed : int, optional
        Makes them repeatable.
    output : {"array", "sparse", "networkx", "panel"}
        The form of the networks; "panel" gives a Panel from each run.
    waves : int, optional
        Their number, with the start; by default the panel's, or 2.
    chained : bool, optional
        Start each period where the simulation of the one before ended.
    **options
        `conditional` (False by default), `max_degree`, `model_type`, `offset` and `executor`, as
        for `fit`;
        and `attributes` and `dyadic` for a start that is no Panel.

    Returns
    -------
    list
        `result[run][variable][period]`, or the panels.

    Examples
    --------
    >>> import siena_like as sl
    >>> panel = sl.datasets.load("classroom")
    >>> runs = sl.simulate("y ~ recip", panel, {"density": -2, "recip": 2, "rate": 4}, n=3, seed=1)
    >>> runs[0]["friendship"][1].shape
    (30, 30)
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
    """The power, bias and coverage of each effect, from fits to simulated data sets.

    Each of `actors`, `groups`, `waves` and `nonresponse` may be a list, and every combination is a
    design.

    Parameters
    ----------
    formula : str, list of str, or Fit
        The model. With a Fit, `start` and `params` may replace its data and some of its values.
    start, params
        As `panel` and `params` of `simulate`. "sd[term]" varies a term over groups.
    n : int
        The number of data sets for each design.
    actors, groups, waves : int or list of int, optional
        The actors in a group, the groups and the waves; by default the start's.
    nonresponse : float or list of float, optional
        The share of actors who do not answer at a wave.
    hold_degree : bool
        For another number of actors, shift `density` to keep the mean degree.
    method : str, optional
        Of the fits; by default the Fit's own, or "saom".
    alpha : float
        The level of the two-sided tests.
    seed : int, optional
        Repeats a study, whatever runs it.
    n_jobs, executor : optional
        The threads, or a Dask client or other executor, that share the fits.
    progress : bool, optional
        Whether to show a bar; by default in a terminal or notebook.
    **options
        Those of the method, and `attributes` and `dyadic` for a single network.

    Returns
    -------
    Power
        With `tidy()`, `summary()` and `plot()`.

    Examples
    --------
    >>> import siena_like as sl
    >>> truth = {"density": -1.5, "recip": 1.5, "rate": 4}
    >>> study = sl.power("y ~ recip", sl.datasets.load("classroom"), truth, n=4, seed=1)
    >>> table = study.tidy()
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
    chosen = choose_method(own if method is None else method, list(truth.setup.panels))
    options = {k: v for k, v in inherited.items() if k in chosen.option_names} | options
    check_options(chosen, options)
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
