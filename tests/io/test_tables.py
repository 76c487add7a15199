"""Attributes, presence and histories."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siena_like import io
from siena_like.data import Panel
from siena_like.errors import DataError, DependencyError, SienaLikeWarning

pytestmark = pytest.mark.usefixtures("strict")

WIDE = "id,sex,income\n7,f,1234.5\n3,m,NA\n12,f,0.25\n"
FRAME = pd.DataFrame(
    {"sex": ["f", "m", "f"], "income": [1234.5, np.nan, 0.25]}, pd.Index([7, 3, 12], name="id")
)


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace(",", ";").replace(".", ","),
        WIDE.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        WIDE.replace(",", "\t").replace(".", ",").replace("1234", "1\xa0234"),
        WIDE.replace(",", "   ").replace(".", ",").replace("NA", "."),
        WIDE.replace("1234.5", '"1,234.5"').replace("NA", ""),
        WIDE.replace("7,", "7.0,").replace("3,m,NA", '"003", m ,-').replace("12,f", "１２,f"),
        FRAME.reset_index().to_csv(),
        FRAME.reset_index()[["sex", "income", "id"]].to_csv(index=False),
        "Source:,school\nYear:,2020\n\n" + WIDE,
    ],
)
def test_each_spelling_gives_the_same_table(save, text):
    pd.testing.assert_frame_equal(io.read_attributes(save(text)), FRAME)


@pytest.mark.parametrize("suffix", ["xlsx", "sav", "dta"])
def test_other_programs_files(tmp_path, suffix):
    path, frame = tmp_path / f"a.{suffix}", FRAME.reset_index()
    if suffix == "xlsx":
        pytest.importorskip("openpyxl")
        frame.to_excel(path, index=False)
    elif suffix == "dta":
        frame.astype({"sex": object}).to_stata(path, write_index=False)
    else:
        pytest.importorskip("pyreadstat").write_sav(
            frame.fillna(99), str(path), missing_ranges={"income": [99]}
        )
    pd.testing.assert_frame_equal(io.read_attributes(path), FRAME)


@pytest.mark.parametrize(
    ("start", "package", "extra"),
    [(b"PK\x03\x04", "openpyxl", "excel"), (b"$FL2", "pyreadstat", "spss")],
)
def test_a_missing_extra_names_itself(save, monkeypatch, start, package, extra):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(DependencyError, match=rf"siena-like\[{extra}\]"):
        io.read_attributes(save(start))


def test_a_formula_with_no_saved_result_is_not_taken_for_a_blank(tmp_path):
    pytest.importorskip("openpyxl")
    pd.DataFrame({"id": [1, 2], "x": [1, "=A1+1"]}).to_excel(tmp_path / "a.xlsx", index=False)
    with pytest.raises(DataError, match="row 3 has a formula"):
        io.read_attributes(tmp_path / "a.xlsx")


def test_a_fixed_width_file_with_a_missing_code(save):
    path = save("  5.0 11.0\r\n 10.0  4.5\r\n  2.0  4.0\r\n")
    assert_array_equal(io.read_attributes(path, missing=11), [[5, np.nan], [10, 4.5], [2, 4]])
    named = io.read_attributes(path, names=["a", "b"], missing={"a": 2}, columns=["a"])
    assert_array_equal(named["a"], [5, 10, np.nan])
    assert list(named.columns) == ["a"]


def test_long_wide_and_wave_by_wave_tables_agree(save):
    long = save("wave,id,sex,x\n2,b,m,4\n1,a,f,1\n1,b,m,2\n2,a,f,3\n2,c,f,5\n")
    wide = save("id,x_2,sex,x_1\nb,4,m,2\na,3,f,1\nc,5,f,\n")
    waves = [save("id,sex,x\na,f,1\nb,m,2\n"), save("id,x,sex\nc,5,f\nb,4,m\na,3,f\n")]
    ties = pd.DataFrame([[0, 1, 0], [0, 0, 1], [0, 0, 0]], list("abc"), list("abc"))
    for frame in map(io.read_attributes, [long, waves]), [io.read_attributes(wide, changing="x")]:
        for attributes in frame:
            panel = Panel({"y": [ties, ties]}, attributes)
            assert_array_equal(panel.attributes["x"].values, [[1, 3], [2, 4], [np.nan, 5]])
            assert_array_equal(panel.attributes["sex"].values, [0, 1, 0])


def test_none_is_an_answer_among_text(save):
    frame = io.read_attributes(save("id,faith\n1,None\n2,Hindu\n3,NA\n"))
    assert frame["faith"].fillna("?").tolist() == ["None", "Hindu", "?"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE + "3,f,1\n", "duplicate id '3' on lines 3, 5"),
        (WIDE + ",f,1\n", "blank on line 5"),
        (WIDE + "4,f,about 3\n", "'about 3' on line 5.*missing=.*text="),
        (WIDE + "4,f,1,5\n", "more cells than column names on line 5"),
        ('id,x\n1,"1,234"\n2,3\n', "'1,234' on line 2.*decimal="),
        ("age\n12,5\n13,5\n14\n", "decimal comma"),
        ("id,x,x\n1,2,3\n", "two columns are called 'x'"),
        ("id,wave,x\n1,1,2\n1,2,3\n1,2,4\n", "duplicate id '1' on lines 3, 4"),
        ("1 2 3\n4 5\n6 7 8\n", "fewer than 3 cells on line 2"),
    ],
)
def test_attributes_that_stop_with_the_cause(save, text, message):
    with pytest.raises(DataError, match=message):
        io.read_attributes(save(text))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x\n1\n2\n3\n2\n1\n99\n", "99 on line 7.*missing="),
        (WIDE + "4,F,1\n", "'f', 'F' look alike"),
        (",x\n2,5\n3,6\n1,7\n", "left over from sorting"),
        (WIDE + "4,f\n", "line 5 ends early"),
        ("id;x\n1;1,234\n2;2,345\n", "read as the decimal mark"),
        ("a,b\n1,2\n,\n3,4\n5,6\n", "empty line 3"),
        ("pupils,x\n2,1\n1,1\n3,2\n5,2\n4,1\n", "'pupils' was read as ids"),
    ],
)
def test_attributes_that_raise_a_doubt(save, text, said):
    with pytest.warns(SienaLikeWarning, match=said):
        io.read_attributes(save(text))


SPELLS = [(1, 3), (1, 1.5, 2.5, 3), (2, 3)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.0 3.0\n1.0 1.5 2.5 3.0\n2.0 3.0\n", SPELLS),
        ("1;3;;\n1;1,5;2,5;3\n2;3;NA;NA", SPELLS),
        ("5 1 3\n6 1 1.5 2.5 3\n7 2 3\n", dict(zip([5, 6, 7], SPELLS, strict=True))),
        ("leave,id,join\n3,a,1\n3,b,2.5\n3,c,2\n1.5,b,1\n", dict(zip("abc", SPELLS, strict=True))),
        ("1 1 1\n1 0 1\n0 1 1\n", [(1, 3), (1, 1, 3, 3), (2, 3)]),
    ],
)
def test_presence(save, text, expected):
    assert io.read_presence(save(text)) == expected


@pytest.mark.parametrize("row", ["3 1", "1 2 3", "0 3", "NA 3"])
def test_presence_that_makes_no_sense(save, row):
    with pytest.raises(DataError, match="line 2 gives the times"):
        io.read_presence(save(f"1 3\n{row}\n2 3\n"))


EVENTS = "time,sender,receiver,state\n{},7,8,1\n{},8,7.0,1\n{},7,8,0\n"
DAYS = pd.to_datetime(["2020-01-02", "2020-01-15", "2020-02-03"])


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y-%m-%dT00:00Z"]
)
def test_events_with_dates(save, spelling):
    events = io.read_history(save(EVENTS.format(*DAYS.strftime(spelling)))).events
    assert list(events["time"]) == list(DAYS)
    assert events[["sender", "receiver", "state"]].to_numpy().tolist() == [
        [7, 8, 1],
        [8, 7, 1],
        [7, 8, 0],
    ]


def test_dates_that_may_be_read_two_ways(save):
    path = save(EVENTS.format("01/02/2020", "02/02/2020", "03/04/2020"))
    with pytest.raises(DataError, match="'01/02/2020' on line 2.*day_first="):
        io.read_history(path)
    assert io.read_history(path, day_first=True).events["time"].iloc[0].month == 2
    with pytest.raises(DataError, match="'02/13/2020' on line 3 is not a date"):
        io.read_history(save(EVENTS.format("13/01/2020", "02/13/2020", "03/04/2020")))
    with pytest.warns(SienaLikeWarning, match="read as dates"):
        compact = io.read_history(save(EVENTS.format(*DAYS.strftime("%Y%m%d"))))
    assert list(compact.events["time"]) == list(DAYS)
    with pytest.warns(SienaLikeWarning, match="spreadsheet"):
        io.read_history(save(EVENTS.format(43832, 43845, 43864)))


def test_a_contradiction_is_named_by_its_line_in_the_file(save):
    with pytest.raises(DataError, match=r"(?i)row 6\b"):
        io.read_history(save("Events of 2020\n\n" + EVENTS.format(1, 2, 3).replace("8,0", "8,1")))


def test_spells_named_states_and_the_files_beside_them(save):
    spells = io.read_history(save("code1;code2;start;end\nA;B;1,5;3\nB;C;2;\n"), kind="undirected")
    assert spells.events["time"].tolist() == [1.5, 2, 3]
    history = io.read_history(
        save("when,from,to,state\n1,A,B,none\n2,B,A,close\n"),
        initial=save(",A,B,C\nA,none,close,none\nB,none,none,none\nC,none,none,none\n"),
        states=["none", "close"],
        attributes=save("id,age\nC,3\nA,1\nB,2\n"),
        attribute_changes=save("time,actor,age\n1.5,A,5\n"),
        presence=save("actor,start,end\nC,0,1.5\n"),
        dyadic={"km": save(",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n")},
    )
    assert list(history.actors) == ["A", "B", "C"]
    assert history.events["previous"].tolist() == ["close", "none"]
