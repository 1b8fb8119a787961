"""Quantities that need the lists or the edges: two plain ones, a weighted one and a curve."""

import math

import numpy as np
from scipy.stats import norm

import proptest
from proptest import blocks, problems

from .common import components, hoeffding, uniform, uniform_or_all
from .general import edges_by_vertex, uniform_edges

# The components that are trees.


def count_trees(graph, p):
    _, sizes, edges = components(graph)
    return int((edges == sizes - 1).sum())


tree_components = problems.Quantity(
    name="tree_components",
    noun="the number of components that are trees",
    exact=count_trees,
    additive=True,
)


def small_component(graph, start, cap, spare_hubs):
    """The vertices and the edge count of a component, or None if it has over `cap` vertices."""
    seen, stack, ends = {start}, [start], 0
    while stack:
        v = stack.pop()
        degree = graph.degree(v)
        if spare_hubs and degree >= cap:
            return None
        ends += degree
        fresh = {graph.neighbor(v, i) for i in range(degree)} - seen
        seen |= fresh
        stack += fresh
        if len(seen) > cap:
            return None
    return seen, ends // 2


def tree_estimator(
    name,
    cap=lambda p: math.ceil(2 / p.eps),
    is_tree=lambda size, edges: edges < size,
    spare_hubs=True,
    skip_known=False,
):
    def samples(p):
        return blocks.samples_for_mean(delta=p.delta, absolute=p.eps / 2)

    @proptest.declare(
        name=name,
        solves=tree_components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: samples(p) * cap(p) * min(cap(p), 1 + p.d),
        complexity="O(1/ε⁴)",
        needs=[],
    )
    def estimator(graph, p, rng):
        """Score a vertex 1/size if its component is a tree of at most 2/ε vertices.

        Fewer than εn/2 trees are larger, and Hoeffding's bound gives the rest within εn/2. A search
        expands at most cap vertices, and reads no list of cap entries or more.
        """
        total, known = 0.0, set()
        for v in uniform(rng, p.n, samples(p)).tolist():
            if v not in known and (found := small_component(graph, v, cap(p), spare_hubs)):
                vertices, edges = found
                total += is_tree(len(vertices), edges) / len(vertices)
                if skip_known:
                    known |= vertices
        return p.n * total / samples(p)

    return estimator


# The Randić index.


def randic(graph, p):
    u, v, _ = graph.edges()
    return float((1 / np.sqrt(graph.degrees[u] * graph.degrees[v].astype(float))).sum())


randic_index = problems.Quantity(
    name="randic_index",
    noun="the sum over edges uv of 1/√(deg u · deg v)",
    exact=randic,
    additive=True,
)


def randic_estimator(
    name,
    part=lambda own, other: (own < other) + (own == other) / 2,
    slot=lambda rng, degrees, p: rng.integers(degrees),
):
    @proptest.declare(
        name=name,
        solves=randic_index,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: 3 * hoeffding(p),
        complexity="O(1/ε²)",
        needs=[],
        fallback=proptest.Fallback(),
    )
    def estimator(graph, p, rng):
        """Charge each edge to its end of lower degree, and half to each on a tie.

        A vertex v and a uniform neighbour u score v's part of deg v/√(deg u · deg v). The mean is
        the index over n, and a score is in [0, 1], so Hoeffding's bound applies.
        """
        v = uniform(rng, p.n, hoeffding(p))
        own = graph.degree(v)
        v, own = v[own > 0], own[own > 0]
        u = graph.neighbor(v, slot(rng, own, p))
        own, other = own[u >= 0], graph.degree(u[u >= 0])
        return p.n * (part(own, other) * np.sqrt(own / other)).sum() / hoeffding(p)

    return estimator


# Each vertex's lightest edge.


def least_of_each(weights, degrees):
    """The least of each list, where the lists lie end to end. It is 0 for an empty one."""
    least = np.zeros(len(degrees))
    least[degrees > 0] = np.minimum.reduceat(weights, (np.cumsum(degrees) - degrees)[degrees > 0])
    return least


lightest_edges = problems.Quantity(
    name="lightest_edges",
    noun="the sum over vertices of the weight of the lightest edge at each",
    exact=lambda graph, p: (
        float(least_of_each(graph.weights, graph.degrees).sum()) if graph.edge_count else 0.0
    ),
    floor=lambda p: p.n * p.weight_range[0],
    reads="weights",
    promise=lambda graph, p: p.weight_range[0] > 0,
    assumes=lambda p: "The stated bound below the weights is positive.",
)


def weight_samples(p):
    low, high = p.weight_range
    return blocks.samples_for_mean(delta=p.delta, absolute=p.eps * low / high, relative=p.eps)


def lightest_estimator(name, samples=weight_samples, width=lambda degrees: degrees, mean=np.mean):
    @proptest.declare(
        name=name,
        solves=lightest_edges,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Relative(),
        queries=lambda p: min(p.n, samples(p)) * (1 + p.d),
        complexity="O(dW/ε²), for a ratio W of the weights",
        needs=["weights", "max_degree"],
    )
    def estimator(graph, p, rng):
        """Read the lists of a sample, and scale the mean of their least weights.

        Over the largest weight a score is in [0, 1], and the floor is 1/W. Bernstein's bound gives
        the mean within ε times the larger of itself and that floor.
        """
        v = uniform_or_all(rng, p.n, samples(p))
        degrees = width(graph.degree(v))
        slots = np.arange(degrees.sum()) - np.repeat(np.cumsum(degrees) - degrees, degrees)
        _, weights = graph.weighted_neighbor(np.repeat(v, degrees), slots)
        return p.n * mean(least_of_each(weights, degrees))

    return estimator


# The share of the edges inside each rich club.


def tail_curve(values):
    """The share of these positive numbers that are k or more, or 0 if there are none."""
    if not len(values):
        return proptest.Curve([0], [0.0])
    steps, counts = np.unique(values, return_counts=True)
    return proptest.Curve(np.r_[0, steps + 1], np.r_[1.0, 1 - np.cumsum(counts) / len(values)])


def club_shares(graph, p):
    u, v, _ = graph.edges()
    return tail_curve(np.minimum(graph.degrees[u], graph.degrees[v]))


rich_club = problems.Quantity(
    name="rich_club",
    noun="the share of the edges whose ends both have degree k or more",
    exact=club_shares,
    curve=True,
)


def club_estimator(name, samples=hoeffding, draw=uniform_edges, level=np.minimum):
    @proptest.declare(
        name=name,
        solves=rich_club,
        model=proptest.EDGE_SAMPLING,
        guarantee=proptest.Absolute(),
        queries=lambda p: 4 * samples(p),
        complexity="O(1/ε²)",
        needs=[],
    )
    def estimator(graph, p, rng):
        """Give the tail of the lower degree on uniform edges.

        By the Dvoretzky-Kiefer-Wolfowitz bound it is within ε at every k at once.
        """
        u, v = draw(graph, rng, samples(p))
        return tail_curve(level(graph.degree(u), graph.degree(v)))

    return estimator


def binned(a, b):
    """Keeps the five leading bits of the degree, as if an error in k were one in the share."""
    lower = np.minimum(a, b)
    dropped = (np.frexp(lower)[1] - 5).clip(min=0)
    return lower >> dropped << dropped


def pointwise_samples(p):
    """The textbook size of a poll, which serves one k and not all at once."""
    return math.ceil((norm.isf(p.delta / 2) / (2 * p.eps)) ** 2)


SOUND = [
    tree_estimator("tree_components"),
    randic_estimator("randic_index"),
    lightest_estimator("lightest_edges"),
    club_estimator("rich_club"),
]
PLAIN = [
    # Allows a tree one edge too many.
    tree_estimator("tree_components_1", is_tree=lambda size, edges: edges <= size),
    # Charges a tie in full to both ends.
    randic_estimator("randic_index_1", part=lambda own, other: own <= other),
    # Draws one of d slots, and does not scale for the empty ones.
    randic_estimator("randic_index_2", slot=lambda rng, own, p: rng.integers(p.d, size=len(own))),
    # Takes the lists to be sorted by weight.
    lightest_estimator("lightest_edges_1", width=lambda degrees: degrees.clip(max=1)),
    # Leaves isolated vertices out of the mean, and still scales by n.
    lightest_estimator("lightest_edges_2", mean=lambda x: x.sum() / max(1, np.count_nonzero(x))),
    # Looks at one end of an edge.
    club_estimator("rich_club_1", level=lambda a, b: a),
    club_estimator("rich_club_2", draw=edges_by_vertex),
]
SUBTLE = [
    # 1/(2ε) for 2/ε.
    tree_estimator("tree_components_2", cap=lambda p: math.ceil(1 / (2 * p.eps))),
    # Reads a whole list before it looks at the cap.
    tree_estimator("tree_components_3", spare_hubs=False),
    # Skips a sample in a component that it has seen.
    tree_estimator("tree_components_4", skip_known=True),
    # Takes the first neighbour for a random one.
    randic_estimator("randic_index_3", slot=lambda rng, own, p: np.zeros_like(own)),
    # Halves every edge, which is unbiased, but leaves the scores unbounded.
    randic_estimator("randic_index_4", part=lambda own, other: 0.5),
    # Sizes the sample without the range of the weights.
    lightest_estimator("lightest_edges_3", samples=hoeffding),
    # Keeps the weights as integers.
    lightest_estimator("lightest_edges_4", mean=lambda x: np.trunc(x).mean()),
    club_estimator("rich_club_3", level=binned),
    club_estimator("rich_club_4", samples=pointwise_samples),
]
