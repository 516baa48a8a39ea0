"""The densest subgraphs of given sizes, and the one with the highest average degree."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from ..._runtime import Comm, checks, from_first_rank, running
from ..._runtime.files import PathLike
from ..._runtime.results import ResultList, VertexSet
from ..schedule import checked_sizes
from .driver import Found, Job


@dataclass(frozen=True, eq=False, repr=False)
class Subgraph(VertexSet):
    """A set of vertices, with a proof of how good it is.

    Attributes:
        vertices: Their names.
        indices: Their positions, increasing.
        size: Their number.
        weight: The weight of the edges between them, each counted once.
        upper_bound: No subgraph of this size weighs more. If no size was asked for, no subgraph
            of any size has a ratio of weight to size above ``upper_bound / size``.
        optimal: Whether it is proved that nothing better exists.
        converged: Whether the search did what was asked. With ``gap``, that the gap was reached;
            with ``method="exact"``, that the answer is proved. Otherwise it is false only if the
            time limit or the path's iteration cap cut the search short.

    Examples:
        >>> found = dg.densest_subgraph(np.ones((4, 4)), 3)
        >>> found.weight, found.upper_bound, found.gap, found.average_degree, found.density
        (3.0, 3.0, 0.0, 2.0, 1.0)
    """

    converged: bool = True
    #: The number of edges inside. A pickle of an older release does not know it.
    _edges: float = field(default=math.nan, compare=False)

    _noun = "subgraph"
    _derived = ("gap", "average_degree", "density")

    @property
    def density(self) -> float:
        """The share of the members' pairs that are edges, whatever those weigh, as for a `Group`.

        In a two-sided graph only the pairs across count. It is NaN for a hypergraph, and in a
        result that was pickled before this attribute existed.
        """
        pairs = self.size * (self.size - 1) // 2
        if (sides := self._sides(self.indices)) is not None:
            second = int(sides.sum())
            pairs = (self.size - second) * second
        return self._edges / max(pairs, 1)

    @property
    def average_degree(self) -> float:
        """Twice the weight, divided by the size."""
        return 2 * self.weight / max(self.size, 1)

    def _shown(self) -> tuple[str, ...]:
        return ("size", "weight", "upper_bound", "optimal") + (
            () if self.converged else ("converged",)
        )


def _results(job: Job, found: list[Found]) -> list[Subgraph]:
    finished = job.converged and not job.control.expired()
    found, finished = from_first_rank(job.control, (found, finished))
    results = [
        Subgraph(
            *job.graph._named(at),
            len(at),
            weight,
            bound,
            optimal,
            True,
            job.edges_among(at, weight),
            _source=job.graph,
        )
        for at, weight, bound, optimal in found
    ]
    if job.gap is not None:
        return [replace(result, converged=result.gap <= job.gap) for result in results]
    finished = finished and job.method != "exact"
    return [
        result if finished or result.optimal else replace(result, converged=False)
        for result in results
    ]


def densest_subgraphs(
    g: Any,
    sizes: Iterable[int],
    *,
    method: str = "auto",
    gap: float | None = None,
    containing: Iterable[Hashable] | None = None,
    checkpoint: PathLike | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> list[Subgraph]:
    """For each size k, find the k vertices with the most weight between them.

    Args:
        g: A `Graph`, anything that `Graph` takes, or a `Hypergraph`.
        sizes: The sizes, in the order in which the results are wanted.
        method: ``"auto"`` takes the best of several starts, improves it by swaps, and proves what
            is cheap to prove. ``"exact"`` goes on by branch and bound until the answer is proved,
            which can take very long. ``"path"`` is the method of Liu, Latecki and Yan, with a
            bound from the degrees.
        gap: Work on the bound until the gap is at most this share, such as 0.05, or until the
            bound stalls or the time limit ends it. ``converged`` says whether it was reached.
        containing: Names of vertices that the answer must hold. They count toward the size, and
            the bound is over the sets that hold them.
        checkpoint: A file in which the path's state is saved, and from which it resumes.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the best sets and bounds so far are returned.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        A `Subgraph` for each size.

    Examples:
        >>> g = dg.Graph.from_edges(list("aabcd"), list("bccde"))
        >>> [(s.size, s.weight, s.optimal) for s in dg.densest_subgraphs(g, [3, 4])]
        [(3, 3.0, True), (4, 4.0, True)]

    References:
        Hairong Liu, Longin Jan Latecki and Shuicheng Yan, "Revealing Cluster Structure of Graph
        by Path Following Replicator Dynamic", 2013.
    """
    with running(
        threads=threads,
        progress=progress,
        time_limit=time_limit,
        memory_limit=memory_limit,
        comm=comm,
    ) as control:
        job = Job.checked(g, method, gap, containing, seed, checkpoint, control)
        asked = checked_sizes("sizes", sizes, job.graph.num_vertices)
        found = {s.size: s for s in _results(job, job.of_sizes(sorted(set(asked))))}
        return ResultList(found[size] for size in asked)


def densest_subgraph(
    g: Any,
    size: int | None = None,
    *,
    method: str = "auto",
    gap: float | None = None,
    containing: Iterable[Hashable] | None = None,
    checkpoint: PathLike | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> Subgraph:
    """Find the densest subgraph of one size or, with no size, the highest average degree.

    Args:
        g: A `Graph`, anything that `Graph` takes, or a `Hypergraph`.
        size: The number of vertices. Without it, the answer for a graph is exact.
        method: ``"auto"`` takes the best of several starts, improves it by swaps, and proves what
            is cheap to prove. ``"exact"`` goes on by branch and bound until the answer is proved,
            which can take very long. ``"path"`` is the method of Liu, Latecki and Yan, with a
            bound from the degrees.
        gap: Work on the bound until the gap is at most this share, such as 0.05, or until the
            bound stalls or the time limit ends it. ``converged`` says whether it was reached.
        containing: Names of vertices that the answer must hold. They count toward the size, and
            the bound is over the sets that hold them.
        checkpoint: A file in which the path's state is saved, and from which it resumes.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the best sets and bounds so far are returned.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        The set, with its weight and a bound on the best there is.

    Examples:
        >>> g = dg.Graph.from_edges(list("aaabbcde"), list("bcdcddef"))
        >>> dg.densest_subgraph(g).vertices.tolist()
        ['a', 'b', 'c', 'd']
        >>> dg.densest_subgraph(g, 5, containing=["e"]).weight
        7.0

    References:
        Andrew V. Goldberg, "Finding a Maximum Density Subgraph", University of California,
        Berkeley, 1984.
    """
    with running(
        threads=threads,
        progress=progress,
        time_limit=time_limit,
        memory_limit=memory_limit,
        comm=comm,
    ) as control:
        job = Job.checked(g, method, gap, containing, seed, checkpoint, control)
        if size is None:
            return _results(job, [job.of_any_size()])[0]
        return _results(job, job.of_sizes([checks.count("size", size, job.graph.num_vertices)]))[0]
