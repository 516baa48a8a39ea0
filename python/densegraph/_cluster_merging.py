"""Clusters of very unequal size, by merging the pieces of a finer partition.

Reseeding favours clusters of like size, so it cuts a large class into several and lumps small ones
together. Modularity hardly sees that, but the cut-up clusters have a high conductance. So pieces
are merged greedily by modularity less mean conductance, on a dense matrix with a row for each.
"""

import numpy as np
from numpy.typing import NDArray

from ._graph import Graph
from ._results import Indices


def merged(graph: Graph, pieces: NDArray[np.uint32], k: int) -> Indices:
    """Labels for `k` unions of the `pieces`, numbered by falling size."""
    count, arcs = int(pieces.max()) + 1, graph.to_scipy().tocoo()
    pairs = pieces[arcs.row].astype(np.int64) * count + pieces[arcs.col]
    between = np.bincount(pairs, arcs.data / arcs.data.max(), count * count).reshape(count, count)
    between = between / between.sum()
    owner = np.arange(count)
    while len(between) > k:
        volume = np.maximum(between.sum(axis=1), 1e-300)
        cut = between.sum(axis=1) - between.diagonal()
        united = (np.add.outer(cut, cut) - 2 * between) / np.add.outer(volume, volume)
        gain = 2 * (between - np.outer(volume, volume))
        gain += (np.add.outer(cut / volume, cut / volume) - united) / k
        np.fill_diagonal(gain, -np.inf)
        kept, gone = sorted(divmod(int(gain.argmax()), len(gain)))
        between[kept] += between[gone]
        between[:, kept] += between[:, gone]
        between = np.delete(np.delete(between, gone, axis=0), gone, axis=1)
        owner = np.where(owner == gone, kept, owner - (owner > gone))
    labels = owner[pieces]
    order = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(order)[labels].astype(np.int64, copy=False)
