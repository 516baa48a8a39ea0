"""What a command found, and where it is written."""

import io
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .._graph import Graph
from .._runtime.errors import InputError
from .._runtime.files import replacing
from .._runtime.results import Columns, Result, ResultList, fields, vertex_columns
from . import writers
from .console import print_table

__all__ = [
    "STANDARD_OUTPUT",
    "Report",
    "all_vertices",
    "emit",
    "facts_report",
    "fields",
    "load_plot",
    "picture_of",
    "records_of",
]

#: The value of ``-o`` that stands for standard output.
STANDARD_OUTPUT = Path("-")

_MAX_DOTS = 50


@dataclass(frozen=True)
class Report:
    """The result of a command.

    Attributes:
        data: Everything, for ``--json``. Arrays and results are allowed.
        columns: The header of the readable table.
        rows: Its rows. Keep them few: per-vertex values belong in `records`.
        records: The columns of the file of ``-o``, by header; see `records_of`.
        draw: Draws the result for ``--plot``, given the module `densegraph.plot` and an Axes.
        graph: The graph that `records` is about, for ``-o`` as GraphML.
        stream: For a result too large to hold: prints and writes it in place of `data`, `rows` and
            `records`, given the values of ``--json`` and ``-o``.
    """

    data: Any
    columns: Sequence[str]
    rows: Iterable[Sequence[object]]
    records: writers.Records | None = None
    draw: Callable[[Any, Any], object] | None = None
    graph: Graph | None = None
    stream: Callable[[bool, Path | None], None] | None = None


def records_of(found: Result | ResultList[Any], *, without: Iterable[str] = ()) -> Columns:
    """The columns of a result's frame, with ``side`` if the graph is two-sided."""
    dropped = set(without)
    return {name: column for name, column in found._columns().items() if name not in dropped}


def all_vertices(graph: Graph) -> Columns:
    """The first columns of a table with a row for each vertex."""
    return vertex_columns(graph.names, graph._sides(np.arange(graph.num_vertices)))


def picture_of(graph: Graph, found: Result) -> Callable[[Any, Any], object]:
    """Draws one set or block: as named dots and lines if it is small, and otherwise as a matrix."""
    if found._num_rows() <= _MAX_DOTS:
        return lambda plot, ax: plot.network(graph, found, ax=ax)
    return lambda plot, ax: plot.adjacency(graph, found, ax=ax)


def facts_report(facts: Mapping[str, Any], records: Mapping[str, Any] | None = None) -> Report:
    """A table with a row for each fact that is known."""
    rows = [
        (name.removeprefix("num_").replace("_", " "), value)
        for name, value in facts.items()
        if value is not None
    ]
    return Report(data=facts, columns=["property", "value"], rows=rows, records=records)


def load_plot(path: Path) -> ModuleType:
    """The plotting module, after a check that it can save `path`."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError as error:
        raise InputError("--plot needs matplotlib: pip install matplotlib") from error
    from .. import plot

    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"cannot draw {path}: use a suffix such as .png, .svg or .pdf")
    return plot


def emit(report: Report, as_json: bool, output: Path | None, plot: Path | None) -> None:
    """Write the files that were asked for, and print the result even if that fails."""
    try:
        if report.stream is not None:
            report.stream(as_json, output)
        elif output is not None and output is not STANDARD_OUTPUT:
            _write(report, output)
        if plot is not None and report.draw is not None:
            from matplotlib.figure import Figure

            figure = Figure(figsize=(8, 7), layout="constrained")
            report.draw(load_plot(plot), figure.subplots())
            with replacing(plot) as path:
                figure.savefig(path, format=plot.suffix[1:].lower(), dpi=150, bbox_inches="tight")
    finally:
        if report.stream is not None:
            sys.stdout.flush()
        elif as_json or (output is STANDARD_OUTPUT and report.records is None):
            writers.write_json(_data(report), sys.stdout)
        elif output is STANDARD_OUTPUT and report.records is not None:
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
            writers.write_table(report.records, sys.stdout, ",", crlf=False)
        else:
            print_table(report.columns, report.rows)


def _data(report: Report) -> Any:
    """The report's JSON. If the graph is two-sided, ``sides`` stands beside every list of names."""
    graph = report.graph
    if graph is None or graph.sides is None:
        return report.data

    def with_sides(value: Any) -> Any:
        if isinstance(value, Result):
            value = fields(value)
        if isinstance(value, list | tuple):
            return [with_sides(item) for item in value]
        if not isinstance(value, Mapping):
            return value
        entries = {key: with_sides(item) for key, item in value.items()}
        if "names" in value:
            entries.setdefault("sides", graph._sides(np.arange(graph.num_vertices)))
        elif "vertices" in value and "indices" in value:
            entries.setdefault("sides", graph._sides(np.asarray(value["indices"])))
        return entries

    return with_sides(report.data)


def _write(report: Report, output: Path) -> None:
    (kind, compression), records = writers.form_of(output), report.records
    with replacing(output) as path, path.open("wb") as binary:
        if records is not None and kind == "parquet":
            writers.write_parquet(records, binary)
            return
        with writers.text_file(binary, compression) as file:
            if records is None or kind == "json":
                writers.write_json(_data(report), file)
            elif kind == "graphml":
                from .graphml import write_graphml

                if report.graph is None:
                    raise InputError(f"cannot write {output}: this result is not about a graph")
                write_graphml(report.graph, records, file)
            else:
                writers.write_table(records, file, "," if kind == "csv" else "\t", kind == "csv")
