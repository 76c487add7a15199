"""Solves the equations of one network, over all periods."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csr_array, eye_array

from siena_like.errors import EstimationError
from siena_like.estimators.equations import Equations
from siena_like.estimators.identification import require_independent, separation
from siena_like.estimators.pseudo.balance import Balance, Choices
from siena_like.estimators.pseudo.table import Table, Terms
from siena_like.estimators.saom.starts import cautious_values
from siena_like.numerics import Floats
from siena_like.numerics.newton import Expansion, Optimum, invert, maximise
from siena_like.simulation.actors.process import Process

_RIDGE = 0.25  # of the first guess: a normal prior with deviation 2 on a term's typical part
_TOGGLES_PER_ACTOR, _FEWEST_TOGGLES = 10, 20_000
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
        self.fixed = np.array([process.parameters[k].fixed for k in self.positions], float)
        self.free = np.flatnonzero(np.isnan(self.fixed))
        self._local = [np.append(np.arange(len(terms)), len(terms) + k) for k in range(len(rates))]
        self._plain = self.internal(cautious_values(process))
        self._fewest_toggles = _FEWEST_TOGGLES if exact else _FEWEST_TOGGLES // 20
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

    def internal(self, values: Floats) -> Floats:
        """The parameters, from values of all the process's in which rates are not logarithms."""
        own = np.where(np.isnan(self.fixed), values[self.positions], self.fixed)
        return np.log(own, where=self.is_rate, out=own)

    def reported(self, parameters: Floats) -> Floats:
        return np.exp(parameters, where=self.is_rate, out=parameters.copy())

    def guess(self) -> Floats:
        """The effects at rough rates, if each changed dyad changed once, midway."""
        start = self._plain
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
                        slopes = choices.flow(end.gains, block.weights * share[block.egos])[1]
                        gradient -= slopes[:, -1]
                        hessian -= slopes[:, :-1]
            return float(value), gradient[effects], hessian[np.ix_(effects, effects)]

        found = maximise(expand, start[effects], self.scales[is_effect], _RIDGE, 0.2)
        return _with(start, effects, found.coefficients)

    def prepare(self, rough: Floats) -> None:
        """Toggle the dyads. Where they are sampled, `rough` parameters say which matter most."""
        for table, local in zip(self.tables, self._local, strict=True):
            rates = [
                [Choices(block, block.ends[side], rough[local]).rates for block in table.blocks]
                for side in (0, 1)
            ]
            table.toggle(rates, max(self._fewest_toggles, _TOGGLES_PER_ACTOR * table.data.n))
        self.weigh(rough)

    def weigh(self, rough: Floats) -> None:
        # Weights that followed a high rate would drive it higher still.
        rough = np.where(self.is_rate, np.minimum(rough, self._plain + _RATE_LEEWAY), rough)
        self._periods: list[tuple[Balance, NDArray[np.intp]]] = []  # frees the earlier weights
        pairs = zip(self.tables, self._local, strict=True)
        self._periods = [(Balance(table, rough[local]), local) for table, local in pairs]

    def estimate(self) -> tuple[Floats, Optimum]:
        """Solve, and again with weights from that solution."""
        self.prepare(guess := self.guess())
        stuck = np.all([table.is_stuck() for table in self.tables], axis=0) & self.terms.is_free
        if stuck.any():
            raise self.separation(self.terms.balanced[stuck])
        found, optimum = self.solve(guess, tolerance=1e-2)
        for tolerance in [1e-2] * bool(len(self.terms.lagged)) + [1e-5]:
            if not optimum.converged:
                break
            self.weigh(found)
            found, optimum = self.solve(found, tolerance)
        return found, optimum

    def solve(self, start: Floats, tolerance: float = 1e-5) -> tuple[Floats, Optimum]:
        """Newton's method, as the maximum of minus half the squared standardised residuals."""
        free, square = self.free, np.ix_(self.free, self.free)
        spread = np.zeros((len(start),) * 2)
        for balance, local in self._periods:
            spread[np.ix_(local, local)] += balance.gram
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

    def separation(self, places: Iterable[int]) -> EstimationError:
        advice = "Remove the term, give it a value with fix(), or merge rare categories."
        return separation([self.labels[k] for k in places], advice, self._where)

    def equations(self, parameters: Floats) -> Equations:
        """For each period with a change."""
        residuals, derivative = self._balance(parameters)
        covariances = self.covariances(parameters)
        widen = _widening(covariances.sum(axis=0), self.covariance_by_ego(parameters))
        return Equations(-residuals, widen @ covariances @ widen.T, -derivative)

    def covariances(self, parameters: Floats) -> Floats:
        found = np.zeros((len(self.tables), len(parameters), len(parameters)))
        places = {(table.data.group, table.data.period) for table in self.tables}
        for own, (balance, local) in zip(found, self._periods, strict=True):
            group, period = balance.table.data.group, balance.table.data.period
            alone = ((group, period + step) not in places for step in (-1, 1))
            own[np.ix_(local, local)] = balance.covariance(parameters[local], *alone)
        return found

    def covariance_by_ego(self, parameters: Floats) -> Floats:
        """The covariance of the equations from the spread of the egos' own residuals.

        Those of actors with a mutual tie are pooled, since a clique's rise and fall together.
        """
        shares: dict[int, Floats] = {}
        circles: dict[int, csr_array] = {}
        for balance, local in self._periods:
            data = balance.table.data
            own = shares.setdefault(data.group, np.zeros((data.n, len(parameters))))
            for block, residuals, _ in balance.by_ego(parameters[local]):
                own[np.ix_(block.actors, local)] += residuals
            circle = circles.setdefault(data.group, eye_array(data.n, format="csr"))
            circles[data.group] = circle + balance.table.mutual_ties()
        for own in shares.values():
            acting = own.any(axis=1)
            own[acting] -= own.sum(axis=0) / max(acting.sum(), 1)
        residuals = np.vstack(list(shares.values()))
        pooling = csr_array(block_diag(list(circles.values()))).sign()
        pooled = pooling @ (residuals / np.sqrt(pooling.sum(axis=1))[:, None])
        return pooled.T @ pooled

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


def _widening(model: Floats, seen: Floats) -> Floats:
    """The map that stretches the covariance `model` to `seen`, along the axes where that is wider.

    The model's misses the noise that a dyad's surroundings add to the drift. The egos' residuals
    hold that, but miss some of what actors share, and are few in a small network.
    """
    unit = np.sqrt(np.where(np.diag(model) > 0, np.diag(model), 1.0))
    sizes, axes = np.linalg.eigh(model / np.outer(unit, unit))
    roots, axes = np.sqrt(sizes[sizes > 1e-12]), axes[:, sizes > 1e-12]
    whiten, restore = (axes / roots).T / unit, unit[:, None] * axes * roots
    ratios, turn = np.linalg.eigh(whiten @ seen @ whiten.T)
    more = np.sqrt(np.maximum(ratios, 1.0)) - 1
    return np.eye(len(unit)) + restore @ (turn * more) @ turn.T @ whiten


def _with(parameters: Floats, places: NDArray[np.intp], values: Floats) -> Floats:
    changed = parameters.copy()
    changed[places] = values
    return changed
