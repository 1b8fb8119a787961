"""Properties of bounded-degree graphs, tested by scalar queries."""

import itertools

import numpy as np

import proptest
from proptest import blocks, problems

from .common import components, uniform


def centre_samples(p):
    """Enough to hit one of far_edits/d vertices."""
    return blocks.samples_to_hit(min(1, p.far_edits / (p.d * p.n)), p.delta)


# No induced claw.


def independent_triple(around, lists):
    """Three of `around` with no edge among them, or None."""
    around = set(around)
    for a in around:
        strangers = around - lists[a] - {a}
        for b in strangers:
            if rest := strangers - lists[b] - {b}:
                return a, b, min(rest)
    return None


def disjoint_claws(graph, p):
    """Claws with no vertex in common, each of which needs an edit among its own vertices."""
    lists = [set(graph.neighbors(v)) for v in range(graph.n)]
    used = set()
    for v in range(graph.n):
        if v not in used and (triple := independent_triple(lists[v] - used, lists)):
            used.update(triple, [v])
    return len(used) // 4


claw_free = problems.Property(
    name="claw_free",
    adjective="free of induced claws",
    holds=lambda graph, p: disjoint_claws(graph, p) == 0,
    edits=disjoint_claws,
)


def claw_tester(name, found=independent_triple, cost=lambda d: (1 + d) ** 2):
    @proptest.declare(
        name=name,
        solves=claw_free,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: centre_samples(p) * cost(p.d),
        complexity="O(d²/ε)",
        needs=["max_degree"],
    )
    def tester(graph, p, rng):
        """Look for a claw centred at each of a few vertices.

        Isolating every centre leaves an induced subgraph without claws, for at most d edits a
        centre. So a far graph has far_edits/d centres. A look reads at most 1 + d lists.
        """
        for v in uniform(rng, p.n, centre_samples(p)).tolist():
            around = graph.neighbors(v).tolist()
            if len(around) >= 3:
                lists = {u: set(graph.neighbors(u).tolist()) for u in around}
                if found(around, lists):
                    return False
        return True

    return tester


def two_strangers(around, lists):
    """Forgets to ask whether the second and third leaves are adjacent."""
    return any(len(set(around) - lists[a] - {a}) >= 2 for a in around)


# No component of more than k vertices.


def splitting_edits(graph, p):
    """A component falls into size/k parts or more, and keeps at most (k - 1)·size/2 edges."""
    _, sizes, edges = components(graph)
    return int(np.maximum(-(-sizes // p.k) - 1, edges - (p.k - 1) * sizes // 2).sum())


small_components = problems.Property(
    name="small_components",
    adjective="made of components of at most {k} vertices",
    holds=lambda graph, p: bool((components(graph)[1] <= p.k).all()),
    edits=splitting_edits,
    options={
        "k": proptest.Option(
            type=int, default=4, valid=lambda k, p: k >= 1, help="a size", examples=(2, 4, 9)
        )
    },
    hereditary=True,
    unions=True,
)


def reaches_more(graph, start, limit):
    seen, stack = {start}, [start]
    while stack and len(seen) <= limit:
        for u in graph.neighbors(stack.pop()).tolist():
            if u not in seen:
                seen.add(u)
                stack.append(u)
    return len(seen) > limit


def pushes_more(graph, start, limit):
    """Marks a vertex when it leaves the stack, so one on a cycle is counted twice."""
    seen, stack, count = set(), [start], 1
    while stack and count <= limit:
        v = stack.pop()
        seen.add(v)
        for u in graph.neighbors(v).tolist():
            if u not in seen:
                count += 1
                stack.append(u)
    return count > limit


def size_tester(name, limit=lambda p: p.k, search=reaches_more, draw=uniform):
    def samples(p):
        return blocks.samples_to_hit(min(1, 2 * p.far_edits / (p.d * p.n)), p.delta)

    @proptest.declare(
        name=name,
        solves=small_components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: samples(p) * limit(p) * (1 + p.d),
        complexity="O(kd/ε)",
        needs=["max_degree"],
    )
    def tester(graph, p, rng):
        """Search from a few vertices until k + 1 are seen.

        Deleting all edges of the large components costs at most d/2 for each of their vertices, so
        a far graph has 2·far_edits/d such vertices. A search reads at most k lists.
        """
        return not any(search(graph, v, limit(p)) for v in draw(rng, p.n, samples(p)).tolist())

    return tester


# A disjoint union of cliques.


def all_cliques(graph, p):
    _, sizes, edges = components(graph)
    return bool((2 * edges == sizes * (sizes - 1)).all())


cluster_graph = problems.Property(
    name="cluster_graph",
    adjective="a disjoint union of cliques",
    holds=all_cliques,
    hereditary=True,
    unions=True,
)


def sees_clique(graph, v):
    around = graph.neighbors(v).tolist()
    lists = {u: set(graph.neighbors(u).tolist()) for u in around}
    return all(b in lists[a] for a, b in itertools.combinations(around, 2))


def sees_own_degree(graph, v):
    """Takes equal degrees for equal neighbourhoods."""
    around = graph.neighbors(v).tolist()
    return all(graph.degree(u) == len(around) for u in around)


def sees_own_list(graph, v):
    """Compares open neighbourhoods, where closed ones are meant."""
    around = set(graph.neighbors(v).tolist())
    return all(set(graph.neighbors(u).tolist()) == around for u in around)


def cluster_tester(name, fine=sees_clique, samples=centre_samples):
    @proptest.declare(
        name=name,
        solves=cluster_graph,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: samples(p) * (1 + p.d) ** 2,
        complexity="O(d²/ε)",
        needs=["max_degree"],
    )
    def tester(graph, p, rng):
        """Check that the neighbours of a few vertices form cliques.

        The members are the graphs with no induced path on three vertices. Isolating the middle of
        every such path makes a member, for at most d edits each, so a far graph has far_edits/d
        middles. A check reads at most 1 + d lists.
        """
        return all(fine(graph, v) for v in uniform(rng, p.n, samples(p)).tolist())

    return tester


SOUND = [claw_tester("claw_free"), size_tester("small_components"), cluster_tester("cluster_graph")]
PLAIN = [
    claw_tester("claw_free_1", found=two_strangers),
    # The bound leaves out the sampled vertex's own list.
    claw_tester("claw_free_2", cost=lambda d: d * (1 + d)),
    # Rejects at k vertices.
    size_tester("small_components_1", limit=lambda p: p.k - 1),
    # Takes the first vertices for a sample.
    size_tester("small_components_2", draw=lambda rng, n, count: np.arange(min(n, count))),
    cluster_tester("cluster_graph_1", fine=sees_own_list),
]
SUBTLE = [
    # Looks at the first three neighbours only.
    claw_tester("claw_free_3", found=lambda around, lists: independent_triple(around[:3], lists)),
    # Does not count the start.
    size_tester("small_components_3", limit=lambda p: p.k + 1),
    size_tester("small_components_4", search=pushes_more),
    cluster_tester("cluster_graph_2", fine=sees_own_degree),
    # Takes ε-far for εdn edits, where it is half that.
    cluster_tester("cluster_graph_3", samples=lambda p: blocks.samples_to_hit(p.eps, p.delta)),
]
