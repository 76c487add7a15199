"""The alters whose behaviour or attributes influence ego."""

from siena_like.effects.declaration import DIRECTED_NETWORK, ONE_MODE_NETWORK
from siena_like.effects.kernel import Lists, Term, has_tie
from siena_like.native import inline

OUTGOING, INCOMING, MUTUAL = range(3)
WHO = ("i's alters", "the actors who send a tie to i", "the actors with a mutual tie to i")
NETWORK_FOR = (ONE_MODE_NETWORK, DIRECTED_NETWORK, DIRECTED_NETWORK)


@inline
def candidates(t: Term, direction: int) -> Lists:
    return t.w.incoming if direction == INCOMING else t.w.outgoing


@inline
def qualifies(t: Term, direction: int, i: int, j: int) -> bool:
    return direction != MUTUAL or has_tie(t.w, j, i)


@inline
def reduce(total: float, count: int, average: bool) -> float:
    """The total, or the mean, which is zero for no alters."""
    return total / max(count, 1) if average else total


@inline
def level(t: Term, j: int, at_start: bool) -> float:
    """The behaviour, not centred: now, or as observed at the start, where missing is zero."""
    if at_start:
        return 0.0 if t.z_start.missing[j] else t.z_start.levels[j]
    return t.z.levels[j]
