"""Effects of the ties and degrees of another network W."""

from siena_like.effects.declaration import NETWORKS, Argument, Depends, network_effect
from siena_like.effects.kernel import Term
from siena_like.effects.network.paths import add_steps

SAME_NODES = Argument("network", "same")


@network_effect(
    "crprod",
    "Entrainment: ego has a tie to the same alter in the other network.",
    kinds=NETWORKS,
    arguments=(SAME_NODES,),
    depends=Depends.NEIGHBOURHOOD,
    interaction="dyadic",
)
def entrainment(t: Term, i: int) -> None:
    add_steps(t, t.w.outgoing, i, 1.0)
