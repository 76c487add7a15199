"""Comments, header rows, spare columns, lists in cells, and names that look like codes."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siena_like import io
from siena_like.data import Network
from siena_like.errors import DataError, SienaLikeWarning
from siena_like.io.describe import describe_file

pytestmark = pytest.mark.usefixtures("strict")

NAMES = ["Ann", "Bob", "Cas", "Dee", "Eve"]
X = np.array([[0, 1, 1, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 1, 1], [0, 0, 0, 0, 0], [1, 0, 0, 1, 0]])
CHOSEN = {name: [NAMES[j] for j in np.flatnonzero(row)] for name, row in zip(NAMES, X, strict=True)}
PAIRS = "".join(f"{NAMES[i]},{NAMES[j]}\n" for i, j in np.argwhere(X))
NUMBERED = "".join(f"{i + 1} {j + 1}\n" for i, j in np.argwhere(X))
SLOTS = "Ann,Bob,Cas,\nBob,Ann,,\nCas,Bob,Dee,Eve\nDee,,,\nEve,Ann,Dee,\n"
TABLES = {
    "matrix": pd.DataFrame(X, NAMES, NAMES).to_csv(lineterminator="\n"),
    "bare matrix": "".join(" ".join(map(str, row)) + "\n" for row in X),
    "edges": "from,to\n" + PAIRS,
    "bare edges": NUMBERED,
    "tabbed edges": NUMBERED.replace(" ", "\t"),
    "nominations": "id,f1,f2,f3\n" + SLOTS,
}


def read(path, **options):
    return io.read_network(path, **options).to_numpy()


def ties(network):
    (wave,) = network.to_numpy()
    return {(network.senders[i], network.receivers[j]) for i, j in np.argwhere(wave == 1)}


def said_by(call):
    """The text of a call's warnings and refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except DataError as error:
            return " ".join([*(str(w.message) for w in caught), str(error)])
    return " ".join(str(w.message) for w in caught)


@pytest.mark.parametrize("layout", TABLES)
@pytest.mark.parametrize("mark", ["#", "%", "//"])
def test_comments_anywhere_change_nothing(save, layout, mark):
    lines = TABLES[layout].splitlines()
    texts = [" 4 1", " Dee,Ann", ' a 5" disk; a, b', "", "------", " one two three four five six 7"]
    for text in texts:
        for place in (0, 1, 3, len(lines)):
            changed = [*lines[:place], mark + text, *lines[place:]]
            assert_array_equal(read(save("\n".join(changed))), [X], err_msg=str(changed))
    assert_array_equal(read(save(f"{mark} licence\n" * 400 + TABLES[layout])), [X])
    assert_array_equal(read(save(f"Title\n{TABLES[layout]}{mark} 4 1\n"), skip=1), [X])


@pytest.mark.parametrize("layout", TABLES)
@pytest.mark.parametrize("mark", ["#", "%", "//"])
def test_comments_with_no_space_after_the_mark(save, layout, mark, strict, quiet):
    lines = TABLES[layout].splitlines()
    for text in "checked by the teacher", lines[2]:
        for place in (0, 3, len(lines)):
            changed = [*lines[:place], mark + text, *lines[place:]]
            assert_array_equal(read(save("\n".join(changed))), [X], err_msg=str(changed))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (NUMBERED.replace("1 2", "1 2 % late"), "end of line 1"),
        (NUMBERED.replace(" ", "\t").replace("\n", "\t# late\n", 1), "end of line 1"),
        ("#edge list\n#made today\n" + NUMBERED, "lines 1, 2.*skipped as a comment"),
        ("from,to\nSender,Receiver\n" + PAIRS, "line 2 was skipped"),
        ("Keys,Values,,,,\n" + TABLES["matrix"], "line 1 was skipped"),
        (NUMBERED + "#4 1\n", "line 9.*skipped as a comment"),
        ("from,to\n#Dee,Ann\n" + PAIRS, "line 2.*skipped as a comment"),
        (NUMBERED.replace("2 1", "2 1 # late, as ever"), "end of line 3"),
        ("from,to\n" + PAIRS.replace("Bob,Ann", "Bob,Ann  # late, as ever"), "end of line 4"),
    ],
)
def test_a_skipped_line_that_may_be_data_is_named(save, text, said):
    with pytest.warns(SienaLikeWarning, match=said):
        assert_array_equal(read(save(text)), [X])


@pytest.mark.parametrize("layout", ["matrix", "edges", "nominations"])
@pytest.mark.parametrize("tagged", ["Ann", "Cas", "Ann|Bob|Cas|Dee|Eve"])
def test_ids_that_begin_like_comments(save, layout, tagged):
    network = io.read_network(save(re.sub(tagged, r"#\g<0>", TABLES[layout])))
    found = {(i.lstrip("#"), j.lstrip("#")) for i, j in ties(network)}
    assert found == {(i, j) for i in NAMES for j in CHOSEN[i]}


@pytest.mark.parametrize(
    "text",
    [
        "# Directed graph: x.txt\n# Nodes: 5 Edges: 8\n# FromNodeId\tToNodeId\n" + NUMBERED,
        "# FromNodeId\tToNodeId\n" + TABLES["tabbed edges"],
        "% asym unweighted\n% 8 5 5\n" + NUMBERED,
        "# target source\n" + "".join(f"{j + 1} {i + 1}\n" for i, j in np.argwhere(X)),
        "# to,from\n" + "".join(f"{j + 1},{i + 1}\n" for i, j in np.argwhere(X)),
        "#from,to\n" + PAIRS,
        "#source target\n" + NUMBERED,
        "# sender,receiver\nfrom,to\n" + PAIRS,
        "#exported,today\nfrom,to\n" + PAIRS,
        TABLES["matrix"].replace(",Ann", "#,Ann", 1),
    ],
)
def test_comments_that_are_or_look_like_a_header(save, text):
    assert_array_equal(read(save(text)), [X])


def test_columns_named_in_a_comment_keep_their_numbered_names(save):
    path = save("# from to time\n1 2 1\n2 1 2\n")
    for options in {}, {"wave": "V3"}, {"header": True}:
        assert read(path, **options).tolist() == [[[0, 1], [0, 0]], [[0, 0], [1, 0]]]


def test_the_kind_that_konect_and_snap_declare(save):
    for first in "% sym unweighted", "# Undirected graph: x.txt":
        assert read(save(f"{first}\n1 2\n2 3\n")).tolist() == [[[0, 1, 0], [1, 0, 1], [0, 1, 0]]]
    network = io.read_network(save("% bip unweighted\n% 3 3 2\n1 1\n2 1\n3 2\n"))
    assert network.kind == "two-mode"
    assert ties(network) == {(1, 1), (2, 1), (3, 2)}


def test_a_comment_that_may_be_the_header_of_attributes(save):
    path = save("# id,age\nAnn,12\nBob,13\n")
    with pytest.warns(SienaLikeWarning, match="'# id age' was skipped.*header=True"):
        io.read_attributes(path, id=False)
    assert io.read_attributes(path, header=True)["age"].to_dict() == {"Ann": 12, "Bob": 13}


def test_a_line_break_before_a_mark_inside_a_cell_is_no_comment(save):
    frame = io.read_attributes(save('id,note,age\nAnn,"first\n# second",3\nBob,x # y,4\n'))
    assert list(frame["note"]) == ["first # second", "x # y"]


ANSWERS = [[f"2024-01-0{k + 1} 10:00", *row.split(",")] for k, row in enumerate(SLOTS.split())]
QUESTIONS = ["What is your name?", "Friends - 1", "Friends - 2", "Friends - 3"]
SHORT = ["Q1", "Q2_1", "Q2_2", "Q2_3"]
IMPORT_IDS = [f'{{"ImportId":"{k}"}}' for k in "abcde"]
SURVEYS = {
    "Qualtrics": (
        [["StartDate", *SHORT], ["Start Date", *QUESTIONS], IMPORT_IDS],
        "Q1", "Q2",
    ),
    "Qualtrics, two rows": ([["StartDate", *SHORT], ["Start Date", *QUESTIONS]], "Q1", "Q2"),
    "Qualtrics, legacy": ([["V8", *SHORT], ["StartDate", *QUESTIONS]], "Q1", "Q2"),
    "SurveyMonkey": (
        [["Start Date", "Name", "Friends", "", ""], ["", "Open-Ended Response", "1", "2", "3"]],
        "Name", "Friends",
    ),
    "two tiers": ([["date", "id", "Friends", "", ""], ["", "", "1", "2", "3"]], "id", "Friends"),
}  # fmt: skip


@pytest.mark.parametrize("survey", SURVEYS)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_survey_exports(tmp_path, survey, suffix):
    top, ids, columns = SURVEYS[survey]
    path, frame = tmp_path / f"survey.{suffix}", pd.DataFrame(top + ANSWERS)
    if suffix == "xlsx":
        pytest.importorskip("openpyxl")
    (frame.to_csv if suffix == "csv" else frame.to_excel)(path, header=False, index=False)
    assert_array_equal(read(path, sender=ids, columns=columns), [X])
    assert list(io.read_attributes(path, id=ids).index) == NAMES


def test_a_qualtrics_export_that_pandas_has_read():
    (names, *top), ids, columns = SURVEYS["Qualtrics"]
    frame = pd.DataFrame(top + ANSWERS, columns=names)
    assert_array_equal(read(frame, sender=ids, columns=columns), [X])


def test_a_row_of_labels_above_ids_that_are_names(save):
    labels = "Your name:,Who is your best friend?,Who comes next?,And then?\n"
    with pytest.warns(SienaLikeWarning, match="line 2 was skipped"):
        assert_array_equal(read(save("id,f1,f2,f3\n" + labels + SLOTS)), [X])
    with pytest.raises(DataError, match="'refused'"):
        io.read_attributes(save("id,a,b\nAnn,refused,refused\nBob,1,2\nCas,2,3\nDee,1,1\n"))


def workbook(path, rows, merged):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append([cell if cell != "" else None for cell in row])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_merged_cells_in_the_body(tmp_path):
    rows = [
        ["id", "class", "a", "b"],
        ["A", 1, 5, ""],
        ["B", "", 6, 7],
        ["C", 2, 8, ""],
        ["D", "", 1, 2],
    ]
    frame = io.read_attributes(workbook(tmp_path, rows, ["B2:B3", "B4:B5", "C2:D2"]))
    assert_array_equal(frame, [[1, 5, 5], [1, 6, 7], [2, 8, np.nan], [2, 1, 2]])
    rows = [["from", "to"], *(pair.split(",") for pair in PAIRS.split())]
    assert_array_equal(read(workbook(tmp_path, rows, ["A2:A3", "A5:A7", "A8:A9"])), [X])


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["id", "Friends", "", ""]], ["B1:D1"]),
        ([["id", "Friends", "", ""], ["", 1, 2, 3]], ["A1:A2", "B1:D1"]),
        ([["id", "Friends", "", ""], ["", "best", "second", "third"]], ["A1:A2", "B1:D1"]),
        ([["id", "f1", "f2", "f3"], [""]], ["A1:A2", "B1:B2", "C1:C2", "D1:D2"]),
        ([["Class 2b at wave one"], [""], ["id", "f1", "f2", "f3"]], ["A1:D1"]),
    ],
)
def test_merged_cells_in_the_header(tmp_path, top, merged):
    rows = top + [row.split(",") for row in SLOTS.split()]
    assert_array_equal(read(workbook(tmp_path, rows, merged)), [X])


def test_waves_side_by_side_under_merged_headings(tmp_path):
    rows = [["", "drink", "", "smoke", ""], ["id", 1, 2, 1, 2], *([n, 1, 2, 3, 4] for n in NAMES)]
    frame = io.read_attributes(workbook(tmp_path, rows, ["B1:C1", "D1:E1"]))
    assert frame.loc["Ann"].to_dict() == {"drink 1": 1, "drink 2": 2, "smoke 1": 3, "smoke 2": 4}


def survey_with_sex(header):
    rows = [[i, 1 + i % 2, *(3 + (i + k) % 18 for k in (0, 3, 6))] for i in range(1, 21)]
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows)


def test_an_attribute_beside_nominations(save):
    with pytest.warns(SienaLikeWarning, match="'sex' was not used.*columns="):
        found = read(save(survey_with_sex("id,sex,best_friend,second_friend,third_friend\n")))
    assert found.sum() == 60
    assert not found[0, :, :2].any()
    for header, name in ("id,sex,best,second,third\n", "sex"), ("", "V2"):
        path = save(survey_with_sex(header))
        said = said_by(lambda path=path: read(path, layout="nominations"))
        assert f"'{name}' was read as nominations" in said


def test_spare_columns_with_usual_names(save):
    assert_array_equal(read(save("id,friend,friend2,friend3\n" + SLOTS)), [X])
    years = "".join(f"{row},{7 + k % 2}\n" for k, row in enumerate(SLOTS.split()))
    assert_array_equal(read(save("id,f1,f2,f3,year\n" + years), columns="f"), [X])
    with pytest.warns(SienaLikeWarning, match="'source' was not used"):
        assert_array_equal(read(save("ego,alter,source\n" + PAIRS.replace("\n", ",web\n"))), [X])
    with pytest.warns(SienaLikeWarning, match="'id' was not used"):
        covariate = io.read_dyadic(save("id,from,to\n7,A,B\n8,B,C\n"))
    assert covariate.to_numpy().max() == 1


LISTS = {
    "semicolons": ";".join,
    "commas": ", ".join,
    "bars": "|".join,
    "lines": "\n".join,
    "and": " and ".join,
    "Python": repr,
    "JSON": lambda ids: repr(ids).replace("'", '"'),
    "NumPy": lambda ids: str(np.array(ids)),
    "R": lambda ids: f"c({repr(ids)[1:-1]})".replace("'", '"') if ids else "character(0)",
    "list": list,
    "tuple": tuple,
    "set": set,
    "array": np.array,
}


@pytest.mark.parametrize("form", LISTS)
@pytest.mark.parametrize("ids", [NAMES, [f"{name} de Wit" for name in NAMES], list("12345")])
def test_cells_that_list_several_ids(form, ids):
    cells = [LISTS[form]([ids[j] for j in np.flatnonzero(row)]) for row in X]
    for columns in ["id", "friends"], ["from", "to"]:
        frame = pd.DataFrame(dict(zip(columns, (ids, cells), strict=True)))
        assert_array_equal(read(frame), [X])
    long = pd.concat([frame.assign(wave=1), frame.assign(wave=2)], ignore_index=True)
    with pytest.warns(SienaLikeWarning, match="no receiver"):
        assert_array_equal(read(long, actors=ids), [X, X])


def test_a_column_of_lists_beside_an_attribute(save):
    rows = "".join(f"{name},12,{';'.join(CHOSEN[name])}\n" for name in NAMES)
    with pytest.warns(SienaLikeWarning, match="'age' was not used"):
        assert_array_equal(read(save("id,age,friends\n" + rows)), [X])


def test_receivers_with_commas_and_brackets_in_their_names(save):
    path = save('from,to\nAnn,"Acme, Inc."\nAnn,Acme\nAcme,(unknown)\n')
    with pytest.warns(SienaLikeWarning, match="one id each"):
        found = ties(io.read_network(path))
    assert found == {("Ann", "Acme, Inc."), ("Ann", "Acme"), ("Acme", "(unknown)")}


def test_a_covariate_beside_a_column_of_remarks(save):
    with pytest.warns(SienaLikeWarning, match="'note' was not used"):
        found = io.read_dyadic(save("from,to,km,note\nAnn,Bob,2,x\nBob,Ann,3,\n"))
    assert found.to_numpy().tolist() == [[0, 2], [3, 0]]


def test_lists_as_r_writes_whole_numbers(save):
    text = 'id,friends\n1,2:3\n2,1\n3,"c(2L, 4L, 5L)"\n4,integer(0)\n5,"c(1, 4)"\n'
    assert_array_equal(read(save(text)), [X])


def test_lists_of_a_second_mode(save):
    path = save("id,clubs\nAnn,chess;judo\nBob,chess\nCas,\n")
    with pytest.warns(SienaLikeWarning, match="read as lists"):
        network = io.read_network(path, kind="two-mode")
    assert ties(network) == {("Ann", "chess"), ("Ann", "judo"), ("Bob", "chess")}
    assert ("Ann", "chess;judo") in ties(
        io.read_network(path, second_mode=["chess", "chess;judo"], layout="nominations")
    )


@pytest.mark.parametrize("pattern", ['"Lee, {}"', "{}|x", '"({}, 1)"', "{} & Co"])
def test_ids_that_only_look_like_lists(save, pattern):
    text = re.sub("[A-Z][a-z]+", lambda name: pattern.format(name[0]), TABLES["edges"])
    assert_array_equal(read(save(text)), [X])


@pytest.mark.parametrize("name", ["Na", "Nan", "Nat", "NAT", "Null", "Inf", "None", "NA"])
@pytest.mark.parametrize("layout", ["matrix", "edges", "nominations"])
def test_actors_whose_names_look_missing(save, name, layout):
    for old in "Ann", "Dee":
        actors = [name if actor == old else actor for actor in NAMES]
        assert_array_equal(read(save(TABLES[layout].replace(old, name)), actors=actors), [X])


def test_nominees_and_categories_whose_names_look_missing(save):
    path = save("name,club1,club2\nAnn,NAT,LAB\nBob,LAB,NA\nCas,,\n")
    with pytest.warns(SienaLikeWarning, match="'NAT' was read as a name"):
        assert list(io.read_network(path, kind="two-mode").receivers) == ["LAB", "NAT"]
    assert ("Bob", "NA") in ties(io.read_network(path, second_mode=["LAB", "NA", "NAT"]))
    frame = io.read_attributes(save("id,party,age\nA,NAT,41\nB,Nan,Nan\nC,,63\n"))
    assert list(frame["party"][:2]) == ["NAT", "Nan"]
    assert_array_equal(frame["age"], [41, np.nan, 63])
    with pytest.warns(SienaLikeWarning, match="NA in column 'region'"):
        io.read_attributes(save("id,region\nA,EU\nB,NA\nC,AS\n"))
    assert read(save("from,to,value\nA,B,Inf\n"), ties="Inf").tolist() == [[[0, 1], [0, 0]]]


def test_typed_tables_tell_the_text_na_from_a_missing_value():
    frame = pd.DataFrame({"id": ["NA", "EU", "AS"], "f1": ["EU", "NA", np.nan], "f2": np.nan})
    frame["f2"] = pd.Series(["AS", None, np.nan], dtype=object)
    assert ties(io.read_network(frame)) == {("NA", "EU"), ("NA", "AS"), ("EU", "NA")}
    levels = pd.CategoricalDtype(["NA", "EU", "AS"], ordered=True)
    region = pd.Series(["EU", "NA", None], dtype=levels)
    found = io.read_attributes(pd.DataFrame({"id": NAMES[:3], "region": region}))["region"]
    assert list(found.cat.categories) == ["NA", "EU", "AS"]
    assert list(found.cat.codes) == [1, 0, -1]


@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.float32, float, "Int32"])
def test_rs_integer_na_is_missing(save, dtype):
    frame = pd.DataFrame(X, NAMES, NAMES).astype(dtype)
    frame.iloc[0, 3] = -(2**31)
    expected = np.where(frame.astype(float) < 0, np.nan, X)
    for source in frame, save(frame.astype(float).to_csv()), save(frame.astype(int).to_csv()):
        assert_array_equal(read(source, ties=1), [expected])
        assert_array_equal(io.read_dyadic(source).to_numpy(), expected)
        assert np.isnan(io.read_attributes(source).loc["Ann", "Dee"])


@pytest.mark.parametrize(
    ("values", "coding"),
    [
        ([3, 10, 11, 25, 14], {"ties": range(20, 50)}),
        ([1, 2, 3, 11, 2], {"ties": [2, 3]}),
        ([1, 1, 6, 10, 1], {"ties": range(5, 10)}),
        ([0.5, 1, 1, 11, 1], {"ties": [1]}),
        ([1, 2, 10, 2, 1], {"states": [0, 1, 2]}),
    ],
)
def test_10_and_11_among_counts_are_pointed_out(values, coding):
    matrix = np.roll(np.diag(values), 1, axis=1)
    edges = pd.DataFrame({"from": NAMES, "to": np.roll(NAMES, -1), "weight": values})
    for call, source in (Network, matrix), (io.read_network, edges):
        with pytest.warns(SienaLikeWarning, match="structural=False"):
            call(source, kind="directed", **coding)
        if "ties" in coding:
            found = call(source, kind="directed", structural=False, **coding).to_numpy()
            assert_array_equal(found, [np.isin(matrix, coding["ties"])])


def test_structural_rows_and_blocks_among_rated_ties_are_not_doubted():
    leaver, blocks = 2 * X, np.kron(np.eye(2), 2 * X) + np.kron(1 - np.eye(2), np.full((5, 5), 10))
    leaver[3], leaver[:, 3] = 10, 10
    assert Network(leaver, ties=[1, 2]).waves[0].fixed.count() == 8
    assert Network(blocks, ties=[1, 2]).waves[0].fixed.count() == 50


REPEATED = "from,to,sent\n" + "".join(f"{1 + k % 4},{1 + (k + 1) % 4},{k}\n" for k in range(12))


def test_repeated_ties_count_once_when_there_is_no_wave(save):
    with pytest.warns(SienaLikeWarning, match="Each counts once"):
        network = io.read_network(save(REPEATED), value=False, wave=False)
    assert ties(network) == {(1, 2), (2, 3), (3, 4), (4, 1)}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (REPEATED, {"wave": False}),
        (REPEATED.replace("sent", "wave,x").replace("\n1,2,", "\n1,2,1,"), {"wave": "wave"}),
        ("1 2 1\n1 3 2\n2 3 2\n2 1 1\n3 1 1\n", {"wave": False}),
        ("a,b\n" + PAIRS, {"sender": "a", "layout": "edges", "header": True}),
        ("from,to,x\n" + PAIRS.replace("\n", ",1,2\n"), {"separator": ",", "skip": 0}),
        (TABLES["edges"], {"separator": ";"}),
        (TABLES["bare matrix"][:-10], {"header": False, "row_names": False}),
        ("id,f1,f2,f3\n" + SLOTS * 2, {"wave": False}),
    ],
)
def test_no_message_advises_what_is_set(save, text, options):
    said = said_by(lambda: read(save(text), **options))
    assert said
    assert not [name for name in options if f"{name}=" in said]


@pytest.mark.parametrize("first", [1, 101])
@pytest.mark.parametrize("names", ["sex,drink1,drink2", "drink1,drink2,drink3", "a1,a2,b1,b2"])
def test_describe_tells_a_wide_table_from_nominations(save, first, names):
    width = names.count(",") + 1
    rows = [[first + k, *(1 + (k + c) % 3 for c in range(width))] for k in range(20)]
    text = f"id,{names}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert "Attributes of 20 actors" in describe_file(save(text))
    assert "Network (directed" in describe_file(save(TABLES["nominations"]))


def test_a_matrix_that_is_symmetric_but_for_a_missing_row_is_pointed_out(save):
    frame = pd.DataFrame(X | X.T, NAMES, NAMES, dtype=float)
    frame.loc["Bob"] = np.nan
    with pytest.warns(SienaLikeWarning, match="symmetric"):
        read(save(frame.to_csv(na_rep="NA")))
