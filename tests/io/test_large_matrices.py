"""Matrices that are large enough to be kept packed."""

import csv
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siena_like import io
from siena_like.data import Network
from siena_like.errors import DataError, SienaLikeWarning
from siena_like.io.describe import describe_file
from siena_like.io.tables import margins

pytestmark = pytest.mark.usefixtures("strict")


def random_frame(n):
    rng = np.random.default_rng(1)
    values = rng.choice([0, 1, np.nan], (n, n), p=[0.985, 0.01, 0.005])
    np.fill_diagonal(values, 0)
    names = [f"Zoë {k}" for k in range(n)]
    return pd.DataFrame(values, names, names)


def text(frame, **options):
    return frame.to_csv(**{"na_rep": "NA", "float_format": "%g", "lineterminator": "\n"} | options)


FRAME = random_frame(320)
SAVED = {
    "named": lambda f: text(f),
    "bare": lambda f: text(f, header=False, index=False, sep=" "),
    "header only": lambda f: text(f, index=False, sep="\t"),
    "row names only": lambda f: text(f, header=False, sep=";"),
    "quoted, CRLF": lambda f: text(f, quoting=csv.QUOTE_ALL, lineterminator="\r\n"),
    "as R": lambda f: text(f, sep=" ", index_label=False),
    "shuffled": lambda f: text(f.iloc[:, ::-1]),
    "names last": lambda f: text(f.assign(id=f.index), index=False),
    "margins": lambda f: "Class 2b at wave one\n\n# note\n" + text(f).replace("\n", ",,\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same_values(save, form):
    path = save(SAVED[form](FRAME))
    assert_array_equal(io.read_network(path).to_numpy(), [FRAME])
    assert_array_equal(io.read_dyadic(path).to_numpy(), FRAME)
    assert "320 x 320" in describe_file(path)


def test_frames_stacks_totals_and_wide_attributes(save):
    assert_array_equal(io.read_network(FRAME).to_numpy(), [FRAME])
    stacked = io.read_network(save(text(FRAME) + text(FRAME.T)), layout="stacked")
    assert_array_equal(stacked.to_numpy(), [FRAME, FRAME.T])
    summed = FRAME.assign(Total=FRAME.sum(axis=1))
    summed.loc["Total"] = summed.sum()
    with pytest.warns(SienaLikeWarning, match="totals"):
        assert_array_equal(io.read_network(save(text(summed))).to_numpy(), [FRAME])
    assert_array_equal(io.read_attributes(save(text(FRAME))), FRAME)


def test_blanks_and_triangles(save):
    with pytest.warns(SienaLikeWarning, match="read as missing"):
        assert_array_equal(io.read_network(save(text(FRAME, na_rep=""))).to_numpy(), [FRAME])
    ties = FRAME.fillna(0)
    with pytest.warns(SienaLikeWarning, match="read as 0"):
        found = io.read_network(save(text(ties.where(ties > 0), na_rep="")))
    assert_array_equal(found.to_numpy(), [ties])
    lower = ties.where(np.tri(320, dtype=bool))
    found = io.read_network(save(text(lower, na_rep="")), kind="undirected")
    assert_array_equal(found.to_numpy(), [np.tril(ties) + np.tril(ties).T])


def test_decimal_commas_and_a_bad_cell_far_down(save):
    values = np.random.default_rng(2).integers(0, 10**5, (320, 320)) / 1000 * (1 - np.eye(320))
    path = save(pd.DataFrame(values).to_csv(sep=";", decimal=","))
    assert_array_equal(io.read_dyadic(path).to_numpy(), values)
    spoilt = FRAME.astype(object)
    spoilt.iloc[300, 7] = "yes"
    with pytest.raises(DataError, match="'yes' on line 302"):
        io.read_network(save(text(spoilt)))


def with_classes(frame):
    classes = np.arange(len(frame)) // 25
    return frame.mask(classes[:, None] != classes, 10)


@pytest.mark.parametrize("pattern", ["classes", "leavers", "scattered", "all"])
def test_structural_zeros_and_missing_rows_agree_with_the_array(save, pattern, strict, quiet):
    rng = np.random.default_rng(3)
    frame = with_classes(FRAME) if pattern in ("classes", "all") else FRAME.copy()
    if pattern in ("leavers", "all"):
        frame.iloc[[0, 40]], frame.iloc[:, [0, 40]], frame.iloc[7] = 10, 10, np.nan
    if pattern in ("scattered", "all"):
        frame = frame.mask(rng.random(frame.shape) < 0.1, 10).mask(
            rng.random(frame.shape) < 0.001, 11
        )
    path = save(text(frame.iloc[rng.permutation(320), rng.permutation(320)]))
    names = list(frame.index)
    for options in {}, {"ties": [1, 10]}, {"missing": 10}, {"ties": 1, "structural": False}:
        found = io.read_network(path, actors=names, **options)
        assert_array_equal(found.to_numpy(), Network(frame, **options).to_numpy())
    fewer = io.read_network(path, actors=names[3:], unknown="drop")
    assert_array_equal(fewer.to_numpy(), Network(frame.iloc[3:, 3:]).to_numpy())
    more = io.read_network(path, actors=[*names, "new"])
    assert_array_equal(more.to_numpy(), Network(frame, senders=[*names, "new"]).to_numpy())
    two_mode = io.read_network(save(text(frame.iloc[:, :200])), kind="two-mode")
    assert_array_equal(two_mode.to_numpy(), [frame.iloc[:, :200]])


def test_an_undirected_matrix_with_classes(save):
    ties = np.triu(FRAME.fillna(0))
    frame = with_classes(pd.DataFrame(ties + ties.T, FRAME.index, FRAME.index))
    for saved in frame, frame.where(np.tri(320, dtype=bool)):
        network = io.read_network(save(text(saved, na_rep="")), kind="undirected")
        assert_array_equal(network.to_numpy(), [frame])


@pytest.mark.parametrize("change", [pd.DataFrame.copy, with_classes])
def test_a_matrix_takes_a_few_bytes_a_cell(save, change):
    def peak(n):
        path = save(text(change(random_frame(n)).astype("Int8")))
        tracemalloc.start()
        try:
            io.read_network(path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert (peak(1000) - peak(500)) / (1000**2 - 500**2) < 8


@pytest.mark.parametrize("read", [io.read_network, io.read_dyadic, describe_file])
def test_running_out_of_memory_gives_advice(save, monkeypatch, read):
    def exhausted(*args):
        raise MemoryError

    monkeypatch.setattr(margins, "pack", exhausted)
    with pytest.raises(DataError, match="not enough memory.*edge list"):
        read(save(text(FRAME)))
