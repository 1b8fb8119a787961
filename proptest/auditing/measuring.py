"""Rejection rates, which inform a report without deciding it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from proptest.auditing import tuning
from proptest.auditing.evidence import RATE_CHECKS
from proptest.auditing.report import Rejection
from proptest.auditing.scheduling import Scheduler
from proptest.auditing.suspicion import leaders


def rejections(scheduler: Scheduler, work: float) -> Iterator[Rejection]:
    """Walks the most suspect far case from membership to twice ε."""
    rates = (x for x in scheduler.suspects if x.check in RATE_CHECKS)
    far = [x.entry for x in leaders(rates, 1) if x.entry.tally.side == "far"]
    if not far:
        return
    worst = next((x for x in far if x.case.recipe.family != "random"), far[0])
    base = {**worst.dials, "n": max(worst.case.recipe.n, tuning.REJECTION_VERTICES)}
    base["fallback"] = False
    entries = [scheduler.enter({**base, "level": level}) for level in tuning.REJECTION_LEVELS]
    limits = {"work": tuning.REJECTION_WORK * work, "run_work": tuning.GROWTH_ENOUGH * work}
    scheduler.journal.perform([x.task(tuning.REJECTION_RUNS, **limits) for x in entries])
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
