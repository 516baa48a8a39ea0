"""The path-following replicator dynamic.

Liu, Latecki and Yan, "Revealing Cluster Structure of Graph by Path Following Replicator
Dynamic", Algorithm 2.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._graph import Graph, undirected
from .._native.control import Control
from .._native.replicator import Replicator
from .._runtime import Comm, checks, from_first_rank, running
from .._runtime.errors import InputError
from .._runtime.files import PathLike
from .._runtime.results import Floats, Indices, PerVertex, Positions
from .checkpoint import Checkpoint, Notes
from .schedule import checked_schedule

if TYPE_CHECKING:
    from .hypergraph import Hypergraph

TOL = 1e-4
MAX_ITERATIONS = 10_000

#: The most that the dynamic, its projection and a checkpoint take together.
BYTES_PER_VERTEX = 64
#: What `follow` keeps of the clusters along the way.
TRACE_BYTES_PER_VERTEX = 32


@dataclass(frozen=True, eq=False, repr=False)
class DensePath(PerVertex):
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
    _changes: tuple[Positions, ...]

    _values: ClassVar = {"survival": "survival"}

    def members(self, size: int) -> Indices:
        """The positions of the cluster at `size`, which must be in the schedule.

        The cluster holds every vertex with a mass of at least 1/n, and at least `size` vertices.
        """
        size = checks.integer("size", size, 0)
        if size not in self.schedule:
            near = sorted(self.schedule, key=lambda step: abs(step - size))[:2]
            raise InputError(f"size {size} is not in the schedule; the nearest are {near}")
        inside = np.ones(len(self.survival), dtype=bool)
        for changed in self._changes[: self.schedule.index(size) + 1]:
            inside[changed] ^= True
        return np.flatnonzero(inside).astype(np.int64, copy=False)

    def _facts(self) -> list[str]:
        steps = f"{len(self.schedule)} sizes on {len(self.survival)} vertices"
        return [steps, f"converged={self.converged}"]


def walk(
    dynamic: Replicator,
    sizes: Sequence[int],
    notes: Notes,
    control: Control,
    *,
    tol: float = TOL,
    max_iterations: int = MAX_ITERATIONS,
    checkpoint: Checkpoint | None = None,
) -> Iterator[tuple[int, int]]:
    """Algorithm 2: solve each size, starting from the solution of the one before.

    Yields each step and its size once it is solved. The caller keeps what it wants in `notes`,
    which a checkpoint restores, and which all ranks share at the end.
    """
    notes["iterations"] = np.zeros(len(sizes), dtype=np.int64)
    notes["converged"] = np.zeros(len(sizes), dtype=bool)
    settings = [tol, max_iterations, *sizes]
    first = checkpoint.restore(dynamic, notes, settings, control) if checkpoint else 0
    for step, size in list(enumerate(sizes))[first:]:
        if control.rank > 0 and not dynamic.distributed:
            break  # The rest is too small to share: rank 0 finishes alone.
        outcome = dynamic.converge(control, size, tol, max_iterations, (step, len(sizes)))
        notes["iterations"][step], notes["converged"][step] = outcome
        yield step, size
        if checkpoint:
            checkpoint.reached(dynamic, notes, step + 1, last=step + 1 == len(sizes))
    notes.update(from_first_rank(control, notes))


def follow(
    dynamic: Replicator,
    schedule: Iterable[int],
    control: Control,
    *,
    tol: float = TOL,
    max_iterations: int = MAX_ITERATIONS,
    checkpoint: Checkpoint | None = None,
    graph: "Graph | Hypergraph | None" = None,
) -> DensePath:
    """The clusters along the path of any payoff. `graph` gives the result its names."""
    sizes, n = tuple(schedule), dynamic.num_strategies
    notes: Notes = {"inside": np.ones(n, dtype=bool), "survival": np.zeros(n)}
    for step, size in walk(
        dynamic,
        sizes,
        notes,
        control,
        tol=tol,
        max_iterations=max_iterations,
        checkpoint=checkpoint,
    ):
        inside = dynamic.cluster(size)
        changed = np.flatnonzero(notes["inside"] != inside).astype(np.uint32)
        notes["survival"][changed] = step + np.minimum(dynamic.mass(changed) * n, 1.0)
        notes["inside"], notes[f"changes_{step}"] = inside, changed
    notes["survival"][notes["inside"]] = len(sizes)
    return DensePath(
        schedule=sizes,
        survival=notes["survival"] / max(len(sizes), 1),
        iterations=tuple(notes["iterations"].tolist()),
        converged=bool(notes["converged"].all()),
        _changes=tuple(notes[f"changes_{step}"] for step in range(len(sizes))),
        _source=graph,
    )


def graph_or_hypergraph(g: Any, control: Control) -> "Graph | Hypergraph":
    """The input of a path. A hypergraph whose edges are all pairs is a graph."""
    if not hasattr(g, "_pairwise"):
        return undirected(g, control)
    hypergraph: Hypergraph = g
    if (graph := hypergraph._pairwise()) is not None:
        return undirected(graph, control)
    if control.num_ranks > 1:
        checksums = (zlib.crc32(array.data) for array in hypergraph._edges.arrays())
        control.confirm_alike(hash((hypergraph.num_vertices, *checksums)) % 2**64)
    return hypergraph


def start(graph: "Graph | Hypergraph", control: Control) -> tuple[Replicator, Control]:
    """The dynamic at the barycentre, and the control that is left once its state is paid for."""
    state = BYTES_PER_VERTEX * graph.num_vertices
    # The payoff of a hypergraph keeps a product for each edge.
    state += 0 if isinstance(graph, Graph) else 8 * graph.num_edges
    control.require(state, "the path")
    if isinstance(graph, Graph):
        return Replicator(control, graph._rows), control.holding(state)
    return graph._dynamic(), control.holding(state)


def dense_path(
    g: Any,
    schedule: Iterable[int] | None = None,
    *,
    tol: float = TOL,
    max_iterations: int = MAX_ITERATIONS,
    checkpoint: PathLike | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> DensePath:
    """Shrink a graph or a hypergraph, step by step, to its densest part.

    Args:
        g: A `Graph`, anything that `Graph` takes, or a `Hypergraph`.
        schedule: Decreasing sizes, each a cap of 1/size on a vertex's mass. The default shrinks
            from all vertices to one, by a factor of 1.25 a step.
        tol: A size is solved when an iteration moves the masses by less, in the 2-norm.
        max_iterations: The most iterations for one size.
        checkpoint: A file in which the state is saved, and from which a run resumes.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the remaining sizes get no more iterations.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        The cluster at each size of the schedule, and how long each vertex stayed in it.

    Examples:
        >>> g = dg.Graph.from_edges(list("aaabbcd"), list("bcdcdde"))  # a 4-clique with a tail
        >>> path = dg.dense_path(g)
        >>> g.names[path.members(4)].tolist()
        ['a', 'b', 'c', 'd']
        >>> g.names[path.survival.argmin()]
        'e'

    References:
        Hairong Liu, Longin Jan Latecki and Shuicheng Yan, "Revealing Cluster Structure of Graph by
        Path Following Replicator Dynamic".
    """
    with running(
        threads=threads,
        progress=progress,
        time_limit=time_limit,
        memory_limit=memory_limit,
        comm=comm,
    ) as control:
        graph = graph_or_hypergraph(g, control)
        sizes = checked_schedule(schedule, graph.num_vertices)
        tol = checks.positive("tol", tol)
        max_iterations = checks.integer("max_iterations", max_iterations, 1)
        dynamic, rest = start(graph, control.holding(TRACE_BYTES_PER_VERTEX * graph.num_vertices))
        saved = Checkpoint.at(checkpoint, "dense_path", control)
        return follow(
            dynamic,
            sizes,
            rest,
            tol=tol,
            max_iterations=max_iterations,
            checkpoint=saved,
            graph=graph,
        )
