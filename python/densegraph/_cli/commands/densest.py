"""``densegraph densest``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..._jobs.densest import Subgraph, densest_subgraph, densest_subgraphs
from ..._runtime.results import ResultList
from ..command import command
from ..console import gap_cell, note, preview
from ..members import Containing, typed_names
from ..options import Run, Scale, Seed, TimeLimit
from ..report import Report, fields, picture_of, records_of
from ..sources import GraphSource

COLUMNS = ("size", "weight", "upper bound", "gap", "optimal")


@command()
def densest(
    source: GraphSource,
    run: Run,
    scale: Scale,
    size: Annotated[
        list[int] | None,
        typer.Option("--size", "-k", metavar="K", help="A size to find; repeat it for several."),
    ] = None,
    method: Annotated[
        str,
        typer.Option(help="auto, exact (until it is proved) or path (the paper's method)."),
    ] = "auto",
    gap: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Work until each gap is at most this, such as 0.05."),
    ] = None,
    containing: Containing = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the path's state here, and resume from it."),
    ] = None,
) -> Report:
    """Find the k vertices with the most weight between them.

    Without -k, find the subgraph with the highest average degree. Direction is ignored; for
    directed or two-sided data, see densegraph block.

    \b
    Examples:
      densegraph densest web.graph -k 1000 -k 10000
      densegraph densest edges.csv -k 50 -o members.csv
      densegraph densest edges.csv -k 100 --gap 0.05 --time-limit 60
      densegraph densest edges.csv -k 20 --containing ann
    """
    options: dict[str, Any] = {
        "method": method,
        "gap": gap,
        "seed": seed,
        "time_limit": time_limit,
        "checkpoint": checkpoint,
    }
    options |= {**run.options(), **scale.options()}
    graph = source.load(**run.options())
    if graph.directed:
        note("densest ignores direction; densegraph block finds the densest sources and targets")
    options["containing"] = typed_names(containing, graph)
    found = (
        densest_subgraphs(graph, size, **options) if size else [densest_subgraph(graph, **options)]
    )

    def draw(plot: Any, ax: Any) -> None:
        if len(found) > 1:
            plot.weight_curve(found, ax=ax)
        else:
            picture_of(graph, found[0])(plot, ax)

    return Report(
        data=[fields(subgraph) for subgraph in found],
        columns=[*COLUMNS, "vertices"],
        rows=[(*summary(subgraph), preview(subgraph.vertices, 4)) for subgraph in found],
        records=records_of(ResultList(found), without=["subgraph"]),
        graph=graph,
        draw=draw,
    )


def summary(subgraph: Subgraph) -> tuple[object, ...]:
    """The values under `COLUMNS`."""
    gap = gap_cell(f"size {subgraph.size:,}", subgraph.gap, subgraph.optimal)
    return subgraph.size, subgraph.weight, subgraph.upper_bound, gap, subgraph.optimal
