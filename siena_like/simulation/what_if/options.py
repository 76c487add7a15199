"""The options that actors have in a ministep, as tables that serve for any parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siena_like.arguments import one_of
from siena_like.errors import ModelError
from siena_like.messages import listed
from siena_like.model.design.distinct import DistinctRows
from siena_like.model.design.period import CHUNK
from siena_like.model.kernels.binding import Rows, Scene, actor_rows, network_rows
from siena_like.model.kernels.graphs import to_sparse
from siena_like.model.kernels.rows import fill_table
from siena_like.model.terms.parts import Equation, Factor
from siena_like.native.compiler import jit
from siena_like.native.loops import first
from siena_like.native.records import call
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.actors.undirected import FORCING

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

_LARGEST_UTILITY = 300.0  # sums of weights stay finite


@dataclass(frozen=True)
class Options:
    """A row for each change that an ego may make. To change nothing has utility 0, and no row.

    choice: numbers the egos' choices from 0, in runs
    sign: 1 for a new tie or a step up, -1 for the reverse
    values: rows x factors, what each adds with the tie or at the higher level. If alter has a say,
        alter's values follow ego's
    weight: in an average; 0 for an option that can be chosen but was not observed
    count: how many equal options the row stands for
    stay: how many ways the choice has to change nothing
    """

    choice: Indices
    ego: Indices
    alter: Indices
    sign: Floats
    values: Floats
    weight: Floats
    count: Floats
    stay: Floats

    @cached_property
    def starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.choice, prepend=-1))

    def sums(self, values: Floats) -> Floats:
        """Choices x columns: sums of rows x columns over each choice's options."""
        return np.add.reduceat(self.count[:, None] * values, self.starts)

    def merged(self, keys: Floats) -> tuple[Options, Floats]:
        """With one row for the options of a choice that are equal, in their `keys` too."""
        table = np.c_[self.choice, self.sign, self.weight, self.values, keys]
        numbers = DistinctRows(table.shape[1]).number(table)
        kept = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
        parts = {name: getattr(self, name)[kept] for name in self.__dataclass_fields__}
        parts["count"] = np.bincount(numbers, self.count)
        return Options(**parts), keys[kept]

    @staticmethod
    def joined(parts: Sequence[Options]) -> Options:
        firsts = np.cumsum([0, *(len(part.starts) for part in parts)])
        moved = [replace(p, choice=p.choice + at) for p, at in zip(parts, firsts, strict=False)]
        names = Options.__dataclass_fields__
        return Options(*(np.concatenate([getattr(p, name) for p in moved]) for name in names))


class Objective:
    """The objective function of one dependent variable: all its terms but those of the rate."""

    def __init__(self, process: Process, equation: Equation) -> None:
        self.process, self.variable = process, equation.variable
        self.is_behaviour = equation.kind == "behaviour"
        self.model_type = process.model_type.get(self.variable, FORCING)
        self.terms = [term for term in equation.terms if term.role != "rate"]
        self.factors = list(dict.fromkeys(f for term in self.terms for f in term.factors))
        held = [parameter.term for parameter in process.parameters]
        self._positions = [next(k for k, own in enumerate(held) if own is t) for t in self.terms]
        self._products = [[self.factors.index(f) for f in term.factors] for term in self.terms]

    def parameters(self, thetas: Floats, number: int) -> Floats:
        """Terms x draws for one period, from draws x groups x the process's parameters."""
        return thetas[:, self.process.periods[number].group, self._positions].T

    def changes(self, values: Floats, sign: Floats, number: int) -> Floats:
        """Rows x terms: the change in each term's statistic, from the values of the factors."""
        roles = {"eval": sign, "creation": sign.clip(min=0), "endow": sign.clip(max=0)}
        result = np.empty((len(self.terms), len(sign)))
        for row, term, product in zip(result, self.terms, self._products, strict=True):
            row[:] = roles[term.role]
            for k in product:
                row *= values[:, k]
            if term.period:
                row *= term.period_weights(len(self.process.periods))[number]
        return result.T


def objectives(process: Process, variable: str | None) -> list[Objective]:
    """That of one dependent variable, or of all that have terms."""
    names = [equation.variable for equation in process.equations]
    wanted = names if variable is None else [one_of("variable", variable, names)]
    found = [Objective(process, e) for e in process.equations if e.variable in wanted]
    if not any(objective.terms for objective in found):
        raise ModelError(
            f"No effect bears on the choices about {listed(wanted)}. A rate effect multiplies the "
            "chances to change by exp(estimate); fit.scenarios shows what that amounts to."
        )
    return [objective for objective in found if objective.terms]


def odds(utilities: Floats) -> Floats:
    """Against changing nothing."""
    return np.exp(utilities.clip(-_LARGEST_UTILITY, _LARGEST_UTILITY))


class Ministeps:
    """Reads the options off a scene, whose state may change between readings."""

    def __init__(self, objective: Objective, number: int, scene: Scene) -> None:
        self.objective, self.number, self.scene = objective, number, scene
        process, name, data = objective.process, objective.variable, scene.data
        products = [(factor,) for factor in objective.factors]
        self._rows = (actor_rows if objective.is_behaviour else network_rows)(products, scene)
        self.up_only, self.down_only = process.directions(name, data)
        self.held_ties, self.max_degree = process.held_ties(name), process.max_degree.get(name)
        self.fixed = None if objective.is_behaviour else data.network(name).fixed_start
        self.levels = scene.covariate(name).levels if objective.is_behaviour else np.empty(0)

    @cached_property
    def centres(self) -> Floats:
        """What was subtracted from those statistics that users know on a scale of their own."""
        return np.array([self._centre(factor) for factor in self.objective.factors])

    def options(self, weights: Floats, present: Flags, at_wave: bool) -> Iterator[Options]:
        """In runs of egos, of those with a weight. Ties to the absent count in no average."""
        name, data = self.objective.variable, self.scene.data
        egos = np.flatnonzero(weights)
        if self.objective.is_behaviour:
            seen = ~data.behaviour(name).missing[data.period] if at_wave else True
            yield from self._steps(egos, weights * seen)
            return
        graph, is_pairwise = self._rows.graph, self.objective.process.is_pairwise(name)
        alters, size = np.arange(graph.m), max(1, CHUNK // graph.m)
        names = {name, *(other for other, _, _ in self.held_ties)}
        networks = {own: to_sparse(self.scene.graph(own)) for own in names}
        for run in (egos[low : low + size] for low in range(0, len(egos), size)):
            ties = {own: matrix[run].toarray() > 0 for own, matrix in networks.items()}
            is_open = self._open(run, ties)
            weight = weights[run, None] * (present if graph.one_mode else np.ones(graph.m))
            if is_pairwise:
                weight = weight * weights
            if at_wave and (missing := data.network(name).missing_start).any():
                weight = weight * ~missing.contains(run[:, None], alters)
            table = self._table(run, alters)
            if self.objective.model_type > FORCING:
                table = np.concatenate([table, self._table(alters, run).transpose(0, 2, 1)])
            yield from _rows_of(run, is_open, np.where(ties[name], -1.0, 1.0), table, weight)

    def contributions(self, ego: int) -> pd.DataFrame:
        """Terms x all of ego's options, as `Paths.contributions` describes."""
        objective, n = self.objective, self.scene.data.n
        if objective.is_behaviour:
            labels, stay = [-1, 0, 1], 1
        else:
            graph = self._rows.graph
            labels = list(range(1, graph.m + 2 - graph.one_mode))
            stay = ego if graph.one_mode else graph.m
        table = np.full((len(objective.terms), len(labels)), np.nan)
        table[:, stay] = 0.0
        for own in self.options(1.0 * (np.arange(n) == ego), np.ones(n, bool), False):
            places = own.alter * (1 + objective.is_behaviour)
            table[:, places] = objective.changes(own.values, own.sign, self.number).T
        frame = pd.DataFrame(table, [term.label for term in objective.terms], labels)
        frame.attrs |= {"variable": objective.variable, "ego": ego + 1}
        return frame

    def _table(self, egos: Indices, alters: Indices) -> Floats:
        table = np.empty((self._rows.n_columns, len(egos), len(alters)))
        fill_table(self._rows, egos, alters, table)
        return table

    def _open(self, egos: Indices, ties: dict[str, Flags]) -> Flags:
        own = ties[self.objective.variable]
        may_create = np.full((len(egos), 1), not self.down_only)
        if self.max_degree:
            may_create &= own.sum(axis=1, keepdims=True) < self.max_degree
        is_open = np.where(own, not self.up_only, may_create)
        if self._rows.graph.one_mode:
            is_open[np.arange(len(egos)), egos] = False
        if self.fixed is not None and self.fixed.any():
            is_open &= ~self.fixed.contains(egos[:, None], np.arange(own.shape[1]))
        for other, value, other_value in self.held_ties:
            is_open &= ~((own == value) & (ties[other] == other_value))
        return is_open

    def _steps(self, egos: Indices, weights: Floats) -> Iterator[Options]:
        behaviour, levels = self.scene.data.behaviour(self.objective.variable), self.levels[egos]
        is_open = np.c_[levels > behaviour.minimum, levels < behaviour.maximum]
        is_open &= [not self.up_only, not self.down_only]
        table = np.empty((self._rows.n_columns, len(egos), 2))
        _fill_steps(self._rows, egos, table)
        sign = np.tile([-1.0, 1.0], (len(egos), 1))
        absorbs = self.objective.variable in self.objective.process.absorbing
        stay = np.where(absorbs & np.isin(levels, [behaviour.minimum, behaviour.maximum]), 2.0, 1.0)
        return _rows_of(egos, is_open, sign, table * sign, weights[egos, None] * abs(sign), stay)

    def _centre(self, factor: Factor) -> float:
        if factor.effect.name == "X":
            return float(self.scene.data.dyadic(factor.arguments[0]).mean)
        if factor.effect.name not in ("egoX", "altX", "effFrom", "simX"):
            return 0.0
        own = self.scene.covariate(*factor.named("attribute")[0])
        return float(
            own.similarity_mean if factor.effect.name == "simX" else own.mean - own.neutral
        )


def _rows_of(
    egos: Indices,
    is_open: Flags,
    sign: Floats,
    table: Floats,
    weight: Floats,
    stay: Floats | None = None,
) -> Iterator[Options]:
    i, j = np.nonzero(is_open)
    if len(i):
        choice = np.cumsum(np.diff(i, prepend=-1) > 0) - 1
        ones = np.ones(len(i))
        values, stays = table[:, i, j].T, ones if stay is None else stay[i]
        yield Options(choice, egos[i], j, sign[i, j], values, weight[i, j], ones, stays)


@jit
def _fill_steps(rows: Rows, egos: NDArray[np.int64], table: NDArray[np.float64]) -> None:
    """Write columns x egos x (down, up). No column is a product."""
    for a in range(len(egos)):
        for term in first(rows.terms, rows.n_terms):
            call(term.kernel, term, egos[a], 0, 2)
        for k in range(rows.n_columns):
            table[k, a, 0], table[k, a, 1] = rows.columns[k].row[0], rows.columns[k].row[1]
