"""Clustering, with or without a given number of clusters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._graph import Graph, undirected
from ..._native import cluster as native
from ..._native.control import Control
from ..._runtime import Comm, checks, running, shared_seed
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Indices, PerVertex
from .start import start_labels

METHODS = ("auto", "leiden", "incres", "multigrid", "pcut")
OBJECTIVES = ("modularity", "potts")
PROPAGATIONS = ("walk", "diffusion", "symmetric", "pagerank")


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(PerVertex):
    """A partition of the vertices into `k` clusters, none of them empty.

    Attributes:
        labels: The cluster of each vertex, in the order of ``g.names``. Cluster 0 is the largest,
            except that a cluster with a pinned vertex or from ``start`` keeps its number. A vertex
            whose cluster was smaller than ``min_size`` has -1.
        sizes: The number of vertices in each cluster.
        k: The number of clusters.
        modularity: Higher is better; see `modularity`. Like `normalized_cut`, it is measured
            before ``min_size`` leaves clusters out.
        normalized_cut: Lower is better; see `normalized_cut`.
        method: What found the labels. Without `k` that is ``"leiden"``. With `k`, ``"auto"``
            gives ``"merged"`` (communities, merged down to `k`), ``"incres"`` on a noisy neighbour
            graph, or with pins also ``"multigrid"``.
        iterations: The iterations of the run that was chosen, on all its levels. For
            ``"leiden"`` and ``"merged"``, its passes through all levels.
        converged: False if ``max_iterations`` or the time limit ended the work.
    """

    labels: Indices
    sizes: Indices
    k: int
    modularity: float
    normalized_cut: float
    method: str
    iterations: int
    converged: bool

    _values: ClassVar = {"cluster": "labels"}


class Options(NamedTuple):
    """The checked options, as the extension takes them."""

    k: int | None
    objective: str = "modularity"
    resolution: float = 1.0
    min_size: int = 1
    method: str = "auto"
    propagation: str = "walk"
    alpha: float = 0.9
    speed: float = 5.0
    tol: float = 0.001
    max_iterations: int = 20_000
    restarts: int | None = None
    seed: int = 0
    #: The stages of ``"auto"`` that a benchmark switches off, from ``native.stages()``.
    without: tuple[str, ...] = ()

    def check(self) -> None:
        """Refuse values that are out of range, or that do not go together."""
        if self.alpha >= 1:
            raise InputError(f"alpha must be below 1, not {self.alpha}")
        for name, value in (("tol", self.tol), ("resolution", self.resolution)):
            if value < 0:
                raise InputError(f"{name} must not be negative, not {value}")
        if self.method == "pcut" and self.propagation != "walk":
            raise InputError("method 'pcut' has its own propagation; use 'incres' to choose one")
        if self.k is None:
            if self.method not in ("auto", "leiden"):
                raise InputError(f"method {self.method!r} needs k, the number of clusters")
        elif self.method == "leiden":
            raise InputError("method 'leiden' chooses k itself; leave k out, or use method 'auto'")
        elif self.resolution != 1:
            raise InputError("give k or resolution, not both: each sets the number of clusters")
        elif self.objective != "modularity":
            raise InputError("objective 'potts' chooses k itself; leave k out, and set resolution")
        elif self.min_size > 1:
            raise InputError("give k or min_size, not both: min_size leaves some clusters out")

    def warn_of_unused(self, has_start: bool) -> None:
        """Warn of the options that were changed, but that the method does not read."""
        flat = {
            "speed": (self.speed, _default_speed(self.method)),
            "tol": (self.tol, 0.001),
            "max_iterations": (self.max_iterations, 20_000),
        }
        alpha = (self.alpha, 0.9)
        growth = (self.propagation, "walk")
        if self.k is None or has_start:
            reason = "with the Leiden method" if self.k is None else "with start"
            checks.unused(reason, **flat, propagation=growth, alpha=alpha)
            return
        if self.method == "multigrid":
            checks.unused("with the method 'multigrid', which makes no flat run", **flat)
        if self.method != "pcut" and self.propagation != "pagerank":
            checks.unused("without the propagation 'pagerank' or the method 'pcut'", alpha=alpha)


def _pins_by_name(graph: Graph, left: dict[Any, int], k: int) -> NDArray[np.uint32]:
    pins = np.full(graph.num_vertices, -1, dtype=np.int32)
    names, batch = graph.names, 1 << 16
    for start in range(0, len(names), batch):
        for position, name in enumerate(names[start : start + batch].tolist(), start):
            if name in left:
                label = left.pop(name)
                pins[position] = checks.integer(f"the label of {name!r}", label, -1, k - 1)
    if left:
        raise InputError(f"the pinned vertex {next(iter(left))!r} is not in the graph")
    return pins.view(np.uint32)


def _pins(
    graph: Graph, pinned: Mapping[Any, int] | ArrayLike | None, k: int | None
) -> NDArray[np.uint32]:
    """The cluster that each vertex must be in, or an empty array."""
    if pinned is None:
        return np.empty(0, dtype=np.uint32)
    if k is None:
        raise InputError("pinned vertices need k, the number of clusters")
    if hasattr(pinned, "items"):  # A pandas Series also goes by its index.
        return _pins_by_name(graph, dict(pinned.items()), k)
    try:
        labels = np.asarray(pinned)
    except ValueError:
        labels = np.empty(0)
    if labels.shape != (graph.num_vertices,) or labels.dtype.kind not in "iu":
        raise InputError(
            f"pinned must map vertex names to clusters, or hold an integer for each of the "
            f"{graph.num_vertices} vertices (-1 where the cluster is not known)"
        )
    for extreme in (labels.min(), labels.max()):
        checks.integer("a pinned label", extreme, -1, k - 1)
    return labels.astype(np.uint32)


def _default_speed(method: str) -> float:
    return 2.5 if method == "incres" else 5.0


def cluster(
    g: Any,
    k: int | None = None,
    *,
    count: int | None = None,
    method: str = "auto",
    objective: str = "modularity",
    resolution: float = 1.0,
    min_size: int = 1,
    start: Any = None,
    pinned: Mapping[Any, int] | ArrayLike | None = None,
    restarts: int | None = None,
    speed: float | None = None,
    propagation: str = "walk",
    alpha: float = 0.9,
    tol: float = 0.001,
    max_iterations: int = 20_000,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> Clustering:
    """Split the graph into clusters with few edges between them.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        k: The number of clusters, from 1 to the number of vertices. Without it, the Leiden method
            chooses the number.
        count: Another name for `k`.
        objective: What is maximised without `k`. The clusters of ``"modularity"`` grow with the
            graph. ``"potts"`` finds tight clusters of any size: it counts the weight inside them,
            less `resolution` for each pair of vertices that share one.
        resolution: Without `k`, a higher value gives more and smaller clusters. For ``"potts"`` it
            is the mean weight that the pairs in a cluster must exceed, so without weights it lies
            between 0 and 1, and 0.2 asks for a fifth of all possible edges.
        min_size: Without `k`, the vertices of a smaller cluster get the label -1.
        start: Clusters to go on from. An earlier result, its frame, the file that the command
            wrote, and a mapping all go by vertex name, so the graph may have changed. An array has
            a label for each vertex, or -1. A cluster that lasts keeps its number if that is below
            the new number of clusters. With `k`, it needs the method ``"auto"`` and no pins.
        method: ``"auto"`` finds Leiden communities. Given `k`, it merges them down to that many
            and refines those, and on a noisy neighbour graph it also tries reseeding. ``"leiden"``
            takes no `k`. The others are kinds of reseeding, which need `k` and favour clusters of
            like size: ``"incres"`` works on the whole graph and is the most robust to noise,
            ``"multigrid"`` works on a hierarchy of coarser graphs and is far faster, and
            ``"pcut"`` grows seeds along the gradient of the product cut.
        pinned: Known clusters, from 0 to ``k - 1``: a mapping from vertex names, or an array over
            all vertices with -1 where the cluster is not known. Pins need `k`, and make
            ``"auto"`` use reseeding, which is slower.
        restarts: The number of independent runs, of which the best is kept. By default 1, but
            with pins ``"auto"`` makes as many multigrid runs as are cheap.
        speed: Each iteration of a flat run adds this many seeds for every 10,000 vertices. Lower
            is slower and purer; the paper uses 1 and 5. The default is 2.5 for ``"incres"``,
            which is for noisy graphs, and otherwise 5.
        propagation: How seeds grow: ``"walk"`` (W D^-1), ``"diffusion"`` (D^-1 W), ``"symmetric"``
            (D^-1/2 W D^-1/2) or ``"pagerank"``. ``"pcut"`` has its own.
        alpha: The chance that the walk goes on, for ``"pagerank"`` and ``"pcut"``.
        tol: A flat run has converged when seeding 5% more of the vertices raises the modularity by
            less than this share. With 0 it runs for `max_iterations`.
        max_iterations: The cap on the iterations of a flat run.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the best partition so far is returned.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``.
            Copies of coarse levels and optional steps are left out where they do not fit, which
            takes longer and can change the result.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        A `Clustering`, whose ``labels`` give the cluster of each vertex.

    Examples:
        >>> g = dg.Graph.from_edges(list("abacded"), list("bccdeff"))  # two joined triangles
        >>> dg.cluster(g).to_dict()
        {'a': 0, 'b': 0, 'c': 0, 'd': 1, 'e': 1, 'f': 1}
        >>> dg.cluster(g, 2, pinned={"a": 1, "f": 0}).labels.tolist()
        [1, 1, 1, 0, 0, 0]
        >>> later = dg.Graph.from_edges(list("abacdedx"), list("bccdeffy"))
        >>> earlier = {"a": 1, "b": 1, "c": 1, "d": 0, "e": 0, "f": 0}
        >>> dg.cluster(later, objective="potts", resolution=0.5, start=earlier, min_size=3).labels
        array([ 1,  1,  1,  0,  0,  0, -1, -1])

    References:
        Vincent Traag, Ludo Waltman and Nees Jan van Eck, "From Louvain to Leiden: guaranteeing
        well-connected communities".

        Vincent Traag, Paul Van Dooren and Yurii Nesterov, "Narrow scope for resolution-limit-free
        community detection", for the constant Potts model.

        Xavier Bresson, Huiyi Hu, Thomas Laurent, Arthur Szlam and James von Brecht, "An
        Incremental Reseeding Strategy for Clustering".
    """
    with running(
        threads=threads,
        progress=progress,
        time_limit=time_limit,
        memory_limit=memory_limit,
        comm=comm,
    ) as control:
        graph = undirected(g, control)
        spelling, k = checks.either("k", k, count)
        options = Options(
            k=None if k is None else checks.count(spelling, k, graph.num_vertices),
            objective=checks.choice("objective", objective, OBJECTIVES),
            resolution=checks.finite("resolution", resolution),
            min_size=checks.integer("min_size", min_size, 1),
            method=checks.choice("method", method, METHODS),
            propagation=checks.choice("propagation", propagation, PROPAGATIONS),
            alpha=checks.positive("alpha", alpha),
            speed=checks.positive("speed", _default_speed(method) if speed is None else speed),
            tol=checks.finite("tol", tol),
            max_iterations=checks.integer("max_iterations", max_iterations, 1),
            restarts=None if restarts is None else checks.integer("restarts", restarts, 1),
            seed=shared_seed(control, seed),
        )
        options.check()
        if start is not None and pinned is not None:
            raise InputError("give start or pinned, not both")
        if start is not None and method not in ("auto", "leiden"):
            raise InputError(f"method {method!r} starts from random seeds; start needs 'auto'")
        options.warn_of_unused(start is not None)
        found = solve(control, graph, options, pinned, start_labels(start, graph))
    _warn_of_nothing(found, options, graph)
    return found


def _warn_of_nothing(found: Clustering, options: Options, graph: Graph) -> None:
    """Warn if the options left no cluster of several vertices."""
    if not (found.converged and graph.num_edges) or found.sizes.max(initial=0) > 1:
        return
    if options.objective == "potts":
        warn(
            f"no cluster of {max(2, options.min_size)} or more vertices was found with a mean "
            f"weight above {options.resolution:g} for each pair; try a lower resolution"
        )
    elif options.min_size > 1:
        warn(f"no cluster has {options.min_size} vertices, so all labels are -1; lower min_size")


def solve(
    control: Control,
    graph: Graph,
    options: Options,
    pinned: Mapping[Any, int] | ArrayLike | None = None,
    start: NDArray[np.uint32] | None = None,
) -> Clustering:
    """The clusters of an undirected graph, for options that have been checked."""
    numbers, modularity, cut, origin, iterations, converged = native.cluster(
        control, graph._rows, _pins(graph, pinned, options.k), start, options
    )
    labels = numbers.view(np.int32).astype(np.int64)
    sizes = np.bincount(labels + 1)[1:].astype(np.int64, copy=False)
    return Clustering(
        labels, sizes, len(sizes), modularity, cut, origin, iterations, converged, _source=graph
    )
