"""The groups of an earlier result: where they are in a new graph, and which of them last."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ..._graph import Graph
from ..._io.memberships import Memberships, of_frame, read_memberships
from ..._runtime import views
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Indices, Members
from .results import Group, Groups

if TYPE_CHECKING:
    import scipy.sparse

_EXPECTED = "start must be an earlier result, its frame or file, or a list of groups of names"


class Earlier(NamedTuple):
    """Earlier groups, without the members that the graph no longer has."""

    #: The increasing positions of each group's members.
    sets: list[Indices]
    ids: list[int]
    #: The least id that is free, with all above it.
    next_id: int

    @classmethod
    def of(cls, start: Any, graph: Graph) -> Self:
        """The value of the option ``start``, found in `graph` by name."""
        listed = _listed(start)
        positions = listed.positions(graph)
        known = positions >= 0
        if len(known) and not known.any():
            warn(
                f"no member of the groups in start, such as {listed.names[0]!r}, is one vertex of "
                "the graph, so the search starts afresh"
            )
        ids = np.array(listed.ids, dtype=np.int64)
        distinct, numbers = np.unique(ids[known], return_inverse=True)
        keys = np.unique(numbers.astype(np.int64) << 32 | positions[known])
        sets = np.split(keys & (2**32 - 1), np.flatnonzero(np.diff(keys >> 32)) + 1)
        next_id = max(listed.next_id, int(ids.max(initial=-1)) + 1)
        return cls(sets[: len(distinct)], distinct.tolist(), next_id)

    def inherited(self, sets: Sequence[Indices], num_vertices: int) -> tuple[list[int], int]:
        """The id of each of the new `sets`, and the least id that is then free.

        A group lasts if it shares over half of the smaller one's members with a new one. If it
        splits or merges, the most alike pair keeps the id.
        """
        new, old = (incidence(some, num_vertices) for some in (sets, self.sets))
        common = (new @ old.T).tocoo()
        new_sizes = np.diff(new.indptr)[common.row]
        old_sizes = np.diff(old.indptr)[common.col]
        lasting = np.flatnonzero(2 * common.data > np.minimum(new_sizes, old_sizes))
        likeness = common.data / (new_sizes + old_sizes)
        order = lasting[np.lexsort((common.col[lasting], common.row[lasting], -likeness[lasting]))]
        heirs: dict[int, int] = {}
        free = set(range(len(self.ids)))
        for row, column in zip(common.row[order].tolist(), common.col[order].tolist(), strict=True):
            if row not in heirs and column in free:
                heirs[row] = self.ids[column]
                free.remove(column)
        newcomers = [row for row in range(len(sets)) if row not in heirs]
        heirs |= {row: fresh for fresh, row in enumerate(newcomers, self.next_id)}
        return [heirs[row] for row in range(len(sets))], self.next_id + len(newcomers)


def incidence(sets: Sequence[Indices], num_vertices: int) -> "scipy.sparse.csr_array[np.int64]":
    """A matrix with a row for each set, which has a 1 for each of its members."""
    import scipy.sparse

    members = np.concatenate([np.zeros(0, dtype=np.int64), *sets])
    arrays: Any = (np.ones(len(members), np.int64), members, np.cumsum([0, *map(len, sets)]))
    return scipy.sparse.csr_array(arrays, shape=(len(sets), num_vertices))


def _listed(start: Any) -> Memberships:
    if isinstance(start, str | os.PathLike):
        return read_memberships(start)
    if hasattr(start, "columns"):
        return of_frame(start)
    if isinstance(start, Members):
        start = [start]
    if isinstance(start, Mapping) or not isinstance(start, Iterable):
        raise InputError(f"{_EXPECTED}, not an object of type {type(start).__name__}")
    groups = list(start)
    ids = [group.id for group in groups if isinstance(group, Group)]
    if len(set(ids)) < len(groups):
        ids = list(range(len(groups)))
    listed = Memberships([], [], [], (start._next_id or 0) if isinstance(start, Groups) else 0)
    for number, group in zip(ids, groups, strict=True):
        if isinstance(group, str | bytes) or not isinstance(group, Iterable):
            raise InputError(f"{_EXPECTED}, but it holds {group!r}")
        names = views.plain(group) if isinstance(group, np.ndarray) else list(group)
        sides = group._sides(group.indices) if isinstance(group, Members) else None
        listed.names.extend(names)
        listed.sides.extend([None] * len(names) if sides is None else sides.tolist())
        listed.ids.extend([number] * len(names))
    return listed
