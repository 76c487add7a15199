"""Networks and attributes of one group of actors, observed at the same waves."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from siena_like.data import labels
from siena_like.data.attribute import ACTORS, Attribute, Dyadic
from siena_like.data.frozen import Frozen, read_only
from siena_like.data.network import Network
from siena_like.data.presence import Spells, checked_option, present_at_waves, read_spells
from siena_like.data.time.clock import Clock
from siena_like.data.time.wave_labels import Calendar
from siena_like.errors import DataError

# The relations between networks, with their names in RSiena.
RELATIONS = {"higher": "higher", "disjoint": "disjoint", "at least one": "atLeastOne"}


class Panel(Frozen):
    """Networks and attributes of one group of actors, observed at two or more waves.

    Labelled inputs are aligned by label; the others are in the order of `actors`. It takes the
    place of `sienaDataCreate`.

    Parameters
    ----------
    networks : dict
        For each name a Network, or the waves to make one of. With `{}`, the actors and waves are
        those of the changing attributes.
    attributes : dict or DataFrame, optional
        For each name a value per actor, actors x waves, or an Attribute. The columns of a DataFrame
        may have the two levels name and wave.
    dyadic : dict, optional
        For each name one matrix, one per period, or a Dyadic.
    presence : list, dict or array, optional
        For each actor the first and last wave present, from 1. Times may be fractions, and (1, 2,
        4, 5) is two spells. Or True and False for actors x waves, where the times of joining and
        leaving are not known.
    times : list, optional
        The time of each wave; 0, 1, 2, ... by default. Dates become days since the first.
    description : str
        Where the data come from. It is printed with the panel.
    composition_option : {1, 2, 3}
        RSiena's rule for the ties of actors outside their spells. 1 fills in those that are
        missing; 2 does so but takes those of leavers as missing; 3 takes all as missing.
    constraints : list of tuples
        Relations between networks to keep or not, whatever the data show, as in `[("disjoint",
        "liking", "disliking", False)]`. The others are "higher" (the first has every tie of the
        second) and "at least one".
    column_networks : dict, optional
        One-mode networks among the columns of a two-mode network, under its name, as in
        `{"member": {"cooperation": waves}}`.
    column_presence : dict, optional
        When the columns of a two-mode network join and leave, under its name, as in `{"member":
        [(1, 3), (1.5, 3), (1, 2.5)]}`. The spells are as for `presence`.

    Examples
    --------
    >>> import siena_like as sl
    >>> import numpy as np
    >>> first = np.array([[0, 1, 0], [1, 0, 0], [0, 1, 0]])
    >>> panel = sl.Panel({"friendship": [first, first.T]}, {"gender": ["f", "f", "m"]})
    >>> panel.describe()["ties"].tolist()
    [3, 3]
    """

    actors: pd.Index
    times: np.ndarray
    presence: tuple[Spells, ...] | None  # None if everyone is there throughout
    present: np.ndarray  # waves x actors
    description: str
    _networks: dict[str, Network]
    _attributes: dict[str, Attribute]
    _dyadic: dict[str, Dyadic]
    _derived: dict[Any, Any]
    composition_option: int = 1
    constraints: tuple[tuple[str, str, str, bool], ...] = ()
    _column_networks: Mapping[str, Mapping[str, Network]] = MappingProxyType({})
    _column_presence: Mapping[str, tuple[Spells, ...]] = MappingProxyType({})
    _off_roster: np.ndarray | None = None  # see rules/stayers.py

    def __init__(
        self,
        networks: Any,
        attributes: Any = None,
        dyadic: Any = None,
        presence: Any = None,
        times: Any = None,
        *,
        description: str = "",
        composition_option: int = 1,
        constraints: Any = (),
        column_networks: Any = None,
        column_presence: Any = None,
    ) -> None:
        from siena_like.data.derived import columns  # which imports this module

        if networks is not None and not isinstance(networks, Mapping):
            networks = {"network": networks}
        self._set(_networks=_aligned_networks(by_name(networks, "networks")), _derived={})
        first = next(iter(self._networks.values()), None)
        if isinstance(attributes, pd.DataFrame):
            known = attributes.index if first is None else first.senders
            attributes = labels.with_ids_as_index(attributes, known)
        given = {
            "networks": self._networks,
            "attributes": by_name(_columns(attributes), "attributes"),
            "dyadic": by_name(dyadic, "dyadic"),
        }
        names = pd.Index([name for group in given.values() for name in group])
        if names.has_duplicates:
            repeated = labels.some(names[names.duplicated()])
            raise DataError(f"Two variables have the name {repeated}. Rename one.")
        actors, n_waves = _extent(first, given["attributes"])
        self._set(actors=actors, times=_times(times, n_waves), description=str(description))
        rosters = {ACTORS: labels.Roster(self.actors)} | {
            name: labels.Roster(network.receivers, f"columns of {name!r}")
            for name, network in self._networks.items()
            if self.node_set(name) == name and not network.one_mode
        }
        sizes = {len(roster) for roster in rosters.values()}
        attributes = {
            name: _as_attribute(name, value, sizes, self.n_waves)
            for name, value in given["attributes"].items()
        }
        dyadic = {name: _as_dyadic(name, value) for name, value in given["dyadic"].items()}
        covariates = [*attributes.values(), *dyadic.values()]
        calendar = _calendar(self, covariates, times)
        self._set(
            _attributes={
                name: self._attribute(name, value, rosters, calendar)
                for name, value in attributes.items()
            },
            _dyadic={
                name: self._dyadic_covariate(name, value, rosters, calendar)
                for name, value in dyadic.items()
            },
        )
        self._set(_column_presence=columns.read_column_presence(self, column_presence, rosters))
        self._set(_column_networks=columns.read_column_networks(self, column_networks, rosters))
        if self._column_networks:
            _calendar(self, covariates, times)  # their waves must be the same ones
        if presence is None and first is not None:
            absent = np.all([network.absent for network in self._networks.values()], axis=0)
            presence = ~absent.T if absent.any() else None
        spells = None if presence is None else read_spells(presence, rosters[ACTORS], self.n_waves)
        present = read_only(present_at_waves(spells, len(self.actors), self.n_waves))
        for wave in np.flatnonzero(present.sum(axis=1) < 2 - (first is None or not first.one_mode)):
            raise DataError(f"Wave {wave + 1} has fewer than two actors present. Leave it out.")
        self._set(
            presence=spells,
            present=present,
            composition_option=checked_option(composition_option, spells, n_waves),
            constraints=checked_constraints(self, constraints),
        )

    @property
    def networks(self) -> Mapping[str, Network]:
        """Each Network, by name."""
        return MappingProxyType(self._networks)

    @property
    def attributes(self) -> Mapping[str, Attribute]:
        """Each Attribute, by name."""
        return MappingProxyType(self._attributes)

    @property
    def dyadic(self) -> Mapping[str, Dyadic]:
        """Each Dyadic, by name."""
        return MappingProxyType(self._dyadic)

    @property
    def column_networks(self) -> Mapping[str, Mapping[str, Network]]:
        """Each Network among the columns of a two-mode network, by node set and name."""
        return {name: MappingProxyType(own) for name, own in self._column_networks.items()}

    @property
    def column_presence(self) -> Mapping[str, tuple[Spells, ...]]:
        """The spells of the columns of a two-mode network, by node set, if some join or leave."""
        return MappingProxyType(self._column_presence)

    @property
    def _all_networks(self) -> dict[str, Network]:
        """Those of the actors, and those among columns."""
        among = self._column_networks.values()
        return self._networks | {name: own for group in among for name, own in group.items()}

    def _home(self, name: str) -> str:
        """The node set whose members send a network's ties, or have a covariate."""
        if name in self._dyadic and self._dyadic[name].among_columns:
            return self._dyadic[name].node_set
        if name in self._attributes:
            return self._attributes[name].node_set
        return next((key for key, own in self._column_networks.items() if name in own), ACTORS)

    def _sides(self, name: str) -> tuple[str, str]:
        """The node sets of a variable's rows and columns."""
        home = self._home(name)
        return home, self.node_set(name) if name in self._networks else home

    def _among(self, node_set: str) -> "Panel":
        """The panel whose actors are the members of a node set."""
        from siena_like.data.derived.columns import columns_panel

        if node_set != ACTORS and ("among", node_set) not in self._derived:
            self._derived["among", node_set] = columns_panel(self, node_set)
        return self if node_set == ACTORS else self._derived["among", node_set]

    def _of(self, name: str) -> "Panel":
        """The panel whose actors can change this variable."""
        return self._among(self._home(name))

    @property
    def n_actors(self) -> int:
        """The number of actors."""
        return len(self.actors)

    @property
    def n_waves(self) -> int:
        """The number of waves."""
        return len(self.times)

    @property
    def n_periods(self) -> int:
        """The number of periods, each from one wave to the next."""
        return self.n_waves - 1

    @property
    def _settings(self) -> dict[str, Any]:
        """The keywords for RSiena's rules that are not at their defaults, as plain values."""
        given: dict[str, Any] = {"constraints": [list(entry) for entry in self.constraints]}
        given["composition_option"] = self.composition_option > 1 and self.composition_option
        return {name: value for name, value in given.items() if value}

    def node_set(self, network: str) -> str:
        """What a network's columns are: "actors", or the first two-mode network that has them.

        Parameters
        ----------
        network : str
            Its name.

        Examples
        --------
        >>> import siena_like as sl
        >>> sl.datasets.load("classroom").node_set("friendship")
        'actors'
        """
        own = self._networks[network]
        if own.one_mode:
            return ACTORS
        return next(
            name
            for name, other in self._networks.items()
            if not other.one_mode and other.receivers.equals(own.receivers)
        )

    def describe(self) -> pd.DataFrame:
        """A row for each network and wave, with the change since the wave before.

        Examples
        --------
        >>> import siena_like as sl
        >>> sl.datasets.load("school").describe()["jaccard"].round(2).tolist()
        [nan, 0.36, 0.42]
        """
        from siena_like.data.describe import panel_table

        return panel_table(self)

    def __repr__(self) -> str:
        from siena_like.data.describe import panel_text

        return panel_text(self)

    def _repr_html_(self) -> str:
        from siena_like.data.describe import panel_html

        return panel_html(self)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_derived": {}}

    def _attribute(
        self, name: str, attribute: Attribute, rosters: dict[str, labels.Roster], calendar: Calendar
    ) -> Attribute:
        where = f"Attribute {name!r}"
        size = len(attribute.values)
        node_set = self._find_node_set(attribute.node_set, attribute.index, size, rosters, where)
        return attribute._aligned(node_set, rosters[node_set], calendar, where)

    def _dyadic_covariate(
        self, name: str, covariate: Dyadic, rosters: dict[str, labels.Roster], calendar: Calendar
    ) -> Dyadic:
        where = f"Dyadic covariate {name!r}"
        node_set, index, size = covariate.node_set, None, 0
        if covariate._matrices:
            index, size = covariate._matrices[0].columns, covariate._matrices[0].shape[1]
        if not node_set and not any(network.one_mode for network in self._networks.values()):
            rosters = dict(reversed(rosters.items()))
        rows = rosters[ACTORS]
        if covariate.among_columns:
            rosters = {name: roster for name, roster in rosters.items() if name != ACTORS}
        node_set = self._find_node_set(node_set, index, size, rosters, where)
        if node_set not in rosters:
            raise DataError(
                f"{where} has among_columns=True, but does not fit the columns of a two-mode "
                "network. Check its size, and name the network as node_set=."
            )
        rows = rosters[node_set] if covariate.among_columns else rows
        return covariate._aligned(node_set, rows, rosters[node_set], calendar, where)

    def _find_node_set(
        self,
        stated: str,
        index: pd.Index | None,
        size: int,
        rosters: dict[str, labels.Roster],
        where: str,
    ) -> str:
        if stated == ACTORS:
            return ACTORS
        if stated:
            if stated not in self._networks or self._networks[stated].one_mode:
                raise DataError(
                    f"{where} has node_set={stated!r}, which is not a two-mode network of the "
                    f"panel. Use one of {labels.some(rosters)}."
                )
            return self.node_set(stated)
        named = [name for name, roster in rosters.items() if roster.names_all(index)]
        sized = [name for name, roster in rosters.items() if len(roster) == size]
        fitting = [name for name in named if name in sized] or named or sized or [ACTORS]
        if len(fitting) > 1:
            labels.warn(
                f"{where} fits the node sets {labels.some(fitting)}, and is taken for "
                f"{fitting[0]!r}. Settle it with node_set= of Attribute or Dyadic."
            )
        return fitting[0]


@contextmanager
def _naming(where: str) -> Iterator[None]:
    """Put the variable's name in an error from a part that does not know it."""
    try:
        yield
    except DataError as error:
        text = str(error)
        named = where + text[2:] if text.startswith("It ") else f"{where}: {text}"
        raise DataError(named) from None


def _as_attribute(name: str, value: Any, sizes: set[int], n_waves: int) -> Attribute:
    if isinstance(value, list | tuple | Mapping) and len(value) not in sizes:
        waves = list(value.values() if isinstance(value, Mapping) else value)
        if len(waves) in (n_waves, n_waves - 1) and _are_waves(waves, sizes):
            names = list(value) if isinstance(value, Mapping) else [None] * len(waves)
            value = [pd.Series(wave, name=key) for wave, key in zip(waves, names, strict=True)]
    with _naming(f"Attribute {name!r}"):
        return value if isinstance(value, Attribute) else Attribute(value)


def as_network(name: str, value: Any) -> Network:
    with _naming(f"Network {name!r}"):
        return value if isinstance(value, Network) else Network(value)


def _as_dyadic(name: str, value: Any) -> Dyadic:
    with _naming(f"Dyadic covariate {name!r}"):
        return value if isinstance(value, Dyadic) else Dyadic(value)


def _extent(first: Network | None, attributes: dict[str, Any]) -> tuple[pd.Index, int]:
    """The actors and the number of waves: of the first network, or else of the attributes."""
    if first is not None:
        return first.senders, first.n_waves
    read = [_as_attribute(name, value, set(), 0) for name, value in attributes.items()]
    if not (changing := [own for own in read if own.changing]):
        raise DataError(
            'A panel needs a network, as in networks={"friendship": [wave1, wave2]}, or a '
            "behaviour: an attribute of actors x waves."
        )
    longest = max(changing, key=lambda own: own.values.shape[1])
    index = pd.RangeIndex(len(longest.values)) if longest.index is None else longest.index
    return index, longest.values.shape[1]


def checked_constraints(panel: Panel, given: Any) -> tuple[tuple[str, str, str, bool], ...]:
    example = '[("disjoint", "liking", "disliking", False)]'
    entries = list(given) if isinstance(given, list | tuple) else [given]
    networks = panel._all_networks
    for entry in entries:
        kinds = [str, str, str, bool]
        if (
            not isinstance(entry, list | tuple)
            or len(entry) != 4
            or not all(map(isinstance, entry, kinds))
        ):
            raise DataError(f"constraints= is a list such as {example}, not {given!r}.")
        relation, a, b, holds = entry
        if relation not in RELATIONS:
            raise DataError(f"A constraint is one of {labels.some(RELATIONS)}, not {relation!r}.")
        if a == b or not {a, b} <= set(networks):
            raise DataError(
                f"A constraint is between two of the networks {labels.some(networks)}, not "
                f"between {a!r} and {b!r}."
            )
        if holds and len({(networks[n].kind, panel._sides(n)) for n in (a, b)}) > 1:
            raise DataError(
                f"{a!r} and {b!r} differ in kind or columns, so they can have no constraint."
            )
    return tuple(map(tuple, entries))


def _calendar(panel: Panel, covariates: list[Attribute | Dyadic], times: Any) -> Calendar:
    """The waves' labels. Those of networks count most, and `times` only if they are years."""
    networks, n_waves = panel._all_networks, panel.n_waves
    known = [network._wave_labels for network in networks.values()]
    for name, network in networks.items():
        Calendar(n_waves, known).require_same(network._wave_labels, f"Network {name!r}")
    if times is not None and not any(isinstance(t, Real) and float(t) < 1500 for t in times):
        known.append(tuple(times))
    return Calendar(n_waves, known + [own._wave_labels for own in covariates])


def _are_waves(parts: list[Any], sizes: set[int]) -> bool:
    """Whether each part has a value for every member of a node set, or labels of its own."""
    if all(isinstance(part, pd.Series) for part in parts):
        return True
    if not all(isinstance(part, list | tuple) or getattr(part, "ndim", 0) == 1 for part in parts):
        return False
    return any(all(len(part) == size for part in parts) for size in sizes)


def _columns(attributes: Any) -> Any:
    if isinstance(attributes, pd.Series) and attributes.name is not None:
        attributes = attributes.to_frame()
    if not isinstance(attributes, pd.DataFrame):
        return attributes
    if attributes.columns.has_duplicates:
        repeated = labels.some(attributes.columns[attributes.columns.duplicated()])
        raise DataError(f"attributes= has two columns named {repeated}. Rename one.")
    names = attributes.columns.get_level_values(0)
    return {str(name): attributes.loc[:, names == name] for name in names.unique()}


def by_name(variables: Any, argument: str) -> dict[str, Any]:
    if variables is None:
        return {}
    if not isinstance(variables, Mapping):
        raise DataError(f'{argument}= needs a name for each variable, as in {{"name": values}}.')
    for name in variables:
        if not isinstance(name, str) or not name.strip():
            raise DataError(f"{argument}= has the name {name!r}. Names are text, and not empty.")
    return dict(variables)


def _aligned_networks(given: dict[str, Any]) -> dict[str, Network]:
    if not given:
        return {}
    networks = {}
    for name, value in given.items():
        networks[name] = as_network(name, value)
        if networks[name].n_waves < 2:
            raise DataError(
                f"Network {name!r} has a single wave. A panel needs at least two waves; a network "
                "observed once can go in dyadic=."
            )
    if ACTORS in networks and not networks[ACTORS].one_mode:
        raise DataError(f"A two-mode network cannot be named {ACTORS!r}. Rename it.")
    named = [name for name in networks if not labels.is_default(networks[name].senders)]
    lead_name = (named or list(networks))[0]
    lead = networks[lead_name]
    for name, network in networks.items():
        if network.n_waves != lead.n_waves:
            raise DataError(
                f"Network {name!r} has {network.n_waves} waves and {lead_name!r} has "
                f"{lead.n_waves}. Give all networks the same waves."
            )
        if labels.same_actors(lead.senders, network.senders):
            rows = labels.locate(lead.senders, network.senders)
        elif name not in named and network.shape[0] == lead.shape[0]:
            rows = np.arange(lead.shape[0])
        else:
            odd = labels.union([lead.senders, network.senders])
            odd = odd[
                (labels.locate(odd, lead.senders) < 0) | (labels.locate(odd, network.senders) < 0)
            ]
            raise DataError(
                f"Networks {lead_name!r} ({lead.shape[0]} actors) and {name!r} "
                f"({network.shape[0]}) differ in the actors {labels.some(odd)}. Give both the same "
                "roster, with Network(waves, senders=roster)."
            )
        networks[name] = _on_shared_columns(network._reordered(lead.senders, rows), networks)
    return networks


def _on_shared_columns(network: Network, others: dict[str, Network]) -> Network:
    """A two-mode network with its columns in the order of the first network that has them."""
    for other in others.values():
        two_mode = not network.one_mode and not other.one_mode
        if two_mode and labels.same_actors(network.receivers, other.receivers):
            rows = np.arange(network.shape[0])
            columns = labels.locate(network.receivers, other.receivers)
            waves = tuple(wave.moved(network.shape, rows, columns) for wave in network.waves)
            return network._replace(waves=waves, receivers=other.receivers)
    return network


def _times(times: Any, n_waves: int) -> np.ndarray:
    if times is None:
        return read_only(np.arange(n_waves, dtype=float))
    try:
        result = Clock.fitting(times, "times=").read(times, "times=")
    except (DataError, TypeError, ValueError):
        result = np.array([])
    if result.shape != (n_waves,) or not np.isfinite(result).all() or (np.diff(result) <= 0).any():
        raise DataError(f"times= needs {n_waves} increasing numbers or dates, one for each wave.")
    return read_only(result)
