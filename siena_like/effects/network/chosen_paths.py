"""Closure of the two-paths that have a given shape, or whose actors have given values.

One kernel walks them all. Each effect's table tells it the network and direction of both steps, and
how the values of the actor h in the middle and of j must compare with ego's.
"""

from typing import Any

from siena_like.effects.declaration import (
    CATEGORY,
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Term, add, both_count, has_tie, in_ties, members, same
from siena_like.effects.network.tables import variant
from siena_like.native import inline

X, W = range(2)  # the dependent network, and the other
OUT, IN, MUTUAL, EITHER = range(4)
UNREAD, ANY, SAME, OTHER = range(4)
Step = tuple[int, int]
_COMPARISONS = {SAME: "has i's value", OTHER: "has another value than i"}


@inline
def suits(t: Term, wanted: float, i: int, h: int) -> bool:
    if wanted == UNREAD or h >= t.x.n:
        return True
    return both_count(t.v, i, h) and (wanted == ANY or same(t.v, i, h) == (wanted == SAME))


def chosen_paths(t: Term, i: int) -> None:
    one, two = t.w if t.table[0] == W else t.x, t.w if t.table[2] == W else t.x
    first, second, middle, end = t.table[1], t.table[3], t.table[4], t.table[5]
    for h in members(one.incoming if first == IN else one.outgoing, i):
        if (first == MUTUAL and not has_tie(one, h, i)) or not suits(t, middle, i, h):
            continue
        for j in members(two.incoming if second == IN else two.outgoing, h):
            if (second != MUTUAL or has_tie(two, j, h)) and suits(t, end, i, j):
                add(t, j, 1.0)
        if second == EITHER:
            for j in in_ties(two, h):
                add(t, j, not has_tie(two, h, j))


def _words(step: Step, a: str, b: str) -> str:
    forms = (f"{a}→{b}", f"{b}→{a}", f"{a}↔{b}", f"{a}→{b} or {b}→{a}")
    return forms[step[1]] + " in W" * (step[0] == W)


def closure(
    name: str,
    label: str,
    first: Step,
    second: Step,
    middle: int = UNREAD,
    end: int = UNREAD,
    **details: Any,
) -> None:
    compared = {"h": middle, "j": end}
    where = " and ".join(f"{a} {_COMPARISONS[c]}" for a, c in compared.items() if c > ANY)
    network_effect(
        name,
        f"For the tie to j, the number of h with {_words(first, 'i', 'h')}, and "
        f"{_words(second, 'h', 'j')}{', if ' * bool(where)}{where}.",
        label=label,
        depends=Depends.NEIGHBOURHOOD,
        table=variant(*first, *second, middle, end),
        **details,
    )(chosen_paths)


MUTUAL_FIRST: dict[str, Any] = {
    "caution": "takes a mutual tie for the first step, not a tie in either direction"
}
closure("transTrip.FR", "closure of a tie and a mutual tie", (X, OUT), (X, MUTUAL))
closure("transTrip.FE", "closure of a tie and a tie either way", (X, OUT), (X, EITHER))
closure(
    "transTrip.EE",
    "closure of a mutual tie and a tie either way",
    (X, MUTUAL),
    (X, EITHER),
    **MUTUAL_FIRST,
)
for _name, _label, _first, _second in (
    ("WWX.FR", "a {0} tie and a mutual {0} tie", (W, OUT), (W, MUTUAL)),
    ("WXX.FE", "a {0} tie and a tie either way", (W, OUT), (X, EITHER)),
    ("XWX.FE", "a tie and a {0} tie either way", (X, OUT), (W, EITHER)),
    ("WWX.EE", "a mutual {0} tie and a {0} tie either way", (W, MUTUAL), (W, EITHER)),
    ("WXX.ER", "a mutual {0} tie and a mutual tie", (W, MUTUAL), (X, MUTUAL)),
    ("XWX.ER", "a mutual tie and a mutual {0} tie", (X, MUTUAL), (W, MUTUAL)),
):
    _details: dict[str, Any] = {"kinds": ONE_MODE, "arguments": (DIRECTED_NETWORK,)}
    _details |= MUTUAL_FIRST if _first[1] == MUTUAL else {}
    closure(_name, f"closure of {_label}", _first, _second, **_details)


def among(
    name: str, label: str, steps: tuple[Step, Step], middle: int, end: int, **details: Any
) -> None:
    details = {"kinds": ONE_MODE, "arguments": (ONE_MODE_NETWORK, CATEGORY), **details}
    closure(name, label, *steps, middle, end, interaction="dyadic", **details)


WW, WX, XW = ((W, OUT), (W, OUT)), ((W, OUT), (X, OUT)), ((X, OUT), (W, OUT))
AGREED, SHARED, CYCLE = ((W, OUT), (W, IN)), ((W, IN), (W, OUT)), ((W, IN), (W, IN))
EQUAL_ENDS = "counts ties between actors of the same value, and equals {}"
REVERSED = "counts the paths j→h→i, not i←h→j"

among("sameWWClosure", "closure of {0} through same {1}", WW, SAME, ANY)
among("diffWWClosure", "closure of {0} through different {1}", WW, OTHER, ANY)
among("jumpWWClosure", "closure of {0} jumping to another {1}", WW, SAME, OTHER)
among("sameWXClosure", "{0} to same {1} leading to agreement", WX, SAME, ANY, kinds=NETWORKS)
among("diffWXClosure", "{0} to different {1} leading to agreement", WX, OTHER, ANY)
among("homWXClosure", "{0} leading to agreement, homogeneous in {1}", WX, SAME, SAME)
among("jumpWXClosure", "{0} leading to agreement, jumping to another {1}", WX, SAME, OTHER)
among("sameXWClosure", "{0} ties from alters of same {1}", XW, SAME, ANY)
among("diffXWClosure", "{0} ties from alters of different {1}", XW, OTHER, ANY)
among(
    "covNetNet",
    "agreement in {0} with same {1}",
    AGREED,
    UNREAD,
    SAME,
    arguments=(NETWORK, CATEGORY),
)
among("homCovNetNet", "agreement in {0}, homogeneous in {1}", AGREED, SAME, SAME)
among("contrastCovNetNet", "agreement in {0} about another {1}", AGREED, OTHER, SAME)
among("jumpFrom", "agreement in {0} jumping to another {1}", AGREED, SAME, OTHER)
among(
    "allDifCovNetNet",
    "agreement in {0} about another {1} (second)",
    AGREED,
    OTHER,
    SAME,
    caution=EQUAL_ENDS.format("contrastCovNetNet"),
)
among("covNetNetIn", "shared incoming {0} with same {1}", SHARED, UNREAD, SAME)
among("homCovNetNetIn", "shared incoming {0}, homogeneous in {1}", SHARED, SAME, SAME)
among("jumpSharedIn", "shared incoming {0} jumping to another {1}", SHARED, SAME, OTHER)
among(
    "contrastCovNetNetIn",
    "cyclic closure of {0} through another {1}",
    CYCLE,
    OTHER,
    SAME,
    caution=REVERSED,
)
among(
    "allDifCovNetNetIn",
    "cyclic closure of {0} through another {1} (second)",
    CYCLE,
    OTHER,
    SAME,
    caution=f"{REVERSED}, {EQUAL_ENDS.format('contrastCovNetNetIn')}",
)
