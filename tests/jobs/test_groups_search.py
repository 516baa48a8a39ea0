"""The starts of the search for groups: tight, wide, overlapping and earlier ones."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import densegraph as dg
from benches.group_stages import search
from benches.support import families, planted, truth


def sets(found):
    return [group.indices for group in found]


def with_blocks(matrix, blocks, seed=0):
    """`matrix` with random edges among the vertices of each block, at its density."""
    rng = np.random.default_rng(seed)
    for members, density in blocks:
        pairs = np.array(members)[np.array(np.triu_indices(len(members), 1))]
        chosen = pairs[:, rng.random(pairs.shape[1]) < density]
        matrix = matrix.maximum(families.from_pairs(*chosen, matrix.shape[0]))
    return matrix


def market(seed, ring=None):
    """4,000 accounts and 3,000 items, without groups. A `ring` joins 150 more of each."""
    rng = np.random.default_rng(seed)
    accounts, items = rng.integers(4000, size=20_000), rng.integers(3000, size=20_000)
    if ring:
        i, j = np.nonzero(rng.random((150, 150)) < ring)
        accounts = np.r_[accounts, 4000 + i, 4000 + i]
        items = np.r_[items, 3000 + j, rng.integers(3000, size=len(i))]
    return truth.two_sided(accounts, items, (4150, 3150)), np.r_[4000:4150, 7150:7300]


@pytest.mark.parametrize("seed", range(3))
def test_tight_groups_are_found_inside_loose_ones_and_across_dense_ones(seed):
    loose = [(range(a, a + 200), 0.12) for a in (0, 200)]
    dense = [(range(a, a + 60), 0.5) for a in range(400, 1000, 60)]
    tight = [(range(14), 1), (range(400, 1000, 60), 0.9)]
    matrix = with_blocks(families.random(3000, seed, 4), loose + dense + tight, seed)
    found = dg.dense_groups(matrix)
    known = [np.array(members) for members, _ in loose + dense + tight]
    assert len(found) == len(known) and truth.best_f1(known, sets(found)).min() > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_thin_ring_is_found_and_noise_has_none(seed):
    graph, ring = market(seed, 0.04)
    assert planted.f1(dg.dense_groups(graph)[0].indices, ring) > 0.9
    assert all(group.density >= 0.1 for group in dg.dense_groups(graph, min_density=0.1))
    assert len(dg.dense_groups(market(seed)[0])) == 0


def test_overlap_gives_shared_members_to_both_and_holds_the_default():
    blocks = [(range(20), 0.9), (range(14, 34), 0.9), (range(100, 160), 0.4), (range(100, 110), 1)]
    graph = dg.Graph(with_blocks(families.random(1500, 0, 4), blocks))
    found = dg.dense_groups(graph, overlap=True, threads=1)
    known = [np.array(members) for members, _ in blocks]
    assert truth.best_f1(known, sets(found)).min() > 0.8
    assert {tuple(group) for group in dg.dense_groups(graph)} <= {tuple(group) for group in found}
    assert found == dg.dense_groups(graph, overlap=True, threads=4)
    cut = dg.dense_groups(graph, overlap=True, min_size=12, min_density=0.6)
    assert len(cut) >= 2 and all(group.size >= 12 and group.density >= 0.6 for group in cut)
    assert not dg.dense_groups(graph, overlap=True, time_limit=1e-9).converged


def test_overlap_uses_the_values_of_the_weights_but_not_their_unit():
    def listed(light, unit):
        matrix = sp.lil_array(with_blocks(families.random(300, 0, 4), [(range(3), 1)]))
        matrix[:3, :3] = light * (1 - np.eye(3))
        return [list(group) for group in dg.dense_groups(sp.csr_array(matrix) * unit, overlap=True)]

    assert [0, 1, 2] in listed(0.9, 1) and [0, 1, 2] not in listed(0.01, 1)
    assert listed(0.9, 1) == listed(0.9, 2.0**-600) == listed(0.9, 2.0**600)


def test_chance_tells_noise_from_groups():
    for seed in range(5):
        noise = planted.attachment(1000, seed, 4)
        assert all(group.chance > 0.1 for group in dg.dense_groups(noise, overlap=True))
    found = dg.dense_groups(with_blocks(noise, [(range(10), 0.9)]), overlap=True)
    assert found[0].chance < 1e-6 and found[len(found) - 1].chance > 0.5


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(0), nx.empty_graph(5), nx.star_graph(300), nx.path_graph(300)]
)
def test_overlap_lists_nothing_in_a_forest(graph):
    assert len(dg.dense_groups(graph, overlap=True)) == 0


def test_noise_beside_a_large_group_keeps_a_high_chance():
    noise = families.random(2000, 0, 6)
    matrix = sp.block_diag([sp.csr_array((300, 300)), noise], format="csr")
    found = dg.dense_groups(with_blocks(sp.csr_array(matrix), [(range(300), 0.8)]), overlap=True)
    chances = [group.chance for group in found if group.indices.min() >= 300]
    assert found[0].size == 300 and chances and min(chances) > 0.01


def test_a_wide_ring_is_found_above_the_default_density():
    for seed in range(3):
        graph, ring = market(seed, 0.06)
        assert planted.f1(dg.dense_groups(graph, min_density=0.05)[0].indices, ring) > 0.9


def test_the_best_group_of_real_reviews_is_found_on_every_seed_at_a_stricter_density(shared):
    accounts, items, _ = truth.reviews().T
    graph = truth.two_sided(accounts, items, (accounts.max() + 1, items.max() + 1))
    scores = [dg.dense_groups(graph, min_density=0.05, seed=seed)[0].score for seed in range(5)]
    assert min(scores) > 0.85 * max(scores)


@pytest.mark.parametrize("weights", [False, True])
def test_a_start_from_the_same_graph_changes_nothing(weights):
    friends = sp.csr_array(nx.to_scipy_sparse_array(nx.random_geometric_graph(1500, 0.06, seed=0)))
    if weights:
        upper = sp.triu(friends, format="csr").astype(float)
        upper.data = np.random.default_rng(0).random(upper.nnz) + 0.1
        friends = upper + upper.T
    earlier = dg.dense_groups(friends)
    again = dg.dense_groups(friends, start=earlier)
    assert len(earlier) > 10
    assert {g.id: tuple(g) for g in again} == {g.id: tuple(g) for g in earlier}


def test_a_start_does_not_hold_back_a_group_that_has_grown_or_is_new():
    graph, ring = market(0, 0.06)
    half = np.r_[ring[:75], ring[150:225]]
    for start in (half, np.arange(10)):
        assert planted.f1(search(graph, start=[start])[0], ring) > 0.9


def test_earlier_groups_last_only_where_the_graph_bears_them_out():
    background = families.random(1000, 0, 6)
    blocks = [(range(20), 0.7), (range(20, 50), 0.5)]
    earlier = dg.dense_groups(with_blocks(background, blocks))
    assert len(earlier) == 2 and len(dg.dense_groups(background, start=earlier)) == 0
    later = with_blocks(background, [([*range(20), 99], 0.7), blocks[1], (range(60, 75), 0.8)])
    found = {frozenset(group) for group in dg.dense_groups(later, start=earlier)}
    assert found == set(map(frozenset, ([*range(20), 99], range(20, 50), range(60, 75))))


def test_real_complexes_are_matched_as_well_as_by_the_recorded_peers(shared):
    for name in truth.PROTEINS:
        ((graph, known),) = truth.family(name)
        best = max(float(row["score"]) for row in truth.recorded(name).values())
        assert truth.match(known, sets(dg.dense_groups(graph, overlap=True)))[0] > best - 0.05
