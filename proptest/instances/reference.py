"""A few instances that a problem alone fixes, on which its algorithms' costs are measured."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from proptest.core.problem import Problem, Property
from proptest.instances.expanding import expand, families_of
from proptest.instances.instance import Instance
from proptest.instances.recipe import Recipe

_CASES = 3


def reference_cases(
    problem: Problem,
    *,
    eps: float,
    distance: str | None = None,
    options: Mapping[str, Any] | None = None,
    n: int = 10**6,
    d: int = 4,
    max_weight: float = 1,
) -> dict[str, Instance]:
    """At most three, by name. For a property the first is a member, which costs a tester most."""
    levels = {" (member)": 0, " (far)": 1} if isinstance(problem, Property) else {"": 1}
    common = {"eps": eps, "distance": distance and str(distance), "options": options or {}}
    found = {}
    for family in families_of(problem):
        for side, level in levels.items():
            recipe = Recipe(family=family, n=n, d=d, max_weight=max_weight, level=level, **common)  # type: ignore[arg-type]
            instance = expand(problem, recipe)
            if instance and (not side or (instance.far if level else instance.member)):
                found[family + side] = instance
            if len(found) == _CASES:
                break
        else:
            continue
        break
    return dict(sorted(found.items(), key=lambda x: not x[1].member))
