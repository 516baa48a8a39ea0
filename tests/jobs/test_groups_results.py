"""The evidence for groups, their tables, going on from earlier ones, and when scores mislead."""

import dataclasses
import pickle
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import densegraph as dg
from densegraph._jobs.groups.earlier import Earlier


def with_cliques(*cliques, name="v{}".format):
    graph = nx.gnp_random_graph(300, 0.015, seed=1)
    for members in cliques:
        graph.update(nx.complete_graph(members))
    return dg.Graph(nx.relabel_nodes(graph, name))


A, B, C, D = range(10), range(20, 28), range(40, 54), range(60, 69)
GRAPH = with_cliques(A, B)
FOUND = dg.dense_groups(GRAPH)


def ids(found):
    return {min(int(str(name).lstrip("v")) for name in group): group.id for group in found}


def test_the_evidence_is_that_of_the_graph():
    twin = GRAPH.to_networkx()
    plain, frame = FOUND.to_frame(), FOUND.to_frame(explain=True)
    assert list(frame) == ["vertex", "group", "links", "degree", "log_odds"]
    pd.testing.assert_frame_equal(frame[list(plain)], plain)
    assert frame.query("group < 0").iloc[:, 2:].isna().all(axis=None)
    for number, group in enumerate(FOUND):
        rows = frame.query(f"group == {number}").set_index("vertex")
        assert rows["links"].to_dict() == dict(twin.subgraph(group).degree)
        assert rows["degree"].to_dict() == dict(twin.degree(group))
        assert (rows["log_odds"] > 0).all()
        assert group.to_frame(explain=True)["log_odds"].tolist() == rows["log_odds"].tolist()
    assert FOUND[1:].to_frame(explain=True)["links"].tolist() == [7] * 8
    with pytest.raises(dg.InputError, match="explain is for groups"):
        dg.top_cliques(GRAPH, 2).to_frame(explain=True)


def test_the_summary_has_a_row_for_each_group():
    summary = FOUND.summary()
    assert summary[["group", "id", "size", "edges"]].values.tolist() == [
        [0, 0, 10, 45],
        [1, 1, 8, 28],
    ]
    assert summary["score"].tolist() == [group.score for group in FOUND]
    assert summary["chance"].between(0, 0.01).all()
    nothing = dg.dense_groups(nx.path_graph(5))
    assert list(nothing.summary()) == list(summary) and len(nothing.to_frame(explain=True)) == 5
    sided = dg.dense_groups(dg.Graph(np.ones((5, 3)), bipartite=True), 1)
    assert sided.summary()[["size_0", "size_1"]].values.tolist() == [[5, 3]]


def test_a_vertex_in_two_groups_has_two_rows_and_the_first_label():
    graph = with_cliques(A, range(8, 16))
    found = dg.dense_groups(graph, overlap=True)
    sets = [set(group) for group in found]
    assert sum(map(len, sets)) > len(set().union(*sets))
    expected = [
        [name, number]
        for name in graph.names
        for number in [at for at, members in enumerate(sets) if name in members] or [-1]
    ]
    assert found.to_frame().values.tolist() == expected
    assert found.to_dict() == dict(reversed(expected))
    assert f"on {len(set().union(*sets))} of 300" in repr(found)


def test_groups_that_last_keep_their_ids_and_no_id_is_used_twice():
    assert ids(FOUND) == {0: 0, 20: 1}
    second = dg.dense_groups(with_cliques(range(12), B, C), start=FOUND)
    assert ids(second) == {0: 0, 20: 1, 40: 2} and second[0].id == 2
    assert second.to_frame().set_index("vertex").loc["v40"].tolist() == [0, 2]
    third = pickle.loads(pickle.dumps(dg.dense_groups(with_cliques(B), start=second)))
    assert ids(dg.dense_groups(with_cliques(B, D), start=third)) == {20: 1, 60: 3}


def test_a_start_may_be_a_frame_a_slice_or_lists_of_names():
    graph = with_cliques(A, B, C)
    expected = dg.dense_groups(graph, start=FOUND)
    lists = [[*group, "gone"] for group in FOUND]
    for start in (FOUND.to_frame(), FOUND[::-1], lists, iter(map(np.array, lists))):
        assert dg.dense_groups(graph, start=start) == expected
    assert dg.dense_groups(graph, start=expected.to_frame()) == expected
    assert dg.dense_groups(graph, start=[]) == dg.dense_groups(graph)


def test_a_start_goes_by_name_and_side():
    numbered = dg.dense_groups(with_cliques(A, B, name=int))
    as_texts = dg.dense_groups(with_cliques(A, B, C, name=str), start=numbered)
    assert ids(as_texts) == {0: 0, 20: 1, 40: 2}
    matrix = np.random.default_rng(0).random((80, 80)) < 0.02
    matrix[:8, 10:18] = matrix[10:17, :7] = True
    graph = dg.Graph(matrix, bipartite=True)
    found = dg.dense_groups(graph)
    swapped = [dataclasses.replace(group, id=5 - group.id) for group in found]
    assert [group.id for group in dg.dense_groups(graph, start=swapped)] == [5, 4]


def test_the_most_alike_pair_keeps_the_id():
    earlier = Earlier([np.arange(10), np.arange(10, 14), np.arange(20, 24)], [7, 3, 5], 9)
    split = [np.arange(4), np.arange(4, 10), np.arange(22, 26)]
    assert earlier.inherited(split, 30) == ([9, 7, 10], 11)
    assert earlier.inherited([np.arange(14)], 30) == ([7], 9)


def test_a_start_from_another_graph_gets_a_warning():
    with pytest.warns(UserWarning, match="no member of the groups in start"):
        assert ids(dg.dense_groups(with_cliques(A, name=int), start=FOUND)) == {0: 2}


@pytest.mark.parametrize("start", [3, ["v1", "v2"], {"v1": 0}, pd.DataFrame({"a": [1]}), GRAPH])
def test_what_is_no_start_is_refused(start):
    with pytest.raises(dg.InputError, match="start"):
        dg.dense_groups(GRAPH, start=start)


def test_groups_from_an_older_pickle_have_ids_and_serve_as_a_start():
    stored = Path(__file__).parents[1] / "data/de6799e/objects.pickle"
    old = pickle.loads(stored.read_bytes())["groups"]
    assert old.summary()["id"].tolist() == list(range(len(old)))
    graph = dg.Graph(nx.complete_graph(list(old[0])))
    assert dg.dense_groups(graph, 1, start=old)[0].id == 0
    with pytest.raises(dg.InputError, match="without its evidence"):
        old.to_frame(explain=True)


NOISE = np.random.default_rng(0).normal(size=(150, 8))
CORRELATIONS = np.triu(np.corrcoef(NOISE), 1) + np.triu(np.corrcoef(NOISE), 1).T


@pytest.mark.parametrize(
    "similarities",
    [
        abs(CORRELATIONS),
        CORRELATIONS.clip(0),
        100 * CORRELATIONS.clip(0),
        np.arctanh(CORRELATIONS.clip(0)),
        (NOISE @ NOISE.T).clip(0) * (1 - np.eye(150)),
        dg.Graph(abs(CORRELATIONS[:70, 70:]), bipartite=True),
        dg.Graph(CORRELATIONS[:70, 70:].clip(0), bipartite=True),
    ],
)
def test_correlations_get_a_warning(similarities):
    with pytest.warns(UserWarning, match="matrix of similarities"):
        assert dg.dense_groups(similarities, 1)


def test_ordinary_graphs_get_no_warning():
    rng = np.random.default_rng(0)
    contacts = np.triu(rng.poisson(0.7, (80, 80)), 1)
    counts = np.triu(rng.poisson(5, (40, 40)), 1)
    graphs = [nx.karate_club_graph(), nx.les_miserables_graph(), contacts + contacts.T]
    graphs += [
        np.ones((40, 40)),
        np.full((4, 4), 0.5),
        counts + counts.T,
        dg.Graph(rng.poisson(5, (30, 30)), bipartite=True),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert all(dg.dense_groups(graph, 1) for graph in graphs)
