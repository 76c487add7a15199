"""Simulating from a fit, and handing simulated states to the user."""

from __future__ import annotations

import copy
import importlib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from siena_like.errors import ModelError
from siena_like.limits import MAX_DENSE_CELLS

if TYPE_CHECKING:
    from siena_like.results.fit import Fit

_OUTPUTS = ("array", "sparse", "networkx")


def panels_of(fit: Fit, purpose: str) -> list[Any]:
    """The panels of a fit, or an error that says why `purpose` cannot be served."""
    if fit.method == "partial":
        raise ModelError(f"{purpose} needs a fit to a panel; a partial likelihood has no rates.")
    if not fit.data or fit.method not in ("logit", "ctmc", "saom"):
        raise ModelError(
            f"{purpose} needs the data, and this fit holds none. Fit the model here, with this "
            "fit as `start`."
        )
    return list(fit.data)


def periods_of(panels: Sequence[Any]) -> list[tuple[Any, int]]:
    """The panel of each period, and the period's place in it, on through the groups."""
    return [(panel, k) for panel in panels for k in range(panel.n_periods)]


def simulations(fit: Fit, n: int, seed: int | None) -> Iterable[Mapping[str, Sequence[Any]]]:
    """The estimator's own simulations: by variable, the end state of each period."""
    panels = panels_of(fit, "Simulation")
    if not isinstance(n, Integral) or n < 1:
        raise ModelError(f"n is the number of simulations, 1 or more, not {n!r}.")
    if seed is not None and (not isinstance(seed, Integral) or seed < 0):
        raise ModelError(f"seed is a whole number, 0 or more, not {seed!r}.")
    estimator = importlib.import_module(f"siena_like.estimators.{fit.method}")
    runs: Iterable[Mapping[str, Sequence[Any]]] = estimator.simulate_estimate(
        fit.estimate, fit.formulas, panels, fit.options, int(n), None if seed is None else int(seed)
    )
    return runs


def predict(fit: Fit) -> pd.DataFrame:
    if fit.method not in ("logit", "ctmc"):
        raise ModelError(
            f"Only logit and ctmc fits give tie probabilities, not a {fit.method} fit. "
            "For a saom fit, average the networks of fit.simulate()."
        )
    estimator = importlib.import_module(f"siena_like.estimators.{fit.method}")
    return estimator.predict(fit.estimate, fit.formulas, panels_of(fit, "Prediction"), fit.options)


def convert(
    runs: Iterable[Mapping[str, Sequence[Any]]], panels: Sequence[Any], output: str
) -> list[dict[str, list[Any]]]:
    """Simulations with their networks as "array", "sparse" or "networkx"; behaviour as arrays."""
    check_output(output)
    owners = [panel for panel, _ in periods_of(panels)]
    return [
        {
            variable: [
                network_as(state, panel.networks[variable], output)
                if variable in panel.networks
                else np.array(state)
                for state, panel in zip(states, owners, strict=True)
            ]
            for variable, states in run.items()
        }
        for run in runs
    ]


def check_output(output: str) -> None:
    if output not in _OUTPUTS:
        raise ModelError(f"output is one of {', '.join(map(repr, _OUTPUTS))}, not {output!r}.")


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
