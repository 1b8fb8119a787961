"""For each broken algorithm, a graph and parameters that show it. The audit must never see them."""

import itertools
from collections.abc import Callable

import attrs
import numpy as np

import oracles


@attrs.frozen
class Proof:
    """Where an algorithm fails.

    Attributes:
        graph: Builds the oracle.
        eps: The ε of the runs.
        runs: How many runs the binomial test takes, or 1 where a single run breaks a sure claim.
        delta: The δ of the runs.
        edits: A bound below the edits, argued beside it, where the problem gives none.
    """

    graph: Callable[[], oracles.Oracle]
    eps: float
    runs: int = 30
    delta: float = 0.05
    edits: int | None = None


def clique(n):
    return n, list(itertools.combinations(range(n), 2))


def path(n):
    return n, list(itertools.pairwise(range(n)))


def cycle(n):
    return n, [(v, (v + 1) % n) for v in range(n)]


def biclique(a, b):
    return a + b, list(itertools.product(range(a), range(a, a + b)))


def cone(*parts):
    """The union of the parts, and a vertex 0 that is joined to all of it."""
    n, edges = side_by_side([(1, POINT), *parts])
    return n, edges + [(0, v) for v in range(1, n)]


def side_by_side(parts):
    n, edges = 0, []
    for copies, (size, own) in parts:
        for _ in range(copies):
            edges += [(n + u, n + v) for u, v in own]
            n += size
    return n, edges


def union(*parts, weights=None):
    """Builds so many copies of each part, in order. The `weights` repeat along the edges."""

    def build():
        n, edges = side_by_side(parts)
        u, v = np.array(edges).T
        return oracles.from_edges(u, v, weights and np.resize(weights, len(u)), n=n)

    return build


def line(*places):
    return lambda: oracles.from_points(np.array(places, dtype=float))


POINT, EDGE = clique(1), clique(2)
PAW = 4, [(0, 1), (0, 2), (0, 3), (1, 2)]
CRICKET = 5, [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2)]

CORE_AMID_EDGES = union((1, clique(40)), (6600, EDGE))
JUST_TOLERATED = union((500, POINT), (2250, EDGE))
SMALL_CLIQUE = union((1, clique(8)), (2, POINT))
HALF_ODD = union((1000, EDGE), (2000, POINT))
WINDMILL = union((1, cone((200, clique(5)))))
MANY_LEVELS = union(*((500 // (k * (k - 1) // 2), clique(k)) for k in range(2, 33)))
OUTLIER = line(*[0] * 299, 1)

PROOFS = {
    "claw_free_1": Proof(union((50, PAW)), 0.1, runs=1),
    "claw_free_2": Proof(union((50, clique(5))), 0.1, runs=1),
    "claw_free_3": Proof(union((100, CRICKET)), 0.1),
    "small_components_1": Proof(union((50, path(4))), 0.1, runs=1),
    "small_components_2": Proof(union((200, POINT), (1, cycle(800))), 0.1),
    "small_components_3": Proof(union((100, path(5))), 0.2),
    "small_components_4": Proof(union((50, clique(4))), 0.1, runs=1),
    "cluster_graph_1": Proof(union((50, clique(3))), 0.1, runs=1),
    # A hexagon holds two disjoint induced paths on three vertices.
    "cluster_graph_2": Proof(union((100, cycle(6))), 0.3, edits=200),
    # A centre that keeps j of its 6 leaves costs 6 - j + j(j - 1)/2 ≥ 5 edits within its star.
    "cluster_graph_3": Proof(union((100, biclique(1, 6))), 0.23, 2000, 0.01, edits=500),
    "star_forest_1": Proof(union((100, cycle(3))), 0.3),
    "star_forest_2": Proof(CORE_AMID_EDGES, 0.1),
    "star_forest_3": Proof(CORE_AMID_EDGES, 0.1, 400, 0.01),
    "no_isolated_1": Proof(JUST_TOLERATED, 0.1, 600),
    "no_isolated_2": Proof(JUST_TOLERATED, 0.1),
    "no_isolated_3": Proof(JUST_TOLERATED, 0.1, 100),
    "lone_clique_1": Proof(union((2, clique(50))), 0.2),
    "lone_clique_2": Proof(SMALL_CLIQUE, 0.02, runs=1),
    "lone_clique_3": Proof(SMALL_CLIQUE, 0.02, runs=1),
    "lone_clique_4": Proof(SMALL_CLIQUE, 0.02, runs=1),
    "lone_clique_5": Proof(union((100, EDGE)), 0.004, 60),
    "odd_vertices_1": Proof(HALF_ODD, 0.05, 100),
    "odd_vertices_2": Proof(union((250, EDGE)), 0.05),
    "odd_vertices_3": Proof(union((55, EDGE), (1890, POINT)), 0.05, 500),
    "odd_vertices_4": Proof(union((738, path(3))), 0.05),  # One copy for each sample.
    "odd_vertices_5": Proof(HALF_ODD, 0.05, 500, 0.001),
    "h_index_1": Proof(union((50, clique(20))), 0.2),
    "h_index_2": Proof(union((1, clique(100))), 0.3),
    "independence_number_1": Proof(union((2000, EDGE)), 0.2),
    "independence_number_2": Proof(union((400, biclique(6, 6))), 0.15),
    "independence_number_3": Proof(union((200, clique(16)), (200, POINT)), 0.2, 300),
    "tree_components_1": Proof(union((300, cycle(3))), 0.2),
    "tree_components_2": Proof(union((300, path(4))), 0.2),
    "tree_components_3": Proof(union((1, biclique(1, 2000))), 0.3, runs=1),
    "tree_components_4": Proof(union((30, EDGE)), 0.2),
    "randic_index_1": Proof(union((1, cycle(1000))), 0.2),
    "randic_index_2": Proof(WINDMILL, 0.2),
    "randic_index_3": Proof(WINDMILL, 0.2),
    "randic_index_4": Proof(union((1, biclique(1, 999))), 0.2, 1000, 0.01),
    "lightest_edges_1": Proof(union((1, cycle(4000)), weights=[1, 5]), 0.2),
    "lightest_edges_2": Proof(union((1000, EDGE), (2000, POINT), weights=[2]), 0.2),
    "lightest_edges_3": Proof(union((10_000, EDGE), weights=[1] * 49 + [50]), 0.2, 60),
    "lightest_edges_4": Proof(union((2000, EDGE), weights=[1.5, 1.9]), 0.2),
    "rich_club_1": Proof(union((100, biclique(1, 5)), (100, cycle(5))), 0.1),
    "rich_club_2": Proof(union((1, clique(40)), (800, EDGE)), 0.1),
    "rich_club_3": Proof(union((5, clique(34))), 0.1),
    "rich_club_4": Proof(MANY_LEVELS, 0.1, 600),
    "mean_distance_1": Proof(line(*range(50)), 0.1, 60),
    "mean_distance_2": Proof(OUTLIER, 0.3),
    "mean_distance_3": Proof(line(0, 1, 2, 3), 0.1),
    "point_radius_1": Proof(OUTLIER, 0.1),
    "point_radius_2": Proof(OUTLIER, 0.1),
}
