"""Files as their owners saved them, against the readings that are known to be right."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from siena_like import io

pytestmark = pytest.mark.usefixtures("quiet")


@pytest.mark.parametrize(
    ("name", "kind", "shape", "ties", "missing"),
    [
        ("KNetwork2.csv", "directed", (1, 28, 28), 181, 0),
        ("제1기 2-mode.csv", "two-mode", (1, 201, 44), 360, 0),
        ("2000_19_3h.csv", "directed", (1, 15, 15), 32, 22 - 15),  # the diagonal is no dyad
        ("class555_adjacency_list.csv", "directed", (1, 24, 24), 77, 0),
        ("arclistdata.dat", "directed", (3, 50, 50), 351, 0),
    ],
)
def test_networks(shared, name, kind, shape, ties, missing):
    network = io.read_network(shared / "files" / name)
    x = network.to_numpy()
    assert (network.kind, x.shape, np.nansum(x), np.isnan(x).sum()) == (kind, shape, ties, missing)


def test_the_three_forms_of_s50_agree(shared, reference_case):
    s50 = reference_case("s50_basic").panels[0].networks["friendship"].to_numpy()
    assert_array_equal(io.read_network(shared / "files/arclistdata.dat").to_numpy(), s50)
    assert_array_equal(io.read_network(shared / "files/s50_d01.net", actors=50).to_numpy(), s50[:1])
    assert_array_equal(
        io.read_network(shared / "data/s50/RSiena.rda", objects="s50").to_numpy(), s50
    )


def test_attributes_and_presence(shared):
    trust = io.read_attributes(shared / "files/Trust.dat", missing=11)
    assert (trust.shape, trust.max(axis=None), trust.iloc[16].tolist()) == (
        (194, 2),
        10,
        [5.9, 7.3],
    )
    assert np.isnan(trust.iloc[0, 1])
    presence = io.read_presence(shared / "files/CompositionWC.csv")
    assert (len(presence), presence[0], presence[-5]) == (85, (1, 1.5), (1, 1.5, 2.5, 3))


@pytest.mark.slow
def test_network_objects_equal_the_matrices_saved_beside_them(shared):
    path = shared / "data/alliances/alliances.RData"
    alliances = io.read_network(path, objects="allyNet")
    year_before = io.read_network(path, "undirected", objects="lNet")
    assert (alliances.kind, alliances.n_waves) == ("undirected", 20)
    assert_array_equal(alliances.to_numpy()[:-1], year_before.to_numpy()[1:])


@pytest.mark.parametrize(
    ("case", "name", "files", "options"),
    [
        ("knecht_missing", "friendship", "knecht/klas12b-net-?.dat", {"missing": 9}),
        ("kapferer_undirected", "social", "kapferer/kapfts?.dat", {"kind": "undirected"}),
        (
            "vandebunt_endowment",
            "friendship",
            ["vandebunt/FR2.DAT", "vandebunt/FR3.DAT", "vandebunt/FR4.DAT"],
            {"missing": [6, 9]},
        ),
        (
            "mba_multiplex",
            "advice",
            "mba/MBAdata.RData",
            {"objects": ["advice.net1", "advice.net2"]},
        ),
    ],
)
def test_raw_files_give_the_networks_that_rsiena_was_given(
    shared, reference_case, case, name, files, options
):
    paths = [shared / "data" / file for file in ([files] if isinstance(files, str) else files)]
    expected = reference_case(case).panels[0].networks[name].to_numpy()
    assert_array_equal(io.read_network(paths, **options).to_numpy(), expected)
