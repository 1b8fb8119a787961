"""The directed algorithms on the sampled path, where the meter also enforces each hard bound."""

import collections
import functools
import itertools
import json

import attrs
import networkx as nx
import numpy as np
import pytest
from support import FALSE_ALARM, assert_rate_at_most, shared
from support.digraphs import copies, oracle_of, random_digraphs

import oracles
import proptest

CURVES = [f"{way}-degree-distribution{end}" for way in ("out", "in") for end in ("", ".tail")]
NAMES = ["strong-connectivity", "sink-components", "source-components", "reciprocity", *CURVES]


def sampled(name, graph, seed=0, delta=FALSE_ALARM, **options):
    result = proptest.run(name, graph, seed=seed, delta=delta, fallback=False, **options)
    assert not result.exact
    return result


def misses(result, truth, error):
    low, high = result.interval
    return abs(result.value - truth) > error or not low - 1e-12 <= truth <= high + 1e-12


def ring_with(n, tails=(), heads=(), more=0):
    ring = np.arange(n)
    ends = np.append(ring, tails).astype(int), np.append((ring + 1) % n, heads).astype(int)
    return oracles.from_edges(*ends, n=n + more, directed=True)


@pytest.mark.filterwarnings("ignore::proptest.VacuousWarning")
def test_a_strongly_connected_graph_is_always_accepted():
    small = (oracle_of(x) for x in random_digraphs(80, 5) if nx.is_strongly_connected(x))
    for graph in ring_with(2), ring_with(500, range(500), range(500)), *small:
        assert sampled("strong-connectivity", graph, eps=0.05, distance="per-vertex").value


@pytest.mark.parametrize("size", [1, 2, 9])
@pytest.mark.parametrize("kind", ["sink set", "source set"])
def test_just_enough_complete_parts_with_loops_hung_on_a_ring_are_found(kind, size):
    firsts = 2000 - size * np.arange(1, 101)
    inside = [(a + i, a + j) for a in firsts for i in range(size) for j in range(size)]
    arcs = np.array([*inside, *enumerate(firsts)]).T
    graph = ring_with(2000 - 100 * size, *arcs[:: 1 if kind == "sink set" else -1], 100 * size)
    options = {"eps": 0.05, "distance": "per-vertex", "check_witness": True}
    results = [sampled("strong-connectivity", graph, k, 0.1, **options) for k in range(40)]
    assert_rate_at_most((result.value for result in results), 0.1)
    assert {(x.witness.kind, len(x.witness)) for x in results if not x.value} == {(kind, size)}


@pytest.mark.parametrize(
    "arcs",
    [
        [(0, 1), (1, 2)],  # Closed sets that are no components.
        [(0, 1), (0, 2), (0, 3)],
        [(0, 1), (1, 0), (1, 2), (2, 3), (3, 2), (1, 4)],
        [(0, 0)],  # A list as long as the cap.
        [(0, 0), (0, 1), (1, 0), (1, 1)],
        [(k, (k + 1) % 11) for k in range(11)],
    ],
)
def test_sinks_and_sources(arcs):
    graph, strong = copies(arcs, 1000), nx.condensation(nx.DiGraph(arcs))
    for name, degrees in ("sink", strong.out_degree), ("source", strong.in_degree):
        truth = 1000 * sum(not d for _, d in degrees)
        assert not misses(sampled(f"{name}-components", graph, eps=0.04), truth, 0.04 * graph.n)


def test_sinks_need_only_the_arcs_out():
    pairs = oracles.from_functions(
        10**12,
        degree=lambda v: np.ones_like(v),
        neighbor=lambda v, i: np.where(i, -1, v ^ 1),
        directed=True,
    )
    assert not misses(sampled("sink-components", pairs, eps=0.1), 10**12 / 2, 10**11)


@pytest.mark.parametrize(
    ("arcs", "count", "truth"),
    [
        ([(0, 1), (1, 0), (1, 2)], 10**4, 2 / 3),
        ([(0, 1), (1, 0), (1, 2), (2, 0), (0, 0), (1, 1), (2, 2)], 10**4, 1 / 2),
        ([(0, 1), (1, 0), (1, 2), *((k, k) for k in range(60))], 2000, 2 / 3),
        ([(0, 1), (1, 0), (1, 2), *((k, k) for k in range(10**4))], 1, 2 / 3),
        ([(0, 0)], 100, 0),
        ([], 100, 0),
    ],
)
def test_reciprocity_leaves_loops_out_however_many(arcs, count, truth):
    result = sampled("reciprocity", copies(arcs, count, None if arcs else 1), eps=0.08)
    assert not misses(result, truth, 0.08)
    assert count < 10**4 or result.queries.total < 10**4


def ranked_graphs():
    yield nx.DiGraph((k, 0) for k in range(1, 300)), 0  # Half of all steps are jumps.
    yield nx.DiGraph((0, k) for k in range(1, 300)), 0
    yield nx.path_graph(300, nx.DiGraph), 200
    yield nx.DiGraph([(0, 0), (1, 0), *((k, k + 1) for k in range(2, 300, 2))]), 0
    yield nx.balanced_tree(3, 5, nx.DiGraph).reverse(), 0
    yield nx.gnm_random_graph(400, 700, seed=0, directed=True), 7
    yield nx.complete_graph(40, nx.DiGraph), 3
    yield nx.empty_graph(1, nx.DiGraph), 0


@pytest.mark.parametrize("damping", [0.3, 0.85])
def test_pagerank(damping):
    for graph, v in ranked_graphs():
        rank = nx.pagerank(graph, damping, tol=1e-14, max_iter=1000)[v]
        result = sampled("pagerank", oracle_of(graph), vertex=v, damping=damping, eps=0.05)
        assert not misses(result, rank, 0.05 * rank)


@pytest.mark.thorough
def test_pagerank_fails_no_more_often_than_it_may():
    for (graph, v), eps in itertools.product(ranked_graphs(), (0.9, 0.2)):
        rank, oracle = nx.pagerank(graph, tol=1e-14, max_iter=1000)[v], oracle_of(graph)
        results = (sampled("pagerank", oracle, k, 0.1, vertex=v, eps=eps) for k in range(30))
        assert_rate_at_most((misses(result, rank, eps * rank) for result in results), 0.1)


@pytest.mark.parametrize(
    "labels", [["c", "a", "007"], [30, 0, 1], ["2", "x", "0"], [(0, 1), 2.5, 9]]
)
def test_the_vertex_is_named_by_its_label(labels, tmp_path, cli):
    graph = nx.DiGraph(itertools.pairwise(labels))
    oracle, ranks = oracles.from_networkx(graph, directed=True), nx.pagerank(graph, tol=1e-12)
    oracles.save(oracle, store := tmp_path / "x.store")
    for label in labels:
        rank = pytest.approx(ranks[label])
        assert proptest.run("pagerank", oracle, vertex=label, eps=0.001).value == rank
        text = label if isinstance(label, str) else json.dumps(label)
        _, out, _ = cli("run", "pagerank", store, f"--vertex={text}", "--eps=.001", "--json")
        assert json.loads(out)["value"] == rank
    for absent in 3, "z", True, None, 0.5, 10**30, float("nan"), {}:
        with pytest.raises(oracles.InputError, match="no vertex"):
            proptest.run("pagerank", oracle, vertex=absent)
    with pytest.raises(oracles.InputError, match="needs vertex"):
        proptest.run("pagerank", oracle)


def assert_curves_hold(graph, degrees_of, eps):
    for name in CURVES:
        degrees = np.sort(degrees_of[name.partition("-")[0]])
        curve = sampled(name, graph, eps=eps).value
        for k in np.unique([0, *degrees, *degrees + 1]).tolist():
            truth, error = degrees.searchsorted(k, side="right") / graph.n, eps
            if name.endswith("tail"):
                truth = graph.n - degrees.searchsorted(k)
                error = eps * max(truth, 0.05 * graph.edge_count / max(1, k))
            low, high = curve.interval(k)
            assert abs(curve(k) - truth) <= error
            assert low - 1e-9 <= truth <= high + 1e-9


def test_the_degree_curves_each_way():
    full = nx.DiGraph(itertools.product(range(4), repeat=2))  # Each degree is n.
    for graph in nx.DiGraph(nx.scale_free_graph(500, seed=0)), full, nx.empty_graph(3, nx.DiGraph):
        degrees = {x: [d for _, d in getattr(graph, f"{x}_degree")] for x in ("out", "in")}
        assert_curves_hold(oracle_of(graph), degrees, 0.15)


@pytest.mark.parametrize("name", [*NAMES, "pagerank"])
def test_a_small_graph_is_read_and_an_undirected_one_refused(name):
    options = {"vertex": 0} if name == "pagerank" else {}
    graph = copies([(0, 1), (1, 0), (0, 0)], 2)
    assert proptest.run(name, graph, eps=0.001, **options).exact or name == "reciprocity"
    with pytest.raises(oracles.InputError, match="directed"):
        proptest.run(name, oracles.from_edges([0], [1]), **options)


@pytest.mark.filterwarnings("ignore::proptest.VacuousWarning")
@pytest.mark.parametrize("name", [*NAMES, "pagerank"])
def test_graphs_without_arcs_at_every_boundary(name):
    ends = (0.05, 0.05), (1 - 1e-12, 1 - 1e-12), (1e-9, 0.5), (1e-200, 1e-310)
    for n, (eps, delta) in itertools.product([0, 1, 2, 7][name == "pagerank" :], ends):
        graph = oracles.from_edges([], [], n=n, directed=True)
        options = {"vertex": 0} if name == "pagerank" else {}
        result = proptest.run(name, graph, eps=eps, delta=delta, seed=0, **options)
        truth = {"strong-connectivity": n < 2, "reciprocity": 0, "pagerank": 1 / max(1, n)}
        if name in CURVES:
            assert result.value(0) == (n if name.endswith("tail") else min(n, 1))
        else:
            assert result.value == pytest.approx(truth.get(name, n), rel=eps) or eps > 0.5
        assert result.queries.total <= result.declared


@pytest.mark.parametrize("name", [*NAMES, "pagerank"])
def test_the_ledger_equals_the_backends_own_count(name):
    graph, counts = oracle_of(nx.gnm_random_graph(300, 500, 0, True)), collections.Counter()

    def counted(kind, *arguments):
        counts[kind] += len(arguments[0])
        return getattr(graph, kind)(*arguments)

    def random_edge(rng, count):
        counts["random_edge"] += count
        return graph.random_edge(count, rng=rng)

    kinds = "degree", "neighbor", "in_degree", "in_neighbor", "pair"
    functions = {kind: functools.partial(counted, kind) for kind in kinds}
    watched = oracles.from_functions(
        **attrs.asdict(graph.facts), **functions, random_edge=random_edge
    )
    options = {"eps": 0.1, "delta": 0.4} | ({"vertex": 5} if name == "pagerank" else {})
    result = sampled(name, watched, **options)
    assert dict(result.queries.by_kind) == counts
    assert result == sampled(name, graph, **options)


@pytest.mark.thorough
def test_each_guarantee_on_a_real_graph_from_its_compressed_file():
    truth = json.loads(shared("webgraph/expected.json").read_text())
    graph = oracles.load(shared("webgraph/cnr-2000.graph"), directed=True)
    asked = [(x, {}, truth[x.replace("-", "_")], 0.03 * graph.n) for x in NAMES[1:3]]
    asked.append(("reciprocity", {}, truth["reciprocity"], 0.03))
    for v, rank in truth["pagerank"].items():
        asked.append(("pagerank", {"vertex": int(v), "eps": 0.1}, rank, 0.1 * rank))
    for name, options, value, error in asked:
        results = (sampled(name, graph, k, 0.05, **{"eps": 0.03} | options) for k in range(8))
        assert_rate_at_most((misses(result, value, error) for result in results), 0.05)
    assert not sampled(
        "strong-connectivity", graph, distance="per-vertex", check_witness=True
    ).value
    matrix = graph.read().to_scipy()
    assert_curves_hold(graph, {"out": matrix.sum(1), "in": matrix.sum(0)}, 0.1)
