"""Binds a model of tie states to a period of a panel, as a live network at the period's start."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import network_period
from siena_like.effects.declaration import Depends
from siena_like.effects.states import Leg
from siena_like.model.kernels.binding import Scene, network_rows
from siena_like.model.kernels.graphs import fixed_graph, roomy_graph
from siena_like.model.risk_sets import live_network as live
from siena_like.model.risk_sets.binding import Binder
from siena_like.model.states.counts import StateCounts
from siena_like.model.states.panel import PanelCovariates
from siena_like.model.states.parts import StateFactor


class LivePeriod(Binder):
    """`net` has the covariates of `PanelCovariates`, and only the dyads that are `free` change.

    A change queues just the dyads in whose present state some exit reads what it has altered.
    `changing` lists the arrays that changes write to: a copy of them is the state of `net`.
    """

    def __init__(
        self, covariates: PanelCovariates, group: int, period: int, free: NDArray[np.bool_]
    ) -> None:
        super().__init__(covariates.model, (len(free), free.shape[1]))
        self._covariates, self._place, self._free = covariates, (group, period), free
        self._data = covariates.periods[group, period]
        start = network_period(self._data.panel, covariates.network, period).start
        self._start, self._present = start, self._data.panel.present[period]
        self._one_mode = self.model.space.kind != "two-mode"
        self._columns: dict[StateFactor, Any] = {}
        tables = self._tables()
        self._add_fans()
        # Absent actors count for nothing once their ties are gone, and none of their dyads is free.
        counted = np.outer(self._present, self._present if self._one_mode else True)
        initial = sparse.csr_array(start.toarray() * counted)
        self.net = net = self.network(initial, np.ones(self.size, bool), watching=True)
        net.n_present, net.n_tables, net.tables = self._present.sum(), len(tables), tables
        self.changing = [net.state, net.size, net.held]
        for ties in self.sets.values():
            self.changing += [ties.out_degree, ties.in_degree]
            self.changing += [ties.out_bits, ties.in_bits] if ties.has_bits else []
        for table in (table for table in tables if table.stored.any()):
            self.changing.append(table.values)
            for lists in {table.rows.graph.outgoing, table.rows.graph.incoming}:
                self.changing += [lists.degree, lists.members]
                self.changing += [lists.matrix] if lists.stride else []

    def _schedule(self) -> live.Schedule:
        return live.Schedule(times=[np.inf])

    def _reach(self) -> int:
        declared = (factor.declared for factor in self.model.factors if factor.declared)
        return live.B_TO_A * any(own.measure == "reverse" for own in declared)

    def _frozen(self) -> Any:
        return ~self._free.ravel()

    def _bind(self, gauge: live.Gauge, factor: StateFactor) -> None:
        if factor.declared is None:
            gauge.measure, gauge.values = live.TABULATED, self._columns[factor]
        else:
            gauge.measure = live.CONSTANT
            gauge.values = np.array([self._covariates.constant(factor, *self._place)])

    def _gauge(self, factor: StateFactor) -> live.Gauge:
        gauge = super()._gauge(factor)
        if not self._one_mode:
            by_sender = gauge.measure == live.SENDER_DEGREE
            gauge.surplus = 1 + by_sender * (self.shape[1] - int(self._present.sum()))
        return gauge

    def _tables(self) -> list[live.Table]:
        """One for each set of states that effects are taken at; one of none for attributes."""
        effects, space, name = self._covariates.effects, self.model.space, self._covariates.network
        tables = []
        for states in dict.fromkeys(factor.states for factor in effects):
            factors = [factor for factor in effects if factor.states == states]
            if states:
                ties = StateCounts(self._start, states, self._present, self._one_mode).ties()
                graph = roomy_graph(ties, space.kind)
            else:
                graph = fixed_graph(sparse.csr_array(self.shape), space.kind)
            scene = Scene(self._data, name, graphs={name: graph})
            values = np.zeros((len(factors), self._free.size))
            self._columns |= zip(factors, values, strict=True)
            declared = [effects[factor].effect for factor in factors]
            table = live.Table(
                stored=np.isin(range(len(space.states)), states or ()),
                rows=network_rows([(effects[factor],) for factor in factors], scene, wide=True),
                values=values,
                ego_only=all(own.depends is Depends.EGO and not own.near for own in declared),
                stale=np.ones(self.shape[0], np.uint8),
                any_stale=1,
                marks=np.ravel([self._marks(factor) for factor in factors]),
            )
            tables.append(table)
        return tables

    def _marks(self, factor: StateFactor) -> NDArray[np.int64]:
        """For each state, the slots of its exits that hold the factor."""
        model, n_slots = self.model, len(self.model.slots)
        sources = [source for source, _ in model.space.transitions]
        marks = np.zeros(len(model.space.states), np.int64)
        for slot, covariates in enumerate(model.slots):
            for t, covariate in enumerate(covariates):
                if covariate >= 0 and factor in model.covariates[covariate].factors:
                    bit = (t - sources.index(sources[t])) * n_slots + slot
                    marks[sources[t]] |= 1 << bit if bit < 63 else live.ALL
        return marks

    def _add_fans(self) -> None:
        found: dict[live.TieSet, dict[tuple[Leg, bool, Leg], Any]] = {}
        for factor in self.model.factors:
            declared = factor.declared
            if declared is None or factor.states is None or declared.measure != "count":
                continue
            ties = self._tie_set(self._stored(factor.states), declared.is_triadic)
            fans, legs = found.setdefault(ties, {}), (declared.sender_leg, declared.receiver_leg)
            for as_sender, (own, other) in ((True, legs), (False, legs[::-1])):
                # Among absent ties nearly everybody has the other leg.
                key = own, as_sender, None if 0 in factor.states else other
                if self.model.space.kind == "undirected":  # a change is followed both ways
                    key = "out", True, key[2] and "out"
                if own is not None:
                    fans[key] = fans.get(key, 0) | self._marks(factor)
        for ties, fans in found.items():
            ties.fans = [self._fan(ties, *key, marks) for key, marks in fans.items()]
            ties.n_fans = len(fans)

    def _fan(
        self, ties: live.TieSet, leg: Leg, as_sender: bool, other: Leg, marks: Any
    ) -> live.Fan:
        everyone = np.arange(64 * self.words) < self.shape[as_sender]
        bits = np.packbits(everyone, bitorder="little").view("<i8")
        fan = live.Fan(at_head=leg == "in", as_sender=as_sender, marks=marks)
        fan.partners = fan.among = bits
        if other:
            fan.partners = ties.out_bits if other == "in" else ties.in_bits
            fan.partner_stride = self.words
        if not marks[0]:
            tied = self._tie_set(self._stored((0,)), True)
            fan.among, fan.among_stride = tied.out_bits if as_sender else tied.in_bits, self.words
        return fan
