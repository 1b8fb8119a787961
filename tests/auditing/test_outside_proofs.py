"""The blind set is what it says: each broken algorithm breaks its promise, and its twin does not.

Nothing here uses the audit. Each binomial test has a false-alarm rate of 1e-6.
"""

import itertools
import pickle

import cloudpickle
import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import binom
from support.outside import BROKEN, PROBLEMS, SOUND, SUBTLE
from support.outside.proofs import PROOFS

import oracles
import proptest
from proptest import problems

pytestmark = pytest.mark.thorough

FALSE_ALARM = 1e-6


def run(algorithm, graph, **given):
    if algorithm.distances:  # Named, so that no run moves to another distance.
        given["distance"] = str(algorithm.distances[0])
    return proptest.run(algorithm, graph, **given)


def parameters(algorithm, graph, **given):
    """The `p` that a run of the algorithm gets."""
    seen = []

    @proptest.declare(
        solves=algorithm.solves,
        model=algorithm.model,
        guarantee=algorithm.guarantee,
        queries=lambda p: 0,
        complexity="O(1)",
        needs=algorithm.needs,
    )
    def spy(graph, p, rng):
        seen.append(p)
        if isinstance(algorithm.solves, problems.Property):
            return True
        return proptest.Curve([0], [0.0]) if algorithm.solves.curve else 0.0

    run(spy, graph, seed=0, **given)
    return seen[0]


def judge(algorithm, graph, proof):
    """A test of whether an answer is right, and whether it must be so on every run."""
    problem, guarantee = algorithm.solves, algorithm.guarantee
    p = parameters(algorithm, graph, eps=proof.eps, delta=proof.delta)
    whole = graph if problem.reads == "distances" else graph.read()
    if isinstance(problem, problems.Property):
        if problem.holds(whole, p):
            return bool, isinstance(guarantee, proptest.OneSided)
        edits = proof.edits or problem.edits(whole, p)
        if edits >= p.far_edits:
            return (lambda answer: not answer), False
        assert problem.exact_edits
        assert edits <= guarantee.accepted_edits(p), "Nothing is promised on this graph."
        return bool, False

    def near(answer, truth):  # Rounding must not make a failure.
        low, high = guarantee.band(truth, problem, p)
        return low - 1e-9 <= answer <= high + 1e-9

    truth = problem.exact(whole, p)
    if problem.curve:
        return (lambda c: all(near(c(k), truth(k)) for k in {*c.starts, *truth.starts})), False
    return (lambda answer: near(answer, truth)), False


def is_refuted(algorithm, graph, proof, runs):
    right, sure = judge(algorithm, graph, proof)
    try:
        failures = sum(
            not right(run(algorithm, graph, eps=proof.eps, delta=proof.delta, seed=seed).value)
            for seed in range(runs)
        )
    except proptest.BudgetExceeded:
        return True
    return failures > 0 if sure else binom.sf(failures - 1, runs, proof.delta) <= FALSE_ALARM


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_algorithm_fails_where_its_twin_does_not(name):
    broken, proof = BROKEN[name], PROOFS[name]
    graph = proof.graph()
    assert is_refuted(broken, graph, proof, proof.runs)
    assert not is_refuted(SOUND[broken.solves.name], graph, proof, max(30, proof.runs))


def test_the_set_is_whole_and_can_be_pickled():
    assert PROOFS.keys() == BROKEN.keys() > SUBTLE
    assert PROBLEMS.keys() == SOUND.keys() == {one.solves.name for one in BROKEN.values()}
    assert not any(problem.families for problem in PROBLEMS.values())
    for name, one in [*PROBLEMS.items(), *SOUND.items(), *BROKEN.items()]:
        assert pickle.loads(cloudpickle.dumps(one)).name == name


def subsets(g, size):
    return (g.subgraph(some) for some in itertools.combinations(g, size))


def parts(g):
    return [g.subgraph(part) for part in nx.connected_components(g)]


def degrees(g):
    return sorted(degree for _, degree in g.degree)


MEMBERS = {
    "claw_free": lambda g: all(degrees(h) != [1, 1, 1, 3] for h in subsets(g, 4)),
    "small_components": lambda g: max(map(len, parts(g))) <= 4,
    "cluster_graph": lambda g: all(h.size() != 2 for h in subsets(g, 3)),
    "star_forest": lambda g: nx.is_forest(g) and all(nx.diameter(h) <= 2 for h in parts(g)),
    "no_isolated": lambda g: nx.number_of_isolates(g) == 0,
    "lone_clique": lambda g: [nx.density(h) for h in parts(g) if len(h) > 1] in ([], [1]),
}
VALUES = {
    "odd_vertices": lambda g: sum(degree % 2 for degree in degrees(g)),
    "h_index": lambda g: max(h for h in range(len(g)) if sum(d >= h for d in degrees(g)) >= h),
    "independence_number": lambda g: max(map(len, nx.find_cliques(nx.complement(g)))),
    "tree_components": lambda g: sum(map(nx.is_tree, parts(g))),
    "randic_index": lambda g: sum((g.degree[u] * g.degree[v]) ** -0.5 for u, v in g.edges),
    "lightest_edges": lambda g: sum(
        min((w for *_, w in g.edges(v, "weight")), default=0) for v in g
    ),
}


def small_graphs():
    rng = np.random.default_rng(0)
    for density in np.linspace(0.02, 0.9, 30):
        u, v = np.nonzero(np.triu(rng.random((12, 12)) < density, 1))
        yield oracles.from_edges(u, v, rng.uniform(1, 9, len(u)), n=12)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_property_is_true_to_brute_force_on_five_vertices(name):
    problem, pairs = PROBLEMS[name], np.array(list(itertools.combinations(range(5), 2)))
    masks = np.array(list(itertools.product([False, True], repeat=len(pairs))))
    graphs = [oracles.from_edges(*pairs[mask].T, n=5).read() for mask in masks]
    members = np.array([MEMBERS[name](graph.to_networkx()) for graph in graphs])
    p = parameters(SOUND[name], oracles.from_edges(*pairs.T), eps=0.05)
    assert [problem.holds(graph, p) for graph in graphs] == members.tolist()
    if name != "cluster_graph":  # It leaves its edits to the library.
        fewest = (masks[:, None] != masks[members]).sum(axis=2).min(axis=1)
        edits = np.array([problem.edits(graph, p) for graph in graphs])
        assert (edits == fewest if problem.exact_edits else (edits >= 0) & (edits <= fewest)).all()


@pytest.mark.parametrize("name", VALUES)
def test_a_quantity_is_true_to_networkx(name):
    for graph in map(oracles.Oracle.read, small_graphs()):
        assert PROBLEMS[name].exact(graph, None) == pytest.approx(VALUES[name](graph.to_networkx()))


def test_the_curve_is_true_to_networkx():
    for graph in map(oracles.Oracle.read, small_graphs()):
        curve, g = PROBLEMS["rich_club"].exact(graph, None), graph.to_networkx()
        for k in range(13):
            club = g.subgraph(v for v in g if g.degree[v] >= k)
            assert curve(k) == pytest.approx(club.size() / max(1, g.size()))


def test_the_metric_quantities_are_true_to_scipy():
    points = np.random.default_rng(0).normal(size=(40, 3))
    metric, table = oracles.from_points(points), cdist(points, points)
    assert PROBLEMS["mean_distance"].exact(metric, None) == pytest.approx(table.mean())
    assert PROBLEMS["point_radius"].exact(metric, None) == pytest.approx(table.max(axis=1).min())


def test_the_exponential_truth_refuses_a_large_component():
    with pytest.raises(proptest.TooLarge):
        PROBLEMS["independence_number"].exact(oracles.from_networkx(nx.path_graph(99)).read(), None)
