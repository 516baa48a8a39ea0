"""The results of the clique jobs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ..._graph import Graph
from ..._runtime.results import Floats, Positions, ResultList, VertexSet, listed

#: The statuses of a method that did not run to its end.
CUT_SHORT = ("time_limit", "iteration_limit")


@dataclass(frozen=True, eq=False, repr=False)
class Clique(VertexSet):
    """A maximal clique.

    Attributes:
        vertices: The names of its vertices.
        indices: Their positions, increasing.
        size: Their number.
        weight: Their total weight, which is `size` without vertex weights.
        upper_bound: A weight that no clique of the graph exceeds.
        optimal: Whether it is proved that no clique is heavier.
        status: ``"optimal"``, or else why the method stopped: ``"finished"``, ``"target"``,
            ``"time_limit"`` or ``"iteration_limit"``.
        iterations: The iterations of the dynamic, if a paper's method of `max_clique` ran.

    Examples:
        >>> clique = dg.max_clique(dg.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4]))
        >>> list(clique), clique.upper_bound, clique.status
        ([1, 2, 3], 3.0, 'optimal')
    """

    status: str
    iterations: int

    _noun = "clique"
    _derived = ("gap", "converged")

    @property
    def converged(self) -> bool:
        """False if the time limit or a cap on iterations stopped the method."""
        return self.status not in CUT_SHORT

    def _shown(self) -> tuple[str, ...]:
        weight = () if self.weight == self.size else ("weight",)
        return ("size", *weight, "upper_bound", "optimal", "status")


class Cliques(ResultList[Clique]):
    """A list of distinct maximal cliques.

    Attributes:
        optimal: Whether it is proved that no clique outside the list is larger than one in it, and
            that a list shorter than was asked for holds them all.

    Examples:
        >>> top = dg.top_cliques(dg.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4]), 5)
        >>> len(top), top.optimal
        (2, True)
    """

    _header = ("clique", "size", "vertex")
    _cut_short = False

    def __init__(self, cliques: Iterable[Clique] = (), optimal: bool = False) -> None:
        super().__init__(cliques)
        self.optimal = optimal

    @property
    def converged(self) -> bool:
        """False if the time limit or a cap on iterations ended the search for the list."""
        return not self._cut_short and super().converged

    def _title(self) -> str:
        return f"Cliques({len(self)}, optimal={self.optimal})"

    def __repr__(self) -> str:
        sizes = [str(clique.size) for clique in self[:10]] + ["..."] * (len(self) > 10)
        first = f", {listed('first', self[0].vertices, 48)}" if self else ""
        return f"Cliques({len(self)} of sizes [{', '.join(sizes)}], optimal={self.optimal}{first})"


def clique_of(
    graph: Graph,
    positions: Positions,
    bound: float,
    status: str,
    iterations: int = 0,
    weights: Floats | None = None,
) -> Clique:
    """The result for the vertices that a kernel returned."""
    vertices, indices = graph._named(positions)
    weight = float(len(indices)) if weights is None else math.fsum(weights[indices])
    optimal = status == "optimal"
    bound = weight if optimal else max(float(bound), weight)
    return Clique(
        vertices, indices, len(indices), weight, bound, optimal, status, iterations, _source=graph
    )
