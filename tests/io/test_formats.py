"""Formats that are not read are refused by name, whatever the file is called."""

import gzip
import io as streams
import json
import pickle
import sqlite3
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from siena_like import io
from siena_like.errors import DataError


def written(write):
    stream = streams.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(*names):
    def write(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            for name in names:
                archive.writestr(name, "from,to\na,b\n")

    return written(write)


def tarred(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.csv"))


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table ties (ego, friend)")
    content = connection.serialize()
    connection.close()
    return content


X = np.eye(3)
FILES = [
    ("zip archive .'edges.csv'", zipped("edges.csv")),
    ("docx", zipped("[Content_Types].xml", "word/document.xml")),
    ("ods", zipped("mimetype", "content.xml")),
    ("xlsb", zipped("xl/workbook.bin")),
    ("tar archive", written(tarred)),
    ("npy", written(lambda stream: np.save(stream, X))),
    ("npz", written(lambda stream: np.savez(stream, X))),
    ("MATLAB", written(lambda stream: scipy.io.savemat(stream, {"x": X}))),
    ("Matrix Market", written(lambda stream: scipy.io.mmwrite(stream, sparse.coo_array(X)))),
    ("pickle", pickle.dumps([1], 2)),
    ("pickle", gzip.compress(pickle.dumps(X))),
    ("SQLite", database()),
    ("JSON", json.dumps(nx.adjacency_data(nx.path_graph(3)))),
    ("JSON", json.dumps([{"from": 1, "to": 2}], indent=2)),
    ("JSON", json.dumps(X.tolist())),
    ("JSON", json.dumps(X.tolist(), indent=1)),
    ("zstd", b"\x28\xb5\x2f\xfd\x04\x58\x61\x00\x00from,to\n"),
    ("7z", b"7z\xbc\xaf\x27\x1c\x00\x04"),
    ("RAR", b"Rar!\x1a\x07\x01\x00"),
    ("Parquet", b"PAR1\x15\x04\x15"),
    ("Feather", b"ARROW1\x00\x00\xff\xff"),
    ("HDF5", b"\x89HDF\r\n\x1a\n\x00"),
    ("old .xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    ("PDF", b"%PDF-1.7\n1 0 obj"),
    ("binary UCINET", b"\x05DATE:\x18\x00\x01\x00"),
    ("binary UCINET", b"\x05V6404\x18\x00\x01\x00"),
    ("UCINET DL", "DL\nN=3\nFORMAT = FULLMATRIX\nDATA:\n0 1 0"),
    ("VNA", "*node data\nid\na\n*tie data\nfrom to\na b"),
    ("DOT", '// made today\ndigraph "friends" {\n a -> b\n}'),
    ("GDF", "nodedef>name VARCHAR\na\nedgedef>node1,node2\n"),
    ("HTML", "<!DOCTYPE html>\n<html><body></body></html>"),
    ("HTML", "<table>\n<tr><td>1</td></tr></table>"),
    ("XML", '<?xml version="1.0"?>\n<DynamicNetwork/>'),
    ("dput", "x <- structure(c(0, 1, 1, 0), dim = c(2L, 2L))"),
]


@pytest.mark.parametrize(("name", "content"), FILES, ids=[name for name, _ in FILES])
def test_a_format_is_named(save, name, content):
    path = save(content, "data")
    for read in io.read_network, io.read_attributes, io.read_presence, io.read_history:
        with pytest.raises(DataError, match=f"data: .*{name}"):
            read(path)


def test_the_numbers_of_a_ucinet_file_are_told_by_its_name(save):
    with pytest.raises(DataError, match="binary UCINET"):
        io.read_network(save(X.astype("<f4").tobytes(), "friends.##d"))


@pytest.mark.parametrize("name", ["PAR1", "graph", "dl", "MATLAB 5", "[ego]", "{ego}", "<ego>"])
def test_a_table_that_only_starts_alike_is_read(save, name):
    network = io.read_network(save(f"{name},to\na,b\nb,c\n"), sender=name, receiver="to")
    assert list(network.senders) == ["a", "b", "c"]


def test_no_advice_to_set_what_is_set(save, files):
    with pytest.raises(DataError, match="not ascii text") as refusal:
        io.read_network(save("from,to\nZoë,Bob\n"), encoding="ascii")
    assert "encoding=" not in str(refusal.value)
    with pytest.raises(DataError, match="there are 3 in what objects= names.$"):
        io.read_history(files / "objects.RData", objects="by_year")
