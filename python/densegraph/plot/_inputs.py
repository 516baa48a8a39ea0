"""Checks what a picture is given, and finds the vertices of a result in the graph."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph, in_order_of_names, matrices
from .._graph.selection import check_found, relocated, selected
from .._native import io
from .._native.control import Control
from .._runtime.errors import InputError
from .._runtime.results import Floats, Indices, Members, Names, PerVertex, Result, same

if TYPE_CHECKING:
    import scipy.sparse


def check_result(name: str, value: object, kind: type, job: str) -> None:
    """Refuse a `value` that is not of the `kind` that `job` returns."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must come from {job}, not be of type {type(value).__name__}")


def column(name: str, values: Any, count: int | None) -> NDArray[Any]:
    """`values` as one array of `count` entries. A result stands for its labels or values."""
    if isinstance(values, PerVertex):
        values = getattr(values, values._main_field())
    entries = np.asarray(values)
    if entries.ndim != 1 or count not in (None, len(entries)):
        each = "vertex" if count is None else f"of the {count} points or vertices"
        raise InputError(f"{name} must have one entry for each {each}, not shape {entries.shape}")
    return entries


def numbers(values: Any, count: int | None) -> Floats:
    """The argument ``values``, as floats."""
    entries = column("values", values, count)
    if entries.dtype.kind not in "biuf":
        raise InputError(f"values must be numbers, not of type {entries.dtype}")
    return entries.astype(np.float64, copy=False)


def numbered(labels: Any, count: int) -> tuple[Indices, int]:
    """The labels numbered from 0, with -1 for a negative one, and how many there are."""
    entries = column("labels", labels, count)
    kept = entries >= 0 if entries.dtype.kind in "if" else np.ones(count, dtype=bool)
    groups = np.full(count, -1, dtype=np.int64)
    distinct, groups[kept] = np.unique(entries[kept], return_inverse=True)
    return groups, len(distinct)


class Scene:
    """The graph of a picture."""

    def __init__(self, g: Any, graph: Graph, control: Control) -> None:
        self.graph, self.control = graph, control
        self._is_matrix = isinstance(g, np.ndarray) or matrices.is_sparse(g)
        self._both_ways = io.undirected(control, graph._rows)[0] if graph.directed else graph._rows

    def members(self, option: str, value: Any) -> Indices:
        """The positions, increasing, of a result's vertices or of a collection of names."""
        if isinstance(value, Members):
            return np.sort(self.find(option, value, value.vertices, value.indices))
        return selected(option, value, self.graph)

    def block(self, value: Any) -> tuple[Indices, Indices] | None:
        """The positions of the sources and of the targets, if `value` is a block."""
        if not (isinstance(value, Result) and hasattr(value, "source_indices")):
            return None
        block: Any = value
        sources = self.find("the block", block, block.sources, block.source_indices)
        return sources, self.find("the block", block, block.targets, block.target_indices)

    def by_side(self, positions: Indices) -> tuple[Indices, Indices] | None:
        """The vertices on each side, if a two-sided graph has some of them on both."""
        sides = self.graph._sides(positions)
        if sides is None or sides.all() or not sides.any():
            return None
        return positions[sides == 0], positions[sides == 1]

    def labels(self, labels: Any) -> Any:
        """A label for each vertex. Those that a result does not know get -1."""
        if not isinstance(labels, PerVertex):
            return in_order_of_names("labels", labels, self.graph)
        values = column("labels", labels, None)
        if labels._naming is None or (self._is_matrix and len(values) == self.graph.num_vertices):
            return values
        spread = np.full(self.graph.num_vertices, -1, dtype=np.int64)
        spread[self.find("labels", labels, labels.names, np.arange(len(values)))] = values
        return spread

    def find(self, option: str, result: Result, names: Names, indices: Indices) -> Indices:
        """The positions of vertices that `result` holds by name and by its own `indices`.

        A matrix has no names. If the picture's graph or the result's was one, the same vertices may
        be meant by position, and the reading under which they have more weight is taken.
        """
        by_name = relocated(self.graph, result, names, indices)
        fits = indices.max(initial=-1) < self.graph.num_vertices
        in_doubt = by_name is not indices and fits and (self._is_matrix or same(names, indices))
        if in_doubt and ((by_name < 0).any() or self._weight(indices) > self._weight(by_name)):
            return indices
        check_found(option, names, by_name)
        return by_name

    def _weight(self, positions: Indices) -> float:
        return float(self.links(positions)[positions].sum())

    def links(self, positions: Indices) -> Floats:
        """For each vertex, a multiple of its weight to these, whatever the direction."""
        inside, links = np.zeros(self.graph.num_vertices), np.zeros(self.graph.num_vertices)
        inside[positions] = 2.0**-32  # The product takes a vector whose total is small.
        self._both_ways.multiply(self.control, inside, links)
        return links

    def ranked(self, members: Indices) -> tuple[Indices, Indices]:
        """The members and their outside neighbours, each by falling weight to the members."""
        links = self.links(members)
        beside = links > 0
        beside[members] = False
        inner, outer = (
            part[np.argsort(-links[part], kind="stable")]
            for part in (members, np.flatnonzero(beside))
        )
        return inner, outer

    def weights(self, rows: Indices, columns: Indices) -> "scipy.sparse.csr_array[np.float64]":
        """The part of the adjacency matrix with these rows and columns, in their order."""
        kept = np.union1d(rows, columns)
        part = Graph._wrap(self.graph._rows.induced(self.control, kept.astype(np.uint32)))
        return part.to_scipy()[np.searchsorted(kept, rows)][:, np.searchsorted(kept, columns)]
