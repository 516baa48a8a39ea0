"""Dense regions, structure fitting, hypergraphs, dominant sets and matching, beside their peers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import densegraph as dg

from .harness import THREADS, compare, isolated, section, shared, table, timed
from .support import fitting
from .support.fitting import Floats, Labels

#: The path's column in Table 4 of the paper, for sigma from 0.01 to 0.08.
TABLE_4 = (8.585e-4, 0.0023, 0.0038, 0.0067, 0.0069, 0.0122, 0.0129, 0.0151)

#: The threshold for every public fitting set, as a share of its largest coordinate range.
THRESHOLD = 0.0125


def _labelled(path: Any, seed: int = 0) -> tuple[Floats, Labels]:
    """The shuffled points of a file, and their labels with -1 for an outlier."""
    rows = np.random.default_rng(seed).permutation(np.loadtxt(path, delimiter=",", skiprows=1))
    return rows[:, :-1], rows[:, -1].astype(np.int64) - 1


def _scorers(points: Floats, count: int) -> dict[str, Callable[[], Floats]]:
    """Each gives a score that is higher for an inlier."""
    from sklearn.cluster import HDBSCAN
    from sklearn.ensemble import IsolationForest
    from sklearn.neighbors import LocalOutlierFactor
    from sklearn.svm import OneClassSVM

    def hdbscan() -> Floats:
        return HDBSCAN(min_cluster_size=100, min_samples=20, copy=True).fit(points).probabilities_

    svm = OneClassSVM(nu=1 - count / len(points), gamma=1 / 40**2)
    return {
        "ours, h = 10": lambda: (
            dg.dense_regions(points, count, bandwidth=10, threads=THREADS).score
        ),
        "ours, automatic": lambda: dg.dense_regions(points, count, threads=THREADS).score,
        "LOF": lambda: LocalOutlierFactor(100).fit(points).negative_outlier_factor_,
        "IsolationForest": lambda: (
            IsolationForest(random_state=0).fit(points).score_samples(points)
        ),
        "one-class SVM": lambda: svm.fit(points).score_samples(points),
        "HDBSCAN": hdbscan,
    }


@section
def regions(full: bool) -> None:
    """Precision when as many points are kept as there are inliers."""
    cells: dict[str, list[str]] = {}
    for name in ("t4_8k.csv", "t5_8k.csv", "t7_10k.csv.gz"):
        points, labels = _labelled(shared(f"data/points/chameleon_{name}"))
        count = int((labels >= 0).sum())
        runs = {}
        for method, scorer in _scorers(points, count).items():
            seconds, score = timed(scorer)
            precision = (labels[np.argsort(-score, kind="stable")[:count]] >= 0).mean()
            cells.setdefault(method, []).append(f"{precision:.2%} ({seconds:.2f} s)")
            runs[method] = seconds, precision
        (ours, right), (theirs, peer_right) = runs["ours, automatic"], runs["LOF"]
        quality = f"precision {right:.1%}, {peer_right:.1%}"
        compare(f"dense_regions, {name[:2]}", ours, "LOF", theirs, quality)
    rows = ([method, *row] for method, row in cells.items())
    table("Outliers on Chameleon: precision and time", ["method", "t4", "t5", "t7"], rows)


def _many_points(n: int) -> tuple[float, int, int | None]:
    """A ring and a disc, with 10% uniform noise. Returns the share of their points that is kept."""
    rng = np.random.default_rng(0)
    inliers = n - n // 10
    squares = np.where(rng.random(inliers) < 0.4, 0.0, 4.0) + rng.random(inliers)
    shapes = np.sqrt(squares) * np.exp(2j * np.pi * rng.random(inliers))
    points = np.vstack([np.c_[shapes.real, shapes.imag], rng.uniform(-4, 4, (n // 10, 2))])
    found = dg.dense_regions(points, threads=THREADS)
    large = int((np.bincount(found.labels + 1)[1:] > n // 100).sum())
    return float((found.labels[:inliers] >= 0).mean()), large, found.neighbors


@section
def many_points(full: bool) -> None:
    """Time and memory of dense regions."""
    sizes = (100_000, 500_000, 1_000_000) if full else (1_000_000,)
    runs = ((n, isolated(_many_points, n)) for n in sizes)
    columns = ["points", "seconds", "peak MiB", "precision", "large regions (2)", "neighbors"]
    rows = ([n, run.seconds, run.peak, *run.result] for n, run in runs if run)
    table("Dense regions of 2-D points", columns, rows)


def _sequential_ransac(points: Floats, threshold: float, seed: int) -> list[Floats]:
    """It is told that there are three lines, and stops sampling at 99.9% confidence."""
    from skimage.measure import LineModelND, ransac

    lines = []
    for _ in range(3):
        _, inliers = ransac(
            points, LineModelND, 2, threshold, max_trials=1000, stop_probability=0.999, rng=seed
        )
        lines.append(fitting.least_squares_line(points[inliers]))
        points = points[~inliers]
    return lines


@section
def lines(full: bool) -> None:
    """The paper's three-line experiment, with a threshold of 2.5 sigma, on one thread."""
    trials, rows = 100 if full else 10, []
    for step, published in enumerate(TABLE_4, 1):
        sigma, results = step / 100, []
        for seed in range(1000 * step, 1000 * step + trials):
            data = fitting.three_lines(sigma, seed)
            ours = partial(dg.fit_structures, data.points, threshold=2.5 * sigma, threads=1)
            seconds, found = timed(ours)
            peer_seconds, peer = timed(partial(_sequential_ransac, data.points, 2.5 * sigma, seed))
            ideal = [fitting.least_squares_line(data.points[data.labels == i]) for i in range(3)]
            errors = (fitting.line_error(data, fit) for fit in (list(found.models), ideal, peer))
            results.append((found.num_structures == 3, *errors, seconds, peer_seconds))
        right, error, ideal_error, peer_error, seconds, peer_seconds = np.mean(results, axis=0)
        quality = [f"{right:.0%}", error, error / ideal_error, published, peer_error]
        rows.append([sigma, *quality, 1000 * seconds, 1000 * peer_seconds])
        if step in (1, 4, 8):
            both = f"error {error:.4f}, {peer_error:.4f}"
            compare(f"three lines, sigma {sigma}", seconds, "RANSAC", peer_seconds, both)
    columns = ["sigma", "right count", "error", "over true inliers", "Table 4", "RANSAC error"]
    table(f"Three lines, {trials} trials", [*columns, "ms", "RANSAC ms"], rows)


@section
def public_fits(full: bool) -> None:
    """The J-linkage sets and the AdelaideRMF pairs, rows shuffled, with one threshold rule."""
    seeds = range(5 if full else 1)
    for folder, pattern in (("jlinkage", "*_O*.csv"), ("adelaidermf", "*.csv")):
        rows: list[list[Any]] = []
        for path in sorted(shared(f"data/fitting/{folder}").glob(pattern)):
            model = "circle" if "Circles" in path.name else "line"
            results = []
            for seed in seeds:
                points, labels = _labelled(path, seed)
                fit = partial(
                    dg.fit_structures,
                    points,
                    model if points.shape[1] == 2 else "homography",
                    threshold=THRESHOLD * np.ptp(points, axis=0).max(),
                    seed=seed,
                    threads=THREADS,
                )
                seconds, found = timed(fit)
                wrong = 100 * fitting.misclassification(labels, found.labels)
                results.append((str(found.num_structures), wrong, seconds))
            counts, wrongs, times = zip(*results, strict=True)
            found_counts = " ".join(counts)
            rows.append(
                [path.stem, labels.max() + 1, found_counts, np.mean(wrongs), np.mean(times)]
            )
        rows.append(["mean", None, None, *np.mean([row[3:] for row in rows], axis=0)])
        table(folder, ["set", "structures", "found", "misclassified %", "seconds"], rows)


@section
def hypergraphs(full: bool) -> None:
    """A group of 30 with a tenth of its triples, planted among random triples."""
    rng, rows = np.random.default_rng(0), []
    for n, count in ((2000, 100_000), (50_000, 1_000_000)):
        group = np.sort(rng.choice(n, 30, replace=False))
        planted = rng.permuted(np.tile(group, (406, 1)), axis=1)[:, :3]
        edges = np.vstack([rng.integers(n, size=(count, 3)), planted])
        building, hypergraph = timed(partial(dg.Hypergraph, edges))
        for method in ("path", "auto"):
            solve = partial(dg.densest_subgraphs, hypergraph, [30], method=method, threads=THREADS)
            seconds, (found,) = timed(solve)
            recovered = int(np.isin(group, found.vertices).sum())
            rows.append([n, hypergraph.num_edges, building, method, seconds, recovered])
    columns = ["vertices", "edges", "build s", "method", "solve s", "recovered of 30"]
    table("A planted group in a 3-uniform hypergraph", columns, rows)


def _textbook_dominant_sets(matrix: Floats, count: int) -> list[float]:
    """The replicator dynamic from the barycentre in NumPy, run again on what is left."""
    values = []
    for _ in range(count):
        x = np.full(len(matrix), 1 / len(matrix))
        for _ in range(5000):
            before, x = x, x * (matrix @ x)
            x = np.where(x > 1e-100, x / x.sum(), 0)
            if np.linalg.norm(x - before) < 1e-6:
                break
        values.append(float(x @ matrix @ x))
        matrix = matrix[np.ix_(x < 1e-4, x < 1e-4)]
    return values


@section
def dominant(full: bool) -> None:
    """Five sets of a dense affinity matrix, and all sets of sparse graphs."""
    from scipy.spatial.distance import pdist, squareform

    points = _labelled(shared("data/points/s1.csv"))[0][:1000]
    matrix = squareform(np.exp(-pdist(points, "sqeuclidean") / 50_000**2))
    seconds, found = timed(lambda: dg.dominant_sets(matrix, max_sets=5, threads=THREADS))
    rows = [["S1, 1,000 points", "ours", 5, np.mean([s.cohesiveness for s in found]), seconds]]
    seconds, values = timed(lambda: _textbook_dominant_sets(matrix, 5))
    rows.append(["S1, 1,000 points", "NumPy replicator", 5, np.mean(values), seconds])
    quality = f"cohesiveness {rows[0][3]:.3f}, {rows[1][3]:.3f}"
    compare("dominant_sets, S1", rows[0][4], "NumPy replicator", seconds, quality)
    for name in ("email-Enron.txt.gz", "dblp-2010.graph"):
        graph = dg.read(shared(f"data/graphs/{name}"))
        seconds, found = timed(partial(dg.dominant_sets, graph, threads=THREADS))
        mean = np.mean([one.cohesiveness for one in found])
        rows.append([name.partition(".")[0], "ours", len(found), mean, seconds])
    table("Dominant sets", ["graph", "method", "sets", "mean cohesiveness", "seconds"], rows)


@section
def matching(full: bool) -> None:
    """Pairs in the unit cube with noise of up to 0.005, and shuffled copies of random trees."""
    from scipy.spatial.transform import Rotation

    rng, rows, trials = np.random.default_rng(0), [], 20 if full else 5
    for count, inliers in ((5000, 250), (1000, 10)):
        results = []
        for _ in range(trials):
            a, moved = rng.random((2, count, 3))
            true = rng.choice(count, inliers, replace=False)
            moved[true] = a[true] + rng.uniform(-1, 1, (inliers, 3)) * 0.005 / np.sqrt(3)
            b = Rotation.from_rotvec(rng.normal(size=3)).apply(moved) + 5
            seconds, found = timed(partial(dg.match_points, a, b, tolerance=0.01, threads=THREADS))
            hits = np.isin(true, found.indices).sum()
            results.append((hits / inliers, hits / found.size, found.optimal, seconds))
        rows.append([count, inliers, *np.mean(results, axis=0)])
    columns = ["pairs", "inliers", "recall", "precision", "proved", "seconds"]
    table(f"Point matching, {trials} trials", columns, rows)

    rows = []
    for n in (40, 100, 200) if full else (40, 100):
        parents, new = [-1, *rng.integers(np.arange(1, n))], rng.permutation(n)
        copy = {new[node]: new[up] if up >= 0 else None for node, up in enumerate(parents)}
        seconds, matches = timed(partial(dg.match_trees, parents, copy, threads=THREADS))
        rows.append([n, " ".join(str(match.size) for match in matches), seconds])
    table("Tree matching", ["nodes", "sizes of the 8 matches", "seconds"], rows)
