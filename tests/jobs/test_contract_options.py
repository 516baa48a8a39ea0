"""What the options and the attributes that several jobs share mean in each of them."""

import inspect
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from test_contract import JOBS, PLAIN, WEIGHTED, every_job
from test_contract_results import EVENTS, POINTS

import densegraph as dg
from commands import printed, run
from densegraph._runtime.results import PerVertex
from densegraph.sklearn import DenseRegions, DominantSetClustering, IncresClustering
from graphs import random_graph

TREE = [-1, 0, 0, 1, 1, 2, 2, 3]
OTHER_JOBS = {
    "lockstep_groups": partial(dg.lockstep_groups, EVENTS, 1, time=3, window=2),
    "dense_regions": partial(dg.dense_regions, POINTS),
    "fit_structures": partial(dg.fit_structures, POINTS, threshold=0.01),
    "match_points": partial(dg.match_points, POINTS, POINTS, tolerance=0.01),
    "match_trees": partial(dg.match_trees, TREE, TREE),
}
CALLS = {name: partial(job, WEIGHTED) for name, job in JOBS.items()} | OTHER_JOBS
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def takes(name, option):
    return option in inspect.signature(getattr(dg, name)).parameters


def test_every_function_with_a_time_limit_has_a_memory_limit():
    functions = [name for name in dg.__all__ if inspect.isfunction(getattr(dg, name))]
    timed = {name for name in functions if takes(name, "time_limit")}
    assert timed > CALLS.keys() - {"iter_cliques"}
    assert all(takes(name, "memory_limit") for name in timed | CALLS.keys())


@every_call
def test_an_ample_memory_limit_changes_nothing_and_a_bad_one_is_named(call):
    assert call(memory_limit="1GiB") == call()
    with pytest.raises(dg.InputError, match="memory_limit"):
        call(memory_limit="plenty")


@pytest.mark.parametrize("name", JOBS)
def test_a_memory_limit_that_cannot_be_kept_is_refused(name):
    with pytest.raises(dg.MemoryLimitError, match="at least"):
        JOBS[name](dg.Graph(random_graph(700, 0.05, 1)), memory_limit=100)


@every_call
def test_every_result_and_each_of_its_parts_says_that_it_converged(call):
    result = call()
    parts = [result[0]] if hasattr(result, "__getitem__") and not hasattr(result, "cores") else []
    assert [one.converged for one in (result, *parts)] == [True] * (1 + len(parts))


@pytest.mark.parametrize("name", [name for name in JOBS if takes(name, "time_limit")])
def test_a_job_that_had_no_time_has_not_converged(name):
    graph = dg.Graph(random_graph(700, 0.3, 1, weighted=True))
    assert JOBS[name](graph, time_limit=1e-9).converged is False


@pytest.mark.filterwarnings("ignore:the match of")
def test_a_match_that_had_no_time_has_not_converged():
    a, b = np.random.default_rng(0).random((2, 3000, 3))
    assert not dg.match_points(a, b, tolerance=0.1, time_limit=1e-9).converged
    assert not dg.match_trees(TREE, TREE, time_limit=1e-9).converged


@every_call
def test_numpy_takes_the_value_of_each_vertex(call):
    result = call()
    if isinstance(result, PerVertex):
        assert np.asarray(result).tolist() == list(result.to_dict().values())
        assert np.array(result, dtype=np.float32).dtype == np.float32
        assert not np.shares_memory(np.array(result), np.asarray(result))
    else:
        assert not hasattr(result, "to_dict")


def test_pandas_still_makes_a_row_of_each_set():
    for found in (dg.dense_groups(WEIGHTED, 2), dg.dominant_sets(WEIGHTED)):
        assert pd.DataFrame(found)["size"].tolist() == [one.size for one in found]


def test_a_clique_has_a_gap():
    found = dg.max_clique(random_graph(60, 0.5), method="replicator")
    assert 0 < found.gap == 1 - found.size / found.upper_bound
    assert dg.max_clique(PLAIN).gap == dg.max_clique(np.zeros((0, 0))).gap == 0


def test_a_subgraph_has_the_density_that_a_group_has():
    for matrix in (PLAIN, WEIGHTED):
        found = dg.densest_subgraph(matrix, 7)
        inside = nx.from_numpy_array(matrix).subgraph(found)
        assert found.density == pytest.approx(nx.density(inside))
    sided = dg.Graph(np.full((3, 4), 2.5), bipartite=True)
    assert dg.densest_subgraph(sided).density == dg.dense_groups(sided, 1)[0].density == 1
    assert np.isnan(dg.densest_subgraph(dg.Hypergraph([(1, 2, 3)]), 3).density)


@pytest.mark.parametrize(
    ("job", "older"),
    [
        (partial(dg.top_cliques, PLAIN), "k"),
        (partial(dg.cluster, PLAIN), "k"),
        (partial(dg.dominant_sets, WEIGHTED), "max_sets"),
        (partial(dg.match_trees, TREE, TREE), "k"),
        (lambda **o: DominantSetClustering(bandwidth=0.1, **o).fit(POINTS).result_, "max_sets"),
    ],
)
def test_count_says_how_many(job, older):
    assert job(count=2) == job(**{older: 2}) != job(count=3)
    with pytest.raises(dg.InputError, match="give only one"):
        job(count=2, **{older: 3})
    with pytest.raises(dg.InputError, match="count"):
        job(count=0)


@pytest.mark.parametrize("command", ["cliques", "dominant", "cluster", "groups"])
def test_commands_take_a_count_and_a_memory_limit(command, two_cliques_and_arcs):
    found = printed(command, "g.txt", "--count", 1, "--memory-limit", "1GiB")
    assert found == printed(command, "g.txt", "-k", 1) != printed(command, "g.txt", "-k", 2)
    assert found["converged"] is True
    assert run(command, "g.txt", "--memory-limit", "plenty").exit_code == 2


@pytest.mark.parametrize(
    "job",
    [
        *(partial(JOBS[name], WEIGHTED) for name in JOBS if takes(name, "containing")),
        partial(dg.max_clique, PLAIN, method="annealed"),
        partial(dg.densest_subgraph, PLAIN, 4, method="path"),
        partial(dg.densest_subgraph, dg.Hypergraph([(1, 2, 3), (2, 3, 4)]), 3),
    ],
)
def test_containing_nothing_asks_for_nothing(job):
    for nothing in ([], (), {}, np.zeros(0), iter([])):
        assert job(containing=nothing) == job()


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (partial(dg.cluster, PLAIN), {"speed": 1}),
        (partial(dg.cluster, PLAIN, method="leiden"), {"tol": 0, "propagation": "diffusion"}),
        (partial(dg.cluster, PLAIN, 2, method="multigrid"), {"max_iterations": 3}),
        (partial(dg.cluster, PLAIN, 2, method="incres"), {"alpha": 0.5}),
        (partial(dg.forest_density, PLAIN, method="exact"), {"rtol": 0.1}),
        (partial(dg.forest_density, PLAIN, method="series"), {"max_samples": 5}),
        (partial(dg.dense_groups, PLAIN, containing=[0]), {"count": 2}),
        (partial(dg.densest_subgraph, PLAIN), {"checkpoint": "unused.npz"}),
        (
            lambda **o: IncresClustering(2, affinity="precomputed", **o).fit(PLAIN).result_,
            {"metric": "cosine", "bandwidth": 2},
        ),
        (lambda **o: DominantSetClustering(**o).fit(POINTS).result_, {"n_neighbors": 3}),
        (
            lambda **o: DenseRegions(affinity="precomputed", **o).fit(PLAIN).labels_.tolist(),
            {"n_neighbors": 3},
        ),
    ],
)
def test_an_option_without_effect_gets_a_warning(job, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match=f"{' and '.join(options)} ha(s|ve) no effect"):
        found = job(**options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert found == job()


@every_job
def test_the_defaults_get_no_warning(job):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert job(WEIGHTED).converged
