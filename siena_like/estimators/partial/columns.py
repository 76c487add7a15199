"""The design matrix: a column for each free coefficient, from the rows of the risk sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from siena_like.errors import ModelError
from siena_like.estimators.partial.problem import Problem
from siena_like.estimators.splines import RandomBasis, Smooth, spline_basis
from siena_like.model.risk_sets.build import RiskRows
from siena_like.model.states.parts import Part
from siena_like.numerics import Floats

_BLOCK_CELLS = 1 << 16  # what stays in the processor's cache
_MOST_COEFFICIENTS = 5_000


def blocks(count: int, width: int, multiple: int = 1) -> Iterator[slice]:
    """Stretches of `count` rows, each a multiple of `multiple` rows long."""
    step = max(_BLOCK_CELLS // max(width, 1), 1024) // multiple * multiple or multiple
    return (slice(first, min(first + step, count)) for first in range(0, count, step))


@dataclass(frozen=True)
class Design:
    """Dense columns, then the sparse ones of random effects, and what fixed terms add."""

    dense: Floats
    random: Any = None
    offset: Floats | float = 0.0

    @property
    def width(self) -> int:
        return self.dense.shape[1] + (0 if self.random is None else self.random.shape[1])

    def times(self, values: Floats) -> Floats:
        """The matrix times a vector, without the offset."""
        split = self.dense.shape[1]
        product = self.dense @ values[:split]
        return product if self.random is None else product + self.random @ values[split:]

    def weighted_sum(self, weights: Floats) -> Floats:
        total = weights @ self.dense
        return total if self.random is None else np.append(total, weights @ self.random)

    def combined(self, weights: Any) -> Design:
        """The rows that a sparse matrix of weights makes of these."""
        return Design(weights @ self.dense, None if self.random is None else weights @ self.random)

    def gram(self, weights: Floats) -> Floats:
        """The sum over rows of weight times the row's outer product."""
        total = np.zeros((self.dense.shape[1],) * 2)
        for rows in blocks(*self.dense.shape):
            total += self.dense[rows].T @ (self.dense[rows] * weights[rows, None])
        if self.random is None:
            return total
        weighted = (sparse.diags_array(weights) @ self.random).T
        mixed = weighted @ self.dense
        return np.block([[total, mixed.T], [mixed, (weighted @ self.random).toarray()]])

    def ranges(self) -> Floats:
        """The largest size in each dense column."""
        return np.array([max(column.max(), -column.min()) for column in self.dense.T])


class Columns:
    """The free linear coefficients come first, then the curves, then the random effects."""

    def __init__(self, problem: Problem, rows: RiskRows) -> None:
        self.model, self.rows = problem.model, rows
        self.free = [part for part in self.model.linear if part.fixed is None]
        self.labels = [part.label for part in self.free]
        self.smooths: list[Smooth] = []
        self._find_levels(problem)
        for part in self.model.smooths:
            x = rows.slots[self._weights(part, slice(None)) != 0, part.slot]
            x, counts = np.unique(x, return_counts=True)
            basis = spline_basis(x, part.k, counts, self._has_level(part), part.label)
            self._add(Smooth(part.label, basis, len(self.labels), part.axis))
        self.n_dense = len(self.labels)
        for part in self.model.random:
            self._add(Smooth(part.label, RandomBasis(problem.line.actors), len(self.labels)))
        if len(self.labels) > _MOST_COEFFICIENTS:
            raise ModelError(
                f"The model has {len(self.labels):,} coefficients, counting each actor's random "
                f"effect; the limit is {_MOST_COEFFICIENTS:,}. Use degrees in place of re(...)."
            )

    def _add(self, smooth: Smooth) -> None:
        self.smooths.append(smooth)
        self.labels += [smooth.label] * smooth.basis.size

    def _find_levels(self, problem: Problem) -> None:
        """For each slot (None for a constant), the weights of the terms that are linear in it."""
        model, size = self.model, len(self.model.space.transitions)
        self._levels: dict[int | None, list[Any]] = {
            None: list(np.eye(size)) if problem.stratified else [np.ones(size)]
        }
        for part in self.free:
            constant = part.slot is None or all(
                factor.text in ("density", "outdeg")
                for factor in model.covariates[max(model.slots[part.slot])].factors
            )
            self._levels.setdefault(None if constant else part.slot, []).append(part.weights)

    def _has_level(self, part: Part) -> bool:
        """Whether other terms hold the curve's level. If they do not, from now on it does."""
        known = self._levels.setdefault(part.by, [])
        before = np.linalg.matrix_rank(np.array(known)) if known else 0
        known.append(part.weights)
        return bool(np.linalg.matrix_rank(np.array(known)) == before)

    def unpenalised(self) -> list[int]:
        """The columns of the linear terms and of the curves' straight parts."""
        straight = [s.start + k for s in self.smooths for k in np.flatnonzero(s.basis.penalty == 0)]
        return [*range(len(self.free)), *map(int, straight)]

    def _weights(self, part: Part, rows: slice) -> Floats:
        # Rows that are unused have the transition -1.
        return np.append(part.weights, 0.0)[self.rows.transitions[rows]]

    def linear(self, part: Part, rows: slice) -> Floats:
        weights = self._weights(part, rows)
        return weights if part.slot is None else weights * self.rows.slots[rows, part.slot]

    def dense(self, rows: slice) -> Floats:
        slots = self.rows.slots[rows]
        matrix = np.empty((len(slots), self.n_dense))
        for column, part in enumerate(self.free):
            matrix[:, column] = self.linear(part, rows)
        for part, smooth in zip(self.model.smooths, self.smooths, strict=False):
            by = self._weights(part, rows) * (1 if part.by is None else slots[:, part.by])
            basis: Any = smooth.basis
            matrix[:, smooth.columns] = basis.design(slots[:, part.slot], by)
        return matrix

    def offset(self) -> Floats | None:
        fixed = [part for part in self.model.linear if part.fixed is not None]
        if not fixed:
            return None
        return np.sum(
            [(part.fixed or 0) * self.linear(part, slice(None)) for part in fixed], axis=0
        )

    def random(self) -> Any:
        """Indicators of the actors. An undirected tie has the effects of both of its actors."""
        matrices = []
        for part, smooth in zip(
            self.model.random, self.smooths[len(self.model.smooths) :], strict=True
        ):
            ends = {"sender": self.rows.senders, "receiver": self.rows.receivers}
            if self.model.space.kind != "undirected":
                ends = {end: actors for end, actors in ends.items() if end == part.end}
            indicators = sum(smooth.basis.design(actors) for actors in ends.values())
            matrices.append(sparse.diags_array(self._weights(part, slice(None))) @ indicators)
        return sparse.hstack(matrices, format="csr") if matrices else None
