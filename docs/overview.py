"""Draws overview.png, the README's picture, from generated data."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

import densegraph as dg
from densegraph import plot

Points = NDArray[np.float64]
RNG = np.random.default_rng(4)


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


def main() -> None:
    """Run four jobs, and draw each result."""
    figure = Figure(figsize=(12, 3.3), layout="constrained")
    axes = figure.subplots(1, 4)

    graph = hidden_group(1500, 40)
    plot.adjacency(graph, dg.densest_subgraph(graph, 40), ax=axes[0])
    points = hills(4000)
    graph = dg.affinity_graph(points, k=50)
    plot.density(points, dg.forest_density(graph, theta=50).density, ax=axes[1])
    points = np.r_[spirals(2400), clutter(600)]
    plot.clusters(points, dg.dense_regions(points, keep=0.83).labels, ax=axes[2])
    points = np.r_[circles(400), clutter(500)]
    plot.structures(points, dg.fit_structures(points, "circle", threshold=0.015), ax=axes[3])

    titles = ["Densest subgraphs", "Density", "Dense regions", "Structures among outliers"]
    for ax, title in zip(axes, titles, strict=True):
        ax.set(title=title, xticks=[], yticks=[], xlabel="")
        ax.spines[:].set_color("#dddddd")
        for colorbar in ax.child_axes:
            colorbar.remove()
    for ax in axes[1:]:
        ax.set(xlim=(-1.03, 1.03), ylim=(-1.03, 1.03))

    target = Path(__file__).with_suffix(".png")
    figure.savefig(target, dpi=130, bbox_inches="tight")
    with Image.open(target) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
    small.save(target, optimize=True)


if __name__ == "__main__":
    main()
