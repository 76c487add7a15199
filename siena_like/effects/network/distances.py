"""Effects of actors whom ego reaches only through others."""

from siena_like.effects.declaration import ATTRIBUTE, ONE_MODE, Depends, network_effect
from siena_like.effects.kernel import (
    Term,
    add,
    contains,
    ego_has_tie,
    has_tie,
    in_degree,
    in_ties,
    out_degree,
    out_ties,
)
from siena_like.effects.network.paths import (
    add_steps,
    add_steps_from,
    all_slots,
    count_two_steps,
    for_all_alters,
    mark,
)
from siena_like.native import inline
from siena_like.native.compiler import general
from siena_like.native.loops import few

_DIRECT = 2


@inline
def count_at_distance_two(t: Term, i: int, paths: int, weighted: bool) -> float:
    count_two_steps(t, t.x.outgoing, t.x.outgoing, i)
    # Ego and the alters are struck off first, which spares a branch for each path.
    t.marks[i], total = 0, 0.0
    for s in few(0, t.frame.ties, 1):
        t.marks[t.frame.alters[s]] = 0
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            reached = (t.marks[j] >= paths) & (not contains(t.x_missing, i, j))
            total += reached * t.v.values[j] if weighted else reached
            t.marks[j] = 0
    return total


def at_distance_two(t: Term, i: int) -> float:
    return count_at_distance_two(t, i, 1, False)


def already_reached(t: Term, i: int) -> None:
    """A new tie to j gains j's alters, less those whom ego reaches anyway, and j if so reached."""
    x, marks, reached = t.x, t.marks, t.listed
    # Ego and the alters come first in the list, and their marks start above 1.
    reached[0], marks[i], count = i, _DIRECT, 1
    for j in out_ties(x, i):
        reached[count], marks[j] = j, _DIRECT
        count += 1
    direct = count
    for j in out_ties(x, i):
        for h in out_ties(x, j):
            reached[count] = h
            count += marks[h] == 0
            marks[h] += 1
    add_steps_from(t, x.incoming, reached, count, -1.0)
    for k in few(direct, count, 1):
        add(t, general(reached[k]), -1.0)
    for j in out_ties(x, i):
        only_through = 0
        for h in out_ties(x, j):
            only_through += marks[h] == 1
        t.row[t.frame.slot[j]] = only_through - (marks[j] > _DIRECT)
    for k in few(0, count, 1):
        marks[reached[k]] = 0


@network_effect(
    "nbrDist2",
    "The number of actors at distance two from i: reached by a path i→h→j but not by a tie.",
    label="actors at distance two",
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


def twice_at_distance_two(t: Term, i: int) -> float:
    return count_at_distance_two(t, i, 2, False)


@network_effect(
    "nbrDist2twice",
    "The number of actors whom i reaches by at least two paths i→h→j but not by a tie.",
    label="actors twice at distance two",
    kinds=ONE_MODE,
    depends=Depends.NEIGHBOURHOOD,
    actor_statistic=twice_at_distance_two,
    factor={"undirected": 0.5},
    roles=("eval",),
)
def distance_two_twice(t: Term, i: int) -> None:
    x = t.x
    count_two_steps(t, x.outgoing, x.outgoing, i)
    t.marks[i] = 0
    for k in out_ties(x, i):
        for h in out_ties(x, k):
            paths, t.marks[h] = t.marks[h], 0
            if paths >= 2:
                add(t, h, -1.0)
            if 1 <= paths <= 2 and not ego_has_tie(t, h):
                for j in in_ties(x, h):
                    if paths - ego_has_tie(t, j) == 1:
                        add(t, j, 1.0)


def values_at_distance_two(t: Term, i: int) -> float:
    return count_at_distance_two(t, i, 1, True)


@for_all_alters(
    "IndTies",
    "The sum of the values of the actors at distance two from i.",
    label="{0} of the actors at distance two",
    kinds=ONE_MODE,
    arguments=(ATTRIBUTE,),
    interaction="dyadic",
    actor_statistic=values_at_distance_two,
    roles=("eval",),
)
def values_brought_near(t: Term, i: int) -> None:
    x, paths = t.x, t.marks
    count_two_steps(t, x.outgoing, x.outgoing, i)
    for s in range(all_slots(t)):
        j = t.frame.alters[s]
        gain, tie = -t.v.values[j] * (paths[j] > 0), ego_has_tie(t, j)
        for h in out_ties(x, j):
            gain += t.v.values[h] * (paths[h] == tie and h != i and not ego_has_tie(t, h))
        t.row[s] = gain
    for j in out_ties(x, i):
        mark(t, x.outgoing, j, 0)


def not_brokered(t: Term, i: int) -> None:
    for h in in_ties(t.x, i):
        add(t, h, -1.0)
        add_steps(t, t.x.outgoing, h, -1.0)


def brokered(t: Term, i: int, j: int, tie: int) -> float:
    total = 0
    for h in in_ties(t.x, i):
        total += h != j and not has_tie(t.x, h, j) and not contains(t.x_missing, h, j)
    return total


@network_effect(
    "between",
    "Betweenness: the number of pairs with h→i→j and no tie from h to j.",
    label="betweenness",
    kinds=ONE_MODE,
    depends=Depends.EGO,
    near=not_brokered,
    tie_statistic=brokered,
    roles=("eval",),
)
def betweenness(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, i)
