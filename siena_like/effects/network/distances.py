"""Effects of actors whom ego reaches only through others."""

from math import sqrt

from siena_like.effects.declaration import NETWORKS, ONE_MODE, Depends, network_effect
from siena_like.effects.kernel import (
    Term,
    add,
    contains,
    ego_has_tie,
    in_degree,
    in_ties,
    out_degree,
    out_ties,
)
from siena_like.effects.network.paths import add_steps, count_two_steps
from siena_like.native import inline


@inline
def count_at_distance_two(t: Term, i: int, paths: int) -> float:
    count_two_steps(t, t.x.outgoing, t.x.outgoing, i)
    total = 0
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            if t.marks[j] >= paths and j != i and not ego_has_tie(t, j):
                total += not contains(t.x_missing, i, j)
            t.marks[j] = 0
    return total


def at_distance_two(t: Term, i: int) -> float:
    return count_at_distance_two(t, i, 1)


def already_reached(t: Term, i: int) -> None:
    """A new tie to j gains j's alters, less those whom ego reaches anyway, and j if so reached."""
    x, marks, alters, ties = t.x, t.marks, t.frame.alters, t.frame.ties
    count_two_steps(t, x.outgoing, x.outgoing, i)
    marks[i] = 0
    for s in range(ties):
        t.work[s] = -1.0 * (marks[alters[s]] > 0)
        marks[alters[s]] = 0
    for s in range(ties):
        only_through = 0
        for h in out_ties(x, alters[s]):
            only_through += marks[h] == 1
        t.work[s] += only_through
    add_steps(t, x.incoming, i, -1.0)
    for j in out_ties(x, i):
        add_steps(t, x.incoming, j, -1.0)
        for h in out_ties(x, j):
            if marks[h]:
                marks[h] = 0
                add(t, h, -1.0)
                add_steps(t, x.incoming, h, -1.0)
    for s in range(ties):
        t.row[s] = t.work[s]
        t.work[s] = 0.0


@network_effect(
    "nbrDist2",
    "The number of actors at distance two from i: reached by a path i→h→j but not by a tie.",
    aliases=("dist2",),
    kinds=ONE_MODE,
    depends=Depends.ALTER,
    near=already_reached,
    actor_statistic=at_distance_two,
    factor={"undirected": 0.5},
    roles=("eval",),
)
def distance_two(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if tie else out_degree(t.x, j)


@inline
def add_three_paths(t: Term, i: int) -> None:
    """Add the number of paths i→h←k→j through four different nodes."""
    x, marks = t.x, t.marks
    count_two_steps(t, x.outgoing, x.incoming, i)
    marks[i] = 0
    for h in out_ties(x, i):
        for k in in_ties(x, h):
            if marks[k]:
                add_steps(t, x.outgoing, k, float(marks[k]))
                marks[k] = 0
        add(t, h, 1.0 - in_degree(x, h))


@inline
def root_of_cycles(t: Term) -> None:
    """Turn the numbers of cycles through each tie into changes in the root of ego's total."""
    row, ties = t.row, t.frame.ties
    total = 0.0
    for s in range(ties):
        total += row[s] / 2
    for s in range(ties):
        row[s] = sqrt(total) - sqrt(total - row[s])
    for s in range(ties, t.frame.count):
        row[s] = sqrt(total + row[s]) - sqrt(total)


def share_of_four_cycles(t: Term, i: int) -> None:
    add_three_paths(t, i)
    for s in range(t.frame.count):
        t.row[s] = sqrt(t.row[s]) / 2 if t.p == 2 else t.row[s] / 4


@network_effect(
    "cycle4",
    "Four-cycles: the number of configurations i→h←k→j with i→j; its square root if p = 2.",
    kinds=NETWORKS,
    depends=Depends.NEIGHBOURHOOD,
    tie_statistic=share_of_four_cycles,
    parameter=1,
    parameter_rule=(lambda p: p in (1, 2), "1 or 2"),
)
def four_cycles(t: Term, i: int) -> None:
    add_three_paths(t, i)
    if t.p == 2:
        root_of_cycles(t)
