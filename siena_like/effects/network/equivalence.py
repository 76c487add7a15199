"""Structural equivalence: ties to actors who have the same ties as ego."""

from typing import Any

from siena_like.effects.declaration import (
    DIRECTED_NETWORK,
    NETWORK,
    ONE_MODE,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import Lists, Term, contains, has_tie, out_degree, out_ties
from siena_like.effects.network.paths import add_steps, add_two_steps
from siena_like.native import inline

OVERLAP: dict[str, Any] = {"depends": Depends.NEIGHBOURHOOD, "interaction": "dyadic"}


def mean_disagreement(setting: Setting) -> list[float]:
    """How often two actors differ in their observed tie to a third, in all waves but the last."""
    network = setting.panels[setting.group].networks[setting.variable]
    n = network.shape[0]
    different = compared = 0.0
    for wave in network.waves[:-1]:
        observed = n - 1.0 - wave.missing.transpose().row_counts()
        ties = wave.values.astype(float).sum(axis=0)
        different += 2 * ties @ (observed - ties)
        compared += observed @ (observed - 1)
    return [different / max(compared, 1)]


def agreements(t: Term, i: int) -> None:
    add_steps(t, t.x.incoming, i, 1.0)
    for h in out_ties(t.x, i):
        add_steps(t, t.x.outgoing, h, 2.0)
        add_steps(t, t.x.incoming, h, 2.0)


@inline
def comparable(t: Term, i: int, j: int, h: int) -> bool:
    return h != i and h != j and not (contains(t.x_missing, i, h) or contains(t.x_missing, j, h))


def balance_of_tie(t: Term, i: int, j: int, tie: int) -> float:
    third_parties = t.x.n - 2
    if not t.x_missing.empty:
        third_parties = 0
        for h in range(t.x.n):
            third_parties += comparable(t, i, j, h)
    disagreements = 0
    for h in out_ties(t.x, i):
        disagreements += comparable(t, i, j, h) and not has_tie(t.x, j, h)
    for h in out_ties(t.x, j):
        disagreements += comparable(t, i, j, h) and not has_tie(t.x, i, h)
    return third_parties * t.table[0] - disagreements


@network_effect(
    "balance",
    "Balance: over i's ties, the third actors on whom i and j disagree, less than on average.",
    kinds=ONE_MODE,
    near=agreements,
    tie_statistic=balance_of_tie,
    table=mean_disagreement,
)
def balance(t: Term, i: int, j: int, tie: int) -> float:
    return (t.x.n - 2) * t.table[0] - out_degree(t.x, j) - 2 * (out_degree(t.x, i) - tie)


@inline
def add_jaccard(t: Term, forth: Lists, back: Lists, i: int) -> None:
    add_two_steps(t, forth, back, i)
    for s in range(t.frame.count):
        shared = t.row[s]
        if shared > 0:
            t.row[s] = shared / (forth.degree[i] + forth.degree[t.frame.alters[s]] - shared)


@network_effect(
    "Jout", "The Jaccard similarity of the outgoing ties of i and j.", kinds=ONE_MODE, **OVERLAP
)
def outgoing_overlap(t: Term, i: int) -> None:
    add_jaccard(t, t.x.outgoing, t.x.incoming, i)


@network_effect("Jin", "The Jaccard similarity of the incoming ties of i and j.", **OVERLAP)
def incoming_overlap(t: Term, i: int) -> None:
    add_jaccard(t, t.x.incoming, t.x.outgoing, i)


@network_effect(
    "JoutMix",
    "The Jaccard similarity of the outgoing ties of i and j in W.",
    kinds=ONE_MODE,
    arguments=(NETWORK,),
    **OVERLAP,
)
def outgoing_overlap_in_other(t: Term, i: int) -> None:
    add_jaccard(t, t.w.outgoing, t.w.incoming, i)


@network_effect(
    "JinMix",
    "The Jaccard similarity of the incoming ties of i and j in W.",
    kinds=ONE_MODE,
    arguments=(DIRECTED_NETWORK,),
    **OVERLAP,
)
def incoming_overlap_in_other(t: Term, i: int) -> None:
    add_jaccard(t, t.w.incoming, t.w.outgoing, i)
