"""Find the dense parts of a graph."""

from ._densest import Subgraph, densest_subgraph, densest_subgraphs
from ._errors import InputError, MemoryLimitError
from ._graph import Graph
from ._native import __version__
from ._path import DensePath, dense_path
from ._schedule import geometric_schedule, linear_schedule

__all__ = [
    "DensePath",
    "Graph",
    "InputError",
    "MemoryLimitError",
    "Subgraph",
    "__version__",
    "densest_subgraph",
    "densest_subgraphs",
    "dense_path",
    "geometric_schedule",
    "linear_schedule",
]

for _name in "read store clique dominant matching cluster neighbors metrics forest regions fit hypergraph".split():
    if __import__("importlib.util").util.find_spec(f"densegraph._{_name}"):
        _module = __import__("importlib").import_module(f"densegraph._{_name}")
        globals().update({_n: getattr(_module, _n) for _n in _module.__all__})
        __all__ += _module.__all__
