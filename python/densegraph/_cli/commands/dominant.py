"""``densegraph dominant``."""

from typing import Annotated

import typer

from ..._jobs.dominant import dominant_sets
from ..command import command
from ..console import note, preview
from ..options import MemoryLimit, Run, TimeLimit
from ..report import Report, fields, records_of
from ..sources import GraphSource

_SHOWN = 20


@command()
def dominant(
    source: GraphSource,
    run: Run,
    count: Annotated[
        int | None,
        typer.Option(
            "--count", "--max-sets", "-k", help="Stop after the first so many sets, not the best."
        ),
    ] = None,
    min_size: Annotated[int, typer.Option(help="Leave out smaller sets.")] = 2,
    tol: Annotated[float, typer.Option(help="The relative payoff that counts as none.")] = 1e-7,
    time_limit: TimeLimit = None,
    memory_limit: MemoryLimit = None,
) -> Report:
    """Peel dense clusters (dominant sets) from a weighted graph, one after another.

    \b
    Examples:
      densegraph dominant similarities.csv -k 10
      densegraph dominant edges.txt --min-size 5 -o sets.csv
    """
    graph = source.load(**run.options())
    found = dominant_sets(
        graph,
        count=count,
        min_size=min_size,
        tol=tol,
        time_limit=time_limit,
        memory_limit=memory_limit,
        **run.options(),
    )
    if not found.converged:
        note("warning: the time limit or a cap on steps cut the search short")
    if len(found) == count:
        note(
            f"these are the first {count:,} that were peeled; a later set may be more cohesive, "
            "so leave out -k to compare them all"
        )
    if len(found) > _SHOWN:
        note(f"the table shows {_SHOWN} of {len(found):,} sets; -o and --json give all")
    return Report(
        data=fields(found) | {"names": graph.names},
        columns=["set", "size", "cohesiveness", "vertices"],
        rows=[
            (number, one.size, one.cohesiveness, preview(one.vertices))
            for number, one in enumerate(found.sets[:_SHOWN])
        ],
        records=records_of(found),
        graph=graph,
        draw=lambda plot, ax: plot.cluster_adjacency(graph, found.labels, ax=ax),
    )
