"""RSiena's data objects (sienaDataCreate, sienaGroupCreate) as Panels."""

from collections.abc import Mapping
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.data.panel import RELATIONS, checked_constraints
from siena_like.data.rules.constraints import common_constraints
from siena_like.errors import DataError
from siena_like.io.files.cells import actor_id, labels
from siena_like.io.files.notes import Place
from siena_like.io.files.r_objects import RValue
from siena_like.io.files.text import FilePath
from siena_like.io.tables.sources import Source
from siena_like.io.tables.typed import foreign_parser
from siena_like.messages import some


def is_siena_data(obj: RValue) -> bool:
    """The class was "siena" before RSiena 1.6."""
    return not {"siena", "sienadata", "sienaGroup"}.isdisjoint(obj.classes)


def read_siena_data(path: FilePath, name: str | None = None) -> list[Panel]:
    source = Source(path, {"objects": name})
    if source.format != "R":
        raise source.place.error("this is neither an R file nor a folder from write_panel.")
    parts = source.r_parts(is_siena_data, as_waves=False)
    if (
        name is None
        and len({place.part.rpartition("$")[0] or place.part for place, _ in parts}) > 1
    ):
        found = some(place.part for place, _ in parts)
        raise source.place.error(f"it holds the data objects {found}. Name one with objects=.")
    return [panel for place, obj in parts for panel in to_panels(obj, place)]


def to_panels(obj: RValue, place: Place) -> list[Panel]:
    groups = obj.value if "sienaGroup" in obj.classes else [obj]
    with foreign_parser(place, "an RSiena data object"):
        try:
            panels = [_panel(group, place, _symmetric(groups)) for group in groups]
            _set_constraints(obj, groups, panels)
        except DataError as error:
            raise place.error(str(error)) from None
    if "sienaGroup" in obj.classes and "names" in obj.attributes:
        for panel, (name, _) in zip(panels, obj.items(), strict=True):
            panel._set(group_name=str(name))
    return panels


def _set_constraints(obj: RValue, groups: list[RValue], panels: list[Panel]) -> None:
    """Where RSiena's constraints are not those that the data show, they were set by hand."""
    names = list(panels[0]._all_networks)
    seen, by_hand = common_constraints(panels, names), []
    for relation, theirs in RELATIONS.items():
        # A group object has its own, from the groups as they were when it was made.
        pooled = obj.attributes.get(f"all{theirs[0].upper()}{theirs[1:]}")
        flags = groups[0].attributes.get(theirs) if pooled is None else pooled
        if flags is None or flags.attribute("names") is None:
            continue
        kept = dict(zip(flags.attribute("names"), flags.value, strict=True))
        for a, b in (permutations if relation == "higher" else combinations)(names, 2):
            if (holds := bool(kept.get(f"{a},{b}") == 1)) != ((relation, a, b) in seen):
                by_hand.append((relation, a, b, holds))
    for panel in panels:
        panel._set(constraints=checked_constraints(panel, by_hand))


def _one(obj: RValue, attribute: str, default: Any = None) -> Any:
    return obj.attribute(attribute, [default])[0]


def _symmetric(groups: list[RValue]) -> set[str]:
    """RSiena takes a network as undirected if it is symmetric in every group."""
    return {
        name
        for name, _ in groups[0]["depvars"].items()
        if all(_one(group["depvars"][name], "symmetric") == 1 for group in groups)
    }


def _panel(data: RValue, place: Place, undirected: set[str]) -> Panel:
    variables = dict(data["depvars"].items())
    behaviours = {
        n: v for n, v in variables.items() if _one(v, "type") in ("behavior", "continuous")
    }
    ties = {name: v for name, v in variables.items() if name not in behaviours}
    two_mode = {name: v for name, v in ties.items() if _one(v, "type") == "bipartite"}
    actors = _one(next(iter((two_mode or ties or behaviours).values())), "nodeSet")
    if any(_one(variable, "nodeSet") != actors for variable in two_mode.values()):
        raise DataError("its networks have different senders, which a Panel cannot hold.")
    # Our node sets are called after the first two-mode network that has them as its columns.
    node_sets = {v.attribute("nodeSet")[-1]: name for name, v in reversed(two_mode.items())}
    node_sets[actors] = "actors"
    names = {_one(nodes, "nodeSetName"): _names(nodes) for _, nodes in data["nodeSets"].items()}
    for variable in ties.values():
        for axis, nodes in enumerate(variable.attribute("nodeSet")):
            if names.get(nodes) is None and not variable.is_list:
                names[nodes] = _distinct(variable.dimnames(axis))

    def node_set(name: str, variable: RValue) -> str:
        found = variable.attribute("nodeSet")[-1]
        if found not in node_sets:
            raise DataError(
                f"{name!r} describes the node set {found!r}, which no two-mode network has."
            )
        return node_sets[found]

    networks: dict[str, dict[str, Network]] = {"actors": {}}  # by their senders
    for name, variable in ties.items():
        is_two_mode = name in two_mode
        columns = variable.attribute("nodeSet")[-1]
        receivers = names.get(columns) if is_two_mode else None
        if is_two_mode and receivers is None and len(node_sets) > 2:
            size = variable.attribute("netdims")[1]  # keeps node sets of one size apart
            receivers = pd.Index([f"{columns}{k + 1}" for k in range(size)])
        home = "actors" if is_two_mode else node_set(name, variable)
        networks.setdefault(home, {})[name] = Network(
            _matrices(variable),
            "two-mode" if is_two_mode else "undirected" if name in undirected else "directed",
            senders=names.get(_one(variable, "nodeSet")),
            receivers=receivers,
            allow_only=bool(_one(variable, "allowOnly", True)),
        )
    attributes = {}
    for name, variable in behaviours.items():
        attributes[name] = Attribute(
            variable.array()[:, 0, :],
            node_set=node_set(name, variable),
            allow_only=bool(_one(variable, "allowOnly", True)),
            imputation=_imputation(variable, variable.array()[:, 0, :].shape, 0),
            continuous=_one(variable, "type") == "continuous",
        )
    for name, variable in (*data["cCovars"].items(), *data["vCovars"].items()):
        attributes[name] = _covariate(variable, node_set(name, variable))
    dyadic = {
        name: _dyadic(name, variable, node_set(name, variable), actors)
        for name, variable in (*data["dycCovars"].items(), *data["dyvCovars"].items())
    }
    if not ties and names.get(actors) is not None:
        attributes = {name: own._replace(index=names[actors]) for name, own in attributes.items()}
    changes = {
        node_set(name, change): (
            [tuple(map(float, times.value)) for times in change.value],
            int(_one(change, "ccOption", 1)),
        )
        for name, change in data["compositionChange"].items()
    }
    panel = Panel(attributes=attributes, dyadic=dyadic, **by_node_set(networks, changes))
    panel._set(
        behaviours=tuple(behaviours), composition_change=bool(changes), network_order=tuple(ties)
    )
    return panel


def by_node_set(
    networks: Mapping[str, Mapping[str, Network]], changes: Mapping[str, tuple[Any, int]]
) -> dict[str, Any]:
    """Panel's keywords, from the networks and the spells with their option, of each node set."""
    # An option is about one-mode networks, so it means nothing to a node set without any.
    bound = [name for name, own in networks.items() if any(x.one_mode for x in own.values())]
    options = {changes[name][1] for name in bound if name in changes}
    if len(options) > 1:
        raise DataError("The composition changes have different options. Give them the same.")
    presence, option = changes.get("actors", (None, 1))
    return {
        "networks": networks.get("actors", {}),
        "presence": presence,
        "composition_option": max(options, default=option),
        "column_networks": {name: own for name, own in networks.items() if name != "actors"},
        "column_presence": {name: own for name, (own, _) in changes.items() if name != "actors"},
    }


def _names(nodes: RValue) -> pd.Index | None:
    return _distinct(nodes.attribute("names"))


def _distinct(names: np.ndarray | None) -> pd.Index | None:
    ids = [] if names is None else [actor_id(name) for name in names]
    return labels(ids) if ids and len(set(ids) - {""}) == len(ids) else None


def _matrices(variable: RValue) -> list[Any]:
    if variable.is_list:
        return [matrix.sparse() for matrix in variable.value]
    array = variable.array()
    return [array] if array.ndim == 2 else list(np.moveaxis(array, 2, 0))


def _covariate(variable: RValue, node_set: str) -> Attribute:
    """RSiena stores a covariate with a mean taken off.

    In a group object that is the mean of all groups, while the attribute `mean` stays the group's
    own. So the shift is found from the recorded sum of the raw values, which holds in both.
    """
    is_centered = bool(_one(variable, "centered", True))
    mean = shift = 0.0
    if is_centered:
        total, count = _one(variable, "vartotal"), _one(variable, "nonMissingCount")
        mean = total / count if count else _one(variable, "mean")
        shift = mean - np.nanmean(variable.value)
    values = _uncentred(variable.array(), shift)
    imputation = _imputation(variable, values.shape, mean)
    # A group object repeats a constant covariate for each period.
    if values.ndim == 2 and imputation is None and _is_constant(list(values.T)):
        values = values[:, 0]
    return Attribute(values, node_set=node_set, centered=is_centered, imputation=imputation)


def _uncentred(values: np.ndarray, mean: float) -> np.ndarray:
    """Add the mean, and remove the rounding error, which would part equal values of two groups."""
    raw = np.asarray(values, dtype=float) + mean
    if not mean:
        return raw
    scale = max(abs(mean), np.nanmax(np.abs(raw)))
    rounded = np.round(raw, 12 - int(np.ceil(np.log10(scale)))) + 0.0
    return np.where(np.abs(rounded - raw) <= 16 * np.spacing(scale), rounded, raw)


def _imputation(variable: RValue, shape: tuple[int, ...], mean: float) -> np.ndarray | None:
    given = variable.attributes.get("imputationValues")
    if given is None:
        return None
    values = _uncentred(given.array(), mean)
    return values[:, : shape[1]] if values.ndim == 2 else values


def _is_constant(periods: list[Any]) -> bool:
    return all(
        isinstance(period, np.ndarray) and np.array_equal(period, periods[0], equal_nan=True)
        for period in periods
    )


def _dyadic(name: str, variable: RValue, node_set: str, actors: str) -> Dyadic:
    """Unlike the others, dyadic covariates are stored as given."""
    periods, sets = _matrices(variable), variable.attribute("nodeSet")
    if sets[0] not in (actors, sets[-1]):
        raise DataError(f"{name!r} has the second node set for its rows only. Transpose it.")
    return Dyadic(
        periods[:1] if _is_constant(periods) else periods,
        node_set=node_set,
        centered=bool(_one(variable, "centered", True)),
        among_columns=sets[0] != actors,
    )
