"""A graph that is a mapped ``.dgraph`` file."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph, stored_names
from .._graph.edges import Origin
from .._native import store as native
from .._runtime import running
from .._runtime.files import PathLike, as_path
from .._runtime.results import Indices, Names


class StoredGraph(Graph):
    """Its rows are verified when a job first uses them, and only the names asked for are read.

    Names are always copied: a view of the file would crash the process if it were overwritten.
    """

    def __init__(self, path: PathLike) -> None:
        self._path = as_path(path)
        self._store = native.Store(self._path)
        self._rows = self._store.rows
        self._origin = Origin("dgraph", None, self._store.self_loops)

    @cached_property
    def _names(self) -> Names | None:  # type: ignore[override]
        if self._store.name_kind == "none":
            return None
        if self._store.name_kind == "integers":
            with running() as control:
                return self._store.integer_names(control, None)
        texts = self._texts(np.arange(self.num_vertices, dtype=np.int64))
        texts.flags.writeable = False
        return texts

    def _texts(self, indices: Indices) -> Names:
        with running() as control:
            texts = self._store.text_names(control, indices)
        return stored_names.decode(texts, self._store.name_kind == "json", self._path)

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]:
        if self._store.name_kind == "none":
            return super()._named(positions)
        indices = positions.astype(np.int64)
        if self._store.name_kind == "integers":
            with running() as control:
                return self._store.integer_names(control, indices), indices
        return self._texts(indices), indices

    def __copy__(self) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the graph itself, since the file may be gone when it is loaded."""
        return object.__new__, (Graph,), self.__getstate__()
