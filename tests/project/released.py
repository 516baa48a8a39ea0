"""Records what a release promises: ``python tests/project/released.py tests/data/RELEASE``.

Run it once with that release installed. test_promises.py holds every later version to the record.
"""

import csv
import dataclasses
import inspect
import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse
import typer
from typer.testing import CliRunner

import densegraph as dg
import densegraph.plot
import densegraph.sklearn
from densegraph._cli import build_app

EDGES = [(a, b) for at, a in enumerate("abcd") for b in "abcd"[:at]] + [("d", "e"), ("e", "f")]
POINTS = np.array([[at / 7, at / 3 + at % 2 / 100] for at in range(20)])

#: Each runs on a file of `EDGES`, or of `POINTS` if it says so.
RUNS = [
    "info EDGES",
    "densest EDGES",
    "densest EDGES -k 2 -k 3",
    "clique EDGES",
    "cliques EDGES",
    "dominant EDGES",
    "density EDGES",
    "density POINTS --points",
    "cluster EDGES -k 2",
    "cluster POINTS -k 2 --points",
    "regions POINTS",
    "fit POINTS -t 0.1 --hypotheses 50",
    "groups EDGES -k 1",
    "groups EDGES -k 1 --bipartite",
    "block EDGES --bipartite",
    "cores EDGES",
    "cluster EDGES",
    "convert EDGES STORE",
    "demo",
]


def parameters(function):
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    """The parameters of each public callable, and `None` for each other public name."""
    found = {}
    for module in (dg, dg.plot, dg.sklearn):
        for name in module.__all__:
            value, place = getattr(module, name), f"{module.__name__}.{name}"
            is_error = isinstance(value, type) and issubclass(value, Exception)
            found[place] = parameters(value) if callable(value) and not is_error else None
            if not isinstance(value, type):
                continue
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            found |= {f"{place}.{field.name}": None for field in fields if field.name[0] != "_"}
            own = (base for base in value.__mro__ if base.__module__.startswith("densegraph"))
            for member in {member for base in own for member in vars(base)}:
                if member[0] != "_" or member in ("__len__", "__iter__", "__getitem__"):
                    item = getattr(value, member)
                    is_own = callable(item) and inspect.isroutine(item)
                    is_own = is_own and not member.startswith(("_", "set_"))
                    found[f"{place}.{member}"] = parameters(item) if is_own else None
    return found


def flags():
    """For each spelling of each command's flags, and each argument's place, what it takes."""
    found = {}
    for name, command in typer.main.get_command(build_app()).commands.items():
        for at, flag in enumerate(p for p in command.params if p.param_type_name == "argument"):
            found[f"{name} argument {at}"] = {"required": flag.required}
        for flag in (p for p in command.params if p.param_type_name == "option"):
            facts = {"required": flag.required, "repeats": flag.multiple, "bare": flag.is_flag}
            facts |= {} if flag.required else {"default": repr(flag.default)}
            found |= {f"{name} {spelling}": facts for spelling in flag.opts + flag.secondary_opts}
    return found


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    if isinstance(value, dict):
        inner = (
            key_paths(item, f"{path}.{key}") | {f"{path}.{key}"} for key, item in value.items()
        )
        return set().union(*inner)
    return set()


def output(run):
    """The JSON keys of one of `RUNS`, and the columns of its CSV file."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"EDGES": "edges.csv", "POINTS": "points.csv", "STORE": "graph.dgraph"}
        (folder / "edges.csv").write_text("\n".join(map(",".join, [("source", "target"), *EDGES])))
        np.savetxt(folder / "points.csv", POINTS, delimiter=",", header="x,y", comments="")
        words = [str(folder / files[word]) if word in files else word for word in run.split()]
        table = folder / "out.csv"
        words += [] if words[0] in ("convert", "demo") else ["-o", str(table)]
        result = CliRunner().invoke(build_app(), [*words, "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        lines = table.read_text().splitlines() if table.exists() else [""]
        return {
            "keys": sorted(key_paths(json.loads(result.stdout))),
            "columns": next(csv.reader(lines)),
        }


def graphs():
    ends = list(zip(*EDGES, strict=True))
    numbered = [[7 * ord(name) for name in column] for column in ends]
    paired = [[(name, 1) for name in column] for column in ends]
    return {
        "texts": dg.Graph.from_edges(*ends),
        "integers": dg.Graph.from_edges(*numbered, range(1, 9), directed=True),
        "tuples": dg.Graph.from_edges(*paired, np.arange(1, 9) / 4),
        "positions": dg.Graph(np.ones((3, 3))),
        "sides": dg.Graph.from_edges(*ends, range(1, 9), bipartite=True),
    }


def objects():
    """One object of each kind that pickles."""
    g, cloud = graphs()["texts"], np.random.default_rng(0).random((8, 3))
    sided = graphs()["sides"]
    return graphs() | {
        "groups": dg.dense_groups(g, 1),
        "groups with sides": dg.dense_groups(sided, 1),
        "block": dg.densest_block(sided),
        "cores": dg.core_numbers(g),
        "maximal cliques": dg.maximal_cliques(g),
        "communities": dg.cluster(sided),
        "hypergraph": dg.Hypergraph([("a", "b", "c"), ("c", "d")], [2, 1]),
        "path": dg.dense_path(g),
        "subgraph": dg.densest_subgraph(g),
        "subgraphs": dg.densest_subgraphs(g, [2, 3]),
        "clique": dg.max_clique(g),
        "cliques": dg.top_cliques(g, 2),
        "dominant": dg.dominant_sets(g),
        "density": dg.forest_density(g),
        "clustering": dg.cluster(g, 2),
        "regions": dg.dense_regions(POINTS),
        "structures": dg.fit_structures(POINTS, "line", threshold=0.1),
        "point match": dg.match_points(cloud, cloud + 1, tolerance=0.01),
        "tree match": dg.match_trees([-1, 0, 0], [-1, 0, 0]),
        "error": dg.MemoryLimitError("the cause"),
    }


def estimators():
    """Each estimator, fitted to `POINTS`."""
    kinds = dg.sklearn.IncresClustering, dg.sklearn.DominantSetClustering, dg.sklearn.DenseRegions
    return [kind().fit(POINTS) for kind in kinds]


def plain(value, like=None):
    """`value` as JSON. Of a result, only the fields that the record `like` has."""
    if isinstance(value, dg.Graph):
        return {
            "names": plain(value.names),
            "rows": plain(value.to_scipy()),
            "directed": value.directed,
        } | ({} if value.sides is None else {"sides": plain(value.sides)})
    if isinstance(value, dg.Hypergraph):
        return {
            "names": plain(value.names),
            "edges": plain(value.edges()),
            "weights": plain(value.weights),
        }
    if dataclasses.is_dataclass(value):
        names = like or [f.name for f in dataclasses.fields(value) if f.name[0] != "_"]
        return {name: plain(getattr(value, name), like and like[name]) for name in names}
    if scipy.sparse.issparse(value):
        return value.toarray().tolist()
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(item, like and like[at]) for at, item in enumerate(value)]
    return (
        value.item()
        if isinstance(value, np.generic)
        else str(value)
        if isinstance(value, Exception)
        else value
    )


def record(folder):
    folder.mkdir(parents=True)
    kept = objects()
    (folder / "objects.pickle").write_bytes(pickle.dumps(kept))
    (folder / "estimators.pickle").write_bytes(pickle.dumps(estimators()))
    for name, graph in graphs().items():
        graph.save(folder / f"{name}.dgraph")
    dg.dense_path(kept["tuples"], checkpoint=folder / "path.npz")
    dg.densest_subgraphs(kept["tuples"], [2, 4], method="path", checkpoint=folder / "densest.npz")
    dg.densest_subgraphs(kept["tuples"], [2, 4], checkpoint=folder / "auto.npz")
    parts = {
        "signatures": signatures(),
        "flags": flags(),
        "outputs": {run: output(run) for run in RUNS},
        "objects": {name: plain(value) for name, value in kept.items()},
    }
    for part, entries in parts.items():
        lines = (f"{json.dumps(key)}: {json.dumps(entries[key])}" for key in sorted(entries))
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
