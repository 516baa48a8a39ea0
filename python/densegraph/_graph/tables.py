"""A data frame as a graph. The rules that decide what it holds are those for files, in Rust."""

import dataclasses
import numbers
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import table as native
from .._native.control import Control
from .._runtime.errors import InputError, warn
from .._runtime.results import Names
from . import edges, frames, matrices, sides
from .edges import Built, Coded, Origin
from .frames import Table
from .options import Column, ReadOptions

#: A table is judged by this many rows, as a file is, or by fewer if they hold too many cells.
SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 50_000
#: A square frame whose labels are only 0, 1, 2, ... may be a list of edges up to this size.
_SMALL_SQUARE = 8

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
#: The names that Polars and pyarrow give to columns that have none.
_STAND_IN = re.compile(r"column_\d+|f\d+")


@dataclasses.dataclass
class Sample:
    """The start of a table, with its cells as a file would have them."""

    names: list[str] | None
    columns: list[list[str]]
    height: int
    index: int
    pivoted: bool
    textual: list[bool]


def _text(value: object) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return _encodable(str(value))


def _encodable(text: str) -> str:
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def as_texts(values: list[Any]) -> list[str]:
    """The values as the cells of a file. One that is missing is empty."""
    is_plain = set(map(type, values)) <= {int, float}
    return list(map(str if is_plain else _text, values))


def decide(table: Table, options: ReadOptions) -> native.Verdict:
    """What the table holds. The caller issues the warnings."""

    def shifted(column: Column) -> Column:
        """The numbers that users give do not count a frame's index."""
        return column + table.index if isinstance(column, int) and column > 0 else column

    options = dataclasses.replace(
        options,
        weight=None if options.weight is None else shifted(options.weight),
        columns=None if options.columns is None else [*map(shifted, options.columns)],
    )
    rows = min(SAMPLE_ROWS, max(8, _SAMPLE_CELLS // max(table.width, 1)))
    sample = Sample(
        None if table.labels is None else as_texts(table.labels),
        [as_texts(table.head(at, rows)) for at in range(table.width)],
        table.height,
        table.index,
        table.pivoted,
        [not table.is_number(at) for at in range(table.width)],
    )
    return native.decide(sample, options)


def from_pandas(control: Control, frame: Any, options: ReadOptions) -> Built:
    """A frame with the same labels across and down is a matrix, whatever their type."""
    across, down = list(frame.columns), list(frame.index[: frame.shape[1] + 1])
    is_square = len(across) == len(down) == len(set(down)) > 0 and set(across) == set(down)
    if not is_square or options.columns is not None or options.format == "edgelist":
        return from_table(control, frames.Pandas(frame), options)
    if 1 < len(across) <= _SMALL_SQUARE and across == list(range(len(across))):
        return from_table(control, frames.Pandas(frame, keep_index=True), options)
    labels = edges.as_names(down), edges.as_names(across)
    places = (
        np.arange(len(down)) + len(down) if options.bipartite else edges.positions_in(down, across)
    )
    is_pivot = frame.columns.name is not None
    return _matrix(control, frame.to_numpy(), labels, places, is_pivot, options)


def from_table(control: Control, table: Table, options: ReadOptions) -> Built:
    """The rows of a table that may be a matrix or a list of edges."""
    verdict = decide(table, options)
    for message in verdict.warnings:
        warn(message)
    if verdict.ends is None:
        return _from_matrix(control, table, verdict.labelled, options)
    origin = Origin(weight=weight_column(table, verdict))
    weights = None if verdict.weight is None else table.array(verdict.weight)
    if verdict.vertex is None:
        sources, targets = map(table.ids, verdict.ends)
    else:
        sources, targets, weights = _with_vertices(table, verdict, weights)
    if not all(
        isinstance(end, np.ndarray) and end.dtype.kind in "iuf" for end in (sources, targets)
    ):
        both = [edges.coded(sources), edges.coded(targets)]
        if options.bipartite:
            [sources], [targets] = of_one_type(both[:1]), of_one_type(both[1:])
        else:
            sources, targets = of_one_type(both)
    built = edges.from_ends(control, (sources, targets), weights, options, origin)
    if verdict.guessed and weights is not None and origin.weight:
        zeros = np.flatnonzero(edges.as_floats(weights) == 0)
        if not options.bipartite:
            zeros = zeros[edges.taken(sources, zeros) != edges.taken(targets, zeros)]
        if len(zeros):
            warn(native.zeros_warning(origin.weight, len(zeros)))
    return built


def weight_column(table: Table, verdict: native.Verdict) -> str | None:
    """Where the weights come from, in words."""
    if (at := verdict.weight) is None:
        return None
    return f"column {at + 1}" if table.labels is None else f"column {str(table.labels[at])!r}"


def _with_vertices(table: Table, verdict: native.Verdict, weights: Any) -> tuple[Any, Any, Any]:
    """The ends and the weights, where a row without ends stands for a vertex.

    Such a row becomes a loop of weight zero, which leaves nothing but its vertex.
    """
    assert verdict.ends is not None and verdict.vertex is not None
    ids, sources, targets = map(table.array, (verdict.vertex, *verdict.ends))

    def is_empty(column: NDArray[Any]) -> NDArray[np.bool_]:
        if column.dtype.kind != "O":
            return np.asarray(column != column)
        return np.fromiter((edges.is_missing(name) or name == "" for name in column), bool)

    def whole(column: NDArray[Any]) -> NDArray[Any]:
        """The gaps have turned a column of integers into floats."""
        is_whole = column.dtype.kind == "f" and bool((column % 1 == 0).all())
        return column.astype(np.int64) if is_whole else column

    alone = is_empty(sources) & is_empty(targets)
    weights = np.where(alone, 0, 1 if weights is None else weights)
    return whole(np.where(alone, ids, sources)), whole(np.where(alone, ids, targets)), weights


def of_one_type(columns: list[Coded]) -> list[Coded]:
    """The ids as a file would give them, if a reader has made some of them numbers.

    One stray text makes pandas keep a whole column as text, so that ``"1"`` there and ``1`` in the
    other column would be two vertices.
    """
    kinds = {kind for column in columns for kind in map(type, column.values)}
    if not any(issubclass(kind, numbers.Real) for kind in kinds):
        return columns
    texts = [name for column in columns for name in column.values if isinstance(name, str)]
    if not any(map(_INTEGER.fullmatch, texts)):
        return columns

    def spelled(name: Any) -> Any:
        if not isinstance(name, numbers.Real) or edges.is_missing(name):
            return name
        return str(int(name)) if name % 1 == 0 else str(name)  # type: ignore[call-overload]

    columns = [Coded(edges.objects([*map(spelled, c.values)]), c.codes) for c in columns]
    strays = sorted({text for text in texts if not _INTEGER.fullmatch(text)})
    if 0 < 5 * len(strays) <= len({name for column in columns for name in column.values}):
        warn(
            f"the ids look like numbers, but {strays[0]!r} is not an integer, so all are read as "
            "text"
        )
    return columns


def _from_matrix(control: Control, table: Table, labelled: bool, options: ReadOptions) -> Built:
    first = int(labelled)
    across = None if table.labels is None else table.labels[first:]
    if across and all(isinstance(name, str) and _STAND_IN.fullmatch(name) for name in across):
        across = None
    down = list(edges.as_names(table.array(0))) if labelled else None
    height, width = table.height, table.width - first
    if (down is None or across is None) and not options.bipartite:
        if height != width:
            raise InputError(
                f"an adjacency matrix is square, not {height} by {width}; pass bipartite=True for "
                "a two-sided graph"
            )
        down = across = down or across
    down, across = down or list(range(height)), across or list(range(width))
    pivoted = table.pivoted or (
        labelled and table.labels is not None and _text(table.labels[0]) not in ("", "Unnamed: 0")
    )
    places, renamed, messages = native.align(
        as_texts(down), as_texts(across), options.bipartite, pivoted
    )
    for message in messages:
        warn(message)
    # The names of columns are texts once they have been in a file.
    if all(isinstance(name, str) and _INTEGER.fullmatch(name) for name in across):
        is_text = labelled and not options.bipartite and isinstance(down[0], str)
        down = [*map(int, across)] if down is across else down
        across = across if is_text else [*map(int, across)]
    labels = edges.as_names(across if renamed else down), edges.as_names(across)
    return _matrix(control, table.block(first), labels, np.array(places), table.pivoted, options)


def _matrix(
    control: Control,
    values: NDArray[Any],
    labels: tuple[Names, Names],
    places: NDArray[np.integer],
    is_pivot: bool,
    options: ReadOptions,
) -> Built:
    """The rows of a matrix with labels. `places` holds the vertex of each column.

    Row `i` is vertex `i`, and the columns that are no row come after the rows.
    """
    down, across = labels
    if values.dtype.kind == "O":
        values = np.array(
            [np.nan if edges.is_missing(v) else v for v in values.flat], object
        ).reshape(values.shape)
    values = matrices.as_dense(values)
    if values.dtype.kind == "f" and (gaps := np.isnan(values)).any():
        if gaps[0, 0] and len(down) > 2 and _is_border(values[0, 1:], values[1:, 0]):
            warn("the first row and column of the matrix look like labels, but are read as entries")
        # A pivot table has NaN for each pair that its data lack.
        rows, columns = np.nonzero(gaps)
        for at in np.flatnonzero((rows != places[columns]) & (not is_pivot))[:1]:
            fault = f"entry ({down[rows[at]]}, {across[columns[at]]}) has no value"
            advice = "use fillna(0) if that means no edge"
            if options.weight is not None:
                raise InputError(f"{fault}; {advice} (weight=None would take it for an edge)")
            warn(f"{fault} and is taken for an edge; {advice}")
            gaps = np.zeros_like(gaps)
        values = np.where(gaps, 0, values)
    if options.bipartite:
        (down, by_row), (across, by_column) = _ordered(down), _ordered(across)
        values = values[np.ix_(np.argsort(by_row), np.argsort(by_column))]
        return sides.from_matrix(control, values, options, (down, across))
    matrices.check_values(values, options)
    names, moved = _ordered(edges.as_names(edges.joined(down, across[places >= len(down)])))
    rows, columns = np.nonzero(values)
    weights = None if options.weight is None else values[rows, columns]
    arcs = (moved[rows], moved[places[columns]])
    built = edges.build(control, names, arcs, weights, ReadOptions(directed=True), Origin())
    edges.warn_of_lookalikes([names])
    return built


def _is_border(across: NDArray[Any], down: NDArray[Any]) -> bool:
    """Whether both hold the same whole numbers, each of them once."""
    is_same = np.array_equal(across, down) and bool((across % 1 == 0).all())
    return is_same and len(np.unique(across)) == len(across)


def _ordered(names: Names) -> tuple[Names, NDArray[np.uint32]]:
    """The names, sorted if they are all numbers, and the new position of each."""
    return edges.in_order(names, np.arange(len(names), dtype=np.uint32))
