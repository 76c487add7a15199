"""The effects object as RSiena's table: a row for each effect, read and set through masks."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from siena_like.bridge.model import RFactor
from siena_like.bridge.terms import dummy_periods, formula_text, term_text
from siena_like.data import Panel
from siena_like.effects import registry
from siena_like.errors import ModelError, SienaLikeError
from siena_like.formula import suggest
from siena_like.messages import some, warn
from siena_like.model.parameters import is_called
from siena_like.model.terms.specification import specify
from siena_like.rsiena.arguments import checked_value
from siena_like.rsiena.effects import EffectRow, Key, Rate, dummies_of, used_parameter

if TYPE_CHECKING:
    from siena_like.rsiena.effects import Effects

# The columns that can be set, with their field of an EffectRow and their type.
SETTINGS: dict[str, tuple[str, Any]] = {
    "include": ("include", bool),
    "fix": ("fix", bool),
    "test": ("test", bool),
    "initialValue": ("value", float),
    "parm": ("parameter", float),
    "timeDummy": ("dummies", str | int),
    "randomEffects": ("random", bool),
}
_IDENTITY = "name shortName type interaction1 interaction2 basicRate group period term"
COLUMNS = [*_IDENTITY.split(), *SETTINGS]
_BY_MASK = "Choose rows with a mask, such as (myeff.shortName == 'recip') & (myeff.type == 'eval')."

Entry = Key | Rate


class Table:
    """Some rows of an effects object. What is set here is set there."""

    _effects: Effects
    _entries: list[Entry]

    def __init__(self, effects: Effects, entries: list[Entry] | None = None) -> None:
        vars(self).update(_effects=effects, _entries=_all(effects) if entries is None else entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        shown = ["name", "term", "include", "fix", "test", "initialValue", "parm"]
        return self.to_frame()[shown].to_string(index=False, max_rows=60)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([_cells(self._effects, e) for e in self._entries], columns=COLUMNS)

    def __getattr__(self, name: str) -> Column:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._column(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __getitem__(self, index: Any) -> Any:
        rows, columns = self._split(index)
        if isinstance(columns, str):
            return rows._column(columns)
        return rows if columns is None else rows.to_frame()[[_known(name) for name in columns]]

    def __setitem__(self, index: Any, value: Any) -> None:
        rows, columns = self._split(index)
        if isinstance(columns, str):
            rows._set({columns: value})
        elif columns is not None and isinstance(value, list | tuple) and len(value) == len(columns):
            rows._set(dict(zip(columns, value, strict=True)))
        elif columns is not None and np.isscalar(value):
            rows._set(dict.fromkeys(columns, value))
        else:
            raise ModelError('Set a value for each column, as in myeff[mask, "fix"] = True.')

    def arranged(self, given: Any, argument: str) -> list[tuple[Entry, Any]]:
        """A value for each row: one for all, a mapping by term, or a list in RSiena's order."""
        if isinstance(given, Mapping | pd.Series):
            return [(self._called(str(name), argument), value) for name, value in given.items()]
        if not pd.api.types.is_list_like(given):
            return [(entry, given) for entry in self._entries]
        names = [self._name(entry) for entry in self._entries]
        if len(values := list(given)) != len(names):
            raise ModelError(f"{argument} needs {len(names)} values, for {some(names, 30)}.")
        for k, (one, other) in enumerate(itertools.pairwise(self._entries)):
            unordered = (one.variable, _place(one)) == (other.variable, _place(other))
            if unordered and not np.array_equal(values[k], values[k + 1]):
                raise ModelError(
                    f"{argument} differs for {names[k]!r} and {names[k + 1]!r}, whose order in "
                    f"RSiena is not known here. Give the values by term, of {some(names, 30)}."
                )
        return list(zip(self._entries, values, strict=True))

    def label(self, entry: Entry) -> str:
        return entry.label if isinstance(entry, Rate) else self._effects._text(entry)

    def _name(self, entry: Entry) -> str:
        return f"{entry.variable}: " * (len(self._effects._kinds) > 1) + self.label(entry)

    def _called(self, name: str, argument: str) -> Entry:
        found = [e for e in self._entries if is_called(e.variable, self.label(e), name)]
        if len(found) != 1:
            names = [self._name(entry) for entry in self._entries]
            raise ModelError(f"In {argument}, {name!r} must name one of {some(names, 30)}.")
        return found[0]

    def _split(self, index: Any) -> tuple[Table, Any]:
        """The rows and the columns of myeff[mask], [mask,], [mask, columns] and [columns]."""
        rows, columns = (*index, None, None)[:2] if isinstance(index, tuple) else (index, None)
        if _are_names(rows) and columns is None:
            return self, rows
        if isinstance(columns, slice) and columns == slice(None):
            columns = None
        if columns is not None and not _are_names(columns):
            raise ModelError(f"Give columns by name, from: {', '.join(COLUMNS)}.")
        if isinstance(rows, slice) and rows == slice(None):
            return self, columns
        mask = np.asarray(rows)
        if mask.dtype != bool:
            raise ModelError(f"The rows do not have RSiena's numbers here. {_BY_MASK}")
        if mask.shape != (len(self),):
            raise ModelError(f"The mask has {mask.size} rows, and the table {len(self)}.")
        return Table(self._effects, list(itertools.compress(self._entries, mask))), columns

    def _column(self, name: str) -> Column:
        name = _known(name)
        values = [_cells(self._effects, entry)[name] for entry in self._entries]
        column = np.array(values, None if values else bool).view(Column)
        column.source, column.flags.writeable = (self, name), False
        return column

    def _set(self, columns: Mapping[str, Any]) -> None:
        """Nothing is changed unless all can be."""
        if not self._entries:
            warn(f"No row of the effects was chosen, so {some(columns)} is set for none.")
        effects, changes = self._effects, dict[Entry, dict[str, Any]]()
        for name, given in columns.items():
            if _known(name) not in SETTINGS:
                raise ModelError(f"{name} says which effect a row is. Set {', '.join(SETTINGS)}.")
            field, hint = SETTINGS[name]
            # R's way to start afresh: myeff$include <- myeff$basicRate.
            aligned = isinstance(given, Column) and given.shape == (len(self),)
            aligned = aligned and (not given.source or given.source[0]._entries == self._entries)
            pairs = (
                zip(self._entries, given, strict=True) if aligned else self.arranged(given, name)
            )
            for entry, value in pairs:
                now = _cells(effects, entry)[name]
                if np.isscalar(value) and (value == now or (value != value and now != now)):
                    continue
                value = checked_value(value, hint, name)
                if field == "dummies":
                    value = dummies_of(effects, value)
                elif field == "parameter" and isinstance(entry, Key):
                    value = used_parameter(effects, entry, value)
                changes.setdefault(entry, {})[field] = value
        for entry, settings in changes.items():
            if isinstance(entry, Rate):
                effects = effects._with_rate(entry, **settings)
            else:
                effects = effects._changed([entry], False, **settings)
        vars(self._effects).update(vars(effects))


class Column(np.ndarray[Any, Any]):
    """The values of a column. It stays tied to its rows under a mask, and under nothing else."""

    source: tuple[Table, str] | None = None

    def __getitem__(self, index: Any) -> Any:
        if self.source is not None and getattr(index, "dtype", None) == np.dtype(bool):
            return self.source[0][index, self.source[1]]
        return np.asarray(self)[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        if self.source is None:
            np.asarray(self)[index] = value
        else:
            self.source[0][index, self.source[1]] = value

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class _NoColumn(ModelError, AttributeError):
    """`hasattr` needs an AttributeError."""


def _are_names(given: Any) -> bool:
    names = given if isinstance(given, list) and given else [given]
    return all(isinstance(name, str) for name in names)


def _known(name: str) -> str:
    return name if name in COLUMNS else _no_column(name)


def _no_column(name: str) -> NoReturn:
    if name in ("effectName", "functionName", "effectNumber"):
        raise _NoColumn(f"The effects have no {name} here. {_BY_MASK}")
    advice = suggest(name, COLUMNS) or f" They have: {', '.join(COLUMNS)}."
    raise _NoColumn(f"The effects have no column {name!r}.{advice}")


def _all(effects: Effects) -> list[Entry]:
    """The rows keep their places whatever is set, but that a new interaction adds one."""
    entries: list[Entry] = []
    for variable in effects._kinds:
        entries += [Rate(variable, label) for label in effects._periods(variable)]
        if (key := ("effects", variable, *map(id, effects._panels))) not in effects._offered:
            effects._offered[key] = list(_offered(effects, variable))
        named = (own for own in effects._rows if own.variable == variable)
        entries += sorted(dict.fromkeys([*effects._offered[key], *named]), key=_place)
    return entries


def _offered(effects: Effects, variable: str) -> Iterator[Key]:
    """The effects that RSiena has a name for and that these data allow."""
    kind, panel = effects._kinds[variable], effects._panels[0]
    seen = panel._of(variable)
    sources = {"attribute": seen.attributes, "dyadic": seen.dyadic, "network": seen.networks}
    for effect in (own for own in registry.declarations(kind) if own.rsiena):
        choices: list[Sequence[str]] = [
            ["" if own.optional and name == variable else name for name in sources[own.kind]]
            for own in effect.arguments
        ]
        for names in itertools.product(*choices):
            first, second, *_ = *filter(None, names), "", ""
            factors = (RFactor(effect.rsiena, first, second),)
            formulas = [formula_text(variable, [term_text(factors, kind, effect.roles[0])], True)]
            if effect.family == "gmm" and first != variable and first in effects._kinds:
                formulas.append(formula_text(first, [], True))
            try:
                specify(formulas, panel)
            except SienaLikeError:
                continue
            types = ["rate"] if effect.family == "rate" else effect.roles
            yield from (Key(variable, own, factors) for own in types)


def _place(entry: Entry) -> tuple[Any, ...]:
    """Rows of one variable come in this order in RSiena. That of equals is not known here."""
    if isinstance(entry, Rate):
        return -1, entry.label
    return entry.rank, len(entry.factors) > 1, any(f.interaction1 for f in entry.factors)


def _default_parameter(factor: RFactor, kind: str, panel: Panel) -> float | None:
    """It can differ with the kind of the network argument."""
    found = registry.lookup(factor.short_name, kind)
    network = panel._all_networks.get(factor.interaction1)
    suited = (e for e in found if network is None or network.kind in e.arguments[0].kinds)
    return next((effect.parameter for effect in suited), None)


def _cells(effects: Effects, entry: Entry) -> dict[str, Any]:
    if isinstance(entry, Rate):
        group, period = effects._periods(entry.variable)[entry.label]
        fix, value = entry in effects._fixed_rates, effects._value(entry)
        short_name = "scale" if effects._kinds[entry.variable] == "continuous" else "Rate"
        identity = [entry.variable, short_name, "rate", "", "", True, group, period, entry.label]
        return dict(
            zip(
                COLUMNS,
                [*identity, True, fix, entry in effects._tested_rates, value, 0, ",", False],
                strict=True,
            )
        )
    row, factor = effects._rows.get(entry, EffectRow()), entry.factors[0]
    kind = effects._kinds[entry.variable]
    parameter: float | None = row.parameter
    if len(entry.factors) > 1:
        factor = RFactor(
            {"behaviour": "behUnspInt", "continuous": "contUnspInt"}.get(kind, "unspInt")
        )
    elif parameter is None:
        parameter = _default_parameter(factor, kind, effects._panels[0])
    numbers = dummy_periods([panel.n_waves for panel in effects._panels])
    dummies = ",".join(str(theirs) for theirs, ours in numbers.items() if ours in row.dummies)
    value = effects._value(entry)
    random = entry.is_intercept and kind.endswith("directed") if row.random is None else row.random
    identity = [entry.variable, factor.short_name, entry.type, factor.interaction1]
    identity += [factor.interaction2, False, 1, 0, effects._text(entry)]
    settings = [
        row.include,
        row.fix,
        row.test,
        float(value),
        parameter or 0,
        dummies or ",",
        random,
    ]
    return dict(zip(COLUMNS, identity + settings, strict=True))
