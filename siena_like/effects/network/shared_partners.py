"""Geometrically weighted shared partners, in the dependent network or in another, W."""

from typing import Any

from siena_like.effects.declaration import (
    DIRECTED,
    DIRECTED_NETWORK,
    ONE_MODE,
    TWO_MODE,
    UNDIRECTED,
    Argument,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    Lists,
    Term,
    add,
    ego_has_tie,
    in_degree,
    members,
    out_degree,
    out_ties,
)
from siena_like.effects.network.paths import (
    add_two_mutual_steps,
    add_two_steps,
    count_two_steps,
    look_up_counts,
)
from siena_like.effects.network.tables import geometric_weights
from siena_like.native import inline

GEOMETRIC: dict[str, Any] = {
    "parameter": 69,
    "parameter_rule": (lambda p: p >= 0, "zero or more"),
    "keywords": {"alpha": lambda alpha: 100 * alpha},
    "table": geometric_weights,
}
EDGEWISE: dict[str, Any] = {**GEOMETRIC, "depends": Depends.NEIGHBOURHOOD, "interaction": "dyadic"}
MIXED: dict[str, Any] = {**EDGEWISE, "kinds": ONE_MODE, "arguments": (DIRECTED_NETWORK,)}
WORTH = "each further one is worth 1 - exp(-p/100) times the last."


def edgewise(partners: str) -> str:
    return f"Geometrically weighted edgewise shared partners: the h with {partners}; {WORTH}"


@network_effect(
    "gwesp",
    edgewise("ties to both i and j"),
    label="weighted shared partners",
    kinds=UNDIRECTED,
    **EDGEWISE,
)
@network_effect("gwespFF", edgewise("i→h→j"), label="weighted transitive closure", **EDGEWISE)
def edgewise_forward_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.outgoing, i)
    look_up_counts(t)


@network_effect("gwespBB", edgewise("i←h←j"), label="weighted cyclic closure", **EDGEWISE)
def edgewise_backward_backward(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.x.incoming, i)
    look_up_counts(t)


@network_effect("gwespFB", edgewise("i→h←j"), label="weighted shared outgoing partners", **EDGEWISE)
def edgewise_forward_backward(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.x.incoming, i)
    look_up_counts(t)


@network_effect("gwespBF", edgewise("i←h→j"), label="weighted shared incoming partners", **EDGEWISE)
def edgewise_backward_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.x.outgoing, i)
    look_up_counts(t)


@network_effect("gwespRR", edgewise("i↔h↔j"), label="weighted shared mutual partners", **EDGEWISE)
def edgewise_mutual(t: Term, i: int) -> None:
    add_two_mutual_steps(t, t.x, i)
    look_up_counts(t)


@network_effect(
    "gwespFFMix", edgewise("i→h→j in W"), label="weighted transitive closure of {0}", **MIXED
)
def mixed_forward_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.w.outgoing, i)
    look_up_counts(t)


@network_effect(
    "gwespBBMix", edgewise("i←h←j in W"), label="weighted cyclic closure of {0}", **MIXED
)
def mixed_backward_backward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.incoming, t.w.incoming, i)
    look_up_counts(t)


@network_effect(
    "gwespMix",
    edgewise("ties in W from both i and j"),
    label="weighted shared partners in {0}",
    **{**MIXED, "arguments": (Argument("network", kinds=UNDIRECTED + TWO_MODE),)},
)
@network_effect(
    "gwespFBMix", edgewise("i→h←j in W"), label="weighted shared outgoing partners in {0}", **MIXED
)
def mixed_forward_backward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.w.incoming, i)
    look_up_counts(t)


@network_effect(
    "gwespBFMix", edgewise("i←h→j in W"), label="weighted shared incoming partners in {0}", **MIXED
)
def mixed_backward_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.incoming, t.w.outgoing, i)
    look_up_counts(t)


@network_effect(
    "gwespRRMix", edgewise("i↔h↔j in W"), label="weighted shared mutual partners in {0}", **MIXED
)
def mixed_mutual(t: Term, i: int) -> None:
    add_two_mutual_steps(t, t.w, i)
    look_up_counts(t)


@inline
def dyadwise_total(t: Term, second: Lists, i: int) -> float:
    count_two_steps(t, t.x.outgoing, second, i)
    t.marks[i] = 0
    total = 0.0
    for j in out_ties(t.x, i):
        for h in members(second, j):
            total += t.table[t.marks[h]]
            t.marks[h] = 0
    return total


@inline
def add_dyadwise_discount(t: Term, second: Lists, back: Lists, i: int) -> None:
    """A step from j is worth one, unless it leads to ego or to someone whom ego reaches already."""
    count_two_steps(t, t.x.outgoing, second, i)
    t.marks[i] = 0
    for j in members(back, i):
        add(t, j, -1.0)
    for k in out_ties(t.x, i):
        for h in members(second, k):
            paths, t.marks[h] = t.marks[h], 0
            if paths:
                for j in members(back, h):
                    others = paths - ego_has_tie(t, j)
                    add(t, j, t.table[others + 1] - t.table[others] - 1.0)


def forward_total(t: Term, i: int) -> float:
    return dyadwise_total(t, t.x.outgoing, i)


def forward_discount(t: Term, i: int) -> None:
    add_dyadwise_discount(t, t.x.outgoing, t.x.incoming, i)


@network_effect(
    "gwdspFF",
    f"Geometrically weighted dyadwise shared partners: for every k, the j with i→j→k; {WORTH}",
    label="weighted two-paths",
    depends=Depends.ALTER,
    near=forward_discount,
    actor_statistic=forward_total,
    **GEOMETRIC,
)
def dyadwise_forward(t: Term, i: int, j: int, tie: int) -> float:
    return out_degree(t.x, j)


def backward_total(t: Term, i: int) -> float:
    return dyadwise_total(t, t.x.incoming, i)


def backward_discount(t: Term, i: int) -> None:
    add_dyadwise_discount(t, t.x.incoming, t.x.outgoing, i)


@network_effect(
    "gwdspFB",
    f"Geometrically weighted dyadwise shared partners: for every k, the j with i→j←k; {WORTH}",
    label="weighted two-in-stars",
    kinds=DIRECTED + TWO_MODE,
    depends=Depends.ALTER,
    near=backward_discount,
    actor_statistic=backward_total,
    **GEOMETRIC,
)
def dyadwise_backward(t: Term, i: int, j: int, tie: int) -> float:
    return in_degree(t.x, j)
