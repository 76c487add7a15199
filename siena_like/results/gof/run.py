"""Choosing the variables and periods of a test, and running the simulations for it."""

import itertools
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from siena_like.arguments import whole_number
from siena_like.data.rules.composition import composition
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.estimators.methods import is_actor_oriented
from siena_like.formula import suggest
from siena_like.messages import some, warn
from siena_like.results.gof import auxiliary
from siena_like.results.gof.custom import custom_statistic
from siena_like.results.gof.result import GoodnessOfFit
from siena_like.results.gof.stacks import BehaviourRules, NetworkRules, Networks, Stack
from siena_like.results.inference.hypotheses import convergence_notes
from siena_like.results.simulations import check_output, periods_of, simulations

_BATCH_BYTES = 32 * 2**20
_KEPT_BYTES = 128 * 2**20

_Rules = dict[str, list[NetworkRules | BehaviourRules]]
_Batch = dict[str, list[Stack]]

# The simulations of the latest test, while its fit lives, so that the next statistic is quick.
_kept: weakref.WeakKeyDictionary[Fitted, tuple[Any, list[_Batch]]] = weakref.WeakKeyDictionary()


def goodness_of_fit(
    fit: Fitted,
    statistic: str | Callable[..., Any],
    variable: str | Sequence[str] | None,
    *,
    levels: Sequence[Any] | None,
    cumulative: bool,
    join: bool,
    periods: int | Sequence[int] | None,
    group: int | None,
    n: int,
    seed: int | None,
    directed: bool,
    ties: Sequence[Any] | None,
    output: str,
    warn_of_undefined: bool = True,
) -> GoodnessOfFit:
    panels = panels_of(fit, "Goodness of fit")
    check_output(output)
    whole_number("n", n, 2)
    if not (callable(statistic) or isinstance(statistic, str)):
        raise ModelError(f"Give the name of a statistic or a function, not {statistic!r}.")
    name = None if callable(statistic) else auxiliary.standard_name(statistic)
    variables = _choose_variables(fit, name, variable)
    chosen, owners = _choose_periods(panels, periods, group), periods_of(panels)
    network: Any = panels[0].networks.get(variables[0])
    if directed and name != "geodesic":
        raise ModelError("`directed` belongs to the statistic 'geodesic'.")
    if ties is not None and name in (None, "behaviour"):
        raise ModelError("`ties` belongs to the built-in statistics of a network.")
    if callable(statistic):
        if levels is not None:
            raise ModelError("`levels` belongs to the built-in statistics.")
        measure = custom_statistic(statistic, variables, output)
    elif name == "behaviour":
        values = np.concatenate([p.attributes[variables[0]].values.ravel() for p in panels])
        seen = range(int(np.nanmin(values)), int(np.nanmax(values)) + 1)
        measure = auxiliary.behaviour_statistic(seen if levels is None else levels, cumulative)
    else:
        measure = auxiliary.network_statistic(str(name), network.kind, levels, cumulative, directed)

    def evaluate(batch: _Batch) -> np.ndarray:
        by_period = []
        for period in chosen:
            stacks = [batch[variable][period] for variable in variables]
            if name is None:
                stacks.insert(0, owners[period][0])
            elif isinstance(stacks[0], Networks):
                stacks = [_as_ties(stacks[0], network, ties)]
            by_period.append(measure.compute(*stacks))
        return np.stack(by_period)

    rules = _rules(fit)
    observed = evaluate({key: [rule.observed for rule in own] for key, own in rules.items()})[:, 0]
    simulated = np.concatenate([evaluate(batch) for batch in _batches(fit, rules, n, seed)], axis=1)
    notes = convergence_notes(fit.estimate)
    if name in ("indegree", "outdegree") and levels is None:
        nodes = sum(owners[p][0].networks[variables[0]].shape[name == "indegree"] for p in chosen)
        beyond = 1 - (observed[:, -1] if cumulative else observed).sum() / nodes
        if beyond > 0.1:
            notes += (f"{beyond:.0%} of the degrees are above 8. See them with levels=range(...).",)
    if undefined := _undefined(measure.labels, observed, simulated):
        notes += (undefined,)
        if warn_of_undefined:
            warn(undefined)
    where = f" in group {group}" if group and len(panels) > 1 else ""
    return GoodnessOfFit(
        f"{measure.title} of {' and '.join(variables)}{where}",
        measure.labels,
        observed.sum(axis=0, keepdims=True) if join else observed,
        simulated.sum(axis=0, keepdims=True) if join else simulated,
        None if join else [period + 1 for period in chosen],
        measure.cumulative,
        notes,
    )


def _undefined(labels: Sequence[Any], observed: np.ndarray, simulated: np.ndarray) -> str:
    """What to say of statistics that are NaN. The arrays have periods first and labels last."""
    in_data, in_runs = np.isnan(observed).any(axis=0), np.isnan(simulated).any(axis=0)
    which = [labels[k] for k in np.flatnonzero(in_data | in_runs.any(axis=0)).tolist()]
    if not which:
        return ""
    return (
        f"The statistic {some(which)} is missing (NaN) in {'the data and in ' * int(in_data.any())}"
        f"{in_runs.any(axis=1).sum():,} of {len(in_runs):,} simulations. A test that includes it "
        "has no p-value, and the table describes the other simulations."
    )


def _choose_variables(
    fit: Fitted, name: str | None, given: str | Sequence[str] | None
) -> list[str]:
    dependent = list(dict.fromkeys(fit.estimate.variables))
    networks = [variable for variable in dependent if variable in fit.data[0].networks]
    behaviours = [variable for variable in dependent if variable not in networks]
    suitable = behaviours if name == "behaviour" else networks if name else dependent
    what = "behaviour" if name == "behaviour" else "network" if name else "variable"
    if not suitable:
        raise ModelError(f"The model has no dependent {what}, so {name!r} cannot be tested.")
    if given is None:
        candidates = suitable if name else networks or behaviours
        if len(candidates) > 1:
            raise ModelError(f"Say which {what} to test: variable= one of {candidates}.")
        return candidates
    variables = list(given) if isinstance(given, list | tuple) else [str(given)]
    if not variables or (name and len(variables) > 1):
        raise ModelError(f"Name one {what} for this statistic, from {suitable}.")
    for variable in variables:
        if variable not in suitable:
            raise ModelError(
                f"{variable!r} is not a dependent {what} of this model."
                + (suggest(variable, suitable) or f" Choose from {suitable}.")
            )
    return variables


def _choose_periods(panels: list[Any], periods: Any, group: int | None) -> list[int]:
    """Positions, from 0, among the periods of all groups."""
    groups = [number + 1 for number, panel in enumerate(panels) for _ in range(panel.n_periods)]
    if group is not None and group not in groups:
        raise ModelError(f"group is a number from 1 to {len(panels)}, not {group!r}.")
    allowed = [k + 1 for k, own in enumerate(groups) if group in (None, own)]
    wanted = allowed if periods is None else list(periods) if np.iterable(periods) else [periods]
    if not wanted or any(period not in allowed for period in wanted):
        raise ModelError(f"periods must be among {allowed}, not {periods!r}.")
    return sorted({int(period) - 1 for period in wanted})


def _as_ties(stack: Networks, network: Any, ties: Sequence[Any] | None) -> Networks:
    """The dyads in the states `ties`; by default in any but 0, or else any but the first."""
    states = list(network.states)
    if ties is None:
        ties = [state for state in states if state != (0 if 0 in states else states[0])]
    wanted = [ties] if isinstance(ties, str) or not np.iterable(ties) else list(ties)
    if not wanted or any(state not in states for state in wanted):
        raise ModelError(f"ties is a list of states from {states}, not {ties!r}.")
    counts = np.array([state in wanted for state in states])
    if not counts[0]:
        return stack if counts[1:].all() else stack.where(counts[stack.states])
    return _with_first_state(stack, counts, network.kind != "two-mode")


def _with_first_state(stack: Networks, counts: np.ndarray, one_mode: bool) -> Networks:
    """The first state is not stored, so counting it as a tie needs the whole matrix."""
    matrices = []
    for k in range(len(stack)):
        dense = counts[stack.matrix(k).toarray()]
        if one_mode:
            np.fill_diagonal(dense, False)
        matrices.append(sparse.csr_array(dense))
    return Networks.of(matrices)


def _rules(fit: Fitted) -> _Rules:
    rules: _Rules = {variable: [] for variable in fit.estimate.variables}
    for panel, k in periods_of(fit.data):
        changes = composition(panel, k)
        followed = changes.present_at_both.copy()
        if is_actor_oriented(fit.method):  # it also simulates those who join during the period
            followed = changes.active.copy()
            for actor, joins in zip(changes.actors, changes.joins, strict=True):
                followed[actor] = joins
            followed &= panel.present[k + 1]
        for variable, own in rules.items():
            if variable in panel.networks:
                own.append(NetworkRules(panel.networks[variable], k, ~followed))
            else:
                own.append(BehaviourRules(panel.attributes[variable], k, ~followed))
    return rules


def _batches(fit: Fitted, rules: _Rules, n: int, seed: int | None) -> Iterator[_Batch]:
    """The simulations, a bounded number of bytes at a time."""
    if seed is None and "seeds" not in fit.estimate.arrays:
        seed = 0  # these fits have no simulations of their own to repeat
    key, kept = _kept.get(fit, (None, []))
    if key == (n, seed):
        yield from kept
        return
    _kept.clear()
    each = sum(_size(rule.observed) for own in rules.values() for rule in own)
    stream, kept, total = iter(simulations(fit, n, seed)), [], 0
    while runs := list(itertools.islice(stream, max(1, _BATCH_BYTES // each))):
        batch = {
            variable: [
                rule.simulated([run[variable][period] for run in runs])
                for period, rule in enumerate(own)
            ]
            for variable, own in rules.items()
        }
        total += sum(stack.nbytes for stacks in batch.values() for stack in stacks)
        kept = [*kept, batch] if total <= _KEPT_BYTES else []
        yield batch
    if kept:
        _kept[fit] = ((n, seed), kept)


def _size(observed: Stack) -> int:
    return observed.nbytes + (24 * observed.shape[0] if isinstance(observed, Networks) else 0)
