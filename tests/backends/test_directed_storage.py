"""Directed graphs in the store and in SQL, held against NetworkX."""

import json
import sqlite3
import struct
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from support import ROOT, random_graph

import oracles
import proptest
from oracles.adjacency import Adjacency, offsets_of
from oracles.backends.arrays import ArrayBackend

ARCS = [(int(u), int(v)) for u, v in np.random.default_rng(0).integers(30, size=(90, 2))]
ARCS += [(v, 31) for v in range(20)]  # The largest degree is one of arcs in, and 30 is isolated.
TRUTH = nx.DiGraph()
TRUTH.add_nodes_from(range(32))
TRUTH.add_edges_from((u, v, {"weight": 1 + u % 3}) for u, v in ARCS)


def in_memory(truth, labels=None):
    rows = [sorted(truth[v]) for v in truth]
    targets = np.array([w for row in rows for w in row], np.int32)
    weights = np.array([truth[v][w]["weight"] for v, row in enumerate(rows) for w in row], float)
    offsets = offsets_of(np.array(list(map(len, rows)), np.int64))
    return oracles.Oracle(ArrayBackend(Adjacency(offsets, targets, weights, True)), labels=labels)


def assert_is_the_truth(graph):
    every = np.arange(32)
    assert (graph.directed, graph.edge_count) == (True, TRUTH.number_of_edges())
    assert graph.max_degree == TRUTH.in_degree(31) > max(d for _, d in TRUTH.out_degree)
    assert nx.utils.graphs_equal(graph.read().to_networkx(), TRUTH)
    assert [graph.in_neighbors(v).tolist() for v in TRUTH] == [sorted(TRUTH.pred[v]) for v in TRUTH]
    assert graph.in_degree(every).tolist() == [TRUTH.in_degree(v) for v in TRUTH]
    assert (graph.pair(every[:, None], every) == (nx.to_numpy_array(TRUTH) > 0)).all()
    drawn = (x.random_edge(99, rng=np.random.default_rng(0)) for x in (graph, in_memory(TRUTH)))
    assert np.array_equal(*drawn)


def test_a_saved_graph_says_itself_that_it_is_directed(tmp_path, database):
    assert nx.number_of_selfloops(TRUTH)
    for place in tmp_path / "a.store", database:
        oracles.save(in_memory(TRUTH), place)
        with oracles.load(place) as graph:
            assert_is_the_truth(graph)
            assert proptest.check_oracle(graph, samples=30).violations == ()
            with pytest.raises(oracles.InputError, match="directed"):
                proptest.run("components", graph)


@pytest.mark.parametrize("n", [0, 3])
def test_a_graph_without_arcs(tmp_path, database, n):
    for place in tmp_path / "a.store", database:
        oracles.save(in_memory(nx.empty_graph(n, nx.DiGraph)), place)
        with oracles.load(place) as graph:
            assert (graph.directed, graph.in_degree(range(n)).tolist()) == (True, [0] * n)


def test_a_table_of_ones_own(database, sql):
    rows = ", ".join(f"({u}, {v}, {1 + u % 3 + k})" for k in (5, 0) for u, v in ARCS)
    sql(
        database,
        "CREATE TABLE edges (u int, v int, weight int)",
        f"INSERT INTO edges VALUES {rows}",
    )
    with oracles.from_sql(database, directed=True) as graph:
        assert_is_the_truth(graph)
    with oracles.load(f"{database}?directed=true&n=32") as graph:
        assert graph.in_degree(31) == 20
    with pytest.raises(oracles.InputError, match="Leave out it or directed"):
        oracles.load(f"{database}?directed=true&symmetric=true")


def test_each_graph_gets_the_lowest_version_that_holds_it(tmp_path):
    """A release refuses versions above its own, and keys that it does not know."""
    for version, graph in (1, random_graph(5, 5)), (2, in_memory(TRUTH)):
        oracles.save(graph, path := tmp_path / "a.store")
        oracles.save(graph, f"sqlite:///{tmp_path}/a.db", replace=True)
        with closing(sqlite3.connect(tmp_path / "a.db")) as db:
            [[header]] = db.execute("SELECT * FROM edges_facts")
        assert struct.unpack_from("<I", data := path.read_bytes(), 8) == (version,)
        assert f'"version": {version}' in header
        assert (b"directed" in data, "directed" in header) == (version == 2,) * 2


def test_version_2_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as db:
        db.executescript((ROOT / "tests/fixtures/version-2.sql").read_text())
    for place in ROOT / "tests/fixtures/version-2.store", tmp_path / "a.db":
        with oracles.load(place) as graph:
            assert graph.labels_of(range(4)) == ("Bonn", "Köln", 7, ("a", 1))
            arcs = [x.tolist() for x in graph.read().edges()]
            assert arcs == [[0, 1, 2, 2], [1, 0, 1, 2], [2.5, 3, 1, 4]]
            assert [graph.in_neighbors(v).tolist() for v in range(4)] == [[1], [0, 2], [2], []]


def test_the_in_lists_are_checked_and_guarded_too(tmp_path):
    oracles.save(in_memory(TRUTH), path := tmp_path / "a.store")
    inward = (graph := oracles.load(path)).backend.transposed()
    with path.open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"\x7f" * 4096)
    for use in lambda: graph.in_neighbors(31), graph.read:
        with pytest.raises(oracles.BackendError, match="is damaged"):
            use()
    path.write_bytes(b"")
    with pytest.raises(oracles.BackendError, match="has changed"):
        inward.one_degree(31)


def test_the_commands_keep_direction_when_asked(cli, tmp_path):
    (file := tmp_path / "arcs.txt").write_text("".join(f"{u} {v}\n" for u, v in ARCS))
    truth, store = nx.DiGraph(ARCS), tmp_path / "a.store"
    assert f"{truth.size()} arcs" in cli("convert", file, store, "--directed")[1]
    for source in [file, "--directed"], [store]:
        assert json.loads(cli("info", *source, "--json")[1]) == {
            "vertices": len(truth),
            "arcs": truth.size(),
            "loops": nx.number_of_selfloops(truth),
            "max_out_degree": max(d for _, d in truth.out_degree),
            "max_in_degree": 20,
            "weak_components": nx.number_weakly_connected_components(truth),
            "strong_components": nx.number_strongly_connected_components(truth),
        }
    for place in store, f"sqlite:///{tmp_path}/a.db":
        cli("convert", file, place)
        status, _, notices = cli("info", place, "--directed")
        assert (status, "its directions are gone" in notices) == (2, True)
    file.write_text("")
    assert json.loads(cli("info", file, "--directed", "--json")[1])["strong_components"] == 0
