"""Node-link drawings: vertices as named dots, and edges as lines.

A dense set has no shape for a force layout to find, so its members stand on a circle, where no name
hides another, and their neighbours on a wider one. A block has two columns.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from .._graph import as_graph
from .._runtime import checks, running
from .._runtime.results import Floats, Indices
from . import _style as style
from ._inputs import Scene

#: The most members, or sources or targets, whose names can still be read.
MAX_MEMBERS = 60


def network(g: Any, subgraph: Any, *, neighbors: int = 30, ax: Axes | None = None) -> Axes:
    """A set of vertices among its closest neighbours, as dots and lines, with names.

    Of a set with more than 60 members, those with the most weight inside it are drawn; `adjacency`
    shows them all. Heavier edges are wider. Direction shows only in a block. The score of a group
    or a block is written above it.

    Args:
        g: A `Graph`, or anything that `Graph` takes.
        subgraph: A result that is one set of vertices, or their names. A block, or a set in a
            two-sided graph, has its sources on the left and its targets on the right, without
            neighbours.
        neighbors: The most outside vertices to draw: those with the most weight to the set.
        ax: Where to draw; by default on a new figure.

    Returns:
        The Axes.

    Examples:
        >>> from densegraph import plot
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> sorted(text.get_text() for text in plot.network(g, dg.max_clique(g)).texts)
        ['a', 'b', 'c', 'd']
    """
    neighbors = checks.integer("neighbors", neighbors, 0)
    with running() as control:
        scene = Scene(g, as_graph(g, control), control)
        block = scene.block(subgraph)
        if block is None:
            positions = scene.members("subgraph", subgraph)
            block = scene.by_side(positions)
        if block is not None:
            return style.scored(draw_columns(scene, *block, style.axes(ax, (7, 7))), subgraph)
        members, outside = scene.ranked(positions)
        inner, outer = members[:MAX_MEMBERS], outside[:neighbors]
        ax = draw_rings(scene, inner, outer, style.axes(ax, (7, 7)), style.ACCENT)
    around = f", and {_share(len(outer), len(outside), 'neighbour')}" if len(outer) else ""
    ax.set_xlabel(_share(len(inner), len(members), "member") + around)
    return style.scored(ax, subgraph)


def _share(shown: int, total: int, noun: str) -> str:
    return (f"the {shown} best connected of " if shown < total else "") + style.counted(total, noun)


def draw_rings(scene: Scene, inner: Indices, outer: Indices, ax: Axes, colour: Any) -> Axes:
    """Draw the `inner` vertices on a circle, and each `outer` one beyond those it is joined to."""
    _blank(ax)
    count, vertices = len(inner), np.concatenate([inner, outer])
    if count == 0:
        return ax
    weights = scene.weights(vertices, vertices).toarray()
    weights = np.maximum(weights, weights.T)
    angles = np.zeros(len(vertices))
    angles[_tour(weights[:count, :count])] = _evenly(count)
    angles[count:] = _spread(np.angle(weights[count:, :count] @ np.exp(1j * angles[:count])))
    radii = np.where(np.arange(len(vertices)) < count, 1.0, 2.1)
    places = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])

    rows, columns = np.nonzero(np.triu(weights)[:count])
    heaviest, within = weights[:count].max(), columns < count
    for chosen, shade, strength in ((~within, "gray", 0.45), (within, colour, 0.9)):
        ends = np.stack([places[rows[chosen]], places[columns[chosen]]], axis=1)
        _lines(ax, ends, weights[rows[chosen], columns[chosen]] / (heaviest or 1), shade, strength)

    names = style.labels(scene.graph, vertices)
    width, longest = style.width_in_points(ax), max(map(len, names[count:] or names))
    most = width / (42 if len(outer) else 26)
    size = float(np.clip(min(most, 1.1 * width / max(count, len(outer) / 2)), 4, 10))
    x, y = places.T
    ax.scatter(x[:count], y[:count], s=0.7 * size**2, color=colour, edgecolors="white", zorder=3)
    ax.scatter(x[count:], y[count:], s=0.35 * size**2, color="gray", edgecolors="white", zorder=3)
    for at, (name, place, angle) in enumerate(zip(names, places, angles, strict=True)):
        _radial_name(ax, name, place, angle, size, member=at < count)
    # The names of the outermost circle need room beyond it.
    margin = min(0.6, 2 * size * (0.58 * longest + 1.2) / width)
    reach = radii.max() / (1 - margin)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    return ax


def draw_columns(scene: Scene, sources: Indices, targets: Indices, ax: Axes) -> Axes:
    """Draw a block: its sources on the left, its targets on the right, the heaviest on top."""
    _blank(ax)
    if len(sources) == 0 or len(targets) == 0:
        return ax
    whole = scene.weights(sources, targets)
    rows, columns = (
        np.argsort(-whole.sum(axis=axis), kind="stable")[:MAX_MEMBERS] for axis in (1, 0)
    )
    weights = whole[rows][:, columns].toarray()
    left, right = (
        np.column_stack([np.full(count, x), 1 - (np.arange(count) + 0.5) / count])
        for x, count in ((0.0, len(rows)), (1.0, len(columns)))
    )
    tails, heads = np.nonzero(weights)
    ends = np.stack([left[tails], right[heads]], axis=1)
    _lines(ax, ends, weights[tails, heads] / (weights.max() or 1), "dimgray", 0.8)
    size = float(np.clip(0.8 * style.width_in_points(ax) / max(weights.shape), 4, 10))
    for places, vertices, colour, way in (
        (left, sources[rows], style.ACCENT, -1),
        (right, targets[columns], style.SECOND, 1),
    ):
        x, y = places.T
        ax.scatter(x, y, s=0.7 * size**2, color=colour, edgecolors="white", zorder=3)
        look = {"ha": "left" if way > 0 else "right", "va": "center", **style.LITERAL}
        for name, place in zip(style.labels(scene.graph, vertices), places, strict=True):
            ax.annotate(name, place, (way * size, 0), textcoords="offset points", size=size, **look)
    ax.set(xlim=(-0.6, 1.6), ylim=(0, 1))
    shares = _share(len(rows), len(sources), "source"), _share(len(columns), len(targets), "target")
    ax.set_xlabel(", ".join(shares))
    return ax


def _blank(ax: Axes) -> None:
    ax.set(xticks=[], yticks=[], frame_on=False)


def _evenly(count: int) -> Floats:
    """Angles from the top, clockwise. Half a step keeps the first name from standing upright."""
    return np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / max(count, 1)


def _tour(weights: Floats) -> Indices:
    """An order in which each vertex is followed by the one whose edges are most like its own."""
    rows = weights / (weights.max() or 1) + np.eye(len(weights))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    likeness, order = np.round(rows @ rows.T, 9), [0]
    while len(order) < len(weights):
        likeness[:, order[-1]] = -1
        order.append(int(likeness[order[-1]].argmax()))
    return np.array(order, dtype=np.int64)


def _spread(wanted: Floats) -> Floats:
    """Evenly spaced angles in the circular order of those `wanted`, turned to be close to them."""
    even = np.zeros(len(wanted))
    even[np.argsort(-wanted, kind="stable")] = _evenly(len(wanted))
    return even + float(np.angle(np.exp(1j * (wanted - even)).sum()))


def _lines(ax: Axes, ends: Floats, shares: Floats, colour: Any, strength: float) -> None:
    """Draw edges whose weights are these `shares` of the heaviest. Many lines are drawn fainter."""
    crowding = float(np.clip(9 / np.sqrt(max(len(ends), 1)), 0.25, 1))
    widths = 1.5 * crowding * (0.2 + 0.8 * np.sqrt(shares))
    shade = to_rgba(colour, strength * np.sqrt(crowding))
    ax.add_collection(LineCollection(list(ends), linewidths=widths, colors=[shade], zorder=1))


def _radial_name(
    ax: Axes, name: str, place: Floats, angle: float, size: float, member: bool
) -> None:
    """Write a name outwards from its dot, never upside down. A short one stays level."""
    right, level = np.cos(angle) >= 0, len(name) <= 2
    distance = size * (1.3 if level else 0.8)
    ax.annotate(
        name,
        (place[0], place[1]),
        (distance * np.cos(angle), distance * np.sin(angle)),
        textcoords="offset points",
        rotation=0 if level else np.degrees(angle) + (0 if right else 180),
        rotation_mode="anchor",
        ha="center" if level else "left" if right else "right",
        va="center",
        size=size if member else 0.9 * size,
        color="black" if member else "dimgray",
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
        zorder=4,
        **style.LITERAL,
    )
