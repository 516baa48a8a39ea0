"""The input file of a command, with the options that say how to read it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, TypedDict

import numpy as np
import typer

from .._graph import Graph
from .._graph.options import Column, ReadOptions
from .._io import PointTable, read, read_points
from .._io.events import Events, as_events
from .._runtime import checks, running
from .._runtime.errors import InputError
from .._runtime.results import Names
from .console import note, preview
from .options import Run

_READING = "Reading the file"
_KEYWORD = re.compile(
    r"\b(weight|columns|delimiter|decimal|header|encoding|format|bipartite|names|duplicates)"
    r"=(?:'([^']*)'|(\w+))?"
)


def _option(text: str, *names: str, metavar: str | None = None) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=_READING
    )
    return option


Format = Annotated[
    str | None,
    _option(
        "edgelist, matrix, adjlist, mtx, dimacs, metis, pajek, gml, graphml, gexf, sif, lgl, "
        "bvgraph, parquet, xlsx, npy, npz, mat or dgraph."
    ),
]
Weight = Annotated[str, _option("The weight column: auto, none, a name, or a number from 1.")]
Directed = Annotated[
    bool,
    _option(
        "Read edges as arcs. Of the searches, block, cliques and density use that.", "--directed"
    ),
]
Bipartite = Annotated[
    bool,
    _option("Take sources and targets, or rows and columns, as two sides.", "--bipartite"),
]
Duplicates = Annotated[str, _option("The weight of a repeated edge: max or sum.")]
Delimiter = Annotated[str | None, _option("What separates columns, such as ';' or tab.")]
Decimal = Annotated[str | None, _option("The decimal mark: '.' or ','.")]
Header = Annotated[
    bool | None, _option("Whether the first row names the columns.", "--header/--no-header")
]
Encoding = Annotated[str | None, _option("The code page, such as cp1252.")]


class TableOptions(TypedDict):
    """The keywords that tables of edges and of points share."""

    columns: list[Column] | None
    delimiter: str | None
    decimal: str | None
    header: bool | None
    encoding: str | None


class GraphOptions(TableOptions):
    """The keywords that say how to read a graph."""

    format: str | None
    weight: Column | None
    directed: bool
    bipartite: bool
    names: str | None
    duplicates: str


def _column(text: str) -> Column:
    return int(text) if text.strip().isdecimal() else text.strip()


def _table_options(source: "GraphSource | PointSource") -> TableOptions:
    return {
        "columns": [*map(_column, source.columns.split(","))] if source.columns else None,
        "delimiter": source.delimiter,
        "decimal": source.decimal,
        "header": source.header,
        "encoding": source.encoding,
    }


def _with_flags(message: object) -> str:
    """The message, with each keyword that it suggests followed by the command line's spelling."""

    def respell(match: re.Match[str]) -> str:
        name, value = match[1], match[2] or match[3] or ""
        if name == "header":
            return "--no-header" if value == "False" else "--header"
        if name == "bipartite":
            return "--bipartite"
        if value == "None":
            return f"{match[0]} or --{name} none"
        return f"--{name} {value if value.isalnum() else repr(value)}" if value else f"--{name}"

    return _KEYWORD.sub(respell, str(message))


@contextmanager
def reading() -> Iterator[None]:
    """Make the errors and warnings of a reader speak of flags instead of keywords."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        except InputError as error:
            raise type(error)(_with_flags(error)) from None
    for warning in caught:
        note(f"warning: {_with_flags(warning.message)}")


@dataclass(frozen=True)
class GraphSource:
    """A graph file."""

    path: Annotated[str, typer.Argument(metavar="FILE", help="The graph; - is standard input.")]
    format: Format = None
    weight: Weight = "auto"
    directed: Directed = False
    bipartite: Bipartite = False
    duplicates: Duplicates = "max"
    columns: Annotated[
        str | None, _option("The source and target columns, by name or number.", metavar="A,B")
    ] = None
    delimiter: Delimiter = None
    decimal: Decimal = None
    header: Header = None
    encoding: Encoding = None
    names: Annotated[
        str | None, _option("The attribute that names the vertices in GraphML, GML or GEXF.")
    ] = None

    def options(self) -> GraphOptions:
        """The keywords of `read`."""
        return {
            "format": self.format,
            "weight": None if self.weight.lower() == "none" else _column(self.weight),
            "directed": self.directed,
            "bipartite": self.bipartite,
            "names": self.names,
            "duplicates": self.duplicates,
            **_table_options(self),
        }

    def load(self, threads: int | None = None, progress: bool | None = None) -> Graph:
        """Read the graph, and summarise it on standard error."""
        with reading():
            graph = read(self.path, **self.options(), threads=threads, progress=progress)
        weights = "weighted" if graph.weighted else "unweighted"
        if graph._origin.weight:
            weights = f"weights from {graph._origin.weight}" + (
                "" if graph.weighted else " (all 1)"
            )
        edges = f"{graph.num_edges:,} {'arcs' if graph.directed else 'edges'}"
        vertices = f"{graph.num_vertices:,} vertices"
        if (split := graph._rows.first_side) is not None:
            vertices += f" ({split:,} on side 0 and {graph.num_vertices - split:,} on side 1)"
        note(f"{self.path}: {vertices}, {edges}, {weights}")
        return graph

    def load_events(self, time: str, run: Run, memory_limit: str | None) -> Events:
        """Read the file as events with times in the column `time`, and summarise them."""
        names = ("directed", "duplicates", "names")
        flags = {f"--{name}": (getattr(self, name), getattr(GraphSource, name)) for name in names}
        flags["--weight"] = (self.weight.lower() in ("auto", "none"), True)
        checks.unused("with --time", **flags)
        with reading(), running(**run.options(), memory_limit=memory_limit) as control:
            options = ReadOptions(format=self.format, **_table_options(self))
            events = as_events(control, self.path, _column(time), options)
        targets = events.graph.num_vertices - events.num_sources
        counts = f"{events.num_sources:,} sources and {targets:,} targets"
        note(f"{self.path}: {len(events.times):,} events between {counts}")
        return events


@dataclass(frozen=True)
class PointSource:
    """A table of points."""

    path: Annotated[str, typer.Argument(metavar="FILE", help="The points; - is standard input.")]
    columns: Annotated[
        str | None, _option("The coordinate columns, by name or number.", metavar="X,Y")
    ] = None
    delimiter: Delimiter = None
    decimal: Decimal = None
    header: Header = None
    encoding: Encoding = None

    def load(self, threads: int | None = None) -> PointTable:
        """Read the points, and summarise them on standard error."""
        return load_points(self, threads)


def load_points(source: GraphSource | PointSource, threads: int | None = None) -> PointTable:
    """Read the file of either source as points, and summarise them on standard error."""
    if isinstance(source, GraphSource):
        for name in ("format", "weight", "directed", "bipartite", "duplicates", "names"):
            if getattr(source, name) != getattr(GraphSource, name):
                raise InputError(f"--{name} is for a graph, not for points")
    with reading():
        table = read_points(source.path, **_table_options(source), threads=threads)
    skipped = f"; not used: {preview(table.skipped)}" if table.skipped else ""
    note(f"{source.path}: {len(table.points):,} points, columns {preview(table.columns)}{skipped}")
    return table


def row_names(table: PointTable) -> Names:
    """The names of the points, or their row numbers if the table has none."""
    return np.arange(len(table.points)) if table.names is None else table.names


def checked_neighbors(neighbors: int | None, default: int, table: PointTable) -> int:
    """The value of ``--neighbors``. The default is lowered if there are too few points."""
    others = len(table.points) - 1
    if others < 1:
        raise InputError(f"neighbours need at least 2 points, not {len(table.points)}")
    if neighbors is None:
        return min(default, others)
    return checks.integer("--neighbors", neighbors, 1, others)
