"""Rejection rates, which inform a report without deciding it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from proptest.auditing.evidence import RATE_CHECKS
from proptest.auditing.scheduling import Scheduler
from proptest.auditing.suspicion import leaders
from proptest.findings.search import Rejection

_LEVELS, _RUNS, _VERTICES = (0, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2), 200, 2000


def rejections(scheduler: Scheduler, work: float) -> Iterator[Rejection]:
    """Walks the most suspect far case from membership to twice ε."""
    rates = (x for x in scheduler.suspects if x.check in RATE_CHECKS)
    far = [x.entry for x in leaders(rates, 1) if x.entry.tally.side == "far"]
    if not far:
        return
    worst = next((x for x in far if (x.tally.distance or 0) < 1.5 * x.case.recipe.eps), far[0])
    base = {**worst.dials, "n": max(worst.case.recipe.n, _VERTICES), "fallback": False}
    entered = (scheduler.gate.enter({**base, "level": level}) for level in _LEVELS)
    entries, each = list(dict.fromkeys(filter(None, entered))), work / len(_LEVELS)
    scheduler.journal.perform([x.task(_RUNS, work=each / 3, run_work=each) for x in entries])
    ran = {x.tally.distance: x for x in entries if x.tally.runs and x.tally.distance is not None}
    for distance, entry in sorted(ran.items()):
        if math.isfinite(distance):
            yield Rejection(
                eps=entry.case.recipe.eps,
                delta=entry.case.delta,
                distance=distance,
                runs=entry.tally.runs,
                rejected=entry.tally.rejected,
                family=entry.case.recipe.family,
            )
