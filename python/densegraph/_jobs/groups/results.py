"""The results of the searches for groups."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, overload

import numpy as np

from ..._runtime import checks, views
from ..._runtime.errors import InputError
from ..._runtime.results import Columns, Floats, Indices, Members, PerVertex, ResultList, listed

if TYPE_CHECKING:
    import pandas

#: The columns that ``explain=True`` adds, each with the field of `Group` that holds it.
EVIDENCE = {"links": "links", "degree": "degrees", "log_odds": "log_odds"}
_FACTS = ("id", "size", "weight", "density", "edges", "expected_edges", "score", "chance")


@dataclass(frozen=True, eq=False, repr=False)
class Group(Members):
    """A set of vertices with more edges than their degrees explain.

    In a pickle from a version that lacked them, `chance` is NaN and the last three attributes are
    `None`.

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
        id: Its place in the list, unless the search had a ``start``. A group that lasts then keeps
            the id that it had, and a new one gets an id that was never used.
        chance: The share of false groups to expect if you keep this group and all that score
            higher, from 0 to 1. It describes that list, and is not this group's own probability of
            being false, which is higher near the list's end.
        links: For each member, its edges inside the group.
        degrees: For each member, all its edges.
        log_odds: For each member, the natural log of the odds that it belongs to the group.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "b", "c", "d"], ["b", "c", "c", "d", "d", "e"])
        >>> group = dg.dense_groups(g, count=1, min_size=4)[0]
        >>> list(group), group.edges, round(group.density, 2)
        (['a', 'b', 'c', 'd'], 5, 0.83)
        >>> group.links.tolist(), group.degrees.tolist()
        ([2, 3, 3, 2], [2, 3, 3, 3])
    """

    size: int
    weight: float
    density: float
    edges: int
    expected_edges: float
    score: float
    converged: bool = True
    id: int = 0
    chance: float = math.nan
    links: Indices = None  # type: ignore[assignment]
    degrees: Indices = None  # type: ignore[assignment]
    log_odds: Floats = None  # type: ignore[assignment]

    _noun: ClassVar = "group"

    @property
    def sides(self) -> Indices | None:
        """The side of each member, 0 or 1, or `None` unless the graph is two-sided."""
        return self._sides(self.indices)

    def to_frame(self, *, explain: bool = False) -> "pandas.DataFrame":
        """The members as a pandas frame.

        Args:
            explain: Add the columns ``"links"``, ``"degree"`` and ``"log_odds"``.
        """
        evidence = self._evidence() if checks.flag("explain", explain) else {}
        return views.frame(self._columns() | evidence)

    def _evidence(self) -> Columns:
        if self.links is None:
            raise InputError("this group was pickled without its evidence; search again to get it")
        return {column: getattr(self, name) for column, name in EVIDENCE.items()}

    def _shown(self) -> tuple[str, ...]:
        return _FACTS

    def _facts(self) -> list[str]:
        facts = f"size={self.size}", f"weight={self.weight:.10g}", f"density={self.density:.3g}"
        return [*facts, f"score={self.score:.1f}"]


@dataclass(frozen=True, eq=False, repr=False)
class Groups(PerVertex, Sequence[Group]):
    """Groups, from the best down. It can be indexed and iterated like `groups`.

    Attributes:
        groups: The groups.
        converged: False if the time limit cut the search short.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> found = dg.dense_groups(g, count=1)
        >>> found.to_dict()
        {'a': 0, 'b': 0, 'c': 0, 'd': -1}
        >>> found.summary()[["id", "size", "edges"]].values.tolist()
        [[0, 3, 3]]
    """

    groups: tuple[Group, ...]
    converged: bool
    _num_vertices: int
    #: The least id that no group of this or an earlier result had. `None` without a ``start``.
    _next_id: int | None = field(default=None, compare=False)

    _values: ClassVar = {"group": "labels"}
    #: The attributes of each group that `summary` shows.
    _summarized: ClassVar[tuple[str, ...]] = _FACTS

    # It is made on first use, so that a search around a few vertices costs nothing per vertex.
    @cached_property
    def labels(self) -> Indices:
        """For each vertex, in the order of the graph's names, the number of its group or -1.

        A vertex that is in several groups has the number of the first.
        """
        labels = np.full(self._num_vertices, -1, dtype=np.int64)
        for number in reversed(range(len(self))):
            labels[self.groups[number].indices] = number
        return labels

    def summary(self) -> "pandas.DataFrame":
        """A pandas frame with one row for each group.

        Returns:
            The group's number in the column ``"group"``, as in `to_frame`, and then its attributes
            that are single values. A two-sided graph adds the members on each side, as ``"size_0"``
            and ``"size_1"``.
        """
        columns: Columns = {"group": np.arange(len(self))}
        for name in self._summarized:
            columns[name] = np.array([getattr(group, name) for group in self])
            if name == "size" and self._sides(columns["group"]) is not None:
                second = np.array([np.count_nonzero(g.sides == 1) for g in self], dtype=np.int64)
                columns |= {"size_0": columns["size"] - second, "size_1": second}
        return views.frame(columns)

    def to_frame(self, *, explain: bool = False) -> "pandas.DataFrame":
        """A pandas frame that says which groups each vertex is in.

        Args:
            explain: Add each member's ``"links"`` inside its group, its ``"degree"`` and the
                ``"log_odds"`` that it belongs. They are NaN for a vertex outside all groups.

        Returns:
            A row for each vertex, with the number of its group or -1 in the column ``"group"``. A
            vertex that is in several groups has a row for each. After a search with a ``start``,
            the column ``"id"`` has the group's id.
        """
        return views.frame(self._columns(explain=checks.flag("explain", explain)))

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

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.groups and "id" not in vars(self.groups[0]):
            numbered = (dataclasses.replace(group, id=at) for at, group in enumerate(self))
            vars(self)["groups"] = tuple(numbered)

    def _members(self) -> Indices:
        """The positions of the members of all groups, end to end."""
        return np.concatenate([np.zeros(0, dtype=np.int64), *(group.indices for group in self)])

    def _columns(self, limit: int | None = None, explain: bool = False) -> Columns:
        outside = np.flatnonzero(self.labels < 0)
        positions = np.concatenate([self._members(), outside])
        order = np.argsort(positions, kind="stable")[:limit]
        columns = {name: each[positions[order]] for name, each in super()._columns(limit).items()}
        sizes = [*(group.size for group in self), len(outside)]
        columns["group"] = np.repeat([*range(len(self)), -1], sizes)[order]
        if self._next_id is not None:
            columns["id"] = np.repeat([*(group.id for group in self), -1], sizes)[order]
        if explain:
            evidence = [group._evidence() for group in self]
            for name in EVIDENCE:
                parts = [*(table[name] for table in evidence), np.full(len(outside), np.nan)]
                columns[name] = np.concatenate(parts)[order]
        return columns

    def _num_rows(self) -> int:
        return self._num_vertices

    def _facts(self) -> list[str]:
        covered = f"{len(np.unique(self._members()))} of {self._num_vertices} vertices"
        counted = f"{len(self)} group{'s' * (len(self) != 1)}"
        return [f"{counted} on {covered}", f"converged={self.converged}"]

    def _preview(self, width: int) -> list[str]:
        return [listed("first", self.groups[0].vertices, width)] if self.groups else []

    def _repr_html_(self) -> str:
        return self[:]._repr_html_()
