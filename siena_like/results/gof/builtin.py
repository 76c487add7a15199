"""A built-in statistic for the variables of a model, as a function of a period and its states."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from siena_like.data import Panel, behaviour
from siena_like.data.attribute import ACTORS
from siena_like.data.rules.variables import pooled_attribute
from siena_like.errors import ModelError
from siena_like.formula import suggest
from siena_like.numerics import Floats
from siena_like.results.gof import auxiliary, paired
from siena_like.results.gof.auxiliary import Auxiliary
from siena_like.results.gof.stacks import Networks, Stack

# What each of these takes beside a network.
SECOND = {
    "mixed_triad_census": "network",
    "dyadic": "dyadic covariate",
    "ego_alter": "attribute",
    "autocorrelation": "attribute",
}


@dataclass(frozen=True)
class Request:
    """`covariate` is an array in place of a second variable, with periods on a further, last axis.

    `transform` groups the values of "ego_alter".
    """

    name: str
    levels: Sequence[Any] | None = None
    cumulative: bool = True
    directed: bool = False
    ties: Sequence[Any] | None = None
    covariate: Any = None
    transform: Callable[[Floats], Any] | None = None


def second_variables(name: str, panel: Panel, first: str) -> list[str]:
    if SECOND[name] == "attribute":
        return [key for key, own in panel.attributes.items() if own.node_set == ACTORS]
    if SECOND[name] == "network":
        return [key for key in panel.networks if key != first]
    alike = {key: own for key, own in panel.dyadic.items() if not own.among_columns}
    return [key for key, own in alike.items() if own.node_set == panel.node_set(first)]


def bound(
    request: Request, panels: Sequence[Panel], variables: Sequence[str], dependent: Sequence[str]
) -> Auxiliary:
    """Its `compute` takes a panel, a period of it, and the stacks of the `dependent` variables."""
    name, first, levels = request.name, variables[0], request.levels
    if request.directed and name != "geodesic":
        raise ModelError("`directed` belongs to the statistic 'geodesic'.")
    if name == "behaviour":
        if request.ties is not None:
            raise ModelError("`ties` belongs to the built-in statistics of a network.")
        if panels[0].attributes[first].continuous:
            seen = _tenths(panels, first) if levels is None else levels
            measure = auxiliary.continuous_statistic(seen, request.cumulative)
        else:
            seen = _range(panels, first) if levels is None else levels
            measure = auxiliary.behaviour_statistic(seen, request.cumulative)
    elif name in SECOND:
        measure = _paired(request, panels, variables, variables[-1] in dependent)
    else:
        kind = panels[0].networks[first].kind
        measure = auxiliary.network_statistic(
            name, kind, levels, request.cumulative, request.directed
        )

    def compute(panel: Panel, k: int, *stacks: Stack) -> NDArray[Any]:
        states: list[Any] = [
            _as_ties(stack, panel.networks[variable], request.ties if variable == first else None)
            if isinstance(stack, Networks)
            else stack
            for variable, stack in zip(variables, stacks, strict=False)
        ]
        if name in SECOND and len(states) == 1:
            states.append(_covariate(request, panels, panel, k, variables, len(states[0])))
        return measure.compute(*states)

    return replace(measure, compute=compute, axes=auxiliary.AXES[name])


def _range(panels: Sequence[Panel], name: str) -> range:
    groups = behaviour(panels, name, must_vary=False)
    return range(min(g.minimum for g in groups), max(g.maximum for g in groups) + 1)


def _tenths(panels: Sequence[Panel], name: str) -> Sequence[float]:
    """Points that part the observed values into about ten equal groups."""
    values = np.concatenate([panel.attributes[name].values.ravel() for panel in panels])
    distinct = np.unique(values[~np.isnan(values)])
    # Halfway between observed values, so that it does not matter how those were rounded.
    above = np.searchsorted(distinct, np.nanquantile(values, np.arange(1, 10) / 10), "right")
    above = above.clip(1, len(distinct) - 1)
    return [float(f"{x:.10g}") for x in (distinct[above - 1] + distinct[above]) / 2]


def _paired(
    request: Request, panels: Sequence[Panel], variables: Sequence[str], is_dependent: bool
) -> Auxiliary:
    name, first, second, given = request.name, variables[0], variables[-1], request.covariate
    if name != "dyadic" and not panels[0].networks[first].one_mode:
        raise ModelError(f"{name!r} needs a one-mode network first, and {first!r} is two-mode.")
    if request.levels is not None and name in ("mixed_triad_census", "autocorrelation"):
        raise ModelError(f"{name!r} has no `levels`.")
    for panel in panels if given is None else ():
        if second not in (suited := second_variables(name, panel, first)):
            raise ModelError(
                f"{name!r} takes a network and then a {SECOND[name]}, which {second!r} is not."
                + (suggest(second, suited) or f" Choose from {suited}.")
            )
    if name == "mixed_triad_census":
        return paired.mixed_triad_census()
    names = None
    if given is not None:
        values = np.asarray(given, dtype=float).ravel()
    elif name == "dyadic":
        values = np.concatenate([m.data for p in panels for m in p.dyadic[second].values])
    else:
        attributes = pooled_attribute(panels, second)
        values = np.concatenate([own.values.ravel() for own in attributes])
        if is_dependent and not attributes[0].continuous:
            values = np.array(_range(panels, second), float)
        elif is_dependent and name == "ego_alter" and request.transform is None:
            raise ModelError(
                f"{second!r} is continuous, so it has no levels to combine. Use 'autocorrelation'."
            )
        names = attributes[0].categories
    if name == "dyadic":
        return paired.ties_by_dyadic_value(values, request.levels)
    if name == "ego_alter":
        return paired.ego_alter_combinations(values, request.levels, names, request.transform)
    if names and len(names) > 2:
        raise ModelError(f"{second!r} holds text, which has no autocorrelation. Use 'ego_alter'.")
    return paired.autocorrelation()


def _covariate(
    request: Request,
    panels: Sequence[Panel],
    panel: Panel,
    k: int,
    variables: Sequence[str],
    count: int,
) -> Any:
    """A second variable that is not simulated, as it is at the start of period k."""
    name, shape = variables[-1], panel.networks[variables[0]].shape
    if request.covariate is not None:
        wanted, given = shape[: 1 + (request.name == "dyadic")], np.array(request.covariate, float)
        given = given[..., k] if given.shape[:-1] == wanted and given.shape[-1] > k else given
        if given.shape != wanted:
            raise ModelError(f"The covariate has shape {given.shape}, but needs {wanted}.")
        return given
    if name in panel.networks:
        start = Networks.of([panel.networks[name].waves[k].values] * count)
        return _as_ties(start, panel.networks[name], None)
    if name in panel.dyadic:
        own, at = panel.dyadic[name], k * panel.dyadic[name].changing
        if request.levels is None or not own.missing[at].any():
            return own.values[at]
        return np.where(own.missing[at].to_numpy(), np.nan, own.values[at].toarray())
    values = pooled_attribute(panels, name)[[p is panel for p in panels].index(True)].values
    return values[:, k] if values.ndim == 2 else values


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
