"""Find the dense parts of a graph."""

import sys as _sys

if getattr(_sys, "argv", [])[:1] == ["-m"]:  # Python is starting a module, perhaps this one.
    from _densegraph_entry import guard_module_run as _guard_module_run

    _guard_module_run()

from ._graph import Graph
from ._io import convert, read
from ._jobs.block import Block, densest_block, densest_blocks
from ._jobs.clique import (
    Clique,
    Cliques,
    MaximalCliques,
    iter_cliques,
    max_clique,
    maximal_cliques,
    top_cliques,
)
from ._jobs.cluster import Clustering, cluster, modularity, normalized_cut, purity
from ._jobs.cores import CoreNumbers, core_numbers
from ._jobs.densest import Subgraph, densest_subgraph, densest_subgraphs
from ._jobs.density import ForestDensity, affinity_graph, forest_density
from ._jobs.dominant import DominantSet, DominantSets, dominant_sets
from ._jobs.fit import StructureModel, Structures, fit_structures
from ._jobs.groups import Group, Groups, dense_groups
from ._jobs.hypergraph import Hypergraph
from ._jobs.lockstep import LockstepGroup, LockstepGroups, lockstep_groups
from ._jobs.matching import PointMatch, TreeMatch, match_points, match_trees, shock_cost
from ._jobs.neighbors import knn_graph, radius_graph
from ._jobs.path import DensePath, dense_path
from ._jobs.regions import Regions, dense_regions
from ._jobs.schedule import geometric_schedule, linear_schedule
from ._native import __version__
from ._runtime.errors import InputError, MemoryLimitError
from ._runtime.results import ResultList

__all__ = [
    "Block",
    "Clique",
    "Cliques",
    "Clustering",
    "CoreNumbers",
    "DensePath",
    "DominantSet",
    "DominantSets",
    "ForestDensity",
    "Graph",
    "Group",
    "Groups",
    "Hypergraph",
    "InputError",
    "LockstepGroup",
    "LockstepGroups",
    "MaximalCliques",
    "MemoryLimitError",
    "PointMatch",
    "Regions",
    "ResultList",
    "StructureModel",
    "Structures",
    "Subgraph",
    "TreeMatch",
    "__version__",
    "affinity_graph",
    "cluster",
    "convert",
    "core_numbers",
    "dense_groups",
    "dense_path",
    "dense_regions",
    "densest_block",
    "densest_blocks",
    "densest_subgraph",
    "densest_subgraphs",
    "dominant_sets",
    "fit_structures",
    "forest_density",
    "geometric_schedule",
    "iter_cliques",
    "knn_graph",
    "linear_schedule",
    "lockstep_groups",
    "match_points",
    "match_trees",
    "max_clique",
    "maximal_cliques",
    "modularity",
    "normalized_cut",
    "purity",
    "radius_graph",
    "read",
    "shock_cost",
    "top_cliques",
]

# Pickles and tracebacks name the public place of a class, so that the private modules can move.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__
del _public
