"""A model and its data in RSiena's terms. The R bridge and the exported scripts both read this."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from siena_like.bridge.restrictions import (
    OF_ITSELF,
    conditioning,
    for_continuous,
    for_generalised_moments,
    for_likelihood,
)
from siena_like.data import Panel
from siena_like.data.panel import RELATIONS
from siena_like.data.rules.composition import period_spells
from siena_like.data.rules.constraints import common_constraints
from siena_like.data.rules.stayers import left_out, off_roster
from siena_like.data.rules.variables import pooled_attribute
from siena_like.data.wave import STRUCTURAL_ZERO
from siena_like.errors import ModelError
from siena_like.limits import check_dense
from siena_like.model.parameters import rate_label
from siena_like.model.terms.actor_options import AS_IN_MANUAL, ActorOptions, goes_one_way
from siena_like.model.terms.notes import rounding_notes, version_notes
from siena_like.model.terms.parts import INTERCEPTS, Equation, Factor, ModelTerm, Specification
from siena_like.model.terms.specification import among_stayers, used_networks
from siena_like.model.terms.transforms import COMPARED, transformer
from siena_like.numerics import Floats

# RSiena has no network covariates. A network without a formula gets this rate, and stays as it is.
HELD_RATE = 1e-9
# RSiena 1.6.1 does not compute these as its manual defines them; its own interactions do.
_AS_INTERACTIONS = ("avSimEgoX", "totSimEgoX", "avAltEgoX", "totAltEgoX")
_WRONG_SCORES = ("outRateLog", "outRateInv")
# In a two-mode network, these look up by a column's number whether a row's value is missing.
_READING_COLUMNS_AS_ROWS = ("inPopX", "sameWXClosure")
# These take values less than 1 apart as equal, which centred codes can be by rounding.
_TRUNCATING = ("sameXTransTrip", "diffXTransTrip", "sameXTransRecTrip", "diffXTransRecTrip")
# Such a field is no part of a job at its default, so that older recorded answers keep their hash.
UNLESS_DEFAULT = {"unless default": True}

Spells = tuple[Floats, ...]


@dataclass(frozen=True)
class RVariable:
    """One variable of one group. `type` is a type of dependent variable or a class of covariate.

    Waves or periods lie on the last axis of `values`, as in R.
    """

    type: str
    values: Floats
    node_sets: tuple[str, ...]
    centered: bool = True
    allow_only: bool = True
    imputation: Floats | None = None


@dataclass(frozen=True)
class RGroup:
    waves: int
    node_sets: dict[str, int]
    variables: dict[str, RVariable]
    composition: Spells
    composition_option: int = field(default=1, metadata=UNLESS_DEFAULT)
    # The spells of other node sets than the actors.
    other_spells: dict[str, Spells] | None = field(default=None, metadata=UNLESS_DEFAULT)


@dataclass(frozen=True)
class RFactor:
    short_name: str
    interaction1: str = ""
    interaction2: str = ""
    parameter: int | None = None


@dataclass(frozen=True)
class RParameter:
    """An effect, an interaction of `factors`, or with no factors the basic rate of `period`.

    `key` is our (variable, label), and `variable` the name in R.
    """

    key: tuple[str, str]
    variable: str
    type: str
    factors: tuple[RFactor, ...] = ()
    period: int | None = None
    fixed: bool = False
    value: float | None = None


@dataclass(frozen=True)
class RModel:
    """`names` leads from the names in R back to ours."""

    groups: tuple[RGroup, ...]
    parameters: tuple[RParameter, ...]
    directed: tuple[str, ...]
    held: tuple[str, ...]
    condition_on: str | None
    max_degree: dict[str, int] | None
    model_type: dict[str, int] | None
    names: dict[str, str]
    notes: tuple[str, ...]
    behaviour_type: dict[str, int] | None = field(default=None, metadata=UNLESS_DEFAULT)
    offset: dict[str, float] | None = field(default=None, metadata=UNLESS_DEFAULT)
    # RSiena's name of a relation, "first,second", and whether it holds.
    constraints: tuple[tuple[str, str, bool], ...] = field(default=(), metadata=UNLESS_DEFAULT)

    @property
    def extras(self) -> list[RParameter]:
        """The statistics of the generalised method of moments, which RSiena lists as fixed."""
        return [parameter for parameter in self.parameters if parameter.type == "gmm"]


def numbered(_name: str, taken: int) -> str:
    """A name for R that holds nothing of the user's text."""
    return f"variable{taken + 1:03}"


def translate(
    specification: Specification,
    options: Mapping[str, Any],
    values: Mapping[tuple[str, str], float] | None = None,
    rename: Callable[[str, int], str] = numbered,
    maxlike: bool = False,
) -> RModel:
    """The model for RSiena, with the variables that it uses and no others.

    `values` are starting values by (variable, label). `rename(name, count so far)` must give a
    distinct, plain R name at each call.
    """
    notes = version_notes(specification.equations) + rounding_notes(specification)
    specification = among_stayers(specification)
    by_period = any(off_roster(panel).any() for panel in specification.panels)
    if by_period:
        notes.append("Actors who take no part in a period go to RSiena as structural zeros.")
    if by_period and len(specification.periods) > len(specification.panels):
        notes.append(
            "So each period is a group there. RSiena centres behaviour, similarity and dyadic "
            "covariates within a group, and carries no missing value into the next: where the "
            "model has such data, it is not quite the same."
        )
    variables = _Variables(specification.panels, rename)
    dependent = [equation.variable for equation in specification.equations]
    first = specification.panels[0]._all_networks
    # RSiena wants one-mode networks before two-mode ones.
    networks = sorted(used_networks(specification.equations), key=lambda n: not first[n].one_mode)
    for name in networks:
        variables.add_network(name, held=name not in dependent)
    for name in specification.behaviours:
        variables.add_behaviour(name)
    parameters = []
    for equation in specification.equations:
        own, name = equation.variable, variables.name(equation.variable)
        if is_continuous := equation.kind == "continuous":
            notes += for_continuous(equation, specification)
        for term in equation.terms:
            key = (own, term.label)
            if term.implicit and goes_one_way(specification.panels, own):
                notes.append(f"{own} changes in one direction only, so it has no {term.label}.")
                continue
            value = (values or {}).get(key) if term.fixed is None else term.fixed
            factors, fixed = _factors(term, equation, variables), term.fixed is not None
            if len(factors) > 3:
                raise ModelError(f"For RSiena {term.label} is a product of over three effects.")
            if any(factor.effect.rsiena in _AS_INTERACTIONS for factor in term.factors):
                notes.append(f"RSiena fits {term.label} as an interaction with effFrom.")
            if any(factor.short_name in _READING_COLUMNS_AS_ROWS for factor in factors) and any(
                np.less(*panel._all_networks[own].shape) for panel in specification.panels
            ):
                notes.append(
                    f"With more columns than actors, RSiena reads beyond the attribute in the "
                    f"statistic of {term.label}, and may leave out ties by chance."
                )
            if factors[0].short_name in _WRONG_SCORES:
                notes.append(f"RSiena gives {term.label} a standard error that can be too large.")
            parameters.append(RParameter(key, name, term.role, factors, None, fixed, value))
        for term in equation.extras:
            factors = _factors(term, equation, variables)
            parameters.append(RParameter((own, term.label), name, "gmm", factors, fixed=True))
        for period in range(1, len(specification.periods) + 1):
            key = (own, rate_label(period, is_continuous))
            rate = equation.fixed_rate(period - 1)
            value = rate or (values or {}).get(key)
            parameters.append(RParameter(key, name, "rate", (), period, bool(rate), value))
    kinds = {name: first[name].kind for name in networks}
    no_cap = {
        name: max(p._all_networks[name].shape[1] for p in specification.panels) for name in kinds
    }
    usual_type = {name: 2 if kind == "undirected" else 1 for name, kind in kinds.items()}
    changing = {variables.node_set(name): name for name in specification.changing_columns}
    groups = variables.groups(changing)
    groups = _periods_as_groups(groups, specification, changing) if by_period else groups
    if maxlike:
        notes += for_likelihood(specification, options, kinds, groups)
        options = {**options, "conditional": False}
    notes += for_generalised_moments(parameters, groups, maxlike, set(networks) - set(dependent))
    chosen = ActorOptions(specification, options)
    if AS_IN_MANUAL in chosen.model_type.values():
        raise ModelError(f"For RSiena model_type is a number, not {AS_IN_MANUAL!r}.")
    condition_on = conditioning(specification, options.get("conditional"), chosen.conditioned)

    def by_network(option: str, usual: dict[str, Any], own: Mapping[str, Any]) -> Any:
        if not own or options.get(option) is None:
            return None
        return {variables.name(name): value for name, value in {**usual, **own}.items()}

    model_type = by_network("model_type", usual_type, chosen.model_type | chosen.further_types)
    if 5 in (model_type or {}).values():
        notes.append("In model type 5, RSiena gives standard errors that can be far too small.")
    behaviour_type = {
        variables.name(e.variable): 1 + (e.variable in chosen.absorbing)
        for e in specification.equations
        if e.kind == "behaviour"
    }
    return RModel(
        groups,
        tuple(parameters),
        directed=tuple(variables.name(name) for name in kinds if kinds[name] == "directed"),
        held=tuple(variables.name(name) for name in kinds if name not in dependent),
        condition_on=None if condition_on is None else variables.name(condition_on),
        max_degree=by_network("max_degree", no_cap, chosen.max_degree),
        offset=by_network("offset", dict.fromkeys(kinds, 0.0), chosen.offset),
        model_type=model_type,
        names=dict(variables.names.values()),
        notes=tuple(notes),
        behaviour_type=behaviour_type if chosen.absorbing else None,
        constraints=_constraints(specification, variables),
    )


def _constraints(
    specification: Specification, variables: _Variables
) -> tuple[tuple[str, str, bool], ...]:
    """Those that are not as RSiena would find them in the data."""
    names = [e.variable for e in specification.equations if e.is_network]
    kept, seen = (common_constraints(specification.panels, names, hand) for hand in (True, False))
    return tuple(
        (RELATIONS[kind], ",".join(map(variables.name, pair)), (kind, a, b) in kept)
        for kind, a, b in sorted(set(kept) ^ set(seen))
        for pair in [(a, b), (b, a)][: 1 if kind == "higher" else 2]
    )


@dataclass
class _Variables:
    """Collects the variables as the terms ask for them."""

    panels: tuple[Panel, ...]
    rename: Callable[[str, int], str]
    names: dict[Any, tuple[str, str]] = field(default_factory=dict)
    found: dict[str, list[RVariable]] = field(default_factory=dict)
    sizes: dict[str, list[int]] = field(default_factory=dict)

    def name(self, key: Any, label: str | None = None) -> str:
        if key not in self.names:
            self.names[key] = self.rename(label or key, len(self.names)), label or key
        return self.names[key][0]

    def node_set(self, node_set: str) -> str:
        if node_set == "actors":
            return "Actors"
        name = self.name(("columns", node_set), f"{node_set} columns")
        self.sizes[name] = [panel.networks[node_set].shape[1] for panel in self.panels]
        return name

    def add_network(self, name: str, held: bool) -> None:
        found = self.found.setdefault(self.name(name), [])
        for panel in self.panels:
            network = panel._all_networks[name]
            check_dense(panel.n_waves * network.shape[0] * network.shape[1], "RSiena")
            waves = np.moveaxis(network.to_numpy(), 0, -1)
            if not any(isinstance(state, str) for state in network.states):
                waves = np.select([waves == state for state in network.states], [0, 1], waves)
            kind, sets = "oneMode", [self.node_set(self.panels[0]._home(name))]
            if not network.one_mode:
                kind, sets = "bipartite", [*sets, self.node_set(self.panels[0].node_set(name))]
            allow_only = network.allow_only and not held
            found.append(RVariable(kind, waves, tuple(sets), allow_only=allow_only))

    def add_behaviour(self, name: str) -> None:
        kind = "continuous" if self.panels[0].attributes[name].continuous else "behavior"
        known, sets = self.name(name), (self.node_set(self.panels[0]._home(name)),)
        self.found[known] = [
            RVariable(kind, own.values, sets, True, own.allow_only, own.imputation)
            for own in pooled_attribute(self.panels, name)
        ]

    def argument(self, name: str, transforms: tuple[str, ...], effect: str) -> str:
        if transforms == COMPARED and effect not in _TRUNCATING:
            complete = not any(np.isnan(p.attributes[name].values).any() for p in self.panels)
            transforms = () if complete else transforms  # the plain codes then serve as well
        label = name
        for transform in transforms:
            label = f"{transform}({label})"
        known = self.name((name, transforms) if transforms else name, label)
        if known not in self.found:
            dyadic = name in self.panels[0].dyadic
            self.found[known] = self._dyadic(name) if dyadic else self._attribute(name, transforms)
        return known

    def dummy(self, variable: str, period: int, times: str | None = None) -> str:
        """RSiena's time dummy: an indicator of the period, or a centred covariate `times` it."""
        label = f"period {period}" + (f" {times}" if times else "")
        home = self.panels[0]._home(variable)
        name, sets = self.name(("dummy", period, times, home), label), (self.node_set(home),)
        columns = [np.ones((p._among(home).n_actors, p.n_periods)) for p in self.panels]
        if times is not None:
            given = self.found[times]
            if given[0].type == "behavior":
                raise ModelError("RSiena has no time dummy for the rate effect of a behaviour.")
            mean = np.nanmean(np.concatenate([own.values.ravel() for own in given]))
            shift = mean if given[0].centered else 0
            columns = [
                ones * (own.values.reshape(len(ones), -1) - shift)
                for ones, own in zip(columns, given, strict=True)
            ]
        self.found[name], before = [], 0
        for values in columns:
            chosen = before + np.arange(1, values.shape[1] + 1) == period
            self.found[name].append(RVariable("varCovar", np.where(chosen, values, 0), sets))
            before += values.shape[1]
        return name

    def groups(self, changing: Mapping[str, str]) -> tuple[RGroup, ...]:
        """`changing` has our name for each of R's other node sets whose members join or leave."""
        # RSiena fails on a composition change of the columns, unless the actors have one too.
        any_change = changing or any(panel.presence for panel in self.panels)
        return tuple(
            RGroup(
                panel.n_waves,
                {"Actors": panel.n_actors} | {name: n[g] for name, n in self.sizes.items()},
                {name: by_group[g] for name, by_group in self.found.items()},
                _spells(panel) if any_change else (),
                panel.composition_option,
                {name: _spells(panel._among(own)) for name, own in changing.items()} or None,
            )
            for g, panel in enumerate(self.panels)
        )

    def _changes(self, given: list[Any]) -> bool:
        # With two waves RSiena takes constant covariates only.
        return any(own.changing for own in given) and any(p.n_waves > 2 for p in self.panels)

    def _attribute(self, name: str, transforms: tuple[str, ...]) -> list[RVariable]:
        given = pooled_attribute(self.panels, name, transforms == COMPARED)
        changes, transform = self._changes(given), transformer(name, transforms)

        def prepare(values: Floats, periods: int) -> Floats:
            values = values.reshape(len(values), -1)[:, :periods]
            values = transform(values) if transform else values
            return np.broadcast_to(values, (len(values), periods)) if changes else values[:, 0]

        return [
            RVariable(
                "varCovar" if changes else "coCovar",
                prepare(own.values, panel.n_periods),
                (self.node_set(given[0].node_set),),
                own.centered,
                imputation=None
                if own.imputation is None
                else prepare(own.imputation, panel.n_periods),
            )
            for own, panel in zip(given, self.panels, strict=True)
        ]

    def _dyadic(self, name: str) -> list[RVariable]:
        given = [panel.dyadic[name] for panel in self.panels]
        changes, found = self._changes(given), []
        for own, panel in zip(given, self.panels, strict=True):
            dense = own.to_numpy()
            dense = np.moveaxis(dense.reshape(-1, *dense.shape[-2:])[: panel.n_periods], 0, -1)
            by_period = np.broadcast_to(dense, (*dense.shape[:2], panel.n_periods))
            kind, values = (
                ("varDyadCovar", by_period) if changes else ("coDyadCovar", dense[..., 0])
            )
            columns = self.node_set(given[0].node_set)
            sets = (columns if own.among_columns else "Actors", columns)
            found.append(RVariable(kind, values, sets, own.centered))
        return found


def _spells(panel: Panel, period: int | None = None) -> Spells:
    """Those of the whole panel, or of one period as a panel of its own."""
    whole = panel.presence or [(1, panel.n_waves)] * panel.n_actors
    spells = whole if period is None else period_spells(panel, period)
    return tuple(np.array(times, dtype=float) for times in spells)


def _periods_as_groups(
    groups: tuple[RGroup, ...], specification: Specification, changing: Mapping[str, str]
) -> tuple[RGroup, ...]:
    """RSiena cannot fix a tie in one period and observe it at the end of the one before."""
    result = []
    for g, k in specification.periods:
        group, panel = groups[g], specification.panels[g]
        gone = left_out(panel, k)
        variables = {name: _in_period(own, k, gone) for name, own in group.variables.items()}
        others = {name: _spells(panel._among(own), k) for name, own in changing.items()}
        presence = _spells(panel, k), group.composition_option, others or None
        result.append(RGroup(2, group.node_sets, variables, *presence))
    return tuple(result)


def _in_period(variable: RVariable, k: int, gone: NDArray[np.bool_]) -> RVariable:
    if variable.type in ("coCovar", "coDyadCovar"):
        return variable
    part = np.s_[..., k : k + (1 if variable.type.startswith("var") else 2)]
    values, imputation = variable.values[part].copy(), variable.imputation
    of_actors = variable.node_sets[0] == "Actors"
    if of_actors and variable.type in ("oneMode", "bipartite"):
        values[gone] = STRUCTURAL_ZERO
    if of_actors and variable.type == "oneMode":
        values[:, gone] = STRUCTURAL_ZERO
        values[gone, gone] = 0
    return replace(
        variable, values=values, imputation=None if imputation is None else imputation[part]
    )


def _factors(term: ModelTerm, equation: Equation, variables: _Variables) -> tuple[RFactor, ...]:
    if term.smooth is not None:
        raise ModelError(f"RSiena has no smooth or random terms such as {term.label}.")
    factors = tuple(part for f in term.factors for part in _parts(f, equation, variables))
    if term.period is None:
        return factors
    if term.role == "rate":
        if factors[0].short_name != "RateX":
            raise ModelError(f"RSiena has no {term.label}: of its rates only RateX has dummies.")
        dummy = variables.dummy(equation.variable, term.period, factors[0].interaction1)
        return (RFactor("RateX", dummy),)
    factors = tuple(f for f in factors if f.short_name not in INTERCEPTS)
    carrier = "egoX" if equation.is_network else "effFrom"
    return (*factors, RFactor(carrier, variables.dummy(equation.variable, term.period)))


def _parts(factor: Factor, equation: Equation, variables: _Variables) -> list[RFactor]:
    effect = factor.effect
    if effect.rsiena is None:
        raise ModelError(f"RSiena has no effect {effect.name}, so it cannot fit this model.")
    if factor.parameter is not None and factor.parameter != int(factor.parameter):
        raise ModelError(
            f"RSiena takes whole internal parameters only, and would cut p={factor.parameter:g} "
            f"of {effect.name} to {int(factor.parameter)}. Give a whole number as p=."
        )
    arguments = [
        variables.argument(name, transforms, effect.rsiena)
        for declared, name, transforms in zip(
            effect.arguments, factor.arguments, factor.transforms, strict=False
        )
        if not (declared.optional and name == equation.variable)
    ]
    if effect.rsiena in OF_ITSELF:
        arguments = [variables.name(equation.variable)]
    first, second = [*arguments, "", ""][:2]
    parameter = None if factor.parameter is None else int(factor.parameter)
    if effect.rsiena in _AS_INTERACTIONS:
        return [RFactor(effect.rsiena.removesuffix("EgoX"), second), RFactor("effFrom", first)]
    return [RFactor(effect.rsiena, first, second, parameter)]
