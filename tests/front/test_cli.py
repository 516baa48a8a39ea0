"""What all commands share, and the densest and demo commands."""

import csv
import dataclasses
import inspect
import json
import os
import subprocess
import sys

import pytest
import typer

import densegraph as dg
from commands import APP, printed, run

COMMANDS = typer.main.get_command(APP).commands
NAMES = ["=1+1", "[bold]b[/bold]", "c\x1b[31m", "Zoë"]


@pytest.fixture
def edges(tmp_path):
    """A clique on NAMES, with a tail."""
    pairs = [(a, b) for at, a in enumerate(NAMES) for b in NAMES[:at]] + [("Zoë", "e"), ("e", "f")]
    with (tmp_path / "edges.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *pairs])
    return tmp_path / "edges.csv"


@pytest.fixture
def points(tmp_path):
    rows = [f"p{at},{at / 7},{at / 3 + at % 2 / 100}" for at in range(20)]
    (tmp_path / "points.csv").write_text("\n".join(["name,x,y", *rows]))
    return tmp_path / "points.csv"


@pytest.mark.parametrize(
    ("command", "function"),
    {
        "densest": dg.densest_subgraph,
        "clique": dg.max_clique,
        "cliques": dg.top_cliques,
        "groups": dg.dense_groups,
        "block": dg.densest_block,
        "cores": dg.core_numbers,
        "dominant": dg.dominant_sets,
        "density": dg.forest_density,
        "cluster": dg.cluster,
        "regions": dg.dense_regions,
        "fit": dg.fit_structures,
        "convert": dg.convert,
    }.items(),
)
def test_flags_have_the_names_and_defaults_of_the_options(command, function):
    flags = {spelling: flag for flag in COMMANDS[command].params for spelling in flag.opts}
    python_only = {"comm", "key", "pinned", "schedule"}
    for name, option in inspect.signature(function).parameters.items():
        if option.kind == option.KEYWORD_ONLY and name not in python_only:
            flag = flags[f"--{name.replace('_', '-')}"]
            # `top_cliques` needs a count under one of two names, and its command supplies one.
            is_supplied = (command, name) == ("cliques", "count")
            assert flag.required or is_supplied or flag.default == option.default, name


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        (["dominant"], dg.DominantSets),
        (["density"], dg.ForestDensity),
        (["density", "--points"], dg.ForestDensity),
        (["cluster", "-k", 2], dg.Clustering),
        (["cluster", "-k", 2, "--points"], dg.Clustering),
        (["regions"], dg.Regions),
        (["fit", "-t", 0.1, "--hypotheses", 50], dg.Structures),
    ],
)
def test_json_has_the_fields_of_the_result_and_the_users_names(edges, points, arguments, kind):
    takes_points = bool({"--points", "regions", "fit"} & set(arguments))
    found = printed(*arguments, points if takes_points else edges)
    assert found.keys() == {
        "names",
        *(f.name for f in dataclasses.fields(kind) if f.name[0] != "_"),
    }
    assert ("p19" if takes_points else "Zoë") in found["names"]


@pytest.mark.parametrize("command", [["density"], ["cluster", "-k", 2]])
def test_points_refuse_options_that_do_not_suit_them(points, command):
    assert "--neighbors must be from 1 to 19" in run(*command, points, "--neighbors", 20).stderr
    assert "--directed is for a graph" in run(*command, points, "--points", "--directed").stderr


def test_a_vertex_cannot_be_pinned_twice(edges):
    assert "two clusters" in run("cluster", edges, "-k", 2, "--pin", "e=0", "--pin", "e=1").stderr


def test_the_output_does_not_replace_the_input(edges):
    before = edges.read_bytes()
    assert run("densest", edges, "-o", edges).exit_code == 2 and edges.read_bytes() == before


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
    four, five = printed("densest", edges, "-k", 4, "-k", 5)
    assert sorted(four["vertices"]) == sorted(NAMES)
    assert (four["weight"], four["upper_bound"], four["gap"], five["weight"]) == (6, 6, 0, 7)
    assert printed("densest", edges)[0]["average_degree"] == 3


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
        (["-o", "out.xlsx"], ".parquet"),
        (["--plot", "-"], "--plot must be the path of a file"),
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
    found = printed("demo")
    assert [row["planted_found"] >= 0.95 * row["size"] for row in found] == [True] * 3


@pytest.mark.parametrize("arguments", [["clique"], ["convert", "a"], ["fit", "points.csv"]])
def test_a_missing_argument_is_named(arguments):
    result = run(*arguments)
    assert result.exit_code == 2 and "Missing" in result.stderr
