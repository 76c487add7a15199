"""Four-cycles, the closure of two-mode networks."""

from math import sqrt
from typing import Any

from siena_like.effects.declaration import (
    ALTER_CATEGORY,
    CATEGORY,
    DIRECTED,
    NETWORKS,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import (
    Term,
    add,
    both_count,
    has_tie,
    in_degree,
    in_ties,
    is_ego_tie,
    out_degree,
    out_ties,
    same,
)
from siena_like.effects.network.paths import (
    add_steps,
    add_two_steps,
    count_two_steps,
    tallied,
    tally_steps,
)
from siena_like.effects.network.tables import ONE_OR_TWO, variant
from siena_like.native import inline
from siena_like.native.loops import few, unknown
from siena_like.native.records import offset

CYCLES: dict[str, Any] = {
    "depends": Depends.NEIGHBOURHOOD,
    "parameter": 1,
    "parameter_rule": ONE_OR_TWO,
}
FOUR_CYCLES = "Four-cycles: the configurations i→h←k→j with i→j; the root of their number if p = 2."
_FEW_RECEIVERS = 40


@inline
def add_tallied_paths(t: Term, i: int, slots: int) -> None:
    """`add_three_paths` for the first slots, from how many alters each k shares with ego."""
    x, frame, degree = t.x, t.frame, out_degree(t.x, i)
    tally_steps(frame, x.incoming, offset(x.outgoing.members, x.outgoing.start[i]), degree)
    for s in few(0, slots, 1):
        j = frame.alters[s]
        repeating = unknown(has_tie(x, i, j)) * (degree + in_degree(x, j) - 1)  # k is i, or j is h
        t.row[s] += tallied(frame, x.incoming, j) - repeating


@inline
def add_three_paths(t: Term, i: int) -> None:
    """Add the number of paths i→h←k→j through four different nodes."""
    x, marks = t.x, t.marks
    if t.frame.small and x.m <= _FEW_RECEIVERS:
        add_tallied_paths(t, i, x.m)
        return
    if t.frame.small:
        for h in out_ties(x, i):
            add_two_steps(t, x.incoming, x.outgoing, h)
            # Less the walks on which k is i, or j is h.
            add(t, h, 1.0 - in_degree(x, h) - out_degree(x, i))
        return
    count_two_steps(t, x.outgoing, x.incoming, i)
    marks[i] = 0
    for h in out_ties(x, i):
        for k in in_ties(x, h):
            if marks[k]:
                add_steps(t, x.outgoing, k, float(marks[k]))
                marks[k] = 0
        add(t, h, 1.0 - in_degree(x, h))


@inline
def add_three_paths_through_same(t: Term, i: int) -> None:
    """Those on which i and k have the same value, or as the table says, h and j."""
    of_receivers = t.table[0]
    for h in out_ties(t.x, i):
        for k in in_ties(t.x, h):
            if k != i and of_receivers:
                for j in out_ties(t.x, k):
                    add(t, j, j != h and same(t.v, h, j) and both_count(t.v, h, j))
            elif k != i and same(t.v, i, k) and both_count(t.v, i, k):
                add_steps(t, t.x.outgoing, k, 1.0)
                add(t, h, -1.0)


@inline
def paths_to_changes(t: Term) -> None:
    if t.p == 2:
        row, frame = t.row, t.frame
        total = 0.0
        for s in range(frame.count):
            total += is_ego_tie(frame, frame.alters[s]) * row[s] / 2
        for s in range(frame.count):
            without = total - is_ego_tie(frame, frame.alters[s]) * row[s]
            row[s] = sqrt(without + row[s]) - sqrt(without)


@inline
def paths_to_shares(t: Term) -> None:
    for s in range(t.frame.count):
        t.row[s] = sqrt(t.row[s]) / 2 if t.p == 2 else t.row[s] / 4


def share_of_cycles(t: Term, i: int) -> None:
    if t.frame.ties_only:
        add_tallied_paths(t, i, t.frame.ties)
    else:
        add_three_paths(t, i)
    paths_to_shares(t)


@network_effect(
    "sharedPop",
    FOUR_CYCLES,
    label="shared popularity",
    kinds=DIRECTED,
    tie_statistic=share_of_cycles,
    **CYCLES,
)
@network_effect(
    "cycle4",
    FOUR_CYCLES,
    label="four-cycles",
    kinds=NETWORKS,
    tie_statistic=share_of_cycles,
    **CYCLES,
)
def four_cycles(t: Term, i: int) -> None:
    add_three_paths(t, i)
    paths_to_changes(t)


def share_of_cycles_with_same(t: Term, i: int) -> None:
    add_three_paths_through_same(t, i)
    paths_to_shares(t)


@network_effect(
    "sameInXCycle4",
    "Four-cycles i→h←k→j with i→j in which h and j have the same value; their root if p = 2.",
    label="four-cycles with same {0} of the receivers",
    kinds=NETWORKS,
    arguments=(ALTER_CATEGORY,),
    tie_statistic=share_of_cycles_with_same,
    table=variant(True),
    changes_alone=True,
    **CYCLES,
)
@network_effect(
    "sameXCycle4",
    "Four-cycles i→h←k→j with i→j in which i and k have the same value; their root if p = 2.",
    label="four-cycles with same {0} of the senders",
    kinds=NETWORKS,
    arguments=(CATEGORY,),
    tie_statistic=share_of_cycles_with_same,
    table=variant(False),
    changes_alone=True,
    **CYCLES,
)
def four_cycles_with_same(t: Term, i: int) -> None:
    add_three_paths_through_same(t, i)
    paths_to_changes(t)
