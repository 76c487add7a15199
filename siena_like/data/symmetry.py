"""The warning for a network that looks undirected but is taken as directed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from siena_like.messages import warn

if TYPE_CHECKING:
    from siena_like.data.network import Network


def doubt_direction(network: Network) -> None:
    """Warn if there are mutual ties, and no pair observed both ways differs at any wave."""
    if network.kind != "directed":
        return
    mutual, gaps = False, False
    for wave in network.waves:
        i, j = (wave.values != wave.values.T).nonzero()
        if not (wave.missing.contains(i, j) | wave.missing.contains(j, i)).all():
            return
        mutual |= wave.values.nnz > len(i) // 2
        gaps |= not wave.missing.same_as(wave.missing.transpose())
    if mutual and gaps:
        warn(
            "This network is symmetric but for its missing values, and is taken as directed, so "
            "recip has no finite estimate. If it is undirected, give each pair one code in both "
            'directions (the answer there is, or NaN) and use Network(waves, kind="undirected").'
        )
    elif mutual:
        warn(
            "Every wave of this network is symmetric, but it is taken as directed. Say which "
            'it is with Network(waves, kind="undirected") or kind="directed".'
        )
