"""The dyads of each period with their covariates, and their grouping."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.data import Network, Panel, network_period
from siena_like.data.dyads import cells_of, sparse_from
from siena_like.data.rules.networks import excluded_dyads
from siena_like.errors import ModelError
from siena_like.estimators.ctmc.exponential import Indices
from siena_like.estimators.ctmc.likelihood import Groups
from siena_like.estimators.ctmc.model import Chain
from siena_like.limits import MAX_DENSE_CELLS
from siena_like.model.states.panel import PanelCovariates
from siena_like.numerics import Floats


class DyadBatch(NamedTuple):
    """Some dyads. `values` are their covariates, with a constant 1 last."""

    senders: Indices
    receivers: Indices
    starts: Indices
    ends: Indices
    values: Floats


@dataclass(frozen=True)
class ChainPeriod:
    """Period `k` of `panel`. `covariates()` yields runs of senders with their rows' values."""

    panel: Panel
    variable: str
    k: int
    covariates: Callable[[], Iterator[tuple[Indices, Floats]]]

    @property
    def network(self) -> Network:
        return self.panel.networks[self.variable]

    @property
    def span(self) -> float:
        return float(self.panel.times[self.k + 1] - self.panel.times[self.k])

    @property
    def start(self) -> csr_array:
        """The states at the start, with missing ones carried forward."""
        return network_period(self.panel, self.variable, self.k).start

    def keeps(self, observed: bool) -> Callable[[Indices], NDArray[np.bool_]]:
        """A function that marks `dyads(observed)` in the rows of some senders."""
        left_out = excluded_dyads(self.panel, self.variable, self.k, with_missing=not observed)
        network, everyone = self.network, np.arange(self.network.shape[1])

        def keep(senders: Indices) -> NDArray[np.bool_]:
            column = senders[:, None]
            kept = ~left_out.contains(column, everyone)
            if network.one_mode:
                kept &= column < everyone if network.kind == "undirected" else column != everyone
            return kept

        return keep

    def dyads(self, observed: bool = True) -> Iterator[DyadBatch]:
        """The dyads that are free to change: all, or those observed at both ends."""
        start, last = self.start, self.network.waves[self.k + 1]
        keeps = self.keeps(observed)
        for senders, values in self.covariates():
            keep = keeps(senders)
            rows, receivers = np.nonzero(keep)
            yield DyadBatch(
                senders[rows],
                receivers,
                start[senders].toarray()[keep].astype(np.intp),
                last.values[senders].toarray()[keep].astype(np.intp),
                np.column_stack([values[keep], np.ones(len(rows))]),
            )

    def end_with(self, senders: Indices, receivers: Indices, states: NDArray[Any]) -> csr_array:
        """The network at the end, if these are the ties among the dyads that are free to change."""
        drawn = sparse_from(self.network.shape, senders, receivers, states.astype(np.int8))
        ties = self._kept_ties + drawn
        return csr_array(ties + drawn.T) if self.network.kind == "undirected" else ties

    @cached_property
    def _kept_ties(self) -> csr_array:
        """The ties that cannot move: as fixed at the end, or else as they were at the start."""
        first, last = self.network.waves[self.k : self.k + 2]
        present = self.panel.present[self.k] & self.panel.present[self.k + 1]
        start, shape = self.start, self.network.shape
        i, j = cells_of(start)
        away = ~present[i] | (~present[j] if self.network.one_mode else False)
        stay = (away | first.fixed.contains(i, j)) & ~last.fixed.contains(i, j)
        kept = sparse_from(shape, i[stay], j[stay], start.data[stay])
        i, j = cells_of(last.values)
        fixed = last.fixed.contains(i, j)
        return kept + sparse_from(shape, i[fixed], j[fixed], last.values.data[fixed])

    def count_ends(self, ends: Iterable[csr_array]) -> Floats:
        """For each network at the end, the observed dyads by their start state and that end."""
        size, observed = len(self.network.states), self.keeps(True)(np.arange(self.start.shape[0]))
        starts = size * self.start.toarray()[observed].astype(np.intp)
        counts = [np.bincount(starts + end.toarray()[observed], minlength=size**2) for end in ends]
        return np.reshape(counts, (-1, size, size)).astype(float)

    def groups(self) -> Groups:
        """The observed dyads, counted by covariates, start state and end state."""
        n_states = len(self.network.states)
        parts, held = [], 0
        for dyads in self.dyads():
            parts.append(_merge(dyads.values, dyads.starts, np.eye(n_states)[dyads.ends]))
            held += sum(array.size for array in parts[-1])
            if held > MAX_DENSE_CELLS // 4:
                raise ModelError(
                    f"The dyads of '{self.variable}' have too many distinct covariates to hold in "
                    "memory. Round continuous attributes, so that more dyads share their values."
                )
        merged = (
            parts[0] if len(parts) == 1 else _merge(*map(np.concatenate, zip(*parts, strict=True)))
        )
        return Groups(*merged, self.span)


def periods_of(chain: Chain) -> list[ChainPeriod]:
    """The periods, on through the groups."""
    for panel in chain.panels:
        n, m = panel.networks[chain.variable].shape
        if n * m > MAX_DENSE_CELLS:
            raise ModelError(
                f"method='ctmc' visits every dyad, and '{chain.variable}' has {n * m:,}; the limit "
                f"is {MAX_DENSE_CELLS:,}. Split it into groups, or use method='logit' or 'saom'."
            )
    covariates = PanelCovariates(chain.terms, chain.panels, chain.variable)

    def period(group: int, panel: Panel, k: int) -> ChainPeriod:
        start = network_period(panel, chain.variable, k).start
        return ChainPeriod(
            panel, chain.variable, k, lambda: covariates.chunks(group, k, start, panel.present[k])
        )

    return [period(g, p, k) for g, p in enumerate(chain.panels) for k in range(p.n_periods)]


def distinct_rows(values: Floats, starts: Indices) -> tuple[Indices, Indices]:
    """One row of each kind, by covariates and start state, and the kind of every row."""
    codes, size = starts.astype(np.int64), int(starts.max(initial=0)) + 1
    for column in values.T:
        column_codes, levels = pd.factorize(column)
        if size * len(levels) >= 2**62:
            codes, size = pd.factorize(codes)[0], len(codes)
        codes, size = codes * len(levels) + column_codes, size * len(levels)
    kinds, seen = pd.factorize(codes)
    examples = np.empty(len(seen), np.intp)
    examples[kinds] = np.arange(len(kinds))
    return examples, kinds


def _merge(values: Floats, starts: Indices, counts: Floats) -> tuple[Floats, Indices, Floats]:
    examples, kinds = distinct_rows(values, starts)
    totals = [np.bincount(kinds, column, len(examples)) for column in counts.T]
    return values[examples], starts[examples], np.column_stack(totals).astype(float)
