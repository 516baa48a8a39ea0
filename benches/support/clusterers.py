"""The peers of `cluster`.

Each takes a symmetric 0/1 SciPy matrix, turns it into its library's own kind of graph, and returns
the call to time. That call returns labels.
"""

import importlib.util
import random
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..harness import THREADS

Call = Callable[[], Any]


def solvers() -> list[str]:
    """The solvers of SpectralClustering that finish on 70,000 vertices; ARPACK takes minutes."""
    return ["lobpcg", *(["amg"] if importlib.util.find_spec("pyamg") else [])]


def spectral(matrix: Any, k: int, solver: str = "lobpcg") -> Call:
    """scikit-learn's SpectralClustering."""
    from sklearn.cluster import SpectralClustering

    model = SpectralClustering(k, affinity="precomputed", eigen_solver=solver, random_state=0)

    def call() -> Any:
        with warnings.catch_warnings(action="ignore"):
            return model.fit_predict(matrix)

    return call


def metis(matrix: Any, k: int) -> Call:
    """METIS, through pymetis, on arrays of the type that it takes without a copy."""
    import pymetis

    arrays = (part.astype(pymetis.zero_copy_dtype()) for part in (matrix.indptr, matrix.indices))
    adjacency = pymetis.CSRAdjacency(*arrays)
    return lambda: pymetis.part_graph(k, adjacency)[1]


def kaminpar(matrix: Any) -> Callable[[int], Any]:
    """KaMinPar with its default settings. The call takes `k`. It reads graphs only from files."""
    import kaminpar

    rows = np.split(matrix.indices + 1, matrix.indptr[1:-1])
    lines = [f"{len(rows)} {matrix.nnz // 2}", *(" ".join(map(str, row.tolist())) for row in rows)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "graph.metis").write_text("\n".join(lines) + "\n")
        graph = kaminpar.load_graph(str(path), kaminpar.GraphFileFormat.METIS)
    return lambda k: kaminpar.KaMinPar(THREADS, kaminpar.default_context()).compute_partition(
        graph, k
    )


def leiden(matrix: Any, iterations: int = 2) -> Call:
    """igraph's Leiden on modularity. With -1 iterations it runs until nothing improves."""
    import igraph

    graph = igraph.Graph(n=matrix.shape[0], edges=np.column_stack(sp.triu(matrix).nonzero()))

    def call() -> Any:
        random.seed(0)  # igraph draws from Python's generator.
        return graph.community_leiden("modularity", n_iterations=iterations).membership

    return call


def potts(matrix: Any, resolution: float) -> Call:
    """igraph's Leiden on the constant Potts model, with two iterations."""
    import igraph

    graph = igraph.Graph(n=matrix.shape[0], edges=np.column_stack(sp.triu(matrix).nonzero()))

    def call() -> Any:
        random.seed(0)  # igraph draws from Python's generator.
        return graph.community_leiden("CPM", resolution=resolution).membership

    return call


def plm(matrix: Any) -> Call:
    """NetworKit's parallel Louvain method, with refinement."""
    import networkit

    networkit.setNumberOfThreads(THREADS)
    graph = networkit.Graph(matrix.shape[0])
    graph.addEdges(tuple(ends.astype(np.uint64) for ends in sp.triu(matrix).nonzero()))
    return lambda: networkit.community.PLM(graph, refine=True).run().getPartition().getVector()


def graphlearning(matrix: Any, k: int, iterations: int = 200) -> Call:
    """GraphLearning's INCRES at speed 5. It never returns on a disconnected graph."""
    from graphlearning.clustering import incres

    def call() -> Any:
        np.random.seed(0)  # noqa: NPY002 - it draws from the global generator
        return incres(sp.csr_matrix(matrix), k, speed=5, T=iterations).fit_predict()

    return call
