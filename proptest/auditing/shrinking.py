"""Looks for a simpler case that breaks the same check. The journal keeps the simplest."""

from __future__ import annotations

from collections.abc import Iterator

from proptest.auditing import tuning
from proptest.auditing.cases import Dials
from proptest.auditing.journal import Entry
from proptest.auditing.scheduling import Scheduler
from proptest.auditing.suspicion import suspects
from proptest.core.problem import Problem
from proptest.instances.drawing import simpler


def shrink(scheduler: Scheduler, check: str, work: float) -> None:
    """A claim about a rate must be refuted again, on the simpler case's own runs."""
    journal, workers = scheduler.journal, scheduler.journal.workers
    end, found, tried = workers.spent + work, None, set()
    while found is not journal.violations[check]:
        found = journal.violations[check]
        for dials in _simpler(scheduler.space.algorithm.solves, found):
            if workers.spent > end or workers.late or journal.stalled:
                return
            if (entry := scheduler.gate.enter(dials)) and entry not in tried:
                tried.add(entry)
                limit = tuning.LEEWAY * max(tuning.FIRST_WORK, found.tally.run_work)
                again = {"replays": tuning.FIRST_RUNS} if check == "replay" else {}
                tasks = [scheduler.first(entry, limit, **again)]
                while list(journal.results(tasks)) and journal.violations[check] is found:
                    left = (end - workers.spent) / 3
                    near = [x for x in suspects(entry) if x.check == check and x.work_left < left]
                    tasks = (
                        scheduler.press(near[0], left) if near and entry.size < found.size else []
                    )
            if journal.violations[check] is not found:
                break


def _simpler(problem: Problem, found: Entry) -> Iterator[Dials]:
    dials = {**found.dials, "n": found.case.recipe.n}
    for n in (x for x in tuning.SIZES if x < found.tally.vertices):
        yield from ({**dials, **changes, "n": n, "avoid": ()} for changes in tuning.SIMPLER)
    if "composition" in dials:
        yield from ({**dials, "composition": x} for x in simpler(problem, dials["composition"]))
