"""The functions that users call: they choose the estimator and check its options."""

from __future__ import annotations

import importlib
import inspect
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from siena_like.data import Panel
from siena_like.data.histories.history import History
from siena_like.errors import DataError, ModelError
from siena_like.formula import suggest
from siena_like.messages import warn
from siena_like.model.terms.specification import as_formulas, as_panels
from siena_like.results import Fit

if TYPE_CHECKING:
    import pandas as pd

Formulas = str | Sequence[str]
Panels = Panel | Sequence[Panel]

_METHODS = ("logit", "saom", "ctmc", "partial")


def fit(
    formula: Formulas, data: Panels | History, method: str | None = None, **options: Any
) -> Fit:
    """Fit a model.

    formula: such as "friendship ~ recip + sameX(gender)", or a list with one for each variable
    data: a Panel, a list of Panels (groups that share the parameters), or a History
    method: for a panel "logit" (the default: the logistic approximation), "saom" (RSiena's
        actor-oriented model) or "ctmc" (the exact tie-transition likelihood); for a history
        "partial"
    options: those of the method; see its page in the docs
    """
    started = time.perf_counter()
    formulas = as_formulas(formula)
    given = _as_data(data)
    chosen, method = method, _choose_method(method, isinstance(given, History))
    estimator = _estimator(method)
    _check_options(method, options)
    estimate = estimator(formulas, given, **options)
    unused_seed = options.get("seed") is not None and "seed" not in estimate.info
    if chosen is None and method == "logit" and unused_seed:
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
        from siena_like.estimators.partial import design_frame

        return design_frame(formula, given, **options)
    if options:
        raise ModelError(f"The design of a panel takes no option; got {', '.join(options)}.")
    from siena_like.model.design import design as panel_design

    return panel_design(formula, given)


def simulate(
    formula: Formulas,
    panel: Panels,
    params: Fit | Mapping[str, float] | pd.Series,
    n: int = 1,
    *,
    seed: int | None = None,
    output: str = "array",
    **options: Any,
) -> Any:
    """Simulate the end of each period from its observed start, by the actor-oriented model.

    params: a value for each term and for `rate[1]`, `rate[2]`... (or one `rate` for all), named as
        in `Fit.params`; or a Fit
    output: "array", "sparse" or "networkx"
    options: `conditional` (False by default), `max_degree`, `model_type` and `executor`, as for
        `fit`
    """
    from siena_like.estimators.saom import simulate_parameters
    from siena_like.results.simulations import convert

    panels = as_panels(panel)
    for name in options.keys() - {"conditional", "max_degree", "model_type", "executor"}:
        raise ModelError(f"simulate has no option '{name}'.")
    ends = simulate_parameters(as_formulas(formula), panels, options, params, n, seed)
    return convert(ends, panels, output)


def _as_data(data: Any) -> list[Panel] | History:
    listed = list(data) if isinstance(data, list | tuple) else [data]
    histories = [item for item in listed if isinstance(item, History)]
    if not histories:
        return as_panels(data)
    if len(listed) > 1:
        raise DataError("A History is fitted alone. Fit each, then pool them with meta_analysis.")
    return histories[0]


def _choose_method(method: str | None, history: bool) -> str:
    if method is None:
        return "partial" if history else "logit"
    if method not in _METHODS:
        hint = suggest(str(method), _METHODS)
        raise ModelError(f"Unknown method {method!r}.{hint} Choose from {', '.join(_METHODS)}.")
    if history and method != "partial":
        raise ModelError(
            f"method='{method}' needs a Panel. For a History use method='partial', or take a "
            "panel from it with history.snapshots(times)."
        )
    if method == "partial" and not history:
        raise ModelError("method='partial' needs a History. For a Panel use logit, saom or ctmc.")
    return method


def _estimator(method: str) -> Callable[..., Any]:
    module = importlib.import_module(f"siena_like.estimators.{method}")
    estimator: Callable[..., Any] = getattr(module, f"fit_{method}")
    return estimator


def _option_names(method: str) -> list[str]:
    parameters = inspect.signature(_estimator(method)).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]


def _check_options(method: str, options: Mapping[str, Any]) -> None:
    known = _option_names(method) if options else []
    for name in options:
        if name not in known:
            owners = [other for other in _METHODS if name in _option_names(other)]
            hint = f" It belongs to {' and '.join(owners)}." if owners else suggest(name, known)
            raise ModelError(
                f"method='{method}' has no option '{name}'.{hint} Its options: {', '.join(known)}."
            )
