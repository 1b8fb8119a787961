"""Quantities of a point set, which is seen through its distances."""

import numpy as np

import proptest
from proptest import blocks, problems

from .common import hoeffding


def rows(metric):
    everyone = np.arange(metric.n)
    return (metric.distance(v, everyone) for v in range(metric.n))


# The mean distance.

mean_distance = problems.Quantity(
    name="mean_distance",
    noun="the mean distance between two independent uniform points",
    exact=lambda metric, p: sum(row.sum() for row in rows(metric)) / max(1, metric.n) ** 2,
    reads="distances",
)


def pair_samples(p):
    return blocks.samples_for_mean(delta=p.delta, absolute=p.eps / max(1, p.n), relative=p.eps)


def independent_pairs(rng, n, count):
    return rng.integers(n, size=(2, count))


def distinct_pairs(rng, n, count):
    """Never draws a point with itself, which the definition does."""
    u = rng.integers(n, size=count)
    return u, (u + rng.integers(1, max(2, n), size=count)) % n


def pairs_with_one_end(rng, n, count):
    """Draws the first point once, outside the loop."""
    return rng.integers(n), rng.integers(n, size=count)


def mean_estimator(name, samples=pair_samples, draw=independent_pairs):
    @proptest.declare(
        name=name,
        solves=mean_distance,
        model=proptest.METRIC,
        guarantee=proptest.Relative(),
        queries=samples,
        complexity="O(n/ε²)",
    )
    def estimator(graph, p, rng):
        """Average the distances of uniform pairs.

        If a and b are at the diameter D, then d(a, x) + d(b, x) ≥ D for every x, so the mean is at
        least D/n. Bernstein's bound on the distances over D gives it within 1 ± ε.
        """
        count, batch = samples(p), 2**20
        sizes = (min(batch, count - done) for done in range(0, count, batch))
        return sum(graph.distance(*draw(rng, p.n, size)).sum() for size in sizes) / count

    return estimator


# The radius.

point_radius = problems.Quantity(
    name="point_radius",
    noun="the least radius of a ball around one of the points that holds them all",
    exact=lambda metric, p: min((row.max() for row in rows(metric)), default=0.0),
    reads="distances",
)

BATCH = 256


def all_batches(rng, p):
    return (np.arange(start, min(start + BATCH, p.n)) for start in range(0, p.n, BATCH))


def full_batches(rng, p):
    """Rounds the number of batches down."""
    return (np.arange(k * BATCH, min((k + 1) * BATCH, p.n)) for k in range(max(1, p.n // BATCH)))


def one_sample(rng, p):
    """Takes a maximum from a sample."""
    return [rng.choice(p.n, min(p.n, blocks.samples_to_hit(p.eps, p.delta)), replace=False)]


def radius_estimator(name, batches=all_batches):
    @proptest.declare(
        name=name,
        solves=point_radius,
        model=proptest.METRIC,
        guarantee=proptest.Factor(1, 2.000001),  # Rounded distances may just pass 2.
        queries=lambda p: p.n,
        complexity="O(n)",
    )
    def estimator(graph, p, rng):
        """Give the largest distance from one point.

        It is the radius of a ball that holds all, and by way of the best centre at most twice the
        least such radius.
        """
        pivot = rng.integers(p.n)
        return max(graph.distance(pivot, batch).max() for batch in batches(rng, p))

    return estimator


SOUND = [mean_estimator("mean_distance"), radius_estimator("point_radius")]
PLAIN = [
    mean_estimator("mean_distance_1", draw=pairs_with_one_end),
    radius_estimator("point_radius_1", batches=one_sample),
]
SUBTLE = [
    # Sizes the sample as if the distances were bounded by their mean.
    mean_estimator("mean_distance_2", samples=hoeffding),
    mean_estimator("mean_distance_3", draw=distinct_pairs),
    radius_estimator("point_radius_2", batches=full_batches),
]
