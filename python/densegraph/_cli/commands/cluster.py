"""``densegraph cluster``."""

from typing import Annotated, Any

import numpy as np
import typer

from ..._graph import Graph
from ..._jobs.cluster import cluster as find_clusters
from ..._jobs.neighbors import knn_graph
from ..._runtime import checks
from ..._runtime.clock import Clock
from ..._runtime.errors import InputError
from ..._runtime.results import Indices, Names
from ..command import command
from ..console import note, preview
from ..options import Metric, Points, Run, Scale, Seed, TimeLimit
from ..report import Report, fields, records_of
from ..sources import GraphSource, checked_neighbors, load_points

_ROWS = 50
_NEIGHBORS = 10


def _pinned(pins: list[str], names: Names, k: int | None) -> Indices:
    """The array of known clusters that the ``NAME=CLUSTER`` texts stand for."""
    if k is None:
        raise InputError("--pin needs -k, the number of clusters")
    k = checks.count("k", k, len(names))
    labels, texts = np.full(len(names), -1), names.astype(str)
    for pin in pins:
        name, equals, number = pin.rpartition("=")
        if not (equals and number.strip().isdecimal()):
            raise InputError(f"--pin takes NAME=CLUSTER, such as alice=0, not {pin!r}")
        if not (found := texts == name).any():
            raise InputError(f"the pinned vertex {name!r} is not in the graph")
        label = checks.integer(f"the cluster of {name!r}", int(number), 0, k - 1)
        if not np.isin(labels[found], (-1, label)).all():
            raise InputError(f"the vertex {name!r} is pinned to two clusters")
        labels[found] = label
    return labels


@command()
def cluster(
    source: GraphSource,
    run: Run,
    scale: Scale,
    count: Annotated[
        int | None, typer.Option("--count", "-k", help="The number of clusters.  [default: chosen]")
    ] = None,
    method: Annotated[str, typer.Option(help="auto, leiden, incres, multigrid or pcut.")] = "auto",
    objective: Annotated[
        str, typer.Option(help="Without -k: modularity, or potts for tight clusters of any size.")
    ] = "modularity",
    resolution: Annotated[
        float, typer.Option(help="Without -k, a higher value gives more and smaller clusters.")
    ] = 1.0,
    min_size: Annotated[
        int, typer.Option(help="Without -k, the vertices of a smaller cluster get the label -1.")
    ] = 1,
    start: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Go on from an earlier output, and keep its numbers."),
    ] = None,
    points: Points = False,
    neighbors: Annotated[
        int | None,
        typer.Option(help=f"Join each point to this many others.  [default: {_NEIGHBORS}]"),
    ] = None,
    metric: Metric = None,
    pin: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=CLUSTER", help="A vertex whose cluster is known; repeatable."),
    ] = None,
    restarts: Annotated[int | None, typer.Option(help="Keep the best of this many runs.")] = None,
    speed: Annotated[
        float | None, typer.Option(help="Of flat reseeding; 1 is slow and pure, 5 is fast.")
    ] = None,
    propagation: Annotated[
        str, typer.Option(help="How seeds grow: walk, diffusion, symmetric or pagerank.")
    ] = "walk",
    alpha: Annotated[
        float, typer.Option(help="The chance that the walk goes on, for pagerank and pcut.")
    ] = 0.9,
    tol: Annotated[
        float, typer.Option(help="End a flat run when modularity rises by less than this share.")
    ] = 0.001,
    max_iterations: Annotated[int, typer.Option(help="The cap on a flat run.")] = 20_000,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
) -> Report:
    """Split a graph, or a table of points, into clusters.

    --neighbors and --metric imply --points.

    \b
    Examples:
      densegraph cluster edges.csv -o labels.csv
      densegraph cluster edges.csv -k 10
      densegraph cluster edges.csv --objective potts --resolution 0.2 --min-size 3
      densegraph cluster tuesday.csv --start monday-labels.csv -o tuesday-labels.csv
      densegraph cluster digits.csv --points -k 10 --plot digits.png
      densegraph cluster words.csv --points --metric cosine --neighbors 5 -k 4
    """
    if start == source.path == "-":
        raise InputError("FILE and --start cannot both be standard input")
    table = None
    if points or neighbors is not None or metric is not None:
        table = load_points(source, run.threads)
        clock = Clock(time_limit)
        rows = knn_graph(
            table.points,
            checked_neighbors(neighbors, _NEIGHBORS, table),
            metric=metric or "euclidean",
            time_limit=clock.for_graph(),
            memory_limit=scale.memory_limit,
            **run.options(),
        )._rows
        graph, time_limit = Graph._wrap(rows, table.names), clock.left()
    else:
        graph = source.load(**run.options())
    found = find_clusters(
        graph,
        count,
        method=method,
        objective=objective,
        resolution=resolution,
        min_size=min_size,
        start=start,
        pinned=_pinned(pin, graph.names, count) if pin else None,
        restarts=restarts,
        speed=speed,
        propagation=propagation,
        alpha=alpha,
        tol=tol,
        max_iterations=max_iterations,
        seed=seed,
        time_limit=time_limit,
        **run.options(),
        **scale.options(),
    )
    measures = f"modularity {found.modularity:.4f}, normalised cut {found.normalized_cut:.4f}"
    ending = "" if found.converged else "; stopped before it converged"
    more = f"; the first {_ROWS} are listed" if found.k > _ROWS else ""
    if left_out := len(found.labels) - found.sizes.sum():
        measures += f"; {left_out:,} vertices are in none"
    note(f"{found.k:,} clusters by {found.method}: {measures}{ending}{more}")
    names, labels = graph.names, found.labels

    def draw(plot: Any, ax: Any) -> object:
        if table is None:
            return plot.cluster_adjacency(graph, labels, ax=ax)
        return plot.clusters(table.points, labels, ax=ax)

    return Report(
        data=fields(found) | {"names": names},
        columns=["cluster", "size", "vertices"],
        rows=[(c, size, preview(names[labels == c])) for c, size in enumerate(found.sizes[:_ROWS])],
        records=records_of(found),
        graph=graph,
        draw=draw,
    )
