from . import (
    clique,
    control,
    densest,
    fit,
    forest,
    graph,
    hypergraph,
    io,
    matching,
    points,
    replicator,
    reseed,
    store,
)

__all__ = [
    "__version__",
    "clique",
    "control",
    "densest",
    "fit",
    "forest",
    "graph",
    "hypergraph",
    "io",
    "matching",
    "points",
    "replicator",
    "reseed",
    "store",
]
__version__: str
