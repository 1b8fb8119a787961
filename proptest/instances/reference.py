"""A few instances that a problem alone fixes, on which its algorithms' costs are measured."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import attrs

from proptest.core import inputs
from proptest.core.distances import Distance
from proptest.core.errors import TooLarge
from proptest.core.problem import Problem, Property
from proptest.instances.affording import Affording
from proptest.instances.certifying import options_for
from proptest.instances.composing import composer_of
from proptest.instances.composition import Composition, Part
from proptest.instances.expanding import expand, own_families
from proptest.instances.instance import Instance, distance_of
from proptest.instances.recipe import Recipe

# Those on which a search goes furthest come first.
_SPARSE = "expander", "tree", "grid", "cycle", "path", "star", "clique", "biclique", "edge", "point"
_DENSE = "biclique", "clique", "half-full", "point"
# The work for one call of the problem's functions, and the compositions to try for one case.
_WORK, _TRIES = 5e4, 8
# A glued composition is solved whole. It stays small, below where a busy machine may set a limit.
_GLUED = 64


def reference_cases(
    problem: Problem,
    *,
    eps: float,
    distance: str | None = None,
    options: Mapping[str, Any] | None = None,
    n: int = 10**6,
    d: int = 4,
    max_weight: float = 1,
    only: str | None = None,
) -> dict[str, Instance]:
    """At most three, by name: of the problem's first families, or else composed. For a property
    they are two members, which cost a tester most, and a far instance. With `only`, the one case
    of that name is made at these sizes, and no other."""
    base = Recipe(family="", n=n, eps=eps, distance=distance, options=options or {})
    base = attrs.evolve(
        base, options=options_for(problem, base), d=d, max_weight=max_weight, variant=1
    )

    def first(
        count: int, side: str, recipe: Recipe, fits: Callable[[Instance], object]
    ) -> dict[str, Instance]:
        if only is not None and not only.endswith(side):
            return {}
        made = (
            (k + side, make())
            for k, make in _candidates(problem, recipe)
            if only in (None, k + side)
        )
        return dict(
            itertools.islice(((k, x) for k, x in made if x and fits(x)), 1 if only else count)
        )

    if not isinstance(problem, Property):
        return first(3, "", base, lambda x: True)
    members = first(2, " (member)", attrs.evolve(base, level=0), lambda x: x.member)
    return members | first(1, " (far)", base, lambda x: x.far)


def _of_family(problem: Problem, recipe: Recipe) -> Instance | None:
    with contextlib.suppress(TooLarge):
        return expand(problem, recipe)
    return None


def _candidates(
    problem: Problem, base: Recipe
) -> Iterator[tuple[str, Callable[[], Instance | None]]]:
    for family in own_families(problem):
        yield family, functools.partial(_of_family, problem, attrs.evolve(base, family=family))
    if problem.random_family and composer_of(problem):
        affording = _affording(
            problem, attrs.evolve(base, n=1, eps=0.1, level=1, d=3, max_weight=1)
        )
        for composition in itertools.islice(_compositions(problem, base, affording), _TRIES):
            recipe = attrs.evolve(base, n=min(base.n, _GLUED)) if composition.glue else base
            yield str(composition), functools.partial(affording.instance, recipe, composition)


_affording = functools.lru_cache(maxsize=8)(lambda problem, base: Affording(problem, base, _WORK))


def _compositions(problem: Problem, base: Recipe, affording: Affording) -> Iterable[Composition]:
    composer = composer_of(problem)
    assert composer
    dense, graph = distance_of(problem, base) is Distance.DENSE, inputs.is_graph(problem.input)
    shapes = (_DENSE if dense else _SPARSE) if graph else composer.shapes
    parts = [Part(x, style="mixed" * (graph and base.max_weight > 1)) for x in shapes]
    if not isinstance(problem, Property):
        return (Composition((x,)) for x in parts)
    parts += [
        attrs.evolve(x, size=size)
        for size in (5, 3)
        for x in parts
        if x.shape not in composer.sizes
    ]
    members = [
        x for x in parts if affording.holds(base, x, composer.sizes.get(x.shape, int(x.size or 12)))
    ]
    if not base.level:
        return (Composition((x,)) for x in members)
    small = [x for x in reversed(parts) if dense or not graph or x.size or x.shape == "point"]
    faults = sorted(small, key=lambda x: (x in members, x.shape != "point"))  # The worst first.
    beside = (Composition((x, filler)) for filler in members[:1] for x in faults[:3])
    noisy = (Composition((x,), glue) for x in members[:1] for glue in composer.noises)
    return itertools.chain(beside, noisy, (Composition((x,)) for x in faults))
