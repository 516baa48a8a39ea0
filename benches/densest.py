"""The product, the path and the densest subgraphs."""

import csv
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import densegraph as dg
from densegraph._runtime import running

from .harness import THREADS, compare, isolated, section, shared, table, timed
from .support import densest as scipy_peer

SIZES = range(1000, 10_001, 1000)


def _file(name: str) -> Path:
    return shared(f"data/graphs/{name}" + (".graph" if name[-1].isdigit() else ".txt.gz"))


@section
def product(full: bool) -> None:
    """One matrix-vector product, at a point of the simplex."""
    rows = []
    for name in ("cnr-2000", "dblp-2010"):
        graph = dg.read(_file(name))
        x = np.random.default_rng(0).dirichlet(np.ones(graph.num_vertices))
        matrix, x, out = graph.to_scipy(), (x + 1) - 1, np.empty_like(x)
        theirs, expected = timed(partial(matrix.__matmul__, x), 50)
        with running(threads=THREADS) as control:
            ours, _ = timed(partial(graph._rows.multiply, control, x, out), 50)
        np.testing.assert_array_equal(out, expected)
        rows.append((name, 1e3 * ours, 1e3 * theirs, theirs / ours))
        compare(f"product, {name}", ours, "SciPy", theirs, "the same bits")
    table("Sparse product", ["graph", "ms", "SciPy ms", "ratio"], rows)


@section
def path(full: bool) -> None:
    """The whole path, beside the same iterations in SciPy."""
    graph = dg.read(_file("cnr-2000"))
    matrix, schedule = graph.to_scipy(), dg.geometric_schedule(graph.num_vertices, include=SIZES)
    ours, found = timed(lambda: dg.dense_path(graph, schedule, threads=THREADS), 3)
    theirs, sets = timed(lambda: scipy_peer.path(matrix, schedule))
    agree = np.mean([np.isin(sets[k], found.members(k)).mean() for k in SIZES])
    columns = ["sizes", "iterations", "s", "SciPy s", "ratio", "same vertices"]
    row = (len(schedule), sum(found.iterations), ours, theirs, theirs / ours, f"{agree:.2%}")
    compare("dense_path, cnr-2000", ours, "SciPy", theirs, f"{agree:.1%} the same vertices")
    table("The path on cnr-2000", columns, [row])


@section
def ten_sizes(full: bool) -> None:
    """The paper's experiment: k = 1,000 to 10,000 on web graphs."""
    peers = {"Feige": scipy_peer.feige, "greedy": scipy_peer.greedy}
    peers |= {"truncated power": scipy_peer.truncated_power, "Frank-Wolfe": scipy_peer.frank_wolfe}
    for name in ("cnr-2000", "dblp-2010"):
        graph = dg.read(_file(name))
        matrix, rows = graph.to_scipy(), []
        solve = partial(dg.densest_subgraphs, graph, SIZES, threads=THREADS)
        ours, best = timed(solve, 2)
        seconds, by_path = timed(partial(solve, method="path"))
        runs = {
            "auto": (ours, [s.indices for s in best]),
            "path": (seconds, [s.indices for s in by_path]),
        }
        for label, peer in peers.items() if full or name == "cnr-2000" else ():
            runs[label] = timed(lambda peer=peer, matrix=matrix: [peer(matrix, k) for k in SIZES])
        for label, (seconds, sets) in runs.items():
            weights = np.array([scipy_peer.weight(matrix, positions) for positions in sets])
            gaps = 1 - weights / [s.upper_bound for s in best]
            rows.append((label, seconds, seconds / ours, f"{gaps.mean():.3%}", f"{gaps.max():.3%}"))
            if label == "Frank-Wolfe":
                quality = f"worst gap {rows[0][-1]}, {rows[-1][-1]}"
                compare(f"ten densest sizes, {name}", ours, label, seconds, quality)
        columns = ["method", "s", "time over auto's", "mean gap to the bound", "worst gap"]
        table(f"Ten sizes on {name}", columns, rows)


@section
def best_known(full: bool) -> None:
    """`auto` beside the best weights and bounds found before."""
    with shared("reference/densest.csv").open() as file:
        known = list(csv.DictReader(file))
    rows = []
    for name in dict.fromkeys(row["graph"] for row in known):
        own = [row for row in known if row["graph"] == name]
        found = dg.densest_subgraphs(
            dg.read(_file(name)), [int(r["k"]) for r in own], threads=THREADS
        )
        for row, s in zip(own, found, strict=True):
            rows.append(
                (
                    name,
                    s.size,
                    int(s.weight),
                    row["best_found"],
                    int(s.upper_bound),
                    row["upper_bound"],
                )
            )
    table("Best known weights", ["graph", "k", "weight", "known", "bound", "known bound"], rows)


@section
def planted_clique(full: bool) -> None:
    """Table 1 of the paper: on what share of graphs the planted clique is found."""
    schedules = [[1], *(dg.linear_schedule(1000 - step, step=step) for step in (100, 50, 10))]
    paper = {"uniform": (0, 79, 100, 100), "binomial": (100,) * 4}
    paper |= {"geometric": (0, 0, 95, 100), "power law": (0, 0, 91, 100)}
    rows, rng, trials = [], np.random.default_rng(0), 100 if full else 20
    for distribution, theirs in paper.items():
        hits = np.zeros(len(schedules), dtype=int)
        for _ in range(trials):
            graph = dg.Graph(scipy_peer.planted_clique(distribution, rng))
            ends = (dg.dense_path(graph, s, threads=1).members(1) for s in schedules)
            hits += [np.array_equal(end, np.arange(100)) for end in ends]
        shares = zip(100 * hits // trials, theirs, strict=True)
        rows.append((distribution, *(f"{a} ({b})" for a, b in shares)))
    columns = ["degrees", "plain dynamic", "steps of 100", "steps of 50", "steps of 10"]
    table(f"Planted cliques found, in percent of {trials} (paper in brackets)", columns, rows)


def _solve_stored(store: str) -> None:
    dg.densest_subgraphs(dg.read(store), SIZES, threads=THREADS)


@section
def memory(full: bool) -> None:
    """The graph's memory, and what the solve adds."""
    rng, rows = np.random.default_rng(0), []
    generated = dg.Graph.from_edges(
        *(100_000 * rng.random((2, 10_000_000 if full else 2_000_000)) ** 2).astype(int)
    )
    for name, graph in (("cnr-2000", dg.read(_file("cnr-2000"))), ("generated", generated)):
        with tempfile.TemporaryDirectory() as folder:
            graph.save(f"{folder}/graph.dgraph")
            run = isolated(_solve_stored, f"{folder}/graph.dgraph")
        assert run is not None
        n, arcs, held = graph.num_vertices, 2 * graph.num_edges, graph._rows.heap_bytes
        rows.append((name, n, arcs, (held - 8 * n) / arcs, held / 2**20, run.peak - run.before))
    columns = [
        "graph",
        "vertices",
        "arcs",
        "bytes an arc, past 8 a vertex",
        "graph MiB",
        "solve MiB",
    ]
    table("Memory of ten sizes", columns, rows)
