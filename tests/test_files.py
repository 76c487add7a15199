"""No writer leaves a file half written, or replaces one that is read-only."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import siena_like as sl
from siena_like import rsiena

resource = pytest.importorskip("resource", reason="needs Unix limits and users")

NOBODY = 65534
WRITERS = {
    "save": lambda fit, folder: fit.save(folder / "a.fit"),
    "table": lambda fit, folder: sl.table([fit], path=folder / "a.html"),
    "to_r": lambda fit, folder: fit.to_r(folder),
    "write_panel": lambda fit, folder: sl.write_panel(fit.data, folder, overwrite=True),
    "print01Report": lambda fit, folder: rsiena.print01Report(fit.data[0], str(folder / "a")),
}


@pytest.fixture(scope="module")
def fit():
    return sl.fit("y ~ recip + sameX(gender)", sl.datasets.load("classroom"))


@contextmanager
def full_disk(files):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, files.values())) // 2, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def read_only(files):
    user, last = os.geteuid(), max(files)
    last.chmod(0o444)
    if user == 0:  # root may write anywhere
        for path in {*files, *(file.parent for file in files)}:
            os.chown(path, NOBODY, -1)
        os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("obstacle", [full_disk, read_only])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_failed_write_leaves_every_file_as_it_was(writer, obstacle, fit):
    with tempfile.TemporaryDirectory() as name:  # another user cannot reach pytest's own folders
        folder = Path(name)
        WRITERS[writer](fit, folder)
        for path, content in contents(folder).items():
            path.write_bytes(content + b"\n# earlier\n")
        before = contents(folder)
        with obstacle(before), pytest.raises(sl.DataError, match="Cannot write"):
            WRITERS[writer](fit, folder)
        assert contents(folder) == before
