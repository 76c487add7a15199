"""Checked, immutable data, and RSiena's rules for using it."""

from siena_like.data.attribute import Attribute, Dyadic
from siena_like.data.dyads import DyadSet
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.rules import (
    Behaviour,
    Composition,
    Covariate,
    DyadicCovariate,
    NetworkPeriod,
    behaviour,
    composition,
    covariate,
    dyadic_covariate,
    network_period,
    require_change,
    tie_constraints,
)
from siena_like.data.wave import Wave

__all__ = [
    "Attribute",
    "Behaviour",
    "Composition",
    "Covariate",
    "DyadSet",
    "Dyadic",
    "DyadicCovariate",
    "Network",
    "NetworkPeriod",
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
