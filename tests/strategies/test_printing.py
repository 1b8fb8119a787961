"""What a test author reads: a failing example, statistics, and no warnings."""

import re
import warnings

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.vendor.pretty import pretty
from support import labelled_edges, own_problems

import oracles
import proptest
from proptest import instances, problems, strategies

NAMES = {"instances": instances, "problems": problems, "oracles": oracles, **vars(own_problems)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "strategy",
    [
        lambda: strategies.far_from(own_problems.low_degree, eps=0.1, max_vertices=60),
        lambda: strategies.members(problems.edge_connectivity, max_vertices=30),
        lambda: strategies.instances(problems.mst_weight, max_vertices=30),
    ],
)
def test_what_is_printed_builds_the_same_instance(strategy, draws):
    for instance in draws(strategy(), 20):
        again = eval(text := pretty(instance), NAMES)
        assert again == instance == eval(repr(instance), NAMES)
        assert labelled_edges(again.oracle) == labelled_edges(instance.oracle)
        comments = " ".join(re.findall("# (.*)", text))
        u, v, _ = instance.oracle.read().edges()
        if max(instance.n, len(u)) <= 40:
            shown = {(int(a), int(b)) for a, b in re.findall(r" (\d+)-(\d+)", comments)}
            assert shown == set(zip(u.tolist(), v.tolist(), strict=True))
        else:
            assert instance.description in comments
        if instance.member is False:
            said = float(re.search(r"is at least ([\d.]+):", comments)[1])
            assert 0.99 * instance.distance <= said <= instance.distance


def test_a_name_stays_in_its_comment(draws):
    problem = attrs.evolve(own_problems.low_degree, adjective="low\nraise SystemExit\r1/0")
    [instance] = draws(strategies.members(problem), 1)
    assert eval(pretty(instance), NAMES | {"low_degree": problem}) == instance


@pytest.mark.parametrize("options", [{}, {"max_weight": 5}, {"directed": True}])
def test_a_graph_prints_as_a_public_call(options, draws):
    for graph in draws(strategies.graphs(**options), 10):
        again = eval(pretty(graph), {"oracles": oracles})
        assert (again.facts, again.kinds) == (graph.facts, graph.kinds)
        assert labelled_edges(again) == labelled_edges(graph)


def test_types_resolve(draws):
    assert len({x.n for x in draws(st.from_type(oracles.Oracle), 10)}) > 1
    assert {x.member for x in draws(st.from_type(instances.Instance), 25)} == {True, False, None}


def test_a_vacuous_run_warns_only_outside_a_test():
    def vacuous(oracle):
        return proptest.run("cycle-free", oracle, eps=0.9, seed=0, fallback=False).warnings

    said = []

    @settings(max_examples=5)
    @given(strategies.members(problems.cycle_free, min_vertices=2, max_vertices=6))
    def test(instance):
        said.extend(vacuous(instance.oracle))

    with warnings.catch_warnings(action="error"):
        test()
    assert said
    with pytest.warns(proptest.VacuousWarning):
        vacuous(oracles.from_edges([0], [1]))
