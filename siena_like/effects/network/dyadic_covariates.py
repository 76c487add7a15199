"""Effects of a dyadic covariate w."""

from siena_like.effects.declaration import DYADIC, NETWORKS, Depends, network_effect
from siena_like.effects.kernel import Term, contains, dyad_value
from siena_like.native import inline


@inline
def observed_value(t: Term, i: int, j: int) -> float:
    """The centred value, or zero if it is missing."""
    return 0.0 if contains(t.d.missing, i, j) else dyad_value(t.d, i, j) - t.d.mean


def covariate_share(t: Term, i: int, j: int, tie: int) -> float:
    return observed_value(t, i, j)


@network_effect(
    "X",
    "The centred value of the dyadic covariate for the tie.",
    kinds=NETWORKS,
    arguments=(DYADIC,),
    depends=Depends.ATTRIBUTES,
    interaction="dyadic",
    tie_statistic=covariate_share,
)
def covariate(t: Term, i: int, j: int, tie: int) -> float:
    if t.d.changing:  # RSiena then takes a missing value as zero before it centres
        return dyad_value(t.d, i, j) - t.d.mean
    return observed_value(t, i, j)
