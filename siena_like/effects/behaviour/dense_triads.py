"""Effects of the triads around ego in which five or all six ties are present."""

from typing import Any

from siena_like.effects.behaviour.alters import approach, likeness
from siena_like.effects.behaviour.weights import EVAL_ONLY, weighted_effect
from siena_like.effects.declaration import ONE_MODE_NETWORK, behaviour_effect
from siena_like.effects.kernel import Term, has_tie, out_ties
from siena_like.native import inline

DENSE: dict[str, Any] = {
    "arguments": (ONE_MODE_NETWORK,),
    "parameter": 5,
    "parameter_rule": (lambda p: p in (5, 6), "5 or 6"),
    "interaction": "ok",
}
COUNT, SIMILARITY, CHANGE = range(3)


@inline
def over_dense_triads(t: Term, i: int, what: int, step: int) -> float:
    total, z = 0.0, t.z.values
    for j in out_ties(t.w, i):
        if not has_tie(t.w, j, i):
            continue
        for h in out_ties(t.w, j):
            ties = 3 + int(has_tie(t.w, h, j)) + has_tie(t.w, i, h) + has_tie(t.w, h, i)
            # A full triad is met from both of the others, and one with five ties from one.
            if h == i or ties < t.p or (ties == 6 and h < j):
                continue
            if what == COUNT:
                total += 1
            elif what == CHANGE:
                total += approach(z[j] - z[i], step) + approach(z[h] - z[i], step)
            elif not (t.z.skip[j] or t.z.skip[h]):
                total += likeness(t, z[j] - z[i]) + likeness(t, z[h] - z[i])
    return total


@weighted_effect(
    "behDenseTriads",
    "z times the number of i's triads with at least p ties.",
    label="dense triads in {0}",
    **DENSE,
    **EVAL_ONLY,
)
def dense_triads(t: Term, i: int) -> float:
    return over_dense_triads(t, i, COUNT, 0)


def similarity_in_triads(t: Term, i: int) -> float:
    return over_dense_triads(t, i, SIMILARITY, 0)


@behaviour_effect(
    "simDenseTriads",
    "The similarity of i to the two others, summed over i's triads with at least p ties.",
    label="similarity in dense triads in {0}",
    statistic=similarity_in_triads,
    **DENSE,
)
def similarity_change(t: Term, i: int, step: int) -> float:
    return over_dense_triads(t, i, CHANGE, step) * t.z.inverse_range
