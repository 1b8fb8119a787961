"""What a problem is about: a graph, or an input of another kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from oracles.adjacency import pair_count
from oracles.oracle import Oracle
from oracles.protocol import Facts
from proptest.core.distances import Distance
from proptest.core.errors import unknown


def _distance(name: str) -> Distance:
    return Distance.named(name)


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Input:
    """A kind of input, which a problem names as its `input`.

    Attributes:
        name: What a problem calls it. With spaces for its hyphens, it is the noun in results.
        elements: What n counts, in the singular and the plural.
        edit: What one edit is called.
        distance: The `Distance` of its properties, unless they name another.
        read: A function of the `Oracle` that gives the whole input, as a problem's functions get
            it. Without it they get the oracle.
        composer: The `instances.Composer` from which audits and strategies make its hard
            instances, or ``"module:name"`` of one.
        directed: Whether it is a directed graph.
    """

    name: str
    elements: tuple[str, str] = ("entry", "entries")
    edit: str = "change"
    distance: Distance = attrs.field(default=Distance.PER_VERTEX, converter=_distance)
    read: Callable[[Oracle], Any] | None = None
    composer: Any = None
    directed: bool = False

    @classmethod
    def named(cls, name: Input | str) -> Input:
        """The built-in input with a name. An `Input` is returned as it is.

        Args:
            name: The name.
        """
        if isinstance(name, Input):
            return name
        if not isinstance(name, str) or name not in _BUILT_IN:
            raise unknown("input", name, _BUILT_IN)
        return _BUILT_IN[name]

    @property
    def noun(self) -> str:
        """What results call one such input."""
        return self.name.replace("-", " ")

    def __repr__(self) -> str:
        return f"<Input {self.name}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        if _BUILT_IN.get(self.name) is self:
            return _built_in, (self.name,)
        return object.__reduce_ex__(self, protocol)


GRAPH = Input(
    name="graph",
    elements=("vertex", "vertices"),
    edit="edge change",
    distance=Distance.BOUNDED_DEGREE,
    read=Oracle.read,
    composer="proptest.instances.graph_parts:GRAPHS",
)
DIRECTED_GRAPH = attrs.evolve(
    GRAPH,
    name="directed-graph",
    edit="arc change",
    directed=True,
    composer="proptest.instances.graph_parts:DIGRAPHS",
)
POINTS = Input(
    name="point-set", elements=("point", "points"), composer="proptest.instances.point_parts:POINTS"
)

_BUILT_IN = {x.name: x for x in (GRAPH, DIRECTED_GRAPH, POINTS)}


def _built_in(name: str) -> Input:
    return _BUILT_IN[name]


def is_graph(kind: Input) -> bool:
    return kind is GRAPH or kind is DIRECTED_GRAPH


def whole(kind: Input, oracle: Oracle) -> Any:
    """What a problem's functions get."""
    return kind.read(oracle) if kind.read else oracle


def most_edits(kind: Input, facts: Facts) -> int:
    """No input of this size needs more."""
    return pair_count(facts)
