"""RSiena's rules for missing, structural and monotone data, centring and composition change.

Periods count from 0. Where RSiena pools over groups, a function takes the list of panels.
"""

from siena_like.data.rules.composition import Composition, composition
from siena_like.data.rules.networks import (
    NetworkPeriod,
    network_period,
    require_change,
    tie_constraints,
)
from siena_like.data.rules.variables import (
    Behaviour,
    Covariate,
    DyadicCovariate,
    behaviour,
    covariate,
    dyadic_covariate,
)

__all__ = [
    "Behaviour",
    "Composition",
    "Covariate",
    "DyadicCovariate",
    "NetworkPeriod",
    "behaviour",
    "composition",
    "covariate",
    "dyadic_covariate",
    "network_period",
    "require_change",
    "tie_constraints",
]
