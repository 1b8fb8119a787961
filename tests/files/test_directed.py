"""Direction, from every source that can have one, against NetworkX."""

import json

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import oracles


def arcs(oracle, shift=0):
    assert oracle.directed
    u, v, weights = oracle.read().edges()
    labels = [int(x) - shift for x in oracle.labels_of(range(oracle.n))]
    weights = [1] * len(u) if weights is None else weights
    assert oracle.edge_count == len(u)
    return {(labels[a], labels[b]): w for a, b, w in zip(u, v, weights, strict=True)}


def drawn(kind):
    graph = kind(nx.empty_graph(12))
    graph.add_weighted_edges_from(np.random.default_rng(0).integers(1, 12, (40, 3)).tolist())
    graph.add_weighted_edges_from([(0, 0, 3), (0, 1, 2), (1, 0, 7)])
    return graph


def expected(graph, weighted=True):
    return {(u, v): w if weighted else 1 for u, v, w in graph.to_directed().edges(data="weight")}


def matrix(save):
    def write(graph, path):
        with path.open("wb") as file:
            save(file, nx.to_scipy_sparse_array(graph))

    return write


def dimacs(graph, path):
    rows = [f"a {u + 1} {v + 1} {w}\n" for (u, v), w in expected(graph).items()]
    path.write_text(f"p sp {len(graph)} {len(rows)}\n{''.join(rows)}")


def snap(graph, path):
    rows = (f"{u} {v} {w}\n" for u, v, w in graph.edges(data="weight"))
    path.write_text(
        f"# {'Directed' if graph.is_directed() else 'Undirected'} graph\n{''.join(rows)}"
    )


# The writer, and its first id. Each of these says, or shows, whether it is directed.
STATING = {
    "graphml": (nx.write_graphml, 0),
    "gexf": (nx.write_gexf, 0),
    "gml": (nx.write_gml, 0),
    "pajek": (nx.write_pajek, 0),
    "dot": (nx.nx_pydot.write_dot, 0),
    "json": (lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))), 0),
    "mtx": (matrix(scipy.io.mmwrite), 1),
    "npz": (matrix(sparse.save_npz), 0),
    "matrix": (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path), 0),
    "dimacs": (dimacs, 1),
    "snap": (snap, 0),
}


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
@pytest.mark.parametrize("name", STATING)
def test_a_file_keeps_its_direction_or_names_the_option(tmp_path, name, kind):
    graph, (write, shift) = drawn(kind), STATING[name]
    write(graph, path := tmp_path / "graph")
    found, plain = oracles.load(path, directed=True), oracles.load(path)
    assert arcs(found, shift) == expected(graph)
    assert not any("--directed" in x or "merged" in x for x in found.notes)
    assert not plain.directed
    assert any("--directed" in x for x in plain.notes) == graph.is_directed()


@pytest.mark.parametrize("method", ["to_csv", "to_parquet", "to_excel", "to_json"])
def test_a_tables_rows_go_from_source_to_target(tmp_path, method):
    graph, path = drawn(nx.DiGraph), tmp_path / "graph.xlsx"
    frame = nx.to_pandas_edgelist(graph)[["weight", "target", "source"]]
    getattr(frame, method)(path, **{"orient": "records", "lines": True} if "json" in method else {})
    assert arcs(oracles.load(path, directed=True)) == expected(graph)


@pytest.mark.parametrize(
    ("content", "found"),
    [
        ("1 2 5\n1 2 3\n2 1 4\n3 3 1\n", {(1, 2): 3, (2, 1): 4, (3, 3): 1}),
        ("1: 2 3\n2: 2\n", {(1, 2): 1, (1, 3): 1, (2, 2): 1}),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", {(1, 2): 1, (2, 3): 1, (3, 2): 1}),
        ("3 2\n2\n1 3\n2\n", {(1, 2): 1, (2, 1): 1, (2, 3): 1, (3, 2): 1}),
        ("p edge 2 1\ne 1 2\n", {(1, 2): 1, (2, 1): 1}),
        ("A_\n", {(0, 1): 1, (1, 0): 1}),
        ("% sym unweighted\n% 1 2 2\n1 2\n", {(1, 2): 1, (2, 1): 1}),
        (
            "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 4\n",
            {(2, 1): 4, (1, 2): -4},
        ),
        (
            '<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>'
            '<edge source="1" target="2"/><edge source="3" target="2" directed="true"/>'
            "</graph></graphml>",
            {(1, 2): 1, (2, 1): 1, (3, 2): 1},
        ),
    ],
)
def test_repeats_merge_loops_stay_and_an_edge_is_two_arcs(file, content, found):
    assert arcs(oracles.load(file(content), directed=True)) == found


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
def test_other_libraries_graphs(kind):
    graph = drawn(kind)
    for found in (
        oracles.from_networkx(graph, directed=True),
        oracles.from_igraph(igraph.Graph.from_networkx(graph), directed=True),
        oracles.from_scipy(nx.to_scipy_sparse_array(graph), directed=True),
    ):
        assert (arcs(found), found.notes) == (expected(graph), ())


@pytest.mark.thorough
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
def test_networkit(kind):
    import networkit

    theirs = networkit.nxadapter.nx2nk(graph := drawn(kind), "weight")
    assert arcs(oracles.from_networkit(theirs, directed=True)) == expected(graph)


@pytest.mark.parametrize("options", [{}, {"relabel": True}])
@pytest.mark.parametrize("kind", [int, str])
def test_arrays_of_ends(kind, options):
    ends = np.array([[0, 0, 1, 2], [1, 1, 0, 2]]).astype(kind)
    graph = oracles.from_edges(ends, weights=[5, 3, 4, 1], directed=True, **options)
    assert arcs(graph) == {(0, 1): 3, (1, 0): 4, (2, 2): 1}
    assert graph.in_degree([0, 1, 2]).tolist() == [1, 1, 1]
