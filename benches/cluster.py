"""Clustering: link graphs, labelled graphs and large ones beside the peers, and a paper's tables.

The tables are those of Bresson et al., "An Incremental Reseeding Strategy for Clustering". Only
20news is the paper's own graph, so its other figures are a guide and not a like-for-like result.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

import densegraph as dg
from densegraph._jobs.cluster.clusters import Options, solve
from densegraph._native import cluster as native
from densegraph._runtime import running

from .harness import THREADS, compare, isolated, section, shared, side_by_side, table, timed
from .support import clusterers as peers
from .support import families
from .support.labelled import HALVES, labelled
from .support.partitions import cells, lfr, planted, with_noise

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
#: The mean purity of "auto" over seeds 0 to 4 when it was made of reseeding runs alone.
BEFORE = {
    "mnist": 96.2,
    "optdigits": 98.1,
    "pendigits": 88.6,
    "20news": 60.6,
    "webkb4": 57.8,
    "citeseer": 53.9,
    "tdt2": 92.2,
    "citeseer-links": 47.6,
    "pubmed-links": 66.4,
    "polblogs": 88.0,
    "football": 93.0,
}

cluster = partial(dg.cluster, threads=THREADS, progress=False)


class Data:
    """A graph with its classes, in shuffled order so that no method gains from the file's."""

    def __init__(self, name: str, noise: float = 0.0) -> None:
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
        return cluster(self.graph, self.k, method=method, **options)

    def mean(self, method: str, seeds: int, **options: Any) -> float:
        """The mean purity of one of our methods."""
        runs = (self.cluster(method, seed=seed, **options) for seed in range(seeds))
        return round(float(np.mean([self.purity(run.labels) for run in runs])), 1)

    def peer(self, method: Any) -> float:
        """The purity of a peer."""
        return self.purity(method(self.matrix, self.k)())


data = cache(Data)


def _link_graphs() -> Iterator[tuple[str, dg.Graph, Any]]:
    """Each public graph without directions or weights: its name, the graph and its matrix."""
    for file in families.public_names():
        arcs = families.public(file).to_scipy()
        matrix = scipy.sparse.csr_array(arcs + arcs.T > 0, dtype=np.float64)
        yield file.removeprefix("out.loc-").partition(".")[0], dg.Graph(matrix), matrix


@section
def communities(full: bool) -> None:
    """Without k: modularity beside igraph's Leiden, and time beside NetworKit's PLM."""
    rows, leads, ratios = [], [], []
    for name, graph, matrix in _link_graphs():
        ours, plm = side_by_side(partial(cluster, graph), peers.plm(matrix), budget=1.5)
        twice = dg.modularity(graph, peers.leiden(matrix)())
        settled = dg.modularity(graph, peers.leiden(matrix, -1)()) if full else None
        values = ours.result.modularity, twice, settled, dg.modularity(graph, plm.result)
        leads.append(values[0] - twice)
        ratios.append(plm.seconds / ours.seconds)
        rows.append((name, *values, 1e3 * ours.seconds, 1e3 * plm.seconds, round(ratios[-1], 1)))
        if name == "dblp-2010":
            quality = f"modularity {values[0]:.3f}, {values[-1]:.3f}"
            compare(f"cluster, {name}", ours.seconds, "NetworKit's PLM", plm.seconds, quality)
    columns = ["graph", "ours", "Leiden", "to the end", "PLM", "ms", "PLM's ms", "times as fast"]
    table("Without k: modularity and time", columns, rows)
    print(f"\nModularity less Leiden's: mean {np.mean(leads):+.4f}, least {min(leads):+.4f}.")
    print(f"Times as fast: geometric mean {geometric_mean(ratios):.1f}, least {min(ratios):.1f}.")


def _potts_value(matrix: Any, labels: Any, resolution: float) -> float:
    labels, sizes = np.asarray(labels), np.bincount(labels)
    sources, targets = matrix.nonzero()
    return float((labels[sources] == labels[targets]).sum() - resolution * sizes @ (sizes - 1)) / 2


@section
def potts(full: bool) -> None:
    """The constant Potts model beside igraph's Leiden, on one thread."""
    rows = []
    graphs = [case for case in _link_graphs() if full or case[1].num_edges < 200_000]
    for resolution in (0.02, 0.2, 0.5):
        shares, ratios = [], []
        for _, graph, matrix in graphs:
            work = partial(cluster, graph, objective="potts", resolution=resolution, threads=1)
            ours, peer = side_by_side(work, peers.potts(matrix, resolution), budget=0.3)
            value = partial(_potts_value, matrix, resolution=resolution)
            shares.append(value(ours.result.labels) / value(peer.result))
            ratios.append(peer.seconds / ours.seconds)
        rows.append((resolution, len(graphs), np.mean(shares), min(shares), geometric_mean(ratios)))
    columns = ["resolution", "graphs", "value over igraph's", "least", "times as fast"]
    table("The constant Potts model", columns, rows)


@section
def given_k(full: bool) -> None:
    """With k: beside METIS, and with --full the cut beside KaMinPar's as well."""
    cases: dict[int, list[tuple[float, float, float, float]]] = {8: [], 64: [], 256: []}
    rows = []
    for name, graph, matrix in _link_graphs():
        kaminpar, row = peers.kaminpar(matrix) if full else None, [name]
        for k, figures in cases.items():
            sides = partial(cluster, graph, k), peers.metis(matrix, k)
            ours, metis = side_by_side(*sides, budget=0.5)
            lead = ours.result.modularity - dg.modularity(graph, metis.result)
            cut, ratio = ours.result.normalized_cut, metis.seconds / ours.seconds
            share = cut / dg.normalized_cut(graph, metis.result)
            other = cut / dg.normalized_cut(graph, kaminpar(k)) if kaminpar else np.nan
            figures.append((lead, share, ratio, other))
            row.append(f"{lead:+.3f}, {share:.2f}, {ratio:.1f}")
            if (name, k) == ("email-Enron", 64):
                value = ours.result.modularity
                quality = f"modularity {value:.3f}, {value - lead:.3f}"
                compare(f"cluster, {name}, k = 64", ours.seconds, "pymetis", metis.seconds, quality)
        rows.append(row)
    title = "With k: modularity less METIS's, normalised cut over METIS's, times as fast"
    table(title, ["graph", *(f"k = {k}" for k in cases)], rows)
    summary = []
    for k, figures in cases.items():
        leads, shares, ratios, others = zip(*figures, strict=True)
        cuts = geometric_mean(shares), geometric_mean(others) if full else None
        summary.append((k, min(leads), *cuts, geometric_mean(ratios), min(ratios)))
    columns = ["k", "least lead", "cut over METIS's", "over KaMinPar's", "times as fast", "least"]
    table("With k: all graphs, with ratios as geometric means", columns, summary)


@section
def auto(full: bool) -> None:
    """The default method on every labelled graph."""
    rows = []
    for name, before in BEFORE.items():
        d = data(name)
        runs = [timed(partial(d.cluster, "auto", seed=seed)) for seed in range(5)]
        purities = [d.purity(found.labels) for _, found in runs]
        ours = runs[0][1].method, round(float(np.mean(purities)), 1), min(purities)
        seconds = round(float(np.median([seconds for seconds, _ in runs])), 3)
        rows.append((name, *ours, seconds, before, d.peer(peers.spectral) if full else None))
    columns = ["graph", "chose", "purity", "worst", "seconds", "reseeding alone", "spectral"]
    table("auto: purity in percent, over 5 seeds", columns, rows)


def _without(graph: dg.Graph, k: int, seed: int, stages: tuple[str, ...]) -> tuple[Any, float]:
    """The clusters of "auto" with some stages switched off, and the seconds of one core."""
    began = time.process_time()
    with running(threads=1, progress=False) as control:
        found = solve(control, graph, Options(k, seed=seed, without=stages))
    return found, time.process_time() - began


def _stages() -> list[str]:
    return os.environ.get("DENSEGRAPH_STAGES", "").replace(",", " ").split() or native.stages()


@section
def ablation(full: bool) -> None:
    """What each stage of "auto" gains in purity on both halves of the labelled graphs.

    DENSEGRAPH_STAGES picks stages by name. Those of reseeding take minutes, and need --full.
    """
    graphs = {name: labelled(name) for names in HALVES.values() for name in names}

    @cache
    def measured(name: str, *stages: str) -> NDArray[np.float64]:
        """The mean purity and seconds."""
        matrix, classes = graphs[name]
        graph, known, runs = dg.Graph(matrix), classes >= 0, []
        for seed in range(3 if full else 5):
            found, seconds = _without(graph, classes.max() + 1, seed, stages)
            runs.append((100 * dg.purity(found.labels[known], classes[known]), seconds))
        return np.mean(runs, axis=0)

    rows = []
    for stage in _stages():
        # Reseeding would hide what the stages before it gain on noisy graphs.
        others = () if stage.startswith(("reseeding", "settling")) else ("reseeding",)
        if not (others or full):
            continue
        row: list[object] = [stage]
        for names in HALVES.values():
            on = np.array([measured(name, *others) for name in names])
            off = np.array([measured(name, *others, stage) for name in names])
            gains = (on - off)[:, 0]
            row += [round(value, 2) for value in (gains.mean(), gains.max())]
            row.append(round(geometric_mean(on[:, 1] / off[:, 1]), 2))
        rows.append(row)
    columns = [name for half in HALVES for name in (half, "at most", "time")]
    table("Points of purity that a stage gains, and its factor on time", ["stage", *columns], rows)


@section
def link_ablation(full: bool) -> None:
    """What each stage gains on the link graphs, which have no classes. See `ablation`."""
    graphs = [graph for _, graph, _ in _link_graphs()]

    def measured(*stages: str) -> NDArray[np.float64]:
        runs = (_without(g, k, 0, stages) for g in graphs for k in (8, 64, 256)[: 2 + full])
        return np.array([(one.modularity, one.normalized_cut, seconds) for one, seconds in runs])

    on, rows = measured(), []
    for stage in (stage for stage in _stages() if not stage.startswith(("reseeding", "settling"))):
        off = measured(stage)
        gains = (on - off)[:, 0]
        factors = np.exp(np.log((on[:, 1:] + 1e-9) / (off[:, 1:] + 1e-9)).mean(axis=0))
        rows.append((stage, round(gains.mean(), 4), round(gains.max(), 4), *factors.round(2)))
    columns = ["stage", "modularity", "at most", "normalised cut", "time"]
    table("What a stage adds to modularity, and its factors on the cut and on time", columns, rows)


@section
def single_cells(full: bool) -> None:
    """Generated cells in twelve types, on the graph of 15 neighbours. It needs no data."""
    from sklearn.metrics import adjusted_rand_score

    rows = []
    for seed in range(10 if full else 3):
        points, types = cells(seed)
        graph = dg.knn_graph(points, 15, threads=THREADS, progress=False)
        ours, peer = side_by_side(partial(cluster, graph), peers.leiden(graph.to_scipy()), budget=1)
        row: list[object] = [seed]
        for seconds, labels in ((ours.seconds, ours.result.labels), peer):
            row += [adjusted_rand_score(types, labels), max(labels) + 1, 1e3 * seconds]
        rows.append(row)
    columns = ["set", "ours", "clusters", "ms", "Leiden", "clusters", "ms"]
    table("Single cells, without k: adjusted Rand index", columns, rows)


@section
def unequal(full: bool) -> None:
    """LFR graphs, whose classes have from 60 to 2,500 vertices."""
    rows = []
    for mixing in (0.05, 0.15, 0.3, 0.45) if full else (0.15, 0.3):
        matrix, classes = lfr(mixing)
        k = int(classes.max()) + 1
        ours = partial(cluster, matrix, k)
        found = [ours().labels, ours(method="multigrid").labels, peers.spectral(matrix, k)()]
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
    for name in PAPER_NOISE if full else ["mnist"]:
        for noise, paper in PAPER_NOISE[name].items():
            d, speed = Data(name, noise), 1 if name == "20news" else 5
            multigrid = f"{d.mean('multigrid', 5)} ({paper[0]})"
            incres = f"{d.mean('incres', 1, speed=speed)} ({paper[1]})" if full else None
            others = d.peer(peers.spectral) if full else None, d.peer(peers.metis)
            rows.append((name, f"+{noise:.0%}", multigrid, incres, d.mean("auto", 1), *others))
    columns = ["graph", "edges", "multigrid", "incres", "auto", "spectral", "METIS"]
    table("Table 3: purity with random edges (the paper's)", columns, rows)


@section
def table4(full: bool) -> None:
    """The multilevel methods."""
    rows = []
    for name, paper in PAPER.items():
        d = data(name)
        ours = f"{d.mean('multigrid', 20 if full else 5)} ({paper[3]})"
        rows.append((name, d.k, ours, d.peer(peers.metis)))
    columns = ["graph", "k", "multigrid", "METIS"]
    table("Table 4: purity (the paper's)", columns, rows)


@section
def speed(full: bool) -> None:
    """Each method beside its peer, on mnist."""
    d, rows = data("mnist"), []
    automatic = partial(d.cluster, "auto")
    pairs = [
        ("auto", automatic, "igraph's Leiden", peers.leiden(d.matrix)),
        ("auto", automatic, "pymetis", peers.metis(d.matrix, d.k)),
        ("multigrid", partial(d.cluster, "multigrid"), "pymetis", peers.metis(d.matrix, d.k)),
    ]
    if full:
        flat = partial(d.cluster, "incres", speed=5, tol=0, max_iterations=200)
        same = peers.graphlearning(d.matrix, d.k, 200)
        pairs.append(("incres, 200 iterations", flat, "GraphLearning", same))
        for solver in peers.solvers():
            spectral = peers.spectral(d.matrix, d.k, solver)
            pairs.append(("auto", automatic, f"spectral, {solver}", spectral))
    for name, work, peer_name, peer in pairs:
        (seconds, found), (peer_seconds, labels) = side_by_side(work, peer, budget=4)
        theirs = peer_name, peer_seconds, d.purity(labels)
        quality = f"purity {d.purity(found.labels)}, {theirs[-1]}"
        compare(f"cluster {name}, mnist", seconds, peer_name, peer_seconds, quality)
        rows.append((name, seconds, d.purity(found.labels), *theirs, peer_seconds / seconds))
    table("Speed on mnist", ["ours", "s", "purity", "peer", "s", "purity", "times as fast"], rows)


def _stored(path: Path, k: int, limit: str) -> tuple[Any, float]:
    seconds, found = timed(partial(cluster, dg.read(path), k, memory_limit=limit), 3)
    return found.labels.astype(np.uint8), seconds


@section
def scale(full: bool) -> None:
    """Planted partitions in mapped files, under a memory limit."""
    cases = [(200_000, 2_000_000, 100, "2GiB"), (2_000_000, 20_000_000, 100, "2GiB")]
    if full:
        cases.append((2_000_000, 50_000_000, 16, "512MiB"))
    rows = []
    for n, edges, k, limit in cases:
        with tempfile.TemporaryDirectory() as folder:
            graph, classes = planted(n, edges, k)
            graph.save(path := Path(folder) / "planted.dgraph")
            del graph
            run = isolated(_stored, path, k, limit)
        assert run is not None
        labels, seconds = run.result
        purity = 100 * dg.purity(labels, classes)
        rows.append((n, edges, k, limit, run.peak, seconds, purity))
    columns = ["vertices", "edges", "k", "limit", "peak MiB", "seconds", "purity"]
    table("auto on planted partitions, with 10% of the edges at random", columns, rows)
    print(f"\nTen times the size takes {rows[1][5] / rows[0][5]:.1f} times as long.")
