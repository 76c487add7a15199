"""What a panel looks like: ties, density, missing data and change."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from siena_like.data.attribute import ACTORS, Attribute
from siena_like.data.dyads import DyadSet, cells_of
from siena_like.data.network import Network
from siena_like.display.grid import Grid
from siena_like.messages import some

if TYPE_CHECKING:
    from siena_like.data.panel import Panel

_WAVE_COLUMNS = ["wave", "actors", "ties", "density", "mean_degree", "missing"]
_PERIOD_COLUMNS = ["kept", "formed", "dissolved", "changes", "jaccard"]
_HEADINGS = {"mean_degree": "mean degree", "jaccard": "Jaccard"}
_FORMATS = {"density": "{:.3g}", "mean_degree": "{:.2f}", "missing": "{:.1%}", "jaccard": "{:.3f}"}


def network_table(network: Network, present: np.ndarray | None = None) -> pd.DataFrame:
    """A row for each wave. Only dyads that are observed, free and between present actors count."""
    present = ~network.absent if present is None else present
    n, m = network.shape
    dyads = n * (m - network.one_mode)
    each = 2 if network.kind == "undirected" else 1
    rows, unusable = [], []
    for k, wave in enumerate(network.waves):
        away = ~present[k]
        closed = wave.fixed | DyadSet(
            network.shape, network.one_mode, rows=away, columns=away if network.one_mode else None
        )
        unusable.append(closed | wave.missing)
        possible, observed = dyads - closed.count(), dyads - unusable[k].count()
        ties = np.count_nonzero(~unusable[k].contains(*cells_of(wave.values)))
        density = ties / observed if observed else np.nan
        row = {
            "wave": k + 1,
            "actors": int(present[k].sum()),
            "ties": ties // each,
            "density": density,
            "mean_degree": density * possible / max(1, present[k].sum()),
            "missing": 1 - observed / possible if possible else np.nan,
        }
        if k:
            before, after = network.waves[k - 1].values, wave.values
            left_out = unusable[k - 1] | unusable[k]
            old, new, kept, changes = (
                np.count_nonzero(~left_out.contains(*matrix.nonzero())) // each
                for matrix in (before, after, (before > 0).multiply(after > 0), before != after)
            )
            row |= {
                "kept": kept,
                "formed": new - kept,
                "dissolved": old - kept,
                "changes": changes,
                "jaccard": kept / (old + new - kept) if old + new else np.nan,
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=_WAVE_COLUMNS + _PERIOD_COLUMNS)
    return table.astype(dict.fromkeys(_PERIOD_COLUMNS[:-1], "Int64"))


def panel_table(panel: Panel) -> pd.DataFrame:
    networks = panel._all_networks.items()
    tables = {name: network_table(net, panel._of(name).present) for name, net in networks}
    if not tables:
        return pd.DataFrame(columns=["network", *_WAVE_COLUMNS, *_PERIOD_COLUMNS])
    return pd.concat(tables, names=["network"]).reset_index(level=0).reset_index(drop=True)


def network_text(network: Network, title: str, present: np.ndarray | None = None) -> str:
    cells = _cells(network, present)
    parts = [_network_title(network, title), _indented(cells[cells.columns[: len(_WAVE_COLUMNS)]])]
    if network.n_waves > 1:
        periods = cells[cells.columns[len(_WAVE_COLUMNS) :]][1:]
        periods.insert(0, "period", [str(k) for k in range(1, network.n_waves)])
        parts.append(_indented(periods))
    return "\n".join(parts)


def panel_text(panel: Panel) -> str:
    parts = ["\n".join(_heading(panel))]
    parts += [network_text(*described) for described in _networks(panel)]
    if lines := _covariates(panel):
        width = max(map(len, lines))
        parts.append("\n".join(["Covariates", *(f"  {k:{width}}  {v}" for k, v in lines.items())]))
    return "\n\n".join(parts)


def panel_html(panel: Panel) -> str:
    grids = []
    for network, name, present in _networks(panel):
        cells, title = _cells(network, present), [_network_title(network, name)]
        groups = [("", len(_WAVE_COLUMNS)), ("Since the wave before", len(_PERIOD_COLUMNS))]
        grids.append(Grid(list(cells), cells.to_numpy().tolist(), title, left=(), groups=groups))
    if lines := _covariates(panel):
        grids.append(Grid(["Covariate", "Values"], list(lines.items()), left=(0, 1)))
    grids[0] = dataclasses.replace(grids[0], title=[*_heading(panel), *grids[0].title])
    return "".join(grid.html() for grid in grids)


def _networks(panel: Panel) -> list[tuple[Network, str, np.ndarray]]:
    """Each with its title, and who of its senders is present."""
    found = [(network, name, panel.present) for name, network in panel.networks.items()]
    return found + [
        (network, f"{name}, among the columns of {node_set}", panel._among(node_set).present)
        for node_set, networks in panel.column_networks.items()
        for name, network in networks.items()
    ]


def _heading(panel: Panel) -> list[str]:
    head = f"Panel of {panel.n_actors} actors and {panel.n_waves} waves"
    if not np.array_equal(panel.times, np.arange(panel.n_waves)):
        head += f", at times {some(panel.times, 12)}"
    if panel.presence is not None:
        movers = sum(spells != (1, panel.n_waves) for spells in panel.presence)
        head += f"; {movers} joining or leaving"
    for name, presence in panel.column_presence.items():
        movers = sum(spells != (1, panel.n_waves) for spells in presence)
        head += f"; {movers} of the columns of {name} joining or leaving"
    head += "".join(f"; {name}={value}" for name, value in panel._settings.items())
    return list(filter(None, [head, panel.description]))


def _network_title(network: Network, name: str) -> str:
    facts = [network.kind, f"{network.shape[0]} x {network.shape[1]}"]
    if network.states != (0, 1):
        facts.append(f"states {some(network.states, 12)}")
    if any(wave.fixed.any() for wave in network.waves):
        facts.append("with structural values")
    return f"{name} ({', '.join(facts)})"


def _cells(network: Network, present: np.ndarray | None) -> pd.DataFrame:
    """`network_table` as text."""
    table = network_table(network, present)
    return pd.DataFrame(
        {
            _HEADINGS.get(name, name): [
                "-" if pd.isna(x) else _FORMATS.get(name, "{}").format(x) for x in table[name]
            ]
            for name in _WAVE_COLUMNS + _PERIOD_COLUMNS
        }
    )


def _covariates(panel: Panel) -> dict[str, str]:
    lines = {name: _attribute_text(value) for name, value in panel.attributes.items()}
    for name, covariate in panel.dyadic.items():
        gaps = sum(dyads.count() for dyads in covariate.missing)
        lines[name] = f"dyadic, {'changing' if covariate.changing else 'constant'}"
        lines[name] += f", among the columns of {covariate.node_set}" * covariate.among_columns
        lines[name] += ("" if covariate.centered else ", not centred") + f", {gaps} missing"
    return lines


def _attribute_text(attribute: Attribute) -> str:
    values = attribute.values
    facts = ["changing" if attribute.changing else "constant"]
    if attribute.node_set != ACTORS:
        facts.append(f"of the columns of {attribute.node_set}")
    if attribute.categories:
        facts.append(f"categories {some(attribute.categories)}")
    else:
        low, high, mean = np.nanmin(values), np.nanmax(values), np.nanmean(values)
        facts.append(f"{low:.4g} to {high:.4g}, mean {mean:.3g}")
    if not attribute.centered:
        facts.append("not centred")
    return ", ".join([*facts, f"{np.isnan(values).sum()} missing"])


def _indented(table: pd.DataFrame) -> str:
    columns = [[str(name), *table[name]] for name in table]
    columns = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in columns]
    return "\n".join("  " + "  ".join(row) for row in zip(*columns, strict=True))
