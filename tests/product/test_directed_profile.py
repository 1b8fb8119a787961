"""`profile` on directed graphs."""

import json

import networkx as nx
import numpy as np
import pytest
from support import FALSE_ALARM, bv, shared
from support.digraphs import copies

import oracles
import proptest
from oracles.webgraph import stream


def test_a_small_graph_is_read_and_its_witness_is_in_its_own_labels():
    links = nx.DiGraph(["ab", "ba", "bc", "ad", "dd"])
    found = proptest.profile(oracles.from_networkx(links, directed=True))
    assert (found.exact, found.queries, dict(found.skipped)) == (True, 9, {})
    figures = "sink-components", "source-components", "reciprocity", "strong-connectivity"
    assert [found[name].value for name in figures] == [2, 1, 0.5, False]
    assert found["in-degree-distribution.tail"].value(2) == 1
    assert found["out-degree-distribution.tail"].value(2) == 2
    assert list(found["strong-connectivity"].witness) in (["c"], ["d"])
    for text in repr(found), found.to_html():
        assert all(x in text for x in ("5 arcs", "strongly connected", "sink set", "in-degree"))
    assert json.loads(json.dumps(found.to_dict()))["directed"] is True


def test_a_large_graph_is_sampled_within_its_budget():
    graph = copies([(0, 1), (1, 0), (1, 2), (0, 3), (3, 3)], 20_000)
    found = proptest.profile(graph, eps=0.1, delta=FALSE_ALARM, seed=0, budget=150_000)
    truths = {"sink-components": 40_000, "source-components": 20_000, "reciprocity": 0.5}
    assert not found.exact
    assert found.queries <= 150_000
    assert all(found[x].interval[0] <= truth <= found[x].interval[1] for x, truth in truths.items())
    assert not found["strong-connectivity"].value


def test_acceptance_is_not_shown_as_a_yes_and_missing_lists_are_named():
    n = 10**12
    ahead = {"degree": np.ones_like, "neighbor": lambda v, i: np.where(i, -1, (v + 1) % n)}
    behind = {"in_degree": np.ones_like, "in_neighbor": lambda v, i: np.where(i, -1, (v - 1) % n)}
    both = proptest.profile(oracles.from_functions(n, **ahead, **behind, directed=True), seed=0)
    assert "not far from it" in repr(both)
    assert "yes" not in repr(both)
    one = proptest.profile(oracles.from_functions(n, **ahead, directed=True), seed=0)
    assert "arcs in" in one.skipped["source-components"]
    assert "sink-components" in one.results


def test_without_a_transpose_a_skipped_figure_says_how_to_get_it(tmp_path):
    graph = oracles.load(bv.write(tmp_path / "x.graph", bv.weblike(2000)), directed=True)
    found = proptest.profile(graph, eps=0.5, seed=0, budget=5000)
    assert "proptest convert x.graph x.store --directed" in found.skipped["source-components"]
    assert " ".join(repr(found).split()).count("proptest convert") == 1


@pytest.mark.skipif(not stream.COMPILED, reason="needs the compiled decoder")
def test_the_command_on_a_real_compressed_graph(cli):
    truth = json.loads(shared("webgraph/expected.json").read_text())
    path = shared("webgraph/cnr-2000.graph")
    status, out, _ = cli(
        "profile", path, "--directed", "--delta=1e-6", "--eps=0.1", "--json", "--seed=0"
    )
    found = json.loads(out)
    assert (status or 0, found["exact"], found["skipped"]) == (0, False, {})
    for name in "sink-components", "source-components", "reciprocity":
        low, high = found["results"][name]["interval"]
        assert low <= truth[name.replace("-", "_")] <= high
