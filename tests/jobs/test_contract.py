"""What every public job promises, whatever it computes."""

import copy
import dataclasses
import inspect
import pickle
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import densegraph as dg
from graphs import random_graph


def up_to(count, g):
    return min(count, dg.Graph(g, directed=True).num_vertices)


JOBS = {
    "dense_path": dg.dense_path,
    "densest_subgraph": dg.densest_subgraph,
    "densest_subgraphs": lambda g, **options: dg.densest_subgraphs(g, [up_to(5, g)], **options)[0],
    "max_clique": dg.max_clique,
    "maximal_cliques": dg.maximal_cliques,
    "top_cliques": lambda g, **options: dg.top_cliques(g, 3, **options),
    "iter_cliques": lambda g, **options: next(dg.iter_cliques(g, **options)),
    "dominant_sets": dg.dominant_sets,
    "core_numbers": dg.core_numbers,
    "dense_groups": lambda g, **options: dg.dense_groups(g, 2, **options),
    "densest_block": dg.densest_block,
    "densest_blocks": lambda g, **options: dg.densest_blocks(g, 2, **options)[-1:],
    "forest_density": dg.forest_density,
    "cluster": lambda g, **options: dg.cluster(g, up_to(2, g), **options),
}
every_job = pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
DIRECTED = {"forest_density", "densest_block", "densest_blocks"}
undirected_jobs = pytest.mark.parametrize("name", sorted(JOBS.keys() - DIRECTED))

PLAIN = random_graph(14, 0.45, 3)
WEIGHTED = np.round(random_graph(14, 0.45, 3, weighted=True) * 4 + 0.5 * PLAIN)


def test_the_suite_covers_every_function_that_takes_a_graph():
    functions = {
        name: getattr(dg, name) for name in dg.__all__ if name.islower() and name[0] != "_"
    }
    takes_graph = {name for name, f in functions.items() if "g" in inspect.signature(f).parameters}
    assert takes_graph - {"modularity", "normalized_cut"} == JOBS.keys()


def test_shared_options_have_one_default_and_are_keywords():
    defaults = {"threads": None, "progress": None, "seed": 0, "time_limit": None}
    defaults |= {"memory_limit": None, "comm": None}
    keywords = {*defaults, "format", "weight", "directed", "bandwidth", "method", "tol"}
    functions = filter(inspect.isfunction, (getattr(dg, name) for name in dg.__all__))
    for function in (*functions, dg.Graph, dg.Graph.from_edges, dg.Hypergraph.read):
        for name, parameter in inspect.signature(function).parameters.items():
            if name in keywords:
                assert parameter.kind == parameter.KEYWORD_ONLY, (function, name)
            if name in defaults and (function, name) != (dg.convert, "memory_limit"):
                assert parameter.default == defaults[name], (function, name)


def test_convert_takes_the_options_of_read():
    _, *options = inspect.signature(dg.read).parameters.values()
    assert list(inspect.signature(dg.convert).parameters.values())[2:-1] == options


def test_only_the_listed_names_are_public_and_pickles_use_them():
    assert {name for name in dir(dg) if name[0] != "_"} <= {*dg.__all__, "plot", "sklearn"}
    for value in (dg.Graph(PLAIN), dg.max_clique(PLAIN), dg.InputError("the cause")):
        assert b"densegraph._" not in pickle.dumps(value)


def scipy_kinds(matrix):
    for layout in ("csr", "csc", "coo", "lil", "dok", "bsr", "dia"):
        yield getattr(sp, f"{layout}_array")(matrix)
        yield getattr(sp, f"{layout}_matrix")(matrix)
    wide = sp.csr_array(matrix)
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    yield wide
    for kind in (np.int8, np.uint64, np.float32, *([bool] if matrix.max() == 1 else [])):
        yield sp.csr_array(matrix.astype(kind))
        yield matrix.astype(kind)


def array_kinds(matrix, folder):
    yield np.asfortranarray(matrix)
    yield np.repeat(matrix, 2, axis=1)[:, ::2]
    yield matrix + np.eye(len(matrix))
    np.save(folder / "matrix.npy", matrix)
    yield np.load(folder / "matrix.npy", mmap_mode="r")
    dg.Graph(matrix).save(folder / "graph.dgraph")
    yield dg.read(folder / "graph.dgraph")


def foreign_kinds(matrix):
    import igraph
    import networkx
    import pandas
    import polars
    import rustworkx

    yield networkx.from_numpy_array(matrix)
    yield igraph.Graph.Weighted_Adjacency(matrix.tolist(), mode="undirected")
    edges = sp.coo_array(np.triu(matrix))
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(len(matrix)))
    graph.add_edges_from(
        list(zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True))
    )
    yield graph
    table = {"source": edges.row, "target": edges.col, "weight": edges.data}
    yield pandas.DataFrame(table)
    yield polars.DataFrame(table)
    yield dg.Graph.from_edges(*table.values())


@every_job
@pytest.mark.parametrize("matrix", [PLAIN, WEIGHTED], ids=["plain", "weighted"])
def test_every_kind_of_input_gives_one_result(job, matrix, tmp_path):
    expected = job(matrix)
    for graph in [*scipy_kinds(matrix), *array_kinds(matrix, tmp_path), *foreign_kinds(matrix)]:
        assert job(graph) == expected, type(graph)


@every_job
def test_a_messy_matrix_is_cleaned_without_touching_it(job):
    clean = sp.csr_array(WEIGHTED)
    rows = [slice(*clean.indptr[i : i + 2]) for i in range(14)]
    indices = np.concatenate([np.r_[clean.indices[r][::-1], 0, clean.indices[r]] for r in rows])
    data = np.concatenate([np.r_[clean.data[r][::-1] / 2, 0, clean.data[r] / 2] for r in rows])
    messy = sp.csr_array((data, indices, 2 * clean.indptr + np.arange(15)), shape=(14, 14))
    before = [array.tobytes() for array in (messy.data, messy.indices, messy.indptr)]
    assert job(messy) == job(clean)
    assert [array.tobytes() for array in (messy.data, messy.indices, messy.indptr)] == before


@undirected_jobs
def test_direction_is_dropped_with_a_warning(name):
    cycle = np.roll(np.eye(3), 1, axis=1)
    for directed in (np.triu(WEIGHTED), cycle):
        for graph in (directed, dg.Graph(directed, directed=True)):
            with pytest.warns(UserWarning, match="directed or asymmetric") as caught:
                assert JOBS[name](graph) == JOBS[name](directed + directed.T)
            assert [warning.filename for warning in caught] == [__file__]


@every_job
@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_a_bad_weight_is_named(job, bad):
    matrix = WEIGHTED.copy()
    matrix[2, 9] = bad
    with pytest.raises(dg.InputError, match=r"2.*9.*weight=None"):
        job(matrix)


@every_job
@pytest.mark.parametrize("graph", [np.ones((2, 3)), np.ones(3), None, "edges.txt", object()])
def test_what_is_not_a_graph_is_refused(job, graph):
    with pytest.raises(dg.InputError):
        job(graph)


@pytest.mark.parametrize(
    "names", [[0, 1, 3], [1, 2, 3], ["a", "b", "c"], [(0, 1), (1, 0), (2, 2)], [5, 7, 10**12]]
)
def test_names_come_back(names):
    triangle = dg.Graph.from_edges([*names, names[1]], [*names[1:], names[0], names[1]])
    for found in (
        dg.densest_subgraph(triangle),
        dg.densest_subgraph(triangle, 3),
        dg.max_clique(triangle),
        dg.top_cliques(triangle, 2)[0],
        next(dg.iter_cliques(triangle)),
        dg.dominant_sets(triangle)[0],
    ):
        assert sorted(found.vertices.tolist()) == names
        assert triangle.names[found.indices].tolist() == found.vertices.tolist()


@every_job
@pytest.mark.parametrize(
    "graph", [np.zeros((1, 1)), np.zeros((142, 142)), random_graph(150, 0.1, 1, True)]
)
def test_the_thread_count_does_not_show(job, graph):
    assert job(graph, threads=1) == job(graph, threads=13) == job(graph, threads=64)


@every_job
@pytest.mark.parametrize("threads", [0, -1, 1.5, "2"])
def test_a_bad_thread_count_is_refused(job, threads):
    with pytest.raises(dg.InputError, match="threads"):
        job(PLAIN, threads=threads)


@pytest.mark.parametrize(
    ("function", "option", "value"),
    [
        (partial(dg.dense_path, PLAIN), "progress", "no"),
        (partial(dg.forest_density, PLAIN), "costs", "no"),
        (partial(dg.knn_graph, PLAIN, 2), "weighted", "no"),
        (partial(dg.radius_graph, PLAIN, 2), "weighted", "no"),
        (partial(dg.affinity_graph, PLAIN, k=2), "weighted", "no"),
        (partial(dg.dense_path, PLAIN), "tol", 10**400),
        (partial(dg.dense_path, PLAIN), "time_limit", np.ones(2)),
        (partial(dg.dense_path, PLAIN), "checkpoint", "-"),
        (dg.Graph(PLAIN).save, "path", "-"),
        (partial(dg.geometric_schedule, 10), "include", 5),
        (partial(dg.Graph.from_edges, [1], [2]), "weights", {5: 3}),
        (dg.dense_regions, "points", "points.csv"),
    ],
)
def test_an_option_of_the_wrong_kind_is_named(function, option, value):
    with pytest.raises(dg.InputError, match=option):
        function(**{option: value})


def test_paths_may_start_at_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    dg.Graph(PLAIN).save("~/graph.dgraph")
    dg.dense_path(dg.read("~/graph.dgraph"), checkpoint="~/run.npz")
    assert {path.name for path in tmp_path.iterdir()} == {"graph.dgraph", "run.npz"}


@every_job
def test_results_are_frozen_and_print_on_one_line(job):
    result = job(WEIGHTED)
    assert "\n" not in repr(result) and len(repr(result)) < 200
    assert result != job(np.ones((1, 1)))
    result = result[0] if isinstance(result, list) else result
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, None)


@pytest.mark.parametrize(
    "make",
    [
        *(partial(job, WEIGHTED) for job in JOBS.values()),
        lambda: dg.Graph(WEIGHTED),
        lambda: dg.Graph.from_edges(["a", "b"], ["b", "c"], directed=True),
        lambda: dg.Hypergraph([(1, 2, 3), (3, 4)], [2, 1]),
        lambda: dg.dense_regions(np.random.default_rng(0).random((60, 2))),
    ],
)
def test_pickle_and_deepcopy_give_an_equal_object(make):
    value = make()
    assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)


@pytest.mark.parametrize("kind", [dg.InputError, dg.MemoryLimitError])
def test_errors_pickle(kind):
    again = pickle.loads(pickle.dumps(kind("the cause")))
    assert (type(again), again.args) == (kind, ("the cause",)) and isinstance(again, ValueError)
