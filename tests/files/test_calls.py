"""Graphs that are handed over in Python, and what their makers are told."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import labelled_edges

import oracles
import proptest


@pytest.mark.parametrize(
    ("ids", "unused"),
    [([1, 2, 3], 1), ([0, 40, 900], 898), ([*range(500), 560], 60), ([0, 2, 4, 6], 3)],
)
def test_unused_ids_are_counted_aloud_and_relabel_drops_them(caplog, ids, unused):
    assert oracles.from_edges(ids[:-1], ids[1:]).n == max(ids) + 1
    assert f"added {unused} isolated" in caplog.text
    assert "relabel=True" in caplog.text
    caplog.clear()
    assert oracles.from_edges(ids[:-1], ids[1:], n=max(ids) + 1).n == max(ids) + 1
    graph = oracles.from_edges(ids[:-1], ids[1:], relabel=True)
    assert labelled_edges(graph) == (
        set(ids),
        dict.fromkeys(map(frozenset, nx.path_graph(ids).edges)),
    )
    assert not caplog.text


def test_a_random_graph_from_zero_needs_no_warning(caplog):
    oracles.from_edges(np.random.default_rng(1).integers(1000, size=(2, 1500)))
    assert not caplog.text


@pytest.mark.parametrize(
    "ids",
    [np.array([-4, 0, 9]), np.array([2**61, 2**61 + 1, 5]), np.array([2**63, 2**63 + 1, 5], "u8")],
)
def test_ids_that_cannot_be_vertices_are_refused_with_advice_that_works(ids):
    with pytest.raises(oracles.InputError, match="relabel=True"):
        oracles.from_edges(ids[:-1], ids[1:])
    graph = oracles.from_edges(ids[:-1], ids[1:], [3, 4], relabel=True)
    assert set(map(int, graph.labels_of(range(3)))) == set(ids.tolist())
    assert sorted(labelled_edges(graph)[1].values()) == [3, 4]


def test_one_array_holds_both_ends():
    graph = oracles.from_edges(np.array([[0, 1], [1, 2]]), weights=[5, 6])
    assert labelled_edges(graph)[1] == {frozenset([0, 1]): 5, frozenset([1, 2]): 6}
    for by_edge in [(0, 1), (2, 3)], pd.DataFrame([[0, 1], [2, 3]]), np.zeros((3, 2), int), 7:
        with pytest.raises(oracles.InputError, match=r"shape \(2, m\)"):
            oracles.from_edges(by_edge)


@pytest.mark.parametrize("kind", ["Int64", "float", "category", "string", "object"])
def test_a_gap_in_a_column_is_called_missing(kind):
    with pytest.raises(oracles.InputError, match="missing"):
        oracles.from_edges(pd.Series([0, None, 2], dtype=kind), [1, 2, 3])


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        ([(0, 1, 2), (1, 0, 2), (2, 2, 0)], ""),
        ([(0, 1, 2), (1, 0, 3)], "not symmetric (2 entries"),
        ([(0, 1, 2), (1, 0, 2), (1, 2, 2)], "not symmetric (1 entry"),
        ([(0, 1, 0), (1, 0, 0)], "2 stored zeros"),
    ],
)
def test_a_matrix_tells_of_direction_and_zeros(caplog, entries, said):
    u, v, weights = zip(*entries, strict=True)
    oracles.from_scipy(sparse.coo_array((weights, (u, v)), shape=(3, 3)))
    assert said in caplog.text
    assert len(caplog.records) == bool(said)


def test_dropped_direction_is_logged(caplog):
    oracles.from_networkx(nx.MultiDiGraph([(0, 1)]))
    assert "directed" in caplog.text


def test_missing_weights_name_the_attributes_that_exist(file):
    roads = nx.Graph([(0, 1, {"minutes": 4})])
    nx.write_graphml(roads, path := file(""))
    table = file("from,to,minutes\n0,1,4\n", "roads.csv")
    for graph in oracles.from_networkx(roads), oracles.load(table), oracles.load(path):
        with pytest.raises(oracles.InputError, match=r"has none.*'minutes'"):
            proptest.run("mst-weight", graph)
    with pytest.raises(oracles.InputError, match=r"no 'time'.*'minutes'"):
        oracles.from_networkx(roads, weight="time")
