"""``densegraph clique`` and ``densegraph cliques``."""

import re
from typing import Annotated

import typer

from ..._graph import Graph
from ..._io import read_lines
from ..._jobs.clique import max_clique, top_cliques
from ..._runtime.errors import InputError
from ..clique_stream import all_cliques
from ..command import command
from ..console import note, preview
from ..members import Containing, typed_names
from ..options import MemoryLimit, Run, Scale, Seed, TimeLimit
from ..report import Report, picture_of, records_of
from ..sources import GraphSource

Dynamic = Annotated[
    str | None, typer.Option(help="For the papers' methods: linear or exponential.")
]
Kappa = Annotated[float | None, typer.Option(help="The rate of the exponential dynamic.")]

_NAME_AND_WEIGHT = re.compile(r'"?(.+?)"?\s*[\s,;]\s*([^\s,;]+)')


@command()
def clique(
    source: GraphSource,
    run: Run,
    scale: Scale,
    method: Annotated[
        str, typer.Option(help="auto, exact, replicator, annealed, path or enumerate.")
    ] = "auto",
    target: Annotated[float | None, typer.Option(help="Stop at this size or weight.")] = None,
    vertex_weights: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Find the heaviest: a vertex and its weight a line."),
    ] = None,
    containing: Containing = None,
    alpha: Annotated[float | None, typer.Option(help="The diagonal, for replicator.")] = None,
    extractions: Annotated[
        int | None, typer.Option(help="The cliques to extract, for enumerate.")
    ] = None,
    dynamic: Dynamic = None,
    kappa: Kappa = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
) -> Report:
    """Find the largest clique, and say whether it is proved so.

    The default method stops after 10 seconds; exact goes on until it has a proof.

    \b
    Examples:
      densegraph clique brock400_2.clq
      densegraph clique edges.csv --method exact -o members.csv
      densegraph clique edges.csv --containing alice
    """
    graph = source.load(**run.options())
    found = max_clique(
        graph,
        method=method,
        vertex_weights=None if vertex_weights is None else _read_weights(vertex_weights, graph),
        containing=typed_names(containing, graph),
        target=target,
        alpha=alpha,
        extractions=extractions,
        dynamic=dynamic,
        kappa=kappa,
        seed=seed,
        time_limit=time_limit,
        **run.options(),
        **scale.options(),
    )
    summary = (found.size, found.weight, found.upper_bound, found.optimal, found.status)
    return Report(
        data=found,
        columns=["size", "weight", "upper bound", "optimal", "status", "vertices"],
        rows=[(*summary, preview(found.vertices))],
        records=records_of(found),
        graph=graph,
        draw=picture_of(graph, found),
    )


@command()
def cliques(
    source: GraphSource,
    run: Run,
    k: Annotated[int, typer.Option("--count", "-k", help="How many cliques to find.")] = 10,
    every: Annotated[
        bool, typer.Option("--all", help="List all maximal cliques, as they are found.")
    ] = False,
    min_size: Annotated[int, typer.Option(help="With --all: leave out smaller cliques.")] = 1,
    containing: Containing = None,
    method: Annotated[
        str, typer.Option(help="auto, exact, or enumerate for the paper's method.")
    ] = "auto",
    dynamic: Dynamic = None,
    kappa: Kappa = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    memory_limit: MemoryLimit = None,
) -> Report:
    """Find the k largest maximal cliques, or list all of them.

    --all prints a clique on each line, with tabs between its names, in no order of size. It keeps
    none in memory. --min-size and --containing narrow that list.

    With --directed, find the sets with all arcs inside to which no other vertex is fully linked.

    \b
    Examples:
      densegraph cliques edges.csv -k 100 -o cliques.csv
      densegraph cliques edges.csv --all --min-size 4 -o cliques.csv.gz
    """
    if every:
        given = {"-k": k != 10, "--method": method != "auto", "--directed": source.directed}
        given |= {"--dynamic": dynamic is not None, "--kappa": kappa is not None}
        if any(given.values()):
            raise InputError(f"--all does not go with {next(filter(given.get, given))}")
    elif min_size != 1 or containing:
        raise InputError(f"{'--containing' if containing else '--min-size'} needs --all")
    graph = source.load(**run.options())
    if every:
        names = typed_names(containing, graph)
        return all_cliques(graph, min_size, names, time_limit, memory_limit, run)
    found = top_cliques(
        graph,
        k,
        method=method,
        directed=source.directed,
        dynamic=dynamic,
        kappa=kappa,
        seed=seed,
        time_limit=time_limit,
        memory_limit=memory_limit,
        **run.options(),
    )
    claim = "proved to be" if found.optimal else "not proved to be"
    note(f"{len(found):,} found, {claim} {'all' if len(found) < k else 'the largest'}")
    return Report(
        data={"optimal": found.optimal, "converged": found.converged, "cliques": found},
        columns=["clique", "size", "vertices"],
        rows=[(rank, one.size, preview(one.vertices)) for rank, one in enumerate(found)],
        records=records_of(found, without=["size"]),
        graph=graph,
        draw=lambda plot, ax: plot.groups(graph, found, ax=ax),
    )


def _read_weights(path: str, graph: Graph) -> list[float]:
    """The weight of each vertex, from lines of a name and a number. Other names are ignored."""
    weights: dict[str, float] = {}
    lines = [(at, line.strip()) for at, line in enumerate(read_lines(path), 1) if line.strip()]
    for at, line in lines:
        match = _NAME_AND_WEIGHT.fullmatch(line)
        name, text = match.groups() if match else (line, "")
        try:
            weight = float(text)
        except ValueError:
            if at == lines[0][0] or line[0] in "#%":
                continue
            raise InputError(f"{path}, line {at}: expected a vertex and a number") from None
        if name in weights and weights[name] != weight:
            raise InputError(f"{path}, line {at}: vertex {name} has a second weight")
        weights[name] = weight
    try:
        return [weights[str(name)] for name in graph.names.tolist()]
    except KeyError as error:
        raise InputError(f"{path} has no weight for vertex {error}") from None
