"""Makes the runs of one algorithm on one input, and counts the work that they take.

Work is in units of about a microsecond. It is computed from ledgers and never from the clock, so
that the same code gives the same runs on any machine.
"""

from __future__ import annotations

import collections
import math
import time
from collections.abc import Mapping
from typing import Any

import attrs

from oracles.errors import BackendError, InputError
from oracles.oracle import Oracle
from proptest.budgets import guards
from proptest.budgets.records import Cost, quantile
from proptest.core.declaration import Algorithm
from proptest.core.errors import NoFiniteBound, ProblemError
from proptest.core.exact import full_read, reads
from proptest.core.fitting import parameters_on
from proptest.core.ledger import Ledger, rounds_up_to
from proptest.core.meter import Meter
from proptest.core.running import Run, generator
from proptest.instances.instance import Instance

_PER_RUN, _PER_QUERY, _PER_STEPPED_QUERY = 250, 0.25, 4
# A round of one query, one of up to _NARROW, which plain Python serves, and a wider one.
_PER_ROUND, _NARROW = (4, 24, 150), 32
# Rounds take this many times longer once any kind is asked that a graph's lists do not answer.
_LISTED, _UNLISTED = {"degree", "neighbor", "weighted_neighbor"}, 2.5
# Past this declared bound, a run may draw only so many random numbers for each unit of its work.
_GUARDED_BOUND, _DRAWS_PER_WORK = 10**7, 50
_PATIENCE = 10  # The seconds that one run may go without a query.
_LONGEST_FAILURE = 300


class Unsuited(Exception):
    """The algorithm's options do not allow this input or this ε."""


@attrs.define
class Clock:
    """The net for a plug-in that thinks much longer than it asks, or for a slow backend."""

    deadline: float

    @property
    def late(self) -> bool:
        return time.monotonic() > self.deadline


@attrs.frozen
class _Outcome:
    queries: int
    ledger: Ledger
    exact: bool
    cut_short: bool


class Runs:
    """`given` holds the pinned `delta`, `distance` and options. `source` is a reference case or the
    user's graph. Once `note` or `failure` is set, no more runs can be made."""

    def __init__(
        self,
        algorithm: Algorithm,
        name: str,
        source: Instance | Oracle,
        eps: float,
        given: Mapping[str, Any],
        first_seed: int = 0,
    ) -> None:
        self.algorithm, self.name, self.eps, self._first_seed = algorithm, name, eps, first_seed
        self.instance = source if isinstance(source, Instance) else None
        self.oracle = source.oracle if isinstance(source, Instance) else source
        options = {**(self.instance.options if self.instance else {}), **given}
        # A read would hide what sampling costs. On the user's graph it is what they would pay.
        self._fallback = bool(options.pop("fallback", not self.instance))
        delta = options.pop("delta", None)
        try:
            self._p = parameters_on(algorithm, self.oracle, eps, delta, options)
        except InputError as error:
            raise Unsuited from error
        self.full_read = full_read(reads(algorithm), self.oracle.facts)
        self.declared = self.expected = math.inf
        self.note = self.failure = ""
        self.work, self.failed_seed = 0.0, first_seed
        self._made: list[_Outcome] = []
        self._meter: Meter | None = None
        try:
            job = self._job(0)
            self.declared, self.expected = job.declared, job.expected
        except NoFiniteBound:
            self.note = "It declares no finite bound for this case."
        except InputError as error:
            self.note = str(error)
        except Exception as error:
            self.failure = f"Its bound raised {_said(error)}"

    def __len__(self) -> int:
        return len(self._made)

    @property
    def open(self) -> bool:
        return not (self.note or self.failure)

    @property
    def cut_short(self) -> int:
        return sum(x.cut_short for x in self._made)

    @property
    def queries(self) -> tuple[int, ...]:
        return tuple(sorted(x.queries for x in self._made))

    @property
    def mean(self) -> float:
        return sum(self.queries) / max(1, len(self))

    @property
    def exact(self) -> int:
        return sum(x.exact for x in self._made)

    def forecast(self, count: int) -> float:
        """The work that it should take to come to `count` runs."""
        return (count - len(self)) * self.work / max(1, len(self))

    def extend(self, count: int, run_work: float, work: float, clock: Clock) -> None:
        """Come to `count` runs, each stopped at `run_work`. Should they take over `work` together,
        or the time run out, none of the new ones is kept."""
        new: list[_Outcome] = []
        end = self.work + work
        with guards.watchdog(self._pulse, _PATIENCE):
            for seed in range(self._first_seed + len(self), self._first_seed + count):
                if self.work > end:
                    self.note = "Further runs cost too much."
                elif clock.late:
                    self.note = "Time ran out, so another audit may make more runs."
                elif outcome := self._attempt(seed, run_work, clock):
                    new.append(outcome)
                if not self.open:
                    return
        self._made += new

    def cost(self) -> Cost:
        p, made, queries = self._p, self._made, self.queries
        by_kind, by_phase = collections.Counter[str](), collections.Counter[str]()
        for outcome in made:
            by_kind.update(outcome.ledger.by_kind)
            by_phase.update(outcome.ledger.by_phase)
        return Cost(
            case=self.name,
            instance=self._described(),
            recipe=self.instance.recipe.keywords() if self.instance else "",
            eps=p.eps,
            delta=p.delta,
            fallback=self._fallback,
            declared=int(self.declared) if self.declared < math.inf else None,
            expected=self.expected if self.expected < math.inf else None,
            median=quantile(queries, 0.5) if made else None,
            percentile_95=quantile(queries, 0.95) if made else None,
            largest=max(queries, default=None),
            rounds=quantile(tuple(sorted(x.ledger.rounds for x in made)), 0.5) if made else None,
            full_read=self.full_read,
            by_kind=dict(by_kind),
            by_phase=dict(by_phase),
            exact_runs=self.exact,
            cut_short=self.cut_short,
            failure=self.failure,
            note=self.note,
            queries=queries,
        )

    def _job(self, seed: int) -> Run:
        return Run(self.algorithm, self.oracle, self._p, seed, fallback=self._fallback)

    def _pulse(self) -> object:
        return (meter := self._meter) and (self.work, len(meter.sizes))

    def _attempt(self, seed: int, work: float, clock: Clock) -> _Outcome | None:
        """A budget would change an algorithm that fits itself to it, so the meter is watched."""
        job, rng, refused = self._job(seed), generator(seed), 0
        meter = job.meter(self.oracle.backend)

        def check(coming: int) -> None:
            nonlocal refused
            left = work - _work(meter) - coming * _PER_QUERY
            if left < 0 or clock.late:
                # With the fallback, a read might have taken that round's place.
                refused = 0 if self._fallback else coming
                meter.fail(guards.Abandoned())
            meter.watch(meter.total + coming + work / 100 + left / _PER_ROUND[1], check)

        meter.watch(work / _PER_ROUND[1], check)
        if min(self.declared, self.expected) > _GUARDED_BOUND:
            rng = guards.Frugal(rng, work * _DRAWS_PER_WORK, meter)
        try:
            self._meter = meter
            result = job.finish(meter, rng)
            return _Outcome(result.queries.total, result.queries, result.exact, False)
        except guards.Abandoned:
            if not clock.late:
                return _Outcome(meter.total + refused, meter.ledger(), False, True)
            self.note = "Time ran out, so another audit may make more runs."
        except (guards.Stalled, MemoryError):
            self.note, clock.deadline = "A run took too much time or memory.", -math.inf
        except (KeyboardInterrupt, BackendError, ProblemError):
            raise
        except BaseException as error:
            self.failure = f"The run with seed={seed} raised {_said(error)}"
            self.failed_seed = seed
        finally:
            self._meter = None
            self.work += _work(meter)
        return None

    def _described(self) -> str:
        p, facts = self._p, self.oracle.facts
        parts = [f"n={p.n:,}"]
        parts += [f"m={facts.edge_count:,}"] if facts.edge_count is not None else []
        parts += [f"d={facts.max_degree:,}"] if facts.max_degree is not None else []
        parts += [f"W={facts.max_weight:g}"] if (facts.max_weight or 1) != 1 else []
        parts += [f"{p.distance} distance"] if p.distance else []
        shared = self.algorithm.solves.options
        return ", ".join([*parts, *(f"{k}={x}" for k, x in p.options.items() if k in shared)])


def _work(meter: Meter) -> float:
    ledger = meter.ledger()
    scalar, few = rounds_up_to(ledger, 1), rounds_up_to(ledger, _NARROW)
    rounds = zip((scalar, few - scalar, ledger.rounds - few), _PER_ROUND, strict=True)
    queries = _PER_QUERY * ledger.total + _PER_STEPPED_QUERY * meter.stepped
    slowed = 1 if _LISTED.issuperset(ledger.by_kind) else _UNLISTED
    return _PER_RUN + queries + slowed * sum(count * each for count, each in rounds)


def _said(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_LONGEST_FAILURE]
