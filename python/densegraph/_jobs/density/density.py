"""The density of each vertex of a graph."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..._graph import as_graph
from ..._native import density as native
from ..._runtime import Comm, checks, limit_or_machine, running, shared_seed
from ..._runtime.errors import warn
from ..._runtime.results import Floats, PerVertex
from .costs import graph_of_costs

if TYPE_CHECKING:
    import scipy.sparse

METHODS = ("auto", "exact", "sampled", "series")


@dataclass(frozen=True, eq=False, repr=False)
class ForestDensity(PerVertex):
    """The Sum-over-Forests density. Arrays follow the order of the graph's names.

    Attributes:
        density: Each vertex's expected number of children in a random rooted forest.
        std_error: The standard error of each density. It is 0 from ``"exact"``, and half of a
            proved bound from ``"series"``.
        root_probability: The chance that each vertex is a root: the diagonal of the paper's Z.
        log_partition: The log of the total weight of all forests. `None` unless exact.
        method: The method that ran: ``"exact"``, ``"sampled"`` or ``"series"``.
        theta: The inverse temperature.
        samples: The forests that were drawn.
        converged: Whether the result is exact or meets ``rtol``, and no limit cut it short.
    """

    density: Floats
    std_error: Floats
    root_probability: Floats
    log_partition: float | None
    method: str
    theta: float
    samples: int
    converged: bool
    _arc_use: tuple[Floats, NDArray[np.uint32], NDArray[np.uint64]] | None

    _values: ClassVar = {name: name for name in ("density", "std_error", "root_probability")}

    @property
    def arc_use(self) -> "scipy.sparse.csr_array[np.float64] | None":
        """The chance that a forest holds each arc, from parent to child. `None` unless exact."""
        import scipy.sparse

        if self._arc_use is None:
            return None
        values, targets, offsets = self._arc_use
        arrays = (values.copy(), targets.astype(np.int32), offsets.astype(np.int32))
        return scipy.sparse.csr_array(arrays, shape=(len(self.density),) * 2)

    def _shown(self) -> tuple[str, ...]:
        return ("method", "theta", "samples", "converged")


def forest_density(
    g: Any,
    theta: float = 5,
    *,
    method: str = "auto",
    costs: bool = False,
    rtol: float = 0.005,
    max_samples: int = 1_000_000,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> ForestDensity:
    """Score each vertex by how many children it has in the graph's cheap forests.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Direction is kept.
        theta: A forest of total cost c is drawn in proportion to exp(-theta * c).
        method: ``"exact"`` factors a sparse matrix, ``"sampled"`` draws random forests, and
            ``"series"`` suits weak weights. ``"auto"`` picks by predicted cost.
        costs: The graph's weights are costs. By default they are affinities: cost = 1 / weight.
        rtol: The goal for ``std_error / density``, as a mean over the vertices.
        max_samples: The most forests to draw.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the forests drawn so far are used. An exact solve that
            is cut off also ends with a few forests.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``; by default
            the machine's memory.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        A density for each vertex, with its standard error.

    Examples:
        >>> g = dg.Graph.from_edges(list("aaabbcd"), list("bcdcdde"))  # a 4-clique with a tail
        >>> density = dg.forest_density(g, theta=1).to_dict()
        >>> max(density, key=density.get), min(density, key=density.get)
        ('d', 'e')

    References:
        Mathieu Senelle, Silvia Garcia-Diez, Amin Mantrach, Masashi Shimbo, Marco Saerens and
        François Fouss, "The Sum-over-Forests density index: identifying dense regions in a graph".
    """
    limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=limit, comm=comm
    ) as control:
        theta = checks.positive("theta", theta)
        method, costs = checks.choice("method", method, METHODS), checks.flag("costs", costs)
        sampling = (
            checks.positive("rtol", rtol),
            checks.integer("max_samples", max_samples, 2, native.MAX_SAMPLES),
            shared_seed(control, seed),
        )
        if method == "exact":
            checks.unused("with the method 'exact'", rtol=(rtol, 0.005))
        if method in ("exact", "series"):
            checks.unused(f"with the method {method!r}", max_samples=(max_samples, 1_000_000))
        graph = (graph_of_costs if costs else as_graph)(g, control)
        found = native.density(control, graph._rows, theta, costs, method, sampling)
        _warn_of_underflow(*found.underflow, theta, costs, graph.directed)
        arc_use = None
        if found.arc_use is not None:
            offsets, targets, _ = graph._rows.arrays(control)
            arc_use = (found.arc_use, targets, offsets)
    return ForestDensity(
        found.density,
        found.std_error,
        found.root_probability,
        found.log_partition,
        found.method,
        theta,
        found.samples,
        found.converged,
        arc_use,
        _source=graph,
    )


def _warn_of_underflow(arcs: int, cost: float, theta: float, costs: bool, directed: bool) -> None:
    if arcs:
        lost = f"{arcs:,} arcs" if directed else f"{arcs // 2:,} edges"
        rescale = "scale the costs down" if costs else "scale the affinities up"
        warn(
            f"the weight exp(-theta * cost) of {lost} underflows to 0 at theta={theta:g}, so they "
            f"are ignored; the largest cost is {cost:.3g}: use a theta under {700 / cost:.3g}, "
            f"or {rescale}"
        )
