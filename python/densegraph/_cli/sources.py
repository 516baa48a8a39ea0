"""The input file of a command, with the options that say how to read it."""

from dataclasses import dataclass
from typing import Annotated

import typer

from .._graph import Graph
from .console import note


@dataclass(frozen=True)
class GraphSource:
    """A graph file."""

    path: Annotated[str, typer.Argument(metavar="FILE", help="The graph; - is standard input.")]
    format: Annotated[str | None, typer.Option(help="The format.  [default: detected]")] = None
    weight: Annotated[str, typer.Option(help="Weight column: auto, none, a name or a number.")] = (
        "auto"
    )
    directed: Annotated[bool, typer.Option("--directed", help="Keep the edges' direction.")] = False

    def load(self) -> Graph:
        """Read the graph, and summarise it on standard error."""
        from .._read import read

        weight = None if self.weight.lower() == "none" else self.weight
        column = int(weight) if weight and weight.isdecimal() else weight
        graph = read(self.path, format=self.format, weight=column, directed=self.directed)
        note(f"{self.path}: {graph.num_vertices:,} vertices, {graph.num_edges:,} edges")
        return graph
