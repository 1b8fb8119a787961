"""Oracles whose file is overwritten, and oracles that are closed, pickled or shared by threads."""

import copy
import pickle
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from support import labelled_edges, random_graph

import oracles
import proptest

NUMBERED = oracles.from_networkx(
    nx.Graph([(10 * v, 10 * v + 10, {"weight": 2}) for v in range(3000)])
)
NAMED = oracles.from_networkx(nx.Graph([(f"a{v}", f"b{v}") for v in range(3000)]))
USES = [
    lambda graph: graph.degree(2999),
    lambda graph: graph.neighbor([2998, 2999], 0),
    lambda graph: graph.neighbors(2999),
    lambda graph: graph.pair(2998, 2999),
    lambda graph: graph.random_edge(rng=np.random.default_rng(0)),
    lambda graph: graph.label(2999),
    lambda graph: graph.labels[2999],
    lambda graph: graph.read(),
    lambda graph: proptest.run("components", graph, eps=0.3, fallback=False),
]


def stored(path, graph):
    oracles.save(graph, path)
    return path


@pytest.mark.parametrize("graph", [NUMBERED, NAMED])
def test_a_store_that_is_cut_short_refuses_every_use(graph, tmp_path):
    opened = oracles.load(path := stored(tmp_path / "a.store", graph))
    whole = opened.read()
    path.write_bytes(b"")
    for use in USES:
        with pytest.raises(oracles.BackendError, match="has changed since it was opened"):
            use(opened)
    assert np.array_equal(whole.weights, graph.read().weights)


def test_another_store_of_the_same_size_is_noticed_but_a_renamed_one_does_no_harm(tmp_path):
    one, other = oracles.from_edges([0], [1], n=3), oracles.from_edges([0], [2])
    before = oracles.load(path := stored(tmp_path / "a.store", one))
    after = oracles.load(stored(path, other))
    path.write_bytes(stored(tmp_path / "b.store", one).read_bytes())
    assert before.neighbor(0, 0) == 1
    with pytest.raises(oracles.BackendError, match="has changed"):
        after.neighbor(0, 0)


def test_mapped_points_notice_a_new_file(tmp_path):
    np.save(path := tmp_path / "points.npy", np.arange(9000.0))
    points = oracles.load_points(path)
    kept = pickle.loads(pickle.dumps(points))
    assert points.distance(0, 8999) == 8999
    np.save(path, np.zeros(2))
    with pytest.raises(oracles.BackendError, match="has changed"):
        points.distance(0, 8999)
    assert kept.distance(0, 8999) == 8999


@pytest.mark.parametrize("graph", [NUMBERED, NAMED])
def test_a_closed_or_pickled_store_is_the_same_graph_or_none(graph, tmp_path):
    with oracles.load(path := stored(tmp_path / "a.store", graph)) as opened:
        kept = pickle.dumps(opened)
        results = opened.read(), proptest.profile(opened)
    if sys.platform == "linux":
        assert str(path) not in Path("/proc/self/maps").read_text(), results
    assert len(kept) < 2000
    for again in pickle.loads(kept), copy.deepcopy(opened), opened:
        assert labelled_edges(again) == labelled_edges(graph)
        again.close()
    stored(path, random_graph(5, 5))
    for use in lambda: pickle.loads(kept), opened.read:
        with pytest.raises(oracles.BackendError, match="has changed"):
            use()


def test_a_database_says_why_it_cannot_be_pickled(tmp_path):
    with (
        oracles.load(stored(f"sqlite:///{tmp_path}/a.db", random_graph(5, 5))) as graph,
        pytest.raises(oracles.InputError, match="Open it in each process"),
    ):
        pickle.dumps(graph)


def test_threads_get_what_each_would_get_alone(database, tmp_path):
    def result(graph, seed):
        return proptest.run("components", graph, eps=[0.3, 0.001][seed % 2], seed=seed)

    graph = random_graph(2000, 1500)
    alone = [result(graph, seed) for seed in range(4)]
    for place in database, tmp_path / "a.store":
        with oracles.load(stored(place, graph)) as shared, ThreadPoolExecutor(4) as pool:
            assert list(pool.map(result, [shared] * 4, range(4))) == alone


def test_threads_call_a_list_function_once_a_vertex():
    asked = []

    def ring(v):
        asked.append(v)
        time.sleep(0.001)  # Which lets the other thread in.
        return [(v - 1) % 20, (v + 1) % 20]

    graph = oracles.from_neighbors(20, ring)
    with ThreadPoolExecutor(2) as pool:
        assert [x.edge_count for x in pool.map(oracles.Oracle.read, [graph] * 2)] == [20, 20]
    assert sorted(asked) == list(range(20))
    assert copy.deepcopy(graph).degree(0) == 2
