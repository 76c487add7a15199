"""Finds terms that no data could tell apart, by trying the model on a small arbitrary network."""

import numpy as np
from scipy import sparse

from siena_like.errors import ModelError
from siena_like.model.states.counts import StateCounts
from siena_like.model.states.parts import FUNCTIONS, StateFactor, StateModel
from siena_like.numerics import Floats
from siena_like.numerics.rank import dependencies


def check_construction(model: StateModel, by_transition: bool) -> None:
    """Refuse terms that are collinear with each other or with the baseline in every network.

    `by_transition` says that each transition has a baseline of its own.
    """
    # A smooth holds its covariate's linear effect, so it stands here for that.
    parts = [part for part in model.linear if part.fixed is None] + list(model.smooths)
    if not parts:
        return
    transitions, slots = _probe(model, len(parts))
    columns = np.empty((len(transitions), len(parts)))
    for column, part in enumerate(parts):
        values = np.asarray(part.weights)[transitions] * slots[:, part.slot]
        columns[:, column] = values if part.by is None else values * slots[:, part.by]
    sizes = np.linalg.norm(columns, axis=0)
    columns /= np.where(sizes > 0, sizes, 1)
    centred = columns.copy()
    groups = transitions * by_transition
    for group in np.unique(groups):
        centred[groups == group] -= columns[groups == group].mean(axis=0)
    dependent = dependencies(centred.T @ centred, 1e-10, np.ones(len(parts)))
    if not dependent:
        return
    related = [*dependent[min(dependent)], min(dependent)]
    names, own = [parts[column].label for column in related], columns[:, related]
    if not dependencies(own.T @ own, 1e-8) or len(names) == 1:
        names.append("the baseline")
    why = ""
    if len(model.space.states) == 2 and {"anchor", "pull"} <= {n.split("(")[0] for n in names}:
        why = " With two states, a tie that is not in the current state is in the target state."
    elif model.space.kind == "undirected":
        why = " An undirected tie has no sender or receiver of its own."
    raise ModelError(
        f"{', '.join(names[:-1])} and {names[-1]} are collinear by construction, so no data can "
        f"tell them apart.{why} Drop {parts[related[-1]].label}."
    )


def _probe(model: StateModel, n_parts: int) -> tuple[np.ndarray, Floats]:
    """The transition and the slots' values of everything at risk in an arbitrary network."""
    space, random = model.space, np.random.default_rng(0)
    n_states = len(space.states)
    # Large enough that each state has many two-paths, and each transition many rows.
    n = int(min(12 + 5 * n_states + 2 * np.sqrt(n_parts), 200))
    network = random.integers(n_states, size=(n, n))
    undirected = space.kind == "undirected"
    network = np.triu(network, 1) + (np.triu(network, 1).T if undirected else np.tril(network, -1))
    sources = np.array([source for source, _ in space.transitions])
    dyads = np.flatnonzero(~np.eye(n, dtype=bool))
    dyads = random.permutation(dyads)[: 600_000 // len(sources) * n_states // max(n_parts, 10)]
    rows, transitions = np.nonzero(network.ravel()[dyads, None] == sources)
    stored = sparse.csr_array(network)
    counts: dict[tuple[int, ...], StateCounts] = {}
    arbitrary: dict[tuple[str, tuple[int, ...] | None], Floats] = {}

    def values(factor: StateFactor) -> Floats:
        if factor.declared is not None and factor.states is not None:
            if factor.states not in counts:
                counts[factor.states] = StateCounts(stored, factor.states, np.ones(n, bool))
            found = counts[factor.states].rows(factor.declared, np.arange(n))
        elif factor.text in ("density", "outdeg"):
            found = np.ones(1)
        else:
            found = arbitrary.setdefault((factor.text, factor.states), random.random((n, n)))
        return FUNCTIONS[factor.function](found) if factor.function else found

    known = {factor: values(factor) for factor in model.factors}
    covariates = np.zeros((len(model.covariates) + 1, len(dyads)))
    for row, covariate in zip(covariates, model.covariates, strict=False):
        product = np.ones((n, n))
        for factor in covariate.factors:
            product = product * known[factor]
        row[:] = ((product + product.T) / 2 if undirected else product).ravel()[dyads]
    return transitions, covariates[np.array(model.slots).T[transitions], rows[:, None]]
