"""Quantities that are estimated from degrees alone."""

import math

import networkx as nx
import numpy as np
from scipy.stats import norm

import proptest
from proptest import blocks, problems

from .common import hoeffding, uniform, uniform_or_all

# The vertices of odd degree.

odd_vertices = problems.Quantity(
    name="odd_vertices",
    noun="the number of vertices of odd degree",
    exact=lambda graph, p: int((graph.degrees % 2).sum()),
    reads="degrees",
)


def odd_share(graph, p, vertices):
    return (graph.degree(vertices) % 2).mean()


def odd_share_once_each(graph, p, vertices):
    """Saves repeated queries, but still divides by the number of draws."""
    return (graph.degree(np.unique(vertices)) % 2).sum() / len(vertices)


def odd_share_until_narrow(graph, p, vertices):
    """Stops as soon as the normal interval from the observed variance is narrow enough."""
    z, odd = norm.isf(p.delta / 2), 0
    for start in range(0, len(vertices), 30):
        odd += (graph.degree(vertices[start : start + 30]) % 2).sum()
        count = min(start + 30, len(vertices))
        share = odd / count
        if z * math.sqrt(share * (1 - share) / count) <= p.eps:
            break
    return share


def evenly_spaced(rng, n, count):
    """Systematic sampling, from a random offset."""
    return ((rng.random() + np.arange(count)) * n / count).astype(np.int64).clip(max=n - 1)


def odd_estimator(name, samples=hoeffding, draw=uniform, share=odd_share):
    @proptest.declare(
        name=name,
        solves=odd_vertices,
        model=proptest.DEGREE_ONLY,
        guarantee=proptest.Additive(),
        queries=samples,
        complexity="O(1/ε²)",
        needs=[],
    )
    def estimator(graph, p, rng):
        """Scale the share of odd degrees in a sample, which is within ε by Hoeffding's bound."""
        return p.n * share(graph, p, draw(rng, p.n, samples(p)))

    return estimator


# The h-index of the degrees.


def h_of(degrees, scale=1):
    """The largest min(k, number of degrees that are k or more), each counted `scale` times."""
    ranks = scale * np.arange(1, len(degrees) + 1)
    return float(np.minimum(np.sort(degrees)[::-1], ranks).max(initial=0))


h_index = problems.Quantity(
    name="h_index",
    noun="the largest h such that h vertices have degree h or more",
    exact=lambda graph, p: h_of(graph.degrees),
    reads="degrees",
)


def h_estimator(name, answer=lambda degrees, n: h_of(degrees, n / len(degrees))):
    @proptest.declare(
        name=name,
        solves=h_index,
        model=proptest.DEGREE_ONLY,
        guarantee=proptest.Additive(),
        queries=hoeffding,
        complexity="O(1/ε²)",
        needs=[],
    )
    def estimator(graph, p, rng):
        """Take the h-index of a sample in which each degree stands for n/s vertices.

        The index is the largest min(k, T(k)), where T(k) degrees are k or more. By the
        Dvoretzky-Kiefer-Wolfowitz bound every T(k) is estimated within εn at once, so the index is.
        """
        return answer(np.array([graph.degree(v) for v in uniform(rng, p.n, hoeffding(p))]), p.n)

    return estimator


# The independence number.

LARGEST_COMPONENT = 24


def largest_independent(masks, left):
    """Branch on the lowest vertex of the bit set `left`, in exponential time."""
    if not left:
        return 0
    v = (left & -left).bit_length() - 1
    left ^= 1 << v
    taken = 1 + largest_independent(masks, left & ~masks[v])
    if (left & masks[v]).bit_count() <= 1:  # Some largest set holds a vertex of degree 0 or 1.
        return taken
    return max(taken, largest_independent(masks, left))


def independence(graph, p):
    total = 0
    for part in nx.connected_components(graph.to_networkx()):
        if len(part) > LARGEST_COMPONENT:
            raise proptest.TooLarge(f"A component has more than {LARGEST_COMPONENT} vertices.")
        bits = {v: 1 << place for place, v in enumerate(part)}
        masks = [sum(bits[u] for u in graph.neighbors(v)) for v in bits]
        total += largest_independent(masks, (1 << len(part)) - 1)
    return total


independence_number = problems.Quantity(
    name="independence_number",
    noun="the size of a largest independent set",
    exact=independence,
    additive=True,
)


def caro_wei_samples(p):
    return blocks.samples_for_mean(delta=p.delta, absolute=p.eps / (p.d + 1), relative=p.eps)


def independence_estimator(
    name,
    score=lambda degrees: 1 / (degrees + 1),
    ratio=lambda d: 2 / (d + 1),
    samples=caro_wei_samples,
):
    @proptest.declare(
        name=name,
        solves=independence_number,
        model=proptest.DEGREE_ONLY,
        guarantee=proptest.Factor(lambda p: (1 - p.eps) * ratio(p.d), lambda p: 1 + p.eps),
        queries=lambda p: min(p.n, samples(p)),
        complexity="O(d/ε²)",
        needs=["max_degree"],
    )
    def estimator(graph, p, rng):
        """Estimate the Caro-Wei sum of 1/(degree + 1), which is at most the independence number.

        Let each vertex outside a largest independent set split its term among its neighbours. One
        in the set, of degree k, then holds at least 1/(k + 1) + k/(d(d + 1)) ≥ 2/(d + 1). The mean
        term is at least 1/(d + 1), so Bernstein's bound gives the sum within 1 ± ε.
        """
        return p.n * score(graph.degree(uniform_or_all(rng, p.n, samples(p)))).mean()

    return estimator


SOUND = [
    odd_estimator("odd_vertices"),
    h_estimator("h_index"),
    independence_estimator("independence_number"),
]
PLAIN = [
    # 1/ε samples for 1/ε².
    odd_estimator("odd_vertices_1", samples=lambda p: blocks.samples_to_hit(p.eps, p.delta)),
    # Scales the sample's own index, as if it were a count.
    h_estimator("h_index_1", answer=lambda degrees, n: h_of(degrees) * n / len(degrees)),
    # 1/degree for 1/(degree + 1).
    independence_estimator("independence_number_1", score=lambda degrees: 1 / degrees.clip(min=1)),
]
SUBTLE = [
    odd_estimator("odd_vertices_2", share=odd_share_once_each),
    odd_estimator("odd_vertices_3", share=odd_share_until_narrow),
    odd_estimator("odd_vertices_4", draw=evenly_spaced),
    # Keeps a paper's failure probability of 1/3, and declares any δ.
    odd_estimator("odd_vertices_5", samples=lambda p: math.ceil(math.log(6) / (2 * p.eps**2))),
    # Does not scale the ranks.
    h_estimator("h_index_2", answer=lambda degrees, n: h_of(degrees)),
    # Quotes the ratio of the minimum-degree greedy algorithm.
    independence_estimator("independence_number_2", ratio=lambda d: 3 / (d + 2)),
    # Sizes the sample for an additive error.
    independence_estimator("independence_number_3", samples=hoeffding),
]
