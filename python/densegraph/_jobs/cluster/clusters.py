"""Clustering, with or without a given number of clusters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._graph import Graph, undirected
from ..._native import cluster as native
from ..._runtime import Comm, checks, running, shared_seed
from ..._runtime.errors import InputError
from ..._runtime.results import Indices, PerVertex

METHODS = ("auto", "leiden", "incres", "multigrid", "pcut")
PROPAGATIONS = ("walk", "diffusion", "symmetric", "pagerank")


@dataclass(frozen=True, eq=False, repr=False)
class Clustering(PerVertex):
    """A partition of the vertices into `k` clusters, none of them empty.

    Attributes:
        labels: The cluster of each vertex, in the order of ``g.names``. Cluster 0 is the largest,
            except that a cluster with a pinned vertex keeps the number it was given.
        sizes: The number of vertices in each cluster.
        k: The number of clusters.
        modularity: Higher is better; see `modularity`.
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
    resolution: float
    method: str
    propagation: str
    alpha: float
    speed: float
    tol: float
    max_iterations: int
    restarts: int | None
    seed: int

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

    def warn_of_unused(self) -> None:
        """Warn of the options that were changed, but that the method does not read."""
        flat = {
            "speed": (self.speed, _default_speed(self.method)),
            "tol": (self.tol, 0.001),
            "max_iterations": (self.max_iterations, 20_000),
        }
        alpha = (self.alpha, 0.9)
        if self.k is None:
            growth = (self.propagation, "walk")
            checks.unused("with the Leiden method", **flat, propagation=growth, alpha=alpha)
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
    resolution: float = 1.0,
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
        resolution: Without `k`, a higher value gives more and smaller clusters.
        method: ``"auto"`` finds Leiden communities. Given `k`, it merges them down to that many
            and refines those, and on a noisy neighbour graph it also tries reseeding. ``"leiden"``
            takes no `k`. The others are kinds of reseeding, which need `k` and favour clusters of
            like size: ``"incres"`` works on the whole graph and is the most robust to noise,
            ``"multigrid"`` works on a hierarchy of coarser graphs and is far faster, and
            ``"pcut"`` grows seeds along the gradient of the product cut.
        pinned: Known clusters, from 0 to ``k - 1``: a mapping from vertex names, or an array over
            all vertices with -1 where the cluster is not known. Pins need `k`, and make
            ``"auto"`` use reseeding, which is slower.
        restarts: The number of independent runs, of which the best is kept. By default 1, or
            where ``"auto"`` reseeds, as many as are cheap.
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

    References:
        Vincent Traag, Ludo Waltman and Nees Jan van Eck, "From Louvain to Leiden: guaranteeing
        well-connected communities".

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
            resolution=checks.finite("resolution", resolution),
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
        options.warn_of_unused()
        pins = _pins(graph, pinned, options.k)
        numbers, modularity, cut, origin, iterations, converged = native.cluster(
            control, graph._rows, pins, options
        )
    labels = numbers.astype(np.int64)
    sizes = np.bincount(labels).astype(np.int64, copy=False)
    return Clustering(
        labels, sizes, len(sizes), modularity, cut, origin, iterations, converged, _source=graph
    )
