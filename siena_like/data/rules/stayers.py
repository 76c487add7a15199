"""The actor-oriented reading of actors who are known only to be absent from some waves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from siena_like.data.attribute import Attribute
from siena_like.data.dyads import DyadSet
from siena_like.data.frozen import read_only
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.presence import SeenAtWaves, Spells
from siena_like.data.rules.networks import can_list, without
from siena_like.data.wave import Wave

# RSiena takes a time on a wave for no event, so a leaver goes this much later.
_JUST_AFTER = 0.001


def off_roster(panel: Panel) -> np.ndarray:
    """Waves x actors: who is absent with no time of joining or leaving."""
    untimed = [isinstance(spells, SeenAtWaves) for spells in panel.presence or [()]]
    return ~panel.present & np.array(untimed)


def stayers_panel(panel: Panel, behaviours: Sequence[str]) -> Panel:
    """The panel in RSiena's terms, such that a period has only those present at both its waves.

    A leaver goes just after a wave, and a joiner comes at one. At a wave without them their ties
    are structural zeros and their behaviour is missing, so no change of theirs is counted.
    """
    away = off_roster(panel)
    if panel.presence is None or not away.any():
        return panel
    key = ("stayers", *behaviours)
    if key not in panel._derived:
        unobserved = {name: _unobserved(panel.attributes[name], away.T) for name in behaviours}
        panel._derived[key] = panel._replace(
            presence=tuple(_timed(spells, panel.n_waves) for spells in panel.presence),
            _networks={name: _closed(network, away) for name, network in panel.networks.items()},
            _attributes={**panel.attributes, **unobserved},
            _derived={},
        )
    return panel._derived[key]


def _timed(spells: Spells, n_waves: int) -> Spells:
    if not isinstance(spells, SeenAtWaves):
        return spells
    return tuple(t + _JUST_AFTER if k % 2 and t < n_waves else t for k, t in enumerate(spells))


def _closed(network: Network, away: np.ndarray) -> Network:
    waves = []
    for wave, gone in zip(network.waves, away, strict=True):
        shape, one_mode, missing = network.shape, network.one_mode, wave.missing
        closed = DyadSet(shape, one_mode, rows=gone, columns=gone if one_mode else None)
        # Where the two sets still overlap, a dyad is fixed.
        missing = missing - closed if can_list(missing, closed) else missing.less_whole(closed)
        waves.append(Wave(without(wave.values, closed), missing, wave.fixed | closed))
    return network._replace(waves=tuple(waves))


def _unobserved(behaviour: Attribute, away: np.ndarray) -> Attribute:
    values, imputation = behaviour.values, behaviour.imputation
    if values.shape != away.shape:  # it is refused as a behaviour
        return behaviour
    if imputation is not None:
        imputation = read_only(np.where(np.isnan(values), imputation, values))
    return behaviour._replace(
        values=read_only(np.where(away, np.nan, values)), imputation=imputation
    )
