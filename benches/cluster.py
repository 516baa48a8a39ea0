"""Clustering: purity and speed beside the peers, the paper's tables, and large graphs.

The tables are those of Bresson et al., "An Incremental Reseeding Strategy for Clustering". Only
20news is the paper's own graph, so its other figures are a guide and not a like-for-like result.
"""

import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import densegraph as dg

from .harness import THREADS, compare, isolated, section, shared, table, timed
from .support import clusterers as peers
from .support.partitions import lfr, planted, with_noise

#: The paper's purities: PCUT, INCRES at speeds 1 and 5 (Table 1), and multigrid (Table 4).
PAPER = {
    "20news": (61, 61, 61, 58.6),
    "webkb4": (58, 57, 57, 53.9),
    "citeseer": (63, 62, 62, 61.5),
    "mnist": (97, 96, 94, 96.9),
    "pendigits": (87, 89, 86, 88.8),
    "optdigits": (98, 97, 95, 95.0),
}
#: Table 3, by the share of edges added: multigrid, and INCRES at speed 1.
PAPER_NOISE = {
    "20news": {0.5: (19, 52), 1.0: (12, 44), 1.5: (10, 34), 2.0: (9, 27)},
    "mnist": {0.5: (97, 97), 1.0: (90, 97), 1.5: (74, 97), 2.0: (53, 96)},
}
OTHERS = ["citeseer-links", "pubmed-links", "tdt2", "polblogs", "football"]


class Data:
    """A graph with its classes, in shuffled order so that no method gains from the file's."""

    def __init__(self, name: str, noise: float = 0.0) -> None:
        import scipy.sparse

        matrix = scipy.sparse.csr_array(
            scipy.sparse.load_npz(shared(f"data/clustering/{name}.npz"))
        )
        classes = np.loadtxt(shared(f"data/clustering/{name}.labels.txt.gz"), dtype=int)
        order = np.random.default_rng(0).permutation(len(classes))
        self.matrix = with_noise(matrix[order][:, order], noise, seed=1)
        self.classes, self.k = classes[order], int(classes.max()) + 1
        self.graph = dg.Graph(self.matrix)

    def purity(self, labels: Any) -> float:
        """In percent."""
        return round(100 * dg.purity(labels, self.classes), 1)

    def cluster(self, method: str, **options: Any) -> dg.Clustering:
        """One of our methods."""
        return dg.cluster(
            self.graph, self.k, method=method, threads=THREADS, progress=False, **options
        )

    def mean(self, method: str, seeds: int, **options: Any) -> float:
        """The mean purity of one of our methods."""
        runs = (self.cluster(method, seed=seed, **options) for seed in range(seeds))
        return round(float(np.mean([self.purity(run.labels) for run in runs])), 1)

    def peer(self, method: Callable[[Any, int], Any]) -> float:
        """The purity of a peer."""
        return self.purity(method(self.matrix, self.k))


data = cache(Data)


@section
def auto(full: bool) -> None:
    """The default method on every graph."""
    rows, seeds = [], 5 if full else 1
    for name in [*PAPER, *OTHERS]:
        d = data(name)
        runs = [timed(partial(d.cluster, "auto", seed=seed)) for seed in range(seeds)]
        purities = [d.purity(found.labels) for _, found in runs]
        ours = runs[0][1].method, float(np.mean(purities)), min(purities)
        seconds = float(np.mean([seconds for seconds, _ in runs]))
        spectral = d.peer(peers.spectral) if full or name in OTHERS else None
        rows.append((name, *ours, seconds, spectral))
    columns = ["graph", "chose", "purity", "worst", "seconds", "spectral"]
    table(f"auto: purity in percent, mean of {seeds} seeds", columns, rows)


@section
def unequal(full: bool) -> None:
    """LFR graphs, whose classes have from 60 to 2,500 vertices."""
    rows = []
    for mixing in (0.05, 0.15, 0.3, 0.45) if full else (0.15, 0.3):
        matrix, classes = lfr(mixing)
        k = int(classes.max()) + 1
        solve = partial(dg.cluster, matrix, k, threads=THREADS, progress=False)
        found = [solve().labels, solve(method="multigrid").labels, peers.spectral(matrix, k)]
        rows.append((mixing, k, *(round(100 * dg.purity(one, classes), 1) for one in found)))
    table("Unequal classes: purity", ["mixing", "k", "auto", "multigrid", "spectral"], rows)


@section
def table1(full: bool) -> None:
    """The flat methods."""
    rows = []
    for name in PAPER if full else ["webkb4", "citeseer"]:
        d = data(name)
        ours = [
            d.mean("pcut", 1),
            d.mean("incres", 1, speed=1),
            d.mean("incres", 1, speed=5),
        ]
        cells = [f"{our} ({paper})" for our, paper in zip(ours, PAPER[name], strict=False)]
        other = None if name == "pendigits" else d.peer(peers.graphlearning)
        rows.append((name, *cells, d.peer(peers.spectral), other))
    columns = ["graph", "pcut", "incres, speed 1", "incres, speed 5", "spectral", "GraphLearning"]
    table("Table 1: purity (the paper's)", columns, rows)


@section
def table3(full: bool) -> None:
    """Random edges added."""
    rows = []
    for name in PAPER_NOISE if full else ["20news"]:
        for noise in PAPER_NOISE[name] if full else [0.5]:
            d, paper = Data(name, noise), PAPER_NOISE[name][noise]
            multigrid = f"{d.mean('multigrid', 3)} ({paper[0]})"
            speed = (1 if name == "20news" else 5) if full else 2.5
            incres = f"{d.mean('incres', 1, speed=speed)} ({paper[1]})"
            others = d.peer(peers.spectral) if full else None, d.peer(peers.metis)
            rows.append(
                (name, f"+{noise:.0%}", multigrid, speed, incres, d.mean("auto", 1), *others)
            )
    columns = ["graph", "edges", "multigrid", "speed", "incres", "auto", "spectral", "METIS"]
    table("Table 3: purity with random edges (the paper's)", columns, rows)


@section
def table4(full: bool) -> None:
    """The multilevel methods."""
    rows = []
    for name, paper in PAPER.items():
        d = data(name)
        ours = f"{d.mean('multigrid', 20 if full else 5)} ({paper[3]})"
        seconds, _ = timed(partial(d.cluster, "multigrid"), 2)
        metis_seconds, metis = timed(partial(peers.metis, d.matrix, d.k), 2)
        leiden_seconds, leiden = timed(partial(peers.leiden, d.matrix, d.k))
        others = d.purity(metis), metis_seconds, d.purity(leiden), leiden.max() + 1, leiden_seconds
        rows.append((name, d.k, ours, seconds, *others))
    columns = ["graph", "k", "multigrid", "s", "METIS", "s", "Leiden", "its k", "s"]
    table("Table 4: purity (the paper's) and seconds", columns, rows)


@section
def speed(full: bool) -> None:
    """Each method beside its peer, on mnist."""
    d, iterations, rows = data("mnist"), 200 if full else 60, []
    flat = partial(d.cluster, "incres", speed=5, tol=0, max_iterations=iterations)
    pairs = [
        (
            f"incres, {iterations} iterations",
            flat,
            "GraphLearning",
            partial(peers.graphlearning, iterations=iterations),
            1,
        ),
        ("multigrid", partial(d.cluster, "multigrid"), "pymetis", peers.metis, 5),
    ]
    for solver in peers.solvers():
        peer = partial(peers.spectral, solver=solver)
        pairs.append(("auto", partial(d.cluster, "auto"), f"spectral, {solver}", peer, 1))
    for name, ours, peer_name, peer, repeats in pairs:
        seconds, found = timed(ours, max(repeats, 2))
        peer_seconds, labels = timed(partial(peer, d.matrix, d.k), repeats)
        theirs = peer_name, peer_seconds, d.purity(labels)
        quality = f"purity {d.purity(found.labels)}, {theirs[-1]}"
        compare(f"cluster {name}, mnist", seconds, peer_name, peer_seconds, quality)
        rows.append((name, seconds, d.purity(found.labels), *theirs, peer_seconds / seconds))
    table("Speed on mnist", ["ours", "s", "purity", "peer", "s", "purity", "times as fast"], rows)


def _stored(path: Path, k: int, limit: str) -> tuple[Any, str]:
    found = dg.cluster(dg.read(path), k, threads=THREADS, progress=False, memory_limit=limit)
    return found.labels.astype(np.uint8), found.method


@section
def scale(full: bool) -> None:
    """Planted partitions in mapped files, under a memory limit."""
    cases = [(200_000, 2_000_000, 100, "2GiB")]
    if full:
        cases += [(2_000_000, 20_000_000, 100, "2GiB"), (2_000_000, 50_000_000, 16, "512MiB")]
    rows = []
    for n, edges, k, limit in cases:
        with tempfile.TemporaryDirectory() as folder:
            graph, classes = planted(n, edges, k)
            graph.save(path := Path(folder) / "planted.dgraph")
            del graph
            run = isolated(_stored, path, k, limit)
        assert run is not None
        labels, method = run.result
        purity = 100 * dg.purity(labels, classes)
        rows.append((n, edges, k, limit, run.peak, run.seconds, method, purity))
    columns = ["vertices", "edges", "k", "limit", "peak MiB", "seconds", "chose", "purity"]
    table("auto on planted partitions, with 10% of the edges at random", columns, rows)
