"""A researcher's own kinds of query and distances, by public names only."""

import pickle
from fractions import Fraction

import cloudpickle
import networkx as nx
import numpy as np
import pytest
from support import random_graph

import oracles
import proptest
from oracles.kinds import Kind
from proptest import Distance, Model, Query, blocks, instances, problems

ALONE = Query("alone", lambda oracle, v: oracle.degree(v) == 0)
COMMON = Query(
    "common",
    lambda oracle, u, v: [
        len(np.intersect1d(oracle.neighbors(a), oracle.neighbors(b)))
        for a, b in zip(u, v, strict=True)
    ],
)
STEP = Query(
    "step",
    lambda oracle, rng, v: oracle.neighbor(v, rng.integers(np.maximum(1, oracle.degree(v)))),
    random=True,
    gives="vertex",
    edge=(0, 1),
)
INDEPENDENT = Query(
    "independent", lambda oracle, s: not oracle.pair(s[:, None], s).any(), takes="set", price=len
)
HEAVY = Query("heavy", lambda oracle, v, k: oracle.degree(v) > k, takes=["vertex", "number"])
EVERY = Model("own", [ALONE, COMMON, STEP, INDEPENDENT, HEAVY])
GRAPH = oracles.from_edges([0, 0, 1, 1, 2], [1, 2, 2, 3, 3], n=6)


def estimator(procedure, model=EVERY, **more):
    return proptest.declare(
        solves=problems.components,
        model=model,
        guarantee=proptest.Additive(),
        queries=lambda p: 10**6,
        complexity="",
        **more,
    )(procedure)


def asked(ask, graph=GRAPH, model=EVERY, **options):
    """What `ask` returns on the metered graph, and the run's result."""
    found = []
    algorithm = estimator(lambda g, p, rng: found.append(ask(g)) or 0, model)
    result = proptest.run(algorithm, graph, **{"seed": 0} | options)
    return found[0], result


@pytest.mark.parametrize("transcript", [False, True])
def test_each_element_costs_one_query_under_the_kinds_name(transcript):
    def ask(graph):
        one_by_one = [graph.alone(v) for v in range(6)]
        return one_by_one, graph.alone([[3], [4]]).tolist(), graph.heavy([0, 1], 2.5).tolist()

    found, result = asked(ask, transcript=transcript)
    assert found == ([False] * 4 + [True] * 2, [[False], [True]], [False, True])
    assert result.queries.by_kind == {"alone": 8, "heavy": 2}
    assert result.queries.by_round == (1, 1, 1, 1, 1, 1, 2, 2)


def test_common_neighbours_agree_with_networkx():
    graph = random_graph(30, 90)
    truth, u = graph.read().to_networkx(), np.arange(1, 30)
    found, _ = asked(lambda g: g.common(0, u).tolist(), graph)
    assert found == [len(list(nx.common_neighbors(truth, 0, v))) for v in u]


@pytest.mark.parametrize("ask", [lambda g: g.alone(range(4)), lambda g: [*map(g.alone, range(4))]])
def test_a_budget_knows_the_kind(ask):
    with pytest.raises(proptest.BudgetExceeded, match="alone query 4, but the budget is 3"):
        asked(ask, budget={"alone": 3})


def test_a_set_is_one_query_at_its_price():
    found, result = asked(lambda g: [g.independent(x) for x in ({0, 3, 5}, [1, 3, 3], [])])
    assert found == [True, False, True]
    assert result.queries.by_round == (3, 2, 1)


def test_a_fixed_price_holds_for_single_queries_too():
    dear = Query("dear", lambda oracle, v: v, price=7)
    _, result = asked(lambda g: [g.dear(0), g.dear(1), g.dear([0, 1])], model=Model("", [dear]))
    assert result.queries.by_round == (7, 7, 14)


def test_a_random_answer_follows_the_seed_and_shows_in_the_transcript():
    def ask(graph):
        return graph.step(np.full(40, 1)).tolist(), graph.step(5)

    (steps, none), result = asked(ask, transcript=True)
    assert (set(steps), none) == ({0, 2, 3}, -1)
    assert steps == asked(ask)[0][0] != asked(ask, seed=1)[0][0]
    first, second = pickle.loads(pickle.dumps(result)).transcript
    assert (first.kind, first.edges(), second.edges()) == ("step", [(1, w) for w in steps], [])
    assert result.touched == (1, 5)


def test_an_empty_batch_is_free():
    found, result = asked(lambda g: g.alone([]))
    assert (found.shape, result.queries.rounds) == ((0,), 0)


def test_the_answer_sees_the_instance_under_its_layout():
    model = proptest.DEGREE_ONLY.plus(HEAVY)
    for n in 60, 10**7:
        graph = instances.build(problems.connectivity, "paths-beside-a-giant", n=n).oracle
        v = np.arange(60)
        (heavy, degrees), _ = asked(lambda g, v=v: (g.heavy(v, 1), g.degree(v)), graph, model)
        assert (heavy == (degrees > 1)).all()


def test_a_backend_may_answer_the_kind_itself_and_is_checked_against_the_definition():
    def made(answer):
        return oracles.from_functions(6, degree=GRAPH.degree, answers={ALONE: answer})

    model = Model("alone", [ALONE])
    assert asked(lambda g: g.alone(0), made(lambda v: v == 0), model)[0] is True
    assert not proptest.check_oracle(made(lambda v: v > 3)).violations
    [fault] = proptest.check_oracle(made(lambda v: v > 4)).violations
    assert fault.check == "definitions"


def test_a_kind_without_a_definition_is_refused_before_the_first_query():
    with pytest.raises(proptest.InputError, match=r"needs colour queries.*answers="):
        asked(lambda g: 1 / 0, model=Model("", [Query("colour", takes="vertex")]))


def test_a_subroutine_is_charged_to_its_caller_and_held_to_the_callers_model():
    inner = estimator(lambda g, p, rng: g.alone(range(6)).sum(), Model("alone", [ALONE]))

    def outer(graph, p, rng):
        return blocks.subroutine(inner, graph, p, rng)

    result = proptest.run(estimator(outer), GRAPH)
    assert (result.value, result.queries.by_kind) == (2, {"alone": 6})
    namesake = Model("other", [Query("alone", lambda oracle, v: v >= 0)])
    assert proptest.run(estimator(outer, namesake), GRAPH).value == 2
    with pytest.raises(proptest.ModelViolation, match="alone query"):
        proptest.run(estimator(outer, proptest.DEGREE_ONLY), GRAPH)


@pytest.mark.parametrize(
    ("answer", "more", "message"),
    [
        (lambda oracle, v: 1 / 0, {}, "answer function of the query odd raised ZeroDivision"),
        (lambda oracle, v: 1, {}, r"answered in shape \(\)"),
        (lambda oracle, v: (v, v), {}, "gives="),
        (lambda oracle, v: v + 6, {"gives": "vertex"}, r"answered 6, but must give .* 0\.\.5"),
        (lambda oracle, v: v, {"price": lambda v: 0.5}, "price of the query odd"),
    ],
)
def test_a_fault_is_blamed_on_the_query_even_if_the_algorithm_swallows_it(answer, more, message):
    def swallows(graph):
        try:
            return graph.odd([0, 1])
        except Exception:
            return 0

    with pytest.raises(oracles.BackendError, match=message):
        asked(swallows, model=Model("odd", [Query("odd", answer, **more)]))


def test_a_name_that_clashes_is_refused():
    for name in {x for x in dir(proptest.Graph) if x[0] != "_"} | {"n", "total", "a-b", "if", "_x"}:
        with pytest.raises(proptest.InputError, match="name"):
            Query(name, lambda oracle, v: v)
    with pytest.raises(proptest.InputError, match="Two queries of this model are called alone"):
        EVERY.plus(Query("alone", lambda oracle, v: v))


def test_editors_see_every_built_in_kind():
    assert all(getattr(proptest.Graph, x).__doc__ and getattr(oracles.Oracle, x) for x in Kind)


def test_a_model_travels_to_a_worker():
    model = pickle.loads(cloudpickle.dumps(proptest.DEGREE_ONLY.plus(ALONE)))
    assert asked(lambda g: (g.alone(5), g.degree(0)), model=model)[0] == (True, 2)


def test_many_lists_take_two_rounds():
    (degrees, entries), result = asked(lambda g: g.lists([3, 4, 0]), model=proptest.ADJACENCY_LIST)
    assert (degrees.tolist(), entries.tolist()) == ([2, 0, 2], [1, 2, 1, 2])
    assert result.queries.by_round == (3, 4)


def edgeless(distance):
    """A tester that says what it was told."""
    problem = problems.Property(
        name="edgeless",
        adjective="free of edges",
        holds=lambda graph, p: graph.edge_count == 0,
        edits=lambda graph, p: graph.edge_count,
        distance=distance,
    )
    return proptest.declare(
        solves=problem,
        model=proptest.DEGREE_ONLY,
        guarantee=proptest.TwoSided(tolerates=lambda p: p.edits_within(0.29)),
        queries=lambda p: 1,
        complexity="",
        options={"k": 4},
    )(lambda graph, p, rng: True)


@pytest.mark.parametrize(
    "scale", [lambda p: p.k * p.n, lambda p: 4.0 * p.n, lambda p: Fraction(8 * p.n, 2)]
)
def test_an_own_distance_is_compared_exactly(scale):
    """In floats 0.56 * 100 is above 56, and 0.29 * 100 below 29."""
    tester = pickle.loads(cloudpickle.dumps(edgeless(Distance("mine", scale))))
    promise = proptest.run(tester, random_graph(25, 9), eps=0.56, distance="mine").promise
    assert "at most 29 edge changes" in promise
    assert "56 or more edge changes to be free of edges (mine distance 0.56)" in promise


@pytest.mark.parametrize("scale", [lambda p: p.eps, lambda p: -1, lambda p: None])
def test_a_faulty_scale_is_blamed(scale):
    with pytest.raises(proptest.InputError, match="scale of the distance mine"):
        proptest.run(edgeless(Distance("mine", scale)), GRAPH)


def test_built_in_distances_keep_their_names():
    assert pickle.loads(pickle.dumps(Distance("dense"))) is Distance.DENSE == "dense"
    with pytest.raises(proptest.InputError, match="taken"):
        Distance("dense", lambda p: 1)


@pytest.mark.thorough
def test_an_audit_needs_nothing_more_for_an_own_kind_and_distance():
    covered = problems.Property(
        name="covered",
        adjective="free of isolated vertices",
        holds=lambda graph, p: graph.degrees.all(),
        edits=lambda graph, p: ((graph.degrees == 0).sum() + 1) // 2,
    )

    def tester(name, share):
        def samples(p):
            return 1 + int(share * blocks.samples_to_hit(p.eps / 2, p.delta))

        return proptest.declare(
            name=name,
            solves=covered,
            model=Model("alone", [ALONE]),
            guarantee=proptest.OneSided(),
            queries=samples,
            complexity="",
            distances=[Distance("half", lambda p: p.n / 2)],
        )(lambda graph, p, rng: not graph.alone(rng.integers(p.n, size=samples(p))).any())

    hasty = tester("hasty", 0.05)
    report = proptest.audit([tester("sound", 1), hasty], seed=0, effort=0.1, distance="half")
    [violation] = report.violations
    with pytest.raises(AssertionError, match="failure-rate"):
        eval(violation.replay, {"proptest": proptest, "hasty": hasty})
