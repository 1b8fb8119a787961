"""Audits of problems with no families. Each clean audit has the false-alarm rate 10^-6."""

import itertools
import time
from concurrent.futures import ProcessPoolExecutor

import attrs
import networkx as nx
import numpy as np
import pytest
from support import own, scalar

import oracles
import proptest
from proptest import instances, problems
from proptest.core.registry import resolve

TRAITS = {"hereditary": True, "unions": True}
thorough = pytest.mark.thorough


def audit(algorithm, effort=0.03, **options):
    return proptest.audit(algorithm, seed=0, effort=effort, **options).audits[0]


def replays(algorithm, violation):
    with pytest.raises(AssertionError):
        eval(violation.replay, {"proptest": proptest, algorithm.name: algorithm})


@thorough
@pytest.mark.parametrize("truth", [TRAITS, {"edits": own.packing}], ids=["traits", "edits"])
@pytest.mark.parametrize(
    "bug",
    [{"skips": True}, {"ids": lambda p: (p.n + 1) // 2}, {"fewer": lambda p: 4 * p.d}],
    ids=lambda x: next(iter(x)),
)
def test_bugs_in_a_tester_of_4_cycles_are_caught(truth, bug):
    tester = own.c4_tester(own.c4_free(**truth), **bug)
    [violation] = audit(tester, 1).violations
    assert violation.composition in violation.replay
    replays(tester, violation)


@thorough
def test_a_sound_tester_is_tried_on_huge_graphs_and_all_small_ones():
    found = audit(own.c4_tester(own.c4_free(**TRAITS)), 0.3)
    assert (found.violations, found.thin) == ((), ())
    assert max(x.largest_n for x in found.reach) >= 10**6
    assert "every legal graph of up to 5 vertices" in " ".join(x.note for x in found.checks)


def test_a_hub_breaks_a_naive_estimator():
    naive = own.degree_mean(own.squared_degree(), np.square, proptest.Relative())
    [violation] = audit(naive, 0.3).violations
    replays(naive, violation)


@pytest.mark.parametrize(("k", "effort"), [(3, 0.03), pytest.param(6, 1, marks=thorough)])
def test_a_fault_on_one_small_member_is_found(k, effort):
    odd_one = nx.lollipop_graph(3, k - 3)

    def procedure(graph, p, rng):
        lists = {v: graph.neighbors(v).tolist() for v in range(k * (p.n == k))}
        return not nx.is_isomorphic(nx.Graph(lists), odd_one)

    tester = attrs.evolve(
        own.c4_tester(own.c4_free(**TRAITS)),
        procedure=procedure,
        queries=lambda p: k * k,
        guarantee=proptest.OneSided(failure=0.999999),
    )
    [violation] = audit(tester, effort).violations
    assert nx.is_isomorphic(nx.Graph(violation.edges), odd_one)


@thorough
@pytest.mark.parametrize(
    "hidden", [lambda p: p.eps <= 0.01, lambda p: p.delta <= 1e-6, lambda p: p.d >= 100]
)
def test_a_rate_that_only_a_costly_setting_shows_is_found(hidden):
    sound = resolve("components")

    def procedure(graph, p, rng):
        estimate = sound.procedure(graph, p, rng)
        return estimate.value + p.n if hidden(p) and rng.random() < 0.15 else estimate

    assert audit(attrs.evolve(sound, procedure=procedure), 1).violations


def test_a_metric_problem_needs_no_family():
    problem = attrs.evolve(problems.point_diameter, families=[])
    sound = attrs.evolve(resolve("point-diameter"), solves=problem)
    assert (found := audit(sound)).runs > 100
    assert found.violations == ()
    ends = attrs.evolve(sound, procedure=lambda metric, p, rng: metric.distance(0, p.n - 1))
    assert "point" in audit(ends, 0.1).violations[0].instance


def _refuses(share, graph):
    if graph.n > 20:
        raise proptest.TooLarge
    return share


def _breaks(share, graph):
    return ([share] * 21)[graph.n]


def _exponential(share, graph):
    for _ in itertools.product((0, 1), repeat=graph.n):
        pass
    return share


@pytest.mark.parametrize(
    ("exact", "said"),
    [
        (_refuses, "more than 20 vertices: `exact` raises TooLarge"),
        (_breaks, "more than 20 vertices: `exact` raises IndexError"),
        (_exponential, "more than 12 vertices: `exact` takes too long"),
    ],
)
def test_a_costly_truth_keeps_the_audit_small_and_its_verdict_thin(exact, said):
    report = proptest.audit(own.leaf_share(exact), seed=0, effort=0.03)
    [found] = report.audits
    assert said in " ".join(found.not_tested)
    assert "state the traits additive or averaged" in found.thin[0]
    assert "no violation found" not in repr(report).splitlines()[0]


def test_a_trait_lifts_a_costly_truth():
    found = audit(own.leaf_share(_exponential, averaged=True), 0.05)
    assert (found.violations, found.thin) == ((), ())
    assert found.reach[0].largest_n >= 1000


@thorough
def test_a_truth_that_is_slow_outside_python_is_limited_by_the_clock():
    found = audit(own.leaf_share(lambda share, graph: time.sleep(graph.n > 32) or share))
    assert "more than 32 vertices: its functions are slow" in " ".join(found.not_tested)


@thorough
def test_a_truth_that_is_slow_on_every_graph_ends_with_the_clock(monkeypatch):
    monkeypatch.setattr("proptest.auditing.tuning.SECONDS", 1)
    found = audit(own.leaf_share(lambda share, graph: time.sleep(0.1) or share), 1)
    assert found.thin
    assert "It ran out of time" in " ".join(found.not_tested)


def test_a_verdict_without_a_far_graph_is_thin():
    found = audit(own.c4_tester(own.c4_free(edits=lambda graph, p: 0)))
    assert "No ε-far graph was sampled. Make `edits` a closer bound" in found.thin[0]


def test_a_verdict_from_whole_reads_alone_is_thin():
    reading = attrs.evolve(
        own.leaf_share(), fallback=proptest.Fallback(plan=lambda p: 10**9), queries=lambda p: 10**9
    )
    reading = attrs.evolve(reading, solves=attrs.evolve(reading.solves, reads="degrees"))
    assert "Every run read the whole graph" in audit(reading, fallback=True).thin[0]


def test_a_trait_that_fails_only_past_the_first_check_is_still_the_problems_fault():
    few = problems.Property(
        name="few-edges",
        adjective="of at most 12 edges",
        holds=lambda graph, p: graph.edge_count <= 12,
        **TRAITS,
    )
    sure = attrs.evolve(
        own.c4_tester(few),
        queries=lambda p: min(p.n, 10**4),
        procedure=lambda graph, p, rng: bool(graph.degree(range(min(p.n, 10**4))).sum() <= 24),
    )
    with pytest.raises(proptest.InputError, match=r"unions=True, but on instances\.build"):
        audit(sure, 0.1)


@thorough
def test_one_seed_gives_one_report_where_the_truth_is_plain_python():
    tester = own.c4_tester(own.c4_free(edits=own.packing))
    with ProcessPoolExecutor(2) as pool:
        assert audit(tester, 0.1) == audit(tester, 0.1, executor=pool)


@pytest.mark.parametrize("seed", range(4))
def test_a_family_with_one_way_lists_is_named(seed):
    def ring(spec):
        def following(v, i):
            return np.where(i == 0, (v + 1) % spec.n, -1)

        return (
            oracles.from_functions(spec.n, degree=np.ones_like, neighbor=following)
            if spec.n > 2
            else None
        )

    with pytest.raises(proptest.InputError, match=r"family ring.*symmetry"):
        proptest.audit(own.leaf_share(families=[ring]), seed=seed, effort=0.03)


def test_a_problem_about_degrees_takes_a_family_of_degrees_alone():
    def halves(spec):
        return (
            oracles.from_functions(spec.n - spec.n % 4, degree=lambda v: v % 2)
            if spec.n > 3
            else None
        )

    estimator = own.leaf_share(families=[halves], reads="degrees")
    assert instances.build(estimator.solves, "halves", n=100).value == 0.5
    assert "halves" in {x.family for x in audit(estimator).reach}


def test_a_graph_below_the_promised_floor_accuses_nobody():
    sparse = oracles.from_edges(range(0, 40, 2), range(1, 40, 2), n=20_000)
    with pytest.raises(proptest.InputError, match="at least 10,000 edges"):
        audit("average-degree.edge-sampling.adapted", 0.2, graph=sparse)
    assert (
        audit("average-degree.edge-sampling.adapted", graph=sparse, min_edges=20).violations == ()
    )


def test_a_replay_line_uses_the_name_that_a_factory_gave():
    made = attrs.evolve(scalar.connectivity(proper=False), name="hasty")
    replays(made, audit(made).violations[0])
