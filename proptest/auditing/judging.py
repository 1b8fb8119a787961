"""Holds one result against an instance's truth."""

from __future__ import annotations

import attrs

from oracles.oracle import Oracle
from proptest.core.declaration import Algorithm
from proptest.core.guarantees import EstimatorGuarantee, OneSided, TesterGuarantee, figure
from proptest.core.parameters import Parameters
from proptest.core.problem import Property, Quantity
from proptest.core.result import Result
from proptest.instances.instance import Instance, families_of

# Truths and answers are sums of floats, so the last digits prove nothing.
_ROUNDING = 1e-9


@attrs.define
class Verdict:
    """The checks that applied, the exact claims `broken` and the rate claims `missed`.

    `strain` is an estimate's signed error as a share of the error allowed.
    """

    checked: list[str] = attrs.Factory(list)
    broken: dict[str, str] = attrs.Factory(dict)
    missed: list[str] = attrs.Factory(list)
    strain: float = 0

    def exact_claim(self, check: str, holds: bool, message: str) -> None:
        self.checked.append(check)
        if not holds:
            self.broken[check] = message

    def rate_claim(self, check: str, holds: bool) -> None:
        self.checked.append(check)
        if not holds:
            self.missed.append(check)

    @staticmethod
    def side_of(algorithm: Algorithm, instance: Instance | None, p: Parameters) -> str:
        guarantee = algorithm.guarantee
        if instance is None:
            return "between"
        if not isinstance(guarantee, TesterGuarantee):
            return "value"
        if instance.member or instance.far:
            return "member" if instance.member else "far"
        tolerated = 0 < (instance.edits or 0) <= guarantee.accepted_edits(p)
        exact = tolerated and families_of(instance.problem)[instance.recipe.family].exact_edits
        return "close" if exact else "between"


def judge(
    algorithm: Algorithm, instance: Instance | None, oracle: Oracle, p: Parameters, result: Result
) -> Verdict:
    verdict, problem = Verdict(), algorithm.solves
    if isinstance(problem, Property):
        if result.witness is not None and problem.check_witness:
            in_range = all(0 <= v < oracle.n for v in result.witness.ids)
            valid = in_range and problem.check_witness(oracle, result.witness, p)
            verdict.exact_claim("witness", valid, f"Its witness, {result.witness}, proves nothing.")
        _judge_decision(verdict, algorithm, Verdict.side_of(algorithm, instance, p), p, result)
    elif instance and instance.bracket:
        _judge_estimate(verdict, algorithm, instance.bracket, p, result)
    return verdict


def _judge_decision(
    verdict: Verdict, algorithm: Algorithm, side: str, p: Parameters, result: Result
) -> None:
    assert isinstance(algorithm.solves, Property)
    right = result.value == (side != "far")
    if side == "between":
        return
    if side == "member" and isinstance(algorithm.guarantee, OneSided):
        verdict.exact_claim(
            "one-sided", right, f"It rejected a graph that is {algorithm.solves.said(p)}."
        )
    elif result.exact:
        verdict.exact_claim("exact", right, f"It read a {side} graph whole, and answered wrongly.")
    else:
        verdict.rate_claim("failure-rate", right)


def _judge_estimate(
    verdict: Verdict,
    algorithm: Algorithm,
    truth: tuple[float, float],
    p: Parameters,
    result: Result,
) -> None:
    problem, guarantee, (least, most) = algorithm.solves, algorithm.guarantee, truth
    assert isinstance(problem, Quantity)
    assert isinstance(guarantee, EstimatorGuarantee)
    assert result.interval
    slack, value = _ROUNDING * max(1, most), result.value
    if result.exact:
        message = f"It read the graph whole and answered {figure(value)}, not {figure(least)}."
        verdict.exact_claim("exact", least - slack <= value <= most + slack, message)
        return
    low, high = guarantee.band(least, problem, p)[0], guarantee.band(most, problem, p)[1]
    verdict.rate_claim("failure-rate", low - slack <= value <= high + slack)
    if result.interval != guarantee.interval(value, problem, p):
        verdict.rate_claim(
            "interval", result.interval[0] - slack <= most and least <= result.interval[1] + slack
        )
    else:  # The interval follows from the value, and is right exactly when that is.
        verdict.checked.append("interval")
    below, above = max(0, least - value), max(0, value - most)
    strain = above / (high - most + slack) - below / (least - low + slack)
    verdict.strain = min(10, max(-10, strain))
