"""Makes cases: everything that a legal input can vary is a dial, and a case sets each one."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from oracles.protocol import Kind
from proptest.auditing import tuning
from proptest.core import inputs
from proptest.core.declaration import Algorithm
from proptest.core.distances import Distance
from proptest.core.fitting import DEFAULT_DELTA, needs_weights
from proptest.core.frozen import freeze
from proptest.core.guarantees import TesterGuarantee
from proptest.instances.affording import Affording
from proptest.instances.composing import composer_of
from proptest.instances.composition import Composition, Part
from proptest.instances.drawing import Drawer
from proptest.instances.expanding import own_families
from proptest.instances.recipe import Recipe
from proptest.instances.traits import stated

# As a recipe's level: the farthest graph that a tolerant tester must still accept.
TOLERATED = -1
# As the dial "family": the dial "composition" says which graph it is, and is drawn last.
COMPOSED = "composed"
_VARIANTS = 10_000

Dials = Mapping[str, Any]


@attrs.frozen(cache_hash=True)
class Case:
    """An instance, or the user's own graph if the recipe's family is empty, and how to run."""

    recipe: Recipe
    delta: float
    fallback: bool = True
    settings: Mapping[str, Any] = attrs.field(factory=dict, converter=freeze)

    def with_recipe(self, **changes: Any) -> Case:
        return attrs.evolve(self, recipe=attrs.evolve(self.recipe, **changes))


class Space:
    """The dials of one algorithm. `fixed` pins `eps`, `delta`, `distance`, `fallback` or options.

    An option of the algorithm's own that has `examples` is a dial too: a place in that list.
    """

    def __init__(self, algorithm: Algorithm, fixed: Mapping[str, Any], rng: random.Random) -> None:
        self.algorithm, self.rng, problem = algorithm, rng, algorithm.solves
        tried = {fixed["distance"]} if fixed.get("distance") else set(algorithm.distances)
        self.families = {
            name: family
            for name, family in own_families(problem).items()
            if not family.distances or tried.intersection(family.distances)
        }
        self.composes = bool(problem.random_family and composer_of(problem))
        self.sources = [*self.families, *[COMPOSED] * self.composes]
        self.fixed = {k: x for k, x in fixed.items() if k not in algorithm.options}
        if algorithm.guarantee.failure:
            self.fixed["delta"] = algorithm.guarantee.failure
        self._options = {k: x for k, x in fixed.items() if k in problem.options}
        self._settings = {k: x for k, x in fixed.items() if k in algorithm.options}
        self._examples = {
            f"option {key}": (key, option.examples)
            for key, option in algorithm.options.items()
            if option.examples and key not in (*fixed, *problem.options)
        }
        self._values = {k: x for k, x in self._dials().items() if k not in self.fixed}

    def values(self) -> Iterator[tuple[tuple[str, Any], ...]]:
        """Those that can make a run costly, and each family with a large n and a large weight.
        Where traits give a value at any size, so do the shapes with large degrees."""
        for dial in "eps", "delta", "n", "d", "max_weight", *self._examples:
            yield from (((dial, x),) for x in self._values.get(dial, [()])[0])
        for large in (x for x in tuning.LARGE.items() if x[0] in self._values):
            yield from ((("family", name), large) for name in self.families)
        if self.composes and {"additive", "averaged"} & {*stated(self.algorithm.solves)}:
            for shape in "star", "clique", "biclique":
                whole = "composition", Composition((Part(shape),))
                yield ("family", COMPOSED), whole, ("n", tuning.LARGE["n"])

    def fresh(self, **values: Any) -> Dials:
        telling = self.rng.random() < tuning.TELLING
        return {x: self._draw(x, telling) for x in (*self._values, "family", "variant")} | values

    def varied(self, dials: Dials, affording: Affording | None) -> Dials:
        """A setting nearby: a few dials are stepped or drawn afresh."""
        rng, found = self.rng, dict(dials)
        names = [*self._values, "family", "variant", *["composition"] * ("composition" in dials)]
        weights = [tuning.KEY_DIALS.get(name, 1) for name in names]
        for dial in rng.choices(names, weights, k=min(rng.randint(1, 3), rng.randint(1, 3))):
            if dial == "composition" and affording:
                found[dial] = self.drawer(dials, affording).varied(found[dial])
                continue
            near = self._step(dial, found.get(dial)) if rng.random() < tuning.STEP else None
            found[dial] = self._draw(dial, False) if near is None else near
        if found["family"] != COMPOSED:
            found.pop("composition", None)
        return found if found["n"] == dials["n"] else {**found, "avoid": ()}

    def laid_out(self, dials: Dials) -> list[Dials]:
        """The same graph under the other telling layouts."""
        layouts = self._values.get("layout", [(), ()])[1]
        return [{**dials, "layout": x} for x in layouts if x != dials.get("layout")]

    def drawer(self, dials: Dials, affording: Affording) -> Drawer:
        return Drawer(affording, self.case(dials).recipe, self.rng, needs_weights(self.algorithm))

    def case(self, dials: Dials) -> Case:
        """The case with these values, within what is fixed and what the algorithm needs."""
        algorithm, values = self.algorithm, {"options": self._options, **dials, **self.fixed}
        delta, fallback = values.pop("delta", DEFAULT_DELTA), values.pop("fallback", False)
        values = {k: x for k, x in values.items() if k not in ("overshoot", "composition")}
        own = {
            key: x[values.pop(dial)] for dial, (key, x) in self._examples.items() if dial in values
        }
        distance = values.get("distance") or next(iter(algorithm.distances), None)
        own_distances = getattr(self.families.get(values["family"]), "distances", ())
        if own_distances and distance not in own_distances:
            distance = next(x for x in algorithm.distances if x in own_distances)
        values["distance"] = distance and Distance.named(distance, *algorithm.distances)
        if distance == Distance.BOUNDED_DEGREE:
            values |= {"states_degree": True, "slack": 1}
        settings = self._settings | own
        return Case(Recipe(**values), delta, fallback or not algorithm.fallback, settings)

    def _dials(self) -> dict[str, tuple[tuple[Any, ...], ...]]:
        """Those that can make a difference to this algorithm."""
        algorithm, needs, problem = self.algorithm, self.algorithm.needs, self.algorithm.solves
        weighted, graph = needs_weights(algorithm), inputs.is_graph(problem.input)
        applies = {
            "level": isinstance(algorithm.guarantee, TesterGuarantee),
            "d": graph,
            "slack": graph,
            "max_weight": weighted,
            "scale": weighted or problem.input is inputs.POINTS,
            "layout": problem.relabel and graph,
            "edge_order": Kind.RANDOM_EDGE in algorithm.model.kinds and not problem.input.directed,
            "states_degree": needs is not None and "max_degree" not in needs and graph,
            "fallback": algorithm.fallback is not None,
            "overshoot": graph,
        }
        dials: dict[str, tuple[tuple[Any, ...], ...]]
        dials = {name: x for name, x in tuning.DIALS.items() if applies.get(name, True)}
        for name in ("max_weight", "scale") if "integer_weights" in (needs or ()) else ():
            dials[name] = tuple(tuple(x for x in some if x == int(x)) for some in dials[name])
        if getattr(algorithm.guarantee, "tolerates", None):
            dials["level"] = tuple((*[TOLERATED] * (len(x) // 2), *x) for x in dials["level"])
        if algorithm.distances[1:]:
            dials["distance"] = algorithm.distances, (algorithm.distances[0], *algorithm.distances)
        for dial, (_, examples) in self._examples.items():
            dials[dial] = (tuple(range(len(examples))),) * 2
        return dials

    def _draw(self, dial: str, telling: bool) -> Any:
        rng = self.rng
        if dial == "variant":
            return rng.randrange(_VARIANTS)
        if dial != "family":
            return rng.choice(self._values[dial][telling or rng.random() < tuning.TELLING])
        if self.composes and not (self.families and rng.random() > tuning.COMPOSED):
            return COMPOSED
        return rng.choices(list(self.families), [1 + x.uses_cap for x in self.families.values()])[0]

    def _step(self, dial: str, value: Any) -> Any:
        """A neighbouring value, or None if the dial's values have no order."""
        values = self._values.get(dial, [()])[0]
        if isinstance(value, str) or value is None or not values:
            return None
        at = min(range(len(values)), key=lambda k: abs(values[k] - value))
        stride = self.rng.gauss(0, len(values) / 8)
        at += int(stride) + (1 if stride > 0 else -1)
        return values[min(len(values) - 1, max(0, at))]
