"""The directed problems' exact answers, against NetworkX and brute force."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest
from support import shared
from support.digraphs import oracle_of, random_digraphs

import oracles
import proptest
from proptest import Witness, problems
from proptest.core.distances import Distance
from proptest.core.parameters import Parameters


def given(oracle, distance=None, **options):
    return oracle.read(), Parameters(oracle.facts, 0.1, 0.1, distance, options)


def test_each_exact_answer_is_that_of_networkx():
    for graph in random_digraphs(30):
        oracle, n = oracle_of(graph), len(graph)
        whole, strong = given(oracle), nx.condensation(graph)
        assert problems.strong_connectivity.holds(*whole) == nx.is_strongly_connected(graph)
        assert problems.sink_components.exact(*whole) == sum(not d for _, d in strong.out_degree)
        assert problems.source_components.exact(*whole) == sum(not d for _, d in strong.in_degree)
        simple = nx.restricted_view(graph, [], nx.selfloop_edges(graph))
        share = nx.overall_reciprocity(simple) if simple.edges else 0
        assert problems.reciprocity.exact(*whole) == pytest.approx(share)
        for damping in 0.1, 0.85:
            rank = nx.pagerank(graph, damping, tol=1e-13, max_iter=1000)[n // 2]
            asked = given(oracle, vertex=n // 2, damping=damping)
            assert problems.pagerank.exact(*asked) == pytest.approx(rank, rel=1e-9)
        for way, k in itertools.product(("out", "in"), range(n + 2)):
            degrees = np.array([d for _, d in getattr(graph, f"{way}_degree")])
            curve = getattr(problems, f"{way}_degree_distribution").exact(*whole)
            assert curve(k) == pytest.approx((degrees <= k).mean())
            assert getattr(problems, f"{way}_degree_tail").exact(*whole)(k) == (degrees >= k).sum()


@pytest.mark.parametrize(
    ("n", "d", "step"),
    [
        (1, 2, 1),
        (2, 2, 1),
        (3, 2, 3),
        (3, None, 5),
        pytest.param(4, 2, 7, marks=pytest.mark.thorough),
        pytest.param(4, 3, 97, marks=pytest.mark.thorough),
    ],
)
def test_the_edits_to_strong_connectivity_are_those_of_brute_force(n, d, step):
    codes = np.arange(2 ** (n * n))
    matrices = (codes[:, None] >> np.arange(n * n) & 1).reshape(-1, n, n)
    legal = np.maximum(matrices.sum(1), matrices.sum(2)).max(1) <= (d or n)
    members = codes[legal & np.linalg.matrix_power(matrices + np.eye(n), n).all((1, 2))]
    distance, problem = (
        Distance.named("bounded-degree" if d else "per-vertex"),
        (problems.strong_connectivity),
    )
    for code in codes[legal][::-step]:
        oracle = oracles.from_edges(*matrices[code].nonzero(), n=n, directed=True)
        facts = type(oracle.facts)(n, d, directed=True)
        graph, p = oracle.read(), Parameters(facts, 0.1, 0.1, distance)
        edits = np.bitwise_count(members ^ code).min()
        assert problem.edits(graph, p) == edits <= problem.most_edits(p)
        assert not edits or problem.check_witness(oracle, problem.witness(graph, p), p)


def test_a_witness_must_be_a_proper_set_and_closed_the_way_that_it_says():
    oracle = oracles.from_edges([0, 1, 2, 2], [1, 2, 1, 2], directed=True)
    proving = {
        (kind, ids)
        for kind in ("sink set", "source set")
        for size in range(4)
        for ids in itertools.combinations(range(3), size)
        if problems.strong_connectivity.check_witness(oracle, Witness(kind, ids), given(oracle)[1])
    }
    assert proving == {("sink set", (1, 2)), ("source set", (0,))}


def test_weights_play_no_part_even_at_zero():
    oracle = oracles.from_edges([0, 0, 1, 2], [1, 2, 0, 0], [0, 9, 1, 1], directed=True)
    assert proptest.run("strong-connectivity", oracle).value
    one, two = (proptest.run("pagerank", oracle, vertex=v, eps=0.001) for v in (1, 2))
    assert (one.exact, one.value) == (True, two.value)


@pytest.mark.thorough
def test_a_real_graph():
    truth = json.loads(shared("webgraph/expected.json").read_text())
    graph, p = given(oracle := oracles.load(shared("webgraph/cnr-2000.graph"), directed=True))
    for name in "sink_components", "source_components", "reciprocity":
        assert getattr(problems, name).exact(graph, p) == pytest.approx(truth[name], abs=1e-6)
    p = Parameters(oracle.facts, 0.1, 0.1, None, {"vertex": 212319, "damping": 0.85})
    assert problems.pagerank.exact(graph, p) == pytest.approx(truth["pagerank"]["212319"], rel=1e-5)
