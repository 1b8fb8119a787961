"""The cost table. It depends on the algorithm and its problem, and on no seed or effort."""

from __future__ import annotations

import math
from collections.abc import Sequence

from proptest.budgets.baseline import LOOKS, identity
from proptest.budgets.cases import Cases
from proptest.budgets.records import Cost
from proptest.budgets.runs import Clock, Runs

WORK = 2.2e6
_RUN_WORK = 3e5  # A run is stopped here.
# Enough runs for a comparison come first. A row that cannot have them may still get a few.
_STEPS = 1, LOOKS[0], 5, *LOOKS[1:]
# So much more work is allowed to make the dearest kind of case comparable, or failing that any.
_OVERTIME = 1.4


def measured(cases: Cases, clock: Clock, baseline: Sequence[Cost] = ()) -> list[Runs]:
    """The rows take turns to go up a step, the cheapest first, for as long as the work lasts."""
    first, *finer = cases.epsilons
    rows = cases.at(first)
    again = [cases.again(row, eps) for row in rows[:1] for eps in finer]
    rows += [row for row in again if row is not None]
    for count in _STEPS:
        for row in sorted(rows, key=lambda x: x.forecast(count)):
            needed = count == LOOKS[0] and (row is rows[0] or max(map(len, rows)) < count)
            left = WORK * (_OVERTIME if needed else 1) - sum(x.work for x in rows)
            affordable = count == 1 or (not row.cut_short and 0 < row.forecast(count) <= left)
            if row.open and affordable:
                row.extend(count, _RUN_WORK, max(0, left) + _RUN_WORK, clock)
    _keep_comparable(rows, baseline, clock)
    return rows


def _keep_comparable(rows: Sequence[Runs], baseline: Sequence[Cost], clock: Clock) -> None:
    """Code must not escape its baseline by growing too dear to be run often."""
    wanted = {identity(x) for x in baseline if x.runs >= LOOKS[0]}
    for row in rows:
        if len(row) < LOOKS[0] and not row.failure and identity(row.cost()) in wanted:
            row.note = ""
            row.extend(LOOKS[0], _RUN_WORK, math.inf, clock)
