"""Degrees in another network W: of both ends of a tie, and of the actors around them."""

from math import sqrt
from typing import Any

import numpy as np

from siena_like.effects.declaration import (
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    TWO_MODE,
    UNDIRECTED,
    Argument,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import (
    Term,
    has_tie,
    in_degree,
    in_ties,
    out_degree,
    out_ties,
)
from siena_like.effects.network.activity import mean_degree
from siena_like.effects.network.paths import add_steps
from siena_like.effects.network.tables import (
    INDEGREE,
    ONE_OR_TWO,
    ONE_TO_FOUR,
    OUTDEGREE,
    centred_degrees,
    counts,
    degrees_by_wave,
    rooted,
    variant,
    weights,
)
from siena_like.numerics import Floats

PAIR: dict[str, Any] = {"kinds": ONE_MODE, "interaction": "dyadic"}
CENTRED: dict[str, Any] = {"parameter_rule": ONE_OR_TWO, "table": centred_degrees(INDEGREE)}
ROOTS = "the square roots of degrees and mean if p = 2."
# With a two-mode dependent network RSiena has most of these for a one-mode W only.
BY_KIND = ((ONE_MODE, NETWORK), (TWO_MODE, ONE_MODE_NETWORK))


@network_effect(
    "crprodInActIntn",
    f"If i→j is in W: the indegree of i in W less the mean; {ROOTS}",
    label="{0} tie times {0} indegree activity",
    arguments=(DIRECTED_NETWORK,),
    depends=Depends.NEIGHBOURHOOD,
    parameter=2,
    **CENTRED,
    **PAIR,
)
def entrainment_by_indegree(t: Term, i: int) -> None:
    add_steps(t, t.w.outgoing, i, t.table[in_degree(t.w, i)])


def product_of_indegrees(t: Term, i: int, j: int, tie: int) -> float:
    return t.table[in_degree(t.w, i)] * t.table[in_degree(t.w, j)]


for _network, _default in ((DIRECTED_NETWORK, 2), (Argument("network", kinds=UNDIRECTED), 1)):
    network_effect(
        "both",
        f"The product of the indegrees of i and j in W, each less the mean; {ROOTS}",
        label="{0} indegrees of both",
        arguments=(_network,),
        parameter=_default,
        **CENTRED,
        **PAIR,
    )(product_of_indegrees)


@network_effect(
    "absOutDiffIntn",
    "The absolute difference of the outdegrees of i and j in W; of their roots if p = 2.",
    label="absolute difference in {0} outdegrees",
    arguments=(NETWORK,),
    **rooted(1),
    **PAIR,
)
def difference_of_outdegrees(t: Term, i: int, j: int, tie: int) -> float:
    return abs(t.table[out_degree(t.w, i)] - t.table[out_degree(t.w, j)])


@network_effect(
    "betweenPop",
    "The number of pairs with h→j→k but not h→k in W; its root if p = 2.",
    label="{0} betweenness popularity",
    arguments=(DIRECTED_NETWORK,),
    parameter=2,
    parameter_rule=ONE_OR_TWO,
    **PAIR,
)
def betweenness_of_alter(t: Term, i: int, j: int, tie: int) -> float:
    total = 0
    for h in in_ties(t.w, j):
        for k in out_ties(t.w, j):
            total += h != k and not has_tie(t.w, h, k)
    return sqrt(total) if t.p == 2 else total


def sender_weights(setting: Setting) -> Floats:
    mean = degrees_by_wave(setting, setting.arguments[0], OUTDEGREE).mean()
    root = np.sqrt if setting.parameter in (2, 4) else np.asarray
    return np.asarray(root(counts(setting)) - root(mean) * (setting.parameter >= 3))


@network_effect(
    "inPopOutW",
    "Over the other senders to j, their outdegree in W; its root if p is 2 or 4; centred if p is "
    "3 or 4.",
    label="indegree popularity weighted by {0} outdegree",
    kinds=NETWORKS,
    arguments=(NETWORK,),
    interaction="dyadic",
    parameter=1,
    parameter_rule=ONE_TO_FOUR,
    table=sender_weights,
)
def activity_of_senders(t: Term, i: int, j: int, tie: int) -> float:
    total = 0.0
    for k in in_ties(t.x, j):
        total += t.table[out_degree(t.w, k)] * (k != i)
    return total


def mean_degree_in_other(t: Term, i: int, j: int, tie: int) -> float:
    return mean_degree(t.w) - t.p


def degrees_of_alters(t: Term, i: int, j: int, tie: int) -> float:
    in_other, average = t.table[0], t.table[1]
    lists, total = t.w.incoming if in_other else t.x.outgoing, 0.0
    for h in out_ties(t.w, i):
        total += weights(t)[lists.degree[h]]
    return total / max(out_degree(t.w, i), 1) if average else total


AROUND: dict[str, Any] = {"depends": Depends.AROUND_EGO, "parameter": 1}
for _kinds, _network in BY_KIND:
    network_effect(
        "avDegIntn",
        "For each tie, the excess of W's current mean outdegree over p.",
        label="mean degree in {0}",
        kinds=_kinds,
        arguments=(_network,),
        interaction="ego",
        depends=Depends.AROUND_EGO,
        parameter=2,
    )(mean_degree_in_other)
    network_effect(
        "dist2OutInActIntn",
        f"For each tie, over the h with i→h in W, their indegree in W less the mean; {ROOTS}",
        label="{0} indegrees of ego's {0} alters",
        kinds=_kinds,
        arguments=(_network,),
        interaction="ego",
        parameter_rule=ONE_OR_TWO,
        table=variant(True, False, then=centred_degrees(INDEGREE)),
        **AROUND,
    )(degrees_of_alters)
for _name, _word in (("outOutActIntn", "total"), ("outOutAvIntn", "mean")):
    network_effect(
        _name,
        f"For each tie, over the h with i→h in W, the {_word} of their outdegree less the mean "
        f"outdegree; {ROOTS}",
        label=_word + " outdegree of ego's {0} alters",
        kinds=NETWORKS,
        arguments=(ONE_MODE_NETWORK,),
        interaction="dyadic",
        parameter_rule=ONE_OR_TWO,
        table=variant(False, _word == "mean", then=centred_degrees(OUTDEGREE, dependent=True)),
        **AROUND,
    )(degrees_of_alters)
