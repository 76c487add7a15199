"""Transitive triplets i→h→j, i→j, weighted by the attributes of their members."""

from collections.abc import Callable
from typing import Any

from siena_like.effects.declaration import (
    ATTRIBUTE,
    CATEGORY,
    DIRECTED,
    ONE_MODE,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    Term,
    add,
    both_count,
    ego_has_tie,
    has_tie,
    in_ties,
    out_ties,
    same,
    similarity,
)
from siena_like.effects.network.paths import add_steps
from siena_like.native import inline

NEAR = Depends.NEIGHBOURHOOD
Weight = Callable[[Term, int, int, int], float]


def weighted_triplets(name: str, definition: str, **details: Any) -> Callable[[Weight], Weight]:
    """Declare an effect by the weight `(t, i, h, j)` of a triplet."""

    def declare(function: Weight) -> Weight:
        weight = inline(function)

        def change(t: Term, i: int) -> None:
            for h in out_ties(t.x, i):
                for j in out_ties(t.x, h):
                    add(t, j, weight(t, i, h, j))
                for j in in_ties(t.x, h):
                    add(t, j, weight(t, i, j, h))

        def share(t: Term, i: int) -> None:
            for h in out_ties(t.x, i):
                for j in out_ties(t.x, h):
                    add(t, j, weight(t, i, h, j) * both_count(t.v, i, j))

        settings = {"kinds": ONE_MODE, "arguments": (CATEGORY,), "tie_statistic": share, **details}
        network_effect(name, definition, depends=NEAR, **settings)(change)
        return function

    return declare


@inline
def within_one(t: Term, i: int, j: int) -> bool:
    """RSiena drops the fraction of the difference in these effects before it compares with zero."""
    return abs(t.v.values[i] - t.v.values[j]) < 1


@weighted_triplets(
    "sameXTransTrip",
    "Transitive triplets i→h→j, i→j in which i and j have the same value (differ by less than 1).",
    label="transitive triplets with same {0}",
)
def ends_same(t: Term, i: int, h: int, j: int) -> float:
    return within_one(t, i, j)


@weighted_triplets(
    "diffXTransTrip",
    "Transitive triplets i→h→j, i→j in which i and j differ by 1 or more.",
    label="transitive triplets with different {0}",
)
def ends_differ(t: Term, i: int, h: int, j: int) -> float:
    return not within_one(t, i, j)


@weighted_triplets(
    "homXTransTrip",
    "Transitive triplets in which all three actors have the same value.",
    label="transitive triplets homogeneous in {0}",
)
def all_same(t: Term, i: int, h: int, j: int) -> float:
    return same(t.v, i, h) & same(t.v, i, j)


@weighted_triplets(
    "jumpXTransTrip",
    "Transitive triplets i→h→j, i→j in which h has i's value and j has not.",
    label="transitive triplets jumping to another {0}",
)
def jumping(t: Term, i: int, h: int, j: int) -> float:
    return same(t.v, i, h) and not same(t.v, i, j)


def middle_value_share(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        for j in in_ties(t.x, h):
            add(t, j, 0.0 if t.v.skip[j] else t.v.values[j])


@weighted_triplets(
    "transTripX",
    "Transitive triplets i→h→j, i→j, each weighted by the value of h.",
    label="transitive triplets weighted by the middle actor's {0}",
    arguments=(ATTRIBUTE,),
    tie_statistic=middle_value_share,
)
def middle_value(t: Term, i: int, h: int, j: int) -> float:
    return t.v.values[h]


def similar_ends_share(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            add(t, j, similarity(t.v, i, j) * both_count(t.v, i, j))


@network_effect(
    "simXTransTrip",
    "Transitive triplets i→h→j, i→j, each weighted by the similarity of i and j.",
    label="transitive triplets weighted by {0} similarity",
    arguments=(ATTRIBUTE,),
    depends=NEAR,
    interaction="dyadic",
    tie_statistic=similar_ends_share,
)
def similar_ends(t: Term, i: int) -> None:
    # RSiena takes the second part over h→j, where the difference of the statistic has j→h.
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            add(t, j, similarity(t.v, i, j) + similarity(t.v, i, h))


def reciprocated_triplets(name: str, words: str, alike: bool, label: str) -> None:
    def share(t: Term, i: int) -> None:
        for h in out_ties(t.x, i):
            for j in out_ties(t.x, h):
                if has_tie(t.x, j, i) and within_one(t, i, j) == alike:
                    add(t, j, both_count(t.v, i, j))

    @network_effect(
        name,
        f"Transitive reciprocated triplets i→h→j, i↔j in which i and j {words}.",
        label=label,
        kinds=DIRECTED,
        arguments=(CATEGORY,),
        depends=NEAR,
        tie_statistic=share,
    )
    def change(t: Term, i: int) -> None:
        for h in out_ties(t.x, i):
            for j in out_ties(t.x, h):
                add(t, j, has_tie(t.x, j, i) and within_one(t, i, j) == alike)
            if has_tie(t.x, h, i) and within_one(t, i, h) == alike:
                add_steps(t, t.x.outgoing, h, 1.0)  # h→j again, as in simXTransTrip


reciprocated_triplets(
    "sameXTransRecTrip",
    "have the same value (differ by less than 1)",
    True,
    label="reciprocated transitive triplets with same {0}",
)
reciprocated_triplets(
    "diffXTransRecTrip",
    "differ by 1 or more",
    False,
    label="reciprocated transitive triplets with different {0}",
)


def homogeneous_share(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        for j in out_ties(t.x, h):
            add(
                t, j, same(t.v, i, h) & same(t.v, i, j) & both_count(t.v, i, j) & has_tie(t.x, j, i)
            )


@network_effect(
    "homXTransRecTrip",
    "Transitive reciprocated triplets i→h→j, i↔j in which all three actors have the same value.",
    label="reciprocated transitive triplets homogeneous in {0}",
    arguments=(CATEGORY,),
    depends=NEAR,
    tie_statistic=homogeneous_share,
    caution="ignores reciprocation while ties are chosen, and counts i→h→j only for keeping i→j",
)
def homogeneous_reciprocated(t: Term, i: int) -> None:
    for h in out_ties(t.x, i):
        if same(t.v, i, h):
            for j in in_ties(t.x, h):
                add(t, j, same(t.v, i, j))
            for j in out_ties(t.x, h):
                add(t, j, same(t.v, i, j) and ego_has_tie(t, j))
