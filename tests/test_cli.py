"""What all commands share, and the densest and demo commands."""

import csv
import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from densegraph._cli import build_app
from densegraph._cli.command import COMMANDS

APP = build_app()
NAMES = ["=1+1", "[bold]b[/bold]", "c\x1b[31m", "Zoë"]


def run(*arguments):
    return CliRunner().invoke(APP, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def edges(tmp_path):
    """A clique on NAMES, with a tail."""
    pairs = [(a, b) for at, a in enumerate(NAMES) for b in NAMES[:at]] + [("Zoë", "e"), ("e", "f")]
    with (tmp_path / "edges.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *pairs])
    return tmp_path / "edges.csv"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert f"  densegraph {command}" in run(command, "--help").stdout.partition("Example")[2]


@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - {"demo"}))
def test_a_missing_file_is_one_line_and_status_2(command, tmp_path):
    needed = {"cluster": ["-k", 2], "fit": ["--threshold", 1], "convert": [tmp_path / "out.dgraph"]}
    result = run(command, tmp_path / "absent.txt", *needed.get(command, []))
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert line.startswith("error: ") and "absent.txt" in line


def test_densest_as_json(edges):
    result = run("densest", edges, "-k", 4, "-k", 5, "--json")
    four, five = json.loads(result.stdout)
    assert sorted(four["vertices"]) == sorted(NAMES)
    assert (four["weight"], four["upper_bound"], four["gap"], five["weight"]) == (6, 6, 0, 7)
    assert json.loads(run("densest", edges, "--json").stdout)[0]["average_degree"] == 3


def test_names_are_inert_on_the_terminal_and_in_a_spreadsheet(edges, tmp_path):
    result = run("densest", edges, "-k", 4, "-o", tmp_path / "out.csv")
    assert "[bold]b[/bold]" in result.stdout and "c\\x1b[31m" in result.stdout
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["vertex"] for row in csv.DictReader(file)} == {"'=1+1", *NAMES[1:]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-k", 0], "from 1 to the number of vertices (6)"),
        (["-k", 7], "from 1 to the number of vertices (6)"),
        (["--method", "best"], "'auto', 'path'"),
        (["--memory-limit", "much"], "512MiB"),
        (["-o", "no/folder/out.csv"], "there is no folder"),
        (["--plot", "picture.doc"], ".png"),
    ],
)
def test_a_mistake_names_its_cause(edges, options, message):
    result = run("densest", edges, *options)
    assert result.exit_code == 2 and message in result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    "arguments",
    [
        ["densest", "-k", 3],
        ["densest", "-k", 3, "-k", 4],
        ["clique"],
        ["cliques"],
        ["dominant"],
        ["density"],
        ["cluster", "-k", 2],
    ],
)
def test_graph_commands_write_a_table_and_a_picture(edges, tmp_path, arguments):
    result = run(
        *arguments, edges, "--json", "-o", tmp_path / "out.csv", "--plot", tmp_path / "out.png"
    )
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout)
    assert "[bold]b[/bold]" in (tmp_path / "out.csv").read_text("utf-8")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert {path.name for path in tmp_path.iterdir()} == {"edges.csv", "out.csv", "out.png"}


def test_a_closed_pipe_is_quiet(edges):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "densegraph", "densest", edges, "--json"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert len(result.stderr.splitlines()) == 1 and "vertices" in result.stderr


def test_the_demo_finds_what_it_planted():
    found = json.loads(run("demo", "--json").stdout)
    assert [row["planted_found"] >= 0.95 * row["size"] for row in found] == [True] * 3
