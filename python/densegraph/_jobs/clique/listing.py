"""Many maximal cliques: the k largest, or all of them with the large ones early."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..._graph import Graph, as_graph, undirected
from ..._native import clique as native
from ..._runtime import checks, running, shared_seed
from ..._runtime.errors import InputError
from ..._runtime.naming import Naming
from ..._runtime.results import Positions
from .flat import as_cliques
from .options import checked_kappa, default_limit, only_for
from .results import CUT_SHORT, Clique, Cliques, clique_of

METHODS = ("auto", "exact", "enumerate")


def top_cliques(
    g: Any,
    k: int | None = None,
    *,
    count: int | None = None,
    method: str = "auto",
    key: Callable[[Clique], Any] | None = None,
    directed: bool = False,
    dynamic: str | None = None,
    kappa: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Cliques:
    """Find the `k` largest maximal cliques, or all if there are fewer, largest first.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        k: How many to return.
        count: Another name for `k`. Give one of the two.
        method: ``"auto"`` searches until the list is proved, for at most 10 seconds by default.
            ``"exact"`` has no default limit. ``"enumerate"`` extracts `k` by the paper's game.
        key: A cost for each `Clique`. The `k` cliques are then sorted by it, lowest first.
        directed: Keep the direction of arcs, and list the saturated doubly-linked cliques: those
            with all arcs inside, and no other vertex that has an arc to each member.
        dynamic: For ``"enumerate"``: ``"linear"`` (the default) or ``"exponential"``.
        kappa: The rate of the exponential dynamic. The default is 10.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which to return the best so far, which may be fewer than `k`.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        A list of `Clique`. Its attribute ``optimal`` says whether it is proved to hold the largest.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> top = dg.top_cliques(g, 2)
        >>> [clique.size for clique in top], top.optimal
        ([3, 2], True)

    References:
        Samuel Rota Bulò, Andrea Torsello and Marcello Pelillo, "A game-theoretic approach to
        partial clique enumeration", Image and Vision Computing 27, 2009.
    """
    limit = default_limit(method, time_limit)
    with running(
        threads=threads, progress=progress, time_limit=limit, memory_limit=memory_limit
    ) as control:
        if k is None and count is None:
            raise InputError("say how many cliques to find, with k or count")
        k = checks.integer(*checks.either("k", k, count), 1, 2**63 - 1)
        method = checks.choice("method", method, METHODS)
        only_for(["enumerate"], method, dynamic=dynamic, kappa=kappa)
        if key is not None and not callable(key):
            raise InputError(f"key must be a function of a clique, not {key!r}")
        kappa = checked_kappa(dynamic, kappa)
        seed = shared_seed(control, seed)
        graph = (
            as_graph(g, control) if checks.flag("directed", directed) else undirected(g, control)
        )
        if method == "enumerate":
            enumerator = native.Enumerator(control, graph._rows, method, kappa, seed)
            found, bound, status = enumerator.take(control, k)
        else:
            found, bound, status = native.top(control, graph._rows, k, method == "exact", seed)
    cliques = Cliques((_listed(graph, one, bound, status) for one in found), status == "optimal")
    cliques._cut_short = status in CUT_SHORT
    if key is not None:
        cliques.sort(key=key)
    return cliques


def iter_cliques(
    g: Any,
    *,
    method: str = "auto",
    directed: bool = False,
    dynamic: str | None = None,
    kappa: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Iterator[Clique]:
    """Yield every maximal clique once, on demand, large ones first.

    The first cliques come quickly even if the graph has too many to list. To get all of them at
    once, `maximal_cliques` is faster.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        method: With ``"exact"`` the sizes never rise. With ``"auto"`` they fall only roughly where
            proving the order would be slow. With ``"enumerate"`` each clique comes from the paper's
            game, until that only repeats itself.
        directed: List the saturated doubly-linked cliques, as in `top_cliques`.
        dynamic: For ``"enumerate"``: ``"linear"`` (the default) or ``"exponential"``.
        kappa: The rate of the exponential dynamic. The default is 10.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        An iterator over `Clique`.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> [clique.vertices.tolist() for clique in dg.iter_cliques(g, method="exact")]
        [['a', 'b', 'c'], ['c', 'd']]

    References:
        Samuel Rota Bulò, Andrea Torsello and Marcello Pelillo, "A game-theoretic approach to
        partial clique enumeration", Image and Vision Computing 27, 2009.
    """
    job = partial(running, threads=threads, memory_limit=memory_limit)
    with job() as control:
        method = checks.choice("method", method, METHODS)
        only_for(["enumerate"], method, dynamic=dynamic, kappa=kappa)
        kappa = checked_kappa(dynamic, kappa)
        seed = shared_seed(control, seed)
        graph = (
            as_graph(g, control) if checks.flag("directed", directed) else undirected(g, control)
        )
        enumerator = native.Enumerator(control, graph._rows, method, kappa, seed)

    return _Iterator(enumerator, Naming.of(graph), job)


class _Iterator(Iterator[Clique]):
    """Unlike a generator, it can go on after Ctrl-C has interrupted a search."""

    def __init__(
        self, enumerator: native.Enumerator, naming: Naming, job: Callable[[], running]
    ) -> None:
        self._enumerator = enumerator
        self._naming = naming
        self._job = job
        self._ready: Iterator[Clique] = iter(())

    def __next__(self) -> Clique:
        for clique in self._ready:
            return clique
        with self._job() as control:
            few, bound = self._enumerator.next_few(control)
        self._ready = as_cliques(self._naming, *few, bound)
        return next(self._ready)


def _listed(graph: Graph, positions: Positions, bound: int, status: str) -> Clique:
    """One clique of a list. It is optimal only if it is itself a largest one."""
    otherwise = "finished" if status == "optimal" else status
    return clique_of(graph, positions, bound, "optimal" if len(positions) >= bound else otherwise)
