"""The algorithms that fit their sampling to what they have seen, on graphs made to mislead them.

Each assertion on a rate has the false-alarm rate 10^-6.
"""

import networkx as nx
import numpy as np
import pytest
from support import assert_rate_at_most, cycle

import oracles
import proptest
from proptest import blocks, instances, problems
from testers import greedy_matching
from testers.adjacency_list import components, matching
from testers.adjacency_matrix import bipartite
from testers.greedy_matching import GreedyMatching


def sampled(name, graph, runs, **options):
    return [proptest.run(name, graph, seed=k, fallback=False, **options) for k in range(runs)]


def assert_within(results, value, error):
    wrong = (
        abs(x.value - value) > error or not x.interval[0] <= value <= x.interval[1] for x in results
    )
    assert_rate_at_most(wrong, results[0].delta)


@pytest.mark.parametrize("heavy_corners", range(4))
def test_triangles_count_once_however_many_corners_are_heavy(heavy_corners):
    """Four hubs, with triangles of one kind only. Leaves make the degrees all differ."""
    graph = nx.Graph((hub, (hub, k)) for hub in range(4) for k in range(40 + 5 * hub))
    if heavy_corners == 3:
        graph.add_edges_from(nx.complete_graph(4).edges)
    for k in range(12 * (heavy_corners < 3)):
        light = [(corner, k) for corner in range(3 - heavy_corners)]
        nx.add_cycle(graph, [*range(heavy_corners), *((x + heavy_corners, k) for x, k in light)])
    count = sum(nx.triangles(graph).values()) // 3
    oracle = oracles.from_networkx(nx.convert_node_labels_to_integers(graph))
    results = sampled("triangles", oracle, 6, eps=0.06, min_triangles=count)
    assert_within(results, count, 0.06 * count)


def greedy(edges, key):
    rank, mates = GreedyMatching(None, key).rank, {}
    for u, v in sorted(edges, key=lambda edge: rank(*edge)):
        if u not in mates and v not in mates:
            mates[u], mates[v] = v, u
    return mates


@pytest.mark.parametrize("key", range(12))
def test_a_hub_that_is_set_aside_costs_the_greedy_matching_at_most_one_edge(key, monkeypatch):
    monkeypatch.setattr(greedy_matching, "_HEAD", 6)
    whole, level = nx.barabasi_albert_graph(200, 1 + key % 3, key), 4 + key
    graph, rest = oracles.from_networkx(whole), [v for v, d in whole.degree if d <= level]
    tasks = map(GreedyMatching(graph, key).task, range(200))
    mates = greedy(whole.subgraph(rest).edges, key)
    assert list(blocks.lock_step(graph, tasks, longest=level)) == list(map(mates.get, range(200)))
    assert 0 <= len(greedy(whole.edges, key)) - len(mates) <= 2 * (200 - len(rest))


def stars_and_pairs(stars, leaves, pairs):
    """Every maximal matching has one edge of each star, and every pair."""
    centres = np.append(np.arange(stars).repeat(leaves), stars + np.arange(pairs))
    return oracles.from_edges(centres, stars + pairs + np.arange(len(centres)))


@pytest.mark.parametrize("patience", [0.25, 8])
@pytest.mark.parametrize(("leaves", "pairs"), [(70, 0), (70, 9000), (5000, 10**5)])
def test_matching_among_hubs_whether_or_not_its_first_try_gives_up(
    leaves, pairs, patience, monkeypatch
):
    monkeypatch.setattr(matching, "_PATIENCE", patience)
    graph = stars_and_pairs(100, leaves, pairs)
    results = sampled("matching", graph, 8, eps=0.05, delta=0.1)
    assert_within(results, 100 + pairs, 0.05 * graph.n)


def test_matching_reads_no_list_of_a_hub():
    whole = nx.complete_bipartite_graph(20, 2000)
    results = sampled("matching", oracles.from_networkx(whole), 8)
    assert_within(results, 20, 0.05 * 2020)
    assert max(x.queries.total for x in results) < 20 * 2000 / 4


@pytest.mark.parametrize("name", ["matching", "matching.textbook", "bipartite.dense"])
@pytest.mark.parametrize("bound", [2, None])
def test_a_budget_stops_a_huge_sample_before_it_is_drawn(name, bound):
    graph = cycle(10**12, max_degree=bound, pair=lambda u, v: abs(u - v) == 1)
    with pytest.raises(proptest.BudgetExceeded):
        proptest.run(name, graph, eps=1e-12, seed=0, budget=1000)


@pytest.mark.parametrize("most", [2, 5, 16])
def test_every_size_of_component_counts_once_under_thinning(most, monkeypatch):
    """Paths of sizes on both sides of R each make up a quarter of the components."""
    monkeypatch.setattr(components._Thinning, "__call__", lambda self: most)
    ends = np.tile([1, most - 1, most, most + 1], 5000).cumsum()
    u = np.setdiff1d(np.arange(ends[-1]), ends - 1)
    graph, eps = oracles.from_edges(u, u + 1), 0.1 / most
    assert_within(sampled("components", graph, 8, eps=eps), 20_000, eps * graph.n)


@pytest.mark.parametrize("share", [0.01, 0.05])
def test_a_first_batch_that_misleads_the_stakes_costs_little(share):
    """The first 64 scores are all 0. Hoeffding's bound would take 18,445."""
    for seed in range(20):
        rng, sizes = np.random.default_rng(seed), []

        def draw(count, rng=rng, sizes=sizes):
            sizes.append(count)
            return (rng.random(count) < share) * (len(sizes) > 1)

        blocks.SequentialMean(delta=0.05, absolute=0.01).estimate(draw)
        assert sum(sizes) < 14_000


@pytest.mark.parametrize("wanted", [0.26, 0.34])
@pytest.mark.parametrize("relative", [0, 0.2])
def test_a_bias_comes_out_of_the_error_that_is_allowed(wanted, relative):
    plan = blocks.SequentialMean(delta=0.1, absolute=0.05, relative=relative, bias=0.04)
    rng, error = np.random.default_rng(0), max(0.05, relative * wanted)
    found = [plan.estimate(lambda count: rng.random(count) < 0.3) for _ in range(30)]
    wrong = (abs(x.value - wanted) > error or not x.low <= wanted <= x.high for x in found)
    assert_rate_at_most(wrong, 0.1)
    with pytest.raises(proptest.InputError, match="bias < absolute"):
        blocks.SequentialMean(delta=0.1, absolute=0.05, bias=0.05).estimate(np.zeros)


@pytest.mark.parametrize("parts", [1, 6, 20])
def test_bicliques_are_accepted_by_one_colouring(parts):
    graph = oracles.from_functions(
        10**9, pair=lambda u, v: (u % 2 != v % 2) & (u // 2 % parts == v // 2 % parts)
    )
    results = sampled("bipartite.dense", graph, 5, eps=0.03)
    assert all(x.value is True and x.queries.total < 10_000 for x in results)


@pytest.mark.parametrize("allowance", [0, 60])
@pytest.mark.parametrize("family", ["rare-third-side", "odd-cycle-blow-up"])
def test_far_graphs_are_rejected_after_the_colourings_give_up(family, allowance, monkeypatch):
    monkeypatch.setattr(bipartite, "_allowance", lambda p: allowance)
    far = instances.build(problems.bipartite, family, n=10**9, eps=0.02, shape=1)
    results = sampled("bipartite.dense", far.oracle, 15, eps=0.02, delta=0.1, check_witness=True)
    assert_rate_at_most((x.value for x in results), 0.1)


@pytest.mark.parametrize("seed", range(30))
def test_the_guides_keep_a_proper_colouring_until_an_odd_cycle(seed):
    guides, graph = bipartite._Guides(), nx.Graph()
    edges = list(nx.gnm_random_graph(14, 20, seed).edges)
    for u, v in np.random.default_rng(seed).permutation(edges).tolist():
        graph.add_edge(u, v)
        assert guides.join(u, v) == nx.is_bipartite(graph)
        if not nx.is_bipartite(graph):
            break
        colour = dict(zip(guides.vertices, guides.colours, strict=True))
        assert all(colour[a] != colour[b] for a, b in graph.edges)


def test_transitivity_weighs_the_wedges_that_it_thins():
    """Triangles, whose arcs are mostly passed over, hold about as many wedges as a star does."""
    v = np.arange(60_000)
    u = np.append(v - v % 3 + (v + 1) % 3, np.full(350, 60_000))
    graph = oracles.from_edges(u, np.append(v, 60_001 + np.arange(350)), n=10**6)
    results = sampled("transitivity", graph, 8, eps=0.06)
    assert not any("all degrees" in x.queries.by_phase for x in results)
    assert_within(results, 60_000 / (60_000 + 350 * 349 / 2), 0.06)
