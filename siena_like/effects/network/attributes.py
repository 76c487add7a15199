"""Effects of the attributes of ego and alter. In a definition, v is the centred attribute."""

from typing import Any

from siena_like.effects.declaration import (
    ALTER_ATTRIBUTE,
    ATTRIBUTE,
    CATEGORY,
    NETWORKS,
    ONE_MODE,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Term, both_count, same, similarity

OF_EGO: dict[str, Any] = {
    "kinds": NETWORKS,
    "arguments": (ATTRIBUTE,),
    "depends": Depends.EGO_ATTRIBUTE,
    "interaction": "ego",
}
OF_ALTER: dict[str, Any] = {
    "kinds": NETWORKS,
    "arguments": (ALTER_ATTRIBUTE,),
    "depends": Depends.ALTER_ATTRIBUTE,
    "interaction": "dyadic",
}
OF_BOTH: dict[str, Any] = {
    "kinds": ONE_MODE,
    "arguments": (ATTRIBUTE,),
    "depends": Depends.ATTRIBUTES,
    "interaction": "dyadic",
}
OF_CATEGORIES = {**OF_BOTH, "arguments": (CATEGORY,)}


@network_effect("egoX", "Ego's value of the attribute, for each tie.", **OF_EGO)
def ego_value(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[i] else t.v.values[i]


@network_effect("altX", "Alter's value of the attribute.", **OF_ALTER)
def alter_value(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[j] else t.v.values[j]


@network_effect(
    "simX",
    "Similarity of ego and alter: 1 - |v(i) - v(j)| / range, less its mean.",
    **OF_BOTH,
)
def similar_value(t: Term, i: int, j: int, tie: int) -> float:
    return similarity(t.v, i, j) * both_count(t.v, i, j)


@network_effect(
    "sameX", "Ego and alter have the same value of the attribute.", **OF_CATEGORIES
)
def same_value(t: Term, i: int, j: int, tie: int) -> float:
    return same(t.v, i, j) & both_count(t.v, i, j)


@network_effect("egoXaltX", "The product of ego's and alter's values.", **OF_BOTH)
def product_of_values(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[i] * t.v.values[j] * both_count(t.v, i, j)


@network_effect("egoPlusAltX", "The sum of ego's and alter's values.", **OF_BOTH)
def sum_of_values(t: Term, i: int, j: int, tie: int) -> float:
    return (t.v.values[i] + t.v.values[j]) * both_count(t.v, i, j)
