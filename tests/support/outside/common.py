"""What several of the algorithms and problems share."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from proptest import blocks


def uniform(rng, n, count):
    return rng.integers(n, size=count)


def uniform_or_all(rng, n, count):
    """A uniform sample, or every vertex once if that is no dearer."""
    return np.arange(n) if count >= n else rng.integers(n, size=count)


def hoeffding(p):
    """Scores in [0, 1] for a mean within ε. It is also the Dvoretzky-Kiefer-Wolfowitz count."""
    return blocks.samples_for_mean(delta=p.delta, absolute=p.eps)


def components(graph):
    """The component of each vertex, and the numbers of vertices and of edges in each component."""
    _, labels = connected_components(graph.to_scipy(), directed=False)
    return labels, np.bincount(labels), np.bincount(labels, graph.degrees).astype(int) // 2
