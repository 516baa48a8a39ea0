"""Draws the manual's pictures from generated data: ``python docs/draw.py [NAME...]``."""

import contextlib
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

import densegraph as dg
from densegraph import plot

Points = NDArray[np.float64]
DOCS = Path(__file__).resolve().parent
RNG = np.random.default_rng()

#: Each draws the picture of the page with its name.
PICTURES: dict[str, Callable[[Axes], object]] = {}


def picture(draw: Callable[[Axes], object]) -> Callable[[Axes], object]:
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def clutter(count: int) -> Points:
    """Points all over the square."""
    return RNG.uniform(-1, 1, (count, 2))


def spirals(count: int) -> Points:
    """Three arms."""
    radius = np.sqrt(RNG.uniform(0.03, 0.85, count))
    angle = 4.2 * radius + 2 * np.pi / 3 * RNG.integers(0, 3, count)
    return radius[:, None] * np.c_[np.cos(angle), np.sin(angle)] + RNG.normal(0, 0.025, (count, 2))


def hills(count: int) -> Points:
    """Seven Gaussians that overlap."""
    angles = np.arange(6) * np.pi / 3 + 0.3
    centres = np.r_[0.6 * np.c_[np.cos(angles), np.sin(angles)], [[0, 0]]]
    return centres[RNG.integers(0, 7, count)] + RNG.normal(0, 0.14, (count, 2))


def circles(count: int) -> Points:
    """Four circles that cross."""
    shapes = np.array([[-0.4, 0.3, 0.5], [0.35, 0.4, 0.42], [0.25, -0.3, 0.6], [-0.5, -0.5, 0.33]])
    own, angle = shapes[np.arange(count) % 4], RNG.uniform(0, 2 * np.pi, count)
    exact = own[:, :2] + own[:, 2:] * np.c_[np.cos(angle), np.sin(angle)]
    return exact + RNG.normal(0, 0.006, (count, 2))


def hidden_group(n: int, size: int) -> dg.Graph:
    """A random graph in which `size` random vertices are joined more often."""
    inside = RNG.permutation(n) < size
    upper = np.triu(RNG.random((n, n)) < np.where(np.outer(inside, inside), 0.7, 0.04), 1)
    return dg.Graph(upper | upper.T)


def segments(ax: Axes, starts: Points, ends: Points, color: str) -> None:
    ax.add_collection(LineCollection(np.stack([starts, ends], 1), colors=color, lw=0.7, zorder=0))
    ax.autoscale()


@picture
def densest(ax: Axes) -> None:
    graph = hidden_group(1500, 40)
    plot.adjacency(graph, dg.densest_subgraph(graph, 40), ax=ax)


@picture
def groups(ax: Axes) -> None:
    ring = np.repeat([0, 1, 2, -1], [25, 18, 12, 95])
    chance = np.where((ring[:, None] == ring) & (ring >= 0), 0.7, 0.04)
    upper = np.triu(RNG.random(chance.shape) < chance, 1)
    graph = dg.Graph(upper | upper.T)
    plot.cluster_adjacency(graph, dg.dense_groups(graph).labels, ax=ax)


@picture
def blocks(ax: Axes) -> None:
    chance = np.full((300, 200), 0.02)
    chance[:24, :10] = 0.8
    graph = dg.Graph(RNG.random(chance.shape) < chance, bipartite=True)
    plot.adjacency(graph, dg.densest_block(graph), ax=ax)


@picture
def cliques(ax: Axes) -> None:
    graph = dg.Graph(nx.les_miserables_graph(), weight=None)
    plot.network(graph, dg.max_clique(graph), ax=ax)


@picture
def clustering(ax: Axes) -> None:
    points = spirals(1500)
    plot.clusters(points, dg.cluster(dg.knn_graph(points, 10), 3), ax=ax)


@picture
def cores(ax: Axes) -> None:
    points = hills(2500)
    plot.density(points, dg.core_numbers(dg.radius_graph(points, 0.1, weighted=False)), ax=ax)


@picture
def density(ax: Axes) -> None:
    points = hills(4000)
    plot.density(points, dg.forest_density(dg.affinity_graph(points, k=50), theta=50), ax=ax)


@picture
def dominant_sets(ax: Axes) -> None:
    centres = np.array([[-0.5, 0.4], [0.5, 0.5], [0.1, -0.5]])
    points = np.r_[np.repeat(centres, 80, 0) + RNG.normal(0, 0.05, (240, 2)), clutter(200)]
    found = dg.dominant_sets(dg.radius_graph(points, 3, bandwidth=0.8), count=3)
    plot.clusters(points, found.labels, ax=ax)


@picture
def path(ax: Axes) -> None:
    points = hills(3000)
    plot.path(points, dg.dense_path(dg.radius_graph(points, 0.25, bandwidth=0.1)), ax=ax)


@picture
def hypergraphs(ax: Axes) -> None:
    edges = [RNG.choice(8, 3, replace=False) for _ in range(18)]
    edges += [RNG.choice(24, RNG.integers(2, 5), replace=False) for _ in range(18)]
    hypergraph = dg.Hypergraph(edges)
    inside = set(dg.densest_subgraph(hypergraph, 8))
    for column, edge in enumerate(sorted(hypergraph.edges(), key=max)):
        color = "tab:orange" if inside.issuperset(edge) else "darkgrey"
        ax.plot([column] * len(edge), edge, "o-", color=color, ms=4, lw=0.8)
    ax.set(
        xlabel="edges; those inside the densest 8 vertices are orange", ylabel="vertex", xticks=[]
    )


@picture
def neighbors(ax: Axes) -> None:
    points = spirals(250)
    sources, targets = dg.knn_graph(points, 4).to_scipy().nonzero()
    segments(ax, points[sources], points[targets], "darkgrey")
    ax.scatter(*points.T, s=8)
    ax.set(aspect="equal", title="Each point joined to its 4 nearest")


@picture
def regions(ax: Axes) -> None:
    points = np.r_[spirals(2400), clutter(600)]
    plot.clusters(points, dg.dense_regions(points, keep=0.83).labels, ax=ax)


@picture
def fitting(ax: Axes) -> None:
    points = np.r_[circles(400), clutter(500)]
    plot.structures(points, dg.fit_structures(points, "circle", threshold=0.015), ax=ax)


@picture
def matching(ax: Axes) -> None:
    first, turn = clutter(60), np.array([[0.96, 0.28], [-0.28, 0.96]])
    second = np.r_[first[:12] @ turn, clutter(48)] + [3, 0]
    kept = dg.match_points(first, second, tolerance=0.01).indices
    segments(ax, first, second, "gainsboro")
    segments(ax, first[kept], second[kept], "tab:orange")
    ax.scatter(*np.r_[first, second].T, s=8)
    ax.set(aspect="equal", title="60 proposed pairs, and those that fit one motion")
    ax.set_axis_off()


def overview() -> Figure:
    figure = Figure(figsize=(12, 3.3), layout="constrained")
    titles = ["Densest subgraphs", "Density", "Dense regions", "Structures among outliers"]
    for ax, draw, title in zip(
        figure.subplots(1, 4), (densest, density, regions, fitting), titles, strict=True
    ):
        draw(ax)
        ax.set(title=title, xticks=[], yticks=[], xlabel="", ylabel="")
        ax.spines[:].set_color("#dddddd")
        for colorbar in ax.child_axes:
            colorbar.remove()
        if draw is not densest:
            ax.set(xlim=(-1.03, 1.03), ylim=(-1.03, 1.03))
    return figure


def draw_here(name: str) -> None:
    """Write NAME.png. A walk-through's own code does that, and also prints its table."""
    RNG.bit_generator.state = np.random.default_rng(4).bit_generator.state
    if name == "overview":
        overview().savefig("overview.png", dpi=130, bbox_inches="tight")
    elif name in PICTURES:
        figure = Figure(figsize=(5.5, 4.2), layout="constrained")
        PICTURES[name](figure.subplots())
        figure.savefig(f"{name}.png", dpi=100, bbox_inches="tight")
    else:
        page = (DOCS / "walkthroughs" / f"{name}.md").read_text("utf-8")
        exec("".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)), {})


def main() -> None:
    """Draw the named pictures, or all, and keep them with a small palette."""
    walks = [page.stem for page in sorted(DOCS.glob("walkthroughs/*.md"))]
    for name in sys.argv[1:] or ["overview", *PICTURES, *walks]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            draw_here(name)
            with Image.open(f"{name}.png") as image:
                small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
        small.save(DOCS / "pictures" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
