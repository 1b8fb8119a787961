"""The audit: search, confirm, shrink, measure, and report."""

from __future__ import annotations

import numbers
import random
import secrets
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs

from oracles.building import whole_number
from oracles.errors import InputError
from oracles.oracle import Oracle
from oracles.protocol import Facts, Kind
from proptest.auditing import measuring
from proptest.auditing.confirming import Confirmation, shrink_finding
from proptest.auditing.rates import RATE_CHECKS
from proptest.auditing.report import (
    CHECKS,
    NOT_TESTED,
    PASSED,
    VIOLATED,
    Audit,
    Check,
    Growth,
    Rejection,
    Report,
    Violation,
)
from proptest.auditing.search import Search
from proptest.auditing.space import Space
from proptest.auditing.trials import Case, Subject, Tally
from proptest.auditing.workers import Workers
from proptest.core.declaration import Algorithm
from proptest.core.errors import unknown
from proptest.core.fitting import as_oracle, parameters_for
from proptest.core.guarantees import OneSided
from proptest.core.parameters import unit_fraction
from proptest.core.problem import Property, Quantity
from proptest.core.progress import progress_bar
from proptest.core.registry import resolve

_WORK = 16e6
_SECONDS = 48
_DRAWN = 400


def audit(
    algorithms: str | Algorithm | Sequence[str | Algorithm],
    *,
    seed: int | None = None,
    effort: float = 1,
    false_alarm: float = 1e-6,
    graph: Oracle | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    **fixed: Any,
) -> Report:
    """Attack one or several declarations, and report what broke.

    `effort` scales the work. If every declaration is true, a violation is reported with
    probability at most `false_alarm`. With `graph`, only the claims that need no truth are
    checked, on that graph. Trials go to `executor` if there is one, and the report is the same
    either way. `progress` defaults to whether standard error is a terminal. Further keywords
    pin `eps`, `delta`, `distance`, `fallback` or an option. Ctrl-C returns a partial report.

    >>> audit("point-diameter", seed=0, effort=0.02).violations
    ()
    """
    wanted = list(algorithms) if isinstance(algorithms, list | tuple) else [algorithms]
    chosen = [resolve(x) for x in wanted]  # type: ignore[arg-type]
    seed = secrets.randbits(32) if seed is None else whole_number(seed, "seed")
    false_alarm = unit_fraction(false_alarm, "false_alarm")
    if not chosen:
        raise InputError("Name at least one algorithm to audit.")
    if isinstance(effort, bool) or not isinstance(effort, numbers.Real) or not 0 < effort < 1e6:
        raise InputError(f"effort must be a positive number, such as 1 or 10, not {effort!r}.")
    oracle = None if graph is None else as_oracle(graph)
    pins = _pins(chosen, fixed, oracle)
    audits, partial = [], False
    for given, algorithm, pinned in zip(wanted, chosen, pins, strict=True):
        with progress_bar(f"Auditing {algorithm.name}", progress) as advance:
            one = _Auditor(
                algorithm,
                pinned,
                seed,
                float(effort),
                false_alarm / len(chosen),
                oracle,
                executor,
                advance,
            )
            try:
                if not partial:
                    one.attack()
            except KeyboardInterrupt:
                partial = True
        audits.append(
            one.summary(repr(given) if isinstance(given, str) else _source_name(algorithm), partial)
        )
    return Report(
        seed=seed,
        effort=float(effort),
        false_alarm=false_alarm,
        partial=partial,
        audits=tuple(audits),
    )


def _pins(
    chosen: list[Algorithm], fixed: Mapping[str, Any], graph: Oracle | None
) -> list[dict[str, Any]]:
    """Each algorithm's share of the fixed values, checked before any trial."""
    common = {"eps", "delta", "fallback"}
    takes = [common | set(x.options) | ({"distance"} if x.distances else set()) for x in chosen]
    for key in fixed.keys() - set().union(*takes):
        raise unknown("audit option", key, set().union(*takes))
    pins = [{key: x for key, x in fixed.items() if key in known} for known in takes]
    for algorithm, pinned in zip(chosen, pins, strict=True):
        supplied = set() if graph else algorithm.solves.options.keys() - pinned.keys()
        own = attrs.evolve(
            algorithm, options={k: x for k, x in algorithm.options.items() if k not in supplied}
        )
        facts = graph.facts if graph else Facts(10**6, 4, 10**6, 1, 4, True)
        given = {key: x for key, x in pinned.items() if key not in common}
        parameters_for(own, facts, pinned.get("eps", 0.9), pinned.get("delta"), given)
    return pins


def _source_name(algorithm: Algorithm) -> str:
    name = getattr(algorithm.procedure, "__name__", "")
    name = algorithm.name if name in ("", "procedure") else name
    return name if name.replace("(", "_").replace(")", "").isidentifier() else "algorithm"


class _Auditor:
    def __init__(
        self,
        algorithm: Algorithm,
        fixed: Mapping[str, Any],
        seed: int,
        effort: float,
        false_alarm: float,
        graph: Oracle | None,
        executor: Executor | None,
        advance: Callable[[int, int], None],
    ) -> None:
        self._algorithm, self._graph, self._effort = algorithm, graph, effort
        self._budget = budget = _WORK * effort
        workers = Workers(
            algorithm, executor, graph, lambda spent: advance(int(spent), int(budget))
        )
        self._search = Search(Space(algorithm, fixed, random.Random(seed)), workers, budget, effort)
        self._confirmation = Confirmation(self._search, false_alarm)
        self._growth: list[Growth] = []
        self._rejections: list[Rejection] = []

    def attack(self) -> None:
        search, budget, start = self._search, self._budget, time.monotonic()

        def until(share: float) -> None:
            """A safety net for plug-ins that think much longer than they ask."""
            search.workers.deadline = start + share * _SECONDS * max(1, self._effort)

        until(0.6)
        if self._graph:
            self._on_own_graph()
            return
        search.explore(0.62 * budget)
        until(0.82)
        self._confirmation.confirm(0.26 * budget)
        until(0.93)
        self._confirmation.shrink(0.15 * budget)
        for check in list(search.findings):
            shrink_finding(search, check, 0.1 * budget)
        until(1)
        search.space.refit()
        self._growth += measuring.growth(search, 0.08 * budget)
        self._rejections += measuring.rejections(search, 0.04 * budget)

    def _on_own_graph(self) -> None:
        search, space = self._search, self._search.space
        search.run_work = self._budget / 4
        grid = [
            (e, d, f)
            for e in (0.4, 0.2, 0.1, 0.05, 0.02)
            for d in (0.05, 0.001)
            for f in (True, False)
        ]
        cases = dict.fromkeys(
            space.case(family="", n=1, eps=e, delta=d, fallback=f) for e, d, f in grid
        )
        for case in cases:
            if search.workers.spent < self._budget:
                search.perform([search.task(case, 200, self._budget / 40, replays=True)])

    def summary(self, source_name: str, partial: bool) -> Audit:
        search, described = self._search, self._algorithm.described()
        violations = tuple(self._violations(source_name))
        checks = tuple(self._check(name, violations) for name in checks_for(self._algorithm))
        usages = [x.usage for x in search.tallies.values() if x.usage and x.usage.total]
        return Audit(
            **{
                key: described[key]
                for key in ("name", "problem", "model", "guarantee", "complexity")
            },
            runs=search.total.runs,
            exact_runs=search.total.exact,
            instances=len(search.tallies),
            checks=checks,
            violations=violations,
            rates=tuple(self._confirmation.rates),
            usage=max(usages, key=lambda x: (x.total > 100, x.total / x.declared), default=None),
            growth=tuple(self._growth),
            rejections=tuple(self._rejections),
            not_tested=tuple(self._gaps(partial)),
        )

    def _check(self, name: str, violations: tuple[Violation, ...]) -> Check:
        runs = self._search.total.counts.get(name, 0)
        if any(violation.check == name for violation in violations):
            return Check(name=name, outcome=VIOLATED, runs=runs)
        if name not in RATE_CHECKS:
            return Check(
                name=name,
                outcome=PASSED if runs else NOT_TESTED,
                runs=runs,
                note="" if runs else _IDLE.get(name, ""),
            )
        if name == "interval" and "failure-rate" in self._confirmation.refutations:
            return Check(
                name=name, outcome=NOT_TESTED, runs=runs, note="Mend the failure rate first."
            )
        powered = [
            x
            for x in self._confirmation.rates
            if x.detectable and x.check in (name, "failure-rate")
        ]
        if not powered:
            why = (
                "It needs a known truth."
                if self._graph
                else "Too few sampled runs were affordable."
            )
            return Check(name=name, outcome=NOT_TESTED, runs=runs, note=why)
        best = min(powered, key=lambda x: x.detectable or 1)
        note = f"It had the power to see a rate of {best.detectable:.2g}, at δ={best.delta:g}."
        return Check(name=name, outcome=PASSED, runs=runs, note=note)

    def _violations(self, source_name: str) -> Iterator[Violation]:
        for check, (case, finding, tally) in self._search.findings.items():
            # Stray randomness can repeat by luck, so one pair of runs would not show it.
            runs = ", runs=50" if check == "replay" and case.recipe.family else ""
            replay = _replay_line(source_name, case, f"seed={finding.seed}{runs}")
            yield self._violation(check, case, tally, finding.message, replay, finding.marked)
        for check, found in self._confirmation.refutations.items():
            rate = found.rate
            what = (
                "Its interval missed the truth"
                if check == "interval"
                else _WRONG[found.tally.side or ""]
            )
            message = (
                f"{what} in {rate.failures:,} of {rate.runs:,} fresh runs "
                f"({rate.failures / rate.runs:.1%}), where δ={rate.delta:g} is allowed "
                f"(p-value at most {max(rate.p_value * 1.05, 1e-300):.1e})."
            )
            replay = _replay_line(
                source_name, found.case, f"seed={found.first_seed}, runs={rate.runs}"
            )
            yield self._violation(check, found.case, found.tally, message, replay, ())

    def _violation(
        self,
        check: str,
        case: Case,
        tally: Tally,
        message: str,
        replay: str,
        marked: tuple[int, ...],
    ) -> Violation:
        subject = (
            Subject.of(self._algorithm, case)
            if not self._graph and tally.vertices <= _DRAWN
            else None
        )
        edges = None
        if (
            subject
            and Kind.NEIGHBOR in subject.oracle.kinds
            and (subject.oracle.edge_count or 0) <= 5 * _DRAWN
        ):
            u, v, _ = subject.oracle.read().edges()
            edges = tuple(sorted(zip(u.tolist(), v.tolist(), strict=True)))
        return Violation(
            algorithm=self._algorithm.name,
            check=check,
            message=message,
            replay=replay,
            instance=tally.description,
            vertices=tally.vertices,
            edges=edges,
            marked=marked[:_DRAWN],
        )

    def _gaps(self, partial: bool) -> Iterator[str]:
        search = self._search
        ran = [(case, tally) for case, tally in search.tallies.items() if tally.runs > tally.exact]
        if partial:
            yield "The audit was interrupted."
        if search.workers.late:
            yield "It ran out of time before its planned work, so this seed may not repeat it."
        if self._graph:
            yield "Whether answers are right, since this graph's truth is unknown."
        elif idle := [
            x for x in search.space.families if all(case.recipe.family != x for case, _ in ran)
        ]:
            yield f"Sampling on these families: {', '.join(idle)}."
        if search.total.abandoned:
            yield f"{search.total.abandoned:,} runs were too costly to finish at this effort."
        if ran:
            eps, delta = min(x.recipe.eps for x, _ in ran), min(x.delta for x, _ in ran)
            most = max(tally.vertices for _, tally in ran)
            yield f"Sampling at ε below {eps:g}, δ below {delta:g}, or n above {most:,}."


def checks_for(algorithm: Algorithm) -> list[str]:
    problem = algorithm.solves
    applies = {
        "one-sided": isinstance(algorithm.guarantee, OneSided),
        "witness": isinstance(problem, Property) and problem.check_witness is not None,
        "exact": algorithm.fallback is not None,
        "interval": isinstance(problem, Quantity),
    }
    return [name for name in CHECKS if applies.get(name, True)]


_IDLE = {"witness": "No witness was returned.", "exact": "No judged run read the whole graph."}
_WRONG = {
    "far": "It accepted an ε-far graph",
    "member": "It rejected a graph with the property",
    "close": "It rejected a graph that it must tolerate",
    "value": "Its answer was outside the promised error",
}


def _replay_line(name: str, case: Case, seeds: str) -> str:
    how = [f"delta={case.delta!r}", *([] if case.fallback else ["fallback=False"])]
    if case.recipe.family:
        how += [f"settings={dict(case.settings)!r}"] if case.settings else []
        return f"proptest.replay({name}, {case.recipe.keywords()}, {', '.join(how)}, {seeds})"
    given = {"distance": case.recipe.distance} if case.recipe.distance else {}
    how += [f"{key}={value!r}" for key, value in (given | dict(case.settings)).items()]
    return f"proptest.run({name}, graph, eps={case.recipe.eps!r}, {', '.join(how)}, {seeds})"
