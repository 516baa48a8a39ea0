"""The graph type."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, warn
from .._native import graph as native
from .._native.control import Control
from .._results import Indices, Names
from .._runtime import running

if TYPE_CHECKING:
    import scipy.sparse


class Graph:
    """An immutable graph with named vertices."""

    _rows: native.Graph
    _names: Names | None

    def __init__(self, obj: Any, directed: bool = False) -> None:
        import scipy.sparse

        matrix = scipy.sparse.coo_array(obj, dtype=np.float64, copy=True)
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not {matrix.shape}")
        matrix = matrix.tocsr().tocoo()
        edges = (matrix.row.astype(np.uint32), matrix.col.astype(np.uint32), matrix.data)
        with running() as control:
            rows, _ = native.from_edges(control, matrix.shape[0], edges, True, False)
            self._rows, self._names = rows if directed else _symmetrized(rows, control), None

    @classmethod
    def _wrap(cls, rows: native.Graph, names: Names | None = None) -> Self:
        """The graph of native `rows`. Without `names`, vertices are named by position."""
        graph = cls.__new__(cls)
        graph._rows, graph._names = rows, names
        return graph

    @classmethod
    def from_edges(
        cls, sources: ArrayLike, targets: ArrayLike, weights: ArrayLike | None = None
    ) -> Self:
        """The graph with an edge from each source to its target."""
        names, ends = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        first, second = np.split(ends.astype(np.uint32), 2)
        values = None if weights is None else np.array(weights, dtype=np.float64)
        with running() as control:
            rows, _ = native.from_edges(control, len(names), (first, second, values), False, False)
        return cls._wrap(rows, names)

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return self._rows.num_vertices

    @property
    def num_edges(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        return self._rows.num_edges

    @property
    def directed(self) -> bool:
        """Whether the edges have a direction."""
        return self._rows.directed

    @property
    def weighted(self) -> bool:
        """Whether any edge has a weight other than 1."""
        return self._rows.weighted

    @property
    def names(self) -> Names:
        """The name of each vertex. Every per-vertex array follows this order."""
        return np.arange(self.num_vertices) if self._names is None else self._names

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]:
        """The `vertices` and `indices` of a result, without building all names."""
        indices = positions.astype(np.int64)
        return indices.copy() if self._names is None else self._names[indices], indices

    def to_scipy(self) -> "scipy.sparse.csr_array[np.float64]":
        """A copy of the adjacency matrix."""
        import scipy.sparse

        with running() as control:
            offsets, targets, weights = self._rows.arrays(control)
        values = np.ones(len(targets)) if weights is None else weights
        index = np.int32 if len(targets) < 2**31 else np.int64
        arrays = (values, targets.astype(index), offsets.astype(index))
        return scipy.sparse.csr_array(arrays, shape=(self.num_vertices,) * 2)


def _symmetrized(rows: native.Graph, control: Control) -> native.Graph:
    if not rows.is_symmetric(control):
        warn("the graph is directed or asymmetric; each edge gets the larger weight of its arcs")
    return rows.symmetrized(control)


def as_graph(obj: Any, control: Control) -> Graph:
    """The input of a job that keeps direction. It is undirected if it is symmetric."""
    if isinstance(obj, Graph):
        return obj
    graph = Graph(obj, directed=True)
    return undirected(graph, control) if graph._rows.is_symmetric(control) else graph


def undirected(obj: Any, control: Control) -> Graph:
    """The input of an undirected job, with a warning if direction is lost."""
    graph = obj if isinstance(obj, Graph) else Graph(obj)
    if not graph.directed:
        return graph
    return Graph._wrap(_symmetrized(graph._rows, control), graph._names)
