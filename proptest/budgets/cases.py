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

    def at(
        self,
        eps: float,
        first_seed: int = 0,
        *,
        run_eps: float | None = None,
        sizes: Mapping[str, int] | None = None,
    ) -> dict[str, Runs]:
        """Each case by its name, the dearest kind first. It is made for `eps`, and run at that or
        at `run_eps`. `sizes` may set n, d and max_weight."""
        given = {k: x for k, x in self.pinned.items() if k != "eps"}
        sources = {self.graph.name: self.graph} if self.graph else self._made(eps, sizes or {})
        found = {}
        for name, source in sources.items():
            # A pinned option may not suit every ε or size. Such a case does not exist.
            with contextlib.suppress(Unsuited):
                found[name] = Runs(self.algorithm, name, source, run_eps or eps, given, first_seed)
        return found

    def _made(self, eps: float, sizes: Mapping[str, int]) -> Mapping[str, Instance | Oracle]:
        algorithm, given = self.algorithm, self.pinned
        distance = given.get("distance") or next(iter(algorithm.distances), None)
        return reference_cases(
            algorithm.solves,
            eps=eps,
            distance=distance,
            options={k: x for k, x in given.items() if k in algorithm.solves.options},
            **{"max_weight": _MAX_WEIGHT if needs_weights(algorithm) else 1, **sizes},
        )
