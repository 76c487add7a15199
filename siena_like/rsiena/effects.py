"""RSiena's effects object: a list of terms that prints as the equivalent formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from siena_like.bridge.model import OF_ITSELF, RFactor
from siena_like.bridge.terms import (
    declared,
    dummy_periods,
    effective_parameter,
    formula_text,
    rate_text,
    term_text,
)
from siena_like.data import Panel, behaviour
from siena_like.effects import registry
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.messages import warn
from siena_like.model.parameters import identify, rate_label
from siena_like.model.terms.actor_options import goes_one_way
from siena_like.model.terms.notes import version_notes
from siena_like.model.terms.parts import INTERCEPTS, intercept_of
from siena_like.model.terms.specification import as_panels, specify
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.data import dependents

if TYPE_CHECKING:
    import pandas as pd

    from siena_like.rsiena.table import Table

Type = Literal["eval", "endow", "creation", "rate", "gmm"]
LAST_RANK = 7
_RANKS = {
    "density": 1,
    "linear": 1,
    "recip": 4,
    "quad": 4,
    "wiener": 1,
    "feedback": 2,
    "intercept": 3,
}


class Rate(NamedTuple):
    """The basic rate of one period."""

    variable: str
    label: str


@dataclass(frozen=True)
class Key:
    """What identifies an effect or an interaction. Its factors hold no internal parameter."""

    variable: str
    type: str
    factors: tuple[RFactor, ...]

    @classmethod
    def intercept(cls, variable: str, kind: str) -> Key:
        return cls(variable, "eval", (RFactor(intercept_of(kind)),))

    @property
    def rank(self) -> int:
        """RSiena lists a variable's effects by this. Within a rank we know no order."""
        first = _RANKS.get(self.factors[0].short_name)
        if self.type == "rate":
            return 0
        if first is None or len(self.factors) > 1:
            return LAST_RANK
        return first + ("eval", "endow", "creation").index(self.type)

    @property
    def is_intercept(self) -> bool:
        return self.type == "eval" and self.factors in [(RFactor(name),) for name in INTERCEPTS]

    @property
    def starts_from_data(self) -> bool:
        """Whether RSiena's standard initial value is other than 0."""
        return self.is_intercept or self.factors[0].short_name in OF_ITSELF


@dataclass(frozen=True)
class EffectRow:
    include: bool = False
    fix: bool = False
    test: bool = False
    value: float | None = None  # None is RSiena's standard value: 0, but for an intercept
    parameter: int | None = None
    dummies: tuple[int, ...] = ()
    random: bool | None = None  # None is RSiena's default: only the density of a one-mode network


@dataclass(eq=False, repr=False)
class Effects:
    """A model under construction. `formulas` is the same model for `siena_like.fit`.

    It is also a table, as in `myeff[myeff.shortName == "recip", "fix"] = True`. Only that changes
    it in place.
    """

    _panels: list[Panel]
    _kinds: dict[str, str]
    _rows: dict[Key, EffectRow]
    _rates: dict[tuple[str, str], float] = field(default_factory=dict)
    _fixed_rates: frozenset[Rate] = frozenset()
    _tested_rates: frozenset[Rate] = frozenset()
    _offered: dict[Any, list[Key]] = field(default_factory=dict)  # the table's rows, once listed

    @property
    def formulas(self) -> list[str]:
        for key, row in self._rows.items():
            if key.starts_from_data and row.include and row.fix and row.value is None:
                name = key.factors[0].short_name
                raise ModelError(
                    f"{name} of {key.variable!r} is fixed at RSiena's standard initial value, "
                    f"which is not known here. Give one with setEffect(myeff, {name!r}, "
                    "fix=True, initialValue=...), and leave useStdInits off."
                )
        for variable, label in self._fixed_rates:
            if self._rates.get((variable, label), 0) <= 0:
                raise ModelError(
                    f"{label} of {variable!r} is fixed, so it needs a positive initialValue. "
                    "RSiena's standard one is not known here; leave useStdInits off."
                )
        return self._formulas("0")

    def copy(self) -> Effects:
        """In Python `other = myeff` is the same object, and this is another."""
        return replace(self)

    def to_frame(self) -> pd.DataFrame:
        """The table, with a row for each effect that these data allow."""
        return self._table().to_frame()

    def __getitem__(self, index: Any) -> Any:
        return self._table()[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self._table()[index] = value

    if not TYPE_CHECKING:  # or a type checker would take any name for present

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or name == "formulas":
                raise AttributeError(name)
            return self[name]

        def __setattr__(self, name: str, value: Any) -> None:
            if name.startswith("_"):
                vars(self)[name] = value
            else:
                self[name] = value

    def _table(self) -> Table:
        from siena_like.rsiena.table import Table  # which imports this module

        return Table(self)

    def _periods(self, variable: str) -> dict[str, tuple[int, int]]:
        """For the label of each basic rate, its group and its period there, both from 1."""
        places = [(g + 1, k + 1) for g, p in enumerate(self._panels) for k in range(p.n_periods)]
        is_scale = self._kinds[variable] == "continuous"
        return {rate_label(number, is_scale): place for number, place in enumerate(places, 1)}

    def _with_rate(
        self,
        rate: Rate,
        value: float | None = None,
        fix: bool | None = None,
        test: bool | None = None,
        **others: Any,
    ) -> Effects:
        usual = {"include": True, "dummies": ()}
        if any(setting != usual.get(name, 0) for name, setting in others.items()):
            raise ModelError(
                "Each period has its own basic rate, which is always included. It takes "
                "initialValue, fix and test."
            )
        fixed, tested = (
            rates if is_in is None else rates | {rate} if is_in else rates - {rate}
            for rates, is_in in ((self._fixed_rates, fix), (self._tested_rates, test))
        )
        values = self._rates if value is None else self._rates | {rate: value}
        return replace(self, _rates=values, _fixed_rates=fixed, _tested_rates=tested)

    def __repr__(self) -> str:
        return "\n".join(self._formulas("?"))

    def _formulas(self, unknown_value: str) -> list[str]:
        formulas = []
        for variable in self._kinds:
            terms = []
            for key, term, row in self._terms():
                if key.variable == variable:
                    standard = unknown_value if key.starts_from_data else "0"
                    value = standard if row.value is None else f"{row.value:.15g}"
                    terms.append(f"fix({term}, {value})" if row.fix else term)
            terms += [self._text(key) for key in self._extras() if key.variable == variable]
            for period, label in enumerate(self._periods(variable), 1):
                if (variable, label) in self._fixed_rates:
                    held = self._rates.get((variable, label))
                    value = f"{held:.15g}" if held else unknown_value
                    terms.append(f"fix({rate_text(period, self._kinds[variable])}, {value})")
            removed = any(
                key.variable == variable and key.is_intercept and not row.include
                for key, row in self._rows.items()
            )
            formulas.append(formula_text(variable, terms, intercept=not removed))
        return formulas

    def _terms(self) -> Iterator[tuple[Key, str, EffectRow]]:
        """Each parameter's term, with its settings."""
        for key, row in self._rows.items():
            if row.include and key.type != "gmm":
                yield key, self._text(key), row
            for period in row.dummies:  # RSiena keeps them when their effect is left out
                yield key, self._text(key, period), EffectRow(include=True)

    def _extras(self) -> list[Key]:
        """The statistics of the generalised method of moments."""
        return [key for key, row in self._rows.items() if row.include and key.type == "gmm"]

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
        if name == "sde" and name not in self._kinds:  # RSiena's name for the owner of the scales
            name = next((own for own, kind in self._kinds.items() if kind == "continuous"), name)
        if name not in self._kinds:
            raise ModelError(
                f"{name!r} is not a dependent variable.{suggest(str(name), self._kinds)} They "
                f"are: {', '.join(self._kinds)}. An attribute becomes one through sienaDependent."
            )
        return name

    def _key(self, name: str | None, type: str, given: Sequence[RFactor]) -> Key:
        variable = self._variable(name)
        factors = [_spelt_as_in_rsiena(factor, self._kinds[variable]) for factor in given]
        for factor in factors:
            if factor.short_name in ("Rate", "scale"):
                raise ModelError(
                    "A basic rate is always included. setEffect gives it a value, or fixes it."
                )
            effect = declared(factor.short_name, self._kinds[variable])
            if effect is not None and (effect.family == "gmm") != (type == "gmm"):
                advice = "is a" if effect.family == "gmm" else "is no"
                raise ModelError(
                    f"{factor.short_name} {advice} statistic for includeGMoMStatistics."
                )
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
            if key.type == "gmm" and (rows[key].dummies or rows[key].test or rows[key].value):
                raise ModelError(f"{self._text(key)} has no parameter to set, test or split.")
            if rows[key].dummies and key.type == "rate" and key.factors[0].short_name != "RateX":
                rows[key] = replace(rows[key], dummies=())
                warn(f"{self._text(key)} gets no time dummy: RSiena has none for such a rate.")
        changed = replace(self, _rows=rows)
        # An effect that is taken out must exist too: a slip would leave the real one in.
        named = rows | {key: replace(rows[key], include=True) for key in keys}
        specify(replace(self, _rows=named, _fixed_rates=frozenset())._formulas("0"), self._panels)
        for key in keys:
            if rows[key].dummies and not rows[key].include:
                warn(
                    f"{changed._text(key)} is left out but its time dummies stay, as in RSiena. "
                    "setEffect with include=False takes out both."
                )
        if terms := [changed._text(key) for key in keys if rows[key].include and key.type != "gmm"]:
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
    """RSiena's default model: density and recip; linear and, for over two levels, quad.

    A continuous behaviour has feedback and intercept. With `onePeriodSde` it has wiener too, and
    its scale is fixed at 1.
    """
    refuse("getEffects", "Leave it out.", getDocumentation=getDocumentation)
    panels = as_panels(x)
    if onePeriodSde and sum(panel.n_periods for panel in panels) > 1:
        raise ModelError("onePeriodSde needs one group with two waves, as in RSiena.")
    specify([formula_text(name, [], True) for name in dependents(panels[0])], panels)
    kinds, rows = dependents(panels[0]), {}
    held: dict[Any, float] = {}
    for name, kind in kinds.items():
        if kind == "continuous":
            noise = EffectRow(include=True) if onePeriodSde else EffectRow(fix=True, value=1.0)
            rows[Key(name, "eval", (RFactor("wiener"),))] = noise
            held = {Rate(name, rate_label(1, True)): 1.0} if onePeriodSde else {}
            defaults = ["feedback", "intercept"]
        elif kind == "behaviour":
            groups = behaviour(panels, name)
            levels = max(g.maximum for g in groups) - min(g.minimum for g in groups) + 1
            defaults = ["linear", "quad"][: 1 + (levels > 2)]
        else:
            defaults = ["density", "recip"][: 1 + (kind == "directed")]
        for short_name in defaults[goes_one_way(panels, name) :]:
            rows[Key(name, "eval", (RFactor(short_name),))] = EffectRow(include=True)
    return Effects(panels, kinds, rows, {**held}, frozenset(held))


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


@rsiena_function(name="depvar", interaction1="covar1", interaction2="covar2")
def includeGMoMStatistics(
    myeff: Effects,
    *shortNames: str | Sequence[str],
    include: bool = True,
    depvar: str | None = None,
    covar1: str = "",
    covar2: str = "",
    character: Any = False,
    verbose: bool | None = True,
    **older_names: object,
) -> Effects:
    """A new effects object, with these statistics for `gmm=True` in or out.

    `name`, `interaction1` and `interaction2` are the older names of `depvar`, `covar1` and
    `covar2`.
    """
    keys = [
        myeff._key(depvar, "gmm", [RFactor(short_name, covar1, covar2)])
        for short_name in _names(shortNames)
    ]
    return myeff._changed(keys, verbose, include=include, fix=True)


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
    effect1: int | str = 0,
    effect2: int | str = 0,
    effect3: int | str = 0,
    period: int = 1,
    group: int = 1,
    character: Any = False,
    verbose: bool | None = True,
) -> Effects:
    """A new effects object, with one effect's parameter, fixed value or time dummies set.

    `effect1` to `effect3` choose an interaction by the terms of its effects, not by their numbers.
    """
    parts = [part for part in (effect1, effect2, effect3) if part]
    if bool(parts) != shortName.endswith(("unspInt", "UnspInt")) or not all(
        isinstance(part, str) for part in parts
    ):
        raise ModelError(
            "The effects do not have RSiena's numbers here. Choose an interaction by terms, as in "
            "setEffect(myeff, 'unspInt', effect1='recip', effect2='egoX(sex)')."
        )
    dummies = dummies_of(myeff, timeDummy)
    if shortName in ("Rate", "scale"):
        variable = myeff._variable(name)
        if (shortName == "scale") != (myeff._kinds[variable] == "continuous"):
            raise ModelError("A continuous behaviour has a scale, and other variables a Rate.")
        labels = {place: label for label, place in myeff._periods(variable).items()}
        if (group, period) not in labels:
            raise ModelError(f"There is no period {period} in group {group}.")
        rate = Rate(variable, labels[group, period])
        return myeff._with_rate(
            rate, initialValue, fix, include=include, test=test, dummies=dummies
        )
    refuse("setEffect", "Only a basic rate belongs to one group.", group=group != 1)
    if parts:
        key = _interaction(myeff, name, type, [str(part) for part in parts])
    else:
        key = myeff._key(name, type, [RFactor(shortName, interaction1, interaction2)])
    settings: dict[str, Any] = {"value": initialValue, "dummies": dummies, "random": random}
    if parameter is not None:
        settings["parameter"] = used_parameter(myeff, key, parameter)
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
    return myeff._changed(keys, True, include=include, dummies=dummies_of(myeff, timeDummy))


def _interaction(effects: Effects, name: str | None, type: str, terms: list[str]) -> Key:
    variable, wanted = effects._variable(name), sorted(identify(term)[0] for term in terms)
    for key in (own for own in effects._rows if (own.variable, own.type) == (variable, type)):
        parts = (effects._text(Key(variable, "eval", (factor,))) for factor in key.factors)
        if len(wanted) > 1 and sorted(identify(part)[0] for part in parts) == wanted:
            return key
    raise ModelError(f"{variable!r} has no interaction {':'.join(terms)}. Use includeInteraction.")


def used_parameter(effects: Effects, key: Key, parameter: float) -> int | None:
    short_name = key.factors[0].short_name
    if len(key.factors) > 1:
        raise ModelError("An interaction takes its internal parameters from its effects.")
    if parameter % 1:
        raise ModelError(f"RSiena's internal parameters are whole numbers, not {parameter}.")
    used = effective_parameter(short_name, effects._kinds[key.variable], int(parameter))
    if parameter and used not in (None, parameter):
        warn(f"RSiena takes parameter {parameter:g} of {short_name} for {used}, and so do we.")
    return used


def _spelt_as_in_rsiena(factor: RFactor, kind: str) -> RFactor:
    """One spelling for an effect, so that a later call finds it: outdeg is density."""
    found = [] if declared(factor.short_name, kind) else registry.lookup(factor.short_name, kind)
    name = next((effect.rsiena for effect in found if effect.rsiena), factor.short_name)
    if name in OF_ITSELF:
        return RFactor(name)
    if factor.interaction1:
        return replace(factor, short_name=name)
    return RFactor(name, factor.interaction2)


def _names(given: Sequence[Any]) -> list[str]:
    names = [name for part in given for name in as_list(part)]
    if not names:
        raise ModelError("Name at least one effect, in quotes, as in 'transTrip'.")
    return names


def dummies_of(effects: Effects, given: Any) -> tuple[int, ...]:
    periods = dummy_periods([panel.n_waves for panel in effects._panels])
    words = re.findall(r"[^,\s]+", ",".join(map(str, as_list(given))))
    if words and len(periods) == 1:
        raise ModelError("A time dummy needs more than one period.")
    if words == ["all"]:
        return tuple(periods.values())[1:]
    if not set(words) <= set(map(str, periods)):
        raise ModelError(f"timeDummy is 'all' or some of {list(periods)}, not {given!r}.")
    return tuple(sorted({periods[int(word)] for word in words}))
