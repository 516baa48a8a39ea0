"""Real graphs with known groups, groups planted over real graphs, and how a list of sets is scored.

Complexes are scored as in Nepusz, Yu and Paccanaro, "Detecting overlapping protein complexes in
protein-protein interaction networks".
"""

import csv
import gzip
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

import densegraph as dg

from ..harness import shared
from . import families
from .planted import Ids, Planted

#: Each protein network, with its list of curated complexes.
PROTEINS = {
    "biogrid": "cyc2008",
    "bioplex2": "corum",
    "collins": "cyc2008",
    "krogan_core": "cyc2008",
}
SOCIAL = ("com-amazon-part", "com-dblp", "ego", "email-Eu-core", "reed-dorms")

#: Constants and stages are chosen on every other name of each kind, and judged on the rest.
CHOOSING = (*list(PROTEINS)[::2], *SOCIAL[::2])

DAY = 86_400


def _labelled(edges: str, sets: str, complexes: bool) -> Planted:
    with gzip.open(shared(f"data/truth/{edges}.tsv.gz"), "rt") as file:
        rows = np.array([line.split() for line in file])
    names, ends = np.unique(rows[:, :2] if complexes else rows.astype(int), return_inverse=True)
    weights = rows[:, 2].astype(float) if rows.shape[1] > 2 else np.ones(len(rows))
    matrix = sp.csr_array((weights, tuple(ends.reshape(-1, 2).T)), (len(names), len(names)))
    places = {str(name): place for place, name in enumerate(names)}
    groups = []
    for line in shared(f"data/truth/{sets}.sets").read_text().splitlines():
        members = set(line.split())
        present = sorted(places[name] for name in members if name in places)
        if not complexes or (3 <= len(present) <= 100 and 2 * len(present) >= len(members)):
            groups.append(np.array(present, dtype=np.int64))
    return Planted(dg.Graph(matrix.maximum(matrix.T)), groups)


@cache
def family(name: str) -> list[Planted]:
    """The graphs of one name, with their known groups. Only "ego" has several."""
    if name in PROTEINS:
        return [_labelled(f"proteins/{name}", f"proteins/{PROTEINS[name]}", True)]
    paths = [f"social/{name}"]
    if name == "ego":
        files = sorted(shared("data/truth/social/ego").glob("*.sets"))
        paths = [f"social/ego/{file.stem}" for file in files]
    return [_labelled(path, path, False) for path in paths]


def recorded(name: str) -> dict[str, dict[str, str]]:
    """The recorded scores on one graph, by method."""
    with shared("reference/groups.csv").open() as file:
        return {row["method"]: row for row in csv.DictReader(file) if row["graph"] == name}


def _common(known: Sequence[Ids], found: Sequence[Ids]) -> sp.coo_array:
    """The members that each known set shares with each found one."""
    n = 1 + max(int(np.max(members, initial=0)) for members in (*known, *found))

    def incidence(sets: Sequence[Ids]) -> sp.csr_array:
        offsets = np.cumsum([0, *map(len, sets)])
        return sp.csr_array((np.ones(offsets[-1]), np.concatenate(sets), offsets), (len(sets), n))

    return sp.coo_array(incidence(known) @ incidence(found).T)


def _sizes(sets: Sequence[Ids]) -> Ids:
    return np.array([len(members) for members in sets])


def best_f1(known: Sequence[Ids], found: Sequence[Ids]) -> NDArray[np.float64]:
    """For each known set, its F1 with the found set that fits it best."""
    best = np.zeros(len(known))
    if len(known) and len(found):
        common = _common(known, found)
        sizes = _sizes(known)[common.row] + _sizes(found)[common.col]
        np.maximum.at(best, common.row, 2 * common.data / sizes)
    return best


class Match(NamedTuple):
    """How well found sets match known complexes. `precision` is the share that match one."""

    composite: float
    f: float
    precision: float


def match(known: Sequence[Ids], found: Sequence[Ids]) -> Match:
    """Two sets match if the square of their common members is over 0.25 of their sizes' product."""
    if not len(found):
        return Match(0, 0, 0)
    common = _common(known, found).toarray()
    overlap = common**2 / np.outer(_sizes(known), _sizes(found))
    overlap[overlap <= 0.25] = 0
    recall = overlap.any(axis=1).mean()
    precision = overlap.any(axis=0).mean()
    sensitivity = common.max(axis=1).sum() / _sizes(known).sum()
    predictive = common.max(axis=0).sum() / max(common.sum(), 1)
    overlap = overlap[np.ix_(overlap.any(axis=1), overlap.any(axis=0))]
    paired = overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(known)
    f = 2 * recall * precision / max(recall + precision, 1e-9)
    return Match(recall + np.sqrt(sensitivity * predictive) + paired, f, precision)


def shuffled(graph: dg.Graph, seed: int) -> dg.Graph:
    """The same degrees and weights, after ten swaps of ends for each edge."""
    import random

    import igraph

    upper = sp.triu(graph.to_scipy()).tocoo()
    twin = igraph.Graph(graph.num_vertices, np.c_[upper.row, upper.col])
    random.seed(seed)
    twin.rewire(10 * upper.nnz)
    weights = np.random.default_rng(seed).permutation(upper.data)
    matrix = sp.csr_array((weights, tuple(np.array(twin.get_edgelist()).T)), upper.shape)
    return dg.Graph(matrix + matrix.T)


def planted_over(graph: dg.Graph, seed: int, size: int, density: float, count: int = 20) -> Planted:
    """Disjoint groups on random vertices of a real graph, which keep the edges that they have."""
    rng = np.random.default_rng([seed, 4])
    groups = rng.permutation(graph.num_vertices)[: count * size].reshape(count, size)
    pairs = np.hstack([group[np.array(np.triu_indices(size, 1))] for group in groups])
    added = families.from_pairs(*pairs[:, rng.random(pairs.shape[1]) < density], graph.num_vertices)
    return Planted(dg.Graph(added.maximum(graph.to_scipy())), list(groups))


@cache
def reviews() -> Ids:
    """The account, the item and the time of each review of groceries."""
    path = shared("data/truth/reviews/amazon-grocery.csv.gz")
    return np.loadtxt(path, np.int64, delimiter=",", skiprows=1)


def two_sided(accounts: Ids, items: Ids, shape: tuple[int, int]) -> dg.Graph:
    """The graph of these reviews. The items' positions follow the accounts'."""
    matrix = sp.csr_array((np.ones(len(accounts)), (accounts, items)), shape)
    return dg.Graph(matrix > 0, bipartite=True)


def ring_in_reviews(
    seed: int, height: int, width: int, density: float, real_accounts: bool, real_items: bool
) -> Planted:
    """A ring of accounts that review the same items, among the real reviews.

    Real accounts and items are drawn at random, and keep their reviews. A new account has one
    review of camouflage, on an item drawn by popularity, for each of its reviews in the ring.
    """
    rng = np.random.default_rng([seed, 5])
    accounts, items, _ = reviews().T
    shape = (accounts.max() + 1 + height, items.max() + 1 + width)
    rows = np.arange(shape[0] - height, shape[0])
    columns = np.arange(shape[1] - width, shape[1])
    if real_accounts:
        rows = rng.choice(np.unique(accounts), height, replace=False)
    if real_items:
        columns = rng.choice(np.unique(items), width, replace=False)
    i, j = np.nonzero(rng.random((height, width)) < density)
    ends = [(accounts, items), (rows[i], columns[j])]
    if not real_accounts:
        ends.append((rows[i], rng.choice(items, len(i))))
    sources, targets = np.hstack(ends)
    return Planted(two_sided(sources, targets, shape), [np.r_[rows, shape[0] + columns]])
