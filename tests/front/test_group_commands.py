"""The `groups` command."""

import itertools

import networkx
import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import densegraph as dg
from benches.support import events
from commands import printed, run
from densegraph import plot

pytestmark = pytest.mark.usefixtures("two_cliques_and_arcs")


def test_groups_are_printed_written_and_drawn(tmp_path):
    found = printed("groups", "g.txt", "-o", "out.csv", "--plot", "out.svg")
    assert sorted("".join(group["vertices"]) for group in found["groups"]) == ["abcdefg", "uvwxyz"]
    table = pandas.read_csv("out.csv").to_dict("list")
    assert table == {"vertex": found["names"], "group": found["labels"]}
    assert "<svg" in (tmp_path / "out.svg").read_text()
    (around,) = printed("groups", "g.txt", "--containing", "w")["groups"]
    assert around["vertices"] == list("uvwxyz")
    assert len(run("groups", "g.txt", "-k", 1).stdout.splitlines()) == 2


def test_a_two_sided_group_is_drawn_side_against_side():
    for buyers in (5, 40):
        graph = dg.Graph(np.ones((buyers, 4)), bipartite=True)
        ax = plot.groups(graph, dg.dense_groups(graph, 1), ax=Figure().subplots())
        (panel,) = ax.child_axes
        assert panel.get_title() == f"group 0: {buyers} by 4 vertices"
        assert [image.get_array().shape for image in panel.images] == [(40, 4)] * (buyers > 30)


def test_no_groups_is_an_answer(tmp_path):
    result = run("groups", "arcs.txt", "--bipartite", "--plot", "out.png", "-o", "out.csv")
    assert result.exit_code == 0 and "--count" in result.stderr
    assert set(pandas.read_csv("out.csv")["group"]) == {-1}


def test_explain_adds_columns_and_keys():
    plain = printed("groups", "g.txt")["groups"][0]
    found = printed("groups", "g.txt", "--explain", "-o", "out.csv")["groups"][0]
    assert found.keys() - plain.keys() == {"links", "degrees", "log_odds"}
    expected = dg.dense_groups(dg.read("g.txt")).to_frame(explain=True)
    pandas.testing.assert_frame_equal(pandas.read_csv("out.csv"), expected)
    assert "\np,-1,,,\n" in run("groups", "g.txt", "--explain", "-o", "-").stdout
    assert "edges inside" in run("groups", "g.txt", "--explain").stdout


def test_overlapping_groups_are_written_whole(tmp_path):
    with open("g.txt", "a") as file:
        file.writelines(f"{u} {v}\n" for u, v in itertools.combinations("fghijkl", 2))
    found = printed("groups", "g.txt", "--overlap", "-o", "out.csv")["groups"]
    table = pandas.read_csv("out.csv").query("group >= 0")
    assert table.groupby("group")["vertex"].agg(list).tolist() == [g["vertices"] for g in found]
    assert table["vertex"].duplicated().any()
    run("groups", "g.txt", "--overlap", "--explain", "-o", "out.graphml")
    nodes = networkx.read_graphml("out.graphml").nodes
    assert len(nodes["f"]["group_all"].split()) > 1 and not nodes["p"]["member"]


@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "json", "parquet"])
def test_ids_last_through_a_chain_of_outputs(suffix, tmp_path):
    def day(*cliques):
        pairs = [pair for clique in cliques for pair in itertools.combinations(clique, 2)]
        pairs += itertools.pairwise(f"path {at}" for at in range(300))
        pandas.DataFrame(pairs, columns=["source", "target"]).to_csv("day.csv", index=False)
        start = ["--start", f"out.{suffix}"] * (tmp_path / f"out.{suffix}").exists()
        found = printed("groups", "day.csv", *start, "-o", f"out.{suffix}")["groups"]
        return {len(group["vertices"]): group["id"] for group in found}

    formulas, commas, numbers = (
        [f"={at}" for at in range(6)],
        [f"a,{at}" for at in range(7)],
        range(9),
    )
    assert day(formulas) == {6: 0}
    assert day(formulas, commas) == {6: 0, 7: 1}
    assert day(formulas, commas, numbers) == {6: 0, 7: 1, 9: 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\n", "no column 'vertex'"),
        ("vertex,cluster\na,0\n", "needs the columns"),
        ("vertex,group\na,first\n", "'first', which is not a whole number"),
        ("vertex,group\na\n", "does not have the 2 cells"),
        ('{"groups": [{"vertices": ["a"', "not whole JSON"),
        ('{"cores": []}', "no list of groups"),
    ],
)
def test_a_bad_start_is_named(text, message, tmp_path):
    (tmp_path / "start").write_text(text)
    result = run("groups", "g.txt", "--start", "start")
    assert result.exit_code == 2 and message in result.stderr


def test_time_and_window_find_lockstep_groups(tmp_path):
    ring = events.with_ring(events.market(0, 5000, 1000, 200), 0, density=0.9, fresh=True)
    table = ring.events.assign(time=pandas.to_datetime(ring.events["time"].round(), unit="s"))
    table.to_csv("events.csv", index=False)
    flags = ["events.csv", "--time", "time", "--window", "7D"]
    (expected,) = dg.lockstep_groups(table, time="time", window="7D")
    (found,) = printed("groups", *flags, "-o", "out.csv", "--plot", "out.svg")["groups"]
    assert (found["vertices"], found["sides"]) == (list(expected), expected.sides.tolist())
    assert (found["start"], found["end"]) == tuple(str(time.item()) for time in expected.span)
    written = pandas.read_csv("out.csv").dropna()
    assert written["vertex"].tolist() == list(expected) and set(written["end"]) == {found["end"]}
    assert found["start"][:10] in run("groups", *flags, "--start", "out.csv").stdout
    for wrong in (flags[:3], [*flags, "--containing", "1"], [*flags[:4], "7"]):
        assert run("groups", *wrong).exit_code == 2
    assert "--weight has no effect" in run("groups", *flags, "--weight", "3").stderr


@pytest.mark.parametrize("draw", [plot.groups, plot.network, plot.adjacency])
def test_a_picture_of_a_group_shows_its_score_and_its_sides(draw):
    graph = dg.Graph(np.ones((5, 3)), bipartite=True)
    (group,) = dg.dense_groups(graph, 1)
    ax = draw(graph, group, ax=Figure().subplots())
    (panel,) = ax.child_axes if draw is plot.groups else [ax]
    assert f"score {group.score:.1f}" in [text.get_text() for text in panel.texts]
    shapes = [image.get_array().shape for image in panel.images]
    columns = [len(dots.get_offsets()) for dots in panel.collections[1:]]
    assert shapes == [(5, 3)] or columns == [5, 3]


def test_all_groups_of_a_two_sided_graph_are_drawn_side_against_side():
    matrix = np.random.default_rng(0).random((50, 40)) < 0.02
    matrix[10:20, 5:11] = True
    graph = dg.Graph(matrix, bipartite=True)
    ax = plot.cluster_adjacency(graph, dg.dense_groups(graph), ax=Figure().subplots())
    image = ax.images[0].get_array()
    assert image.shape == (50, 40) and image.sum() == matrix.sum() and image[:10, :6].all()
    assert [(box.get_height(), box.get_width()) for box in ax.patches] == [(10, 6)]
