"""Resolves one call in a formula, such as `sameX(gender)`, to an effect and its arguments."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from siena_like.data import Panel, covariate, dyadic_covariate
from siena_like.data.categories import pooled_categories
from siena_like.effects import registry
from siena_like.effects.declaration import Argument, Effect
from siena_like.effects.rsiena_names import NAMES as RSIENA_NAMES
from siena_like.errors import FormulaError
from siena_like.formula import Call, Formula, quote, suggest
from siena_like.formula.syntax import Span
from siena_like.model.terms.parts import OF_ACTORS, Factor
from siena_like.model.terms.transforms import COMPARED, read_variable, transformer
from siena_like.numerics import Floats

Named = TypeVar("Named", bound=tuple[Any, ...])

_WRAPPERS = ("creation", "endow", "fix", "period", "gmm")
_STATE_WRAPPERS = ("anchor", "pull", "on")
_DESCRIPTIONS = {
    "attribute": "an attribute",
    "dyadic": "a dyadic covariate",
    "network": "a network",
}


@dataclass(frozen=True)
class Scope:
    """The formula being read, its dependent variable, and the data."""

    formula: Formula
    variable: str
    kind: str
    panels: tuple[Panel, ...]
    behaviours: tuple[str, ...]


def resolve_factor(call: Call, scope: Scope, in_gmm: bool = False) -> Factor:
    candidates = registry.lookup(call.name, scope.kind)
    if not candidates or "state" in call.kwargs:
        message = _variable_as_term(call.name, scope.kind, scope.panels[0])
        raise scope.formula.error(message or _why_unknown(call, scope.kind), call.span)
    if (candidates[0].family == "gmm") != in_gmm:
        raise scope.formula.error(_why_misplaced(call, scope.kind, in_gmm), call.span)
    errors: list[FormulaError] = []
    for effect in candidates:
        try:
            return _bind(effect, call, scope)
        except FormulaError as error:
            errors.append(error)
    raise errors[0]


def _variable_as_term(name: str, kind: str, panel: Panel) -> str:
    """What to write for a bare variable, as a regression would have it; "" for any other name."""
    found, written = _kind_of(name, panel), quote(name)
    if found is None or registry.lookup(name):
        return ""
    if kind == "behaviour":
        effects = {"attribute": "effFrom", "network": "avAlt avSim outdeg"}.get(found, "")
    elif found == "attribute":
        is_text = len(panel.attributes[name].categories or ()) > 2
        effects = "sameX" if is_text else "sameX simX egoX altX"
        effects = "egoX altX" if kind == "two-mode" else effects
    else:
        effects = "X" if found == "dyadic" else "crprod"
    uses = " or ".join(f"{effect}({written})" for effect in effects.split())
    advice = f"Put it in one, as in {uses}." if uses else "Put it in one."
    return f"'{name}' is {_DESCRIPTIONS[found]}, not an effect. {advice}"


def _why_misplaced(call: Call, kind: str, in_gmm: bool) -> str:
    if not in_gmm:
        return f"{call.name} is a statistic without a parameter. Write gmm({call.text})."
    names = [own.name for own in registry.declarations(kind) if own.family == "gmm"]
    return f"{call.name} is an effect, and gmm() takes one of the statistics {', '.join(names)}."


def _why_unknown(call: Call, kind: str) -> str:
    name = call.name
    kinds = sorted({k for other in registry.lookup(name) for k in other.kinds} - {"states"})
    if name in _STATE_WRAPPERS or "state" in call.kwargs or (registry.lookup(name) and not kinds):
        return (
            f"'{call.text}' belongs to models of tie states, not to logit, pseudo or saom. "
            "Fit it with method='ctmc' for a panel, or method='partial' for a History."
        )
    of_actors = {"behaviour": "a behaviour", "continuous": "a continuous behaviour"}
    here = of_actors.get(kind, f"a network that is {kind}")
    known = [n for d in registry.declarations(kind) for n in (d.name, *d.aliases)]
    if kinds:
        instead = {"transTrip": "transTriads", "cycle3": "transTriads", "gwespFF": "gwesp"}
        hint = suggest(name, known)
        if kind == "undirected" and name in instead:
            hint = f" Use {instead[name]}."
        elif kind == "two-mode" and name in instead:
            hint = " Closure in a two-mode network is cycle4."
        elif kind == "behaviour" and kinds == ["continuous"]:
            hint = " Declare it so with Attribute(values, continuous=True)."
        return (
            f"The effect '{name}' is not defined for {here}; it suits: {', '.join(kinds)}.{hint} "
            "`siena-like effects` lists what suits each kind."
        )
    if name in RSIENA_NAMES:
        return f"RSiena has the effect '{name}', but siena_like does not."
    return f"Unknown effect '{name}'.{suggest(name, [*known, *_WRAPPERS])}"


def _bind(effect: Effect, call: Call, scope: Scope) -> Factor:
    required = sum(not argument.optional for argument in effect.arguments)
    if not required <= len(call.args) <= len(effect.arguments):
        raise scope.formula.error(_how_to_write(effect, call, scope), call.span)
    given = [read_variable(scope.formula, argument, call.span) for argument in call.args]
    given = in_declared_order(effect, given, scope.panels[0])
    if len(given) < len(effect.arguments) and scope.kind in OF_ACTORS:
        raise scope.formula.error(f"Name the network, as in {call.name}(friendship).", call.span)
    names = [name for name, _, _ in given]
    networks = [n for a, n in zip(effect.arguments, names, strict=False) if a.kind == "network"]
    for declared, (name, transforms, span) in zip(effect.arguments, given, strict=False):
        for group, panel in enumerate(scope.panels):
            problem = _check_argument(declared, name, transforms, networks, panel, scope, call)
            if problem:
                where = f"In group {group + 1}: " if group else ""
                raise scope.formula.error(where + problem, span)
    applied = tuple(
        _transforms(declared, *argument, scope, call)
        for declared, argument in zip(effect.arguments, given, strict=False)
    )
    factor = Factor(effect, tuple(names), applied, _parameter(effect, call, scope))
    if needed := _lacking(factor, scope):
        raise scope.formula.error(f"{call.name} needs {needed}.", call.span)
    return factor


def _lacking(factor: Factor, scope: Scope) -> str | None:
    """What the effect asks of the values of its arguments, and does not get."""
    attributes = [name for name, _ in factor.named("attribute")]
    if len(set(attributes)) < len(attributes):
        return "two different attributes"
    given = zip(factor.effect.arguments, factor.arguments, factor.transforms, strict=False)
    for declared, name, transforms in given:
        rule = declared.rule
        if rule and (needed := rule(_values(name, transforms, scope), factor.parameter or 0)):
            return f"'{name}' to hold {needed}"
    return None


def _values(name: str, transforms: tuple[str, ...], scope: Scope) -> Floats:
    """The values that kernels read in any group and period. Imputed ones are rounded down."""
    if name in scope.panels[0].dyadic:
        dyadic = dyadic_covariate(scope.panels, name)
        return np.concatenate([np.r_[0, x.data] - own.mean for own in dyadic for x in own.values])
    if name in scope.behaviours:
        raw = np.concatenate([panel.attributes[name].values.ravel() for panel in scope.panels])
        return np.asarray(raw[~np.isnan(raw)] - np.nanmean(raw))
    groups = covariate(scope.panels, name, transformer(name, transforms))
    return np.concatenate(
        [np.where(g.missing, np.floor(g.values), g.values).ravel() for g in groups]
    )


def _how_to_write(effect: Effect, call: Call, scope: Scope) -> str:
    wanted = " and ".join(_DESCRIPTIONS[argument.kind] for argument in effect.arguments)
    example: list[str] = []
    for argument in effect.arguments:
        known = map(quote, _variables(scope.panels[0], argument.kind))
        free = (name for name in known if name not in (*example, quote(scope.variable)))
        example.append(next(free, argument.kind))
    usage = f"{call.name}({', '.join(example)})"
    if not effect.arguments:
        message = f"{call.name} takes no variable: write it as {call.name} alone."
    elif len(call.args) > len(effect.arguments):
        message = f"{call.name} takes only {wanted}, as in {usage}. Write a term for each."
    else:
        message = f"{call.name} needs {wanted} in parentheses, as in {usage}."
    if effect.parameter is not None and len(call.args) > len(effect.arguments):
        message += " Its internal parameter is written p=."
    return message


def _transforms(
    declared: Argument, name: str, written: tuple[str, ...], span: Span, scope: Scope, call: Call
) -> tuple[str, ...]:
    """The transforms as written; text takes none, and is either compared or one of two codes."""
    if declared.kind != "attribute":
        return written
    categories = pooled_categories(panel.attributes[name].categories for panel in scope.panels)
    if categories and written:
        raise scope.formula.error(f"'{name}' is text and cannot be transformed.", span)
    if len(categories) > 2 and not declared.categories:
        message = (
            f"{call.name} needs numbers, but '{name}' is text with {len(categories)} categories. "
            f"Use sameX({name}), or 0/1 attributes."
        )
        raise scope.formula.error(message, span)
    compared = categories and declared.categories and name not in scope.behaviours
    return COMPARED if compared else written


def in_declared_order(effect: Effect, given: list[Named], panel: Panel) -> list[Named]:
    """Two arguments of different kinds may be written in either order. Each has its name first."""
    wanted = [argument.kind for argument in effect.arguments]
    found = [_kind_of(argument[0], panel) for argument in given]
    return given[::-1] if found != wanted and found[::-1] == wanted else given


def _variables(panel: Panel, kind: str) -> list[str]:
    sources = {"attribute": panel.attributes, "dyadic": panel.dyadic, "network": panel.networks}
    return list(sources[kind])


def _kind_of(name: str, panel: Panel) -> str | None:
    return next((kind for kind in _DESCRIPTIONS if name in _variables(panel, kind)), None)


def _check_argument(
    declared: Argument,
    name: str,
    transforms: tuple[str, ...],
    networks: list[str],
    panel: Panel,
    scope: Scope,
    call: Call,
) -> str | None:
    wanted, known = _DESCRIPTIONS[declared.kind], _variables(panel, declared.kind)
    if name not in known:
        found = _kind_of(name, panel)
        if found is None and name in panel._all_networks:
            return (
                f"'{name}' is a network among the columns of '{panel._home(name)}'. As in RSiena, "
                "only the variables of those columns can depend on it."
            )
        if found is None:
            listed = ", ".join(known[:20]) or "none"
            return f"Unknown variable '{name}'.{suggest(name, known)} Those that fit: {listed}."
        hint = f" Use crprod({name})." if (found, call.name) == ("network", "X") else ""
        return f"{call.name} needs {wanted}, but '{name}' is {_DESCRIPTIONS[found]}.{hint}"
    if transforms and (declared.kind != "attribute" or name in scope.behaviours):
        return (
            f"Only an attribute that is not a dependent variable can be transformed. "
            f"Add a transformed copy of '{name}' to the panel."
        )
    if declared.kind == "attribute":
        return _check_attribute(declared, name, networks, panel, scope, call)
    if declared.kind == "network":
        problem = _check_network(declared, name, panel, scope, call)
        return problem or _check_pair(declared, networks, panel, call)
    return _check_dyadic(declared, name, networks, panel, scope, call)


def _check_dyadic(
    declared: Argument, name: str, networks: list[str], panel: Panel, scope: Scope, call: Call
) -> str | None:
    given = panel.dyadic[name]
    if scope.kind in OF_ACTORS:
        if given.node_set != "actors":
            return f"{call.name} needs a dyadic covariate of actors by actors; '{name}' is not."
        return None
    like = networks[0] if declared.nodes == "network receivers" else scope.variable
    if declared.nodes == "receivers" and scope.kind == "two-mode":
        if not given.among_columns or given.node_set != panel.node_set(like):
            return (
                f"{call.name} needs a covariate for pairs of columns of '{like}', made with "
                f"Dyadic(values, node_set='{like}', among_columns=True); '{name}' is not."
            )
        return None
    shape, own = given.values[0].shape, panel.networks[like].shape
    if given.among_columns:
        return f"'{name}' is for pairs of columns, which only XWX, XWX1 and XWX2 take."
    if tuple(shape[-2:]) != tuple(own):
        return f"'{name}' has shape {tuple(shape[-2:])}, but '{like}' has {own}."
    return None


def _check_attribute(
    declared: Argument,
    name: str,
    networks: list[str],
    panel: Panel,
    scope: Scope,
    call: Call,
) -> str | None:
    attribute = panel.attributes[name]
    wanted = "actors"
    if declared.nodes == "receivers" and scope.kind not in OF_ACTORS:
        wanted = panel.node_set(scope.variable)
    elif declared.nodes == "network receivers" and networks[0] in panel.networks:
        wanted = panel.node_set(networks[0])
    found = attribute.node_set
    if found != "actors":
        found = panel.node_set(found)
    if found != wanted:
        words = [s if s == "actors" else f"columns of '{s}'" for s in (wanted, found)]
        return (
            f"{call.name} needs an attribute of the {words[0]}; '{name}' describes the {words[1]}."
        )
    if name == scope.variable and call.name != "RateX":
        own = "feedback" if scope.kind == "continuous" else "quad"
        return f"'{name}' is the dependent variable here. Its own value enters through {own}."
    return None


def _check_network(
    declared: Argument, name: str, panel: Panel, scope: Scope, call: Call
) -> str | None:
    kind = panel.networks[name].kind
    if kind not in declared.kinds:
        return f"{call.name} needs a {' or '.join(declared.kinds)} network; '{name}' is {kind}."
    if name == scope.variable and not (declared.optional or kind in declared.itself):
        return f"{call.name} needs a network other than the dependent one."
    if scope.kind in OF_ACTORS:
        return None
    own, other = panel.node_set(scope.variable), panel.node_set(name)
    if declared.nodes == "same" and own != other:
        return f"{call.name} needs a network with the same receivers as '{scope.variable}'."
    if declared.nodes == "receivers" and (own, other) != ("actors", "actors"):
        return f"{call.name} needs a one-mode network on the receivers of '{scope.variable}'."
    return None


def _check_pair(declared: Argument, networks: list[str], panel: Panel, call: Call) -> str | None:
    """The two networks of one effect."""
    if len(networks) < 2 or set(networks) - set(panel.networks):
        return None
    if networks[0] == networks[1] and not declared.itself:
        return f"{call.name} needs two different networks."
    if panel.node_set(networks[0]) != panel.node_set(networks[1]):
        return f"{call.name} needs two networks with the same receivers."
    return None


def _parameter(effect: Effect, call: Call, scope: Scope) -> float | None:
    keywords = {} if effect.parameter is None else {"p": float, **(effect.keywords or {})}
    for keyword in call.kwargs:
        if keyword not in keywords:
            takes = " or ".join(f"{k}=" for k in keywords) or "no internal parameter"
            message = f"{call.name} takes {takes}, not {keyword}=."
            if keyword == "type":
                message += f" For RSiena's types write creation({call.name}) or endow({call.name})."
            raise scope.formula.error(message, call.span)
    if not call.kwargs:
        return effect.parameter
    if len(call.kwargs) > 1:
        raise scope.formula.error(f"Give only one of {', '.join(call.kwargs)}.", call.span)
    ((keyword, value),) = call.kwargs.items()
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise scope.formula.error(f"{keyword}= must be a number.", call.span)
    parameter = round(float(keywords[keyword](value)), 10)
    if effect.parameter_rule and not effect.parameter_rule[0](parameter):
        message = f"The internal parameter of {call.name} must be {effect.parameter_rule[1]}."
        raise scope.formula.error(message, call.span)
    return parameter
