"""Every backend that holds the same lists gives the same results and ledgers."""

import igraph
import networkit
import networkx as nx
import numpy as np
import pytest
from support import options_for, random_graph

import oracles
import proptest

GRAPH = random_graph(4000, 5000, top=2)
NAMES = "components", "mst-weight", "connectivity", "matching", "average-degree"
NAMES += "average-degree.edge-sampling", "diameter", "triangles"


def assert_agrees(other):
    report = proptest.check_oracle(other, samples=200)
    assert (report.violations, report.not_tested) == ((), ("metric",))
    for name in NAMES:
        options = {"eps": 0.3, "seed": 1, **options_for(name)}
        options |= {"distance": "per-vertex"} if name == "connectivity" else {}
        options |= {"min_triangles": 1000} if name == "triangles" else {}
        assert proptest.run(name, other, **options) == proptest.run(name, GRAPH, **options)
    assert proptest.run("mst-weight", other, eps=1e-6, seed=1).exact


def in_networkit():
    graph = networkit.Graph(GRAPH.n, weighted=True)
    for edge in zip(*(x.tolist() for x in GRAPH.read().edges()), strict=True):
        graph.addEdge(*edge)
    return oracles.from_networkit(graph)


@pytest.mark.parametrize(
    "make",
    [
        lambda: GRAPH,
        lambda: oracles.from_scipy(GRAPH.read().to_scipy()),
        lambda: oracles.from_networkx(GRAPH.read().to_networkx()),
        lambda: oracles.from_igraph(igraph.Graph.from_networkx(GRAPH.read().to_networkx())),
        in_networkit,
    ],
)
def test_other_libraries_graphs(make):
    assert_agrees(make())


def test_the_store(tmp_path):
    oracles.save(GRAPH, tmp_path / "graph.store")
    assert_agrees(oracles.load(tmp_path / "graph.store"))


def test_tables_that_save_wrote(database):
    oracles.save(GRAPH, database)
    with oracles.load(database) as graph:
        assert_agrees(graph)


def test_a_users_table_with_loops_and_repeats(database, sql):
    u, v, w = (x.tolist() for x in GRAPH.read().edges())
    rows = [*zip(u, v, w, strict=True), (v[0], u[0], 9), (GRAPH.n - 1, GRAPH.n - 1, 1)]
    sql(
        database,
        "CREATE TABLE edges (src integer, dst integer, weight real)",
        f"INSERT INTO edges VALUES {', '.join(map(str, rows))}",
        "CREATE INDEX a ON edges (src)",
        "CREATE INDEX b ON edges (dst)",
    )
    with oracles.load(database) as graph:
        assert_agrees(graph)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oracles.from_edges([0, -1], [1, 2]), "negative"),
        (lambda: oracles.from_edges([0], [5], n=3), "out of range"),
        (lambda: oracles.from_edges([0.5], [1]), "integer"),
        (lambda: oracles.from_edges([0], [1, 2]), "one each"),
        (lambda: oracles.from_edges([0], [1], [np.nan]), "finite"),
        (lambda: oracles.from_edges([0], [10**12]), "past the limit"),
        (lambda: oracles.from_scipy(np.eye(2)), "sparse"),
        (lambda: oracles.from_networkx(nx.Graph([(0, 1, {"weight": 2}), (1, 2)])), "1 of 2 edges"),
        (lambda: oracles.from_distances([[0, 1], [2, 0]]).distance(0, 1), "symmetric"),
        (lambda: oracles.from_functions(9, degree=lambda v: 2).degree([0, 1]), "shape"),
        (lambda: oracles.from_functions(9, degree=lambda v: v / 2).degree(1), "float64"),
        (lambda: oracles.from_functions(9, degree=abs, max_degree=2).degree(3), "outside 0..2"),
        (lambda: oracles.from_functions(9, neighbor=np.add).neighbor(5, 5), "another vertex"),
        (
            lambda: oracles.from_functions(
                9, weighted_neighbor=lambda v, i: (v + 1, v + 7), max_weight=5
            ).weighted_neighbor(0, 0),
            "max_weight=5",
        ),
    ],
)
def test_bad_graphs_are_refused_with_their_cause(make, message):
    with pytest.raises(oracles.InputError, match=message):
        make()
