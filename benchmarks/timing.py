"""Prints, as JSON, the seconds that a query takes in each of its forms, and a load of a text file.

It uses only names that were in the first release, so that any release's Python can run it:
``python -I timing.py STORE TEXT``.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import oracles
import proptest
from proptest import blocks

_CALLS, _REPEATS = 20_000, 9
Loops = dict[str, tuple[int, Callable[[Any], object]]]


def _loops(n: int) -> Loops:
    """Each with the number of its calls, or for a wide batch of its elements."""
    wide = np.random.default_rng(0).integers(n, size=10 * _CALLS)
    each, narrow = wide[:_CALLS].tolist(), list(wide[:_CALLS].reshape(-1, 16))
    return {
        "scalar `degree`": (_CALLS, lambda g: [g.degree(v) for v in each]),
        "scalar `neighbor`": (_CALLS, lambda g: [g.neighbor(v, 1) for v in each]),
        "scalar `pair`": (_CALLS, lambda g: [g.pair(v, 1) for v in each]),
        "scalar `random_edge`": (_CALLS, lambda g: [g.random_edge() for _ in each]),
        "`neighbors(v).tolist()`": (_CALLS, lambda g: [g.neighbors(v).tolist() for v in each]),
        "`degree`, a round of 16": (len(narrow), lambda g: [g.degree(v) for v in narrow]),
        "`neighbor`, a round of 16": (len(narrow), lambda g: [g.neighbor(v, 1) for v in narrow]),
        "batched `degree`": (len(wide), lambda g: g.degree(wide)),
        "batched `neighbor`": (len(wide), lambda g: g.neighbor(wide, 1)),
        "batched `pair`": (len(wide), lambda g: g.pair(wide, wide[::-1])),
        "batched `random_edge`": (len(wide), lambda g: g.random_edge(len(wide))),
        "a search with a cap of 20": (_CALLS, lambda g: blocks.search(g, wide[:_CALLS], 20)),
    }


def _seconds(call: Callable[..., object], *given: object) -> float:
    start = time.perf_counter()
    call(*given)
    return time.perf_counter() - start


def in_a_run(graph: oracles.Oracle, work: Callable[[Any], Any]) -> Any:
    """What `work` makes of the metered graph, as an algorithm sees it."""
    found = []

    @proptest.declare(
        solves=proptest.problems.components,
        model=proptest.EDGE_SAMPLING.plus("pair"),
        guarantee=proptest.Additive(),
        queries=lambda p: 10**12,
        complexity="",
    )
    def measure(metered: Any, p: Any, rng: Any) -> float:
        found.append(work(metered))
        return 0

    proptest.run(measure, graph)
    return found[0]


def _best(graph: oracles.Oracle, loops: Loops) -> Any:
    def each(metered: Any) -> dict[str, float]:
        return {
            name: min(_seconds(loop, metered) for _ in range(_REPEATS)) / count
            for name, (count, loop) in loops.items()
        }

    return in_a_run(graph, each)


def measured(store: str, text: str) -> dict[str, float]:
    stored = oracles.load(store)
    loops, (u, v, _) = _loops(stored.n), stored.read().edges()
    few = {f"{k}, from a store": loops[k] for k in ("scalar `degree`", "batched `degree`")}
    found = _best(oracles.from_edges(u, v), loops) | _best(stored, few)
    return found | {"loading A as text": _seconds(oracles.load, text)}


if __name__ == "__main__":
    json.dump(measured(*sys.argv[1:]), sys.stdout)
