import attrs
import networkx as nx
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st
from support import labelled_edges, truth

import oracles
import proptest
from proptest import instances, problems, strategies

PROPERTIES = "connectivity", "eulerian", "two_edge_connectivity", "cycle_free", "triangle_free"


@pytest.mark.parametrize("name", [*PROPERTIES, "diameter"])
@settings(max_examples=10)
@given(st.data())
def test_draws_are_on_the_side_they_claim(name, data):
    problem = getattr(problems, name)
    far = data.draw(strategies.far_from(problem, eps=0.05, max_vertices=300))
    member = data.draw(strategies.members(problem, max_vertices=60))
    assert far.distance >= 0.05
    assert not truth.has(problem.name, far.to_networkx(), far.options.get("max_diameter"))
    assert truth.has(problem.name, member.to_networkx(), member.options.get("max_diameter"))


def test_every_shrink_stays_far():
    def has_three_parts(instance):
        graph, d = instance.to_networkx(), instance.oracle.max_degree
        parts = nx.number_connected_components(graph)
        assert 2 * (2 * parts - 1) >= 0.1 * d * len(graph)
        return parts >= 3

    assert find(strategies.far_from(problems.connectivity, eps=0.1), has_three_parts).n <= 12


@pytest.mark.filterwarnings("ignore:.*was asked for")
@pytest.mark.parametrize("name", ["components", "mst_weight", "average_degree", "triangles"])
@settings(max_examples=10)
@given(st.data())
def test_instances_know_their_value_and_save(name, tmp_path_factory, data):
    problem, path = getattr(problems, name), tmp_path_factory.getbasetemp() / "instance.txt"
    instance = data.draw(strategies.instances(problem, max_vertices=80))
    assert instance.value == pytest.approx(truth.value(problem.name, instance.to_networkx()))
    assert eval(repr(instance), {"instances": instances, "problems": problems}) == instance
    instance.save(path)
    (labels, saved), (_, edges) = map(labelled_edges, (oracles.load(path), instance.oracle))
    assert labels == set(range(instance.n))
    assert saved == edges if name == "mst_weight" else saved.keys() == edges.keys()


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (
            lambda: strategies.far_from(problems.connectivity, eps=0.5, max_degree=8),
            "no graph needs",
        ),
        (
            lambda: strategies.far_from(problems.connectivity, eps=0.1, max_vertices=1),
            "no graph needs",
        ),
        (lambda: strategies.far_from(problems.components, eps=0.1), "use instances"),
        (lambda: strategies.instances(problems.connectivity), "use far_from"),
        (lambda: strategies.members(problems.diameter, diameter=3), "max_diameter"),
    ],
)
def test_an_impossible_request_says_why(request_, message):
    with pytest.raises(proptest.InputError, match=message):
        request_()


def test_a_graph_smaller_than_was_asked_for_is_announced():
    with pytest.warns(UserWarning, match="n=64, where n=100,000 was asked for.*max_vertices"):
        small = instances.build(problems.components, "random", n=100_000)
    assert "n=64" in repr(small)


def test_scaled_weights_keep_their_truth():
    for family in "every-weight", "heavy-stretch", "random":
        built = instances.build(problems.mst_weight, family, n=60, max_weight=5, scale=0.001)
        assert built.value == pytest.approx(truth.value("mst-weight", built.to_networkx()))
        assert built.oracle.facts.max_weight == 0.005


def test_a_name_stays_in_its_comment_when_saved(tmp_path):
    problem = attrs.evolve(problems.components, name="a\n7 8\r9 10")
    instances.build(problem, "pairs", n=2).save(tmp_path / "pair.txt")
    assert oracles.load(tmp_path / "pair.txt").n == 2
