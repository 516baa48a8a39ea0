"""`cluster` going on from earlier clusters."""

import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import densegraph as dg
from commands import run
from graphs import small_graphs, unequal_blocks


def cliques(*words):
    """A clique on the letters of each word, and an edge from each word to the next."""
    graph = nx.compose_all(nx.complete_graph(word) for word in words)
    nx.add_path(graph, [word[1] for word in words])
    return dg.Graph(graph)


def words_of(found):
    return ["".join(sorted(found.names[found.labels == label])) for label in range(found.k)]


MONDAY = cliques("abcdef", "ghijk", "lmno")
TUESDAY = cliques("lmnovwx", "bcde", "ghijk")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"k": 3}, {"objective": "potts", "resolution": 0.4}])
@pytest.mark.parametrize(
    "form",
    [
        lambda found: found,
        lambda found: pickle.loads(pickle.dumps(found)),
        dg.Clustering.to_dict,
        dg.Clustering.to_frame,
        lambda found: pd.Series(found.to_dict()).astype(str).astype("category"),
    ],
)
def test_clusters_keep_their_numbers_in_a_changed_graph(form, options):
    found = dg.cluster(TUESDAY, start=form(dg.cluster(MONDAY)), **options)
    assert words_of(found) == ["bcde", "ghijk", "lmnovwx"]
    assert found.sizes.tolist() == [4, 5, 7]


@pytest.mark.parametrize("given_k", [False, True])
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["pqrstuv", "ghijk", "lmno", "abcdef"], ["abcdef", "ghijk", "lmno", "pqrstuv"]),
        (["lmno", "ghijk"], ["lmno", "ghijk"]),
        (["abpqr", "cdef", "ghijk", "lmno"], ["cdef", "ghijk", "lmno", "abpqr"]),
    ],
    ids=["one is born", "one ends", "one splits"],
)
def test_the_numbers_have_no_gaps(words, expected, given_k):
    found = dg.cluster(cliques(*words), len(words) if given_k else None, start=dg.cluster(MONDAY))
    assert words_of(found) == expected


@pytest.mark.parametrize(
    "labels",
    [
        [1, 1, -1, 0, 0, -7],
        [1, None, 1, 0, 0, 0],
        [1, np.nan, 1, 0, 0, 0],
        list("yyyxxx"),
        [10**12] * 3 + [0] * 3,
        ["y", np.nan, "y", "x", "x", "x"],
    ],
)
def test_labels_of_any_kind(labels):
    assert dg.cluster(nx.barbell_graph(3, 0), start=labels).labels.tolist() == [1, 1, 1, 0, 0, 0]


@pytest.mark.filterwarnings("ignore:start has no effect")
@given(small_graphs(), st.data())
def test_any_start_gives_a_whole_partition_that_is_no_worse(w, data):
    n = len(w)
    start = np.array(data.draw(st.lists(st.integers(-1, 4), min_size=n, max_size=n)))
    found = dg.cluster(w, start=start)
    alone = np.where(start < 0, 5 + np.arange(n), start)
    assert found.sizes.min() > 0 and found.modularity >= dg.modularity(w, alone) - 1e-12
    k = data.draw(st.integers(1, n))
    assert set(dg.cluster(w, k, start=start).labels) == set(range(k))


@pytest.mark.parametrize("options", [{}, {"k": 12}, {"objective": "potts", "resolution": 0.05}])
def test_a_few_more_edges_change_few_labels(options):
    graph = nx.powerlaw_cluster_graph(3000, 3, 0.6, seed=0)
    graph.add_edges_from((v, v + 1) for v in range(3000, 3100, 2))
    earlier = dg.cluster(graph, **options)
    graph.add_edges_from((v, 4000 + v) for v in range(0, 3000, 300))
    warm = dg.cluster(graph, start=earlier, seed=1, threads=1, **options)
    cold = dg.cluster(graph, seed=1, **options)
    assert (warm.labels[:3100] == earlier.labels).mean() > 0.85
    assert (cold.labels[:3100] == earlier.labels).mean() < 0.6
    assert warm == dg.cluster(graph, start=earlier, seed=1, threads=3, **options)


@pytest.mark.parametrize("k", [None, 4])
def test_a_time_limit_returns_the_start(k):
    graph, classes = unequal_blocks([300] * 4, 20, 0.05)
    found = dg.cluster(dg.Graph(graph), k, start=classes, time_limit=1e-9)
    assert not found.converged and found.labels.tolist() == classes.tolist()


def test_a_name_on_both_sides_keeps_both_clusters():
    graph = dg.Graph.from_edges([0, 0, 1, 1, 2, 2], [1, 2, 1, 2, 0, 3], bipartite=True)
    flipped = 1 - dg.cluster(graph).labels
    earlier = dg.cluster(graph, start=flipped)
    for start in (earlier, earlier.to_frame()):
        assert dg.cluster(graph, start=start).labels.tolist() == flipped.tolist()


def test_numbers_as_names_are_found_among_texts():
    earlier = dg.cluster(nx.barbell_graph(3, 0), start=[1, 1, 1, 0, 0, 0])
    later = dg.Graph.from_edges(list("0102343x"), list("1223455" + "0"))
    assert dg.cluster(later, start=earlier).to_dict()["x"] == 1


def test_what_has_no_effect_warns():
    with pytest.warns(UserWarning, match="start has no effect"):
        assert dg.cluster(MONDAY, start={"nobody": 0}) == dg.cluster(MONDAY)
    with pytest.warns(UserWarning, match="speed has no effect with start"):
        dg.cluster(MONDAY, 3, start=dg.cluster(MONDAY), speed=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [0, 1]}, "each of the 15 vertices"),
        ({"start": 3}, "each of the 15 vertices"),
        ({"start": {"a": [0], "b": [1]}}, "numbers or texts"),
        ({"start": pd.Series([0, 1], ["a", "a"])}, "'a' in two clusters"),
        ({"start": pd.DataFrame({"vertex": ["a"]})}, "'vertex' and 'cluster'"),
        ({"start": {"a": 0}, "k": 2, "method": "incres"}, "start needs 'auto'"),
        ({"start": {"a": 0}, "k": 2, "pinned": {"a": 0}}, "start or pinned"),
    ],
)
def test_a_bad_start_is_named(options, message):
    with pytest.raises(dg.InputError, match=message):
        dg.cluster(MONDAY, **options)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json"])
def test_the_command_goes_on_from_its_own_file(tmp_path, suffix):
    monday, tuesday, labels = (tmp_path / name for name in ("1.txt", "2.txt", f"out.{suffix}"))
    monday.write_text("1 2\n2 3\n1 3\n3 4\n4 5\n5 6\n4 6\n8 9\n")
    tuesday.write_text(monday.read_text() + "7 5\n7 6\n")
    assert run("cluster", monday, "--min-size", 3, "-o", labels).exit_code == 0
    found = json.loads(run("cluster", tuesday, "--start", labels, "--json").stdout)
    assert found["labels"] == [0, 0, 0, 1, 1, 1, 1, 2, 2]
    refused = run("cluster", tuesday, "--start", monday)
    assert refused.exit_code == 2 and "no column 'vertex'" in refused.stderr
