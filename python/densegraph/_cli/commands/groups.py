"""``densegraph groups``."""

from typing import Annotated, Any

import numpy as np
import typer

from ..._graph import Graph
from ..._jobs.groups import Group, Groups, dense_groups
from ..._jobs.groups.results import EVIDENCE
from ..._jobs.lockstep import LockstepGroup, LockstepGroups, lockstep_groups
from ..._runtime import views
from ..._runtime.errors import InputError
from ..command import command
from ..console import note, preview
from ..members import Containing, typed_names
from ..options import MemoryLimit, Run, Seed, TimeLimit
from ..report import Report, fields
from ..sources import GraphSource
from ..writers import Records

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
        typer.Option(
            help="The least share of pairs that are edges.  [default: 0.05; 0.02 on two sides]"
        ),
    ] = None,
    min_size: Annotated[int, typer.Option(help="Leave out smaller groups.")] = 3,
    discount_hubs: Annotated[
        bool,
        typer.Option("--discount-hubs", help="Keep out popular vertices that serve as camouflage."),
    ] = False,
    containing: Containing = None,
    overlap: Annotated[
        bool, typer.Option("--overlap", help="Also give small, nested and overlapping groups.")
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Go on from an earlier output; groups keep their ids."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add each member's links, degree and log odds.")
    ] = False,
    time: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN", help="Find groups that act together in time; needs --window."
        ),
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="How close in time: 7D, 12h, 30min or a number."),
    ] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    memory_limit: MemoryLimit = None,
) -> Report:
    """Find the dense groups that stand out, best first.

    A group has far more edges than its members' degrees would give by chance. With a score of s,
    chance is expected to give at most 10^-s groups like it. The column chance is the share of
    false groups to expect if you keep a group and all that score higher.

    With --time, each row is an event between a source and a target, and a group's sources act on
    each of its targets within one --window.

    \b
    Examples:
      densegraph groups interactions.tsv --overlap --explain -o groups.csv
      densegraph groups purchases.csv --bipartite --discount-hubs
      densegraph groups interactions.tsv --containing TP53
      densegraph groups tuesday.csv --start monday-groups.csv -o tuesday-groups.csv
      densegraph groups reviews.csv --time date --window 7D
    """
    options: dict[str, Any] = {
        "min_density": min_density,
        "min_size": min_size,
        "discount_hubs": discount_hubs,
        "overlap": overlap,
        "start": start,
        "seed": seed,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        **run.options(),
    }
    if start == source.path == "-":
        raise InputError("FILE and --start cannot both be standard input")
    found: Groups
    if time is None and window is None:
        graph = source.load(**run.options())
        found = dense_groups(graph, count, containing=typed_names(containing, graph), **options)
    elif time is None or window is None:
        raise InputError("--time and --window need each other, as in --time date --window 7D")
    elif containing:
        raise InputError("--containing does not go with --time")
    else:
        events = source.load_events(time, run, memory_limit)
        graph = events.graph
        found = lockstep_groups(events, count, time=time, window=window, **options)
    if not found.converged:
        note("warning: the time limit cut the search short")
    elif not found and (count or containing):
        note("no group was found; each member needs two edges in its group")
    elif not found:
        note("no group stands out from chance; --count gives the best ones anyway")
    if len(found) > _SHOWN:
        note(f"the table shows {_SHOWN} of {len(found):,} groups; -o and --json give all")

    shown = ["id"] * (start is not None)
    if isinstance(found, LockstepGroups):
        shown += ["sources", "targets", "density", "score", "synchrony", "start", "end"]
    else:
        shown += ["size", "weight", "density", "score"]
    shown += ["chance"] * (overlap or explain) + ["vertices"] + ["weakest member"] * explain
    return Report(
        data=_data(found, graph, explain),
        columns=["group", *shown],
        rows=[(at, *map(_cells(group).get, shown)) for at, group in enumerate(found[:_SHOWN])],
        records=_records(found, explain),
        graph=graph,
        draw=lambda plot, ax: plot.groups(graph, found, ax=ax),
    )


def _cells(group: Group) -> dict[str, object]:
    """What the readable table may show of a group, by column."""
    weakest = int(group.log_odds.argmin())
    share = f"{group.links[weakest]:,} of {group.degrees[weakest]:,} edges inside"
    cells = fields(group) | {
        "density": f"{group.density:.3f}",
        "score": f"{group.score:.1f}",
        "chance": f"{group.chance:.3f}" if group.chance >= 0.001 else "<0.001",
        "vertices": preview(group.vertices, 6),
        "weakest member": f"{preview(group.vertices[weakest:][:1])}: {share}",
    }
    if isinstance(group, LockstepGroup):
        cells |= {"sources": len(group.sources), "targets": len(group.targets)}
        cells |= {"start": views.moment(group.start), "end": views.moment(group.end)}
        cells |= {"synchrony": f"{group.synchrony:.1f}", "vertices": preview(group.vertices, 3)}
    return cells


def _data(found: Groups, graph: Graph, explain: bool) -> dict[str, Any]:
    hidden = () if explain else EVIDENCE.values()
    listed = [{k: v for k, v in fields(group).items() if k not in hidden} for group in found]
    data = fields(found) | {"groups": listed, "labels": found.labels, "names": graph.names}
    return data if found._next_id is None else data | {"next_id": found._next_id}


def _records(found: Groups, explain: bool) -> Records:
    """The table of the frame. Outside all groups a cell is empty, so that counts stay whole."""
    columns = found._columns(explain=explain)
    outside = columns["group"] < 0
    records: dict[str, Any] = dict(columns)
    for name in EVIDENCE if explain else ():
        values = np.where(outside, 0, columns[name]).astype(float if name == "log_odds" else int)
        records[name] = np.where(outside, np.array(None), values).tolist()
    if isinstance(found, LockstepGroups):
        for name in ("start", "end"):
            times = [getattr(group, name) for group in found]
            times = [
                str(time.item()) if isinstance(time, np.datetime64) else time for time in times
            ]
            records[name] = np.array([*times, None], dtype=object)[columns["group"]].tolist()
    return records
