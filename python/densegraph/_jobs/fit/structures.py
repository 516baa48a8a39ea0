"""Structure fitting along the path.

Liu, Latecki and Yan, "Revealing Cluster Structure of Graph by Path Following Replicator
Dynamic", section 4.3 and Algorithm 3.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..._native.control import Control
from ..._native.fit import Fitting
from ..._runtime import checks, limit_or_machine, running, shared_seed
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Floats, Indices, PerVertex
from ..neighbors.points import dense_points
from ..path import follow
from ..schedule import geometric_schedule
from .models import BUILT_IN, Adapter, BuiltIn, StructureModel


@dataclass(frozen=True, eq=False, repr=False)
class Structures(PerVertex):
    """The structures in a point set.

    Attributes:
        model: The kind of structure.
        num_structures: How many were found.
        models: The parameters of each, the largest structure first. A line is ``(a, b, c)`` with
            ``ax + by + c = 0`` and a unit normal, and a plane likewise; a circle is
            ``(x, y, radius)``; a homography is a 3 x 3 matrix from the first image to the second.
        labels: For each point its structure, or -1 if none is within the threshold.
        residuals: Each point's distance from its structure, or an outlier's from the nearest.
        converged: False if the time limit or a cap ended the search.
    """

    model: str
    num_structures: int
    models: tuple[Floats, ...]
    labels: Indices
    residuals: Floats
    converged: bool

    _key = "point"
    _values: ClassVar = {"structure": "labels", "residual": "residuals"}


def fit_structures(
    points: Any,
    model: str | StructureModel = "line",
    *,
    threshold: float,
    min_size: int | None = None,
    hypotheses: int | None = None,
    max_points: int = 5000,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> Structures:
    """Find the lines, circles, planes or homographies among points, and how many there are.

    Args:
        points: One point a row; for a homography, ``x1, y1, x2, y2``.
        model: ``"line"``, ``"circle"``, ``"plane"``, ``"homography"`` or a `StructureModel`.
        threshold: The farthest that an inlier lies from its structure: 2.5 standard deviations of
            the noise, or more.
        min_size: The fewest distinct points of a structure. By default, two more than a sample.
        hypotheses: The minimal samples to draw at first. By default 2,000 for a line, else 5,000.
        max_points: Search among this many random points first, and then among the unexplained
            ones in cells of this size. The last fit uses all.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the structures found so far are returned.
        memory_limit: The most memory to use, in bytes or as text such as ``"2GiB"``; by default
            the machine's memory.

    Returns:
        The `Structures`, from the largest, with a label and a residual for each point.

    Examples:
        >>> points = [[x, 2.0] for x in range(10)] + [[3.5, 7.0], [8.2, -4.0]]
        >>> found = dg.fit_structures(points, "line", threshold=0.1)
        >>> found.num_structures, found.labels.tolist()
        (1, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1])

    References:
        H. Liu, L. J. Latecki and S. Yan, "Revealing Cluster Structure of Graph by Path Following
        Replicator Dynamic", 2013, section 4.3.
    """
    limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=limit
    ) as control:
        table = dense_points(points)
        kind = _kind(model, *table.shape)
        name = model if isinstance(model, str) else type(model).__name__
        threshold = checks.positive("threshold", threshold)
        if hypotheses is None:
            hypotheses = 2000 if kind.sample_size <= 2 else 5000
        samples, seed = checks.integer("hypotheses", hypotheses, 1), shared_seed(control, seed)
        fewest = kind.sample_size + 1
        least = fewest + 1 if min_size is None else checks.integer("min_size", min_size, fewest)
        most = checks.integer("max_points", max_points, fewest + 1)
        distinct, of_row = _distinct(table)
        if len(distinct) < least:
            raise InputError(
                f"a {name} needs at least {least} distinct points (min_size), not {len(distinct)}"
            )
        chosen = distinct
        if len(distinct) > most:
            chosen = np.random.default_rng(seed).choice(distinct, most, replace=False)
        least_chosen = max(fewest, least * len(chosen) // len(distinct))

        flat, kernel = (
            (chosen.reshape(-1), table.shape[1]),
            kind if isinstance(kind, Adapter) else name,
        )
        search = Fitting(control, kernel, flat, threshold, least_chosen, samples, seed)
        clusters = _clusters(search, len(chosen), least_chosen, control)
        fitted = search.finish(control, clusters, distinct.ravel(), least)
        params, labels, residuals, done, step = fitted
        if step is not None:
            warn(
                f"some structures are exact layers {step:.3g} apart, as rounded coordinates make "
                f"them; if they are one structure, raise the threshold to {2 * step:.3g}"
            )
        models = tuple(np.reshape(values, kind.shape or ()) for values in params)
        return Structures(name, len(models), models, labels[of_row], residuals[of_row], done)


def _kind(model: str | StructureModel, count: int, dim: int) -> BuiltIn | Adapter:
    if not isinstance(model, str):
        return Adapter(model, dim)
    kind = BUILT_IN[checks.choice("model", model, BUILT_IN)]
    if dim != len(kind.columns):
        hint = "; if the coordinates are in the rows, transpose them" * (count == len(kind.columns))
        raise InputError(
            f"a {model} takes the columns {', '.join(kind.columns)}, not {dim} columns{hint}"
        )
    return kind


def _distinct(table: Floats) -> tuple[Floats, Indices]:
    """The distinct rows, sorted, and which of them each row is. A copy is no new evidence."""
    order = np.lexsort(table.T[::-1])
    ordered, first = table[order], np.ones(len(table), dtype=bool)
    first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    of_row = np.empty(len(table), dtype=np.int64)
    of_row[order] = np.cumsum(first) - 1
    return ordered[first], of_row


def _clusters(search: Fitting, n: int, min_size: int, control: Control) -> list[list[int]]:
    """The clusters of the path on the consensus graph, from the last to the first."""
    sizes = geometric_schedule(n, min(n, max(2 * min_size, n // 20)), ratio=1.5)[1:]
    path = follow(search.dynamic(control), sizes, control, max_iterations=8)
    return [path.members(size).tolist() for size in reversed(sizes)]
