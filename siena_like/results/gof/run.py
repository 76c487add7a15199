"""Choosing the variables and periods of a test, and running the simulations for it."""

import itertools
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from siena_like.arguments import whole_number
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Fitted, panels_of
from siena_like.estimators.methods import is_actor_oriented
from siena_like.formula import suggest
from siena_like.messages import some, warn
from siena_like.results.gof import auxiliary, builtin
from siena_like.results.gof.custom import custom_statistic
from siena_like.results.gof.result import GoodnessOfFit
from siena_like.results.gof.stacks import BehaviourRules, NetworkRules, Networks, Stack, rules_of
from siena_like.results.inference.hypotheses import convergence_notes
from siena_like.results.simulations import check_output, periods_of, simulations

_BATCH_BYTES = 32 * 2**20
_KEPT_BYTES = 128 * 2**20

_Rules = dict[str, list[NetworkRules | BehaviourRules]]
_Batch = dict[str, list[Stack]]

# The simulations of the latest test, while its fit lives, so that the next statistic is quick.
_kept: weakref.WeakKeyDictionary[Fitted, tuple[Any, list[_Batch]]] = weakref.WeakKeyDictionary()


class Measured(NamedTuple):
    """The arrays have periods first. `periods` numbers those from 1."""

    measure: auxiliary.Auxiliary
    observed: np.ndarray
    simulated: np.ndarray
    periods: list[int]
    notes: tuple[str, ...] = ()


def goodness_of_fit(fit: Fitted, *what: Any, join: bool, **how: Any) -> GoodnessOfFit:
    return judged([fit], measured(fit, *what, **how), join)


def measured(
    fit: Fitted,
    statistic: str | Callable[..., Any],
    variable: str | Sequence[str] | None,
    *,
    levels: Sequence[Any] | None,
    cumulative: bool,
    periods: int | Sequence[int] | None,
    group: int | None,
    n: int,
    seed: int | None,
    directed: bool,
    ties: Sequence[Any] | None,
    output: str,
    covariate: Any = None,
    transform: Callable[..., Any] | None = None,
) -> Measured:
    panels = panels_of(fit, "Goodness of fit")
    check_output(output)
    whole_number("n", n, 2)
    if not (callable(statistic) or isinstance(statistic, str)):
        raise ModelError(f"Give the name of a statistic or a function, not {statistic!r}.")
    name = auxiliary.standard_name(statistic) if isinstance(statistic, str) else None
    dependent = fit.estimate.variables
    if name in builtin.SECOND and covariate is None:
        variables = _choose_pair(fit, name, variable)
    else:
        variables = _choose_variables(fit, name, variable)
    if name:
        if name in builtin.SECOND and len({panels[0]._home(own) for own in variables}) > 1:
            raise ModelError(f"{name!r} needs two variables of one node set, not {variables}.")
        panels = [panel._of(variables[0]) for panel in panels]
    chosen, owners = _choose_periods(panels, periods, group), periods_of(panels)
    if isinstance(statistic, str):
        wishes = levels, cumulative, directed, ties, covariate, transform
        measure = builtin.bound(builtin.Request(str(name), *wishes), panels, variables, dependent)
    else:
        given = {"levels": levels is not None, "ties": ties is not None, "directed": directed}
        for option in (option for option, is_given in given.items() if is_given):
            raise ModelError(f"`{option}` belongs to the built-in statistics.")
        measure = custom_statistic(statistic, variables, output)

    def evaluate(batch: _Batch) -> np.ndarray:
        own = [batch[variable] for variable in variables if variable in dependent]
        return np.stack([measure.compute(*owners[p], *(s[p] for s in own)) for p in chosen])

    rules = _rules(fit)
    observed = evaluate({key: [rule.observed for rule in own] for key, own in rules.items()})[:, 0]
    simulated = np.concatenate([evaluate(batch) for batch in _batches(fit, rules, n, seed)], axis=1)
    notes: tuple[str, ...] = ()
    if name in ("indegree", "outdegree") and levels is None:
        nodes = sum(owners[p][0].networks[variables[0]].shape[name == "indegree"] for p in chosen)
        beyond = 1 - (observed[:, -1] if cumulative else observed).sum() / nodes
        if beyond > 0.1:
            notes += (f"{beyond:.0%} of the degrees are above 8. See them with levels=range(...).",)
    where = f" in group {group}" if group and len(panels) > 1 else ""
    measure.title += f" of {' and '.join(variables)}{where}"
    return Measured(measure, observed, simulated, [period + 1 for period in chosen], notes)


def judged(
    fits: Sequence[Fitted],
    found: Measured,
    join: bool,
    warn_of_undefined: bool = True,
    **test: bool,
) -> GoodnessOfFit:
    measure, observed, simulated, periods, notes = found
    notes = (*dict.fromkeys(n for fit in fits for n in convergence_notes(fit.estimate)), *notes)
    if undefined := _undefined(measure.labels, observed, simulated):
        notes += (undefined,)
        if warn_of_undefined:
            warn(undefined)
    if join:
        observed, simulated = (x.sum(axis=0, keepdims=True) for x in (observed, simulated))
    return GoodnessOfFit(measure, observed, simulated, None if join else periods, notes, **test)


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
    networks = [variable for variable in dependent if variable in fit.data[0]._all_networks]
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


def _choose_pair(fit: Fitted, name: str, given: str | Sequence[str] | None) -> list[str]:
    """A dependent network, and a second variable: the one that suits, dependent if there is any."""
    named = list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
    if len(named) > 2:
        raise ModelError(f"{name!r} takes a network and one {builtin.SECOND[name]}, not {named}.")
    panel, dependent = fit.data[0], fit.estimate.variables
    one_mode = [key for key, own in panel.networks.items() if own.one_mode and key in dependent]
    usual = one_mode[0] if len(one_mode) == 1 and name != "dyadic" else None
    (first,) = _choose_variables(fit, name, named[0] if named else usual)
    suited = builtin.second_variables(name, panel._of(first), first)
    seconds = named[1:] or [key for key in suited if key in dependent] or suited
    if len(seconds) != 1:
        raise ModelError(
            f"{name!r} needs a {builtin.SECOND[name]} too: variable=[{first!r}, ...] with one of "
            f"{seconds}."
        )
    return [first, str(seconds[0])]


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


def _rules(fit: Fitted) -> _Rules:
    joiners = is_actor_oriented(fit.method)
    return {
        variable: [rules_of(panel, variable, k, joiners) for panel, k in periods_of(fit.data)]
        for variable in dict.fromkeys(fit.estimate.variables)
    }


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
