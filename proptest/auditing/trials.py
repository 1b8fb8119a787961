"""Runs an algorithm on one case under many seeds, and tallies what each run shows."""

from __future__ import annotations

import collections
import contextlib
import math
import time
import traceback
from pathlib import Path

import attrs

from oracles.errors import BackendError, InputError
from oracles.oracle import Oracle
from proptest.auditing import prices, tuning
from proptest.auditing.cases import Case
from proptest.auditing.evidence import COST_CHECK, cost_bets, pooled
from proptest.auditing.judging import judge, side_of
from proptest.auditing.subject import Subject
from proptest.budgets.guards import Abandoned, Stalled, watchdog
from proptest.core.curves import Curve
from proptest.core.declaration import Algorithm
from proptest.core.errors import (
    BudgetExceeded,
    MissingFact,
    ModelViolation,
    NoFiniteBound,
    ProblemError,
    TooLarge,
)
from proptest.core.ledger import Round
from proptest.core.result import Result
from proptest.findings.search import Usage
from proptest.instances.checking import cross_check

_OURS = tuple(str(Path(__file__).parents[2] / name) for name in ("proptest/", "oracles/"))
_RAISED: dict[type, str] = {BudgetExceeded: "bound", ModelViolation: "model"}
_SUMMED = "runs", "exact", "abandoned", "unbounded", "rejected", "queries", "sampled"
# Past this many vertices, running out of time or memory is excused.
_HUGE = 10**7
# A replay compares this many queries, and the result.
_RECORDED = 64
_LONGEST_MESSAGE = 1000
_NOT_REPEATED = (
    "Two runs from one seed asked different queries or gave different answers. Draw only from "
    "rng, and keep no state between runs."
)


@attrs.frozen
class Task:
    """Seeds from `first_seed` on, until there are `runs` or the `work` or the `seconds` are spent.

    A run is abandoned, with no verdict, once it alone has taken `run_work`. The first `replays`
    seeds are run twice. An instance of up to `checked` vertices is first held against its problem.
    A task that is `screening` ends early where more runs would show little.
    """

    case: Case
    first_seed: int
    runs: int
    work: float = math.inf
    run_work: float = math.inf
    replays: int = 0
    screening: bool = False
    checked: float = 0
    seconds: float = math.inf


@attrs.frozen
class Finding:
    """A claim that one run broke. `marked` is that run's witness."""

    check: str
    seed: int
    message: str
    marked: tuple[int, ...] = ()
    stalled: bool = False


@attrs.define
class Tally:
    """`side` is "member", "close", "far", "between" or "value"; None if there was no instance.

    `counts` holds how many runs each check applied to, and `failures` how many broke a rate claim.
    `strains` and `squares` sum how near each rate claim came to breaking, where ±1 is its limit.
    `work` is the runs' alone, and `setup` the rest. Of the `abandoned` runs, the `unbounded` never
    started, as their declared bound was infinite. Under an `expected` bound, `sampled` sums the
    queries that count against it, and `bets` the logarithms of the wealth for each stake.
    """

    side: str | None = None
    description: str = ""
    vertices: int = 0
    distance: float | None = None
    runs: int = 0
    exact: int = 0
    abandoned: int = 0
    unbounded: int = 0
    rejected: int = 0
    queries: int = 0
    work: float = 0
    setup: float = 0
    late: bool = False
    usage: Usage | None = None
    counts: collections.Counter[str] = attrs.Factory(collections.Counter)
    failures: collections.Counter[str] = attrs.Factory(collections.Counter)
    strains: dict[str, float] = attrs.Factory(lambda: collections.defaultdict(float))
    squares: dict[str, float] = attrs.Factory(lambda: collections.defaultdict(float))
    findings: dict[str, Finding] = attrs.Factory(dict)
    expected: float = math.inf
    sampled: int = 0
    bets: dict[float, float] = attrs.Factory(lambda: collections.defaultdict(float))

    @property
    def mean_cost(self) -> float:
        return self.sampled / max(1, self.counts[COST_CHECK])

    @property
    def cost_wealth(self) -> float:
        return pooled(self.bets.values())

    @property
    def attempts(self) -> int:
        return self.runs + self.abandoned

    @property
    def run_work(self) -> float:
        return self.work / max(1, self.attempts)

    def absorb(self, other: Tally) -> None:
        if self.side is None:
            self.side, self.description = other.side, other.description
            self.vertices, self.distance = other.vertices, other.distance
        self.expected = min(self.expected, other.expected)
        for name in *_SUMMED, "work", "setup":
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name in "counts", "failures", "strains", "squares", "bets":
            for check, amount in getattr(other, name).items():
                getattr(self, name)[check] += amount
        self.findings = other.findings | self.findings
        if other.usage and (not self.usage or other.usage.total > self.usage.total):
            self.usage = other.usage


def perform(algorithm: Algorithm, task: Task, graph: Oracle | None = None) -> Tally:
    end = time.monotonic() + task.seconds
    if (subject := Subject.of(algorithm, task.case, graph)) is None:
        return Tally(setup=prices.PER_CASE / 2)
    instance, n = subject.instance, subject.p.n
    tally = Tally(
        side=side_of(subject),
        description=subject.described(),
        vertices=n,
        distance=instance.distance if instance else None,
        setup=prices.PER_CASE,
    )
    if instance and not instance.implicit:
        tally.setup += prices.PER_ENTRY * (n + 2 * (instance.facts.edge_count or 0))
    if task.checked and (task.replays or n <= task.checked) and subject.foreign:
        subject.check_oracle()
        tally.setup += prices.PER_CASE
    if instance and n <= task.checked:
        with contextlib.suppress(TooLarge):
            cross_check(instance)
        tally.setup += prices.PER_CASE / 2
    trial = _Trial(subject, task, tally)
    with watchdog(trial.pulse, tuning.PATIENCE):
        for seed in range(task.first_seed, task.first_seed + task.runs):
            trial.attempt(seed)
            tally.late = time.monotonic() > end
            futile = task.screening and _unpromising(tally)
            if tally.work >= task.work or tally.findings or tally.late or futile:
                break
    return tally


def _unpromising(tally: Tally) -> bool:
    if tally.abandoned or tally.runs < tuning.GLANCE:
        return bool(tally.abandoned)
    strained = max(tally.squares.values(), default=0) > tally.runs * tuning.SLACK_STRAIN**2
    if tally.mean_cost > 0.8 * tally.expected:
        return False
    return not tally.counts["failure-rate"] or (tally.side == "value" and not strained)


class _Trial:
    def __init__(self, subject: Subject, task: Task, tally: Tally) -> None:
        self._subject, self._task, self._tally = subject, task, tally
        self._seed: int | None = None

    def pulse(self) -> object:
        meter = self._subject.meter
        if self._seed is None or self._subject.waiting:
            return None
        return self._seed, id(meter), meter and len(meter.sizes)

    def attempt(self, seed: int) -> None:
        tally, replays = self._tally, seed < self._task.first_seed + self._task.replays
        try:
            result, rounds = self._run(seed, _RECORDED * replays)
            if replays:
                tally.counts["replay"] += 1
                if _comparable(result, rounds) != _comparable(*self._run(seed, _RECORDED)):
                    self._find("replay", seed, _NOT_REPEATED)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self._failed(seed, error)
            return
        verdict, ledger = judge(self._subject, result, tally.side or ""), result.queries
        tally.runs, tally.exact = tally.runs + 1, tally.exact + result.exact
        tally.rejected += result.value is False
        tally.queries += ledger.total
        if isinstance(result.value, Curve):
            tally.work += prices.PER_CURVE_STEP * len(result.value.starts)
        self._note_cost()
        tally.counts.update(["bound", "model", "crash", *verdict.checked])
        tally.failures.update(verdict.missed)
        for check, strain in verdict.strains.items():
            tally.strains[check] += strain
            tally.squares[check] += strain**2
        for check, message in verdict.broken.items():
            self._find(check, seed, message, result.witness.ids if result.witness else ())
        if not tally.usage or ledger.total > tally.usage.total:
            tally.usage = Usage(
                instance=tally.description,
                declared=result.declared,
                expected=result.expected,
                total=ledger.total,
                by_kind=dict(ledger.by_kind),
                by_phase=dict(ledger.by_phase),
            )

    def _note_cost(self) -> None:
        tally, job, meter = self._tally, self._subject.job, self._subject.meter
        if job and meter and job.expected < math.inf:
            asked = job.sampled(meter) + self._subject.refused
            tally.counts[COST_CHECK] += 1
            tally.expected, tally.sampled = job.expected, tally.sampled + asked
            for stake, gain in cost_bets(asked, job.expected).items():
                tally.bets[stake] += gain

    def _run(self, seed: int, record: int) -> tuple[Result, list[Round]]:
        subject, self._seed = self._subject, seed
        try:
            return subject.run(seed, self._task.run_work, record)
        finally:
            self._seed = None
            self._tally.work += subject.work()
            self._tally.setup += prices.PER_RECORDED_QUERY * record

    def _failed(self, seed: int, error: BaseException) -> None:
        """A declaration limits queries, not time or memory, so huge graphs excuse those."""
        subject, tally, stalled = self._subject, self._tally, isinstance(error, Stalled)
        if isinstance(error, BackendError | ProblemError) or (
            isinstance(error, MissingFact) and not subject.instance
        ):
            raise error  # The graph's source or the problem failed, and not the algorithm.
        if isinstance(error, ImportError):
            raise missing_module(subject.algorithm.name, error) from error
        huge = subject.p.n > _HUGE and (stalled or isinstance(error, MemoryError))
        if isinstance(error, Abandoned | NoFiniteBound | TooLarge) or huge:
            self._note_cost()
            tally.abandoned += 1
            tally.unbounded += isinstance(error, NoFiniteBound)
            tally.work += prices.PER_RUN + stalled * tuning.PATIENCE * prices.PER_SECOND
            return
        check = _RAISED.get(type(error), "crash")
        tally.runs += 1
        tally.counts[check] += 1
        if stalled:
            message = f"It ran for {tuning.PATIENCE} seconds without a query or an answer."
            tally.findings[check] = Finding(check, seed, message, stalled=True)
        else:
            self._find(check, seed, str(error) if check != "crash" else _crash(error))

    def _find(self, check: str, seed: int, message: str, marked: tuple[int, ...] = ()) -> None:
        finding = Finding(check, seed, message[:_LONGEST_MESSAGE], marked)
        self._tally.findings.setdefault(check, finding)


def _comparable(result: Result, rounds: list[Round]) -> object:
    """Details may be anything, such as arrays or NaN, which need not equal themselves."""
    return attrs.evolve(result, details={}), rounds


def missing_module(algorithm: str, error: ImportError) -> InputError:
    return InputError(
        f"{algorithm} needs a module that is missing where its trials run: {error}. Install it "
        "there (on a cluster, on every worker), or move its code into the plug-in's own file."
    )


def _crash(error: BaseException) -> str:
    frames = [
        x for x in traceback.extract_tb(error.__traceback__) if not x.filename.startswith(_OURS)
    ]
    where = f" (in {frames[-1].name}, line {frames[-1].lineno})" if frames else ""
    return f"It raised {traceback.format_exception_only(error)[-1].strip()}{where}"
