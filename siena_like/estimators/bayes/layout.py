"""The parameters of one group, and which of them vary between groups."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from siena_like.errors import ModelError
from siena_like.estimators.saom import starts
from siena_like.formula import suggest
from siena_like.model.parameters import Kind, is_called
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process

HELD = -1  # in place of a column: the parameter is not estimated


class Column(NamedTuple):
    """A free term, or the rate of the first, second... period of each group."""

    variable: str
    label: str
    is_rate: bool = False

    def is_called(self, name: str) -> bool:
        labels = [self.label, "rate"] if self.is_rate else [self.label]
        return any(is_called(self.variable, label, name) for label in labels)


class Layout:
    """The first `n_varying` of `columns` vary between groups. With several groups, rates do.

    `column_of` has the column of each parameter of the process, and `held` the simulator's value
    of those that have none. A group with fewer waves than others has rates that no data bear on.
    """

    def __init__(self, process: Process, random: Any) -> None:
        self.process, self.n_groups = process, len(process.specification.panels)
        self.groups = np.array([period.group for period in process.periods])
        self._several = len(process.equations) > 1
        every = [self._column(k) for k in range(len(process.parameters))]
        fixed = [p.fixed is not None for p in process.parameters]
        self.is_held: NDArray[np.bool_] = np.array(fixed) | process.is_unchanged
        free = list(
            dict.fromkeys(c for c, held in zip(every, self.is_held, strict=True) if not held)
        )
        chosen = self._chosen(random, free, every)
        varying = [c for c in free if c in chosen or (c.is_rate and self.n_groups > 1)]
        self.columns = varying + [column for column in free if column not in varying]
        self.n_varying = len(varying)
        self.is_rate = np.array([column.is_rate for column in self.columns])
        self.column_of = np.array(
            [
                HELD if held else self.columns.index(c)
                for c, held in zip(every, self.is_held, strict=True)
            ]
        )
        self.held: Floats = starts.to_theta(process, np.zeros(len(every)))

    def name(self, variable: str, label: str) -> str:
        """As in `Fit.params`."""
        return f"{variable}: {label}" if self._several else label

    @property
    def names(self) -> list[str]:
        return [self.name(column.variable, column.label) for column in self.columns]

    def called(self, name: Any, argument: str, among: Sequence[Column] | None = None) -> list[int]:
        """The places of the columns with this term or "variable: term"."""
        columns = self.columns if among is None else among
        found = [k for k, column in enumerate(columns) if column.is_called(str(name))]
        if not found:
            known = list(dict.fromkeys(self.name(c.variable, c.label) for c in columns))
            raise ModelError(
                f"{argument} names {name!r}, which is no free parameter of the model."
                f"{suggest(str(name), known)} It has: {', '.join(known)}."
            )
        return found

    def _column(self, k: int) -> Column:
        parameter = self.process.parameters[k]
        if parameter.period is None:
            return Column(parameter.variable, parameter.label)
        place = self.process.periods[parameter.period].period
        return Column(parameter.variable, Kind.RATE.label(place + 1), True)

    def _chosen(self, random: Any, free: list[Column], every: list[Column]) -> set[Column]:
        names = [random] if isinstance(random, str) else () if random is None else random
        if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
            raise ModelError(f'random= is a list of terms, such as ["density"], not {random!r}.')
        chosen = set()
        for name in names:
            if self.n_groups < 2:
                raise ModelError(
                    "random= lets effects vary between groups, and the data are one group. Give "
                    "a list of Panels, or leave it out."
                )
            named = {column for column in every if column.is_called(name)}
            if named and named.isdisjoint(free):
                raise ModelError(f"{name!r} is fixed, so it cannot vary between groups.")
            chosen |= {free[k] for k in self.called(name, "random=", free)}
        return chosen
