"""Audits refute the directed algorithms once each is given the mistake that is usual for it."""

import attrs
import numpy as np
import pytest

import oracles
import proptest
from proptest import Witness
from testers.directed import components, pagerank, reciprocity, strong_connectivity


def searches_only_forward(patch):
    sound = strong_connectivity.strong_connectivity

    def procedure(graph, p, rng):
        found = sound.procedure(graph, p, rng)
        return True if isinstance(found, Witness) and found.kind == "source set" else found

    return attrs.evolve(sound, procedure=procedure)


def counts_every_closed_set(patch):
    def always(start):
        yield [start]
        return True

    patch.setattr(components, "_leads_back", always)
    return components.sink_components


def counts_loops(patch):
    def procedure(graph, p, rng):
        def scores(count):
            u, v = graph.random_edge(count)
            return graph.pair(v, u) & (u != v)

        return reciprocity._mean(p).estimate(scores) if p.edge_count else 0

    return attrs.evolve(reciprocity.reciprocity, procedure=procedure, queries=lambda p: 10**9)


def never_jumps(patch):
    def walk_ends(graph, p, rng, count, most):
        at, steps = rng.integers(p.n, size=count), rng.geometric(1 - p.damping, count) - 1
        for step in range(min(most, steps.max())):
            on = np.flatnonzero(steps > step)
            degrees = graph.degree(at[on])
            at[on[degrees > 0]] = graph.neighbor(
                at[on[degrees > 0]], rng.integers(degrees[degrees > 0])
            )
        return at

    patch.setattr(pagerank, "_walk_ends", walk_ends)
    return pagerank.pagerank


@pytest.mark.thorough
@pytest.mark.parametrize(
    "broken", [searches_only_forward, counts_every_closed_set, counts_loops, never_jumps]
)
def test_the_usual_mistake_is_refuted(broken, monkeypatch):
    found = proptest.audit(broken(monkeypatch), seed=0, effort=0.3)
    assert {x.check for x in found.violations} & {"failure-rate", "interval"}


@pytest.mark.thorough
def test_an_audit_on_a_users_graph_takes_the_vertex_by_its_label():
    graph = oracles.from_edges(["a", "b"], ["b", "c"], directed=True)
    [audit] = proptest.audit("pagerank", graph=graph, vertex="c", effort=0.02, seed=0).audits
    assert audit.runs
    assert not audit.violations
