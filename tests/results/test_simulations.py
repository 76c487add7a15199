import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import siena_like as sl
from siena_like.errors import ModelError
from siena_like.results.simulations import network_as


def test_every_output_shows_the_same_simulation(classroom, saom):
    dense, thin, graphs = (
        saom.simulate(2, seed=3, output=output)[1] for output in ("array", "sparse", "networkx")
    )
    assert np.array_equal(dense["friendship"][1], thin["friendship"][1].toarray())
    assert np.array_equal(dense["friendship"][1], nx.to_numpy_array(graphs["friendship"][1]))
    assert list(graphs["friendship"][1]) == list(classroom.actors)
    assert set(dense["drinking"][0]) <= {1, 2, 3, 4, 5}


def test_without_a_seed_each_call_is_new(saom):
    first, second = (saom.simulate()[0]["friendship"] for _ in range(2))
    assert not np.array_equal(first, second)


def test_the_two_modes_stay_apart_in_a_graph():
    ties = np.array([[1, 0, 1], [0, 1, 0]])
    graph = network_as(sparse.csr_array(ties), sl.Network([ties, ties], "two-mode"), "networkx")
    assert (len(graph), graph.number_of_edges(), nx.is_bipartite(graph)) == (5, 3, True)


def test_predicted_ties_add_up_to_the_observed_ones(logit):
    predicted = logit.predict()
    assert predicted["probability"].sum() == pytest.approx(predicted["y"].sum())


def test_what_a_fit_cannot_do_is_explained(saom, make_fit):
    with pytest.raises(ModelError, match="Average the networks"):
        saom.predict()
    with pytest.raises(ModelError, match="holds none"):
        make_fit({"recip": (1, 1)}).simulate()
