"""The parameters of one network's logit, and the columns that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.effects.declaration import Depends
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.smooths import SmoothTerm, smooth_terms
from siena_like.estimators.logit.table import Block
from siena_like.estimators.splines.bases import Smooth
from siena_like.model.design.columns import distinct_products, multiplier
from siena_like.model.design.period import PeriodDyads
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.parameters import Kind
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.numerics import Floats
from siena_like.numerics.rank import dependencies


@dataclass(frozen=True)
class Coefficient:
    """A row of the table of estimates: `scale` times a coefficient of the regression.

    `kind` is "effect", "baseline" or "inertia"; the last two may be for one `period` (from 0).
    `fixed` is on the reported scale.
    """

    label: str
    kind: str
    scale: float
    term: ModelTerm | None = None
    period: int | None = None
    fixed: float | None = None

    @property
    def is_level(self) -> bool:
        """Whether its column is the same for all dyads with one period and starting state."""
        factors = self.term.factors if self.term else ()
        return all(factor.effect.depends is Depends.NOTHING for factor in factors)


@dataclass(frozen=True)
class Regressors:
    """The regressors of a block: a row of `dense` for each coefficient in `columns`.

    `indicators` has a column for each random effect; those are the last coefficients.
    """

    columns: NDArray[np.intp]
    dense: Floats
    indicators: sparse.csr_array | None
    offset: Floats
    successes: Floats
    trials: Floats

    def predictor(self, coefficients: Floats) -> Floats:
        value = self.offset + coefficients[self.columns] @ self.dense
        if self.indicators is not None:
            value += self.indicators @ coefficients[-self.indicators.shape[1] :]
        return value


class Layout:
    """The coefficients are those of the free parameters, then of splines, then random effects."""

    def __init__(
        self,
        equation: Equation,
        data: Sequence[PeriodData],
        options: Options,
        with_missing: bool = False,
    ) -> None:
        self.variable, self.options = equation.variable, options
        self.smooth_terms: list[SmoothTerm] = smooth_terms(equation, data, options)
        linear = [term for term in equation.terms if term.smooth is None]
        curved = [smooth.statistic for smooth in self.smooth_terms if smooth.statistic]
        self.products = distinct_products([*linear, *curved])
        self.periods = [PeriodDyads(d, self.variable, self.products, with_missing) for d in data]
        self._changing = [k for k, dyads in enumerate(self.periods) if not dyads.is_unchanged]
        self.parameters = [
            *(Coefficient(t.label, "effect", options.scale, t, fixed=t.fixed) for t in linear),
            *self._baselines(any(term.is_intercept for term in linear)),
            *self._inertias(),
        ]
        self.absorbed = self._fix_absorbed_inertia()
        self.smooths: list[Smooth] = []

    @property
    def free(self) -> list[Coefficient]:
        return [parameter for parameter in self.parameters if parameter.fixed is None]

    @property
    def size(self) -> int:
        return len(self.free) + sum(smooth.basis.size for smooth in self.smooths)

    @property
    def apart(self) -> set[str]:
        return {side for smooth in self.smooth_terms for side in smooth.sides}

    def matrix(self, block: Block) -> Regressors:
        free, size = self.free, len(block.start)
        columns = [c for c, p in enumerate(free) if p.period in (None, block.period)]
        dense = np.empty((len(columns), size))
        for row, c in zip(dense, columns, strict=True):
            row[:] = self.column(free[c], block)
        offset = np.zeros(size)
        for parameter in self.parameters:
            if parameter.fixed:
                offset += parameter.fixed / parameter.scale * self.column(parameter, block)
        curves, indicators = [dense], []
        terms = sorted(zip(self.smooths, self.smooth_terms, strict=False), key=lambda s: s[0].start)
        for smooth, term in terms:
            if term.sides:
                indicators.append(term.indicators(block))
            else:
                curves.append(term.design(smooth.basis, block, self.products).T)
                columns += range(smooth.start, smooth.start + smooth.basis.size)
        return Regressors(
            np.array(columns, np.intp),
            np.vstack(curves) if len(curves) > 1 else dense,
            sparse.hstack(indicators, format="csr") if indicators else None,
            offset,
            block.successes,
            block.trials,
        )

    def column(self, parameter: Coefficient, block: Block) -> Floats | float:
        if term := parameter.term:
            weights = multiplier(term, block.period, len(self.periods), block.start)
            return block.values[:, self.products.index(term.factors)] * weights
        if parameter.period not in (None, block.period):
            return 0.0
        return 1.0 if parameter.kind == "baseline" else 1.0 - 2.0 * block.start

    def _baselines(self, has_intercept: bool) -> list[Coefficient]:
        if self.options.baseline != "period":
            return []
        periods = self._changing[has_intercept:]
        return [
            Coefficient(Kind.BASELINE.label(k + 1), "baseline", self.options.scale, period=k)
            for k in periods
        ]

    def _inertias(self) -> list[Coefficient]:
        if self.options.inertia == "common":
            return [Coefficient("inertia", "inertia", 1.0)]
        return [
            Coefficient(Kind.INERTIA.label(k + 1), "inertia", 1.0, period=k) for k in self._changing
        ]

    def _fix_absorbed_inertia(self) -> list[str]:
        """In a one-way period all dyads start alike, so its inertia may be just an intercept."""
        ways = [(dyads.keeps_gaps, dyads.keeps_ties) for dyads in self.periods]
        if not any(any(ways[k]) for k in self._changing):
            return []
        levels = [p for p in self.parameters if p.is_level and p.fixed is None]
        gram = np.zeros((len(levels), len(levels)))
        start, nobody = np.array([False, True]), np.zeros(2, np.int32)
        for k, closed in enumerate(ways):
            ones = np.ones((2, len(self.products)))
            block = Block(k, ones, start, nobody, nobody, np.zeros(2), np.ones(2))
            columns = np.array([self.column(p, block) * ~np.array(closed) for p in levels], float)
            gram += columns @ columns.T
        absorbed = [
            parameter
            for parameter in (levels[c] for c in dependencies(gram))
            if parameter.kind == "inertia"
            and (parameter.period is None or any(ways[parameter.period]))
        ]
        self.parameters = [replace(p, fixed=0.0) if p in absorbed else p for p in self.parameters]
        return [parameter.label for parameter in absorbed]
