"""One vertex's PageRank, after Lofgren, Banerjee and Goel: push backward, and then walk forward.

With the damping α, the ranks π solve π(u) = c/n + α·Σ π(w)/out(w), summed over the arcs (w, u).
Here c = 1 - α + α·π(D), where D holds the vertices with no arc out, from which a walk jumps
anywhere. Start with a residue r = 1 at the target t, and S = 0. To push u is to put that equation
in for π(u): add r(u)/n to S and α·r(u)/out(w) to each r(w), in place of r(u). So at all times

    π(t) = c·S + Σ π(u)·r(u).

That is the mean, over a vertex u drawn from π, of the score r(u) + S if u is in D, and otherwise
r(u) + (1 - α)·S. The score lies in [0, max r + S]. As c ≥ 1 - α and every rank is at least
(1 - α)/n, the target's is at least L = (1 - α)·(S + Σr/n). Pushing thus narrows the scores and
raises L, and fewer walks are needed. How far it goes affects only the cost.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import proptest
from proptest import Estimate, Graph, Parameters, blocks, problems

# The share of the error allowed that goes to cutting long walks short.
_BIAS = 1 / 32


class _Pushed(NamedTuple):
    """The residues of some `vertices`, which are in rising order, and S."""

    vertices: Any
    residues: Any
    settled: float


def _price(p: Parameters) -> float:
    """About what the walks ask for each unit of (max r)/L. Only the cost depends on it."""
    return (math.log(2) - math.log(p.delta)) / (2 * p.eps**2 * (1 - float(p.damping)))


def _most_pushing(p: Parameters) -> float:
    """B, which bounds the cost of the rounds that `_push` makes, and price·(max r)/L at its end.

    Say that the rounds so far and the next have K pushes, and cost C ≤ (1 + 2d)·K: an in-degree,
    and for each entry itself and an out-degree. Each push moves more than the present threshold θ,
    so L > (1 - α)·Kθ/n, and the last state that was kept has max r = 2θ. So C times
    price·(max r)/L is under B². The next round is made only if C is the smaller of those two, and
    pushing ends only if the other is.
    """
    return math.sqrt(2 * _price(p) * p.n * (1 + 2 * p.d) / (1 - p.damping))


def _mean(p: Parameters, spread: float) -> blocks.SequentialMean:
    """For scores scaled to [0, 1], from a range of `spread` times L. An error of ε·L is allowed."""
    error = p.eps / spread
    return blocks.SequentialMean(delta=p.delta, absolute=error, relative=p.eps, bias=_BIAS * error)


def _most_steps(p: Parameters, spread: float) -> int:
    """A walk takes more than k steps with probability under α^k, which is then BIAS·ε/`spread`. So
    cutting it short moves the mean score by at most BIAS·ε·L."""
    return math.ceil(math.log(_BIAS * p.eps / spread) / math.log(p.damping))


def _cost(p: Parameters) -> float:
    """The round that is not made asks an in-degree of at most the B + 1 vertices seen. The spread
    is at most B/price + S/L, with S/L ≤ 1/(1 - α), and 1 more covers rounding."""
    pushing = _most_pushing(p)
    spread = pushing / _price(p) + 1 / (1 - p.damping) + 1
    return 2 * pushing + 1 + _mean(p, spread).most_samples * (2 * _most_steps(p, spread) + 1)


class _Region:
    """The vertices seen, in rising order, with their residues and the in-lists that were read.

    A vertex's list is at its `start` in `tails`, which holds places among the vertices. The start
    is -1 until the list is read. An out-degree is 0 until its vertex is met as a tail.
    """

    def __init__(self, graph: Graph, target: int) -> None:
        self.graph, self.vertices, self.residues = graph, np.array([target]), np.ones(1)
        self.starts, self.ins, self.outs = np.array([[-1], [0], [0]])
        self.tails, self.settled = np.empty(0, np.int64), 0.0

    def read(self, places: Any, degrees: Any) -> None:
        """In batches, so that a budget stops a vast list in time."""
        ends, heads, parts, first = degrees.cumsum(), self.vertices[places], [self.vertices], 0
        for count in blocks.batches(int(ends[-1])):
            owners = ends.searchsorted(slots := np.arange(first, first + count), side="right")
            parts.append(self.graph.in_neighbor(heads[owners], slots - (ends - degrees)[owners]))
            first += count
        self.starts[places], self.ins[places] = len(self.tails) + ends - degrees, degrees
        self.vertices, found = np.unique(np.concatenate(parts), return_inverse=True)
        old, new = np.split(found, [len(parts[0])])

        def widened(column: Any, fill: int) -> Any:
            wider = np.full(len(self.vertices), fill, column.dtype)
            wider[old] = column
            return wider

        self.residues, self.ins, self.outs = (
            widened(x, 0) for x in (self.residues, self.ins, self.outs)
        )
        self.starts, self.tails = widened(self.starts, -1), np.append(old[self.tails], new)
        unknown = np.unique(new[self.outs[new] == 0])
        self.outs[unknown] = self.graph.degree(self.vertices[unknown])

    def push(self, threshold: float, p: Parameters) -> None:
        """All residues above the threshold, whose lists must have been read."""
        front = self.residues > threshold
        moved, ins = self.residues[front], self.ins[front]
        shifts = self.starts[front] + ins - ins.cumsum()
        tails = self.tails[shifts.repeat(ins) + np.arange(ins.sum())]
        added = np.bincount(tails, moved.repeat(ins) / self.outs[tails], len(front))
        self.residues = np.where(front, 0, self.residues) + p.damping * added
        self.settled += moved.sum() / p.n


def _push(graph: Graph, p: Parameters) -> tuple[_Pushed, float]:
    """A state, and L. Each round pushes all residues above a threshold. Once there are none, the
    state is kept, and the threshold falls to half the largest. L holds whichever state gave it."""
    region, threshold, cost = _Region(graph, p.vertex), math.inf, 0
    while True:
        if (largest := region.residues.max()) <= threshold:
            kept, threshold = _Pushed(region.vertices, region.residues, region.settled), largest / 2
        least = (1 - p.damping) * (region.settled + region.residues.sum() / p.n)
        unread = np.flatnonzero((region.residues > threshold) & (region.starts < 0))
        degrees = graph.in_degree(region.vertices[unread])
        cost += len(unread) + 2 * (entries := sum(degrees.tolist()))
        if cost > _price(p) * 2 * threshold / least:
            return kept, least
        if len(unread):
            graph.expect(entries)
            region.read(unread, degrees)
        region.push(threshold, p)


def _walk_ends(graph: Graph, p: Parameters, rng: Generator, count: int, most: int) -> Any:
    """Draws from π: a walk from a uniform vertex takes each further step with probability α."""
    at, steps = rng.integers(p.n, size=count), rng.geometric(1 - p.damping, count) - 1
    going = np.arange(count)
    for step in range(min(most, steps.max())):
        going = going[steps[going] > step]
        degrees = graph.degree(at[going])
        on, stuck = going[degrees > 0], going[degrees == 0]
        at[on] = graph.neighbor(at[on], rng.integers(degrees[degrees > 0]))
        at[stuck] = rng.integers(p.n, size=len(stuck))
    return at


@proptest.declare(
    name="pagerank",
    solves=problems.pagerank,
    model=proptest.BIDIRECTIONAL,
    guarantee=proptest.Relative(),
    queries=_cost,
    complexity="Õ(√(dn)/ε + 1/ε²)",
    needs=[],
    fallback=proptest.Fallback(),
)
def pagerank(graph: Graph, p: Parameters, rng: Generator) -> Estimate:
    """Pushes backward from the vertex, and averages what is left at the ends of random walks."""
    with graph.phase("pushing"):
        (vertices, residues, settled), least = _push(graph, p)
    top = residues.max() + settled
    spread = max(1, top / least)

    def scores(count: int) -> Any:
        ends = _walk_ends(graph, p, rng, count, _most_steps(p, spread))
        places = vertices.searchsorted(ends).clip(max=len(vertices) - 1)
        left = np.where(vertices[places] == ends, residues[places], 0)
        return (left + np.where(graph.degree(ends), (1 - p.damping) * settled, settled)) / top

    with graph.phase("walking"):
        return _mean(p, spread).estimate(scores).scaled(top).clipped(least, 1)
