"""The `clique` and `cliques` commands."""

import json
import subprocess
import sys

import pytest


@pytest.fixture
def run(tmp_path):
    (tmp_path / "g.txt").write_text("a b\nb c\nc a\na d\nd a\n")

    def run(*arguments):
        command = [sys.executable, "-m", "densegraph", *arguments, "g.txt", "--json"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_clique_prints_and_writes_the_users_names(run, tmp_path):
    found = json.loads(run("clique", "-o", "out.csv").stdout)
    assert (sorted(found["vertices"]), found["optimal"]) == (["a", "b", "c"], True)
    assert (tmp_path / "out.csv").read_text().split() == ["vertex", *found["vertices"]]


def test_vertex_weights_come_from_a_file(run, tmp_path):
    (tmp_path / "w.csv").write_text('vertex,weight\nd,5\n"c", 1\nb 1\na\t0.5\n')
    assert json.loads(run("clique", "--vertex-weights", "w.csv").stdout)["weight"] == 5.5
    (tmp_path / "w.csv").write_text("d,5\nc,heavy\n")
    failed = run("clique", "--vertex-weights", "w.csv")
    assert failed.returncode == 2 and "w.csv, line 2" in failed.stderr


def test_cliques_lists_all_there_are(run):
    found = json.loads(run("cliques", "-k", "5").stdout)
    assert found["proved"] and [one["size"] for one in found["cliques"]] == [3, 2]
    directed = json.loads(run("cliques", "--directed").stdout)["cliques"]
    assert [sorted(one["vertices"]) for one in directed] == [["a", "d"]]
