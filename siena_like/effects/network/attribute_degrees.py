"""Degrees that count only some actors, and the attributes of alter's own alters."""

from math import floor, sqrt

from siena_like.effects.declaration import (
    ATTRIBUTE,
    CATEGORY,
    NETWORKS,
    ONE_MODE,
    network_effect,
)
from siena_like.effects.kernel import (
    Lists,
    Term,
    add,
    both_count,
    has_tie,
    in_ties,
    members,
    out_degree,
    same,
)
from siena_like.effects.network.paths import nothing_more
from siena_like.effects.network.tables import ONE_OR_TWO, counts_or_roots
from siena_like.native import inline


@inline
def matches(t: Term, i: int, h: int, alike: bool) -> bool:
    return same(t.v, i, h) == alike and both_count(t.v, i, h)


@inline
def count_matches(t: Term, lists: Lists, i: int, owner: int, alike: bool) -> int:
    total = 0
    for h in members(lists, owner):
        total += matches(t, i, h, alike)
    return total


@inline
def size_of_group(t: Term, i: int, alike: bool) -> int:
    """What the number of senders is divided by."""
    if t.p < 3:
        return 1
    values, shift, total = t.v.values, t.v.mean - t.v.neutral + 0.5, 0
    for h in range(t.x.n):  # RSiena rounds here, so an imputed value joins the nearest group
        total += (floor(values[h] + shift) == floor(values[i] + shift)) == alike
    return max(total, 1)


def popularity_in_group(name: str, words: str, alike: bool) -> None:
    @inline
    def popularity(t: Term, i: int, j: int, size: int) -> float:
        senders = int(alike and not t.v.skip[i])
        for h in in_ties(t.x, j):
            senders += h != i and matches(t, i, h, alike)
        return sqrt(senders / size) if t.p == 2 or t.p == 4 else senders / size

    def all_alters(t: Term, i: int) -> None:
        size = size_of_group(t, i, alike)
        for j in range(t.x.m):
            add(t, j, popularity(t, i, j, size))

    def share(t: Term, i: int, j: int, tie: int) -> float:
        return popularity(t, i, j, size_of_group(t, i, alike))

    network_effect(
        name,
        f"Over i's ties, the number of senders to j {words}; its root if p = 2; as a share of "
        "all such actors if p = 3; the root of that share if p = 4.",
        kinds=NETWORKS,
        arguments=(CATEGORY,),
        interaction="dyadic",
        near=all_alters,
        tie_statistic=share,
        parameter=1,
        parameter_rule=(lambda p: p in (1, 2, 3, 4), "1, 2, 3 or 4"),
    )(nothing_more)


popularity_in_group("sameXInPop", "who have i's value", True)
popularity_in_group("diffXInPop", "whose value differs from i's", False)


def activity_in_group(name: str, words: str, alike: bool) -> None:
    def share(t: Term, i: int, j: int, tie: int) -> float:
        return t.table[count_matches(t, t.x.outgoing, i, i, alike)] * matches(t, i, j, alike)

    @network_effect(
        name,
        f"The number of i's ties to actors {words}, squared, or to the power 1.5 if p = 2.",
        kinds=ONE_MODE,
        arguments=(CATEGORY,),
        tie_statistic=share,
        parameter=1,
        parameter_rule=ONE_OR_TWO,
        table=counts_or_roots,
    )
    def change(t: Term, i: int, j: int, tie: int) -> float:
        if not matches(t, i, j, alike):
            return 1.0  # as in RSiena; the density parameter absorbs part of it
        others = count_matches(t, t.x.outgoing, i, i, alike) - tie
        return (others + 1) * t.table[others + 1] - others * t.table[others]


activity_in_group("sameXOutAct", "who have i's value", True)
activity_in_group("diffXOutAct", "whose value differs from i's", False)


@inline
def total_and_count(t: Term, lists: Lists, j: int) -> tuple[float, int]:
    total, count = 0.0, 0
    for h in members(lists, j):
        if not t.v.skip[h]:
            total += t.v.values[h]
            count += 1
    return total, count


@inline
def value_at_distance_two(
    t: Term, lists: Lists, i: int, j: int, without_ego: bool, average: bool
) -> float:
    total, count = total_and_count(t, lists, j)
    degree = lists.degree[j]
    if count == 0 and degree > 0:
        return 0.0
    if not average:
        return total - t.v.values[i] * without_ego
    if degree == without_ego:
        return t.v.neutral
    return (degree * total / count - t.v.values[i] * without_ego) / (degree - without_ego)


def alters_of_alter(name: str, words: str, average: bool) -> None:
    @network_effect(
        name,
        f"The {words} value of the actors to whom j sends a tie; without i if p = 2.",
        kinds=ONE_MODE,
        arguments=(ATTRIBUTE,),
        interaction="dyadic",
        parameter=1,
        parameter_rule=(lambda p: p in (1, 2), "1 or 2"),
    )
    def change(t: Term, i: int, j: int, tie: int) -> float:
        without_ego = t.p == 2 and has_tie(t.x, j, i)
        if without_ego and out_degree(t.x, j) == 1:
            return 0.0 if t.v.skip[i] else t.v.neutral
        return value_at_distance_two(t, t.x.outgoing, i, j, without_ego, average)


alters_of_alter("altDist2", "mean", True)
alters_of_alter("totDist2", "total", False)


def senders_to_alter(name: str, words: str, average: bool) -> None:
    @network_effect(
        name,
        f"The {words} value of the other actors who send a tie to j.",
        kinds=NETWORKS,
        arguments=(ATTRIBUTE,),
        interaction="dyadic",
    )
    def change(t: Term, i: int, j: int, tie: int) -> float:
        without_ego = tie == 1 and has_tie(t.x, i, j)
        return value_at_distance_two(t, t.x.incoming, i, j, without_ego, average)


senders_to_alter("altInDist2", "mean", True)
senders_to_alter("totInDist2", "total", False)


@inline
def similarity_to_mean(t: Term, lists: Lists, i: int, j: int, has_ego: bool) -> float:
    total, count = total_and_count(t, lists, j)
    if count == 0 and lists.degree[j] > 0:
        return 0.0
    others = lists.degree[j] - has_ego
    mean = (total - t.v.values[i] * has_ego) / others if others else t.v.neutral
    return 1.0 - abs(t.v.values[i] - mean) * t.v.inverse_range - t.v.similarity_mean


@network_effect(
    "simEgoDist2",
    "The similarity of i to the mean value of the other actors to whom j sends a tie.",
    kinds=ONE_MODE,
    arguments=(ATTRIBUTE,),
    interaction="dyadic",
)
def similar_to_alters_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    return similarity_to_mean(t, t.x.outgoing, i, j, has_tie(t.x, j, i))


@network_effect(
    "simEgoInDist2",
    "The similarity of i to the mean value of the other actors who send a tie to j.",
    kinds=NETWORKS,
    arguments=(ATTRIBUTE,),
    interaction="dyadic",
)
def similar_to_senders_to_alter(t: Term, i: int, j: int, tie: int) -> float:
    return similarity_to_mean(t, t.x.incoming, i, j, tie == 1 and has_tie(t.x, i, j))
