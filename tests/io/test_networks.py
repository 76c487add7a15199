import gzip
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siena_like import io, limits
from siena_like.data import Panel
from siena_like.errors import DataError, SienaLikeWarning

pytestmark = pytest.mark.usefixtures("strict")

NAMES = ["Ann", "Bob", "Cas", "Dee", "Zoë"]
X = np.array([[0, 1, 1, 0, 0], [1, 0, 0, 0, 0], [0, 1, 0, 1, 1], [0, 0, 0, 0, 0], [1, 0, 0, 1, 0]])
MATRIX = pd.DataFrame(X, NAMES, NAMES).to_csv(lineterminator="\n")
BARE = "".join(" ".join(map(str, row)) + "\n" for row in X)
EDGES = "from,to\n" + "".join(f"{NAMES[i]},{NAMES[j]}\n" for i, j in np.argwhere(X))
NUMBERED = "".join(f"{i + 1} {j + 1}\n" for i, j in np.argwhere(X))
NOMINATIONS = "id,f1,f2,f3\nAnn,Bob,Cas,\nBob,Ann,,\nCas,Bob,Dee,Zoë\nDee,,,\nZoë,Ann,Dee,\n"

SAVED = {
    "clean": str.encode,
    "mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "utf-16, no mark": lambda t: t.encode("utf-16-le"),
    "CR": lambda t: t.replace("\n", "\r").rstrip().encode(),
    "CRLF": lambda t: t.replace("\n", "\r\n").encode() + b"\x1a",
    "semicolons": lambda t: ("sep=;\n" + t.replace(",", ";")).encode(),
    "spaces": lambda t: t.replace(",", " , ").encode(),
    "blank lines": lambda t: ("\n" + t.replace("\n", "\n  \n")).encode(),
    "title": lambda t: ("Class 2b at wave one\n\n" + t).encode(),
    "comments": lambda t: ("# Exported: today\n# By: a script, v2\n" + t).encode(),
    "empty column": lambda t: t.replace("\n", ",\n").encode(),
    "separator rows": lambda t: (t + ",,,,\n,,,,\n").encode(),
    "decomposed": lambda t: t.replace("ë", "e\u0308").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
}


def read(path, **options):
    return io.read_network(path, **options).to_numpy()


@pytest.mark.parametrize("text", [MATRIX, EDGES, NOMINATIONS], ids=["matrix", "edges", "slots"])
@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same_network(save, text, form):
    network = io.read_network(save(SAVED[form](text)))
    assert list(network.senders) == NAMES
    assert_array_equal(network.to_numpy(), [X])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Zoë", "cp1252"),
        ("Łukasz", "cp1250"),
        ("Zoë", "mac_roman"),
        ("Наташа", "cp1251"),
        ("김민수", "cp949"),
        ("王小明", "gbk"),
        ("さくら", "cp932"),
    ],
)
def test_a_legacy_code_page_is_found_and_named(save, name, encoding):
    path = save(MATRIX.replace("Zoë", name).encode(encoding))
    with pytest.warns(SienaLikeWarning, match=f"read as {encoding}.*encoding="):
        assert io.read_network(path).senders[-1] == name
    assert io.read_network(path, encoding=encoding).senders[-1] == name


FRAME = pd.DataFrame(X, NAMES, NAMES)
YEARS = [2001, 2006, 2008, 2010, 2011]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (BARE, range(5)),
        (BARE.replace(" ", "\t", 7), range(5)),
        (BARE.replace("1", "1.000e+00"), range(5)),
        (BARE.replace("1", "1,0"), range(5)),
        (BARE.replace("1", "TRUE").replace("0", "FALSE"), range(5)),
        (FRAME.to_csv(index=False), NAMES),
        (FRAME.to_csv(header=False), NAMES),
        (FRAME.to_csv(sep=" ", index_label=False, quoting=2), NAMES),  # R's write.table
        (FRAME.to_csv(sep="\t", index_label=False), NAMES),
        (FRAME.iloc[:, ::-1].to_csv(), NAMES),
        (FRAME.assign(id=NAMES).to_csv(index=False), NAMES),
        (pd.DataFrame(X).to_csv(), range(5)),
        (pd.DataFrame(X).to_csv(index=False), range(5)),
        (pd.DataFrame(X, range(1, 6), [f"V{k}" for k in range(1, 6)]).to_csv(), range(5)),
        (pd.DataFrame(X, YEARS, [f"X{y}" for y in YEARS]).to_csv(), YEARS),
        (pd.DataFrame(X, np.array(YEARS, float), YEARS).to_csv(index_label="id"), YEARS),
        (pd.DataFrame(X, YEARS, YEARS).to_csv(index_label="0"), YEARS),
        (MATRIX.replace("\nAnn", "\nAnn Lee").replace(",Ann", ",Ann.Lee"), ["Ann Lee", *NAMES[1:]]),
        (MATRIX.replace("Ann,0", "Ann,-").replace("Bob,1,0", "Bob,1,X"), NAMES),
        (MATRIX.replace("Bob", "NA"), ["Ann", "NA", *NAMES[2:]]),
        (MATRIX.replace("Zoë", "Total"), [*NAMES[:4], "Total"]),
    ],
)
def test_matrices_with_and_without_names(save, text, names):
    network = io.read_network(save(text))
    assert list(network.senders) == list(names)
    assert_array_equal(network.to_numpy(), [X])


@pytest.mark.parametrize("spelling", ["NA", "na", "N/A", "NaN", "#N/A", "NULL", "?", "<NA>"])
def test_spellings_of_missing(save, spelling):
    found = read(save(MATRIX.replace("Ann,0,1", f"Ann,0,{spelling}")))[0]
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MATRIX.replace("0", ""), "read as 0.*blank="),
        (BARE.replace(" ", ",").replace("0", ""), "read as 0"),
        (MATRIX + "Total,2,2,1,2,1\n", "line 7.*totals"),
        ("Friendship,,,,,\n" + MATRIX, "line 1.*title"),
        ("Friendship at wave one of the study\n" + BARE, "line 1.*title"),
        (MATRIX.replace("\nAnn", "\n,-,-,-,-,-\nAnn"), "line 2.*units"),
        (FRAME.assign(remark="checked").to_csv(), "'remark'.*not used"),
        (MATRIX.replace("Bob,1,0", "Bob,1,1"), "self-nomination.*line 3"),
        (EDGES + "Bob,Bob\n", "self-nomination by 'Bob' on line 10"),
        (EDGES + "Ann,Cas\n", "duplicate ties on line 10.*lines 3, 10"),
        (NOMINATIONS.replace("Dee,,", "Dee,Dee,"), "self-nomination by 'Dee' on line 5"),
        (EDGES.replace("from,to", "pupil,likes"), "'pupil' was read as the sender"),
        (EDGES.replace("\n", ",x\n").replace("to,x", "to,note"), "'note' was not used"),
        ("Class 5, wave 1\n" + EDGES, "line 1.*title"),
        (EDGES + "\nSource: the school\n", "line 11.*note"),
        ("*Arcs\n" + NUMBERED, r"no \*Vertices line.*actors="),
    ],
)
def test_a_choice_is_made_safely_and_said(save, text, said):
    with pytest.warns(SienaLikeWarning, match=said):
        assert_array_equal(read(save(text)), [X])


def test_a_blank_beside_zeros_is_missing(save):
    path = save(MATRIX.replace("Ann,0,1,1,0", "Ann,0,1,1,"))
    with pytest.warns(SienaLikeWarning, match="line 2.*read as missing.*blank=0"):
        assert np.isnan(read(path)[0, 0, 3])
    assert_array_equal(read(path, blank=0), [X])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("Cas,0,1", "Cas,0,9"), "code 9 on line 4.*ties=.*missing="),
        (MATRIX.replace("\nBob", "\nAnn"), "duplicate id 'Ann' on lines 2, 3"),
        (MATRIX.replace("\nBob", "\nRob"), "row Rob.*column Bob"),
        (MATRIX.replace("Bob,1,0,0,0,0", "Bob,1,0,0"), "fewer than 6 cells on line 3"),
        (MATRIX.replace("Bob,1", '"Bob,1'), "quotation mark on line 3"),
        (BARE[:-10], "4 rows and 5 columns.*not square"),
        (BARE * 3, '3 waves, set layout="stacked"'),
        ("1 2 1\n2 3 1\n3 1 1\n", 'layout="matrix" or layout="edges"'),
        ("1,2,3\n2,4,5\n3,1,4\n4,1,2\n5,1,3\n", 'layout="edges" or layout="nominations"'),
        ("Eve,Max\nAnn,Bob\nBob,Cas\n", "header=True or header=False"),
        ("1 2 1\n1 3 2\n2 3 2\n2 1 1\n3 1 1\n", 'code 2 on lines 2, 3.*wave="V3"'),
        ("from,to,value\n1,2,1\n2,3,1\n1,2,0\n", "different values, on lines 2, 4"),
        ("from,to,wave\n1,2,pre\n2,3,post\n", "order of the waves.*waves="),
        (NOMINATIONS.replace("Dee,,", "Dee,Eve,"), "unknown id 'Eve'.*line 5.*unknown="),
        (NOMINATIONS + "Bob,Cas,,\n", "duplicate id 'Bob' on lines 3, 7"),
        ("id,a1,a2,b1,b2\n1,2,3,2,\n2,3,,1,3\n3,1,,,\n", "several series.*columns="),
        ("f1,f2,f3\nAnn,Bob,Cas\nBob,Ann,\n", "no column of ids"),
        (",A,B,C\nA,,,\nB,1,,\nC,0,1,\n", 'one triangle.*kind="undirected"'),
        (EDGES * 2, "header comes again on line 10"),
        ("id,w1_f1,w1_f2,w2_f1,w2_f2\n1,2,3,2,\n2,1,,3,\n3,,,1,2\n", "several waves.*columns="),
        ("from,to\n", "header but no data"),
        ("\n \n", "empty"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        ("*Vertices 2\n*Arcs\n1 3\n", "'3' on line 3"),
        ("*Vertices 2\n*Arcs\n1 2 1 [1-2]\n", "temporal"),
    ],
)
def test_what_cannot_be_settled_stops_with_the_cause(save, text, message):
    with pytest.raises(DataError, match=message):
        io.read_network(save(text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (NUMBERED, {}),
        (NUMBERED.replace(" ", ".0,0"), {}),
        (NUMBERED.replace("\n", " 1\n") + "4 1 0\n", {}),
        ("Target;Source\n" + "".join(f"{j};{i}\n" for i, j in np.argwhere(X)), {}),
        (pd.DataFrame(np.argwhere(X) + 1, range(1, 9), ["V1", "V2"]).to_csv(), {}),
        (pd.DataFrame(np.argwhere(X), columns=["node1", "node2"]).to_csv(), {}),
        (EDGES.replace("from,to\n", ""), {}),
        (EDGES.replace("from,to", "a,b"), {"sender": "a", "receiver": "b"}),
        ("p1;p2;p3\np2;p1\np3;p2;p4;p5\np4\np5;p1;p4\n", {}),
        ("1 2 3\n2 1\n3 2 4 5\n4\n5 1 4\n", {}),
        ("id,n1,n2,n3\n1,2,3,0\n2,1,NA,NA\n3,2,4,5\n4,0,0,0\n5,1.0,4,\n", {}),
        ("id,n1,n2,n3\n1,2,3,99\n2,1,99,99\n3,2,4,5\n4,,,\n5,1,4,\n", {"missing": 99}),
        ('id,friends\n1,"2,3"\n2,1\n3,2; 4; 5\n4,\n5,1 4\n', {}),
        (NOMINATIONS.replace("\n", ",7\n").replace("f3,7", "f3,age"), {"columns": "f"}),
        (MATRIX.replace("1", "yes").replace("0", "none"), {"ties": "yes"}),
        (MATRIX.replace("0", "4").replace("1", "2"), {"ties": [1, "2"]}),
        ("*Vertices 5\n1 \"Ann Lee\" 0.1 0.2\n*Arcslist\n1 2 3\n2 1\n3 2 4 5\n5 1 4\n", {}),
        ("% remark\n*Vertices 5\n*Edges\n1 2\n*Arcs\n1 3 1 c Red\n3 2\n3 4\n3 5\n5 1\n5 4\n", {}),
        ("*vertices 5\n*matrix\n" + BARE, {}),
    ],
)  # fmt: skip
def test_lists_and_codes(save, text, options):
    assert_array_equal(read(save(text), **options), [X])


def test_waves_come_in_the_order_of_time(save):
    for first, second in [(2, 10), ("t2", "t10"), ("31/01/2020", "01/02/2020"), (1999.5, 2000)]:
        path = save(f"from,to,wave\n1,2,{second}\n2,1,{first}\n")
        options = {"waves": [first, second]} if first == 2 else {}
        assert read(path, **options).tolist() == [[[0, 0], [1, 0]], [[0, 1], [0, 0]]]
    save(BARE, "w2.dat")
    assert_array_equal(read(save(BARE.replace("1", "0"), "w10.dat").parent / "w*.dat"), [X, 0 * X])
    for text in BARE, MATRIX:
        assert_array_equal(read(save(text * 2), layout="stacked"), [X, X])
    side_by_side = save("id,w1_f1,w2_f1\n1,2,\n2,,1\n")
    assert read(side_by_side, columns=[["w1_f"], ["w2_f"]])[:, 0, 1].tolist() == [1, 0]


def test_sienas_edge_list_keeps_the_isolates_between_its_numbers(save):
    path = save("1 2 1 1\n2 3 1 1\n5 6 1 2\n6 1 1 2\n2 1 1 2")
    with pytest.warns(SienaLikeWarning) as said:
        assert read(path).shape == (2, 6, 6)
    assert "column 4 was read as the wave" in str(said[0].message)
    assert "4 never appear" in str(said[1].message)
    assert said[0].filename == __file__


@pytest.mark.parametrize("roster", ["id,age\nEve,3\n{}", "Eve\n{}", None])
def test_a_roster_keeps_isolates_and_sets_the_order(save, roster):
    actors = ["Eve", *NAMES[::-1]]
    rows = "\n".join(f"{name},1" if roster and "," in roster else name for name in actors[1:])
    network = io.read_network(save(EDGES), actors=save(roster.format(rows)) if roster else actors)
    assert list(network.senders) == actors
    assert_array_equal(network.to_numpy()[0], np.pad(X[::-1, ::-1], (1, 0)))


def test_people_outside_the_roster(save):
    with pytest.raises(DataError, match="'Zoë'.*lines 7, 8, 9"):
        read(save(EDGES), actors=NAMES[:4])
    with pytest.warns(SienaLikeWarning, match="left out, with 3 ties"):
        assert_array_equal(read(save(EDGES), actors=NAMES[:4], unknown="drop"), [X[:4, :4]])
    with pytest.warns(SienaLikeWarning, match="'Eve' gave no answer"):
        added = read(save(NOMINATIONS.replace("Dee,,", "Dee,Eve,")), unknown="add")[0]
    assert added[3, 5] == 1
    assert np.isnan(added[5, :5]).all()


def test_a_row_of_missing_codes_is_a_non_respondent(save):
    with pytest.warns(SienaLikeWarning, match="'Dee' gave no answer"):
        found = read(save(NOMINATIONS.replace("Dee,,,", "Dee,99,99,99")), missing=99)[0]
    assert np.isnan(found).sum(axis=1).tolist() == [0, 0, 0, 4, 0]


def test_mistyped_ids_are_pointed_out(save):
    with pytest.warns(SienaLikeWarning, match="'ANN', 'Ann' look alike"):
        read(save(EDGES + "ANN,Dee\n"))
    with pytest.warns(SienaLikeWarning, match="but not 'l'"):
        read(save("from to\n" + NUMBERED + "l 4\n"))


@pytest.mark.parametrize(
    "second",
    [
        FRAME.iloc[:0:-1, :0:-1].to_csv(),
        "id,f1,f2,f3\nZoë,Dee,,\nDee,,,\nCas,Bob,Dee,Zoë\nBob,,,\n",
    ],
)
def test_an_actor_who_is_not_on_a_waves_roster_is_absent(save, second):
    with pytest.warns(SienaLikeWarning, match="'Ann'.*absent"):
        network = io.read_network([save(MATRIX), save(second)])
    later = network.to_numpy()[1]
    assert_array_equal(later[1:, 1:], X[1:, 1:])
    assert np.isnan([*later[0, 1:], *later[1:, 0]]).all()
    assert Panel({"y": network}).presence[:2] == ((1, 1), (1, 2))


def test_undirected_lists_and_triangles_are_mirrored(save):
    expected = [[[0, 1, 0], [1, 0, 1], [0, 1, 0]]]
    for text in "from,to\nA,B\nC,B\n", ",A,B,C\nA,,,\nB,1,,\nC,0,1,\n", "0\n1 0\n0 1 0\n":
        assert_array_equal(read(save(text), kind="undirected"), expected)
    assert_array_equal(read(save("Source,Target,Type\nA,B,Undirected\nC,B,Undirected")), expected)
    assert io.read_network(save("*Vertices 3\n*Edges\n1 2\n3 2\n")).kind == "undirected"
    with pytest.warns(SienaLikeWarning, match="one side of the diagonal"):
        assert_array_equal(
            read(save(",A,B,C\nA,0,1,0\nB,0,0,1\nC,0,0,0"), kind="undirected"), expected
        )
    with pytest.raises(DataError, match="not symmetric"):
        read(save(MATRIX), kind="undirected")


def test_two_mode_networks(save):
    expected = [[[1, 0], [1, 1], [0, 0]]]
    with pytest.warns(SienaLikeWarning, match="read as two-mode"):
        assert_array_equal(
            read(save("actor,1+,1-\n1,1,0\n2,1,1\n3,0,0\n"), layout="matrix"), expected
        )
    for text in "from,to\n1,1\n2,1\n2,2\n", "id,club1,club2\n1,chess,\n2,chess,judo\n3,,\n":
        assert_array_equal(read(save(text), kind="two-mode", actors=3), expected)
    assert_array_equal(read(save("*Vertices 5 3\n*Edges\n1 4\n4 2\n2 5\n")), expected)


def test_states_and_the_meaning_of_an_unlisted_dyad(save):
    path = save("from,to,value\nA,B,0\nB,A,-1\nA,C,1\n")
    assert read(path, states=[1, 0, -1])[0].tolist() == [[0, 0, 1], [-1, 0, 1], [1, 1, 0]]
    assert_array_equal(read(path, ties=1, missing=0)[0, 0], [0, np.nan, 1])
    named = io.read_network(save("from,to,state\nA,B,weak\nB,A,none\n"), states=["none", "weak"])
    assert named.to_numpy().tolist() == [[[0, 1], [0, 0]]]
    with pytest.raises(DataError, match="'1 \\(maybe\\)' on line 2"):
        read(save("from,to,value\nA,B,1 (maybe)\nB,A,1\n"), ties=1)


def test_graphml(tmp_path):
    graph = nx.from_numpy_array(X, create_using=nx.DiGraph)
    nx.set_node_attributes(graph, dict(enumerate(NAMES)), "name")
    nx.set_node_attributes(graph, dict(enumerate(range(10, 15))), "age")
    nx.write_graphml(nx.relabel_nodes(graph, "n{}".format), tmp_path / "g.graphml")
    network = io.read_network(tmp_path / "g.graphml")
    assert list(network.senders) == NAMES
    assert_array_equal(network.to_numpy(), [X])
    assert io.read_attributes(tmp_path / "g.graphml").loc["Zoë", "age"] == 14


def test_a_workbook_with_a_sheet_for_each_wave(tmp_path):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(tmp_path / "w.xlsx") as book:
        FRAME.T.to_excel(book, sheet_name="wave 2", startrow=1, startcol=1)
        FRAME.to_excel(book, sheet_name="wave 1")
    with pytest.warns(SienaLikeWarning, match="'wave 1', 'wave 2' were taken as waves"):
        assert_array_equal(read(tmp_path / "w.xlsx"), [X, X.T])
    assert_array_equal(read(tmp_path / "w.xlsx", sheet="wave 2"), [X.T])


def test_a_dyadic_covariate_keeps_its_values_and_is_aligned(save):
    values = np.arange(25).reshape(5, 5) * (1 - np.eye(5)) / 2
    text = pd.DataFrame(values, NAMES, NAMES).iloc[::-1].to_csv(sep=";", decimal=",")
    network = io.read_network([save(MATRIX)] * 2)
    listed = "from,to,km\n" + "".join(
        f"{NAMES[i]},{NAMES[j]},{values[i, j]}\n" for i, j in np.argwhere(values)
    )
    for path in save(text), save(listed):
        panel = Panel({"y": network}, dyadic={"km": io.read_dyadic(path, missing=0.5)})
        assert_array_equal(panel.dyadic["km"].to_numpy(), np.where(values == 0.5, np.nan, values))


def test_large_ids_take_no_memory(save):
    tracemalloc.start()
    try:
        network = io.read_network(save("1 1000000000\n2 1\n12345678901234567 2\n"))
        for text in "*Arcs\n1 1000000000\n", "*Vertices 1000000000\n*Arcs\n1 2\n":
            with pytest.raises(DataError, match="1,000,000,000 actors, and the limit"):
                io.read_network(save(text))
        with pytest.raises(DataError, match="limit"):
            io.read_network(save(NUMBERED), actors=10**9)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
    assert list(network.senders) == [1, 2, 10**9, 12345678901234567]


def test_too_many_waves(save):
    rows = "".join(f"1,2,{k}\n" for k in range(limits.MAX_WAVES + 1))
    with pytest.raises(DataError, match="1,001 waves.*read_history"):
        io.read_network(save("from,to,time\n" + rows))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sep": ";"}, "Did you mean separator="),
        ({"kind": "bipartite"}, "'two-mode'"),
        ({"header": 0}, "True or False"),
        ({"sheet": "a"}, "sheet= is for xlsx"),
        ({"encoding": "nope"}, "not an encoding"),
        ({"value": "weigth"}, "not the name of a column"),
    ],
)
def test_wrong_arguments(save, options, message):
    with pytest.raises(DataError, match=message):
        io.read_network(save(EDGES), **options)


def test_a_data_frame_reads_as_a_file_would():
    edges = pd.DataFrame(np.array(NAMES)[np.argwhere(X)], columns=["from", "to"])
    matrix = pd.DataFrame(X, NAMES, NAMES)
    for table in (edges, edges.iloc[::-1], edges.sample(frac=1, random_state=1), matrix.iloc[::-1]):
        assert_array_equal(io.read_network(table, actors=NAMES).to_numpy(), [X])
    assert_array_equal(io.read_network(edges.set_index("from")).to_numpy(), [X])
    long = pd.concat([edges.assign(wave=2), edges.assign(wave=1)[:0], edges.assign(wave=1)])
    for tables in (long, [edges, edges], {"early": edges, "late": edges}):
        assert_array_equal(io.read_network(tables).to_numpy(), [X, X])
    for ids in (range(5), range(1, 6)):
        network = io.read_network(pd.DataFrame(X, ids, ids))
        assert_array_equal(network.to_numpy(), [X])
        assert list(network.senders) == list(ids)


def test_numbered_files_out_of_order_are_pointed_out(save):
    paths = [save(BARE, f"wave{k}.dat") for k in (1, 2, 10)]
    assert io.read_network(paths).n_waves == 3
    with pytest.warns(SienaLikeWarning, match="not that of their numbers"):
        io.read_network(sorted(paths))


@pytest.mark.parametrize(
    "call", [io.read_network, io.read_panel, lambda path: io.write_panel(Panel([X, X.T]), path)]
)
def test_what_is_no_path_is_refused(call):
    with pytest.raises(DataError, match="Expected the path"):
        call(3)
