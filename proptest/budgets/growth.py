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
_VAGUEST = 1 / 3  # A cost that strays further from one power is misdescribed by any.
_PROBED = 1000

_COSTLY = "the runs cost too much at this effort"


@attrs.frozen
class _Point:
    value: float
    measured: float
    declared: float


def growth(cases: Cases, effort: float, clock: Clock) -> tuple[tuple[Growth, ...], dict[str, str]]:
    """The exponents that could be measured, and for each other variable the reason why not."""
    base = cases.at(cases.epsilons[0])
    variables = _variables(cases, base)
    left = WORK * min(max(effort, _LEAST_EFFORT), _MOST_EFFORT)
    found, missing = [], {}
    for k, variable in enumerate(variables):
        if (name := _varied_by(cases, variable, base)) is None:
            missing[variable] = "no reference case really varies it"
            continue
        points, why, spent = _series(cases, variable, name, left / (len(variables) - k), clock)
        left = max(0, left - spent)
        if len(points) < _POINTS or not _spans(points[0].value, points[-1].value):
            missing[variable] = why
        elif ((fitted := _fitted(variable, name, points)).uncertainty or 0) > _VAGUEST:
            missing[variable] = "the cost follows no single power of it"
        else:
            found.append(fitted)
    return tuple(found), missing


def _variables(cases: Cases, base: dict[str, Runs]) -> list[str]:
    applies = {
        "n": not cases.graph,
        "1/ε": "eps" not in cases.pinned,
        "d": not cases.graph and any(x.oracle.facts.max_degree for x in base.values()),
        "W": not cases.graph and needs_weights(cases.algorithm),
    }
    return [variable for variable in _SERIES if base and applies[variable]]


def _at(cases: Cases, variable: str, index: int) -> dict[str, Runs]:
    """Each point has seeds of its own, so that the points err independently. Under a new ε the
    input stays the same."""
    keyword, values = _SERIES[variable]
    if keyword == "eps":
        return cases.at(cases.epsilons[0], index * _RUNS, run_eps=values[index])
    return cases.at(cases.epsilons[0], index * _RUNS, sizes={keyword: int(values[index])})


def _varied_by(cases: Cases, variable: str, base: dict[str, Runs]) -> str | None:
    """The first case on which the variable is more than a stated bound."""
    if variable in ("n", "1/ε"):
        return next(iter(base))
    ends = (_at(cases, variable, index) for index in (0, _POINTS - 1))
    low, high = ({k: _value(variable, x) for k, x in end.items()} for end in ends)
    return next((k for k in low if _spans(low[k], high.get(k))), None)


def _spans(low: float | None, high: float | None) -> bool:
    return bool(low and high and round(high / low, 9) >= _SPAN)


def _value(variable: str, runs: Runs) -> float | None:
    """For a bound, None unless the graph's degrees or weights are seen to reach half of it."""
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
    cases: Cases, variable: str, name: str, work: float, clock: Clock
) -> tuple[list[_Point], str, float]:
    """The points in rising order, why there are no more, and the work that they took."""
    points: list[_Point] = []
    why, spent = "the case cannot be run over a tenfold range of it", 0.0
    for index in range(len(_SERIES[variable][1])):
        runs = None if clock.late else _at(cases, variable, index).get(name)
        value = None if runs is None or not runs.open else _value(variable, runs)
        if runs is None or not value or (points and value <= points[-1].value):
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
            points.append(_Point(value, runs.mean, min(runs.declared, runs.expected)))
        else:
            why = "the runs asked no queries"
    return points, why, spent


def _fitted(variable: str, name: str, points: Sequence[_Point]) -> Growth:
    values, measured, declared = zip(*map(attrs.astuple, points), strict=True)
    slope, error = fit(values, measured)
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
