"""Imports go one way, in Python and in Rust. Imports inside functions or for types count too."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE, CORE = ROOT / "python/densegraph", ROOT / "rust/core/src"

#: From the bottom. A layer may import only itself and those before it.
PYTHON = ["_native", "_runtime", "_graph", "_io", "_jobs", "plot", "sklearn", "_networkx", "_cli"]
PYTHON += ["__init__", "__main__"]
RUST = ["runtime", "kernel", "toolkit", "graph", "leiden", "replicator", "io", "jobs"]

#: The names that the crate's root exports, and their layers.
EXPORTED = {"Graph": "graph"} | dict.fromkeys(
    ["Control", "Error", "Progress", "Ranks", "Result"], "runtime"
)


def module_of(parts):
    """The file that holds what `parts` names in the package, as a tuple without its suffix."""
    for end in range(len(parts), -1, -1):
        for found in (parts[:end], (*parts[:end], "__init__")):
            if found and any(
                PACKAGE.joinpath(*found).with_suffix(s).is_file() for s in (".py", ".pyi")
            ):
                return found


def python_imports():
    imports = {}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        names = []
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = ("densegraph", *own[: -node.level]) if node.level else ()
                base += tuple(node.module.split(".")) if node.module else ()
                names += [(*base, alias.name) for alias in node.names]
            elif isinstance(node, ast.Import):
                names += [tuple(alias.name.split(".")) for alias in node.names]
        imports[own] = {module_of(name[1:]) for name in names if name[0] == "densegraph"} - {own}
    return imports


def rust_paths(path):
    """The paths from the crate's root that a file names outside its tests and comments."""
    own = [part for part in path.relative_to(CORE).with_suffix("").parts if part != "mod"]
    code = re.sub(r"//.*", "", path.read_text("utf-8"))
    code = re.split(r"^#\[cfg\(test\)\]\n(?:mod \w+ \{|impl)", code, flags=re.MULTILINE)[0]
    for start, rest, group in re.findall(
        r"\b(crate::|(?:super::)+)((?:\w+::)*)(\{[^;]*\}|\w+)", code
    ):
        base = [] if start == "crate::" else own[: -start.count("super")]
        for name in re.findall(r"(?:^|[{,])\s*(\w+)", group):
            parts = [*base, *rest.split("::")[:-1], name]
            yield [EXPORTED.get(parts[0], parts[0]), *parts[1:]]


def rust_files(folder):
    paths = (CORE / folder).rglob("*.rs")
    return [path for path in paths if "tests" not in path.relative_to(CORE).with_suffix("").parts]


def test_the_package_has_few_entries_at_its_top():
    entries = {path.name.partition(".")[0] for path in PACKAGE.iterdir()} - {"__pycache__"}
    assert entries <= {*PYTHON, "py"} and len(entries) <= 13


def test_python_layers_import_downward():
    upward = [
        (own, other)
        for own, others in python_imports().items()
        for other in others
        if PYTHON.index(other[0]) > PYTHON.index(own[0])
    ]
    assert upward == []


def test_no_python_modules_import_each_other():
    imports = python_imports()
    assert ("_graph", "__init__") in imports["_jobs", "path"]
    graphlib.TopologicalSorter(imports).prepare()


@pytest.mark.parametrize("layer", RUST)
def test_rust_layers_import_downward(layer):
    used = {(path.name, parts[0]) for path in rust_files(layer) for parts in rust_paths(path)}
    assert used
    assert [pair for pair in used if RUST.index(pair[1]) > RUST.index(layer)] == []


@pytest.mark.parametrize("layer", ["io", "jobs"])
def test_no_two_parts_of_a_rust_layer_import_each_other(layer):
    parts = {path.stem for path in (CORE / layer).iterdir()} - {"mod"}
    # What mod.rs exports belongs to the part that it comes from.
    exports = re.findall(r"use (\w+)::([^;]+);", (CORE / layer / "mod.rs").read_text("utf-8"))
    homes = {name: part for part, names in exports for name in re.findall(r"\w+", names)}
    homes |= {part: part for part in parts}
    imports = {part: set() for part in parts}
    for path in rust_files(layer):
        own = Path(path.relative_to(CORE / layer).parts[0]).stem
        used = {homes.get(p[1]) for p in rust_paths(path) if p[0] == layer and len(p) > 1}
        imports.get(own, set()).update(used - {own, None})
    assert any(imports.values())
    graphlib.TopologicalSorter(imports).prepare()


def rust_modules():
    """The file of each module, by its path from the crate's root."""
    paths = {path.relative_to(CORE).with_suffix("").parts: path for path in rust_files("")}
    return {tuple(part for part in parts if part != "mod"): path for parts, path in paths.items()}


def home_of(parts, modules):
    """The module that defines what `parts` names. It follows what a module exports from a child."""
    end = max(end for end in range(len(parts) + 1) if not end or tuple(parts[:end]) in modules)
    home, rest = tuple(parts[:end]), parts[end:]
    if home and rest:
        for child, names in re.findall(r"use (\w+)::([^;]+);", modules[home].read_text("utf-8")):
            if (*home, child) in modules and rest[0] in re.findall(r"\w+", names):
                return home_of([*home, child, *rest], modules)
    return home


def test_no_rust_files_import_each_other():
    """A file may use what its own folder's ``mod.rs`` defines, and that file uses its children."""
    modules, imports = rust_modules(), {}
    for own, path in modules.items():
        used = {home_of(parts, modules) for parts in rust_paths(path)}
        children = {other for other in modules if other[:-1] == own}
        imports[own] = {other for other in used if other != own[: len(other)]} | children
    assert ("toolkit", "sets") in imports["jobs", "regions"]
    graphlib.TopologicalSorter(imports).prepare()
