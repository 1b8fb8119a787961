"""What the lock-step searches share: packed (search, vertex) keys, chunks, and when to go thin."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oracles.errors import InputError
from oracles.protocol import Bools, Ints
from oracles.queries import Queries, vertices_in

_CHUNK_VERTICES = 2**20


def vertex_bits(n: int) -> int:
    return max(1, (n - 1).bit_length())


def starts_and_caps(graph: Queries, starts: ArrayLike, caps: ArrayLike) -> tuple[Ints, Ints]:
    vertices, limits = vertices_in(graph, starts), np.asarray(caps)
    if limits.ndim == 0 and type(whole := limits.item()) is int:
        limits = np.full(len(vertices), min(whole, graph.n))
    if limits.shape != vertices.shape or (
        limits.size and (limits.dtype.kind not in "iu" or limits.min() < 0)
    ):
        raise InputError("caps must be one integer, 0 or more, or one such for each start.")
    return vertices, np.minimum(limits.astype(np.int64), graph.n)


def chunks(caps: Ints, n: int) -> Iterator[slice]:
    """Runs of searches that fit in memory, and whose keys with two state bits fit in int64."""
    most = 1 << (61 - vertex_bits(n))
    ends = np.minimum(caps, _CHUNK_VERTICES).cumsum()
    start = 0
    while start < len(caps):
        before = ends[start - 1] if start else 0
        stop = min(start + most, int(ends.searchsorted(before + _CHUNK_VERTICES, side="right")))
        yield slice(start, stop)
        start = stop


def too_thin(width: int, held: int) -> bool:
    """Whether plain Python beats a NumPy round, which has a fixed cost and sorts all it holds.

    Only speed depends on these two numbers.
    """
    return width < 96 + held // 128


def run_starts(values: NDArray[Any]) -> Bools:
    """Marks the first entry of each run of equal values."""
    first = np.empty(len(values), bool)
    first[:1] = True
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first
