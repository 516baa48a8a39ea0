"""What a result remembers of its graph: the names and the sides of the vertices, but no edge."""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class Naming(NamedTuple):
    """The names of all vertices, shared with the graph and never copied from it."""

    #: An array, or `None` for positions, or a graph's `_named` where it reads names on demand.
    source: NDArray[Any] | Callable[[NDArray[np.int64]], tuple[NDArray[Any], Any]] | None
    #: The number of vertices on side 0 of a two-sided graph.
    first_side: int | None

    @classmethod
    def of(cls, graph: Any) -> Self:
        """The naming of a graph or a hypergraph."""
        source = vars(graph).get("_names", graph._named)
        return cls(source, cls.of_sides(graph).first_side)

    @classmethod
    def of_sides(cls, graph: Any) -> Self:
        """The sides alone of a graph, a hypergraph or a naming, for a result with its own names."""
        return cls(None, getattr(getattr(graph, "_rows", graph), "first_side", None))

    def sides(self, positions: NDArray[np.integer]) -> NDArray[np.int64] | None:
        """The sides of the vertices at `positions`, or `None` unless the graph is two-sided."""
        if self.first_side is None:
            return None
        return (positions >= self.first_side).astype(np.int64)

    def first(self, count: int) -> NDArray[Any]:
        """The names of the first `count` vertices."""
        if isinstance(self.source, np.ndarray):
            return self.source[:count]
        return self.at(np.arange(count, dtype=np.int64))

    def at(self, positions: NDArray[np.int64]) -> NDArray[Any]:
        """The names of the vertices at `positions`."""
        if isinstance(self.source, np.ndarray):
            return self.source[positions]
        return positions if self.source is None else self.source(positions)[0]

    def state(self, count: int) -> tuple[NDArray[Any] | None, int | None] | None:
        """The plain form for a pickle, or `None` if the names are objects that do not pickle."""
        if self.source is None:
            return None, self.first_side
        names = self.first(count)
        if names.dtype.kind == "O" and not set(map(type, names)) <= {str, int, float, bytes}:
            try:
                pickle.dumps(names)
            except (pickle.PicklingError, AttributeError, TypeError):
                return None
        return names, self.first_side
