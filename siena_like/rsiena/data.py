"""RSiena's data objects, for one group and for several."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import FrameType
from typing import Any, Literal

from siena_like.data import Attribute, Dyadic, Panel
from siena_like.data.attribute import ACTORS
from siena_like.data.panel import RELATIONS, checked_constraints
from siena_like.errors import DataError
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.files import write_files
from siena_like.formula import suggest
from siena_like.io.readers.siena_objects import by_node_set
from siena_like.messages import some
from siena_like.model.terms.specification import as_panels
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function
from siena_like.rsiena.variables import SECOND_MODE, NodeSet, SienaVariable

_BY_WAVE = ("values", "missing", "_matrices", "_wave_labels")  # the parts of a Dyadic


class SienaData(Panel):
    """A Panel that knows what RSiena's data object knows. So do those of `read_panel`."""

    behaviours: tuple[str, ...] = ()  # the attributes that are dependent variables
    composition_change: bool = False  # one was given, even if everybody stays in it
    group_name: str = ""
    network_order: tuple[str, ...] = ()  # as they were given, whatever their node sets


@rsiena_function(error=DataError)
def sienaDataCreate(
    *objects: Any,
    nodeSets: NodeSet | Sequence[NodeSet] | None = None,
    getDocumentation: bool = False,
    **named: SienaVariable,
) -> SienaData:
    """The data of one group. As in R, an object takes the name of the variable that holds it.

    The result is a Panel, so `siena_like.fit` takes it too.

    Parameters
    ----------
    *objects, **named
        The variables, by position or under their names.
    nodeSets
        The names of the node sets.
    getDocumentation
        For RSiena's developers. True is an error.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> friendship = rs.sienaDependent(data.networks["friendship"])
    >>> list(rs.sienaDataCreate(friendship).networks)
    ['friendship']
    """
    refuse("sienaDataCreate", "Leave it out.", getDocumentation=getDocumentation)
    variables = _name(objects, named, sys._getframe(2))  # beyond the check of the arguments

    def having(*roles: str) -> dict[str, SienaVariable]:
        return {name: v for name, v in variables.items() if v.role in roles}

    networks = having("oneMode", "bipartite")
    first = next(iter((having("bipartite") or networks or having("behavior")).values()), None)
    if first is None:
        raise DataError("sienaDataCreate needs a network or a behaviour, made by sienaDependent.")
    sets = {v.node_sets[1]: name for name, v in reversed(having("bipartite").items())}
    unnamed = {SECOND_MODE: next(iter(sets.values()))} if len(sets) == 1 else {}
    sets[first.node_sets[0]] = ACTORS
    listed, sets = some(sets), unnamed | sets
    for name, variable in variables.items():
        on_actors = len(set(variable.node_sets)) > 1
        if not set(variable.node_sets) <= set(sets) or (
            on_actors and sets[variable.node_sets[0]] != ACTORS
        ):
            raise DataError(
                f"{name!r} has the node set {some(variable.node_sets)}, but the actors are "
                f"{first.node_sets[0]!r} and the networks have {listed}. Any other node set "
                "must be the columns of a two-mode network of the actors."
            )
    given = having("compositionChange").values()
    changes = {sets[own.node_sets[0]]: (own.values, own.option) for own in given}
    if len(changes) < len(given):
        raise DataError("sienaDataCreate takes one composition change for each node set.")
    n_periods = (first.values.n_waves if networks else first.values.values.shape[1]) - 1
    by_senders: dict[str, dict[str, Any]] = {}
    for name, variable in networks.items():
        by_senders.setdefault(sets[variable.node_sets[0]], {})[name] = variable.values
    data = SienaData(
        attributes={
            name: _attribute(name, variable, sets[variable.node_sets[0]], n_periods)
            for name, variable in having("behavior", "coCovar", "varCovar").items()
        },
        dyadic={
            name: _dyadic(name, variable, sets[variable.node_sets[-1]], n_periods)
            for name, variable in having("coDyadCovar", "varDyadCovar").items()
        },
        **by_node_set(by_senders, changes),
    )
    # RSiena drops a covariate's last wave. The panel needed it, to match the waves by their labels.
    cut = {name: _first_columns(data.attributes[name], n_periods) for name in having("varCovar")}
    data._set(
        _attributes=data._attributes | cut,
        _dyadic={name: _first_matrices(x, n_periods) for name, x in data.dyadic.items()},
        behaviours=tuple(having("behavior")),
        composition_change=bool(changes),
        network_order=tuple(networks),
    )
    for node_set in [] if nodeSets is None else as_list(nodeSets):
        ours = sets.get(node_set.name, "")
        size = data.networks[ours].shape[1] if ours in data.networks else data.n_actors
        if ours and size != node_set.n:
            raise DataError(f"The node set {node_set.name!r} has {size} nodes, not {node_set.n}.")
    return data


@rsiena_function(error=DataError)
def sienaGroupCreate(
    objlist: Any, singleOK: bool = False, getDocumentation: bool = False
) -> list[Panel]:
    """Several groups for one multi-group model: a list of panels. A dict names the groups.

    Parameters
    ----------
    objlist : list or dict
        The data of each group.
    singleOK : bool
        Allow a single group.
    getDocumentation
        For RSiena's developers. True is an error.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> len(rs.sienaGroupCreate({"A": data, "B": data}))
    2
    """
    refuse("sienaGroupCreate", "Leave it out.", getDocumentation=getDocumentation)
    groups = as_panels(list(objlist.values()) if isinstance(objlist, Mapping) else objlist)
    kept = [getattr(group, "group_name", "") for group in groups]
    names = [str(name) for name in objlist] if isinstance(objlist, Mapping) else kept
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
    directed = {n for g in groups for n, net in g._all_networks.items() if net.kind == "directed"}

    def agreed(networks: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: net._replace(kind="directed") if key in directed and net.one_mode else net
            for key, net in networks.items()
        }

    return [
        group._replace(
            group_name=name,
            _derived={},
            _networks=agreed(group.networks),
            _column_networks={key: agreed(own) for key, own in group.column_networks.items()},
        )
        for name, group in zip(names, groups, strict=True)
    ]


@rsiena_function(error=DataError)
def sienaDataConstraint(
    x: Any,
    net1: str,
    net2: str,
    type: Literal["higher", "disjoint", "atLeastOne"],
    value: bool = False,
) -> Any:
    """New data, with a constraint between two networks set or switched off. Names are quoted.

    Parameters
    ----------
    x
        The data.
    net1, net2, type
        The two networks, and the relation between them.
    value : bool
        Whether simulations keep to it.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> ties = rs.sienaDependent(datasets.load("classroom").networks["friendship"])
    >>> data = rs.sienaDataCreate(all=ties, close=ties)
    >>> free = rs.sienaDataConstraint(data, "all", "close", "higher", False)
    """
    relation = next(ours for ours, theirs in RELATIONS.items() if theirs == type)
    same = {
        (relation, net1, net2),
        (relation, *((net1, net2) if type == "higher" else (net2, net1))),
    }
    changed = []
    for panel in as_panels(x):
        entries = [
            *(e for e in panel.constraints if e[:3] not in same),
            (relation, net1, net2, value),
        ]
        changed.append(panel._replace(constraints=checked_constraints(panel, entries), _derived={}))
    return changed[0] if isinstance(x, Panel) else changed


@rsiena_function(error=DataError, x="data", outputName="modelname")
def print01Report(
    data: Any, modelname: str | os.PathLike[str] = "Siena", getDocumentation: bool = False
) -> None:
    """Write a description of the data to `<modelname>.txt`.

    Parameters
    ----------
    data
        One group, or several.
    modelname : str or Path
        The name of the file, without its suffix.
    getDocumentation
        For RSiena's developers. True is an error.
    x, outputName
        Other versions' names for `data`, `modelname`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> data = datasets.load("classroom")
    >>> rs.print01Report(data, "classroom")
    """
    refuse("print01Report", "Leave it out.", getDocumentation=getDocumentation)
    groups = as_panels(data)
    titles = [f"Group {g}: {name}\n" for g, name in enumerate(group_names(groups), 1)]
    parts = zip(titles if len(groups) > 1 else [""], groups, strict=True)
    text = "\n\n".join(f"{title}{group!r}" for title, group in parts)
    write_files({Path(f"{os.fspath(modelname)}.txt"): text + "\n"})


def group_names(groups: Sequence[Panel]) -> list[str]:
    """The names that the groups were given, or else RSiena's: Data1, Data2, ..."""
    names = [getattr(group, "group_name", "") for group in groups]
    return names if all(names) and len(set(names)) == len(names) else default_names(len(groups))


def names_in(fit: Fitted) -> list[str]:
    """Those of a fit's groups."""
    return fit.estimate.info.get("group_names") or group_names(panels_of(fit, "This"))


def default_names(count: int) -> list[str]:
    return [f"Data{g + 1}" for g in range(count)]


def dependents(panel: Panel) -> dict[str, str]:
    """The kind of each dependent variable, networks first. In a plain Panel, the networks."""
    networks = panel._all_networks
    order = [name for name in getattr(panel, "network_order", ()) if name in networks]
    kinds = {name: networks[name].kind for name in (*order, *networks)}
    for name in sorted(
        getattr(panel, "behaviours", ()), key=lambda n: panel.attributes[n].continuous
    ):
        kinds[name] = "continuous" if panel.attributes[name].continuous else "behaviour"
    return kinds


def holders(item: Any, caller: FrameType) -> list[str]:
    """The caller's variables that hold an object: local ones, or else global ones."""
    found = (
        [name for name, value in scope.items() if value is item and not name.startswith("_")]
        for scope in (caller.f_locals, caller.f_globals)
    )
    return next(filter(None, found), [])


def _name(
    objects: tuple[Any, ...], named: dict[str, Any], caller: FrameType
) -> dict[str, SienaVariable]:
    pairs: list[tuple[str, Any]] = []
    if len(objects) == 1 and isinstance(objects[0], list | tuple):
        objects = tuple(objects[0])
    for place, item in enumerate(objects, 1):
        if isinstance(item, Mapping):
            pairs += item.items()
            continue
        if isinstance(item, Panel):
            raise DataError("A Panel needs no sienaDataCreate. Give it to getEffects and siena07.")
        names = holders(item, caller)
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
        if not isinstance(item, SienaVariable):
            raise DataError(
                f"{name!r} is a {item.__class__.__name__}. Pass it through sienaDependent, "
                "coCovar, varCovar, coDyadCovar or varDyadCovar first."
                + suggest(name, ["nodeSets"])
            )
        if name in variables:
            raise DataError(f"sienaDataCreate got two objects named {name!r}.")
        variables[name] = item
    return variables


def _attribute(name: str, variable: SienaVariable, node_set: str, n_periods: int) -> Attribute:
    attribute: Attribute = variable.values
    if attribute.node_set and (attribute.node_set == ACTORS) != (node_set == ACTORS):
        raise DataError(
            f"{name!r} describes the node set {attribute.node_set!r} of its panel, and "
            f"{variable.node_sets[0]!r} is another. Set nodeSet=."
        )
    if variable.role == "varCovar":
        if (attribute.values.shape[1] if attribute.changing else 1) < n_periods:
            raise DataError(f"{name!r} needs a column for each of the {n_periods} periods.")
        attribute = _first_columns(attribute, n_periods + 1)
    return attribute._replace(node_set=node_set)


def _dyadic(name: str, variable: SienaVariable, node_set: str, n_periods: int) -> Dyadic:
    covariate: Dyadic = variable.values
    if variable.role == "varDyadCovar" and len(covariate.values or covariate._matrices) < n_periods:
        raise DataError(f"{name!r} needs a matrix for each of the {n_periods} periods.")
    among_columns = node_set != ACTORS and len(set(variable.node_sets)) == 1
    covariate = _first_matrices(covariate, n_periods + 1)
    return covariate._replace(node_set=node_set, among_columns=among_columns)


def _first_columns(attribute: Attribute, count: int) -> Attribute:
    if not attribute.changing:
        return attribute
    used, filled = slice(count) if count > 1 else 0, attribute.imputation
    return attribute._replace(
        values=attribute.values[:, used],
        imputation=None if filled is None else filled[:, used],
        _wave_labels=attribute._wave_labels and attribute._wave_labels[:count],
    )


def _first_matrices(covariate: Dyadic, count: int) -> Dyadic:
    parts = {name: getattr(covariate, name) for name in _BY_WAVE}
    return covariate._replace(**{name: part and part[:count] for name, part in parts.items()})
