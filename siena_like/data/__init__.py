"""Checked, immutable data, and RSiena's rules for using it."""

from siena_like.data.attribute import Attribute, Dyadic
from siena_like.data.dyads import DyadSet
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.rules.composition import composition
from siena_like.data.rules.constraints import tie_constraints
from siena_like.data.rules.networks import network_period, require_change
from siena_like.data.rules.variables import behaviour, covariate, dyadic_covariate
from siena_like.data.wave import Wave

__all__ = [
    "Attribute",
    "DyadSet",
    "Dyadic",
    "Network",
    "Panel",
    "Wave",
    "behaviour",
    "composition",
    "covariate",
    "dyadic_covariate",
    "network_period",
    "require_change",
    "tie_constraints",
]
