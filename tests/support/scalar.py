"""Plug-ins in plain scalar Python, as papers give them. Each keyword breaks one thing."""

import heapq
import math
import random
import statistics

import numpy as np

import proptest
from proptest import problems


def explore(graph, start, cap, radius=math.inf, width=math.inf):
    """Up to cap + 1 vertices around `start`, for at most (cap + 1)² queries."""
    seen, front = {start: 0}, [start]
    for v in front:
        if seen[v] < radius:
            for i in range(min(graph.degree(v), width)):
                if (w := graph.neighbor(v, i)) not in seen:
                    seen[w] = seen[v] + 1
                    front.append(w)
                if len(seen) > cap:
                    return front
    return front


def uniform(p, rng, count):
    return (int(rng.integers(p.n)) for _ in range(count))


def connectivity(
    *,
    samples=lambda p: 8 * math.log(1 / p.delta) / (p.eps * p.max_degree),
    cap=lambda p: 8 / (p.eps * p.max_degree),
    starts=uniform,
    proper=True,
    width=math.inf,
    radius=math.inf,
    price=1,
    witness=list,
):
    @proptest.declare(
        solves=problems.connectivity,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: price * math.ceil(samples(p)) * math.ceil(cap(p)) * (p.max_degree + 1),
        complexity="O(1/(ε²d))",
    )
    def tester(graph, p, rng):
        for start in starts(p, rng, math.ceil(samples(p))):
            found = explore(graph, start, math.ceil(cap(p)), radius, width)
            if len(found) <= math.ceil(cap(p)) and (len(found) < p.n or not proper):
                return proptest.Witness("component", witness(found))
        return True

    return tester


def components(*, samples=lambda p: 2 * math.log(2 / p.delta) / p.eps**2, cap=2, margin=None):
    @proptest.declare(
        solves=problems.components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: math.ceil(samples(p)) * math.ceil(cap / p.eps) * (p.max_degree + 1),
        complexity="O(d/ε³)",
    )
    def estimator(graph, p, rng):
        starts, most = uniform(p, rng, math.ceil(samples(p))), math.ceil(cap / p.eps)
        value = p.n * statistics.fmean(1 / len(explore(graph, v, most)) for v in starts)
        if margin:
            return proptest.Estimate(value, value - margin(p), value + margin(p))
        return value

    return estimator


def random_cap_components(rounding=math.floor):
    def samples(p):
        return math.ceil(2 * math.log(2 / p.delta) / p.eps**2)

    @proptest.declare(
        solves=problems.components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: samples(p) * math.ceil(2 / p.eps) * (p.max_degree + 1),
        complexity="O(d/ε³)",
    )
    def estimator(graph, p, rng):
        hits = 0
        for v in uniform(p, rng, samples(p)):
            cap = min(rounding(1 / (1 - rng.random())), math.ceil(2 / p.eps))
            hits += len(explore(graph, v, cap)) <= cap
        return p.n * hits / samples(p)

    return estimator


def mst_weight(*, keeps=lambda weight, i: weight <= i, cap=lambda p: 4 * p.max_weight / p.eps):
    """One threshold and one random cap a sample: the mean score is Σc_i/(n(W - 1))."""

    def samples(p):
        return math.ceil(8 * p.max_weight * math.log(2 / p.delta) / p.eps**2)

    @proptest.declare(
        solves=problems.mst_weight,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Relative(),
        queries=lambda p: samples(p) * 2 * math.ceil(cap(p)) * (p.max_degree + 1),
        complexity="O(dW²/ε³)",
        needs=["integer_weights", "max_degree"],
    )
    def estimator(graph, p, rng):
        total, most = 0, math.ceil(cap(p))
        for v in uniform(p, rng, samples(p)):
            size = min(most, int(1 / (1 - rng.random())))
            level, i = p.max_weight, int(rng.integers(p.max_weight))
            total += stays(graph, v, size, i) - stays(graph, v, size, level)
        return p.n * p.max_weight * total / samples(p)

    def stays(graph, start, size, i):
        seen, front = {start}, [start]
        for v in front:
            for w, weight in zip(*(x.tolist() for x in graph.weighted_neighbors(v)), strict=True):
                if keeps(weight, i) and w not in seen:
                    seen.add(w)
                    front.append(w)
            if len(seen) > size:
                return False
        return True

    return estimator


def bottleneck_weight():
    """The spanning forest from Prim's bottleneck at a random cap."""

    def cap(p):
        return 4 * p.max_weight / p.min_weight / p.eps

    def samples(p):
        return math.ceil(12 * p.max_weight / p.min_weight * math.log(2 / p.delta) / p.eps**2)

    @proptest.declare(
        solves=problems.mst_weight,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Relative(),
        queries=lambda p: samples(p) * math.ceil(cap(p)) * (p.max_degree + 1),
        complexity="O(dW²/ε³)",
    )
    def estimator(graph, p, rng):
        scores = (
            prim(graph, v, min(math.ceil(cap(p)), int(1 / (1 - rng.random()))))
            for v in uniform(p, rng, samples(p))
        )
        return p.n * statistics.fmean(scores)

    def prim(graph, v, edges):
        tree, heap, level = {v}, [], 0
        for _ in range(edges):
            for i in range(graph.degree(v)):
                heapq.heappush(heap, graph.weighted_neighbor(v, i)[::-1])
            while v in tree:
                if not heap:
                    return 0
                weight, v = heapq.heappop(heap)
            tree.add(v)
            level = max(level, weight)
        return level

    return estimator


def degree_estimator(procedure, model=proptest.ADJACENCY_LIST, queries=lambda p: 10**7):
    return proptest.declare(
        solves=problems.average_degree,
        model=model,
        guarantee=proptest.Relative(),
        queries=queries,
        complexity="O(√n/ε²)",
    )(procedure)


def edges_per_vertex(graph, p, rng):
    return graph.degree(np.arange(min(p.n, 10**6))).mean() / 2


def stops_on_observed_variance(graph, p, rng):
    degrees = [graph.degree(v) for v in uniform(p, rng, 50)]
    z = math.sqrt(2 * math.log(2 / p.delta))
    while z * np.std(degrees) > p.eps * np.mean(degrees) * math.sqrt(len(degrees)):
        if len(degrees) > 10**5:
            break
        degrees += [graph.degree(v) for v in uniform(p, rng, len(degrees))]
    return statistics.fmean(degrees)


def forgets_isolated_vertices(graph, p, rng):
    total = count = 0
    while total < 6 * math.log(2 / p.delta) / p.eps**2 and count < 10**6:
        total += 1 / graph.degree(graph.random_edge()[int(rng.integers(2))])
        count += 1
    return count / total


def diameter(*, whole=True, reads_hubs=False):
    def plan(p):
        cap = math.ceil(2 / p.eps)
        return math.ceil(2 * math.log(1 / p.delta) / p.eps), min(cap, p.n - 1) if whole else cap

    @proptest.declare(
        solves=problems.diameter,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: plan(p)[0] * (plan(p)[1] + 2) ** 2,
        complexity="O(1/ε³)",
    )
    def tester(graph, p, rng):
        samples, cap = plan(p)
        for v in uniform(p, rng, samples):
            ball = explore(graph, v, cap, p.max_diameter)
            if reads_hubs:
                graph.neighbors(ball[min(1, len(ball) - 1)])
            if len(ball) <= cap:
                return False
        return True

    return tester


def recursive_matching():
    """Ranks fall along the vertex numbers, so a path in that order is one long chain."""

    @proptest.declare(
        solves=problems.matching,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: 10**9,
        complexity="O(d⁴/ε²)",
    )
    def estimator(graph, p, rng):
        known = {}

        def taken(edge):
            if edge not in known:
                known[edge] = not any(taken(x) for v in edge for x in edges_at(v) if x < edge)
            return known[edge]

        def edges_at(v):
            return sorted((min(v, w), max(v, w)) for w in graph.neighbors(v).tolist())

        starts = uniform(p, rng, math.ceil(math.log(2 / p.delta) / (8 * p.eps**2)))
        return p.n / 2 * statistics.fmean(any(map(taken, edges_at(v))) for v in starts)

    return estimator


def from_global_state(p, rng, count):
    return (random.randrange(p.n) for _ in range(count))


def swallows_the_overrun(graph, p, rng):
    while True:
        try:
            graph.degree(0)
        except Exception:
            continue


def counts_edges(graph, p, rng):
    return 2 * p.edge_count / p.n


def peeks_at_neighbours(graph, p, rng):
    return graph.degree(max(0, graph.neighbor(0, 0)))


SOUND = {
    "connectivity": connectivity(),
    "components": components(),
    "random-caps": random_cap_components(),
    "bottlenecks": bottleneck_weight(),
    "diameter": diameter(),
}

# Each with the check that should catch it.
BROKEN = {
    "rejects small connected graphs": (connectivity(proper=False), "one-sided"),
    "rounds its random cap": (random_cap_components(round), "failure-rate"),
    "thresholds at least i": (mst_weight(keeps=lambda weight, i: weight >= i), "failure-rate"),
    "cap without W": (mst_weight(cap=lambda p: 4 / p.eps), "failure-rate"),
    "calls m/n the average degree": (degree_estimator(edges_per_vertex), "failure-rate"),
    "stops on observed variance": (degree_estimator(stops_on_observed_variance), "failure-rate"),
    "forgets isolated vertices": (
        degree_estimator(forgets_isolated_vertices, proptest.EDGE_SAMPLING),
        "failure-rate",
    ),
    "omits the min with n - 1": (diameter(whole=False), "one-sided"),
    "reads a hub's list": (diameter(reads_hubs=True), "bound"),
    "recurses along chains": (recursive_matching(), "crash"),
    "too few samples": (
        connectivity(samples=lambda p: math.log(1 / p.delta) / (p.eps * p.max_degree)),
        "failure-rate",
    ),
    "ignores delta": (connectivity(samples=lambda p: 8 / (p.eps * p.max_degree)), "failure-rate"),
    "ignores eps": (
        connectivity(samples=lambda p: 40 * math.log(1 / p.delta) / p.max_degree),
        "failure-rate",
    ),
    "samples 1/eps for a mean": (
        components(samples=lambda p: 2 * math.log(2 / p.delta) / p.eps),
        "failure-rate",
    ),
    "searches too few vertices": (
        connectivity(cap=lambda p: 1 / (p.eps * p.max_degree)),
        "failure-rate",
    ),
    "truncates sizes early": (components(cap=0.5), "failure-rate"),
    # These two give false witnesses on far graphs too, so the search may stop before a member.
    "searches too few levels": (connectivity(radius=3), "witness"),
    "reads two neighbours only": (connectivity(width=2), "witness"),
    "starts from the first vertices": (
        connectivity(starts=lambda p, rng, count: range(min(p.n, count))),
        "failure-rate",
    ),
    "starts in the lower half": (
        connectivity(starts=lambda p, rng, count: rng.integers(-(-p.n // 2), size=count).tolist()),
        "failure-rate",
    ),
    "starts from one vertex": (
        connectivity(starts=lambda p, rng, count: [int(rng.integers(p.n))] * count),
        "failure-rate",
    ),
    "seeds its own generator": (
        connectivity(starts=lambda p, rng, count: uniform(p, np.random.default_rng(7), count)),
        "failure-rate",
    ),
    "starts past the last vertex": (
        connectivity(starts=lambda p, rng, count: rng.integers(p.n + 1, size=count).tolist()),
        "crash",
    ),
    "draws from global state": (connectivity(starts=from_global_state), "replay"),
    "declares half its cost": (connectivity(price=0.5), "bound"),
    "cuts its witness short": (connectivity(witness=lambda found: found[:3]), "witness"),
    "narrows its interval": (components(margin=lambda p: p.eps * p.n / 10), "interval"),
    "swallows the overrun": (
        degree_estimator(swallows_the_overrun, queries=lambda p: 1000),
        "bound",
    ),
    "reads the edge count": (degree_estimator(counts_edges), "model"),
    "leaves its model": (degree_estimator(peeks_at_neighbours, proptest.DEGREE_ONLY), "model"),
}
