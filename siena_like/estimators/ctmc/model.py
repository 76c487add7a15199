"""One network's Markov chain: its states, its parameters, and the log rates that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from siena_like.arguments import one_of
from siena_like.data import Panel
from siena_like.data.rules.networks import has_change
from siena_like.data.states import StateSpace, state_space
from siena_like.errors import DataError, ModelError
from siena_like.estimators.ctmc.exponential import Indices
from siena_like.estimators.fitted import Fitted
from siena_like.estimators.methods import RUN_OPTIONS
from siena_like.formula import Formula, parse
from siena_like.model.parameters import Kind
from siena_like.model.states.construction import check_construction
from siena_like.model.states.parts import StateModel
from siena_like.model.states.specification import state_model
from siena_like.model.terms.parts import Equation, Specification
from siena_like.model.terms.specification import owners_of, response_of
from siena_like.numerics import Floats


@dataclass(frozen=True)
class Options:
    """
    constraint: "symmetric" gives a plain term opposite effects on a transition and its reverse;
        None gives it a coefficient for each transition
    baseline: one rate for each transition ("common"), for each transition and period ("period"),
        or for each transition with one factor for each later period ("proportional")
    transitions: the allowed direct changes, "adjacent" or (from, to) pairs; all by default
    covariates: held at the "start" of each period, or "moving" with every change
    The others are for "moving", and are as for `saom`.
    """

    constraint: str | None = "symmetric"
    baseline: str = "common"
    transitions: Any = None
    covariates: str = "start"
    seed: int | None = None
    start: Any = None
    n_jobs: int | None = None
    executor: Any = None
    n_simulations: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        one_of("With method='ctmc', baseline", self.baseline, ("common", "period", "proportional"))
        one_of("covariates", self.covariates, ("start", "moving"))


def idle_options(options: Mapping[str, Any]) -> list[str]:
    """Those of the given options that have no use, because nothing is simulated."""
    if options.get("covariates") == "moving":
        return []
    return [name for name in (*RUN_OPTIONS, "start", "executor") if options.get(name) is not None]


def is_moving(fit: Fitted) -> bool:
    return fit.options.get("covariates") == "moving"


def require_start(fit: Fitted, purpose: str, advice: str) -> None:
    if is_moving(fit):
        raise ModelError(
            f"{purpose} needs a fit with covariates='start'. With moving covariates a dyad's rates "
            f"change with the rest of the network, so there is no formula for it. {advice}"
        )


@dataclass(frozen=True)
class Chain:
    """The parameters are those of `terms`, then the baseline's.

    `baselines[k]` takes the baseline's parameters to the log rates of period k.
    """

    variable: str
    panels: tuple[Panel, ...]
    terms: StateModel
    baseline_labels: tuple[str, ...]
    baselines: Floats

    @property
    def space(self) -> StateSpace:
        return self.terms.space

    @property
    def moves(self) -> Indices:
        return np.array(self.space.transitions)

    @property
    def labels(self) -> tuple[str, ...]:
        return self.terms.labels + self.baseline_labels

    @property
    def fixed(self) -> Floats:
        return np.append(self.terms.fixed, np.full(len(self.baseline_labels), np.nan))

    def maps(self) -> list[Floats]:
        """For each period, weights [covariate, transition, parameter]; the constant comes last."""
        linear = self.terms.linear_map().transpose(1, 0, 2)
        n_covariates, n_moves, n_terms = linear.shape
        maps = np.zeros((len(self.baselines), n_covariates + 1, n_moves, len(self.labels)))
        maps[:, :-1, :, :n_terms] = linear
        maps[:, -1, :, n_terms:] = self.baselines
        return list(maps)

    def slot_maps(self) -> Floats:
        """The same by the slots of `terms`: [period, transition, slot, parameter]."""
        n_periods, n_moves, _ = self.baselines.shape
        maps = np.zeros((n_periods, n_moves, len(self.terms.slots) + 1, len(self.labels)))
        for column, part in enumerate(self.terms.linear):
            maps[:, :, part.slot, column] = part.weights
        maps[:, :, -1, len(self.terms.linear) :] = self.baselines
        return maps


def specify_chains(
    formulas: Sequence[str], panels: Sequence[Panel], options: Options
) -> list[Chain]:
    """A chain for each formula."""
    chains: list[Chain] = []
    groups = tuple(panels)
    for formula in map(parse, formulas):
        variable, space = _dependent_network(formula, groups, options.transitions)
        if any(chain.variable == variable for chain in chains):
            raise formula.error(f"'{variable}' has two formulas.", formula.response_span)
        changes = [has_change(p, variable, k) for p in groups for k in range(p.n_periods)]
        terms = _terms(formula, space, options.constraint)
        chains.append(Chain(variable, groups, terms, *_baselines(space, options.baseline, changes)))
    return chains


def _dependent_network(
    formula: Formula, panels: tuple[Panel, ...], transitions: Any
) -> tuple[str, StateSpace]:
    variable, kind = response_of(formula, owners_of(formula, panels))
    alone = Specification(panels, (Equation(variable, kind, ()),))
    alone.require_steady_columns("method='ctmc'")
    if variable not in panels[0].networks:
        message = f"'{variable}' is a behaviour, and method='ctmc' models ties. Use method='saom'."
        raise formula.error(message, formula.response_span)
    states = panels[0].networks[variable].states
    for group, panel in enumerate(panels, 1):
        if panel.networks[variable].states != states:
            raise DataError(
                f"'{variable}' has the states {list(states)} in group 1 and "
                f"{list(panel.networks[variable].states)} in group {group}. Give every group the "
                "same states=, in the same order."
            )
    return variable, state_space(states, transitions, kind)


def _terms(formula: Formula, space: StateSpace, constraint: str | None) -> StateModel:
    if not formula.intercept:
        raise ModelError(
            "With method='ctmc' the intercepts are the baseline rates, which cannot be removed. "
            "Drop the '- 1' or '0 +'."
        )
    terms = state_model(formula, space, constraint, skip_intercept=True)
    if penalised := terms.smooths + terms.random:
        raise ModelError(
            f"method='ctmc' fits no smooth or random effect, such as {penalised[0].label}. Use "
            "log1p(...) or sqrt(...) for a curved effect, or method='logit' with two states."
        )
    check_construction(terms, by_transition=True)
    return terms


def _baselines(
    space: StateSpace, baseline: str, changes: list[bool]
) -> tuple[tuple[str, ...], Floats]:
    n_moves, n_periods = len(space.transitions), len(changes)
    labels = [Kind.LOG_RATE.label(space.label(t)) for t in range(n_moves)]
    weights = np.tile(np.eye(n_moves), (n_periods, 1))
    if baseline == "period":
        labels = [f"{label}[{k + 1}]" for k in range(n_periods) for label in labels]
        weights = np.eye(len(labels))
    elif baseline == "proportional":
        # The reference is the first period with change: the rates of one without are 0.
        others = np.delete(np.arange(n_periods), np.argmax(changes))
        labels += [Kind.BASELINE.label(k + 1) for k in others.tolist()]
        weights = np.hstack([weights, np.repeat(np.eye(n_periods)[:, others], n_moves, axis=0)])
    return tuple(labels), weights.reshape(n_periods, n_moves, len(labels))
