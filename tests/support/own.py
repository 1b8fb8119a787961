"""Problems as a researcher brings them: a truth function or two, and no families."""

import collections
import itertools
import math

import networkx as nx
import numpy as np

import proptest
from proptest import blocks, problems


def four_cycles(graph):
    """Each as its vertices in order, with repeats."""
    for v in range(graph.n):
        middles = collections.defaultdict(list)
        for u in graph.neighbors(v):
            for w in graph.neighbors(u):
                if w > v:
                    yield from ((v, other, w, u) for other in middles[w])
                    middles[w].append(u)


def packing(graph, p):
    used = set()
    for cycle in four_cycles(graph):
        sides = {frozenset(x) for x in itertools.pairwise((*cycle, cycle[0]))}
        used |= sides if used.isdisjoint(sides) else set()
    return len(used) // 4


def c4_free(**more):
    return problems.Property(
        name="c4-free",
        adjective="free of 4-cycles",
        holds=lambda graph, p: not any(four_cycles(graph)),
        **more,
    )


def c4_tester(problem, *, fewer=lambda p: 1, ids=lambda p: p.n, skips=False):
    """Deleting the edges at the b vertices on a 4-cycle mends all, so b·d ≥ εdn/2."""

    def samples(p):
        return math.ceil(blocks.samples_to_hit(p.eps / 2, p.delta) / fewer(p))

    @proptest.declare(
        solves=problem,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: samples(p) * (1 + p.d) ** 2,
        complexity="O(d²/ε)",
    )
    def tester(graph, p, rng):
        visited = set()
        for v in rng.integers(ids(p), size=samples(p)).tolist():
            reached, near = set(), graph.neighbors(v).tolist()
            visited |= {v, *near} if skips else set()
            for u in near:
                beyond = set(graph.neighbors(u).tolist()) - {v} - visited
                if beyond & reached:
                    return False
                reached |= beyond
        return True

    return tester


def squared_degree(**more):
    return problems.Quantity(
        name="squared-degree",
        noun="the mean squared degree",
        exact=lambda graph, p: float((graph.degrees**2.0).mean()),
        floor=lambda p: 1,
        **more,
    )


def degree_mean(problem, score, guarantee=None):
    """Right for a score in [0, 1], and naive for any other."""

    def samples(p):
        return math.ceil(math.log(2 / p.delta) / (2 * p.eps**2))

    @proptest.declare(
        solves=problem,
        model=proptest.DEGREE_ONLY,
        guarantee=guarantee or proptest.Absolute(),
        queries=samples,
        complexity="O(1/ε²)",
    )
    def estimator(graph, p, rng):
        return float(np.mean(score(graph.degree(rng.integers(p.n, size=samples(p))))))

    return estimator


def leaf_share(exact=lambda share, graph: share, **more):
    """`exact` may make its truth costly."""
    problem = problems.Quantity(
        name="leaf-share",
        noun="the share of leaves",
        exact=lambda graph, p: exact((graph.degrees == 1).mean(), graph),
        **more,
    )
    return degree_mean(problem, lambda degrees: degrees == 1)


def fewest_edits(graph, holds):
    """By trying all sets of pairs, the smallest first."""
    pairs = list(itertools.combinations(graph, 2))
    for count in range(len(pairs) + 1):
        for flipped in itertools.combinations(pairs, count):
            other = nx.empty_graph(graph.nodes)
            other.add_edges_from({tuple(sorted(x)) for x in graph.edges} ^ set(flipped))
            if holds(other):
                return count
    return math.inf
