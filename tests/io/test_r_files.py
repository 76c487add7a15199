"""Files saved by R and RSiena, against the values that went into them."""

import gzip
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import siena_like as sl
from siena_like import io
from siena_like.errors import DataError
from siena_like.io.files import r_objects

pytestmark = pytest.mark.usefixtures("strict")


@pytest.mark.parametrize(
    "objects",
    [
        "wave",
        ["wave.1", "wave.2", "wave.3"],
        "by_year",
        ["by_year$2001", "by_year$2002", "by_year$2003"],
        "sparse_columns",
        "sparse_triplets",
        "ties",
        "graphs",
    ],
)
def test_every_kind_of_object_gives_the_same_network(files, truth, objects):
    network = io.read_network(files / "objects.RData", objects=objects)
    assert list(network.senders) == truth["pupils"]
    assert_array_equal(network.to_numpy(), truth["friends"])


@pytest.mark.parametrize("name", ["list.rds", "array_version_2.rds", "array_ascii.rds"])
def test_rds_files(files, truth, name):
    assert_array_equal(io.read_network(files / name).to_numpy(), truth["friends"])


def test_symmetric_pattern_undirected_and_two_mode_objects(files, truth):
    def read(objects, **options):
        return io.read_network(files / "objects.RData", objects=objects, **options)

    assert_array_equal(read("sparse_symmetric", kind="undirected").to_numpy(), truth["contact"])
    assert_array_equal(read("sparse_pattern").to_numpy()[0], truth["friends"][0])
    assert read("undirected_graph").kind == "undirected"
    assert_array_equal(read("undirected_graph").to_numpy()[0], truth["contact"][0])
    clubs = read("two_mode_graph")
    assert (clubs.kind, list(clubs.receivers)) == ("two-mode", ["chess", "choir", "judo"])
    assert_array_equal(clubs.to_numpy()[0], truth["clubs"][0])


def test_a_workspace_of_many_objects_needs_a_name(files):
    with pytest.raises(DataError, match="'cube'.*objects="):
        io.read_network(files / "objects.RData")
    with pytest.raises(DataError, match="no object 'cub'.*'cube'"):
        io.read_network(files / "objects.RData", objects="cub")
    with pytest.raises(DataError, match="'helper' does not hold data"):
        io.read_network(files / "objects.RData", objects="helper")


def test_attributes_of_frames_vectors_matrices_and_graphs(files, truth):
    path = files / "objects.RData"
    people = io.read_attributes(path, objects="people")
    assert list(people.index) == truth["pupils"]
    assert_array_equal(people["age"], truth["age"])
    assert io.read_attributes(path, objects="by_number").loc[2008, "age"] == truth["age"][0]
    assert list(people["sex"][:2]) == ["girl", "boy"]
    assert people["born"].iloc[0].startswith("2010-01-02")
    for objects, constant, changing in (
        (["ages", "drinks"], "ages", "drinks"),
        ("graphs", "sex", "drinking"),
    ):
        frame = io.read_attributes(path, objects=objects)
        assert_array_equal(frame[constant], truth[{"ages": "age"}.get(constant, constant)])
        assert_array_equal(frame[changing], truth["drinking"])


def test_a_list_of_spells(files, truth):
    spells = io.read_presence(files / "objects.RData", objects="spells")
    assert [list(times) for times in spells] == truth["spells"]


def test_objects_as_plain_python(files, truth):
    objects = io.read_r(files / "objects.RData")
    assert_array_equal(np.moveaxis(objects["cube"], 2, 0), truth["friends"])
    assert_array_equal(objects["by_year"]["2002"].loc["Ann"], truth["friends"][1, 0])
    assert_array_equal(objects["sparse_symmetric"][0].toarray(), truth["contact"][0])
    assert objects["ages"]["Zoë"] == 13.6
    assert objects["people"]["born"].iloc[1] == pd.Timestamp("2010-01-03")
    assert objects["helper"] is None


def test_a_siena_data_object_comes_back_as_it_went_in(files, truth):
    panel = io.read_panel(files / "siena_data.rds")
    assert list(panel.actors) == truth["pupils"]
    kinds = {name: (x.kind, x.allow_only) for name, x in panel.networks.items()}
    assert kinds == {
        "friends": ("directed", True),
        "contact": ("undirected", False),
        "clubs": ("two-mode", True),
    }
    for name, network in panel.networks.items():
        assert_array_equal(network.to_numpy(), truth[name])
    for name in ("age", "sex", "fee", "drinking"):  # exactly: the centring leaves no trace
        assert_array_equal(panel.attributes[name].values, truth[name])
    assert_array_equal(panel.attributes["money"].values, truth["money"][:, :2])
    assert_array_equal(panel.attributes["age"].imputation, np.full(8, 13))
    assert [name for name, x in panel.attributes.items() if not x.centered] == ["sex"]
    assert panel.attributes["fee"].node_set == panel.dyadic["earlier"].node_set == "clubs"
    assert_array_equal(panel.dyadic["distance"].to_numpy(), truth["distance"])
    assert_array_equal(panel.dyadic["earlier"].to_numpy(), truth["clubs"][:2])
    assert (panel.dyadic["distance"].centered, panel.dyadic["earlier"].centered) == (True, False)
    assert [list(times) for times in panel.presence] == truth["spells"]


def test_each_group_gets_its_own_mean_back(files, truth):
    first, second = io.read_panel(files / "siena_groups.RData", "schools")
    assert (first.n_waves, second.n_waves) == (3, 2)
    assert_array_equal(first.attributes["age"].values, truth["age"])
    assert_array_equal(second.attributes["age"].values, (truth["age"] + 1).round(1))
    assert_array_equal(second.attributes["sex"].values, truth["sex"])
    assert not second.attributes["sex"].centered
    assert_array_equal(first.dyadic["distance"].to_numpy(), truth["distance"])


def test_one_of_several_objects_is_read_with_its_option(files):
    assert io.read_panel(files / "siena_groups.RData", "option_3").composition_option == 3
    with pytest.raises(DataError, match="'schools', 'option_3'.*objects="):
        io.read_panel(files / "siena_groups.RData")


def test_a_file_cut_short(files, save):
    with pytest.raises(DataError, match="damaged"):
        io.read_r(save((files / "objects.RData").read_bytes()[:900]))


@pytest.mark.parametrize("name", ["odd.rds", "odd_ascii.rds", "odd_native.rds"])
def test_every_na_is_plainly_missing_and_nothing_else_is_lost(files, name):
    odd = io.read_r(files / name)
    with np.errstate(invalid="raise"):  # as a signalling NaN would
        assert_array_equal(odd["real"] + 1, [2.5, np.nan, np.nan, -np.inf])
    assert_array_equal([odd["integer"], odd["logical"]], [[1, np.nan]] * 2)
    assert list(odd["text"]) == ["a? \\b\n", None, "NA", "Zoë", "Zoë"]
    assert list(odd["spelled"]) == ["1e+05", None, "0.3", "123456"]
    assert list(odd["spelled_whole"]) == ["100000", None]
    assert (list(odd["sequence"]), list(odd["sorted"])) == ([3, 4, 5, 6], [1, 2, 3])
    assert [odd["code"], *odd["others"]] == [None] * 7 + [1j]
    assert odd["steps"] == [["Network", 1, 0.5, None, False]] * 50
    assert list(odd["last"]["grade"].cat.categories) == ["low", "mid", "high"]
    assert list(odd["last"]["grade"].cat.codes) == [0, 2, -1, 1]
    assert list(odd["last"]["seen"].dropna()) == [
        pd.Timestamp(2024, 1, 31, 10, 30),
        pd.Timestamp(2024, 2, 1),
    ]
    if name == "odd.rds":
        assert list(odd["long"]) == [-2, None, 5]


def test_a_list_is_decoded_only_when_it_is_used(files, monkeypatch):
    """A fit's chains are millions of small lists."""
    made, make = [], r_objects._make
    monkeypatch.setattr(r_objects, "_make", lambda *parts: made.append(1) or make(*parts))
    r_objects._parse.cache_clear()
    odd = r_objects.load_r(files / "odd.rds")
    assert odd["sequence"].value[0] == 3
    assert len(made) < 50
    assert [step["3"].value for step in odd["steps"].value] == [0.5] * 50
    assert len(made) > 300
    r_objects._parse.cache_clear()


def test_a_file_cut_anywhere_is_refused_at_once(files, save):
    content = gzip.decompress((files / "odd.rds").read_bytes())
    for size in range(20, len(content), 97):
        with pytest.raises(DataError, match="damaged"):
            r_objects.load_r(save(content[:size]))


@pytest.mark.r
@pytest.mark.parametrize("maxlike", ["FALSE", "TRUE"])
def test_a_fit_with_its_chains_loads(tmp_path, maxlike):
    script = f"""library(RSiena)
    data <- sienaDataCreate(y = sienaDependent(array(c(s501, s502), c(50, 50, 2))))
    how <- sienaAlgorithmCreate(projname = NULL, nsub = 0, n3 = 30, seed = 1, cond = FALSE,
                                maxlike = {maxlike})
    fit <- siena07(how, data = data, effects = getEffects(data), batch = TRUE, silent = TRUE,
                   returnChains = TRUE, returnDeps = !{maxlike})
    saveRDS(fit, "fit.rds"); write(c(fit$theta, length(fit$chain)), "truth.txt", 1)"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True, capture_output=True)
    *theta, chains = np.loadtxt(tmp_path / "truth.txt")
    assert sorted(sl.load(tmp_path / "fit.rds").params) == pytest.approx(sorted(theta), rel=1e-6)
    assert len(r_objects.load_r(tmp_path / "fit.rds")["chain"].value) == chains > 0
