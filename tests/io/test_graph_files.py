"""Pajek, GraphML, GML and GEXF files, and the graphs of R's packages."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from siena_like import io
from siena_like.errors import DataError, SienaLikeWarning

pytestmark = pytest.mark.usefixtures("strict")


def write_pajek(graph, path):
    at = {node: k for k, node in enumerate(graph, 1)}
    lines = [f"*Vertices {len(graph)}", *(f'{k} "{node}"' for node, k in at.items())]
    lines += ["*Arcs" if graph.is_directed() else "*Edges"]
    lines += [f"{at[u]} {at[v]} {w}" for u, v, w in graph.edges(data="weight", default=1)]
    path.write_text("\n".join(lines), encoding="utf-8")


WRITERS = {
    "Pajek": write_pajek,
    "GraphML": nx.write_graphml,
    "GML": nx.write_gml,
    "GEXF": nx.write_gexf,
}
MARKUP = ["GraphML", "GML", "GEXF"]


@pytest.fixture
def saved(save):
    def write(form, nodes, edges, kind=nx.DiGraph):
        graph, path = kind(), save("", f"{form}{'x' * len(paths)}")
        graph.add_nodes_from(nodes)
        graph.add_edges_from(edges)
        WRITERS[form](graph, path)
        paths.append(path)
        return path

    paths = []
    return write


def ties(network):
    senders, receivers = network.senders, network.receivers
    return [
        " ".join(sorted(f"{senders[i]}>{receivers[j]}" for i, j in np.argwhere(wave == 1)))
        for wave in network.to_numpy()
    ]


def warns(text):
    return pytest.warns(SienaLikeWarning, match=text)


@pytest.mark.parametrize("form", WRITERS)
def test_direction_isolates_weights_and_repeated_edges(saved, form):
    nodes, edges = ["Zoë", "Ann Lee", "Bob"], [("Bob", "Zoë")]
    network = io.read_network(saved(form, nodes, edges))
    assert (list(network.senders), ties(network)) == (nodes, ["Bob>Zoë"])
    network = io.read_network(saved(form, nodes, edges, nx.Graph))
    assert (network.kind, ties(network)) == ("undirected", ["Bob>Zoë Zoë>Bob"])
    path = saved(form, "ab", [("a", "b", {"weight": 1e-5}), ("b", "a", {"weight": 2.0})])
    assert_array_equal(io.read_dyadic(path).to_numpy(), [[0, 1e-5], [2, 0]])
    assert ties(io.read_network(path, ties=2)) == ["b>a"]
    assert ties(io.read_network(path, "directed", value=False)) == ["a>b b>a"]
    with warns("Each counts once"):
        assert ties(io.read_network(saved(form, "ab", ["ab", "ab"], nx.MultiDiGraph))) == ["a>b"]
    clash = [("a", "b", {"weight": 1}), ("a", "b", {"weight": 2})]
    with pytest.raises(DataError, match="different values"):
        io.read_dyadic(saved(form, "ab", clash, nx.MultiDiGraph))


@pytest.mark.parametrize("form", WRITERS)
def test_vertices_named_1_to_n_are_matched_by_name(saved, form):
    first = saved(form, [1, 2, 3, 4, 5], [(1, 2), (3, 4), (4, 5)])
    for later in [1, 2, 4, 5, 6], [5, 6, 7, 8, 9]:
        with warns("not on this wave's roster"):
            network = io.read_network([first, saved(form, later, [(5, 6)])])
        assert ties(network) == ["1>2 3>4 4>5", "5>6"]
    assert ties(io.read_network(first)) == ["1>2 3>4 4>5"]
    assert ties(io.read_network(first, actors=[5, 4, 3, 2, 1])) == ["1>2 3>4 4>5"]
    with warns("6 not on this wave's"), pytest.raises(DataError, match="unknown id '3'"):
        io.read_network(first, actors=[1, 2, 4, 5, 6])
    assert ties(io.read_network(first, actors=list("abcde"))) == ["a>b c>d d>e"]
    assert ties(io.read_network(first, actors=range(5))) == ["0>1 2>3 3>4"]


def test_unnamed_vertices_go_by_position(save, saved):
    path = save("*Vertices 3\n*Arcs\n1 2\n")
    assert ties(io.read_network(path, actors=[3, 2, 1])) == ["3>2"]
    with pytest.raises(DataError, match="4 actors and no names"):
        io.read_network([path, save("*Vertices 4\n*Arcs\n1 2\n")])
    clubs = save("*Vertices 4 2\n*Edges\n1 4\n")
    assert ties(io.read_network(clubs, actors=[*"ab"], second_mode=[*"XY"])) == ["a>Y"]
    paths = [saved("GraphML", [f"n{k}" for k in range(n)], [("n0", "n1")]) for n in (4, 3)]
    with warns("not on this wave's roster"), warns("numbered anew"):
        io.read_network(paths)


def test_numbered_nodes_with_labels(saved):
    def wave(form, names):
        return saved(form, [(k, {"label": x}) for k, x in enumerate(names)], [(0, 1)])

    assert ties(io.read_network(wave("GraphML", "abc"))) == ["0>1"]
    assert ties(io.read_network(wave("GraphML", "abc"), actors=list("cba"))) == ["a>b"]
    with warns("go by their names"):
        network = io.read_network([wave("GraphML", "abc"), wave("GraphML", "cab")])
    assert ties(network) == ["a>b", "c>a"]
    assert ties(io.read_network([wave("GEXF", "abc"), wave("GEXF", "cab")])) == ["a>b", "c>a"]
    assert ties(io.read_network(wave("GEXF", "abc"), actors=[2, 1, 0])) == ["0>1"]
    with warns("'label' is blank or repeated"):
        assert ties(io.read_network(wave("GEXF", "aab"))) == ["0>1"]


@pytest.mark.parametrize("form", MARKUP)
def test_two_modes_attributes_and_waves_of_ties(saved, form):
    nodes = [(x, {"bipartite": int(x in "XY")}) for x in "XaYb"]
    network = io.read_network(saved(form, nodes, ["Xa", "aY", "bY"], nx.Graph))
    assert (network.kind, ties(network)) == ("two-mode", ["a>X a>Y b>Y"])
    nodes = [("a", {"age": 12.5, "sex": "f"}), ("b", {"sex": "m"})]
    frame = io.read_attributes(saved(form, nodes, []))
    assert (list(frame), list(frame.index), list(frame["sex"])) == (
        ["age", "sex"],
        [*"ab"],
        [*"fm"],
    )
    assert_array_equal(frame["age"], [12.5, np.nan])
    edges = [("a", "b", {"wave": 2}), ("b", "a", {"wave": 1}), ("a", "b", {"wave": 1})]
    assert ties(io.read_network(saved(form, "ab", edges, nx.MultiDiGraph))) == ["a>b b>a", "a>b"]


VERTICES = '*Vertices 3\n1 "a"\n2 "b [2]"\n3 "c % d"\n'
NETWORK = "*Vertices 3\n1 a\n2 b\n3 c\n"
EXTRAS = [
    "*Partition sex\n*Vertices 3\n1\n2\n1\n",
    "*Vector age\n*Vertices 3\n1.5\n2\n3\n",
    "*Permutation order\n*Vertices 3\n3\n1\n2\n",
    "*Cluster core\n1\n3\n",
]


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("position", range(3))
def test_only_the_networks_of_a_project_are_waves(save, extra, position):
    parts = [f"*Network t1\n{NETWORK}*Arcs\n1 2\n", f"*Network t2\n{NETWORK}*Arcs\n2 3\n"]
    parts.insert(position, extra)
    path = save("".join(parts))
    with warns(r"2 networks \('t1', 't2'\)"):
        assert ties(io.read_network(path)) == ["a>b", "b>c"]
    assert ties(io.read_network(path, objects=["t2", "t1"])) == ["b>c", "a>b"]


def test_a_network_without_ties_is_a_wave(save):
    with warns("2 networks"):
        network = io.read_network(save(f"*Network 1\n{NETWORK}*Network 2\n{NETWORK}*Arcs\n1 2"))
    assert ties(network) == ["", "a>b"]


def test_partitions_and_vectors_are_attributes(save):
    frame = io.read_attributes(save(f"*Network t1\n{NETWORK}*Arcs\n1 2\n" + "".join(EXTRAS)))
    assert frame.to_dict() == {"sex": {"a": 1, "b": 2, "c": 1}, "age": {"a": 1.5, "b": 2, "c": 3}}
    path = save("*Vertices 3\n1\n2\n1\n", "sex.clu")
    assert io.read_attributes(path).to_dict("list") == {"sex": [1, 2, 1]}
    with pytest.raises(DataError, match="partition or vector, not a network"):
        io.read_network(path)
    with pytest.raises(DataError, match="2 values of 'sex' do not fit"):
        io.read_attributes(save("*Partition sex\n*Vertices 3\n1\n2\n"))


def test_pajek_comments_and_titles(save):
    text = f"% made today\n{VERTICES}# ties\n*Arcs % wave 1\n1 2 % sure\n/* two */\n2 3 1 c Red\n"
    assert ties(io.read_network(save(text))) == ["a>b [2] b [2]>c % d"]
    with warns("line 1 was taken as a title"):
        assert ties(io.read_network(save(f"Class 3\n{NETWORK}*Arcslist\n1 2 3"))) == ["a>b a>c"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("*Matrix\n0 1 0\n*Arcs\n2 3", "ends after 1 rows"),
        ("1 2\n2 3", "listed again on line 5"),
        ("*Events\nTI 1", r"\*Events on line 5"),
        ("*Arcs\n1 4", "'4' on line 6"),
    ],
)
def test_damaged_pajek_files(save, text, cause):
    with pytest.raises(DataError, match=cause):
        io.read_network(save(NETWORK + text))


@pytest.mark.parametrize(
    "text",
    [
        '*Arcs :1 "likes"\n1 2\n*Arcs :2 "helps"\n2 3\n',
        '*Arcs :1 "likes"\n*Arcs :2 "helps"\n*Arcs\n1: 1 2\n2: 2 3\n',
        '*Matrix :1 "likes"\n0 1 0\n0 0 0\n0 0 0\n*Matrix :2 "helps"\n0 0 0\n0 0 1\n0 0 0\n',
    ],
)
def test_pajek_relations_are_waves_only_if_listed(save, text):
    path = save(NETWORK + text)
    with pytest.raises(DataError, match="multi-relational: 'likes', 'helps'"):
        io.read_network(path)
    assert ties(io.read_network(path, objects="helps")) == ["b>c"]
    assert ties(io.read_network(path, objects=["1", "2"])) == ["a>b", "b>c"]


PAJEK_IN_TIME = "*Vertices 3\n1 a [1-*]\n2 b\n3 c [1,2]\n*Arcs\n1 2 1 [1]\n2 1 [2-*]\n1 3 1 [2-3]"
GEXF_IN_TIME = """<gexf xmlns="http://gexf.net/1.3">
<graph mode="dynamic" defaultedgetype="directed">
<attributes class="node" mode="dynamic"><attribute id="0" title="mood" type="integer"/></attributes>
<nodes><node id="a" start="{0}"><attvalues><attvalue for="0" value="4" endopen="{1}"/>
<attvalue for="0" value="5" start="{1}"/></attvalues></node><node id="b"/>
<node id="c" timestamps="&lt;[{0}, {1}]&gt;"/></nodes>
<edges><edge source="a" target="b" start="{0}" end="{0}"/>
<edge source="b" target="a"><spells><spell start="{1}"/></spells></edge>
<edge source="a" target="c" intervals="&lt;({0}, {2}]&gt;"/></edges></graph></gexf>"""
DATES = ["2023-12-31", "2024-01-15", "2024-02-01"]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (PAJEK_IN_TIME, [1, 2, 3]),
        (GEXF_IN_TIME.format(9, 10, 11), [9, 10, 11]),
        (GEXF_IN_TIME.format(*DATES), DATES),
    ],
)
def test_a_graph_in_time_is_cut_at_the_times_given(save, text, times):
    path = save(text)
    with pytest.raises(DataError, match=f"times '?{times[0]}.*waves="):
        io.read_network(path)
    with warns("'c' not on this wave's roster"):
        assert ties(io.read_network(path, waves=times)) == ["a>b", "a>c b>a", "b>a"]
    assert ties(io.read_network(path, wave=False)) == ["a>b a>c b>a"]
    if "gexf" in text:
        assert list(io.read_attributes(path, waves=times)["mood"].loc["a"]) == [4, 5, 5]


def test_graphml_as_other_programs_write_it(save):
    text = """<graphml><key id="s" for="node" attr.name="smokes" attr.type="boolean">
    <default> false </default></key><key id="age" for="node" attr.type="int"/>
    <graph edgedefault="directed"><node id="a"><data key="s"> true </data><data key="age">NA</data>
    </node><node id="b"><data key="age"> 12 </data></node><node id="c"/>
    <edge id="e" source="a" target="b"/><edge source="b" target="c" directed="false"/>
    </graph></graphml>"""
    assert ties(io.read_network(save(text))) == ["a>b b>c c>b"]
    assert_array_equal(io.read_attributes(save(text)), [[1, np.nan], [0, 12], [0, np.nan]])
    with pytest.raises(DataError, match="duplicate id 'b'"):
        io.read_network(save(text.replace('id="c"', 'id="b"')))
    with warns("edges name 'c'"):
        io.read_network(save(text.replace('<node id="c"/>', "")))


def test_gml_as_igraph_writes_it(save):
    text = """Creator "igraph [x]"\nVersion 1\ngraph\n[\n directed 1 # edge [
    node [ id 0 name "a 1e5" graphics [ x 1 ] ] node [ id 1 name "b" ] node [ id 2 name "c" ]
    edge [ source 0 target 1 weight 1e-05 ] edge [ source 1 target 0 weight NaN ]
    edge [ source 2 target 0 ] ]"""
    with warns("'weight' is not given on edge 3"):
        values = io.read_dyadic(save(text), actors=["a 1e5", "b", "c"]).to_numpy()
    assert_array_equal(values, [[0, 1e-5, 0], [np.nan, 0, 0], [1, 0, 0]])


@pytest.fixture(params=[1, 2])
def igraph(request, files):
    return files / f"igraph_{request.param}.RData"


def test_igraph_objects(igraph):
    def read(name, **options):
        return io.read_network(igraph, objects=name, **options)

    friends = "Ann>Bob Bob>Ann Cas>Ann"
    assert list(read("friends").senders) == ["Ann", "Bob", "Cas", "Zoë"]
    assert ties(read("friends")) == [friends]
    assert read("contact").kind == "undirected"
    assert ties(read("contact")) == ["Ann>Bob Ann>Cas Bob>Ann Cas>Ann"]
    assert ties(read("clubs")) == ["Ann>chess Ann>judo Bob>judo"]
    assert ties(read("unnamed", actors=[4, 3, 2, 1])) == ["2>4 4>3"]
    assert_array_equal(read("empty").to_numpy(), np.zeros((1, 3, 3)))
    values = io.read_dyadic(igraph, objects="valued").to_numpy()
    assert_array_equal(values[:3, :2], [[0, 2], [0.5, 0], [np.nan, 0]])
    with warns("duplicate ties on edge 4"):
        assert ties(read("repeated")) == [friends]
    with warns("'Cas' not on this wave's roster"):
        assert ties(read("waves")) == [friends, "Ann>Bob Bob>Ann Zoë>Ann"]
    by_wave = ["Bob>Ann Cas>Ann", "Ann>Bob"]
    assert ties(read("by_wave")) == ties(read("by_year", wave="year")) == by_wave
    with warns("every 'year' were put in one wave"):
        assert ties(read("by_year")) == [friends]


@pytest.mark.parametrize(("version", "name"), [(1, "friends"), (2, "friends"), (2, "tidy")])
def test_vertex_attributes_keep_their_levels_and_gaps(files, version, name):
    path = files / f"igraph_{version}.RData"
    assert ties(io.read_network(path, objects=name)) == ["Ann>Bob Bob>Ann Cas>Ann"]
    frame = io.read_attributes(path, objects=name)
    assert list(frame.index) == ["Ann", "Bob", "Cas", "Zoë"]
    assert_array_equal(frame[["age", "smokes"]].T, [[12, np.nan, 14, 13], [1, 0, np.nan, 1]])
    assert list(frame["town"].isna()) == [False, True, False, False]
    assert list(frame["grade"].cat.categories) == ["low", "mid", "high"]
    assert list(frame["grade"].cat.codes) == [0, 2, -1, 1]


def test_vertex_attributes_of_waves_and_of_unnamed_vertices(igraph):
    frame = io.read_attributes(igraph, objects="waves")
    assert list(frame["age"].loc["Zoë"]) == [13, 14]
    assert io.read_attributes(igraph, objects="unnamed")["age"].to_dict() == dict(
        enumerate(range(11, 15))
    )


@pytest.mark.parametrize("name", ["numbered", "networks", "integer_networks"])
def test_r_graphs_named_1_to_n(files, name):
    with warns("not on this wave's roster|called 1 to n") as caught:
        network = io.read_network(files / "igraph_2.RData", objects=name)
    assert ties(network) == ["1>2 3>4 4>5", "1>2 4>5 6>1"]
    assert len(caught) == 2 + (name == "integer_networks")


def test_a_network_object_without_names(files):
    path = files / "igraph_2.RData"
    assert ties(io.read_network(path, objects="unnamed_network")) == ["0>1 2>0"]
    assert ties(io.read_network(path, objects="unnamed_network", actors=[*"abcd"])) == ["a>b c>a"]
