"""RSiena's data objects. Arrays are in R's order, with waves on the last axis."""

from __future__ import annotations

import copy
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.data.attribute import ACTORS
from siena_like.data.labels import some
from siena_like.data.matrices import is_one_matrix
from siena_like.errors import DataError
from siena_like.model.specification import as_panels
from siena_like.rsiena.arguments import as_list, refuse


@dataclass(frozen=True, eq=False)
class Variable:
    """A variable that waits for sienaDataCreate to name it. `role` is RSiena's type or class."""

    role: str
    node_sets: tuple[str, ...]
    values: Any = field(repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class NodeSet:
    n: int
    name: str


class SienaData(Panel):
    """A Panel that knows which attributes are dependent variables."""

    behaviours: tuple[str, ...] = ()


def sienaDependent(
    netarray: Any,
    type: str | None = None,
    nodeSet: str | Sequence[str] = "Actors",
    sparse: bool | None = None,
    allowOnly: bool = True,
    imputationValues: Any = None,
) -> Variable:
    """A network (senders x receivers x waves, or a list of matrices), or actors x waves.

    As in RSiena, a network that is symmetric at every wave is undirected.
    """
    node_sets = tuple(as_list(nodeSet))
    if getattr(netarray, "ndim", 0) == 3 and netarray.shape[1] == 1 and type != "bipartite":
        netarray = netarray[:, 0, :]
    if type is None:
        two_sets = len(set(node_sets)) > 1
        type = "behavior" if is_one_matrix(netarray) else "bipartite" if two_sets else "oneMode"
    refuse("sienaDependent", "Group it into a few levels.", type=type == "continuous")
    if type == "behavior":
        options = {"allow_only": allowOnly, "imputation": copy.deepcopy(imputationValues)}
        return Variable(type, node_sets[:1], copy.deepcopy(netarray), options)
    if type not in ("oneMode", "bipartite"):
        raise DataError(f"type is 'oneMode', 'bipartite' or 'behavior', not {type!r}.")
    if len(set(node_sets)) != (2 if type == "bipartite" else 1):
        raise DataError("A bipartite network needs two names in nodeSet, and a one-mode one one.")
    refuse("sienaDependent", imputationValues=imputationValues is not None)
    kind = "two-mode" if type == "bipartite" else "directed"
    network = Network(_matrices(netarray, type), kind, allow_only=allowOnly)
    if network.one_mode and network.is_symmetric():
        network = network._replace(kind="undirected")
    return Variable(type, node_sets, network)


def coCovar(
    val: Any,
    centered: bool = True,
    nodeSet: str = "Actors",
    warn: bool = True,
    imputationValues: Any = None,
) -> Variable:
    """A constant covariate: one value per actor."""
    if np.ndim(val) != 1 and np.shape(val)[1:] != (1,):
        raise DataError("coCovar takes one value per actor. For actors x waves use varCovar.")
    options = {"centered": centered, "imputation": copy.deepcopy(imputationValues)}
    return Variable("coCovar", (nodeSet,), copy.deepcopy(val), options)


def varCovar(
    val: Any,
    centered: bool = True,
    nodeSet: str = "Actors",
    warn: bool = True,
    imputationValues: Any = None,
) -> Variable:
    """A changing covariate: actors x periods. Further columns are not used."""
    if np.ndim(val) != 2:
        raise DataError("varCovar takes actors x periods. For one value per actor use coCovar.")
    options = {"centered": centered, "imputation": copy.deepcopy(imputationValues)}
    return Variable("varCovar", (nodeSet,), copy.deepcopy(val), options)


def coDyadCovar(
    val: Any,
    centered: bool = True,
    nodeSets: Sequence[str] = ("Actors", "Actors"),
    warn: bool = True,
    sparse: bool | None = None,
    type: str | None = None,
) -> Variable:
    """A constant dyadic covariate: one matrix."""
    if not is_one_matrix(val):
        raise DataError("coDyadCovar takes one matrix. For one per period use varDyadCovar.")
    options = {"centered": centered}
    return Variable("coDyadCovar", tuple(as_list(nodeSets)), [copy.deepcopy(val)], options)


def varDyadCovar(
    val: Any,
    centered: bool = True,
    nodeSets: Sequence[str] = ("Actors", "Actors"),
    warn: bool = True,
    sparse: bool | None = None,
    type: str | None = None,
) -> Variable:
    """A changing dyadic covariate: senders x receivers x periods, or a list of matrices."""
    if is_one_matrix(val):
        raise DataError("varDyadCovar takes a matrix per period. For one use coDyadCovar.")
    node_sets = tuple(as_list(nodeSets))
    matrices = _matrices(copy.deepcopy(val), "bipartite" if len(set(node_sets)) > 1 else "oneMode")
    return Variable("varDyadCovar", node_sets, matrices, {"centered": centered})


def sienaNodeSet(n: int, nodeSetName: str = "Actors", names: Any = None) -> NodeSet:
    """A node set. Its size is checked against the variables that use it."""
    if names is not None and len(names) != n:
        raise DataError(f"The node set {nodeSetName!r} has {n} nodes but {len(names)} names.")
    return NodeSet(n, nodeSetName)


def sienaCompositionChange(changelist: Any, nodeSet: str = "Actors", option: int = 1) -> Variable:
    """For each actor the times of joining and leaving, as in [(1, 3), (1.5, 3), ...]."""
    refuse("sienaCompositionChange", "Only option 1 is built.", option=option != 1)
    return Variable("compositionChange", (nodeSet,), copy.deepcopy(changelist))


def sienaDataCreate(
    *objects: Any, nodeSets: Any = None, getDocumentation: bool = False, **named: Variable
) -> SienaData:
    """The data of one group. As in R, an object takes the name of the variable that holds it.

    The result is a Panel, so `siena_like.fit` takes it too.
    """
    caller = sys._getframe(1)
    variables = _name(objects, named, [caller.f_locals, caller.f_globals])

    def having(*roles: str) -> dict[str, Variable]:
        return {name: v for name, v in variables.items() if v.role in roles}

    networks = having("oneMode", "bipartite")
    if not networks:
        raise DataError("sienaDataCreate needs a network, made by sienaDependent.")
    first = next(iter(networks.values()))
    sets = {v.node_sets[1]: name for name, v in reversed(having("bipartite").items())}
    sets[first.node_sets[0]] = ACTORS
    for name, variable in variables.items():
        on_actors = variable.role not in ("coCovar", "varCovar")
        if not set(variable.node_sets) <= set(sets) or (
            on_actors and sets[variable.node_sets[0]] != ACTORS
        ):
            raise DataError(
                f"{name!r} has the node set {some(variable.node_sets)}, but the actors are "
                f"{first.node_sets[0]!r} and the networks have {some(sets)}. Only constant and "
                "changing covariates can describe the second node set of a two-mode network."
            )
    if len(having("compositionChange")) > 1:
        raise DataError("sienaDataCreate takes one composition change.")
    n_periods = first.values.n_waves - 1
    data = SienaData(
        {name: variable.values for name, variable in networks.items()},
        {
            name: _attribute(name, variable, sets[variable.node_sets[0]], n_periods)
            for name, variable in having("behavior", "coCovar", "varCovar").items()
        },
        {
            name: _dyadic(name, variable, sets[variable.node_sets[-1]], n_periods)
            for name, variable in having("coDyadCovar", "varDyadCovar").items()
        },
        next((variable.values for variable in having("compositionChange").values()), None),
    )
    data._set(behaviours=tuple(having("behavior")))
    for node_set in [] if nodeSets is None else as_list(nodeSets):
        if not isinstance(node_set, NodeSet):
            raise DataError("nodeSets takes a list of the results of sienaNodeSet.")
        ours = sets.get(node_set.name, "")
        size = data.networks[ours].shape[1] if ours in data.networks else data.n_actors
        if ours and size != node_set.n:
            raise DataError(f"The node set {node_set.name!r} has {size} nodes, not {node_set.n}.")
    return data


def sienaGroupCreate(
    objlist: Any, singleOK: bool = False, getDocumentation: bool = False
) -> list[Panel]:
    """Several groups for one multi-group model: a list of panels."""
    groups = as_panels(list(objlist.values()) if isinstance(objlist, Mapping) else objlist)
    if len(groups) == 1 and not singleOK:
        raise DataError("sienaGroupCreate needs more than one data object, or singleOK=True.")
    for number, group in enumerate(groups, 1):
        if dependents(group).keys() != dependents(groups[0]).keys():
            raise DataError(
                f"Group {number} has the dependent variables {some(dependents(group))}, but group "
                f"1 has {some(dependents(groups[0]))}. Name them alike, as in "
                "sienaDataCreate(friendship=net2)."
            )
    # A network is undirected only if it is symmetric in every group.
    directed = {n for g in groups for n, net in g.networks.items() if net.kind == "directed"}
    return [
        group._replace(
            _derived={},
            _networks={
                name: net._replace(kind="directed") if name in directed and net.one_mode else net
                for name, net in group.networks.items()
            },
        )
        for group in groups
    ]


def print01Report(data: Any, modelname: str = "Siena", getDocumentation: bool = False) -> None:
    """Write a description of the data to `<modelname>.txt`."""
    groups = as_panels(data)
    titles = [f"Group {g + 1}\n" if len(groups) > 1 else "" for g in range(len(groups))]
    text = "\n\n".join(f"{title}{group!r}" for title, group in zip(titles, groups, strict=True))
    try:
        Path(f"{modelname}.txt").write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        raise DataError(f"Cannot write {modelname}.txt: {error.strerror}.") from error


def dependents(panel: Panel) -> dict[str, str]:
    """The kind of each dependent variable, networks first. In a plain Panel, the networks."""
    kinds = {name: network.kind for name, network in panel.networks.items()}
    return kinds | dict.fromkeys(getattr(panel, "behaviours", ()), "behaviour")


def _matrices(array: Any, type: str) -> Any:
    """The matrices of an array in R's order. A square network may also have its waves first."""
    if getattr(array, "ndim", 0) != 3:
        return array
    rows, columns, last = array.shape
    waves_first = type == "oneMode" and rows != columns == last
    return list(array if waves_first else np.moveaxis(array, 2, 0))


def _name(
    objects: tuple[Any, ...], named: dict[str, Any], scopes: list[Mapping[str, Any]]
) -> dict[str, Variable]:
    pairs: list[tuple[str, Any]] = []
    for place, item in enumerate(objects, 1):
        if isinstance(item, Mapping):
            pairs += item.items()
            continue
        holders = (
            [name for name, value in scope.items() if value is item and not name.startswith("_")]
            for scope in scopes
        )
        names = next(filter(None, holders), [])
        if len(names) != 1 and getattr(item, "role", "") == "compositionChange":
            names = [f"composition change {place}"]
        if len(names) != 1:
            found = f"is held by the variables {some(names)}" if names else "has no name"
            raise DataError(
                f"Argument {place} of sienaDataCreate {found}. Name it, as in "
                "sienaDataCreate(friendship=...)."
            )
        pairs.append((names[0], item))
    variables = {}
    for name, item in [*pairs, *named.items()]:
        if not isinstance(item, Variable):
            raise DataError(
                f"{name!r} is a {item.__class__.__name__}. Pass it through sienaDependent, "
                "coCovar, varCovar, coDyadCovar or varDyadCovar first."
            )
        if name in variables:
            raise DataError(f"sienaDataCreate got two objects named {name!r}.")
        variables[name] = item
    return variables


def _attribute(name: str, variable: Variable, node_set: str, n_periods: int) -> Attribute:
    def used(values: Any) -> Any:
        if variable.role != "varCovar" or values is None:
            return values
        if np.shape(values)[1] < n_periods:
            raise DataError(f"{name!r} needs a column for each of the {n_periods} periods.")
        table = values if isinstance(values, pd.DataFrame) else np.asarray(values)
        return table.take(list(range(n_periods)), axis=1)

    options = variable.options | {"imputation": used(variable.options["imputation"])}
    values = used(variable.values)
    try:
        return Attribute(values, node_set=node_set, **options)
    except DataError as error:
        raise DataError(f"{name!r}: {error}") from None


def _dyadic(name: str, variable: Variable, node_set: str, n_periods: int) -> Dyadic:
    if variable.role == "varDyadCovar" and len(variable.values) < n_periods:
        raise DataError(f"{name!r} needs a matrix for each of the {n_periods} periods.")
    try:
        return Dyadic(variable.values[:n_periods], node_set=node_set, **variable.options)
    except DataError as error:
        raise DataError(f"{name!r}: {error}") from None
