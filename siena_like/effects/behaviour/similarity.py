"""Influence as a pull toward the behaviour of ego's alters."""

from siena_like.effects.declaration import ONE_MODE_NETWORK, behaviour_effect
from siena_like.effects.kernel import Term, out_degree, out_ties, similarity


def mean_similarity(t: Term, i: int) -> float:
    total, count = 0.0, 0
    for j in out_ties(t.w, i):
        if not t.z.skip[j]:
            total += similarity(t.z, i, j)
            count += 1
    return total / max(count, 1)


def fall_in_mean_similarity(t: Term, i: int) -> float:
    z, fall = t.z.values, t.fall
    total, count = 0.0, 0
    for j in out_ties(t.w, i):
        if not t.z.skip[j]:
            total += abs(z[j] - z[i]) - abs(z[j] + fall[j] - z[i] - fall[i])
            count += 1
    return total / max(count, 1) if fall[i] > 0 else 0.0


@behaviour_effect(
    "avSim",
    "Average similarity of i to its alters.",
    arguments=(ONE_MODE_NETWORK,),
    statistic=mean_similarity,
    endowment=fall_in_mean_similarity,
)
def average_similarity(t: Term, i: int, step: int) -> float:
    z = t.z.values
    closer = 0
    for j in out_ties(t.w, i):
        closer += 1 if (z[j] - z[i]) * step > 0.5 else -1
    return closer * t.z.inverse_range / max(out_degree(t.w, i), 1)
