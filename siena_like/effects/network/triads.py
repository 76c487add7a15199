"""Closure of triads."""

from siena_like.effects.declaration import ONE_MODE, UNDIRECTED, Depends, network_effect
from siena_like.effects.kernel import Term, add, ego_has_tie, in_ties, out_ties
from siena_like.effects.network.paths import (
    add_steps,
    add_two_steps,
    count_two_steps,
    mark,
)

NEAR = Depends.NEIGHBOURHOOD


@network_effect(
    "transTriads",
    "Transitive triads: the number of triangles that i is in.",
    kinds=UNDIRECTED,
    depends=NEAR,
    factor=1 / 6,
)
@network_effect(
    "transTrip1",
    "Transitive triplets in which only the closing tie counts: for i→j, the paths i→h→j.",
    depends=NEAR,
    interaction="dyadic",
)
def two_paths(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.outgoing, i)


@network_effect(
    "transTrip2",
    "Transitive triplets in which only the first step counts: for i→j, the h with i→h←j.",
    depends=NEAR,
    interaction="dyadic",
    tie_statistic=two_paths,
)
def in_stars(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.incoming, i)


@network_effect(
    "transTrip",
    "Transitive triplets: the number of pairs with i→h→j and i→j.",
    depends=NEAR,
    tie_statistic=two_paths,
)
def transitive_triplets(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        add_steps(t, t.x.outgoing, h, 1.0)
        add_steps(t, t.x.incoming, h, 1.0)


def reciprocated_two_paths(t: Term, i: int) -> None:
    for j in out_ties(t.x, i):
        t.marks[j] = 1
    for j in in_ties(t.x, i):
        if t.marks[j]:
            for h in in_ties(t.x, j):
                add(t, j, t.marks[h])
    mark(t, t.x.outgoing, i, 0)


@network_effect(
    "transRecTrip",
    "Transitive reciprocated triplets: the number of pairs with i→h→j and i↔j.",
    depends=NEAR,
    tie_statistic=reciprocated_two_paths,
)
def transitive_reciprocated_triplets(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        paths = 0
        for h in in_ties(t.x, j):
            paths += ego_has_tie(t, h)
        add(t, j, paths)
        if ego_has_tie(t, j):
            add_steps(t, t.x.incoming, j, 1.0)


@network_effect(
    "cycle3",
    "Three-cycles: the number of pairs with i→j→h→i.",
    depends=NEAR,
    factor=1 / 3,
)
def three_cycles(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.x.incoming, i)


def closed_ties(t: Term, i: int) -> None:
    for j in out_ties(t.x, i):
        closed = False
        for h in in_ties(t.x, j):
            closed |= ego_has_tie(t, h)
        add(t, j, closed)


@network_effect(
    "transTies",
    "Transitive ties: the number of i's ties that close at least one path i→h→j.",
    kinds=ONE_MODE,
    depends=NEAR,
    tie_statistic=closed_ties,
)
def transitive_ties(t: Term, i: int) -> None:
    count_two_steps(t, t.x.outgoing, t.x.outgoing, i)
    for h in out_ties(t.x, i):
        # The tie to j is what closes the tie to h if no other path leads there.
        if t.marks[h] == 0:
            add_steps(t, t.x.incoming, h, 1.0)
        elif t.marks[h] == 1:
            for j in in_ties(t.x, h):
                if ego_has_tie(t, j):
                    add(t, j, 1.0)
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            add(t, j, t.marks[j] > 0)
            t.marks[j] = 0
