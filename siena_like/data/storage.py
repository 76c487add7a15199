"""A panel as JSON values and plain arrays, for files that hold no pickle."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from siena_like.data.attribute import Attribute, Dyadic
from siena_like.data.categories import on_common_codes
from siena_like.data.dyads import DyadSet, Shape, cells_of, sparse_from
from siena_like.data.frozen import read_only
from siena_like.data.network import Network
from siena_like.data.panel import Panel
from siena_like.data.presence import as_given
from siena_like.data.wave import Wave
from siena_like.errors import DataError

_WHOLE_PARTS = ("rows", "columns", "row_blocks", "column_blocks")


def to_arrays(panel: Panel) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The panel's description and its arrays. Array names hold none of the user's text."""
    arrays: dict[str, np.ndarray] = {}

    def put(array: np.ndarray) -> str:
        key = f"a{len(arrays)}"
        arrays[key] = np.asarray(array)
        return key

    def matrix(values: csr_array) -> list[str]:
        return [put(part) for part in (*cells_of(values), values.data)]

    def dyads(members: DyadSet) -> dict[str, Any]:
        parts = {
            name: put(getattr(members, name))
            for name in _WHOLE_PARTS
            if getattr(members, name).any()
        }
        return {**parts, "pairs": [put(index) for index in cells_of(members.pairs)]}

    meta = {
        "actors": _labels(panel.actors),
        "times": panel.times.tolist(),
        "presence": as_given(panel.presence, panel.n_waves),
        "description": panel.description,
        "category_rules": 2,
        "networks": [
            {
                "name": name,
                "kind": network.kind,
                "states": list(network.states),
                "receivers": None if network.one_mode else _labels(network.receivers),
                "absent": put(network.absent),
                "allow_only": network.allow_only,
                "waves": [
                    {
                        "values": matrix(w.values),
                        "missing": dyads(w.missing),
                        "fixed": dyads(w.fixed),
                    }
                    for w in network.waves
                ],
            }
            | ({} if name in panel.networks else {"among": panel._home(name)})
            for name, network in panel._all_networks.items()
        ],
        "attributes": [
            {
                "name": name,
                "values": put(attribute.values),
                "categories": attribute.categories and list(attribute.categories),
                "node_set": attribute.node_set,
                "centered": attribute.centered,
                "allow_only": attribute.allow_only,
                "imputation": None if attribute.imputation is None else put(attribute.imputation),
            }
            | ({"continuous": True} if attribute.continuous else {})
            for name, attribute in panel.attributes.items()
        ],
        "dyadic": [
            {
                "name": name,
                "shape": list(covariate.missing[0].shape),
                "values": [matrix(values) for values in covariate.values],
                "missing": [dyads(gaps) for gaps in covariate.missing],
                "node_set": covariate.node_set,
                "centered": covariate.centered,
                **({"among_columns": True} if covariate.among_columns else {}),
            }
            for name, covariate in panel.dyadic.items()
        ],
    }
    if panel.column_presence:
        spells = panel.column_presence.items()
        meta["column_presence"] = {name: as_given(own, panel.n_waves) for name, own in spells}
    return meta | ({"settings": panel._settings} if panel._settings else {}), arrays


def from_arrays(meta: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Panel:
    """The panel that `to_arrays` took apart."""
    try:
        return _panel(meta, arrays)
    except DataError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise DataError(f"The saved panel is damaged ({error!r}). Save it again.") from error


def groups_from_arrays(
    parts: Sequence[tuple[Mapping[str, Any], Mapping[str, np.ndarray]]], formulas: Sequence[str]
) -> list[Panel]:
    """The groups of a saved fit, with their categories coded as they were for its estimates."""
    panels = [from_arrays(*part) for part in parts]
    if all("category_rules" in meta for meta, _ in parts):
        return panels
    for name in panels[0].attributes:
        word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        dependent = any(word.search(text.partition("~")[0]) for text in formulas)
        used = any(map(word.search, formulas)) and not dependent
        if used and all(name in p.attributes and p.attributes[name].categories for p in panels):
            panels = [
                panel._replace(_attributes={**panel.attributes, name: own}, _derived={})
                for panel, own in zip(panels, _as_first_coded(panels, name), strict=True)
            ]
    return panels


def _as_first_coded(panels: list[Panel], name: str) -> list[Attribute]:
    """The first rules: the order of a group with every category, and the mean for an unknown."""
    lists = [panel.attributes[name].categories or () for panel in panels]
    everything, longest = sorted(set().union(*lists)), max(lists, key=len)
    order = longest if len(longest) == len(everything) else tuple(everything)
    attributes = on_common_codes([panel.attributes[name] for panel in panels], order)
    starts = [
        own.values[:, : panel.n_periods].ravel() if own.changing else own.values
        for own, panel in zip(attributes, panels, strict=True)
    ]
    for k, own in enumerate(attributes):
        if own.imputation is None and np.isnan(starts[k]).any():
            mean = np.nanmean(np.concatenate(starts) if own.centered else starts[k])
            attributes[k] = own._replace(imputation=read_only(np.nan_to_num(own.values, nan=mean)))
    return attributes


def _panel(meta: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Panel:
    def matrix(keys: list[str], shape: Shape) -> csr_array:
        return sparse_from(shape, arrays[keys[0]], arrays[keys[1]], arrays[keys[2]])

    def dyads(keys: dict[str, Any], shape: Shape, one_mode: bool) -> DyadSet:
        parts = {name: arrays[keys[name]] for name in _WHOLE_PARTS if name in keys}
        i, j = (arrays[key] for key in keys["pairs"])
        return DyadSet(shape, one_mode, pairs=(i, j), **parts)

    actors = _index(meta["actors"])
    networks: dict[str, Network] = {}
    column_networks: dict[str, dict[str, Network]] = {}
    for item in meta["networks"]:
        one_mode = item["kind"] != "two-mode"
        among = item.get("among")
        senders = networks[among].receivers if among else actors
        receivers = senders if one_mode else _index(item["receivers"])
        shape = len(senders), len(receivers)
        waves = tuple(
            Wave(
                matrix(wave["values"], shape),
                dyads(wave["missing"], shape, one_mode),
                dyads(wave["fixed"], shape, one_mode),
            )
            for wave in item["waves"]
        )
        owner = column_networks.setdefault(among, {}) if among else networks
        owner[item["name"]] = Network._from_fields(
            kind=item["kind"],
            states=tuple(item["states"]),
            senders=senders,
            receivers=receivers,
            waves=waves,
            absent=read_only(np.array(arrays[item["absent"]])),
            allow_only=item["allow_only"],
        )
    attributes = {
        item["name"]: Attribute(
            arrays[item["values"]],
            node_set=item["node_set"],
            centered=item["centered"],
            allow_only=item["allow_only"],
            continuous=item.get("continuous", False),
            imputation=item["imputation"] and arrays[item["imputation"]],
        )._replace(
            categories=item["categories"] and tuple(item["categories"]),
            index=None if networks else actors,
        )
        for item in meta["attributes"]
    }
    dyadic = {}
    for item in meta["dyadic"]:
        shape = item["shape"][0], item["shape"][1]
        among_columns = item.get("among_columns", False)
        one_mode = among_columns or item["node_set"] == "actors"
        dyadic[item["name"]] = Dyadic._from_fields(
            values=tuple(matrix(keys, shape) for keys in item["values"]),
            missing=tuple(dyads(keys, shape, one_mode) for keys in item["missing"]),
            node_set=item["node_set"],
            centered=item["centered"],
            among_columns=among_columns,
            _matrices=(),
        )
    presence = meta["presence"] or [(1, len(meta["times"]))] * len(actors)
    return Panel(
        networks,
        attributes,
        dyadic,
        presence,
        meta["times"],
        description=meta["description"],
        column_networks=column_networks,
        column_presence=meta.get("column_presence"),
        **meta.get("settings", {}),
    )


def _labels(index: pd.Index) -> int | list[Any]:
    """A count stands for the labels 0, 1, 2, ...; labels that JSON cannot hold become text."""
    if index.equals(pd.RangeIndex(len(index))):
        return len(index)
    plain = (label.item() if isinstance(label, np.generic) else label for label in index.tolist())
    return [label if isinstance(label, int | float | str) else str(label) for label in plain]


def _index(saved: int | list[Any]) -> pd.Index:
    return pd.RangeIndex(saved) if isinstance(saved, int) else pd.Index(saved)
