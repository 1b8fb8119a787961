"""A property from outside the package, with its own families: no vertex is isolated.

Run it, or audit it with `proptest audit examples/new_property.py:lonely_vertex`.
"""

import numpy as np
from hypothesis import given, settings

import oracles
import proptest
from proptest import blocks, instances, problems, strategies


def isolated(graph):
    return np.flatnonzero(graph.degrees == 0)


def beside_a_path(spec):
    """A plain oracle: the problem reads it and computes its truth."""
    alone = min(spec.n, 2 * spec.edits)
    return oracles.from_edges(range(alone, spec.n - 1), range(alone + 1, spec.n), n=spec.n)


def beside_pairs(spec):
    """An implicit graph of any size, whose truth the family vouches for."""
    n = spec.n - spec.n % 2
    alone = min(n, 2 * spec.edits)
    graph = oracles.from_functions(
        n,
        degree=lambda v: (v >= alone).astype(int),
        neighbor=lambda v, i: np.where((v >= alone) & (i == 0), v ^ 1, -1),
        max_degree=1,
        edge_count=(n - alone) // 2,
    )
    return instances.Certified(graph, edits=alone // 2) if n else None


no_isolated_vertex = problems.Property(
    name="no-isolated-vertex",
    adjective="free of isolated vertices",
    distance="per-vertex",
    holds=lambda graph, p: len(isolated(graph)) == 0,
    edits=lambda graph, p: (len(isolated(graph)) + 1) // 2,  # A new edge serves two.
    check_witness=lambda oracle, witness, p: any(oracle.degree(v) == 0 for v in witness.ids),
    families=[beside_a_path, instances.Family(beside_pairs, max_vertices=10**12)],
)


def samples(p):
    """A graph that needs εn new edges has at least εn isolated vertices."""
    return blocks.samples_to_hit(p.eps, p.delta)


@proptest.declare(
    solves=no_isolated_vertex,
    model=proptest.DEGREE_ONLY,
    guarantee=proptest.OneSided(),
    queries=samples,
    complexity="O(1/ε)",
)
def lonely_vertex(graph, p, rng):
    vertices = rng.integers(p.n, size=samples(p))
    lonely = vertices[graph.degree(vertices) == 0]
    return proptest.Witness("isolated vertex", lonely[:1]) if len(lonely) else True


@settings(deadline=None, derandomize=True)
@given(strategies.far_from(no_isolated_vertex, eps=0.1))
def far_graphs_have_many_isolated_vertices(instance):
    assert len(isolated(instance.oracle.read())) >= 0.1 * instance.n


if __name__ == "__main__":
    far_graphs_have_many_isolated_vertices()
    report = proptest.audit(lonely_vertex, seed=0, effort=0.1)
    print(report)
    assert not report.violations
