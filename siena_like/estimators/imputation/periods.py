"""Draws the missing values at both ends of one period."""

import numpy as np
from numpy.typing import NDArray

from siena_like.estimators.imputation.stationary import Levels, State, Stationary, Ties, Whole
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process
from siena_like.simulation.chains.chain import Chain

# A cell's probabilities hold while the others stay as they are, so only some move at a time.
_SHARE_MOVED, _ROUNDS, _ROUNDS_PER_FIT = 0.25, 64, 8
_FIRST_SWEEPS, _SWEEPS_WITH_KNOWN_START = 10, 60


class PeriodImputer:
    """A missing start has the stationary model for its prior, and the ministeps that lead on from
    it for its likelihood. A missing end is where those ministeps arrive.
    """

    def __init__(self, process: Process, number: int) -> None:
        self._process, self._number, self._chain = process, number, Chain(process, number, 0)
        models = [
            (Levels if equation.kind == "behaviour" else Ties)(self._chain, k)
            for k, equation in enumerate(process.equations)
        ]
        self._models = [model for model in models if model.is_missing.any()]

    def draw(
        self, theta: Floats, before: State | None, generator: np.random.Generator
    ) -> tuple[State, State]:
        """The start and the end. `before` is the start of the period before, as drawn."""
        chain, local = self._chain, theta[self._process.local[self._number]]
        chain.restore(None)
        chain.reseed(int(generator.integers(2**63)))
        allowed = [self._allowed(model, before) for model in self._models]
        for model, own in zip(self._models, allowed, strict=True):
            model.restart(generator)
            first = self._usual(model) * own
            model.set_prior(first / first.sum(axis=1, keepdims=True))
        chain.advance(local, _FIRST_SWEEPS if self._models else _SWEEPS_WITH_KNOWN_START)
        for turn in range(_ROUNDS if self._models else 0):
            now = self._state(end=False)
            for model, own in zip(self._models, allowed, strict=True):
                chances = (
                    model.probabilities(now, before, turn % _ROUNDS_PER_FIT == 0) + 1e-12
                ) * own
                chances /= chances.sum(axis=1, keepdims=True)
                stays = generator.random(len(chances)) > _SHARE_MOVED
                levels = now[model.name][model.cells][model.is_missing]
                chances[stays] = np.eye(model.n_levels)[levels[stays]]
                model.set_prior(chances)
            chain.advance(local)
        return self._state(end=False), self._state(end=True)

    def _state(self, end: bool) -> State:
        data = self._process.periods[self._number]
        return {
            name: own - data.behaviour(name).minimum
            if isinstance(own, np.ndarray)
            else own.toarray().astype(np.int64)
            for name, own in self._chain.state(end).items()
        }

    def _usual(self, model: Stationary) -> Floats:
        levels, seen = self._observed(model, self._number, 0)
        return np.bincount(levels[seen], minlength=model.n_levels).astype(float) + 0.5

    def _allowed(self, model: Stationary, before: State | None) -> NDArray[np.bool_]:
        """Missing cells x levels: those that leave every one-way period one-way."""
        process, levels = self._process, np.arange(model.n_levels)
        allowed = np.ones((len(model.is_missing), model.n_levels), bool)
        if before is not None:
            up, down = process.directions(model.name, process.periods[self._number - 1])
            gain = levels - before[model.name][model.cells][:, None]
            allowed &= ~(up & (gain < 0) | down & (gain > 0))
        up = down = True
        for number in range(self._number, len(process.periods)):
            data = process.periods[number]
            up, down = np.logical_and((up, down), process.directions(model.name, data))
            if data.group != process.periods[self._number].group or not (up or down):
                break
            later, is_known = self._observed(model, number, 1)
            gain = (later[:, None] - levels) * is_known[:, None]
            allowed &= ~(up & (gain < 0) | down & (gain > 0))
        allowed = allowed[model.is_missing]
        return np.asarray(allowed | ~allowed.any(axis=1, keepdims=True))

    def _observed(
        self, model: Stationary, number: int, end: int
    ) -> tuple[Whole, NDArray[np.bool_]]:
        """The cells' levels at the start (0) or end (1) of a period, and which were observed."""
        data = self._process.periods[number]
        if isinstance(model, Levels):
            own, wave = data.behaviour(model.name), data.period + end
            return own.values[wave][model.cells] - own.minimum, ~own.missing[wave][model.cells]
        side, network = "end" if end else "start", data.network(model.name)
        unknown = data.dyad_set(model.name, f"missing_{side}", f"fixed_{side}")
        ties = getattr(network, side).toarray()[model.cells].astype(np.int64)
        return ties, ~unknown.contains(*model.cells)
