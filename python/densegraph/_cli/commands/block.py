"""``densegraph block``."""

import dataclasses
from typing import Annotated, Any

import typer

from ..._graph import Graph
from ..._jobs.block import Block, densest_block, densest_blocks
from ..._runtime.errors import InputError
from ..._runtime.results import ResultList
from ..command import command
from ..console import gap_cell, note, preview
from ..options import MemoryLimit, Run, TimeLimit
from ..report import Report, fields, picture_of, records_of
from ..sources import GraphSource


@command()
def block(
    source: GraphSource,
    run: Run,
    count: Annotated[
        int | None,
        typer.Option(metavar="N", help="Find N blocks, each without the arcs of those before it."),
    ] = None,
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
      densegraph block reviews.csv --bipartite --count 10
    """
    if undirected and source.directed:
        raise InputError("--directed and --undirected cannot both be given")
    directed = source.directed or not (undirected or source.bipartite)
    graph = dataclasses.replace(source, directed=directed).load(**run.options())
    options: dict[str, Any] = {
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        **run.options(),
    }
    if count is not None:
        return _several(graph, densest_blocks(graph, count, **options), count)
    found = densest_block(graph, **options)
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


def _several(graph: Graph, found: ResultList[Block], count: int) -> Report:
    """A table with a row for each block."""
    if len(found) < count:
        cause = "no arc is left" if found.converged else "the time ran out"
        note(f"found {len(found):,} of {count:,} blocks: {cause}")
    rows = [
        (
            number,
            block.weight,
            block.score,
            gap_cell(f"block {number}", block.gap, block.optimal),
            f"{len(block.sources):,}: {preview(block.sources, 3)}",
            f"{len(block.targets):,}: {preview(block.targets, 3)}",
        )
        for number, block in enumerate(found)
    ]
    return Report(
        data=[fields(block) for block in found],
        columns=["block", "weight", "score", "gap", "sources", "targets"],
        rows=rows,
        records=records_of(found),
        graph=graph,
        draw=lambda plot, ax: plot.groups(graph, found, ax=ax),
    )
