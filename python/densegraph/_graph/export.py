"""A graph as an object of NetworkX."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from .._runtime import running, views
from .._runtime.results import Names


def to_networkx(rows: native.Graph, names: Names, sides: NDArray[np.int8] | None) -> Any:
    """See `Graph.to_networkx`."""
    try:
        import networkx
    except ImportError as error:
        raise ImportError("to_networkx() needs NetworkX: pip install networkx") from error

    graph = networkx.DiGraph() if rows.directed else networkx.Graph()
    nodes = views.plain(names)
    if sides is None:
        graph.add_nodes_from(nodes)
    else:
        marks = sides.tolist()
        if len(set(nodes)) < len(nodes):
            nodes = list(zip(nodes, marks, strict=True))
        graph.add_nodes_from(zip(nodes, ({"bipartite": side} for side in marks), strict=True))
    with running() as control:
        offsets, targets, weights = rows.arrays(control)
    sources = np.repeat(np.arange(len(nodes)), np.diff(offsets).astype(np.int64))
    once = slice(None) if rows.directed else sources < targets
    objects = np.fromiter(nodes, dtype=object, count=len(nodes))
    ends = objects[sources[once]], objects[targets[once]]
    if weights is None:
        graph.add_edges_from(zip(*ends, strict=True))
    else:
        graph.add_weighted_edges_from(zip(*ends, weights[once].tolist(), strict=True))
    return graph
