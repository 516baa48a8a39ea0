"""Tree matching by the cliques of the association graph.

Rota Bulò, Torsello and Pelillo, "A Game-Theoretic Approach to Partial Clique Enumeration",
section 6.3.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..._native import clique as native_clique
from ..._native import matching as native
from ..._runtime import checks, running, shared_seed
from ..._runtime.errors import InputError
from ..._runtime.results import ResultList
from ..clique.results import CUT_SHORT
from .matched import Matched
from .rooted import rooted

Pairs: TypeAlias = tuple[tuple[Any, Any], ...]


@dataclass(frozen=True, eq=False, repr=False)
class TreeMatch(Matched):
    """An isomorphism between a subtree of each tree, to which no pair can be added.

    Attributes:
        pairs: A node of the first tree with its node of the second, from the top down.
        size: Their number.
        cost: What the matches were ranked by.
        optimal: Whether no match is larger.
        converged: False if the time limit cut short the search for the matches.
    """

    pairs: Pairs
    size: int
    cost: float
    optimal: bool
    converged: bool = True

    def _shown(self) -> tuple[str, ...]:
        return ("size", "cost", "optimal")


def match_trees(
    a: Any,
    b: Any,
    k: int = 8,
    *,
    count: int | None = None,
    cost: Callable[[Pairs], float] | None = None,
    roots: tuple[Hashable, Hashable] | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> ResultList[TreeMatch]:
    """Find `k` large matches between two rooted trees, or all if there are fewer, cheapest first.

    One of them is always a largest match.

    Args:
        a: Each node's parent, in a list or a dict, with -1 for the root; or a NetworkX tree.
        b: The other tree.
        k: How many matches to find.
        count: Another name for `k`.
        cost: A function of a match's pairs, such as `shock_cost` returns. By default, the share of
            the nodes that are not matched.
        roots: The root of each tree. Undirected NetworkX trees need it.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which to end the enumeration, with fewer than `k` matches.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        A list of `TreeMatch`, from the cheapest.

    Examples:
        >>> best = dg.match_trees([-1, 0, 0, 1], {"r": None, "x": "r", "y": "x"})[0]
        >>> best.size, best.optimal
        (3, True)

    References:
        S. Rota Bulò, A. Torsello and M. Pelillo, "A Game-Theoretic Approach to Partial Clique
        Enumeration", Image and Vision Computing 27(7), 2009.
    """
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        if roots is not None and not (isinstance(roots, tuple | list) and len(roots) == 2):
            raise InputError(f"roots must be a root for each tree, not {roots!r}")
        first, second = map(rooted, (a, b), roots or (None, None), "ab")
        k = checks.integer(*checks.either("k", k, count, default=8), 1)
        seed = shared_seed(control, seed)
        if cost is not None and not callable(cost):
            raise InputError(f"cost must be a function of a match's pairs, not {cost!r}")
        graph = native.association_graph(control, first.parents, second.parents)
        rest = control.holding(graph.heap_bytes)
        enumerator = native_clique.Enumerator(rest, graph, "enumerate", None, seed)
        cliques, _, status = enumerator.take(rest, k)
        largest = tuple(native.largest_match(control, first.parents, second.parents))
    width = len(second.names)
    found = [tuple(divmod(pair, width) for pair in sorted(one.tolist())) for one in cliques]
    found.sort(key=len, reverse=True)
    if not found or len(found[0]) < len(largest):
        found = [largest, *found][:k]

    matches = []
    for numbered in found:
        pairs = tuple((first.names[u], second.names[w]) for u, w in numbered)
        unmatched = 1 - 2 * len(pairs) / (len(first.names) + width)
        value = unmatched if cost is None else _checked_cost(cost(pairs))
        optimal = len(pairs) == len(largest)
        matches.append(TreeMatch(pairs, len(pairs), value, optimal, status not in CUT_SHORT))
    return ResultList(sorted(matches, key=lambda match: match.cost))


def _checked_cost(value: Any) -> float:
    try:
        if not math.isnan(value):
            return float(value)
    except TypeError:
        pass
    raise InputError(f"cost must return a number, not {value!r}")
