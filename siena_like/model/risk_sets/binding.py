"""Binds a model of tie states to a history, as a live network at the history's start."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from siena_like.data import DyadSet, Network, Panel
from siena_like.data.categories import unknown_apart
from siena_like.data.histories.actors import Track
from siena_like.data.histories.timeline import Timeline
from siena_like.effects import entry_points, kernel
from siena_like.effects.declaration import Effect
from siena_like.effects.states import PERIOD
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.limits import MAX_DENSE_CELLS
from siena_like.model.kernels.graphs import dyadic_record
from siena_like.model.risk_sets import live_network as live
from siena_like.model.states.parts import FactorProduct, StateFactor, StateModel
from siena_like.model.terms.factors import Scope, resolve_factor
from siena_like.model.terms.notes import category_notes
from siena_like.model.terms.transforms import COMPARED, transformer

_DENSE_DYADS = 1_000_000
FUNCTION_CODES = {None: live.IDENTITY, "log1p": live.LOG1P, "sqrt": live.SQRT}
_SENDER_REACH = {None: 0, "out": live.FROM_A, "in": live.FROM_B}
_RECEIVER_REACH = {None: 0, "out": live.TO_A, "in": live.TO_B}


def check_response(model: StateModel, line: Timeline) -> None:
    formula = model.formula
    if formula.response not in ("y", line.name):
        message = f"The history's network is named {line.name!r}, not {formula.response!r}."
        message += suggest(formula.response, [line.name]) or " Write y, or set History(name=)."
        raise formula.error(message, formula.response_span)


def reach_of(model: StateModel) -> int:
    """Which dyads' covariates an event can change, as flags of `state_network`."""
    reach = 0
    for declared in (factor.declared for factor in model.factors if factor.declared):
        reach |= _SENDER_REACH[declared.sender_leg] | _RECEIVER_REACH[declared.receiver_leg]
        reach |= live.B_TO_A * (declared.measure in ("reverse", "elapsed"))
    return live.FROM_A | live.FROM_B if reach and model.space.kind == "undirected" else reach


def slot_clocks(model: StateModel) -> list[StateFactor | None]:
    """The factor of each slot that grows with time. The engine leaves it to its callers."""
    clocks = []
    for slot in model.slots:
        found = [factor for factor in model.covariates[max(slot)].factors if factor.is_clock]
        if len(found) > 1:
            message = (
                "A product can hold only one of time and recipTime, once. Use s(...) for a curve."
            )
            raise model.formula.error(message, found[1].call.span)
        clocks.append(found[0] if found else None)
    return clocks


def live_network(
    model: StateModel, line: Timeline, *, watching: bool
) -> tuple[live.LiveNetwork, list[str]]:
    """The network before the first event, and notes on what was imputed.

    A network that is `watching` queues the dyads that each event affects, and needs memory for all
    dyads. One that is not lists its ties by state, for sampling.
    """
    binder = _HistoryBinder(model, line)
    present = line.presence.at(-np.inf, len(line.actors))
    net = binder.network(line.initial, present, watching, line.changes.targets, line.origin)
    return net, list(binder.notes)


class Binder(ABC):
    """Makes a live network. A subclass knows the data, and so the covariates that are no counts."""

    def __init__(self, model: StateModel, shape: tuple[int, int]) -> None:
        self.model, self.shape = model, shape
        self.size = max(shape)
        self.words = (self.size + 63) // 64
        self.sets: dict[tuple[int, ...], live.TieSet] = {}

    def network(
        self, initial: Any, present: Any, watching: bool, later: Any = (), origin: float = 0.0
    ) -> live.LiveNetwork:
        """`later` are the states that events will lead to, which only a list of ties needs."""
        model, space, (n, m) = self.model, self.model.space, self.shape
        products = [self._product(covariate) for covariate in model.covariates]
        ties = sparse.coo_array(sparse.triu(initial) if space.kind == "undirected" else initial)
        dense = watching or n * m <= _DENSE_DYADS
        cells = n * m if dense else 1 << (2 * (ties.nnz + len(later))).bit_length()
        timed = any(factor.text == "recipTime" for factor in model.factors)
        n_states = len(space.states)
        room = np.bincount(np.append(ties.data, later).astype(np.intp), minlength=n_states)
        roster = np.argsort(~present, kind="stable")
        sources, targets = np.transpose(space.transitions)
        net = live.LiveNetwork(
            n=n,
            m=m,
            words=self.words,
            undirected=space.kind == "undirected",
            dense=dense,
            mask=cells - 1,
            keys=np.zeros(0 if dense else cells, np.int64),
            state=np.zeros(cells, np.uint8),
            timed=timed,
            changed=np.full(cells * timed, origin),
            n_present=present.sum(),
            present=present,
            roster=roster,
            roster_place=np.argsort(roster),
            held=np.zeros(self.size, np.int32),
            n_states=n_states,
            size=np.zeros(n_states, np.int64),
            listing=not watching,
            list_start=np.cumsum(room) - room,
            members=np.zeros(room.sum() + 1, np.int64),
            place=np.zeros(0 if watching else cells, np.int32),
            exit_start=np.searchsorted(sources, np.arange(n_states + 1)),
            targets=targets,
            n_sets=len(self.sets),
            sets=self.sets.values(),
            n_slots=len(model.slots),
            slots=np.transpose(model.slots).ravel(),
            products=products,
            schedule=self._schedule(),
            watching=watching,
            reach=self._reach(),
            queue=np.zeros(cells * watching, np.int64),
            queued=live.ALL * self._frozen() if watching else (),
        )
        dyads = ties.row.astype(np.int64) * m + ties.col
        live.load_ties(net, dyads, ties.data.astype(np.int64), origin)
        return net

    @abstractmethod
    def _bind(self, gauge: live.Gauge, factor: StateFactor) -> None:
        """Complete the gauge of a factor that counts no ties."""

    @abstractmethod
    def _schedule(self) -> live.Schedule: ...

    @abstractmethod
    def _reach(self) -> int: ...

    @abstractmethod
    def _frozen(self) -> Any:
        """For each dyad, whether it never changes."""

    def _product(self, covariate: FactorProduct) -> live.Product:
        factors = [factor for factor in covariate.factors if self._is_gauged(factor)]
        symmetric = all(factor.declared and factor.declared.is_triadic for factor in factors)
        gauges = [self._gauge(factor) for factor in factors]
        averaged = self.model.space.kind == "undirected" and not symmetric
        plain = [g.function == live.IDENTITY and g.measure != live.ATTRIBUTE_EFFECT for g in gauges]
        return live.Product(
            size=len(gauges),
            gauges=gauges,
            averaged=averaged,
            plain=plain == [True] and not averaged,
        )

    def _is_gauged(self, factor: StateFactor) -> bool:
        return True

    def _stored(self, states: tuple[int, ...]) -> Any:
        """The states of the tie set that counts `states`, or the others if those hold the first."""
        return np.isin(range(len(self.model.space.states)), states) != (0 in states)

    def _gauge(self, factor: StateFactor) -> live.Gauge:
        gauge = live.Gauge(function=FUNCTION_CODES[factor.function])
        declared = factor.declared
        if declared is None or factor.states is None:
            self._bind(gauge, factor)
            return gauge
        gauge.complement = 0 in factor.states
        gauge.stored = stored = self._stored(factor.states)
        if declared.measure == "reverse":
            gauge.measure = live.REVERSE
            return gauge
        gauge.measure = live.SENDER_DEGREE if declared.sender_leg else live.RECEIVER_DEGREE
        ties = self._tie_set(stored, declared.is_triadic)
        for end, leg in (("sender", declared.sender_leg), ("receiver", declared.receiver_leg)):
            if leg:
                setattr(gauge, f"{end}_degree", getattr(ties, f"{leg}_degree"))
            if declared.is_triadic:
                gauge.measure = live.TWO_PATHS
                setattr(gauge, f"{end}_bits", getattr(ties, f"{leg}_bits"))
        return gauge

    def _tie_set(self, stored: Any, needs_bits: bool) -> live.TieSet:
        n, key = self.size, tuple(stored.tolist())
        if key not in self.sets:
            degrees = np.zeros((2, n), np.int32)
            self.sets[key] = live.TieSet(stored=stored, out_degree=degrees[0], in_degree=degrees[1])
        ties = self.sets[key]
        if needs_bits and not ties.has_bits:
            words = 2 * n * self.words * (1 + sum(other.has_bits for other in self.sets.values()))
            if words > 2 * MAX_DENSE_CELLS:
                raise ModelError(
                    f"Counting two-paths among {n:,} actors needs over {8 * words / 1e9:.0f} GB. "
                    "Drop triadic terms, or take them at fewer states."
                )
            ties.has_bits = 1
            ties.out_bits, ties.in_bits = np.zeros((2, n * self.words), np.int64)
        return ties


class _HistoryBinder(Binder):
    def __init__(self, model: StateModel, line: Timeline) -> None:
        super().__init__(model, (len(line.actors),) * 2)
        self.line = line
        self.attributes: dict[Any, tuple[kernel.Covariate, Track, Any]] = {}
        self.dyadic: dict[str, kernel.DyadicCovariate] = {}
        self.notes: dict[str, None] = {}

    @cached_property
    def scope(self) -> Scope:
        line = self.line
        return Scope(self.model.formula, line.name, line.space.kind, (_outline(line),), ())

    def _is_gauged(self, factor: StateFactor) -> bool:
        return not factor.is_clock

    def _reach(self) -> int:
        return reach_of(self.model)

    def _frozen(self) -> Any:
        return np.eye(self.size, dtype=bool).ravel()

    def _bind(self, gauge: live.Gauge, factor: StateFactor) -> None:
        if factor.declared is PERIOD:
            message = "A history has no periods. For an effect that changes, use s(time, by=...)."
            raise self.model.formula.error(message, factor.call.span)
        gauge.measure, gauge.term = live.ATTRIBUTE_EFFECT, self._term(factor)

    def _term(self, factor: StateFactor) -> kernel.Term:
        formula = self.model.formula
        if factor.states is not None:
            raise formula.error(
                f"{factor.call.name} is an effect for panels. A history takes the effects of "
                "attributes, and recip, senderDeg, receiverDeg, transitive, cyclic, sendBalance, "
                "receiveBalance and their kin (see `siena-like effects`).",
                factor.call.span,
            )
        resolved = resolve_factor(factor.call, self.scope)
        effect: Effect = resolved.effect
        # The tables of dyadic effects fill in missing values, of which none are left here.
        if resolved.named("network") or (effect.table and not resolved.named("dyadic")):
            raise formula.error(f"{effect.name} needs the waves of a panel.", factor.call.span)
        term = kernel.Term(
            frame=kernel.Frame(count=1, alters=[0]),
            row=[0.0],
            table=[0.0],
            p=resolved.parameter or 0.0,
            kernel=entry_points.address(entry_points.pairs, effect.kernel),
        )
        for place, named in zip(("v", "v2"), resolved.named("attribute"), strict=False):
            setattr(term, place, self._attribute(*named))
        for name, _ in resolved.named("dyadic"):
            if name not in self.dyadic:
                self.dyadic[name] = self._dyadic(name)
            term.d = self.dyadic[name]
        return term

    def _attribute(self, name: str, transforms: tuple[str, ...]) -> kernel.Covariate:
        """Centred and imputed as in a panel, over all the values that the actors take."""
        if (name, transforms) not in self.attributes:
            track, transform = self.line.attributes[name], transformer(name, transforms)
            raw = transform(track.values) if transform else track.values
            compared, unknown = transforms == COMPARED, int(np.isnan(raw).sum())
            if track.categories:
                notes = category_notes(name, track.categories, compared, unknown)
                self.notes |= dict.fromkeys(notes)
            raw = unknown_apart(raw) if compared else raw
            known = np.sort(raw[~np.isnan(raw)])
            if len(known) < 2 or known[0] == known[-1]:
                raise ModelError(f"The attribute {name!r} has fewer than two distinct values.")
            self._note_missing(name, len(raw) - len(known))
            centred = raw if compared else np.nan_to_num(raw - known.mean())
            size, spread = len(known), known[-1] - known[0]
            mean_gap = 2 * known @ (2 * np.arange(size) - size + 1) / (size * (size - 1))
            opening = np.isinf(track.times)
            values = centred[opening]
            record = kernel.Covariate(
                values=values,
                levels=values,
                skip=np.zeros(len(values), np.uint8),
                missing=np.isnan(raw[opening]),
                missing_at_end=np.zeros(len(values), np.uint8),
                mean=known.mean(),
                neutral=known.mean() * compared,
                range=spread,
                inverse_range=1 / spread,
                similarity_mean=1 - mean_gap / spread,
            )
            self.attributes[name, transforms] = record, track, centred
        return self.attributes[name, transforms][0]

    def _dyadic(self, name: str) -> kernel.DyadicCovariate:
        values, n = self.line.dyadic[name].copy(), len(self.line.actors)
        unknown = np.isnan(values.data)
        if unknown.sum() == n * (n - 1):
            raise ModelError(f"The dyadic covariate {name!r} has no values.")
        self._note_missing(name, int(unknown.sum()))
        mean = np.nansum(values.data) / (n * (n - 1) - unknown.sum())
        values.data[unknown] = mean
        return dyadic_record(values, DyadSet((n, n)), mean, changing=False)

    def _note_missing(self, name: str, count: int) -> None:
        if count:
            self.notes[f"Missing values of {name} ({count:,}) were replaced by its mean."] = None

    def _schedule(self) -> live.Schedule:
        presence = self.line.presence
        # An actor is still there at the moment of leaving.
        moves = [(presence.enter, live.ENTRY), (np.nextafter(presence.leave, np.inf), live.EXIT)]
        rows: list[Any] = [(times, presence.actors, target, 0.0, 0) for times, target in moves]
        for target, (_, track, centred) in enumerate(self.attributes.values()):
            rows.append((track.times, track.actors, target, centred, np.isnan(track.values)))
        table = np.hstack([np.array(np.broadcast_arrays(*row), float) for row in rows])
        table = table[:, np.isfinite(table[0])]
        times, actors, targets, values, missing = table[:, np.lexsort((table[2], table[0]))]
        return live.Schedule(
            times=np.append(times, np.inf),
            actors=actors,
            targets=targets,
            values=values,
            missing=missing,
            attributes=[record for record, _, _ in self.attributes.values()],
        )


def _outline(line: Timeline) -> Panel:
    """A small, empty panel with the history's variables, to check the arguments of effects."""
    size = max([2, *(len(track.categories or ()) for track in line.attributes.values())])
    empty = sparse.csr_array((size, size))
    return Panel(
        {line.name: Network([empty, empty], kind=line.space.kind)},
        {name: np.resize(t.categories or (0, 1), size) for name, t in line.attributes.items()},
        dict.fromkeys(line.dyadic, empty),
    )
