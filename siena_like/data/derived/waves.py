"""A panel from a single wave, or with other waves, values or outcomes than it has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from siena_like.data.attribute import Attribute, Dyadic
from siena_like.data.dyads import DyadSet
from siena_like.data.frozen import read_only
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.presence import SeenAtWaves, Spells, as_given, present_at_waves, seen_at
from siena_like.data.rules.networks import outside
from siena_like.data.rules.variables import behaviour
from siena_like.data.wave import Wave
from siena_like.errors import DataError
from siena_like.limits import check_waves
from siena_like.messages import listed


def start_panel(networks: Mapping[str, Any], attributes: Any, dyadic: Any, n_waves: int) -> Panel:
    """A panel in which every wave is the one that is given."""
    repeated = {}
    for name, value in networks.items():
        network = value if isinstance(value, Network) else Network(value)
        if network.n_waves > 1:
            raise DataError(
                f"A start is one wave, and {name!r} has {network.n_waves}. Give its first wave, "
                "or a Panel."
            )
        repeated[name] = _network_at(network, [0] * n_waves)
    return Panel(repeated, attributes, dyadic)


def with_waves(panel: Panel, n_waves: int) -> Panel:
    """The first waves of a panel. Beyond its end, all stays as it was last observed."""
    if n_waves == panel.n_waves:
        return panel
    check_waves(n_waves)
    sources = [min(k, panel.n_periods) for k in range(n_waves)]
    later = (np.arange(n_waves) - sources) * (panel.times[-1] - panel.times[-2])
    presence = panel.presence and tuple(_spells_at(own, panel, sources) for own in panel.presence)
    return panel._replace(
        times=read_only(panel.times[sources] + later),
        presence=presence,
        present=read_only(present_at_waves(presence, panel.n_actors, n_waves)),
        _networks={name: _network_at(own, sources) for name, own in panel.networks.items()},
        _column_networks={
            node_set: {name: _network_at(own, sources) for name, own in networks.items()}
            for node_set, networks in panel.column_networks.items()
        },
        _column_presence={
            node_set: tuple(_spells_at(own, panel, sources) for own in spells)
            for node_set, spells in panel.column_presence.items()
        },
        _attributes={name: _attribute_at(own, sources) for name, own in panel.attributes.items()},
        _dyadic={name: _dyadic_at(own, sources) for name, own in panel.dyadic.items()},
        _derived={},
    )


def with_values(panel: Panel, changes: Mapping[str, Any]) -> Panel:
    """The panel with some variables replaced. One wave of a network stands for all."""
    networks, attributes = dict(panel.networks), dict(panel.attributes)
    dyadic = dict(panel.dyadic)
    for name, value in changes.items():
        if name in networks:
            old = networks[name]
            new = value if isinstance(value, Network) else Network(value, old.kind)
            networks[name] = _network_at(new, [0] * panel.n_waves) if new.n_waves == 1 else new
        elif name in attributes:
            attributes[name] = _like(attributes[name], value)
        elif name in dyadic:
            dyadic[name] = _like(dyadic[name], value)
        else:
            known = listed([*networks, *attributes, *dyadic])
            raise DataError(f"The data have no variable {name!r} to replace. They have {known}.")
    presence = as_given(panel.presence, panel.n_waves)
    kept = panel._settings
    kept |= {"column_networks": panel.column_networks, "column_presence": panel.column_presence}
    return Panel(networks, attributes, dyadic, presence, panel.times, **kept)


def with_behaviours(panel: Panel, names: Sequence[str]) -> Panel:
    """The panel with a value at each wave for those of these attributes that are constant."""
    attributes = dict(panel.attributes)
    constant = [name for name in names if name in attributes and not attributes[name].changing]
    for name in constant:
        own = attributes[name]
        filled = None if own.imputation is None else own.imputation[:, None]
        column = own._replace(values=own.values[:, None], imputation=filled)
        attributes[name] = _attribute_at(column, [0] * panel.n_waves)
    return panel._replace(_attributes=attributes, _derived={}) if constant else panel


def going_both_ways(panel: Panel, names: Sequence[str]) -> Panel:
    """The panel with `allow_only=False` for these variables."""

    def freed(variables: Mapping[str, Any]) -> dict[str, Any]:
        return {k: v._replace(allow_only=False) if k in names else v for k, v in variables.items()}

    return panel._replace(
        _networks=freed(panel.networks), _attributes=freed(panel.attributes), _derived={}
    )


def with_outcomes(panel: Panel, outcomes: Mapping[str, Sequence[Any]]) -> Panel:
    """The panel with these states at the waves after the first. Only the absent are missing."""
    networks, attributes = dict(panel.networks), dict(panel.attributes)
    absent = ~panel.present[1:]
    for name, states in outcomes.items():
        if name in networks:
            first, *later = networks[name].waves
            waves = [_wave(*parts) for parts in zip(states, later, absent, strict=True)]
            networks[name] = networks[name]._replace(waves=(first, *waves))
            continue
        own = attributes[name]
        values = np.c_[own.values[:, 0], np.where(absent, np.nan, states).T]
        filled = None if own.imputation is None else np.c_[own.imputation[:, 0], np.array(states).T]
        attributes[name] = own._replace(values=read_only(values), imputation=filled)
    return panel._replace(_networks=networks, _attributes=attributes, _derived={}, description="")


def with_complete_start(panel: Panel, names: Sequence[str]) -> Panel:
    """The panel with the gaps in these variables' first wave filled, as simulations fill them."""
    networks, attributes, absent = dict(panel.networks), dict(panel.attributes), ~panel.present[0]
    for name in names:
        if name in networks:
            first, *later = networks[name].waves
            waves = (_wave(first.values, first, absent), *later)
            networks[name] = networks[name]._replace(waves=waves)
            continue
        values = attributes[name].values.copy()
        values[~absent, 0] = behaviour([panel], name, must_vary=False)[0].values[0, ~absent]
        attributes[name] = attributes[name]._replace(values=read_only(values))
    return panel._replace(_networks=networks, _attributes=attributes, _derived={})


def _wave(ties: csr_array, like: Wave, absent: np.ndarray) -> Wave:
    shape, one_mode = like.missing.shape, like.missing.one_mode
    gaps = DyadSet(shape, one_mode, rows=absent, columns=absent if one_mode else None)
    return Wave(outside(ties, gaps) if absent.any() else ties, gaps, like.fixed)


def _like(old: Any, value: Any) -> Any:
    if isinstance(value, Attribute | Dyadic):
        return value
    option = "continuous" if isinstance(old, Attribute) else "among_columns"
    kind = {option: getattr(old, option)}
    return type(old)(value, node_set=old.node_set, centered=old.centered, **kind)


def _network_at(network: Network, sources: list[int]) -> Network:
    waves = tuple(network.waves[k] for k in sources)
    absent = read_only(network.absent[sources])
    return network._replace(waves=waves, absent=absent, _wave_labels=None)


def _measured(sources: list[int], is_measured: Sequence[bool]) -> list[int]:
    """A covariate is read at the start of a period, so it may lack the last wave."""
    last = int(np.flatnonzero(is_measured)[-1])
    return [min(k, last) for k in sources]


def _attribute_at(attribute: Attribute, sources: list[int]) -> Attribute:
    if not attribute.changing:
        return attribute
    at = _measured(sources, (~np.isnan(attribute.values)).any(axis=0).tolist())
    filled = None if attribute.imputation is None else read_only(attribute.imputation[:, at])
    return attribute._replace(values=read_only(attribute.values[:, at]), imputation=filled)


def _dyadic_at(covariate: Dyadic, sources: list[int]) -> Dyadic:
    if not covariate.changing:
        return covariate
    at = _measured(sources, [not gaps.rows.all() for gaps in covariate.missing])
    return covariate._replace(
        values=tuple(covariate.values[k] for k in at),
        missing=tuple(covariate.missing[k] for k in at),
    )


def _spells_at(spells: Spells, panel: Panel, sources: list[int]) -> Spells:
    last = float(len(sources))
    kept = [
        time
        for start, end in zip(spells[::2], spells[1::2], strict=True)
        if start <= last
        for time in (start, last if end == panel.n_waves else min(end, last))
    ]
    # Whoever comes later still needs a spell, and one on the last wave is part of no period.
    cut = tuple(kept or [last, last])
    if isinstance(spells, SeenAtWaves):
        return seen_at(present_at_waves((cut,), 1, len(sources))[:, 0])
    return cut
