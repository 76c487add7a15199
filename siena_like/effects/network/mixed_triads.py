"""Closure of paths that run, wholly or partly, through another network W."""

from typing import Any

import numpy as np

from siena_like.effects.declaration import (
    DIRECTED_NETWORK,
    NETWORK,
    NETWORKS,
    ONE_MODE,
    ONE_MODE_NETWORK,
    TWO_MODE,
    Depends,
    Setting,
    network_effect,
)
from siena_like.effects.kernel import (
    Term,
    add,
    ego_has_tie,
    has_tie,
    in_degree,
    in_ties,
    out_ties,
)
from siena_like.effects.network.paths import (
    add_forked_steps,
    add_steps,
    add_two_mutual_steps,
    add_two_steps,
    count_two_steps,
    look_up_counts,
)
from siena_like.effects.network.tables import (
    INDEGREE,
    ONE_TO_FOUR,
    ZERO_ONE_OR_TWO,
    counts,
    counts_or_roots,
    degrees_by_wave,
)
from siena_like.numerics import Floats


def closure_effect(name: str, definition: str, network: Any, **details: Any) -> Any:
    settings = {"kinds": ONE_MODE, "interaction": "dyadic", "arguments": (network,), **details}
    return network_effect(name, definition, depends=Depends.NEIGHBOURHOOD, **settings)


def counts_roots_or_any(setting: Setting) -> Floats:
    return counts(setting).clip(max=1) if setting.parameter == 3 else counts_or_roots(setting)


ROOT = "; its root if p = 2."
ROOT_OR_ANY = "; its root if p = 2; at most 1 if p = 3."
WITH_ROOT: dict[str, Any] = {
    "parameter": 0,
    "parameter_rule": ZERO_ONE_OR_TWO,
    "table": counts_or_roots,
}
WITH_ROOT_OR_ANY: dict[str, Any] = {
    "parameter": 0,
    "parameter_rule": (lambda p: p in (0, 1, 2, 3), "0, 1, 2 or 3"),
    "table": counts_roots_or_any,
}


@closure_effect(
    "fromAny",
    "Ego and alter send a tie in W to at least one common node.",
    NETWORK,
    label="any agreement in {0}",
    table=lambda setting: counts(setting).clip(max=1),
)
@closure_effect(
    "from",
    "Agreement in W: the number of h with i→h←j in W" + ROOT,
    NETWORK,
    label="agreement in {0}",
    **WITH_ROOT,
)
def agreement(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.w.incoming, i)
    look_up_counts(t)


@closure_effect(
    "fromMutual",
    "The number of h with i↔h↔j in W" + ROOT,
    DIRECTED_NETWORK,
    label="mutual agreement in {0}",
    **WITH_ROOT,
)
def mutual_agreement(t: Term, i: int) -> None:
    add_two_mutual_steps(t, t.w, i)
    look_up_counts(t)


@closure_effect(
    "to",
    "W leads to agreement: the number of h with i→h in W and h→j" + ROOT_OR_ANY,
    ONE_MODE_NETWORK,
    label="{0} leading to agreement",
    kinds=NETWORKS,
    **WITH_ROOT_OR_ANY,
)
def follow_forward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.x.outgoing, i)
    look_up_counts(t)


def alters_in_agreement(t: Term, i: int) -> float:
    total = 0
    for k in out_ties(t.w, i):
        shared = False
        for h in out_ties(t.x, k):
            shared |= has_tie(t.x, i, h)
        total += shared
    return total


@closure_effect(
    "toAny",
    "The number of h with i→h in W who send a tie to at least one of i's alters.",
    ONE_MODE_NETWORK,
    label="{0} leading to any agreement",
    interaction="",
    actor_statistic=alters_in_agreement,
    roles=("eval",),
    caution="looks among ego's ties in the other network for an earlier agreement, if a tie is new",
)
def only_agreement(t: Term, i: int) -> None:
    for k in out_ties(t.w, i):
        shared, in_other = 0, 0
        for h in out_ties(t.x, k):
            shared += ego_has_tie(t, h)
            in_other += has_tie(t.w, i, h)
        for j in out_ties(t.x, k):
            add(t, j, shared == 1 if ego_has_tie(t, j) else in_other == has_tie(t.w, i, j))


BACK = "The number of h with h→i in W and h→j" + ROOT_OR_ANY
MUTUAL = "The number of h with i↔h in W and h→j" + ROOT_OR_ANY


@closure_effect(
    "toBack",
    BACK,
    ONE_MODE_NETWORK,
    label="incoming {0} leading to agreement",
    kinds=TWO_MODE,
    **WITH_ROOT_OR_ANY,
)
@closure_effect(
    "toBack", BACK, DIRECTED_NETWORK, label="incoming {0} leading to agreement", **WITH_ROOT_OR_ANY
)
def follow_backward(t: Term, i: int) -> None:
    add_two_steps(t, t.w.incoming, t.x.outgoing, i)
    look_up_counts(t)


@closure_effect(
    "toRecip",
    MUTUAL,
    ONE_MODE_NETWORK,
    label="mutual {0} leading to agreement",
    kinds=TWO_MODE,
    **WITH_ROOT_OR_ANY,
)
@closure_effect(
    "toRecip", MUTUAL, DIRECTED_NETWORK, label="mutual {0} leading to agreement", **WITH_ROOT_OR_ANY
)
def follow_mutual(t: Term, i: int) -> None:
    for h in out_ties(t.w, i):
        if has_tie(t.w, h, i):
            add_steps(t, t.x.outgoing, h, 1.0)
    look_up_counts(t)


@closure_effect(
    "mixedInXW",
    "The number of h with h→i, and h→j in W" + ROOT_OR_ANY,
    ONE_MODE_NETWORK,
    label="{0} ties of ego's senders",
    **WITH_ROOT_OR_ANY,
)
def mixed_out_stars(t: Term, i: int) -> None:
    add_two_steps(t, t.x.incoming, t.w.outgoing, i)
    look_up_counts(t)


@closure_effect(
    "closure",
    "Closure of W: the number of h with i→h→j in W.",
    ONE_MODE_NETWORK,
    label="closure of {0}",
)
def two_paths(t: Term, i: int) -> None:
    add_two_steps(t, t.w.outgoing, t.w.outgoing, i)


@closure_effect(
    "cyClosure",
    "Cyclic closure: the number of h with j→h→i in W.",
    DIRECTED_NETWORK,
    label="cyclic closure of {0}",
)
def reverse_two_paths(t: Term, i: int) -> None:
    add_two_steps(t, t.w.incoming, t.w.incoming, i)


@closure_effect(
    "sharedIn", "The number of h with i←h→j in W.", DIRECTED_NETWORK, label="shared incoming {0}"
)
def out_stars(t: Term, i: int) -> None:
    add_two_steps(t, t.w.incoming, t.w.outgoing, i)


@closure_effect(
    "cl.XWX",
    "For the tie to j, the number of ties in W between j and i's other alters.",
    ONE_MODE_NETWORK,
    label="{0} ties between alters",
    interaction="",
)
def ties_among_alters(t: Term, i: int) -> None:
    add_forked_steps(t, t.x.outgoing, t.w.outgoing, t.w.incoming, i)


@closure_effect(
    "cl.XWX1",
    "The number of h with i→h, and h→j in W.",
    DIRECTED_NETWORK,
    label="{0} ties from other alters",
    interaction="ego",
)
def ties_from_alters(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.w.outgoing, i)


@closure_effect(
    "cl.XWX2",
    "The number of h with i→h, and j→h in W.",
    DIRECTED_NETWORK,
    label="{0} ties to other alters",
    interaction="ego",
    roles=("eval",),
)
def ties_to_alters(t: Term, i: int) -> None:
    add_two_steps(t, t.x.outgoing, t.w.incoming, i)


def shared_choice_weights(setting: Setting) -> Floats:
    """The mean that is subtracted, and then the weight of 0, 1, 2... shared choices."""
    degrees = degrees_by_wave(setting, setting.arguments[0], INDEGREE)
    mean = (degrees * (degrees - 1)).mean() / max(degrees.shape[1] - 1, 1)
    table = np.r_[mean * (setting.parameter >= 3), counts(setting)]
    return np.sqrt(table) if setting.parameter in (2, 4) else table


def choices_of_like_minded(t: Term, i: int) -> None:
    count_two_steps(t, t.w.outgoing, t.w.incoming, i)
    t.marks[i] = 0
    for h in out_ties(t.w, i):
        for k in in_ties(t.w, h):
            if t.marks[k]:
                add_steps(t, t.x.outgoing, k, t.table[1 + t.marks[k]])
                t.marks[k] = 0
    add_steps(t, t.x.outgoing, i, t.table[0])


@network_effect(
    "sharedTo",
    "Over the other senders k to j, the number of h with i→h←k in W; its root if p is 2 or 4; "
    "centred if p is 3 or 4.",
    label="shared {0} leading to agreement",
    kinds=NETWORKS,
    arguments=(NETWORK,),
    depends=Depends.ALTER,
    near=choices_of_like_minded,
    parameter=3,
    parameter_rule=ONE_TO_FOUR,
    table=shared_choice_weights,
)
def shared_choices(t: Term, i: int, j: int, tie: int) -> float:
    return -t.table[0] * in_degree(t.x, j)
