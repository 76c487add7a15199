"""Graphs that change in place, against a plain matrix."""

import numpy as np
import pytest
from scipy import sparse

from siena_like.effects.kernel import has_tie
from siena_like.model.kernels import graphs
from siena_like.native import jit


@jit
def toggle_all(graph, start, dyads, were_tied):
    fits = graphs.copy_graph(graph, start)
    for k in range(len(dyads)):
        i, j = dyads[k, 0], dyads[k, 1]
        were_tied[k] = has_tie(graph, i, j)
        if were_tied[k]:
            graphs.remove_tie(graph, i, j)
        else:
            fits &= graphs.add_tie(graph, i, j)
    return fits


@pytest.mark.parametrize("n", [150, 230, 300], ids=["roomy", "with a matrix", "lists alone"])
@pytest.mark.parametrize("kind", ["directed", "undirected", "two-mode"])
def test_toggles_keep_lists_of_every_length_right(kind, n):
    random = np.random.default_rng(n)
    # Degrees run from 0 to about 70, so lists end before, on and after the bounds of pieces.
    ties = random.random((n, n)) < np.linspace(0, 70 / n, n)[:, None]
    ties = np.tril(ties, -1) | np.tril(ties, -1).T if kind == "undirected" else ties
    np.fill_diagonal(ties, False)
    start = graphs.fixed_graph(sparse.csr_array(ties), kind)
    dyads = np.c_[random.integers(n, size=20_000), random.integers(60, size=20_000)]
    dyads = dyads[dyads[:, 0] != dyads[:, 1]]
    graph, were_tied = graphs.empty_graph((n, n), kind, 30_000), np.zeros(len(dyads), bool)
    assert toggle_all(graph, start, dyads, were_tied)

    for (i, j), was_tied in zip(dyads, were_tied, strict=True):
        assert was_tied == ties[i, j]
        ties[i, j] = not was_tied
        if kind == "undirected":
            ties[j, i] = not was_tied
    np.testing.assert_array_equal(graphs.to_sparse(graph).toarray(), ties)
