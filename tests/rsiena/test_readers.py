"""What our own readers give serves as input, on the right axes and actors."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.rsiena import (
    coCovar,
    coDyadCovar,
    getEffects,
    includeEffects,
    sienaCompositionChange,
    sienaDataCreate,
    sienaDependent,
    sienaGroupCreate,
    varCovar,
    varDyadCovar,
)
from siena_like.rsiena.data import group_names

# Three actors at three waves, so that no shape gives away a wrong axis.
NAMES, CLUBS = ["ann", "bob", "cy"], ["chess", "choir", "judo"]
SHUFFLED = ["cy", "ann", "bob"]
TIES = np.array(
    [
        [[0, 1, 0], [0, 0, 1], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 1], [1, 0, 0]],
        [[0, 1, 1], [0, 0, 0], [0, 1, 0]],
    ]
)
MEMBERS = TIES + np.eye(3, dtype=int)
VALUES = np.arange(1, 28).reshape(3, 3, 3)
DRINKS = np.array([[1, 2, 3], [2, 2, 1], [3, 1, 2]])
TWO_MODE = {"kind": "two-mode", "layout": "matrix"}


@pytest.fixture
def files(tmp_path):
    def write(stem, matrices, order=NAMES, columns=None):
        paths = [tmp_path / f"{stem}{k}.csv" for k in range(1, len(matrices) + 1)]
        for path, matrix in zip(paths, matrices, strict=True):
            pd.DataFrame(matrix, NAMES, columns or NAMES).loc[order, columns or order].to_csv(path)
        return paths

    return write


@pytest.fixture
def friends(files):
    return sienaDependent(sl.read_network(files("friends", TIES)))


@pytest.fixture
def table(tmp_path):
    frame = pd.DataFrame(DRINKS, pd.Index(NAMES, name="id"), ["drink1", "drink2", "drink3"])
    frame.assign(age=[11, 12, 13], sex=["f", "m", "f"]).loc[SHUFFLED].to_csv(tmp_path / "who.csv")
    return sl.read_attributes(tmp_path / "who.csv", changing=["drink"])


def test_networks(files, friends):
    advice = sl.read_network(files("advice", TIES[::-1], SHUFFLED), allow_only=False)
    clubs = sl.read_network(files("clubs", MEMBERS, SHUFFLED, CLUBS), **TWO_MODE)
    data = sienaDataCreate(
        friends=friends,
        advice=sienaDependent(advice),
        singly=sienaDependent([sl.read_network(path) for path in files("one", TIES, SHUFFLED)]),
        clubs=sienaDependent(clubs),
    )
    assert list(data.actors) == NAMES and list(data.networks["clubs"].receivers) == CLUBS
    for network, expected in zip(
        data.networks.values(), (TIES, TIES[::-1], TIES, MEMBERS), strict=True
    ):
        np.testing.assert_array_equal(network.to_numpy(), expected)
    assert [network.allow_only for network in data.networks.values()] == [True, False, True, True]
    assert sienaDependent(advice, allowOnly=True).values.allow_only


def test_attributes(friends, table):
    data = sienaDataCreate(
        friends=friends,
        drink=sienaDependent(table["drink"]),
        earlier=varCovar(table["drink"]),
        age=coCovar(table["age"]),
        sex=coCovar(table["sex"]),
    )
    assert data.behaviours == ("drink",) and data.attributes["sex"].categories == ("f", "m")
    expected = DRINKS, DRINKS[:, :2], [11, 12, 13], [0, 1, 0]
    for attribute, values in zip(data.attributes.values(), expected, strict=True):
        np.testing.assert_array_equal(attribute.values, values)
    for function in coCovar, varCovar, sienaDependent:
        with pytest.raises(sl.DataError, match="takes one attribute"):
            function(table)


def test_the_parts_of_another_panel_keep_their_actors_and_settings(files, friends, table):
    other = sl.Panel(
        {"y": sl.read_network(files("y", TIES, SHUFFLED))},
        {"drink": table["drink"], "age": sl.Attribute(table["age"], centered=False)},
        {"near": sl.read_dyadic(files("near", VALUES))},
    )
    data = sienaDataCreate(
        friends=friends,
        drink=sienaDependent(other.attributes["drink"]),
        earlier=varCovar(other.attributes["drink"]),
        age=coCovar(other.attributes["age"]),
        centred=coCovar(other.attributes["age"], centered=True),
        near=varDyadCovar(other.dyadic["near"]),
    )
    drink, earlier, age, centred = data.attributes.values()
    np.testing.assert_array_equal(drink.values, DRINKS)
    np.testing.assert_array_equal(earlier.values, DRINKS[:, :2])
    assert list(age.values) == [11, 12, 13] and not age.centered and centred.centered
    np.testing.assert_array_equal(data.dyadic["near"].to_numpy(), (VALUES * (1 - np.eye(3)))[:2])


def test_dyadic_covariates(files, friends):
    sets = ["Actors", "clubs"]
    access = sl.read_dyadic(files("access", VALUES[:1], SHUFFLED, CLUBS), **TWO_MODE)
    clubs = sl.read_network(files("clubs", MEMBERS, NAMES, CLUBS), **TWO_MODE)
    data = sienaDataCreate(
        friends=friends,
        clubs=sienaDependent(clubs, nodeSet=sets),
        near=coDyadCovar(sl.read_dyadic(files("near", VALUES[:1], SHUFFLED), centered=False)),
        contact=varDyadCovar(sl.read_dyadic(files("contact", VALUES, SHUFFLED))),
        kin=coDyadCovar(sl.read_network(files("kin", TIES[:1], SHUFFLED))),
        earlier=varDyadCovar(sl.read_network(files("earlier", TIES, SHUFFLED))),
        access=coDyadCovar(access, nodeSets=sets),
        unnamed=coDyadCovar(access),
    )
    pairs = VALUES * (1 - np.eye(3))
    expected = pairs[0], pairs[:2], TIES[0], TIES[:2], VALUES[0], VALUES[0]
    for covariate, values in zip(data.dyadic.values(), expected, strict=True):
        np.testing.assert_array_equal(covariate.to_numpy(), values)
    assert not data.dyadic["near"].centered and data.dyadic["unnamed"].node_set == "clubs"


@pytest.mark.filterwarnings("ignore:The waves 2022")
def test_a_changing_covariate_goes_to_the_waves_that_its_labels_name():
    net = sienaDependent(dict(zip([2020, 2021, 2022], TIES, strict=True)))
    with pytest.warns(sl.SienaLikeWarning, match="panel's waves 2, 3"):
        data = sienaDataCreate(
            net,
            late=varCovar(pd.DataFrame(DRINKS[:, 1:], columns=[2021, 2022])),
            backwards=varCovar(pd.DataFrame(DRINKS[:, ::-1], columns=[2022, 2021, 2020])),
            longer=varCovar(np.hstack([DRINKS, DRINKS])),
        )
    late, backwards, longer = (attribute.values for attribute in data.attributes.values())
    np.testing.assert_array_equal(late.T, [[np.nan] * 3, DRINKS[:, 1]])
    np.testing.assert_array_equal([backwards, longer], [DRINKS[:, :2]] * 2)


def test_presence(tmp_path, friends):
    (tmp_path / "spells.csv").write_text("id,join,leave\ncy,1.5,3\nann,1,2\nbob,1,3\n")
    spells = sienaCompositionChange(sl.read_presence(tmp_path / "spells.csv"))
    assert sienaDataCreate([friends, spells]).presence == ((1, 2), (1, 3), (1.5, 3))


def test_what_does_not_suit_is_refused(files):
    square, near = sl.read_network(files("y", TIES)), sl.read_dyadic(files("near", VALUES))
    clubs = sl.read_network(files("clubs", MEMBERS, NAMES, CLUBS), **TWO_MODE)
    for call, message in [
        (lambda: sienaDependent(square, "bipartite", ["Actors", "clubs"]), "kind='two-mode'"),
        (lambda: varDyadCovar(near, nodeSets=["Actors", "clubs"]), "kind='two-mode'"),
        (lambda: sienaDependent(clubs, "oneMode"), "two-mode data"),
        (lambda: sienaDependent(near), "read_network"),
        (lambda: coDyadCovar(near), "use varDyadCovar"),
        (lambda: coDyadCovar(square), "use varDyadCovar"),
        (lambda: coDyadCovar(VALUES[0], type="bipartite"), "two names"),
        (lambda: sienaDataCreate(sl.Panel(square)), "needs no sienaDataCreate"),
    ]:
        with pytest.raises(sl.DataError, match=message):
            call()
    with pytest.warns(sl.SienaLikeWarning, match="2 actors and 9 waves"):
        sienaDependent(np.ones((2, 5, 9)), nodeSet=["Actors", "clubs"])


def test_a_written_panel(tmp_path, friends, table):
    sl.write_panel(sienaDataCreate(friends=friends, age=coCovar(table["age"])), tmp_path / "panel")
    myeff = includeEffects(
        getEffects(sl.read_panel(tmp_path / "panel")), "egoX", interaction1="age"
    )
    assert myeff.formulas == ["friends ~ density + recip + egoX(age)"]


@pytest.mark.r
def test_rsienas_data_object_keeps_its_behaviours_groups_and_composition_change(tmp_path):
    script = """library(RSiena)
    f <- sienaDependent(array(c(s501, s502, s503), c(50, 50, 3)))
    drink <- sienaDependent(s50a, type = "behavior"); smoke <- varCovar(s50s)
    all <- sienaCompositionChange(rep(list(c(1, 3)), 50))
    d <- sienaDataCreate(drink, f, smoke, all)
    saveRDS(sienaGroupCreate(list(north = d, south = d)), "groups.rds")
    drink <- sienaDependent(s50a, type = "continuous")
    saveRDS(sienaDataCreate(f, drink), "continuous.rds")"""
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, check=True)
    groups = sienaGroupCreate(sl.read_panel(tmp_path / "groups.rds"))
    assert getEffects(groups).formulas == ["f ~ density + recip", "drink ~ linear + quad"]
    assert group_names(groups) == ["north", "south"] and groups[0].composition_change
    continuous = getEffects(sl.read_panel(tmp_path / "continuous.rds"))
    assert continuous.formulas[1] == "drink ~ feedback + intercept"
