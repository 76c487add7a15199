"""Whole panels: written as a folder of CSV files, and read from that or from RSiena's objects."""

import json
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siena_like import limits
from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.data.dyads import DyadSet, cells_of
from siena_like.data.presence import as_given
from siena_like.errors import DataError
from siena_like.files import make_folder, write_files
from siena_like.io.data_section import PANEL_FILE, read_panels
from siena_like.io.files.cells import actor_id, is_missing
from siena_like.io.files.text import FilePath, as_path


def read_panel(path: FilePath, objects: str | None = None) -> Panel | list[Panel]:
    """Read an RSiena data object, or a folder from `write_panel`.

    Parameters
    ----------
    path : str or Path
        An RData or rds file, or the folder.
    objects : str, optional
        The name of the object in an RData file.

    Returns
    -------
    Panel or list of Panel
        A list for several groups, as from `sienaGroupCreate`.

    Examples
    --------
    >>> import siena_like as sl
    >>> _ = sl.write_panel(sl.datasets.load("classroom"), "class")
    >>> sl.read_panel("class").n_actors
    30
    """
    panels = read_panels(path, objects)
    return panels[0] if len(panels) == 1 else panels


def write_panel(
    panel: Panel | Sequence[Panel], folder: FilePath, *, overwrite: bool = False
) -> Path:
    """Write data as CSV files and a `panel.toml`, from which `read_panel` gives them back.

    Parameters
    ----------
    panel : Panel or list of Panel
        One panel, or groups.
    folder : str or Path
        Where to write.
    overwrite : bool
        Whether files that are there may be replaced.

    Returns
    -------
    Path
        That of `panel.toml`.

    Examples
    --------
    >>> import siena_like as sl
    >>> sl.write_panel(sl.datasets.load("classroom"), "class").name
    'panel.toml'
    """
    panels: list[Any] = list(panel) if isinstance(panel, list | tuple) else [panel]
    if not panels or not all(isinstance(group, Panel) for group in panels):
        raise DataError("write_panel needs a Panel or a list of Panels.")
    files: dict[str, str] = {}
    groups = [_Writer(group, files).table() for group in panels]
    header = "[data]" if len(groups) == 1 else "[[data]]"
    files[PANEL_FILE] = "\n".join(_toml_table(header, group) for group in groups)
    folder = as_path(folder)
    if not overwrite and (taken := [name for name in files if (folder / name).exists()]):
        raise DataError(f"{folder / taken[-1]} exists. Use another folder, or overwrite=True.")
    make_folder(folder)
    write_files({folder / name: text for name, text in files.items()})
    return folder / PANEL_FILE


class _Nodes:
    """A node set as files name it: by its labels if those are read back as they are."""

    def __init__(self, index: pd.Index) -> None:
        self.labels = [x if isinstance(x, int | float) else str(x) for x in index.tolist()]
        ids = [str(label) for label in self.labels]
        is_plain = all(
            re.fullmatch(r"\w[\w .-]*", i) and actor_id(i) == i and not is_missing(i) for i in ids
        ) and not any(re.match(r"(?i)total|sum|mean|average|grand|gesamt|totaal", i) for i in ids)
        self.ids = np.array(ids if is_plain else [str(k + 1) for k in range(len(ids))])
        self.roster = self.labels if is_plain else dict(zip(self.ids, self.labels, strict=True))
        self.is_plain = is_plain

    def named(self, mask: np.ndarray) -> list[Any]:
        return [self.labels[k] for k in np.flatnonzero(mask)]


class _Writer:
    def __init__(self, panel: Panel, files: dict[str, str]) -> None:
        self.panel, self.files = panel, files
        self.nodes = {"actors": _Nodes(panel.actors)}
        self.nodes |= {n: _Nodes(x.receivers) for n, x in panel.networks.items() if not x.one_mode}

    def table(self) -> dict[str, Any]:
        panel = self.panel
        table: dict[str, Any] = {
            "actors": self.nodes["actors"].roster,
            "times": panel.times.tolist(),
        }
        if panel.description:
            table["description"] = panel.description
        if panel.presence or any(network.absent.any() for network in panel.networks.values()):
            always = [(1, panel.n_waves)] * len(panel.actors)
            table["presence"] = as_given(panel.presence, panel.n_waves) or always
        table |= panel._settings
        table["networks"] = {name: self._network(name, x) for name, x in panel.networks.items()}
        if panel.column_networks:
            table["column_networks"] = {
                node_set: {name: self._network(name, x) for name, x in networks.items()}
                for node_set, networks in panel.column_networks.items()
            }
        if spells := panel.column_presence.items():
            table["column_presence"] = {name: as_given(own, panel.n_waves) for name, own in spells}
        table["attributes"] = {
            name: self._attribute(name, x) for name, x in panel.attributes.items()
        }
        table["dyadic"] = {name: self._dyadic(name, x) for name, x in panel.dyadic.items()}
        return table

    def _save(self, name: str, frame: pd.DataFrame) -> str:
        stem = re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-")
        file = f"{len(self.files) + 1}-{stem}.csv"
        self.files[file] = frame.to_csv(index=False, na_rep="NA", lineterminator="\n")
        return file

    def _edge_list(
        self,
        name: str,
        node_set: str,
        waves: list[list[Any]],
        zero: Any = 0,
        senders: str = "actors",
    ) -> dict[str, Any]:
        """`waves` holds, for each wave, some (rows, columns, values). Other dyads are `zero`."""
        rows, columns = self.nodes[senders], self.nodes[node_set]
        if not any(len(i) for parts in waves for i, _, _ in parts):  # readers refuse an empty list
            waves = [[([0], [0], zero)], *waves[1:]]
        frames = [
            pd.DataFrame({"sender": rows.ids[i], "receiver": columns.ids[j], "value": v, "wave": k})
            for k, parts in enumerate(waves, 1)
            for i, j, v in parts
        ]
        entry = {
            "file": self._save(name, pd.concat([f.astype({"value": object}) for f in frames])),
            "layout": "edges",
            "separator": ",",
            "decimal": ".",
            "header": True,
            "skip": 0,
            "waves": list(range(1, len(waves) + 1)),
        }
        return entry if node_set == "actors" else entry | {"second_mode": columns.roster}

    def _network(self, name: str, network: Network) -> dict[str, Any]:
        home = self.panel._home(name)
        actors, entry = self.nodes[home], {"kind": network.kind}
        codes = np.array(network.states, dtype=object)
        more: dict[str, Any] = {}
        if all(isinstance(state, str) for state in network.states):
            codes = np.array([k + 2 * (k >= 10) for k in range(len(codes))], dtype=object)
            more["states"] = dict(zip(network.states, codes, strict=True))
        elif network.states != (0, 1):
            more["states"] = list(network.states)
        between = network.waves[0].fixed.blocks_only()
        if between.has_blocks and all(_has_blocks(w, between) for w in network.waves):
            sides = [between.row_blocks.tolist(), between.column_blocks.tolist()]
            more["blocks"] = sides[0] if network.one_mode else sides
        else:
            between = DyadSet(network.shape, network.one_mode)
        waves, silent = [], []
        for wave, absent in zip(network.waves, network.absent, strict=True):
            lost = wave.missing.rows | absent
            silent.append(actors.named(lost & ~absent))
            columns = {"directed": absent, "undirected": lost}.get(network.kind)
            implied = DyadSet(network.shape, network.one_mode, rows=lost, columns=columns)
            i, j = cells_of(wave.values)
            free = ~wave.fixed.contains(i, j)
            fixed = _cells(wave.fixed - between)
            parts = [
                (i[free], j[free], codes[wave.values.data[free]]),
                (*_cells(wave.missing - implied - wave.fixed), np.nan),
                (*fixed, 10 + np.isin(_keys(fixed), _keys((i, j)))),
            ]
            waves.append(
                [_upper(part) for part in parts] if network.kind == "undirected" else parts
            )
        if network.absent.any():
            more["absent"] = [actors.named(mask) for mask in network.absent]
        if any(silent):
            more["nonresponse"] = silent
        if not network.allow_only:
            more["allow_only"] = False
        edges = self._edge_list(name, home if network.one_mode else name, waves, codes[0], home)
        if home != "actors":
            edges["actors"] = edges.pop("second_mode")
        return edges | entry | more

    def _attribute(self, name: str, attribute: Attribute) -> dict[str, Any]:
        nodes = self.nodes[attribute.node_set]

        def save(name: str, values: np.ndarray) -> str:
            frame = pd.DataFrame(values.reshape(len(values), -1))
            frame.columns = pd.Index(
                [f"wave{k + 1}" for k in frame] if values.ndim > 1 else ["value"]
            )
            frame.insert(0, "id", nodes.ids)
            return self._save(name, frame)

        entry = {"file": save(name, attribute.values + bool(attribute.categories))}
        more: dict[str, Any] = {"separator": ",", "decimal": ".", "skip": 0, "missing": ["NA"]}
        if not nodes.is_plain:
            more |= {"id": False, "columns": ["wave" if attribute.changing else "value"]}
        more["node_set"] = attribute.node_set
        if attribute.categories:
            more["categories"] = list(attribute.categories)
        if attribute.imputation is not None:
            more["imputation"] = save(f"{name} imputation", attribute.imputation)
        more |= {flag: False for flag in ("centered", "allow_only") if not getattr(attribute, flag)}
        if attribute.continuous:
            more["continuous"] = True
        return entry | more

    def _dyadic(self, name: str, covariate: Dyadic) -> dict[str, Any]:
        waves = [
            [(*cells_of(values), values.data), (*_cells(gaps), np.nan)]
            for values, gaps in zip(covariate.values, covariate.missing, strict=True)
        ]
        senders = covariate.node_set if covariate.among_columns else "actors"
        kind = "directed" if covariate.node_set == senders else "two-mode"
        more = {"kind": kind, "node_set": covariate.node_set, "centered": covariate.centered}
        more |= {"among_columns": True} if covariate.among_columns else {}
        return self._edge_list(name, covariate.node_set, waves, senders=senders) | more


def _has_blocks(wave: Any, between: DyadSet) -> bool:
    has_zeros_only = not between.contains(*cells_of(wave.values)).any()
    return has_zeros_only and wave.fixed.blocks_only().same_as(between)


def _cells(dyads: DyadSet) -> tuple[np.ndarray, np.ndarray]:
    limits.check_dense(dyads.count(), "Writing these missing and structural values")
    senders = np.flatnonzero(dyads.row_counts())
    if not (dyads.rows.any() or dyads.columns.any() or dyads.has_blocks):
        return cells_of(dyads.pairs)
    receivers = [np.flatnonzero(dyads.row(i)) for i in senders.tolist()]
    return np.repeat(senders, [len(r) for r in receivers]), np.concatenate(
        [senders[:0], *receivers]
    )


def _keys(cells: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return cells[0].astype(np.int64) * limits.MAX_ACTORS + cells[1]


def _upper(part: tuple[Any, ...]) -> tuple[Any, ...]:
    keep = part[0] < part[1]
    return tuple(x[keep] if np.ndim(x) else x for x in part)


def _toml_table(header: str, table: dict[str, Any]) -> str:
    nested = ("networks", "attributes", "dyadic")
    lines = [header, *(f"{key} = {toml_value(v)}" for key, v in table.items() if key not in nested)]
    for role in nested:
        for name, entry in table[role].items():
            # Attributes are a list, so that one may be called "file".
            title = (
                "[[data.attributes]]"
                if role == "attributes"
                else f"[data.{role}.{toml_value(name)}]"
            )
            entry = {"name": name} | entry if role == "attributes" else entry
            lines += ["", title, *(f"{key} = {toml_value(value)}" for key, value in entry.items())]
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{toml_value(str(k))} = {toml_value(v)}" for k, v in value.items())
            + "}"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if not isinstance(value, str):
        return json.dumps(value) if isinstance(value, bool) else repr(value)
    # Escape whatever reading the file would otherwise tidy.
    is_stable = unicodedata.is_normalized("NFC", value)
    kept = (
        c if c.isprintable() and c not in '"\\' and (is_stable or c.isascii()) else None
        for c in value
    )
    return '"' + "".join(k or f"\\U{ord(c):08x}" for c, k in zip(value, kept, strict=True)) + '"'
