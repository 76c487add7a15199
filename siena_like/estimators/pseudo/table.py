"""The options of every actor at both ends of a period, with what each does to the statistics."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.data.dyads import cells_of
from siena_like.data.rules.networks import excluded_dyads
from siena_like.model.design.choice_sets import Cells, all_cells, stratified_cells
from siena_like.model.design.columns import distinct_products
from siena_like.model.design.distinct import DistinctRows
from siena_like.model.design.loops import Actors, Flags
from siena_like.model.design.period import PeriodDyads
from siena_like.model.design.sampling import among
from siena_like.model.design.thinning import chances_for, systematic, thinned
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import select
from siena_like.model.statistics.toggles import EVERYBODY, Toggler, felt_by
from siena_like.model.terms.parts import ModelTerm
from siena_like.numerics import Floats
from siena_like.simulation.actors.process import Process

# Up to this many dyads, in blocks that structural zeros leave open, every one is toggled.
EXACT_DYADS = 40_000
# Beyond that about so many empty dyads are kept, but at least so many for each actor.
_EMPTY_DYADS, _FEWEST_EMPTY = 150_000, 28
_SINGLE_PRECISION = 10_000  # actors, from which on the large arrays take half the memory
_MOST_VISITS = 2e8  # of actors, where a toggle must look at them all
_MISSING = ("missing_start", "missing_end")


class Terms:
    """The terms of a network, sorted by their kind of equation.

    Those in `balanced` have a statistic of the network as it is. The `lagged` ones need the start
    of the period: they read another dependent network, or share their statistic with another term.
    """

    def __init__(self, terms: Sequence[ModelTerm], dependent: Sequence[str]) -> None:
        self.all, self.products = list(terms), distinct_products(terms)
        self.up, self.down = (
            np.array([t.role in ("eval", role) for t in terms], float)
            for role in ("creation", "endow")
        )
        self.has_roles = not (self.up * self.down).all()
        owners: dict[object, int] = {}
        ranks = [(term.fixed is not None, term.role != "eval") for term in terms]
        for k in sorted(range(len(terms)), key=ranks.__getitem__):
            read = {name for factor in terms[k].factors for name, _ in factor.named("network")}
            if read.isdisjoint(dependent):
                owners.setdefault(
                    (frozenset(Counter(terms[k].factors).items()), terms[k].period), k
                )
        self.balanced = np.array(sorted(owners.values()), np.intp)
        self.is_damped = np.array([_is_reversible(terms[k]) for k in self.balanced], bool)
        self.is_free = np.array([terms[k].fixed is None for k in self.balanced], bool)
        self.lagged = np.setdiff1d(np.arange(len(terms)), self.balanced)


@dataclass
class End:
    """Rows at one end of a period.

    gains: the terms' change statistics for toggling the tie; `returns`, for toggling it back, or
        None if that is the opposite
    may_change, may_return: whether the data allow those toggles
    changes: the mean change that a toggle makes in the balanced statistics of the whole network
    toggled: a row, the dyads stood for, and those changes, for each dyad that was toggled
    """

    tie: Flags
    gains: Floats
    returns: Floats | None
    may_change: Flags
    may_return: Flags
    changes: Floats = field(init=False)
    toggled: tuple[NDArray[np.int32], Floats, Floats] = field(init=False)


@dataclass
class Block:
    """Whole egos. A row stands for `weights` dyads of an ego that are alike at both ends.

    egos: each row's place in `actors`, whose rows begin at `pointers`
    counted: the weights of the dyads that are observed, and 0 for the others
    instruments: what weights a row in the equation of each lagged term, and last of the rate
    examples: senders, receivers, their rows and the dyads that they stand for
    """

    actors: Actors
    egos: NDArray[np.int32]
    pointers: NDArray[np.int32]
    weights: Floats
    counted: Floats
    ends: tuple[End, End]
    instruments: Floats
    examples: tuple[Actors, Actors, NDArray[np.int32], Floats]

    def by_ego(self, factors: Floats, values: Floats) -> Floats:
        """The sums of `values` times `factors` over the rows of each ego."""
        summing = copy.copy(self._summing)  # which skips the constructor's checks
        summing.data = factors
        return summing @ values

    @cached_property
    def _summing(self) -> csr_array:
        return csr_array((self.weights, np.arange(len(self.egos), dtype=np.int32), self.pointers))


class Table:
    """One period of one network. `observed_change` is that of the balanced statistics."""

    def __init__(self, process: Process, name: str, number: int, terms: Terms, exact: bool) -> None:
        self.name, self.number, self.terms = name, number, terms
        data = self.data = process.periods[number]
        self.sides = 1 + (data.kind(name) == "undirected")
        self.precision: Any = np.float32 if data.n >= _SINGLE_PRECISION else np.float64
        self._scales = np.array([t.period_weights(len(process.periods))[number] for t in terms.all])
        self._columns = [terms.products.index(term.factors) for term in terms.all]
        self._held, self._max_degree = process.held_ties(name), process.max_degree.get(name)
        at_end = {n: fixed_graph(data.network(n).end, data.kind(n)) for n in process.networks}
        self._ends = [PeriodDyads(data, name, terms.products, True, own) for own in ({}, at_end)]
        self._unobserved = excluded_dyads(data.panel, name, data.period)
        self.is_exact = exact and self._ends[0].grid.size <= EXACT_DYADS
        if self.is_exact:
            cells = all_cells(self._ends[0])
        else:
            holders = [data.network(holder) for holder, _, _ in self._held]
            listed = [ties for holder in holders for ties in (holder.start, holder.end)]
            cells = stratified_cells(self._ends, self._unobserved, listed)
        self._random = np.random.default_rng(0)
        self.blocks = [self._block(part) for part in cells if len(part[0])]
        self.observed_change = np.zeros(len(terms.balanced))
        start, end = (select(ties, self._unobserved, False) for ties in self._ties(name))
        self.kept = (start.multiply(end).nnz + 0.5) / np.sqrt((start.nnz + 1) * (end.nnz + 1))

    def toggle(self, rates: Sequence[Sequence[Floats]], most: float) -> None:
        """Find the `changes` of all rows. `rates` are for each end and block, and rough.

        Unless the table is exact, about `most` dyads are toggled at each end, drawn by their rates.
        A regression on their change statistics gives the others.
        """
        data, name, balanced = self.data, self.name, self.terms.balanced
        products, scales = [self.terms.all[k].factors for k in balanced], self._scales[balanced]
        if any(felt_by(product, "directed") & EVERYBODY for product in products):
            most = min(most, _MOST_VISITS / data.n)
        # As in RSiena's statistics, missing dyads are empty and fixed ones keep their start.
        known = select(data.network(name).start, data.dyad_set(name, *_MISSING), False)
        still = select(known, self._unobserved, True)
        for side, ties in enumerate(self._ties(name)):
            toggler = Toggler(products, data, name, select(ties, self._unobserved, False) + still)
            self.observed_change += (2 * side - 1) * scales * toggler.statistics
            flows = [
                (own * (block.counted > 0))[block.examples[2]] * block.examples[3]
                for block, own in zip(self.blocks, rates[side], strict=True)
            ]
            share = most / (sum(flow.sum() for flow in flows) or 1.0)
            for block, flow in zip(self.blocks, flows, strict=True):
                i, j, rows, weights = block.examples
                chances = np.sign(block.counted[rows])
                if not self.is_exact:
                    chances = chances_for(flow, np.zeros(len(flow), np.intp), share * flow.sum())
                drawn = systematic(chances, self._random)
                changes = scales * toggler.changes(i[drawn], j[drawn])
                block.ends[side].toggled = (
                    rows[drawn],
                    weights[drawn] / chances[drawn],
                    changes.astype(self.precision),
                )
            self._spread([block.ends[side] for block in self.blocks], rates[side])

    def mutual_ties(self) -> csr_array:
        """Between actors, at either end."""
        if self.data.kind(self.name) == "two-mode":
            return csr_array((self.data.n, self.data.n))
        start, end = (ties.multiply(ties.T) for ties in self._ties(self.name))
        return csr_array(start + end)

    def is_stuck(self) -> Flags:
        """The balanced statistics that stay as low, or as high, as they can be."""
        stuck = abs(self.observed_change) < 1e-9
        for k in np.flatnonzero(stuck):
            changes = np.concatenate([e.toggled[2][:, k] for b in self.blocks for e in b.ends])
            stuck[k] = (changes > -1e-9).all() or (changes < 1e-9).all()
        return stuck

    def _spread(self, ends: Sequence[End], rates: Sequence[Floats]) -> None:
        for end in ends:
            end.changes = np.zeros((len(end.tie), len(self.terms.balanced)), self.precision)
        for tie in () if self.is_exact else (False, True):
            gram, cross = np.zeros(()), np.zeros(())
            for end, rate in zip(ends, rates, strict=True):
                rows, weights, changes = end.toggled
                known = with_ones(end.gains[rows])
                weighted = known.T * (weights * rate[rows] * (end.tie[rows] == tie))
                gram, cross = gram + weighted @ known, cross + weighted @ changes
            slopes = np.linalg.lstsq(gram, cross, rcond=1e-10)[0]
            for end in ends:
                end.changes[end.tie == tie] = with_ones(end.gains[end.tie == tie]) @ slopes
        for block, end in zip(self.blocks, ends, strict=True):
            rows, weights, changes = end.toggled
            shares = weights / block.weights[rows], rows, np.arange(len(rows) + 1)
            to_rows = csr_array(shares, (len(rows), len(end.tie))).T
            end.changes += to_rows @ (changes - end.changes.take(rows, axis=0))

    def _ties(self, name: str) -> tuple[csr_array, csr_array]:
        return self.data.network(name).start, self.data.network(name).end

    def _block(self, cells: Cells) -> Block:
        (i, j, weights), terms = cells, self.terms
        ties = self._ends[0].ties(i, j)
        values = [dyads.senders_values(i, j) for dyads in self._ends]
        if not self.is_exact:
            room = max(_FEWEST_EMPTY, _EMPTY_DYADS / self.data.n)
            weights = thinned(i, weights, ties[0] | ties[1], values, room, self._random)
            kept = np.flatnonzero(weights)
            i, j, weights, ties = i[kept], j[kept], weights[kept], (ties[0][kept], ties[1][kept])
            values = [own[kept] for own in values]
        allowed = [self._allowed(i, j, side, ties[side]) for side in (0, 1)]
        shared = values[0][:, :0]
        if len(terms.lagged):
            shared = values[0]
            if self.sides == 2:  # both ends of a pair must weight its one outcome alike
                order = np.argsort(j, kind="stable")
                shared = shared / 2
                shared[order] += self._ends[0].senders_values(j[order], i[order]) / 2
        observed = ~self._unobserved.contains(i, j)
        flags = np.packbits([observed, *ties, *allowed[0], *allowed[1]], axis=0)[0]
        keys = np.column_stack([i, flags, *values] + [shared] * (self.sides == 2))
        rows = DistinctRows(keys.shape[1]).number(keys)
        one = np.empty(rows.max() + 1, np.intp)
        one[rows] = np.arange(len(i))
        totals = np.bincount(rows, weights).astype(float)
        ends = []
        for tie, own, (may_add, may_drop) in zip(ties, values, allowed, strict=True):
            tie, own = tie[one], own[one]
            returns = self._gains(own, ~tie) if terms.has_roles else None
            may = np.where(tie, [may_drop[one], may_add[one]], [may_add[one], may_drop[one]])
            ends.append(End(tie, self._gains(own, tie), returns, *may))
        instruments = np.zeros((len(one), 0))
        if len(terms.lagged):
            instruments = self._gains(shared[one], ends[0].tie)[:, terms.lagged]
        is_first = np.diff(i[one], prepend=-1) > 0
        return Block(
            i[one][is_first],
            np.cumsum(is_first, dtype=np.int32) - 1,
            np.append(np.flatnonzero(is_first), len(one)).astype(np.int32),
            totals,
            totals * observed[one],
            (ends[0], ends[1]),
            with_ones(instruments),
            (i, j, rows, weights),
        )

    def _gains(self, values: Floats, tie: Flags) -> Floats:
        signs = np.array([self.terms.up, -self.terms.down]) * self._scales
        return (values[:, self._columns] * signs[tie.view(np.uint8)]).astype(self.precision)

    def _allowed(self, i: Actors, j: Actors, side: int, tie: Flags) -> Flags:
        """Whether each tie could be made if it were absent, and broken if it were present."""
        observed = self.data.network(self.name)
        allowed = np.repeat([[not observed.down_only], [not observed.up_only]], len(i), axis=1)
        if self._max_degree:
            allowed[0] &= np.diff(self._ties(self.name)[side].indptr)[i] - tie < self._max_degree
        for holder, own, other in self._held:
            allowed[own] &= among(i, j, *cells_of(self._ties(holder)[side])) != other
        return allowed


def _is_reversible(term: ModelTerm) -> bool:
    """Whether a term's statistic moves with the sender's gain, as if time could run back.

    The dyads in its equation can then be weighted, with next to no bias.
    """
    is_mutual = [factor.effect.name for factor in term.factors] in (["recip"], ["inPop"])
    return is_mutual or not felt_by(term.factors, "directed")


def with_ones(columns: Floats) -> Floats:
    return np.column_stack([columns, np.ones(len(columns))])
