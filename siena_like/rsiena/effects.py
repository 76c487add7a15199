"""RSiena's effects object: a list of terms that prints as the equivalent formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from siena_like.bridge.model import RFactor
from siena_like.bridge.terms import (
    declared,
    dummy_periods,
    effective_parameter,
    formula_text,
    term_text,
)
from siena_like.data import Panel, behaviour
from siena_like.effects import registry
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.messages import some, warn
from siena_like.model.parameters import Kind
from siena_like.model.terms.actor_options import goes_one_way
from siena_like.model.terms.notes import version_notes
from siena_like.model.terms.specification import as_panels, specify
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents

Type = Literal["eval", "endow", "creation", "rate", "gmm"]
_ALWAYS_ESTIMATED = "A basic rate is always estimated."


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
class EffectRow:
    include: bool = False
    fix: bool = False
    test: bool = False
    value: float | None = None  # None is RSiena's standard value: 0, but for an intercept
    parameter: int | None = None
    dummies: tuple[int, ...] = ()
    random: bool | None = None  # None is RSiena's default: only the density of a one-mode network


@dataclass(frozen=True, eq=False, repr=False)
class Effects:
    """A model under construction. `formulas` is the same model for `siena_like.fit`."""

    _panels: list[Panel]
    _kinds: dict[str, str]
    _rows: dict[Key, EffectRow]
    _rates: dict[tuple[str, str], float] = field(default_factory=dict)

    @property
    def formulas(self) -> list[str]:
        for key, row in self._rows.items():
            if key.is_intercept and row.include and row.fix and row.value is None:
                name = key.factors[0].short_name
                raise ModelError(
                    f"{name} of {key.variable!r} is fixed at RSiena's standard initial value, "
                    f"which is not known here. Give one with setEffect(myeff, {name!r}, "
                    "fix=True, initialValue=...), and leave useStdInits off."
                )
        return self._formulas("0")

    def __repr__(self) -> str:
        return "\n".join(self._formulas("?"))

    def _formulas(self, unknown_value: str) -> list[str]:
        formulas = []
        for variable in self._kinds:
            terms = []
            for key, term, row in self._terms():
                if key.variable == variable:
                    standard = unknown_value if key.is_intercept else "0"
                    value = standard if row.value is None else f"{row.value:.15g}"
                    terms.append(f"fix({term}, {value})" if row.fix else term)
            removed = any(
                key.variable == variable and key.is_intercept and not row.include
                for key, row in self._rows.items()
            )
            formulas.append(formula_text(variable, terms, intercept=not removed))
        return formulas

    def _terms(self) -> Iterator[tuple[Key, str, EffectRow]]:
        """Each parameter's term, with its settings."""
        for key, row in self._rows.items():
            if row.include:
                yield key, self._text(key), row
            for period in row.dummies:  # RSiena keeps them when their effect is left out
                yield key, self._text(key, period), EffectRow(include=True)

    def _text(self, key: Key, period: int | None = None) -> str:
        # An interaction takes its internal parameters from the effects themselves.
        factors = [
            replace(f, parameter=self._rows.get(replace(key, factors=(f,)), EffectRow()).parameter)
            for f in key.factors
        ]
        return term_text(factors, self._kinds[key.variable], key.type, period)

    def _variable(self, name: str | None) -> str:
        if name is None:
            return next(iter(self._kinds))
        if name not in self._kinds:
            raise ModelError(
                f"{name!r} is not a dependent variable.{suggest(str(name), self._kinds)} They "
                f"are: {', '.join(self._kinds)}. An attribute becomes one through sienaDependent."
            )
        return name

    def _key(self, name: str | None, type: str, given: Sequence[RFactor]) -> Key:
        variable = self._variable(name)
        refuse("The effects object", "There is no generalised method here.", type=type == "gmm")
        factors = [_spelt_as_in_rsiena(factor, self._kinds[variable]) for factor in given]
        for factor in factors:
            if factor.short_name == "Rate":
                raise ModelError(f"{_ALWAYS_ESTIMATED} setEffect gives it an initial value.")
            effect = declared(factor.short_name, self._kinds[variable])
            if effect is not None and (effect.family == "rate") != (type == "rate"):
                advice = "needs" if effect.family == "rate" else "cannot have"
                raise ModelError(f"{factor.short_name} {advice} type='rate'.")
        same = (k for k in self._rows if (k.variable, k.type) == (variable, type))
        return next(
            (k for k in same if sorted(k.factors, key=repr) == sorted(factors, key=repr)),
            Key(variable, type, tuple(factors)),
        )

    def _changed(self, keys: Sequence[Key], verbose: bool | None, **settings: Any) -> Effects:
        rows = self._rows | {
            key: replace(self._rows.get(key, EffectRow()), **settings) for key in keys
        }
        for key in keys:
            if rows[key].dummies and key.type == "rate" and key.factors[0].short_name != "RateX":
                rows[key] = replace(rows[key], dummies=())
                warn(f"{self._text(key)} gets no time dummy: RSiena has none for such a rate.")
        changed = replace(self, _rows=rows)
        # An effect that is taken out must exist too: a slip would leave the real one in.
        named = rows | {key: replace(rows[key], include=True) for key in keys}
        specify(replace(self, _rows=named)._formulas("0"), self._panels)
        for key in keys:
            if rows[key].dummies and not rows[key].include:
                warn(
                    f"{changed._text(key)} is left out but its time dummies stay, as in RSiena. "
                    "setEffect with include=False takes out both."
                )
        if terms := [changed._text(key) for key in keys if rows[key].include]:
            alone = formula_text(keys[0].variable, terms, intercept=True)
            for note in version_notes(specify(alone, self._panels).equations):
                warn(note)
        if verbose:
            print(changed)
        return changed


@rsiena_function()
def getEffects(
    x: Any,
    nintn: Any = 10,
    behNintn: Any = 4,
    getDocumentation: bool = False,
    onePeriodSde: bool = False,
) -> Effects:
    """RSiena's default model: density and recip; linear and, for over two levels, quad."""
    refuse("getEffects", onePeriodSde=onePeriodSde)
    refuse("getEffects", "Leave it out.", getDocumentation=getDocumentation)
    panels = as_panels(x)
    if continuous := getattr(panels[0], "continuous", ()):
        raise ModelError(
            f"{some(continuous)} is a continuous behaviour, which is not supported. Fit this model "
            "in RSiena, or make the data again without it."
        )
    specify([formula_text(name, [], True) for name in dependents(panels[0])], panels)
    kinds, rows = dependents(panels[0]), {}
    for name, kind in kinds.items():
        if kind == "behaviour":
            groups = behaviour(panels, name)
            levels = max(g.maximum for g in groups) - min(g.minimum for g in groups) + 1
            defaults = ["linear", "quad"][: 1 + (levels > 2)]
        else:
            defaults = ["density", "recip"][: 1 + (kind == "directed")]
        for short_name in defaults[goes_one_way(panels, name) :]:
            rows[Key(name, "eval", (RFactor(short_name),))] = EffectRow(include=True)
    return Effects(panels, kinds, rows)


@rsiena_function()
def includeEffects(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    fix: bool = False,
    test: bool = False,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with these effects in or out. Short names are quoted."""
    keys = [
        myeff._key(name, type, [RFactor(short_name, interaction1, interaction2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, verbose, include=include, fix=fix, test=test)


@rsiena_function(x="myeff")
def setEffect(
    myeff: Effects,
    shortName: str,
    parameter: float | None = None,
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    timeDummy: str | int | Sequence[str | int] = ",",
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    effect1: int = 0,
    effect2: int = 0,
    effect3: int = 0,
    period: int = 1,
    group: int = 1,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with one effect's parameter, fixed value or time dummies set."""
    refuse(
        "setEffect",
        "Give fix, test and initialValue to includeInteraction.",
        effect1=effect1 or effect2 or effect3,
    )
    dummies = _dummies(myeff, timeDummy)
    if shortName == "Rate":
        refuse("setEffect", _ALWAYS_ESTIMATED, fix=fix, test=test, include=not include)
        refuse("setEffect", "Each period has its own basic rate.", timeDummy=dummies)
        owners = [(g + 1, k + 1) for g, p in enumerate(myeff._panels) for k in range(p.n_periods)]
        if (group, period) not in owners:
            raise ModelError(f"There is no period {period} in group {group}.")
        rate = myeff._variable(name), Kind.RATE.label(owners.index((group, period)) + 1)
        return replace(myeff, _rates=myeff._rates | {rate: initialValue})
    refuse("setEffect", "Only a basic rate belongs to one group.", group=group != 1)
    key = myeff._key(name, type, [RFactor(shortName, interaction1, interaction2)])
    settings: dict[str, Any] = {"value": initialValue, "dummies": dummies, "random": random}
    if parameter is not None:
        if parameter % 1:
            raise ModelError(f"RSiena's internal parameters are whole numbers, not {parameter}.")
        kind = myeff._kinds[key.variable]
        used = effective_parameter(key.factors[0].short_name, kind, int(parameter))
        if parameter and used not in (None, parameter):
            warn(f"RSiena takes parameter {parameter:g} of {shortName} for {used}, and so do we.")
        settings["parameter"] = used
    return myeff._changed([key], verbose, include=include, fix=fix, test=test, **settings)


@rsiena_function(x="myeff")
def includeInteraction(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    name: str | None = None,
    type: Type = "eval",
    interaction1: str | Sequence[str] = "",
    interaction2: str | Sequence[str] = "",
    fix: bool = False,
    test: bool = False,
    random: bool = False,
    initialValue: float = 0,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with the interaction of two or three effects in or out."""
    names = _names(shortNames)
    if len(names) not in (2, 3):
        raise ModelError("includeInteraction needs two or three short names.")
    firsts, seconds = (as_list(given) + [""] * 3 for given in (interaction1, interaction2))
    factors = [RFactor(*parts) for parts in zip(names, firsts, seconds, strict=False)]
    key = myeff._key(name, type, factors)
    if not include and key not in myeff._rows:
        warn(f"There was no interaction {myeff._text(key)} to take out.")
    settings = {"fix": fix, "test": test, "value": initialValue, "random": random}
    return myeff._changed([key], verbose, include=include, **settings)


@rsiena_function(depvar="name", covar1="interaction1", covar2="interaction2")
def includeTimeDummy(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    timeDummy: str | int | Sequence[str | int] = "all",
    name: str | None = None,
    type: Type = "eval",
    interaction1: str = "",
    interaction2: str = "",
    include: bool = True,
    character: Any = False,
    **newer_names: object,
) -> Effects:
    """A new effects object, with these effects and their dummies for the periods `timeDummy`.

    `depvar`, `covar1` and `covar2` are the newer names of `name`, `interaction1` and
    `interaction2`.
    """
    keys = [
        myeff._key(name, type, [RFactor(short_name, interaction1, interaction2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, True, include=include, dummies=_dummies(myeff, timeDummy))


def _spelt_as_in_rsiena(factor: RFactor, kind: str) -> RFactor:
    """One spelling for an effect, so that a later call finds it: outdeg is density."""
    found = [] if declared(factor.short_name, kind) else registry.lookup(factor.short_name, kind)
    name = next((effect.rsiena for effect in found if effect.rsiena), factor.short_name)
    if factor.interaction1:
        return replace(factor, short_name=name)
    return RFactor(name, factor.interaction2)


def _names(given: Sequence[Any]) -> list[str]:
    names = [name for part in given for name in as_list(part)]
    if not names:
        raise ModelError("Name at least one effect, in quotes, as in 'transTrip'.")
    return names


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
