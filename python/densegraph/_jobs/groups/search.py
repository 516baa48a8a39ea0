"""The search for dense groups, as many as stand out."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ..._graph import Graph, undirected
from ..._graph.lookup import positions_of, unless_empty
from ..._native import graph as native_graph
from ..._native import groups as native
from ..._native.control import Control
from ..._runtime import checks, limit_or_machine, running, shared_seed
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Floats, Indices, Positions
from .earlier import Earlier
from .results import Group, Groups

#: The least density when none is given. The score chooses each group's own density; this floor
#: only keeps a wide, thin community from being called dense. Not tuned.
_MIN_DENSITY = 0.05
#: The same on two sides, where a ring of accounts can be wide and thin on purpose. At 0.01, nearly
#: half of the accounts in real reviews are in a group.
_MIN_DENSITY_ACROSS = 0.02

#: A graph is taken for a matrix of similarities if its weights are not counts, it has this many
#: vertices (or half as many on each of two sides), and this share of its pairs are edges. Smaller
#: ones are as often examples that were typed in. Not tuned.
_FULL = (12, 0.9)
#: The same for correlations without the negative ones, which are half of them. Not tuned.
_CLIPPED = (50, 0.4)
#: The number of vertices of each side whose weights are looked at.
_SAMPLE = 64


class Found(NamedTuple):
    """The fields of a `Group` that the extension gives."""

    indices: Indices
    size: int
    weight: float
    density: float
    edges: int
    expected_edges: float
    score: float
    chance: float
    links: Indices
    degrees: Indices
    log_odds: Floats


class Options(NamedTuple):
    """The checked options of a search."""

    count: int | None  # type: ignore[assignment]
    min_density: float | None
    min_size: int
    discount_hubs: bool
    overlap: bool
    seed: int

    @classmethod
    def checked(
        cls,
        count: int | None,
        min_density: float | None,
        min_size: int,
        discount_hubs: bool,
        overlap: bool,
        seed: int | None,
        control: Control,
    ) -> Self:
        """The options for the user's arguments."""
        floor = None if min_density is None else checks.finite("min_density", min_density)
        if floor is not None and not 0 <= floor <= 1:
            raise InputError(f"min_density is a share of pairs, from 0 to 1, not {min_density}")
        return cls(
            None if count is None else checks.integer("count", count, 1),
            floor,
            checks.integer("min_size", min_size, 1),
            checks.flag("discount_hubs", discount_hubs),
            checks.flag("overlap", overlap),
            shared_seed(control, seed),
        )

    def search(
        self,
        control: Control,
        rows: native_graph.Graph,
        starts: Sequence[Indices],
        containing: Positions | None = None,
        without: Sequence[str] = (),
    ) -> tuple[list[Found], bool]:
        """The groups, best first, and whether the search ran to its end.

        A benchmark names in `without` the stages to switch off.
        """
        floor = self.min_density
        if floor is None:
            floor = _MIN_DENSITY if rows.first_side is None else _MIN_DENSITY_ACROSS
        members, facts, (links, degrees, odds), converged = native.dense_groups(
            control,
            rows,
            (self.count, floor, self.min_size),
            self.discount_hubs,
            containing,
            self.seed,
            self.overlap,
            [positions.tolist() for positions in starts],
            without,
        )
        indices, inside, everywhere = (part.astype(np.int64) for part in (members, links, degrees))
        found = []
        end = 0
        for fact in facts:
            part = slice(end, end := end + fact[0])
            found.append(Found(indices[part], *fact, inside[part], everywhere[part], odds[part]))
        return found, converged


def dense_groups(
    g: Any,
    count: int | None = None,
    *,
    min_density: float | None = None,
    min_size: int = 3,
    discount_hubs: bool = False,
    containing: Any = None,
    overlap: bool = False,
    start: Any = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Groups:
    """Find the groups that have far more edges than their members' degrees explain.

    Groups may miss edges, and each finds its own size and density. Every member that you did not
    name has at least two edges in its group. Most vertices of a typical graph are in none. Of the
    weights, only the order counts: edges that are heavier than most make a group stand out more.

    Args:
        g: A `Graph`, or anything that `Graph` takes. Build it with ``bipartite=True`` if it has
            two sides, such as buyers and shops.
        count: Return the best so many groups, even those that chance could explain. There are
            fewer if the graph runs out of triangles and squares to build them on. By default, all
            groups that stand out are returned.
        min_density: The least share of a group's pairs that must be edges, from 0 to 1. With 1,
            the groups are cliques. By default it is 0.05, or 0.02 in a two-sided graph. Raise it,
            say to 0.4, if wide and loose communities come back where you want their tight parts.
        min_size: The fewest members of a group. No group has fewer than 3.
        discount_hubs: Count links for less if they lead to a vertex far more popular than a typical
            member. Use it where members may link to popular vertices as camouflage.
        containing: Names of vertices. Only the one group around them is returned, whether or not
            it stands out, or none if there is no short cycle near them. The time then depends on
            their neighbourhood and not on the size of the graph. For a name on both sides of a
            two-sided graph, give a mapping from names to sides, such as ``{17: 0}``.
        overlap: Also give nested and overlapping groups, down to 3 members, for which the weights'
            values count. The list holds all the default's groups. It is longer and less strict, and
            a member may have one edge in its group, so cut it by ``chance``: of the groups with a
            ``chance`` under 0.1, about a tenth at most are expected to be false.
        start: Go on from earlier groups, which are found by name: a result, its frame, the file
            that the command wrote, or a list of collections of names. The answer then changes
            little if the graph did, and a group that lasts keeps its ``id``.
        seed: The seed of the random choices, or `None` for a fresh one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the groups found so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        The groups, best first. They are disjoint, unless `overlap` is set. A full matrix of
        similarities gets a warning, since its entries are not the independent edges that the scores
        assume.

    Examples:
        >>> rng = np.random.default_rng(0)
        >>> edges = rng.random((300, 300)) < 0.02
        >>> edges[:12, :12] = rng.random((12, 12)) < 0.8
        >>> matrix = np.triu(edges, 1) | np.triu(edges, 1).T
        >>> [list(group) for group in dg.dense_groups(matrix)]
        [[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]]
        >>> dg.dense_groups(matrix, containing=[5])[0].size
        12

    References:
        Fan Chung and Linyuan Lu, "Connected Components in Random Graphs with Given Expected Degree
        Sequences", Annals of Combinatorics, 2002.

        Yoav Benjamini and Yosef Hochberg, "Controlling the False Discovery Rate: A Practical and
        Powerful Approach to Multiple Testing", Journal of the Royal Statistical Society B, 1995.
    """
    memory_limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        graph = undirected(g, control)
        options = Options.checked(
            count, min_density, min_size, discount_hubs, overlap, seed, control
        )
        given = None
        if (containing := unless_empty(containing)) is not None:
            given = positions_of("containing", containing, graph)
            reason = "with containing, which gives one group"
            checks.unused(reason, count=(options.count or 1, 1), overlap=(options.overlap, False))
        earlier = None if start is None else Earlier.of(start, graph)
        starts = [] if earlier is None else earlier.sets
        found, converged = options.search(control, graph._rows, starts, given)
        if found and _holds_similarities(graph, control):
            warn(
                "this looks like a full matrix of similarities, whose entries depend on each "
                "other; scores and chances assume independent edges, so here they only rank the "
                "groups, and correlations of pure noise can score over 100; compare with the "
                "scores that shuffled data gives"
            )
    sets = [one.indices for one in found]
    ids = list(range(len(found)))
    next_id = None
    if earlier is not None:
        ids, next_id = earlier.inherited(sets, graph.num_vertices)
    # A mapped graph reads its names from the file, so all are asked for at once.
    names = graph._named(np.concatenate([np.zeros(0, dtype=np.int64), *sets]))[0]
    groups = []
    end = 0
    for number, one in zip(ids, found, strict=True):
        own = names[end : (end := end + one.size)]
        groups.append(Group(own, **one._asdict(), converged=converged, id=number, _source=graph))
    return Groups(tuple(groups), converged, graph.num_vertices, next_id, _source=graph)


def _holds_similarities(graph: Graph, control: Control) -> bool:
    """Whether the graph has a weight for so many pairs that those were computed, not observed.

    Tables of contacts can be as full, but their weights are whole numbers.
    """
    n = graph.num_vertices
    first = graph._rows.first_side
    pairs = n * (n - 1) / 2 if first is None else first * (n - first)
    width = n if first is None else 2 * min(first, n - first)
    full = any(
        width >= size and graph.num_edges >= share * pairs for size, share in (_FULL, _CLIPPED)
    )
    if not (graph.weighted and full):
        return False
    sides = [(0, n)] if first is None else [(0, first), (first, n)]
    spread = [np.linspace(*side, _SAMPLE, endpoint=False, dtype=np.uint32) for side in sides]
    weights = graph._rows.induced(control, np.unique(spread)).arrays(control)[2]
    return weights is not None and bool((weights % 1).any() and np.ptp(weights) > 0)
