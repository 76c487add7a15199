"""Degrees weighted by an attribute, or compared with one; and the attribute's mean in the group."""

from math import floor, sqrt
from typing import Any

from siena_like.effects.declaration import (
    ALTER_ATTRIBUTE,
    ATTRIBUTE,
    DIRECTED,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    TWO_MODE,
    UNDIRECTED,
    Argument,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    BESIDE_ACTOR_STATISTIC,
    Term,
    ego_has_tie,
    out_degree,
    out_ties,
)
from siena_like.effects.network.attributes import MARGIN
from siena_like.effects.network.paths import all_slots, for_all_alters, total_and_count
from siena_like.effects.network.tables import ONE_OR_TWO, WHOLE, variant, weights
from siena_like.native import inline
from siena_like.numerics import Floats


def never_negative_under_root(values: Floats, p: float) -> str | None:
    if p == 2 and values.min() < 0:
        return "values that are not negative at p = 2, and so a covariate with centered=False"
    return None


@inline
def weighted_degree(t: Term, owner: int) -> float:
    incoming = t.table[0]
    total = total_and_count(t, t.w.incoming if incoming else t.w.outgoing, owner)[0]
    return sqrt(total) if t.p == 2 else total


@inline
def alter_counts(t: Term, j: int) -> bool:
    """RSiena looks a column up among the rows, if the attribute is theirs."""
    of_rows = t.table[0] != 0
    return (of_rows and j >= t.x.n) or not t.v.skip[j]


def weighted_degree_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    return weighted_degree(t, j) * alter_counts(t, j)


def weighted_degree_of_ego(t: Term, i: int, j: int, tie: int) -> float:
    return weighted_degree(t, i)


def ego_share(t: Term, i: int, j: int, tie: int) -> float:
    return weighted_degree(t, i) * (t.in_product == BESIDE_ACTOR_STATISTIC or alter_counts(t, j))


for _name, _in_other, _kinds, _owner, _incoming in (
    ("inPopX", "inPopIntnX", NETWORKS, "j", True),
    ("outPopX", "outPopIntnX", ONE_MODE, "j", False),
    ("inActX", "inActIntnX", ONE_MODE, "i", True),
    ("outActX", "outActIntnX", NETWORKS, "i", False),
):
    _whose = "senders" if _incoming else "receivers"
    _weight = Argument("attribute", _whose, rule=never_negative_under_root)
    _tie = f"h→{_owner}" if _incoming else f"{_owner}→h"
    _label = f"{'in' if _incoming else 'out'}degree {'activity' if _owner == 'i' else 'popularity'}"
    _details: dict[str, Any] = {
        "interaction": "ego" if _name == "inActX" else "dyadic",
        "parameter": 1,
        "parameter_rule": ONE_OR_TWO,
        "table": variant(_incoming),
        **({"depends": Depends.AROUND_EGO, "tie_statistic": ego_share} if _owner == "i" else {}),
    }
    _kernel = weighted_degree_of_ego if _owner == "i" else weighted_degree_of_alter
    network_effect(
        _name,
        f"For each tie, the sum of the values of the h with {_tie} now; its root if p = 2.",
        label=_label + " weighted by {0}",
        kinds=_kinds,
        arguments=(_weight,),
        **_details,
    )(_kernel)
    network_effect(
        _in_other,
        f"For each tie, the sum of the values of the h with {_tie} in W; its root if p = 2.",
        label="{0} " + _label + " weighted by {1}",
        kinds=ONE_MODE,
        arguments=(ONE_MODE_NETWORK, _weight),
        **_details,
    )(_kernel)


def squared_sum_share(t: Term, i: int, j: int, tie: int) -> float:
    return 0.0 if t.v.skip[j] else t.v.values[j] * total_and_count(t, t.x.outgoing, i)[0]


@for_all_alters(
    "altXOutAct",
    "The square of the sum of the values of i's alters.",
    label="outdegree activity weighted by the alters' {0}",
    kinds=NETWORKS,
    arguments=(ALTER_ATTRIBUTE,),
    tie_statistic=squared_sum_share,
)
def squared_sum(t: Term, i: int) -> None:
    total = total_and_count(t, t.x.outgoing, i)[0]
    for s in range(all_slots(t)):
        j = t.frame.alters[s]
        value = t.v.values[j]
        t.row[s] = value * (2 * total + value - 2 * value * ego_has_tie(t, j))


@inline
def ties_to_positive(t: Term, i: int) -> int:
    total = 0
    for h in out_ties(t.x, i):
        total += t.v.values[h] > MARGIN
    return total


def surplus_of_ties_to_positive(t: Term, i: int) -> float:
    return max(ties_to_positive(t, i) - t.p, 0.0)


@for_all_alters(
    "outXMore",
    "The number of i's ties to actors with a positive centred value, beyond the first p.",
    label="ties to positive {0} beyond {p}",
    kinds=ONE_MODE,
    arguments=(ATTRIBUTE,),
    actor_statistic=surplus_of_ties_to_positive,
    parameter=1,
    parameter_rule=WHOLE,
)
def more_ties_to_positive(t: Term, i: int) -> None:
    total = ties_to_positive(t, i)
    for s in range(all_slots(t)):
        j = t.frame.alters[s]
        t.row[s] = t.v.values[j] > MARGIN and total - ego_has_tie(t, j) >= t.p


@inline
def distance_from_value(t: Term, i: int, degree: int) -> float:
    above, below = t.table[0], t.table[1]
    excess = degree - floor(t.v.values[i] + MARGIN)
    return 0.0 if t.v.skip[i] else above * max(excess, 0) + below * max(-excess, 0)


def distance_now(t: Term, i: int) -> float:
    return distance_from_value(t, i, out_degree(t.x, i))


def gain_in_distance(t: Term, i: int, j: int, tie: int) -> float:
    others = out_degree(t.x, i) - tie
    return distance_from_value(t, i, others + 1) - distance_from_value(t, i, others)


for _name, _words, _above, _below in (
    ("degAbsDiffX", "from", True, True),
    ("degPosDiffX", "above", True, False),
    ("degNegDiffX", "below", False, True),
):
    for _networks, _interaction in ((DIRECTED, "ego"), (UNDIRECTED + TWO_MODE, "")):
        network_effect(
            _name,
            f"How far i's outdegree is {_words} its centred value, rounded down.",
            label=f"distance of the outdegree {_words} {{0}}",
            kinds=_networks,
            arguments=(ATTRIBUTE,),
            depends=Depends.EGO,
            interaction=_interaction,
            actor_statistic=distance_now,
            roles=("eval",),
            table=variant(_above, _below),
        )(gain_in_distance)


def value_of_group(t: Term, i: int, j: int, tie: int) -> float:
    average, is_behaviour = t.table[0], weights(t)[0]
    total, count = 0.0, 0
    for h in range(t.x.n):
        known = is_behaviour != 0 or not t.v.missing[h]
        total += t.v.values[h] * known
        count += known
    return total / max(count, 1) * (1 if average else t.x.n)


for _name, _word in (("avGroupEgoX", "mean"), ("totGroupEgoX", "total")):
    network_effect(
        _name,
        f"For each tie, the {_word} of the attribute over all actors of the group, at present.",
        label=_word + " {0} in the group",
        kinds=ONE_MODE,
        arguments=(ATTRIBUTE,),
        depends=Depends.AROUND_EGO,
        interaction="ego",
        table=variant(
            _word == "mean", then=lambda setting: [setting.arguments[0] in setting.behaviours]
        ),
    )(value_of_group)
