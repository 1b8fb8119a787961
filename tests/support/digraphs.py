"""Directed graphs from NetworkX, with loops."""

import networkx as nx
import numpy as np

import oracles


def oracle_of(graph):
    tails, heads = np.array(graph.edges, np.int64).reshape(-1, 2).T
    return oracles.from_edges(tails, heads, n=len(graph), directed=True)


def random_digraphs(count, most=12):
    rng = np.random.default_rng(0)
    for n in rng.integers(1, most + 1, count).tolist():
        graph = nx.empty_graph(n, nx.DiGraph)
        graph.add_edges_from(rng.integers(n, size=(rng.integers(4 * n), 2)).tolist())
        yield graph


def copies(arcs, count, size=None):
    """So many disjoint copies of a small graph, as an oracle."""
    arcs = np.array(arcs, np.int64).reshape(-1, 2)
    size = size or arcs.max() + 1
    tails, heads = (arcs + size * np.arange(count)[:, None, None]).reshape(-1, 2).T
    return oracles.from_edges(tails, heads, n=size * count, directed=True)
