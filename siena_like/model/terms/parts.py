"""The parts of a model, once its formulas are resolved against the registry and the data."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from siena_like.data import Panel
from siena_like.data.attribute import ACTORS
from siena_like.effects.declaration import Effect
from siena_like.errors import ModelError
from siena_like.numerics import Floats

# The kinds of dependent variable that are no network, and the intercept of each.
OF_ACTORS = {"behaviour": "linear", "continuous": "intercept"}
INTERCEPTS = ("density", *OF_ACTORS.values())


def intercept_of(kind: str) -> str:
    return OF_ACTORS.get(kind, "density")


@dataclass(frozen=True)
class Factor:
    """An effect with its arguments. `transforms` has a tuple of names for each argument."""

    effect: Effect
    arguments: tuple[str, ...] = ()
    transforms: tuple[tuple[str, ...], ...] = ()
    parameter: float | None = None

    def named(self, kind: str) -> list[tuple[str, tuple[str, ...]]]:
        """The names and transforms of the arguments of one kind."""
        given = zip(self.effect.arguments, self.arguments, self.transforms, strict=False)
        return [(name, applied) for declared, name, applied in given if declared.kind == kind]


@dataclass(frozen=True)
class SmoothRequest:
    """`s(...)` or `re(...)`. `subject` is "time", "sender", "receiver", or None for an effect."""

    kind: str
    subject: str | None
    k: int | None = field(default=None, compare=False)
    by: ModelTerm | None = None  # what a curve in time multiplies


@dataclass(frozen=True)
class ModelTerm:
    """One parameter: the product of `factors`, in one role.

    `period` (from 1, on through the groups) makes it a time dummy, which RSiena centres by
    `dummy_mean`, the period's share of all actor-periods. `implicit` marks an intercept that the
    user did not write.
    """

    label: str = field(compare=False)
    factors: tuple[Factor, ...]
    role: str = "eval"
    fixed: float | None = None
    period: int | None = None
    smooth: SmoothRequest | None = None
    implicit: bool = False
    dummy_mean: float = 0.0

    @property
    def is_intercept(self) -> bool:
        plain = self.role == "eval" and self.period is None and len(self.factors) == 1
        return plain and self.factors[0].effect.name in INTERCEPTS

    def period_weights(self, n_periods: int) -> Floats:
        """What multiplies the term in each period."""
        if self.period is None:
            return np.ones(n_periods)
        return (np.arange(1, n_periods + 1) == self.period) - self.dummy_mean


@dataclass(frozen=True)
class Equation:
    """A dependent variable with its terms. `kind` is a kind of network, or one of OF_ACTORS.

    `fixed_rates` has the period (from 0) and value of each basic rate that is not estimated.
    `extras` are the statistics in gmm(...). They have no parameter, and are no part of the process.
    """

    variable: str
    kind: str
    terms: tuple[ModelTerm, ...]
    fixed_rates: tuple[tuple[int, float], ...] = ()
    extras: tuple[ModelTerm, ...] = ()

    @property
    def is_network(self) -> bool:
        return self.kind not in OF_ACTORS

    def fixed_rate(self, period: int) -> float | None:
        return dict(self.fixed_rates).get(period)


@dataclass(frozen=True)
class Specification:
    """A whole model. `notes` say what a user should know about how it was read."""

    panels: tuple[Panel, ...]
    equations: tuple[Equation, ...]
    notes: tuple[str, ...] = ()

    @property
    def periods(self) -> list[tuple[int, int]]:
        """(group, period in the group) of every period, both from 0."""
        return [(g, k) for g, panel in enumerate(self.panels) for k in range(panel.n_periods)]

    @property
    def behaviours(self) -> tuple[str, ...]:
        """The discrete and the continuous ones."""
        return tuple(e.variable for e in self.equations if not e.is_network)

    @property
    def continuous(self) -> tuple[str, ...]:
        return tuple(e.variable for e in self.equations if e.kind == "continuous")

    @property
    def of_columns(self) -> list[str]:
        """The dependent variables that the columns of a two-mode network change."""
        return [e.variable for e in self.equations if self.panels[0]._home(e.variable) != ACTORS]

    def node_sets(self, group: int) -> list[str]:
        """The actors, and the other rows and columns of the dependent variables."""
        sides = (self.panels[group]._sides(e.variable) for e in self.equations)
        return list(dict.fromkeys([ACTORS, *(name for pair in sides for name in pair)]))

    @property
    def changing_columns(self) -> list[str]:
        """Those of the node sets, but for the actors, in which somebody joins or leaves."""
        found = (
            name
            for group, panel in enumerate(self.panels)
            for name in self.node_sets(group)
            if name in panel.column_presence
        )
        return list(dict.fromkeys(found))

    def among(self, node_set: str) -> Specification:
        """The part of the model that the members of a node set see, with them as the actors.

        For the actors that is all of it, since their effects can read the columns' behaviour.
        """
        if node_set == ACTORS:
            return self
        own = tuple(e for e in self.equations if self.panels[0]._home(e.variable) == node_set)
        return Specification(tuple(panel._among(node_set) for panel in self.panels), own)

    def require_steady_columns(self, who: str) -> None:
        """Refuse change in a second node set, which only a plain simulation of periods follows."""
        able = "Only method='saom', and its simulations of the observed periods, can take that."
        for name in self.of_columns:
            raise ModelError(
                f"{who} follows one set of actors, and '{name}' is changed by the columns of "
                f"'{self.panels[0]._home(name)}'. {able} For a model of the columns alone, give "
                "them a Panel of their own."
            )
        for name in self.changing_columns:
            raise ModelError(
                f"{who} cannot take columns of '{name}' that join or leave. {able} Or mark the "
                "ties to absent columns as structural zeros, in place of column_presence=."
            )
