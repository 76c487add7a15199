"""The data of each period in the form that kernels read. Everything is built once, when needed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse

from siena_like import data
from siena_like.data.attribute import ACTORS
from siena_like.data.rules.networks import NetworkPeriod
from siena_like.data.rules.variables import Behaviour, GroupCovariate, GroupDyadic
from siena_like.effects.kernel import Covariate, DyadicCovariate, Dyads, Graph
from siena_like.model.kernels.addresses import expect_effect
from siena_like.model.kernels.graphs import dyadic_record, dyads_record, fixed_graph
from siena_like.model.terms.parts import Specification
from siena_like.model.terms.transforms import COMPARED, transformer

Value = TypeVar("Value")


class PeriodData:
    """One period of one group. `pooled` holds what the periods of a model have in common."""

    def __init__(
        self, specification: Specification, group: int, period: int, pooled: dict[Any, Any]
    ) -> None:
        self.specification, self.group, self.period = specification, group, period
        self.panel = specification.panels[group]
        self._pooled = pooled
        self._own: dict[Any, Any] = {}
        self.n = len(self.panel.actors)
        self.size = max([self.n, *(net.shape[1] for net in self.panel.networks.values())])

    @property
    def coding(self) -> "PeriodData":
        """The period whose data give the constants of effects, such as a mean degree."""
        return self

    def once(self, key: Any, build: Callable[[], Value]) -> Value:
        if key not in self._own:
            self._own[key] = build()
        return cast(Value, self._own[key])

    def of(self, name: str) -> "PeriodData":
        """This period as it is for those who change a variable: the actors, or some columns."""
        if (node_set := self.panel._home(name)) == ACTORS:
            return self
        pooled = self._pooled.setdefault(("among", node_set), {})
        return self.once(
            ("among", node_set),
            lambda: PeriodData(self.specification.among(node_set), self.group, self.period, pooled),
        )

    def kind(self, name: str) -> str:
        return str(self.panel._all_networks[name].kind)

    def network(self, name: str) -> NetworkPeriod:
        return self.once(("net", name), lambda: data.network_period(self.panel, name, self.period))

    def dyad_set(self, name: str, *parts: str) -> data.DyadSet:
        """The union of some of missing_start, missing_end, fixed_start and fixed_end."""

        def union() -> data.DyadSet:
            sets: list[data.DyadSet] = [getattr(self.network(name), part) for part in parts]
            filled = [dyads for dyads in sets if dyads.any()] or sets[:1]
            result = filled[0]
            for dyads in filled[1:]:
                result = result | dyads
            return result

        return self.once(("set", name, parts), union)

    def dyads(self, name: str, *parts: str) -> Dyads:
        return self.once(("dyads", name, parts), lambda: dyads_record(self.dyad_set(name, *parts)))

    def start_graph(self, name: str, *without: str) -> Graph:
        """The network at the start, imputed, less the dyads in the sets named by `without`."""
        if without and not self.dyad_set(name, *without).any():
            return self.start_graph(name)

        def build() -> Graph:
            ties = self.network(name).start
            if without:
                ties = select(ties, self.dyad_set(name, *without), inside=False)
            return fixed_graph(ties, self.kind(name))

        return self.once(("graph", name, without), build)

    def behaviour(self, name: str) -> Behaviour:
        if ("behaviour", name) not in self._pooled:
            self._pooled["behaviour", name] = data.behaviour(list(self.specification.panels), name)
        return cast(Behaviour, self._pooled["behaviour", name][self.group])

    def behaviour_record(self, name: str, wave: int = 0) -> Covariate:
        """A new record of a behaviour at the start (0) or end (1), for changes to be made in."""
        behaviour = self.behaviour(name)
        levels = behaviour.values[self.period + wave].astype(float)
        missing = behaviour.missing[self.period + wave]
        record = _covariate_record(behaviour, levels - behaviour.mean, levels, missing, False)
        record.missing_at_end = behaviour.missing[self.period + 1]
        return record

    def covariate(self, name: str, transforms: tuple[str, ...], statistic: bool) -> Covariate:
        """An attribute, or a dependent behaviour at its start value."""
        key = ("covariate", name, transforms)

        def build() -> Covariate:
            if name in self.specification.behaviours:
                record = self.behaviour_record(name)
                if statistic:
                    record.skip = record.missing
                    # RSiena's statistics see a missing behaviour as 0 before centring.
                    record.values = np.where(record.missing, -record.mean, record.values)
                return record
            source = self.group_covariate(name, transforms)
            values, missing = source.values[self.period], source.missing[self.period]
            record = _covariate_record(source, values, values, missing, statistic)
            record.neutral = source.mean - source.center
            return record

        return self.once((key, statistic), build)

    def dyadic(self, name: str) -> DyadicCovariate:
        def build() -> DyadicCovariate:
            source = self.group_dyadic(name)
            changing = self.panel.dyadic[name].changing
            values, missing = source.values[self.period], source.missing[self.period]
            return dyadic_record(values, missing, source.mean, changing)

        return self.once(("dyadic", name), build)

    def group_covariate(self, name: str, transforms: tuple[str, ...]) -> GroupCovariate:
        if (key := ("covariate", name, transforms)) not in self._pooled:
            self._pooled[key] = pooled_covariate(self.specification, name, transforms)
        return cast(GroupCovariate, self._pooled[key][self.group])

    def group_dyadic(self, name: str) -> GroupDyadic:
        if (key := ("dyadic", name)) not in self._pooled:
            self._pooled[key] = data.dyadic_covariate(list(self.specification.panels), name)
        return cast(GroupDyadic, self._pooled[key][self.group])


def pooled_covariate(
    specification: Specification, name: str, transforms: tuple[str, ...]
) -> list[GroupCovariate]:
    """An attribute in each group, as an effect with these transforms takes it."""
    transform = transformer(name, transforms)
    return data.covariate(specification.panels, name, transform, transforms == COMPARED)


def period_data(specification: Specification) -> list[PeriodData]:
    """All periods of all groups, in order."""
    for term in (
        term for equation in specification.equations for term in equation.terms + equation.extras
    ):
        for factor in term.factors:
            expect_effect(factor.effect)
    pooled: dict[Any, Any] = {}
    return [PeriodData(specification, g, k, pooled) for g, k in specification.periods]


def select(ties: Any, dyads: data.DyadSet, inside: bool) -> Any:
    """The ties that are inside, or outside, a set of dyads."""
    senders = np.repeat(np.arange(ties.shape[0]), np.diff(ties.indptr))
    keep = dyads.contains(senders, ties.indices) == inside
    pointers = np.concatenate([[0], np.cumsum(keep)])[ties.indptr]
    return sparse.csr_array((ties.data[keep], ties.indices[keep], pointers), shape=ties.shape)


def _covariate_record(source: Any, values: Any, levels: Any, missing: Any, skip: bool) -> Covariate:
    return Covariate(
        values=values,
        levels=levels,
        missing=missing,
        skip=missing if skip else np.zeros(len(values), np.uint8),
        missing_at_end=np.zeros(len(values), np.uint8),
        mean=source.mean,
        range=source.range,
        inverse_range=1 / source.range if source.range > 0 else 0.0,
        similarity_mean=source.similarity_mean,
    )
