import dataclasses
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import siena_like as sl
from siena_like.errors import DataError
from siena_like.results.storage import VERSION, same_data

SAVED = Path(__file__).with_name("saved")


@pytest.mark.parametrize(
    ("method", "version"),
    [(method, 1) for method in ("logit", "ctmc", "partial")]
    + [("saom", version) for version in range(1, VERSION + 1)],
)
def test_files_of_every_version_load_and_work(method, version):
    path = SAVED / f"{method}_v{version}.fit"
    fit = sl.load(path)
    pd.testing.assert_frame_equal(fit.tidy(), pd.read_csv(path.with_suffix(".csv")))
    assert fit.wald_test(fit.params.index[0]).p_value == pytest.approx(fit.pvalues.iloc[0])
    again = sl.fit(
        fit.formulas, fit.data, method, **fit.options, **{"start": fit} if method == "saom" else {}
    )
    assert ((again.params - fit.params) / fit.bse).abs().max() < (
        0.35 if method == "saom" else 1e-4
    )
    if method != "partial":
        assert fit.simulate(seed=1)[0]["friendship"][1].shape == (30, 30)


def test_a_loaded_fit_gives_the_same_answers(saom, tmp_path):
    options = {"seed": np.int64(1), "start": saom, "executor": object()}
    dataclasses.replace(saom, options=options).save(tmp_path / "a.fit")
    loaded = sl.load(tmp_path / "a.fit")
    assert loaded.summary() == saom.summary()
    assert loaded.options == {"seed": 1}
    assert same_data(loaded.data, saom.data)
    assert loaded.time_test().statistic == saom.time_test().statistic
    assert loaded.gof("behaviour", n=30).simulated.equals(saom.gof("behaviour", n=30).simulated)


def test_a_failed_save_leaves_the_old_file(logit, tmp_path):
    logit.save(tmp_path / "a.fit")
    before = (tmp_path / "a.fit").read_bytes()
    broken = dataclasses.replace(logit.estimate, arrays={"object": np.array([None])})
    with pytest.raises(ValueError, match="allow_pickle"):
        dataclasses.replace(logit, estimate=broken).save(tmp_path / "a.fit")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def with_member(name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(SAVED / "logit_v1.fit") as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer.getvalue()


def pickled(_):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}]), allow_pickle=True)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "not a fit"),
        (lambda: (SAVED / "logit_v1.fit").read_bytes()[:-100], "damaged"),
        (lambda: with_member("fit.json", lambda _: "[]"), "damaged"),
        (lambda: with_member("estimate/0.npy", pickled), "allow_pickle"),
        (
            lambda: with_member(
                "fit.json", lambda old: json.dumps(json.loads(old) | {"version": 99})
            ),
            "Upgrade",
        ),
    ],
)
def test_bad_files(content, message, tmp_path):
    (tmp_path / "a.fit").write_bytes(content())
    with pytest.raises(DataError, match=message):
        sl.load(tmp_path / "a.fit")


def test_an_absent_file(tmp_path):
    with pytest.raises(DataError, match="Cannot read"):
        sl.load(tmp_path / "a.fit")


@pytest.mark.parametrize(
    ("method", "term"), [("logit", "recip"), ("ctmc", "sameX(gender)"), ("saom", "recip")]
)
@pytest.mark.parametrize("place", ['"{}', "~ {}"], ids=["term", "formula"])
def test_a_fit_whose_terms_were_edited_says_so(method, term, place, tmp_path):
    old, new = (place.format(text).encode() for text in (term, "egoX(gender)"))
    with (
        zipfile.ZipFile(SAVED / f"{method}_v1.fit") as saved,
        zipfile.ZipFile(tmp_path / "a.fit", "w") as edited,
    ):
        for name in saved.namelist():
            content = saved.read(name)
            edited.writestr(name, content.replace(old, new) if name == "fit.json" else content)
    with pytest.raises(DataError, match="changed after it was saved"):
        sl.load(tmp_path / "a.fit").simulate(1, seed=1)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.fit")), ids=lambda path: path.stem)
def test_the_summary_of_a_released_fit_prints_on_windows(path):
    assert b"scale of RSiena" not in sl.load(path).summary().encode("cp1252")
