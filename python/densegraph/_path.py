"""The path-following replicator dynamic.

Liu, Latecki and Yan, "Revealing Cluster Structure of Graph by Path Following Replicator
Dynamic", Algorithm 2.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._errors import InputError
from ._graph import undirected
from ._native.control import Control
from ._native.replicator import Replicator
from ._results import Floats, Indices, Result
from ._runtime import running
from ._schedule import checked_schedule


@dataclass(frozen=True, eq=False, repr=False)
class DensePath(Result):
    """The clusters that the dynamic passed through as the size fell.

    Attributes:
        schedule: The sizes that were solved, decreasing.
        survival: For each vertex, the share of the schedule for which it stayed in the cluster,
            from 0 to 1. Vertices that left at the same step are ranked by the mass they kept.
        iterations: The iterations that each size took.
        converged: False if any size stopped at ``max_iterations`` or at the time limit.
    """

    schedule: tuple[int, ...]
    survival: Floats
    iterations: tuple[int, ...]
    converged: bool
    # The vertices that joined or left at each step. Clusters are nearly nested, so this is O(n).
    _changes: tuple[NDArray[np.uint32], ...]

    def members(self, size: int) -> Indices:
        """The positions of the cluster at `size`, which must be in the schedule.

        The cluster holds every vertex with a mass of at least 1/n, and at least `size` vertices.
        """
        if size not in self.schedule:
            near = sorted(self.schedule, key=lambda s: abs(s - _checks.finite("size", size)))[:2]
            raise InputError(f"size {size} is not in the schedule; the nearest are {near}")
        inside = np.ones(len(self.survival), dtype=bool)
        for changed in self._changes[: self.schedule.index(size) + 1]:
            inside[changed] ^= True
        return np.flatnonzero(inside).astype(np.int64, copy=False)

    def __repr__(self) -> str:
        steps = f"{len(self.schedule)} sizes on {len(self.survival)} vertices"
        return f"DensePath({steps}, converged={self.converged})"


def follow(
    dynamic: Replicator,
    schedule: Iterable[int],
    control: Control,
    *,
    tol: float = 1e-4,
    max_iterations: int = 10_000,
) -> DensePath:
    """Algorithm 2 on any payoff: solve each size, starting from the solution of the last."""
    sizes, n = tuple(schedule), dynamic.num_strategies
    inside, survival = np.ones(n, dtype=bool), np.zeros(n)
    changes, outcomes = [], []
    for step, size in enumerate(sizes):
        outcomes.append(dynamic.converge(control, size, tol, max_iterations, (step, len(sizes))))
        before, inside = inside, np.zeros(n, dtype=bool)
        inside[dynamic.cluster(size)] = True
        changes.append(np.flatnonzero(before != inside).astype(np.uint32))
        strategies, mass = dynamic.state()
        left = before[strategies] & ~inside[strategies]
        survival[strategies[left]] = step + np.minimum(mass[left] * n, 1.0)
        survival[inside] = step + 1
    iterations = tuple(count for count, _ in outcomes)
    converged = all(done for _, done in outcomes)
    return DensePath(sizes, survival / max(len(sizes), 1), iterations, converged, tuple(changes))


def dense_path(
    g: Any,
    schedule: Iterable[int] | None = None,
    tol: float = 1e-4,
    *,
    threads: int | None = None,
    progress: bool | None = None,
) -> DensePath:
    """Shrink the graph, step by step, to its densest part."""
    with running(threads=threads, progress=progress) as control:
        graph = undirected(g, control)
        sizes = checked_schedule(schedule, graph.num_vertices)
        dynamic = Replicator(control, graph._rows)
        return follow(dynamic, sizes, control, tol=_checks.positive("tol", tol))
