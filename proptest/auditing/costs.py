"""Guesses what a run will cost before its case is built, so that costly cases are tried rarely."""

from __future__ import annotations

import collections
import math

from proptest.auditing import tuning
from proptest.auditing.cases import COMPOSED, Dials

_FREE = "shape", "variant", "avoid", "layout", "edge_order", "overshoot", "composition"


def usual_cost(dials: Dials) -> float:
    """The forecast before any run."""
    eps, delta, weight = (dials.get(x, 0.1) for x in ("eps", "delta", "max_weight"))
    return float(20 * max(1, weight) * (1 - math.log(delta)) / eps**1.5)


class Costs:
    """Each value of each dial multiplies the cost by a factor, which every new case corrects."""

    def __init__(self) -> None:
        self._logs: dict[tuple[str, object], float] = collections.defaultdict(float)
        self._seen: collections.Counter[tuple[str, object]] = collections.Counter()

    def forecast(self, dials: Dials) -> float:
        return usual_cost(dials) * math.exp(sum(self._logs[key] for key in _keys(dials)))

    def learn(self, dials: Dials, work: float) -> None:
        """The values that were seen least take the most of the surprise."""
        surprise = math.log(work / self.forecast(dials))
        self._seen.update(keys := _keys(dials))
        novelty = [self._seen[key] ** -0.5 for key in keys]
        for key, share in zip(keys, novelty, strict=True):
            self._logs[key] += tuning.LEARNING * surprise * share / sum(novelty)


def _keys(dials: Dials) -> list[tuple[str, object]]:
    """The first stands for what all cases share. A composition's size has its own price."""
    own = ((k, x) for k, x in dials.items() if k not in (*_FREE, "n"))
    return [("", None), ("n", (dials["family"] == COMPOSED, dials["n"])), *own]
