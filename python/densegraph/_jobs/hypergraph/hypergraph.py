"""The hypergraph type."""

import itertools
import os
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._graph import Graph
from ..._graph.edges import as_names, number
from ..._graph.matrices import is_sparse
from ..._native import graph as native_graph
from ..._native import hypergraph as native
from ..._native.control import Control
from ..._native.replicator import Replicator
from ..._runtime import checks, running
from ..._runtime.errors import InputError
from ..._runtime.files import PathLike
from ..._runtime.results import Floats, Indices, Names, Positions, same

_Arrays = tuple[NDArray[np.uint64], Positions, Floats]


class Hypergraph:
    """An immutable weighted hypergraph, whose edges may differ in order.

    A vertex repeated within an edge counts once. An edge with fewer than two vertices, or with a
    weight of 0, is dropped; its vertices stay.

    Args:
        edges: Collections of vertex names, or an array with one edge a row.
        weights: One for each edge. By default, 1.
        duplicates: An edge that is listed twice gets the ``"max"`` or the ``"sum"`` of its weights.

    Examples:
        >>> h = dg.Hypergraph([["a", "b", "c"], ["a", "b", "d"], ["d", "e"]], [2, 1, 1])
        >>> dg.densest_subgraph(h, 3).vertices.tolist()
        ['a', 'b', 'c']

    References:
        Hairong Liu, Longin Jan Latecki and Shuicheng Yan, "Revealing Cluster Structure of Graph
        by Path Following Replicator Dynamic", 2013, section 3.7.
    """

    _edges: native.Hypergraph
    _names: Names

    def __init__(
        self,
        edges: Iterable[Iterable[Hashable]] | NDArray[Any],
        weights: ArrayLike | None = None,
        *,
        duplicates: str = "max",
    ) -> None:
        orders, pins = _flattened(edges)
        self._build(*_numbered(orders, pins), orders, weights, duplicates)

    @classmethod
    def read(
        cls,
        path: PathLike,
        *,
        format: str | None = None,
        duplicates: str = "max",
        encoding: str | None = None,
    ) -> Self:
        """Read a file, which may be compressed.

        Args:
            path: The file.
            format: ``"hmetis"``, or ``"lines"`` for one edge a line. By default hMETIS if the name
                ends in ``.hgr`` or ``.hmetis``.
            duplicates: As for `Hypergraph`.
            encoding: The code page, if the file is not Unicode.

        Returns:
            The hypergraph in the file.

        Examples:
            >>> import pathlib, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     file = pathlib.Path(folder, "papers.txt")
            ...     _ = file.write_text("ann,bo,cy\\nbo,di\\n")
            ...     dg.Hypergraph.read(file).edges()
            [('ann', 'bo', 'cy'), ('bo', 'di')]
        """
        from .files import parse

        hypergraph = cls.__new__(cls)
        hypergraph._build(*parse(path, format, encoding), duplicates)
        return hypergraph

    def _build(
        self,
        names: Names,
        pins: Positions,
        orders: ArrayLike,
        weights: ArrayLike | None,
        duplicates: str,
    ) -> None:
        add = checks.choice("duplicates", duplicates, ("max", "sum")) == "sum"
        offsets = np.append(0, np.cumsum(orders)).astype(np.uint64)
        self.__setstate__((names, (offsets, pins, _weights(weights, len(offsets) - 1)), add))

    def __getstate__(self) -> tuple[Names, _Arrays, bool]:
        return self._names, self._edges.arrays(), False

    def __setstate__(self, state: tuple[Names, _Arrays, bool]) -> None:
        self._names, arrays, add = state
        self._names.flags.writeable = False
        with running() as control:
            self._edges = native.Hypergraph(control, len(self._names), arrays, add)

    def __hash__(self) -> int:
        return hash((self.num_vertices, self.num_edges))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hypergraph):
            return NotImplemented
        return same(self.__getstate__(), other.__getstate__())

    def __repr__(self) -> str:
        return f"Hypergraph(num_vertices={self.num_vertices}, num_edges={self.num_edges})"

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._names)

    @property
    def num_edges(self) -> int:
        """The number of edges."""
        return self._edges.num_edges

    @property
    def names(self) -> Names:
        """The name of each vertex. Every per-vertex array follows this order."""
        return self._names

    @property
    def weights(self) -> Floats:
        """The weight of each edge, in the order of `edges`."""
        return self._edges.arrays()[2]

    def edges(self) -> list[tuple[Any, ...]]:
        """The names in each edge. Edges are sorted by the positions of their vertices."""
        offsets, pins, _ = self._edges.arrays()
        names = self._names[pins].tolist()
        return [tuple(names[start:end]) for start, end in itertools.pairwise(offsets.tolist())]

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]:
        """The `vertices` and `indices` of a result."""
        return self._names[positions], positions.astype(np.int64)

    def _dynamic(self) -> Replicator:
        """The replicator dynamic on the gradient of the polynomial, at the barycentre."""
        return self._edges.dynamic()

    def _pairwise(self) -> Graph | None:
        """The equal graph, if every edge has two vertices."""
        if self._edges.num_pins != 2 * self.num_edges:
            return None
        _, pins, weights = self._edges.arrays()
        edges = (pins[::2].copy(), pins[1::2].copy(), weights)
        with running() as control:
            rows, _ = native_graph.from_edges(control, self.num_vertices, edges, False, False)
        return Graph._wrap(rows, self._names)

    def _weight(self, control: Control, positions: NDArray[np.integer]) -> float:
        """The weight of the edges that lie wholly among `positions`."""
        return self._edges.weight(control, positions.astype(np.uint32))

    def _improve(self, control: Control, positions: NDArray[np.integer]) -> Positions:
        """As many positions, increasing, to which no single swap adds weight."""
        return self._edges.improve(control, positions.astype(np.uint32))

    def _peel(self, control: Control, size: int) -> Positions:
        """The `size` positions that greedy peeling leaves, increasing."""
        return self._edges.peel(control, size)

    def _bound(self, control: Control, size: int) -> float:
        """A proved upper bound on the weight among any `size` vertices."""
        return self._edges.bound(control, size)


def _flattened(edges: Any) -> tuple[ArrayLike, Any]:
    """The order of each edge, and all their vertices end to end."""
    if isinstance(edges, str | bytes | os.PathLike):
        raise InputError("edges must be collections of vertices; for a file, use Hypergraph.read")
    if is_sparse(edges):
        raise InputError("edges must be collections of vertices, not a sparse matrix")
    if hasattr(edges, "to_numpy"):
        edges = edges.to_numpy()
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        return np.full(len(edges), edges.shape[1]), np.asarray(edges).reshape(-1)
    if not np.iterable(edges) or hasattr(edges, "items"):
        raise InputError(f"edges must be a list of edges, not of type {type(edges).__name__}")
    orders: list[int] = []
    pins: list[Any] = []
    for edge in edges:
        if isinstance(edge, str | bytes) or not isinstance(edge, Iterable):
            raise InputError(f"edge {len(orders)} must be a collection of vertices, not {edge!r}")
        before = len(pins)
        # The order of a set of texts differs from one process to the next.
        pins.extend(sorted(edge, key=repr) if isinstance(edge, set | frozenset) else edge)
        orders.append(len(pins) - before)
    return orders, pins


def _numbered(orders: ArrayLike, pins: Any) -> tuple[Names, Positions]:
    """The names, as in a graph, and the position of each pin."""

    def missing(pin: int) -> str:
        edge = np.searchsorted(np.cumsum(orders), pin, side="right")
        return f"edge {edge} has a missing vertex (None or NaN)"

    with running() as control:
        return number(control, as_names(pins), missing)


def _weights(weights: ArrayLike | None, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    try:
        if np.iscomplexobj(weights):
            raise TypeError("they are complex")
        values = np.array(weights, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"weights must be real numbers: {error}") from None
    if values.shape != (count,):
        raise InputError(f"{count} edges need {count} weights, not the shape {values.shape}")
    return values
