"""Effects of a dyadic covariate w on ego's ties: as a weight of influence, or by itself."""

from dataclasses import replace

from siena_like.effects.behaviour.alters import (
    ALTER,
    AMOUNT,
    INCOMING,
    OUTGOING,
    WHO,
    WHOLE_NUMBER,
    approach,
    candidates,
    likeness,
    option,
)
from siena_like.effects.declaration import DYADIC, ONE_MODE_NETWORK, Setting, behaviour_effect
from siena_like.effects.kernel import Term, contains, members, out_degree
from siena_like.effects.network.dyadic_covariates import centred_value, period_mean
from siena_like.native import inline

ITSELF, BEHAVIOUR, SIMILARITY = range(3)
_LEAST_WEIGHT = 1e-6  # RSiena divides by no smaller sum of weights


@inline
def divisor(t: Term, weights: float, count: int) -> float:
    """0 if an average has nothing to divide by."""
    if not option(t, 3):
        return 1.0
    chosen = weights if t.p >= 2 else count
    return chosen if abs(chosen) > _LEAST_WEIGHT else 0.0


def change(t: Term, i: int, step: int) -> float:
    what, lists, z = option(t, 1), candidates(t, option(t, 2)), t.z.values
    total, weights = 0.0, 0.0
    for j in members(lists, i):
        weight = centred_value(t, i, j, True)
        weights += weight
        if what == SIMILARITY:
            total += weight * approach(z[j] - z[i], step) * t.z.inverse_range
        else:
            total += weight * step * (z[j] if what == BEHAVIOUR else 1.0)
    by = divisor(t, weights, lists.degree[i])
    return total / by if by else 0.0


@inline
def share(t: Term, i: int, of_fall: bool) -> float:
    what, z = option(t, 1), t.z.values
    total, weights, count = 0.0, 0.0, 0
    for j in members(candidates(t, option(t, 2)), i):
        if t.z.skip[j] if what == SIMILARITY else contains(t.d.missing, i, j):
            continue
        weight = centred_value(t, i, j, True)
        weights += weight
        count += 1
        if of_fall:
            total += weight * z[i] * (z[i] * z[j] - (z[i] + t.fall[i]) * (z[j] + t.fall[j]))
        elif what == SIMILARITY:
            total += weight * likeness(t, z[j] - z[i])
        else:
            total += weight * z[i] * (z[j] if what == BEHAVIOUR else 1.0)
    by = divisor(t, weights, count)
    return total / by if by else total


def statistic(t: Term, i: int) -> float:
    return share(t, i, False)


def endowment(t: Term, i: int) -> float:
    return share(t, i, True) if t.fall[i] > 0 and out_degree(t.w, i) else 0.0


def declare(name: str, what: int, direction: int, average: bool) -> None:
    def table(setting: Setting) -> list[float]:
        network, covariate = setting.arguments
        of_network = replace(setting, variable=network, arguments=(covariate,))
        return [*period_mean(of_network), what, direction, average]

    amount, who, alter = AMOUNT[average], WHO[direction], ALTER[direction]
    definition, label = (
        (f"z times the {amount} of w(i, j) over {who}.", f"{{1}} with {alter}s"),
        (f"z times the {amount} of w(i, j) z(j) over {who}.", f"{alter} weighted by {{1}}"),
        (f"The {amount} of w(i, j) times similarity over {who}.", "similarity weighted by {1}"),
    )[what]
    has_parameter = average and what != ITSELF
    divided = " For a p of 2 or more the divisor is the sum of w, and otherwise their number."
    behaviour_effect(
        name,
        definition + divided * has_parameter,
        label=f"{amount} {label} in {{0}}",
        arguments=(ONE_MODE_NETWORK, DYADIC),
        interaction="ok",
        statistic=statistic,
        endowment=endowment if what == BEHAVIOUR else None,
        parameter=2 if has_parameter else None,
        parameter_rule=WHOLE_NUMBER if has_parameter else None,
        table=table,
    )(change)


declare("avWAlt", ITSELF, OUTGOING, True)
declare("avWInAlt", ITSELF, INCOMING, True)
declare("totWAlt", ITSELF, OUTGOING, False)
declare("totWInAlt", ITSELF, INCOMING, False)
declare("avAltW", BEHAVIOUR, OUTGOING, True)
declare("avInAltW", BEHAVIOUR, INCOMING, True)
declare("totAltW", BEHAVIOUR, OUTGOING, False)
declare("totInAltW", BEHAVIOUR, INCOMING, False)
declare("avSimW", SIMILARITY, OUTGOING, True)
declare("totSimW", SIMILARITY, OUTGOING, False)
