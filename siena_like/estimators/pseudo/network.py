"""Solves the equations of one network, over all periods."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.equations import Equations
from siena_like.estimators.identification import require_independent
from siena_like.estimators.pseudo.balance import Balance, Choices
from siena_like.estimators.pseudo.table import Table, Terms
from siena_like.numerics import Floats
from siena_like.numerics.newton import Expansion, Optimum, invert, maximise
from siena_like.simulation.actors.process import Process

_RIDGE = 0.25  # of the first guess: a normal prior with deviation 2 on a term's typical part
_TOGGLES_PER_ACTOR, _FEWEST_TOGGLES = 10, 2_000
_RATE_LEEWAY = np.log(1.5)
_RATE_SCALE = 4.0  # keeps a step in a log rate near 1 at most


class NetworkModel:
    """The parameters are those of the terms, then a log rate for each period with a change.

    `positions` has their places among the process's. Rate effects are passed over.
    """

    def __init__(self, process: Process, name: str, exact: bool = True) -> None:
        own = [(k, p) for k, p in enumerate(process.parameters) if p.variable == name]
        terms = {k: p.term for k, p in own if p.term and p.term.role != "rate"}
        rates = {
            k: p.period for k, p in own if p.period is not None and not process.is_unchanged[k]
        }
        self.positions = np.array([*terms, *rates])
        self.labels = [process.parameters[k].label for k in self.positions]
        self.terms = Terms(list(terms.values()), process.networks)
        self.tables = [Table(process, name, k, self.terms, exact) for k in rates.values()]
        self.is_rate = process.is_rate[self.positions]
        self.fixed = np.array([t.fixed for t in terms.values()] + [None] * len(rates), float)
        self.free = np.flatnonzero(np.isnan(self.fixed))
        self._local = [np.append(np.arange(len(terms)), len(terms) + k) for k in range(len(rates))]
        gram, used = np.zeros((len(terms),) * 2), np.zeros(len(terms))
        for end, counted in ((e, b.counted) for t in self.tables for b in t.blocks for e in b.ends):
            weights = counted * end.may_change
            gram += (end.gains.T * weights) @ end.gains
            used += weights @ (end.gains != 0)
        effects = self.free[~self.is_rate[self.free]]
        self._where = f" in '{name}'" * (len(process.equations) > 1)
        self._require_independent(gram, effects)
        sizes = np.sqrt(np.diag(gram) / np.maximum(used, 1))
        self.scales = np.append(sizes, [_RATE_SCALE] * len(rates))[self.free]

    def guess(self, start: Floats) -> Floats:
        """The effects at the given rates, if each changed dyad changed once, midway."""
        start = np.where(np.isnan(self.fixed), start, self.fixed)
        is_effect = ~self.is_rate[self.free]
        effects, chosen = self.free[is_effect], np.zeros(len(self.terms.all))
        for table in self.tables:
            for block in table.blocks:
                first, last = block.ends
                forward = -last.gains if last.returns is None else last.returns
                changed = block.counted * (first.tie != last.tie) / (2 * table.sides)
                chosen += changed @ (first.gains + forward)

        def expand(values: Floats) -> Expansion:
            at = _with(start, effects, values)
            value, gradient = chosen @ at[: len(chosen)], chosen.copy()
            hessian = np.zeros((len(chosen),) * 2)
            for table, local in zip(self.tables, self._local, strict=True):
                for block in table.blocks:
                    seen = np.add.reduceat([block.counted, block.weights], block.pointers[:-1], 1)
                    share = seen[0] / seen[1] / 2
                    for end in block.ends:
                        choices = Choices(block, end, at[local])
                        value -= np.exp(at[local[-1]]) * share @ np.log(choices.totals)
                        total, slopes = choices.flow(end.gains, block.weights * share[block.egos])
                        gradient -= total
                        hessian -= slopes[:, :-1]
            return value, gradient[effects], hessian[np.ix_(effects, effects)]

        found = maximise(expand, start[effects], self.scales[is_effect], _RIDGE, 0.2)
        return _with(start, effects, found.coefficients)

    def prepare(self, rough: Floats) -> None:
        """Toggle the dyads. Where they are sampled, `rough` parameters say which matter most."""
        for table, local in zip(self.tables, self._local, strict=True):
            rates = [
                [Choices(block, block.ends[side], rough[local]).rates for block in table.blocks]
                for side in (0, 1)
            ]
            table.toggle(rates, max(_FEWEST_TOGGLES, _TOGGLES_PER_ACTOR * table.data.n))
        self.weigh(rough)

    def weigh(self, rough: Floats) -> None:
        pairs = zip(self.tables, self._local, strict=True)
        self._periods = [(Balance(table, rough[local]), local) for table, local in pairs]

    def refine(self, guess: Floats) -> tuple[Floats, Optimum]:
        """Solve, and again with weights from that solution."""
        found, optimum = self.solve(guess, tolerance=1e-2)
        for tolerance in [1e-2] * bool(len(self.terms.lagged)) + [1e-5]:
            if not optimum.converged:
                break
            # Weights that followed a high rate would drive it higher still.
            self.weigh(np.where(self.is_rate, np.minimum(found, guess + _RATE_LEEWAY), found))
            found, optimum = self.solve(found, tolerance)
        return found, optimum

    def solve(self, start: Floats, tolerance: float = 1e-5) -> tuple[Floats, Optimum]:
        """Newton's method, as the maximum of minus half the squared standardised residuals."""
        free, square = self.free, np.ix_(self.free, self.free)
        spread = self.covariances(start).sum(axis=0)
        self._require_independent(spread, free)
        weights = invert(spread[square])

        def expand(values: Floats) -> Expansion:
            residuals, derivative = (
                p.sum(axis=0) for p in self._balance(_with(start, free, values))
            )
            weighted = derivative[square].T @ weights
            value = -residuals[free] @ weights @ residuals[free] / 2
            return value, -weighted @ residuals[free], -weighted @ derivative[square]

        found = maximise(expand, start[free], self.scales, tolerance=tolerance, patience=25)
        return _with(start, free, found.coefficients), found

    def equations(self, parameters: Floats) -> Equations:
        """For each period with a change."""
        residuals, derivative = self._balance(parameters)
        return Equations(-residuals, self.covariances(parameters), -derivative)

    def covariances(self, parameters: Floats) -> Floats:
        found = np.zeros((len(self.tables), len(parameters), len(parameters)))
        places = {(table.data.group, table.data.period) for table in self.tables}
        for own, (balance, local) in zip(found, self._periods, strict=True):
            group, period = balance.table.data.group, balance.table.data.period
            alone = ((group, period + step) not in places for step in (-1, 1))
            own[np.ix_(local, local)] = balance.covariance(parameters[local], *alone)
        return found

    def _balance(self, parameters: Floats) -> tuple[Floats, Floats]:
        residuals = np.zeros((len(self.tables), len(parameters)))
        derivatives = np.zeros((*residuals.shape, len(parameters)))
        for k, (balance, local) in enumerate(self._periods):
            residuals[k, local], derivatives[k][np.ix_(local, local)] = balance.at(
                parameters[local]
            )
        return residuals, derivatives

    def _require_independent(self, gram: Floats, which: NDArray[np.intp]) -> None:
        names: Sequence[str] = [self.labels[k] for k in which]
        require_independent(gram[np.ix_(which, which)], names, self._where)


def _with(parameters: Floats, places: NDArray[np.intp], values: Floats) -> Floats:
    changed = parameters.copy()
    changed[places] = values
    return changed
