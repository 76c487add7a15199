"""Low degrees: truncated and inverse outdegrees, and isolates."""

from collections.abc import Callable
from typing import Any

from siena_like.effects.declaration import (
    DIRECTED,
    NETWORKS,
    ONE_MODE,
    TWO_MODE,
    UNDIRECTED,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import Term, in_degree, out_degree
from siena_like.effects.network.paths import counted_ties
from siena_like.effects.network.tables import WHOLE, counts
from siena_like.numerics import Floats

AT_LEAST_ONE = (lambda p: p >= 1, "1 or more")
OF_ALTER: dict[str, Any] = {"depends": Depends.ALTER, "interaction": "ego"}


def gain_in_table(t: Term, i: int, j: int, tie: int) -> float:
    others = out_degree(t.x, i) - tie
    return t.table[others + 1] - t.table[others]


def entry_of_outdegree(t: Term, i: int) -> float:
    return t.table[out_degree(t.x, i)]


def entry_of_counted_ties(t: Term, i: int) -> float:
    return t.table[int(counted_ties(t))]


def function_of_outdegree(
    name: str, definition: str, function: Callable[[Floats, float], Any], **details: Any
) -> None:
    def table(setting: Setting) -> Floats:
        return 1.0 * function(counts(setting), setting.parameter)

    details = {"kinds": NETWORKS, "actor_statistic": entry_of_outdegree, **details}
    network_effect(name, definition, depends=Depends.EGO, table=table, **details)(gain_in_table)


# RSiena has copies, so that a model can hold the effect at several values of p.
_COPIES = ("", " (second)", " (third)")
for _name, _default, _copy in zip(("outTrunc", "outTrunc2"), (1, 5), _COPIES, strict=False):
    function_of_outdegree(
        _name,
        "Truncated outdegree: i's outdegree, but at most p.",
        lambda degree, p: degree.clip(max=p),
        label="outdegree up to {p}" + _copy,
        parameter=_default,
        parameter_rule=WHOLE,
    )
for _name, _copy in zip(("outMore", "outMore2", "outMore3"), _COPIES, strict=True):
    function_of_outdegree(
        _name,
        "The number of i's ties beyond the first p.",
        lambda degree, p: (degree - p).clip(min=0),
        label="outdegree beyond {p}" + _copy,
        parameter=1,
        parameter_rule=WHOLE,
    )
for _name, _copy in zip(("outThreshold", "outThreshold2"), _COPIES, strict=False):
    function_of_outdegree(
        _name,
        "Ego has more than p ties.",
        lambda degree, p: degree > p,
        label="outdegree above {p}" + _copy,
        parameter=1,
        parameter_rule=WHOLE,
    )
function_of_outdegree(
    "outIso", "Out-isolate: i sends no tie.", lambda degree, p: degree == 0, label="out-isolates"
)
for _kinds in ({"kinds": DIRECTED + TWO_MODE, "roles": ("eval",)}, {"kinds": UNDIRECTED}):
    _inverse: dict[str, Any] = {
        "parameter": 1,
        "parameter_rule": AT_LEAST_ONE,
        "actor_statistic": entry_of_counted_ties,
        **_kinds,
    }
    function_of_outdegree(
        "outInv",
        "1 / (outdegree + p).",
        lambda degree, p: 1 / (degree + p),
        label="inverse outdegree",
        **_inverse,
    )
    function_of_outdegree(
        "outSqInv",
        "1 / ((outdegree + p)(outdegree + p + 1)).",
        lambda degree, p: 1 / ((degree + p) * (degree + p + 1)),
        label="inverse squared outdegree",
        **_inverse,
    )


def is_isolate(t: Term, i: int) -> float:
    return in_degree(t.x, i) + out_degree(t.x, i) == 0


@network_effect(
    "isolateNet",
    "Isolate: i neither sends nor receives a tie.",
    label="isolates",
    kinds=ONE_MODE,
    depends=Depends.EGO,
    interaction="ego",
    actor_statistic=is_isolate,
    roles=("eval",),
)
def isolate(t: Term, i: int, j: int, tie: int) -> float:
    return -1.0 * (in_degree(t.x, i) == 0 and out_degree(t.x, i) == tie)


@network_effect(
    "inIsDegree",
    "The outdegree of i if nobody has a tie to i.",
    label="outdegree of in-isolates",
    depends=Depends.EGO,
    interaction="ego",
    roles=("eval",),
)
def degree_of_in_isolate(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, i) == 0


def receivers_without_ties(t: Term, i: int) -> float:
    return in_degree(t.x, i) > 0 and out_degree(t.x, i) == 0


@network_effect(
    "isolatePop",
    "The number of i's alters who would be isolates without i's tie.",
    label="popularity of isolates",
    **OF_ALTER,
)
@network_effect(
    "antiIso",
    "Anti-isolates: the number of actors who receive a tie but send none.",
    label="anti-isolates",
    actor_statistic=receivers_without_ties,
    **OF_ALTER,
)
def otherwise_isolated(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j) == tie and out_degree(t.x, j) == 0


def receivers_reaching_indegree(t: Term, i: int) -> float:
    """The count belongs to no sender, so the first one carries it."""
    total = 0
    for j in range(t.x.m if i == 0 else 0):
        total += in_degree(t.x, j) >= t.table[0]
    return total


def reaches_indegree(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j) + 1 - tie == t.table[0]


def indegree_at_least(name: str, least: int, kinds: tuple[str, ...], label: str) -> None:
    network_effect(
        name,
        f"The number of nodes with an indegree of at least {least}.",
        label=label,
        kinds=kinds,
        actor_statistic=receivers_reaching_indegree,
        table=lambda setting: [least],
        **OF_ALTER,
    )(reaches_indegree)


indegree_at_least("antiInIso", 1, NETWORKS, label="indegree at least 1")
indegree_at_least("antiInIso2", 2, NETWORKS, label="anti in-near-isolates")
indegree_at_least("in2Plus", 2, DIRECTED + TWO_MODE, label="indegree at least 2")
indegree_at_least("in3Plus", 3, DIRECTED + TWO_MODE, label="indegree at least 3")
