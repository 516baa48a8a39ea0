"""Finds a set of vertices in a graph by their names, even if it came from another graph."""

from typing import Any

import numpy as np

from .._runtime import views
from .._runtime.errors import InputError
from .._runtime.naming import Naming
from .._runtime.results import Indices, Members, Names, Result, same
from .lookup import Named, matches, positions_of


def located(graph: Named, names: Names, sides: Indices | None = None) -> Indices:
    """The position of each name, on its side if it has one, or -1 unless there is exactly one."""
    if graph._rows.first_side is None:
        own = graph.names if names.dtype.kind == "i" else None
        if own is not None and own.dtype.kind == "i" and len(own):
            order = np.arange(len(own)) if (own[:-1] < own[1:]).all() else np.argsort(own)
            at = order[np.minimum(np.searchsorted(own, names, sorter=order), len(own) - 1)]
            return np.where(own[at] == names, at, -1).astype(np.int64)
        sides = None
    each_side = [None] * len(names) if sides is None else sides.tolist()
    places = (matches(graph, *pair) for pair in zip(views.plain(names), each_side, strict=True))
    return np.array([found[0] if len(found) == 1 else -1 for found in places], dtype=np.int64)


def relocated(graph: Named, result: Result, names: Names, indices: Indices) -> Indices:
    """Like `located`, for vertices that have these `indices` in the graph of `result`."""
    sides = result._sides(indices)
    fits = indices.max(initial=-1) < graph._rows.num_vertices
    fits = fits and same(Naming.of_sides(graph).sides(indices), sides)
    if fits and same(graph._named(indices)[0], names):
        return indices
    return located(graph, names, sides)


def check_found(option: str, names: Names, positions: Indices) -> None:
    """Refuse the first name that `located` did not find."""
    missing = np.flatnonzero(positions < 0)[:1]
    if len(missing):
        name = views.plain(names[missing])[0]
        raise InputError(f"{option} names {name!r}, which is not one vertex of the graph")


def selected(option: str, vertices: Any, graph: Named) -> Indices:
    """The positions, increasing, of a result's vertices or of a collection of names."""
    if isinstance(vertices, Result):
        names, indices = _held(option, vertices)
        positions = relocated(graph, vertices, names, indices)
    elif hasattr(vertices, "__array__") and np.ndim(vertices) == 1:
        names = np.asarray(vertices)
        if names.dtype.kind == "b":
            raise InputError(f"{option} must be vertex names; for a mask, pass g.names[mask]")
        if graph._rows.first_side is not None:
            return positions_of(option, views.plain(names), graph).astype(np.int64)
        positions = located(graph, names)
    else:
        return positions_of(option, vertices, graph).astype(np.int64)
    check_found(option, names, positions)
    return np.unique(positions)


def _held(option: str, result: Any) -> tuple[Names, Indices]:
    """The names and the positions of the vertices of one set or one block."""
    if isinstance(result, Members):
        return result.vertices, result.indices
    if hasattr(result, "source_indices"):
        names = np.concatenate([result.sources, result.targets])
        return names, np.concatenate([result.source_indices, result.target_indices])
    raise InputError(f"{option} must be one set of vertices, not a {type(result).__name__}")
