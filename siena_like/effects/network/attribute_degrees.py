"""Degrees that count only some actors, and the attributes of alter's own alters."""

from math import floor, sqrt
from typing import Any

from siena_like.effects.declaration import (
    ATTRIBUTE,
    CATEGORY,
    DIRECTED,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    Lists,
    Term,
    both_count,
    has_tie,
    members,
    out_degree,
    out_ties,
    same,
)
from siena_like.effects.network.paths import all_slots, for_all_alters, total_and_count
from siena_like.effects.network.tables import ONE_OR_TWO, ONE_TO_FOUR, variant
from siena_like.native import inline

SAME, OTHER = "who have i's value", "whose value differs from i's"
ROOT: dict[str, Any] = {"parameter": 1, "parameter_rule": ONE_OR_TWO}
ROOT_OR_SHARE: dict[str, Any] = {"parameter": 1, "parameter_rule": ONE_TO_FOUR}
SHARES = (
    "its root if p = 2; as a share of all such actors if p = 3; the root of that share if p = 4"
)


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


@inline
def degree_in_group(t: Term, i: int, owner: int, size: int) -> float:
    alike, incoming, with_ego = t.table[0] != 0, t.table[1], t.table[2]
    degree = count_matches(t, t.w.incoming if incoming else t.w.outgoing, i, owner, alike)
    if with_ego and not has_tie(t.w, i, owner):
        degree += not t.v.skip[i]
    return sqrt(degree / size) if t.p == 2 or t.p == 4 else degree / size


def degrees_of_alters(t: Term, i: int) -> None:
    size = size_of_group(t, i, t.table[0] != 0)
    for s in range(all_slots(t)):
        t.row[s] = degree_in_group(t, i, t.frame.alters[s], size)


def degree_share(t: Term, i: int, j: int, tie: int) -> float:
    return degree_in_group(t, i, j, size_of_group(t, i, t.table[0] != 0))


def degree_of_ego(t: Term, i: int, j: int, tie: int) -> float:
    return degree_in_group(t, i, i, size_of_group(t, i, t.table[0] != 0))


for _name, _word, _alike in (("sameXInPop", "same", True), ("diffXInPop", "different", False)):
    for_all_alters(
        _name,
        f"Over i's ties, the number of senders to j {SAME if _alike else OTHER}; {SHARES}.",
        label=f"indegree popularity from {_word} {{0}}",
        kinds=NETWORKS,
        arguments=(CATEGORY,),
        interaction="dyadic",
        tie_statistic=degree_share,
        table=variant(_alike, True, _alike),
        **ROOT_OR_SHARE,
    )(degrees_of_alters)

for _of_alter, _of_ego, _incoming in (
    ("sameXInPopIntn", "sameXInActIntn", True),
    ("sameXOutPopIntn", "sameXOutActIntn", False),
):
    _actors = "senders in W to" if _incoming else "receivers in W from"
    _rest = f"{SAME}; {SHARES if _incoming else 'its root if p = 2'}."
    _label = (
        "{{0}} indegree {} from same {{1}}" if _incoming else "{{0}} outdegree {} to same {{1}}"
    )
    _details: dict[str, Any] = {
        "kinds": ONE_MODE,
        "arguments": (ONE_MODE_NETWORK, CATEGORY),
        "table": variant(True, _incoming, False),
        **(ROOT_OR_SHARE if _incoming else ROOT),
    }
    for_all_alters(
        _of_alter,
        f"For each tie, the number of {_actors} j {_rest}",
        label=_label.format("popularity"),
        interaction="dyadic",
        tie_statistic=degree_share,
        **_details,
    )(degrees_of_alters)
    network_effect(
        _of_ego,
        f"For each tie, the number of {_actors} i {_rest}",
        label=_label.format("activity"),
        interaction="ego" if _incoming else "dyadic",
        depends=Depends.AROUND_EGO,
        **_details,
    )(degree_of_ego)


@inline
def gain_in_power(count: int, rooted: bool) -> float:
    """What one more adds to the square of a count, or to its power 1.5."""
    if rooted:
        return (count + 1) * sqrt(count + 1) - count * sqrt(max(count, 0))
    return 2 * count + 1


@inline
def ties_in_group(t: Term, i: int) -> int:
    alike, mutual, total = t.table[0] != 0, t.table[1], 0
    for h in out_ties(t.x, i):
        total += matches(t, i, h, alike) and (not mutual or has_tie(t.x, h, i))
    return total


@inline
def is_weighted(t: Term, i: int, j: int) -> bool:
    """The number of mutual ties in the group weighs on every tie, and else only on those in it."""
    return both_count(t.v, i, j) if t.table[1] else matches(t, i, j, t.table[0] != 0)


def activity_share(t: Term, i: int, j: int, tie: int) -> float:
    count = ties_in_group(t, i) * is_weighted(t, i, j)
    return sqrt(count) if t.p == 2 else count


def activity_in_group(t: Term, i: int, j: int, tie: int) -> float:
    if not is_weighted(t, i, j):
        return 1.0  # as in RSiena; the density parameter absorbs part of it
    return gain_in_power(ties_in_group(t, i) - tie, t.p == 2)


for _name, _of_mutual, _word, _alike in (
    ("sameXOutAct", "sameXReciAct", "same", True),
    ("diffXOutAct", "diffXReciAct", "different", False),
):
    _actors = f"actors {SAME if _alike else OTHER}"
    _details = {"arguments": (CATEGORY,), "tie_statistic": activity_share, **ROOT}
    network_effect(
        _name,
        f"The number of i's ties to {_actors}, squared, or to the power 1.5 if p = 2.",
        label=f"outdegree activity to {_word} {{0}}",
        kinds=ONE_MODE,
        table=variant(_alike, False),
        **_details,
    )(activity_in_group)
    network_effect(
        _of_mutual,
        f"The outdegree of i times the number of its mutual ties to {_actors}; the root of that "
        "number if p = 2.",
        label=f"reciprocal degree activity to {_word} {{0}}",
        table=variant(_alike, True),
        caution="takes for every tie the change in the square of the number of mutual ties",
        **_details,
    )(activity_in_group)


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


def at_distance_two(
    name: str,
    in_other: str | None,
    definition: str,
    label: str,
    kinds: tuple[str, ...] = ONE_MODE,
    **details: Any,
) -> Any:
    """Declare an effect of the actors tied to j, and the same for their ties in W."""
    details = {"arguments": (ATTRIBUTE,), "interaction": "dyadic", "kinds": kinds, **details}

    def declare(kernel: Any) -> Any:
        network_effect(name, definition.format(""), label=label.format("{0}", ""), **details)(
            kernel
        )
        if in_other:
            mixed = {**details, "kinds": ONE_MODE, "arguments": (ONE_MODE_NETWORK, ATTRIBUTE)}
            mixed["label"] = label.format("{1}", " in {0}")
            network_effect(in_other, definition.format(" in W"), **mixed)(kernel)
        return kernel

    return declare


def alters_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    without_ego = t.p == 2 and has_tie(t.w, j, i)
    if without_ego and out_degree(t.w, j) == 1:
        return 0.0 if t.v.skip[i] else t.v.neutral
    return value_at_distance_two(t, t.w.outgoing, i, j, without_ego, t.table[0] != 0)


def senders_to_alter(t: Term, i: int, j: int, tie: int) -> float:
    return value_at_distance_two(t, t.w.incoming, i, j, has_tie(t.w, i, j), t.table[0] != 0)


for _word, _outgoing, _ingoing in (
    ("mean", ("altDist2", "altDist2W"), ("altInDist2", "altInDist2W")),
    ("total", ("totDist2", "totDist2W"), ("totInDist2", "totInDist2W")),
):
    at_distance_two(
        *_outgoing,
        f"The {_word} value of the actors to whom j sends a tie{{}}; without i if p = 2.",
        _word + " {} of alter's alters{}",
        parameter=1,
        parameter_rule=(ONE_OR_TWO[0], "1 or 2"),
        table=variant(_word == "mean"),
    )(alters_of_alter)
    at_distance_two(
        *_ingoing,
        f"The {_word} value of the other actors who send a tie to j{{}}.",
        _word + " {} of alter's senders{}",
        NETWORKS,
        table=variant(_word == "mean"),
    )(senders_to_alter)


@inline
def likeness(t: Term, a: float, b: float) -> float:
    return 1.0 - abs(a - b) * t.v.inverse_range - t.v.similarity_mean


@at_distance_two(
    "simEgoDist2",
    "simEgoDist2W",
    "The similarity of i to the mean value of the other actors to whom j sends a tie{}.",
    "{} similarity of ego to alter's alters{}",
    table=variant(False),
)
@at_distance_two(
    "simEgoInDist2",
    "simEgoInDist2W",
    "The similarity of i to the mean value of the other actors who send a tie to j{}.",
    "{} similarity of ego to alter's senders{}",
    NETWORKS,
    table=variant(True),
)
def similarity_to_mean(t: Term, i: int, j: int, tie: int) -> float:
    incoming = t.table[0]
    lists = t.w.incoming if incoming else t.w.outgoing
    has_ego = has_tie(t.w, i, j) if incoming else has_tie(t.w, j, i)
    total, count = total_and_count(t, lists, j)
    if count == 0 and lists.degree[j] > 0:
        return 0.0
    others = lists.degree[j] - has_ego
    mean = (total - t.v.values[i] * has_ego) / others if others else t.v.neutral
    return likeness(t, t.v.values[i], mean)


@at_distance_two(
    "simDist2",
    "simDist2W",
    "The similarity of the mean values of those to whom i, and to whom j, sends a tie{}.",
    "{} similarity of ego's and alter's alters{}",
)
def similarity_of_means(t: Term, i: int, j: int, tie: int) -> float:
    own, own_count = total_and_count(t, t.w.outgoing, i)
    other, count = total_and_count(t, t.w.outgoing, j)
    if (out_degree(t.w, i) and not own_count) or (out_degree(t.w, j) and not count):
        return 0.0
    neutral = t.v.neutral
    return likeness(
        t, own / own_count if own_count else neutral, other / count if count else neutral
    )


WITH_SAME: dict[str, Any] = {
    "arguments": (CATEGORY,),
    "parameter": 1,
    "parameter_rule": (lambda p: p in (0, 1), "1 or 0"),
}


@at_distance_two(
    "sameEgoDist2",
    None,
    "The share who have i's value among the other actors to whom j sends a tie; whether there is "
    "one if p = 0.",
    "ego's {} among alter's alters",
    table=variant(False),
    **WITH_SAME,
)
@at_distance_two(
    "sameEgoInDist2",
    None,
    "The share who have i's value among the other actors who send a tie to j; whether there is "
    "one if p = 0.",
    "ego's {} among alter's senders",
    DIRECTED + TWO_MODE,
    table=variant(True),
    **WITH_SAME,
)
def share_with_same(t: Term, i: int, j: int, tie: int) -> float:
    alike, count = 0, 0
    for h in members(t.x.incoming if t.table[0] else t.x.outgoing, j):
        if h != i and not t.v.skip[h]:
            alike += same(t.v, i, h)
            count += 1
    if t.v.missing[i]:  # even while ties are chosen
        return 0.0
    return alike / max(count, 1) if t.p else min(alike, 1)
