"""`cluster` with a given k and the default method, and multigrid under noise."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import densegraph as dg
from densegraph._jobs.cluster.clusters import Options, solve
from densegraph._runtime import running
from graphs import unequal_blocks


def ring_of_cliques(count, size):
    return dg.Graph(nx.ring_of_cliques(count, size)), np.arange(count * size) // size


@pytest.mark.parametrize("k", [2, 7, 59, 60])
def test_merging_keeps_each_community_whole(k):
    graph, cliques = ring_of_cliques(60, 6)
    found = dg.cluster(graph, k)
    assert (found.k, found.method) == (k, "merged")
    assert dg.purity(cliques, found.labels) == 1
    # Each cluster is one arc of the ring, so it is left by two edges.
    assert (found.labels != np.roll(found.labels, 1)).sum() == k


@pytest.mark.parametrize("k", [6, 25, 149])
def test_splitting_mixes_no_communities(k):
    graph, cliques = ring_of_cliques(5, 30)
    found = dg.cluster(graph, k)
    assert found.k == k and dg.purity(found.labels, cliques) >= 145 / 150


def test_two_clusters_of_a_small_graph_are_near_the_best_of_all():
    sides = (np.arange(1, 2**11)[:, None] >> np.arange(12)) & 1
    shortfalls = []
    for seed in range(20):
        w = nx.to_numpy_array(nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=seed))
        surplus = (w - np.outer(w.sum(0), w.sum(0)) / w.sum()) / w.sum()
        best = 2 * np.einsum("pu,uv,pv->p", sides, surplus, sides).max()
        shortfalls.append(best - dg.cluster(w, 2, restarts=4).modularity)
    assert min(shortfalls) > -1e-12 and np.mean(shortfalls) < 0.01


def test_threads_and_mapping_do_not_change_the_clusters(tmp_path):
    graph = dg.Graph(nx.powerlaw_cluster_graph(12_000, 2, 0.1, seed=0))
    graph.save(tmp_path / "g.dgraph")
    for k in (3, 300):
        found = dg.cluster(graph, k, threads=1)
        assert found.method == "merged"
        assert found == dg.cluster(dg.read(tmp_path / "g.dgraph"), k, threads=3)


def test_memory_does_not_follow_k():
    graph, classes = unequal_blocks([100] * 200, 12, 0.03)
    found = dg.cluster(graph, 200, memory_limit="4MiB")
    assert dg.purity(found.labels, classes) > 0.98
    with pytest.raises(dg.MemoryLimitError):
        dg.cluster(graph, 200, method="multigrid", memory_limit="4MiB")


def test_noisy_neighbour_graphs_are_reseeded_unless_they_are_tiny():
    points = np.random.default_rng(0).normal(size=(800, 8))
    assert dg.cluster(dg.knn_graph(points, 10), 4).method == "incres"
    assert dg.cluster(dg.knn_graph(points[:200], 10), 4).method == "merged"


def test_a_mesh_is_not_reseeded():
    grid = nx.to_scipy_sparse_array(nx.grid_graph([11, 11, 11]))
    found = dg.cluster(grid, 4)
    assert found.method == "merged" and found.iterations <= 5


def test_multigrid_sees_through_random_edges():
    rng, classes = np.random.default_rng(0), np.arange(12_000) % 6
    points = rng.normal(size=(len(classes), 6)) + 20 * np.eye(6)[classes]
    clean = dg.knn_graph(points, 10).to_scipy()
    ends = rng.integers(len(classes), size=(2, clean.nnz))
    noise = sp.coo_array((np.ones(clean.nnz), tuple(ends)), shape=clean.shape)
    found = dg.cluster(clean + noise + noise.T > 0, 6, method="multigrid")
    assert dg.purity(found.labels, classes) > 0.9


@pytest.mark.parametrize(("k", "metis"), [(8, 0.581), (64, 0.522)])
def test_a_link_graph_gets_communities_and_not_whiskers(shared, k, metis):
    graph = dg.read(shared / "data/graphs/email-Enron.txt.gz")
    assert min(dg.cluster(graph, k, seed=seed).modularity for seed in range(3)) > metis


def test_a_benchmark_can_switch_stages_off():
    graph = dg.Graph(nx.powerlaw_cluster_graph(2000, 3, 0.5, seed=0))

    def without(*stages):
        with running() as control:
            return solve(control, graph, Options(8, without=stages))

    assert without() == dg.cluster(graph, 8)
    assert without("moves", "cycle").modularity < without().modularity
    with pytest.raises(dg.InputError, match="no stage is called polish"):
        without("polish")


@pytest.mark.parametrize("seed", range(5))
def test_smoothing_wears_no_cluster_down_to_nothing(seed):
    networkx = pytest.importorskip("networkx")
    tree = networkx.barabasi_albert_graph(100, 1, seed=seed)
    assert np.bincount(dg.cluster(tree, 4).labels).min() >= 3
