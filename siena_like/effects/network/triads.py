"""Closure of triads."""

from siena_like.effects.declaration import ONE_MODE, UNDIRECTED, Depends, network_effect
from siena_like.effects.kernel import (
    Graph,
    Term,
    add,
    ego_has_tie,
    has_tie,
    in_ties,
    include,
    out_ties,
)
from siena_like.effects.network.paths import (
    add_forked_steps,
    add_mutual_steps,
    add_steps,
    add_steps_from,
    add_two_steps,
    count_two_steps,
    keep_listed,
    mark,
)
from siena_like.native import inline

NEAR = Depends.NEIGHBOURHOOD


@network_effect(
    "transTriads",
    "Transitive triads: the number of triangles that i is in.",
    label="transitive triads",
    kinds=UNDIRECTED,
    depends=NEAR,
    factor=1 / 6,
)
@network_effect(
    "transTrip1",
    "Transitive triplets in which only the closing tie counts: for i→j, the paths i→h→j.",
    label="transitive triplets (closing tie)",
    depends=NEAR,
    interaction="dyadic",
)
def two_paths(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.outgoing, i)


@network_effect(
    "transTrip2",
    "Transitive triplets in which only the first step counts: for i→j, the h with i→h←j.",
    label="transitive triplets (first step)",
    depends=NEAR,
    interaction="dyadic",
    tie_statistic=two_paths,
)
def in_stars(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.incoming, i)


@network_effect(
    "transTrip",
    "Transitive triplets: the number of pairs with i→h→j and i→j.",
    label="transitive triplets",
    depends=NEAR,
    tie_statistic=two_paths,
)
def transitive_triplets(t: Term, i: int) -> None:
    add_forked_steps(t, t.x.outgoing, t.x.outgoing, t.x.incoming, i)


@network_effect(
    "transMedTrip",
    "Transitive mediated triplets: the number of pairs with h→i→j and h→j.",
    label="transitive mediated triplets",
    depends=NEAR,
)
def out_stars(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.x.outgoing, i)


def reciprocated_two_paths(t: Term, i: int) -> None:
    mark(t, t.x.outgoing, i, 1)
    for j in in_ties(t.x, i):
        paths = 0
        for h in in_ties(t.x, j):
            paths += t.marks[h]
        add(t, j, paths)
    mark(t, t.x.outgoing, i, 0)


@network_effect(
    "transRecTrip",
    "Transitive reciprocated triplets: the number of pairs with i→h→j and i↔j.",
    label="transitive reciprocated triplets",
    depends=NEAR,
    tie_statistic=reciprocated_two_paths,
)
def transitive_reciprocated_triplets(t: Term, i: int) -> None:
    if t.frame.small:
        add_two_steps(t, t.x.outgoing, t.x.outgoing, i)
        keep_listed(t, t.x.incoming, i)
    else:
        for j in in_ties(t.x, i):
            paths = 0
            for h in in_ties(t.x, j):
                paths += ego_has_tie(t, h)
            add(t, j, paths)
    mutual = 0
    for j in out_ties(t.x, i):
        t.listed[mutual] = j
        mutual += has_tie(t.x, j, i)
    add_steps_from(t, t.x.incoming, t.listed, mutual, 1.0)


@network_effect(
    "transRecTrip2",
    "Transitive triplets whose last step is mutual: for the tie to j, the h with i→h↔j.",
    label="transitive triplets with a mutual last step",
    depends=NEAR,
)
def paths_with_mutual_end(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        add_mutual_steps(t, t.x, h)


@network_effect(
    "cycle3",
    "Three-cycles: the number of pairs with i→j→h→i.",
    label="three-cycles",
    depends=NEAR,
    factor=1 / 3,
)
def three_cycles(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.x.incoming, i)


def closed_ties(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            t.row[include(t.frame, j)] = 1.0


@network_effect(
    "transTies",
    "Transitive ties: the number of i's ties that close at least one path i→h→j.",
    label="transitive ties",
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


@inline
def ties_between(x: Graph, i: int, j: int) -> int:
    return int(has_tie(x, i, j)) + int(has_tie(x, j, i))


@inline
def add_dense_triad(t: Term, i: int, j: int, first: int, second: int, sends: bool) -> None:
    """The triad has `first` ties between i and h (`sends` if i→h), and `second` between h and j."""
    others = first + second + has_tie(t.x, j, i)
    if others + 1 == t.p:  # the triad becomes dense, and counts for each of ego's ties in it
        add(t, j, 1.0 + sends)
    elif others >= t.p:
        add(t, j, 1.0)


def dense_triads_of_tie(t: Term, i: int, j: int, tie: int) -> float:
    x, total = t.x, 0
    own = ties_between(x, i, j)
    if own == 0 and t.p == 5:
        own = 2  # a lost tie that was missing at the start
    for h in out_ties(x, j):
        total += h != i and own + ties_between(x, j, h) + ties_between(x, i, h) >= t.p
    for h in in_ties(x, j):
        total += h != i and not has_tie(x, j, h) and own + 1 + ties_between(x, i, h) >= t.p
    return total


@network_effect(
    "denseTriads",
    "Dense triads: over i's ties, the triads with the tie that have at least p of their six ties.",
    label="dense triads",
    depends=NEAR,
    tie_statistic=dense_triads_of_tie,
    parameter=5,
    parameter_rule=(lambda p: p in (5, 6), "5 or 6"),
    roles=("eval",),
)
def dense_triads(t: Term, i: int) -> None:
    x = t.x
    for h in out_ties(x, i):
        returned = has_tie(x, h, i)
        for j in out_ties(x, h):
            mutual = has_tie(x, j, h)
            add_dense_triad(t, i, j, 1 + returned, 1 + mutual, True)
        for j in in_ties(x, h):
            if not has_tie(x, h, j):
                add_dense_triad(t, i, j, 1 + returned, 1, True)
    for h in in_ties(x, i):
        if not has_tie(x, i, h):
            for j in out_ties(x, h):
                add_dense_triad(t, i, j, 1, 1 + has_tie(x, j, h), False)
