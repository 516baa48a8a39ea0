"""How deep in the graph each vertex lies."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._graph import undirected
from .._native import cores as native
from .._runtime import running
from .._runtime.results import PerVertex


@dataclass(frozen=True, eq=False, repr=False)
class CoreNumbers(PerVertex):
    """The core number of each vertex.

    ``np.asarray``, ``len``, iteration and indexing by position go to `cores`.

    Attributes:
        cores: The numbers, in the order of the graph's names. They are integers for an unweighted
            graph, and floats for a weighted one.
        degeneracy: The highest of them.
        converged: False if the time limit cut the work short. The vertices that have the highest
            number may then truly have a higher one.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> found = dg.core_numbers(g)
        >>> g.names[found.cores == found.degeneracy].tolist()
        ['a', 'b', 'c']
    """

    cores: NDArray[Any]
    degeneracy: int | float
    converged: bool

    _values: ClassVar = {"core": "cores"}

    def __len__(self) -> int:
        return len(self.cores)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.cores)

    def __getitem__(self, positions: Any) -> Any:
        return self.cores[positions]

    def tolist(self) -> list[Any]:
        """The numbers as a list, in the order of the graph's names."""
        return list(self.cores.tolist())


def core_numbers(
    g: Any,
    *,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> CoreNumbers:
    """Find the core number of each vertex.

    The k-core is the largest set in which every vertex has at least k edges to the others. In a
    weighted graph, those edges must weigh at least k in all. A vertex's core number is the highest
    k whose core holds it. To count edges in a weighted graph, pass ``dg.Graph(g, weight=None)``.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        threads: The number of threads that build the graph; the peeling itself uses one.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the vertices that are left get the number reached so far.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        The numbers, in the order of the graph's names.

    Examples:
        >>> ends = ["a", "a", "b", "c"], ["b", "c", "c", "d"]
        >>> dg.core_numbers(dg.Graph.from_edges(*ends)).to_dict()
        {'a': 2, 'b': 2, 'c': 2, 'd': 1}
        >>> dg.core_numbers(dg.Graph.from_edges(*ends, [1, 1, 1, 4.5])).to_dict()
        {'a': 2.0, 'b': 2.0, 'c': 4.5, 'd': 4.5}

    References:
        Vladimir Batagelj and Matjaž Zaveršnik, "An O(m) Algorithm for Cores Decomposition of
        Networks", 2003.
    """
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = undirected(g, control)
        cores: NDArray[Any]
        if graph.weighted:
            cores, converged = native.cores_by_weight(control, graph._rows)
        else:
            counts, converged = native.cores_by_degree(control, graph._rows)
            cores = counts.astype(np.int64)
        return CoreNumbers(cores, cores.max(initial=0).item(), converged, _source=graph)
