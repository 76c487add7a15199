"""Effects of the attributes of ego's alters on its behaviour."""

from siena_like.effects.behaviour.alters import INCOMING, OUTGOING, WHO, candidates, level, reduce
from siena_like.effects.declaration import (
    ATTRIBUTE,
    NETWORK,
    ONE_MODE_NETWORK,
    Argument,
    behaviour_effect,
)
from siena_like.effects.kernel import Term, members, out_degree, out_ties, similarity
from siena_like.native import inline

OF_RECEIVERS = (Argument("attribute", "network receivers"), NETWORK)
OF_ACTORS = (ATTRIBUTE, ONE_MODE_NETWORK)


@inline
def is_observed(t: Term, j: int) -> bool:
    # RSiena asks for the behaviour of actor j even where j is a column of a two-mode network.
    return not t.v.skip[j] and not (j < t.w.n and t.z.skip[j])


def declare(name: str, direction: int, average: bool, times_behaviour: bool) -> None:
    @inline
    def weight(t: Term, i: int, observed_only: bool) -> float:
        total, count = 0.0, 0
        for j in members(candidates(t, direction), i):
            if not observed_only or is_observed(t, j):
                total += t.v.values[j] * (t.z.values[j] if times_behaviour else 1.0)
                count += 1
        return reduce(total, count, average)

    def statistic(t: Term, i: int) -> float:
        return t.z.values[i] * weight(t, i, True)

    def endowment(t: Term, i: int) -> float:
        return -max(t.fall[i], 0.0) * weight(t, i, False)

    what = "behaviour times attribute" if times_behaviour else "attribute"

    @behaviour_effect(
        name,
        f"z times the {'average' if average else 'total'} {what} of {WHO[direction]}.",
        arguments=OF_RECEIVERS if direction == OUTGOING and not times_behaviour else OF_ACTORS,
        interaction="ok",
        statistic=statistic,
        endowment=None if times_behaviour else endowment,  # RSiena's reads unset memory
    )
    def change(t: Term, i: int, step: int) -> float:
        # In RSiena an actor who sends no tie does not respond to incoming ties either.
        return step * weight(t, i, False) if out_degree(t.w, i) else 0.0


declare("avXAlt", OUTGOING, True, False)
declare("avXInAlt", INCOMING, True, False)
declare("totXAlt", OUTGOING, False, False)
declare("totXInAlt", INCOMING, False, False)
declare("avAltAltX", OUTGOING, True, True)


def declare_similarity(name: str, average: bool) -> None:
    @inline
    def gain(t: Term, i: int, step: float, at_start: bool) -> float:
        total = 0.0
        for j in out_ties(t.w, i):
            gap = level(t, j, at_start) - level(t, i, at_start)
            total += (abs(gap) - abs(gap - step)) * t.v.values[j]
        return reduce(total * t.z.inverse_range, out_degree(t.w, i), average)

    def statistic(t: Term, i: int) -> float:
        total, count = 0.0, 0
        for j in out_ties(t.w, i):
            if is_observed(t, j):
                total += similarity(t.z, i, j) * t.v.values[j]
                count += 1
        return reduce(total, count, average)

    def endowment(t: Term, i: int) -> float:
        return -gain(t, i, t.fall[i], True) if t.fall[i] > 0 else 0.0

    @behaviour_effect(
        name,
        f"The {'average' if average else 'total'} over i's alters of similarity times attribute.",
        arguments=OF_ACTORS,
        interaction="ok",
        statistic=statistic,
        endowment=endowment,
    )
    def change(t: Term, i: int, step: int) -> float:
        return gain(t, i, step, False)


declare_similarity("avSimAltX", True)
declare_similarity("totSimAltX", False)
