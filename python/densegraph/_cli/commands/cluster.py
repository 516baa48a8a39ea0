"""``densegraph cluster``."""

import dataclasses
from typing import Annotated, Any

import numpy as np
import typer

from ... import _checks
from ..._cluster import METHODS
from ..._cluster import cluster as find_clusters
from ..._errors import InputError
from ..._graph import Graph
from ..._neighbors import knn_graph
from ..command import command
from ..console import note, preview
from ..options import Run, Scale, Seed, TimeLimit
from ..report import Report
from ..sources import GraphSource, load_points

_ROWS = 50
_NEIGHBORS = 10


def _pinned(pins: list[str], names: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """The array of known clusters that the ``NAME=CLUSTER`` texts stand for."""
    labels, texts = np.full(len(names), -1), names.astype(str)
    for pin in pins:
        name, equals, number = pin.rpartition("=")
        if not (equals and number.strip().isdecimal()):
            raise InputError(f"--pin takes NAME=CLUSTER, such as alice=0, not {pin!r}")
        if not (found := texts == name).any():
            raise InputError(f"the pinned vertex {name!r} is not in the graph")
        labels[found] = _checks.integer("a pinned label", int(number), 0)
    return labels


@command()
def cluster(
    source: GraphSource,
    run: Run,
    scale: Scale,
    k: Annotated[int, typer.Option("--clusters", "-k", help="The number of clusters.")],
    method: Annotated[str, typer.Option(help="auto, incres, multigrid or pcut.")] = "auto",
    features: Annotated[
        bool, typer.Option("--features", help="FILE is a table with one row for each item.")
    ] = False,
    neighbors: Annotated[
        int | None,
        typer.Option(help=f"Join each row of features to this many.  [default: {_NEIGHBORS}]"),
    ] = None,
    metric: Annotated[
        str | None, typer.Option(help="Compare features by euclidean (default) or cosine.")
    ] = None,
    pin: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=CLUSTER", help="A vertex whose cluster is known; repeatable."),
    ] = None,
    restarts: Annotated[int | None, typer.Option(help="Keep the best of this many runs.")] = None,
    speed: Annotated[float, typer.Option(help="Of flat reseeding; 1 is slower and purer.")] = 5.0,
    propagation: Annotated[
        str, typer.Option(help="How seeds grow: walk, diffusion, symmetric or pagerank.")
    ] = "walk",
    seed: Seed = 0,
    time_limit: TimeLimit = None,
) -> Report:
    """Split a graph, or the rows of a table of features, into k clusters.

    \b
    Examples:
      densegraph cluster edges.csv -k 10 -o labels.csv
      densegraph cluster digits.csv --features -k 10 --plot digits.png
      densegraph cluster words.csv --features --metric cosine --neighbors 5 -k 4
    """
    _checks.choice("--method", method, METHODS)
    table = None
    if features or neighbors is not None or metric is not None:
        table = load_points(source, run.threads)
        if neighbors is None:
            neighbors = max(1, min(_NEIGHBORS, len(table.points) - 1))
        rows = knn_graph(
            table.points,
            _checks.integer("--neighbors", neighbors, 1),
            metric=metric or "euclidean",
            memory_limit=scale.memory_limit,
            **run.options(),
        )._rows
        graph = Graph._wrap(rows, table.names)
    else:
        graph = source.load(**run.options())
    found = find_clusters(
        graph,
        k,
        method=method,
        pinned=_pinned(pin, graph.names) if pin else None,
        restarts=restarts,
        speed=speed,
        propagation=propagation,
        seed=seed,
        time_limit=time_limit,
        **run.options(),
        **scale.options(),
    )
    measures = f"modularity {found.modularity:.4f}, normalised cut {found.normalized_cut:.4f}"
    ending = "" if found.converged else "; stopped before it converged"
    more = f"; the first {_ROWS} are listed" if k > _ROWS else ""
    note(f"{k:,} clusters by {found.method}: {measures}{ending}{more}")
    names, labels = graph.names, found.labels
    fields = {field.name: getattr(found, field.name) for field in dataclasses.fields(found)}

    def draw(plot: Any, ax: Any) -> object:
        if table is None:
            return plot.cluster_adjacency(graph, labels, ax=ax)
        return plot.clusters(table.points, labels, ax=ax)

    return Report(
        data={**fields, "vertices": names},
        columns=["cluster", "size", "vertices"],
        rows=[(c, size, preview(names[labels == c])) for c, size in enumerate(found.sizes[:_ROWS])],
        records={"vertex": names, "cluster": labels},
        draw=draw,
    )
