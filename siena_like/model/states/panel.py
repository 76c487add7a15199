"""The covariates of a model of tie states for all dyads of a panel's period."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import Panel
from siena_like.effects.states import PERIOD
from siena_like.model.kernels.binding import Rows, Scene, network_rows
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import period_data
from siena_like.model.kernels.rows import fill_table
from siena_like.model.states.counts import StateCounts
from siena_like.model.states.parts import FUNCTIONS, StateFactor, StateModel
from siena_like.model.terms.factors import Scope, resolve_factor
from siena_like.model.terms.parts import Specification
from siena_like.numerics import Floats

_CHUNK_CELLS = 2_000_000


class PanelCovariates:
    """An effect of the actor-oriented model is taken on the 0/1 network of its state."""

    def __init__(self, model: StateModel, panels: Sequence[Panel], network: str) -> None:
        self.model, self.network = model, network
        specification = Specification(tuple(panels), ())
        self.periods = dict(zip(specification.periods, period_data(specification), strict=True))
        scope = Scope(model.formula, network, model.space.kind, tuple(panels), ())
        self.effects = {f: resolve_factor(f.call, scope) for f in model.factors if not f.declared}
        for factor in model.factors:
            if factor.text == "recipTime":
                message = "recipTime needs the times of the changes, which only a History has."
                raise model.formula.error(message, factor.call.span)
            if factor.declared is PERIOD and factor.call.args[0] not in range(
                1, len(self.periods) + 1
            ):
                message = f"The periods of these data are numbered from 1 to {len(self.periods)}."
                raise model.formula.error(message, factor.call.span)

    def chunks(
        self, group: int, period: int, states: Any, present: NDArray[np.bool_] | None = None
    ) -> Iterator[tuple[NDArray[np.int64], Floats]]:
        """Blocks of senders, each with its senders x receivers x covariates, diagonal included.

        `states` is a sparse matrix of the positions of the ties' states, with nothing missing.
        """
        states = sparse.csr_array(states)
        n, m = states.shape
        kind = self.model.space.kind
        present = np.ones(n, bool) if present is None else np.asarray(present, bool)
        data = self.periods[group, period]
        counts = {
            chosen: StateCounts(states, chosen, present, kind != "two-mode")
            for chosen in {factor.states for factor in self.model.factors}
            if chosen is not None
        }
        rows: dict[StateFactor, Rows] = {}
        for factor, effect in self.effects.items():
            ties = counts[factor.states].ties() if factor.states else sparse.csr_array((n, m))
            scene = Scene(data, self.network, graphs={self.network: fixed_graph(ties, kind)})
            rows[factor] = network_rows([(effect,)], scene)

        def values(factor: StateFactor, senders: NDArray[np.int64], flipped: bool) -> Floats:
            if factor.declared is None:
                egos, alters = (np.arange(m), senders) if flipped else (senders, np.arange(m))
                table = np.zeros((1, len(egos), len(alters)))
                fill_table(rows[factor], egos, alters, table)
                found = table[0].T if flipped else table[0]
                if kind != "two-mode":
                    found[np.arange(len(senders)), senders] = 0
            elif factor.states is None:
                found = np.full((1, 1), self.constant(factor, group, period))
            else:
                found = counts[factor.states].rows(factor.declared, senders, flipped)
            return self._transformed(factor, found)

        size = max(1, _CHUNK_CELLS // (m * max(len(self.model.covariates), 1)))
        orientations = (False, True) if kind == "undirected" else (False,)
        for first in range(0, n, size):
            senders = np.arange(first, min(first + size, n))
            block = np.zeros((len(senders), m, len(self.model.covariates)))
            for flipped in orientations:
                known = {factor: values(factor, senders, flipped) for factor in self.model.factors}
                for column, covariate in enumerate(self.model.covariates):
                    product = known[covariate.factors[0]] / len(orientations)
                    for factor in covariate.factors[1:]:
                        product = product * known[factor]
                    block[:, :, column] += product
            yield senders, block

    def constant(self, factor: StateFactor, group: int, period: int) -> float:
        """A time dummy, or the time at which the period starts."""
        if factor.declared is not PERIOD:
            return float(self.periods[group, period].panel.times[period])
        chosen = list(self.periods).index((group, period)) + 1 == factor.call.args[0]
        return chosen - 1 / len(self.periods)

    def _transformed(self, factor: StateFactor, values: Floats) -> Floats:
        if factor.function is None:
            return values
        with np.errstate(all="ignore"):
            result = FUNCTIONS[factor.function](values)
        if not np.isfinite(result).all():
            message = f"{factor.text} goes down to {values.min():g}, too low for {factor.function}."
            raise self.model.formula.error(message, factor.call.span)
        return result
