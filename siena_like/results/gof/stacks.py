"""End states of many simulations of one period, made comparable with the observed wave."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import Panel, composition
from siena_like.numerics import Floats


@dataclass(frozen=True)
class Networks:
    """Networks of one shape as one list of ties; those of network k start at `offsets[k]`."""

    shape: tuple[int, int]
    offsets: NDArray[np.int64]
    senders: NDArray[np.int32]
    receivers: NDArray[np.int32]
    states: NDArray[np.int8]

    @classmethod
    def of(cls, matrices: Sequence[Any]) -> Networks:
        """From CSR matrices of state indices."""
        shape = matrices[0].shape
        pointers = np.array([matrix.indptr for matrix in matrices], dtype=np.int64)
        rows = np.tile(np.arange(shape[0], dtype=np.int32), len(matrices))
        stack = cls(
            shape,
            np.concatenate([[0], np.cumsum(pointers[:, -1])]),
            np.repeat(rows, np.diff(pointers).ravel()),
            np.concatenate([matrix.indices for matrix in matrices]).astype(np.int32, copy=False),
            np.concatenate([matrix.data for matrix in matrices]).astype(np.int8, copy=False),
        )
        return stack.where(stack.states != 0)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def owners(self) -> NDArray[np.int64]:
        """The network of each tie."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @property
    def nbytes(self) -> int:
        return self.senders.nbytes + self.receivers.nbytes + self.states.nbytes

    def where(self, keep: NDArray[np.bool_]) -> Networks:
        if keep.all():
            return self
        kept = np.flatnonzero(keep)
        offsets = np.searchsorted(kept, self.offsets).astype(np.int64)
        return Networks(
            self.shape, offsets, self.senders[kept], self.receivers[kept], self.states[kept]
        )

    def each_with(self, extra: Networks) -> Networks:
        """Every network with the ties of the one network `extra` added."""
        size = len(extra.senders)
        if not size:
            return self
        places = np.repeat(self.offsets[1:], size)

        def joined(own: NDArray[Any], added: NDArray[Any]) -> NDArray[Any]:
            return np.insert(own, places, np.tile(added, len(self)))

        return Networks(
            self.shape,
            self.offsets + size * np.arange(len(self.offsets)),
            joined(self.senders, extra.senders),
            joined(self.receivers, extra.receivers),
            joined(self.states, extra.states),
        )

    def matrix(self, k: int) -> sparse.csr_array:
        ties = slice(self.offsets[k], self.offsets[k + 1])
        places = (self.senders[ties], self.receivers[ties])
        return sparse.csr_array((self.states[ties], places), shape=self.shape)


Stack: TypeAlias = Networks | Floats


class NetworkRules:
    """RSiena's rules: a dyad missing at either end has no tie, and one that is structurally
    fixed at either end has its fixed value (the earlier, if both), observed and simulated alike.

    The dyads of an actor whom the model does not follow to the end keep their observed values.
    """

    def __init__(self, network: Any, k: int, unfollowed: NDArray[np.bool_]) -> None:
        start, end = network.waves[k], network.waves[k + 1]
        self._unfollowed, self._one_mode = unfollowed, network.kind != "two-mode"
        missing = start.missing | end.missing
        self._held = missing | start.fixed | end.fixed
        before, after = Networks.of([start.values]), Networks.of([end.values])
        before = before.where(start.fixed.contains(before.senders, before.receivers))
        after = after.where(~start.fixed.contains(after.senders, after.receivers))
        both = after.each_with(before)
        self.observed = both.where(~missing.contains(both.senders, both.receivers))
        self._held_ties = self.observed.where(self._is_held(self.observed))

    def simulated(self, ends: Sequence[Any]) -> Networks:
        stack = Networks.of(ends)
        return stack.where(~self._is_held(stack)).each_with(self._held_ties)

    def _is_held(self, stack: Networks) -> NDArray[np.bool_]:
        held = np.zeros(len(stack.senders), dtype=bool)
        if self._held.any():
            held |= self._held.contains(stack.senders, stack.receivers)
        if self._unfollowed.any():
            held |= self._unfollowed[stack.senders]
            if self._one_mode:
                held |= self._unfollowed[stack.receivers]
        return held


class BehaviourRules:
    """A value that is missing at either end is missing, observed and simulated alike."""

    def __init__(self, attribute: Any, k: int, unfollowed: NDArray[np.bool_]) -> None:
        start, end = attribute.values[:, k], attribute.values[:, k + 1]
        end = end if attribute.continuous else end.round()
        self.observed = np.where(np.isnan(start), np.nan, end)[None]
        self._held = np.isnan(self.observed[0]) | unfollowed

    def simulated(self, ends: Sequence[Any]) -> Floats:
        return np.where(self._held, self.observed, np.array(ends, dtype=float))


def rules_of(panel: Panel, variable: str, k: int, joiners: bool) -> NetworkRules | BehaviourRules:
    """For period k. `joiners` says that the model also simulates those who join during it."""
    panel = panel._of(variable)
    changes = composition(panel, k)
    followed = changes.present_at_both
    if joiners:
        followed = changes.active_at(np.inf) & panel.present[k + 1]
    if variable in panel.networks:
        return NetworkRules(panel.networks[variable], k, ~followed)
    return BehaviourRules(panel.attributes[variable], k, ~followed)
