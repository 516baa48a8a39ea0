"""Cliques: the papers' tables, DIMACS records and proofs, and real graphs beside the peers."""

import csv
from functools import partial

import numpy as np

import densegraph as dg

from .harness import THREADS, compare, section, shared, table, timed
from .support import cliques as support

PROOFS = (
    "brock200_2", "brock200_4", "C125.9", "DSJC500.5", "keller4", "MANN_a27", "p_hat300-3",
    "san400_0.7_3", "san1000",
)  # fmt: skip

solve = partial(dg.max_clique, threads=THREADS, progress=False)


def _dimacs(name: str) -> dg.Graph:
    """The reader skips comments, so the solver sees the edges alone."""
    return dg.read(min(shared("data/dimacs").glob(f"{name}.clq*")), progress=False)


def _real(name: str) -> dg.Graph:
    return dg.read(min(shared("data/graphs").glob(f"{name}.[gt]*")), progress=False)


def _sizes(path: str, name: str, size: str) -> dict[str, int]:
    rows = csv.DictReader(shared(path).read_text().splitlines())
    return {row[name]: int(row[size]) for row in rows}


def _best_known() -> dict[str, int]:
    return _sizes("data/dimacs/best_known.csv", "name", "best_known")


def _with_total(rows: list[list[str | float]]) -> list[list[str | float]]:
    totals = np.sum([row[1:] for row in rows], axis=0)
    return [*rows, ["sum", *(f"{total:.1f}" for total in totals)]]


@section
def replication(full: bool) -> None:
    """The plain and the annealed dynamic beside their paper's tables."""
    rows: list[list[str | float]] = []
    for name, (annealed, plain) in support.REPLICATION.items():
        graph = _dimacs(name)
        seconds, found = timed(partial(solve, graph, method="annealed"))
        rows.append(
            [name, solve(graph, method="replicator").size, plain, found.size, annealed, seconds]
        )
    columns = ["graph", "replicator", "paper", "annealed", "paper", "annealed, s"]
    table("Clique sizes of the replicator dynamics", columns, _with_total(rows))


@section
def enumeration(full: bool) -> None:
    """The best of 150 extractions beside its paper's means of 20 runs."""
    runs = 20 if full else 1
    rows: list[list[str | float]] = []
    for name, paper in support.ENUMERATION.items():
        graph = _dimacs(name)
        sizes = [solve(graph, method="enumerate", seed=seed).size for seed in range(runs)]
        rows.append([name, float(np.mean(sizes)), paper])
    table(f"Enumeration, mean of {runs}", ["graph", "enumerate", "paper"], _with_total(rows))

    runs, rng, rows = 20 if full else 3, np.random.default_rng(0), []
    for n, means in support.RANDOM.items():
        rows.append([n])
        for density, paper in zip(support.DENSITIES, means, strict=True):
            uppers = (np.triu(rng.random((n, n)) < density, 1) for _ in range(runs))
            mean = np.mean([solve(upper | upper.T, method="enumerate").size for upper in uppers])
            rows[-1].append(f"{mean:.2f} ({paper})")
    title = f"Enumeration on random graphs by density, mean of {runs} (paper in brackets)"
    table(title, ["n", *map(str, support.DENSITIES)], rows)


@section
def annealed_speed(full: bool) -> None:
    """Annealed replication against the same iterations in NumPy."""
    graph = _dimacs("p_hat700-2")
    theirs, (size, iterations) = timed(partial(support.numpy_annealed, graph.to_scipy().toarray()))
    ours, found = timed(partial(solve, graph, method="annealed"), 3)
    rows = [
        ["NumPy", size, iterations, theirs, 1.0],
        ["densegraph", found.size, found.iterations, ours, theirs / ours],
    ]
    compare("annealed, p_hat700-2", ours, "NumPy", theirs, f"size {found.size}, {size}")
    table("Annealing on p_hat700-2", ["code", "size", "iterations", "seconds", "speed"], rows)


@section
def records(full: bool) -> None:
    """The time to the best known size within 10 s. Peers run only in the full form."""
    rows, reached = [], 0
    for name, best in _best_known().items():
        graph = _dimacs(name)
        seconds, found = timed(partial(solve, graph, target=best))
        peers = support.peer_seconds(graph, best, prove=False, timeout=10) if full else []
        rows.append([name, best, found.size, seconds, *peers])
        reached += found.size >= best
    columns = ["graph", "best known", "found", "seconds", *(support.PEERS if full else ())]
    table(f"Best known size reached on {reached} of {len(rows)}", columns, rows)


@section
def proofs(full: bool) -> None:
    """The time to a proof on DIMACS graphs."""
    rows, best = [], _best_known()
    for name in PROOFS:
        graph = _dimacs(name)
        seconds, found = timed(partial(solve, graph))
        peers = support.peer_seconds(graph, best[name], prove=True, timeout=10) if full else []
        rows.append([name, found.size, found.optimal, seconds, *peers])
    table("Proofs", ["graph", "size", "proved", "seconds", *(support.PEERS if full else ())], rows)


@section
def real_graphs(full: bool) -> None:
    """The time to a proof on sparse graphs, and to the 100 largest cliques."""
    rows = []
    for name, size in _sizes("reference/clique_numbers.csv", "graph", "clique_number").items():
        graph = _real(name)
        seconds, found = timed(partial(solve, graph), 3)
        peers = support.peer_seconds(graph, size, prove=True, timeout=60 if full else 1)
        listing, top = timed(partial(dg.top_cliques, graph, 100, threads=THREADS, progress=False))
        proved = found.optimal and found.size == size
        rows.append([name, size, proved, seconds, *peers, listing, top.optimal])
        finished = [p for p in zip(peers, support.PEERS, strict=True) if isinstance(p[0], float)]
        if finished:
            fastest, peer = min(finished)
            compare(f"max_clique, {name}", seconds, peer, float(fastest), f"size {size}, proved")
    columns = ["graph", "size", "proved", "seconds", *support.PEERS, "top 100", "proved"]
    table("Real graphs", columns, rows)


@section
def from_edges(full: bool) -> None:
    """From arrays of edges to a proof."""
    import scipy.sparse

    rows = []
    for name in ("cnr-2000", "dblp-2010", "ca-GrQc", "ca-HepPh", "ca-AstroPh", "email-Enron"):
        graph = _real(name)
        edges = np.column_stack(scipy.sparse.triu(graph.to_scipy()).nonzero()).astype(np.uint64)
        build = partial(support.PEERS["cliquematch"], graph.num_vertices, edges, None)
        ours, found = timed(lambda edges=edges: solve(dg.Graph.from_edges(*edges.T)), 3)
        theirs, size = timed(lambda build=build: build()(), 3)
        rows.append([name, found.size, ours, size, theirs, theirs / ours])
    columns = ["graph", "size", "seconds", "cliquematch", "seconds", "times as fast"]
    table("Building the graph and proving its largest clique", columns, rows)


@section
def time_limits(full: bool) -> None:
    """How far past its limit each method runs, at worst."""
    names = _best_known() if full else ("keller6", "MANN_a81", "C2000.9")
    real = (
        _sizes("reference/clique_numbers.csv", "graph", "clique_number") if full else ["cnr-2000"]
    )
    graphs = [*map(_dimacs, names), *map(_real, real)]
    methods = ("auto", "replicator", "annealed", "path", "enumerate")
    jobs = {method: partial(solve, method=method) for method in methods}
    jobs["top_cliques"] = partial(dg.top_cliques, k=100, threads=THREADS, progress=False)
    limits = (0.01, 0.1, 1.0) if full else (0.01, 0.15)
    rows = [
        [name, *(max(timed(partial(job, g, time_limit=t))[0] for g in graphs) - t for t in limits)]
        for name, job in jobs.items()
    ]
    table("Seconds past the time limit", ["method", *(f"limit {t} s" for t in limits)], rows)
