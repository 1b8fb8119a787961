"""From a recipe to a graph with its certified truth."""

from __future__ import annotations

import copy
import functools
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from oracles.building import from_edges, whole_number
from oracles.errors import InputError
from oracles.oracle import Oracle
from oracles.protocol import Backend, Facts, Kind
from proptest import problems
from proptest.core.distances import Distance
from proptest.core.errors import unknown
from proptest.core.frozen import freeze, imported
from proptest.core.parameters import REQUIRED, Parameters, unit_fraction
from proptest.core.problem import Problem, Property, Quantity
from proptest.instances.family import Certified, Family, Spec
from proptest.instances.layouts import LAYOUTS, Union, in_memory
from proptest.instances.pieces import Piece

if TYPE_CHECKING:
    import networkx as nx

IN_MEMORY = 150_000


def _ids(vertices: Sequence[int]) -> tuple[int, ...]:
    return tuple(vertices)


@attrs.frozen(kw_only=True)
class Recipe:
    """`level` is the distance to aim for, in units of ε: 0 for a member, 1 for barely far.
    `variant` seeds the family and the layout. See `Spec` and `numbering` for the rest."""

    family: str
    n: int
    eps: float = 0.05
    level: float = 1
    shape: float = 0.5
    d: int = 4
    max_weight: float = 1
    layout: str = "shuffled"
    variant: int = 0
    distance: str | None = None
    states_degree: bool = True
    avoid: tuple[int, ...] = attrs.field(default=(), converter=_ids)
    options: Mapping[str, Any] = attrs.field(factory=dict, converter=freeze)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number(self.n, "n", 1))
        object.__setattr__(self, "d", whole_number(self.d, "d", 2))
        object.__setattr__(self, "eps", unit_fraction(self.eps, "eps"))
        if not (0 <= self.shape <= 1 and 1 <= self.max_weight < math.inf):
            raise InputError("shape must be from 0 to 1, and max_weight 1 or more.")

    def keywords(self) -> str:
        """The fields that differ from their defaults, as Python source."""
        default = attrs.asdict(Recipe(family="", n=1), recurse=False) | {"n": 0}
        fields = attrs.asdict(self, recurse=False)
        return ", ".join(f"{key}={x!r}" for key, x in fields.items() if x != default[key])


@attrs.frozen(kw_only=True, repr=False, slots=False)
class Instance:
    """A graph, `oracle`, with what is certain about it. Run algorithms with its `options`.

    For a property: `member`, and lower bounds on the `edits` needed and on the `distance`.
    For a quantity: `bracket` holds every right value, and `value` is it, if there is only one.
    """

    problem: Problem
    recipe: Recipe
    facts: Facts
    options: Mapping[str, Any] = attrs.field(converter=freeze)
    member: bool | None = None
    edits: int | None = None
    bracket: tuple[float, float] | None = None
    _source: Backend = attrs.field(eq=False)

    @property
    def n(self) -> int:
        return self.facts.n

    @property
    def distance(self) -> float | None:
        measure = _distance(self.problem, self.recipe)
        return None if self.edits is None or not measure else measure.of(self.edits, self.facts)

    @property
    def far(self) -> bool:
        """Whether it is certainly ε-far, for its recipe's ε."""
        measure = _distance(self.problem, self.recipe)
        return bool(measure and (self.edits or 0) >= measure.far_edits(self.recipe.eps, self.facts))

    @property
    def value(self) -> float | None:
        return self.bracket[0] if self.bracket and self.bracket[0] == self.bracket[1] else None

    @property
    def implicit(self) -> bool:
        return self.n + 2 * (self.facts.edge_count or 0) > IN_MEMORY

    @functools.cached_property
    def oracle(self) -> Oracle:
        recipe, source, facts = self.recipe, self._source, self.facts
        facts = facts if recipe.states_degree else attrs.evolve(facts, max_degree=None)
        arrangement = facts, recipe.layout, recipe.variant, recipe.avoid
        if Kind.NEIGHBOR in source.kinds and not self.implicit:
            source = in_memory(
                source, *arrangement, weighted=Kind.WEIGHTED_NEIGHBOR in source.kinds
            )
        elif isinstance(source, Union):
            source = Union(source.pieces, *arrangement)
        else:
            source = copy.copy(source)
            source.facts = attrs.evolve(source.facts, max_degree=facts.max_degree)
        return Oracle(source, name=f"the {recipe.family} instance")

    def to_networkx(self) -> nx.Graph[int]:
        return self.oracle.read().to_networkx()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an edge list for `oracles.load`. An isolated vertex stands as a loop."""
        graph = self.oracle.read()
        u, v, weights = graph.edges()
        alone = np.flatnonzero(graph.degrees == 0).tolist()
        rows: list[Any] = [
            *zip(u.tolist(), v.tolist(), strict=True),
            *zip(alone, alone, strict=True),
        ]
        header = "# source target"
        if weights is not None and self.problem.reads == "weights":
            every = weights.tolist() + [1] * len(alone)
            rows, header = [(*e, w) for e, w in zip(rows, every, strict=True)], f"{header} weight"
        lines = [f"# {self!r}", header, *(" ".join(map(str, row)) for row in rows)]
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")

    def __repr__(self) -> str:
        name = self.problem.name.replace("-", "_")
        home = "problems." if getattr(problems, name, None) is self.problem else ""
        return f"instances.build({home}{name}, {self.recipe.keywords()})"


def build(problem: Problem, family: str, *, n: int, **recipe: Any) -> Instance:
    """The instance of one of a problem's families. Its repr is the call that builds it again.

    Further keywords: `eps`; `level`, the distance to aim for in units of ε (0 for a member);
    `shape`, the family's dial from 0 to 1; `d`; `max_weight`; `layout` ("shuffled", "first",
    "last", "middle", "odd" or "even"); `variant`, a seed; `distance`; and `options`.

    >>> from proptest import problems
    >>> huge = build(problems.connectivity, "paths-beside-a-giant", n=10**12, eps=0.01)
    >>> huge.far, round(huge.distance, 6)
    (True, 0.01)
    """
    instance = expand(problem, Recipe(family=family, n=n, **recipe))
    if instance is None:
        raise InputError(f"{family} has no such graph on {n:,} vertices. Raise n, or lower eps.")
    return instance


def _random(spec: Spec) -> Oracle:
    """Any small graph within the degree bound."""
    rng, degrees = spec.rng, [0] * spec.n
    edges: dict[tuple[int, int], None] = {}
    for u, v in np.sort(
        rng.integers(spec.n, size=(round(spec.shape * spec.d * spec.n), 2))
    ).tolist():
        if u != v and (u, v) not in edges and max(degrees[u], degrees[v]) < spec.d:
            edges[u, v], degrees[u], degrees[v] = None, degrees[u] + 1, degrees[v] + 1
    ends = np.array(list(edges), np.int64).reshape(-1, 2).T
    weights = np.minimum(
        rng.integers(math.ceil(spec.max_weight), size=len(edges)) + 1, spec.max_weight
    )
    return from_edges(ends[0], ends[1], weights, n=spec.n)


def families_of(problem: Problem) -> dict[str, Family]:
    """The problem's own families, and for a graph problem small random graphs."""
    if not isinstance(problem, Property | Quantity):
        raise InputError(f"Expected a problem, such as problems.connectivity, not {problem!r}.")
    own: Any = imported(problem.families) if isinstance(problem.families, str) else problem.families
    found = [x if isinstance(x, Family) else Family(x) for x in own]
    if problem.reads != "distances":
        found.append(Family(_random, max_vertices=64))
    return {family.name: family for family in found}


def expand(problem: Problem, recipe: Recipe) -> Instance | None:
    """None where the family has nothing for this recipe."""
    families, measure = families_of(problem), _distance(problem, recipe)
    if recipe.family not in families:
        raise unknown(f"family of {problem.name}:", recipe.family, families)
    if recipe.layout not in LAYOUTS:
        raise unknown("layout", recipe.layout, LAYOUTS)
    family = families[recipe.family]
    n = min(recipe.n, family.max_vertices)
    facts, instance = Facts(n, recipe.d, n), None
    tried: set[int] = set()
    # What counts as far may depend on the graph's own edge count or degrees.
    while (edits := _target(measure, recipe, facts)) not in tried and len(tried) < 6:
        tried.add(edits)
        spec = Spec(
            n=n,
            eps=recipe.eps,
            edits=edits,
            d=recipe.d,
            max_weight=recipe.max_weight,
            shape=recipe.shape,
            seed=recipe.variant,
            options=_options(problem, recipe),
            distance=measure,
        )
        if (made := family.build(spec)) is None:
            break
        instance = _certified(problem, recipe, spec, made)
        facts = instance.facts
        if edits >= _target(measure, recipe, facts) and measure is not Distance.PER_EDGE:
            break
    return instance


def _distance(problem: Problem, recipe: Recipe) -> Distance | None:
    if not isinstance(problem, Property):
        return None
    return Distance.named(recipe.distance) if recipe.distance else problem.distance


def _target(measure: Distance | None, recipe: Recipe, facts: Facts) -> int:
    return round(recipe.level * measure.far_edits(recipe.eps, facts)) if measure else 0


def _options(problem: Problem, recipe: Recipe) -> dict[str, Any]:
    found = dict(recipe.options)
    for key, option in problem.options.items():
        if key not in found and option.examples:
            found[key] = option.examples[recipe.variant % len(option.examples)]
        elif (
            key not in (*found, getattr(problem, "floor_option", 0)) and option.default is REQUIRED
        ):
            raise InputError(f"{problem.name} needs {key}. Pass it, or give its Option examples.")
    return found


def _certified(problem: Problem, recipe: Recipe, spec: Spec, made: Oracle | Certified) -> Instance:
    claim = made if isinstance(made, Certified) else Certified(made)
    source, facts = _backend(claim.graph, recipe)
    given = dict(spec.options)
    p = Parameters(facts, recipe.eps, 0.05, _distance(problem, recipe), sees_edge_count=True)
    floor = getattr(problem, "floor_option", None)
    known = {k: x for k, x in problem.options.items() if k != floor or k in given}
    options = {k: x.resolve(k, given, p, problem.name) for k, x in known.items()}
    p = attrs.evolve(p, options=options)
    common = functools.partial(Instance, problem=problem, recipe=recipe, facts=facts, source=source)
    if isinstance(problem, Property):
        if claim.edits is not None:
            member = not claim.edits if claim.member is None else claim.member
            return common(options=options, member=member, edits=claim.edits)
        graph = Oracle(source).read()
        member = bool(problem.holds(graph, p))
        return common(
            options=options, member=member, edits=0 if member else int(problem.edits(graph, p))
        )
    assert isinstance(problem, Quantity)
    value = claim.value
    if value is None:
        whole: Any = Oracle(source) if problem.reads == "distances" else Oracle(source).read()
        value = problem.bracket(whole, p) if problem.bracket else problem.exact(whole, p)
    low, high = value if isinstance(value, tuple) else (value, value)
    if floor and floor not in options:
        options[floor] = max(1, low / (1 + recipe.variant % 2))
    return common(options=options, bracket=(float(low), float(high)))


def _backend(graph: Oracle | Sequence[Any], recipe: Recipe) -> tuple[Backend, Facts]:
    """The graph in its family's order, and the facts to state for it."""
    heaviest = float(recipe.max_weight)
    if not isinstance(graph, Oracle):
        if not isinstance(graph, list | tuple) or not all(isinstance(x, Piece) for x in graph):
            raise InputError(
                f"The family {recipe.family} returned a {type(graph).__name__}. Return an oracle, "
                "from oracles.from_networkx, from_edges or from_functions."
            )
        pieces = [piece for piece in graph if piece.size]
        d = max([recipe.d, *(piece.max_degree for piece in pieces)])
        n, arcs = sum(x.size for x in pieces), sum(x.arcs for x in pieces)
        facts = Facts(n, d, arcs // 2, 1, heaviest, heaviest.is_integer())
        return Union(pieces, facts, "first", 0, ()), facts
    own = graph.facts
    if Kind.NEIGHBOR not in graph.kinds:
        return graph.backend, own
    own = (
        graph.read().facts()
        if None in (own.max_degree, own.edge_count) and own.n <= IN_MEMORY
        else own
    )
    bound = None if own.max_degree is None else max(recipe.d, own.max_degree)
    whole = heaviest.is_integer() and (own.integer_weights or own.max_weight is None)
    weights = min(1, own.min_weight or 1), max(heaviest, own.max_weight or 1), whole
    return graph.backend, Facts(own.n, bound, own.edge_count, *weights)
