"""Prim's algorithm from many starts at once, each stopped after its cap."""

from __future__ import annotations

import heapq
import math

import numpy as np
from numpy.typing import ArrayLike

from oracles.protocol import Backend, Floats, Ints
from oracles.queries import Queries, backend_of
from proptest.blocks.keys import chunks, run_starts, starts_and_caps, too_thin, vertex_bits

_IN_TREE = -math.inf


def bottlenecks(graph: Queries, starts: ArrayLike, caps: ArrayLike) -> Floats:
    """The heaviest of the first `cap` edges that Prim's algorithm takes from each start.

    It is 0 where the component has too few. Weights must be positive. A search reads at most
    `cap` lists, so it costs at most cap·(1 + d). Each round takes every frontier edge at or
    under the bottleneck so far, and raises the bottleneck only when there is none.

    >>> import oracles
    >>> path = oracles.from_edges([0, 1, 2], [1, 2, 3], [2, 7, 1])
    >>> bottlenecks(path, [0, 0, 0, 0], [1, 2, 3, 4]).tolist()
    [2.0, 7.0, 7.0, 0.0]
    """
    backend = backend_of(graph)
    vertices, limits = starts_and_caps(graph, starts, caps)
    found = np.empty(len(vertices))
    for part in chunks(limits, graph.n):
        found[part] = _wide(backend, vertices[part], limits[part])
    return found


def _wide(backend: Backend, starts: Ints, caps: Ints) -> Floats:
    """`keys` are the vertices each search has met, and `costs` the lightest edges to them."""
    bits, count = vertex_bits(backend.facts.n), len(starts)
    mask = (1 << bits) - 1
    level, room = np.zeros(count), caps - 1
    keys = front = (np.arange(count) << bits | starts)[caps > 0]
    costs = np.full(len(keys), _IN_TREE)
    while len(front):
        if too_thin(len(front), 3 * len(keys)):
            trees = _unpacked(keys, costs, front, bits, room, level)
            _thin(backend, trees)
            level[[x.index for x in trees]] = [x.level for x in trees]
            break
        vertices = front & mask
        degrees = backend.degrees(vertices)
        if degrees.any():
            targets, weights = backend.weighted_lists(vertices, degrees)
            keys = np.concatenate([keys, (front - vertices).repeat(degrees) | targets])
            order = keys.argsort(kind="stable")
            keys = keys[order]
            firsts = np.flatnonzero(run_starts(keys))
            costs = np.minimum.reduceat(np.concatenate([costs, weights])[order], firsts)
            keys = keys[firsts]

        owners = keys >> bits
        firsts = np.flatnonzero(run_starts(owners))
        going = owners[firsts]
        outside = np.where(costs == _IN_TREE, np.inf, costs)
        lightest = np.minimum.reduceat(outside, firsts)
        level[going] = np.where(lightest < np.inf, np.maximum(level[going], lightest), 0)
        taken = outside <= level[owners]
        room -= np.bincount(owners[taken], minlength=count)
        costs[taken] = _IN_TREE
        kept = ((room >= 0) & (level > 0))[owners]
        keys, costs, front = keys[kept], costs[kept], keys[kept & taken]
    return level


class _Tree:
    __slots__ = "front", "heap", "index", "level", "members", "room"

    def __init__(self, index: int, room: int, level: float) -> None:
        self.index, self.room, self.level = index, room, level
        self.members: set[int] = set()
        self.front: list[int] = []
        self.heap: list[tuple[float, int]] = []


def _unpacked(
    keys: Ints, costs: Floats, front: Ints, bits: int, room: Ints, level: Floats
) -> list[_Tree]:
    mask = (1 << bits) - 1
    going = set((front >> bits).tolist())
    trees = {k: _Tree(k, int(room[k]), float(level[k])) for k in sorted(going)}
    for key, cost in zip(keys.tolist(), costs.tolist(), strict=True):
        if cost == _IN_TREE:
            trees[key >> bits].members.add(key & mask)
        else:
            heapq.heappush(trees[key >> bits].heap, (cost, key & mask))
    for key in front.tolist():
        trees[key >> bits].front.append(key & mask)
    return list(trees.values())


def _thin(backend: Backend, trees: list[_Tree]) -> None:
    """The same rounds in plain Python."""
    push, pop = heapq.heappush, heapq.heappop
    while trees:
        asked = [v for tree in trees for v in tree.front]
        degrees = backend.few_degrees(asked)
        targets, weights = backend.few_weighted_lists(asked, degrees) if any(degrees) else ([], [])
        going, at, start = [], 0, 0
        for tree in trees:
            end = start + sum(degrees[at : (at := at + len(tree.front))])
            members, heap, level, front = tree.members, tree.heap, tree.level, []
            for j in range(start, end):
                if (v := targets[j]) not in members:
                    if weights[j] <= level:
                        members.add(v)
                        front.append(v)
                    else:
                        push(heap, (weights[j], v))
            while heap and (not front or heap[0][0] <= level):
                weight, v = pop(heap)
                if v not in members:
                    members.add(v)
                    front.append(v)
                    level = weight
            start, tree.front, tree.level = end, front, level if front else 0.0
            tree.room -= len(front)
            if front and tree.room >= 0:
                going.append(tree)
        trees = going
