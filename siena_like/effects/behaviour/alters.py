"""The alters whose behaviour or attributes influence ego."""

from siena_like.effects.declaration import (
    DIRECTED,
    DIRECTED_NETWORK,
    ONE_MODE_NETWORK,
    TWO_MODE,
    UNDIRECTED,
    Argument,
)
from siena_like.effects.kernel import Lists, Term, has_tie
from siena_like.native import inline

OUTGOING, INCOMING, MUTUAL = range(3)
WHO = ("i's alters", "the actors who send a tie to i", "the actors with a mutual tie to i")
ALTER = ("alter", "in-alter", "reciprocated alter")  # in a label
NETWORK_FOR = (ONE_MODE_NETWORK, DIRECTED_NETWORK, DIRECTED_NETWORK)
UNDIRECTED_NETWORK = Argument("network", kinds=UNDIRECTED)
UNSYMMETRIC_NETWORK = Argument("network", kinds=DIRECTED + TWO_MODE)
AMOUNT = ("total", "average")
WHOLE_NUMBER = (lambda p: p == int(p), "a whole number")


@inline
def option(t: Term, k: int) -> int:
    """A choice of the `variant` in the table."""
    return int(t.table[k])


@inline
def candidates(t: Term, direction: int) -> Lists:
    return t.w.incoming if direction == INCOMING else t.w.outgoing


@inline
def qualifies(t: Term, direction: int, i: int, j: int) -> bool:
    return direction != MUTUAL or has_tie(t.w, j, i)


@inline
def reduce(total: float, count: int, average: int) -> float:
    """The total, or the mean, which is zero for no alters."""
    return total / max(count, 1) if average else total


@inline
def level(t: Term, j: int, at_start: bool) -> float:
    """The behaviour, not centred: now, or as observed at the start, where missing is zero."""
    if at_start:
        return 0.0 if t.z_start.missing[j] else t.z_start.levels[j]
    return t.z.levels[j]


@inline
def approach(gap: float, step: float) -> float:
    """How much nearer a step brings ego to a value that is `gap` above its own."""
    return abs(gap) - abs(gap - step)


@inline
def likeness(t: Term, gap: float) -> float:
    """The centred similarity of two values of the behaviour."""
    return 1.0 - abs(gap) * t.z.inverse_range - t.z.similarity_mean
