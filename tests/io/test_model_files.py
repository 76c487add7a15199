import pytest

from siena_like import io
from siena_like.errors import DataError
from siena_like.io import datasets
from siena_like.io.describe import describe_file, describe_files
from siena_like.io.model_file import read_model

pytestmark = pytest.mark.usefixtures("strict")

FORMULA = 'formula = "y ~ recip"\n'
OWN = """
formulas = ["y ~ recip", "drink ~ quad"]
method = "SAOM"
[options]
seed = "3"
constraint = "none"
[data]
actors = "pupils.csv"
presence = "present.dat"
times = [0, 2.5]
[data.networks.y]
files = ['w1.csv', '.\\w2.csv']
ties = [1, 2]
missing = 9
[[data.attributes]]
file = "pupils.csv"
[[data.attributes]]
file = "drink.dat"
name = "drink"
missing = 0
[data.dyadic]
km = "w1.csv"
"""


@pytest.fixture(autouse=True)
def own_files(save):
    save("id,sex\nc,f\na,m\nb,f\nd,m\n", "pupils.csv")
    save("from,to,value\na,b,2\nb,c,9\n", "w1.csv")
    save("from,to,value\nb,a,1\nc,a,3\n", "w2.csv")
    save("1 2\n0 3\n2 2\n3 1\n", "drink.dat")
    save("1 2\n1 2\n1 2\n1 1.5\n", "present.dat")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_own_files(save, encoding):
    model = read_model(save(OWN.replace("\n", "\r\n").encode(encoding), "mine.toml"))
    assert (model.name, model.method) == ("mine", "saom")
    assert model.formulas == ["y ~ recip", "drink ~ quad"]
    assert model.options == {"seed": 3, "constraint": None}
    (panel,) = model.data
    assert list(panel.actors) == list("cabd")
    assert [wave.values.nnz for wave in panel.networks["y"].waves] == [1, 1]
    assert panel.networks["y"].waves[0].missing.contains(2, 0)
    assert panel.attributes["drink"].values[1].tolist()[1] == 3
    assert panel.attributes["sex"].categories == ("f", "m")
    assert panel.dyadic["km"].to_numpy()[2, 0] == 9
    assert (panel.presence[3], list(panel.times)) == ((1, 1.5), [0, 2.5])


def test_groups_from_a_data_set_rsiena_and_a_written_panel(save, files, tmp_path):
    io.write_panel(datasets.load("classroom"), tmp_path / "saved")
    text = (
        f'{FORMULA}[[data]]\ndataset = "classroom"\nwaves = [1, 2]\n[[data]]\npanel = "saved"\n'
        f"[[data]]\npanel = '{files / 'siena_groups.RData'}'\nobjects = 'schools'\n"
    )
    data = read_model(save(text, "m.toml")).data
    assert [(len(p.actors), p.n_waves) for p in data] == [(30, 2), (30, 3), (8, 3), (8, 2)]


def test_a_reference_case_brings_its_formulas(save, shared):
    model = read_model(save(f"[data]\ncase = '{shared}/reference/baerveldt_groups'", "m.toml"))
    assert (len(model.data), model.formulas[0][:9]) == (4, "support ~")


def test_a_history(save):
    save("time,from,to,state\n1,a,b,1\n2,b,a,2\n", "events.csv")
    text = '[data.history]\nfile = "events.csv"\nstates = [0, 1, 2]\nattributes = "pupils.csv"\n'
    history = read_model(save(FORMULA + text, "m.toml")).data
    assert (history.n_events, list(history.actors)) == (2, list("cabd"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OWN.replace("ties", "tyes"), r"\[data.networks.y\].*'tyes'.*Did you mean 'ties'"),
        (OWN.replace("times", "colour"), r"\[data\].*'colour' is not known"),
        (OWN.replace("method", "seed"), r"'seed'.*under \[options\]"),
        (OWN.replace("SAOM", "siena"), "Use one of logit, saom"),
        (OWN.replace("missing = 9", "header = 1"), "header must be true or false"),
        (OWN.replace("w1.csv", "w3.csv"), r"\[data.networks.y\].*w3.csv.*no such file"),
        (OWN.replace('name = "drink"', 'names = ["sex", "x"]'), "two files give.*'sex'"),
        (OWN.replace('"drink.dat"', r'"data\new.dat"'), "Write / in place"),
        ('[data]\ndataset = "classroom"\n' + FORMULA, "top of the file"),
        ('[data]\ndataset = "classroom"\n', "no formula"),
        (FORMULA + '[data]\ndataset = "classroom"\nmusic = true', "no option 'music'"),
        (FORMULA, r"no \[data\]"),
        ("formula = \u201cy ~ recip\u201d", "line 1.*straight quotes"),
    ],
)
def test_mistakes_are_named(save, text, message):
    with pytest.raises(DataError, match=message):
        read_model(save(text, "m.toml"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (";A;B;C\nA;;1;\nB;;;1\nC;;;\n", ["directed, 3 x 3", "semicolons", "Warning: 4 cells"]),
        ("from,to,value\na,b,2\nb,c,9\n", ["Valued edge list", "9 (1 times)", "ties="]),
        ("id,sex,age\nc,f,12\na,m,\n", ["Attributes of 2 actors", "'f', 'm'", "1 missing"]),
        ("".join(f"{7 * k} {k % 2 + 1}\n" for k in range(1, 12)), ["Attributes of 11 actors"]),
        ("0 1 0\n1 0 1\n0 1 0\n", ["Warning: Every wave of this network is symmetric"]),
        ("id,x1,x2\nc,3,4\na,5,2\nb,2,2\n", ["Attributes of 3 actors"]),
        ("1 3\n1 1.5 2 3\n2 3\n1 3\n1 3\n", ["Presence of 5 actors", "(1, 3) for 3"]),
        ("time,from,to,state\n1,a,b,1\n", ["History", "events: time 'time'"]),
    ],
)
def test_describing_a_file(save, text, expected):
    description = describe_file(save(text))
    assert [part for part in expected if part not in description] == []


def test_describing_waves_r_files_and_models(save, files):
    waves = [save(",A,B,C\nA,0,1,0\nB,0,0,0\nC,0,0,0\n"), save(",A,B\nA,0,1\nB,0,0\n")]
    assert "'C' not on this wave's roster" in describe_files(waves).partition("as waves")[2]
    assert "cube: array, 8 x 8 x 3; values 0, 1; 1 NA" in describe_file(files / "objects.RData")
    assert "Panel of 8 actors" in describe_file(files / "siena_data.rds")
    assert "Panel of 4 actors" in describe_file(save(OWN, "m.toml"))
