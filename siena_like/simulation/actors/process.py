"""An actor-oriented process: a specification with its options, and the list of its parameters."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like import data
from siena_like.data.rules.constraints import HELD, WORDS, common_constraints
from siena_like.errors import ModelError
from siena_like.model.kernels.period_data import PeriodData, period_data
from siena_like.model.parameters import rate_label
from siena_like.model.statistics.observed import (
    observed_extras,
    observed_statistics,
    rate_dummy_mean,
    refuse_smooths,
)
from siena_like.model.terms.actor_options import (
    AS_IN_MANUAL,
    CONTEMPORANEOUS,
    MODEL_OPTIONS,
    SECOND_STEP,
    ActorOptions,
    directions,
    goes_one_way,
)
from siena_like.model.terms.notes import continuous_notes, rounding_notes
from siena_like.model.terms.parts import Equation, ModelTerm
from siena_like.model.terms.specification import among_stayers, specify, used_networks
from siena_like.numerics import Floats
from siena_like.simulation.actors.plan import acting
from siena_like.simulation.actors.undirected import (
    PAIRWISE_AGREEMENT,
    PAIRWISE_FORCING,
    SYMMETRIC_AGREEMENT,
)


@dataclass(frozen=True)
class Parameter:
    """A term's parameter, or the basic rate of one period (from 0), which is kept as its log.

    `fixed` is the value at which the formula holds it.
    """

    variable: str
    label: str
    term: ModelTerm | None = None
    period: int | None = None
    fixed: float | None = None


class Process:
    """The model to simulate.

    A period involves all terms, and one basic rate for each variable: its local parameters.
    `local[period]` has their positions in `parameters`, in the order of the period's statistics.
    """

    def __init__(
        self,
        formulas: Sequence[str],
        panels: Sequence[data.Panel],
        options: Mapping[str, Any],
        estimating: bool = True,
    ) -> None:
        self._estimating = estimating
        self.idle: list[ModelTerm] = []  # intercepts that the data cannot tell from the rates
        options = {name: options.get(name) for name in MODEL_OPTIONS}
        self.arguments = list(formulas), list(panels), options, estimating
        specification = among_stayers(specify(formulas, panels))
        refuse_smooths(specification)
        self.notes = list(specification.notes)
        self.warnings: list[str] = []
        self.restrictions: list[str] = []  # what the data forbid the simulations to do
        self.specification = specification
        self.periods = period_data(specification)
        self.networks = [e.variable for e in specification.equations if e.is_network]
        self.equations = [self._without_idle_intercept(e) for e in specification.equations]
        self.compositions = [data.composition(p.panel, p.period) for p in self.periods]
        chosen = ActorOptions(specification, options)
        self.conditioned, self.max_degree = chosen.conditioned, chosen.max_degree
        self.model_type = {
            name: SYMMETRIC_AGREEMENT if number == AS_IN_MANUAL else int(number)
            for name, number in chosen.model_type.items()
        }
        self.absorbing, self.offset = chosen.absorbing, chosen.offset
        further = chosen.further_types.items()
        self.second_step = {name: SECOND_STEP[k] for name, k in further if k in SECOND_STEP}
        self.contemporaneous = [name for name, k in further if k == CONTEMPORANEOUS]
        self.notes += [f"'{name}' has model type {number}." for name, number in further]
        self.notes += [
            f"Consent in '{name}' has the offset {x:g}." for name, x in self.offset.items()
        ]
        for name in self.absorbing:
            self.notes.append(f"'{name}' has the absorbing model type (RSiena's behModelType 2).")
        (self.warnings if estimating else self.restrictions).extend(rounding_notes(specification))
        if PAIRWISE_AGREEMENT in self.model_type.values():
            self.notes.append(
                "Model type 5 is as RSiena 1.6.1 runs it: alter agrees with probability "
                "1/(1 + exp(|u|)). RSiena's default standard errors overlook that and are too "
                "small; ours allow for it. For the definition in its manual use "
                "model_type='5-manual'."
            )
        self.notes += continuous_notes(specification)
        self.constraints = self._constraints()
        for name in used_networks(self.equations)[len(self.networks) :]:
            self.notes.append(f"'{name}' has no formula: it keeps its start value in each period.")
        self.parameters: list[Parameter] = []
        blocks = []
        for equation in self.equations:
            name, base, size = equation.variable, len(self.parameters), len(equation.terms)
            self.parameters += [Parameter(name, t.label, t, fixed=t.fixed) for t in equation.terms]
            numbers, is_scale = range(len(self.periods)), equation.kind == "continuous"
            self.parameters += [
                Parameter(name, rate_label(p + 1, is_scale), None, p, equation.fixed_rate(p))
                for p in numbers
            ]
            blocks.append([[*range(base, base + size), base + size + p] for p in numbers])
        self.local: NDArray[np.int64] = np.hstack(blocks)

    @cached_property
    def names(self) -> list[str]:
        """The parameters' names, as in `Fit.params`."""
        several = len(self.equations) > 1
        return [f"{p.variable}: {p.label}" if several else p.label for p in self.parameters]

    @cached_property
    def is_rate(self) -> NDArray[np.bool_]:
        return np.array([parameter.term is None for parameter in self.parameters])

    @cached_property
    def is_clock(self) -> NDArray[np.bool_]:
        """The rates that are 1 in a conditional simulation, and follow from its duration."""
        return np.array(
            [
                p.variable == self.conditioned
                and p.period is not None
                and self.is_conditional(p.period)
                for p in self.parameters
            ]
        )

    @cached_property
    def is_unchanged(self) -> NDArray[np.bool_]:
        """The free rates of periods in which their variable has no observed change."""
        return np.array(
            [
                p.period is not None and self.stands_still(p.variable, p.period)
                for p in self.parameters
            ]
        )

    def stands_still(self, name: str, number: int) -> bool:
        """Whether a variable has no observed change in a period, and no rate fixed for it."""
        (equation,) = (own for own in self.equations if own.variable == name)
        return not (self.distance(name, self.periods[number]) or equation.fixed_rate(number))

    @cached_property
    def time_powers(self) -> Floats:
        """For each variable, the power of a conditional period's duration that scales its rate."""
        names = [equation.variable for equation in self.equations]
        # Pairs meet at the square of their rate. RSiena reports the duration itself for the clock.
        return np.array(
            [[0.5 if self.is_pairwise(n) and n != self.conditioned else 1.0] for n in names]
        )

    @cached_property
    def statistic_maps(self) -> Floats:
        """For each period, the matrix that applies time dummies to the engine's statistics."""
        count, size = self.local.shape
        maps, row = np.tile(np.eye(size), (count, 1, 1)), 0
        for equation in self.equations:
            last = row + len(equation.terms)
            for k, term in enumerate(equation.terms, row):
                maps[:, k, k] = term.period_weights(count)
                maps[:, k, last] = -rate_dummy_mean(term, self.periods)
            row = last + 1
        return maps

    @cached_property
    def targets(self) -> Floats:
        """The observed statistics: periods x local parameters."""
        plain = [
            np.hstack(
                [
                    observed_statistics(e, p, e.variable in self.contemporaneous)
                    for e in self.equations
                ]
            )
            for p in self.periods
        ]
        return np.asarray(np.einsum("pkl,pl->pk", self.statistic_maps, plain))

    @cached_property
    def extras(self) -> list[tuple[str, str]]:
        """The variable and label of each statistic that has no parameter."""
        return [(e.variable, term.label) for e in self.equations for term in e.extras]

    @cached_property
    def extra_targets(self) -> Floats:
        """Their observed values: periods x extras."""
        found = [[observed_extras(e, p) for e in self.equations] for p in self.periods]
        return np.array([np.hstack(own) for own in found])

    def is_conditional(self, number: int) -> bool:
        """Whether a period ends at the observed amount of change, and not at time 1."""
        name, period = self.conditioned, self.periods[number]
        if name is None or self.distance(name, period):
            return name is not None
        # Without change it ends at its first ministep, as in RSiena. That leaves no time for other
        # variables, and needs somebody who can act.
        if len(self.equations) > 1:
            return False
        fixed = period.network(name).fixed_start if name in self.networks else None
        one_mode = self.equations[0].kind != "two-mode"
        own = data.composition(period.of(name).panel, period.period)
        return bool(acting(own, fixed, one_mode).sum() > 1)

    def is_pairwise(self, name: str) -> bool:
        return self.model_type.get(name, 0) >= PAIRWISE_FORCING

    def distance(self, name: str, period: PeriodData) -> int:
        """The observed amount of change, at which a conditional simulation ends."""
        if name in self.networks:
            return int(period.network(name).distance)
        return int(period.behaviour(name).distance[period.period])

    def directions(self, name: str, period: PeriodData) -> tuple[bool, bool]:
        """Whether the variable can only go up, and only go down, in this period."""
        number = self.specification.periods.index((period.group, period.period))
        return tuple(directions(self.specification.panels, name)[number].tolist())

    def held_ties(self, name: str) -> list[tuple[str, int, int]]:
        """(network, own, other): a tie stays at `own` while it is at `other` in that network."""
        return [
            (pair[1 - side], own, other)
            for kind, *pair in self.constraints
            for side, (own, other) in enumerate(HELD[kind])
            if pair[side] == name
        ]

    def require_single_steps(self, who: str, advice: str) -> None:
        """Refuse a process that is more than a chain of ministeps, each drawn by the rates."""
        self.specification.require_steady_columns(who)
        for name in self.specification.continuous:
            raise ModelError(
                f"{who} needs variables that change step by step, and '{name}' is continuous. "
                f"{advice}."
            )
        for name in self.second_step:
            raise ModelError(
                f"{who} needs ministeps that come one at a time, and in '{name}' alter may take a "
                f"second step. {advice}."
            )

    def require_observed_course(self, who: str, advice: str) -> None:
        """Refuse what only the method of moments can take: it does not follow single changes."""
        self.require_single_steps(who, advice)
        for kind, *names in self.imposed:
            raise ModelError(
                f"{who} needs data that keep to the constraints, and it is not so that "
                f"{WORDS[kind].format(*names)}. {advice}."
            )
        for name in (equation.variable for equation in self.equations if equation.fixed_rates):
            if not any(self.distance(name, period) for period in self.periods):
                raise ModelError(
                    f"'{name}' has no observed change. {who} would take that for evidence that "
                    f"nobody wants any, which is not the stationary model. {advice}."
                )

    def _without_idle_intercept(self, equation: Equation) -> Equation:
        name, panels = equation.variable, self.specification.panels
        up, down = directions(panels, name).T
        for period in (period for period, _ in equation.fixed_rates if (up & down)[period]):
            raise ModelError(
                f"'{name}' has a fixed rate in period {period + 1}, but no observed change, so "
                "its simulations could not move. For a stationary model, give the data "
                "allow_only=False (allowOnly in RSiena)."
            )
        ways = {"only goes up": up & ~down, "only goes down": down & ~up}
        if not self._estimating:  # a fit has its own note
            ways["stays the same"] = up & down
        for way, holds in ways.items():
            if listed := ", ".join(str(p + 1) for p in np.flatnonzero(holds)):
                self.restrictions.append(
                    f"'{name}' {way} in period {listed}, and so do its simulations, as in RSiena. "
                    "allow_only=False in the data turns this off."
                )
        idle = [t for t in equation.terms if t.is_intercept and t.fixed is None]
        if not idle or not goes_one_way(panels, name):
            return equation
        self.idle += idle
        if not self._estimating:
            return equation
        message = (
            f"'{idle[0].label}' is left out, as in RSiena: '{name}' changes in one direction only, "
            "so it cannot be told apart from the rate."
        )
        (self.notes if idle[0].implicit else self.warnings).append(message)
        terms = tuple(term for term in equation.terms if term is not idle[0])
        return dataclasses.replace(equation, terms=terms)

    def _constraints(self) -> list[tuple[str, str, str]]:
        """The relations between networks that hold in every group."""
        panels = self.specification.panels
        kept, seen = (common_constraints(panels, self.networks, hand) for hand in (True, False))
        self.imposed = [relation for relation in kept if relation not in seen]
        for relation in dict.fromkeys([*kept, *seen]):
            words = WORDS[relation[0]].format(*relation[1:])
            if relation not in kept:
                self.notes.append(f"At every wave {words}, but that constraint is switched off.")
            elif relation in seen:
                self.restrictions.append(
                    f"At every wave {words}. Simulations keep to that, as in RSiena."
                )
            else:
                self.notes.append(f"As set by hand, no change may break the rule that {words}.")
        return kept
