"""Slow, plain versions of the clique methods, on dense 0/1 arrays."""

import itertools
import math

import numpy as np


def saturated_cliques(a):
    """Every set with all arcs inside and no other vertex with an arc to each member, by trying
    all subsets. In an undirected graph these are the maximal cliques."""
    n, found = len(a), []
    rows = [sum(1 << int(v) for v in np.flatnonzero(row)) for row in a]
    for subset in range(1, 1 << n):
        covering = sum(1 << v for v in range(n) if subset & ~(rows[v] | 1 << v) == 0)
        if covering == subset:
            found.append(tuple(v for v in range(n) if subset >> v & 1))
    return found


def is_maximal_clique(a, indices):
    joined = np.asarray((a[:, indices] != 0).sum(axis=1)).ravel()
    return bool((joined[indices] == len(indices) - 1).all() and (joined < len(indices)).all())


def evolve(a, x, alpha, tol):
    """The replicator dynamic on A + alpha I, until a step is shorter than `tol`."""
    for iterations in itertools.count(1):
        y = x * (a @ x + alpha * x + max(-alpha, 0))
        y /= y.sum()
        y[y < 1e-12] = 0
        if np.linalg.norm(y - x) < tol:
            return y, iterations
        x = y


def annealed(a):
    """The point that annealed replication ends on, which may be a saddle, and its iterations."""
    n = len(a)
    q = a.sum() / (n * (n - 1))
    logs = (math.log(value, 1 / q) for value in (n, math.e / 2, 1 / math.log(n, 1 / q)))
    size = math.ceil(2 * sum(logs) + 1)

    def gamma(m):
        return 1 - (1 - q) * m - math.sqrt(m * q * (1 - q)) * 0.01 ** (1 / (2 * (n - m)))

    x, total = np.full(n, 1 / n), 0
    while size > 1 and (alpha := (gamma(size) + gamma(size - 1)) / 2) <= 0:
        x, iterations = evolve(a, x, alpha, 1e-5)
        size, total = size - 1, total + iterations
    x, iterations = evolve(a, x, 0.5, math.sqrt(n * 1e-15))
    return x, total + iterations
