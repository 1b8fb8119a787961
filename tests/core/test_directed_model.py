"""The model of directed graphs, against NetworkX."""

import pickle

import attrs
import networkx as nx
import numpy as np
import pytest

import oracles
import proptest
from oracles.adjacency import Adjacency, offsets_of
from oracles.backends.arrays import ArrayBackend
from proptest import blocks, problems
from proptest.instances.layouts import LAYOUTS, Renumbered, in_memory

N = 40
MATRIX = np.random.default_rng(0).random((N, N)) < 0.04
MATRIX[3, 3] = True
TRUTH = nx.from_numpy_array(MATRIX, create_using=nx.DiGraph)
LISTS = Adjacency(offsets_of(MATRIX.sum(axis=1)), MATRIX.nonzero()[1], directed=True)
ARRAYS = oracles.Oracle(ArrayBackend(LISTS))
KINDS = "degree", "neighbor", "in_degree", "in_neighbor", "pair"
EVERY = proptest.BIDIRECTIONAL.plus("pair", "random_edge")

SOURCES = problems.Quantity(
    name="sources",
    noun="the number of vertices that no arc enters",
    exact=lambda graph, p: (graph.in_degrees == 0).sum(),
    input="directed-graph",
)


def by_functions(**changed):
    functions = {kind: getattr(ARRAYS, kind) for kind in KINDS}
    functions["random_edge"] = lambda rng, count: ARRAYS.random_edge(count, rng=rng)
    return oracles.from_functions(N, directed=True, **functions | changed)


def estimator(procedure, model=EVERY, solves=SOURCES, **more):
    return proptest.declare(
        solves=solves,
        model=model,
        guarantee=proptest.Additive(),
        queries=lambda p: 10**6,
        complexity="",
        **more,
    )(procedure)


@pytest.mark.parametrize("transcript", [False, True])
@pytest.mark.parametrize("oracle", [ARRAYS, by_functions(), pickle.loads(pickle.dumps(ARRAYS))])
def test_queries_follow_arcs_out_and_in(oracle, transcript):
    def checks(graph, p, rng):
        for v in range(N):
            assert graph.neighbors(v).tolist() == sorted(TRUTH.successors(v))
            assert graph.in_neighbors(v).tolist() == sorted(TRUTH.predecessors(v))
            assert graph.in_neighbor(v, TRUTH.in_degree(v)) == -1
        assert (graph.pair(np.arange(N)[:, None], range(N)) == MATRIX).all()
        assert MATRIX[graph.random_edge(50)].all()
        turned = graph.transposed()
        assert (turned.pair(np.arange(N)[:, None], range(N)) == MATRIX.T).all()
        assert MATRIX.T[turned.random_edge(50)].all()
        assert (turned.transposed().degree(range(N)) == MATRIX.sum(axis=1)).all()
        return 0

    result, m = proptest.run(estimator(checks), oracle, transcript=transcript), MATRIX.sum()
    assert result.queries.by_kind == {
        "degree": 2 * N,
        "neighbor": m,
        "random_edge": 100,
        "pair": 2 * N * N,
        "in_degree": N,
        "in_neighbor": m + N,
    }
    if transcript:
        assert {edge for call in result.transcript for edge in call.edges()} == set(TRUTH.edges)


def test_a_search_goes_backwards_at_the_price_of_in_queries():
    def backwards(graph, p, rng):
        sizes = blocks.search(graph.transposed(), range(N), N)
        assert sizes.tolist() == [1 + len(nx.ancestors(TRUTH, v)) for v in range(N)]
        return 0

    first, second = (
        proptest.run(estimator(backwards), x).queries for x in (ARRAYS, by_functions())
    )
    assert first == second
    assert set(first.by_kind) == {"in_degree", "in_neighbor"}
    with pytest.raises(proptest.BudgetExceeded, match="in_neighbor query"):
        proptest.run(estimator(backwards), ARRAYS, budget={"in_neighbor": 50})
    with pytest.raises(proptest.ModelViolation, match="in_degree query"):
        proptest.run(estimator(backwards, proptest.UNIDIRECTIONAL), ARRAYS)


@pytest.mark.parametrize(
    ("model", "reads", "cost"),
    [
        (proptest.UNIDIRECTIONAL, "lists", {"degree": N, "neighbor": MATRIX.sum()}),
        (proptest.UNIDIRECTIONAL, "in_degrees", {"degree": N, "neighbor": MATRIX.sum()}),
        (proptest.BIDIRECTIONAL, "in_degrees", {"in_degree": N}),
        (proptest.ADJACENCY_MATRIX, "lists", {"pair": N * N}),
    ],
)
def test_the_fallback_reads_a_directed_graph(model, reads, cost):
    fallback = proptest.Fallback(plan=lambda p: 10**6)
    problem = attrs.evolve(SOURCES, reads=reads)
    result = proptest.run(estimator(lambda *_: 0, model, problem, fallback=fallback), ARRAYS)
    assert result.value == sum(d == 0 for _, d in TRUTH.in_degree)
    assert result.queries.by_kind == cost
    assert result.full_read == result.queries.total
    assert f"{MATRIX.sum()} arcs" in repr(result)


def test_a_mismatch_is_refused_before_the_first_query():
    with pytest.raises(proptest.InputError, match=r"for undirected graphs.*without directed=True"):
        proptest.run("components", by_functions(degree=lambda v: 1 / 0))
    with pytest.raises(proptest.InputError, match=r"for directed graphs.*directed=True"):
        proptest.run(estimator(lambda *_: 1 / 0), oracles.from_edges([0], [1]))
    with pytest.raises(proptest.InputError, match="needs in_degree and in_neighbor queries"):
        proptest.run(estimator(lambda *_: 1 / 0), by_functions(in_degree=None, in_neighbor=None))
    with pytest.raises(proptest.InputError, match="for undirected graphs"):
        proptest.run(
            estimator(lambda g, p, rng: blocks.subroutine("components", g, p, rng)), ARRAYS
        )
    with pytest.raises(proptest.InputError, match='input="directed-graph"'):
        estimator(lambda *_: 0, solves=problems.components)


def test_an_edit_is_one_arc():
    d = max(MATRIX.sum(axis=0).max(), MATRIX.sum(axis=1).max())
    units = {"bounded-degree": d * N, "dense": N * N, "per-edge": MATRIX.sum(), "per-vertex": N}
    assert {name: proptest.Distance(name).unit(ARRAYS.facts) for name in units} == units


def test_the_whole_graph_keeps_its_direction_and_loops():
    graph = by_functions().read()
    assert set(graph.to_networkx().edges) == set(TRUTH.edges)
    assert (graph.transposed().to_scipy().toarray() == MATRIX.T).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("arrange", [in_memory, Renumbered])
def test_a_layout_gives_the_same_graph(arrange, layout):
    oracle = oracles.Oracle(arrange(ARRAYS.backend, ARRAYS.facts, layout, 1, ()))
    assert nx.is_isomorphic(oracle.read().to_networkx(), TRUTH)
    report = proptest.check_oracle(oracle, samples=200)
    assert (report.violations, report.not_tested) == ((), ())


@pytest.mark.parametrize(
    ("changed", "check"),
    [
        ({"in_degree": ARRAYS.degree, "in_neighbor": ARRAYS.neighbor}, "in-lists match"),
        ({"in_degree": lambda v: ARRAYS.in_degree(v) + 1}, "in-lists"),
        ({"pair": lambda u, v: (MATRIX | MATRIX.T)[u, v]}, "pair counts"),
        ({"random_edge": lambda rng, k: ARRAYS.random_edge(k, rng=rng)[::-1]}, "uniform edges"),
    ],
)
def test_the_check_finds_a_faulty_directed_oracle(changed, check):
    oracle = by_functions(edge_count=int(MATRIX.sum()), **changed)
    assert check in {fault.check for fault in proptest.check_oracle(oracle, samples=200).violations}
