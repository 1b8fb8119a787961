"""What a query costs, and lock step where rounds are many and thin."""

import functools
import heapq
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

import oracles
import proptest
from benchmarks.common import N, Rows, cost, graph_a, graph_b, runs, seconds, target, timed
from proptest import blocks


def _best(loop: Callable[[Any], object], graph: oracles.Oracle, *plain: object) -> list[float]:
    """The best times of `loop` on the metered graph and on each of `plain`, taken in turns."""
    times = []

    @proptest.declare(
        solves=proptest.problems.components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: 10**12,
        complexity="",
    )
    def measure(metered: Any, p: Any, rng: Any) -> float:
        for _ in range(21):
            times.append([timed(functools.partial(loop, x), 1)[0] for x in (metered, *plain)])
        return 0

    proptest.run(measure, graph)
    return np.min(times, axis=0).tolist()


def queries() -> Rows:
    small, rng = graph_b(10**4), np.random.default_rng(0)
    offsets, targets = small.read().offsets, small.read().targets
    vertices = rng.integers(small.n, size=200_000).tolist()

    class Bare:
        def degree(self, v: int) -> int:
            return int(offsets[v + 1] - offsets[v])

        def neighbor(self, v: int, i: int) -> int:
            return int(targets[offsets[v] + i])

    lists = [small.read().neighbors(v) for v in range(small.n)]

    class Listed:
        def degree(self, v: int) -> int:
            return len(lists[v])

        def neighbor(self, v: int, i: int) -> int:
            return lists[v][i]

    loops: dict[str, Callable[[Any], object]] = {
        "degree": lambda graph: [graph.degree(v) for v in vertices],
        "neighbor": lambda graph: [graph.neighbor(v, 1) for v in vertices],
    }
    yield "Query", "Ours, each", "Beside", "Ratio", "Target"
    for kind, loop in loops.items():
        ours, *theirs = (x / len(vertices) for x in _best(loop, small, Bare(), Listed()))
        for data, bare in zip(("the same arrays", "Python lists"), theirs, strict=True):
            yield (
                f"scalar `{kind}`",
                seconds(ours),
                f"{seconds(bare)}, a Python function on {data}",
                f"{ours / bare:.1f}×",
                target("4×", ours <= 4 * bare),
            )
    for name, graph, eps in ("components", graph_a(), 0.01), ("mst-weight", graph_b(), 0.05):
        total, results = runs(name, graph, eps=eps)
        count, column, gathers = int(cost(results)), graph.read().targets, []
        for _ in range(9):
            places, start = rng.integers(len(column), size=count), time.perf_counter()
            column.take(places)
            gathers.append((time.perf_counter() - start) / count)
        ours, bare = total / count, float(np.median(gathers))
        yield (
            f"within `{name}`",
            seconds(ours),
            f"{seconds(bare)}, a NumPy gather",
            f"{ours / bare:.1f}×",
            "",
        )


def _search(graph: Any, starts: Any, caps: Any) -> Any:
    sizes = []
    for start, cap in zip(
        starts.tolist(), np.broadcast_to(caps, len(starts)).tolist(), strict=True
    ):
        seen, queue = {start}, [start]
        for v in queue:
            if (degree := graph.degree(v)) >= cap:
                seen = set(range(cap + 1))
            for i in range(degree if degree < cap else 0):
                if (w := graph.neighbor(v, i)) not in seen:
                    seen.add(w)
                    queue.append(w)
            if len(seen) > cap:
                break
        sizes.append(min(len(seen), cap + 1))
    return np.array(sizes)


def _bottlenecks(graph: Any, starts: Any, caps: Any) -> Any:
    levels = []
    for v, cap in zip(starts.tolist(), caps.tolist(), strict=True):
        tree, heap, level = {v}, [(0.0, v)], 0.0
        for _ in range(cap):
            for i in range(graph.degree(v)):
                w, weight = graph.weighted_neighbor(v, i)
                if w not in tree:
                    heapq.heappush(heap, (weight, w))
            while v in tree:
                weight, v = heapq.heappop(heap)
            tree.add(v)
            level = max(level, weight)
        levels.append(level)
    return np.array(levels)


def thin() -> Rows:
    """The same algorithms, seeds and meter, with one search at a time in plain Python."""
    n, rng = N // 10, np.random.default_rng(0)
    v = np.arange(n).reshape(1000, -1)
    grid = (np.append(v[:, :-1], v[:-1]), np.append(v[:, 1:], v[1:]))
    yield "Work", "Lock step", "Scalar Python", "Faster by", "Target"
    for shape, (u, w) in {"path": (np.arange(n - 1), np.arange(1, n)), "grid": grid}.items():
        graph = oracles.from_edges(u, w, rng.integers(1, 17, len(u)))
        for name, eps in (
            ("connectivity", 0.05),
            ("connectivity", 0.001),
            ("components", 0.05),
            ("components", 0.002),
            ("mst-weight", 0.2),
            ("mst-weight", 0.02),
        ):
            ours, results = runs(name, graph, 11, eps=eps)
            with mock.patch.multiple(blocks, search=_search, bottlenecks=_bottlenecks):
                theirs, same = runs(name, graph, 11, eps=eps)
            assert [x.value for x in results] == [x.value for x in same]
            times = seconds(ours), seconds(theirs), f"{theirs / ours:.1f}×"
            yield f"`{name}` on a {shape}, ε = {eps}", *times, target("1×", ours <= theirs)
