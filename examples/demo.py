"""What `make demo` runs: two answers from samples, then an audit of two testers."""

import sys
from pathlib import Path

import numpy as np

import oracles
import proptest

print("10^12 vertices in cycles of ten, given by two functions")
cycles = oracles.from_functions(
    10**12,
    degree=lambda v: np.full_like(v, 2),
    neighbor=lambda v, i: np.where(i < 2, v - v % 10 + (v + 2 * i - 1) % 10, -1),
    max_degree=2,
)
print(proptest.run("components", cycles, eps=0.01, seed=1))
tested = proptest.run("connectivity", cycles, eps=0.01, seed=1)
print(f"Is it connected? {tested.value}, as {tested.queries.total} queries show.", end="\n\n")


@proptest.declare(
    solves=proptest.problems.connectivity,
    model=proptest.ADJACENCY_LIST,
    guarantee=proptest.OneSided(),
    queries=lambda p: proptest.blocks.samples_to_hit(p.eps / 4, p.delta) * 3 * (1 + p.d),
    complexity="O(d/ε)",
)
def shallow(graph, p, rng):
    """Broken: it stops every search at three vertices, and so misses larger components."""
    starts = rng.integers(p.n, size=proptest.blocks.samples_to_hit(p.eps / 4, p.delta))
    cap = min(3, p.n - 1)
    return bool((proptest.blocks.search(graph, starts, cap) > cap).all())


print("An audit of a sound tester and a broken one", flush=True)
report = proptest.audit(["connectivity", shallow], seed=0, effort=0.3)
page = Path(sys.argv[1] if sys.argv[1:] else "report.html")
page.parent.mkdir(parents=True, exist_ok=True)
report.save(page)
print(f"{report}\nThe page, with the counterexample drawn, is {page}.")
assert {violation.algorithm for violation in report.violations} == {"shallow"}
