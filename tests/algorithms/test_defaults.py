"""What a user who sets nothing gets on real graphs. Rates have the false-alarm rate 10^-6."""

import functools
import statistics

import igraph
import networkx as nx
import numpy as np
import pytest
from support import algorithms_for, assert_rate_at_most, cycle, options_for, random_graph, shared

import oracles
import proptest
from proptest import blocks, problems
from proptest.core.registry import resolve
from testers import greedy_matching
from testers.adjacency_list.components import _Thinning
from testers.greedy_matching import GreedyMatching


@functools.cache
def real(name):
    return oracles.load(shared(f"graphs/{name}"))


def test_a_vacuous_default_becomes_per_vertex_and_says_so_once():
    enron = real("Email-Enron.txt")
    with pytest.warns(proptest.VacuousWarning, match="used the per-vertex") as caught:
        result = proptest.run("connectivity", enron, seed=0)
    assert len(caught) == len(result.warnings) == 1
    chosen = proptest.run("connectivity", enron, seed=0, distance="per-vertex")
    assert (result.promise, result.queries) == (chosen.promise, chosen.queries)
    assert proptest.run("cycle-free", enron, seed=0).value is False
    for name in "connectivity", "cycle-free":
        for kept in {"distance": "bounded-degree"}, {"budget": 10**6}:
            with pytest.warns(proptest.VacuousWarning, match="rules nothing out"):
                assert "bounded-degree" in proptest.run(name, enron, seed=0, **kept).promise


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::proptest.VacuousWarning")
def test_a_web_crawl():
    crawl = real("cnr-2000.txt.xz")
    degrees, peer = (
        crawl.read().degrees,
        igraph.Graph(crawl.n, np.column_stack(crawl.read().edges()[:2])),
    )
    count = peer.transitivity_undirected() * (degrees * (degrees - 1)).sum() / 6
    results = [proptest.run("triangles", crawl, seed=seed) for seed in range(6)]
    assert not any(x.exact for x in results)
    assert_rate_at_most((abs(x.value - count) > 0.05 * count for x in results), 0.05)
    for name, share in ("triangle-free", 0.01), ("matching", 0.02):
        costs = [proptest.run(name, crawl, seed=seed).queries.total for seed in range(5)]
        assert statistics.median(costs) < share * results[0].full_read


@pytest.mark.parametrize(
    "name",
    [x for x in algorithms_for("graph") if isinstance(resolve(x).guarantee, proptest.OneSided)],
)
def test_one_sided_testers_stop_at_their_first_witness(name):
    triangles = oracles.from_functions(
        3 * 10**11,
        degree=lambda v: np.full_like(v, 2),
        neighbor=lambda v, i: np.where(i < 2, v - v % 3 + (v + i + 1) % 3, -1),
        max_degree=2,
    )
    clique = oracles.from_functions(10**11, pair=lambda u, v: u != v)
    graph = clique if resolve(name).model is proptest.ADJACENCY_MATRIX else triangles
    result = proptest.run(name, graph, eps=1e-5, seed=0, **options_for(name))
    # The parity half of `eulerian` finds nothing here, and must go to its end.
    assert result.witness
    assert result.queries.total - result.queries.by_phase.get("parity", 0) < 10**4


def test_mst_weight_reads_early_where_sampling_will_not_pay():
    results = [proptest.run("mst-weight", real("rome99.gr"), seed=seed) for seed in range(30)]
    assert all(x.exact and x.queries.total < 1.3 * x.full_read for x in results)


@pytest.mark.parametrize("bound", [10, 2000, 10**6])
@pytest.mark.parametrize("forecast", [0, 1500, float("inf"), float("nan")])
def test_no_forecast_takes_a_run_past_its_bound(bound, forecast):
    @proptest.declare(
        solves=problems.components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: bound,
        complexity="",
        fallback=proptest.Fallback(),
    )
    def guessing(graph, p, rng):
        for _ in range(10):
            graph.expect(forecast)
            graph.degree(np.zeros(bound // 10, int))
        return 1

    result = proptest.run(guessing, cycle(1000))
    assert result.exact == (bound > 3000)
    assert result.queries.total <= result.declared


def test_the_share_is_of_the_read_that_the_problem_needs():
    graph = random_graph(1000, 20_000)
    assert "are 100% of reading every degree" in repr(
        proptest.run("degree-distribution", graph, eps=0.01)
    )
    assert proptest.run("components", graph).full_read == 1000 + 2 * graph.edge_count
    assert proptest.run("point-diameter", oracles.from_points(np.eye(5))).full_read == 10


@pytest.mark.parametrize("seed", range(20))
def test_sparing_the_hubs_lists_leaves_the_matching_as_it_is(monkeypatch, seed):
    monkeypatch.setattr(greedy_matching, "_HEAD", 8)
    whole = nx.barabasi_albert_graph(300, 1 + seed % 4, seed)
    graph = oracles.from_edges(*np.array(whole.edges).T)
    local, mates = GreedyMatching(graph, seed), {}
    for u, v in sorted(whole.edges, key=lambda edge: local.rank(*edge)):
        if u not in mates and v not in mates:
            mates[u], mates[v] = v, u
    order = list(range(300))[:: -1 if seed % 2 else 1]
    assert local.mates(order) == [mates.get(v) for v in order]
    single = GreedyMatching(graph, seed)
    assert [single.mate(v) for v in order] == [mates.get(v) for v in order]
    assert local._taken_by


def test_tasks_share_a_list_and_may_ask_for_its_head():
    def task(asked):
        return (yield asked)

    star = oracles.from_edges([0] * 5, range(1, 6))
    found = blocks.lock_step(star, map(task, [[0], blocks.Heads([0, 1], 2), [0]]), budget=11)
    assert list(found) == [[[1, 2, 3, 4, 5]], [[1, 2], [0]], [[1, 2, 3, 4, 5]]]


def test_thinned_components_keep_their_promise(monkeypatch):
    """Isolated vertices set off the thinning, and the pairs are then seen only now and again."""
    n, reaches, choose = 10**6, [], _Thinning.__call__
    monkeypatch.setattr(_Thinning, "__call__", lambda x: reaches.append(choose(x)) or choose(x))
    u = np.append(np.arange(0, 30_000, 2), np.arange(200_000, n - 1))
    graph, count = oracles.from_edges(u, u + 1, n=n), 15_000 + 170_000 + 1
    results = [proptest.run("components", graph, eps=0.01, delta=0.2, seed=k) for k in range(300)]
    wrong = (
        abs(x.value - count) > 0.01 * n or not x.interval[0] <= count <= x.interval[1]
        for x in results
    )
    assert_rate_at_most(wrong, 0.2)
    assert max(reaches) > 1


@pytest.mark.parametrize("kind", ["pair", "random_edge"])
@pytest.mark.parametrize("budget", [0, 1, 7, 30_000])
def test_scalar_pairs_and_edges_stop_at_the_budget(kind, budget):
    answered = []

    @proptest.declare(
        solves=problems.components,
        model=proptest.EDGE_SAMPLING.plus("pair"),
        guarantee=proptest.Additive(),
        queries=lambda p: 10**9,
        complexity="",
    )
    def endless(graph, p, rng):
        while True:
            answered.append(graph.pair(0, 1) if kind == "pair" else graph.random_edge())

    with pytest.raises(proptest.BudgetExceeded):
        proptest.run(endless, random_graph(9, 20), budget={kind: budget})
    assert len(answered) == budget
