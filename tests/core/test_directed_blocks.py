"""The blocks on directed graphs, whose lists may hold loops."""

from unittest import mock

import networkx as nx
import numpy as np
import pytest

import oracles
import proptest
from oracles.adjacency import Adjacency
from oracles.backends.arrays import ArrayBackend
from proptest import blocks, problems
from proptest.blocks import rounds, searches

arcs = problems.Quantity(
    name="arcs", noun="the arcs", input="directed-graph", exact=lambda graph, p: graph.edge_count
)


def oracle_of(whole):
    matrix = nx.to_scipy_sparse_array(whole)
    lists = Adjacency(
        matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), directed=True
    )
    return oracles.Oracle(ArrayBackend(lists))


def declared(procedure, model, queries, **more):
    return proptest.declare(
        solves=arcs,
        model=model,
        guarantee=proptest.Additive(),
        queries=queries,
        complexity="",
        **more,
    )(procedure)


@pytest.mark.parametrize("form", [searches.explore, rounds.explore])
@pytest.mark.parametrize("cap", [1, 2, 3, 4])
def test_a_loop_does_not_pass_the_cap(cap, form):
    """Complete graphs with every loop, on 1 to 4 vertices."""
    whole = nx.disjoint_union_all(nx.DiGraph(np.ones((k, k))) for k in range(1, 5))
    graph = oracle_of(whole)

    def search(graph, p, rng):
        return int(blocks.search(graph, [start], cap)[0])

    cost = blocks.search_cost(cap, 9, directed=True)
    algorithm = declared(search, proptest.UNIDIRECTIONAL, lambda p: cost)
    with mock.patch.object(searches, "explore", form):
        for start in whole:
            size = len(nx.descendants(whole, start)) + 1
            assert proptest.run(algorithm, graph).value == min(size, cap + 1)
    assert blocks.random_caps_cost(1, 1, 9, directed=True) >= 2


def test_simulated_arcs_are_allowed_twice_the_tries_of_edges():
    def draw(graph, p, rng):
        tails, heads = graph.random_edge(4000)
        return int((heads == tails + 1).sum())

    algorithm = declared(draw, proptest.EDGE_SAMPLING, lambda p: 4000, needs=["edge_count"])
    graph = oracle_of(nx.compose(nx.empty_graph(100, nx.DiGraph), nx.path_graph(10, nx.DiGraph)))
    result = proptest.run(blocks.via_neighbors(algorithm), graph, seed=0)
    assert result.value == 4000
    assert result.declared > 2 * 4000 * 100 / 9
