"""`profile`, against igraph and SciPy. Each assertion on a rate has the false-alarm rate 10^-6."""

import functools
import json
import re

import igraph
import numpy as np
import pytest
from scipy.sparse import csgraph
from support import assert_rate_at_most, cycle, random_graph, shared

import oracles
import proptest


@functools.cache
def large():
    """A ring of triangles among random edges, with weights too far apart to sample within ε."""
    rng, n = np.random.default_rng(0), 200_000
    ring = np.arange(n // 4)
    u = np.concatenate([ring, ring, rng.integers(n, size=n)])
    v = np.concatenate([ring + 1, ring + 2, rng.integers(n, size=n)])
    graph = oracles.from_edges(u, v, np.where(rng.random(len(u)) < 0.002, 2000, 1), n=n)
    peer = igraph.Graph(n, np.column_stack(graph.read().edges()[:2]))
    return graph, {
        "components": len(peer.connected_components()),
        "average-degree": 2 * peer.ecount() / n,
        "clustering": peer.transitivity_avglocal_undirected(mode="zero"),
        "transitivity": peer.transitivity_undirected(),
        "triangles": len(peer.list_triangles()),
        "mst-weight": csgraph.minimum_spanning_tree(graph.read().to_scipy()).sum(),
        "degree-distribution": lambda k: np.mean(graph.read().degrees <= k),
        "degree-distribution.tail": lambda k: np.sum(graph.read().degrees >= k),
    }


def all_hold(profile, truths):
    def holds(name, truth):
        low, high = profile[name].interval
        if callable(truth):
            return all(low(k) <= truth(k) <= high(k) for k in range(20))
        return low <= truth <= high

    return all(holds(*item) for item in truths.items() if item[0] in profile.results)


@pytest.mark.parametrize("budget", [None, 20_000])
def test_all_intervals_hold_at_once(budget):
    graph, truths = large()
    profiles = [proptest.profile(graph, eps=0.1, seed=seed, budget=budget) for seed in range(12)]
    assert_rate_at_most((not all_hold(x, truths) for x in profiles), 0.05)
    for found in profiles:
        assert not found.exact
        assert found.queries <= (budget or graph.n + 2 * graph.edge_count)
        assert sum(x.delta for x in found.results.values()) <= 0.05 + 1e-12
        assert set(found.skipped) == ({"degree-distribution.tail"} if budget else set())
        assert re.search("probability at least .*passed its limit", found["mst-weight"].promise)


@pytest.mark.parametrize("budget", [0, 1, 500, 3000])
def test_a_small_budget_gives_what_fits_and_names_the_rest(budget):
    found = proptest.profile(large()[0], seed=0, budget=budget)
    assert found.queries <= budget
    assert len(found.results) + len(found.skipped) == 9
    assert found["average-degree"].exact
    assert ("degree-distribution" in found.results) == (budget == 3000)
    assert re.search(
        r"degree-distribution\.tail[^.]*\. It did not fit", " ".join(repr(found).split())
    )


def test_few_triangles_get_an_upper_bound_and_no_floor():
    found = proptest.profile(graph := random_graph(10**6, 10**6), eps=0.1, seed=0)
    triangles = found["triangles"]
    assert triangles.interval[0] == 0 < triangles.interval[1] < graph.edge_count / 50
    assert not triangles.assumptions + triangles.warnings
    assert "at most" in repr(found)
    assert re.search("probability at least 0.99375. No floor", triangles.promise)


def test_what_an_oracle_cannot_answer_is_skipped():
    found = proptest.profile(cycle(10**12), seed=0)
    assert set(found.results) == {"average-degree", "degree-distribution", "components", "matching"}
    assert "needs pair queries" in found.skipped["clustering"]
    assert proptest.profile(cycle(3))["triangles"].value == 1
    assert proptest.profile(oracles.from_edges([], [], n=0))["degree-distribution"].value(3) == 0
    with pytest.raises(proptest.InputError, match="needs degree queries"):
        proptest.profile(oracles.from_points(np.eye(3)))


def test_the_command_reads_a_small_graph_once(cli, tmp_path):
    path = shared("graphs/lesmis.graph")
    status, out, _ = cli("profile", path, "--json", "--html", tmp_path / "page.html", "--seed", "1")
    found = json.loads(out)
    assert (status, found["exact"], found["queries"]) == (0, True, 77 + 2 * 254)
    assert found["results"]["mst-weight"]["value"] == 105
    assert found == proptest.profile(oracles.load(path), seed=1).to_dict()
    assert "Degrees" in (tmp_path / "page.html").read_text()
    assert "Cannot write" in cli("profile", path, "--html", tmp_path / "no" / "page.html")[2]


@pytest.mark.parametrize("eps", [0.05, 1e-200])
def test_a_graph_that_was_read_gives_every_figure(eps):
    graph = oracles.from_edges([0, 2], [1, 3], [1e-200, 1e200])
    found = proptest.profile(graph, eps=eps)
    assert not found.skipped
    assert found["mst-weight"].value == proptest.run("mst-weight", graph).value == 1e200
    assert re.search(r"maximum matching +2 +exact", repr(found))
