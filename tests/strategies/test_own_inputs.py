"""Problems with no families: other inputs, costly functions, and requests that cannot be met."""

import bisect
import itertools

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.vendor.pretty import pretty
from scipy.spatial.distance import squareform
from support import own_problems

import proptest
from proptest import problems, strategies


def out_of_order(values, p):
    tails = []
    for x in values.tolist():
        at = bisect.bisect_right(tails, x)
        tails[at : at + 1] = [x]
    return len(values) - len(tails)


def from_uniform(chances, p):
    return float(np.abs(chances - 1 / len(chances)).sum() / 2)


sortedness = problems.Property(
    name="sortedness",
    adjective="sorted",
    input="sequence",
    holds=lambda values, p: not out_of_order(values, p),
    edits=out_of_order,
)
uniformity = problems.Property(
    name="uniformity",
    adjective="uniform",
    input="distribution",
    holds=lambda chances, p: from_uniform(chances, p) < 1e-12,
    edits=from_uniform,
)
acyclic = problems.Property(
    name="acyclic",
    adjective="acyclic",
    input="directed-graph",
    holds=lambda graph, p: nx.is_directed_acyclic_graph(graph.to_networkx()),
    hereditary=True,
)


def test_sequences(draws):
    far = draws(strategies.far_from(sortedness, eps=0.1, max_vertices=50), 25)
    assert len({x.n for x in far}) >= 8
    for instance in far:
        values = instance.oracle.value(np.arange(instance.n))
        assert 10 * out_of_order(values, None) >= instance.n
        assert "vert" not in pretty(instance)
    for instance in draws(strategies.members(sortedness, max_vertices=50), 10):
        assert (np.diff(instance.oracle.value(np.arange(instance.n))) >= 0).all()


def test_distributions(draws):
    for instance in draws(strategies.far_from(uniformity, eps=0.2, max_vertices=50), 20):
        assert from_uniform(instance.oracle.probability(np.arange(instance.n)), None) >= 0.2 - 1e-12
        assert "outcomes" in pretty(instance)


def test_point_sets(draws):
    found = draws(strategies.instances(attrs.evolve(problems.point_diameter, families=())), 15)
    assert len({x.n for x in found}) >= 5
    for instance in found:
        distances = instance.oracle.distance(*np.indices((instance.n, instance.n)))
        assert instance.value == pytest.approx(squareform(distances).max(initial=0))


def test_directed_graphs_from_holds_alone(draws):
    for instance in draws(strategies.far_from(acyclic, eps=0.1, max_vertices=25), 15):
        assert instance.oracle.directed
        assert next(nx.simple_cycles(instance.to_networkx()))
    for instance in draws(strategies.members(acyclic, max_vertices=25), 10):
        assert not list(nx.simple_cycles(instance.to_networkx()))


def test_an_own_distance(draws):
    per_slot = proptest.Distance("per-slot", lambda p: p.d * p.n)
    problem = attrs.evolve(own_problems.low_degree, distance=per_slot)
    for instance in draws(strategies.far_from(problem, eps=0.1, max_vertices=30), 10):
        assert 10 * instance.edits >= instance.oracle.max_degree * instance.n


def test_an_option_may_be_an_array(draws):
    allowed = problems.Property(
        name="allowed",
        adjective="of allowed degrees",
        options={"degrees": proptest.Option(type=np.ndarray)},
        holds=lambda graph, p: np.isin(graph.degrees, p.degrees).all(),
        edits=lambda graph, p: 1,
    )
    for degrees in [0, 1], [2, 3]:
        for x in draws(strategies.members(allowed, degrees=np.array(degrees), max_vertices=9), 4):
            assert {d for _, d in x.to_networkx().degree} <= {*degrees}


def refusing(graph, p):
    if graph.n > 10:
        raise proptest.TooLarge
    return graph.edge_count


def exponential(graph, p):
    return sum(1 for _ in itertools.product("ab", repeat=graph.n)) and graph.edge_count


@pytest.mark.parametrize("exact", [refusing, exponential])
def test_draws_keep_to_what_a_function_can_afford(exact, draws):
    edges = problems.Quantity(name="edges", noun="the number of edges", exact=exact)
    found = draws(strategies.instances(edges), 12)
    assert 6 <= max(x.n for x in found) <= 20
    assert all(x.value == x.to_networkx().size() for x in found)
    with pytest.raises(proptest.InputError, match="Lower min_vertices"):
        strategies.instances(edges, min_vertices=100)


def test_a_faulty_function_is_named():
    problem = attrs.evolve(own_problems.low_degree, holds=lambda graph, p: graph.degree(0))
    with pytest.raises(proptest.InputError, match="`holds` of the problem low-degree raised"):
        strategies.members(problem)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda: strategies.members(sortedness, max_degree=3), "no degrees"),
        (lambda: strategies.members(attrs.evolve(acyclic, random_family=False)), "families="),
        (lambda: strategies.far_from(sortedness, eps=0.99, max_vertices=5), "5 entries.*Lower eps"),
        (lambda: strategies.far_from(sortedness, eps=2), "between 0 and 1"),
        (lambda: strategies.members(problems.edge_connectivity, k=0), "k=0 does not suit"),
        (lambda: strategies.graphs(min_vertices=5, max_vertices=4), "max_vertices"),
        (lambda: strategies.graphs(min_vertices=3, max_degree=1, connected=True), "Raise max_deg"),
    ],
)
def test_an_impossible_request_says_why(request_, message):
    with pytest.raises(proptest.InputError, match=message):
        request_()


def test_a_drawn_eps_that_nothing_meets_says_why(draws):
    far = strategies.far_from(problems.cycle_free, eps=st.just(0.99), max_vertices=4)
    with pytest.raises(proptest.InputError, match="Lower eps"):
        draws(far, 1)
