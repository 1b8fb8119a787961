"""All that a report says of one algorithm's cost."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any

from oracles.oracle import Oracle
from proptest.budgets import growth, table
from proptest.budgets.cases import Cases
from proptest.budgets.records import Cost
from proptest.budgets.runs import Clock
from proptest.core.declaration import Algorithm

_LEAST_SECONDS = 5


def measure(
    algorithm: Algorithm,
    pinned: Mapping[str, Any],
    graph: Oracle | None,
    effort: float,
    seconds: float,
    baseline: Sequence[Cost] = (),
) -> dict[str, Any]:
    """The fields of an `Audit`. They take under four seconds, unless the plug-in is slow: then it
    gets the `seconds` that the search has left, or a few if it has left none."""
    cases = Cases(algorithm, pinned, graph)
    clock = Clock(time.monotonic() + max(seconds, _LEAST_SECONDS))
    costs = table.costs(cases, clock, baseline)
    measured, missing = growth.growth(cases, effort, clock)
    return {"costs": costs, "growth": measured, "growth_not_measured": missing}
