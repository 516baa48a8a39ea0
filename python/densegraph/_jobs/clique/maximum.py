"""The largest or heaviest clique."""

from collections.abc import Iterable
from typing import Any

from ..._graph import undirected
from ..._graph.lookup import unless_empty
from ..._native import clique as native
from ..._runtime import Comm, checks, running, shared_seed
from ..._runtime.errors import InputError
from ..schedule import checked_schedule
from .options import checked_containing, checked_kappa, checked_weights, default_limit, only_for
from .results import Clique, clique_of

SEARCHES = ("auto", "exact")
DYNAMICS = ("replicator", "annealed", "path", "enumerate")


def max_clique(
    g: Any,
    *,
    method: str = "auto",
    vertex_weights: Any = None,
    containing: Any = None,
    target: float | None = None,
    alpha: float | None = None,
    schedule: Iterable[int] | None = None,
    extractions: int | None = None,
    dynamic: str | None = None,
    kappa: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    comm: Comm | None = None,
) -> Clique:
    """Find the largest clique, and say whether it is proved so. Edge weights are ignored.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        method: ``"auto"`` searches until it has a proof, for at most 10 seconds by default.
            ``"exact"`` has no default limit and spends more on the proof. ``"replicator"``,
            ``"annealed"``, ``"path"`` and ``"enumerate"`` are the papers' heuristics.
        vertex_weights: For ``"auto"`` and ``"exact"``: find the heaviest clique. A sequence in the
            order of ``g.names``, or a mapping from names.
        containing: For ``"auto"`` and ``"exact"``: names of vertices that the clique must hold.
            They must all be joined. The bound and the proof are then about such cliques.
        target: Stop at a clique of this size, or with `vertex_weights` of this weight.
        alpha: For ``"replicator"``: the diagonal of the payoff, under 1. The default is 0.5.
        schedule: For ``"path"``: decreasing sizes.
        extractions: For ``"enumerate"``: how many cliques to extract. The default is 150.
        dynamic: For the papers' heuristics: ``"linear"`` (the default) or ``"exponential"``.
        kappa: The rate of the exponential dynamic. The default is 10.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which to return the best so far; ``math.inf`` for no limit.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``.
        comm: An mpi4py communicator whose ranks all make this call and share the work.

    Returns:
        A maximal clique, with a bound on the best one and whether it is proved to be the best.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> found = dg.max_clique(g)
        >>> found.vertices.tolist(), found.optimal
        (['a', 'b', 'c'], True)
        >>> dg.max_clique(g, containing=["d"]).vertices.tolist()
        ['c', 'd']
        >>> dg.max_clique(g, vertex_weights={"a": 1, "b": 1, "c": 1, "d": 5}).weight
        6.0

    References:
        Immanuel Bomze, Marco Budinich, Marcello Pelillo and Claudio Rossi, "Annealed replication: a
        new heuristic for the maximum clique problem", Discrete Applied Mathematics 121, 2002.

        Samuel Rota Bulò, Andrea Torsello and Marcello Pelillo, "A game-theoretic approach to
        partial clique enumeration", Image and Vision Computing 27, 2009.

        Hairong Liu, Longin Jan Latecki and Shuicheng Yan, "Revealing cluster structure of graph by
        path following replicator dynamic", 2013.
    """
    with running(
        threads=threads,
        progress=progress,
        time_limit=default_limit(method, time_limit),
        memory_limit=memory_limit,
        comm=comm,
    ) as control:
        method = checks.choice("method", method, SEARCHES + DYNAMICS)
        containing = None if containing is None else unless_empty(containing)
        # On a tiny graph these checks would take as long as the search, so a plain call skips them.
        plain = alpha is None and schedule is None and extractions is None
        plain = plain and dynamic is None and kappa is None
        if not (plain and method in SEARCHES):
            only_for(SEARCHES, method, vertex_weights=vertex_weights, containing=containing)
            only_for((*SEARCHES, "enumerate"), method, target=target)
            only_for(DYNAMICS, method, dynamic=dynamic, kappa=kappa)
            only_for(["replicator"], method, alpha=alpha)
            only_for(["path"], method, schedule=schedule)
            only_for(["enumerate"], method, extractions=extractions)
            kappa = checked_kappa(dynamic, kappa)
        target = None if target is None else checks.positive("target", target)
        graph = undirected(g, control)
        weights = None if vertex_weights is None else checked_weights(vertex_weights, graph)
        seed = shared_seed(control, seed)

        if method in SEARCHES:
            control = control if weights is None else control.holding(weights.nbytes)
            fixed, exact = checked_containing(containing, graph, control), method == "exact"
            found = native.maximum(control, graph._rows, weights, target, exact, seed, fixed)
            return clique_of(graph, *found, weights)
        if method == "replicator":
            heuristic = native.Heuristic.replicator(_checked_alpha(alpha))
        elif method == "annealed":
            heuristic = native.Heuristic.annealed()
        elif method == "path":
            heuristic = native.Heuristic.path(_path_sizes(schedule, graph.num_vertices))
        else:
            count = 150 if extractions is None else checks.integer("extractions", extractions, 1)
            heuristic = native.Heuristic.enumerate(count, target)
        return clique_of(graph, *heuristic.run(control, graph._rows, kappa, seed))


def _checked_alpha(alpha: float | None) -> float:
    value = 0.5 if alpha is None else checks.finite("alpha", alpha)
    if value >= 1:
        raise InputError(f"alpha must be under 1, not {alpha}")
    return value


def _path_sizes(schedule: Iterable[int] | None, n: int) -> list[int]:
    """By default the paper's finest schedule, steps of n/100, but never of more than a fifth."""
    if schedule is not None:
        return checked_schedule(schedule, n)
    sizes, size = [], n
    while size > 1:
        size -= max(1, min(n // 100, size // 5))
        sizes.append(size)
    return sizes
