"""`cluster` with the constant Potts model, and with a least size."""

import json
import random

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import densegraph as dg
from commands import run
from graphs import random_graph, small_graphs

KARATE = nx.karate_club_graph()
pytestmark = pytest.mark.filterwarnings("ignore:no cluster")


def potts(w, labels, resolution):
    arcs, sizes = sp.coo_array(w), np.bincount(labels)
    inside = arcs.data[(labels[arcs.row] == labels[arcs.col]) & (arcs.row < arcs.col)].sum()
    return inside - resolution * (sizes * (sizes - 1) // 2).sum()


def partitions(n):
    found = [[]]
    for _ in range(n):
        found = [[*some, label] for some in found for label in range(max(some, default=-1) + 2)]
    return np.array(found)


@pytest.mark.parametrize("weighted", [False, True])
def test_small_graphs_reach_the_best_of_all_partitions(weighted):
    labels = partitions(8)
    together = labels[:, :, None] == labels[:, None, :]
    shortfalls = []
    for seed in range(30):
        w, resolution = random_graph(8, 0.45, seed, weighted), (0.15, 0.4, 0.7)[seed % 3]
        best = (together * np.triu(w - resolution, 1)).sum(axis=(1, 2)).max()
        found = dg.cluster(w, objective="potts", resolution=resolution, restarts=5)
        shortfalls.append(best - potts(w, found.labels, resolution))
    assert min(shortfalls) > -1e-9 and np.mean(np.abs(shortfalls) < 1e-9) >= 0.9


@pytest.mark.parametrize("resolution", [0.02, 0.2, 0.6])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_value_is_that_of_igraph(resolution, weighted):
    igraph = pytest.importorskip("igraph")
    ends = np.array(nx.powerlaw_cluster_graph(2000, 4, 0.8, seed=0).edges)
    weights = np.random.default_rng(0).uniform(0.1, 2, len(ends)) ** weighted
    graph = dg.Graph.from_edges(*ends.T, weights)
    random.seed(0)  # igraph draws from Python's generator.
    peer = igraph.Graph(edges=ends).community_leiden("CPM", weights.tolist(), resolution)
    found = dg.cluster(graph, objective="potts", resolution=resolution)
    w = graph.to_scipy()
    theirs = potts(w, np.array(peer.membership), resolution)
    assert potts(w, found.labels, resolution) >= 0.99 * theirs > 0


def test_small_cliques_stay_apart_where_modularity_joins_them():
    ring = nx.ring_of_cliques(200, 4)
    assert dg.cluster(ring).k < 100
    found = dg.cluster(ring, objective="potts", resolution=0.2)
    assert found.labels.tolist() == (np.arange(800) // 4).tolist()


def test_the_resolution_is_in_the_units_of_the_weights():
    w = nx.to_numpy_array(KARATE)
    found = dg.cluster(w, objective="potts", resolution=0.5)
    assert 1 < found.k < 34
    for factor in (2.0**-900, 2.0**900):
        assert dg.cluster(w * factor, objective="potts", resolution=0.5 * factor) == found


def test_restarts_keep_the_highest_value_on_any_number_of_threads():
    w, options = random_graph(300, 0.05, 0, True), {"objective": "potts", "resolution": 0.1}
    found = [dg.cluster(w, restarts=count, threads=1, **options) for count in (1, 2, 4, 8, 16)]
    values = [potts(w, one.labels, 0.1) for one in found]
    assert values == sorted(values) and values[0] < values[-1]
    assert dg.cluster(w, restarts=16, threads=3, **options) == found[-1]


@given(small_graphs(), st.sampled_from(["modularity", "potts"]), st.integers(1, 6))
def test_min_size_only_leaves_the_small_clusters_out(w, objective, min_size):
    whole = dg.cluster(w, objective=objective, resolution=0.4)
    found = dg.cluster(w, objective=objective, resolution=0.4, min_size=min_size)
    kept = whole.sizes >= min_size
    assert found.labels.tolist() == np.where(kept[whole.labels], whole.labels, -1).tolist()
    assert (found.k, found.sizes.tolist()) == (kept.sum(), whole.sizes[kept].tolist())
    assert found.modularity == whole.modularity


def test_options_that_leave_nothing_say_so():
    with pytest.warns(UserWarning, match="lower resolution"):
        assert dg.cluster(nx.complete_graph(5), objective="potts").k == 5
    with pytest.warns(UserWarning, match="lower min_size"):
        found = dg.cluster(KARATE, min_size=35)
    assert found.k == 0 and set(found.labels) == {-1} and "k=0" in repr(found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "cpm"}, "objective must be one of"),
        ({"k": 2, "objective": "potts"}, "chooses k itself"),
        ({"k": 2, "min_size": 3}, "k or min_size"),
        ({"min_size": 0}, "min_size must be from 1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(dg.InputError, match=message):
        dg.cluster(KARATE, **options)


def test_the_command(tmp_path):
    edges = tmp_path / "edges.txt"
    edges.write_text("a b\nb c\na c\nc d\nd e\n")
    flags = "--objective", "potts", "--resolution", 0.5
    done = run("cluster", edges, *flags, "--min-size", 3, "--json")
    assert json.loads(done.stdout)["labels"] == [0, 0, 0, -1, -1]
    assert "2 vertices are in none" in run("cluster", edges, *flags, "--min-size", 3).stderr
    assert "5 vertices are in none" in run("cluster", edges, *flags, "--min-size", 9).stderr


def test_the_estimator():
    estimator = pytest.importorskip("densegraph.sklearn").IncresClustering
    points = [[0.0], [0.1], [0.2], [5.0], [5.1], [5.2], [20.0]]
    options = {"affinity": "rbf", "bandwidth": 1.0, "objective": "potts", "resolution": 0.5}
    fitted = estimator(None, min_size=2, start=[1, 1, 1, 0, 0, 0, 2], **options).fit(points)
    assert fitted.labels_.tolist() == [1, 1, 1, 0, 0, 0, -1] and fitted.n_clusters_ == 2
    assert fitted.predict([[0.3], [19.0]]).tolist() == [1, -1]
    fitted.set_params(start=fitted.result_).fit([*points, [5.3]])
    assert fitted.labels_.tolist() == [1, 1, 1, 0, 0, 0, -1, 0]
    for name, value in (("objective", "potts"), ("min_size", 2)):
        with pytest.raises(dg.InputError, match=f"{name} .* n_clusters=None"):
            estimator(2, **{name: value}).fit(points)
