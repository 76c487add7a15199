"""No wave is dropped, shifted or invented, and events keep their order."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siena_like import History, Panel, io
from siena_like.errors import DataError, SienaLikeWarning
from siena_like.io.model_file import read_model

pytestmark = pytest.mark.usefixtures("strict")

NAN = np.nan
RING = "from,to,wave\nC,A,{2}\nA,B,{0}\nB,C,{1}\n"
WAVES = [np.eye(3, k=k) for k in (1, -1, 2)]


def senders(network):
    return "".join(network.senders[wave.nonzero()[0][0]] for wave in network.to_numpy())


@pytest.mark.parametrize(
    "labels",
    [
        ("Q3 2023", "Q4 2023", "Q1 2024"),
        ("12 May 2021", "10 May 2022", "9 May 2023"),
        ("31-12-2020", "15-01-2021", "02-03-2021"),
        ("t-1", "t0", "t1"),
        ("wave IX", "wave X", "wave XI"),
    ],
)
def test_every_place_orders_waves_alike(save, tmp_path, labels):
    assert senders(io.read_network(save(RING.format(*labels)))) == "ABC"
    for label, tie in zip(labels, ["A,B", "B,C", "C,A"], strict=True):
        save(f"from,to\n{tie}\n", f"net {label}.csv")
    assert senders(io.read_network(tmp_path / "net *.csv")) == "ABC"
    with pytest.warns(SienaLikeWarning, match="in the order given"):
        io.read_network([tmp_path / f"net {label}.csv" for label in labels[::-1]])
    long = save("id,wave,x\nA,{2},3\nA,{0},1\nA,{1},2\n".format(*labels))
    assert io.read_attributes(long).loc["A"].tolist() == [1, 2, 3]
    wide = save("id,x_{2},x_{0},x_{1}\nA,3,1,2\n".format(*labels))
    assert io.read_attributes(wide, changing="x").loc["A"].tolist() == [1, 2, 3]
    mask = save("id,{2},{0},{1}\nA,0,1,1\nB,1,0,1\n".format(*labels))
    assert io.read_presence(mask) == {"A": (1, 2), "B": (2, 3)}
    roll = save("id,wave\nB,{2}\nA,{0}\nA,{1}\nB,{1}\n".format(*labels))
    assert io.read_presence(roll) == {"A": (1, 2), "B": (2, 3)}


def test_sheets_are_waves_in_order_of_time(tmp_path):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, tie in [("Jan 2024", "BC"), ("Nov 2023", "AB"), ("Mar 2024", "CA")]:
            pd.DataFrame([list(tie)], columns=["from", "to"]).to_excel(
                book, sheet_name=name, index=False
            )
    with pytest.warns(SienaLikeWarning, match="waves"):
        assert senders(io.read_network(tmp_path / "a.xlsx")) == "ABC"


@pytest.mark.parametrize(
    "labels",
    [("pre", "mid", "post"), ("Nov", "Jan", "Mar"), ("1.8", "1.9", "1.10"), ("98", "99", "00")],
)
def test_an_open_order_is_asked_for(save, labels):
    path = save(RING.format(*labels))
    with pytest.raises(DataError, match="is not clear.*waves="):
        io.read_network(path)
    assert senders(io.read_network(path, waves=labels)) == "ABC"


def test_files_in_an_open_order_are_pointed_out(save):
    save("from,to\nB,C\n", "net_post.csv")
    pattern = save("from,to\nA,B\n", "net_pre.csv").parent / "net_*.csv"
    with pytest.warns(SienaLikeWarning, match="Give a list of the files"):
        assert senders(io.read_network(pattern)) == "AB"


@pytest.mark.parametrize(
    ("labels", "said"),
    [
        (("w1", "w2", "w4"), "with a gap"),
        ((2010, 2012, 2016), "with a gap"),
        ((2, 3, 4), "'2' is the first"),
        ((1, 2, 999), "'999' means missing"),
    ],
)
def test_a_wave_that_may_be_lost_or_invented(save, labels, said):
    path = save(RING.format(*labels))
    with pytest.warns(SienaLikeWarning, match=said):
        io.read_network(path)
    assert senders(io.read_network(path, waves=labels)) == "ABC"


def test_files_that_say_which_wave_they_are(save):
    ties = [save(f"from,to,wave\nA,B,{wave}\n") for wave in (2, 1)]
    people = [save(f"id,wave,x\nA,{wave},5\n") for wave in (2, 1)]
    for read, files in (io.read_network, ties), (io.read_attributes, people):
        with pytest.warns(SienaLikeWarning, match="in the order given"):
            read(files)


def test_listed_waves(save):
    path = save(RING.format("31/01/2020", "29/02/2020", "31/03/2020"))
    days = pd.date_range("2020-01-31", periods=3, freq="ME")
    assert senders(io.read_network(path, waves=days)) == "ABC"
    with pytest.raises(DataError, match="twice"):
        io.read_network(save(RING.format(1, 2, 3)), waves=[1, 2, 2])
    with pytest.warns(SienaLikeWarning, match="'2' has no rows"):
        frame = io.read_attributes(save("id,wave,x\nA,1,5\nA,3,6\n"), waves=[1, 2, 3])
    assert_array_equal(frame, [[5, NAN, 6]])


def test_the_levels_of_a_wave_column_state_its_order():
    table = pd.DataFrame({"from": list("CAB"), "to": list("ABC"), "wave": ["end", "pre", "mid"]})
    stated = table.astype({"wave": pd.CategoricalDtype(["pre", "mid", "end"])})
    assert senders(io.read_network(stated)) == "ABC"
    with pytest.raises(DataError, match="is not clear"):
        io.read_network(table.astype({"wave": "category"}))
    numbered = table.assign(wave=pd.Categorical(["w10", "w8", "w9"]))
    assert senders(io.read_network(numbered)) == "ABC"


def wide(*columns):
    return pd.DataFrame({"id": [1, 2, 3]} | {c: [k, k, 0] for k, c in enumerate(columns, 1)})


@pytest.mark.parametrize("name", ["{}_201{}", "{}{}", "{}_w{}", "T{1}_{0}", "{}.{}"])
@pytest.mark.parametrize(("measured", "expected"), [((2, 3), [NAN, 4, 5]), ((1, 3), [4, NAN, 5])])
def test_a_wide_column_stays_at_its_wave(name, measured, expected):
    table = wide(
        *(name.format("a", k) for k in (1, 2, 3)), *(name.format("b", k) for k in measured)
    )
    with pytest.warns(SienaLikeWarning, match="'b' has no column for wave"):
        frame = io.read_attributes(table, changing=["a", "b"])
    assert_array_equal(Panel({"y": WAVES}, frame).attributes["b"].values[0], expected)


def test_ways_to_say_which_wave_a_column_is():
    table = wide("a_2010", "a_2012", "a_2014", "b_2012", "b_2014")
    with pytest.warns(SienaLikeWarning, match="'2010'.*waves="):
        io.read_attributes(table, changing="b")
    with pytest.warns(SienaLikeWarning, match="Put None"):
        io.read_attributes(table, changing={"a": None, "b": ["b_2012", "b_2014"]})
    for options in [
        {"changing": "b", "waves": [2010, 2012, 2014]},
        {"changing": {"b": [None, "b_2012", "b_2014"]}},
    ]:
        assert_array_equal(io.read_attributes(table, **options)["b"].loc[1], [NAN, 4, 5])
    by_period = io.read_attributes(wide("a1", "a2", "a3", "b1", "b2"), changing=["a", "b"])
    assert by_period["b"].loc[1].tolist() == [4, 5]
    words = wide("a_post", "a_pre")
    with pytest.raises(DataError, match="is not clear"):
        io.read_attributes(words, changing="a")
    assert io.read_attributes(words, changing="a", waves=["pre", "post"]).loc[1].tolist() == [2, 1]


def test_wide_columns_that_may_be_no_wave():
    with pytest.warns(SienaLikeWarning, match="'a_baseline' is not numbered like"):
        io.read_attributes(wide("a_baseline", "a_1", "a_2"), changing="a")
    with pytest.raises(DataError, match="'a_1', 'a_w1' are of the same wave"):
        io.read_attributes(wide("a_1", "a_w1", "a_2"), changing="a")
    frame = io.read_attributes(wide("a_1", "a_2", "a_mean", "area1", "extra"), changing="a")
    assert frame["a"].loc[1].tolist() == [1, 2]


def test_files_with_other_waves_are_lined_up(save):
    network = io.read_network(save(RING.format(2010, 2012, 2014)))
    long = save("id,year,x\n" + "".join(f"{i},2012,1\n{i},2014,2\n" for i in "ABC"))
    with pytest.warns(SienaLikeWarning, match="waves 2, 3"):
        panel = Panel({"y": network}, io.read_attributes(long))
    assert_array_equal(panel.attributes["x"].values[0], [NAN, 1, 2])


def test_a_stated_order_of_categories_survives():
    kind = pd.CategoricalDtype(["low", "mid", "high"], ordered=True)
    first = pd.DataFrame({"id": [1, 2, 3], "x": ["high", "low", None], "c": ["low"] * 2 + ["high"]})
    first = first.astype({"x": kind, "c": kind})
    second = first.assign(x=first["x"].to_numpy()[::-1]).astype({"x": kind})
    long = pd.concat([first.assign(wave=1), second.assign(wave=2)], ignore_index=True)
    side_by_side = first.rename(columns={"x": "x1"}).assign(x2=second["x"])
    for frame in [
        io.read_attributes([first, second]),
        io.read_attributes([first, second.astype({"x": object, "c": object})]),
        io.read_attributes(long),
        io.read_attributes(side_by_side, changing="x"),
        io.read_attributes(long.set_axis(list("pqrs"), axis=1), names=list(long.columns)),
    ]:
        attributes = Panel({"y": WAVES[:2]}, frame).attributes
        assert attributes["x"].categories == attributes["c"].categories == ("low", "mid", "high")
        assert_array_equal(attributes["x"].values, [[2, NAN], [0, 0], [NAN, 2]])
    assert list(io.read_attributes(first, missing="mid")["x"].cat.categories) == ["low", "high"]


@pytest.mark.parametrize("cell", ["chess;golf", "[1, 2]", "c(1, 2)", "1,2,3", "a|b"])
def test_several_values_in_a_cell_are_pointed_out(cell):
    table = pd.DataFrame({"id": [1, 2, 3], "clubs": [cell, "1", "2"]})
    with pytest.warns(SienaLikeWarning, match="lists several values"):
        assert io.read_attributes(table)["clubs"].tolist() == [cell, "1", "2"]


def test_a_column_of_presence_that_is_no_wave(save):
    path = save("id,female,w1,w2,w3\nA,0,1,1,1\nB,1,0,1,1\n")
    with pytest.warns(SienaLikeWarning, match="'female'.*columns="):
        io.read_presence(path)
    assert io.read_presence(path, columns="w") == {"A": (1, 3), "B": (2, 3)}


def events(save, header, *times, **options):
    """The times of events that are listed last first, once they are in the right order."""
    rows = [f"{time},{who},Z,1\n" for time, who in zip(times, "ABCD", strict=False)]
    read = io.read_history(save(f"{header},from,to,state\n" + "".join(rows[::-1])), **options)
    assert "".join(read.events["sender"]) == "ABCD"[: len(times)]
    assert read.events["time"].is_unique
    return read.events["time"].tolist()


def moments(*texts):
    return [pd.Timestamp(text) for text in texts]


def test_two_digit_years(save):
    with pytest.warns(SienaLikeWarning, match="1960 to 1970"):
        times = events(save, "date", "3/19/60", "4/30/65", "1/20/70")
    assert [time.year for time in times] == [1960, 1965, 1970]
    assert events(save, "date", "30.12.99", "02.01.00") == moments("1999-12-30", "2000-01-02")
    assert events(save, "date", "98-12-30", "99-01-02") == moments("1998-12-30", "1999-01-02")
    with pytest.warns(SienaLikeWarning, match="only with the year first"):
        events(save, "date", "30/04/20", "31/04/20")
    with pytest.raises(DataError, match="year first or last"):
        events(save, "date", "24-01-15", "24-02-03")
    assert events(save, "date", "24-02-03", "24-01-15", day_first=True)[0].year == 2003


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("date,time", "2023-12-25,15:30", "2024-01-02,09:15", {}),
        ("Time,Date", "3:30 PM,12/25/2023", "9:15 AM,1/2/2024", {}),
        ("date,time", "2023-12-25 00:00:00,15:30:00", "2024-01-02 00:00:00,09:15:00", {}),
        ("date,hour,minute", "25dec2023,15,30", "02jan2024,9,15", {}),
        ("day,month,year,time", "25,Dec,2023,15:30", "2,Jan,2024,9:15", {}),
        ("year,month,day,hour,min", "2023,12,25,15,30", "2024,1,2,9,15", {}),
        ("a,b", "25.12.2023,1530", "2.1.2024,915", {"time": ["a", "b"]}),
        ("timestamp,year,month", "2023-12-25 15:30,2023,12", "2024-01-02 09:15,2024,1", {}),
    ],
)
def test_a_time_in_several_columns(save, header, first, second, options):
    expected = moments("2023-12-25 15:30", "2024-01-02 09:15")
    assert events(save, header, first, second, **options) == expected


def test_columns_of_time_that_cannot_be_joined_unasked(save):
    assert events(save, "day,time", "1,18:00", "2,06:00") == [1.75, 2.25]
    with pytest.warns(SienaLikeWarning, match="1530 for 15:30"):
        events(save, "date,time", "2024-01-08,1530", "2024-01-09,0915")
    for header, other in ("day,time", "day"), ("year,month", "month"):
        path = save(f"{header},from,to,state\n1,9,A,B,1\n1,10,B,A,1\n2,3,B,C,1\n")
        with pytest.warns(SienaLikeWarning, match=f"not from '{other}'"):
            io.read_history(path)
    by_month = events(save, "year,month", "1990,2", "1990,11", time=["year", "month"])
    assert by_month == moments("1990-02-01", "1990-11-01")
    with pytest.raises(DataError, match="do not make up a time on lines 2, 3"):
        events(save, "day,time", "1,530", "2,15", time=["day", "time"])
    assert events(save, "day,time", "1,530", "2,1500") == [530, 1500]


def test_a_table_whose_time_starts_again_each_day():
    table = pd.DataFrame({"day": [1, 2], "time": [9, 3], "sender": ["A", "B"], "receiver": "Z"})
    with pytest.warns(SienaLikeWarning, match="'day' does not follow"):
        History(table.assign(state=1))
    assert History(table.assign(state=1, time=[3, 9])).n_events == 2


def test_spells_in_several_columns(save):
    rows = "A,B,2024-01-15,23:00,2024-01-16,01:00\nB,C,2024-01-17,08:00,,\n"
    path = save("from,to,start_date,start_time,end_date,end_time\n" + rows)
    expected = moments("2024-01-15 23:00", "2024-01-16 01:00", "2024-01-17 08:00")
    assert io.read_history(path).events["time"].tolist() == expected
    path = save("from,to,date,in,out\nA,B,2024-01-15,09:00,10:00\n")
    history = io.read_history(path, spells=[["date", "in"], ["date", "out"]])
    assert history.events["time"].tolist() == moments("2024-01-15 09:00", "2024-01-15 10:00")


AUTUMN = ["2023-10-29T02:40+02:00", "2023-10-29T02:10+01:00"]  # the clocks go back between them


def history_at(times, **options):
    return History(
        {"time": times[::-1], "sender": ["B", "A"], "receiver": "Z", "state": 1}, **options
    )


def test_offsets_and_the_change_of_clocks(save):
    utc = moments("2023-10-29 00:40", "2023-10-29 01:10")
    assert events(save, "time", *AUTUMN) == utc
    assert events(save, "time", *AUTUMN, start="2023-10-29T02:30+02:00") == utc
    with pytest.warns(SienaLikeWarning, match="start have no time zone"):
        events(save, "time", *AUTUMN, start="2023-10-29")
    local = pd.to_datetime(AUTUMN, utc=True).tz_convert("Europe/Berlin")
    for times in AUTUMN, moments(*AUTUMN), local:
        read = history_at(times).events
        assert read["sender"].tolist() == ["A", "B"]
        assert read["time"].diff().iloc[1] == pd.Timedelta("30min")
    for mixed in [AUTUMN[0], "2023-10-29T02:10"], moments(AUTUMN[0], "2023-10-29T02:10"):
        with pytest.raises(DataError, match="no time zone, though others have"):
            history_at(mixed)


BIG = 1_700_000_000_000_000_001


@pytest.mark.parametrize(
    "times",
    [
        [BIG, BIG + 1],
        np.array([BIG, BIG + 1], np.uint64) * np.uint64(10),
        pd.array([BIG, BIG + 1], "Int64"),
        ["1700000000.000000001", "1700000000.000000002"],
        pd.to_datetime([BIG, BIG + 1]),
    ],
)
def test_times_that_floats_would_tie(save, times):
    events(save, "time", *times)
    history = history_at(times)
    meta, arrays = history.to_arrays()
    for own in history, History.from_arrays(json.loads(json.dumps(meta)), arrays):
        assert own.events["sender"].tolist() == ["A", "B"]
        assert own.events["time"].is_unique
        ties = own.snapshots(list(times)).networks["y"].to_numpy().sum(axis=(1, 2))
        assert ties.tolist() == [1, 2]


def test_large_times_beside_an_open_end(save):
    rows = [("A", "B", BIG, BIG + 2), ("B", "A", BIG + 1, None)]
    path = save(f"from,to,start,end\nA,B,{BIG},{BIG + 2}\nB,A,{BIG + 1},\n")
    for history in History.from_spells(rows), io.read_history(path):
        assert history.events["time"].tolist() == [BIG, BIG + 1, BIG + 2]


def test_times_that_cannot_be_held_or_may_be_dates(save):
    with pytest.raises(DataError, match="too close to be told apart"):
        events(save, "time", 1, BIG, BIG + 1)
    with pytest.warns(SienaLikeWarning, match="float32 cannot hold"):
        history_at(np.array([1_700_000_000, 1_700_000_020], np.float32))
    with pytest.warns(SienaLikeWarning, match="look like dates"):
        history_at([20231231, 20240101])
    with pytest.warns(SienaLikeWarning, match="dates that end in the year"):
        events(save, "time", "01012024", "31122023")
    with pytest.raises(DataError, match="increasing order"):
        history_at([1, 2]).snapshots([2, 1])
    with pytest.raises(DataError, match="as a list"):
        history_at([1, 2]).snapshots({1, 2})


CONTACTS = "t,i,j\n100,A,B\n120,B,A\n125,A,B\n160,A,B\n400,A,C\n"


def changes(history):
    return [
        tuple(row) for row in history.events[["time", "sender", "receiver", "state"]].to_numpy()
    ]


def test_contacts_become_spells(save):
    path = save(CONTACTS)
    with pytest.raises(DataError, match="state=.*duration=.*gap="):
        io.read_history(path)
    with pytest.raises(DataError, match="duration=") as refusal:
        io.read_history(path, state=False)
    assert "state=" not in str(refusal.value)
    later = [(400, "A", "C", 1), (420, "A", "C", 0)]
    assert changes(io.read_history(path, kind="undirected", duration=20)) == [
        (100, "A", "B", 1), (145, "A", "B", 0), (160, "A", "B", 1), (180, "A", "B", 0), *later
    ]  # fmt: skip
    bridged = io.read_history(path, kind="undirected", duration=20, gap=15)
    assert changes(bridged) == [(100, "A", "B", 1), (180, "A", "B", 0), *later]
    with pytest.warns(SienaLikeWarning, match="1 of 2 spells end at the moment"):
        assert changes(io.read_history(path, kind="undirected", gap=40))[1] == (160, "A", "B", 0)
    assert io.read_history(path, duration=20).n_events == 10


def test_contacts_of_other_forms(save):
    meeting = io.read_history(save("t,i,j\n0.7,A,B\n0.8,A,B\n"), duration=0.1)
    assert meeting.events["time"].tolist() == [0.7, 0.9]
    calls = io.read_history(save("t,i,j,secs\n0,A,B,50\n10,A,B,5\n30,A,B,1\n"), duration="secs")
    assert calls.events["time"].tolist() == [0, 50]
    exact = io.read_history(save(f"t,i,j\n{BIG},A,B\n{BIG + 2},A,B\n"), duration=1)
    assert exact.events["time"].tolist() == [BIG, BIG + 1, BIG + 2, BIG + 3]
    overlapping = save("from,to,start,end\nA,B,1,5\nA,B,2,3\nA,B,4,\n")
    assert changes(io.read_history(overlapping, gap=0)) == [(1, "A", "B", 1)]
    with pytest.warns(SienaLikeWarning, match="with itself are left out: row 7"):
        assert io.read_history(save(CONTACTS + "500,C,C\n"), duration=20).n_events == 10
    for wrong in -1, "20s", True, NAN:
        with pytest.raises(DataError, match="the times are numbers"):
            io.read_history(save(CONTACTS), duration=wrong)


def test_dated_contacts_in_a_model_file(save):
    path = save("date,from,to\n2024-01-01,A,B\n2024-01-05,A,B\n", "mails.csv")
    model = 'formula = "y ~ recip"\n[data.history]\nfile = "mails.csv"\nduration = "7 days"\n'
    history = read_model(save(model, "model.toml")).data
    assert history.events["time"].tolist() == moments("2024-01-01", "2024-01-12")
    with pytest.raises(DataError, match="with a unit"):
        io.read_history(path, duration=7)


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_a_tie_is_there_while_some_contact_lasts(kind):
    random = np.random.default_rng(3)
    i, t = random.integers(4, size=80), random.integers(100, size=80)
    j = (i + random.integers(1, 4, 80)) % 4
    history = io.read_history(pd.DataFrame({"t": t, "i": i, "j": j}), kind=kind, duration=5)
    expected = np.zeros((110, 4, 4), bool)
    for step in range(5):
        expected[t + step, i, j] = True
    if kind == "undirected":
        expected |= expected.transpose(0, 2, 1)
    assert_array_equal(history.snapshots(np.arange(110)).networks["y"].to_numpy(), expected)


@pytest.mark.r
def test_tables_in_an_r_workspace_are_waves_in_order_of_time(tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    script = """
        wave <- function(x) data.frame(id = 1:2, x = factor(x, c("low", "mid", "high")))
        w10 <- wave(c("high", "low")); w8 <- wave(c("low", "low")); w9 <- wave(c("mid", "low"))
        save(w10, w8, w9, file = "a.RData")
    """
    (tmp_path / "make.R").write_text(script)
    subprocess.run(["Rscript", "make.R"], cwd=tmp_path, check=True)
    frame = io.read_attributes(tmp_path / "a.RData")
    assert frame["x"].loc[1].tolist() == ["low", "mid", "high"]
    assert list(frame["x", 1].cat.categories) == ["low", "mid", "high"]
