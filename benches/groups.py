"""Dense groups and cores: planted groups, noise, and public graphs.

The constants of the search were chosen with seeds under 100. Those here start at 100.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import densegraph as dg

from .harness import THREADS, compare, section, shared, side_by_side, table, timed
from .support import cliques, families, planted

FIRST_SEED = 100

#: A planted group counts as found from this F1 up.
FOUND = 0.8

COMPLEXES: dict[str, dict[str, Any]] = {
    "scale-free, heavier inside": {},
    "weights tell nothing": {"weights": (1, 0.1)},
    "no weights": {"weights": None},
    "power law, degree 20": {"background": families.power_law, "degree": 20},
    "uniform, degree 20": {"background": families.random, "degree": 20},
    "density 45%, sizes 10 to 35": {"density": 0.45, "sizes": (10, 35)},
    "sizes 5 to 10": {"sizes": (5, 10)},
    "loose communities, no weights": {
        "background": planted.communities,
        "degree": 20,
        "weights": None,
    },
}

MARKETS: dict[str, dict[str, Any]] = {
    "camouflage by popularity": {},
    "camouflage to the top 20": {"hubs": 20},
    "the same, milder hubs": {"hubs": 20, "skews": (0.3, 0.7)},
    "camouflage to the top 50": {"hubs": 50},
    "4,000 buyers, 500 merchants": {"hubs": 20, "buyers": 4000, "merchants": 500},
    "sides not declared": {"hubs": 20, "bipartite": False},
}

find = partial(dg.dense_groups, threads=THREADS, progress=False)


def _seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def _twin(graph: dg.Graph) -> Any:
    return cliques.igraph_graph(graph.num_vertices, cliques.edges_of(graph))


def _surplus_labels(graph: dg.Graph) -> planted.Ids:
    """Leiden on the edge surplus, where each pair costs a third of the mean weight."""
    upper = sp.triu(graph.to_scipy()).tocoo()
    twin = cliques.igraph_graph(graph.num_vertices, np.c_[upper.row, upper.col])
    cost = upper.data.mean() / 3
    found = twin.community_leiden("CPM", upper.data.tolist(), resolution=cost, n_iterations=-1)
    return np.array(found.membership)


def _f1_around(graph: dg.Graph, group: planted.Ids) -> float:
    found = find(graph, containing=[group[0]])
    return planted.f1(found[0].indices, group) if found else 0.0


@section
def complexes(full: bool) -> None:
    """100 complexes among 5,000 vertices, with default options. It needs no data."""
    rows, seeds = [], _seeds(20 if full else 5)
    for name, options in COMPLEXES.items():
        runs = []
        for graph, groups in (planted.complexes(seed, **options) for seed in seeds):
            found = find(graph)
            labelings = found.labels, find(graph, min_density=0.4).labels, _surplus_labels(graph)
            ours, floored, peer = (
                (planted.best_f1(one, groups) >= FOUND).sum() for one in labelings
            )
            around = np.mean([_f1_around(graph, group) for group in groups])
            listed = (np.bincount(labelings[2]) >= 3).sum()
            runs.append([ours, len(found), floored, peer, listed, around])
        ours, *counts, around = np.mean(runs, axis=0)
        worst = min(run[0] for run in runs)
        rows.append([name, f"{ours:.1f} ({worst})", *(f"{c:.1f}" for c in counts), f"{around:.3f}"])
    columns = ["graph", "found (worst)", "returned", "found with `min_density=0.4`"]
    columns += ["Leiden found", "Leiden returned", "F1 around one member"]
    table(f"100 complexes, mean of {len(seeds)} graphs", columns, rows)


@section
def rings(full: bool) -> None:
    """Three camouflaged rings in 150,000 transactions. It needs no data."""
    rows, seeds = [], _seeds(20 if full else 5)
    for name, options in MARKETS.items():
        scores, plain, returned = [], [], []
        for graph, groups in (planted.fraud(seed, **options) for seed in seeds):
            found = find(graph, discount_hubs=True)
            scores.append(planted.best_f1(found.labels, groups))
            plain.append(planted.best_f1(find(graph).labels, groups))
            returned.append(len(found))
        worst = [f"{score:.3f}" for score in (*np.min(scores, axis=0), np.min(plain))]
        rows.append([name, f"{np.mean(returned):.1f}", *worst])
    shapes = [f"{height} x {width}" for height, width, _ in planted.RINGS]
    columns = ["transactions", "returned", *shapes, "any ring, without the discount"]
    table(f"Three rings, the lowest F1 in {len(seeds)} graphs", columns, rows)


@section
def noise(full: bool) -> None:
    """How often a graph without groups is said to have one. It needs no data."""
    seeds = _seeds(200 if full else 20)
    rows = [
        [name, sum(len(find(make(seed))) > 0 for seed in seeds)]
        for name, make in planted.NOISE.items()
    ]
    table(f"Pure noise, {len(seeds)} graphs of each kind", ["noise", "graphs with a group"], rows)


@section
def around(full: bool) -> None:
    """The group around one vertex as the graph grows. It needs no data."""
    rows = []
    for n in (5000, 50_000, 500_000):
        graph, groups = planted.complexes(FIRST_SEED, families.random, n=n)
        seconds = [timed(partial(find, graph, containing=[group[0]])).seconds for group in groups]
        rows.append([f"{n:,}", 1000 * np.median(seconds), 1000 * timed(partial(find, graph))[0]])
    table("One group, and all of them", ["vertices", "around one vertex, ms", "all, ms"], rows)


@section
def speed(full: bool) -> None:
    """Against igraph's Leiden on modularity, at its default of two iterations."""
    rows = []
    for name in ("twitter-ego", "email-Enron", "BlogCatalog3", *(["cnr-2000"] if full else [])):
        graph = families.public(name)
        (ours, found), (theirs, clusters) = side_by_side(
            partial(find, graph), partial(_twin(graph).community_leiden, "modularity"), budget=8
        )
        covered = f"{np.mean(found.labels >= 0):.0%}"
        density = f"{np.median([group.density for group in found]):.2f}"
        rows.append([name, len(found), covered, density, ours, theirs, theirs / ours])
        quality = f"{len(found):,} groups, {len(clusters):,} clusters"
        compare(f"dense_groups, {name}", ours, "igraph's Leiden", theirs, quality)
    columns = ["graph", "groups", "vertices in one", "median density", "s", "Leiden, s", "ratio"]
    table("Groups of public graphs", columns, rows)


@section
def departments(full: bool) -> None:
    """The groups of email-Eu-core against its 42 departments."""
    graph = families.public("email-Eu-core.txt")
    known = dict(np.loadtxt(shared("data/graphs/email-Eu-core-department-labels.txt"), np.int64))
    truth = np.array([known[name] for name in graph.names])
    wanted = [np.flatnonzero(truth == label) for label in np.unique(truth)]
    methods: dict[str, Callable[[], Any]] = {
        "`dense_groups`": lambda: find(graph).labels,
        "Leiden on modularity": lambda: _twin(graph).community_leiden("modularity").membership,
        "Leiden on the edge surplus": lambda: _surplus_labels(graph),
    }
    rows = []
    for name, method in methods.items():
        runs = []
        for labels in (np.array(method()) for _ in range(5)):
            inside = (labels >= 0) & (np.bincount(labels + 1)[labels + 1] >= 3)
            scores = planted.best_f1(np.where(inside, labels, -1), wanted)
            groups = np.unique(labels[inside])
            agreeing = sum(np.bincount(truth[labels == group]).max() for group in groups)
            shares = inside.mean(), agreeing / inside.sum(), scores.mean()
            runs.append([len(groups), *shares, (scores >= 0.5).sum()])
        count, covered, purity, mean, matched = np.median(runs, axis=0)
        rows.append([name, count, f"{covered:.0%}", f"{purity:.0%}", f"{mean:.2f}", matched])
    columns = ["method", "groups", "vertices in one", "purity", "mean F1", "F1 of 0.5 or more"]
    table("email-Eu-core against its departments, median of 5 runs", columns, rows)


@section
def cores(full: bool) -> None:
    """Core numbers against igraph's `coreness`."""
    rows = []
    for name in ("email-Enron", "twitter-ego", "cnr-2000"):
        graph = families.public(name)
        (ours, found), (theirs, numbers) = side_by_side(
            partial(dg.core_numbers, graph, progress=False), _twin(graph).coreness
        )
        same = found.tolist() == numbers
        rows.append([name, found.degeneracy, same, 1000 * ours, 1000 * theirs, theirs / ours])
        compare(f"core_numbers, {name}", ours, "igraph", theirs, f"the same: {same}")
    columns = ["graph", "degeneracy", "same as igraph", "ms", "igraph, ms", "ratio"]
    table("Core numbers", columns, rows)
