"""Watches a run on a long cycle, to learn how far its searches go and where they start."""

from __future__ import annotations

import itertools
from typing import Any

import attrs
import numpy as np

from oracles.backends.arrays import kinds_for
from oracles.oracle import Oracle
from oracles.protocol import Backend, Bools, Facts, Floats, Ints
from oracles.queries import NO_EDGE
from proptest.auditing import prices
from proptest.auditing.cases import Case
from proptest.auditing.subject import Subject
from proptest.budgets.guards import Stalled, watchdog
from proptest.core import inputs
from proptest.core.declaration import Algorithm
from proptest.instances.certifying import options_for

# Far above the cases' seeds, so that no case's graph is chosen from one of its own runs.
_OWN_SEEDS = 2**62
_PATIENCE = 3  # Seconds, for an algorithm that walks over all n vertices without a query.


@attrs.frozen
class Sighting:
    """`starts` were asked about before any answer had named them. `region` is the size of the
    largest stretch of the cycle that was seen."""

    starts: frozenset[int] = frozenset()
    region: int = 0
    work: float = 0
    stalled: bool = False


def scout(algorithm: Algorithm, case: Case, seed: int, work: float) -> Sighting:
    """The cycle is no instance of the problem, so nothing that happens here is held against it."""
    if algorithm.solves.input is not inputs.GRAPH:
        return Sighting()
    recipe, subject = case.recipe, None
    top, whole = recipe.max_weight * recipe.scale, float(recipe.max_weight).is_integer()
    whole = whole and float(recipe.scale).is_integer()
    cycle = _Cycle(Facts(recipe.n, recipe.d * recipe.slack, recipe.n, recipe.scale, top, whole))
    try:
        settings = {**options_for(algorithm.solves, recipe), **case.settings}
        plain = attrs.evolve(case, settings=settings, fallback=False)
        subject = Subject(algorithm, plain, Oracle(cycle), None)
        subject.backend = cycle
        with watchdog(lambda: subject and subject.meter and len(subject.meter.sizes), _PATIENCE):
            subject.run(_OWN_SEEDS + seed, work)
    except Stalled:
        return Sighting(stalled=True)
    except KeyboardInterrupt:
        raise
    except BaseException:  # The trials proper report whatever is the plug-in's fault.
        pass
    stretches = itertools.groupby(v - k for k, v in enumerate(sorted(cycle.seen)))
    region = max((sum(1 for _ in stretch) for _, stretch in stretches), default=0)
    spent = subject.work() if subject else 0
    return Sighting(frozenset(cycle.starts), region, prices.PER_CASE + spent + len(cycle.seen))


class _Cycle(Backend):
    """Every edge has the least weight, so that a search under any threshold goes its whole way."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.kinds = facts, kinds_for(facts)
        self.seen: set[int] = set()
        self.starts: set[int] = set()

    def degrees(self, v: Ints) -> Ints:
        self._asked(v.tolist())
        return np.full(len(v), 2)

    def neighbors(self, v: Ints, i: Ints) -> Ints:
        self._asked(v.tolist())
        found = np.where(i < 2, (v + 2 * i - 1) % self.facts.n, -1)
        self.seen.update(found[i < 2].tolist())
        return found

    def weighted_neighbors(self, v: Ints, i: Ints) -> tuple[Ints, Floats]:
        return self.neighbors(v, i), np.where(i < 2, self.facts.min_weight or 1, np.inf)

    def random_edges(self, rng: np.random.Generator, count: int) -> tuple[Ints, Ints]:
        u = rng.integers(self.facts.n - 1, size=count)
        self.seen.update(u.tolist(), (u + 1).tolist())
        return u, u + 1

    def pairs(self, u: Ints, v: Ints) -> Bools:
        self._asked([*u.tolist(), *v.tolist()])
        return np.isin(np.abs(u - v), (1, self.facts.n - 1))

    def one_pair(self, u: int, v: int) -> bool:
        self._asked([u, v])
        return abs(u - v) in (1, self.facts.n - 1)

    def one_degree(self, v: int) -> int:
        self._asked([v])
        return 2

    def one_neighbor(self, v: int, i: int) -> int:
        if i > 1:
            return -1
        self._asked([v])
        self.seen.add(found := (v + 2 * i - 1) % self.facts.n)
        return found

    def one_weighted_neighbor(self, v: int, i: int) -> Any:
        return (self.one_neighbor(v, i), self.facts.min_weight) if i < 2 else NO_EDGE

    def one_list(self, v: int, degree: int, weighted: bool) -> tuple[Ints, Floats | None]:
        near = [self.one_neighbor(v, i) for i in (0, 1)]
        return np.array(near), np.full(2, self.facts.min_weight) if weighted else None

    def _asked(self, v: list[int]) -> None:
        if not self.seen.issuperset(v):
            self.starts.update(new := set(v) - self.seen)
            self.seen |= new
