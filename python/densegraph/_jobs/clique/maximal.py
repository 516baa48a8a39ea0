"""All maximal cliques: as one compact result, or as a stream of batches."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from ..._graph import Graph, undirected
from ..._native import clique as native
from ..._native.control import Control
from ..._runtime import checks, limit_or_machine, running, views
from ..._runtime.naming import Naming
from ..._runtime.results import Columns, Indices, Names, Result, listed, vertex_columns
from .flat import as_cliques, blocks, names_at
from .options import checked_containing
from .results import Clique


@dataclass(frozen=True, eq=False, repr=False)
class MaximalCliques(Result):
    """Maximal cliques, largest first, in two flat arrays.

    It is a sequence: ``len``, iteration, ``[i]`` and slices work. A `Clique` is made only when one
    is asked for.

    Attributes:
        indices: The positions of the vertices of all cliques, end to end, as 32-bit integers. They
            increase within a clique.
        offsets: Clique ``i`` is ``indices[offsets[i]:offsets[i + 1]]``.
        complete: False if the time limit ended the listing before all cliques were found.
        upper_bound: A size that no clique of the kind asked for exceeds.

    Examples:
        >>> found = dg.maximal_cliques(dg.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4]))
        >>> found.indices.tolist(), found.offsets.tolist()
        ([0, 1, 2, 2, 3], [0, 3, 5])
        >>> found[1].vertices.tolist()
        [3, 4]
    """

    indices: NDArray[np.int32]
    offsets: Indices
    complete: bool
    upper_bound: int

    @property
    def converged(self) -> bool:
        """The same as `complete`, under the name that all results share."""
        return self.complete

    @property
    def sizes(self) -> Indices:
        """The number of vertices of each clique."""
        return np.diff(self.offsets)

    @property
    def vertices(self) -> Names:
        """The name of the vertex at each entry of `indices`."""
        return names_at(self._names(), self.indices)

    def tolist(self) -> list[list[Any]]:
        """Each clique as a list of names."""
        lists: list[list[Any]] = []
        for block in blocks(self.indices, self.offsets):
            names = names_at(self._names(), block)
            lists += map(views.plain, names) if names.dtype.kind in "mM" else names.tolist()
        return lists

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Clique]:
        return as_cliques(self._names(), self.indices, self.offsets, self.upper_bound)

    @overload
    def __getitem__(self, at: SupportsIndex) -> Clique: ...
    @overload
    def __getitem__(self, at: slice) -> Self: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Clique | Self:
        if isinstance(at, slice):
            starts, sizes = self.offsets[:-1][at], self.offsets[1:][at] - self.offsets[:-1][at]
            offsets = np.concatenate([[0], np.cumsum(sizes)])
            entries = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
            fields = (self.indices[entries], offsets, self.complete, self.upper_bound)
            return type(self)(*fields, _source=self._naming)
        place = operator.index(at)
        if not -len(self) <= place < len(self):
            raise IndexError(f"there is no clique {place} among {len(self)}")
        span = self.offsets[place % len(self) :][:2]
        return next(as_cliques(self._names(), self.indices, span, self.upper_bound))

    def _names(self) -> Naming:
        return self._naming or Naming(None, None)

    def _facts(self) -> list[str]:
        return [f"count={len(self)}", f"complete={self.complete}"]

    def _preview(self, width: int) -> list[str]:
        if not self:
            return []
        return [f"first_size={self[0].size}", listed("first", self[0].vertices, width)]

    def _num_rows(self) -> int:
        return len(self.indices)

    def _num_names(self) -> int:
        return int(self.indices.max(initial=-1)) + 1

    def _columns(self, limit: int | None = None) -> Columns:
        offsets = self.offsets if limit is None else self.offsets[: limit + 1]
        sizes, indices = np.diff(offsets), self.indices[:limit].astype(np.int64)
        numbers = np.repeat(np.arange(len(sizes)), sizes)[:limit]
        named = vertex_columns(names_at(self._names(), indices), self._sides(indices))
        return {"clique": numbers, "size": sizes[numbers], **named}


def maximal_cliques(
    g: Any,
    *,
    min_size: int = 1,
    containing: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> MaximalCliques:
    """List all maximal cliques: the sets of joined vertices that no other vertex can extend.

    Edge weights are ignored. A vertex without neighbours is a clique of one.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        min_size: Leave out the cliques with fewer vertices. This also saves time.
        containing: Names of vertices that every clique must hold. They must all be joined.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which to return the cliques so far, with ``complete=False``.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``. The default
            is half of the machine's. The result takes 8 bytes a clique and 4 for each member.

    Returns:
        The cliques, largest first, as a compact sequence.

    Raises:
        MemoryLimitError: If the cliques do not fit. They are counted before that memory is taken.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> dg.maximal_cliques(g).tolist()
        [['a', 'b', 'c'], ['c', 'd']]
        >>> dg.maximal_cliques(g, containing=["d"]).tolist()
        [['c', 'd']]

    References:
        David Eppstein, Maarten Löffler and Darren Strash, "Listing all maximal cliques in sparse
        graphs in near-optimal time", ISAAC 2010.

        Etsuji Tomita, Akira Tanaka and Haruhisa Takahashi, "The worst-case time complexity for
        generating all maximal cliques and computational experiments", Theoretical Computer Science
        363, 2006.
    """
    if memory_limit is None and isinstance(machine := limit_or_machine(None), int):
        memory_limit = machine // 2
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        min_size = checks.integer("min_size", min_size, 1)
        graph = undirected(g, control)
        fixed = checked_containing(containing, graph, control)
        (members, starts), complete = native.maximal(control, graph._rows, min_size, fixed)
    largest = int(starts[1]) if len(members) else min_size - 1
    bound = largest if complete else graph.num_vertices
    return MaximalCliques(
        members.view(np.int32), starts.view(np.int64), complete, bound, _source=graph
    )


class Batches:
    """The maximal cliques of an undirected graph as they are found, in bounded memory.

    Iteration gives tables of positions, with a row for each clique. One table has one size.
    """

    def __init__(
        self, graph: Graph, control: Control, min_size: int = 1, containing: Any = None
    ) -> None:
        min_size = checks.integer("min_size", min_size, 1)
        fixed = checked_containing(containing, graph, control)
        self._control, self._stream = control, native.Stream(control, graph._rows, min_size, fixed)

    def __iter__(self) -> Iterator[NDArray[np.integer]]:
        while (batch := self._stream.batch(self._control)) is not None:
            yield from blocks(*batch)

    @property
    def complete(self) -> bool:
        """Whether the iteration has reached the last clique, and not just the deadline."""
        return self._stream.is_done()


def clique_lists(graph: Graph, nodes: Sequence[Any], containing: Any = None) -> Iterator[list[Any]]:
    """Each maximal clique as a list of `nodes`, which has an object for each position."""
    objects = np.fromiter(nodes, dtype=object, count=graph.num_vertices)
    with running() as control:
        batches = Batches(undirected(graph, control), control, containing=containing)
    return (clique for block in batches for clique in objects[block].tolist())


def largest_clique_sizes(graph: Graph) -> NDArray[np.uint32]:
    """For each position, the size of the largest clique that holds its vertex."""
    with running() as control:
        return native.largest_sizes(control, undirected(graph, control)._rows)
