"""Dense groups: planted ones are found, noise has none, and every figure can be recounted."""

import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import densegraph as dg
from benches.support.planted import communities, complexes


def symmetric(upper):
    upper = np.triu(upper, 1)
    return upper + upper.T


def planted(seed, sizes, density, n=600, degree=6, skew=0.5):
    """A matrix whose first vertices, after 20 hubs, form the groups."""
    rng = np.random.default_rng(seed)
    pull = np.arange(1, n + 1) ** -skew
    chance = np.outer(pull, pull) * degree * n / pull.sum() ** 2
    groups = [range(a, b) for a, b in itertools.pairwise(20 + np.cumsum([0, *sizes]))]
    for group in groups:
        chance[np.ix_(group, group)] = density
    return symmetric(1.0 * (rng.random((n, n)) < chance)), groups


def market(seed, camouflage=False, ring=True):
    """1,500 buyers and 200 shops. Buyers 100 to 139 and shops 150 to 161 are a ring."""
    rng = np.random.default_rng(seed)
    chance = np.tile(0.9 / np.arange(1, 201) ** 0.8, (1500, 1))
    if ring:
        chance[100:140, 150:162] = 0.7
    if camouflage:
        chance[100:140, 1:5] = 0.9
    return 1.0 * (rng.random(chance.shape) < chance), [*range(100, 140), *range(1650, 1662)]


def f1(group, truth):
    return 2 * len(set(group.indices) & set(truth)) / (group.size + len(truth))


def recovered(found, truths):
    return min(max((f1(group, truth) for group in found), default=0) for truth in truths)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("sizes", "density"), [([10, 15, 20, 30], 0.75), ([50, 70], 0.3), ([150], 0.6), ([7] * 9, 1)]
)
def test_planted_groups_are_found_without_tuning(seed, sizes, density):
    matrix, truths = planted(seed, sizes, density)
    found = dg.dense_groups(matrix)
    assert len(found) == len(truths) and recovered(found, truths) >= 0.9 and found.converged
    for truth in truths:
        (group,) = dg.dense_groups(matrix, containing=[truth[0]])
        assert truth[0] in group and f1(group, truth) >= 0.85


@pytest.mark.parametrize("seed", range(3))
def test_noise_has_no_groups(seed):
    rng = np.random.default_rng(seed)
    hubs = np.outer(np.arange(1, 1001) ** -0.3, np.arange(1, 151) ** -1.5)
    plain = planted(seed, [], 0)[0]
    for noise in (
        plain,
        plain * symmetric(rng.lognormal(size=plain.shape)),
        planted(seed, [], 0, degree=30, skew=1.1)[0],
        planted(seed, [], 0, n=100, degree=50, skew=0)[0],
        dg.Graph(market(seed, ring=False)[0], bipartite=True),
        dg.Graph(rng.random(hubs.shape) < hubs * 10_000 / hubs.sum(), bipartite=True),
        nx.barabasi_albert_graph(500, 4, seed),
        nx.random_regular_graph(6, 200, seed),
    ):
        assert len(dg.dense_groups(noise)) == 0
        assert len(dg.dense_groups(noise, count=2)) == 2
    full = symmetric(rng.random((80, 80)))
    assert len(dg.dense_groups(full)) == 0
    with pytest.warns(UserWarning, match="matrix of similarities"):
        assert len(dg.dense_groups(full, count=2)) == 2


def test_the_score_bounds_how_often_chance_gives_a_group():
    graphs = (planted(seed, [], 0, n=40, degree=4, skew=0)[0] for seed in range(300))
    scores = np.array([dg.dense_groups(graph, 1, threads=1)[0].score for graph in graphs])
    assert np.mean(scores > 1) < 0.1 and np.mean(scores > -2) > 0.5


@pytest.mark.parametrize("graph", [nx.star_graph(300), nx.path_graph(300), nx.empty_graph(0)])
def test_a_forest_has_no_groups_even_on_request(graph):
    found = dg.dense_groups(graph, count=3)
    assert len(found) == 0 and found.labels.tolist() == [-1] * len(graph)


def test_a_grid_has_none_and_a_clique_is_returned_whole():
    assert len(dg.dense_groups(nx.grid_2d_graph(20, 20))) == 0
    assert [group.size for group in dg.dense_groups(nx.barbell_graph(5, 0))] == [5, 5]
    for size, tail in [(3, 0), (12, 0), (150, 0), (20, 5), (100, 20)]:
        graph = nx.lollipop_graph(size, tail)
        assert list(dg.dense_groups(graph, count=1)[0]) == list(range(size))
        assert list(dg.dense_groups(graph, containing=[1])[0]) == list(range(size))


def test_weights_alone_can_make_a_group_and_only_their_order_counts():
    matrix = symmetric(np.random.default_rng(0).random((120, 120)))
    matrix[:15, :15] = symmetric(np.random.default_rng(1).uniform(0.8, 1, (15, 15)))
    for weights in (matrix, matrix**9 * 1e-30):
        with pytest.warns(UserWarning, match="matrix of similarities"):
            assert [list(group) for group in dg.dense_groups(weights)] == [list(range(15))]
            assert list(dg.dense_groups(weights, containing=[3])[0]) == list(range(15))


@pytest.mark.parametrize("min_density", [None, 0.8, 1])
@pytest.mark.parametrize("count", [None, 7])
def test_every_figure_can_be_recounted(min_density, count):
    plain, _ = planted(5, [8, 12, 20, 30], 0.75)
    matrix = plain * symmetric(np.random.default_rng(0).uniform(1, 2, plain.shape))
    found = dg.dense_groups(matrix, count, min_density=min_density, min_size=4)
    assert len(found) == count or (count is None and len(found) >= 3)
    assert [g.score for g in found] == sorted((g.score for g in found), reverse=True)
    for number, group in enumerate(found):
        inner, degrees = np.ix_(group.indices, group.indices), plain[group.indices].sum(axis=1)
        assert np.array_equal(np.flatnonzero(found.labels == number), group.indices)
        assert group.size >= 4 and plain[inner].sum(axis=1).min() >= 2
        assert group.edges == plain[inner].sum() / 2
        assert group.weight == pytest.approx(matrix[inner].sum() / 2)
        assert group.density == group.edges / (group.size * (group.size - 1) / 2)
        assert group.density >= (min_density or 0)
        by_chance = np.triu(np.outer(degrees, degrees), 1).sum() / plain.sum()
        assert group.expected_edges == pytest.approx(by_chance, rel=0.05)


def test_count_keeps_the_best_and_min_size_pads_nothing():
    matrix, _ = planted(0, [8, 12, 20, 30], 0.9)
    every = dg.dense_groups(matrix)
    assert [group.size for group in every] == [30, 20, 12, 8]
    assert list(dg.dense_groups(matrix, 2)) == every[:2]
    assert list(dg.dense_groups(matrix, min_size=13)) == every[:2]
    assert every.to_frame()["group"].tolist() == every.labels.tolist()
    assert "<table" in every._repr_html_()


@pytest.mark.parametrize("seed", range(3))
def test_a_ring_is_found_among_hubs(seed):
    table, ring = market(seed, camouflage=True)
    sided = dg.Graph(table, bipartite=True)
    assert recovered(dg.dense_groups(sided), [ring]) < 0.97
    for graph in (dg.Graph(sided.to_scipy()), sided):
        group = dg.dense_groups(graph, discount_hubs=True)[0]
        assert f1(group, ring) >= 0.97
    buyers, shops = group.indices[group.indices < 1500], group.indices[group.indices >= 1500] - 1500
    assert group.density == pytest.approx(table[np.ix_(buyers, shops)].mean())
    assert f1(dg.dense_groups(sided, containing={100: 0}, discount_hubs=True)[0], ring) >= 0.97


def test_containing_keeps_all_given_vertices_and_ignores_the_rest_of_the_graph():
    matrix, (small, large) = planted(1, [10, 40], 0.85)
    matrix[small[0], large[:2]] = matrix[large[:2], small[0]] = 1
    assert list(dg.dense_groups(matrix, containing=[small[0]])[0]) == list(small)
    assert set(dg.dense_groups(matrix, containing=[*large[:3], 599])[0]) == {*large, 599}
    assert len(dg.dense_groups(nx.path_graph(9), containing=[4])) == 0
    # The search of the whole graph would need 80 bytes for each of these vertices.
    wide = dg.Graph(sp.block_diag([sp.csr_array(matrix), sp.csr_array((200_000, 200_000))]))
    assert dg.dense_groups(wide, containing=[large[5]], memory_limit="1MB")[0].size == 40
    with pytest.raises(dg.MemoryLimitError):
        dg.dense_groups(wide, memory_limit="1MB")


def test_loose_communities_do_not_swallow_the_dense_groups_across_them():
    graph, groups = complexes(
        0, communities, n=2000, degree=20, count=20, sizes=(15, 25), weights=None
    )
    around = [dg.dense_groups(graph, containing=[group[0]])[0] for group in groups]
    assert np.mean(list(map(f1, around, groups))) > 0.9
    found = dg.dense_groups(graph)
    assert recovered(found, groups) > 0.8 and sum(group.density < 0.2 for group in found) == 10
    assert sum(group.size for group in found) == np.sum(found.labels >= 0)
    # With this little memory, the edges between the communities are filtered and not copied.
    assert found == dg.dense_groups(graph, threads=1, memory_limit=250_000)
    assert recovered(dg.dense_groups(graph, min_density=0.4), groups) > 0.8


def test_threads_and_memory_do_not_show_and_the_time_limit_does():
    plain, _ = planted(2, [12] * 40, 0.6, n=1000)
    graph = dg.Graph(plain * symmetric(np.random.default_rng(0).random(plain.shape)))
    found = dg.dense_groups(graph, threads=1)
    assert len(found) > 30 and found == dg.dense_groups(graph, threads=5)
    assert found == dg.dense_groups(graph, threads=5, memory_limit=125_000)
    assert not dg.dense_groups(graph, time_limit=1e-9).converged
    assert not dg.dense_groups(graph, containing=[30], time_limit=1e-9).converged


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("count", 0),
        ("min_density", 65),
        ("min_density", np.nan),
        ("min_size", 0),
        ("discount_hubs", "no"),
        ("containing", [9]),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(dg.InputError, match=option):
        dg.dense_groups(np.ones((4, 4)), **{option: value})
