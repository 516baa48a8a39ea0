"""``densegraph densest``."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ..command import command
from ..console import preview
from ..options import Run, Scale, Seed, TimeLimit
from ..report import Report
from ..sources import GraphSource


@command()
def densest(
    source: GraphSource,
    run: Run,
    scale: Scale,
    size: Annotated[
        list[int] | None,
        typer.Option("--size", "-k", help="A size to find; repeat it for several."),
    ] = None,
    method: Annotated[str, typer.Option(help="auto, or path for the paper's method.")] = "auto",
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the path's state here, and resume from it."),
    ] = None,
) -> Report:
    """Find the k vertices with the most weight between them.

    Without -k, find the subgraph with the highest average degree.

    \b
    Examples:
      densegraph densest web.graph -k 1000 -k 10000
      densegraph densest edges.csv -k 50 -o members.csv
    """
    from ..._densest import densest_subgraph, densest_subgraphs  # type: ignore

    graph = source.load()
    options = {"method": method, "seed": seed, "time_limit": time_limit, "checkpoint": checkpoint}
    options |= {**run.options(), **scale.options()}
    found = (
        densest_subgraphs(graph, size, **options) if size else [densest_subgraph(graph, **options)]
    )
    return Report(
        data=[{"size": s.size, "weight": s.weight, "vertices": s.vertices} for s in found],
        columns=["size", "weight", "upper bound", "optimal", "vertices"],
        rows=[(s.size, s.weight, s.upper_bound, s.optimal, preview(s.vertices)) for s in found],
        records={
            "size": np.repeat([s.size for s in found], [s.size for s in found]),
            "vertex": np.concatenate([s.vertices for s in found]),
        },
        draw=lambda plot, ax: plot.weight_curve(found, ax=ax),
    )
