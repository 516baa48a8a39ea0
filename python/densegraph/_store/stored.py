"""A graph that is a mapped ``.dgraph`` file."""

import os
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph
from .._native import store as native
from .._results import Indices, Names
from .._runtime import running
from . import names

FilePath = str | os.PathLike[str]


class StoredGraph(Graph):
    """Reads its names only when they are asked for, and for a result only those it needs."""

    def __init__(self, path: FilePath) -> None:
        self._path = os.fsdecode(path)
        self._store = native.Store(self._path)
        self._rows = self._store.rows

    @cached_property
    def _names(self) -> Names | None:  # type: ignore[override]
        if self._store.name_kind == "none":
            return None
        if self._store.name_kind == "integers":
            with running() as control:
                return self._store.integer_names(control)
        return self._texts(np.arange(self.num_vertices, dtype=np.int64))

    def _texts(self, indices: Indices) -> Names:
        with running() as control:
            texts = self._store.text_names(control, indices)
        return names.decode(texts, self._store.name_kind == "json", self._path)

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]:
        if self._store.name_kind in ("none", "integers"):
            return super()._named(positions)
        indices = positions.astype(np.int64)
        return self._texts(indices), indices


def open_store(path: FilePath) -> Graph:
    """Map a ``.dgraph`` file. Its rows are verified when a job first uses them."""
    return StoredGraph(path)


def save(graph: Graph, path: FilePath) -> None:
    """Replace the file at `path` with `graph` in one step, or fail and leave it as it was."""
    integers, texts = names.encode(graph._names)
    with running() as control:
        native.save(control, graph._rows, os.fsdecode(path), 0, integers, texts)
