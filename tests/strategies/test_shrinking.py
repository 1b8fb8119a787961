"""Planted bugs that one run can show, and how small a graph Hypothesis ends on."""

import itertools

import networkx as nx
import pytest
from hypothesis import Phase, given, seed, settings
from support import atlas, own, own_problems, truth

import oracles
from proptest import problems, strategies


def shrunk(strategy, fails, examples=100):
    """The last example of a failing test, which has so many to find its fault."""
    seen = []

    @seed(0)
    @settings(max_examples=examples, phases=[Phase.generate, Phase.shrink])
    @given(strategy)
    def test(value):
        seen.append(value)
        assert not fails(value)

    with pytest.raises(AssertionError):
        test()
    return seen[-1]


def lists_of(oracle):
    return [oracle.neighbors(v).tolist() for v in range(oracle.n)]


def reached(lists, start, *, width=None, depth=None):
    seen = front = {start}
    for _ in range(len(lists) if depth is None else depth):
        front = {w for v in front for w in lists[v][:width]} - seen
        if not front:
            break
        seen = seen | front
    return seen


def searches_three_neighbours(lists):
    return len(reached(lists, 0, width=3)) == len(lists)


def searches_five_levels(lists):
    return all(len(reached(lists, v, depth=5)) == len(lists) for v in range(len(lists)))


def looks_only_for_isolated_vertices(lists):
    return all(lists)


def counts_edges_for_connectivity(lists):
    return sum(map(len, lists)) // 2 >= len(lists) - 1


def counts_edges_for_cycles(lists):
    return sum(map(len, lists)) // 2 < len(lists)


def looks_only_for_triangles(lists):
    return not any({*near} & {*lists[w]} for near in lists for w in near)


def takes_any_revisit_for_a_triangle(lists):
    ends = ([x for w in near for x in lists[w] if x != v] for v, near in enumerate(lists))
    return all(len({*x}) == len(x) for x in ends)


def checks_only_parity(lists):
    return all(len(near) % 2 == 0 for near in lists) and all(lists)


def walks_one_greedy_tour(lists):
    left, v = [list(near) for near in lists], 0
    while left[v]:
        w = left[v].pop(0)
        left[w].remove(v)
        v = w
    return v == 0 and not any(left)


def checks_only_degrees_for_bridges(lists):
    return min(map(len, lists)) >= 2 and len(reached(lists, 0)) == len(lists)


def reads_the_lower_half(lists):
    return all(len(near) <= 2 for near in lists[: len(lists) // 2])


# The problem, whether the bug shows on a member, and the checker that has it.
BUGS = [
    (problems.connectivity, True, searches_three_neighbours),
    (problems.connectivity, True, searches_five_levels),
    (problems.connectivity, False, looks_only_for_isolated_vertices),
    (problems.connectivity, False, counts_edges_for_connectivity),
    (problems.cycle_free, False, counts_edges_for_cycles),
    (problems.bipartite, False, looks_only_for_triangles),
    (problems.triangle_free, True, takes_any_revisit_for_a_triangle),
    (problems.eulerian, False, checks_only_parity),
    (problems.eulerian, True, walks_one_greedy_tour),
    (own_problems.low_degree, False, reads_the_lower_half),
]


def fewest_vertices(problem, member, checker):
    """Over every graph, under every numbering. Any graph without the property counts as far."""
    for graph in nx.graph_atlas_g()[1:]:
        if has(problem, graph) == member:
            for ids in itertools.permutations(graph) if len(graph) <= 5 else [list(graph)]:
                lists = [sorted(ids.index(w) for w in graph[v]) for v in ids]
                if checker(lists) != member:
                    return len(graph)
    raise AssertionError("No graph of up to 7 vertices shows the bug.")


@pytest.mark.thorough
@pytest.mark.parametrize(("problem", "member", "checker"), BUGS, ids=[x[2].__name__ for x in BUGS])
def test_a_planted_bug_ends_within_a_vertex_of_the_smallest(problem, member, checker):
    strategy = strategies.members(problem) if member else strategies.far_from(problem, eps=0.05)
    found = shrunk(strategy, lambda x: checker(lists_of(x.oracle)) != member)
    fewest = fewest_vertices(problem, member, checker)
    print(f"{found.n} vertices, and the fewest are {fewest}")
    assert fewest <= found.n <= fewest + 1


@pytest.mark.thorough
def test_a_bug_that_few_far_graphs_show_takes_more_examples():
    """Such a graph needs a bridge for every few vertices, and yet no leaf. About one draw in a
    hundred is one."""
    problem, checker = problems.two_edge_connectivity, checks_only_degrees_for_bridges
    far = strategies.far_from(problem, eps=0.05)
    found = shrunk(far, lambda x: checker(lists_of(x.oracle)), 2000)
    print(f"{found.n} vertices")
    assert found.n <= fewest_vertices(problem, False, checker) + 1


def test_a_far_graph_with_a_degree_of_3_is_a_claw_and_a_vertex():
    far = strategies.far_from(problems.connectivity, eps=0.1)
    found = shrunk(far, lambda x: x.oracle.read().degrees.max() >= 3)
    assert sorted(found.oracle.read().degrees) == [0, 1, 1, 1, 3]


def test_a_member_with_a_triangle_is_the_triangle():
    members = strategies.members(problems.connectivity)
    found = shrunk(members, lambda x: not looks_only_for_triangles(lists_of(x.oracle)))
    assert (found.n, found.oracle.edge_count) == (3, 3)


OPTIONS = {"edge-connectivity": {"k": 2}, "diameter": {"max_diameter": 2}}


def has(problem, graph):
    """A far graph lacks the weaker property of the diameter's gap, which up to 6 vertices is to be
    connected. A member with a triangle is the same under both."""
    if problem.name in own_problems.HAS:
        return own_problems.HAS[problem.name](graph)
    return truth.has(problem.name, graph, 5 if problem is problems.diameter else 2)


def is_far(problem, graph):
    """At 0.1, under the lowest degree bound, by trying all sets of pairs that are too few."""
    n, d = len(graph), max(d for _, d in graph.degree)
    scale = {"bounded-degree": d * n / 2, "per-vertex": n, "dense": n * n / 2}
    return own.fewest_edits(graph, lambda x: has(problem, x)) * 10 >= scale[problem.distance]


def degree_of_3(graph):
    return max(d for _, d in graph.degree) >= 3


def triangle(graph):
    return any(nx.triangles(graph).values())


def simple(instance):
    graph = nx.Graph(instance.to_networkx())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@pytest.mark.thorough
@pytest.mark.parametrize("problem", own_problems.PROPERTIES, ids=lambda x: x.name)
def test_each_far_graph_with_a_degree_of_3_ends_on_the_fewest_vertices(problem):
    far = strategies.far_from(problem, eps=0.1, **OPTIONS.get(problem.name, {}))
    found = shrunk(far, lambda x: degree_of_3(simple(x)))
    # An out-claw has 4 vertices, as few as any graph with such a degree, and lacks 3 arcs.
    fits = (
        x for x in atlas(6) if degree_of_3(x) and (problem.input.directed or is_far(problem, x))
    )
    assert found.n == len(next(fits))


@pytest.mark.thorough
@pytest.mark.parametrize("problem", own_problems.PROPERTIES, ids=lambda x: x.name)
def test_each_member_with_a_triangle_ends_on_the_fewest_vertices(problem):
    """Where no member has a triangle, a degree of 3 takes its place."""
    members = [
        x for x in atlas(5) if has(problem, x.to_directed() if problem.input.directed else x)
    ]
    shows = triangle if any(map(triangle, members)) else degree_of_3
    drawn = strategies.members(problem, **OPTIONS.get(problem.name, {}))
    found = simple(shrunk(drawn, lambda x: shows(simple(x))))
    assert nx.is_isomorphic(found, next(filter(shows, members)))


@pytest.mark.thorough
def test_a_fault_of_large_graphs_ends_at_its_threshold():
    assert shrunk(strategies.members(problems.connectivity), lambda x: x.n > 30).n == 31


def test_any_graph_with_a_triangle_ends_on_the_triangle():
    found = shrunk(strategies.graphs(), lambda x: not looks_only_for_triangles(lists_of(x)))
    assert repr(found) == "oracles.from_edges([0, 0, 1], [1, 2, 2], n=3)"
    assert isinstance(found, oracles.Oracle)
