"""From suspects to violations: a test on fresh seeds, and the smallest case that still fails."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from proptest.auditing import rates
from proptest.auditing.report import Rate
from proptest.auditing.search import Search
from proptest.auditing.trials import Case, Tally

# The false-alarm budget is split evenly over these tests, whether or not all are made.
_SUSPECTS = {"failure-rate": 4, "interval": 2}
_RETESTS = 2
TESTS = sum(count + _RETESTS for count in _SUSPECTS.values())

_SIZES = 1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 40, 60, 100, 200, 400, 1000, 4000, 20_000, 10**6
_CHUNK_RUNS = 2000


@attrs.frozen
class Refutation:
    case: Case
    tally: Tally
    rate: Rate
    first_seed: int


class Confirmation:
    """Each test's case and number of runs are fixed before its seeds are used."""

    def __init__(self, search: Search, false_alarm: float) -> None:
        self.rates: list[Rate] = []
        self.refutations: dict[str, Refutation] = {}
        self._search, self._threshold = search, false_alarm / TESTS

    def confirm(self, work: float) -> None:
        search = self._search
        chosen = [
            ("failure-rate", x)
            for x in _varied(search.ranked("failure-rate"), _SUSPECTS["failure-rate"])
        ]
        chosen += [("interval", x) for x in search.suspects("interval", _SUSPECTS["interval"])]
        weights = [search.weight(x, check) for check, x in chosen]
        for (check, case), weight in zip(chosen, weights, strict=True):
            if check not in self.refutations:
                self._test(case, search.tallies[case], check, work * weight / sum(weights))

    def shrink(self, work: float) -> None:
        for check, found in list(self.refutations.items()):
            search, end, tests = self._search, self._search.workers.spent + work, 0
            for cases in smaller(search, found.case, found.tally.vertices, check):
                if tests == _RETESTS or search.workers.spent > end:
                    break
                tallies = search.perform(
                    [search.task(x, 20, work / 200) for x in cases], remember=False
                )
                failing = [x for x, t in zip(cases, tallies, strict=True) if check in t.failures]
                cases = failing[:3]
                tallies = search.perform(
                    [search.task(x, 100, work / 20) for x in cases], remember=False
                )
                plain = [
                    (case, tally)
                    for case, tally in zip(cases, tallies, strict=True)
                    if rates.evidence(case, tally, check) > 8 and tally.failures[check] > 3
                ]
                if plain:
                    tests += 1
                    if self._test(*max(plain, key=lambda x: x[0].delta), check, work / 3):
                        break

    def _test(self, case: Case, seen: Tally, check: str, work: float) -> bool:
        search, runs = self._search, max(30, int(work / seen.run_work))
        if (gain := rates.evidence(case, seen, check)) > 10 and seen.failures[check] > 3:
            runs = min(runs, max(60, math.ceil(5 * -math.log(self._threshold) * seen.runs / gain)))
        runs = min(runs, max(1, int(4 * work / seen.run_work)))
        size = max(1, min(_CHUNK_RUNS, int(200_000 / seen.run_work)))
        tasks = [search.task(case, min(size, runs - start)) for start in range(0, runs, size)]
        tally = Tally()
        for part in search.perform(tasks, remember=False):
            tally.absorb(part)
        if not tally.runs:
            return False
        # A run that was never made counts as right, so that stopping early cannot raise an alarm.
        tally.abandoned = runs - tally.runs
        self.rates.append(rate := rates.confirmed(case, tally, check, self._threshold))
        if rate.p_value <= self._threshold:
            self.refutations[check] = Refutation(case, tally, rate, tasks[0].first_seed)
        return rate.p_value <= self._threshold


def _varied(ranked: list[Case], count: int) -> list[Case]:
    """The top two, and then the top of other families."""
    chosen = ranked[:2]
    for case in ranked:
        if all(case.recipe.family != x.recipe.family for x in chosen):
            chosen.append(case)
    return list(dict.fromkeys(chosen + ranked))[:count]


def smaller(search: Search, case: Case, vertices: int, check: str) -> Iterator[list[Case]]:
    """Variations on a case with fewer vertices, the smallest first."""
    old = case.recipe
    # A declared bound is lowest at a loose ε and δ, so a small graph passes it soonest there.
    loose: dict[str, object] = {"eps": max(old.eps, 0.5), "delta": max(case.delta, 0.3)}
    for n in (size for size in _SIZES if size < vertices and not old.avoid):
        changes: list[dict[str, object]] = [
            *[loose] * (check == "bound"),
            {"layout": "first", "d": min(old.d, 3), "delta": max(case.delta, 0.05)},
            {},
            {"delta": max(case.delta, 0.05)},
            {"eps": max(old.eps, 0.2), "d": min(old.d, 3)},
            {"eps": max(old.eps, 0.1), "d": 2},
            {"eps": max(old.eps, 0.1), "shape": 1},
        ]
        yield list(dict.fromkeys(search.space.changed(case, n=n, **change) for change in changes))


def shrink_finding(search: Search, check: str, work: float) -> None:
    """The search keeps each check's smallest finding, so this need only try smaller cases.

    A quick pass over the sizes comes first, in case the work runs out.
    """
    end = search.workers.spent + work
    for runs, tried in (3, slice(2 + (check == "bound"))), (60, slice(None)):
        case, _, tally = search.findings[check]
        for cases in smaller(search, case, tally.vertices, check) if case.recipe.family else ():
            if (
                search.findings[check][2].vertices <= cases[0].recipe.n
                or search.workers.spent > end
            ):
                break
            tasks = [
                search.task(x, runs, work / 100, replays=check == "replay") for x in cases[tried]
            ]
            search.perform(tasks, remember=False)
    _try_other_families(search, check, work)


def _try_other_families(search: Search, check: str, work: float) -> None:
    """The first family to show a fault may need a size that another does not."""
    end, space = search.workers.spent + work, search.space
    for n in reversed(_SIZES):
        case, _, tally = search.findings[check]
        if n >= tally.vertices:
            continue
        if not case.recipe.family or case.recipe.avoid or search.workers.spent > end:
            return
        cases = (space.changed(case, n=n, family=x) for x in space.families)
        tasks = [search.task(x, 3, work / 100, replays=check == "replay") for x in cases]
        search.perform(tasks, remember=False)
        if search.findings[check][2].vertices == tally.vertices:
            return
