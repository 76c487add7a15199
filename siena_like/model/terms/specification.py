"""Resolves formulas against the registry and the data, and refuses what does not fit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from siena_like.data import Panel
from siena_like.data.rules.stayers import stayers_panel
from siena_like.effects import registry
from siena_like.errors import DataError, ModelError
from siena_like.formula import Formula, WrittenTerm, parse, suggest
from siena_like.formula.modifiers import arguments_of
from siena_like.formula.syntax import Call
from siena_like.messages import some
from siena_like.model.terms.continuous import check_continuous
from siena_like.model.terms.extras import ALONE, check_extras, extra_term, is_extra
from siena_like.model.terms.factors import Scope, resolve_factor
from siena_like.model.terms.notes import coding_notes, column_notes, presence_notes
from siena_like.model.terms.parts import (
    OF_ACTORS,
    Equation,
    Factor,
    ModelTerm,
    SmoothRequest,
    Specification,
    intercept_of,
)

__all__ = ["Specification", "among_stayers", "as_formulas", "as_panels", "specify"]


def as_formulas(formulas: str | Sequence[str]) -> list[str]:
    listed = list(formulas) if isinstance(formulas, list | tuple) else [formulas]
    texts = [text for text in listed if isinstance(text, str)]
    if not texts or len(texts) != len(listed):
        raise ModelError("Give a formula as text, such as 'y ~ recip', or a list of such.")
    return texts


def as_panels(panels: Panel | Sequence[Panel]) -> list[Panel]:
    listed = list(panels) if isinstance(panels, list | tuple) else [panels]
    found = [panel for panel in listed if isinstance(panel, Panel)]
    if not found or len(found) != len(listed):
        given = next((type(p).__name__ for p in listed if not isinstance(p, Panel)), "nothing")
        raise DataError(f"The data must be a Panel or a list of Panels, not {given}.")
    return found


def specify(formulas: str | Sequence[str], panels: Panel | Sequence[Panel]) -> Specification:
    """The model that `formulas` describe on `panels`, one panel for each group."""
    groups = tuple(as_panels(panels))
    parsed = [parse(text) for text in as_formulas(formulas)]
    owners = [owners_of(formula, groups) for formula in parsed]
    responses = [response_of(*pair) for pair in zip(parsed, owners, strict=True)]
    for k, (name, _) in enumerate(responses):
        if name in [earlier for earlier, _ in responses[:k]]:
            raise parsed[k].error(f"'{name}' has two formulas.", parsed[k].response_span)
    behaviours = tuple(name for name, kind in responses if kind in OF_ACTORS)
    equations = tuple(
        _equation(Scope(formula, name, kind, own, behaviours))
        for formula, (name, kind), own in zip(parsed, responses, owners, strict=True)
    )
    check_continuous(equations)
    check_extras(equations, groups)
    for name in used_networks(equations):
        _require_two_states(name, groups)
    return Specification(groups, equations, coding_notes(_factors(equations), groups, behaviours))


def among_stayers(specification: Specification) -> Specification:
    """The model as the actor-oriented method and RSiena take it, with notes on who is there."""
    given = specification.panels
    panels = tuple(stayers_panel(panel, specification.behaviours) for panel in given)
    notes = (*specification.notes, *presence_notes(given), *column_notes(specification))
    return Specification(panels, specification.equations, notes)


def used_networks(equations: Sequence[Equation]) -> list[str]:
    """The dependent networks, then those that are only arguments of effects."""
    names = [e.variable for e in equations if e.is_network]
    names += [name for factor in _factors(equations) for name, _ in factor.named("network")]
    return list(dict.fromkeys(names))


def _factors(equations: Sequence[Equation]) -> list[Factor]:
    terms = ((t.smooth and t.smooth.by) or t for e in equations for t in e.terms + e.extras)
    return [factor for term in terms for factor in term.factors]


def owners_of(formula: Formula, panels: tuple[Panel, ...]) -> tuple[Panel, ...]:
    """The panels whose actors change the dependent variable: these, or those of their columns."""
    name = formula.response
    having = (p for p in panels if name in p._all_networks or name in p.attributes)
    if len(homes := {panel._home(name) for panel in having}) > 1:
        raise DataError(
            f"'{name}' must be of one node set in all groups, not of {some(sorted(homes))}."
        )
    return tuple(panel._of(name) for panel in panels)


def response_of(formula: Formula, panels: tuple[Panel, ...]) -> tuple[str, str]:
    name, first = formula.response, panels[0]
    if name == "y" and name not in first.networks and name not in first.attributes:
        if len(first.networks) > 1:
            message = f"'y' is ambiguous. Name one of the networks: {', '.join(first.networks)}."
            raise formula.error(message, formula.response_span)
        name = next(iter(first.networks), name)
    kinds = []
    for group, panel in enumerate(panels):
        where = f" in group {group + 1}" if len(panels) > 1 else ""
        if name in panel.networks:
            kinds.append(str(panel.networks[name].kind))
        elif name in panel.attributes and panel.attributes[name].changing:
            kinds.append("continuous" if panel.attributes[name].continuous else "behaviour")
        elif name in panel.attributes:
            message = f"'{name}' is constant{where}. A behaviour needs a value for each wave."
            raise formula.error(message, formula.response_span)
        else:
            known = [*panel._all_networks, *panel.attributes]
            message = (
                f"Unknown dependent variable '{name}'{where}.{suggest(name, known)} "
                f"The networks are: {', '.join(panel._all_networks) or 'none'}."
            )
            raise formula.error(message, formula.response_span)
    if len(set(kinds)) > 1:
        raise DataError(f"'{name}' must be of one kind in all groups, but is {', '.join(kinds)}.")
    return name, kinds[0]


def _require_two_states(name: str, panels: tuple[Panel, ...]) -> None:
    for panel in panels:
        states = panel._all_networks[name].states
        if len(states) > 2:
            raise ModelError(
                f"'{name}' has {len(states)} states, and this method needs two. Say which count "
                "as a tie with Network(..., ties=[...]), or keep them all with method='ctmc'."
            )


def _equation(scope: Scope) -> Equation:
    formula = scope.formula
    terms: list[ModelTerm] = []
    seen: dict[Any, str] = {}
    rates: dict[int | None, float] = {}
    for written in formula.terms:
        if rate := _fixed_rate(written, scope):
            if rate[0] in rates:
                raise formula.error("This rate is fixed twice. Remove one.", written.span)
            rates[rate[0]] = rate[1]
            continue
        term = extra_term(written, scope) if is_extra(written) else _term(written, scope)
        key = (frozenset(Counter(term.factors).items()), term.role, term.period, term.smooth)
        if key in seen:
            message = f"'{term.label}' is the same term as '{seen[key]}'. Remove one."
            raise formula.error(message, written.span)
        if term.is_intercept and not formula.intercept:
            message = f"'{term.label}' is the intercept, which this formula also removes."
            raise formula.error(message, written.span)
        seen[key] = term.label
        terms.append(term)
    if formula.intercept and not any(term.is_intercept for term in terms):
        intercept = _intercept(scope)
        terms.insert(0, ModelTerm(intercept.effect.name, (intercept,), implicit=True))
    periods = range(sum(panel.n_periods for panel in scope.panels))
    fixed = tuple((k, value) for k in periods if (value := rates.get(k + 1, rates.get(None))))
    extras = tuple(term for term in terms if term.role == "gmm")
    effects = tuple(term for term in terms if term.role != "gmm")
    return Equation(scope.variable, scope.kind, effects, fixed, extras)


def _fixed_rate(written: WrittenTerm, scope: Scope) -> tuple[int | None, float] | None:
    """The period (None for all) and value of fix(rate, 5) or fix(rate:period(2), 5)."""
    outer, formula = written.factors[0], scope.formula
    given = arguments_of(outer, formula) if outer.name == "fix" else {}
    calls = [*given["term"].factors, *written.factors[1:]] if given else list(written.factors)
    word = "scale" if scope.kind == "continuous" else "rate"
    rates = [c for c in calls if c.name in (word, "rate", "Rate") and not (c.args or c.kwargs)]
    if not rates:
        return None
    others = [call for call in calls if call is not rates[0]]
    if not given or [call.name for call in others] not in ([], ["period"]):
        raise formula.error(
            f"Each period has a basic {word} without a term. To hold it at a value, write "
            f"fix({word}, 5), or for one period fix({word}:period(2), 5).",
            written.span,
        )
    if given["value"] <= 0:
        raise formula.error(f"A fixed {word} must be positive.", written.span)
    return (_period_number(others[0], scope) if others else None), float(given["value"])


def _period_number(call: Call, scope: Scope) -> int:
    number: int = arguments_of(call, scope.formula)["number"]
    if not 1 <= number <= (last := sum(panel.n_periods for panel in scope.panels)):
        raise scope.formula.error(f"period() takes one whole number from 1 to {last}.", call.span)
    return number


def _intercept(scope: Scope) -> Factor:
    effect = registry.lookup(intercept_of(scope.kind), scope.kind)[0]
    return Factor(effect, parameter=effect.parameter)


@dataclass
class _Parts:
    factors: list[Factor] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # of the factors
    roles: list[str] = field(default_factory=list)
    periods: list[int] = field(default_factory=list)
    wrappers: list[tuple[str, dict[str, Any]]] = field(default_factory=list)  # fix, s and re


def _term(written: WrittenTerm, scope: Scope) -> ModelTerm:
    error, parts = scope.formula.error, _Parts()
    _collect(written, "eval", scope, parts)
    if len(parts.wrappers) > 1:
        raise error("A term can hold only one of fix(), s() and re().", written.span)
    name, given = parts.wrappers[0] if parts.wrappers else ("", {})
    fixed = float(given["value"]) if name == "fix" else None
    if len(parts.periods) > 1:
        raise error("A term can have one time dummy.", written.span)
    factors = tuple(parts.factors) or (_intercept(scope),)
    roles = set(parts.roles) - {"eval"}
    if len(roles) > 1:
        raise error("A term is a creation or an endowment effect, not both.", written.span)
    role = roles.pop() if roles else "eval"
    if factors[0].effect.family == "rate" and role == "eval":
        role = "rate"
    problem = _interaction_problem(factors) or _role_problem(factors, role)
    if problem:
        raise error(problem, written.span)
    period = parts.periods[0] if parts.periods else None
    share = 0.0
    if period and role != "rate":
        sizes = [len(panel.actors) for panel in scope.panels for _ in range(panel.n_periods)]
        share = sizes[period - 1] / sum(sizes)
    term = ModelTerm(written.text, factors, role, fixed, period, dummy_mean=share)
    if name not in ("s", "re"):
        return term
    subject = _subject(name, given)
    multiplied = bool(parts.factors or period or role != "eval")
    if (name == "re" and multiplied) or (not subject and len(parts.factors) > given["inside"]):
        raise error(f"In this model {name}() must enclose all effects of its term.", written.span)
    if "by" in given and not subject:
        raise error("In this model only s(time) takes by=.", written.span)
    by = term if subject and multiplied else None
    smooth = SmoothRequest(name, subject, given.get("k"), by)
    return ModelTerm(written.text, (), smooth=smooth) if subject else replace(term, smooth=smooth)


def factors_of(term: WrittenTerm, scope: Scope) -> list[tuple[str, Factor]]:
    """The effects in a term as written, without wrappers, whether or not they may interact."""
    _collect(term, "eval", scope, parts := _Parts())
    return list(zip(parts.texts, parts.factors, strict=True))


def _subject(name: str, given: dict[str, Any]) -> str | None:
    """What a smooth or random effect is of, unless it is of a change statistic."""
    inner = given["term"].name
    return inner if name == "re" or (name, inner) == ("s", "time") else None


def _collect(term: WrittenTerm, role: str, scope: Scope, parts: _Parts) -> None:
    error = scope.formula.error
    parts.roles.append(role)
    for call in term.factors:
        if call.name == "gmm":
            raise error(ALONE, call.span)
        if call.name not in ("creation", "endow", "fix", "s", "re", "period"):
            parts.factors.append(resolve_factor(call, scope))
            parts.texts.append(call.text)
            continue
        given = arguments_of(call, scope.formula)
        if call.name == "period":
            if sum(panel.n_periods for panel in scope.panels) == 1:
                raise error("A time dummy needs more than one period.", call.span)
            parts.periods.append(_period_number(call, scope))
        elif call.name in ("creation", "endow"):
            _collect(given["term"], call.name, scope, parts)
        else:
            before = len(parts.factors)
            for inner in filter(None, [given.get("by" if _subject(call.name, given) else "term")]):
                _collect(inner, role, scope, parts)
            parts.wrappers.append((call.name, given | {"inside": len(parts.factors) - before}))


def _role_problem(factors: tuple[Factor, ...], role: str) -> str | None:
    for factor in factors:
        if role not in factor.effect.roles:
            return (
                f"{factor.effect.name} cannot be used in {role}(): RSiena defines no such effect."
            )
    return None


def _interaction_problem(factors: tuple[Factor, ...]) -> str | None:
    """RSiena's rules: the product of change statistics must itself be a change statistic."""
    if len(factors) == 1:
        return None
    effects = [factor.effect for factor in factors]
    if any(effect.family == "rate" for effect in effects):
        return "A rate effect can interact with period() only."
    if len(effects) > 3:
        return "An interaction has at most three effects."
    if effects[0].family == "continuous":
        others = [effect.name for effect in effects if effect.interaction != "ok"]
        return f"{others[0]} can interact with period() only." if others else None
    if effects[0].family == "behaviour":
        others = [effect.name for effect in effects if effect.interaction != "ok"]
        if len(others) > 1:
            return (
                f"{' and '.join(others)} cannot interact: in all effects of an interaction but "
                "one, the change must not depend on the actor's own value (as in effFrom, avAlt)."
            )
        return None
    not_ego = [effect for effect in effects if effect.interaction != "ego"]
    if len(not_ego) > 1 and any(effect.interaction != "dyadic" for effect in not_ego):
        return (
            f"{' and '.join(effect.name for effect in not_ego)} cannot interact: all effects but "
            "one must be ego effects (as egoX), or all must be ego or dyadic effects (as recip)."
        )
    return None
