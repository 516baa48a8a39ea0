"""Generated graphs with known clusters, and noise for real ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import densegraph as dg


def planted(n: int, edges: int, k: int, mixing: float = 0.1) -> tuple[dg.Graph, NDArray[np.int32]]:
    """A random graph on `k` shuffled blocks, with the share `mixing` of its edges drawn anywhere.

    It has no geometry and almost no triangles, so coarsening hardly reduces its edges.
    """
    rng = np.random.default_rng(0)
    sources = rng.integers(n, size=edges, dtype=np.int32)
    targets = rng.integers(n, size=edges, dtype=np.int32)
    inside = slice(int(mixing * edges), None)
    targets[inside] = (targets[inside] // k * k + sources[inside] % k) % (n // k * k)
    names = rng.permutation(n).astype(np.int32)
    classes = np.empty(n, dtype=np.int32)
    classes[names] = np.arange(n) % k
    graph = dg.Graph.from_edges(names[sources], names[targets])
    return graph, classes[graph.names]


def lfr(mixing: float, n: int = 8000) -> tuple[Any, NDArray[np.int64]]:
    """The matrix and classes of a Lancichinetti-Fortunato-Radicchi graph, made by NetworKit."""
    import networkit
    import scipy.sparse

    networkit.setNumberOfThreads(1)
    networkit.setSeed(1, False)
    generator = networkit.generators.LFRGenerator(n)
    generator.generatePowerlawDegreeSequence(10, 60, -2)
    generator.generatePowerlawCommunitySizeSequence(60, 2500, -1.6)
    generator.setMu(mixing)
    ends = np.array(list(generator.generate().iterEdges()), dtype=np.int32).T
    arcs = scipy.sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(n, n))
    return arcs + arcs.T, np.unique(generator.getPartition().getVector(), return_inverse=True)[1]


def with_noise(matrix: Any, share: float, seed: int) -> Any:
    """The 0/1 matrix with `share` times as many edges again, between random vertices."""
    import scipy.sparse

    n, count = matrix.shape[0], int(share * matrix.nnz / 2)
    ends = np.random.default_rng(seed).integers(n, size=(2, count), dtype=np.int32)
    ends = ends[:, ends[0] != ends[1]]
    noise = scipy.sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(n, n))
    return scipy.sparse.csr_array(matrix + noise + noise.T > 0, dtype=np.float64)
