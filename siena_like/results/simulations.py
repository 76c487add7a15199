"""Simulating from a fit, and handing simulated states to the user."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.random import default_rng
from scipy import sparse

from siena_like.arguments import flag, one_of, optional_seed, seed_or_fresh, whole_number
from siena_like.errors import ModelError
from siena_like.estimators.fitted import Ends, Fitted, panels_of
from siena_like.estimators.methods import METHODS
from siena_like.limits import MAX_DENSE_CELLS
from siena_like.messages import listed

if TYPE_CHECKING:
    from siena_like.simulation.what_if.course import Course, Run

OUTPUTS = ("array", "sparse", "networkx", "panel")


def ability(fit: Fitted, name: str, purpose: str = "This", advice: str = "") -> Any:
    """The function `name` of the fit's `Estimator`, or an error that names who has one."""
    if fit.method not in METHODS:
        panels_of(fit, purpose)
    found = getattr(METHODS[fit.method].estimator, name) if fit.method in METHODS else None
    if found is None:
        able = [other for other, method in METHODS.items() if getattr(method.estimator, name)]
        message = f"{purpose} needs a fit by method {listed(able, 'or')}, not {fit.method!r}."
        raise ModelError(f"{message} {advice}".rstrip())
    return found


def periods_of(panels: Sequence[Any]) -> list[tuple[Any, int]]:
    """The panel of each period, and the period's place in it, on through the groups."""
    return [(panel, k) for panel in panels for k in range(panel.n_periods)]


def simulations(fit: Fitted, n: int, seed: int | None) -> Ends:
    panels_of(fit, "Simulation")
    simulate = ability(fit, "simulate", "Simulation")
    return simulate(fit, whole_number("n", n, 1), optional_seed(seed))


def simulate_fit(
    fit: Fitted,
    n: int,
    seed: int | None,
    output: str,
    *,
    params: Any,
    data: Any,
    waves: int | None,
    chained: bool | None,
    uncertainty: bool | None,
    executor: Any,
) -> list[Any]:
    one_of("output", output, OUTPUTS)
    seed, wishes = seed_or_fresh(seed), (params, data, waves, chained, uncertainty, executor)
    if output != "panel" and all(wish is None for wish in wishes):
        return convert(simulations(fit, n, seed), fit.data, output)
    from siena_like.estimators.saom import assumed

    model = assumed.of_fit(fit, "A what-if simulation")
    n = whole_number("n", n, 1)
    course = model.course(data, waves, is_chained(chained, output))
    drawn = model.is_posterior if uncertainty is None else flag("uncertainty", uncertainty)
    thetas = assumed.on_course(course, model.thetas(n * drawn, default_rng([seed, 1])), params)
    return course_output(course, assumed.runs(course, thetas, n, seed, executor), output)


def is_chained(chained: bool | None, output: str) -> bool:
    if chained is None:
        return output == "panel"
    if not flag("chained", chained) and output == "panel":
        raise ModelError("Each wave of a panel follows from the one before. Leave out chained=.")
    return bool(chained)


def course_output(course: Course, runs: Iterable[Run], output: str) -> list[Any]:
    if output != "panel":
        return convert(runs, course.panels, output)
    return [groups[0] if len(groups) == 1 else groups for groups in map(course.as_panels, runs)]


def predict(fit: Fitted) -> pd.DataFrame:
    found = ability(fit, "predict", "Prediction", "Average the networks of fit.simulate().")
    panels_of(fit, "Prediction")
    return found(fit)


def convert(runs: Ends, panels: Sequence[Any], output: str) -> list[dict[str, list[Any]]]:
    """Simulations with their networks as "array", "sparse" or "networkx"; behaviour as arrays."""
    check_output(output)
    owners = [panel for panel, _ in periods_of(panels)]
    return [
        {
            variable: [
                network_as(state, panel._all_networks[variable], output)
                if variable in panel._all_networks
                else np.array(state)
                for state, panel in zip(states, owners, strict=True)
            ]
            for variable, states in run.items()
        }
        for run in runs
    ]


def check_output(output: str) -> None:
    one_of("output", output, OUTPUTS[:-1])


def network_as(matrix: Any, network: Any, output: str) -> Any:
    """A sparse matrix of state indices of `network`, in the form asked for.

    Arrays and graphs hold the states themselves; a sparse matrix keeps their indices.
    """
    if output == "sparse":
        return _wide_copy(matrix)
    if output == "networkx":
        return graph_of(matrix, network)
    if matrix.shape[0] * matrix.shape[1] > MAX_DENSE_CELLS:
        raise ModelError(f"A network of shape {matrix.shape} needs output='sparse' or 'networkx'.")
    return np.array(network.states)[matrix.toarray().astype(np.intp)]


def _wide_copy(matrix: Any) -> Any:
    """A copy with 64-bit entries, since products of int8 matrices overflow silently."""
    # Filling a copy skips the constructor's checks, which take longer than a small simulation.
    wide = copy.copy(matrix if isinstance(matrix, sparse.csr_array) else sparse.csr_array(matrix))
    wide.indptr, wide.indices = wide.indptr.copy(), wide.indices.copy()
    wide.data = wide.data.astype(np.int64)
    return wide


def graph_of(matrix: Any, network: Any) -> Any:
    """A graph on the actors' labels. An edge is a dyad in any state but the first."""
    import networkx

    graph = networkx.DiGraph() if network.kind == "directed" else networkx.Graph()
    senders, receivers = network.senders.tolist(), network.receivers.tolist()
    if network.kind == "two-mode":
        if not set(senders).isdisjoint(receivers):
            receivers = [("receiver", label) for label in receivers]
        graph.add_nodes_from(senders, bipartite=0)
        graph.add_nodes_from(receivers, bipartite=1)
    else:
        graph.add_nodes_from(senders)
    ties = sparse.coo_array(matrix)
    named = tuple(network.states) != (0, 1)
    graph.add_edges_from(
        (senders[i], receivers[j], {"state": network.states[state]} if named else {})
        for i, j, state in zip(
            ties.row.tolist(), ties.col.tolist(), ties.data.tolist(), strict=True
        )
        if state
    )
    return graph
