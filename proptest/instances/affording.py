"""Finds the sizes at which a problem's own functions can be afforded, and keeps within them."""

from __future__ import annotations

import contextlib
import math
import time
from typing import Any

import attrs

from proptest.core import inputs
from proptest.core.errors import TooLarge
from proptest.core.problem import Problem
from proptest.instances import graph_parts, traits
from proptest.instances.allowance import Allowance, Costly, ask, within
from proptest.instances.certifying import Unsuited, certified, known_before, read_made, spec_for
from proptest.instances.checking import cross_check
from proptest.instances.composing import composer_of, most_items, size_of, without_layout
from proptest.instances.composition import Composition, Part, Run
from proptest.instances.expanding import expand
from proptest.instances.instance import Instance, call_for
from proptest.instances.recipe import Recipe

# The steps are short while a function that is exponential, in compiled code, could still be met.
_LADDER = 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, *(2**k for k in range(7, 16))
# A call is slow if it takes this many seconds more than this many times its counted work.
_SLOW_SECONDS, _SLOW_FACTOR = 0.15, 30
_TILE, _CHEAPER = 64, 16
# The graphs by which parts are ranked.
_SAMPLE, SAMPLE_DEGREE = 30, 4


class Affording:
    """`whole` bounds the size of an input whose truth is computed, and `part` that of a connected
    part. `reason` says why, if either is finite. Only `timed` limits can differ between machines.

    Up to `cheap`, a call takes a small share of what it may.
    `most` is the work for one call, and `spent` what has been counted so far. No input past
    `largest` will be asked for.
    """

    def __init__(
        self,
        problem: Problem,
        base: Recipe,
        most: float,
        deadline: float = math.inf,
        largest: float = math.inf,
    ):
        composer = composer_of(problem)
        assert composer
        self.problem, self._composer, self._most = problem, composer, most
        self.spent, self.deadline, self.reason, self.timed = 0.0, deadline, "", False
        self.whole = self.part = math.inf
        self.cheap = 1
        self._largest = min(2 * largest, composer.max_size)
        self._sorted: dict[object, bool] = {}
        self._strengths: dict[Part, float] = {}
        self._sample = attrs.evolve(base, n=_SAMPLE, d=SAMPLE_DEGREE, level=1, max_weight=4)
        self._fitted: dict[Recipe, Recipe | None] = {}
        graph, shapes = inputs.is_graph(problem.input), list(composer.shapes)
        for shape in shapes:  # What only a first call does, such as compiling, is done by now.
            with contextlib.suppress(TooLarge):
                self._solve(base, Run(shape, composer.sizes.get(shape, 5), 1))
        self.part = self.whole = self._climbed(base, "expander" if graph else shapes[-1], None)
        if graph and self.part < math.inf:
            self.whole = max(self.part, self._climbed(base, "clique", 4))
        self.spent = 0

    def holds(self, recipe: Recipe, part: Part, size: int) -> bool:
        """Whether a small form of a part is a member: one piece, or else two copies."""
        copies = part.size or part.shape in self._composer.sizes
        size = int(min(size, self.part))
        run = Run(
            part.shape, size, 1 + bool(copies and 2 * size <= self.whole), part.style, part.edges
        )
        spec = spec_for(self.problem, recipe := attrs.evolve(recipe, d=min(recipe.d, 4)))
        if (key := (run, recipe.d, repr(spec.options))) not in self._sorted:
            self._sorted[key] = False
            with contextlib.suppress(TooLarge), self._allowed():
                self._sorted[key] = self._holds(recipe, run)
        return self._sorted[key]

    def strength(self, part: Part) -> float:
        """The distance or the value of a small graph that is made of this part alone."""
        if part not in self._strengths:
            found = self.instance(self._sample, Composition((part,)))
            self._strengths[part] = (found.distance or sum(found.bracket or ())) if found else 0
        return self._strengths[part]

    def fitted(self, recipe: Recipe, composition: Composition) -> Instance | None:
        """As `instance`, but each is solved and paid for once, whatever its layout."""
        key = without_layout(attrs.evolve(recipe, family=str(composition)))
        if key not in self._fitted:
            found = self.instance(recipe, composition)
            self._fitted[key] = found.recipe if found else None
            return found
        smaller = self._fitted[key]
        return (
            expand(self.problem, attrs.evolve(recipe, family=smaller.family, n=smaller.n))
            if smaller
            else None
        )

    def instance(self, recipe: Recipe, composition: Composition) -> Instance | None:
        """The composition's, made smaller until its truth can be afforded."""
        problem, glue = self.problem, composition.glue
        most = (
            self.part if glue else math.inf if traits.lifts(problem, recipe, glue) else self.whole
        )
        n = min(recipe.n, most_items(problem, recipe, glue), most)
        while n >= 1 and time.monotonic() < self.deadline:
            recipe = attrs.evolve(recipe, n=int(n))
            with contextlib.suppress(TooLarge), self._allowed():
                return expand(
                    problem, attrs.evolve(recipe, family=self._tiled(recipe, composition))
                )
            n = min(n // 4, self.whole, graph_parts.WRITTEN_OUT // 2)
        return None

    def confirms(self, instance: Instance) -> bool | None:
        """As `cross_check` answers, or None if that costs too much."""
        with contextlib.suppress(TooLarge), self._allowed():
            return cross_check(instance)
        return None

    def _tiled(self, recipe: Recipe, composition: Composition) -> str:
        """A part past the limit becomes copies of a smaller one, unless a sample will do."""
        asked = self.problem, recipe, composition.glue
        spec, sampled = spec_for(self.problem, recipe), getattr(self.problem, "hereditary", False)
        for at, part in enumerate(() if traits.counts_parts(*asked) else composition.parts):
            size = size_of(part, spec, self._composer) or recipe.n * (part.share or 1)
            free = sampled and part.shape in graph_parts.TWINNED and not composition.glue
            filler = part is composition.parts[-1] and not part.size and self.part < math.inf
            large = size > (_TILE if filler and traits.lifts(*asked) else self.part)
            if (
                large
                and not free
                and part.shape != "graph"
                and part.shape not in self._composer.sizes
            ):
                composition = composition.with_part(at, size=int(min(self.part, _TILE)))
        return str(composition)

    @contextlib.contextmanager
    def _allowed(self) -> Any:
        with within(allowance := Allowance(self._most, self.whole, self.deadline)):
            try:
                yield
            finally:
                self.spent += allowance.spent

    def _holds(self, recipe: Recipe, run: Run) -> bool:
        problem, recipe = self.problem, _of(recipe, run)
        made = self._composer.assemble([run], "", spec_for(problem, recipe))
        graph, facts = read_made(problem, recipe, made)
        p, name = known_before(problem, recipe, facts), call_for(problem, recipe)
        return all(
            ask(problem, x, name, graph, p) for x in ("promise", "holds") if getattr(problem, x)
        )

    def _solve(self, base: Recipe, run: Run) -> float:
        """The seconds that it took, beyond what its counted work explains."""
        problem, recipe = self.problem, _of(base, run)
        made = self._composer.assemble([run], "", spec_for(problem, recipe))
        start, spent = time.monotonic(), self.spent
        with self._allowed():
            certified(problem, recipe, made, lambda p: None)
        return time.monotonic() - start - _SLOW_FACTOR * (self.spent - spent) / 1e6

    def _climbed(self, base: Recipe, shape: str, size: int | None) -> float:
        """The largest n that could be solved. It is infinite if only reading the input set it."""
        reached, self.whole = 1, math.inf
        for n in (x for x in _LADDER if (size or 1) <= x <= self._largest):
            run, spent = Run(shape, size or n, n // (size or n)), self.spent
            try:
                if all(self._solve(base, run) > _SLOW_SECONDS for _ in range(2)) and n > 8:
                    self.reason, self.timed = "its functions are slow on a larger one", True
                    return reached
            except Costly as error:
                self.reason = str(error)
                return reached
            except Unsuited:
                continue
            except TooLarge:
                break
            reached = n
            if self.spent - spent <= self._most / _CHEAPER:
                self.cheap = max(self.cheap, n)
        return math.inf


def _of(recipe: Recipe, run: Run) -> Recipe:
    part = Part(run.shape, run.size, run.style, run.edges)
    return attrs.evolve(recipe, family=str(part), n=run.size * run.count, layout="first")
