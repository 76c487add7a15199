"""Reads which effects a user asks about, by how much they change, and in which groups."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data.rules.variables import pooled_attribute
from siena_like.errors import FormulaError, ModelError
from siena_like.formula import parse, suggest
from siena_like.model.terms.factors import Scope
from siena_like.model.terms.parts import Factor
from siena_like.model.terms.specification import factors_of
from siena_like.numerics import Floats
from siena_like.simulation.what_if.options import Ministeps, Objective, Options
from siena_like.simulation.what_if.states import at_wave

_MOST_LEVELS, _BINS, _DECIMALS = 12, 5, 9
_SIDE = re.compile(r"(ego|alter)\(\s*`?(.+?)`?\s*\)")


@dataclass(frozen=True)
class Shift:
    """A change in the statistic of a factor: by `high` if `low` is None, else from one to other."""

    factor: int
    low: float | None
    high: float

    def __str__(self) -> str:
        return f"{self.high:+.3g}" if self.low is None else f"{self.low:z.3g} to {self.high:z.3g}"


class Names:
    """The factors of an objective function, as users write them."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.labels = [""] * len(objective.factors)
        for term in reversed(objective.terms):
            for text, factor in self._parsed(term.label):
                self.labels[objective.factors.index(factor)] = text

    def all_terms(self) -> list[tuple[int, ...]]:
        """Each effect but the intercept, and then each interaction."""
        factors = self.objective.factors
        products = [[factor] for factor in factors] + [t.factors for t in self.objective.terms]
        places = (tuple(factors.index(f) for f in own if _varies(f)) for own in products)
        return [own for own in dict.fromkeys(places) if own]

    def find(self, name: Any) -> tuple[int, ...] | None:
        """The factors in "a", "a:b" or "variable: a"; None unless the objective has them all."""
        text = str(name).strip().removeprefix(f"{self.objective.variable}:")
        try:
            found = [factor for _, factor in self._parsed(text)]
        except FormulaError:
            return None
        if not found or not set(found) <= set(self.objective.factors):
            return None
        if not any(map(_varies, found)):
            raise ModelError(f"{name!r} is the intercept: it has no statistic that could differ.")
        return tuple(self.objective.factors.index(f) for f in found if _varies(f))

    def _parsed(self, text: str) -> list[tuple[str, Factor]]:
        model, name = self.objective.process.specification, self.objective.variable
        kind = next(equation.kind for equation in model.equations if equation.variable == name)
        formula = parse(f"y ~ {text}")
        scope = Scope(formula, name, kind, model.panels, model.behaviours)
        return factors_of(formula.terms[0], scope) if len(formula.terms) == 1 else []


def _varies(factor: Factor) -> bool:
    return factor.effect.name not in ("density", "linear")


def require_known(argument: str, given: Sequence[Any], all_names: Sequence[Names]) -> None:
    for name in given:
        if not any(names.find(name) for names in all_names):
            known = [names.labels[own[0]] for names in all_names for own in names.all_terms()]
            advice = suggest(str(name), known) or f" It has: {', '.join(dict.fromkeys(known))}."
            raise ModelError(f"{argument} names {name!r}, which is no effect on a choice.{advice}")


def observed_values(objective: Objective) -> list[Floats]:
    """For each factor its few distinct values at the waves, or else some with the extremes."""
    found = [np.empty(0)] * len(objective.factors)
    for number in range(len(objective.process.periods)):
        moment = at_wave(objective, number)
        for options in moment.options():
            values = options.values[options.weight > 0]
            for k, centre in enumerate(moment.ministeps.centres):
                own = np.union1d(found[k], (pd.unique(values[:, k]) + centre).round(_DECIMALS))
                found[k] = np.r_[own[:_MOST_LEVELS], own[_MOST_LEVELS:][-1:]]
    return found


def shift_of(names: Names, factor: int, contrast: Any, observed: Floats) -> Shift:
    if isinstance(contrast, Mapping):
        contrast = next((v for k, v in contrast.items() if names.find(k) == (factor,)), None)
    if contrast is None:
        # A step of 1 would take such a statistic beyond its range in nearly every option.
        is_narrow = len(observed) > 1 and np.ptp(observed) < 1 + 10 ** (1 - _DECIMALS)
        return Shift(factor, observed[0], observed[-1]) if is_narrow else Shift(factor, None, 1.0)
    given: list[Any] = (
        list(contrast) if isinstance(contrast, list | tuple | np.ndarray) else [None, contrast]
    )
    numbers = given[1:] if isinstance(contrast, Real) else given
    if len(given) != 2 or not all(isinstance(v, Real) and math.isfinite(v) for v in numbers):
        raise ModelError(f"A contrast is a step or a pair of numbers (from, to), not {contrast!r}.")
    return Shift(factor, *given)


class Grouping:
    """One item of `by`. It gives each option a number, and each number a label."""

    def __init__(self, name: str, names: Names, observed: Sequence[Floats]) -> None:
        self.name, self._panels = name, names.objective.process.specification.panels
        self._objective, self._edges = names.objective, np.empty(0)
        self._attribute, self._factor = "", None
        self._categories: tuple[str, ...] | None = None
        side = _SIDE.fullmatch(name.strip())
        self._side, attribute = side.groups() if side else ("ego", name)
        if name in ("period", "group", "actor"):
            return
        if attribute in self._panels[0].attributes:
            values = self._read_attribute(attribute)
        elif len(found := names.find(name) or ()) == 1:
            self._factor, values = found[0], observed[found[0]]
        else:
            known = ["period", "group", "actor", *self._panels[0].attributes, *names.labels]
            raise ModelError(
                f"by= takes 'period', 'group', 'actor', an attribute, 'alter(attribute)' or an "
                f"effect on {self._objective.variable!r}, not {name!r}.{suggest(name, known)} If "
                "it suits another dependent variable, name that with variable=."
            )
        if len(values) > _MOST_LEVELS and not self._categories:
            self._edges = np.linspace(values[0], values[-1], _BINS + 1)

    def keys(self, ministeps: Ministeps, options: Options) -> Floats:
        data = ministeps.scene.data
        if self._factor is not None:
            values = options.values[:, self._factor] + ministeps.centres[self._factor]
        elif self._attribute:
            own = self._attributes[data.group]
            values = own.values[:, data.period] if own.changing else own.values
            if self._attribute in ministeps.scene.behaviours:
                values = ministeps.scene.behaviours[self._attribute].levels
            values = values[options.ego if self._side == "ego" else options.alter]
        elif self.name == "actor":
            return (options.ego + sum(p.n_actors for p in self._panels[: data.group])).astype(float)
        else:
            place = data.group if self.name == "group" else ministeps.number
            return np.full(len(options.ego), place + 1.0)
        bins = np.digitize(values, self._edges[1:-1]) if len(self._edges) else values
        return np.where(np.isnan(values), np.inf, np.round(bins, _DECIMALS))

    def label(self, key: float) -> Any:
        if self.name == "actor":
            return self._actors[int(key)]
        if key == np.inf:
            return np.nan
        if len(self._edges):
            return f"{self._edges[int(key)]:z.4g} to {self._edges[int(key) + 1]:z.4g}"
        if self._categories:
            return self._categories[int(key)]
        return int(key) if key.is_integer() else key

    @property
    def _actors(self) -> list[Any]:
        return [actor for panel in self._panels for actor in panel.actors]

    def _read_attribute(self, name: str) -> Floats:
        self._attribute, self._attributes = name, pooled_attribute(self._panels, name)
        self._categories, variable = self._attributes[0].categories, self._objective.variable
        if self._side == "alter" and self._objective.is_behaviour:
            raise ModelError(f"A step in {variable!r} has no alter. Name a network in variable=.")
        nodes = self._panels[0].node_set(variable) if self._side == "alter" else "actors"
        if self._attributes[0].node_set != nodes:
            raise ModelError(f"In {variable!r}, {name!r} is no attribute of {self._side}.")
        values = np.unique(np.concatenate([own.values.ravel() for own in self._attributes]))
        return values[~np.isnan(values)]
