"""Runs an algorithm on one instance under many seeds, and judges each run.

Effort is counted in units of work, each about a microsecond, that are computed from a run's
ledger. They do not depend on the clock, so one seed gives one audit on any number of machines.
"""

from __future__ import annotations

import math
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from oracles.errors import BackendError, InputError
from oracles.oracle import Oracle
from proptest.auditing import watchdog
from proptest.auditing.judging import Verdict, judge
from proptest.auditing.report import Usage
from proptest.core.declaration import Algorithm
from proptest.core.errors import BudgetExceeded, ModelViolation
from proptest.core.fitting import check_fit, parameters_for
from proptest.core.frozen import freeze
from proptest.core.guarantees import TesterGuarantee
from proptest.core.ledger import Ledger, Recorder, Round, rounds_up_to
from proptest.core.meter import Halt, Meter
from proptest.core.parameters import Parameters
from proptest.core.problem import Quantity
from proptest.core.result import Result
from proptest.core.running import Run
from proptest.instances.instance import Instance, Recipe, expand

# As a recipe's level: the farthest graph that a tolerant tester must still accept.
TOLERATED = -1

# As a recipe's level: near enough that a one-sided tester's misses are many and can be counted.
PROBE = 0.15
_SUMMED = "runs", "exact", "abandoned", "rejected", "queries", "work", "strains", "squared_strains"
_RECORDED = 64
_HUGE = 10**7


@attrs.frozen
class Case:
    """An instance, or the user's own graph if the recipe's family is empty, and how to run."""

    recipe: Recipe
    delta: float
    fallback: bool = True
    settings: Mapping[str, Any] = attrs.field(factory=dict, converter=freeze)

    def with_recipe(self, **changes: Any) -> Case:
        return attrs.evolve(self, recipe=attrs.evolve(self.recipe, **changes))


@attrs.frozen
class Task:
    """Seeds from `first_seed` on, until there are `runs` or the `work` is spent.

    A run is abandoned, with no verdict, once it alone has taken `run_work`. The first
    `replays` seeds are run twice.
    """

    case: Case
    first_seed: int
    runs: int
    work: float = math.inf
    run_work: float = math.inf
    replays: int = 0


@attrs.frozen
class Finding:
    check: str
    seed: int
    message: str
    marked: tuple[int, ...] = ()
    stalled: bool = False


@attrs.define
class Tally:
    """`side` is "member", "close", "far", "between" or "value"; None if there was no instance.

    `counts` holds how many runs each check applied to, and `failures` how many broke a rate claim.
    """

    side: str | None = None
    description: str = ""
    vertices: int = 0
    distance: float | None = None
    runs: int = 0
    exact: int = 0
    abandoned: int = 0
    rejected: int = 0
    queries: int = 0
    work: float = 0
    setup: float = 0
    strains: float = 0
    squared_strains: float = 0
    usage: Usage | None = None
    counts: dict[str, int] = attrs.Factory(dict)
    failures: dict[str, int] = attrs.Factory(dict)
    findings: dict[str, Finding] = attrs.Factory(dict)

    @property
    def run_work(self) -> float:
        return self.work / max(1, self.runs + self.abandoned)

    @property
    def normal_exponent(self) -> float:
        """-ln of the failure rate, if errors were normal with the bias and spread seen so far."""
        bias = self.strains / self.runs
        variance = self.squared_strains / self.runs - bias**2 + bias**2 / (2 * self.runs)
        return max(0.02, 1 - abs(bias)) ** 2 / (2 * variance) if variance > 0 else math.inf

    def absorb(self, other: Tally) -> None:
        if self.side is None:
            self.side, self.description = other.side, other.description
            self.vertices, self.distance, self.setup = other.vertices, other.distance, other.setup
        for name in _SUMMED:
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for mine, theirs in (self.counts, other.counts), (self.failures, other.failures):
            for check, count in theirs.items():
                mine[check] = mine.get(check, 0) + count
        self.findings = other.findings | self.findings
        self.keep_usage(other.usage)

    def keep_usage(self, usage: Usage | None) -> None:
        if usage and (not self.usage or usage.total > self.usage.total):
            self.usage = usage


class Abandoned(Halt):
    """The run costs more than the audit can afford."""


class Subject:
    """A case made ready to run. `instance` is None on the user's own graph."""

    def __init__(
        self, algorithm: Algorithm, case: Case, oracle: Oracle, instance: Instance | None
    ) -> None:
        self.algorithm, self.case, self.oracle, self.instance = algorithm, case, oracle, instance
        given = {**(instance.options if instance else {}), **case.settings}
        if case.recipe.distance:
            given["distance"] = case.recipe.distance
        if instance and "min_edges" in algorithm.options and "min_edges" not in given:
            edges = instance.facts.edge_count or 0
            given["min_edges"] = max(
                0.5, edges if case.recipe.variant % 2 else min(edges, oracle.n / 2)
            )
        self.p: Parameters = parameters_for(
            algorithm, oracle.facts, case.recipe.eps, case.delta, given
        )
        check_fit(algorithm, oracle, self.p)
        self.meter: Meter | None = None
        self._slow = instance is not None and instance.implicit

    @classmethod
    def of(cls, algorithm: Algorithm, case: Case) -> Subject | None:
        """None where there is no such instance, or it breaks a promise that the algorithm has."""
        if case.recipe.level == TOLERATED:
            far = cls.of(algorithm, case.with_recipe(level=1))
            if far is None or not isinstance(algorithm.guarantee, TesterGuarantee):
                return None
            case = case.with_recipe(
                level=algorithm.guarantee.accepted_edits(far.p) / far.p.far_edits
            )
        instance = expand(algorithm.solves, case.recipe)
        if instance is None:
            return None
        try:
            subject = cls(algorithm, case, instance.oracle, instance)
        except InputError:
            return None
        problem, p = algorithm.solves, subject.p
        promised = isinstance(problem, Quantity) and problem.floor_promised and problem.floor_for(p)
        if instance.bracket and instance.bracket[0] < promised * (1 - 1e-12):
            return None
        return (
            subject if p.options.get("min_edges", 0) <= (instance.facts.edge_count or 0) else None
        )

    def run(self, seed: int, work: float, record: int = 0) -> tuple[Result, list[Round]]:
        self.meter = None
        job = Run(self.algorithm, self.oracle, self.p, seed, fallback=self.case.fallback)
        recorder = Recorder(self.oracle.backend, record) if record else None
        self.meter = meter = job.meter(recorder or self.oracle.backend)
        if work < math.inf:

            def check(coming: int) -> None:
                if self.work(meter.ledger()) + coming / 4 > work:
                    meter.fail(Abandoned())
                meter.watch(1.25 * (meter.total + coming), check)

            meter.watch(work / 128, check)
        return job.finish(meter), recorder.rounds if recorder else []

    def work(self, ledger: Ledger) -> float:
        scalar = rounds_up_to(ledger, 1)
        batched, narrow = ledger.rounds - scalar, rounds_up_to(ledger, 32) - scalar
        unlisted = sum(ledger.by_kind.get(kind, 0) for kind in ("random_edge", "pair", "distance"))
        scalar += 15 * min(scalar, unlisted)  # These have no scalar shortcut.
        if self._slow:
            return 150 + 4 * scalar + 20 * narrow + 150 * (batched - narrow) + 0.5 * ledger.total
        return 150 + scalar + 6 * narrow + 80 * (batched - narrow) + 0.4 * ledger.total

    def described(self) -> str:
        if self.instance is None:
            return f"{self.oracle.name}, ε={self.p.eps:g}, δ={self.p.delta:g}"
        recipe, options = self.case.recipe, self.p.options
        parts = [f"{recipe.family}, n={self.p.n:,}", f"ε={self.p.eps:g}", f"δ={self.p.delta:g}"]
        parts += [f"d={self.p.max_degree:,}"] if self.p.max_degree else []
        parts += [f"W={recipe.max_weight:g}"] if recipe.max_weight > 1 else []
        parts += [
            f"{key}={options[key]:g}"
            for key in self.instance.options
            if isinstance(options[key], int | float)
        ]
        return ", ".join([*parts, f"layout {'evasive' if recipe.avoid else recipe.layout}"])


def perform(algorithm: Algorithm, task: Task, graph: Oracle | None = None) -> Tally:
    subject = (
        Subject(algorithm, task.case, graph, None) if graph else Subject.of(algorithm, task.case)
    )
    if subject is None:
        return Tally(setup=1500)
    instance, size = subject.instance, subject.p.n + 2 * (subject.oracle.edge_count or 0)
    tally = Tally(
        side=Verdict.side_of(algorithm, instance, subject.p),
        description=subject.described(),
        vertices=subject.p.n,
        distance=instance.distance if instance else None,
        setup=2500 + (size / 8 if instance and not instance.implicit else 0),
    )
    trial = _Trial(subject, task, tally)
    with watchdog.watchdog(trial.pulse):
        for seed in range(task.first_seed, task.first_seed + task.runs):
            trial.attempt(seed)
            if (
                tally.work >= task.work
                or tally.findings
                or (tally.abandoned and task.work < math.inf)
            ):
                break
    return tally


class _Trial:
    def __init__(self, subject: Subject, task: Task, tally: Tally) -> None:
        self._subject, self._task, self._tally = subject, task, tally
        self._seed: int | None = None

    def pulse(self) -> object:
        meter = self._subject.meter
        return None if self._seed is None else (self._seed, id(meter), meter and len(meter.sizes))

    def attempt(self, seed: int) -> None:
        subject, tally = self._subject, self._tally
        replays = seed < self._task.first_seed + self._task.replays
        try:
            result, rounds = self._run(seed, _RECORDED * replays)
            if replays:
                self._count("replay")
                if (result, rounds) != self._run(seed, _RECORDED):
                    self._find("replay", seed, _NOT_REPEATED)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self._failed(seed, error)
            return
        verdict = judge(subject.algorithm, subject.instance, subject.oracle, subject.p, result)
        tally.runs, tally.exact = tally.runs + 1, tally.exact + result.exact
        tally.rejected += result.value is False
        tally.queries += result.queries.total
        tally.strains += verdict.strain
        tally.squared_strains += verdict.strain**2
        self._count("bound", "model", "crash", *verdict.checked)
        for check, message in verdict.broken.items():
            self._find(check, seed, message, result.witness.ids if result.witness else ())
        for check in verdict.missed:
            tally.failures[check] = tally.failures.get(check, 0) + 1
        ledger = result.queries
        if not tally.usage or ledger.total > tally.usage.total:
            kinds, phases = dict(ledger.by_kind), dict(ledger.by_phase)
            tally.usage = Usage(
                instance=tally.description,
                declared=result.declared,
                total=ledger.total,
                by_kind=kinds,
                by_phase=phases,
            )

    def _run(self, seed: int, record: int) -> tuple[Result, list[Round]]:
        subject, self._seed = self._subject, seed
        try:
            return subject.run(seed, self._task.run_work, record)
        finally:
            self._seed = None
            self._tally.work += (
                subject.work(subject.meter.ledger()) + 15 * record if subject.meter else 150
            )

    def _failed(self, seed: int, error: BaseException) -> None:
        """A declaration limits queries, not time or memory, so huge graphs excuse those."""
        meter = self._subject.meter
        ours = BudgetExceeded | ModelViolation | Halt | MemoryError
        behind = self._subject.instance is None and meter and error is meter.failure
        if isinstance(error, BackendError) or (behind and not isinstance(error, ours)):
            raise error  # The graph's source failed, which says nothing about the algorithm.
        huge = self._subject.p.n > _HUGE and isinstance(error, MemoryError | watchdog.Stalled)
        if isinstance(error, Abandoned) or huge:
            self._tally.abandoned += 1
            self._tally.work += 1e7 * isinstance(error, watchdog.Stalled)
            return
        check = (
            "bound"
            if isinstance(error, BudgetExceeded)
            else "model"
            if isinstance(error, ModelViolation)
            else "crash"
        )
        self._tally.runs += 1
        self._count(check)
        if isinstance(error, watchdog.Stalled):
            message = f"It ran for {watchdog.PATIENCE} seconds without a query or an answer."
            self._tally.findings[check] = Finding(check, seed, message, stalled=True)
        else:
            self._find(check, seed, str(error) if check != "crash" else _crash(error))

    def _count(self, *checks: str) -> None:
        for check in checks:
            self._tally.counts[check] = self._tally.counts.get(check, 0) + 1

    def _find(self, check: str, seed: int, message: str, marked: tuple[int, ...] = ()) -> None:
        self._tally.findings.setdefault(check, Finding(check, seed, message[:1000], marked))


_NOT_REPEATED = (
    "Two runs from one seed asked different queries or gave different answers. Draw only from "
    "rng, and keep no state between runs."
)
_OURS = tuple(str(Path(__file__).parents[2] / name) for name in ("proptest/", "oracles/"))


def _crash(error: BaseException) -> str:
    frames = [
        x for x in traceback.extract_tb(error.__traceback__) if not x.filename.startswith(_OURS)
    ]
    where = f" (in {frames[-1].name}, line {frames[-1].lineno})" if frames else ""
    return f"It raised {traceback.format_exception_only(error)[-1].strip()}{where}"
