"""Failure rates on the sampled path. Each assertion on a rate has the false-alarm rate 10^-6."""

import functools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph
from scipy.spatial.distance import pdist, squareform
from support import assert_rate_at_most, atlas, cycle, random_graph, shared, truth

import oracles
import proptest
from proptest import problems, strategies
from proptest.instances import build
from testers.greedy_matching import GreedyMatching

DEGREE = "average-degree", "average-degree.degree-only", "average-degree.edge-sampling"
pytestmark = pytest.mark.filterwarnings("ignore::proptest.VacuousWarning")


def sampled(name, graph, runs, **options):
    results = [proptest.run(name, graph, seed=seed, **options) for seed in range(runs)]
    assert not any(result.exact for result in results)
    return results


def assert_estimates(results, value, low, high):
    wrong = (
        not (low <= x.value <= high and x.interval[0] <= value <= x.interval[1]) for x in results
    )
    assert_rate_at_most(wrong, results[0].delta)


@functools.cache
def real(name):
    return oracles.load(shared(f"graphs/{name}"))


@pytest.mark.parametrize(
    ("name", "family", "problem"),
    [
        *(
            (name, family, problems.connectivity)
            for name in ("connectivity", "connectivity.textbook")
            for family in ("paths-beside-a-giant", "saturated-parts", "long-cycles", "mixed-sizes")
        ),
        ("diameter", "small-parts", problems.diameter),
        ("eulerian", "even-parts", problems.eulerian),
        ("eulerian", "chords", problems.eulerian),
        ("two-edge-connectivity", "hanging-parts", problems.two_edge_connectivity),
        ("triangle-free", "tripartite-parts", problems.triangle_free),
        ("cycle-free", "cycles-in-a-forest", problems.cycle_free),
    ],
)
@pytest.mark.parametrize("shape", [0, 1])
def test_barely_far_graphs_are_rejected(name, family, problem, shape):
    far = build(problem, family, n=30_000, eps=0.06, shape=shape, d=3)
    assert far.far
    runs = 12 if name == "cycle-free" else 60
    results = sampled(name, far.oracle, runs, eps=0.06, delta=0.1, fallback=False, **far.options)
    assert_rate_at_most((result.value for result in results), 0.1)


@pytest.mark.parametrize(
    "name",
    ["connectivity", "connectivity.textbook", "eulerian", "two-edge-connectivity", "triangle-free"],
)
def test_one_sided_testers_accept_every_small_member(name):
    for k, graph in enumerate(x for x in atlas(6) if truth.has(name.partition(".")[0], x)):
        for eps in 0.05, 0.9:
            oracle = oracles.from_networkx(graph)
            assert proptest.run(name, oracle, eps=eps, seed=k, fallback=False).value is True


def test_diameter_accepts_every_small_member_and_reads_exactly():
    for k, graph in enumerate(atlas(6)):
        for most in 1, 2, 3:
            run = functools.partial(
                proptest.run, "diameter", oracles.from_networkx(graph), max_diameter=most, seed=k
            )
            member = truth.has("diameter", graph, most)
            assert run(eps=0.01).value == member
            assert run(eps=0.3, fallback=False).value or not member


def test_diameter_accepts_huge_stars_at_a_cost_free_of_n():
    stars = [
        build(problems.diameter, "stars", n=n + 1, level=0, shape=0, states_degree=False)
        for n in (10**6, 10**9)
    ]
    small, large = (proptest.run("diameter", x.oracle, max_diameter=2, seed=0) for x in stars)
    assert small.value is large.value is True
    assert (small.queries.total, small.declared) == (large.queries.total, large.declared)


@pytest.mark.parametrize(("parts", "accepted"), [(4001, True), (8001, False)])
def test_tolerant_connectivity_at_both_edges_of_its_gap(parts, accepted):
    graph = oracles.from_edges(np.arange(parts - 1, 79_999), np.arange(parts, 80_000))
    results = sampled("connectivity.tolerant", graph, 25, eps=0.1, close=0.05)
    assert_rate_at_most((result.value != accepted for result in results), 0.05)


@pytest.mark.parametrize("name", ["components", "components.textbook"])
@pytest.mark.parametrize("family", ["one-size", "isolated-and-giant", "pairs", "broken-cycle"])
def test_components_on_hard_families(name, family):
    hard = build(problems.components, family, n=40_000, eps=0.1, shape=0.45, variant=1)
    results = sampled(name, hard.oracle, 40, eps=0.1, delta=0.1, fallback=False)
    assert_estimates(results, hard.value, hard.value - 4000, hard.value + 4000)


def test_components_samples_enron_despite_its_hubs():
    results = sampled("components", real("Email-Enron.txt"), 30, eps=0.02)
    assert_estimates(results, 1065, 1065 - 0.02 * 36_692, 1065 + 0.02 * 36_692)


@pytest.mark.parametrize(
    ("name", "top", "eps"),
    [("mst-weight", 8, 0.15), ("mst-weight", 2.5, 0.1), ("mst-weight.textbook", 2, 0.4)],
)
@pytest.mark.parametrize(
    ("family", "shape"),
    [
        *((x, 0.3) for x in ("many-lengths", "one-weight", "hubs", "dense-parts")),
        *(("rare-heavy-edges", x) for x in (0.3, 0.6, 1)),
    ],
)
def test_mst_weight_on_hard_families(name, top, eps, family, shape):
    hard = build(problems.mst_weight, family, n=20_000, eps=eps, max_weight=top, shape=shape, d=3)
    error = eps * max(hard.value, hard.n - 1)
    results = sampled(name, hard.oracle, 14, eps=eps, delta=0.1, fallback=False)
    assert_estimates(results, hard.value, hard.value - error, hard.value + error)


def scipy_weight(graph):
    return csgraph.minimum_spanning_tree(graph.read().to_scipy()).sum()


def test_mst_weight_samples_new_york():
    u, v, _ = real("NY.gr.xz").read().edges()
    graph = oracles.from_edges(u, v, np.random.default_rng(0).integers(1, 16, len(u)))
    weight = scipy_weight(graph)
    assert_estimates(sampled("mst-weight", graph, 20, eps=0.1), weight, 0.9 * weight, 1.1 * weight)


def test_mst_weight_takes_real_weights_and_forests():
    rng = np.random.default_rng(0)
    graph = oracles.from_edges(
        *rng.integers(200_000, size=(2, 150_000)), rng.uniform(0.25, 1, 150_000)
    )
    weight = scipy_weight(graph)
    assert_estimates(sampled("mst-weight", graph, 20, eps=0.1), weight, 0.9 * weight, 1.1 * weight)


def test_mst_weight_reads_rome_because_that_is_cheaper():
    result = proptest.run("mst-weight", real("rome99.gr"), eps=0.1, seed=0)
    assert result.exact
    assert result.value == scipy_weight(real("rome99.gr"))


def assert_degree(name, results, value):
    low = 0.5 if name.endswith("only") else 1
    eps = results[0].eps
    assert_estimates(results, value, (low - eps) * value, (1 + eps) * value)


@pytest.mark.parametrize("name", DEGREE)
def test_a_hidden_clique_is_not_missed(name):
    n, size = 4 * 10**6, 2000

    def neighbor(v, i):
        across = np.where(i < size - 1, (v + i + 1) % size, -1)
        around = np.where(i < 2, (v + 2 * i - 1) % n, -1)
        return np.where(
            v < size,
            across,
            size + (v - size + 2 * i - 1) % (n - size) * (around >= 0) - (size + 1) * (around < 0),
        )

    def random_edge(rng, count):
        inside = rng.integers(arcs, size=count) < size * (size - 1)
        v = np.where(inside, rng.integers(size, size=count), rng.integers(size, n, count))
        return v, neighbor(v, rng.integers(np.where(inside, size - 1, 2)))

    arcs = size * (size - 1) + 2 * (n - size)
    graph = oracles.from_functions(
        n,
        degree=lambda v: np.where(v < size, size - 1, 2),
        neighbor=neighbor,
        random_edge=random_edge,
    )
    assert_degree(name, sampled(name, graph, 10, eps=0.2, fallback=False), arcs / n)


@pytest.mark.parametrize("name", [*DEGREE, "average-degree.edge-sampling.adapted"])
@pytest.mark.parametrize("family", ["star", "perfect-matching", "biclique", "many-isolated"])
def test_average_degree_on_hard_families(name, family):
    n = 200 if name.endswith("adapted") else 30_000
    hard = build(
        problems.average_degree, family, n=n, shape=0.2, states_degree=name.endswith("adapted")
    )
    results = sampled(name, hard.oracle, 14, eps=0.25, delta=0.1, fallback=False)
    assert_degree(name, results, hard.value)
    assert f"at least {math.ceil(hard.n / 2):,} edges" in results[0].assumptions[0]


@pytest.mark.parametrize("name", DEGREE)
@pytest.mark.parametrize(
    "file", ["Email-Enron.txt", "as-caida20070917.txt", "hep-th.graph", "power.graph"]
)
def test_average_degree_on_real_graphs(name, file):
    graph = real(file)
    results = sampled(name, graph, 12, eps=0.2, fallback=False)
    assert_degree(name, results, 2 * graph.edge_count / graph.n)


@pytest.mark.parametrize("name", DEGREE)
@pytest.mark.parametrize("family", ["perfect-matching", "hidden-clique"])
def test_the_degree_estimators_constants_are_usable(name, family):
    graph = build(
        problems.average_degree, family, n=10**8, shape=0.2, layout="first", states_degree=False
    ).oracle
    result = proptest.run(name, graph, eps=0.2, seed=0)
    assert result.declared < 10**8 / 4
    assert result.queries.total < 10**5 or not name.endswith("sampling")


@given(strategies.graphs(max_vertices=16), st.integers(0, 2**64 - 1), st.randoms())
def test_the_local_matching_is_the_global_greedy_one(graph, key, order):
    local, mates = GreedyMatching(graph, key), {}
    for u, v in sorted(graph.read().to_networkx().edges, key=lambda edge: local.rank(*edge)):
        if u not in mates and v not in mates:
            mates[u], mates[v] = v, u
    vertices = order.sample(range(graph.n), graph.n)
    assert [local.mate(v) for v in vertices] == [mates.get(v) for v in vertices]
    assert GreedyMatching(graph, key).mates(vertices) == [mates.get(v) for v in vertices]


def test_the_local_matching_follows_a_chain_past_the_recursion_limit():
    class AlongThePath(GreedyMatching):
        def rank(self, u, v):
            return min(u, v), u, v

    path = oracles.from_edges(range(4999), range(1, 5000))
    assert AlongThePath(path, 0).mate(4999) == 4998


@pytest.mark.parametrize("name", ["matching", "matching.textbook"])
def test_matching_on_a_huge_cycle(name):
    n, size = 10**9, (1 - math.exp(-2)) * 10**9 / 2
    assert_estimates(sampled(name, cycle(n), 10, eps=0.02), size, size - 0.02 * n, size + 0.02 * n)


@pytest.mark.parametrize("name", ["matching", "matching.textbook"])
@pytest.mark.parametrize("fallback", [False, True])
def test_matching_estimates_the_matching_that_its_key_names(name, fallback):
    graph, wrong = random_graph(300, 400), []
    maximum = len(nx.max_weight_matching(graph.read().to_networkx()))
    for seed in range(12):
        result = proptest.run(name, graph, eps=0.03, seed=seed, fallback=fallback)
        mates = GreedyMatching(graph, result.details["key"]).mates(range(300))
        size, (low, high) = (
            sum(x is not None for x in mates) / 2,
            result.details["maximum_matching"],
        )
        assert result.exact == fallback
        wrong.append(abs(result.value - size) > 9 * (not fallback) or not low <= maximum <= high)
    assert_rate_at_most(wrong, 0.05)


@pytest.mark.parametrize("name", ["triangles", "triangles.adapted"])
@pytest.mark.parametrize(
    "graph",
    [
        nx.powerlaw_cluster_graph(80, 4, 0.8, 1),
        nx.corona_product(nx.complete_graph(6), nx.empty_graph(18)),
    ],
)
def test_triangles_with_light_and_heavy_corners(name, graph):
    count = truth.value("triangles", graph)
    oracle = oracles.from_networkx(graph)
    results = sampled(name, oracle, 14, eps=0.25, delta=0.1, min_triangles=count, fallback=False)
    assert_estimates(results, count, 0.75 * count, 1.25 * count)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_point_diameter_from_coordinates_a_matrix_and_a_function(metric):
    points = np.random.default_rng(0).standard_cauchy((200, 3))
    table = squareform(pdist(points, metric.replace("manhattan", "cityblock")))
    for oracle in (
        oracles.from_points(points, metric=metric),
        oracles.from_distances(table),
        oracles.from_functions(200, distance=lambda u, v: table[u, v]),
    ):
        result = proptest.run("point-diameter", oracle)
        assert result.value == pytest.approx(table[0].max())
        assert result.interval[0] * (1 - 1e-12) <= table.max() <= result.interval[1]
        assert result.queries.total == 199
