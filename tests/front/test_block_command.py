"""The `block` command."""

import pandas
import pytest

from commands import printed, run

pytestmark = pytest.mark.usefixtures("two_cliques_and_arcs")


@pytest.mark.parametrize("flags", [[], ["--directed"], ["--bipartite"]])
def test_block_keeps_direction_unasked(flags, tmp_path):
    found = printed("block", "arcs.txt", *flags, "-o", "out.csv", "--plot", "out.svg")
    assert (found["sources"], found["targets"], found["gap"]) == (list("abc"), list("xy"), 0)
    assert pandas.read_csv("out.csv")["role"].tolist() == ["source"] * 3 + ["target"] * 2
    assert "<svg" in (tmp_path / "out.svg").read_text()


def test_count_gives_a_list_of_blocks(tmp_path):
    (tmp_path / "two.txt").write_text("a x\nb x\nc x\nd y\n")
    found = printed("block", "two.txt", "--count", 2, "-o", "out.csv", "--plot", "out.svg")
    assert [(one["sources"], one["targets"]) for one in found] == [
        (list("abc"), ["x"]),
        (["d"], ["y"]),
    ]
    assert found[:1] == [printed("block", "two.txt")] == printed("block", "two.txt", "--count", 1)
    assert pandas.read_csv("out.csv")["block"].tolist() == [0, 0, 0, 0, 1, 1]
    assert "<svg" in (tmp_path / "out.svg").read_text()
    assert "2 of 3 blocks: no arc is left" in run("block", "two.txt", "--count", 3).stderr
    assert run("block", "two.txt", "--count", 0).exit_code == 2


def test_block_can_drop_direction():
    assert printed("block", "g.txt", "--undirected")["score"] == 6
    assert run("block", "g.txt", "--undirected", "--directed").exit_code == 2


def test_densest_points_to_block_when_it_is_given_arcs():
    result = run("densest", "arcs.txt", "--directed")
    assert result.stdout == run("densest", "arcs.txt").stdout
    assert "densegraph block" in result.stderr
    assert "Keep the edges' direction" not in run("densest", "--help").stdout
