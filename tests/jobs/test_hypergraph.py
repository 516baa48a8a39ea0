import copy
import gzip
import itertools
import pickle

import numpy as np
import pandas
import pytest

import densegraph as dg
from densegraph._runtime import running
from graphs import random_graph


def random_edges(n, count, orders, seed):
    rng = np.random.default_rng(seed)
    drawn = (rng.choice(n, rng.choice(orders), replace=False) for _ in range(count))
    return sorted({tuple(sorted(edge.tolist())) for edge in drawn})


def inside(hypergraph, members):
    members = set(members)
    pairs = zip(hypergraph.edges(), hypergraph.weights, strict=True)
    return sum(weight for edge, weight in pairs if members.issuperset(edge))


def small(seed, weighted):
    edges = random_edges(9, 30, [2, 3, 3, 4], seed) + [(v,) for v in range(9)]
    weights = np.random.default_rng(seed).uniform(0.1, 3, len(edges)) if weighted else None
    return dg.Hypergraph(edges, weights)


def test_edges_are_cleaned_and_names_kept():
    edges = [["b", "a", "c"], ("c", "b", "a", "a"), {"d"}, ["a", "e"], []]
    h = dg.Hypergraph(edges, [1, 3, 5, 0, 1])
    assert h.names.tolist() == ["a", "b", "c", "d", "e"]
    assert (h.edges(), h.weights.tolist()) == ([("a", "b", "c")], [3])
    assert dg.Hypergraph(edges, [1, 3, 5, 0, 1], duplicates="sum").weights.tolist() == [4]
    assert dg.Hypergraph([[10**12, 5, 7]]).names.tolist() == [5, 7, 10**12]
    assert dg.Hypergraph([[(0, 1), 2, "2"]]).edges() == [((0, 1), 2, "2")]
    assert dg.Hypergraph(np.array([[3, 1, 2]])) == dg.Hypergraph([[1, 2, 3]])
    assert len({h, dg.Hypergraph(edges, [1, 3, 5, 0, 1])}) == 1
    assert dg.Hypergraph([]).num_vertices == 0
    assert pickle.loads(pickle.dumps(h)) == copy.deepcopy(h) == h != dg.Hypergraph(edges)


@pytest.mark.parametrize(
    ("edges", "weights", "message"),
    [
        ([[1, 2], [2, 3]], [1, -1], "edge 1 has the weight -1"),
        ([[1, 2]], [np.nan], "edge 0 has the weight NaN"),
        ([[1, 2], [2, 3]], [1e308, 1e308], "infinity"),
        ([[1, 2]], [1, 2], "1 edges need 1 weights"),
        ([[1, 2]], ["heavy"], "real numbers"),
        ([1, 2, 3], None, "edge 0 must be a collection"),
        (["abc"], None, "edge 0 must be a collection"),
        ([[[1], [2]]], None, "hashable"),
        (np.array([[1, np.nan]]), None, "edge 0 has a missing vertex"),
        ([["a", "b"], [pandas.NA, "c"]], None, "edge 1 has a missing vertex"),
        ("edges.hgr", None, "Hypergraph.read"),
        ({"e": [1, 2]}, None, "list of edges"),
    ],
)
def test_bad_edges_are_named(edges, weights, message):
    with pytest.raises(dg.InputError, match=message):
        dg.Hypergraph(edges, weights)


@pytest.mark.parametrize("seed", range(4))
def test_an_iteration_follows_the_gradient_of_the_polynomial(seed):
    h, x = small(seed, True), np.full(9, 1 / 9)
    with running() as control:
        dynamic = h._dynamic()
        for _ in range(6):
            y, gradient = x / x.max(), np.zeros(9)
            for edge, weight in zip(h.edges(), h.weights, strict=True):
                for v in edge:
                    gradient[v] += weight * np.prod([y[u] for u in edge if u != v])
            x = x * gradient / (x @ gradient)
            dynamic.converge(control, 1, 0.0, 1, (0, 1))
            strategies, mass = dynamic.state()
            assert np.bincount(strategies, mass, 9) == pytest.approx(x, abs=1e-10)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_bounds_and_swaps_against_brute_force(seed, weighted):
    h = small(seed, weighted)
    with running() as control:
        for size in range(1, 10):
            best = max(inside(h, subset) for subset in itertools.combinations(range(9), size))
            assert best <= h._bound(control, size) <= h.weights.sum() * (1 + 1e-9)
            for start in (h._peel(control, size), np.arange(size)):
                found = set(h._improve(control, start).tolist())
                weight = h._weight(control, np.array(sorted(found)))
                assert len(found) == size and weight == pytest.approx(inside(h, found))
                assert weight >= inside(h, start.tolist()) - 1e-9
                for out, joins in itertools.product(found, set(range(9)) - found):
                    assert inside(h, found - {out} | {joins}) <= weight + 1e-6


def test_the_gradient_of_pairs_gives_the_path_of_the_graph():
    from densegraph._jobs.path import follow

    matrix = random_graph(80, 0.2, seed=3, weighted=True)
    pairs = np.argwhere(np.triu(matrix))
    h, expected = dg.Hypergraph(pairs, matrix[tuple(pairs.T)]), dg.dense_path(matrix)
    assert np.array_equal(h._pairwise().to_scipy().toarray(), matrix)
    with running() as control:
        path = follow(h._dynamic(), expected.schedule, control)
    for size in expected.schedule:
        assert np.array_equal(path.members(size), expected.members(size))


@pytest.mark.parametrize(
    ("name", "text", "edges", "weights"),
    [
        ("a.hgr", "% note\n2 5\n1 2 3\n\n4 2\n", [(1, 2, 3), (2, 4)], [1, 1]),
        ("a.HGR", "2 4 1\r\n7 1 2 3\r\n0.5 4 2\r\n", [(1, 2, 3), (2, 4)], [7, 0.5]),
        ("a.hgr.gz", "1 3 11\n2 1 2 3\n5\n0\n5", [(1, 2, 3)], [2]),
        ("a.txt", "# note\n30,10, 20\n10 40\n", [(10, 20, 30), (10, 40)], [1, 1]),
        ("a.csv", '\ufeffAnn Lee,"Bo, Jr",Cy,,\n', [("Ann Lee", "Bo, Jr", "Cy")], [1]),
        ("a.csv", "Lee, Ann;Bo;Cy\n", [("Bo", "Cy", "Lee, Ann")], [1]),
        ("a.tsv", "Ann Lee\tBo\n", [("Ann Lee", "Bo")], [1]),
        ("a.txt", "007 7 x\n", [("007", "7", "x")], [1]),
    ],
)
def test_files(tmp_path, name, text, edges, weights):
    data = text.encode()
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    h = dg.Hypergraph.read(tmp_path / name)
    assert (h.edges(), h.weights.tolist()) == (edges, weights)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the header"),
        ("1 2 7\n1 2\n", "line 1: the header"),
        ("3 4\n1 2\n", "cut short: 1 of 3 edges"),
        ("1 4 10\n1 2\n1\n", "cut short: 1 of 4 vertex weights"),
        ("1 4\n0 2\n", "line 2: vertex 0"),
        ("1 4\n1 x\n", "line 2: expected a whole number"),
        ("1 4 1\n-2 1 2\n", "line 2: a weight"),
        ("1 4\n1 2\n3 4\n", "line 3: the file has more lines"),
        ("1 1000000000000\n1 2\n", "line 1: 1000000000000 vertices"),
    ],
)
def test_bad_files_name_the_line(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(dg.InputError, match=f"bad.txt.*{message}"):
        dg.Hypergraph.read(tmp_path / "bad.txt", format="hmetis")


def test_doubtful_lists_are_not_misread_in_silence(tmp_path):
    path = tmp_path / "edges.txt"
    for text, message in (("a|b|c\n", "no line has two names"), ('a,b\n"c,d\n', "line 2: a name")):
        path.write_text(text)
        with pytest.raises(dg.InputError, match=message):
            dg.Hypergraph.read(path)
    path.write_text("2 4\n1 2 3\n3 4\n")
    with pytest.warns(UserWarning, match="could be hMETIS"):
        assert dg.Hypergraph.read(path).num_edges == 3
    path.write_text("zoë,bo\n", "cp1252")
    assert dg.Hypergraph.read(path, encoding="cp1252").edges() == [("bo", "zoë")]


def test_public_files(shared):
    folder = shared / "data/formats"
    circuit = dg.Hypergraph.read(folder / "ibm01.hgr.gz")
    lines = gzip.decompress((folder / "ibm01.hgr.gz").read_bytes()).splitlines()[1:]
    assert set(map(frozenset, circuit.edges())) == {frozenset(map(int, x.split())) for x in lines}
    assert circuit.num_vertices == 12752
    assert circuit == dg.Hypergraph.read(folder / "ibm01.weight.hgr.gz")
    school = dg.Hypergraph.read(folder / "hyperedges-contact-high-school-classes.txt")
    assert (school.num_vertices, school.num_edges) == (327, 7818)


@pytest.mark.parametrize("method", ["path", "auto"])
def test_a_hypergraph_of_pairs_gives_the_result_of_the_graph(method):
    matrix = random_graph(60, 0.2, seed=5, weighted=True)
    pairs = np.argwhere(np.triu(matrix))
    h = dg.Hypergraph(pairs, matrix[tuple(pairs.T)])
    expected = dg.densest_subgraphs(matrix, [5, 20], method=method)
    assert dg.densest_subgraphs(h, [5, 20], method=method) == expected


@pytest.mark.parametrize("method", ["path", "auto"])
def test_a_planted_group_is_recovered(method):
    rng = np.random.default_rng(0)
    group = np.sort(rng.choice(500, 20, replace=False))
    planted = [edge for edge in itertools.combinations(group, 3) if rng.random() < 0.2]
    h = dg.Hypergraph(np.vstack([rng.integers(500, size=(20_000, 3)), planted]))
    (found,) = dg.densest_subgraphs(h, [20], method=method)
    assert np.array_equal(found.vertices, group)
    assert inside(h, group.tolist()) == found.weight <= found.upper_bound
