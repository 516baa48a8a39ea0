"""The densest blocks, against brute force and the largest singular value."""

import networkx as nx
import numpy as np
import pytest

import densegraph as dg
from benches.support.planted import best_block_score as brute_force


def recount(matrix, block):
    inner = matrix[np.ix_(block.sources, block.targets)]
    assert block.weight == pytest.approx(inner.sum())
    assert block.score == pytest.approx(inner.sum() / np.sqrt(max(inner.size, 1)))


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("spread", [0, 1, 8])
def test_small_graphs_equal_brute_force(two_sided, spread):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, [10, 30]) if two_sided else [rng.integers(2, 11)] * 2
        matrix = (rng.random(shape) < rng.random()) * rng.lognormal(0, spread, shape)
        if not two_sided:
            np.fill_diagonal(matrix, 0)
        block = dg.densest_block(dg.Graph(matrix, bipartite=True) if two_sided else matrix)
        recount(matrix, block)
        assert block.optimal and block.gap == 0
        assert block.upper_bound == block.score == pytest.approx(brute_force(matrix), rel=1e-9)


def test_limits_leave_a_true_bound():
    rng = np.random.default_rng(0)
    matrix = 1.0 * (rng.random((500, 400)) < 0.05)
    matrix[:90, :20] = rng.random((90, 20)) < 0.6
    graph = dg.Graph(matrix, bipartite=True)
    best = dg.densest_block(graph)
    assert best.optimal and best.score <= np.linalg.norm(matrix, 2)
    for limit in ({"time_limit": 1e-9}, {"memory_limit": 80_000}):
        cut = dg.densest_block(graph, **limit)
        recount(matrix, cut)
        assert not cut.optimal and 0 < cut.score <= best.score < cut.upper_bound and cut.gap > 0
    with pytest.raises(dg.MemoryLimitError):
        dg.densest_block(graph, memory_limit=1000)


@pytest.mark.parametrize(
    ("graph", "score"),
    [(nx.star_graph(400), 20), (nx.path_graph(500), 1.996), (nx.cycle_graph(99), 2)],
)
def test_an_undirected_edge_counts_in_both_directions(graph, score):
    block = dg.densest_block(graph)
    assert block.optimal and block.score == pytest.approx(score)


@pytest.mark.parametrize("scale", [1e-300, 1e290])
def test_the_scale_of_the_weights_does_not_matter(scale):
    matrix = np.triu(np.random.default_rng(0).random((9, 9)), 1)
    block = dg.densest_block(matrix * scale)
    assert block.optimal and block.score / scale == pytest.approx(brute_force(matrix))


def test_subnormal_weights_are_proved_too():
    counts = np.triu(np.random.default_rng(0).integers(0, 50, (60, 60)), 1)
    tiny, plain = dg.densest_block(counts * 2.0**-1070), dg.densest_block(counts)
    assert tiny.optimal and tiny.weight == plain.weight * 2.0**-1070


def test_the_frame_gives_each_member_its_role():
    ends = ["a", "a", "b", "b", "c"], ["a", "x", "a", "x", "y"]
    for directed in (False, True):
        block = dg.densest_block(dg.Graph.from_edges(*ends, bipartite=True, directed=directed))
        assert block.to_frame().to_dict("list") == {
            "vertex": ["a", "b", "a", "x"],
            "side": [0, 0, 1, 1],
            "role": ["source", "source", "target", "target"],
        }


def test_a_public_graph_is_proved(shared):
    graph = dg.read(shared / "data/graphs/email-Eu-core.txt", directed=True)
    block = dg.densest_block(graph)
    recount(graph.to_scipy().toarray(), block)
    assert block.optimal


@pytest.mark.parametrize("kind", ["directed", "undirected", "two-sided"])
@pytest.mark.parametrize("spread", [0, 1, 8])
def test_each_of_several_blocks_is_the_best_of_what_is_left(kind, spread):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, [9, 15]) if kind == "two-sided" else [rng.integers(2, 9)] * 2
        matrix = (rng.random(shape) < rng.random()) * rng.lognormal(0, spread, shape)
        if kind == "undirected":
            matrix = np.maximum(matrix, matrix.T)
        if kind != "two-sided":
            np.fill_diagonal(matrix, 0)
        graph = dg.Graph(matrix, directed=kind == "directed", bipartite=kind == "two-sided")
        blocks = dg.densest_blocks(graph, 1000)
        assert blocks.converged and blocks[:2] == dg.densest_blocks(graph, 2)
        assert not matrix.any() or blocks[0] == dg.densest_block(graph)
        for block in blocks:
            recount(matrix, block)
            assert block.optimal and block.weight > 0
            assert block.upper_bound == block.score == pytest.approx(brute_force(matrix), rel=1e-9)
            matrix[np.ix_(block.sources, block.targets)] = 0
            if kind == "undirected":
                matrix[np.ix_(block.targets, block.sources)] = 0
        assert not matrix.any()


def test_what_is_left_may_be_of_any_scale():
    weights = np.array([1e290, 1, 1e-300, 5e-324])
    blocks = dg.densest_blocks(dg.Graph(np.diag(weights), bipartite=True), 9)
    assert [(block.score, block.optimal) for block in blocks] == [(w, True) for w in weights]


def test_limits_cover_all_blocks():
    matrix = 1.0 * (np.random.default_rng(0).random((500, 400)) < 0.2)
    matrix[:200, :200] = 1
    graph = dg.Graph(matrix, bipartite=True)
    cut = dg.densest_blocks(graph, 5, time_limit=1e-9)
    assert len(cut) == 1 and not cut.converged
    recount(matrix, cut[0])
    assert cut[0].upper_bound >= dg.densest_block(graph).score
    assert len(dg.densest_blocks(graph, 1, memory_limit=100_000)) == 1
    with pytest.raises(dg.MemoryLimitError, match="at least 1 MiB"):
        dg.densest_blocks(graph, 3, memory_limit=100_000)
    assert len(dg.densest_blocks(graph, 2, memory_limit="1MiB")) == 2


def test_a_list_that_time_cut_short_says_so_even_if_its_blocks_are_proved():
    stars = dg.Graph.from_edges([0, 0, 0, 0, 1], [0, 1, 2, 3, 4], bipartite=True)
    (first,) = dg.densest_blocks(stars, 2, time_limit=1e-9)
    assert first.optimal and not first.converged
    assert dg.densest_blocks(stars, 1, time_limit=1e-9).converged


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", None, True])
def test_a_bad_count_is_named(count):
    with pytest.raises(dg.InputError, match="count"):
        dg.densest_blocks(np.ones((3, 3)), count)


def test_the_frame_numbers_the_blocks():
    graph = dg.Graph.from_edges(["a", "b", "c", "a"], ["x", "x", "x", "y"], bipartite=True)
    assert dg.densest_blocks(graph, 2).to_frame().values.tolist() == [
        [0, 4, "a", 0, "source"],
        [0, 4, "b", 0, "source"],
        [0, 4, "c", 0, "source"],
        [0, 4, "x", 1, "target"],
        [1, 2, "a", 0, "source"],
        [1, 2, "y", 1, "target"],
    ]
