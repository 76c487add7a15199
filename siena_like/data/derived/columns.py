"""The columns of a two-mode network as the actors of a panel of their own."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from siena_like.data import labels
from siena_like.data.attribute import ACTORS
from siena_like.data.frozen import read_only
from siena_like.data.network import Network
from siena_like.data.panel import Panel, as_network, by_name
from siena_like.data.presence import SeenAtWaves, Spells, present_at_waves, read_spells
from siena_like.errors import DataError

Rosters = Mapping[str, labels.Roster]


def columns_panel(panel: Panel, node_set: str) -> Panel:
    """It has the networks, attributes and dyadic covariates of those nodes, and nothing else."""
    nodes, presence = panel.networks[node_set].receivers, panel.column_presence.get(node_set)
    return Panel._from_fields(
        actors=nodes,
        times=panel.times,
        presence=presence,
        present=read_only(present_at_waves(presence, len(nodes), panel.n_waves)),
        description="",
        composition_option=panel.composition_option,
        _networks=dict(panel.column_networks.get(node_set, {})),
        _attributes={
            name: own._replace(node_set=ACTORS)
            for name, own in panel.attributes.items()
            if own.node_set == node_set
        },
        _dyadic={
            name: own._replace(node_set=ACTORS, among_columns=False)
            for name, own in panel.dyadic.items()
            if own.among_columns and own.node_set == node_set
        },
        _derived={},
    )


def read_column_presence(
    panel: Panel, given: Any, rosters: Rosters
) -> dict[str, tuple[Spells, ...]]:
    found = {}
    for node_set, presence in _by_node_set(panel, given, "column_presence"):
        where, roster = f"column_presence= of {node_set!r}", rosters[node_set]
        try:
            spells = read_spells(presence, roster, panel.n_waves)
        except DataError as error:
            raise DataError(f"{where}: {error}") from None
        if spells is None:
            continue
        if any(isinstance(own, SeenAtWaves) and own != (1, panel.n_waves) for own in spells):
            raise DataError(
                f"{where} needs times of joining and leaving, as in (1, 2.5). If they are not "
                "known, mark the ties to an absent column as structural zeros."
            )
        present = present_at_waves(spells, len(roster), panel.n_waves)
        for wave in np.flatnonzero(present.sum(axis=1) < 2):
            raise DataError(f"{where} has fewer than two columns present at wave {wave + 1}.")
        found[node_set] = tuple(tuple(own) for own in spells)
    return found


def read_column_networks(
    panel: Panel, given: Any, rosters: Rosters
) -> dict[str, dict[str, Network]]:
    """The panel must have its other variables, and its `column_presence`."""
    found: dict[str, dict[str, Network]] = {}
    taken = {*panel.networks, *panel.attributes, *panel.dyadic}
    for node_set, networks in _by_node_set(panel, given, "column_networks"):
        for name, value in by_name(networks, f"column_networks[{node_set!r}]").items():
            if name in taken:
                raise DataError(f"Two variables have the name {name!r}. Rename one.")
            taken.add(name)
            network = _aligned(panel, name, as_network(name, value), node_set, rosters[node_set])
            found.setdefault(node_set, {})[name] = network
    return found


def _aligned(
    panel: Panel, name: str, network: Network, node_set: str, roster: labels.Roster
) -> Network:
    where, size = f"Network {name!r}", network.shape[0]
    if not network.one_mode or size != len(roster):
        raise DataError(
            f"{where} must be a one-mode network among the {len(roster)} columns of {node_set!r}, "
            f"but is {network.kind}, {size} by {network.shape[1]}. Give it their roster, with "
            "Network(waves, senders=roster)."
        )
    if network.n_waves != panel.n_waves:
        raise DataError(
            f"{where} has {network.n_waves} waves and the panel has {panel.n_waves}. Give all "
            "networks the same waves."
        )
    if network.absent.any() and node_set not in panel.column_presence:
        raise DataError(
            f"{where} lacks some nodes at some waves. Give their times of joining and leaving in "
            "column_presence=, or code their ties as missing."
        )
    return network._reordered(roster.labels, roster.rows(network.senders, size, where))


def _by_node_set(panel: Panel, given: Any, argument: str) -> Iterator[tuple[str, Any]]:
    seen: dict[str, str] = {}
    two_mode = [name for name, network in panel.networks.items() if not network.one_mode]
    for name, value in by_name(given, argument).items():
        if name not in two_mode:
            raise DataError(
                f"{argument}= names {name!r}, which is not a two-mode network of the panel. "
                f"Those are: {labels.some(two_mode) or 'none'}."
            )
        if (first := seen.setdefault(panel.node_set(name), name)) != name:
            raise DataError(
                f"{argument}= names {first!r} and {name!r}, which have the same columns. Name one."
            )
        yield panel.node_set(name), value
