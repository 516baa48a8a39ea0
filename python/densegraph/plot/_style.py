"""The colours, labels and Axes that all pictures share."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from .._graph import Graph
from .._runtime import views
from .._runtime.results import Floats, Indices, Names

ACCENT, SECOND, MUTED = "#d1495b", "#00798c", "#c8c8c8"

#: Names are data: a dollar sign in one must not start a formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_NAME_WIDTH = 24


def axes(ax: Axes | None, size: tuple[float, float] | None = None, **kind: Any) -> Axes:
    """`ax`, or the Axes of a new figure of `size` inches."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    made: Axes = pyplot.subplots(layout="constrained", figsize=size, subplot_kw=kind)[1]
    return made


def width_in_points(ax: Axes) -> float:
    """The shorter side of `ax`, by which fonts and dots are sized."""
    return float(min(ax.bbox.width, ax.bbox.height) * 72 / ax.figure.dpi)


def texts(names: Names) -> list[str]:
    """Names as short labels, with control characters spelled out."""
    spelled = (
        "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name)[: 2 * _NAME_WIDTH])
        for name in views.plain(names)
    )
    return [views.shortened(text, _NAME_WIDTH) for text in spelled]


def labels(graph: Graph, positions: Indices) -> list[str]:
    """The label of each of these vertices."""
    return texts(graph._named(positions)[0])


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun, such as "1 edge" or "1,200 edges"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def title(ax: Axes, heading: str, result: object, size: float = 11) -> None:
    """Write a heading, and under it the score of a group or a block and any span of time."""
    score = getattr(result, "score", None)
    lines = [f"score {score:,.1f}"] if isinstance(score, float) else []
    if hasattr(result, "synchrony"):
        lines[0] += f", synchrony {result.synchrony:,.1f}"
    if hasattr(result, "span"):
        lines.append(" to ".join(map(views.moment, result.span)))
    small = 0.85 * size
    ax.set_title(heading, size=size, pad=6 + 1.25 * small * len(lines))
    if lines:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        look: dict[str, Any] = {"ha": "center", "va": "bottom", "color": "dimgray", "size": small}
        ax.annotate("\n".join(lines), (0.5, 1), (0, 2), **place, **look)


def scored(ax: Axes, result: object) -> Axes:
    """`ax`, with the score of `result` above it if it has one."""
    if hasattr(result, "score"):
        title(ax, f"group {result.id}" if hasattr(result, "id") else "", result)
    return ax


def palette(count: int) -> Floats:
    """A colour for each cluster. None is grey, which marks the outliers."""
    if count > 18:
        return np.asarray(colormaps["turbo"](0.05 + 0.9 * (np.arange(count) * 0.618034 % 1)))
    strong_first = [*range(0, 14, 2), 16, 18, *range(1, 14, 2), 17, 19]
    return np.asarray(colormaps["tab20"](strong_first))


def colorbar(ax: Axes, colours: ScalarMappable, label: str) -> None:
    """A scale to the right of `ax`."""
    ax.figure.colorbar(colours, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label=label)
