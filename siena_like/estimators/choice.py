"""Chooses the method for some data, and checks that the options and the data suit it."""

from collections.abc import Mapping
from typing import Any

from siena_like.data import Panel
from siena_like.data.histories.history import History
from siena_like.errors import DataError, ModelError
from siena_like.estimators.methods import METHODS, Method, is_actor_oriented, methods_for
from siena_like.estimators.r_options import advice_for
from siena_like.formula import parse, suggest
from siena_like.messages import listed, warn
from siena_like.model.terms.extras import refuse_extras
from siena_like.model.terms.specification import as_panels


def as_data(data: Any) -> list[Panel] | History:
    given = list(data) if isinstance(data, list | tuple) else [data]
    histories = [item for item in given if isinstance(item, History)]
    if not histories:
        return as_panels(data)
    if len(given) > 1:
        raise DataError("A History is fitted alone. Fit each, then pool them with meta_analysis.")
    return histories[0]


def choose_method(name: str | None, data: list[Panel] | History) -> Method:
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


def check_settings(method: Method, formulas: list[str], data: list[Panel] | History) -> None:
    """Refuse those of a panel's settings that only the actor-oriented model can follow."""
    if method.name != "saom":
        refuse_extras(formulas, f"method='{method.name}'", "Use method='saom', or leave it out.")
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


def check_options(method: Method, options: Mapping[str, Any]) -> None:
    known = method.option_names
    for name in (name for name in options if name not in known):
        owners = [other.name for other in METHODS.values() if name in other.option_names]
        hint = f" It belongs to {' and '.join(owners)}." if owners else ""
        hint = hint or advice_for(name, method) or suggest(name, known)
        raise ModelError(
            f"method='{method.name}' has no option '{name}'.{hint} Its options: {', '.join(known)}."
        )
