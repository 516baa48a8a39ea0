"""Dominant sets: dense clusters, peeled one after another.

Pavan and Pelillo, "Dominant Sets and Pairwise Clustering".
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, ClassVar, overload

import numpy as np

from .._graph import Graph, undirected
from .._native import dominant as native
from .._native.control import Control
from .._runtime import checks, running
from .._runtime.errors import InputError
from .._runtime.results import Columns, Floats, Indices, Members, PerVertex, listed
from .path import BYTES_PER_VERTEX, TRACE_BYTES_PER_VERTEX, follow, start
from .schedule import geometric_schedule


@dataclass(frozen=True, eq=False, repr=False)
class DominantSet(Members):
    """A cluster whose members are more alike than any outsider is to them.

    Attributes:
        vertices: The members' names.
        indices: Their positions, increasing.
        size: Their number.
        weights: How central each member is. They are positive and add up to 1.
        cohesiveness: ``x' W x`` for those weights: the mean edge weight of every member to the set.
        converged: False if a limit cut short the search that found the set.
    """

    size: int
    weights: Floats
    cohesiveness: float
    converged: bool = True

    _noun = "set"
    _values: ClassVar = {"weight": "weights"}

    def _shown(self) -> tuple[str, ...]:
        return ("size", "cohesiveness")


@dataclass(frozen=True, eq=False, repr=False)
class DominantSets(PerVertex, Sequence[DominantSet]):
    """The sets in the order they were peeled. It can be indexed and iterated like `sets`.

    Attributes:
        sets: Each is a dominant set of the graph without the sets peeled before it.
        labels: For each vertex, the number of its set, or -1.
        converged: False if the time limit or a cap on steps cut the work short.
    """

    sets: tuple[DominantSet, ...]
    labels: Indices
    converged: bool

    _values: ClassVar = {"set": "labels"}

    def __len__(self) -> int:
        return len(self.sets)

    def __iter__(self) -> Iterator[DominantSet]:
        return iter(self.sets)

    @overload
    def __getitem__(self, at: int) -> DominantSet: ...
    @overload
    def __getitem__(self, at: slice) -> tuple[DominantSet, ...]: ...
    def __getitem__(self, at: int | slice) -> DominantSet | tuple[DominantSet, ...]:
        return self.sets[at]

    def _facts(self) -> list[str]:
        covered = f"{np.count_nonzero(self.labels >= 0)} of {len(self.labels)} vertices"
        return [f"{len(self)} sets on {covered}", f"converged={self.converged}"]

    def _preview(self, width: int) -> list[str]:
        return [listed("first", self.sets[0].vertices, width)] if self.sets else []

    def _columns(self, limit: int | None = None) -> Columns:
        weights = np.zeros(len(self.labels))
        for found in self.sets:
            weights[found.indices] = found.weights
        return super()._columns(limit) | {"weight": weights[:limit]}


def dominant_sets(
    g: Any,
    *,
    count: int | None = None,
    max_sets: int | None = None,
    min_size: int = 2,
    tol: float = 1e-7,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> DominantSets:
    """Peel dense clusters from a weighted graph until no edge is left.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Weights are similarities.
        count: Stop after this many sets.
        max_sets: Another name for `count`.
        min_size: Smaller sets are peeled but not reported; their vertices get the label -1.
        tol: The relative difference in payoff that counts as none.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the sets found so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        A sequence of sets in the order they were peeled, with a label for each vertex.

    Examples:
        >>> g = dg.Graph.from_edges(list("aaabbcd"), list("bcdcdde"))  # a 4-clique with a tail
        >>> first = dg.dominant_sets(g)[0]
        >>> first.vertices.tolist(), round(first.cohesiveness, 3)
        (['a', 'b', 'c', 'd'], 0.75)

    References:
        Massimiliano Pavan and Marcello Pelillo, "Dominant Sets and Pairwise Clustering".
    """
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = undirected(g, control)
        spelling, count = checks.either("max_sets", max_sets, count)
        most = graph.num_vertices if count is None else checks.integer(spelling, count, 1)
        min_size = checks.integer("min_size", min_size, 1)
        if not 1e-12 <= checks.finite("tol", tol) <= 0.01:
            raise InputError(f"tol must be from 1e-12 to 0.01, not {tol}")
        n = graph.num_vertices
        path_bytes = (BYTES_PER_VERTEX + TRACE_BYTES_PER_VERTEX) * n
        if not control.fits(path_bytes):
            result_bytes = _result_bytes(n, min(most, n // max(min_size, 2)))
            control.require(max(path_bytes, result_bytes), "finding dominant sets")
        # The path only orders the seeds, so it must leave time for the peeling.
        part = None
        if time_limit:
            part = running(threads=threads, time_limit=time_limit / 3, memory_limit=memory_limit)
        with part or nullcontext(control) as ordering:
            seeds = _densest_first(graph, ordering).astype(np.uint32)
            in_time = not ordering.expired()
        ends, members, weights, cohesiveness, converged = native.peel(
            control.holding(seeds.nbytes), graph._rows, seeds, most, min_size, float(tol)
        )
        control.require(_result_bytes(n, len(ends)), f"keeping {len(ends)} dominant sets")
        converged = converged and in_time
        vertices, indices = graph._named(members)
        starts = [0, *ends][:-1]
        sets = tuple(
            DominantSet(
                vertices[a:b], indices[a:b], b - a, weights[a:b], value, converged, _source=graph
            )
            for a, b, value in zip(starts, ends, cohesiveness, strict=True)
        )
        labels = np.full(graph.num_vertices, -1, dtype=np.int64)
        labels[indices] = np.repeat(np.arange(len(sets)), [found.size for found in sets])
        return DominantSets(sets, labels, converged, _source=graph)


def _result_bytes(num_vertices: int, num_sets: int) -> int:
    """Each set is a Python object with three arrays."""
    return 48 * num_vertices + 700 * num_sets


def _densest_first(graph: Graph, control: Control) -> Indices:
    """The vertices in order of how long they survive on the path."""
    if graph.num_vertices == 0:
        return np.zeros(0, dtype=np.int64)
    schedule = geometric_schedule(graph.num_vertices)
    dynamic, rest = start(graph, control.holding(TRACE_BYTES_PER_VERTEX * graph.num_vertices))
    path = follow(dynamic, schedule, rest, max_iterations=30)
    return np.argsort(-path.survival, kind="stable")
