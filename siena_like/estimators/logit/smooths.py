"""What `s(...)`, `re(...)` and a smooth baseline mean in the panel logit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from siena_like.errors import ModelError
from siena_like.estimators.logit.options import Options
from siena_like.estimators.logit.table import Block
from siena_like.estimators.splines.bases import RandomBasis, Smooth, SplineBasis, spline_basis
from siena_like.model.design.columns import multiplier
from siena_like.model.kernels.binding import Product
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.numerics import Floats

Basis = SplineBasis | RandomBasis

_DEFAULT_K = 10
_MAX_LEVELS = 5_000  # the smoother's limit, checked here before the table is made
_MAX_DISTINCT = 1_000_000


@dataclass(frozen=True)
class SmoothTerm:
    """A curve in a change `statistic`, a curve in time, or random effects for `sides`.

    A curve in time has the `times` at which the periods start; with a statistic it is that
    statistic's coefficient. A random effect's levels begin at `origins` in each period.
    """

    label: str
    n_periods: int
    statistic: ModelTerm | None = None
    times: tuple[float, ...] = ()
    k: int = _DEFAULT_K
    centred: bool = True
    sides: tuple[str, ...] = ()
    levels: tuple[object, ...] = ()
    origins: tuple[int, ...] = ()

    @property
    def axis(self) -> str:
        return self.sides[0] if self.sides else "time" if self.times else "change statistic"

    def basis(self, blocks: Iterable[Block], products: Sequence[Product]) -> Basis:
        if self.sides:
            return RandomBasis(self.levels)
        values: Floats = np.zeros(0)
        weights: Floats = np.zeros(0)
        for block in blocks:
            x, by = self._covariate(block, products)
            used = block.trials if self.times else block.trials * (by != 0)
            values, places = np.unique(np.append(values, x), return_inverse=True)
            weights = np.bincount(places, np.append(weights, used)).astype(float)
            if len(values) > _MAX_DISTINCT:
                values, weights = _thinned(values[weights > 0], weights[weights > 0])
        return spline_basis(values, self.k, weights, self.centred, self.label)

    def design(self, basis: Basis, block: Block, products: Sequence[Product]) -> Floats:
        assert isinstance(basis, SplineBasis)
        return basis.design(*self._covariate(block, products))

    def indicators(self, block: Block) -> sparse.csr_array:
        actors = [block.senders if side == "sender" else block.receivers for side in self.sides]
        columns = np.column_stack(actors).ravel() + self.origins[block.period]
        pointers = np.arange(0, len(columns) + 1, len(actors))
        shape = len(block.start), len(self.levels)
        return sparse.csr_array((np.ones(len(columns)), columns, pointers), shape=shape)

    def _covariate(self, block: Block, products: Sequence[Product]) -> tuple[Floats, Floats]:
        """The argument of the curve, and what multiplies it."""
        values = by = np.ones(len(block.start))
        if term := self.statistic:
            values = block.values[:, products.index(term.factors)]
            by = by * multiplier(term, block.period, self.n_periods, block.start)
        if self.times:
            return np.full(len(by), self.times[block.period]), values * by
        return values, by


def smooth_terms(
    equation: Equation, data: Sequence[PeriodData], options: Options
) -> list[SmoothTerm]:
    found = [_smooth_term(term, equation, data) for term in equation.terms if term.smooth]
    in_time = [term.label for term in found if term.times and not term.statistic]
    if in_time and options.baseline != "common":
        raise ModelError(
            f"{in_time[0]} is a smooth baseline, and baseline={options.baseline!r} asks for "
            "another baseline. Keep one of them."
        )
    if options.baseline == "smooth":
        found.append(_in_time("baseline", equation, data, None, None))
    levels = sum(len(term.levels) for term in found)
    if levels > _MAX_LEVELS:
        raise ModelError(
            f"This model has {levels:,} random effects, and the limit is {_MAX_LEVELS:,}. Use "
            "degree effects (outAct, inPop) for differences between actors."
        )
    return found


def place(terms: Sequence[SmoothTerm], bases: Sequence[Basis], start: int) -> list[Smooth]:
    """Give each term its coefficients from `start` on, the random effects last."""
    starts = {}
    for index in sorted(range(len(terms)), key=lambda index: bool(terms[index].sides)):
        starts[index] = start
        start += bases[index].size
    return [Smooth(t.label, bases[c], starts[c], t.axis) for c, t in enumerate(terms)]


def _smooth_term(term: ModelTerm, equation: Equation, data: Sequence[PeriodData]) -> SmoothTerm:
    assert term.smooth is not None
    smooth = term.smooth
    if smooth.kind == "re":
        return _random_effect(term.label, str(smooth.subject), equation, data)
    if smooth.subject is None:
        return SmoothTerm(
            term.label, len(data), term, k=_DEFAULT_K if smooth.k is None else smooth.k
        )
    return _in_time(term.label, equation, data, smooth.by, smooth.k)


def _in_time(
    label: str, equation: Equation, data: Sequence[PeriodData], by: ModelTerm | None, k: int | None
) -> SmoothTerm:
    times = tuple(float(period.panel.times[period.period]) for period in data)
    distinct = len(set(times))
    if distinct < 3:
        instead = "a time dummy, as in recip:period(2)" if by else "baseline='period'"
        raise ModelError(
            f"A smooth in time ({label}) needs at least three periods that start at different "
            f"times, and these data have {distinct}. Use {instead}."
        )
    # Where the formula has the constant coefficient too, the curve is the departure from it.
    constant = (
        term.is_intercept
        if by is None
        else (term.factors, term.role, term.period) == (by.factors, by.role, by.period)
        for term in equation.terms
        if term.smooth is None
    )
    size = min(max(distinct, 4), _DEFAULT_K) if k is None else k
    return SmoothTerm(label, len(data), by, times, size, any(constant))


def _random_effect(
    label: str, side: str, equation: Equation, data: Sequence[PeriodData]
) -> SmoothTerm:
    sides: tuple[str, ...] = (side,)
    if equation.kind == "undirected":
        if side == "receiver":
            raise ModelError(
                f"'{equation.variable}' is undirected, so it has no receivers. re(sender) gives "
                "each actor one effect on all its ties."
            )
        sides = ("sender", "receiver")
    panels = data[0].specification.panels
    levels: list[object] = []
    origins = []
    for group, panel in enumerate(panels, 1):
        network = panel.networks[equation.variable]
        labels = network.senders if side == "sender" else network.receivers
        origins += [len(levels)] * panel.n_periods
        levels += [f"{group}:{actor}" for actor in labels] if len(panels) > 1 else list(labels)
    return SmoothTerm(label, len(data), sides=sides, levels=tuple(levels), origins=tuple(origins))


def _thinned(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Sorted values merged into narrow bins at their means, with the two extremes kept."""
    bins = np.ceil(np.interp(values, values[[0, -1]], [0, _MAX_DISTINCT // 10])).astype(int)
    bins[-1] += 1
    totals = np.bincount(bins, weights).astype(float)
    return np.bincount(bins, weights * values)[totals > 0] / totals[totals > 0], totals[totals > 0]
