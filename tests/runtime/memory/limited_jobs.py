"""Runs jobs under memory limits, in a process that has loaded `counter.rs`, and prints the peaks.

Each job first gets a limit that is too small. It then gets the limit that its refusal names, and
three times that, which leaves room for the copies that a job makes only if they fit.
"""

import ctypes
import json
import re
import sys
import tempfile
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import densegraph as dg

MIB = 2**20
BRIEF = {"time_limit": 0.5}


@cache
def graph(n=60_000, weighted=False, **options):
    """Degrees follow a power law, and dense groups of 20 lie among the first vertices."""
    random = np.random.default_rng(0)
    ends = (n * random.random((2, 5 * n)) ** 2).astype(int)
    inside = random.integers(n // 200, size=n) * 20 + random.integers(20, size=(2, n))
    ends = np.hstack([ends, inside])
    weights = 1 + random.random(ends.shape[1]) if weighted else None
    return dg.Graph.from_edges(*ends, weights, **options)


@cache
def points(n, columns):
    return np.random.default_rng(0).random((n, columns))


@cache
def hypergraph():
    return dg.Hypergraph(np.random.default_rng(0).integers(50_000, size=(100_000, 3)).tolist())


@cache
def events():
    columns = np.random.default_rng(0).integers([20_000, 2000, 1000], size=(200_000, 3))
    return pd.DataFrame(columns, columns=["source", "target", "ts"])


@cache
def edge_file(folder):
    np.savetxt(folder / "edges.txt", np.transpose(graph().to_scipy().nonzero()), fmt="%d")
    return folder / "edges.txt", folder / "graph.dgraph"


def tree(n):
    return ([-1, *(np.random.default_rng(n).random(n - 1) * np.arange(1, n)).astype(int)],)


def weighted():
    return (graph(weighted=True),)


def plain():
    return (graph(),)


def sided():
    return (graph(bipartite=True),)


FOLDER = tempfile.TemporaryDirectory()

#: A job's name, with a word for the case; what makes its inputs; and its options.
CASES = {
    "affinity_graph": (lambda: (points(20_000, 3),), {"k": 10}),
    "cluster": (weighted, {}),
    "cluster k": (plain, {"k": 8} | BRIEF),
    "cluster incres": (plain, {"k": 20, "method": "incres"} | BRIEF),
    "cluster potts": (plain, {"objective": "potts", "resolution": 0.1}),
    "convert": (lambda: edge_file(Path(FOLDER.name)), {}),
    "core_numbers": (plain, {}),
    "core_numbers weighted": (weighted, {}),
    "dense_groups": (plain, {}),
    "dense_groups weighted": (weighted, {}),
    "dense_groups sided": (sided, {}),
    "dense_groups overlap": (weighted, {"overlap": True}),
    "dense_path": (weighted, BRIEF),
    "dense_regions": (lambda: (points(10_000, 2),), {}),
    "densest_block": (sided, {}),
    "densest_block directed": (lambda: (graph(weighted=True, directed=True),), {}),
    "densest_blocks": (sided, {"count": 3}),
    "densest_subgraph": (weighted, {}),
    "densest_subgraph size": (plain, {"size": 50} | BRIEF),
    "densest_subgraph hypergraph": (lambda: (hypergraph(), 20), BRIEF),
    "densest_subgraphs": (weighted, {"sizes": [10, 1000]} | BRIEF),
    "dominant_sets": (weighted, {"time_limit": 20}),
    "fit_structures": (lambda: (points(50_000, 2), "line"), {"threshold": 0.01} | BRIEF),
    "forest_density": (weighted, {"method": "sampled"} | BRIEF),
    "forest_density directed": (lambda: (graph(directed=True),), {"method": "series"}),
    "forest_density exact": (lambda: (graph(2000),), {"method": "exact"}),
    "iter_cliques": (plain, {}),
    "knn_graph": (lambda: (points(20_000, 3), 10), {"weighted": True}),
    "knn_graph approximate": (lambda: (points(8000, 40), 10), {"method": "approximate"}),
    "lockstep_groups": (lambda: (events(),), {"time": "ts", "window": 5}),
    "match_points": (
        lambda: (points(20_000, 3), points(20_000, 3) + 1),
        {"tolerance": 0.01} | BRIEF,
    ),
    "match_trees": (lambda: tree(80) + tree(81), BRIEF),
    "max_clique": (plain, {}),
    "maximal_cliques": (plain, {"min_size": 3}),
    "radius_graph": (lambda: (points(20_000, 3), 0.06), {"weighted": True}),
    "top_cliques": (plain, {"k": 10}),
}


def attempt(job, inputs, options, limit, take_peak):
    """The limit, the peak, and the refusal with the limit that it names, if any. All in MiB."""
    refusal = ""
    take_peak()
    try:
        result = job(*inputs, **options, threads=2, memory_limit=int(limit * MIB))
        if job is dg.iter_cliques:
            next(result)
    except dg.MemoryLimitError as error:
        refusal = str(error)
    peak = take_peak() / MIB
    named = re.search(r"at least (\d+) MiB", refusal)
    return {"limit": limit, "peak": peak, "refusal": refusal, "named": named and int(named[1])}


def attempts(name, take_peak):
    job = getattr(dg, name.split()[0])
    make, options = CASES[name]
    inputs = make()
    tried = [attempt(job, inputs, options, 0.1, take_peak)]
    while tried[-1]["refusal"] and len(tried) < 8:
        limit = tried[-1]["named"] or 4 * tried[-1]["limit"]
        tried.append(attempt(job, inputs, options, limit, take_peak))
    return [*tried, attempt(job, inputs, options, 3 * tried[-1]["limit"], take_peak)]


if __name__ == "__main__":
    import scipy.sparse.csgraph  # noqa: F401  A job that imports it is not charged for that.

    warnings.simplefilter("ignore")
    take_peak = ctypes.CDLL(None).take_peak
    take_peak.restype = ctypes.c_ssize_t
    take_peak()
    np.ones(5 * MIB, dtype=np.uint8)
    assert 5 <= take_peak() / MIB < 5.1, "the counter does not count"
    print(json.dumps({name: attempts(name, take_peak) for name in sys.argv[1:] or CASES}))
