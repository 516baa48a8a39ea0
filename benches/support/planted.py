"""Graphs with planted groups, graphs of pure noise, and how well groups were recovered."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import densegraph as dg

from . import families

Ids = NDArray[np.int64]


class Planted(NamedTuple):
    """A graph, and the positions of the members of each group in it."""

    graph: dg.Graph
    groups: list[Ids]


def attachment(n: int, seed: int = 0, degree: float = 8) -> sp.csr_array:
    """A scale-free graph: each new vertex links to earlier ones, in proportion to their degrees."""
    rng, each = np.random.default_rng(seed), round(degree / 2)
    ends = [end for leaf in range(each) for end in (each, leaf)]
    for vertex, draws in enumerate(rng.random((n - each - 1, each)).tolist(), each + 1):
        ends += [end for draw in draws for end in (vertex, ends[int(draw * len(ends))])]
    return families.from_pairs(*rng.permutation(n)[np.reshape(ends, (-1, 2)).T], n)


def communities(n: int, seed: int = 0, degree: float = 8, size: int = 200) -> sp.csr_array:
    """Loose communities of `size` vertices, which hold four fifths of the edges."""
    rng = np.random.default_rng(seed)
    ends = rng.integers(n, size=(2, int(n * degree / 2)))
    near = np.minimum(ends[0] - ends[0] % size + ends[1] % size, n - 1)
    return families.from_pairs(ends[0], np.where(rng.random(len(near)) < 0.8, near, ends[1]), n)


def complexes(
    seed: int,
    background: Callable[..., sp.csr_array] = attachment,
    *,
    n: int = 5000,
    degree: float = 8,
    count: int = 100,
    sizes: tuple[int, int] = (5, 35),
    density: float = 0.65,
    weights: tuple[float, float] | None = (0.7, 0.5),
) -> Planted:
    """Disjoint groups on random vertices, in which each pair is an edge with the chance `density`.

    With `weights` (a, b), the background's weights are uniform from 0.1 to a, and the groups' from
    b to 1, like the confidence scores of protein interactions.
    """
    rng = np.random.default_rng([seed, 1])
    lengths = rng.integers(sizes[0], sizes[1] + 1, count)
    groups = np.split(rng.permutation(n)[: lengths.sum()], np.cumsum(lengths)[:-1])
    pairs = np.hstack([group[np.array(np.triu_indices(len(group), 1))] for group in groups])
    inner = sp.triu(families.from_pairs(*pairs[:, rng.random(pairs.shape[1]) < density], n))
    outer = sp.triu(background(n, seed, degree))
    if weights is not None:
        outer.data = rng.uniform(0.1, weights[0], outer.nnz)
        inner.data = rng.uniform(weights[1], 1, inner.nnz)
    upper = inner.maximum(outer)
    return Planted(dg.Graph(upper + upper.T), groups)


#: The buyers, the merchants and the density of each ring.
RINGS = ((100, 30, 0.6), (60, 20, 0.7), (30, 15, 0.9))


def fraud(
    seed: int,
    *,
    buyers: int = 20_000,
    merchants: int = 3000,
    transactions: int = 150_000,
    skews: tuple[float, float] = (0.3, 1.0),
    rings: Sequence[tuple[int, int, float]] = RINGS,
    hubs: int | None = None,
    bipartite: bool = True,
) -> Planted:
    """Transactions with hub merchants, and rings of random buyers and merchants among them.

    On each side, the popularity of the i-th vertex is i to the power of minus its skew. For each
    edge in a ring, its buyer has one edge of camouflage. That goes to a merchant drawn by
    popularity, or with `hubs` to any of so many most popular ones, which are in no ring.
    """
    rng = np.random.default_rng([seed, 2])
    shares = [
        np.arange(1, n + 1) ** -skew for n, skew in zip((buyers, merchants), skews, strict=True)
    ]

    def draw(side: int, size: int) -> Ids:
        return rng.choice(len(shares[side]), size, p=shares[side] / shares[side].sum())

    ends, groups = [(draw(0, transactions), draw(1, transactions))], []
    free = [rng.permutation(buyers), rng.permutation(np.arange(max(hubs or 0, 50), merchants))]
    for height, width, density in rings:
        rows, columns = free[0][:height], free[1][:width]
        free = [free[0][height:], free[1][width:]]
        i, j = np.nonzero(rng.random((height, width)) < density)
        cover = draw(1, len(i)) if hubs is None else rng.integers(hubs, size=len(i))
        ends += [(rows[i], columns[j]), (rows[i], cover)]
        groups.append(np.r_[rows, buyers + columns])
    sources, targets = np.hstack(ends)
    matrix = families.from_pairs(sources, buyers + targets, buyers + merchants)
    graph = dg.Graph(matrix[:buyers, buyers:], bipartite=True) if bipartite else dg.Graph(matrix)
    return Planted(graph, groups)


def _skewed(n: int, seed: int, degree: float, power: float) -> sp.coo_array:
    """Ends drawn in proportion to rank ** -power. An edge weighs the times that it was drawn."""
    rng, shares = np.random.default_rng(seed), np.arange(1, n + 1) ** -power
    ends = rng.choice(n, (2, int(n * degree / 2)), p=shares / shares.sum())
    counts = sp.coo_array((np.ones(ends.shape[1]), tuple(ends)), (n, n))
    return counts + counts.T


def _weighted(matrix: sp.csr_array, seed: int, by_vertex: bool = False) -> sp.csr_array:
    """Heavy-tailed weights, which may also carry a factor for each end."""
    rng, upper = np.random.default_rng([seed, 3]), sp.triu(matrix).tocoo()
    factors = rng.lognormal(0, float(by_vertex), matrix.shape[0])
    upper.data = rng.lognormal(0, 1, upper.nnz) * factors[upper.row] * factors[upper.col]
    return upper + upper.T


def _market(seed: int, **options: object) -> dg.Graph:
    return fraud(seed, rings=(), **options).graph  # type: ignore[arg-type]


def _saturated(seed: int) -> dg.Graph:
    pulls = np.outer(np.arange(1, 1001) ** -0.3, np.arange(1, 151) ** -1.5)
    edges = np.random.default_rng(seed).random(pulls.shape) < pulls * 10_000 / pulls.sum()
    return dg.Graph(edges, bipartite=True)


#: Graphs without groups, from a seed.
NOISE: dict[str, Callable[[int], object]] = {
    "uniform, 30 vertices": lambda seed: families.random(30, seed, 6),
    "uniform, degree 3": lambda seed: families.random(5000, seed, 3),
    "uniform, degree 20": lambda seed: families.random(2000, seed, 20),
    "uniform, half of all pairs": lambda seed: families.random(200, seed, 140),
    "preferential attachment": lambda seed: attachment(5000, seed),
    "power law, exponent 2.5": lambda seed: families.power_law(5000, seed),
    "power law, exponent 2": lambda seed: _skewed(3000, seed, 20, 1.0) > 0,
    "counts as weights": lambda seed: _skewed(2000, seed, 30, 0.8),
    "random weights": lambda seed: _weighted(attachment(3000, seed), seed),
    "weights that follow the vertices": lambda seed: _weighted(
        families.random(1000, seed, 20), seed, True
    ),
    "all pairs, random weights": lambda seed: _weighted(sp.csr_array(1 - np.eye(150)), seed),
    "two sides with hubs": _market,
    "two sides, hubs on both": lambda seed: _market(
        seed, buyers=3000, merchants=500, transactions=50_000, skews=(0.8, 1.2)
    ),
    "two sides, hubs that reach everyone": _saturated,
    "two sides, not declared": lambda seed: _market(seed, bipartite=False),
}


def f1(found: Iterable[int], planted: Iterable[int]) -> float:
    """Twice the common members, over the sum of the two sizes."""
    a, b = set(found), set(planted)
    return 2 * len(a & b) / (len(a) + len(b))


def best_f1(labels: Ids, groups: Sequence[Ids]) -> NDArray[np.float64]:
    """For each of `groups`, its F1 with the label that fits it best. The label -1 is no group."""
    sizes = np.bincount(labels + 1)
    common = (np.bincount(labels[group] + 1, minlength=len(sizes)) for group in groups)
    scores = (2 * c[1:] / (sizes[1:] + len(g)) for c, g in zip(common, groups, strict=True))
    return np.array([score.max(initial=0) for score in scores])


def best_block_score(matrix: NDArray[np.float64]) -> float:
    """The score of the densest block by brute force: every set of rows, with its best columns."""
    sets = np.arange(1, 2 ** len(matrix))[:, None] >> np.arange(len(matrix)) & 1
    weights = np.cumsum(-np.sort(-sets @ matrix), axis=1)
    return float((weights / np.sqrt(np.outer(sets.sum(1), 1 + np.arange(matrix.shape[1])))).max())
