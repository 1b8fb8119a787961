"""Holds one result against an instance's truth."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import attrs

from proptest.auditing.subject import Subject
from proptest.core import witnesses
from proptest.core.answers import Estimate
from proptest.core.curves import Curve, common_starts
from proptest.core.errors import ProblemError
from proptest.core.guarantees import EstimatorGuarantee, OneSided, TesterGuarantee, figure
from proptest.core.parameters import Parameters
from proptest.core.problem import Problem, Property, Quantity, at_point
from proptest.core.result import Result
from proptest.instances.checking import cross_check
from proptest.instances.traits import ROUNDING

# Errors count up to this many times the error allowed.
MOST_STRAIN = 10


@attrs.define
class Verdict:
    """The checks that applied, the exact claims `broken` and the rate claims `missed`.

    An estimate's strain is its error as a share of what the claim allows, with a sign. A tester's
    rises with the share of its bound that it took to reject: the root of a waiting time is nearly
    normal. Strains steer the search, and are never evidence.
    """

    checked: list[str] = attrs.Factory(list)
    broken: dict[str, str] = attrs.Factory(dict)
    missed: list[str] = attrs.Factory(list)
    strains: dict[str, float] = attrs.Factory(dict)

    def exact_claim(self, check: str, holds: bool, message: str) -> None:
        self.checked.append(check)
        if not holds:
            self.broken[check] = message

    def rate_claim(self, check: str, holds: bool, strain: float = 0) -> None:
        self.checked.append(check)
        self.strains[check] = min(MOST_STRAIN, max(-MOST_STRAIN, strain))
        if not holds:
            self.missed.append(check)


def side_of(subject: Subject) -> str:
    guarantee, instance = subject.algorithm.guarantee, subject.instance
    if instance is None:
        return "between"
    if not isinstance(guarantee, TesterGuarantee):
        return "value"
    return side_for(guarantee, subject.p, instance.member, instance.edits, instance.exact_edits)


def side_for(
    guarantee: TesterGuarantee, p: Parameters, member: bool | None, edits: int | None, exact: bool
) -> str:
    """Unless they are `exact`, the `edits` are a lower bound, which cannot show a graph close."""
    if member or (edits or 0) >= p.far_edits:
        return "member" if member else "far"
    return "close" if exact and 0 < (edits or 0) <= guarantee.accepted_edits(p) else "between"


def judge(subject: Subject, result: Result, side: str) -> Verdict:
    verdict, algorithm, instance = Verdict(), subject.algorithm, subject.instance
    if isinstance(algorithm.solves, Property):
        _judge_witness(verdict, subject, result)
        _judge_decision(verdict, subject, result, side)
    elif instance:
        offered = subject.meter.so_far if subject.meter and not result.exact else []
        found = points(algorithm.solves, result, instance.bracket or instance.value, offered)
        _judge_estimate(verdict, subject, result, list(found))
    if verdict.broken and result.exact and not (algorithm.fallback and algorithm.fallback.answer):
        if instance:  # The answer was the problem's own, so the plug-in had no part in it.
            cross_check(instance)
        raise ProblemError(
            f"The problem {algorithm.solves.name} contradicts itself on {subject.name}. Its own "
            f"exact answer fails the check: {' '.join(verdict.broken.values())}"
        )
    return verdict


def _judge_witness(verdict: Verdict, subject: Subject, result: Result) -> None:
    problem, oracle, witness = subject.algorithm.solves, subject.oracle, result.witness
    if witness is not None and isinstance(problem, Property) and problem.check_witness:
        valid = witnesses.proves(problem, oracle, witness, subject.p, subject.name)
        verdict.exact_claim("witness", valid, f"Its witness, {witness}, proves nothing.")


def _judge_decision(verdict: Verdict, subject: Subject, result: Result, side: str) -> None:
    problem, one_sided = subject.algorithm.solves, isinstance(subject.algorithm.guarantee, OneSided)
    assert isinstance(problem, Property)
    right = result.value == (side != "far")
    if side == "between":
        return
    if side == "member" and one_sided:
        message = f"It rejected a {problem.input.noun} that is {problem.said(subject.p)}."
        verdict.exact_claim("one-sided", right, message)
    elif result.exact:
        message = f"It read a {side} {problem.input.noun} whole, and answered wrongly."
        verdict.exact_claim("exact", right, message)
    else:
        used = result.queries.total / (result.declared or math.inf)
        verdict.rate_claim("failure-rate", right, math.sqrt(used) * (side == "far"))


@attrs.frozen
class Point:
    """One number of an answer, with the least and the most that are true there."""

    problem: Quantity
    value: float
    interval: tuple[float, float]
    least: float
    most: float
    place: str = ""

    @property
    def error(self) -> float:
        return self.value - min(self.most, max(self.least, self.value))

    def slack(self, scale: float) -> float:
        """What rounding may explain, where weights or distances are about `scale`."""
        return ROUNDING * max(scale, self.most)

    def band(self, guarantee: EstimatorGuarantee, p: Parameters) -> tuple[float, float]:
        low, high = (guarantee.band(x, self.problem, p) for x in (self.least, self.most))
        return low[0], high[1]


def points(
    problem: Problem,
    result: Result,
    truth: Curve | tuple[float, float],
    offered: Sequence[Estimate] = (),
) -> Iterator[Point]:
    """Two step functions are compared at both ends of each step, since a floor may fall in it."""
    answer = result.value
    assert isinstance(problem, Quantity)
    if isinstance(truth, Curve):
        starts = common_starts([answer, truth])
        ends = [k - 1 for k in starts[1:]] + [result.vertices] if problem.floor_falls else []
        for k in sorted({*starts, *ends}):
            here = at_point(problem, k)
            yield Point(here, answer(k), answer.interval(k), truth(k), truth(k), f" at k = {k:,}")
    elif result.interval:
        lows, highs = zip(result.interval, *((x.low, x.high) for x in offered), strict=True)
        yield Point(problem, answer, (max(lows), min(highs)), *truth)


def _judge_estimate(
    verdict: Verdict, subject: Subject, result: Result, numbers: list[Point]
) -> None:
    guarantee, p = subject.algorithm.guarantee, subject.p
    assert isinstance(guarantee, EstimatorGuarantee)
    found: dict[str, list[tuple[bool, float]]] = {"failure-rate": [], "interval": []}
    wrong = ""
    for x in numbers:
        error, slack = x.error, x.slack(subject.case.recipe.scale)
        if abs(error) > slack:
            wrong = wrong or f"{figure(x.value)}{x.place}, not {figure(x.least)}"
        low, high = x.band(guarantee, p)
        room = high - x.most if error > 0 else x.least - low
        holds = low - slack <= x.value <= high + slack
        found["failure-rate"].append((holds, error / (abs(room) + slack)))
        low, high = x.interval
        room = x.value - low if error > 0 else high - x.value
        holds = low - slack <= x.most and x.least <= high + slack
        found["interval"].append((holds, error / (abs(room) + slack)))
    if result.exact:
        noun = subject.algorithm.solves.input.noun
        verdict.exact_claim("exact", not wrong, f"It read the {noun} whole and answered {wrong}.")
        return
    for check, outcomes in found.items():
        held, strains = zip(*outcomes, strict=True)
        verdict.rate_claim(check, all(held), max(strains, key=abs))
