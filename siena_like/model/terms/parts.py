"""The parts of a model, once its formulas are resolved against the registry and the data."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from siena_like.data import Panel
from siena_like.effects.declaration import Effect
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
