"""Ties counted by the category of their receivers.

Some take the categories as codes from 0 to 20, of which 0 stands for none.
"""

from math import floor, sqrt
from typing import Any

from siena_like.effects.declaration import (
    ALTER_CATEGORY,
    CATEGORY,
    NETWORKS,
    ONE_MODE,
    Argument,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Covariate, Term, both_count, ego_has_tie, out_ties, same
from siena_like.effects.network.attribute_degrees import count_matches, gain_in_power
from siena_like.effects.network.paths import all_slots, for_all_alters
from siena_like.effects.network.tables import ONE_TO_FOUR
from siena_like.native import inline
from siena_like.numerics import Floats

_HIGHEST = 20


def whole_codes(values: Floats, p: float) -> str | None:
    if values.min() < 0 or values.max() > _HIGHEST or (values % 1).any():
        return (
            f"whole numbers from 0 to {_HIGHEST}, in a panel's Attribute(values, centered=False) "
            "that is not a dependent variable"
        )
    return None


CODES = Argument("attribute", rule=whole_codes)
ALTER_CODES = Argument("attribute", "receivers", rule=whole_codes)
TWO_CODES: dict[str, Any] = {
    "kinds": NETWORKS,
    "arguments": (CODES, ALTER_CODES),
    "interaction": "dyadic",
}
SHARES: dict[str, Any] = {"parameter": 3, "parameter_rule": ONE_TO_FOUR}


@inline
def code(v: Covariate, i: int) -> int:
    """An imputed value joins the nearest category."""
    return floor(v.values[i] + 0.5)


@inline
def count_receivers(t: Term, v: Covariate) -> None:
    """The size of each category, into the marks."""
    for k in range(t.x.m):
        t.marks[code(v, k)] += 1


@inline
def clear_counts(t: Term) -> None:
    for k in range(_HIGHEST + 2):
        t.marks[k], t.work[k] = 0, 0.0


@network_effect(
    "sameXV",
    "Ego's value of the first attribute equals alter's value of the second, and is not 0.",
    label="{0} of ego same as {1} of alter",
    depends=Depends.ATTRIBUTES,
    **TWO_CODES,
)
def same_code(t: Term, i: int, j: int, tie: int) -> float:
    own = code(t.v, i)
    return own >= 1 and own == t.v2.values[j] and not (t.v.skip[i] | t.v2.skip[j])


def ties_between_categories(t: Term, i: int) -> None:
    own, senders = code(t.v, i), 0
    for h in range(t.x.n):
        if code(t.v, h) == own:
            senders += 1
            for k in out_ties(t.x, h):
                t.work[code(t.v2, k)] += both_count(t.v, i, h) and not t.v2.skip[k]
    count_receivers(t, t.v2)
    for s in range(all_slots(t)):
        other = code(t.v2, t.frame.alters[s])
        value = t.work[other] / (senders * t.marks[other] if t.p >= 3 else 1)
        t.row[s] = (sqrt(value) if t.p == 2 or t.p == 4 else value) * (min(own, other) >= 1)
    clear_counts(t)


for _name, _copy in (("sameXVInPop", ""), ("sameXVInPop2", " (second)")):
    for_all_alters(
        _name,
        "For each tie, the number of ties now from i's category in the first attribute to j's in "
        "the second, unless either is 0; its root if p = 2; their density if p = 3; the root of "
        "that if p = 4.",
        label="ties from ego's {0} to alter's {1}" + _copy,
        **TWO_CODES,
        **SHARES,
    )(ties_between_categories)


@inline
def fill_by_category(t: Term, i: int, choosing: bool) -> None:
    for h in out_ties(t.x, i):
        t.work[code(t.v, h)] += 1
    if t.p >= 3:
        count_receivers(t, t.v)
    power = 0.5 if t.p == 2 or t.p == 4 else 1.0
    for s in range(all_slots(t)):
        j = t.frame.alters[s]
        own = code(t.v, j)
        ties, size = t.work[own], max(t.marks[own], 1)
        if choosing:  # RSiena takes off an existing tie twice
            value = gain_in_power(int(ties) - 2 * ego_has_tie(t, j), power < 1)
        else:
            value = (sqrt(ties) if power < 1 else ties) * (not t.v.skip[j])
        t.row[s] = value / (sqrt(size) if power < 1 else size) * (own >= 1)
    clear_counts(t)


def category_share(t: Term, i: int) -> None:
    fill_by_category(t, i, False)


@for_all_alters(
    "homXOutAct2",
    "Over i's ties, the number of i's ties to j's category, unless that is 0; its root if p = 2; "
    "as a share of the category if p = 3; the root of that share if p = 4.",
    label="outdegree activity within coded categories of {0}",
    kinds=NETWORKS,
    arguments=(ALTER_CODES,),
    tie_statistic=category_share,
    **SHARES,
)
def activity_by_category(t: Term, i: int) -> None:
    fill_by_category(t, i, True)


def homogeneous_share(t: Term, i: int, j: int, tie: int) -> float:
    return count_matches(t, t.x.outgoing, j, i, True)


@network_effect(
    "homXOutAct",
    "Over i's ties, the number of i's ties to actors who have j's value.",
    label="outdegree activity within categories of {0}",
    kinds=NETWORKS,
    arguments=(ALTER_CATEGORY,),
    tie_statistic=homogeneous_share,
)
def homogeneous_activity(t: Term, i: int, j: int, tie: int) -> float:
    others = 0
    for h in out_ties(t.x, i):
        others += h != j and same(t.v, h, j)
    return 2 * others + 1


@inline
def ties_in_and_out(t: Term, i: int) -> tuple[int, int]:
    """Those to ego's own category, and the others. Missing values count as imputed."""
    inside, outside = 0, 0
    for h in out_ties(t.x, i):
        inside += same(t.v, i, h)
        outside += not same(t.v, i, h)
    return inside, outside


def crossed_degrees(t: Term, i: int) -> float:
    inside, outside = ties_in_and_out(t, i)
    return (sqrt(inside) if t.p == 3 else inside) * (sqrt(outside) if t.p == 2 else outside)


@for_all_alters(
    "crossXOutAct",
    "The number of i's ties to actors who have i's value times that of its other ties; with the "
    "root of the second if p = 2, or of the first if p = 3.",
    label="activity to same times different {0}",
    kinds=ONE_MODE,
    arguments=(CATEGORY,),
    actor_statistic=crossed_degrees,
    roles=("eval",),
    parameter=1,
    parameter_rule=(lambda p: p in (1, 2, 3), "1, 2 or 3"),
    caution="takes the change in the square of one number of ties, not in the number itself",
)
def crossed_activity(t: Term, i: int) -> None:
    inside, outside = ties_in_and_out(t, i)
    for s in range(all_slots(t)):
        j = t.frame.alters[s]
        own, other, root = (inside, outside, 3) if same(t.v, i, j) else (outside, inside, 2)
        weight = sqrt(other) if t.p == 5 - root else other
        t.row[s] = gain_in_power(own - ego_has_tie(t, j), t.p == root) * weight
