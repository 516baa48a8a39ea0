"""Dense groups on real data: protein complexes, social circles, planted groups and rings, days.

One setting serves all sets. Its constants were chosen on `truth.CHOOSING`, and with seeds under
100. The live peer is igraph's Leiden on the constant Potts model; the others are recorded figures.
"""

import random
from functools import partial

import numpy as np
import scipy.sparse as sp

import densegraph as dg

from .groups import FIRST_SEED, FOUND, find
from .harness import section, side_by_side, table
from .support import cliques, families, truth
from .support.planted import Ids

RELEASE = "dense_groups of de6799e"
SEEDS = range(3)


def _sets(graph: dg.Graph, overlap: bool = False, seed: int = 0) -> list[Ids]:
    return [group.indices for group in find(graph, overlap=overlap, seed=seed)]


def _potts(graph: dg.Graph, resolution: float) -> list[Ids]:
    """The communities of 3 or more, where each pair costs this share of the mean weight."""
    upper = sp.triu(graph.to_scipy()).tocoo()
    twin = cliques.igraph_graph(graph.num_vertices, np.c_[upper.row, upper.col])
    random.seed(0)
    found = twin.community_leiden("CPM", upper.data.tolist(), resolution * upper.data.mean())
    return [np.array(members) for members in found if len(members) >= 3]


def _name(name: str) -> str:
    return name + " *" * (name in truth.CHOOSING)


@section
def proteins(full: bool) -> None:
    """Curated complexes: the composite score, F, and the number of sets."""
    rows = []
    means = []
    for name in truth.PROTEINS:
        ((graph, known),) = truth.family(name)
        overlapping = find(graph, overlap=True)
        lists = [
            [group.indices for group in overlapping],
            [group.indices for group in overlapping if group.chance <= 0.1],
            _sets(graph),
            _potts(graph, 0.2),
        ]
        scores = [(truth.match(known, sets), len(sets)) for sets in lists]
        cells = [f"{s.composite:.2f}, {s.f:.2f}, {count:,}" for s, count in scores]
        recorded = truth.recorded(name)
        for row in map(recorded.__getitem__, ("ClusterONE 1.0", "MCL at inflation 3", RELEASE)):
            cells.append(f"{row['score']}, {row['F']}, {int(row['sets']):,}")
        rows.append([_name(name), *cells])
        matches = [truth.match(known, _sets(graph, seed=seed)) for seed in SEEDS]
        means.append([_name(name), *(f"{mean:.3f}" for mean in np.mean(matches, axis=0))])
    columns = ["network", "`overlap=True`", "cut at a chance of 0.1", "default", "Potts at 0.2"]
    columns += ["ClusterONE", "MCL", "the default of de6799e"]
    table("Protein complexes: composite, F, sets (* chosen on)", columns, rows)
    columns = ["network", "composite", "F", "precision"]
    table(f"The default, mean of {len(SEEDS)} seeds", columns, means)


@section
def circles(full: bool) -> None:
    """Known communities: the mean of their best F1, and the number of sets."""
    rows = []
    for name in truth.SOCIAL:
        runs = []
        seeded = []
        for graph, known in truth.family(name):
            overlapping = _sets(graph, overlap=True)
            tight = _potts(graph, 0.3)
            lists = overlapping, overlapping[: len(tight)], _sets(graph), _potts(graph, 0.1), tight
            runs.append([(truth.best_f1(known, sets).mean(), len(sets)) for sets in lists])
            seeded += [truth.best_f1(known, _sets(graph, seed=seed)).mean() for seed in SEEDS]
        cells = [f"{f1:.3f}, {count:,.0f}" for f1, count in np.mean(runs, axis=0)]
        cells.append(f"{np.mean(seeded):.3f}")
        rows.append([_name(name), *cells, truth.recorded(name).get(RELEASE, {}).get("score")])
    columns = ["graphs", "`overlap=True`", "cut to the length of Potts at 0.3", "default"]
    columns += ["Potts at 0.1", "Potts at 0.3", f"default, mean of {len(SEEDS)} seeds"]
    columns += ["the default of de6799e"]
    table("Social groups: mean best F1, sets (* chosen on)", columns, rows)


@section
def shuffles(full: bool) -> None:
    """The same graphs with their edges shuffled, where every group is false."""
    rows = []
    for name in (*truth.PROTEINS, *truth.SOCIAL):
        if name == "com-dblp" and not full:
            continue
        counts = np.zeros(4, dtype=int)
        for graph, _ in truth.family(name):
            for seed in range(FIRST_SEED, FIRST_SEED + 3):
                noise = truth.shuffled(graph, seed)
                chances = np.array([group.chance for group in find(noise, overlap=True)])
                counts += [1, len(find(noise)), len(chances), np.sum(chances <= 0.1)]
        rows.append([name, *counts])
    columns = ["graphs", "shuffles", "default", "`overlap=True`", "with a chance up to 0.1"]
    table("Groups in shuffled graphs", columns, rows)


@section
def over_friends(full: bool) -> None:
    """20 groups planted on random vertices of a network of friends."""
    rows = []
    seeds = range(FIRST_SEED, FIRST_SEED + (10 if full else 3))
    for name in ("facebook_combined", "MIT8"):
        friends = families.public(name)
        for size, density in ((10, 0.9), (20, 0.5)):
            cases = [truth.planted_over(friends, seed, size, density) for seed in seeds]
            cells = []
            for overlap in (False, True):
                found = [np.sum(truth.best_f1(k, _sets(g, overlap)) >= FOUND) for g, k in cases]
                cells.append(f"{np.mean(found):.1f} ({min(found)})")
            rows.append([name, f"{size} at {density:.0%}", *cells])
    columns = ["graph", "groups", "default (worst)", "`overlap=True` (worst)"]
    table(f"Found of 20 planted groups, mean of {len(seeds)} graphs", columns, rows)


@section
def rings(full: bool) -> None:
    """One ring planted among real reviews, with default options."""
    rows = []
    seeds = range(FIRST_SEED, FIRST_SEED + (10 if full else 5))
    kinds = [(accounts, items) for items in (False, True) for accounts in (False, True)]
    for shape in ((200, 200, 0.03), (200, 200, 0.02), (50, 20, 0.2), (50, 20, 0.1)):
        cells = []
        for kind in kinds:
            cases = (truth.ring_in_reviews(seed, *shape, *kind) for seed in seeds)
            scores = [truth.best_f1(ring, _sets(graph))[0] for graph, ring in cases]
            cells.append(f"{np.mean(scores):.2f} ({min(scores):.2f})")
        rows.append(["{} x {} at {:.0%}".format(*shape), *cells])
    columns = ["ring", "camouflage", "real accounts", "camouflage, real items", "both real"]
    table(f"F1 of a ring in real reviews, mean (and worst) of {len(seeds)}", columns, rows)


@section
def days(full: bool) -> None:
    """How much one more day of reviews changes, and how much the seed does."""
    accounts, items, times = truth.reviews().T
    shape = (accounts.max() + 1, items.max() + 1)

    def until(time: float) -> dg.Graph:
        return truth.two_sided(accounts[times <= time], items[times <= time], shape)

    def flagged(found: dg.Groups) -> set[int]:
        return set(np.flatnonzero(found.labels[: shape[0]] >= 0))

    rows = []
    for time in np.quantile(times, [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99]):
        before = until(time)
        after = until(time + truth.DAY)
        runs = []
        for seed in SEEDS:
            earlier = find(before, seed=seed)
            resumed = find(after, start=earlier, seed=seed)
            old = flagged(earlier)
            later = resumed, find(after, seed=seed)
            changed, without = (len(old ^ flagged(found)) / len(old) for found in later)
            kept = np.isin([group.id for group in earlier], [group.id for group in resumed]).mean()
            runs.append([changed, kept, without])
        cells = [f"{min(shares):.1%} to {max(shares):.1%}" for shares in np.transpose(runs)]
        counts = f"{before.num_edges:,}", after.num_edges - before.num_edges, f"{len(old):,}"
        rows.append([*counts, *cells])
    columns = ["reviews", "new", "flagged accounts", "changed", "ids kept", "changed without"]
    table(f"One more day, with `start=`, on {len(SEEDS)} seeds", columns, rows)
    everything = until(times.max())
    scores = [find(everything, seed=seed)[0].score for seed in range(10)]
    table("The top score on 10 seeds", ["lowest", "highest"], [[min(scores), max(scores)]])
    chained = None
    for time in np.quantile(times, np.linspace(0.5, 1, 21)):
        chained = find(until(time), start=chained)
    ends = {"the last of a chain of 20 starts": chained, "a fresh search": find(everything)}
    rows = [[name, len(end), len(flagged(end)), end[0].score] for name, end in ends.items() if end]
    table("From half of the reviews to all", ["result", "groups", "accounts", "top score"], rows)


@section
def hurried(full: bool) -> None:
    """What a time limit leaves on two sides, where the communities take most of the time."""
    rng = np.random.default_rng(FIRST_SEED)
    shape = (150_000, 30_000)
    noise = rng.integers(shape, size=(1_200_000, 2))
    graph = truth.two_sided(*np.r_[noise, np.argwhere(rng.random((300, 100)) < 0.5)].T, shape)
    ring = [np.r_[:300, shape[0] : shape[0] + 100]]
    rows = []
    for limit, start in ((0.3, None), (0.02, find(graph))):
        found = find(graph, time_limit=limit, start=start)
        f1 = truth.best_f1(ring, [group.indices for group in found])[0]
        rows.append([limit, start is not None, found.converged, f1])
    table("A ring under a time limit", ["limit, s", "with `start=`", "converged", "F1"], rows)


@section
def speed(full: bool) -> None:
    """What overlap costs."""
    rows = []
    for name in ("twitter-ego", "email-Enron"):
        search = partial(find, families.public(name))
        plain, overlapping = side_by_side(search, partial(search, overlap=True), budget=12)
        rows.append([name, len(plain[1]), plain[0], len(overlapping[1]), overlapping[0]])
    table("With and without overlap", ["graph", "groups", "s", "with overlap", "s"], rows)
