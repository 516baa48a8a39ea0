"""Reading an integer edge list into an undirected graph without loops or repeats."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import densegraph as dg

from .harness import THREADS, Run, compare, isolated, section, table, timed

MIB = 2**20


def write_edges(path: Path, lines: int, shape: str = "random") -> None:
    """Write a list with a tenth as many vertices as lines, and skewed degrees.

    Its lines are in `random` order, or hold `both` directions of each edge, or are `weighted`.
    """
    import pyarrow
    import pyarrow.csv

    rng = np.random.default_rng(0)
    ids = rng.permutation(lines // 10).astype(np.int32)
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    with path.open("wb") as file:
        for _ in range(10):
            count = lines // (20 if shape == "both" else 10)
            ends = ids[(len(ids) * rng.random((2, count)) ** 2).astype(np.int32)]
            columns = list(np.hstack([ends, ends[::-1]]) if shape == "both" else ends)
            if shape == "weighted":
                columns.append(rng.integers(1, 1000, count) / 100)
            names = ["source", "target", "weight"][: len(columns)]
            pyarrow.csv.write_csv(pyarrow.table(columns, names=names), file, options)


def ours(path: Path, directed: bool = False) -> tuple[float, int, float]:
    """The seconds, the edges, and the MiB of the rows and names."""
    seconds, graph = timed(lambda: dg.read(path, directed=directed, threads=THREADS))
    names = 0 if graph._names is None else graph._names.nbytes
    return seconds, graph.num_edges, (graph._rows.heap_bytes + names) / MIB


def pandas_and_scipy(path: Path, engine: str) -> tuple[float, int, float]:
    """Takes ids for positions, and stores one byte for a value: the least that it can do."""
    import pandas
    import pyarrow
    import scipy.sparse

    pyarrow.set_cpu_count(THREADS)

    def work() -> scipy.sparse.csr_array:
        frame = pandas.read_csv(path, sep=" ", header=None, dtype=np.int32, engine=engine)
        u, v = frame[0].to_numpy(), frame[1].to_numpy()
        n = int(max(u.max(), v.max())) + 1
        arcs = scipy.sparse.csr_array((u != v, (u, v)), shape=(n, n))
        return arcs + arcs.T

    seconds, matrix = timed(work)
    size = matrix.data.nbytes + matrix.indices.nbytes + matrix.indptr.nbytes
    return seconds, matrix.nnz // 2, size / MIB


def networkit_reader(path: Path) -> tuple[float, int, None]:
    """Its reader merges repeats itself."""
    import networkit

    networkit.setNumberOfThreads(THREADS)

    def work() -> networkit.Graph:
        graph = networkit.graphio.EdgeListReader(" ", 0, continuous=True).read(str(path))
        graph.removeSelfLoops()
        return graph

    seconds, graph = timed(work)
    return seconds, graph.numberOfEdges(), None


def _row(name: str, run: Run | None, base: float) -> list[object]:
    if run is None:
        return [name, "timed out", None, None, None, None]
    seconds, edges, size = run.result
    peak = run.peak - run.before
    return [name, seconds, seconds / base, edges, peak, size and peak / size]


_COLUMNS = ["reader", "seconds", "time / ours", "edges", "peak MiB", "peak / graph"]


@section
def edge_list(full: bool) -> None:
    """Against pandas plus SciPy, and NetworKit."""
    lines = 50_000_000 if full else 5_000_000
    readers: list[tuple[str, Callable[..., object], tuple[object, ...]]] = [
        ("densegraph", ours, ()),
        ("pandas (pyarrow) + SciPy", pandas_and_scipy, ("pyarrow",)),
        ("pandas (C) + SciPy", pandas_and_scipy, ("c",)),
        ("NetworKit", networkit_reader, ()),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        write_edges(path, lines)
        runs = [(name, isolated(work, path, *more)) for name, work, more in readers]
    rows = [_row(name, run, runs[0][1].result[0]) for name, run in runs]
    for name, run in runs[1:]:
        if run:
            quality = f"{rows[0][3]:,} edges, {run.result[1]:,}"
            compare(f"read, {lines:,} lines", rows[0][1], name, run.result[0], quality)
    table(f"An edge list of {lines:,} lines", _COLUMNS, rows)


@section
def shapes(full: bool) -> None:
    """The lists whose graph is smallest beside them, and one with weights."""
    lines = 50_000_000 if full else 5_000_000
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for name, shape, directed in [
            ("each edge in both directions", "both", False),
            ("directed", "random", True),
            ("weighted", "weighted", False),
        ]:
            write_edges(path, lines, shape)
            row = _row(name, isolated(ours, path, directed), 1.0)
            rows.append(row[:2] + row[3:])
    table(f"Other lists of {lines:,} lines", ["list", *_COLUMNS[1:2], *_COLUMNS[3:]], rows)
