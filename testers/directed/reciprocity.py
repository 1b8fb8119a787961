"""Reciprocity: how often a uniform arc that is no loop has its reverse.

Loops are drawn and passed over. There are at most n, so with m well above n they cost a constant
factor. Otherwise a few arcs may hide among the loops, and no algorithm can do without a full read.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.random import Generator

import proptest
from proptest import Estimate, Graph, Parameters, blocks, problems

# A count of all arcs reads so many lists in a round.
_LISTS = 2**12


class _Exhausted(Exception):
    """The draws allowed gave too few arcs that are no loops."""


def _mean(p: Parameters) -> blocks.SequentialMean:
    """The other δ/10 pays for `_enough_draws`."""
    return blocks.SequentialMean(delta=0.9 * p.delta, absolute=p.eps)


def _enough_draws(p: Parameters) -> float:
    """At least a share 1 - n/m of the arcs are no loops. So these draws expect μ ≥ 2(N + L) such
    arcs, where N is the most that are needed and L = ln(10/δ). By Chernoff's bound they give fewer
    than N with probability at most exp(-(μ - N)²/(2μ)) ≤ exp(N - μ/2) ≤ δ/10."""
    m, wanted = p.edge_count, 2 * (_mean(p).most_samples + math.log(10) - math.log(p.delta))
    return math.ceil(wanted * m / (m - p.n)) if m > p.n else math.inf


def _cost(p: Parameters) -> float:
    """The draws, a pair for each score, and where m draws may be too few, a count of all arcs."""
    m, draws = p.edge_count, _enough_draws(p)
    return _mean(p).most_samples + (draws if draws <= m else m + p.n + 2 * m)


def _counted(graph: Graph, n: int) -> Estimate:
    mutual = proper = 0
    for first in range(0, n, _LISTS):
        degrees, heads = graph.lists(vertices := np.arange(first, min(n, first + _LISTS)))
        tails = vertices.repeat(degrees)
        answers = graph.pair(heads[tails != heads], tails[tails != heads])
        mutual, proper = mutual + int(answers.sum()), proper + len(answers)
    return Estimate(*[mutual / max(1, proper)] * 3)


@proptest.declare(
    name="reciprocity",
    solves=problems.reciprocity,
    model=proptest.UNIDIRECTIONAL.plus("random_edge", "pair"),
    guarantee=proptest.Absolute(),
    queries=_cost,
    complexity="O(1/ε²) if m ≥ 2n, or if few arcs are loops",
    needs=["edge_count"],
    fallback=proptest.Fallback(plan=lambda p: 2 * _mean(p).least_samples),
)
def reciprocity(graph: Graph, p: Parameters, rng: Generator) -> Estimate:
    """Asks for the reverse of random arcs.

    The draws that are no loops are independent and uniform among such arcs, so their scores have
    the mean asked for. Running out of draws never changes a score, and only ends the sampling.
    """
    if not p.edge_count:
        return Estimate(0, 0, 0)
    most, drawn, loops = int(min(_enough_draws(p), p.edge_count)), 0, 0
    spare = np.empty((2, 0), np.int64)

    def scores(count: int) -> Any:
        nonlocal drawn, loops, spare
        while (missing := count - spare.shape[1]) > 0:
            if not (size := min(most - drawn, max(missing, min(loops // 4, 2**18)))):
                raise _Exhausted
            ends = np.array(graph.random_edge(size))
            spare = np.hstack([spare, proper := ends[:, ends[0] != ends[1]]])
            drawn, loops = drawn + size, loops + size - proper.shape[1]
        (u, v), spare = spare[:, :count], spare[:, count:]
        return graph.pair(v, u)

    try:
        return _mean(p).estimate(scores, so_far=graph.so_far)
    except _Exhausted:
        return Estimate(0.5, 0, 1) if _enough_draws(p) <= p.edge_count else _counted(graph, p.n)
