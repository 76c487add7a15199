"""Periods of other data, read with the centring and the ranges of the data that were fitted.

A parameter has its meaning on that coding. Centring anew would undo an intervention: a year added
to everybody's age would change nothing.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from siena_like import data
from siena_like.data.categories import on_common_codes, pooled_categories
from siena_like.data.rules.variables import Behaviour, GroupCovariate, GroupDyadic
from siena_like.errors import DataError
from siena_like.messages import some
from siena_like.model.kernels.graphs import fixed_graph
from siena_like.model.kernels.period_data import PeriodData, select
from siena_like.model.terms.parts import Specification
from siena_like.model.terms.transforms import COMPARED

State = Mapping[str, Any]  # a sparse matrix for each dependent network, levels for each behaviour


class OtherPeriod(PeriodData):
    """A period that takes its constants from `coding`, and whose start can be moved."""

    def __init__(
        self,
        specification: Specification,
        place: tuple[int, int],
        pooled: dict[Any, Any],
        coding: PeriodData,
    ) -> None:
        super().__init__(specification, *place, pooled)
        self._coding = coding

    @property
    def coding(self) -> PeriodData:
        return self._coding

    def group_covariate(self, name: str, transforms: tuple[str, ...]) -> GroupCovariate:
        own = super().group_covariate(name, transforms)
        fitted = self.coding.group_covariate(name, transforms)
        attribute = self.panel.attributes[name]
        known = _categories(self.coding.specification.panels, name)
        if transforms != COMPARED and (new := (attribute.categories or ())[len(known) :]):
            raise DataError(f"The model has no code for the category {some(new)} of {name!r}.")
        values = own.values + (own.center - fitted.center)
        if attribute.imputation is None and self.coding.panel.attributes[name].centered:
            values[own.missing] = fitted.mean - fitted.center
        return dataclasses.replace(fitted, values=values, missing=own.missing)

    def group_dyadic(self, name: str) -> GroupDyadic:
        own = super().group_dyadic(name)
        return dataclasses.replace(own, mean=self.coding.group_dyadic(name).mean)

    def behaviour(self, name: str) -> Behaviour:
        def build() -> Behaviour:
            fitted = self.coding.behaviour(name)
            own = data.behaviour([self.panel], name, must_vary=False)[0]
            is_beyond = own.minimum < fitted.minimum or own.maximum > fitted.maximum
            if is_beyond and name not in self.specification.continuous:
                raise DataError(
                    f"In this model {name!r} runs from {fitted.minimum} to {fitted.maximum}, and "
                    f"these data have values from {own.minimum} to {own.maximum}."
                )
            parts = {part: getattr(own, part) for part in ("values", "missing", "distance")}
            return dataclasses.replace(fitted, **parts)

        return self.once(("behaviour", name), build)

    def start_from(self, state: State) -> None:
        """Move the start, in the records that simulations and change statistics already read."""
        for name, value in state.items():
            if name in self.specification.behaviours:
                record = self.covariate(name, (), statistic=False)
                record.levels[:], record.values[:] = value, value - record.mean
                continue
            observed = self.network(name)
            ties = spliced(value, observed.start, observed.fixed_start)
            graph, moved = self.start_graph(name), fixed_graph(ties, self.kind(name))
            graph.outgoing, graph.incoming = moved.outgoing, moved.incoming

    def next_wave(self, end: State) -> dict[str, Any]:
        """The state at the end, with the data's values for what the period does not simulate.

        Those are the structural values, and the ties and behaviour of actors who arrive just then.
        """
        arriving = self.once("arriving", self._arriving)
        wave = {}
        for name, value in end.items():
            if name in self.specification.behaviours:
                wave[name] = np.where(arriving, self.behaviour(name).values[self.period + 1], value)
            else:
                wave[name] = spliced(value, *self._given(name, arriving))
        return wave

    def _arriving(self) -> np.ndarray:
        changes = data.composition(self.panel, self.period)
        return self.panel.present[self.period + 1] & ~changes.active_at(1.0)

    def _given(self, name: str, arriving: np.ndarray) -> tuple[Any, data.DyadSet]:
        def build() -> tuple[Any, data.DyadSet]:
            network = self.panel.networks[name]
            columns = arriving if network.one_mode else None
            new = data.DyadSet(network.shape, network.one_mode, rows=arriving, columns=columns)
            ties = network.waves[self.period + 1].values.maximum(self.network(name).end)
            return ties, self.dyad_set(name, "fixed_start", "fixed_end") | new

        return self.once(("given", name), build)


def on_codes_of(fitted: Sequence[data.Panel], panels: Sequence[data.Panel]) -> list[data.Panel]:
    """The panels with each category under the code that it has in the fitted ones."""
    result = list(panels)
    for name in fitted[0].attributes:
        if not all(name in panel.attributes for panel in (*fitted, *panels)):
            continue
        known, given = _categories(fitted, name), _categories(panels, name)
        if known and given:
            order = (*known, *(category for category in given if category not in known))
            coded = on_common_codes([panel.attributes[name] for panel in result], order)
            result = [
                panel._replace(_attributes={**panel.attributes, name: own}, _derived={})
                for panel, own in zip(result, coded, strict=True)
            ]
    return result


def _categories(panels: Sequence[data.Panel], name: str) -> tuple[str, ...]:
    return pooled_categories(panel.attributes[name].categories for panel in panels)


def spliced(ties: Any, others: Any, dyads: data.DyadSet) -> Any:
    """`ties`, but `others` in these dyads."""
    if not dyads.any():
        return ties
    return select(ties, dyads, inside=False) + select(others, dyads, inside=True)
