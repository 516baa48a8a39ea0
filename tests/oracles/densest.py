"""The paper's projection and path in plain NumPy, and densest subgraphs by brute force."""

import numpy as np


def project_by_sorting(y, cap):
    """Algorithm 1 of Liu, Latecki and Yan. Needs at least 1/cap positive entries."""
    order = np.argsort(-y, kind="stable")
    tails = np.cumsum(y[order][::-1])[::-1]
    x = np.zeros(len(y))
    for i, vertex in enumerate(order):
        left = max(1 - i * cap, 0)
        if tails[i] == 0:
            break
        if left * y[vertex] / tails[i] < cap:
            x[order[i:]] = y[order[i:]] * left / tails[i]
            break
        x[vertex] = cap
    return x


def follow_path(matrix, schedule, tol):
    """Algorithm 2: the solution at each size."""
    x = np.full(len(matrix), 1 / len(matrix))
    for size in schedule:
        while True:
            before, x = x, project_by_sorting(x * (matrix @ x), 1 / size)
            x[x < 1e-12] = 0
            if np.linalg.norm(x - before) < tol:
                break
        yield x


def best_weights(matrix):
    """The weight of the densest subgraph of each size from 0 to n."""
    n = len(matrix)
    sets = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    best = np.zeros(n + 1)
    np.maximum.at(best, sets.sum(axis=1), ((sets @ matrix) * sets).sum(axis=1) / 2)
    return best
