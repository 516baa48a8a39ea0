"""Two-sided graphs from rectangular matrices, and from graphs whose vertices know their side."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native.control import Control
from .._runtime.errors import InputError
from .._runtime.results import Names
from . import edges, matrices
from .edges import Built, Origin
from .options import ReadOptions

_MAX_VERTICES = 2**31 - 1


def from_matrix(
    control: Control, obj: Any, options: ReadOptions, labels: tuple[Names, Names] | None = None
) -> Built:
    """Rows are side 0 and columns side 1. Without `labels`, each side is numbered from 0."""
    matrix = obj if matrices.is_sparse(obj) else matrices.as_dense(obj)
    if matrix.ndim != 2:
        raise InputError(f"a matrix has rows and columns, not the shape {matrix.shape}")
    height, width = map(int, matrix.shape)
    if height + width > _MAX_VERTICES:
        raise InputError(f"{height + width} vertices are over the limit of {_MAX_VERTICES}")
    matrices.check_values(matrix, options)
    rows, columns, values = _entries(matrix)
    if options.weight is None or values.dtype.kind == "b":
        rows, columns, values = rows[values != 0], columns[values != 0], None
    options = dataclasses.replace(options, duplicates="max" if values is None else "sum")
    names = edges.joined(*(labels or (np.arange(height), np.arange(width))))
    targets = matrices.checked_indices(columns, width) + np.uint32(height)
    ends = (matrices.checked_indices(rows, height), targets)
    built = edges.build(control, names, ends, values, options, Origin())
    return built.with_sides(control, height)


def _entries(matrix: Any) -> tuple[Any, Any, Any]:
    """The row, the column and the value of each entry. A sparse matrix may repeat an entry."""
    if not matrices.is_sparse(matrix):
        rows, columns = np.nonzero(matrix)
        return rows, columns, matrix[rows, columns]
    matrix = matrix.tocoo()
    if matrix.dtype.kind == "c" or (len(matrix.data) and matrix.data.min() < 0):
        # Repeated entries may cancel.
        matrix = matrix.astype(np.result_type(matrix.dtype, np.float64))
        matrix.sum_duplicates()
    return matrix.row, matrix.col, matrix.data


def regrouped(control: Control, built: Built, sides: Sequence[Any], attribute: str) -> Built:
    """`built` with side 0 first. `sides` holds each vertex's value of `attribute`."""
    names = np.arange(len(sides)) if built.names is None else built.names
    for name, side in zip(names, sides, strict=True):
        if not isinstance(side, int | float | np.number | np.bool_) or side not in (0, 1):
            raise InputError(
                f"bipartite=True needs the attribute {attribute!r} to be 0 or 1 for each vertex, "
                f"but for {name} it is {side!r}"
            )
    second = np.array(sides, dtype=bool)
    offsets, targets, weights = built.rows.arrays(control)
    sources = np.repeat(np.arange(len(names)), np.diff(offsets).astype(np.int64))
    if (within := np.flatnonzero(second[sources] == second[targets])).size:
        source, target = names[sources[within[0]]], names[targets[within[0]]]
        raise InputError(f"the graph is not two-sided: {source} and {target} are on one side")
    order = np.argsort(second, kind="stable")
    moved = np.argsort(order).astype(np.uint32)
    ends, options = (moved[sources], moved[targets]), ReadOptions(directed=built.rows.directed)
    rows = edges.build(control, names[order], ends, weights, options, built.origin).rows
    return Built(rows, names[order], built.origin).with_sides(control, int((~second).sum()))
