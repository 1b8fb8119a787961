"""Everything that an audit has tried, case by case, and the violations among it."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from proptest.auditing.cases import Case, Dials
from proptest.auditing.evidence import COST_CHECK, RATE_CHECKS, STATISTICAL, Account
from proptest.auditing.trials import Tally, Task
from proptest.auditing.workers import Workers

# Each case owns this many consecutive seeds, and each audit one of this many blocks of them.
_SEEDS, BLOCKS = 10**7, 1000


def kin(dials: Dials) -> object:
    """A case's family, or what it shares with like compositions."""
    found = dials.get("composition")
    return (found.parts[0].shape, found.parts[-1].shape, found.glue) if found else dials["family"]


@attrs.define(eq=False)
class Entry:
    """A case, the dials that made it, and its runs so far, which are those from `first_seed` on."""

    case: Case
    dials: Dials
    account: Account
    first_seed: int
    tally: Tally = attrs.Factory(Tally)

    @property
    def size(self) -> tuple[int, int]:
        """What shrinking lowers."""
        return self.tally.vertices, len(self.case.recipe.family) * ("composition" in self.dials)

    def task(self, runs: int, after: int = 0, /, **limits: Any) -> Task:
        """Its next runs, or those that follow the next `after`."""
        done = self.tally.attempts + after
        return Task(self.case, self.first_seed + done, min(runs, _SEEDS - done), **limits)


class Journal:
    """`violations` holds, for each broken check, the smallest entry as it stood when it broke."""

    def __init__(self, workers: Workers, false_alarm: float, seed: int) -> None:
        self.workers, self.total = workers, Tally()
        self.entries: dict[Case, Entry] = {}
        self.violations: dict[str, Entry] = {}
        self._false_alarm, self._block = false_alarm, seed % BLOCKS
        self._checks = len(STATISTICAL if workers.algorithm.expected_queries else RATE_CHECKS)

    @property
    def stalled(self) -> bool:
        return any(finding.stalled for finding in self.total.findings.values())

    def entry(self, case: Case, dials: Dials) -> Entry:
        """A new case gets its number, and with that its share of the false-alarm rate."""
        if case not in self.entries:
            number = len(self.entries)
            account = Account(number, case.delta, self._false_alarm, self._checks)
            first_seed = (number * BLOCKS + self._block) * _SEEDS
            self.entries[case] = Entry(case, dials, account, first_seed)
        return self.entries[case]

    def results(self, tasks: Sequence[Task]) -> Iterator[Entry]:
        """Perform tasks in order, for as long as the caller asks for more. A hang ends them all."""
        tallies = self.workers.tallies([] if self.stalled else tasks)
        for task, tally in zip(tasks, tallies, strict=False):
            entry = self.entries[task.case]
            # Only a case's very next seeds count, so none is skipped and none is counted twice.
            if task.first_seed == entry.first_seed + entry.tally.attempts:
                self._absorb(entry, tally)
                yield entry
            if self.stalled:
                return

    def perform(self, tasks: Sequence[Task]) -> None:
        for _ in self.results(tasks):
            pass

    def _absorb(self, entry: Entry, tally: Tally) -> None:
        entry.tally.absorb(tally)
        self.total.absorb(tally)
        seen = entry.tally
        refuted = [x for x in RATE_CHECKS if entry.account.refutes(seen.failures[x], seen.attempts)]
        if "failure-rate" in refuted or "failure-rate" in self.violations:
            refuted = [x for x in refuted if x != "interval"]  # A wrong value moves its interval.
        refuted += [COST_CHECK] * (seen.cost_wealth >= entry.account.goal)
        for check in *tally.findings, *refuted:
            known = self.violations.get(check)
            if not known or entry.size < known.size:
                self.violations[check] = attrs.evolve(entry, tally=copy.deepcopy(seen))
        self.total.findings |= {k: x for k, x in tally.findings.items() if x.stalled}
