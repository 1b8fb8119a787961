"""The inputs on which one algorithm's cost is measured."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

import attrs

from oracles.oracle import Oracle
from proptest.budgets.runs import Runs, Unsuited
from proptest.core.declaration import Algorithm
from proptest.core.fitting import needs_weights
from proptest.instances.instance import Instance
from proptest.instances.reference import reference_cases

# Every case is run at the first ε, at which nearly any algorithm can afford enough runs to be
# compared. The dearest is run at the second too, which is the default of `run`.
EPSILONS = 0.25, 0.05
_MAX_WEIGHT = 4


@attrs.frozen
class Cases:
    """`pinned` holds the values that the user fixed, and `graph` is their own, if they gave one."""

    algorithm: Algorithm
    pinned: Mapping[str, Any]
    graph: Oracle | None

    @property
    def epsilons(self) -> tuple[float, ...]:
        return (float(self.pinned["eps"]),) if "eps" in self.pinned else EPSILONS

    def at(self, eps: float) -> list[Runs]:
        """Each case, the dearest kind first."""
        sources = {self.graph.name: self.graph} if self.graph else self._made(eps)
        found = (self.on(name, source, eps) for name, source in sources.items())
        return [runs for runs in found if runs is not None]

    def on(
        self, name: str, source: Instance | Oracle, eps: float, first_seed: int = 0
    ) -> Runs | None:
        """None where a pinned option does not suit this input or this ε."""
        given = {k: x for k, x in self.pinned.items() if k != "eps"}
        with contextlib.suppress(Unsuited):
            return Runs(self.algorithm, name, source, eps, given, first_seed)
        return None

    def again(self, runs: Runs, eps: float, first_seed: int = 0, **sizes: int) -> Runs | None:
        """The same case, made for this ε and for any n, d and max_weight in `sizes`."""
        source = self.graph or self._made(eps, only=runs.name, **sizes).get(runs.name)
        return None if source is None else self.on(runs.name, source, eps, first_seed)

    def _made(self, eps: float, **more: Any) -> Mapping[str, Instance | Oracle]:
        algorithm, given = self.algorithm, self.pinned
        distance = given.get("distance") or next(iter(algorithm.distances), None)
        return reference_cases(
            algorithm.solves,
            eps=eps,
            distance=distance,
            options={k: x for k, x in given.items() if k in algorithm.solves.options},
            **{"max_weight": _MAX_WEIGHT if needs_weights(algorithm) else 1, **more},
        )
