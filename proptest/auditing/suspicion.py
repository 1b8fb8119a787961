"""How suspect a case looks. These guesses steer the search, and are never evidence."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable, Iterator

import attrs

from proptest.auditing import tuning
from proptest.auditing.evidence import COST_CHECK, RATE_CHECKS
from proptest.auditing.journal import Entry, kin
from proptest.auditing.judging import MOST_STRAIN
from proptest.auditing.trials import Tally


@attrs.frozen
class Suspect:
    """One statistical check of one case.

    `nearness` is 1 where its rate is δ: it is the factor by which a sample would have to grow.
    It is marked down where the runs are few or costly, or the graph is small.
    `runs_left` is how many more runs would refute it if it is as bad as it may well be.
    """

    entry: Entry
    check: str
    nearness: float
    wealth: float
    runs_left: float

    @property
    def promising(self) -> bool:
        tally = self.entry.tally
        return self.wealth > tuning.PROMISING or tally.failures[self.check] == tally.attempts

    @property
    def work_left(self) -> float:
        return self.runs_left * self.entry.tally.run_work


def suspects(entry: Entry) -> Iterator[Suspect]:
    tally, delta = entry.tally, entry.case.delta
    for check in RATE_CHECKS:
        if not tally.counts[check] or tally.findings:
            continue
        failures, runs = tally.failures[check], tally.attempts
        guess = _normal_rate(tally, check)  # It fades where it foretold failures that never came.
        guessed = tuning.GUESS_RUNS * guess * math.exp(min(0, failures - guess * runs))
        rate = max(1e-300, (failures + guessed) / (runs + 1 + tuning.GUESS_RUNS))
        odds = rate / (1 - rate) * (1 + tuning.OPTIMISM / math.sqrt((failures + 1) * (1 - rate)))
        hope, wealth = odds / (1 + odds), entry.account.wealth(failures, runs)
        hope = max(hope, 0.98) if failures == runs else hope  # So that it gets another run.
        gain = hope * math.log(hope / delta) + (1 - hope) * math.log((1 - hope) / (1 - delta))
        left = (entry.account.goal - wealth) / gain if hope > delta and gain > 0 else math.inf
        allowed = delta if failures else max(delta, tuning.VISIBLE)
        nearness = _trust(tally) * math.log(allowed) / math.log(rate)
        yield Suspect(entry, check, nearness, wealth, max(1, left))
    if tally.counts[COST_CHECK] and not tally.findings:
        yield _costly(entry)


def _trust(tally: Tally) -> float:
    runs = tally.attempts
    trust: float = runs / (runs + tuning.GUESS_RUNS) / tally.run_work**tuning.CHEAPNESS
    return float(trust * min(1, tally.vertices / tuning.AT_SCALE) ** tuning.SMALLNESS)


def _costly(entry: Entry) -> Suspect:
    """The best stake so far is taken to go on gaining as it has."""
    tally = entry.tally
    gain, wealth = max(tally.bets.values()) / tally.counts[COST_CHECK], tally.cost_wealth
    left = (entry.account.goal - wealth) / gain if gain > 0 else math.inf
    share = min(MOST_STRAIN, tally.mean_cost / max(1, tally.expected))
    nearness = _trust(tally) * share**4 / 2  # A tight bound must not crowd out the rates.
    return Suspect(entry, COST_CHECK, nearness, wealth, max(1, left))


def _normal_rate(tally: Tally, check: str) -> float:
    """The failure rate if strains were normal. A few runs alike are taken to vary somewhat."""
    runs = tally.counts[check]
    mean = tally.strains[check] / runs
    variance = max(0, tally.squares[check] / runs - mean**2) + (mean / runs) ** 2 / 2
    if not variance:
        return 0
    return sum(math.erfc((1 + x) / math.sqrt(2 * variance)) for x in (mean, -mean)) / 2


def leaders(found: Iterable[Suspect], per_family: int) -> list[Suspect]:
    """The nearest to failing first, with each case once and only so many of one family."""
    taken: collections.Counter[object] = collections.Counter()
    kept = []
    for suspect in sorted(found, key=lambda x: x.nearness, reverse=True):
        family = kin(suspect.entry.dials)
        if taken[family] < per_family and not taken[suspect.entry]:
            taken.update([family, suspect.entry])
            kept.append(suspect)
    return kept
