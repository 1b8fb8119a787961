"""The number of components, which is the sum over vertices of 1/size."""

from __future__ import annotations

import math

from numpy.random import Generator
from numpy.typing import ArrayLike

import proptest
from proptest import Estimate, Graph, Parameters, blocks, problems


def _largest_cap(p: Parameters) -> int:
    """Fewer than εn/8 components have more than 8/ε vertices. They go uncounted."""
    return min(p.n, math.ceil(8 / p.eps))


def _mean(p: Parameters) -> blocks.SequentialMean:
    """Sampling takes the other 7ε/8."""
    return blocks.SequentialMean(delta=p.delta, absolute=7 * p.eps / 8)


def _cost(p: Parameters) -> float:
    mean = _mean(p)
    return blocks.random_caps_cost(mean.most_samples, _largest_cap(p), p.d, mean.most_batches)


@proptest.declare(
    name="components",
    solves=problems.components,
    model=proptest.ADJACENCY_LIST,
    guarantee=proptest.Additive(),
    queries=_cost,
    complexity="O(min(d·log(1/ε), 1/ε)/ε²)",
    needs=[],
    fallback=proptest.Fallback(plan=lambda p: _mean(p).least_samples),
)
def components(graph: Graph, p: Parameters, rng: Generator) -> Estimate:
    """Counts how often a random vertex's component fits under a random cap."""
    largest = _largest_cap(p)

    def fits(count: int) -> ArrayLike:
        caps = blocks.random_caps(rng, count, largest)
        return blocks.search(graph, rng.integers(p.n, size=count), caps) <= caps

    small = _mean(p).estimate(fits).scaled(p.n)
    return small.widened(0, p.n // (largest + 1)).clipped(1, p.n)


def textbook_plan(eps: float, delta: float) -> tuple[int, int]:
    """Samples and cap. Scoring 1/min(size, 2/ε) adds at most ε/2; Hoeffding takes the rest."""
    return blocks.samples_for_mean(delta=delta, absolute=eps / 2), math.ceil(2 / eps) - 1


def _textbook_cost(p: Parameters) -> int:
    samples, cap = textbook_plan(p.eps, p.delta)
    return samples * blocks.search_cost(min(cap, p.n), p.d)


@proptest.declare(
    name="components.textbook",
    solves=problems.components,
    model=proptest.ADJACENCY_LIST,
    guarantee=proptest.Additive(),
    queries=_textbook_cost,
    complexity="O(d/ε³)",
    needs=[],
    fallback=proptest.Fallback(plan=lambda p: textbook_plan(p.eps, p.delta)[0]),
)
def textbook(graph: Graph, p: Parameters, rng: Generator) -> float:
    """Averages 1/min(size, 2/ε) over a fixed number of random vertices."""
    samples, cap = textbook_plan(p.eps, p.delta)
    total = 0.0
    for count in blocks.batches(samples):
        total += float((1 / blocks.search(graph, rng.integers(p.n, size=count), cap)).sum())
    return p.n * total / samples
