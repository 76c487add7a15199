"""Effects of the dyad alone."""

from siena_like.effects.declaration import (
    DIRECTED,
    TWO_MODE,
    UNDIRECTED,
    Depends,
    network_effect,
)
from siena_like.effects.kernel import Term
from siena_like.effects.network.paths import add_steps


@network_effect(
    "density",
    "The number of i's ties: the intercept.",
    label="density",
    aliases=("outdeg",),
    kinds=DIRECTED + TWO_MODE,
    depends=Depends.NOTHING,
    interaction="dyadic",
)
@network_effect(
    "density",
    "The number of i's ties: the intercept. The statistic counts each tie once.",
    label="density",
    aliases=("outdeg",),
    kinds=UNDIRECTED,
    depends=Depends.NOTHING,
    interaction="ego",
    factor=0.5,
)
def density(t: Term, i: int, j: int, tie: int) -> float:
    return 1.0


@network_effect(
    "recip",
    "Reciprocity: the number of i's ties that are returned.",
    label="reciprocity",
    depends=Depends.NEIGHBOURHOOD,
    interaction="dyadic",
)
def reciprocity(t: Term, i: int) -> None:
    add_steps(t, t.x.incoming, i, 1.0)
