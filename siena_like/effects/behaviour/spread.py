"""Effects of how much the behaviour varies among ego's alters."""

from siena_like.effects.behaviour.alters import likeness
from siena_like.effects.behaviour.similarity import average_change
from siena_like.effects.behaviour.weights import weighted_effect
from siena_like.effects.declaration import DIRECTED_NETWORK, Setting, behaviour_effect
from siena_like.effects.kernel import Term, out_degree, out_ties
from siena_like.native import inline


def observed_variance(setting: Setting) -> list[float]:
    from siena_like.data.rules.variables import behaviour

    return [behaviour(setting.panels, setting.variable)[setting.group].variance]


@inline
def excess_variance(t: Term, i: int, before: bool) -> float:
    """That among ego's alters, now or before their falls, less that of the data."""
    total, squares, count = 0.0, 0.0, out_degree(t.w, i)
    for j in out_ties(t.w, i):
        value = t.z.values[j] + (t.fall[j] if before else 0.0)
        total += value
        squares += value**2
    return squares / count - (total / count) ** 2 - t.table[0] if count else 0.0


def fall_in_variance(t: Term, i: int) -> float:
    z, fall = t.z.values[i], t.fall[i]
    if fall <= 0:  # RSiena centres the share of these actors too
        return fall * t.table[0] if out_degree(t.w, i) else 0.0
    return z * excess_variance(t, i, False) - (z + fall) * excess_variance(t, i, True)


@weighted_effect(
    "varAlt",
    "z times the variance of the behaviour of i's alters, less that in all waves but the last.",
    label="variance among alters in {0}",
    arguments=(DIRECTED_NETWORK,),
    endowment=fall_in_variance,
    table=observed_variance,
)
def variance(t: Term, i: int) -> float:
    return excess_variance(t, i, False)


def similarity_times_variance(t: Term, i: int) -> float:
    total = 0.0
    for j in out_ties(t.w, i):
        if not t.z.skip[j]:
            total += likeness(t, t.z.values[j] - t.z.values[i])
    return total / max(out_degree(t.w, i), 1) * excess_variance(t, i, False)


@behaviour_effect(
    "avSimVarAlt",
    "The average similarity of i to i's alters, times their variance as in varAlt.",
    label="average similarity by variance among alters in {0}",
    arguments=(DIRECTED_NETWORK,),
    statistic=similarity_times_variance,
    table=observed_variance,
)
def similarity_by_variance(t: Term, i: int, step: int) -> float:
    return average_change(t, i, step) * excess_variance(t, i, False)
