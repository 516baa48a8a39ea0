"""The graphs and tables of other libraries, none of which is imported here."""

import dataclasses
import numbers
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._native import graph as native
from .._native.control import Control
from .._runtime.errors import InputError, warn
from .._runtime.results import Names, Positions
from . import edges, frames, matrices, sides, tables
from .edges import Built, Origin
from .options import ReadOptions

#: The attributes that ``weight="auto"`` looks for, in this order.
_WEIGHT_KEYS = ["weight", "Weight"]


def _is(obj: object, module: str, *classes: str) -> bool:
    """Whether `obj` is of one of these classes. If it is, their module has been imported."""
    found = (getattr(sys.modules.get(module), name, None) for name in classes)
    return isinstance(obj, tuple(kind for kind in found if kind is not None))


def convert(control: Control, obj: Any, options: ReadOptions) -> Built:
    """The rows of anything that `Graph` takes."""
    if matrices.is_sparse(obj):
        take = sides.from_matrix if options.bipartite else matrices.from_sparse
        return take(control, obj, options)
    if _is(obj, "networkx", "Graph"):
        built = _from_networkx(control, obj, options)
        if not options.bipartite:
            return built
        names = range(len(obj)) if built.names is None else built.names
        marks = [obj.nodes[name].get("bipartite") for name in names]
        return sides.regrouped(control, built, marks, "bipartite")
    if _is(obj, "igraph", "Graph"):
        return _from_igraph(control, obj, options)
    if _is(obj, "rustworkx", "PyGraph", "PyDiGraph"):
        return _from_rustworkx(control, obj, options)
    if _is(obj, "pandas", "DataFrame"):
        return tables.from_pandas(control, obj, options)
    if _is(obj, "pandas", "Series") and obj.index.nlevels == 2:
        # Its index holds the ends, as after `groupby(["source", "target"]).size()`.
        frame = obj.to_frame("weight" if obj.name is None else obj.name)
        return tables.from_pandas(control, frame, options)
    is_table = _is(obj, "polars", "DataFrame", "LazyFrame") or _is(
        obj, "pyarrow", "Table", "RecordBatch"
    )
    has_records = isinstance(obj, np.ndarray) and obj.dtype.names is not None
    has_rows = isinstance(obj, np.ndarray | list | tuple) and options.format == "edgelist"
    if is_table or has_records or has_rows:
        return tables.from_table(control, as_table(obj), options)
    if isinstance(obj, str | os.PathLike):
        raise InputError(f"{os.fspath(obj)!r} is not a graph; densegraph.read loads a file")
    if hasattr(obj, "__array__") or isinstance(obj, list | tuple):
        if options.bipartite:
            return sides.from_matrix(control, obj, options)
        return matrices.from_dense(control, obj, options)
    raise InputError(
        f"an object of type {type(obj).__name__} is not a graph; pass a SciPy or NumPy adjacency "
        "matrix, a NetworkX, igraph or rustworkx graph, or a pandas, Polars or pyarrow table"
    )


def as_table(obj: Any) -> frames.Table:
    """A frame, an array or a list of rows, where nothing but a table will do."""
    if _is(obj, "pandas", "DataFrame"):
        return frames.Pandas(obj)
    if _is(obj, "polars", "DataFrame", "LazyFrame"):
        return frames.Polars(obj.lazy().collect())
    if _is(obj, "pyarrow", "Table", "RecordBatch"):
        return frames.Arrow(obj)
    if isinstance(obj, np.ndarray):
        return frames.Array(obj)
    if isinstance(obj, list | tuple):
        return frames.Array(np.array(obj, dtype=object))
    raise InputError(
        f"an object of type {type(obj).__name__} is not a table; pass a pandas, Polars or pyarrow "
        "frame, a list of rows, or the path of a file"
    )


def _attribute(options: ReadOptions, known: set[Any], num_edges: int) -> str | None:
    """The attribute that holds the weights, of those that some edge has."""
    if options.columns is not None or isinstance(options.weight, int):
        raise InputError("a graph has no columns; weight must be the name of an edge attribute")
    if options.weight == "auto":
        return next((name for name in _WEIGHT_KEYS if name in known), None)
    if options.weight is not None and options.weight not in known and num_edges:
        raise InputError(f"no edge has the attribute {options.weight!r}")
    return options.weight if num_edges else None


def _finish(
    control: Control,
    names: Names,
    ends: Positions,
    weight: tuple[str | None, Sequence[Any] | None],
    options: ReadOptions,
) -> Built:
    """Sources and targets alternate in `ends`. An edge without a weight has the weight 1."""
    names, ends = edges.in_order(names, ends)
    attribute, values = weight
    weights = None if values is None else [1 if value is None else value for value in values]
    origin = Origin(weight=attribute and f"the attribute {attribute!r}")
    return edges.build(control, names, (ends[::2], ends[1::2]), weights, options, origin)


def _values(
    data: Sequence[Mapping[Any, Any]], options: ReadOptions
) -> tuple[str | None, list[Any] | None]:
    attribute = _attribute(options, set().union(*data), len(data))
    return attribute, None if attribute is None else [item.get(attribute) for item in data]


def _from_networkx(control: Control, graph: Any, options: ReadOptions) -> Built:
    options = dataclasses.replace(options, directed=graph.is_directed())
    if (built := _from_dictionaries(control, graph, options)) is not None:
        return built
    listed = list(graph.edges(data=True))
    ends = edges.positions_in(graph, (end for edge in listed for end in edge[:2]))
    weight = _values([edge[2] for edge in listed], options)
    return _finish(control, edges.as_names(list(graph)), ends, weight, options)


def _from_dictionaries(control: Control, graph: Any, options: ReadOptions) -> Built | None:
    """The quick way for a NetworkX graph. `None` for a view, a multigraph or unusual weights."""
    adjacency = getattr(graph, "_adj", None)
    if type(adjacency) is not dict or graph.is_multigraph() or isinstance(options.weight, int):
        return None
    nodes = list(graph)
    names, places = edges.in_order(edges.as_names(nodes), np.arange(len(nodes), dtype=np.uint32))
    positions = dict(zip(nodes, places.tolist(), strict=True))
    named = [] if options.weight is None else [options.weight]
    keys = _WEIGHT_KEYS if options.weight == "auto" else named
    listed = native.adjacency_edges(adjacency, positions, options.directed, keys)
    if listed is None:
        return None
    sources, targets, columns = listed
    found = {key: column for key, column in zip(keys, columns, strict=True) if column is not None}
    attribute = _attribute(options, set(found), len(sources))
    origin = Origin(weight=attribute and f"the attribute {attribute!r}")
    control.expect(len(nodes) + 2 * len(sources))
    weights = None if attribute is None else found[attribute]
    return edges.build(control, names, (sources, targets), weights, options, origin)


def _labels_or(labels: list[Any], numbers: Names) -> Names:
    """The labels if they can serve as names, and otherwise the vertices' `numbers`."""
    try:
        distinct = set(labels)
    except TypeError:
        return numbers
    if len(distinct - {None}) == len(numbers):
        return edges.as_names(labels)
    if distinct - {None}:
        warn("some vertex names are missing or repeated, so vertices are named by their numbers")
    return numbers


def _from_igraph(control: Control, graph: Any, options: ReadOptions) -> Built:
    named = [key for key in ("name", "_nx_name") if key in graph.vertex_attributes()]
    names = _labels_or(graph.vs[named[0]] if named else [], np.arange(graph.vcount()))
    attribute = _attribute(options, set(graph.edge_attributes()), graph.ecount())
    weight = (attribute, None if attribute is None else graph.es[attribute])
    ends = np.array(graph.get_edgelist(), dtype=np.uint32).ravel()
    options = dataclasses.replace(options, directed=graph.is_directed())
    built = _finish(control, names, ends, weight, options)
    if not options.bipartite:
        return built
    attribute = "bipartite" if "bipartite" in graph.vertex_attributes() else "type"
    marks = [vertex.attributes().get(attribute) for vertex in graph.vs]
    return _with_sides(control, built, dict(zip(names, marks, strict=True)), attribute)


def _with_sides(control: Control, built: Built, marks: Mapping[Any, Any], attribute: str) -> Built:
    assert built.names is not None
    return sides.regrouped(control, built, [marks[name] for name in built.names], attribute)


def _from_rustworkx(control: Control, graph: Any, options: ReadOptions) -> Built:
    """A node's payload is its name. An edge's is its weight, or a mapping that holds it."""
    indices = np.array(graph.node_indices(), dtype=np.int64)
    labels = [
        node.get("__networkx_node__", node.get("name")) if isinstance(node, Mapping) else node
        for node in graph.nodes()
    ]
    data = [
        {"weight": edge} if isinstance(edge, numbers.Number) else edge for edge in graph.edges()
    ]
    weight = _values([item if isinstance(item, Mapping) else {} for item in data], options)
    # Removed nodes leave gaps among the indices.
    ends = np.searchsorted(indices, np.asarray(graph.edge_list()).astype(np.int64).ravel())
    options = dataclasses.replace(options, directed=_is(graph, "rustworkx", "PyDiGraph"))
    names = _labels_or(labels, indices)
    built = _finish(control, names, ends.astype(np.uint32), weight, options)
    if not options.bipartite:
        return built
    marks = [node.get("bipartite") if isinstance(node, Mapping) else None for node in graph.nodes()]
    return _with_sides(control, built, dict(zip(names, marks, strict=True)), "bipartite")
