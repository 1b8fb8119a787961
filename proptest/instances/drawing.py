"""Draws compositions, and finds those near one: for a search to climb, or for shrinking."""

from __future__ import annotations

import functools
import itertools
import math
import random
from collections.abc import Iterator

import attrs

from proptest.core import inputs
from proptest.core.distances import Distance
from proptest.core.problem import Problem, Property
from proptest.instances import graph_parts, small_graphs
from proptest.instances.affording import SAMPLE_DEGREE, Affording
from proptest.instances.composing import composer_of
from proptest.instances.composition import Composition, Part
from proptest.instances.instance import distance_of
from proptest.instances.recipe import Recipe

_PATTERNED, _DENSE = ("graph", "blow-up"), ("point", *graph_parts.DENSE)
# A part is sorted by a copy of about this size, and drawn this often before any will do.
_SORTED_AT, _TRIES = 24, 8


class Drawer:
    """For the setting in `recipe`. Parts are sorted under that of `plain`.

    Choices are nearly even, and sizes and shares even on a logarithmic scale.
    """

    def __init__(
        self,
        affording: Affording,
        recipe: Recipe,
        rng: random.Random,
        weighted: bool,
        plain: Recipe | None = None,
    ) -> None:
        problem, self._strength = affording.problem, affording.strength
        composer = composer_of(problem)
        assert composer
        self._recipe, self._rng, self._composer = recipe, rng, composer
        self._holds = functools.partial(affording.holds, plain or recipe)
        self._tested, self._directed = isinstance(problem, Property), problem.input.directed
        self._graph = inputs.is_graph(problem.input)
        self._dense = self._graph and distance_of(problem, recipe) is Distance.DENSE
        # A hub raises the degree bound, and then few graphs are far. So most draws have none.
        bounded = distance_of(problem, recipe) is Distance.BOUNDED_DEGREE
        self._bounded = bounded and recipe.level != 0 and rng.random() < 0.8
        self._glues = [x for x in composer.glues if not (self._bounded and x in graph_parts.HUBS)]
        self._shapes = _DENSE if self._dense else tuple(composer.shapes)
        self._styles = composer.styles if weighted or problem.input is not inputs.GRAPH else ("",)

    def fresh(self) -> Composition:
        """Faults beside a member, for a far instance, and members alone for a member. Now and then
        the filler is of parts that a search cannot see whole, which may be faults themselves."""
        rng, far = self._rng, self._tested and self._recipe.level != 0
        glue = rng.choice(["", "", rng.choice(self._glues)])
        tuned = far and glue not in self._composer.noises
        count = rng.choice((2, 2, 2, 2, 3) if tuned else (1, 2, 2))
        parts = [self._shared(self._part(True)) for _ in range(count - 1)] + [self._part(True)]
        if self._graph and not self._dense and (far or not self._tested) and rng.random() < 0.25:
            shapes = "path", "cycle", "tree", "regular", *["star"] * 2 * (not self._bounded)
            parts[-1] = Part(rng.choice(shapes), "cap", parts[-1].style)
        if count > 1 and (tuned or not self._tested):
            if self._graph and not self._dense and rng.random() < 0.5:
                first, last = self._extremes()
                parts[-1] = parts[-1] if self._tested or rng.random() < 1 / 3 else last
            else:
                drawn = [self._part(False) for _ in range(rng.choice((1, 3)))]
                first = min(drawn, key=self._sorting_size)
            parts[0] = first if tuned or rng.random() < 1 / 3 else self._shared(first)
        return Composition(tuple(parts), glue)

    def varied(self, found: Composition) -> Composition:
        rng, parts = self._rng, found.parts
        part, fresh = parts[at := rng.randrange(len(parts))], self._part(None)
        factor = 2 ** rng.gauss(0, rng.choice((0.2, 1)))
        moves = [
            found.with_part(at, shape=fresh.shape, edges=fresh.edges, size=fresh.size),
            attrs.evolve(found, glue=rng.choice(["", rng.choice(self._glues)])),
            attrs.evolve(found, parts=(parts[:at] + parts[at + 1 :] or parts)),
            attrs.evolve(found, parts=(*parts[:at][:2], self._shared(fresh), *parts[at:][-1:])),
            found.with_part(at, style=fresh.style),
        ]
        if part.edges:
            ends = range(max(map(max, part.edges)) + 1)
            pair = (
                rng.choices(ends, k=2)
                if self._directed or len(ends) < 2
                else sorted(rng.sample(ends, 2))
            )
            moves += [found.with_part(at, edges=tuple(sorted({*part.edges} ^ {(*pair,)})))] * 2
        if part.shape != "graph" and part.shape not in self._composer.sizes:
            moves.append(found.with_part(at, size=self._size(part.shape)))
            if not (fresh.edges or part.edges or fresh.shape == "graph"):
                moves += [found.with_part(at, shape=fresh.shape)] * 2
            if isinstance(part.size, int):
                size = (math.ceil if factor > 1 else math.floor)(part.size * factor)
                moves += [found.with_part(at, size=max(1, size))] * 5
        if at < len(parts) - 1 and not (at == 0 and self._tested and self._recipe.level):
            share = min(0.99, part.share * factor) if part.share else self._shared(part).share
            moves += [found.with_part(at, share=share)] * 4
        return rng.choice([x for x in moves if x != found] or moves)

    def _extremes(self) -> tuple[Part, Part]:
        """Two plain parts from the two ends of their ranking. The worse a fault, the fewer vertices
        a far graph needs of it, and a mix of unlike parts gives samples the most variance."""
        rng, fixed, small = self._rng, self._composer.sizes, SAMPLE_DEGREE + 1
        parts = {
            Part(shape, None if shape in fixed else size, style)
            for shape in self._shapes
            for size in ((small,) if self._tested else (small, None))
            for style in self._styles[:2]
            if shape not in _PATTERNED
        }
        ranked = sorted(sorted(parts, key=str), key=lambda x: (self._strength(x), rng.random()))
        ranked = ranked[:: -1 if self._tested else rng.choice((1, -1))]
        ends = (x[int(rng.random() ** 3 * len(x) / 3)] for x in (ranked, ranked[::-1]))
        first, last = (attrs.evolve(x, size=x.size and self._recipe.d + 1) for x in ends)
        return first, last

    def _part(self, member: bool | None) -> Part:
        """A member or a fault, if a few draws give one."""
        for _ in range(_TRIES):
            part, either = self._any_part(), member is None or not self._tested
            if either or self._holds(part, self._sorting_size(part)) == member:
                break
        return part

    def _sorting_size(self, part: Part) -> int:
        size = self._composer.sizes.get(part.shape, part.size)
        size = size if isinstance(size, int) else _SORTED_AT
        return size if size <= _SORTED_AT // 3 else _SORTED_AT + size % 2

    def _any_part(self) -> Part:
        rng = self._rng
        more = ["point", "point", "point", "graph"] * (self._graph and not self._dense)
        shape = rng.choice([*self._shapes, *more])
        style = rng.choice(["", rng.choice(self._styles)])
        if not (self._graph and shape in _PATTERNED):
            return Part(shape, None if shape in self._composer.sizes else self._size(shape), style)
        k = rng.randint(2 if self._directed else 3, small_graphs.largest(self._directed) - 1)
        edges = rng.choice(small_graphs.every(k, self._directed)[1:])
        return Part(shape, k if shape == "graph" else self._size(shape), style, edges)

    def _size(self, shape: str) -> int | str | None:
        """One piece, a power of n, the cap, or a number from 2 to well past any sound cap."""
        rng, recipe = self._rng, self._recipe
        power = f"n^{rng.uniform(0.6 if self._dense else 0.2, 0.95):.2f}"
        if self._dense:
            return rng.choice((None, None, power))
        if self._bounded and shape in (*graph_parts.DENSE, "star"):
            return rng.choice((recipe.d + 1, rng.randint(2, 2 * recipe.d)))
        small, large = (round(2 * (x / 2) ** rng.random()) for x in (2 * recipe.d, 16 / recipe.eps))
        return rng.choice((None, None, power, "cap", small, small, large, large))

    def _shared(self, part: Part) -> Part:
        """About half, about ε, or as little as one copy."""
        rng, recipe = self._rng, self._recipe
        rare = [recipe.eps * 4 ** rng.uniform(-1, 1), recipe.n ** -rng.random()]
        return attrs.evolve(part, share=min(0.99, rng.choice([rng.uniform(0.1, 0.99), 0.5, *rare])))


def simpler(problem: Problem, found: Composition) -> Iterator[Composition]:
    """Without the glue or a part, with a plainer part, or with a smaller one."""
    composer, parts = composer_of(problem), found.parts
    assert composer
    if found.glue:
        yield attrs.evolve(found, glue="")
    for at in range(len(parts)) if parts[1:] else ():
        yield attrs.evolve(found, parts=parts[:at] + parts[at + 1 :])
    for at, part in enumerate(parts):
        for shape in itertools.islice(itertools.takewhile(part.shape.__ne__, composer.shapes), 4):
            size = None if shape in composer.sizes else part.size
            yield found.with_part(at, shape=shape, size=size, edges=())
        if part.style:
            yield found.with_part(at, style="")
        if isinstance(part.size, int) and part.size > 2 and part.shape != "graph":
            yield from (found.with_part(at, size=x) for x in (part.size // 2, part.size - 1))
        for k in range(len(part.edges)):
            yield found.with_part(at, edges=part.edges[:k] + part.edges[k + 1 :])
