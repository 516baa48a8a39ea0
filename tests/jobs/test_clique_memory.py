"""The memory limits of the clique lists and the matchers: a refusal names a limit that suffices."""

import itertools
import re

import numpy as np
import pytest
from scipy import sparse

import densegraph as dg


def random_arcs(n, count):
    ends = np.random.default_rng(0).integers(0, n, (2, count))
    return sparse.csr_array((np.ones(count), tuple(ends)), shape=(n, n))


def random_graph(n, count):
    return dg.Graph.from_edges(*random_arcs(n, count).nonzero())


def first(cliques):
    return list(itertools.islice(cliques, 50))


def tree(n, seed):
    rng = np.random.default_rng(seed)
    return [-1, *(int(rng.integers(node)) for node in range(1, n))]


def match_half(**options):
    a, b = np.random.default_rng(0).random((2, 3000, 3))
    b[:1500] = a[:1500]
    return dg.match_points(a, b, tolerance=0.01, **options)


CALLS = {
    "top, sparse": lambda **o: dg.top_cliques(random_graph(20_000, 200_000), 20, **o),
    "top, dense": lambda **o: dg.top_cliques(random_graph(300, 20_000), 3000, **o),
    "top, game": lambda **o: dg.top_cliques(random_graph(9000, 90_000), 5, method="enumerate", **o),
    "top, directed": lambda **o: dg.top_cliques(random_arcs(900, 200_000), 5, directed=True, **o),
    "iterator": lambda **o: first(dg.iter_cliques(random_graph(20_000, 200_000), **o)),
    "trees": lambda **o: dg.match_trees(tree(40, 0), tree(40, 1), **o),
    "points": match_half,
}


@pytest.mark.parametrize("limit", [1, 700_000])
@pytest.mark.parametrize("name", CALLS)
def test_the_limit_that_a_refusal_names_gives_the_same_result(name, limit):
    with pytest.raises(dg.MemoryLimitError) as refusal:
        CALLS[name](memory_limit=limit)
    named = re.search(r"at least (\d+ MiB)", str(refusal.value))[1]
    assert CALLS[name](memory_limit=named) == CALLS[name]()


def test_more_cliques_than_fit_are_refused_but_a_large_count_alone_is_not():
    assert len(dg.top_cliques(random_graph(30, 100), 10**12, memory_limit="16MiB")) < 100
    with pytest.raises(dg.MemoryLimitError, match="keeping 10000000 cliques"):
        dg.top_cliques(random_graph(200, 40_000), 10**7, memory_limit="32MiB")
