"""Measurements that inform a report without deciding it: growth of cost, and rejection rates."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from typing import Any

from proptest.auditing.report import Growth, Rejection
from proptest.auditing.search import Search
from proptest.auditing.trials import Case
from proptest.core.fitting import needs_weights
from proptest.core.problem import Property

_SERIES: dict[str, tuple[str, tuple[Any, ...]]] = {
    "n": ("n", (10**3, 10**4, 10**5, 10**6, 10**12)),
    "1/ε": ("eps", (0.4, 0.2, 0.1, 0.05, 0.025)),
    "d": ("d", (2, 4, 8, 16)),
    "W": ("max_weight", (1, 2, 4, 8, 16)),
}
_LEVELS = 0, 0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2


def growth(search: Search, work: float) -> Iterator[Growth]:
    """Varies one thing at a time on one family. Members make a tester pay its full price."""
    space = search.space
    weighted = needs_weights(space.algorithm)
    for eps, n in (0.1, 10**6), (0.2, 10**6), (0.4, 10**6), (0.4, 10**4):
        base = space.case(
            family=_family(search), n=n, eps=eps, level=0, max_weight=1 + weighted, layout="first"
        )
        if space.forecast(base) < work / 60:
            break
    for variable, (dial, values) in _SERIES.items():
        if space.is_fixed(dial) or (variable == "W" and not weighted):
            continue
        cases = [space.changed(base, **{dial: value}) for value in values]
        cases = [case for k, case in enumerate(cases) if k < 2 or space.forecast(case) < work / 3]
        tallies = search.perform([search.task(x, 5, work / 30) for x in cases], remember=False)
        points = {
            _value(variable, case, tally.vertices): (
                tally.queries / tally.runs,
                float(tally.usage.declared),
            )
            for case, tally in zip(cases, tallies, strict=True)
            if tally.usage and tally.queries and not tally.findings
        }
        if len(points) > 1:
            measured, declared = zip(*points.values(), strict=True)
            yield Growth(
                variable=variable,
                values=tuple(points),
                measured=measured,
                declared=declared,
                measured_slope=_slope(tuple(points), measured),
                declared_slope=_slope(tuple(points), declared),
            )


def _family(search: Search) -> str:
    """The problem's first family that ran at scale, so that its algorithms compare."""
    ran = {
        case.recipe.family
        for case, tally in search.tallies.items()
        if tally.side in ("member", "value") and tally.vertices > 100
    }
    return next((name for name in search.space.families if name in ran), search.space.families[0])


def _value(variable: str, case: Case, vertices: int) -> float:
    recipe = case.recipe
    return float(
        {"n": vertices, "1/ε": 1 / recipe.eps, "d": recipe.d, "W": recipe.max_weight}[variable]
    )


def _slope(x: tuple[float, ...], y: tuple[float, ...]) -> float:
    """Over the last three points, where lower-order terms matter least."""
    across, up = ([math.log(value) for value in values[-3:]] for values in (x, y))
    return round(statistics.linear_regression(across, up).slope, 2) + 0.0


def rejections(search: Search, work: float) -> Iterator[Rejection]:
    """Walks the most suspect far case from membership to twice ε."""
    far = [x for x in search.ranked("failure-rate") if search.tallies[x].side == "far"]
    if not isinstance(search.space.algorithm.solves, Property) or not far:
        return
    worst = next((x for x in far if x.recipe.family != "random"), far[0])
    base = search.space.changed(worst, n=max(worst.recipe.n, 2000), eps=min(worst.recipe.eps, 0.2))
    cases = [search.space.changed(base, level=level) for level in _LEVELS]
    tallies = search.perform(
        [search.task(x, 200, work / len(cases)) for x in cases], remember=False
    )
    by_distance = {x.distance: x for x in tallies if x.runs > x.exact and x.distance is not None}
    for distance, tally in sorted(by_distance.items()):
        if math.isfinite(distance):
            yield Rejection(
                eps=base.recipe.eps,
                delta=base.delta,
                distance=distance,
                runs=tally.runs,
                rejected=tally.rejected,
            )
