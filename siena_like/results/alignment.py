"""Lining up the parameters of several fits, for tables, plots and meta-analysis."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from siena_like.errors import ModelError
from siena_like.estimators.estimate import Estimate
from siena_like.formula import suggest
from siena_like.model.parameters import Kind, identify, is_called, kind_of


@dataclasses.dataclass
class Row:
    """One parameter, and its position in each fit that has it."""

    variable: str
    term: str
    positions: dict[int, int] = dataclasses.field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.variable}: {self.term}" if self.variable else self.term

    def is_called(self, name: str) -> bool:
        return is_called(self.variable, self.term, name)


def named_fits(
    given: Sequence[Any], names: Sequence[str] | None, stem: str
) -> tuple[list[Any], list[str]]:
    """The fits, and their names. Each of `given` is a fit, a list, or a mapping from names."""
    fits: list[Any] = []
    own_names: list[str] = []
    for part in given:
        is_one = hasattr(part, "estimate") or not isinstance(part, Iterable)
        for item in [part] if is_one else part:
            fit = part[item] if isinstance(part, Mapping) else item
            if not isinstance(getattr(fit, "estimate", None), Estimate):
                raise ModelError(f"Give fits, as `fit` returns them, not {type(fit).__name__}.")
            fits.append(fit)
            own_names.append(item if isinstance(part, Mapping) else f"{stem} {len(fits)}")
    if not fits:
        raise ModelError("The list of fits is empty.")
    names = own_names if names is None else [names] if isinstance(names, str) else list(names)
    if len(names) != len(fits):
        raise ModelError(f"There are {len(fits)} fits but {len(names)} names.")
    return fits, [str(name) for name in names]


def named_estimates(
    fits: Any, names: Sequence[str] | None, stem: str
) -> tuple[list[Estimate], list[str]]:
    found, names = named_fits([fits], names, stem)
    return [fit.estimate for fit in found], names


def align(estimates: Sequence[Estimate], terms: Sequence[str] | str | None = None) -> list[Row]:
    """A row for each distinct parameter; only those in `terms`, in that order, if given.

    If no fit has several dependent variables, rows are matched by term and have no variable.
    """
    several = any(len(set(estimate.variables)) > 1 for estimate in estimates)
    found: dict[tuple[str, str], Row] = {}
    for number, estimate in enumerate(estimates):
        for position, label in enumerate(estimate.terms):
            variable = estimate.variables[position] if several else ""
            key, term = identify(label)
            if number in found.get((variable, key), Row("", "")).positions:
                key, term = f"{key}#{position}", label
            found.setdefault((variable, key), Row(variable, term)).positions[number] = position
    variables = list(dict.fromkeys(row.variable for row in found.values()))
    rows = sorted(found.values(), key=lambda row: kind_of(row.term) is not Kind.EFFECT)
    if terms is not None:
        wanted = [terms] if isinstance(terms, str) else terms
        rows = list({id(row): row for name in wanted for row in select(rows, name)}.values())
        if not rows:
            raise ModelError("The list of terms is empty.")
    return sorted(rows, key=lambda row: variables.index(row.variable))


def select(rows: Sequence[Row], name: str) -> list[Row]:
    """The rows with this term or "variable: term"."""
    chosen = [row for row in rows if row.is_called(str(name))]
    if not chosen:
        known = [row.name for row in rows]
        advice = suggest(name, known) or f" The parameters are: {', '.join(known)}."
        raise ModelError(f"There is no parameter {name!r}.{advice}")
    return chosen


def sizes_of(fit: Any) -> list[list[int]]:
    """For each group its numbers of actors and waves. A history has no waves."""
    data = getattr(fit, "data", None)
    if data is None:
        return list(fit.estimate.info.get("sizes", []))
    if isinstance(data, list | tuple):
        return [[panel.n_actors, panel.n_waves] for panel in data]
    return [[len(data.actors), 0]]
