"""A model of one wave by itself: each value given all others, as in a process at equilibrium.

It is a logit in the model's change statistics, with coefficients of its own, fitted to the values
that were observed at that wave. A dyad has the levels 0 and 1; a behaviour's count from its lowest.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, softmax

from siena_like.data.rules.stayers import left_out
from siena_like.model.kernels.binding import Scene, network_rows
from siena_like.model.kernels.rows import fill_table
from siena_like.native.compiler import jit
from siena_like.numerics import Floats
from siena_like.numerics.newton import Expansion, maximise
from siena_like.simulation.actors.behaviour import weigh_steps
from siena_like.simulation.actors.engine import Variable, set_level
from siena_like.simulation.chains.chain import Chain

Whole = NDArray[np.int64]
State = Mapping[str, Whole]  # each variable's levels at a wave

_RIDGE = 0.1  # a normal prior with variance 10, on the scale of a statistic's spread


class Stationary(ABC):
    """One variable at the start of a chain's period. Its cells are dyads, or actors.

    cells: the index of those that can change, into the variable's levels
    is_missing: for each of the cells
    """

    cells: tuple[Whole, ...]
    is_missing: NDArray[np.bool_]
    n_levels: int

    def __init__(self, chain: Chain, number: int) -> None:
        process = chain.process
        self._chain, self._data = chain, process.periods[chain.number]
        self._equation = process.equations[number]
        self.name = self._equation.variable

    def restart(self, generator: np.random.Generator) -> None:
        """Weigh the actors at random, so that imputations differ as the estimate might."""
        weights = generator.standard_exponential(self._data.n)
        self._weights = np.mean([weights[own] for own in self._owners()], axis=0)[~self.is_missing]
        self._coefficients: Floats | None = None

    def probabilities(self, now: State, before: State | None, refit: bool) -> Floats:
        """Missing cells x levels, given the state `now`, at which the chain must stand."""
        statistics = self._statistics(now)
        if before is not None:
            gaps = np.abs(np.arange(self.n_levels) - before[self.name][self.cells][:, None])
            statistics = np.dstack([statistics, gaps, np.minimum(gaps, 1)][: self.n_levels + 1])
        if refit or self._coefficients is None:
            seen = ~self.is_missing
            self._coefficients = self._fit(statistics[seen], now[self.name][self.cells][seen])
        return np.asarray(softmax(statistics[self.is_missing] @ self._coefficients, axis=1))

    def _fit(self, statistics: Floats, levels: Whole) -> Floats:
        """A logit for the choice among levels."""
        size, weights = statistics.shape[2], self._weights
        if not len(levels):
            return np.zeros(size)
        relative = statistics - statistics[np.arange(len(levels)), levels, None]
        flat, scales = relative.reshape(-1, size), np.sqrt((relative**2).mean(axis=(0, 1)))

        def expand(coefficients: Floats) -> Expansion:
            logs = log_softmax((flat @ coefficients).reshape(len(levels), -1), axis=1)
            chances = np.exp(logs)
            means = np.einsum("cl,clk->ck", chances, relative)
            squares = flat.T @ (flat * (chances * weights[:, None]).reshape(-1, 1))
            value = weights @ logs[np.arange(len(levels)), levels]
            return float(value), -weights @ means, means.T @ (means * weights[:, None]) - squares

        start = np.zeros(size) if self._coefficients is None else self._coefficients
        return maximise(expand, start, np.where(scales > 0, scales, 1.0), _RIDGE, 0.1).coefficients

    def _owners(self) -> tuple[Whole, ...]:
        return self.cells if self._equation.kind == "undirected" else self.cells[:1]

    @abstractmethod
    def set_prior(self, probabilities: Floats) -> None:
        """Give the chain these for the missing cells."""

    @abstractmethod
    def _statistics(self, now: State) -> Floats:
        """Cells x levels x statistics."""


class Ties(Stationary):
    """Beside the formula's statistics it has both ends' degrees, and the reverse tie."""

    n_levels = 2

    def __init__(self, chain: Chain, number: int) -> None:
        super().__init__(chain, number)
        network, kind = self._data.network(self.name), self._equation.kind
        self._shape = n, m = network.start.shape
        free = ~network.fixed_start.to_numpy() & (~np.eye(n, m, dtype=bool) | (kind == "two-mode"))
        self.cells = np.nonzero(np.triu(free) if kind == "undirected" else free)
        self.is_missing = network.missing_start.to_numpy()[self.cells]
        scene = Scene(self._data, self.name)
        for equation, own in zip(chain.process.equations, _variables(chain), strict=True):
            if own.is_network:
                scene.graphs[equation.variable] = own.graph
            else:
                scene.behaviours[equation.variable] = own.conduct.state
        terms = [t for t in self._equation.terms if t.role != "rate" and not t.is_intercept]
        self._rows = network_rows(list(dict.fromkeys(term.factors for term in terms)), scene)

    def set_prior(self, probabilities: Floats) -> None:
        table = np.zeros(self._shape)
        table[tuple(index[self.is_missing] for index in self.cells)] = probabilities[:, 1]
        self._chain.set_prior(self.name, table)

    def _statistics(self, now: State) -> Floats:
        (n, m), ties, kind = self._shape, now[self.name], self._equation.kind
        table = np.zeros((self._rows.n_columns, n, m))
        fill_table(self._rows, np.arange(n), np.arange(m), table)
        degrees = [ties.sum(axis=axis, keepdims=True) - ties for axis in range(2)]
        more = [np.ones((n, m)), *degrees] + ([ties.T] if kind == "directed" else [])
        table = np.concatenate([table, more])
        if kind == "undirected":
            table = table + table.swapaxes(1, 2)
        with_tie = np.moveaxis(table, 0, -1)[self.cells]
        return np.stack([np.zeros_like(with_tie), with_tie], axis=1)


class Levels(Stationary):
    """Beside the formula's statistics it has a shape, and the likeness of actors who have a tie."""

    def __init__(self, chain: Chain, number: int) -> None:
        super().__init__(chain, number)
        data, behaviour = self._data, self._data.behaviour(self.name)
        self._variable, self.n_levels = _variables(chain)[number], behaviour.range + 1
        self.cells = np.nonzero(~left_out(data.panel, data.period))
        self.is_missing = behaviour.missing[data.period][self.cells]

    def set_prior(self, probabilities: Floats) -> None:
        table = np.zeros((self._data.n, self.n_levels))
        table[self.cells[0][self.is_missing]] = probabilities
        self._chain.set_prior(self.name, table)

    def _statistics(self, now: State) -> Floats:
        own, size = now[self.name], self._variable.conduct.rows.n_columns
        steps = np.zeros((len(own), self.n_levels, size))
        _tabulate_steps_up(self._variable, steps)
        mean = self._data.behaviour(self.name).mean - self._data.behaviour(self.name).minimum
        levels = np.tile(np.arange(self.n_levels) - mean, (len(own), 1))
        one_mode = (
            e.variable for e in self._chain.process.equations if e.kind.endswith("directed")
        )
        alike = [levels * ((now[name] + now[name].T) @ (own - mean))[:, None] for name in one_mode]
        return np.dstack([steps.cumsum(axis=1), levels, levels**2, *alike])[self.cells]


def _variables(chain: Chain) -> list[Any]:
    return list(chain.record.period.variables)


@jit
def _tabulate_steps_up(variable: Variable, table: NDArray[np.float64]) -> None:
    """Actors x levels x columns: the change statistics of a step up to each level."""
    conduct = variable.conduct
    for i in range(table.shape[0]):
        own = conduct.state.levels[i]
        for level in range(1, table.shape[1]):
            set_level(variable, i, conduct.lowest + level - 1)
            weigh_steps(conduct, i)
            for k in range(table.shape[2]):
                table[i, level, k] = conduct.rows.columns[k].row[1]
        set_level(variable, i, own)
