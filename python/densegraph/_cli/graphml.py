"""The graph as GraphML, with a result as attributes of its nodes, for Gephi and Cytoscape."""

import math
import re
from collections.abc import Iterator
from typing import Any, TextIO
from xml.sax.saxutils import escape

import numpy as np

from .._graph import Graph
from .._runtime import running
from .writers import CHUNK, Records, plain

#: Characters that XML 1.0 cannot hold, even as references.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: A parser would turn these white spaces into blanks unless they are written as references.
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_TYPES = {bool: "boolean", int: "long", float: "double"}
#: Gephi and Cytoscape take a node's ``size`` for the size of its dot.
_RENAMED = {"size": "set_size"}


def write_graphml(graph: Graph, records: Records, file: TextIO) -> None:
    """Write every vertex and edge. The columns of `records` go to the vertices that they name."""
    names = plain(graph.names)
    sides = None if graph.sides is None else graph.sides.tolist()
    labels = [str(name) for name in names]
    attributes: dict[str, list[Any]] = {"label": labels}
    if sides is not None:
        attributes["side"] = sides
    attributes |= _attributes(records, names, sides)
    ids = [_text(label) for label in labels]
    if len(set(ids)) < len(ids):
        ids = [f"n{position}" for position in range(len(ids))]

    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    for name, values in attributes.items():
        kinds = set(map(type, values)) - {type(None)}
        kind = _TYPES.get(kinds.pop(), "string") if len(kinds) == 1 else "string"
        file.write(f'<key id="v_{name}" for="node" attr.name="{name}" attr.type="{kind}"/>\n')
    if graph.weighted:
        file.write('<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n')
    file.write(f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n')
    for node, *values in zip(ids, *attributes.values(), strict=True):
        data = (
            f'<data key="v_{name}">{_text(value)}</data>'
            for name, value in zip(attributes, values, strict=True)
            if value is not None and not (isinstance(value, float) and not math.isfinite(value))
        )
        file.write(f'<node id="{node}">{"".join(data)}</node>\n')
    file.writelines(_edges(graph, np.array(ids, dtype=object)))
    file.write("</graph>\n</graphml>\n")


def _attributes(
    records: Records, names: list[Any], sides: list[int] | None
) -> dict[str, list[Any]]:
    """A value or `None` for each vertex, by attribute.

    A table of all vertices keeps its columns. A table of members gives ``member``, and the values
    of each member's first row. If its first column says which set a row is of, and a vertex is in
    several sets, another attribute lists them all.
    """
    columns = {_RENAMED.get(name, name): plain(column) for name, column in records.items()}
    first = next(iter(columns))
    listed, listed_sides = columns.pop("vertex"), columns.pop("side", None)
    if first == "vertex" and columns and listed == names:
        return columns
    if sides is None or listed_sides is None:
        keys, wanted = names, listed
    else:
        keys = list(zip(names, sides, strict=True))
        wanted = list(zip(listed, listed_sides, strict=True))
    rows: dict[Any, list[int]] = {}
    # A table of overlapping groups also has a row for each vertex that is in none.
    groups = columns.get("group", [0] * len(wanted))
    members = [row for row, group in enumerate(groups) if group >= 0]
    for row in members:
        rows.setdefault(wanted[row], []).append(row)
    own = [rows.get(key) for key in keys]
    attributes: dict[str, list[Any]] = {"member": [at is not None for at in own]}
    for name, column in columns.items():
        attributes[name] = [column[at[0]] if at else None for at in own]
        if name in (first, "role", "group") and len(rows) < len(members):
            attributes[f"{name}_all"] = [
                " ".join(str(column[row]) for row in at) if at else None for at in own
            ]
    return attributes


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        return str(value)
    return escape(_FORBIDDEN.sub(lambda found: repr(found[0])[1:-1], value), _ENTITIES)


def _edges(graph: Graph, ids: np.ndarray[Any, Any]) -> Iterator[str]:
    with running() as control:
        offsets, targets, weights = graph._rows.arrays(control)
    for start in range(0, len(targets), CHUNK):
        arcs = np.arange(start, min(start + CHUNK, len(targets)), dtype=np.uint64)
        sources = np.searchsorted(offsets, arcs, side="right") - 1
        if not graph.directed:
            once = sources < targets[arcs]
            arcs, sources = arcs[once], sources[once]
        ends = zip(ids[sources], ids[targets[arcs]], strict=True)
        if weights is None:
            yield "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in ends)
        else:
            yield "".join(
                f'<edge source="{u}" target="{v}"><data key="weight">{weight}</data></edge>\n'
                for (u, v), weight in zip(ends, weights[arcs].tolist(), strict=True)
            )
