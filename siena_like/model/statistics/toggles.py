"""How the statistics of a whole network change when one tie is made or broken.

A change statistic is only the sender's gain. Here the shares of all actors who can feel the tie are
computed again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from siena_like.effects.declaration import EXOGENOUS
from siena_like.effects.kernel import Graph, Lists, has_tie, members
from siena_like.model.kernels.binding import Product, Scene, network_rows
from siena_like.model.kernels.graphs import (
    add_tie,
    copy_graph,
    empty_graph,
    fixed_graph,
    remove_tie,
)
from siena_like.model.kernels.period_data import PeriodData
from siena_like.model.kernels.rows import open_ties
from siena_like.model.statistics.measures import RoleTerms, add_shares
from siena_like.model.terms.parts import Factor
from siena_like.native.compiler import general, inline, internal, jit
from siena_like.native.loops import few, first
from siena_like.native.records import Flags, Floats, Ints, Record, offset

# Who besides the sender can feel a tie. The neighbours are those in any network that is read.
RECEIVER, INTO_SENDER, INTO_RECEIVER, OUT_OF_EITHER, COMMON, EVERYBODY = (1 << k for k in range(6))
IF_RETURNED = 1 << 6  # not even the sender feels a tie that is not returned
NEIGHBOURS = RECEIVER | INTO_SENDER | INTO_RECEIVER | OUT_OF_EITHER
# Where that is known to be fewer than the neighbours, which saves time, or more.
_FELT_BY = {
    name: who
    for who, names in {
        0: "outAct outAct.c outActSqrt outTrunc outTrunc2 outInv outSqInv",
        RECEIVER: (
            "reciAct inAct inAct.c inActSqrt inAct_ego reciAct_ego divIn_ego inActX sameXReciAct "
            "diffXReciAct"
        ),
        RECEIVER | IF_RETURNED: "recip sameXRecip simRecipX XRecip",
        RECEIVER | COMMON: (
            "transTrip transTrip1 transTrip2 transMedTrip transRecTrip transTies transTriads "
            "cycle3 gwesp gwespFF gwespBB gwespFB gwespBF gwespRR sameXTransTrip simXTransTrip"
        ),
        INTO_SENDER: (
            "nbrDist2 nbrDist2twice gwdspFF outPop outPop.c outPopSqrt outPopX outPopMore "
            "outPopSqrtMore outPopThreshold IndTies"
        ),
        INTO_RECEIVER: "inPop inPop.c inPopSqrt cycle4 inPop_dya inPopX",
        EVERYBODY: (
            "avDeg antiInIso antiInIso2 in2Plus in3Plus outOutDist2ActIntn avAlt.2M.tot "
            "sameXVInPop sameXVInPop2"
        ),
    }.items()
    for name in names.split()
}


class Circle(Record):
    """Statistics that the same actors feel. `near_sender` and `near_receiver` list those."""

    terms: RoleTerms
    others: int
    if_returned: int
    receiver: int
    common: int
    everybody: int
    n_near_sender: int
    near_sender: list[Lists]
    n_near_receiver: int
    near_receiver: list[Lists]


class Network(Record):
    """`shares` has a row of `width` statistics for each actor."""

    graph: Graph
    n_circles: int
    circles: list[Circle]
    width: int
    shares: Floats
    marks: Flags
    listed: Ints


class Toggler:
    """The statistics `products` of a network with the given ties, as RSiena defines them."""

    def __init__(
        self, products: Sequence[Product], data: PeriodData, name: str, ties: csr_array
    ) -> None:
        kind = data.kind(name)
        graph = empty_graph(ties.shape, kind, 2 * ties.nnz)
        scene, places = Scene(data, name, True, graphs={name: graph}), defaultdict(list)
        for k, product in enumerate(products):
            others = tuple(other for factor in product for other, _ in factor.named("network"))
            places[felt_by(product, kind), others].append(k)
        circles = [
            _circle(who, [graph, *map(scene.graph, others)], [products[k] for k in own], own, scene)
            for (who, others), own in places.items()
        ]
        self._network = Network(
            graph=graph,
            n_circles=len(circles),
            circles=circles,
            width=len(products),
            shares=np.zeros((data.n, len(products))),
            marks=np.zeros(data.n, np.uint8),
            listed=np.zeros(data.n + 1, np.int32),
        )
        has_room = _load(self._network, fixed_graph(ties, kind))
        assert has_room
        self.statistics: NDArray[np.float64] = self._network.shares.sum(axis=0)

    def changes(self, i: NDArray[np.int32], j: NDArray[np.int32]) -> NDArray[np.float64]:
        """For each dyad, the statistics with it toggled, less those with it as it is."""
        found = np.zeros((len(i), self._network.width))
        _toggle_each(self._network, _Toggles(size=len(i), senders=i, receivers=j, changes=found))
        return found


def felt_by(product: Product, kind: str) -> int:
    who = 0
    for factor in product:
        who |= _felt_by(factor, kind, len(product) > 1)
    if kind == "undirected":  # each end is a sender
        who &= ~IF_RETURNED
        who |= RECEIVER | NEIGHBOURS * bool(who & (INTO_SENDER | INTO_RECEIVER))
    return who


def _felt_by(factor: Factor, kind: str, in_product: bool) -> int:
    effect = factor.effect
    if effect.depends in EXOGENOUS and not (effect.near or factor.named("network")):
        return 0
    if effect.rsiena is None:
        return EVERYBODY
    who = _FELT_BY.get(effect.name, NEIGHBOURS)
    two_sided = effect.name == "cycle4" and kind != "two-mode"
    return who & EVERYBODY | NEIGHBOURS if in_product or two_sided else who


def _circle(
    who: int, graphs: list[Graph], products: list[Product], positions: list[int], scene: Scene
) -> Circle:
    dependent = graphs[0]
    if who & COMMON and not who & (INTO_SENDER | INTO_RECEIVER):
        who |= NEIGHBOURS
    else:
        who &= ~COMMON
    near: tuple[list[Lists], list[Lists]] = [], []
    for graph in graphs:
        # The ends that are nodes of this network's senders, and of its receivers.
        are_senders = (True, dependent.one_mode)
        are_receivers = (graph.one_mode, graph.one_mode == dependent.one_mode)
        for end, into in enumerate((INTO_SENDER, INTO_RECEIVER)):
            same_nodes = graph.m == (dependent.n, dependent.m)[end]
            if who & into and are_receivers[end] and same_nodes:
                near[end].append(graph.incoming)
            if who & OUT_OF_EITHER and are_senders[end] and graph.one_mode and not graph.undirected:
                near[end].append(graph.outgoing)
    return Circle(
        terms=RoleTerms(rows=network_rows(products, scene), positions=positions),
        others=bool(who),
        if_returned=bool(who & IF_RETURNED),
        receiver=bool(who & RECEIVER and dependent.one_mode),
        common=bool(who & COMMON),
        everybody=bool(who & EVERYBODY),
        n_near_sender=len(near[0]),
        near_sender=near[0],
        n_near_receiver=len(near[1]),
        near_receiver=near[1],
    )


class _Toggles(Record):
    size: int
    senders: Ints
    receivers: Ints
    changes: Floats


@internal
def _add_actor(circle: Circle, h: int, result: Floats) -> None:
    rows = circle.terms.rows
    open_ties(rows, h)
    for s in few(0, rows.frame.ties, 1):
        rows.frame.counted[s] = 1.0
    add_shares(circle.terms, h, 1.0, result)


@jit
def _load(network: Network, ties: Graph) -> bool:
    if not copy_graph(network.graph, ties):
        return False
    for circle in first(network.circles, network.n_circles):
        for h in range(ties.n):
            _add_actor(circle, h, offset(network.shares, h * network.width))
    return True


@inline
def _enlist(network: Network, h: int, count: int) -> int:
    network.listed[count] = h
    count += network.marks[h] != 1
    network.marks[h] = 1
    return count


@internal
def _list_actors(network: Network, circle: Circle, i: int, j: int) -> int:
    """Fill `listed` with those who feel the tie, and return their number."""
    marks, count = network.marks, _enlist(network, i, general(0))
    if circle.receiver:
        count = _enlist(network, j, count)
    for h in few(0, network.graph.n * circle.everybody, 1):
        count = _enlist(network, h, count)
    for lists in first(circle.near_sender, circle.n_near_sender):
        for h in members(lists, i):
            if not circle.common:
                count = _enlist(network, general(h), count)
            elif not marks[h]:
                marks[h] = 2
    for lists in first(circle.near_receiver, circle.n_near_receiver):
        for h in members(lists, j):
            if not circle.common or marks[h]:
                count = _enlist(network, general(h), count)
    for lists in first(circle.near_sender, circle.n_near_sender * circle.common):
        for h in members(lists, i):
            marks[h] = 0
    for h in first(network.listed, count):
        marks[h] = 0
    return count


@internal
def _toggle(graph: Graph, i: int, j: int) -> None:
    if has_tie(graph, i, j):
        remove_tie(graph, i, j)
    else:
        add_tie(graph, i, j)  # a copied list has room for one more


@jit
def _toggle_each(network: Network, toggles: _Toggles) -> None:
    for d in range(toggles.size):
        i, j = general(toggles.senders[d]), general(toggles.receivers[d])
        change = offset(toggles.changes, d * network.width)
        _toggle(network.graph, i, j)
        for circle in first(network.circles, network.n_circles):
            if circle.if_returned and not has_tie(network.graph, j, i):
                continue
            network.listed[0] = i
            count = _list_actors(network, circle, i, j) if circle.others else 1
            for h in first(network.listed, count):
                _add_actor(circle, general(h), change)
                for k in first(circle.terms.positions, circle.terms.rows.n_columns):
                    change[k] -= network.shares[h * network.width + k]
        _toggle(network.graph, i, j)
