"""The example data: their coding, and how their files are found and checked."""

import hashlib
import runpy
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from siena_like.errors import DataError
from siena_like.io import datasets
from siena_like.io.datasets import files

pytestmark = pytest.mark.filterwarnings("error::siena_like.errors.SienaLikeWarning")


def test_the_bundled_panels_say_that_they_are_simulated_and_come_from_their_script(tmp_path):
    runpy.run_path(str(files.bundled("data") / "make_examples.py"))["main"](tmp_path)
    for name in "classroom", "school":
        assert "Simulated" in repr(datasets.load(name))
        made, shipped = (
            {path.name: path.read_text() for path in (folder / name).iterdir()}
            for folder in (tmp_path, files.bundled("data"))
        )
        assert made == shipped


def test_waves_are_chosen_for_networks_and_attributes_alike():
    whole, part = datasets.load("classroom"), datasets.load("classroom", waves=[1, 3])
    networks = [panel.networks["friendship"].to_numpy() for panel in (whole, part)]
    assert np.array_equal(networks[0][::2], networks[1])
    assert np.array_equal(whole.attributes["drinking"].values[:, ::2], part.attributes["drinking"])


@pytest.mark.parametrize(
    ("case", "name", "options"),
    [
        ("s50_basic", "s50", {}),
        ("glasgow_full", "glasgow", {}),
        ("music_twomode", "glasgow", {"music": True}),
        ("knecht_missing", "knecht", {}),
        ("knecht_leaver", "knecht", {"leaver": True}),
        ("vandebunt_endowment", "vandebunt", {"waves": [3, 4, 5]}),
        ("kapferer_undirected", "kapferer", {"instrumental": True}),
    ],
)
def test_public_data_equal_the_reference_cases(reference_case, case, name, options):
    (expected,), panel = reference_case(case).panels, datasets.load(name, **options)
    assert panel.presence == expected.presence and "Cite" in panel.description
    for key, network in expected.networks.items():
        assert panel.networks[key].kind == network.kind
        np.testing.assert_array_equal(panel.networks[key].to_numpy(), network.to_numpy())
    for key, attribute in expected.attributes.items():
        np.testing.assert_array_equal(panel.attributes[key].values, attribute.values)
    for key, covariate in expected.dyadic.items():
        np.testing.assert_array_equal(panel.dyadic[key].to_numpy(), covariate.to_numpy())


def test_states_are_in_order_of_strength(shared):
    from siena_like.io import read_r

    source = read_r(shared / "data/glasgow/Glasgow-friendship.RData")["friendship.1"].to_numpy()
    glasgow = datasets.load("glasgow", states=True, everyone=True).networks["friendship"]
    assert glasgow.shape == (160, 160)
    assert np.array_equal(glasgow.to_numpy()[0] == 2, source == 1)
    source = np.loadtxt(shared / "data/vandebunt/VRND32T4.DAT")
    students = datasets.load("vandebunt", states=True).networks["friendship"].to_numpy()[4]
    assert [set(students[source == code]) for code in range(6)] == [{0}, {4}, {3}, {2}, {1}, {0}]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("Glasgo", {}, "Did you mean 'glasgow'"),
        ("s50", {"states": True}, "no option 'states'"),
        ("classroom", {"states": "no"}, "True or False"),
        ("classroom", {"waves": [3, 1]}, "in order"),
        ("classroom", {"waves": [1, 4]}, "1 to 3"),
    ],
)
def test_bad_requests_are_refused(name, options, message):
    with pytest.raises(DataError, match=message):
        datasets.load(name, **options)


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A loopback server that holds the one file of a data set named toy."""
    folder = tmp_path / "served" / "toy"
    folder.mkdir(parents=True)
    (folder / "a.dat").write_bytes(b"0 1")
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
    )
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    source = {
        "url": f"http://127.0.0.1:{server.server_port}/",
        "sha256": {"a.dat": hashlib.sha256(b"0 1").hexdigest()},
    }
    monkeypatch.setattr(files, "sources", lambda: {"toy": source})
    monkeypatch.setattr(files, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("SIENA_LIKE_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield folder / "a.dat"
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(served):
    assert files.fetch("toy", "a.dat").read_bytes() == b"0 1"
    served.unlink()
    assert files.fetch("toy", "a.dat").read_bytes() == b"0 1"


def test_a_wrong_or_failed_download_leaves_nothing(served, tmp_path):
    served.write_bytes(b"1 1")
    with pytest.raises(DataError, match="wrong SHA-256"):
        files.fetch("toy", "a.dat")
    served.unlink()
    with pytest.raises(DataError, match="Cannot download.*SIENA_LIKE_DATA"):
        files.fetch("toy", "a.dat")
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_the_users_folder_is_read_and_checked(served, monkeypatch):
    monkeypatch.setenv("SIENA_LIKE_DATA", str(served.parents[1]))
    assert files.fetch("toy", "a.dat") == served
    served.write_bytes(b"1 1")
    with pytest.raises(DataError, match="not the published file"):
        files.fetch("toy", "a.dat")
    served.unlink()
    with pytest.raises(DataError, match="cannot be read"):
        files.fetch("toy", "a.dat")
