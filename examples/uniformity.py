"""Is a distribution uniform? The collision tester passes, and with too few samples is refuted."""

import math

import numpy as np
from hypothesis import given, settings

import proptest
from proptest import problems, strategies

uniformity = problems.Property(
    name="uniformity",
    adjective="uniform",
    input="distribution",
    holds=lambda masses, p: masses.min() == masses.max(),
    edits=lambda masses, p: np.abs(masses - 1 / p.n).sum() / 2,  # The total variation.
    exact_edits=True,
)


def proved_samples(p):
    """Let Y be n times the share of the M = m(m - 1)/2 pairs of samples that collide.

    Its mean is n·Σq² = 1 + a, where q are the masses. If they are uniform a = 0, and if ε-far then
    a ≥ g = 4ε², by Cauchy-Schwarz. Only pairs that share a sample are correlated, so
    Var Y ≤ n(1 + a)/M + (4n²/m)(Σq³ - (Σq²)²) ≤ n(1 + a)/M + (4/m)(a + √n·a^1.5),
    where the last step expands q around 1/n. To pass 1 + g/2, Y must stray by max(a, g)/2. By
    Chebyshev's inequality that has probability at most 4n(1 + g)/(M·g²) + 16/(m·g) + 16√(n/g)/m,
    which is the bound at a = g, its worst. This m makes each of the terms at most 1/9.
    """
    g = 4 * p.eps**2
    return math.ceil(max(1 + math.sqrt(72 * p.n * (1 + g)) / g, 144 / g, 144 * math.sqrt(p.n / g)))


def collision_tester(name, samples, complexity):
    @proptest.declare(
        name=name,
        solves=uniformity,
        model=proptest.DISTRIBUTION,
        guarantee=proptest.TwoSided(failure=1 / 3),
        queries=samples,
        complexity=complexity,
    )
    def tester(distribution, p, rng):
        m = samples(p)
        counts = np.unique(distribution.sample(m), return_counts=True)[1]
        return p.n * (counts @ (counts - 1.0)) / (m * (m - 1)) <= 1 + 2 * p.eps**2

    return tester


collisions = collision_tester("collisions", proved_samples, "O(√n/ε²)")
too_few = collision_tester("too_few", lambda p: math.ceil(4 / p.eps), "O(1/ε)")


@settings(deadline=None, derandomize=True)
@given(strategies.far_from(uniformity, eps=0.1))
def far_distributions_collide_more(instance):
    masses = instance.oracle.probability(range(instance.n))
    assert instance.n * (masses @ masses) >= 1 + 4 * 0.1**2 - 1e-9


if __name__ == "__main__":
    far_distributions_collide_more()
    report = proptest.audit([collisions, too_few], seed=0, effort=0.3)
    print(report)
    assert {violation.algorithm for violation in report.violations} == {"too_few"}
