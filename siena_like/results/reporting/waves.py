"""A picture of a network at each wave, on one layout."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import Panel
from siena_like.display.canvas import COLORS, literal, panels, require_matplotlib
from siena_like.errors import DataError
from siena_like.formula import suggest
from siena_like.numerics import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_LAYOUT_NODES = 3_000
_OLD_TIE, _NEW_TIE, _UNKNOWN = "0.65", "0.1", "white"


def plot_waves(
    data: Any,
    network: str | None = None,
    *,
    color: str | None = None,
    labels: bool = False,
    positions: Mapping[Any, Any] | NDArray[Any] | None = None,
    seed: int = 0,
) -> Figure:
    """Draw a network at each wave, on one layout.

    New ties are dark. With more than two states, each state has a colour.

    Parameters
    ----------
    data : Panel or Network
        What to draw.
    network : str, optional
        Its name, if the panel has several.
    color : str, optional
        An attribute for the nodes.
    labels : bool
        Write the actors' labels.
    positions : dict or array, optional
        (x, y) for each actor. It is needed above 3,000 nodes.
    seed : int
        Of the layout.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.plot_waves(sl.datasets.load("classroom"), color="drinking").savefig("waves.png")
    """
    if isinstance(data, Panel) and network in data._all_networks:
        data = data._of(network)
    chosen = _choose_network(data, network)
    two_mode = chosen.kind == "two-mode"
    n = chosen.shape[0]
    require_matplotlib()
    nodes = [*chosen.senders, *(chosen.receivers if two_mode else ())]
    waves = [sparse.coo_array(wave.values) for wave in chosen.waves]
    shift = n if two_mode else 0
    places = _layout(waves, nodes, shift, seed) if positions is None else _given(positions, nodes)
    fills, key = _node_colors(data, color, n, len(waves))
    figure, all_axes = panels(len(waves), (4.2, 4.6), 3)
    size = float(np.clip(2500 / len(nodes), 4, 70))
    gap = np.ptp(places, axis=0).max() * size**0.5 / 450 if chosen.kind == "directed" else 0.0
    for k, (wave, axes) in enumerate(zip(waves, all_axes, strict=True)):
        once = wave.row < wave.col if chosen.kind == "undirected" else wave.data > 0
        i, j = wave.row[once], wave.col[once]
        shades = _tie_colors(chosen, k, i, j, wave.data[once])
        _draw_ties(axes, places[i], places[j + shift], shades, gap)
        style: dict[str, Any] = {"s": size, "edgecolors": "0.2", "linewidths": 0.5, "zorder": 3}
        axes.scatter(places[:n, 0], places[:n, 1], c=fills[k], **style)
        axes.scatter(*places[n:].T, color="0.85", marker="s", **style)
        for node, place in zip(nodes, places, strict=True) if labels else ():
            axes.annotate(literal(node), place, (3, 3), textcoords="offset points", fontsize=6)
        axes.set_title(f"Wave {k + 1}: {len(i):,} ties", fontsize="medium")
        axes.set_aspect("equal")
        axes.set_axis_off()
    _legend(figure, chosen, key)
    return figure


def _choose_network(data: Any, name: str | None) -> Any:
    if hasattr(data, "waves") and name is None:
        return data
    if not hasattr(data, "networks"):
        raise DataError(f"Give a Panel, or a Network without a name, not {type(data).__name__}.")
    names = list(data.networks)
    if name is None and len(names) == 1:
        return data.networks[names[0]]
    if name not in names:
        raise DataError(f"Say which network to draw: one of {names}.{suggest(name or '', names)}")
    return data.networks[name]


def _layout(waves: list[Any], nodes: list[Any], shift: int, seed: int) -> Floats:
    import networkx

    if len(nodes) > _MAX_LAYOUT_NODES:
        raise DataError(f"Above {_MAX_LAYOUT_NODES:,} nodes, give a layout as `positions`.")
    graph = networkx.empty_graph(len(nodes))
    for wave in waves:
        graph.add_edges_from(zip(wave.row.tolist(), (wave.col + shift).tolist(), strict=True))
    # A weak tie to a common centre keeps isolates and small components from drifting away.
    graph.add_weighted_edges_from((-1, node, 0.25) for node in range(len(nodes)))
    spacing = 1.5 / np.sqrt(len(nodes))
    found = networkx.spring_layout(graph, k=spacing, iterations=150, seed=seed)
    return np.array([found[node] for node in range(len(nodes))])


def _given(positions: Any, nodes: list[Any]) -> Floats:
    try:
        rows = [positions[node] for node in nodes] if isinstance(positions, Mapping) else positions
        places = np.array(rows, dtype=float)
    except (KeyError, TypeError, ValueError):
        places = np.empty(0)
    if places.shape != (len(nodes), 2) or not np.isfinite(places).all():
        raise DataError(f"`positions` needs a finite (x, y) for each of the {len(nodes)} nodes.")
    return places


def _node_colors(data: Any, name: str | None, n: int, n_waves: int) -> tuple[Any, dict[str, Any]]:
    """The colour of each actor at each wave, and the legend's label for each colour."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgba

    if name is None:
        return np.tile(to_rgba(COLORS[5]), (n_waves, n, 1)), {}
    attributes = {
        key: attribute
        for key, attribute in getattr(data, "attributes", {}).items()
        if attribute.node_set == "actors"
    }
    if not isinstance(name, str) or name not in attributes:
        raise DataError(f"`color` names an attribute of the panel's actors: {list(attributes)}.")
    attribute = attributes[name]
    values = np.full((n_waves, n), np.nan)
    if attribute.values.ndim == 1:
        values[:] = attribute.values
    else:
        values[: attribute.values.shape[1]] = attribute.values.T
    levels = np.unique(values[~np.isnan(values)])
    if attribute.categories is not None or len(levels) <= 2:
        shades = [*COLORS[:6], *colormaps["tab20b"](range(20))]
        palette = np.array([to_rgba(shades[k % len(shades)]) for k in range(len(levels))])
    else:
        palette = colormaps["viridis"]((levels - levels[0]) / np.ptp(levels))
    fills = np.vstack([palette, to_rgba(_UNKNOWN)])[np.searchsorted(levels, values)]
    if attribute.categories is not None:
        key = {f"{name} {attribute.categories[int(v)]}": palette[k] for k, v in enumerate(levels)}
    else:
        sample = np.linspace(0, len(levels) - 1, min(len(levels), 6)).round().astype(int)
        key = {f"{name} {levels[k]:.4g}": palette[k] for k in sample}
    return fills, key | ({f"{name} unknown": _UNKNOWN} if np.isnan(values).any() else {})


def _tie_colors(network: Any, k: int, i: Any, j: Any, states: Any) -> list[str]:
    if len(network.states) > 2:
        return [COLORS[(state - 1) % len(COLORS)] for state in states.tolist()]
    if k == 0 or not len(i):
        return [_OLD_TIE] * len(i)
    before = network.waves[k - 1]
    new = (before.values[i, j] == 0) & ~before.missing.contains(i, j)
    return [_NEW_TIE if is_new else _OLD_TIE for is_new in new]


def _draw_ties(axes: Axes, starts: Any, ends: Any, shades: list[str], gap: float) -> None:
    if not shades:
        return
    heads = (6, 8, 7) if gap else (1, 0, 0)
    # An arrow stops short by `gap`, so that the node does not hide its head.
    lengths = np.linalg.norm(ends - starts, axis=1, keepdims=True)
    steps = (ends - starts) * (1 - gap / np.maximum(lengths, 2 * gap) if gap else 1)
    axes.quiver(
        *starts.T,
        *steps.T,
        color=shades,
        angles="xy",
        scale_units="xy",
        scale=1,
        width=0.002,
        headwidth=heads[0],
        headlength=heads[1],
        headaxislength=heads[2],
    )


def _legend(figure: Figure, network: Any, node_key: dict[str, Any]) -> None:
    from matplotlib.lines import Line2D

    tie_key = {"tie": _OLD_TIE, "new tie": _NEW_TIE}
    if len(network.states) > 2:
        states = enumerate(network.states[1:])
        tie_key = {f"state {state}": COLORS[k % len(COLORS)] for k, state in states}
    handles = [Line2D([], [], color=shade) for shade in tie_key.values()]
    handles += [
        Line2D([], [], linestyle="", marker="o", color=shade, markeredgecolor="0.2")
        for shade in node_key.values()
    ]
    texts = [literal(text) for text in [*tie_key, *node_key]]
    across = 2 + network.n_waves
    figure.legend(handles, texts, loc="outside lower center", ncols=across, frameon=False)
