"""Graphs whose vertices have true classes, in two halves.

The halves were fixed before any stage of `cluster` was measured on the second. Each mixes
neighbour graphs and link graphs, and graphs that are made from the same data stay in one half.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import densegraph as dg

from ..harness import shared
from .families import from_pairs

#: The half on which settings are chosen, and the half on which they are judged.
HALVES = {
    "chosen on": [
        *("pendigits", "citeseer", "20news", "citeseer-links", "polblogs"),
        *("reed-dorms", "wine", "iris", "s2", "chameleon_t4_8k"),
        *("citeseer, 20-NN", "citeseer, 800 rows", "pendigits, 5-NN"),
    ],
    "judged on": [
        *("optdigits", "mnist", "webkb4", "tdt2", "pubmed-links", "football"),
        *("email-Eu-core", "breast_cancer", "digits", "s4", "chameleon_t5_8k"),
        *("webkb4, 20-NN", "webkb4, 800 rows", "optdigits, 5-NN"),
    ],
}


class Labelled(NamedTuple):
    """A symmetric matrix of 0s and 1s, and the class of each row, from 0, or -1 if it has none."""

    matrix: Any
    classes: NDArray[np.int64]


def _of_points(points: Any, classes: Any, neighbors: int = 10, **options: Any) -> Labelled:
    graph = dg.knn_graph(points, neighbors, progress=False, **options)
    return Labelled(sp.csr_array(graph.to_scipy()), classes)


def _classes(name: str) -> NDArray[np.int64]:
    return np.loadtxt(shared(f"data/clustering/{name}.labels.txt.gz"), dtype=int)


def _rebuilt(name: str, variant: str) -> Labelled:
    """Another graph of the same features: with other neighbours, or of a sample of the rows."""
    from sklearn.feature_extraction.text import TfidfTransformer

    points = np.loadtxt(shared(f"data/clustering/{name}.csv.gz"), delimiter=",", dtype=np.float32)
    classes = _classes(name)
    if variant == "5-NN":
        return _of_points(points, classes, 5)
    words = sp.csr_array(TfidfTransformer().fit_transform(points))
    if variant == "20-NN":
        return _of_points(words, classes, 20, metric="cosine")
    rows = np.random.default_rng(0).permutation(len(classes))[:800]
    return _of_points(words[rows], classes[rows], metric="cosine")


def _bundled(name: str) -> Labelled:
    from sklearn import datasets

    points, classes = getattr(datasets, f"load_{name}")(return_X_y=True)
    has_mixed_units = name in ("wine", "breast_cancer")
    return _of_points(points / points.std(axis=0) if has_mixed_units else points, classes)


def _social(name: str) -> Labelled:
    ends = np.loadtxt(shared(f"data/truth/social/{name}.tsv.gz"), dtype=int)
    classes = np.full(ends.max() + 1, -1)
    lines = shared(f"data/truth/social/{name}.sets").read_text().splitlines()
    for number, line in enumerate(lines):
        classes[np.array(line.split(), dtype=int)] = number
    return Labelled(from_pairs(ends[:, 0], ends[:, 1], len(classes)), classes)


def _unshuffled(name: str) -> Labelled:
    if ", " in name:
        return _rebuilt(*name.split(", "))
    if name in ("wine", "iris", "breast_cancer", "digits"):
        return _bundled(name)
    if name in ("reed-dorms", "email-Eu-core"):
        return _social(name)
    if name.startswith(("s2", "s4", "chameleon")):
        rows = np.loadtxt(shared(f"data/points/{name}.csv"), delimiter=",", skiprows=1)
        return _of_points(rows[:, :2], rows[:, 2].astype(int) - 1)
    matrix = sp.csr_array(sp.load_npz(shared(f"data/clustering/{name}.npz")))
    return Labelled(matrix, _classes(name))


def labelled(name: str) -> Labelled:
    """A graph by its name, in shuffled order so that no method gains from the file's."""
    matrix, classes = _unshuffled(name)
    order = np.random.default_rng(0).permutation(len(classes))
    return Labelled(matrix[order][:, order], classes[order])
