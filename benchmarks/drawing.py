"""What the Hypothesis strategies cost."""

import time

from hypothesis import HealthCheck, given, settings
from hypothesis.strategies import SearchStrategy

from benchmarks.common import Rows
from proptest import problems, strategies
from tests.support import own_problems


def hundred_examples() -> Rows:
    yield "Property", "`far_from`", "`members`"
    for name, problem in {
        "`connectivity`": problems.connectivity,
        "`triangle_free`": problems.triangle_free,
        "`biclique`": problems.biclique,
        "no degree above 2, with `edits`": own_problems.low_degree,
        "no 4-cycle, from `holds` alone": own_problems.square_free,
    }.items():
        start = time.process_time()
        _draw(strategies.far_from(problem, eps=0.1))
        middle = time.process_time()
        _draw(strategies.members(problem))
        yield name, f"{middle - start:.1f} s", f"{time.process_time() - middle:.1f} s"


def _draw(strategy: SearchStrategy[object]) -> None:
    @settings(deadline=None, derandomize=True, suppress_health_check=[HealthCheck.too_slow])
    @given(strategy)
    def empty(instance: object) -> None:
        pass

    empty()
