"""RSiena's effects object: a list of terms that prints as the equivalent formulas."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from siena_like.bridge.model import RFactor
from siena_like.bridge.restrictions import OF_ITSELF
from siena_like.bridge.terms import (
    declared,
    dummy_periods,
    effective_parameter,
    formula_text,
    rate_text,
    term_text,
)
from siena_like.data import Panel
from siena_like.effects import registry
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.messages import warn
from siena_like.model.parameters import rate_label
from siena_like.model.terms.notes import version_notes
from siena_like.model.terms.parts import INTERCEPTS, intercept_of
from siena_like.model.terms.specification import specify
from siena_like.rsiena.arguments import as_list

if TYPE_CHECKING:
    import pandas as pd

    from siena_like.rsiena.table import Table

Type = Literal["eval", "endow", "creation", "rate", "gmm"]
LAST_RANK = 7
_RANKS = {"density": 1, "linear": 1, "recip": 4, "quad": 4}
_RANKS |= {"wiener": 1, "feedback": 2, "intercept": 3}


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
        is_own = len(self.factors) == 1 and self.factors[0].short_name in OF_ITSELF
        return self.is_intercept or is_own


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
        held: list[Key | Rate] = [k for k, row in self._rows.items() if row.include and row.fix]
        for entry in [*held, *self._fixed_rates]:
            value, is_rate = self._value(entry), isinstance(entry, Rate)
            if math.isnan(value) or (is_rate and value <= 0):
                term = entry.label if isinstance(entry, Rate) else self._text(entry)
                raise ModelError(
                    f"{term} of {entry.variable!r} is fixed, so it needs "
                    f"{'a positive' if is_rate else 'an'} initialValue: RSiena's standard "
                    "initial value is not known here. Give one with setEffect, and leave "
                    "useStdInits off."
                )
        return self._formulas("0")

    def _value(self, entry: Key | Rate) -> float:
        """The initial value; NaN if none was given, and RSiena would take one from the data."""
        if isinstance(entry, Rate):
            return self._rates.get(entry, math.nan)
        given = self._rows.get(entry, EffectRow()).value
        return given if given is not None else math.nan if entry.starts_from_data else 0.0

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
        def shown(value: float) -> str:
            return unknown_value if math.isnan(value) else f"{value:.15g}"

        formulas = []
        for variable in self._kinds:
            terms = []
            for key, term, row in self._terms():
                if key.variable == variable:
                    terms.append(f"fix({term}, {shown(self._value(key))})" if row.fix else term)
            terms += [self._text(key) for key in self._extras() if key.variable == variable]
            for period, label in enumerate(self._periods(variable), 1):
                if (variable, label) in self._fixed_rates:
                    value = shown(self._value(Rate(variable, label)) or math.nan)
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
