"""All that a report says of one algorithm's cost."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from oracles.oracle import Oracle
from proptest.budgets import growth, table
from proptest.budgets.cases import Cases
from proptest.budgets.records import Cost
from proptest.budgets.runs import Clock, Runs
from proptest.core.declaration import Algorithm

_LEAST_SECONDS = 5


def measure(
    algorithm: Algorithm,
    pinned: Mapping[str, Any],
    graph: Oracle | None,
    effort: float,
    seconds: float,
    baseline: Sequence[Cost],
    on_failure: Callable[[Runs], None],
) -> dict[str, Any]:
    """The fields of an `Audit`. They take under four seconds, unless the plug-in is slow: then it
    gets the `seconds` that the search has left, or a few if it has left none. `on_failure` is told
    of the first row on which a run raised."""
    cases = Cases(algorithm, pinned, graph)
    clock = Clock(time.monotonic() + max(seconds, _LEAST_SECONDS))
    rows = table.measured(cases, clock, baseline)
    for row in [x for x in rows if x.failure][:1]:
        on_failure(row)
    found, missing = growth.growth(cases, rows, effort, clock)
    return {"costs": tuple(x.cost() for x in rows), "growth": found, "growth_not_measured": missing}
