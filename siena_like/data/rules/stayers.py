"""The actor-oriented reading of actors who are known only to be absent from some waves.

A period has those who are present at both its waves. Making the others inactive is not enough:
as in RSiena they could still be chosen, and those lost steps would raise the rate.
"""

from collections.abc import Sequence

import numpy as np

from siena_like.data.attribute import ACTORS, Attribute
from siena_like.data.frozen import read_only
from siena_like.data.panel import Panel
from siena_like.data.presence import SeenAtWaves


def off_roster(panel: Panel) -> np.ndarray:
    """Waves x actors: who is absent with no time of joining or leaving."""
    untimed = [isinstance(spells, SeenAtWaves) for spells in panel.presence or [()]]
    return ~panel.present & np.array(untimed)


def stayers_panel(panel: Panel, behaviours: Sequence[str]) -> Panel:
    """The panel with those actors left out of each period that lacks them at either wave."""
    away = off_roster(panel)
    if not away.any():
        return panel
    behaviours = [name for name in behaviours if panel._home(name) == ACTORS]
    key = ("stayers", *behaviours)
    if key not in panel._derived:
        unobserved = {name: _unobserved(panel.attributes[name], away.T) for name in behaviours}
        panel._derived[key] = panel._replace(
            _off_roster=away, _attributes={**panel.attributes, **unobserved}, _derived={}
        )
    return panel._derived[key]


def left_out(panel: Panel, k: int) -> np.ndarray:
    """Who takes no part in period k. That is nobody unless the panel is from `stayers_panel`."""
    if panel._off_roster is None:
        return np.zeros(panel.n_actors, bool)
    return panel._off_roster[k] | panel._off_roster[k + 1]


def _unobserved(behaviour: Attribute, away: np.ndarray) -> Attribute:
    values, imputation = behaviour.values, behaviour.imputation
    if values.shape != away.shape:  # it is refused as a behaviour
        return behaviour
    if imputation is not None:
        imputation = read_only(np.where(np.isnan(values), imputation, values))
    return behaviour._replace(
        values=read_only(np.where(away, np.nan, values)), imputation=imputation
    )
