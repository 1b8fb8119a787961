"""How cost grows with each parameter, wherever the runs can show that."""

from __future__ import annotations

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from proptest.budgets.cases import Cases
from proptest.budgets.records import Growth
from proptest.budgets.runs import Clock, Runs
from proptest.core.fitting import needs_weights

WORK = 1.4e6  # For all variables together, at effort 1.
_LEAST_EFFORT, _MOST_EFFORT = 0.3, 20

# Each variable's keyword and values, the cheapest first. The first four span a decade.
_SERIES: dict[str, tuple[str, tuple[float, ...]]] = {
    "n": ("n", (1000, 2000, 5000, 12_000, 10**5, 10**6, 10**7)),
    "1/ε": ("eps", (0.4, 0.2, 0.1, 0.04, 0.02, 0.01)),
    "d": ("d", (3, 6, 14, 30)),
    "W": ("max_weight", (2, 4, 8, 20)),
}
_POINTS, _SPAN, _COVERAGE = 4, 10, 0.95
_RUNS = 5
# An exponent is given only if it is known to within this, or to within this share of itself.
_VAGUEST, _VAGUEST_SHARE = 0.1, 0.25
_UNKNOWN = 100  # An uncertainty that no exponent survives.
_PROBED = 1000

_COSTLY = "the runs cost too much at this effort"


@attrs.frozen
class _Point:
    value: float
    measured: float
    declared: float
    queries: tuple[int, ...]


def growth(
    cases: Cases, rows: Sequence[Runs], effort: float, clock: Clock
) -> tuple[tuple[Growth, ...], dict[str, str]]:
    """The exponents that could be measured, and for each other variable the reason why not.

    `rows` are the table's. A far one is left out, since its cost is mostly that of a lucky stop.
    An algorithm that was refuted gets an `effort` of 0.
    """
    base = [x for x in rows if x.eps == cases.epsilons[0] and not (x.instance and x.instance.far)]
    variables = _variables(cases, base)
    if not effort:
        return (), dict.fromkeys(variables, "a claim was violated")
    left = WORK * min(max(effort, _LEAST_EFFORT), _MOST_EFFORT)
    found, missing = [], {}
    for k, variable in enumerate(variables):
        if (case := _varied_by(cases, variable, base)) is None:
            missing[variable] = "no reference case really varies it"
            continue
        points, why, spent = _series(cases, variable, case, left / (len(variables) - k), clock)
        left = max(0, left - spent)
        if len(points) < _POINTS or not _spans(points[0].value, points[-1].value):
            missing[variable] = why
        elif _is_vague(fitted := _fitted(variable, case.name, points)):
            missing[variable] = "the cost is too noisy, or follows no single power of it"
        else:
            found.append(fitted)
    return tuple(found), missing


def _is_vague(x: Growth) -> bool:
    return (x.uncertainty or 0) > max(_VAGUEST, _VAGUEST_SHARE * abs(x.measured_slope))


def _variables(cases: Cases, base: Sequence[Runs]) -> list[str]:
    applies = {
        "n": not cases.graph,
        "1/ε": "eps" not in cases.pinned,
        "d": not cases.graph and any(x.oracle.facts.max_degree for x in base),
        "W": not cases.graph and needs_weights(cases.algorithm),
    }
    return [variable for variable in _SERIES if base and applies[variable]]


def _at(cases: Cases, case: Runs, variable: str, index: int) -> Runs | None:
    """Each point has seeds of its own, so that the points err independently."""
    keyword, values = _SERIES[variable]
    if keyword == "eps":  # The input stays the same.
        return cases.on(case.name, case.instance or case.oracle, values[index], index * _RUNS)
    # At a large ε, a search may end before it has seen one whole list, which would hide d.
    eps = cases.epsilons[-1 if variable == "d" else 0]
    return cases.again(case, eps, index * _RUNS, **{keyword: int(values[index])})


def _varied_by(cases: Cases, variable: str, base: Sequence[Runs]) -> Runs | None:
    """The first case on which the variable is more than a stated bound."""

    def varies(case: Runs) -> bool:
        high = _value(variable, _at(cases, case, variable, _POINTS - 1))
        return _spans(high and _value(variable, _at(cases, case, variable, 0)), high)

    return base[0] if variable in ("n", "1/ε") else next(filter(varies, base), None)


def _spans(low: float | None, high: float | None) -> bool:
    return bool(low and high and round(high / low, 9) >= _SPAN)


def _value(variable: str, runs: Runs | None) -> float | None:
    """For a bound, None unless the graph's degrees or weights are seen to reach half of it."""
    if runs is None or not runs.open:
        return None
    oracle, facts = runs.oracle, runs.oracle.facts
    if variable in ("n", "1/ε"):
        return oracle.n if variable == "n" else 1 / runs.eps
    stated = facts.max_degree if variable == "d" else facts.max_weight
    if not stated or ("degree" if variable == "d" else "weighted_neighbor") not in oracle.kinds:
        return None
    v = np.random.default_rng(0).integers(oracle.n, size=_PROBED)
    seen = oracle.degree(v) if variable == "d" else oracle.weighted_neighbor(v, 0 * v)[1]
    return stated if (seen >= stated / 2).any() else None


def _series(
    cases: Cases, variable: str, case: Runs, work: float, clock: Clock
) -> tuple[list[_Point], str, float]:
    """The points in rising order, why there are no more, and the work that they took."""
    points: list[_Point] = []
    why, spent = "the case cannot be run over a tenfold range of it", 0.0
    for index in range(len(_SERIES[variable][1])):
        runs = None if clock.late else _at(cases, case, variable, index)
        value = _value(variable, runs)
        if points and value and value <= points[-1].value:  # The problem can afford no more.
            break
        if runs is None or not value:
            why = "time ran out" if clock.late else why
            continue
        left = work - spent
        runs.extend(1, left, left, clock)
        if runs.open and not runs.cut_short and runs.forecast(_RUNS) <= left / _POINTS:
            runs.extend(_RUNS, left, left, clock)
        spent += runs.work
        if runs.failure or runs.cut_short or not len(runs):
            return points, "a run failed" if runs.failure else _COSTLY, spent
        if runs.exact or runs.mean >= (runs.full_read or math.inf):
            why = "the runs asked as much as a full read"
        elif runs.mean:
            points.append(_Point(value, runs.mean, min(runs.declared, runs.expected), runs.queries))
        else:
            why = "the runs asked no queries"
    return points, why, spent


def _fitted(variable: str, name: str, points: Sequence[_Point]) -> Growth:
    values, measured, declared, queries = zip(*map(attrs.astuple, points), strict=True)
    slope, error = fit(values, measured)
    error = min(max(error, noise(values, queries)), _UNKNOWN)
    return Growth(
        variable=variable,
        values=tuple(map(float, values)),
        measured=measured,
        declared=tuple(map(float, declared)),
        measured_slope=round(slope, 2) + 0.0,
        declared_slope=round(fit(values, np.maximum(1.0, np.array(declared, float)))[0], 2) + 0.0,
        uncertainty=math.ceil(round(100 * error, 6)) / 100,
        family=name,
    )


def fit(values: ArrayLike, costs: ArrayLike) -> tuple[float, float]:
    """The least-squares slope on logarithms, and half the width of Student's interval for it.

    The residuals hold both the runs' noise and the cost's departure from a single power.
    """
    x, y = (np.log(np.array(z, float)) for z in (values, costs))
    x, y, freedom = x - x.mean(), y - y.mean(), len(x) - 2
    slope = x @ y / (x @ x)
    error = math.sqrt(np.sum((y - slope * x) ** 2) / freedom / (x @ x))
    return float(slope), float(special.stdtrit(freedom, (1 + _COVERAGE) / 2) * error)


def noise(values: ArrayLike, queries: Sequence[Sequence[int]]) -> float:
    """Half the width of the interval for that slope, from the spread between runs alone.

    A few points can fall on a line by luck. The logarithm of a mean of k runs has about the
    variance v/k, where v is a run's relative variance, which is pooled over the points.
    """
    counts = np.array(list(map(len, queries)))
    if not (freedom := int(np.sum(counts - 1))):
        return math.inf
    spread = sum(np.sum((np.array(runs) / np.mean(runs) - 1) ** 2) for runs in queries) / freedom
    x = np.log(np.array(values, float))
    x -= x.mean()
    error = math.sqrt(spread * np.sum(x**2 / counts)) / (x @ x)
    return float(special.stdtrit(freedom, (1 + _COVERAGE) / 2) * error)
