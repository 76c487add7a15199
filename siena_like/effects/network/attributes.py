"""Effects of the attributes of ego and alter. In a definition, v is the centred attribute."""

from typing import Any

from siena_like.effects.declaration import (
    ALTER_ATTRIBUTE,
    ATTRIBUTE,
    CATEGORY,
    DIRECTED,
    NETWORKS,
    ONE_MODE,
    TWO_MODE,
    UNDIRECTED,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Term, add, both_count, in_ties, same, similarity
from siena_like.native import inline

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
IF_RETURNED = {**OF_BOTH, "kinds": DIRECTED, "depends": Depends.NEIGHBOURHOOD}
CATEGORY_IF_RETURNED = {**IF_RETURNED, "arguments": (CATEGORY,)}
MARGIN = 1e-12  # a centred value that equals a threshold may miss it by rounding


def of_ego(name: str, definition: str, **details: Any) -> Any:
    """Declare an effect of ego's value that RSiena counts as dyadic in undirected networks."""
    details = {**OF_EGO, **details}
    details["kinds"] = DIRECTED + TWO_MODE
    directed = network_effect(name, definition, **details)
    details |= {"kinds": UNDIRECTED, "interaction": "dyadic"}
    return lambda kernel: network_effect(name, definition, **details)(directed(kernel))


@network_effect("egoX", "Ego's value of the attribute, for each tie.", label="{0} of ego", **OF_EGO)
def ego_value(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[i] else t.v.values[i]


@network_effect("altX", "Alter's value of the attribute.", label="{0} of alter", **OF_ALTER)
def alter_value(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[j] else t.v.values[j]


@network_effect(
    "simX",
    "Similarity of ego and alter: 1 - |v(i) - v(j)| / range, less its mean.",
    label="{0} similarity",
    **OF_BOTH,
)
def similar_value(t: Term, i: int, j: int, tie: int) -> float:
    return similarity(t.v, i, j) * both_count(t.v, i, j)


@network_effect(
    "sameX",
    "Ego and alter have the same value of the attribute.",
    label="same {0}",
    **OF_CATEGORIES,
)
def same_value(t: Term, i: int, j: int, tie: int) -> float:
    return same(t.v, i, j) & both_count(t.v, i, j)


@network_effect(
    "egoXaltX",
    "The product of ego's and alter's values.",
    label="{0} of ego times alter",
    **OF_BOTH,
)
def product_of_values(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[i] * t.v.values[j] * both_count(t.v, i, j)


@network_effect(
    "egoPlusAltX", "The sum of ego's and alter's values.", label="{0} of ego plus alter", **OF_BOTH
)
def sum_of_values(t: Term, i: int, j: int, tie: int) -> float:
    return (t.v.values[i] + t.v.values[j]) * both_count(t.v, i, j)


@of_ego("egoSqX", "The square of ego's value, for each tie.", label="squared {0} of ego")
def ego_square(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[i] else t.v.values[i] ** 2


@network_effect("altSqX", "The square of alter's value.", label="squared {0} of alter", **OF_ALTER)
def alter_square(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[j] else t.v.values[j] ** 2


@of_ego(
    "egoLThresholdX",
    "Ego's centred value is at most p.",
    label="{0} of ego at most {p}",
    parameter=0,
)
def ego_at_most(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[i] <= t.p + MARGIN and not t.v.skip[i]


@of_ego(
    "egoRThresholdX",
    "Ego's centred value is at least p.",
    label="{0} of ego at least {p}",
    parameter=0,
)
def ego_at_least(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[i] >= t.p - MARGIN and not t.v.skip[i]


@network_effect(
    "altLThresholdX",
    "Alter's centred value is at most p.",
    label="{0} of alter at most {p}",
    parameter=0,
    **OF_ALTER,
)
def alter_at_most(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[j] <= t.p + MARGIN and not t.v.skip[j]


@network_effect(
    "altRThresholdX",
    "Alter's centred value is at least p.",
    label="{0} of alter at least {p}",
    parameter=0,
    **OF_ALTER,
)
def alter_at_least(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[j] >= t.p - MARGIN and not t.v.skip[j]


@network_effect(
    "egoPlusAltSqX",
    "The sum of the squares of ego's and alter's values.",
    label="squared {0} of ego plus that of alter",
    **OF_BOTH,
)
def sum_of_squares(t: Term, i: int, j: int, tie: int) -> float:
    return (t.v.values[i] ** 2 + t.v.values[j] ** 2) * both_count(t.v, i, j)


@network_effect(
    "unequalX", "Ego and alter have different values.", label="different {0}", **OF_CATEGORIES
)
def different_value(t: Term, i: int, j: int, tie: int) -> float:
    return both_count(t.v, i, j) and not same(t.v, i, j)


@network_effect("diffX", "Alter's value minus ego's.", label="{0} of alter minus ego", **OF_BOTH)
def difference(t: Term, i: int, j: int, tie: int) -> float:
    return (t.v.values[j] - t.v.values[i]) * both_count(t.v, i, j)


@network_effect(
    "absDiffX",
    "The absolute difference of ego's and alter's values.",
    label="absolute difference in {0}",
    **OF_BOTH,
)
def absolute_difference(t: Term, i: int, j: int, tie: int) -> float:
    return abs(t.v.values[j] - t.v.values[i]) * both_count(t.v, i, j)


@network_effect(
    "diffSqX",
    "The squared difference of ego's and alter's values.",
    label="squared difference in {0}",
    **OF_BOTH,
)
def squared_difference(t: Term, i: int, j: int, tie: int) -> float:
    return (t.v.values[j] - t.v.values[i]) ** 2 * both_count(t.v, i, j)


@network_effect(
    "egoDiffX",
    "Ego's value times the difference: v(i) (v(j) - v(i)).",
    label="{0} of ego times the difference",
    **OF_BOTH,
)
def ego_times_difference(t: Term, i: int, j: int, tie: int) -> float:
    return t.v.values[i] * (t.v.values[j] - t.v.values[i]) * both_count(t.v, i, j)


@inline
def sign_of_difference(t: Term, i: int, j: int) -> float:
    own, other = t.v.values[i], t.v.values[j]
    return (1.0 * (other > own) - (other < own)) * both_count(t.v, i, j)


@network_effect(
    "higher",
    "1 if ego's value is higher than alter's, 0.5 if equal, and 0 if lower.",
    label="ego higher in {0}",
    **OF_BOTH,
)
def ego_higher(t: Term, i: int, j: int, tie: int) -> float:
    return (1 - sign_of_difference(t, i, j)) / 2


@network_effect(
    "altHigherEgoX",
    "1 if alter's value is higher than ego's, 0 if equal, -1 if lower.",
    label="alter higher rather than lower in {0}",
    **OF_BOTH,
)
def alter_higher(t: Term, i: int, j: int, tie: int) -> float:
    return sign_of_difference(t, i, j)


@network_effect(
    "simRecipX",
    "The similarity of ego and alter, if j→i.",
    label="{0} similarity in reciprocity",
    **IF_RETURNED,
)
def similar_if_returned(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        add(t, j, similarity(t.v, i, j) * both_count(t.v, i, j))


@network_effect(
    "sameXRecip",
    "Ego and alter have the same value, and j→i.",
    label="same {0} in reciprocity",
    **CATEGORY_IF_RETURNED,
)
def same_if_returned(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        add(t, j, same(t.v, i, j) & both_count(t.v, i, j))


@network_effect(
    "egoXaltXRecip",
    "The product of ego's and alter's values, if j→i.",
    label="{0} of ego times alter in reciprocity",
    **IF_RETURNED,
)
def product_if_returned(t: Term, i: int) -> None:
    for j in in_ties(t.x, i):
        add(t, j, t.v.values[i] * t.v.values[j] * both_count(t.v, i, j))
