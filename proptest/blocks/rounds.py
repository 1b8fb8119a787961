"""The capped search in plain Python. It specifies `_kernel.pyx`, and runs where that is not built.

A search is Prim's algorithm: it takes every edge at or under its `level`, and raises the level only
when it is stuck. Without weights every edge is at level 0, which makes it a breadth-first search.
Many searches go in lock step, and a round asks for all their degrees and then for their lists.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from oracles.protocol import Backend, Floats, Ints, ints


class _Search:
    """`members` are in the order found, and those from `expanded` on wait for their turn."""

    def __init__(self, start: int, cap: int) -> None:
        self.cap, self.members, self.seen = cap, [start], {start}
        self.size, self.expanded, self.quota, self.level = 1, 0, 1, 0.0
        self.heavier: list[tuple[float, int]] = []

    def front(self, whole: bool) -> list[int]:
        """The vertices to expand now. The quota keeps the last round near the cap."""
        end = self.size if whole else min(self.size, self.expanded + self.quota)
        front, self.expanded = self.members[self.expanded : end], end
        return front

    def absorb(self, entries: Iterable[tuple[int, float]], lists: int) -> None:
        before = self.size
        for v, weight in entries:
            if v not in self.seen:
                if weight <= self.level:
                    self._add(v)
                else:
                    heapq.heappush(self.heavier, (weight, v))
        heap = self.heavier
        while heap and (self.expanded == self.size or heap[0][0] <= self.level):
            weight, v = heapq.heappop(heap)
            if v not in self.seen:
                self.level = weight
                self._add(v)
        # As many vertices as will pass the cap, if each gains what the last ones did.
        gained, missing = self.size - before, self.cap + 1 - self.size
        self.quota = -(-missing // max(1, gained // lists))

    def _add(self, v: int) -> None:
        self.seen.add(v)
        self.members.append(v)
        self.size += 1


def explore(
    backend: Backend, starts: Ints, caps: Ints, radius: int, weighted: bool
) -> tuple[Ints, Floats, list[int]]:
    """Each search's size and level, and the members of the first if it fits under its cap.

    A `radius` of -1 means none. A search ends once its size passes its cap, so it expands at most
    `cap` vertices.
    """
    searches = list(map(_Search, starts.tolist(), caps.tolist()))
    going = [one for one in searches if one.cap]
    loop = backend.facts.directed  # A directed graph's list may name its own vertex.
    for _ in range(radius) if radius >= 0 else itertools.count():
        if not going:
            break
        fronts = [one.front(radius >= 0) for one in going]
        answers = iter(backend.degrees(ints([v for front in fronts for v in front])).tolist())
        reading, vertices, degrees = [], [], []
        for one, front in zip(going, fronts, strict=True):
            own = list(itertools.islice(answers, len(front)))
            if max(own) >= one.cap + loop and not weighted:  # Its neighbours alone pass the cap.
                one.size = one.cap + 1
            else:
                reading.append((one, sum(own), len(own)))
                vertices += front
                degrees += own
        entries = _entries(backend, vertices, degrees, weighted)
        for one, count, lists in reading:
            one.absorb(itertools.islice(entries, count), lists)
        going = [one for one, _, _ in reading if one.expanded < one.size <= one.cap]
    levels, first = np.array([one.level for one in searches]), searches[0]
    return ints([one.size for one in searches]), levels, first.members * (first.size <= first.cap)


def _entries(
    backend: Backend, vertices: list[int], degrees: list[int], weighted: bool
) -> Iterator[tuple[int, float]]:
    if not any(degrees):
        return iter(())
    if not weighted:
        return zip(backend.lists(ints(vertices), ints(degrees)).tolist(), itertools.repeat(0.0))
    targets, weights = backend.weighted_lists(ints(vertices), ints(degrees))
    return zip(targets.tolist(), weights.tolist(), strict=True)
