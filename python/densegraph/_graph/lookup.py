"""From vertex names to positions, for options such as ``containing``."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from .._runtime.errors import InputError
from .._runtime.results import Indices, Names, Positions


class Named(Protocol):
    """The part of a `Graph` that a look-up by name needs."""

    _rows: native.Graph
    _names: Names | None

    @property
    def names(self) -> Names:
        """The name of each vertex."""

    def _named(self, positions: NDArray[np.integer]) -> tuple[Names, Indices]: ...


def unless_empty(names: Any) -> Any:
    """The value of ``containing``, or `None` if it names no vertex and so asks for nothing."""
    names = list(names) if isinstance(names, Iterator) else names
    is_collection = isinstance(names, Collection) and not isinstance(names, str | bytes)
    is_scalar = isinstance(names, np.ndarray) and names.ndim == 0
    return None if is_collection and not is_scalar and not len(names) else names


def positions_of(option: str, names: Any, graph: Named) -> Positions:
    """The positions of the vertices that `option` names, increasing and without repeats.

    In a two-sided graph a name may stand on both sides. A mapping from name to side says which
    vertex is meant.
    """
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"{option} must be a list of vertex names, such as [{names!r}]")
    pairs = names.items() if isinstance(names, Mapping) else ((name, None) for name in names)
    found = []
    for name, side in pairs:
        places = matches(graph, name, side)
        if not places:
            where = "the graph" if side is None else f"side {side!r} of the graph"
            raise InputError(f"{option} names {name!r}, which is not a vertex of {where}")
        if len(places) > 1:
            raise InputError(
                f"{option} names {name!r}, which stands on both sides; "
                f"give its side, as in {option}={{{name!r}: 0}}"
            )
        found += places
    return np.unique(np.array(found, dtype=np.uint32))


def matches(graph: Named, name: Any, side: int | None = None) -> list[int]:
    """The position of each vertex with this name: at most one on each side."""
    n = graph._rows.num_vertices
    split = graph._rows.first_side
    spans = [(0, n)] if split is None else [(0, split), (split, n)]
    places = (_find(graph, name, *span) for at, span in enumerate(spans) if side in (None, at))
    return [place for place in places if place is not None]


def _find(graph: Named, name: Any, start: int, stop: int) -> int | None:
    names = graph._names
    if names is None or names.dtype.kind in "iu":
        if isinstance(name, float | np.floating) and float(name).is_integer():
            name = int(name)
        if not isinstance(name, int | np.integer):
            return None
        if names is None:
            return int(name) if start <= name < stop else None
        if not np.iinfo(names.dtype).min <= int(name) <= np.iinfo(names.dtype).max:
            return None
        place = start + int(np.searchsorted(names[start:stop], names.dtype.type(name)))
        if place < stop and names[place] == name:
            return place
    # The table is built once for a graph, so that later look-ups do not follow its size.
    tables = vars(graph).setdefault("_tables", {})
    if (start, stop) not in tables:
        tables[start, stop] = dict(zip(names[start:stop], range(start, stop), strict=True))
    try:
        found: int | None = tables[start, stop].get(name)
    except TypeError:
        return None
    return found
