"""RSiena's variables. Arrays are in R's order, with waves on the last axis."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from siena_like.data import Attribute, Dyadic, Network
from siena_like.data.attribute import ACTORS
from siena_like.data.matrices import is_one_matrix
from siena_like.data.presence import checked_option
from siena_like.data.symmetry import doubt_direction
from siena_like.errors import DataError
from siena_like.io.readers.presence import read_presence
from siena_like.messages import some, warn
from siena_like.rsiena.arguments import as_list, refuse, rsiena_function

# The node set of the columns, when data that know that they are two-mode get no name for it.
SECOND_MODE = "second mode"


@dataclass(frozen=True, eq=False)
class SienaVariable:
    """A variable that waits for sienaDataCreate to name it. `role` is RSiena's type or class."""

    role: str
    node_sets: tuple[str, ...]
    values: Any = field(repr=False)
    option: int = 1  # of a composition change


@dataclass(frozen=True)
class NodeSet:
    n: int
    name: str


@rsiena_function(error=DataError)
def sienaDependent(
    netarray: Any,
    type: Literal["oneMode", "bipartite", "behavior", "continuous"] | None = None,
    nodeSet: str | Sequence[str] = "Actors",
    sparse: Any = None,
    allowOnly: bool | None = None,
    imputationValues: Any = None,
) -> SienaVariable:
    """A network (senders x receivers x waves, a list of matrices or a Network), or actors x waves.

    As in RSiena, a network that is symmetric at every wave is undirected. `allowOnly` is True
    unless the data were read with allow_only=False.

    Parameters
    ----------
    netarray
        The values at each wave.
    type
        By default it follows from their shape.
    allowOnly : bool, optional
        Whether a period that goes one way in the data does so in simulations.
    nodeSet
        The names of the node sets.
    imputationValues
        Values for simulations to use where the data are missing.
    sparse
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> import numpy as np
    >>> friendship = rs.sienaDependent(np.dstack([np.eye(3, k=1), np.eye(3, k=-1)]))
    """
    node_sets = _node_sets("sienaDependent", nodeSet, type, netarray)
    if getattr(netarray, "ndim", 0) == 3 and netarray.shape[1] == 1 and type != "bipartite":
        netarray = netarray[:, 0, :]
    by_actor = isinstance(netarray, Attribute | pd.Series) or is_one_matrix(netarray)
    if type in ("behavior", "continuous") or (type is None and by_actor):
        settings = {"allow_only": allowOnly, "continuous": type and type == "continuous"}
        behaviour = _attribute("sienaDependent", netarray, imputationValues, **settings)
        if behaviour.continuous and behaviour.categories:
            raise DataError("sienaDependent: a continuous behaviour holds numbers, not text.")
        if not behaviour.changing:
            raise DataError("A behaviour needs a value at each wave. Give it as actors x waves.")
        return SienaVariable("behavior", node_sets[:1], behaviour)
    refuse(
        "sienaDependent", "It is for a behaviour.", imputationValues=imputationValues is not None
    )
    if isinstance(netarray, Dyadic):
        raise DataError("A dependent network is read with read_network, not read_dyadic.")
    two_mode = len(set(node_sets)) > 1
    if type == "oneMode" and two_mode:
        raise DataError("A one-mode network has one name in nodeSet.")
    network = Network(_matrices(netarray, two_mode), "two-mode" if two_mode else "directed")
    if allowOnly is not None:
        network = network._replace(allow_only=allowOnly)
    if network.is_symmetric():
        network = network._replace(kind="undirected")
    elif not two_mode:
        doubt_direction(network)
    return SienaVariable("bipartite" if two_mode else "oneMode", node_sets, network)


@rsiena_function(error=DataError)
def coCovar(
    val: Any,
    centered: bool | None = None,
    nodeSet: str = "Actors",
    warn: Any = True,
    imputationValues: Any = None,
) -> SienaVariable:
    """A constant covariate: one value per actor. It is centred unless it says otherwise.

    Parameters
    ----------
    val
        The values. NaN is missing.
    centered
        False keeps the mean in.
    nodeSet
        The names of the node sets.
    imputationValues
        Values for simulations to use where the data are missing.
    warn
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> age = rs.coCovar([13, 14, 15])
    """
    covariate = _attribute("coCovar", val, imputationValues, centered=centered)
    if covariate.changing:
        raise DataError("coCovar takes one value per actor. For actors x waves use varCovar.")
    return SienaVariable("coCovar", (nodeSet,), covariate)


@rsiena_function(error=DataError)
def varCovar(
    val: Any,
    centered: bool | None = None,
    nodeSet: str = "Actors",
    warn: Any = True,
    imputationValues: Any = None,
) -> SienaVariable:
    """A changing covariate: actors x periods. Further columns are not used.

    Parameters
    ----------
    val
        The values. NaN is missing.
    centered
        False keeps the mean in.
    nodeSet
        The names of the node sets.
    imputationValues
        Values for simulations to use where the data are missing.
    warn
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> mood = rs.varCovar([[1, 2], [3, 3], [2, 1]])
    """
    covariate = _attribute("varCovar", val, imputationValues, centered=centered)
    if not covariate.changing and np.ndim(val) != 2:
        raise DataError("varCovar takes actors x periods. For one value per actor use coCovar.")
    return SienaVariable("varCovar", (nodeSet,), covariate)


@rsiena_function(error=DataError)
def coDyadCovar(
    val: Any,
    centered: bool | None = None,
    nodeSets: str | Sequence[str] = ("Actors", "Actors"),
    warn: Any = True,
    sparse: Any = None,
    type: Literal["oneMode", "bipartite"] | None = None,
) -> SienaVariable:
    """A constant dyadic covariate: one matrix. It is centred unless it says otherwise.

    Parameters
    ----------
    type
        Whether the columns are the actors.
    val
        The values. NaN is missing.
    centered
        False keeps the mean in.
    nodeSets
        The names of the node sets.
    warn, sparse
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> import numpy as np
    >>> near = rs.coDyadCovar(np.eye(3, k=1))
    """
    node_sets = _node_sets("coDyadCovar", nodeSets, type, val)
    covariate = _dyadic("coDyadCovar", val, node_sets, centered)
    if covariate.changing:
        raise DataError("coDyadCovar takes one matrix. For one per period use varDyadCovar.")
    return SienaVariable("coDyadCovar", node_sets, covariate)


@rsiena_function(error=DataError)
def varDyadCovar(
    val: Any,
    centered: bool | None = None,
    nodeSets: str | Sequence[str] = ("Actors", "Actors"),
    warn: Any = True,
    sparse: Any = None,
    type: Literal["oneMode", "bipartite"] | None = None,
) -> SienaVariable:
    """A changing dyadic covariate: senders x receivers x periods, or a list of matrices.

    Parameters
    ----------
    type
        Whether the columns are the actors.
    val
        The values. NaN is missing.
    centered
        False keeps the mean in.
    nodeSets
        The names of the node sets.
    warn, sparse
        Accepted, and not used.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> import numpy as np
    >>> near = rs.varDyadCovar([np.eye(3, k=1), np.eye(3, k=2)])
    """
    if is_one_matrix(val):
        raise DataError("varDyadCovar takes a matrix per period. For one use coDyadCovar.")
    node_sets = _node_sets("varDyadCovar", nodeSets, type, val)
    return SienaVariable(
        "varDyadCovar", node_sets, _dyadic("varDyadCovar", val, node_sets, centered)
    )


@rsiena_function(error=DataError)
def sienaNodeSet(
    n: int, nodeSetName: str = "Actors", names: Sequence[Any] | None = None
) -> NodeSet:
    """A node set. Its size is checked against the variables that use it.

    Parameters
    ----------
    n, nodeSetName
        Its size and its name.
    names : list, optional
        The nodes' names, which are only counted.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> clubs = rs.sienaNodeSet(12, "clubs")
    """
    if names is not None and len(names) != n:
        raise DataError(f"The node set {nodeSetName!r} has {n} nodes but {len(names)} names.")
    return NodeSet(n, nodeSetName)


@rsiena_function(error=DataError)
def sienaCompositionChange(
    changelist: Any, nodeSet: str = "Actors", option: int = 1
) -> SienaVariable:
    """For each actor the times of joining and leaving, as in [(1, 3), (1.5, 3), ...].

    Parameters
    ----------
    changelist : list
        The times, counted in waves from 1.
    nodeSet
        The names of the node sets.
    option
        The rule, 1 to 3, for the ties of absent actors.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> changes = rs.sienaCompositionChange([(1, 3), (1.5, 3), (1, 2)])
    """
    checked_option(option, None, 0)
    if not pd.api.types.is_list_like(changelist):
        raise DataError(
            "changelist holds the times of each actor, as in [(1, 3), (1.5, 3), ...]. Read a file "
            "with sienaCompositionChangeFromFile."
        )
    labelled = isinstance(changelist, Mapping | pd.Series | pd.DataFrame | np.ndarray)
    spells = changelist if labelled else list(changelist)
    return SienaVariable("compositionChange", (nodeSet,), copy.deepcopy(spells), option)


@rsiena_function(error=DataError)
def sienaCompositionChangeFromFile(
    filename: str | os.PathLike[str], nodeSet: str = "Actors", fileobj: Any = None, option: int = 1
) -> SienaVariable:
    """The same from a file, with a line of times for each actor.

    Parameters
    ----------
    filename : str or Path
        The file.
    nodeSet
        The names of the node sets.
    option
        The rule, 1 to 3, for the ties of absent actors.
    fileobj
        An error: give `filename`.

    Examples
    --------
    >>> from siena_like import datasets, rsiena as rs
    >>> from pathlib import Path
    >>> _ = Path("times.txt").write_text("1 3\\n1.5 3\\n1 2")
    >>> changes = rs.sienaCompositionChangeFromFile("times.txt")
    """
    refuse("sienaCompositionChangeFromFile", "Give filename.", fileobj=fileobj is not None)
    return sienaCompositionChange(read_presence(filename), nodeSet, option)


def _node_sets(
    function: str, given: str | Sequence[str], type: str | None, values: Any
) -> tuple[str, ...]:
    """The node sets of the rows and columns, checked against what our own objects know."""
    names = tuple(as_list(given))
    if len(names) not in (1, 2):
        raise DataError(f"{function} takes the names of one or two node sets, not {len(names)}.")
    two_names, one_mode = len(set(names)) > 1, _is_one_mode(values)
    if one_mode and (two_names or type == "bipartite"):
        raise DataError(
            f"{function} got one-mode data for two node sets. Read them with kind='two-mode'."
        )
    if one_mode is False and type == "oneMode":
        raise DataError(f"{function} got two-mode data, but type is 'oneMode'.")
    if one_mode is False and not two_names:
        return names[0], SECOND_MODE
    if type == "bipartite" and not two_names:
        raise DataError(
            f"{function}: type 'bipartite' needs two names of node sets, as in ['Actors', 'clubs']."
        )
    return names


def _is_one_mode(values: Any) -> bool | None:
    """None for plain matrices, which do not say."""
    if isinstance(values, list | tuple) and values:
        values = values[0]
    if isinstance(values, Dyadic):
        if values.missing:
            return values.missing[0].one_mode
        return values.node_set == ACTORS if values.node_set else None
    return values.one_mode if isinstance(values, Network) else None


def _matrices(array: Any, two_mode: bool) -> Any:
    """The matrices of an array in R's order. A square network may also have its waves first."""
    if getattr(array, "ndim", 0) != 3:
        return array
    rows, columns, last = array.shape
    if two_mode and last > rows:
        warn(
            f"An array of shape {array.shape} is read in R's order: {rows} actors and {last} "
            "waves. If its waves come first, pass list(array)."
        )
    waves_first = not two_mode and rows != columns == last
    return list(array if waves_first else np.moveaxis(array, 2, 0))


def _attribute(function: str, values: Any, imputation: Any, **settings: bool | None) -> Attribute:
    if isinstance(values, pd.DataFrame) and values.columns.nlevels > 1:
        names = values.columns.get_level_values(0).unique()
        if len(names) > 1:
            raise DataError(
                f"{function} takes one attribute, but the table holds {some(names)}. Choose one, "
                f"as in table[{names[0]!r}]."
            )
    try:
        if not isinstance(values, Attribute):
            values = Attribute(values, imputation=imputation)
        elif imputation is not None:
            table = pd.DataFrame(values.values, values.index)
            values = values._replace(imputation=Attribute(table, imputation=imputation).imputation)
    except DataError as error:
        raise DataError(f"{function}: {error}") from None
    attribute: Attribute = values
    return attribute._replace(**{name: on for name, on in settings.items() if on is not None})


def _dyadic(
    function: str, values: Any, node_sets: tuple[str, ...], centered: bool | None
) -> Dyadic:
    two_mode = len(set(node_sets)) > 1
    if not isinstance(values, Dyadic):
        try:
            values = Dyadic(_matrices(values, two_mode), node_set=SECOND_MODE if two_mode else None)
        except DataError as error:
            raise DataError(f"{function}: {error}") from None
    covariate: Dyadic = values
    return covariate if centered is None else covariate._replace(centered=centered)
