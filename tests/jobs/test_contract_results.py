"""What every result promises: its names in a frame, a repr and a notebook's view."""

import dataclasses
import gc
import pickle
import weakref
from html.parser import HTMLParser
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from test_contract import JOBS, WEIGHTED

import densegraph as dg
from densegraph._runtime.results import Members, PerVertex, Result

N = len(WEIGHTED)
NAMES = {
    "text": [f"<i>{chr(122 - at)}&$" for at in range(N)],
    "tuple": [(at % 3, f"<b>{-at}") for at in range(N)],
    "unsorted": [(at * 5 % N) * 10**15 - 7 for at in range(N)],
}
ALL_JOBS = JOBS | {
    "densest_subgraphs": lambda g: dg.densest_subgraphs(g, [5, 3, 5]),
    "cluster": lambda g: dg.cluster(g, 2),
}
every_job = pytest.mark.parametrize("job", ALL_JOBS.values(), ids=ALL_JOBS)
every_naming = pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)

POINTS = np.random.default_rng(0).random((30, 2))
POINTS[:20, 1] = POINTS[:20, 0]
EVENTS = [(user, f"item {item}", 10 * item + user) for user in range(3) for item in range(3)]
POINT_JOBS = {
    "regions": lambda: dg.dense_regions(POINTS),
    "structures": lambda: dg.fit_structures(POINTS, threshold=0.01, hypotheses=100),
    "points": lambda: dg.match_points(POINTS[:6], POINTS[:6], tolerance=0.01),
}


def named(names):
    return nx.relabel_nodes(nx.from_numpy_array(WEIGHTED), dict(enumerate(names)))


class Page(HTMLParser):
    """The tags and the text of a piece of HTML."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def check_views(result, name):
    """The repr and the HTML show `name`, and no name becomes a tag."""
    page = Page(result)
    assert page.tags <= {"div", "p", "code", "table", "thead", "tbody", "tr", "th", "td"}
    assert str(name) in page.text and repr(name) in repr(result) and "\n" not in repr(result)
    assert isinstance(result, list) or len(repr(result)) < 200


@every_job
@every_naming
def test_a_frame_is_that_of_the_numbered_graph_with_names_put_in(job, names):
    graph = dg.Graph(named(names))
    result, expected = job(named(names)), job(graph.to_scipy()).to_frame()
    frame, own = result.to_frame(), graph.names.tolist()
    assert len(frame) > 0 and frame["vertex"].tolist() == [own[at] for at in expected["vertex"]]
    pd.testing.assert_frame_equal(frame.drop(columns="vertex"), expected.drop(columns="vertex"))
    joined = frame.merge(pd.DataFrame({"vertex": pd.Series(names), "row": range(N)}), how="left")
    assert [names[row] for row in joined["row"]] == frame["vertex"].tolist()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).to_frame(), frame)


@every_job
@every_naming
def test_the_repr_and_the_html_show_names_as_text(job, names):
    result = job(named(names))
    shown = (
        result[0]
        if isinstance(result, PerVertex)
        and hasattr(result, "labels")
        and hasattr(result, "__len__")
        else result
    )
    first = shown.to_frame()["vertex"].tolist()[0]
    assert repr(first) in repr(result)
    check_views(shown, first)
    assert "i" not in Page(result).tags and "b" not in Page(result).tags
    assert str(result.to_frame()["vertex"].tolist()[0]) in Page(result).text


@every_job
@every_naming
def test_sets_and_dictionaries_go_by_name(job, names):
    result = job(named(names))
    frame = result.to_frame()
    if isinstance(result, PerVertex):
        assert result.to_dict() == dict(zip(frame["vertex"], frame.iloc[:, 1], strict=True))
        assert result.to_dict().keys() == set(names) == set(result.names.tolist())
        assert {type(name) for name in result.to_dict()} == {type(names[0])}
    elif isinstance(result, Members):
        assert list(result) == frame["vertex"].tolist() and len(result) == result.size
        assert {name for name in names if name in result} == set(result) and [] not in result
    elif frame.columns[0] == "block":
        groups = [group.tolist() for _, group in frame.groupby("block")["vertex"]]
        assert groups == [one.sources.tolist() + one.targets.tolist() for one in result]
    elif isinstance(result, list | dg.MaximalCliques):
        groups = frame.groupby(frame.columns[0])["vertex"]
        assert [group.tolist() for _, group in groups] == [list(one) for one in result]
        assert len(result[:1].to_frame()) == len(result[0])
    else:
        assert set(frame["vertex"]) == {*result.sources.tolist(), *result.targets.tolist()}


@every_job
def test_a_two_sided_graph_adds_the_side(job):
    graph = dg.Graph(WEIGHTED[:6, 6:], bipartite=True)
    result = job(graph)
    expected = job(dg.Graph._wrap(graph._rows)).to_frame()["vertex"]
    for frame in (result.to_frame(), pickle.loads(pickle.dumps(result)).to_frame()):
        assert frame["vertex"].tolist() == graph.names[expected].tolist()
        assert frame["side"].tolist() == graph.sides[expected].tolist()
    if isinstance(result, PerVertex):
        with pytest.raises(dg.InputError, match="both sides"):
            result.to_dict()
        assert [list(result.to_dict(side=side)) for side in (0, 1)] == [[*range(6)], [*range(8)]]


@every_job
def test_a_result_does_not_hold_its_graph(job):
    graph = dg.Graph(named(NAMES["text"]))
    result, alive = job(graph), weakref.ref(graph)
    del graph
    if alive() is not None:
        gc.collect()
    assert alive() is None and b"Graph" not in pickle.dumps(result)
    assert b"densegraph._" not in pickle.dumps(result)


@every_job
def test_a_mapped_graphs_names_are_read_only_when_they_are_needed(job, tmp_path):
    dg.Graph(named(NAMES["text"])).save(tmp_path / "graph.dgraph")
    mapped = dg.read(tmp_path / "graph.dgraph")
    result, expected = job(mapped), job(named(NAMES["text"]))
    assert (repr(result), result._repr_html_()) == (repr(expected), expected._repr_html_())
    assert "_names" not in vars(mapped)
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(result)).to_frame(), expected.to_frame()
    )


@pytest.mark.parametrize("name", POINT_JOBS)
def test_results_on_points_go_by_row(name):
    result = POINT_JOBS[name]()
    frame = result.to_frame()
    if name == "points":
        assert frame[["a", "b"]].values.tolist() == [[row, row] for row in range(len(result))]
        assert (3, 3) in result and (3, 4) not in result
    else:
        assert dict(frame.iloc[:, :2].values) == result.to_dict() == dict(enumerate(result.labels))
    check_views(result, 0)


@every_naming
def test_tree_matches_go_by_name(names):
    tree = {names[0]: -1, names[1]: names[0], names[2]: names[0]}
    matches = dg.match_trees(tree, tree, 2)
    frame = matches.to_frame()
    assert list(zip(frame["a"], frame["b"], strict=True)) == [*matches[0], *matches[1]]
    assert frame["match"].tolist() == [0, 0, 0, 1, 1, 1] and (names[0], names[0]) in matches[0]
    check_views(matches, names[0])
    check_views(matches[0], names[0])


def test_every_public_result_is_checked_here():
    results = [job(WEIGHTED) for job in ALL_JOBS.values()] + [job() for job in POINT_JOBS.values()]
    results.append(dg.match_trees([-1], [-1]))
    results.append(dg.lockstep_groups(EVENTS, 1, time=3, window=2))
    results += [result[0] for result in results if hasattr(result, "__getitem__")]
    public = {kind for kind in map(vars(dg).get, dg.__all__) if isinstance(kind, type)}
    assert {kind for kind in public if issubclass(kind, Result | list)} <= set(map(type, results))


def test_what_programs_saw_before_results_had_names_is_unchanged():
    assert dg.max_clique(np.zeros((0, 0))) and not dg.densest_subgraphs(WEIGHTED, [])
    assert np.array(dg.densest_subgraphs(WEIGHTED, [3, 3])).shape == (2,)
    assert pd.DataFrame(dg.densest_subgraphs(WEIGHTED, [3, 4]))["size"].tolist() == [3, 4]
    assert pd.DataFrame(dg.match_trees([-1, 0], [-1, 0], 1))["size"].tolist() == [2]
    found = dg.cluster(named(NAMES["text"]), 2)
    assert "_source" not in dataclasses.asdict(found)
    assert dataclasses.replace(found, method="mine").to_dict() == found.to_dict()


def test_a_result_pickles_even_if_its_names_do_not():
    found = dg.cluster(named([lambda: 0 for _ in range(N)]), 2)
    assert pickle.loads(pickle.dumps(found)) == found


def test_pickles_of_the_first_release_load_and_work():
    old = pickle.loads((Path(__file__).parents[1] / "data" / "results-1.pickle").read_bytes())
    assert list(old["clique"]) == old["subgraph"].to_frame()["vertex"].tolist() == ["a", "b", "c"]
    assert old["cliques"].optimal and old["cliques"].to_frame()["vertex"].tolist() == [*"abcdef"]
    for name, result in old.items():
        for one in result if isinstance(result, list) else [result]:
            assert type(one).__name__ in repr(one) and type(one).__name__ in Page(one).text
            assert pickle.loads(pickle.dumps(one)) == one
            if name in ("clustering", "dominant", "density", "path"):
                with pytest.warns(UserWarning, match="no vertex names"):
                    assert one.to_frame()["vertex"].tolist() == [*range(6)]
            else:
                assert len(one.to_frame()) > 0
