"""Several results side by side, one panel each."""

import itertools
import math
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._graph import as_graph
from .._runtime import checks, running
from .._runtime.errors import InputError
from .._runtime.results import Indices, Members, PerVertex, Result
from . import _style as style
from ._inputs import Scene, numbered
from ._matrices import draw_block, draw_square
from ._network import draw_columns, draw_rings

#: A panel with more vertices than this, on a circle or in a column, shows a matrix instead.
_MAX_DOTS = 30


def groups(g: Any, found: Any, *, count: int = 6, ax: Axes | None = None) -> Axes:
    """The first few cliques, groups, clusters or blocks, side by side.

    One with up to 30 vertices is drawn as named dots and lines, and a larger one as its adjacency
    matrix. In a two-sided graph, the sides are two columns of dots, or the rows and the columns of
    the matrix. A group has its id in the title, and its score below that. The panels are
    the ``child_axes`` of the Axes that is returned.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        found: A list of results or of collections of names, or a result with ``labels``.
        count: The most panels.
        ax: Where to draw; by default on a new figure.

    Returns:
        The Axes.

    Examples:
        >>> from densegraph import plot
        >>> g = dg.Graph.from_edges(list("aabcdde"), list("bccdeff"))
        >>> [panel.get_title() for panel in plot.groups(g, dg.top_cliques(g, 2)).child_axes]
        ['clique 0: 3 vertices, 3 edges', 'clique 1: 3 vertices, 3 edges']
    """
    count = checks.integer("count", count, 1, 100)
    with running() as control:
        scene = Scene(g, as_graph(g, control), control)
        items, total, noun = _first(scene, found, count)
        across = max(1, len(items) if len(items) <= 3 else math.ceil(math.sqrt(len(items))))
        down = max(1, math.ceil(len(items) / across))
        if ax is None:
            ax = style.axes(None, (4.0 * across, 4.2 * down))
        ax.set(xticks=[], yticks=[], frame_on=False)
        ax.set_box_aspect(1.05 * down / across)
        for number, (item, colour) in enumerate(
            zip(items, style.palette(len(items)), strict=False)
        ):
            row, column = divmod(number, across)
            block = scene.block(item)
            parts: tuple[Indices, ...] | None = block
            if parts is None:
                members = scene.members("found", item)
                parts = scene.by_side(members) or (members,)
            as_matrix = max(map(len, parts)) > _MAX_DOTS
            # A matrix has its names outside its panel, and a drawing has them inside.
            left, bottom, side = (0.2, 0.16, 0.7) if as_matrix else (0.07, 0.02, 0.84)
            corner = ((column + left) / across, (down - 1 - row + bottom) / down)
            panel = ax.inset_axes((*corner, side / across, side / down))
            # An inset takes its place only when it is drawn, but its size decides the fonts.
            panel.set_position(panel.get_axes_locator()(panel, None))  # type: ignore[arg-type]
            if len(parts) == 1:
                title = _draw_set(scene, parts[0], panel, colour)
            else:
                if as_matrix:
                    draw_block(scene, parts[0], parts[1], panel, neighbors=False)
                else:
                    draw_columns(scene, parts[0], parts[1], panel)
                panel.set(xlabel="", ylabel="")
                title = ", ".join(map(style.counted, map(len, parts), ("source", "target")))
                title = title if block else f"{len(parts[0]):,} by {len(parts[1]):,} vertices"
            size = float(np.clip(style.width_in_points(panel) / 20, 5, 11))
            heading = f"{_noun(item, noun)} {getattr(item, 'id', number)}: {title}"
            style.title(panel, heading, item, size)
    if total is not None and total > len(items):
        ax.set_xlabel(f"the first {len(items)} of {total:,}")
    if not items:
        ax.set_title("none were found")
    return ax


def _first(scene: Scene, found: Any, count: int) -> tuple[list[Any], int | None, str]:
    """The first `count` sets or blocks, how many there are if that is known, and a word for one."""
    if isinstance(found, Members) or hasattr(found, "source_indices"):
        return [found], 1, "group"
    if (
        isinstance(found, PerVertex)
        and not isinstance(found, Iterable)
        and hasattr(found, "labels")
    ):
        labels, total = numbered(scene.labels(found), scene.graph.num_vertices)
        sets = [
            Members(*scene.graph._named(np.flatnonzero(labels == label)), _source=scene.graph)
            for label in range(min(count, total))
        ]
        return sets, total, next(iter(found._values))
    if not isinstance(found, Iterable) or isinstance(found, str):
        raise InputError(f"found must hold sets of vertices, not be of type {type(found).__name__}")
    total_known = len(found) if isinstance(found, Sized) else None
    return list(itertools.islice(found, count)), total_known, "group"


def _noun(item: object, otherwise: str) -> str:
    noun = getattr(item, "_noun", Result._noun)
    return otherwise if noun == Result._noun else noun


def _draw_set(scene: Scene, positions: Any, panel: Axes, colour: Any) -> str:
    members, _ = scene.ranked(positions)
    if len(members) > _MAX_DOTS:
        draw_square(scene, members, [], panel, scale=False)
    else:
        draw_rings(scene, members, members[:0], panel, colour)
    edges = scene.graph._rows.induced(scene.control, positions.astype(np.uint32)).num_edges
    link = "arc" if scene.graph.directed else "edge"
    return f"{style.counted(len(members), 'vertex', 'vertices')}, {style.counted(edges, link)}"
