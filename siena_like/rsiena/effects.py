"""RSiena's effects object: a list of terms that prints as the equivalent formulas."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from siena_like.data import Panel, behaviour, network_period
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.model.from_rsiena import declared, dummy_periods, formula_text, term_text
from siena_like.model.specification import as_panels, specify
from siena_like.model.to_rsiena import RFactor
from siena_like.rsiena.arguments import as_list, refuse
from siena_like.rsiena.data import dependents

_TYPES = ("rate", "eval", "endow", "creation")


@dataclass(frozen=True)
class Key:
    """What identifies an effect or an interaction. Its factors hold no internal parameter."""

    variable: str
    type: str
    factors: tuple[RFactor, ...]

    @property
    def is_intercept(self) -> bool:
        return self.type == "eval" and self.factors in [(RFactor("density"),), (RFactor("linear"),)]


@dataclass(frozen=True)
class Row:
    include: bool = False
    fix: bool = False
    test: bool = False
    value: float = 0.0
    parameter: int | None = None
    dummies: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Effects:
    """A model under construction. `formulas` is the same model for `siena_like.fit`."""

    _panels: list[Panel]
    _kinds: dict[str, str]
    _rows: dict[Key, Row]
    _rates: dict[tuple[str, str], float] = field(default_factory=dict)

    @property
    def formulas(self) -> list[str]:
        formulas = []
        for variable in self._kinds:
            terms = [term for key, term, _ in self._terms() if key.variable == variable]
            removed = any(
                key.variable == variable and key.is_intercept and not row.include
                for key, row in self._rows.items()
            )
            formulas.append(formula_text(variable, terms, intercept=not removed))
        return formulas

    def __repr__(self) -> str:
        return "\n".join(self.formulas)

    def _terms(self) -> Iterator[tuple[Key, str, Row]]:
        """Each parameter's term, as it stands in the formula, with its settings."""
        for key, row in self._rows.items():
            if row.include:
                text = self._text(key)
                yield key, f"fix({text}, {row.value:.15g})" if row.fix else text, row
                for period in row.dummies:
                    yield key, self._text(key, period), Row(include=True)

    def _text(self, key: Key, period: int | None = None) -> str:
        # An interaction takes its internal parameters from the effects themselves.
        factors = [
            replace(f, parameter=self._rows.get(replace(key, factors=(f,)), Row()).parameter)
            for f in key.factors
        ]
        return term_text(factors, self._kinds[key.variable], key.type, period)

    def _variable(self, name: str | None) -> str:
        if name is None:
            return next(iter(self._kinds))
        if name not in self._kinds:
            raise ModelError(
                f"{name!r} is not a dependent variable.{suggest(str(name), self._kinds)} They "
                f"are: {', '.join(self._kinds)}."
            )
        return name

    def _key(self, name: str | None, type: str, factors: Sequence[RFactor]) -> Key:
        variable = self._variable(name)
        refuse("includeEffects", type=type == "gmm")
        if type not in _TYPES:
            raise ModelError(f"type is one of {', '.join(_TYPES)}, not {type!r}.")
        for factor in factors:
            texts = factor.short_name, factor.interaction1, factor.interaction2
            if not all(isinstance(text, str) for text in texts):
                raise ModelError(f"Give each name as one piece of text, not {texts!r}.")
            effect = declared(factor.short_name, self._kinds[variable])
            if effect is not None and (effect.family == "rate") != (type == "rate"):
                advice = "needs" if effect.family == "rate" else "cannot have"
                raise ModelError(f"{factor.short_name} {advice} type='rate'.")
        same = (k for k in self._rows if (k.variable, k.type) == (variable, type))
        return next(
            (k for k in same if sorted(k.factors, key=repr) == sorted(factors, key=repr)),
            Key(variable, type, tuple(factors)),
        )

    def _changed(self, keys: Sequence[Key], verbose: bool, **settings: Any) -> Effects:
        rows = self._rows | {key: replace(self._rows.get(key, Row()), **settings) for key in keys}
        changed = replace(self, _rows=rows)
        # An effect that is taken out must exist too: a slip would leave the real one in.
        named = rows | {key: replace(rows[key], include=True) for key in keys}
        specify(replace(self, _rows=named).formulas, self._panels)
        if verbose:
            print(changed)
        return changed


def getEffects(
    x: Any,
    nintn: int = 10,
    behNintn: int = 4,
    getDocumentation: bool = False,
    onePeriodSde: bool = False,
) -> Effects:
    """RSiena's default model: density and recip; linear and, for over two levels, quad."""
    refuse("getEffects", onePeriodSde=onePeriodSde)
    panels = as_panels(x)
    kinds, rows = dependents(panels[0]), {}
    for name, kind in kinds.items():
        if kind == "behaviour":
            groups = behaviour(panels, name)
            ways = [way for g in groups for way in zip(g.up_only, g.down_only, strict=True)]
            levels = max(g.maximum for g in groups) - min(g.minimum for g in groups) + 1
            defaults = ["linear", "quad"][: 1 + (levels > 2)]
        else:
            periods = [network_period(p, name, k) for p in panels for k in range(p.n_periods)]
            ways = [(period.up_only, period.down_only) for period in periods]
            defaults = ["density", "recip"][: 1 + (kind == "directed")]
        one_way = bool(np.all(ways, axis=0).any())  # then the intercept is not identified
        for short_name in defaults[one_way:]:
            rows[Key(name, "eval", (RFactor(short_name),))] = Row(include=True)
    return Effects(panels, kinds, rows)


def includeEffects(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: str = "eval",
    interaction1: str = "",
    interaction2: str = "",
    fix: bool = False,
    test: bool = False,
    character: bool = False,
    verbose: bool = True,
) -> Effects:
    """A new effects object, with these effects in or out. Short names are quoted."""
    keys = [
        checked(myeff)._key(name, type, [RFactor(short_name, interaction1, interaction2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, verbose, include=include, fix=fix, test=test)


def setEffect(
    myeff: Effects,
    shortName: str,
    parameter: int | None = None,
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    timeDummy: Any = ",",
    include: bool = True,
    name: str | None = None,
    type: str = "eval",
    interaction1: str = "",
    interaction2: str = "",
    effect1: int = 0,
    effect2: int = 0,
    effect3: int = 0,
    period: int = 1,
    group: int = 1,
    character: bool = False,
    verbose: bool = True,
) -> Effects:
    """A new effects object, with one effect's parameter, fixed value or time dummies set."""
    refuse("setEffect", random=random)
    refuse(
        "setEffect",
        "Give fix, test and initialValue to includeInteraction.",
        effect1=effect1 or effect2 or effect3,
    )
    value = _number(initialValue, "initialValue")
    if shortName == "Rate":
        refuse("setEffect", "A basic rate is always estimated.", fix=fix, test=test)
        refuse("setEffect", "A basic rate is always estimated.", include=not include)
        owners = [
            (g + 1, k + 1) for g, p in enumerate(checked(myeff)._panels) for k in range(p.n_periods)
        ]
        if (group, period) not in owners:
            raise ModelError(f"There is no period {period} in group {group}.")
        rate = myeff._variable(name), f"rate[{owners.index((group, period)) + 1}]"
        return replace(myeff, _rates=myeff._rates | {rate: value})
    key = checked(myeff)._key(name, type, [RFactor(shortName, interaction1, interaction2)])
    settings = {"value": value, "dummies": _dummies(myeff, timeDummy)}
    if parameter is not None:
        if _number(parameter, "parameter") % 1:
            raise ModelError(f"RSiena's internal parameters are whole numbers, not {parameter}.")
        settings["parameter"] = int(parameter)
    return myeff._changed([key], verbose, include=include, fix=fix, test=test, **settings)


def includeInteraction(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: str = "eval",
    interaction1: str | Sequence[str] = "",
    interaction2: str | Sequence[str] = "",
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    character: bool = False,
    verbose: bool = True,
) -> Effects:
    """A new effects object, with the interaction of two or three effects in or out."""
    refuse("includeInteraction", random=random)
    names = _names(shortNames)
    if len(names) not in (2, 3):
        raise ModelError("includeInteraction needs two or three short names.")
    firsts, seconds = (as_list(given) + [""] * 3 for given in (interaction1, interaction2))
    factors = [RFactor(*parts) for parts in zip(names, firsts, seconds, strict=False)]
    key, value = checked(myeff)._key(name, type, factors), _number(initialValue, "initialValue")
    return myeff._changed([key], verbose, include=include, fix=fix, test=test, value=value)


def includeTimeDummy(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    timeDummy: Any = "all",
    name: str | None = None,
    type: str = "eval",
    interaction1: str = "",
    interaction2: str = "",
    include: bool = True,
    character: bool = False,
    depvar: str | None = None,
    covar1: str = "",
    covar2: str = "",
) -> Effects:
    """A new effects object, with these effects and their dummies for the periods `timeDummy`.

    `depvar`, `covar1` and `covar2` are the newer names of `name`, `interaction1` and
    `interaction2`.
    """
    arguments = covar1 or interaction1, covar2 or interaction2
    keys = [
        checked(myeff)._key(depvar or name, type, [RFactor(short_name, *arguments)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, True, include=include, dummies=_dummies(myeff, timeDummy))


def checked(effects: Any) -> Effects:
    if not isinstance(effects, Effects):
        raise ModelError(f"Give the effects object of getEffects, not {type(effects).__name__}.")
    return effects


def _names(given: Sequence[Any]) -> list[str]:
    names = [name for part in given for name in as_list(part)]
    if not names:
        raise ModelError("Name at least one effect, in quotes, as in 'transTrip'.")
    return names


def _number(value: Any, argument: str) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ModelError(f"{argument} is a number, not {value!r}.")
    return float(value)


def _dummies(effects: Effects, given: Any) -> tuple[int, ...]:
    periods = dummy_periods([panel.n_waves for panel in effects._panels])
    words = re.findall(r"[^,\s]+", ",".join(map(str, as_list(given))))
    if words and len(periods) == 1:
        raise ModelError("A time dummy needs more than one period.")
    if words == ["all"]:
        return tuple(periods.values())[1:]
    if not set(words) <= set(map(str, periods)):
        raise ModelError(f"timeDummy is 'all' or some of {list(periods)}, not {given!r}.")
    return tuple(sorted({periods[int(word)] for word in words}))
