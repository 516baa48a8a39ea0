"""Disjoint dense groups, as many as stand out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, overload

import numpy as np

from ..._graph import undirected
from ..._graph.lookup import positions_of, unless_empty
from ..._native import groups as native
from ..._runtime import checks, limit_or_machine, running, shared_seed
from ..._runtime.errors import InputError
from ..._runtime.results import Indices, Members, PerVertex, ResultList, listed

#: The least density when none is given. The score chooses each group's own density; this floor
#: only keeps a wide, thin community from being called dense. Not tuned.
_MIN_DENSITY = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Group(Members):
    """A set of vertices with more edges than their degrees explain.

    Attributes:
        vertices: The members' names.
        indices: Their positions, increasing. In a two-sided graph, side 0 comes first.
        size: Their number.
        weight: The total weight of the edges between them.
        density: The share of their pairs that are edges, whatever those weigh. In a two-sided
            graph, only the pairs across count.
        edges: The number of edges between them.
        expected_edges: The number that their degrees would give by chance.
        score: How far the group stands above chance. In a random graph with the same degrees, at
            most about ``10**-score`` sets of this size are expected to be as remarkable. From 2
            up, a group stands out by itself; under 0, chance explains it.
        converged: False if the time limit cut short the search that found the group.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "b", "c", "d"], ["b", "c", "c", "d", "d", "e"])
        >>> group = dg.dense_groups(g, count=1, min_size=4)[0]
        >>> list(group), group.edges, round(group.density, 2)
        (['a', 'b', 'c', 'd'], 5, 0.83)
    """

    size: int
    weight: float
    density: float
    edges: int
    expected_edges: float
    score: float
    converged: bool = True

    _noun: ClassVar = "group"

    def _facts(self) -> list[str]:
        facts = f"size={self.size}", f"weight={self.weight:.10g}", f"density={self.density:.3g}"
        return [*facts, f"score={self.score:.1f}"]


@dataclass(frozen=True, eq=False, repr=False)
class Groups(PerVertex, Sequence[Group]):
    """Disjoint groups, from the highest score down. It can be indexed and iterated like `groups`.

    Its frame has a row for each vertex of the graph, with its label in the column ``"group"``.

    Attributes:
        groups: The groups.
        converged: False if the time limit cut the search short.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> dg.dense_groups(g, count=1).to_dict()
        {'a': 0, 'b': 0, 'c': 0, 'd': -1}
    """

    groups: tuple[Group, ...]
    converged: bool
    _num_vertices: int

    _values: ClassVar = {"group": "labels"}

    # It is made on first use, so that a search around a few vertices costs nothing per vertex.
    @cached_property
    def labels(self) -> Indices:
        """For each vertex, in the order of the graph's names, the number of its group or -1."""
        labels = np.full(self._num_vertices, -1, dtype=np.int64)
        for number, group in enumerate(self.groups):
            labels[group.indices] = number
        return labels

    def __len__(self) -> int:
        return len(self.groups)

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)

    @overload
    def __getitem__(self, at: int) -> Group: ...
    @overload
    def __getitem__(self, at: slice) -> ResultList[Group]: ...
    def __getitem__(self, at: int | slice) -> Group | ResultList[Group]:
        return ResultList(self.groups[at]) if isinstance(at, slice) else self.groups[at]

    def _num_rows(self) -> int:
        return self._num_vertices

    def _facts(self) -> list[str]:
        covered = f"{sum(group.size for group in self)} of {self._num_vertices} vertices"
        counted = f"{len(self)} group{'s' * (len(self) != 1)}"
        return [f"{counted} on {covered}", f"converged={self.converged}"]

    def _preview(self, width: int) -> list[str]:
        return [listed("first", self.groups[0].vertices, width)] if self.groups else []

    def _repr_html_(self) -> str:
        return self[:]._repr_html_()


def dense_groups(
    g: Any,
    count: int | None = None,
    *,
    min_density: float | None = None,
    min_size: int = 3,
    discount_hubs: bool = False,
    containing: Any = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Groups:
    """Find disjoint groups that have far more edges than their members' degrees explain.

    Groups may miss edges, and each finds its own size and density. Every member that you did not
    name has at least two edges in its group. Most vertices of a typical graph are in none. Of the
    weights, only the order counts: edges that are heavier than most make a group stand out more.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Build it with ``bipartite=True`` if it has
            two sides, such as buyers and shops.
        count: Return the best so many groups, even those that chance could explain. There are
            fewer if the graph runs out of triangles and squares to build them on. By default, all
            groups that stand out are returned.
        min_density: The least share of a group's pairs that must be edges, from 0 to 1. With 1,
            the groups are cliques. By default it is 0.05. Raise it, say to 0.4, if wide and loose
            communities come back where you want their tight parts.
        min_size: The fewest members of a group. No group has fewer than 3.
        discount_hubs: Count links for less if they lead to a vertex far more popular than a typical
            member. Use it where members may link to popular vertices as camouflage.
        containing: Names of vertices. Only the one group around them is returned, whether or not
            it stands out, or none if there is no short cycle near them. The time then depends on
            their neighbourhood and not on the size of the graph. For a name on both sides of a
            two-sided graph, give a mapping from names to sides, such as ``{17: 0}``.
        seed: The seed of the random choices, or `None` for a fresh one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the groups found so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        The groups, best first.

    Examples:
        >>> rng = np.random.default_rng(0)
        >>> edges = rng.random((300, 300)) < 0.02
        >>> edges[:12, :12] = rng.random((12, 12)) < 0.8
        >>> matrix = np.triu(edges, 1) | np.triu(edges, 1).T
        >>> [list(group) for group in dg.dense_groups(matrix)]
        [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]]
        >>> dg.dense_groups(matrix, containing=[5])[0].size
        12

    References:
        Fan Chung and Linyuan Lu, "Connected Components in Random Graphs with Given Expected Degree
        Sequences", Annals of Combinatorics, 2002.

        Yoav Benjamini and Yosef Hochberg, "Controlling the False Discovery Rate: A Practical and
        Powerful Approach to Multiple Testing", Journal of the Royal Statistical Society B, 1995.
    """
    memory_limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = undirected(g, control)
        floor = _MIN_DENSITY if min_density is None else checks.finite("min_density", min_density)
        if not 0 <= floor <= 1:
            raise InputError(f"min_density is a share of pairs, from 0 to 1, not {min_density}")
        most = None if count is None else checks.integer("count", count, 1)
        containing = unless_empty(containing)
        if containing is not None and most != 1:
            checks.unused("with containing, which gives one group", count=(most, None))
        members, facts, _, converged = native.dense_groups(
            control,
            graph._rows,
            (most, floor, checks.integer("min_size", min_size, 1)),
            checks.flag("discount_hubs", discount_hubs),
            None if containing is None else positions_of("containing", containing, graph),
            shared_seed(control, seed),
            False,
            [],
        )
        vertices, indices = graph._named(members)
        groups, start = [], 0
        for fact in facts:
            part = slice(start, start := start + fact[0])
            groups.append(Group(vertices[part], indices[part], *fact[:6], converged, _source=graph))
        return Groups(tuple(groups), converged, graph.num_vertices, _source=graph)
