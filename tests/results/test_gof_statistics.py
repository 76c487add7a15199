"""The compiled auxiliary statistics against networkx."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from siena_like.results.gof.auxiliary import TRIADS, network_statistic
from siena_like.results.gof.result import mahalanobis_test
from siena_like.results.gof.stacks import Networks


def random_networks(n, m=None):
    rng = np.random.default_rng(n)
    matrices = [(rng.random((n, m or n)) < p).astype(np.int8) for p in (0, 1.5 / n, 0.4, 0, 1)]
    for matrix in matrices if m is None else ():
        np.fill_diagonal(matrix, 0)
    return matrices


def computed(name, matrices, kind="directed", levels=None, cumulative=False, directed=False):
    statistic = network_statistic(name, kind, levels, cumulative, directed)
    rows = statistic.compute(Networks.of([sparse.csr_array(matrix) for matrix in matrices]))
    return [dict(zip(statistic.labels, row, strict=True)) for row in rows.tolist()]


def tally(values, levels, cumulative):
    values = np.array(values)
    return {level: (values <= level if cumulative else values == level).sum() for level in levels}


def distances(graph):
    found = dict(nx.all_pairs_shortest_path_length(graph))
    return [found[i].get(j, math.inf) for i in graph for j in graph]


@pytest.mark.parametrize("n", [2, 3, 9, 24])
def test_triad_census(n):
    matrices = random_networks(n)
    assert computed("triad_census", matrices) == [
        nx.triadic_census(nx.DiGraph(x)) for x in matrices
    ]


def test_undirected_triad_census_has_four_types():
    matrix = random_networks(12)[2]
    matrix |= matrix.T
    expected = Counter(nx.triadic_census(nx.DiGraph(matrix)))
    assert computed("triad_census", [matrix], "undirected") == [dict(+expected)]


def test_the_example_of_each_triad_type_is_of_that_type():
    for name, ties in TRIADS.items():
        graph = nx.empty_graph("abc", nx.DiGraph)
        graph.add_edges_from(map(tuple, ties.split()))
        assert nx.triad_type(graph) == name


@pytest.mark.parametrize("cumulative", [True, False])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("n", [3, 64, 70])
def test_geodesic_distances(n, directed, cumulative):
    matrices, levels = random_networks(n)[:3], [1, 2, 3, 5, math.inf]
    graphs = [nx.DiGraph(x) if directed else nx.Graph(x) for x in matrices]
    ours = computed("geodesic", matrices, levels=levels, cumulative=cumulative, directed=directed)
    assert ours == [tally(distances(graph), levels, cumulative) for graph in graphs]


def test_geodesic_distances_of_a_two_mode_network():
    matrices, levels = random_networks(9, 5), [1, 2, 3, 4, 5, math.inf]
    graphs = [nx.bipartite.from_biadjacency_matrix(sparse.csr_array(x)) for x in matrices]
    ours = computed("geodesic", matrices, "two-mode")
    assert ours == [tally(distances(graph), levels, False) for graph in graphs]


@pytest.mark.parametrize("cumulative", [True, False])
@pytest.mark.parametrize(("name", "axis"), [("indegree", 0), ("outdegree", 1)])
@pytest.mark.parametrize("shape", [(4,), (25,), (6, 11)])
def test_degree_distributions(shape, name, axis, cumulative):
    matrices, levels = random_networks(*shape), [0, 1, 3, 8, 10**9]
    ours = computed(name, matrices, levels=levels, cumulative=cumulative)
    assert ours == [tally(x.sum(axis=axis), levels, cumulative) for x in matrices]


def test_mahalanobis_distance_ignores_units_and_redundant_statistics():
    rng = np.random.default_rng(0)
    simulated, observed = rng.normal(size=(400, 3)) @ rng.normal(size=(3, 3)), np.ones(3)
    centred = np.vstack([observed, simulated]) - simulated.mean(axis=0)
    expected = np.einsum("ij,jk,ik->i", centred, np.linalg.inv(np.cov(simulated.T)), centred)

    def extended(x):
        return np.stack([*(x * [1e6, 1, 1e-6]).T, x.sum(axis=-1), 0 * x[..., 0] + 7], axis=-1)

    distance, p, rank = mahalanobis_test(extended(observed), extended(simulated))
    assert (distance, rank) == (pytest.approx(expected[0]), 3)
    assert p == (expected[1:] >= expected[0]).mean()


def test_constant_statistics_fit_only_if_they_equal_the_data():
    assert mahalanobis_test(np.array([2, 3]), np.tile([2, 3], (50, 1)))[1] == 1
    assert mahalanobis_test(np.array([2, 4]), np.tile([2, 3], (50, 1)))[1] == 0
