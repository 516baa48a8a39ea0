"""``densegraph groups``."""

from typing import Annotated

import typer

from ..._jobs.groups import dense_groups
from ..command import command
from ..console import note, preview
from ..members import Containing, typed_names
from ..options import MemoryLimit, Run, Seed, TimeLimit
from ..report import Report, fields, records_of
from ..sources import GraphSource

_SHOWN = 20


@command()
def groups(
    source: GraphSource,
    run: Run,
    count: Annotated[
        int | None,
        typer.Option("--count", "-k", help="The best so many, even if they do not stand out."),
    ] = None,
    min_density: Annotated[
        float | None,
        typer.Option(help="The least share of pairs that are edges.  [default: 0.05]"),
    ] = None,
    min_size: Annotated[int, typer.Option(help="Leave out smaller groups.")] = 3,
    discount_hubs: Annotated[
        bool,
        typer.Option("--discount-hubs", help="Keep out popular vertices that serve as camouflage."),
    ] = False,
    containing: Containing = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    memory_limit: MemoryLimit = None,
) -> Report:
    """Find the dense groups that stand out, best first.

    A group has far more edges than its members' degrees would give by chance. With a score of s,
    chance is expected to give at most 10^-s groups like it.

    \b
    Examples:
      densegraph groups interactions.tsv -o groups.csv
      densegraph groups purchases.csv --bipartite --discount-hubs
      densegraph groups interactions.tsv --containing TP53
    """
    graph = source.load(**run.options())
    found = dense_groups(
        graph,
        count,
        min_density=min_density,
        min_size=min_size,
        discount_hubs=discount_hubs,
        containing=typed_names(containing, graph),
        seed=seed,
        time_limit=time_limit,
        memory_limit=memory_limit,
        **run.options(),
    )
    if not found.converged:
        note("warning: the time limit cut the search short")
    elif not found and (count or containing):
        note("no group was found; each member needs two edges in its group")
    elif not found:
        note("no group stands out from chance; --count gives the best ones anyway")
    if len(found) > _SHOWN:
        note(f"the table shows {_SHOWN} of {len(found):,} groups; -o and --json give all")
    return Report(
        data=fields(found) | {"labels": found.labels, "names": graph.names},
        columns=["group", "size", "weight", "density", "score", "vertices"],
        rows=[
            (at, g.size, g.weight, f"{g.density:.3f}", f"{g.score:.1f}", preview(g.vertices, 6))
            for at, g in enumerate(found[:_SHOWN])
        ],
        records=records_of(found),
        graph=graph,
        draw=lambda plot, ax: plot.groups(graph, found, ax=ax),
    )
