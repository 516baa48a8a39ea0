"""``densegraph block``."""

import dataclasses
from typing import Annotated

import typer

from ..._jobs.block import densest_block
from ..._runtime.errors import InputError
from ..command import command
from ..console import gap_cell, preview
from ..options import MemoryLimit, Run, TimeLimit
from ..report import Report, fields, picture_of, records_of
from ..sources import GraphSource


@command()
def block(
    source: GraphSource,
    run: Run,
    undirected: Annotated[
        bool, typer.Option("--undirected", help="Count each edge in both directions.")
    ] = False,
    time_limit: TimeLimit = None,
    memory_limit: MemoryLimit = None,
) -> Report:
    """Find the densest block of a directed or two-sided graph.

    That is the sources S and targets T with the highest score: the weight of the arcs from S to T,
    divided by sqrt(|S| |T|). This command keeps the edges' direction without being asked.

    \b
    Examples:
      densegraph block links.txt
      densegraph block purchases.csv --bipartite -o members.csv
    """
    if undirected and source.directed:
        raise InputError("--directed and --undirected cannot both be given")
    directed = source.directed or not (undirected or source.bipartite)
    graph = dataclasses.replace(source, directed=directed).load(**run.options())
    found = densest_block(graph, time_limit=time_limit, memory_limit=memory_limit, **run.options())
    rows = [
        ("sources", f"{len(found.sources):,}: {preview(found.sources)}"),
        ("targets", f"{len(found.targets):,}: {preview(found.targets)}"),
        ("weight", found.weight),
        ("score", found.score),
        ("upper bound", found.upper_bound),
        ("gap", gap_cell("the block", found.gap, found.optimal)),
        ("optimal", found.optimal),
    ]
    return Report(
        data=fields(found),
        columns=["property", "value"],
        rows=rows,
        records=records_of(found),
        graph=graph,
        draw=picture_of(graph, found),
    )
