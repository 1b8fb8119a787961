"""One combination of a sweep: its runs, and the figures that they come to."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from scipy import stats

from oracles.oracle import Oracle, inputs_of
from proptest.auditing.judging import Point, points
from proptest.auditing.workers import unpacked
from proptest.core.declaration import Algorithm
from proptest.core.errors import BudgetExceeded
from proptest.core.fitting import parameters_on
from proptest.core.guarantees import EstimatorGuarantee
from proptest.core.parameters import Parameters
from proptest.core.result import Result
from proptest.core.running import Budget, Run
from proptest.experiments.graphs import Draws, Truth

FIGURES = (
    "runs",
    "queries_median",
    "queries_p05",
    "queries_p95",
    "queries_mean",
    "queries_max",
    "rounds_median",
    "seconds_median",
    "truth",
    "truth_low",
    "truth_high",
    "error_median",
    "error_p95",
    "rejections",
    "exact_runs",
    "overruns",
    "undecided",
    "failures",
    "failure_rate",
    "failure_low",
    "failure_high",
)


@attrs.frozen
class Outcome:
    """`right` and `error` are None where the `truth` is not known well enough to tell them."""

    n: int
    truth: Truth
    inputs: tuple[Path, ...]
    queries: int
    rounds: int
    seconds: float
    overrun: bool = False
    exact: bool = False
    rejected: bool = False
    right: bool | None = None
    error: float | None = None


@attrs.frozen
class Setting:
    """`given` has the distance and the options, from which a drawn graph gets its own `p`."""

    p: Parameters
    given: Mapping[str, Any]
    budget: Budget
    fallback: bool
    truth: Truth = None

    def outcome(self, algorithm: Algorithm, graph: Oracle | Draws, seed: int) -> Outcome:
        """Passing the budget is an outcome. Passing a declared bound is a fault, and raises."""
        if isinstance(graph, Draws):
            drawn = graph.for_run(seed)
            p = parameters_on(algorithm, drawn.oracle, self.p.eps, self.p.delta, self.given)
            own = attrs.evolve(self, p=p, truth=drawn.truth(algorithm, p))
            return own.outcome(algorithm, drawn.oracle, seed)
        job = Run(algorithm, graph, self.p, seed, fallback=self.fallback)
        meter, start = job.meter(graph.backend, self.budget), time.perf_counter()
        on = graph.n, self.truth, inputs_of(graph)
        try:
            result = job.finish(meter)
        except Exception as error:
            if isinstance(error, BudgetExceeded) and error._budgeted:
                cost = meter.total, len(meter.sizes), time.perf_counter() - start
                return Outcome(*on, *cost, overrun=True, right=False)
            error.add_note(f"It was the run of {algorithm.name} with seed={seed} and {self.p}.")
            raise
        cost = result.queries.total, result.queries.rounds, time.perf_counter() - start
        judged = self._judged(algorithm, result)
        return Outcome(*on, *cost, False, result.exact, result.value is False, *judged)

    def _judged(self, algorithm: Algorithm, result: Result) -> tuple[bool | None, float | None]:
        truth, guarantee = self.truth, algorithm.guarantee
        if truth is None:
            return None, None
        if isinstance(truth, str):
            return truth == "between" or result.value == (truth != "far"), None
        assert isinstance(guarantee, EstimatorGuarantee)
        found = list(points(algorithm.solves, result, truth))
        possible = all(self._within(x, *x.band(guarantee, self.p)) for x in found)
        if all(x.least == x.most for x in found):
            return possible, float(max(abs(x.error) for x in found))
        # A right value lies somewhere in the bracket. An answer is surely right only if it would be
        # at both ends, or if the problem's own function gave it.
        [x], own = found, algorithm.fallback and algorithm.fallback.answer
        ends = (guarantee.band(end, x.problem, self.p) for end in (x.least, x.most))
        sure = (result.exact and not own) or all(self._within(x, *band) for band in ends)
        return (None if possible and not sure else possible), None

    @staticmethod
    def _within(x: Point, low: float, high: float) -> bool:
        return bool(low - x.slack(0) <= x.value <= high + x.slack(0))


def in_worker(name: str, algorithm: bytes, graph: bytes, setting: bytes, seeds: range) -> Any:
    chosen, source, one = (unpacked(name, x) for x in (algorithm, graph, setting))
    return [one.outcome(chosen, source, seed) for seed in seeds]


def figures(outcomes: Sequence[Outcome], tester: bool) -> Mapping[str, Any]:
    """An overrun gave no answer. It counts as a failure, and has no error."""
    runs, queries = len(outcomes), [x.queries for x in outcomes]
    errors: list[Any] = [x.error for x in outcomes if not x.overrun]
    truths = [x.truth for x in outcomes]
    found = dict.fromkeys(FIGURES) | {
        "runs": runs,
        "queries_median": float(np.median(queries)),
        "queries_p05": int(np.quantile(queries, 0.05, method="lower")),
        "queries_p95": int(np.quantile(queries, 0.95, method="higher")),
        "queries_mean": sum(queries) / runs,
        "queries_max": max(queries),
        "rounds_median": float(np.median([x.rounds for x in outcomes])),
        "seconds_median": float(np.median([x.seconds for x in outcomes])),
        "rejections": sum(x.rejected for x in outcomes) if tester else None,
        "exact_runs": sum(x.exact for x in outcomes),
        "overruns": sum(x.overrun for x in outcomes),
    }
    if errors and None not in errors:
        found["error_median"] = float(np.median(errors))
        found["error_p95"] = float(np.quantile(errors, 0.95, method="higher"))
    if any(x is None for x in truths):
        return found
    either = all(isinstance(x, str) and x == "between" for x in truths)
    return found | _truth(truths) | ({} if either else _failures(outcomes))


def _truth(truths: Sequence[Any]) -> dict[str, Any]:
    if isinstance(truths[0], str):
        return {"truth": truths[0] if len(set(truths)) == 1 else "mixed"}
    if not isinstance(truths[0], tuple):
        return {}
    low, high = float(min(x[0] for x in truths)), float(max(x[1] for x in truths))
    return {"truth": low if low == high else None, "truth_low": low, "truth_high": high}


def _failures(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Both ends of the interval grow with the count. So the low end for the sure failures, and the
    high end with the undecided runs too, enclose the interval for the true count."""
    runs, sure = len(outcomes), sum(x.right is False for x in outcomes)
    undecided = sum(x.right is None for x in outcomes)
    low, high = (
        stats.binomtest(k, runs).proportion_ci(0.95, "exact") for k in (sure, sure + undecided)
    )
    found = {"undecided": undecided, "failure_low": float(low[0]), "failure_high": float(high[1])}
    return found if undecided else found | {"failures": sure, "failure_rate": sure / runs}
