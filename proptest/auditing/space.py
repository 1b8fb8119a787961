"""The cases that an audit may try, and a forecast of what each will cost."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from proptest.auditing.trials import PROBE, TOLERATED, Case, Tally
from proptest.core.declaration import Algorithm
from proptest.core.distances import Distance
from proptest.core.fitting import needs_weights
from proptest.core.guarantees import OneSided, TesterGuarantee
from proptest.instances.instance import Recipe, families_of
from proptest.instances.layouts import LAYOUTS

EPSILONS = 0.9, 0.5, 0.4, 0.3, 0.25, 0.2, 0.2, 0.15, 0.1, 0.1, 0.07, 0.05, 0.03, 0.02, 0.01, 0.004
DELTAS = 0.6, 0.3, 0.2, 0.1, 0.05, 0.05, 0.02, 0.01, 0.01, 1e-3, 1e-4, 1e-6, 1e-12
_DEGREES = 2, 2, 3, 3, 4, 4, 5, 6, 8, 12, 16, 32
_WEIGHTS = 1, 2, 2, 3, 4, 4, 6, 8, 16, 32, 100


class Space:
    """`fixed` pins `eps`, `delta`, `distance` or `fallback`; its other keys are options."""

    def __init__(self, algorithm: Algorithm, fixed: Mapping[str, Any], rng: random.Random) -> None:
        self.algorithm, self.rng = algorithm, rng
        self.families = list(families_of(algorithm.solves))
        self._fixed = {k: x for k, x in fixed.items() if k not in algorithm.options}
        self._options = {k: x for k, x in fixed.items() if k in algorithm.solves.options}
        self._settings = {k: x for k, x in fixed.items() if k in algorithm.options}
        if algorithm.guarantee.failure:
            self._fixed["delta"] = algorithm.guarantee.failure
        self._seen: list[tuple[list[float], float]] = []
        self._model: Any = None
        self._mutable = ["shape", "eps", "delta"] * 2 + ["n", "d", "layout", "variant", "family"]
        self._mutable += ["max_weight"] * 3 * needs_weights(algorithm)
        self._dials: dict[str, Callable[[], Any]] = {
            "family": lambda: rng.choice(self.families),
            "n": self._vertices,
            "eps": lambda: rng.choice(EPSILONS),
            "level": self._level,
            "shape": self._shape,
            "d": lambda: rng.choice(_DEGREES),
            "max_weight": self._max_weight,
            "layout": lambda: rng.choice([*LAYOUTS, "first", "last", "shuffled", "shuffled"]),
            "variant": lambda: rng.randrange(10_000),
            "distance": lambda: (
                str(rng.choice([algorithm.distances[0], *algorithm.distances]))
                if algorithm.distances
                else None
            ),
            "states_degree": lambda: rng.random() < 0.8,
            "delta": lambda: rng.choice(DELTAS),
            "fallback": lambda: rng.random() < 0.3,
        }

    def is_fixed(self, dial: str) -> bool:
        return dial in self._fixed

    def case(self, **values: Any) -> Case:
        """The case with these values, within what is fixed and what the algorithm needs."""
        algorithm, values = self.algorithm, {"options": self._options, **values, **self._fixed}
        delta, fallback = values.pop("delta", 0.05), values.pop("fallback", False)
        distance = values.get("distance") or next(iter(algorithm.distances), None)
        values["distance"] = distance and str(distance)
        optional = algorithm.needs is not None and "max_degree" not in algorithm.needs
        if not optional or distance == Distance.BOUNDED_DEGREE:
            values["states_degree"] = True
        return Case(Recipe(**values), delta, fallback or not algorithm.fallback, self._settings)

    def changed(self, case: Case, **values: Any) -> Case:
        old = attrs.asdict(case.recipe, recurse=False) | {
            "delta": case.delta,
            "fallback": case.fallback,
        }
        return self.case(**(old | values))

    def fresh(self, work: float, **values: Any) -> Case:
        return self._affordable(
            lambda: self.case(**({k: x() for k, x in self._dials.items()} | values)), work
        )

    def mutant(self, case: Case, work: float) -> Case:
        """A case nearby: one or two dials are drawn afresh, or the shape is nudged."""

        def draw() -> Case:
            turned = self.rng.sample(self._mutable, self.rng.choice([1, 1, 2]))
            values = {dial: self._dials[dial]() for dial in turned}
            if "shape" in values and self.rng.random() < 0.6:
                nudged = case.recipe.shape + self.rng.gauss(0, 0.1)
                values["shape"] = round(min(1, max(0, nudged)), 2)
            return self.changed(case, **values)

        return self._affordable(draw, max(work, 2 * self.forecast(case)))

    def learn(self, case: Case, tally: Tally) -> None:
        if tally.work:
            work = tally.run_work * (1 + 7 * bool(tally.abandoned))
            self._seen.append((self._features(case), math.log(work) - self._guess(case)))

    def refit(self) -> None:
        """Ridge regression, on the dials' logarithms, of how far the first guess was off."""
        if self._seen:
            x, y = (np.array(column) for column in zip(*self._seen, strict=True))
            self._model = np.linalg.solve(x.T @ x + 0.3 * np.eye(x.shape[1]), x.T @ y)

    def forecast(self, case: Case) -> float:
        correction = 0 if self._model is None else float(self._model @ self._features(case))
        return round(math.exp(min(50, self._guess(case) + correction)))

    def _guess(self, case: Case) -> float:
        """The logarithm of a first guess at a run's work."""
        r = case.recipe
        return math.log(10 * r.max_weight**2 * (1 - math.log(case.delta)) / r.eps**3)

    def _affordable(self, draw: Callable[[], Case], work: float) -> Case:
        """Costly cases are tried less often, in proportion, but never ruled out."""
        drawn = []
        for _ in range(30):
            drawn.append(case := draw())
            if self.rng.random() * self.forecast(case) <= work:
                return case
        return min(drawn, key=self.forecast)

    def _features(self, case: Case) -> list[float]:
        r = case.recipe
        eps, size = -math.log(r.eps), math.log(min(r.n, 10**7))
        shared = [
            1,
            eps,
            size,
            eps * size / 10,
            math.log(1 - math.log(case.delta)),
            math.log(r.d),
            math.log(r.max_weight),
        ]
        flags = [r.level == 0, case.fallback, case.fallback * size, r.n > 10**7, r.states_degree]
        own = [x * (r.family == name) for name in self.families for x in (1, size / 5)]
        return [*shared, *flags, *own]

    def _vertices(self) -> int:
        kind = self.rng.random()
        if kind < 0.2:
            return self.rng.randint(1, 12 if kind < 0.12 else 60)
        if kind < 0.8:
            return round(60 * math.pow(400, self.rng.random()))
        return self.rng.choice([10**5, 10**6, 10**6 + 3, 10**12])

    def _shape(self) -> float:
        inner = (round(math.pow(self.rng.random(), power), 2) for power in (1, 1, 0.3))
        return self.rng.choice([0, 1, 1, *inner])

    def _level(self) -> float:
        guarantee = self.algorithm.guarantee
        if not isinstance(guarantee, TesterGuarantee):
            return 1
        levels = [0, 0, 1, 1, 1, 1, 1, 1.5, 4]
        levels += [PROBE] * 3 if isinstance(guarantee, OneSided) else [0, 0, 1]
        tolerant = getattr(guarantee, "tolerates", None)
        return self.rng.choice(levels + [TOLERATED] * 5 * bool(tolerant))

    def _max_weight(self) -> float:
        needs = self.algorithm.needs
        if not needs_weights(self.algorithm):
            return 1
        real = needs is not None and "integer_weights" not in needs and self.rng.random() < 0.3
        return self.rng.choice(_WEIGHTS) + 0.5 * real
