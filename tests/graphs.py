"""Graphs for tests. The small ones are dense symmetric arrays."""

import numpy as np
from hypothesis import strategies as st

import densegraph as dg


def random_graph(n, p, seed=0, weighted=False):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.1, 2.0, (n, n)) if weighted else 1.0
    upper = np.triu((rng.random((n, n)) < p) * weights, 1)
    return upper + upper.T


def unequal_blocks(sizes, degree, mixing):
    """A planted partition with classes of these sizes, and the class of each vertex."""
    rng, classes = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    sources = np.arange(len(classes)).repeat(degree // 2)
    firsts = np.cumsum(sizes) - sizes
    targets = firsts[classes[sources]] + rng.integers(np.array(sizes)[classes[sources]])
    stray = rng.random(len(sources)) < mixing
    targets[stray] = rng.integers(len(classes), size=stray.sum())
    return dg.Graph.from_edges(sources, targets), classes


def sparse_graph(n, m, seed, weighted=False):
    rng = np.random.default_rng(seed)
    sources, targets = (n * rng.random((2, m)) ** 2).astype(int)
    return dg.Graph.from_edges(sources, targets, rng.uniform(0.1, 2, m) if weighted else None)


@st.composite
def small_graphs(draw, min_vertices=1, max_vertices=11, weighted=None):
    n = draw(st.integers(min_vertices, max_vertices))
    p = draw(st.sampled_from([0.1, 0.25, 0.5, 0.75, 0.95]))
    weighted = draw(st.booleans()) if weighted is None else weighted
    return random_graph(n, p, draw(st.integers(0, 2**32)), weighted)
