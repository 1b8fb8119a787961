"""Properties of general and of dense graphs, tested by batched queries."""

import math

import numpy as np

import proptest
from proptest import blocks, problems

from .common import uniform_or_all

# A forest of stars.


def only_stars(graph, p):
    u, v, _ = graph.edges()
    return bool((np.minimum(graph.degrees[u], graph.degrees[v]) == 1).all())


def star_edits(graph, p):
    """A spanning forest of c stars keeps n - c edges, and its centres dominate the graph.

    So c is at least the size of any set of disjoint closed neighbourhoods. Insertions never help.
    """
    covered, packed = set(), 0
    for v in np.argsort(graph.degrees, kind="stable").tolist():
        ball = {v, *graph.neighbors(v)}
        if covered.isdisjoint(ball):
            covered |= ball
            packed += 1
    return graph.edge_count - graph.n + packed


star_forest = problems.Property(
    name="star_forest",
    adjective="a forest of stars",
    holds=only_stars,
    edits=star_edits,
    distance="per-edge",
    hereditary=True,
    unions=True,
)


def uniform_edges(graph, rng, count):
    u, v = graph.random_edge(count)
    return u[u >= 0], v[u >= 0]


def edges_by_vertex(graph, rng, count):
    """Takes a random neighbour of a random vertex for a uniform edge."""
    u = rng.integers(graph.n, size=count)
    degrees = graph.degree(u)
    u, degrees = u[degrees > 0], degrees[degrees > 0]
    return u, graph.neighbor(u, rng.integers(degrees))


def star_tester(name, draw=uniform_edges, leaf=1, log=math.log):
    def samples(p):
        return math.ceil(log(1 / p.delta) / p.eps)

    @proptest.declare(
        name=name,
        solves=star_forest,
        model=proptest.EDGE_SAMPLING,
        guarantee=proptest.OneSided(),
        queries=lambda p: 4 * samples(p),
        complexity="O(1/ε)",
        needs=["edge_count"],
    )
    def tester(graph, p, rng):
        """Check that a few uniform edges each end in a leaf.

        Deleting the edges with no leaf leaves a forest of stars, so they are an ε share of the
        edges of a far graph, and ln(1/δ)/ε draws all miss them with probability at most δ.
        """
        u, v = draw(graph, rng, samples(p))
        return bool((np.minimum(graph.degree(u), graph.degree(v)) <= leaf).all())

    return tester


# No isolated vertex.

no_isolated = problems.Property(
    name="no_isolated",
    adjective="free of isolated vertices",
    holds=lambda graph, p: bool((graph.degrees > 0).all()),
    edits=lambda graph, p: (int((graph.degrees == 0).sum()) + 1) // 2,  # An edge serves two.
    exact_edits=True,
    distance="per-vertex",
    reads="degrees",
    promise=lambda graph, p: graph.n != 1,
    assumes=lambda p: "The graph is not a single vertex.",
)


def tolerated(p):
    return p.far_edits // 2


def most_if_close(p):
    return 2 * tolerated(p)


def midway(p):
    return (most_if_close(p) + 2 * p.far_edits - 1) / 2


def gap_samples(p):
    return blocks.samples_for_mean(delta=p.delta, absolute=(midway(p) - most_if_close(p)) / p.n)


def isolation_tester(name, threshold=midway, samples=gap_samples):
    @proptest.declare(
        name=name,
        solves=no_isolated,
        model=proptest.DEGREE_ONLY,
        guarantee=proptest.TwoSided(tolerates=tolerated),
        queries=lambda p: min(p.n, samples(p)),
        complexity="O(1/ε²)",
        needs=[],
    )
    def tester(graph, p, rng):
        """Estimate the number of isolated vertices, and tolerate half the far edits.

        A graph within t edits has at most 2t of them, and a far one at least 2·far_edits - 1.
        Hoeffding's bound keeps the estimate on the right side of the point midway.
        """
        degrees = graph.degree(uniform_or_all(rng, p.n, samples(p)))
        return bool(int((degrees == 0).sum()) * p.n <= threshold(p) * len(degrees))

    return tester


# One clique, and isolated vertices.


def one_clique(graph, p):
    size = int((graph.degrees > 0).sum())
    return graph.edge_count == size * (size - 1) // 2


def degree_edits(graph, p):
    """An edit moves two degrees by 1, and a clique of s is nearest on the s largest degrees."""
    degrees = np.sort(graph.degrees)[::-1]
    sizes = range(min(graph.n, 2 * int(degrees.max(initial=0)) + 1) + 1)  # Larger ones lose to 0.
    moves = min(int(np.abs(degrees[:s] - (s - 1)).sum() + degrees[s:].sum()) for s in sizes)
    return (moves + 1) // 2


lone_clique = problems.Property(
    name="lone_clique",
    adjective="one clique and isolated vertices",
    holds=one_clique,
    edits=degree_edits,
    distance="dense",
)


def pair_samples(p):
    return blocks.samples_to_hit(min(1, 2 * p.far_edits / p.n**2), p.delta / 2)


def clique_tester(
    name,
    scouts=pair_samples,
    inside=lambda graph, anchor, x: graph.pair(anchor, x) | (x == anchor),
    wrong=lambda edge, both, distinct: (edge != both) & distinct,
    cost=lambda first, second: first + 3 * second,
):
    @proptest.declare(
        name=name,
        solves=lone_clique,
        model=proptest.ADJACENCY_MATRIX,
        guarantee=proptest.OneSided(),
        queries=lambda p: cost(scouts(p), pair_samples(p)),
        complexity="O(1/ε)",
    )
    def tester(graph, p, rng):
        """Find an edge, and compare the graph with the clique on one end's closed neighbourhood.

        In a member that is the clique. A far graph differs in far_edits pairs from the edgeless
        graph, and also from that clique. Each of the two stages misses with probability δ/2.
        """
        u, v = rng.integers(p.n, size=(2, scouts(p)))
        ends = u[graph.pair(u, v)]
        if not len(ends):
            return True
        x, y = rng.integers(p.n, size=(2, pair_samples(p)))
        both = inside(graph, ends[0], x) & inside(graph, ends[0], y)
        return not wrong(graph.pair(x, y), both, x != y).any()

    return tester


SOUND = [star_tester("star_forest"), isolation_tester("no_isolated"), clique_tester("lone_clique")]
PLAIN = [
    # Rejects above degree 2, where it should from 2.
    star_tester("star_forest_1", leaf=2),
    # Sizes the sample to hit the isolated vertices, not to count them.
    isolation_tester("no_isolated_1", samples=lambda p: blocks.samples_to_hit(p.eps, p.delta)),
    # Looks for missing edges only.
    clique_tester("lone_clique_1", wrong=lambda edge, both, distinct: both & ~edge & distinct),
    # The bound leaves out the first stage.
    clique_tester("lone_clique_2", cost=lambda first, second: 3 * second),
]
SUBTLE = [
    star_tester("star_forest_2", draw=edges_by_vertex),
    star_tester("star_forest_3", log=math.log10),
    # Compares a number of vertices with a number of edits.
    isolation_tester("no_isolated_2", threshold=lambda p: (tolerated(p) + p.far_edits) / 2),
    # Leaves no margin on the accepting side.
    isolation_tester("no_isolated_3", threshold=most_if_close),
    # Forgets that a vertex can be drawn with itself.
    clique_tester("lone_clique_3", wrong=lambda edge, both, distinct: edge != both),
    # Leaves the anchor out of its own clique.
    clique_tester("lone_clique_4", inside=lambda graph, anchor, x: graph.pair(anchor, x)),
    # Expects a dense graph to show an edge in a fixed number of pairs.
    clique_tester("lone_clique_5", scouts=lambda p: 100),
]
