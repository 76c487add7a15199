"""Any panel survives writing and reading; any text ends in a result or in our own error."""

import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from siena_like import io
from siena_like.data import Attribute, Dyadic, Network, Panel
from siena_like.errors import DataError, SienaLikeError, SienaLikeWarning
from siena_like.io.describe import describe_file
from siena_like.io.model_file import read_model

AWKWARD = ["007", "7", "NA", "=SUM(1)", "a b", "a  b", 'x"y', "1.5", "e\u0308", "Total", "file"]
TEXT = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=5).filter(str.strip)


def ids(size):
    members = [st.integers(-5, 10**12), st.from_regex(r"[A-Z][a-z]{2}", fullmatch=True), TEXT]
    lists = (st.lists(m, min_size=size, max_size=size, unique=True) for m in members)
    return st.one_of(st.none(), *lists)


@st.composite
def networks(draw, rng, n, n_waves, actors):
    kind = draw(st.sampled_from(["directed", "undirected", "two-mode"]))
    states = draw(st.sampled_from([None, None, [0, 1, 2], [3, 0, -1], ["no", "NA", "1"]]))
    m = draw(st.integers(1, 4)) if kind == "two-mode" else n
    codes = [*(states or [0, 0, 1, 10, 11]), np.nan]
    waves = np.array(codes, dtype=object)[rng.integers(len(codes), size=(n_waves, n, m))]
    options = {}
    if kind != "two-mode" and draw(st.booleans()):
        options["blocks"] = blocks = rng.integers(2, size=n)
        waves[:, blocks[:, None] != blocks] = codes[0]
    if kind == "undirected":
        waves = np.where(np.tri(n, dtype=bool), waves, waves.transpose(0, 2, 1))
    for name in draw(st.sets(st.sampled_from(["absent", "nonresponse"]))):
        options[name] = (rng.random((n_waves, n)) < 0.2) & (np.arange(n_waves) > 0)[:, None]
    receivers = draw(ids(m)) if kind == "two-mode" else None
    options |= {"senders": actors, "receivers": receivers, "allow_only": draw(st.booleans())}
    return Network(list(waves), kind, states=states, **options)


@st.composite
def attributes(draw, rng, n, n_waves):
    shape = draw(st.sampled_from([(n,), (n, n_waves), (n, n_waves - 1)]))
    numbers = st.floats(allow_infinity=False) | st.sampled_from([9, 99, 1.234, np.nan])
    if draw(st.booleans()):
        pool = np.array(draw(st.lists(TEXT, min_size=1, max_size=3)) + ["x", None], dtype=object)
        return Attribute(rng.choice(pool, shape))
    values = rng.choice(np.array(draw(st.lists(numbers, min_size=1, max_size=4)), float), shape)
    imputation = rng.random(shape) if draw(st.booleans()) else None
    return Attribute(values, centered=draw(st.booleans()), imputation=imputation)


@st.composite
def panels(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, n_waves = draw(st.integers(2, 6)), draw(st.integers(2, 3))
    names = draw(st.lists(TEXT, min_size=5, max_size=5, unique=True))
    spells = st.sampled_from([(1, n_waves), (1, n_waves), (1.5, n_waves), (1, 1.25, 1.75, 2)])
    try:
        actors = draw(ids(n))
        ties = {
            name: draw(networks(rng, n, n_waves, actors))
            for name in names[: draw(st.integers(1, 2))]
        }
        values = {
            name: draw(attributes(rng, n, n_waves)) for name in names[2 : draw(st.integers(2, 4))]
        }
        first = ties[names[0]]
        shape = draw(st.sampled_from([1, n_waves - 1])), *first.shape
        node_set = "actors" if first.one_mode else names[0]
        covariate = Dyadic(
            list(rng.choice([0, 10, 1.234, -1e-9, np.nan], shape)), node_set=node_set
        )
        presence = draw(st.none() | st.lists(spells, min_size=n, max_size=n))
        times = np.cumsum(rng.random(n_waves) + 0.1)
        return Panel(ties, values, {names[4]: covariate}, presence, times, description=draw(TEXT))
    except DataError:
        assume(False)


def contents(panel):
    def fields(variable, *names):
        return [getattr(variable, name) for name in names]

    return {
        "panel": [list(panel.actors), panel.times, panel.presence, panel.description],
        "networks": [
            [
                name,
                x.to_numpy(),
                list(x.receivers),
                *fields(x, "kind", "states", "absent", "allow_only"),
            ]
            for name, x in panel.networks.items()
        ],
        "attributes": [
            [name, *fields(x, "values", "categories", "node_set", "centered", "imputation")]
            for name, x in panel.attributes.items()
        ],
        "dyadic": [
            [name, x.to_numpy(), x.node_set, x.centered] for name, x in panel.dyadic.items()
        ],
    }


@pytest.mark.usefixtures("quiet")
@settings(max_examples=25)
@given(panels())
def test_any_panel_survives_writing_and_reading(panel):
    with tempfile.TemporaryDirectory() as folder:
        io.write_panel(panel, folder)
        np.testing.assert_equal(contents(io.read_panel(folder)), contents(panel))


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("states", [None, [3, 0, -1], ["no", "yes"]])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("directed", {"blocks": [0, 1, 2]}),
        ("undirected", {}),
        ("two-mode", {}),
        ("two-mode", {"nonresponse": [[0], []]}),
    ],
)
def test_a_panel_without_ties_survives_too(kind, options, states, tmp_path):
    waves = [np.full((3, 3), (states or [0])[0], object)] * 2
    network = Network(waves, kind, states=states, **options)
    panel = Panel({"y": network}, dyadic={"d": Dyadic(np.zeros((3, 3)))})
    io.write_panel(panel, tmp_path)
    np.testing.assert_equal(contents(io.read_panel(tmp_path)), contents(panel))


def test_groups_are_written_together_and_read_without_a_warning(tmp_path, files, strict):
    groups = [
        io.read_panel(files / "siena_data.rds"),
        *io.read_panel(files / "siena_groups.RData", "schools"),
    ]
    io.write_panel(groups, tmp_path)
    np.testing.assert_equal([*map(contents, io.read_panel(tmp_path))], [*map(contents, groups)])
    with pytest.raises(DataError, match="overwrite=True"):
        io.write_panel(groups, tmp_path)


def test_no_written_cell_is_a_spreadsheet_formula(tmp_path):
    ties = pd.DataFrame([[0, 1], [0, 0]], ["=A1", "@b"], ["=A1", "@b"])
    io.write_panel(Panel({"../=y": [ties, ties.T]}, {"+x": ["=1+1", "-a"]}), tmp_path / "out")
    tables = [pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")]
    assert [all(kind.kind in "if" for kind in table.dtypes) for table in tables] == [True, True]


WORDS = [
    *["0", "0", "1", "1", "2", "3", "9", "10", "-1", "1.5", "1,5", "1e999", "NA", "-", "", ""],
    *["a", "b", "a b", "X1", "id", "from", "to", "wave", "value", "time"],
    *["state", "start", "end", "f1", "f2", "V1", "V2", "Total", "2020-01-02", "1/2/2020", '"', "#"],
    *["*Arcs", "*Edges", "*Vertices", "*Matrix", "²", "٣", "9" * 20],
]
TABLES = st.builds(
    lambda rows, separator: "\n".join(separator.join(row) for row in rows),
    st.integers(1, 6).flatmap(
        lambda width: st.lists(
            st.lists(st.sampled_from(WORDS), min_size=width - 1, max_size=width), max_size=7
        )
    ),
    st.sampled_from(",; \t"),
)
STARTS = st.sampled_from(
    ["", "", "from,to,wave\n", "id,f1,f2\n", "time,from,to,state\n", ",a,b\n", "*Vertices 3\n"]
)
MAGIC = st.sampled_from([b"", b"PK\x03\x04", b"RDX3\n", b"X\n\0\0\0", b"\x1f\x8b\x08", b"<graphml"])
CONTENT = (
    st.builds(lambda start, rest: (start + rest).encode(), STARTS, TABLES | st.text(max_size=30))
    | TABLES.map(str.encode)
    | st.builds(bytes.__add__, MAGIC, st.binary(max_size=30))
)
READERS = (
    io.read_network,
    lambda path: io.read_network(path, "undirected", ties=[1, 2], unknown="add"),
    lambda path: io.read_network(path, "two-mode", states=[1, 0, "a"]),
    io.read_dyadic,
    io.read_attributes,
    io.read_presence,
    io.read_history,
    io.read_panel,
    describe_file,
)


def outcome(reader, content, name="data.csv"):
    """The reader's result, or our error. Any other error or warning fails the test."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", SienaLikeWarning)
        (Path(folder) / "w.csv").write_text("from,to,wave\n1,2,1\n2,3,2\n")
        (Path(folder) / name).write_bytes(content)
        with suppress(SienaLikeError):
            return reader(Path(folder) / name)
        return "refused"


@settings(max_examples=80)
@given(CONTENT)
def test_any_file_ends_in_a_result_or_our_error(content):
    assert all(outcome(reader, content) is not None for reader in READERS)


KEYS = [
    *["file", "files", "kind", "ties", "missing", "states", "actors", "wave", "waves", "columns"],
    *["name", "id", "categories", "presence", "times", "dataset", "case", "panel", "history"],
    *["attributes", "networks", "dyadic", "blocks", "absent", "changing", "formula", "names"],
]
VALUES = [
    *['"w.csv"', '""', "1", "-1", "1.5", "true", "[]", "[1]", '["w.csv"]', "[[1],[2]]", "[[]]"],
    *["{}", "{a=1}", '{file="w.csv"}', '"classroom"', '"wave"', "2020-01-01", "[{a=1}]", "nan"],
]
HEADERS = [
    *["[data]", "[[data]]", "[options]"],
    *["[data.networks.z]", "[[data.attributes]]", "[data.dyadic.d]"],
]
LINES = st.lists(
    st.builds("{} = {}".format, st.sampled_from(KEYS), st.sampled_from(VALUES))
    | st.sampled_from([f'{header}\nfile = "w.csv"' for header in HEADERS[3:]] + HEADERS),
    max_size=4,
)
OPENINGS = ["", "[data]", '[data.networks.y]\nfile = "w.csv"', '[data.history]\nfile = "w.csv"']


@settings(max_examples=80)
@given(st.sampled_from(OPENINGS), LINES)
def test_any_model_file_ends_in_a_model_or_our_error(opening, lines):
    text = "\n".join(['formula = "y ~ recip"', opening, *lines])
    assert outcome(read_model, text.encode(), "model.toml") is not None


LAYOUTS = {
    "matrix": lambda x, names, sep: pd.DataFrame(x, names, names).to_csv(sep=sep),
    "bare": lambda x, names, sep: pd.DataFrame(x).to_csv(sep=sep, header=False, index=False),
    "edges": lambda x, names, sep: "".join(
        f"{names[i]}{sep}{names[j]}\n" for i, j in np.argwhere(x)
    ),
    "valued": lambda x, names, sep: "".join(
        f"{names[i]}{sep}{names[j]}{sep}1{sep}1\n" for i, j in np.argwhere(x)
    ),
    "nominations": lambda x, names, sep: "".join(
        sep.join([name, *names[row > 0]]) + "\n" for name, row in zip(names, x, strict=True)
    ),
}


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sampled_from(sorted(LAYOUTS)), st.sampled_from(",;\t"))
def test_a_network_is_read_rightly_or_not_at_all(seed, layout, separator):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 13)
    x = (rng.random((n, n)) < rng.uniform(0.1, 0.6)) * (1 - np.eye(n, dtype=int))
    names = np.array([rng.choice(["{}", "{}", "10{}", "p{}"])] * n, dtype=object)
    names = np.array([name.format(k + 1) for k, name in enumerate(names)])
    text = LAYOUTS[layout](x, names, separator)
    network = outcome(lambda path: io.read_network(path, actors=names), text.encode())
    if network != "refused":
        assert_array_equal(network.to_numpy(), [x])
