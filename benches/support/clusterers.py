"""The peers of `cluster`. Each takes a SciPy matrix and `k`, and returns labels."""

import importlib.util
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[Any]


def solvers() -> list[str]:
    """The solvers of SpectralClustering that finish on 70,000 vertices; ARPACK takes minutes."""
    return ["lobpcg", *(["amg"] if importlib.util.find_spec("pyamg") else [])]


def spectral(matrix: Any, k: int, solver: str = "lobpcg") -> Labels:
    """scikit-learn's SpectralClustering."""
    from sklearn.cluster import SpectralClustering

    model = SpectralClustering(k, affinity="precomputed", eigen_solver=solver, random_state=0)
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(model.fit_predict(matrix))


def metis(matrix: Any, k: int) -> Labels:
    """METIS, through pymetis."""
    import pymetis

    return np.asarray(pymetis.part_graph(k, pymetis.CSRAdjacency(matrix.indptr, matrix.indices))[1])


def leiden(matrix: Any, _k: int) -> Labels:
    """igraph's Leiden on modularity. It picks the number of clusters, and more are purer."""
    import igraph
    import scipy.sparse

    edges = np.column_stack(scipy.sparse.triu(matrix).nonzero())
    found = igraph.Graph(n=matrix.shape[0], edges=edges).community_leiden("modularity")
    return np.asarray(found.membership)


def graphlearning(matrix: Any, k: int, iterations: int = 200) -> Labels:
    """GraphLearning's INCRES at speed 5. It never returns on a disconnected graph."""
    import scipy.sparse
    from graphlearning.clustering import incres

    np.random.seed(0)  # noqa: NPY002 - it draws from the global generator
    model = incres(scipy.sparse.csr_matrix(matrix), k, speed=5, T=iterations)
    return np.asarray(model.fit_predict())
