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
from siena_like.effects.kernel import (
    Lists,
    Term,
    contains,
    has_tie,
    in_degree,
    in_ties,
    members,
    out_degree,
    out_ties,
)
from siena_like.effects.network.paths import add_steps, add_two_steps
from siena_like.effects.network.tables import Table
from siena_like.native import inline

OVERLAP: dict[str, Any] = {"depends": Depends.NEIGHBOURHOOD, "interaction": "dyadic"}


def mean_disagreement(incoming: bool) -> Table:
    """How often two actors differ in their observed tie to a third, or from a third, in all waves
    but the last."""

    def table(setting: Setting) -> list[float]:
        network = setting.panels[setting.group].networks[setting.variable]
        n = network.shape[0]
        different = compared = 0.0
        for wave in network.waves[:-1]:
            observed = (
                n - 1.0 - (wave.missing if incoming else wave.missing.transpose()).row_counts()
            )
            ties = wave.values.astype(float).sum(axis=int(incoming))
            different += 2 * ties @ (observed - ties)
            compared += observed @ (observed - 1)
        return [different / max(compared, 1), incoming]

    return table


def agreements(t: Term, i: int) -> None:
    add_steps(t, t.x.incoming, i, 1.0)
    for h in out_ties(t.x, i):
        add_steps(t, t.x.outgoing, h, 2.0)
        add_steps(t, t.x.incoming, h, 2.0)


@inline
def comparable(t: Term, i: int, j: int, h: int) -> bool:
    if (h == i) | (h == j):
        return False
    if t.table[1]:
        return not (contains(t.x_missing, h, i) or contains(t.x_missing, h, j))
    return not (contains(t.x_missing, i, h) or contains(t.x_missing, j, h))


@inline
def count_unshared(t: Term, i: int, j: int) -> int:
    incoming, total = t.table[1], 0
    for h in members(t.x.incoming if incoming else t.x.outgoing, i):
        shared = has_tie(t.x, h, j) if incoming else has_tie(t.x, j, h)
        total += not shared and comparable(t, i, j, h)
    return total


def balance_of_tie(t: Term, i: int, j: int, tie: int) -> float:
    third_parties = t.x.n - 2
    if not t.x_missing.empty:
        third_parties = 0
        for h in range(t.x.n):
            third_parties += comparable(t, i, j, h)
    return third_parties * t.table[0] - count_unshared(t, i, j) - count_unshared(t, j, i)


@network_effect(
    "balance",
    "Balance: over i's ties, the third actors on whom i and j disagree, less than on average.",
    label="balance",
    kinds=ONE_MODE,
    near=agreements,
    tie_statistic=balance_of_tie,
    table=mean_disagreement(incoming=False),
)
def balance(t: Term, i: int, j: int, tie: int) -> float:
    return (t.x.n - 2) * t.table[0] - out_degree(t.x, j) - 2 * (out_degree(t.x, i) - tie)


def shared_senders(t: Term, i: int) -> None:
    add_steps(t, t.x.incoming, i, 1.0)
    for h in in_ties(t.x, i):
        add_steps(t, t.x.outgoing, h, 2.0)


@network_effect(
    "inStructEq",
    "Over i's ties, the third actors who send a tie to only one of i and j, less than on average.",
    label="structural equivalence in incoming ties",
    near=shared_senders,
    tie_statistic=balance_of_tie,
    table=mean_disagreement(incoming=True),
    roles=("eval",),
)
def incoming_equivalence(t: Term, i: int, j: int, tie: int) -> float:
    return (t.x.n - 2) * t.table[0] - in_degree(t.x, i) - in_degree(t.x, j) + tie


@inline
def add_jaccard(t: Term, forth: Lists, back: Lists, i: int) -> None:
    add_two_steps(t, forth, back, i)
    for s in range(t.frame.count):
        shared = t.row[s]
        if shared > 0:
            t.row[s] = shared / (forth.degree[i] + forth.degree[t.frame.alters[s]] - shared)


@network_effect(
    "Jout",
    "The Jaccard similarity of the outgoing ties of i and j.",
    label="Jaccard similarity of outgoing ties",
    kinds=ONE_MODE,
    **OVERLAP,
)
def outgoing_overlap(t: Term, i: int) -> None:
    add_jaccard(t, t.x.outgoing, t.x.incoming, i)


@network_effect(
    "Jin",
    "The Jaccard similarity of the incoming ties of i and j.",
    label="Jaccard similarity of incoming ties",
    **OVERLAP,
)
def incoming_overlap(t: Term, i: int) -> None:
    add_jaccard(t, t.x.incoming, t.x.outgoing, i)


@network_effect(
    "JoutMix",
    "The Jaccard similarity of the outgoing ties of i and j in W.",
    label="Jaccard similarity of outgoing {0} ties",
    kinds=ONE_MODE,
    arguments=(NETWORK,),
    **OVERLAP,
)
def outgoing_overlap_in_other(t: Term, i: int) -> None:
    add_jaccard(t, t.w.outgoing, t.w.incoming, i)


@network_effect(
    "JinMix",
    "The Jaccard similarity of the incoming ties of i and j in W.",
    label="Jaccard similarity of incoming {0} ties",
    kinds=ONE_MODE,
    arguments=(DIRECTED_NETWORK,),
    **OVERLAP,
)
def incoming_overlap_in_other(t: Term, i: int) -> None:
    add_jaccard(t, t.w.incoming, t.w.outgoing, i)
