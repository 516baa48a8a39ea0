"""The densest blocks of a directed or two-sided graph."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._graph import Graph, as_graph
from .._native import block as native
from .._runtime import checks, limit_or_machine, running
from .._runtime.naming import Naming
from .._runtime.results import Columns, Indices, Names, Result, ResultList, listed, vertex_columns


@dataclass(frozen=True, eq=False, repr=False)
class Block(Result):
    """Sources and targets with many arcs from the first to the second.

    In a graph without sides, a vertex may be both. The frame has a row for each source and each
    target, and says which in the column ``"role"``.

    Attributes:
        sources: The names of the sources. In a two-sided graph they are on side 0.
        targets: The names of the targets.
        source_indices: The positions of the sources in the graph, increasing.
        target_indices: The positions of the targets.
        weight: The total weight of the arcs from a source to a target.
        score: The weight divided by ``sqrt(len(sources) * len(targets))``.
        upper_bound: No block has a higher score.
        optimal: Whether the score is proved to be the highest, to nine significant digits.
        converged: False if the time limit cut the search short.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "b", "c", "d"], ["x", "x", "x", "x"], directed=True)
        >>> block = dg.densest_block(g)
        >>> block.weight, block.score, block.gap
        (4.0, 2.0, 0.0)
    """

    sources: Names
    targets: Names
    source_indices: Indices
    target_indices: Indices
    weight: float
    score: float
    upper_bound: float
    optimal: bool
    converged: bool = True

    _noun: ClassVar = "block"
    _derived: ClassVar = ("gap",)

    @property
    def gap(self) -> float:
        """The share of the upper bound by which the score may fall short of the best."""
        return 1 - self.score / self.upper_bound if self.upper_bound else 0.0

    def _shown(self) -> tuple[str, ...]:
        return ("score", "upper_bound", "optimal")

    def _preview(self, width: int) -> list[str]:
        return [
            listed(side, getattr(self, side), width * 3 // 4) for side in ("sources", "targets")
        ]

    def _num_rows(self) -> int:
        return len(self.sources) + len(self.targets)

    def _columns(self, limit: int | None = None) -> Columns:
        names = np.concatenate([self.sources[:limit], self.targets[:limit]])[:limit]
        indices = np.concatenate([self.source_indices[:limit], self.target_indices[:limit]])[:limit]
        roles = np.where(np.arange(len(names)) < len(self.sources), "source", "target")
        return vertex_columns(names, self._sides(indices)) | {"role": roles}


def densest_block(
    g: Any,
    *,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Block:
    """Find the sources S and targets T with the highest e(S, T) / sqrt(len(S) * len(T)).

    Here e(S, T) is the weight of the arcs from S to T. Build or read the graph with
    ``directed=True`` or ``bipartite=True``; an edge of any other graph is an arc in each direction.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Direction is kept.
        threads: The number of threads that build the graph; the search itself uses one.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the best block and bound so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``. If the dense part
            of the graph does not fit, the bound is looser.

    Returns:
        The best block found, with a bound on the score of every block. It is empty if the graph
        has no edge.

    Examples:
        >>> buyers = ["ann", "ann", "bob", "bob", "cy", "cy", "di"]
        >>> shops = ["x", "y", "x", "y", "x", "y", "z"]
        >>> block = dg.densest_block(dg.Graph.from_edges(buyers, shops, bipartite=True))
        >>> block.sources.tolist(), block.targets.tolist(), block.optimal
        (['ann', 'bob', 'cy'], ['x', 'y'], True)

    References:
        Moses Charikar, "Greedy Approximation Algorithms for Finding Dense Components in a Graph",
        APPROX 2000.

        Chenhao Ma, Yixiang Fang, Reynold Cheng, Laks Lakshmanan and Xiaolin Han, "A
        Convex-Programming Approach for Efficient Directed Densest Subgraph Discovery", SIGMOD 2022.
    """
    memory_limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = as_graph(g, control)
        return _named(graph, native.densest_block(control, graph._rows))


def densest_blocks(
    g: Any,
    count: int,
    *,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> ResultList[Block]:
    """Find several blocks, each the densest in the graph less the arcs of those before it.

    Only arcs are taken away, so blocks can share vertices. The weight, score and bound of a block
    count only the arcs that were left. An undirected edge is taken away in both directions.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Direction is kept.
        count: The most blocks to find.
        threads: The number of threads that build the graph; the search itself uses one.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds for all blocks together, after which those found so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``. It must hold two
            copies of the graph's arcs, or one if `count` is 2.

    Returns:
        The blocks in the order found; the first is that of `densest_block`. There are fewer than
        `count` if no arc is left, or if time ran out, in which case ``converged`` is false.

    Examples:
        >>> buyers = ["ann", "ann", "bob", "bob", "cy", "cy", "di", "ed"]
        >>> shops = ["x", "y", "x", "y", "x", "y", "z", "z"]
        >>> for block in dg.densest_blocks(dg.Graph.from_edges(buyers, shops, bipartite=True), 5):
        ...     print(block.sources.tolist(), block.targets.tolist(), block.weight)
        ['ann', 'bob', 'cy'] ['x', 'y'] 6.0
        ['di', 'ed'] ['z'] 2.0
    """
    count = checks.integer("count", count, 1)
    memory_limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = as_graph(g, control)
        found = native.densest_blocks(control, graph._rows, count)
        return ResultList(_named(graph, block) for block in found)


def _named(graph: Graph, found: tuple[Any, ...]) -> Block:
    """The result for what the core found."""
    sources, source_indices = graph._named(found[0])
    targets, target_indices = graph._named(found[1])
    sides = Naming.of_sides(graph)
    return Block(sources, targets, source_indices, target_indices, *found[2:], _source=sides)
