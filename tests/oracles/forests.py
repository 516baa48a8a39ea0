"""The Sum-over-Forests quantities from their definitions. `w[k, j]` weighs the arc from k to j."""

import itertools
import math

import numpy as np


def arc_weights(affinities, theta):
    with np.errstate(divide="ignore"):
        return np.exp(-theta / affinities)


def by_enumeration(w):
    """Arc use, root probability and log partition function, summed over every rooted forest."""
    n = len(w)
    use, rooted, others = np.zeros((n, n)), np.zeros(n), 0.0
    for parents in itertools.product(*([j, *np.flatnonzero(w[:, j])] for j in range(n))):
        ends = list(range(n))
        for _ in range(n):
            ends = [parents[end] for end in ends]
        if any(parents[end] != end for end in ends):
            continue
        arcs = [(parent, j) for j, parent in enumerate(parents) if parent != j]
        weight = math.prod(w[arc] for arc in arcs)
        others += weight if arcs else 0.0
        rooted[list(set(ends))] += weight
        for arc in arcs:
            use[arc] += weight
    return use / (1 + others), rooted / (1 + others), math.log1p(others)


def by_inverse(w):
    """The same from a dense inverse. The logarithm is only precise if it is not tiny."""
    matrix = np.eye(len(w)) + np.diag(w.sum(axis=0)) - w
    z = np.linalg.inv(matrix)
    return w * (np.diag(z) - z.T), np.diag(z), np.linalg.slogdet(matrix).logabsdet
