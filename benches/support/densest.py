"""Densest-k baselines in SciPy, and the planted-clique graphs of the path-following paper."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Matrix = sp.csr_array
Vector = NDArray[Any]


def top(values: Vector, k: int) -> Vector:
    """The positions of the k largest values."""
    return np.argpartition(-values, k - 1)[:k]


def indicator(positions: Vector, n: int) -> Vector:
    """1 at `positions`, 0 elsewhere."""
    x = np.zeros(n)
    x[positions] = 1
    return x


def weight(matrix: Matrix, positions: Vector) -> float:
    """The weight between `positions`."""
    return float(matrix[positions][:, positions].sum() / 2)


def feige(matrix: Matrix, k: int) -> Vector:
    """Half by degree, and half by the edges to those (Feige, Kortsarz and Peleg)."""
    hubs = top(matrix.sum(axis=1), k // 2)
    links = matrix @ indicator(hubs, matrix.shape[0])
    links[hubs] = np.inf
    return top(links, k)


def greedy(matrix: Matrix, k: int) -> Vector:
    """From a heaviest edge, add the vertex with most weight to the set (Ravi and others)."""
    links, chosen = np.zeros(matrix.shape[0]), [matrix.indices[matrix.data.argmax()]]
    while len(chosen) < k:
        row = slice(matrix.indptr[chosen[-1]], matrix.indptr[chosen[-1] + 1])
        links[matrix.indices[row]] += matrix.data[row]
        links[chosen[-1]] = -np.inf
        chosen.append(links.argmax())
    return np.array(chosen)


def truncated_power(matrix: Matrix, k: int, steps: int = 50) -> Vector:
    """Keep the k largest entries of each product (Yuan and Zhang), shifting if the weight falls."""
    n, shift = matrix.shape[0], 0.0
    best = top(matrix.sum(axis=1), k)
    links = matrix @ indicator(best, n)
    for _ in range(steps):
        trial = top(links + shift * indicator(best, n), k)
        if set(trial) == set(best):
            break
        trial_links = matrix @ indicator(trial, n)
        if trial_links[trial].sum() > links[best].sum():
            best, links = trial, trial_links
        else:
            shift = 2 * shift + 1
    return best


def frank_wolfe(matrix: Matrix, k: int, steps: int = 200) -> Vector:
    """Frank-Wolfe on x'(W + I)x over the vectors in [0, 1] that add up to k."""
    n = matrix.shape[0]
    x = np.full(n, k / n)
    for step in range(steps):
        x += 2 / (step + 2) * (indicator(top(matrix @ x + x, k), n) - x)
    return top(x, k)


def _project(y: Vector, cap: float) -> Vector:
    """The truncated simplex projection by repeated passes, which beats sorting in NumPy."""
    count, rest = 0, y.sum()
    while True:
        scale = (1 - count * cap) / rest
        free = y <= cap / scale
        next_count, next_rest = len(y) - np.count_nonzero(free), y @ free
        if next_count <= count or next_rest == 0 or next_count * cap > 1 - 1e-12:
            return np.minimum(y * scale, cap)
        count, rest = next_count, next_rest


def path(matrix: Matrix, schedule: Iterable[int], tol: float = 1e-4) -> dict[int, Vector]:
    """The path with our stopping test, floor and compaction: the top vertices at each size."""
    n = matrix.shape[0]
    x, vertices, found = np.full(n, 1 / n), np.arange(n), {}
    for size in schedule:
        for _ in range(10_000):
            moved = _project(x * (matrix @ x), 1 / size)
            moved[moved < 1e-12] = 0
            change, x = np.linalg.norm(moved - x), moved
            if size <= np.count_nonzero(x) < 0.7 * len(x):
                live = np.flatnonzero(x)
                matrix, x, vertices = matrix[live][:, live], x[live], vertices[live]
            if change < tol:
                break
        found[size] = vertices[top(x, size)]
    return found


def planted_clique(distribution: str, rng: np.random.Generator) -> Vector:
    """A clique on vertices 0 to 99, loosely tied to 900 others of density 0.11.

    The paper leaves the generator open. Here the 900 get target degrees from the distribution,
    and edges are drawn without repeats, in proportion to the product of the two targets.
    """
    targets = {
        "uniform": lambda: rng.uniform(0, 198, 900),
        "binomial": lambda: np.full(900, 99.0),
        "geometric": lambda: rng.geometric(1 / 99, 900),
        "power law": lambda: np.minimum(40 * (1 + rng.pareto(1.5, 900)), 899),
    }[distribution]()
    rows, columns = np.triu_indices(900, 1)
    keys = targets[rows] * targets[columns] / rng.exponential(size=len(rows))
    chosen = top(keys, round(0.11 * len(rows)))
    upper = np.zeros((1000, 1000), dtype=bool)
    upper[rows[chosen] + 100, columns[chosen] + 100] = True
    upper[np.triu_indices(100, 1)] = True
    ties = rng.choice(90_000, 450, replace=False)
    upper[ties % 100, ties // 100 + 100] = True
    return upper | upper.T
