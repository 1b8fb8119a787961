"""The search for suspects: broad at first, then more and more where failures show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import attrs

from oracles.protocol import Kind
from proptest.auditing import rates, watchdog
from proptest.auditing.space import Space
from proptest.auditing.trials import PROBE, Case, Finding, Subject, Tally, Task
from proptest.auditing.workers import Workers
from proptest.core.fitting import needs_weights
from proptest.core.guarantees import OneSided
from proptest.core.problem import Property
from proptest.instances.layouts import LAYOUTS

_WAVES = 8
_NEW_CASES = 110
_LEADERS = 10
_DAMNING = 30
# ε, δ, d and W. A bias shows most cheaply at a large ε and δ, and a lack of samples at a small δ.
_SWEEPS = (0.4, 0.3, 3, 12), (0.15, 1e-12, 2, 2), (0.1, 0.05, 6, 4), (0.02, 0.05, 2, 2)


def _nearness(rate: float, delta: float) -> float:
    """1 where the rate is δ. It is the factor by which the sample would have to grow."""
    return math.log(delta) / math.log(rate) if rate else 0


class Search:
    """Everything tried on the search's seeds. Each task gets seeds that no other has had."""

    def __init__(self, space: Space, workers: Workers, budget: float, effort: float) -> None:
        self.space, self.workers = space, workers
        self.run_work = budget / 25
        self.tallies: dict[Case, Tally] = {}
        self.total = Tally()
        self.findings: dict[str, tuple[Case, Finding, Tally]] = {}
        self._hints: dict[Case, float] = {}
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
        self._sweep(0.4 * work)
        for wave in range(4 * _WAVES):
            if self.workers.spent >= end or self.workers.late or (wave > 1 and self._settled()):
                break
            self.space.refit()
            probes = self._promote_probes()
            room = work / _WAVES
            self._try(
                [*self._hints, *self._wave(probes + self._leaders(), count, share, room)], share
            )
            leaders = probes + self._leaders()
            each = 0.3 * room / max(1, len(leaders))
            cheap = [x for x in leaders if self.tallies[x].run_work < each]
            self.perform([self.task(x, 3 * self.tallies[x].runs + 20, each) for x in cheap])

    def _wave(self, parents: list[Case], count: int, share: float, room: float) -> Iterator[Case]:
        """Mutants, mostly of the first parents, and fresh cases, while their forecasts fit."""
        space = self.space
        for k in range(count):
            if parents and k % 2 == 0:
                case = space.mutant(parents[int(space.rng.random() ** 2 * len(parents))], share / 4)
            else:
                case = space.fresh(share / 4)
            yield case
            if (room := room - space.forecast(case)) < 0:
                return

    def _sweep(self, work: float) -> None:
        """Every family along its dial, under a few settings, so that meeting it takes no luck."""
        space, start = self.space, self.workers.spent
        one_sided = isinstance(space.algorithm.guarantee, OneSided)
        for k, (eps, delta, d, weight) in enumerate(_SWEEPS, 1):
            space.refit()
            end = start + work * math.sqrt(k / len(_SWEEPS))
            top = weight if needs_weights(space.algorithm) else 1
            common = {"n": 6000, "eps": eps, "delta": delta, "d": d, "max_weight": top}
            cases = [
                space.case(
                    family=family,
                    shape=shape,
                    level=level,
                    layout=space.rng.choice(LAYOUTS),
                    variant=space.rng.randrange(100),
                    **common,
                )
                for shape in (0, 0.4, 1, 0.6, 0.2, 0.8)
                for family in space.families
                for level in (1, PROBE)[: 1 + one_sided]
            ]
            for at in range(0, len(cases), 14):
                room = (end - self.workers.spent) / 7
                if not self._settled():
                    self._try(
                        (x for x in cases[at : at + 14] if space.forecast(x) < room), work / 250
                    )

    def _leaders(self) -> list[Case]:
        return list(
            dict.fromkeys(self.ranked("failure-rate")[:_LEADERS] + self.suspects("interval", 3))
        )

    def _promote_probes(self) -> list[Case]:
        """The nearer graphs on which a one-sided tester misses most, for its δ.

        A miss rate q at a share s of the distance suggests q^(1/s) at the whole, which may be far
        too rare to meet by chance. That hint steers the search, and is never evidence.
        """
        guesses = {}
        for case, tally in self.tallies.items():
            share = (tally.distance or 0) / case.recipe.eps
            # Where most vertices of a far graph are at fault, the rate falls much faster.
            smooth = 0 < share < 0.6 and case.recipe.eps * case.recipe.d <= 1
            counted = case.recipe.level == PROBE and not tally.exact and smooth
            if counted and tally.runs - 2 > tally.rejected:
                guess = ((tally.runs - tally.rejected - 1) / tally.runs) ** (1 / share)
                whole = self.tallies.get(case.with_recipe(level=1), Tally(side="far"))
                if whole.side == "far" and guess * whole.runs < 3 + whole.runs - whole.rejected:
                    guesses[case] = guess
        best = sorted(guesses, key=lambda x: _nearness(guesses[x], x.delta), reverse=True)[:4]
        self._hints = {case.with_recipe(level=1): guesses[case] for case in best}
        return best

    def ranked(self, check: str) -> list[Case]:
        """Sampled cases by their evidence, and failing that by how near they came to failing."""

        def suspicion(case: Case) -> tuple[float, ...]:
            tally = self.tallies[case]
            seen = tally.failures.get(check, 0) / (tally.runs + 2)
            seen = seen or self._hints.get(case, 0)
            nearness = _nearness(seen, case.delta) - math.log(case.delta) / tally.normal_exponent
            sparse = tally.vertices > max(200, tally.queries / tally.runs)
            return (
                rates.evidence(case, tally, check),
                nearness,
                sparse,
                case.recipe.level == 1,
                -tally.run_work * case.delta**0.1,
            )

        sampled = [
            case
            for case, tally in self.tallies.items()
            if tally.counts.get(check) and not tally.findings and not tally.abandoned
        ]
        return sorted(sampled, key=suspicion, reverse=True)

    def weight(self, case: Case, check: str) -> float:
        """How much of the confirming work a suspect deserves."""
        hinted = self._hints.get(case, 0) > 100 * case.delta
        return 1 + min(8, rates.evidence(case, self.tallies[case], check) + 4 * hinted)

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
        tasks = [self.task(case, 40, work, replays=k % 5 == 0) for k, case in enumerate(new)]
        # A run that passes its forecast by far is dropped, so that a bad guess costs little.
        limits = (min(self.run_work, 10 * max(work, self.space.forecast(x))) for x in new)
        self.perform([attrs.evolve(x, run_work=k) for x, k in zip(tasks, limits, strict=True)])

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
