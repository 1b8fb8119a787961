"""Decides what to run next, in rounds, until a claim is refuted or the work is spent.

A round tries some more of the small graphs, fresh cases, the values that have had the fewest runs,
and variations on the cases that came nearest to failing. Then the suspects that need the least work
to be refuted are pressed with more runs. Any choice made here is valid; see `evidence`.
"""

from __future__ import annotations

import collections
import functools
import heapq
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from proptest.auditing import prices, tuning
from proptest.auditing.cases import COMPOSED, Dials
from proptest.auditing.costs import Costs, usual_cost
from proptest.auditing.entering import Gate
from proptest.auditing.journal import Entry
from proptest.auditing.suspicion import Suspect, leaders, suspects
from proptest.auditing.trials import Task
from proptest.core import inputs
from proptest.core.problem import Property
from proptest.instances import small_graphs
from proptest.instances.composition import Composition, Part


class Scheduler:
    def __init__(self, gate: Gate, work: float) -> None:
        self.gate, self.space, self.journal = gate, gate.space, gate.journal
        self._workers, self._work, self._pressed = gate.journal.workers, work, 0.0
        self._unseen: dict[int, set[Composition]] = {}
        self._suspects: dict[Entry, list[Suspect]] = {}
        self._costs, self._small = Costs(), self._small_graphs()
        # For each part of a round: the work that it is owed, and what one of its cases costs.
        self._owed = dict.fromkeys(tuning.PARTS, 0.0)
        self._each = dict.fromkeys(tuning.PARTS, tuning.FIRST_WORK)
        self._served = dict.fromkeys(self.space.values(), 0)

    @property
    def suspects(self) -> list[Suspect]:
        known = self.journal.violations
        return [x for found in self._suspects.values() for x in found if x.check not in known]

    @property
    def exhausted(self) -> int:
        """The size up to which every legal graph has had a run."""
        return sum(1 for _ in itertools.takewhile(operator.not_, self._unseen.values()))

    @property
    def _over(self) -> bool:
        """A violation ends the search, but the first few rounds may show several faults."""
        settled = self.journal.violations and self._workers.spent > tuning.GRACE
        return bool(settled or self.journal.stalled or not self._workers.in_time())

    @property
    def _first_work(self) -> float:
        return tuning.FIRST_WORK * (1 + self._workers.spent / tuning.WORK)

    def search(self, leads: Sequence[Dials] = ()) -> None:
        workers, space = self._workers, self.space
        self._follow(leads, self._work / 2)
        self._try(itertools.islice(self._small, 18), runs=tuning.GLANCE)
        for settings in self._opening(), self.gate.evasive():
            self._press_suspects()
            self._try(settings)
        self._press_suspects()
        while workers.spent < self._work and not self._over:
            size = min(
                tuning.ROUND * (workers.spent + 3 * tuning.GRACE), self._work - workers.spent
            )
            self._part("small", size, self._small, runs=tuning.GLANCE)
            self._part("fresh", size, (self._affordable(space.fresh) for _ in itertools.count()))
            self._part("rare", size, self._rare(), screening=False, work=2 * tuning.CHUNK)
            self._part("varied", size, self._variations())
            self._run(list(self._sharpening(size * tuning.PARTS["leaders"])))
            self._press_suspects()
        for _ in range(4):  # The report states the leaders' power.
            self._run(list(self._sharpening(tuning.AFTERWORK * self._work / 4)))

    def first(self, entry: Entry, limit: float, **changes: Any) -> Task:
        """A case's first few runs. Unless it is `screening`, it gets them all."""
        given: dict[str, Any] = {
            "screening": True,
            "work": self._first_work,
            "replays": entry.account.number % tuning.REPLAY_EVERY == 0,
            "checked": 0 if "composition" in entry.dials else self.gate.checked,
        } | changes
        return entry.task(given.pop("runs", tuning.FIRST_RUNS), run_work=limit, **given)

    def press(self, suspect: Suspect, work: float) -> list[Task]:
        """Up to as many runs again as it has had, in tasks that workers can share."""
        entry, each = suspect.entry, suspect.entry.tally.run_work
        wanted = min(entry.tally.attempts, 1.2 * suspect.runs_left, work / each)
        runs, size = math.ceil(wanted), math.ceil(tuning.CHUNK / each)
        limit = max(self.gate.run_limit, tuning.LEEWAY * each)
        return [entry.task(min(size, runs - k), k, run_work=limit) for k in range(0, runs, size)]

    def _part(self, name: str, size: float, settings: Iterator[Dials], **changes: Any) -> None:
        """As many cases as its share pays for, going by the recent ones. It repays any excess."""
        self._owed[name] += size * tuning.PARTS[name]
        start, count = self._workers.spent, max(0, math.ceil(self._owed[name] / self._each[name]))
        if self._try(itertools.islice(settings, count), **changes):
            self._owed[name] -= (spent := self._workers.spent - start)
            self._each[name] = (self._each[name] + spent / count) / 2

    def _try(self, settings: Iterable[Dials], **changes: Any) -> bool:
        """With `changes` to their first tasks, the settings are meant just as they are."""
        tasks, made, begun = [], {}, self._workers.spent
        queue = collections.deque(() if self._over else settings)
        while queue:
            dials, known, start = queue.popleft(), len(self.journal.entries), self._workers.spent
            entry = self.gate.enter(dials, loosely=not changes)
            if entry and len(self.journal.entries) > known:
                usual = tuning.LEEWAY * max(self._first_work, self._costs.forecast(entry.dials))
                tasks.append(self.first(entry, min(self.gate.run_limit, usual), **changes))
                made[entry] = self._workers.spent - start
                if (
                    not changes
                    and "composition" in entry.dials
                    and made[entry] > 2 * tuning.FIRST_WORK
                ):
                    queue += self.space.laid_out(entry.dials)  # Its truth is paid for.
            elif entry or self.space.algorithm.solves.promise:
                self._seen(dials)
        for entry in self._run(tasks):
            if (tally := entry.tally).work:
                each = tally.run_work * (tuning.LEEWAY if tally.abandoned else 1)
                self._costs.learn(entry.dials, each + made[entry] / tuning.GLANCE)
            if tally.runs or not tally.side:
                self._seen(entry.dials)
            for value in (x for x in self._served if dict(x).items() <= entry.dials.items()):
                self._served[value] += tally.counts["failure-rate"]
        return self._workers.spent > begun

    def _seen(self, dials: Dials) -> None:
        self._unseen.get(dials["n"], set()).discard(dials.get("composition"))

    def _follow(self, leads: Sequence[Dials], work: float) -> None:
        """Where a like algorithm failed, this one gets its runs at once, doubling in number."""
        for entry in filter(None, map(self.gate.enter, leads)):
            end = self._workers.spent + work / len(leads)
            tasks = [self.first(entry, work)]
            while self._run(tasks) and (left := end - self._workers.spent) > 0:
                near = [x for x in self._suspects[entry] if x.runs_left < math.inf]
                tasks = self.press(near[0], left) if near else []

    def _run(self, tasks: Sequence[Task]) -> list[Entry]:
        done = []
        for entry in self.journal.results([] if self._over else tasks):
            done.append(entry)
            self._suspects[entry] = list(suspects(entry))
            if self._over:
                break
        return done

    def _affordable(self, draw: Callable[[], Dials], usual: float = 0) -> Dials:
        """A costly setting is kept less often, but is never ruled out."""
        drawn, fair = [], max(usual, self._first_work / tuning.GLANCE)
        for _ in range(tuning.DRAWS):
            drawn.append(dials := draw())
            if self.space.rng.random() <= (fair / self._costs.forecast(dials)) ** tuning.THRIFT:
                return dials
        return min(drawn, key=self._costs.forecast)

    def _cheapest(self, **values: Any) -> Dials:
        drawn = (self.space.fresh(**values) for _ in range(tuning.DRAWS))
        return min(drawn, key=self._costs.forecast)

    def _opening(self) -> Iterator[Dials]:
        """Tiny inputs, unless every one is tried anyway. Then each source with the fallback on,
        and each family at scale."""
        for n, family in itertools.product(() if self._unseen else (1, 2, 4), self.space.sources):
            yield self._cheapest(family=family, n=n)
        for family in [*self.space.sources, *[COMPOSED] * 3 * self.space.composes]:
            yield self._cheapest(family=family, n=12, fallback=True)
        for family in self.space.families:
            yield self._cheapest(family=family, n=tuning.LARGE["n"], level=1, fallback=False)

    def _small_graphs(self) -> Iterator[Dials]:
        """Every graph, size by size, for as long as the next size fits the share of the work.
        A fallback with an answer of its own gets the first of them too."""
        fallback = self.space.algorithm.fallback
        problem, share = self.space.algorithm.solves, tuning.PARTS["small"] * self._work
        if not (self.space.composes and inputs.is_graph(problem.input)):
            return
        directed, style = problem.input.directed, "mixed" * (problem.reads == "weights")
        delta = 0.01 if isinstance(problem, Property) else 0.25  # A tester should see all of it.
        for k in range(1, small_graphs.largest(directed) + 1):
            graphs = small_graphs.every(k, directed)
            if (share := share - len(graphs) * 3 * prices.PER_CASE) < -tuning.GRACE / 4:
                return
            every = [Composition((Part("graph", k, style * (not directed), x),)) for x in graphs]
            self._unseen[k] = set(every)
            for whole in every:
                plain = {"d": 2, "slack": 1, "level": 0, "delta": delta, "fallback": False}
                yield (dials := self._cheapest(family=COMPOSED, composition=whole, n=k, **plain))
                if fallback and fallback.answer and k < small_graphs.largest(directed) - 1:
                    yield {**dials, "fallback": True, "eps": 0.05}  # One edit is then far.

    def _rare(self) -> Iterator[Dials]:
        """A fault may hide at a value that thrift avoids. So each gets its runs on cheap cases,
        those first that have had the fewest: mostly on the cheapest or hardest graphs so far."""
        rng, ran = self.space.rng, (x for x in self._suspects if self._suspects[x] and x.tally.runs)
        cheap = heapq.nsmallest(tuning.PARENTS, ran, key=_dearness)
        cheap += [x.entry for x in leaders(self.suspects, 2)[: tuning.PARENTS]]
        for value in sorted(self._served, key=self._served.__getitem__):
            values = {"level": 1, "fallback": False, "delta": tuning.VISIBLE, **dict(value)}
            if cheap and "family" not in values and rng.random() < tuning.STEP:
                dials = {**(parent := rng.choice(cheap)).dials, **values, "avoid": ()}
                cost = _dearness(parent) * usual_cost(dials)
            else:
                cost = self._costs.forecast(dials := dict(self._cheapest(**values)))
            if cost < self.gate.run_limit / 4:
                self._served[value] += tuning.FIRST_RUNS
                yield dials

    def _variations(self) -> Iterator[Dials]:
        rng, ran = self.space.rng, (x for x in self._suspects if x.tally.usage)
        near = leaders(self.suspects, 2)[: tuning.PARENTS]
        failing = [x.entry for x in near if x.nearness > tuning.WORTH_VARYING]
        costly = heapq.nlargest(tuning.PARENTS, ran, key=_nearness_to_bound)
        while True:
            if not (parents := failing if rng.random() > tuning.BOUND_PARENTS else costly):
                yield self._affordable(self.space.fresh)
                continue
            # The first are chosen most often.
            dials = parents[int(rng.random() ** 2 * len(parents))].dials
            vary = functools.partial(self.space.varied, dials, self.gate.affording)
            yield self._affordable(vary, 2 * self._costs.forecast(dials))

    def _sharpening(self, work: float) -> Iterator[Task]:
        """More runs for each family's leader tell the lucky from the weak, and give it power."""
        for suspect in leaders(self.suspects, 1)[: tuning.PARENTS]:
            if (each := suspect.entry.tally.run_work) < work:
                yield from (tasks := self.press(suspect, work / 2))
                work -= each * sum(task.runs for task in tasks)

    def _press_suspects(self) -> None:
        """Always the suspect that needs the least work, for as long as that can be afforded.

        One that has gathered real evidence is followed through, before its twins and past the end.
        """
        workers, end = self._workers, self._work
        while not self._over:
            start = workers.spent
            allowed = min(tuning.PRESSED * (start - self._pressed) - self._pressed, end - start)
            found = self.suspects
            if promising := [x for x in found if x.promising]:
                overtime = tuning.OVERTIME * max(end, 2 * tuning.GRACE) - start
                if min(x.work_left for x in promising) < min(overtime, start):
                    found, allowed = promising, overtime
            best = min(found, key=lambda x: x.work_left, default=None)
            if best is None or best.work_left > allowed:
                return
            self._run(self.press(best, allowed))
            self._pressed += workers.spent - start


def _dearness(entry: Entry) -> float:
    return entry.tally.run_work / usual_cost(entry.dials)


def _nearness_to_bound(entry: Entry) -> tuple[bool, float]:
    assert entry.tally.usage
    return entry.tally.usage.nearness
