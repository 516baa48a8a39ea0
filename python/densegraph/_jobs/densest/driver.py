"""The stages of one search for densest subgraphs, in their order."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from ..._graph import Graph
from ..._graph.lookup import positions_of, unless_empty
from ..._native import densest as native
from ..._native.control import Control
from ..._runtime import checks, from_first_rank, shared_seed
from ..._runtime.errors import InputError, MemoryLimitError
from ..._runtime.files import PathLike
from ..._runtime.results import Positions
from .. import path
from ..checkpoint import Checkpoint, Notes
from ..schedule import geometric_schedule

if TYPE_CHECKING:
    from ..hypergraph import Hypergraph

#: The positions, the weight, the upper bound, and whether the two meet.
Found: TypeAlias = tuple[Positions, float, float, bool]

_METHODS = ("auto", "path", "exact")

#: On a graph with more edges, the path that serves as a start keeps to the promising vertices.
#: Checkpoints record the graph that the path ran on, so this must not change.
_WHOLE_PATH_EDGES = 1 << 24


@dataclass
class Job:
    """One call, with its options checked."""

    graph: "Graph | Hypergraph"
    control: Control
    method: str
    gap: float | None
    pinned: list[int]
    seed: int
    checkpoint: Checkpoint | None
    converged: bool = True

    @classmethod
    def checked(
        cls,
        g: Any,
        method: str,
        gap: float | None,
        containing: Any,
        seed: int | None,
        checkpoint: PathLike | None,
        control: Control,
    ) -> Self:
        """The job for the user's arguments."""
        graph = path.graph_or_hypergraph(g, control)
        method = checks.choice("method", method, _METHODS)
        containing = unless_empty(containing)
        if gap is not None and not 0 <= (gap := checks.finite("gap", gap)) < 1:
            raise InputError(f"gap must be from 0 to below 1, such as 0.05 for 5%, not {gap:g}")
        for option, given in (
            ("gap", gap is not None),
            ("containing", containing is not None),
            ("method='exact'", method == "exact"),
        ):
            if given and method == "path":
                raise InputError(f"{option} needs the method 'auto' or 'exact', not 'path'")
            if given and not isinstance(graph, Graph):
                raise InputError(f"{option} works on graphs, but not on hypergraphs")
        pinned = []
        if containing is not None and isinstance(graph, Graph):
            pinned = positions_of("containing", containing, graph).tolist()
        seed, saved = shared_seed(control, seed), Checkpoint.at(checkpoint, "densest", control)
        return cls(graph, control, method, gap, pinned, seed, saved)

    def of_sizes(self, sizes: list[int]) -> list[Found]:
        """The best subgraph of each of the distinct `sizes`."""
        graph, control = self.graph, self.control
        if sizes and min(sizes) < len(self.pinned):
            raise InputError(
                f"containing names {len(self.pinned)} vertices, more than the size {min(sizes)}"
            )
        if not isinstance(graph, Graph):
            return self._search_hypergraph(graph, sizes)
        search = native.SizeSearch(control, graph._rows, sizes, self.pinned, self.seed)
        if self.method != "path":
            search.balance(control)
            if control.expired_anywhere() or all(found[3] for found in search.found()):
                return search.found()
        # The path seldom beats the other starts, so it joins them only to serve a checkpoint.
        if self.method == "path" or self.checkpoint:
            for size, positions in self._path_starts(graph, search, sizes).items():
                search.offer(control, sizes.index(size), positions)
        if self.method != "path":
            search.improve(control)
            search.prove(control, self.gap, self.method == "exact")
        return search.found()

    def of_any_size(self) -> Found:
        """The subgraph with the highest ratio of weight to size."""
        graph, control = self.graph, self.control
        if graph.num_vertices == 0:
            return np.zeros(0, dtype=np.uint32), 0.0, 0.0, True
        if isinstance(graph, Graph) and self.method != "path":
            reason = "without a size, unless the method is 'path'"
            checks.unused(reason, checkpoint=(self.checkpoint, None))
            return native.highest_average_degree(control, graph._rows, self.pinned)
        sizes = geometric_schedule(graph.num_vertices)[::-1]
        found = from_first_rank(control, self.of_sizes(sizes))
        at, weight, bound, _ = max(found, key=lambda one: one[1] / len(one[0]))
        # The bound for one size of the schedule holds for the smaller ones that it skipped.
        pairs = itertools.pairwise(found)
        ratio = max([found[0][2], *(b[2] / (len(a[0]) + 1) for a, b in pairs)])
        optimal = ratio <= weight / len(at)
        return at, weight, max(bound, 0.0 if optimal else ratio * len(at) * (1 + 1e-15)), optimal

    def edges_among(self, positions: Positions, weight: float) -> float:
        """The number of edges between some vertices, which have this `weight` in all."""
        if not isinstance(self.graph, Graph):
            return math.nan
        rows = self.graph._rows
        return rows.edges_among(self.control, positions) if rows.weighted else weight

    def _follow_path(
        self, graph: "Graph | Hypergraph", sizes: list[int], control: Control
    ) -> dict[int, Positions]:
        """The paper's method: the k heaviest vertices of the path's solution at each size k."""
        if not sizes:
            return {}
        schedule = geometric_schedule(graph.num_vertices, min(sizes), include=sizes)
        dynamic, rest = path.start(graph, control)
        notes: Notes = {}
        for _, size in path.walk(dynamic, schedule, notes, rest, checkpoint=self.checkpoint):
            if size in sizes:
                notes[f"top_{size}"] = dynamic.top(size)
        self.converged = bool(notes["converged"].all())
        return {size: notes.get(f"top_{size}", np.zeros(0, dtype=np.uint32)) for size in sizes}

    def _path_starts(
        self, graph: Graph, search: native.SizeSearch, sizes: list[int]
    ) -> dict[int, Positions]:
        control = self.control.holding(search.bytes)
        if self.method == "path":
            return self._follow_path(graph, sizes, control)
        try:
            if graph.num_edges <= _WHOLE_PATH_EDGES:
                return self._follow_path(graph, sizes, control)
            kept, rows = search.promising(control, graph._rows)
            fitting = [size for size in sizes if size <= len(kept)]
            sets = self._follow_path(Graph._wrap(rows), fitting, control.holding(rows.heap_bytes))
            return {size: kept[positions] for size, positions in sets.items()}
        except MemoryLimitError:
            return {}  # It is one start among several.

    def _search_hypergraph(self, graph: "Hypergraph", sizes: list[int]) -> list[Found]:
        control, found = self.control, []
        # Peeling is quick, and of little use when it is cut short, so it comes before the path.
        peeled = {size: graph._peel(control, size) for size in sizes if self.method == "auto"}
        for size, positions in self._follow_path(graph, sizes, control).items():
            sets = [positions]
            if self.method == "auto":
                sets = [graph._improve(control, s) for s in (positions, peeled[size])]
            weights, bound = [graph._weight(control, s) for s in sets], graph._bound(control, size)
            weight = max(weights)
            found.append((np.sort(sets[weights.index(weight)]), weight, bound, bound <= weight))
        return found
