"""The effects, one family to a file, and the means to declare another (docs/own-effects.md)."""

from siena_like.effects.declaration import (
    ATTRIBUTE,
    DYADIC,
    NETWORK,
    Depends,
    behaviour_effect,
    network_effect,
    rate_effect,
)
from siena_like.effects.kernel import (
    add,
    dyad_value,
    has_tie,
    in_degree,
    in_ties,
    out_degree,
    out_ties,
    similarity,
)

__all__ = [
    "ATTRIBUTE",
    "DYADIC",
    "NETWORK",
    "Depends",
    "add",
    "behaviour_effect",
    "dyad_value",
    "has_tie",
    "in_degree",
    "in_ties",
    "network_effect",
    "out_degree",
    "out_ties",
    "rate_effect",
    "similarity",
]
