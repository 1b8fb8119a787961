"""The exact binomial test that confirms a suspect."""

from __future__ import annotations

import math

from scipy import special

from proptest.auditing.report import Rate
from proptest.auditing.trials import Case, Tally

RATE_CHECKS = "failure-rate", "interval"

_POWER = 0.9


def tail(failures: int, runs: int, rate: float) -> float:
    """The chance of this many failures or more."""
    return float(special.bdtrc(failures - 1, runs, rate)) if failures else 1.0


def evidence(case: Case, tally: Tally, check: str) -> float:
    """The log likelihood ratio of the observed failure rate against δ, if it is higher."""
    failures, runs = tally.failures.get(check, 0), tally.runs + tally.abandoned
    if failures <= case.delta * runs:
        return 0.0
    expected = runs * case.delta
    return float(
        special.rel_entr(failures, expected) + special.rel_entr(runs - failures, runs - expected)
    )


def confirmed(case: Case, tally: Tally, check: str, threshold: float) -> Rate:
    """Exact and abandoned runs count as right, which can only hide a violation."""
    failures, runs = tally.failures.get(check, 0), tally.runs + tally.abandoned
    low, high = interval(failures, runs)
    return Rate(
        check=check,
        instance=tally.description,
        eps=case.recipe.eps,
        delta=case.delta,
        runs=runs,
        exact_runs=tally.exact,
        failures=failures,
        low=low,
        high=high,
        p_value=tail(failures, runs, case.delta),
        threshold=threshold,
        detectable=_detectable(runs, runs - tally.exact - tally.abandoned, case.delta, threshold),
    )


def interval(failures: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    low = special.betaincinv(failures, runs - failures + 1, 0.025) if failures else 0
    high = special.betaincinv(failures + 1, runs - failures, 0.975) if failures < runs else 1
    return float(low), float(high)


def _detectable(runs: int, sampled: int, delta: float, threshold: float) -> float | None:
    critical = next(
        (
            k
            for k in range(math.ceil(runs * delta), sampled + 1)
            if tail(k, runs, delta) <= threshold
        ),
        None,
    )
    return float(special.betaincinv(critical, sampled - critical + 1, _POWER)) if critical else None
