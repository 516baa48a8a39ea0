"""The graph type."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from .._native import io, store
from .._native.control import Control
from .._runtime import checks, running
from .._runtime.errors import InputError, warn
from .._runtime.files import PathLike, as_target
from .._runtime.naming import Naming
from .._runtime.results import Indices, Names, same
from . import edges, export, foreign, matrices, stored_names
from .edges import Built, Origin
from .options import Column, ReadOptions
from .selection import selected

if TYPE_CHECKING:
    import scipy.sparse

SYMMETRIZED = "the graph is directed or asymmetric; each edge gets the larger weight of its arcs"


class Graph:
    """An immutable graph with named vertices.

    Self-loops are dropped, and a weight of zero is no edge. Two graphs are equal if they have the
    same direction, the same names and sides in the same order, and the same edges and weights.

    Args:
        obj: A SciPy sparse or square NumPy adjacency matrix; a NetworkX, igraph or rustworkx
            graph; a pandas, Polars or pyarrow table of edges or labelled matrix; or another
            `Graph`. It is not changed.
        weight: ``"auto"``, `None` for no weights, or the name of a column or edge attribute, or a
            column's number from 1.
        directed: Keep the direction of the edges. Otherwise a directed graph or an asymmetric
            matrix is made undirected, with a warning: an edge gets the larger weight of its arcs.
        duplicates: What an edge that is listed twice weighs: the ``"max"`` or the ``"sum"``.
            Repeated entries of a SciPy matrix are always added.
        columns: The source and target columns of a table, if their names do not show them.
        bipartite: Make a two-sided graph, in which a name may stand on both sides. Side 0 holds
            the sources of a table or the rows of a matrix, which may be rectangular. A NetworkX
            graph needs the node attribute ``bipartite``, and an igraph graph ``type``.
        format: ``"matrix"`` or ``"edgelist"``, to say what a table or an array holds. By default
            a table's labels and values decide, and an array is a matrix.

    Raises:
        InputError: If `obj` is not a graph, or a weight is negative, NaN or infinite.

    Examples:
        >>> g = dg.Graph(np.array([[0, 2, 1], [2, 0, 0], [1, 0, 0]]))
        >>> g.num_vertices, g.num_edges, g.weighted
        (3, 2, True)
        >>> dg.Graph(np.ones((2, 3)), bipartite=True).sides.tolist()
        [0, 0, 1, 1, 1]
    """

    _rows: native.Graph
    _names: Names | None
    _origin: Origin

    def __init__(
        self,
        obj: Any,
        *,
        weight: Column | None = "auto",
        directed: bool = False,
        duplicates: str = "max",
        columns: Iterable[Column] | None = None,
        bipartite: bool = False,
        format: str | None = None,
    ) -> None:
        options = ReadOptions(
            format=format and checks.choice("format", format, ("matrix", "edgelist")),
            weight=weight,
            directed=directed,
            duplicates=duplicates,
            columns=columns,
            bipartite=bipartite,
        )
        with running() as control:
            self._assign(*_adapted(control, obj, options))

    def _assign(self, rows: native.Graph, names: Names | None, origin: Origin) -> None:
        if names is not None:
            names = names.view()
            names.flags.writeable = False
        self._rows, self._names, self._origin = rows, names, origin

    @classmethod
    def _wrap(
        cls, rows: native.Graph, names: Names | None = None, origin: Origin | None = None
    ) -> Self:
        """The graph of native `rows`. Without `names`, vertices are named by position."""
        graph = cls.__new__(cls)
        graph._assign(rows, names, origin or Origin())
        return graph

    @classmethod
    def from_edges(
        cls,
        sources: Iterable[Any],
        targets: Iterable[Any],
        weights: Iterable[float] | None = None,
        *,
        directed: bool = False,
        duplicates: str = "max",
        bipartite: bool = False,
    ) -> Self:
        """The graph with an edge from each source to its target.

        Args:
            sources: The name of each edge's first end: an integer, a text, a tuple or anything
                else that is hashable.
            targets: The name of each edge's second end.
            weights: The weight of each edge. One that is zero or masked is no edge.
            directed: Keep the direction of the edges.
            duplicates: What an edge that is listed twice weighs: the ``"max"`` or the ``"sum"``.
            bipartite: Make the sources side 0 and the targets side 1, each with its own names.

        Returns:
            The graph. Its `names` are in increasing order on each side, if they have an order.

        Examples:
            >>> dg.Graph.from_edges(["b", "b"], ["a", "c"]).names.tolist()
            ['a', 'b', 'c']
            >>> dg.Graph.from_edges([17, 3], [17, 17], bipartite=True).names.tolist()
            [3, 17, 17]
        """
        options = ReadOptions(directed=directed, duplicates=duplicates, bipartite=bipartite)
        with running() as control:
            built = edges.from_ends(control, (sources, targets), weights, options, Origin())
        return cls._wrap(*built)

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
        """The name of each vertex, read-only. Every per-vertex array follows this order."""
        if self._names is not None:
            return self._names
        positions = np.arange(self.num_vertices)
        positions.flags.writeable = False
        return positions

    @property
    def sides(self) -> NDArray[np.int8] | None:
        """The side of each vertex, 0 or 1, or `None` unless the graph is two-sided.

        All vertices of side 0 come first, and every edge joins the two sides.
        """
        if (split := self._rows.first_side) is None:
            return None
        sides = np.ones(self.num_vertices, dtype=np.int8)
        sides[:split] = 0
        sides.flags.writeable = False
        return sides

    def _sides(self, positions: NDArray[np.integer]) -> Indices | None:
        """The sides of some vertices, or `None` unless the graph is two-sided."""
        return Naming.of_sides(self).sides(positions)

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]:
        """The `vertices` and `indices` of a result, without building all names."""
        indices = positions.astype(np.int64)
        return indices.copy() if self._names is None else self._names[indices], indices

    def to_scipy(self) -> "scipy.sparse.csr_array[np.float64]":
        """A copy of the adjacency matrix, with rows and columns in the order of `names`."""
        import scipy.sparse

        with running() as control:
            offsets, targets, weights = self._rows.arrays(control)
        values = np.ones(len(targets)) if weights is None else weights
        small = len(targets) < 2**31
        indices = targets.view(np.int32) if small else targets.astype(np.int64)
        arrays: Any = (values, indices, offsets.astype(indices.dtype))
        return scipy.sparse.csr_array(arrays, shape=(self.num_vertices,) * 2)

    def to_networkx(self) -> Any:
        """A copy as a NetworkX ``Graph`` or ``DiGraph``, whose nodes are the names.

        Returns:
            The copy. Weights are in the edge attribute ``weight``, and sides in the node attribute
            ``bipartite``. If a name stands on both sides, every node is a pair ``(name, side)``.

        Examples:
            >>> list(dg.Graph.from_edges(["a"], ["b"], [2.5]).to_networkx().edges(data=True))
            [('a', 'b', {'weight': 2.5})]
        """
        return export.to_networkx(self._rows, self.names, self.sides)

    def subgraph(self, vertices: Any) -> "Graph":
        """The graph of some vertices and the edges between them, with their names and sides.

        Args:
            vertices: A collection of names, or a result such as a `Clique` or a block. For names
                that stand on both sides of a two-sided graph, a mapping from name to side.

        Returns:
            A new graph in memory, whose vertices are in the order of `names`.

        Raises:
            InputError: If a name is not in the graph.

        Examples:
            >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
            >>> part = g.subgraph(["d", "c", "b"])
            >>> part.names.tolist(), part.num_edges
            (['b', 'c', 'd'], 2)
            >>> g.subgraph(dg.max_clique(g)).num_edges
            3
        """
        positions = selected("vertices", vertices, self)
        with running() as control:
            rows = self._rows.induced(control, positions.astype(np.uint32))
            if rows.weighted and (not rows.num_edges or io.degrees(control, rows)[1] == (1, 1)):
                rows = io.view(control, rows, directed=False, weighted=False)
        origin = Origin(weight=self._origin.weight)
        return Graph._wrap(rows, self._named(positions)[0], origin)

    def save(self, path: PathLike) -> None:
        """Write a ``.dgraph`` file, which `densegraph.read` maps into memory at once.

        A file at `path` is replaced in one step; if saving fails, it is left as it was.
        """
        integers, texts = stored_names.encode(self._names)
        loops = self._origin.self_loops or 0
        with running() as control:
            store.save(control, self._rows, as_target(path, "path"), loops, integers, texts)

    def __repr__(self) -> str:
        text = f"Graph(num_vertices={self.num_vertices}, num_edges={self.num_edges}"
        source = f" from {self._origin.weight}" if self.weighted and self._origin.weight else ""
        if (split := self._rows.first_side) is not None:
            text += f", sides={split}+{self.num_vertices - split}"
        return f"{text}, directed={self.directed}, weighted={self.weighted}{source})"

    def __hash__(self) -> int:
        return hash((self.num_vertices, self.num_edges, self.directed))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        with running() as control:
            return (
                self.directed == other.directed
                and io.equal(control, self._rows, other._rows)
                and (self._names is other._names or same(self.names, other.names))
            )

    def __copy__(self) -> Self:
        return self._wrap(self._rows, self._names, self._origin)

    def __deepcopy__(self, memo: object) -> Self:
        return self.__copy__()

    def __getstate__(self) -> tuple[Any, ...]:
        with running() as control:
            state = self._rows.arrays(control), self.directed, self._names, tuple(self._origin)
        return state if self._rows.first_side is None else (*state, self._rows.first_side)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        arrays, directed, names, origin, *split = state
        with running() as control:
            rows, _ = io.from_rows(control, arrays, False)
            rows = rows if directed else _symmetrized(rows, control)
            rows = rows.with_sides(control, *split) if split else rows
        self._assign(rows, names, Origin(*origin))


def _symmetrized(rows: native.Graph, control: Control) -> native.Graph:
    if not rows.directed:
        return rows
    rows, was_symmetric = io.undirected(control, rows)
    if not was_symmetric:
        warn(SYMMETRIZED)
    return rows


def check_options(graph: Graph, options: ReadOptions) -> None:
    """Fail if `options` ask for something that a finished graph no longer knows."""
    matrices.refuse_columns(options)
    if options.bipartite and graph._rows.first_side is None:
        raise InputError(
            "this graph has no sides; pass bipartite=True when you make it from its table or matrix"
        )


def _adapted(control: Control, obj: Any, options: ReadOptions) -> Built:
    """The rows of `obj`, with the direction and the weights that `options` ask for."""
    if isinstance(obj, Graph):
        check_options(obj, options)
        rows, names, origin = obj._rows, obj._names, obj._origin
        if options.weight is None and rows.weighted:
            rows = io.view(control, rows, directed=False, weighted=False)
    else:
        rows, names, origin = foreign.convert(control, obj, options)
    if not options.directed:
        rows = _symmetrized(rows, control)
    elif not rows.directed:
        rows = io.view(control, rows, directed=True, weighted=True)
    return Built(rows, names, origin)


def adapted(obj: Any, options: ReadOptions, control: Control) -> Graph:
    """`Graph(obj, ...)` under a job's control. A `Graph` that needs no change is not rebuilt."""
    if isinstance(obj, Graph) and obj.directed == options.directed and options.weight is not None:
        check_options(obj, options)
        return obj
    return Graph._wrap(*_adapted(control, obj, options))


def in_order_of_names(name: str, values: Any, graph: Graph) -> Any:
    """The argument `name` with a value for each vertex. A mapping or a Series goes by its keys.

    In a two-sided graph a key may also be a pair of a name and a side, and must be if the name
    stands on both sides.
    """
    if not hasattr(values, "items"):
        return values
    by_name = dict(values.items())
    keys = graph.names.tolist()
    if (split := graph._rows.first_side) is not None:
        shared = set(keys[:split]) & set(keys[split:])
        pairs = ((key, int(at >= split)) for at, key in enumerate(keys))
        keys = [pair if pair[0] in shared or pair in by_name else pair[0] for pair in pairs]
    try:
        return [by_name[vertex] for vertex in keys]
    except KeyError as error:
        raise InputError(
            f"{name} has no entry for vertex {error}; "
            "give every name, or an array in the order of the graph's names"
        ) from None


def as_graph(obj: Any, control: Control) -> Graph:
    """The input of a job that keeps direction. It is undirected if it is symmetric."""
    graph: Graph = obj
    if not isinstance(obj, Graph):
        graph = Graph._wrap(*foreign.convert(control, obj, ReadOptions()))
        if graph.directed and io.is_symmetric(control, graph._rows):
            return undirected(graph, control)
    graph._rows.announce(control)
    return graph


def undirected(obj: Any, control: Control) -> Graph:
    """The input of an undirected job, with a warning if direction is lost."""
    is_ready = isinstance(obj, Graph) and not obj._rows.directed
    graph: Graph = obj if is_ready else adapted(obj, ReadOptions(), control)
    graph._rows.announce(control)
    return graph
