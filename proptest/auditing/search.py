"""The search for suspects: broad at first, then more and more where failures show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from oracles.protocol import Kind
from proptest.auditing import rates, watchdog
from proptest.auditing.space import Space
from proptest.auditing.trials import Case, Finding, Subject, Tally, Task
from proptest.auditing.workers import Workers
from proptest.core.problem import Property

_WAVES = 8
_NEW_CASES = 110
_LEADERS = 10
_DAMNING = 30


class Search:
    """Everything tried on the search's seeds. Each task gets seeds that no other has had."""

    def __init__(self, space: Space, workers: Workers, budget: float, effort: float) -> None:
        self.space, self.workers, self.budget = space, workers, budget
        self.run_work = budget / 25
        self.tallies: dict[Case, Tally] = {}
        self.total = Tally()
        self.findings: dict[str, tuple[Case, Finding, Tally]] = {}
        self._effort, self._seed = effort, space.rng.randrange(1000) * 1000

    @property
    def stalled(self) -> bool:
        return any(finding.stalled for _, finding, _ in self.findings.values())

    def task(self, case: Case, runs: int, work: float = math.inf, *, replays: bool = False) -> Task:
        self._seed += runs
        return Task(case, self._seed - runs, runs, work, self.run_work, replays)

    def perform(self, tasks: Sequence[Task], *, remember: bool = True) -> list[Tally]:
        """Exact claims are judged on every run, whatever it was for."""
        found = []
        for task, tally in zip(
            tasks, self.workers.tallies([] if self.stalled else tasks), strict=False
        ):
            found.append(tally)
            self.total.absorb(tally)
            if remember and tally.side:
                self.tallies.setdefault(task.case, Tally()).absorb(tally)
                self.space.learn(task.case, tally)
            for check, finding in tally.findings.items():
                known = self.findings.get(check)
                if not known or finding.stalled or tally.vertices < known[2].vertices:
                    self.findings[check] = task.case, finding, tally
            if self.stalled:
                break
        return found + [Tally() for _ in tasks[len(found) :]]

    def explore(self, work: float) -> None:
        count = max(12, round(_NEW_CASES * self._effort**0.75))
        share, end = work / _WAVES / count * 0.6, self.workers.spent + work
        self._try(self._tiny(), share / 4)
        self._try([self.space.fresh(share / 4) for _ in range(count // 4)], share / 2)
        self._try(self._evasive(), share)
        for wave in range(3 * _WAVES):
            if self.workers.spent >= end or self.workers.late or (wave > 1 and self._settled()):
                break
            self.space.refit()
            leaders = self.ranked("failure-rate")[:_LEADERS] + self.suspects("interval", 3)
            mutants = [
                self.space.mutant(x, share / 4) for x in leaders for _ in range(-(-count // 30))
            ]
            self._try(
                mutants + [self.space.fresh(share / 4) for _ in range(count - len(mutants))], share
            )
            leaders = list(
                dict.fromkeys(self.ranked("failure-rate")[:_LEADERS] + self.suspects("interval", 3))
            )
            each = work / _WAVES * 0.3 / max(1, len(leaders))
            self.perform([self.task(x, 3 * self.tallies[x].runs + 20, each) for x in leaders])

    def ranked(self, check: str) -> list[Case]:
        """Sampled cases by their evidence, and failing that by how near they came to failing."""

        def suspicion(case: Case) -> tuple[float, ...]:
            tally = self.tallies[case]
            seen = tally.failures.get(check, 0) / (tally.runs + 2)
            # Failure rates fall about as exp(-tolerance²/variance), or as exp(-samples).
            nearness = tally.strain**2 * -math.log(case.delta) / math.log(2 + tally.runs)
            nearness += math.log(case.delta) / math.log(seen) if seen else 0
            sparse = tally.vertices * tally.runs > tally.queries
            return (
                rates.evidence(case, tally, check),
                nearness,
                sparse,
                case.recipe.level == 1,
                -tally.run_work,
            )

        sampled = [
            case
            for case, tally in self.tallies.items()
            if tally.counts.get(check) and not tally.findings and not tally.abandoned
        ]
        return sorted(sampled, key=suspicion, reverse=True)

    def suspects(self, check: str, count: int) -> list[Case]:
        return [x for x in self.ranked(check)[:count] if self.tallies[x].failures.get(check)]

    def _settled(self) -> bool:
        """Whether the declaration is as good as refuted, so that more search would add little."""
        return bool(self.findings) or any(
            rates.evidence(case, tally, check) > _DAMNING and tally.failures[check] > 5
            for case, tally in self.tallies.items()
            for check in rates.RATE_CHECKS
        )

    def _try(self, cases: Iterable[Case], work: float) -> None:
        new = [case for case in dict.fromkeys(cases) if case not in self.tallies]
        self.perform([self.task(case, 40, work, replays=k % 3 == 0) for k, case in enumerate(new)])

    def _tiny(self) -> Iterable[Case]:
        space = self.space
        levels = (0, 1) if isinstance(space.algorithm.solves, Property) else (1,)
        for n in 1, 2, 3, 4, 6:
            for family in space.families:
                yield space.fresh(0, family=family, n=n, level=space.rng.choice(levels), eps=0.4)

    def _evasive(self) -> Iterable[Case]:
        """If it starts from the same vertices whatever the seed, hide everything from those."""
        for n, eps in (5000, 0.2), (20_000, 0.1):
            probe = self.space.case(family=self.space.families[0], n=n, eps=eps, level=0, d=3)
            avoid = set.intersection(*(self._starts(probe, seed) for seed in range(4)))
            for family in self.space.families if 0 < len(avoid) < n / 3 else ():
                for variant in range(2):
                    yield self.space.changed(
                        probe,
                        family=family,
                        level=1,
                        avoid=sorted(avoid),
                        variant=variant,
                        shape=variant / 2,
                    )

    def _starts(self, case: Case, seed: int) -> set[int]:
        """The vertices that a run asked about before any answer had named them."""
        subject = None if self.findings else Subject.of(self.space.algorithm, case)
        if subject is None:
            return set()
        try:
            with watchdog.watchdog(lambda: subject.meter and len(subject.meter.sizes)):
                rounds = subject.run(seed, self.run_work / 8, record=20_000)[1]
        except KeyboardInterrupt:
            raise
        except BaseException:  # The trials proper report it.
            return set()
        starts: set[int] = set()
        told: set[int] = set()
        for step in rounds:
            starts |= set(step.arguments[0] if step.arguments else ()) - told
            if step.kind not in (Kind.DEGREE, Kind.PAIR, Kind.DISTANCE):
                told.update(*step.answers[: 1 + (step.kind is Kind.RANDOM_EDGE)])
        return starts
