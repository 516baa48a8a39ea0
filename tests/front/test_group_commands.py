"""The `groups` command."""

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import densegraph as dg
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
