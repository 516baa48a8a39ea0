"""The option ``start``: earlier clusters, as labels for the vertices of a graph."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._graph import Graph
from ..._graph.edges import is_missing
from ..._graph.selection import relocated
from ..._io.memberships import Memberships, of_frame, read_memberships
from ..._runtime import views
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Indices, PerVertex


def start_labels(start: Any, graph: Graph) -> NDArray[np.uint32] | None:
    """A label below the number of vertices for each vertex, or all bits set if it has none."""
    if start is None:
        return None
    n = graph.num_vertices
    positions, values = _placed(start, graph)
    numbers = _numbers(values)
    known = (positions >= 0) & (numbers >= 0)
    if not known.any():
        warn("start has no effect, because it gives no vertex of the graph a cluster")
        return None
    positions, numbers = positions[known], numbers[known]
    labels = np.full(n, -1)
    labels[positions] = numbers
    if len(clashes := positions[labels[positions] != numbers]):
        name = views.plain(graph.names[clashes[:1]])[0]
        raise InputError(f"start puts the vertex {name!r} in two clusters")
    if (high := labels >= n).any():
        # No cluster can keep such a number, so any unused one will do.
        unused = np.setdiff1d(np.arange(n), labels)[::-1]
        labels[high] = unused[np.unique(labels[high], return_inverse=True)[1]]
    return labels.astype(np.uint32)


def _placed(start: Any, graph: Graph) -> tuple[Indices, Any]:
    """The labels that `start` holds, after the position of each one's vertex, or -1."""
    if isinstance(start, PerVertex) and hasattr(start, "labels") and start._naming is not None:
        names = start.names
        if (names.dtype.kind == "i") == (graph.names.dtype.kind == "i"):
            return relocated(graph, start, names, np.arange(len(names))), start.labels
        listed = of_frame(start._columns() | {"cluster": start.labels}, "cluster")
    elif isinstance(start, str | os.PathLike):
        listed = read_memberships(start, "cluster")
    elif hasattr(start, "columns"):
        listed = of_frame(start, "cluster")
    elif hasattr(start, "items"):  # A pandas Series also goes by its index.
        pairs = list(start.items())
        listed = Memberships([p[0] for p in pairs], [None] * len(pairs), [p[1] for p in pairs])
    else:
        return np.arange(graph.num_vertices), _one_each(start, graph.num_vertices)
    return listed.positions(graph), listed.ids


def _one_each(start: Any, n: int) -> Any:
    try:
        shape = np.shape(start)
    except ValueError:
        shape = ()
    if shape != (n,):
        raise InputError(
            f"start must be an earlier result, its frame or file, a mapping from vertex names to "
            f"clusters, or a label for each of the {n} vertices"
        )
    return start


def _numbers(labels: Any) -> Indices:
    """Whole numbers as they are, any other labels numbered in order, and -1 for a missing one."""
    try:
        values = np.asarray(labels)
        if values.ndim != 1:
            raise ValueError("some are lists")
        if values.dtype.kind in "ib":
            return values.astype(np.int64)
        # NumPy would write a NaN among texts as "nan".
        plain = np.asarray(labels, dtype=object)
        known = np.array([not is_missing(label) for label in plain.tolist()], dtype=bool)
        distinct, places = np.unique(plain[known], return_inverse=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"the labels in start must be numbers or texts: {error}") from None
    texts = [str(label).removesuffix(".0") for label in distinct]
    are_whole = all(text.removeprefix("-").isdecimal() and len(text) < 19 for text in texts)
    if are_whole and len(set(map(int, texts))) == len(texts):
        places = np.array([int(text) for text in texts], dtype=np.int64)[places]
    numbers = np.full(len(values), -1)
    numbers[known] = places
    return numbers
