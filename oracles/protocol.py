"""What a backend must answer: the query kinds, the facts, and the unchecked calls."""

from __future__ import annotations

import enum
from collections.abc import Hashable, Sequence
from typing import NoReturn, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from oracles.errors import BackendError, InputError

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Labels: TypeAlias = Sequence[Hashable] | NDArray[np.int64]

MAX_VERTICES = 2**60


class Kind(enum.StrEnum):
    """A kind of query, named after the method that asks it."""

    DEGREE = "degree"
    NEIGHBOR = "neighbor"
    WEIGHTED_NEIGHBOR = "weighted_neighbor"
    RANDOM_EDGE = "random_edge"
    PAIR = "pair"
    DISTANCE = "distance"


@attrs.frozen
class Facts:
    """What is known about a graph without a query. None means unknown."""

    n: int
    max_degree: int | None = None
    edge_count: int | None = None
    min_weight: float | None = None
    max_weight: float | None = None
    integer_weights: bool = False


def positions(counts: Ints, starts: Ints | int = 0) -> Ints:
    """Concatenate ``range(start, start + count)`` over the counts.

    >>> positions(np.array([2, 0, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    shifts = (starts + counts - counts.cumsum()).repeat(counts)
    result: Ints = shifts + np.arange(len(shifts))
    return result


def ints(values: Sequence[int]) -> Ints:
    return np.array(values, dtype=np.int64)


class Backend:
    """Answers queries whose arguments are already checked: flat, non-empty and in range.

    A backend overrides the batched methods for its ``kinds``. The list, scalar and
    few-at-a-time methods follow from those, and are overridden only for speed.
    """

    facts: Facts
    kinds: frozenset[Kind]

    def degrees(self, v: Ints) -> Ints:
        self._lacks(Kind.DEGREE)

    def neighbors(self, v: Ints, i: Ints) -> Ints:
        self._lacks(Kind.NEIGHBOR)

    def weighted_neighbors(self, v: Ints, i: Ints) -> tuple[Ints, Floats]:
        self._lacks(Kind.WEIGHTED_NEIGHBOR)

    def random_edges(self, rng: np.random.Generator, count: int) -> tuple[Ints, Ints]:
        self._lacks(Kind.RANDOM_EDGE)

    def pairs(self, u: Ints, v: Ints) -> Bools:
        self._lacks(Kind.PAIR)

    def distances(self, u: Ints, v: Ints) -> Floats:
        self._lacks(Kind.DISTANCE)

    def lists(self, v: Ints, degrees: Ints) -> Ints:
        """The whole lists of vertices whose degrees are known, end to end."""
        owners = v.repeat(degrees)
        return _present(owners, self.neighbors(owners, positions(degrees)))

    def weighted_lists(self, v: Ints, degrees: Ints) -> tuple[Ints, Floats]:
        owners = v.repeat(degrees)
        targets, weights = self.weighted_neighbors(owners, positions(degrees))
        return _present(owners, targets), weights

    def one_degree(self, v: int) -> int:
        return int(self.degrees(ints([v]))[0])

    def one_neighbor(self, v: int, i: int) -> int:
        return int(self.neighbors(ints([v]), ints([i]))[0])

    def one_weighted_neighbor(self, v: int, i: int) -> tuple[int, float]:
        targets, weights = self.weighted_neighbors(ints([v]), ints([i]))
        return int(targets[0]), float(weights[0])

    def few_degrees(self, v: list[int]) -> list[int]:
        """A batch held in plain lists, for rounds too thin to repay NumPy's overhead."""
        return list(self.degrees(ints(v)).tolist())

    def few_lists(self, v: list[int], degrees: list[int]) -> list[int]:
        return list(self.lists(ints(v), ints(degrees)).tolist())

    def few_weighted_lists(self, v: list[int], degrees: list[int]) -> tuple[list[int], list[float]]:
        targets, weights = self.weighted_lists(ints(v), ints(degrees))
        return targets.tolist(), weights.tolist()

    def close(self) -> None:
        """Release whatever the backend holds open."""

    def _lacks(self, kind: Kind) -> NoReturn:
        offered = ", ".join(sorted(self.kinds)) or "none"
        raise InputError(f"This oracle cannot answer {kind} queries. It answers: {offered}.")


def _present(owners: Ints, targets: Ints) -> Ints:
    if targets.min() < 0:
        raise BackendError(
            f"Vertex {owners[targets.argmin()]} has fewer neighbours than its degree says. "
            "Make degree and neighbor agree; proptest.check_oracle finds such faults."
        )
    return targets
