"""GROW from Bresson et al., on dense matrices and in the paper's own variables."""

import numpy as np


def depth(w, seeds):
    """The steps until every seed has reached all that it can, and at least two."""
    reached, steps = seeds > 0, 0
    while not np.array_equal(more := reached | (w @ reached > 0), reached):
        reached, steps = more, steps + 1
    return max(steps, 2)


def grow(w, seeds, propagation, alpha):
    d = w.sum(axis=1)
    walk = w / d
    step = {"diffusion": walk.T, "symmetric": w / np.sqrt(np.outer(d, d))}.get(propagation, walk)
    u = seeds
    for taken in range(depth(w, seeds)):
        # Half of each seed waits out the first step, so that bipartite graphs mix.
        restart = 1 - alpha if propagation == "pagerank" else 0.5 * (taken == 0)
        u = (1 - restart) * step @ u + restart * seeds
    return u


def grow_pcut(w, seeds, alpha):
    """Both systems solved exactly."""
    walk, identity = w / w.sum(axis=1), np.eye(len(w))
    f = seeds / seeds.sum(axis=0)
    rank = np.linalg.solve(identity - alpha * walk, (1 - alpha) * f)
    pull = np.linalg.solve(identity - alpha * walk.T, (1 - alpha) * f / rank)
    return pull + np.log(rank)
