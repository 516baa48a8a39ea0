"""NetworkX's cores and its densest subgraph. Both count edges and ignore weights."""

from typing import Any

import networkx as nx

from .._jobs import densest
from .._jobs.cores import core_numbers
from .conversion import collector_paused, edges_of


def core_number(G: Any) -> dict[Any, int]:
    """The core number of each node. In a directed graph, arcs in and out both count."""
    edges = edges_of(G)
    if (edges.sources == edges.targets).any():
        refused: dict[Any, int] = nx.core_number(G, backend="networkx")
        return refused
    # Two opposite arcs become one edge of weight 2.
    cores = core_numbers(edges.graph(summed=G.is_directed()), progress=False).cores
    return dict(zip(edges.nodes, cores.astype(int).tolist(), strict=True))


_core_number = core_number


def k_core(G: Any, k: int | None = None, core_number: dict[Any, int] | None = None) -> Any:
    """A copy of the part of `G` whose core numbers are at least `k`, by default the highest."""
    cores = _core_number(G) if core_number is None else core_number
    least = max(cores.values()) if k is None else k
    kept = {node: None for node in G if node in cores and cores[node] >= least}
    core = G.__class__()
    core.graph.update(G.graph)
    with collector_paused():
        core.add_nodes_from((node, G._node[node]) for node in kept)
        for node in list(kept):
            row = G._adj[node].items()
            core.add_edges_from([(node, other, data) for other, data in row if other in kept])
            if not G.is_directed():
                del kept[node]  # Its edges need not be added again from their other ends.
    return core


def densest_subgraph(
    G: Any, iterations: int = 1, *, method: str = "fista"
) -> tuple[float, set[Any]]:
    """The highest ratio of edges to nodes, exactly, and the nodes that have it."""
    edges = edges_of(G)
    if method not in ("fista", "greedy++") or len(edges.sources) == 0 or iterations < 1:
        refused: tuple[float, set[Any]] = nx.approximation.densest_subgraph(
            G, iterations, method=method, backend="networkx"
        )
        return refused
    found = densest.densest_subgraph(edges.graph(), progress=False)
    return found.weight / found.size, set(edges.named(found.indices))
