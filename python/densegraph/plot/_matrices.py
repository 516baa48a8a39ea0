"""Adjacency matrices. Summed into at most `_SIDE` cells a side, any size can be drawn."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import PowerNorm
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from .._graph import as_graph
from .._runtime import running
from .._runtime.errors import InputError
from .._runtime.results import Floats, Indices, Result
from . import _style as style
from ._inputs import Scene, numbered

_SIDE = 400
#: An axis with at most this many vertices shows their names.
_MAX_NAMES = 60


def adjacency(g: Any, subgraph: Any, *, ax: Axes | None = None) -> Axes:
    """A subgraph's adjacency matrix, outlined, beside as many of its closest outside neighbours.

    A matrix of up to 60 vertices has their names on its axes. A two-sided graph has side 0 down and
    side 1 across. The score of a group or a block is written above it.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        subgraph: A result that is one set of vertices, or a block, which has its sources down and
            its targets across. Or the vertices themselves: integers are positions from 0, and
            anything else is a name.
        ax: Where to draw; by default on a new figure.

    Returns:
        The Axes.

    Examples:
        >>> from densegraph import plot
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> plot.adjacency(g, dg.max_clique(g)).get_xlabel()
        '3 members, then 1 neighbours'
    """
    with running() as control:
        scene = Scene(g, as_graph(g, control), control)
        block = scene.block(subgraph)
        if block is None:
            positions = _positions(scene, subgraph)
            block = scene.by_side(positions)
        if block is not None:
            return style.scored(draw_block(scene, *block, style.axes(ax), neighbors=True), subgraph)
        members, outside = scene.ranked(positions)
        order = np.concatenate([members, outside[: len(members)]])
        ax = draw_square(scene, order, [len(members)], style.axes(ax))
    ax.set_xlabel(f"{len(members):,} members, then {len(order) - len(members):,} neighbours")
    return style.scored(ax, subgraph)


def _positions(scene: Scene, subgraph: Any) -> Indices:
    n = scene.graph.num_vertices
    problem = f"subgraph must hold positions of this graph, from 0 to {n - 1}, or names in it"
    if isinstance(subgraph, Result):
        return scene.members("subgraph", subgraph)
    given = getattr(subgraph, "indices", subgraph)
    try:
        members = np.asarray(given)
    except ValueError:  # Tuples of different lengths can only be names.
        members = np.asarray(given, dtype=object)
    are_tuples = (
        members.ndim == 2
        and not isinstance(given, np.ndarray)
        and scene.graph.names.dtype == object
    )
    if members.size and (members.dtype.kind not in "iu" or are_tuples):
        try:
            return scene.members("it", given)
        except InputError as error:
            raise InputError(f"{problem}; {error}") from None
    if members.size and (members.min() < 0 or members.max() >= n):
        raise InputError(problem)
    return np.unique(members).astype(np.int64)


def cluster_adjacency(g: Any, labels: Any, *, ax: Axes | None = None) -> Axes:
    """The adjacency matrix in order of cluster, each outlined. Vertices labelled -1 come last.

    A two-sided graph has side 0 down and side 1 across.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        labels: A result with ``labels``, a mapping from names, or an array in the order of
            ``g.names``. Vertices that a result does not know count as labelled -1.
        ax: Where to draw; by default on a new figure.

    Returns:
        The Axes.

    Examples:
        >>> from densegraph import plot
        >>> g = dg.Graph.from_edges(list("aabcdde"), list("bccdeff"))
        >>> plot.cluster_adjacency(g, dg.cluster(g, 2)).get_xlabel()
        'vertices, in 2 clusters'
    """
    with running() as control:
        scene = Scene(g, as_graph(g, control), control)
        groups, count = numbered(scene.labels(labels), scene.graph.num_vertices)
        order = np.argsort(np.where(groups < 0, count, groups), kind="stable")
        sides = scene.by_side(order)
        if sides is None:
            sizes = np.bincount(groups[groups >= 0]).tolist()
            ax = draw_square(scene, order, sizes, style.axes(ax))
        else:
            ax = _draw_sides(scene, *sides, groups, style.axes(ax))
    what = "vertices" if sides is None else "side 1"
    ax.set_xlabel(f"{what}, in {style.counted(count, 'cluster')}")
    return ax


def _draw_sides(scene: Scene, rows: Indices, columns: Indices, groups: Indices, ax: Axes) -> Axes:
    """Draw side 0 down and side 1 across, each in order of `groups`, and outline those."""
    height = min(len(rows), _SIDE)
    count = height + min(len(columns), _SIDE)
    cell = np.empty(scene.graph.num_vertices, dtype=np.uint32)
    cell[rows] = _cells(len(rows))
    cell[columns] = height + _cells(len(columns))
    sums = scene.graph._rows.block_weights(scene.control, cell, count).reshape(count, count)
    across = np.maximum(sums[:height, height:], sums[height:, :height].T)
    _image(scene, across, rows, columns, ax, scale=True)
    ax.set(aspect="auto", ylabel="side 0")
    sizes = np.column_stack(
        [np.bincount(groups[side] + 1, minlength=groups.max() + 2)[1:] for side in (columns, rows)]
    )
    for corner, size in zip(np.cumsum(sizes, axis=0) - sizes, sizes, strict=True):
        if (size * _SIDE >= (len(columns), len(rows))).any():
            ax.add_patch(Rectangle(tuple(corner), *size, fill=False, edgecolor=style.ACCENT))
    return ax


def draw_square(
    scene: Scene, order: Indices, blocks: list[int], ax: Axes, *, scale: bool = True
) -> Axes:
    """Draw the matrix of the vertices in `order`, and outline the leading `blocks` of them."""
    count, graph = len(order), scene.graph
    if count == 0:
        return ax
    side = min(count, _SIDE)
    cell = np.full(graph.num_vertices, side, dtype=np.uint32)
    cell[order] = _cells(count)
    sums = graph._rows.block_weights(scene.control, cell, side).reshape(side, side)
    _image(scene, sums, order, order, ax, scale)
    for start, size in zip(np.cumsum([0, *blocks]), blocks, strict=False):
        if size * _SIDE >= count:
            ax.add_patch(Rectangle((start, start), size, size, fill=False, edgecolor=style.ACCENT))
    return ax


def draw_block(
    scene: Scene, sources: Indices, targets: Indices, ax: Axes, *, neighbors: bool
) -> Axes:
    """Draw the sources down and the targets across, outlined, and perhaps their neighbours."""
    if len(sources) == 0 or len(targets) == 0:
        return ax
    orders = []
    for own, others in ((sources, targets), (targets, sources)):
        links = scene.links(others)
        rivals = np.setdiff1d(np.flatnonzero(links), own)
        inner, outer = (part[np.argsort(-links[part], kind="stable")] for part in (own, rivals))
        orders.append(np.concatenate([inner, outer[: len(own) * neighbors]]))
    rows, columns = orders
    part = scene.weights(rows, columns).tocoo()
    sums = np.zeros((min(len(rows), _SIDE), min(len(columns), _SIDE)))
    np.add.at(sums, (_cells(len(rows))[part.row], _cells(len(columns))[part.col]), part.data)
    _image(scene, sums, rows, columns, ax, scale=neighbors)
    ax.set_aspect("auto")
    ax.add_patch(Rectangle((0, 0), len(targets), len(sources), fill=False, edgecolor=style.ACCENT))
    for axis, noun, own, order in (
        (ax.yaxis, "source", sources, rows),
        (ax.xaxis, "target", targets, columns),
    ):
        more = f", then {len(order) - len(own):,} more" if len(order) > len(own) else ""
        axis.set_label_text(style.counted(len(own), noun) + more)
    return ax


def _cells(count: int) -> Indices:
    """The cell of each of `count` rows or columns."""
    return np.arange(count, dtype=np.int64) * min(count, _SIDE) // count


def _image(
    scene: Scene, sums: Floats, rows: Indices, columns: Indices, ax: Axes, scale: bool
) -> None:
    means = sums / np.outer(*(np.bincount(_cells(len(order))) for order in (rows, columns)))
    # A few heavy cells would otherwise wash out the rest.
    top = float(np.quantile(means[means > 0], 0.99)) if means.any() else 1.0
    extent = (0, len(columns), len(rows), 0)
    image = ax.imshow(means, cmap="Blues", norm=PowerNorm(0.5, 0, top), extent=extent)
    if min(means.shape) < max(means.shape) / 10:
        # Smoothing the long side would also blur the few wide cells of the short one.
        image.set_interpolation("nearest")
    weighted = scene.graph.weighted
    if scale and (weighted or means.size < len(rows) * len(columns)):
        style.colorbar(ax, image, "mean weight" if weighted else "share of pairs joined")
    _ticks(scene, ax, ax.xaxis, columns, rotation=90)
    _ticks(scene, ax, ax.yaxis, rows, rotation=0)


def _ticks(scene: Scene, ax: Axes, axis: Axis, order: Indices, rotation: float) -> None:
    if len(order) <= _MAX_NAMES:
        size = float(np.clip(0.8 * style.width_in_points(ax) / len(order), 3, 9))
        names = style.labels(scene.graph, order)
        places = np.arange(len(order)) + 0.5
        axis.set_ticks(places, names, fontsize=size, rotation=rotation, **style.LITERAL)
        axis.set_tick_params(length=0)
    else:
        axis.set_major_locator(MaxNLocator(5, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
