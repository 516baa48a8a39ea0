"""Tables of events, from a file or a frame. Each row has a source, a target and a time."""

import dataclasses
import os
import re
from typing import Any, NamedTuple

import numpy as np

from .._graph import Graph, edges, foreign, frames, tables
from .._graph.edges import Origin
from .._graph.options import Column, ReadOptions
from .._native import io
from .._native.control import Control
from .._runtime.errors import InputError, warn
from .._runtime.files import as_path
from .._runtime.results import Floats, Names, Positions
from .containers import container_of, naming
from .parquet import Parquet
from .workbook import as_text

#: The memory for each event while a frame is taken in.
_INTAKE_BYTES = 64
#: Enough for each event through a whole search, even if each has its own source and its own burst.
AMPLE_BYTES = 640

_EPOCH = np.datetime64(0, "s")
_SECOND = np.timedelta64(1, "s")
_ACTING = re.compile("user|account|customer|reviewer|buyer|card|client|voter", re.IGNORECASE)
_ACTED_ON = re.compile("item|product|merchant|movie|business|shop|page|asin", re.IGNORECASE)


class Events(NamedTuple):
    """The rows of a table, with repeats."""

    #: The two-sided graph of the sources and the targets that they ever act on.
    graph: Graph
    #: A row for each event, with the positions in `graph` of its source and its target.
    ends: Positions
    times: Floats
    #: Whether the times were dates. They are then seconds since 1970, in UTC.
    dated: bool

    @property
    def num_sources(self) -> int:
        """The number of sources, which come before the targets in `graph`."""
        return self.graph._rows.first_side or 0


def as_events(control: Control, events: Any, time: Column, options: ReadOptions) -> Events:
    """The events of a file or a frame, whose times are in the column `time`."""
    if isinstance(events, Events):
        return events
    is_number = isinstance(time, int | np.integer) and not isinstance(time, bool)
    if not (is_number and 0 <= int(time) < 2**31) and not (
        isinstance(time, str) and time != "auto"
    ):
        raise InputError(f"time must be a column's name, or its number from 1, not {time!r}")
    # The readers find the ends beside a column of weights, and the times stand in for those.
    stated = options.format
    options = dataclasses.replace(options, format="edgelist", weight=time, bipartite=True)
    try:
        if isinstance(events, str | os.PathLike):
            return _from_file(control, as_path(events), stated, options)
        return _from_table(control, foreign.as_table(events), options)
    except InputError as error:
        raise type(error)(_reworded(str(error))) from None


def _reworded(message: str) -> str:
    """A reader's error, without what it says about weights."""
    message = message.replace(", or weight=None if only some edges have a weight", "")
    return message.replace("and the weight must be different", "and the time must be different")


def _from_file(control: Control, path: str, stated: str | None, options: ReadOptions) -> Events:
    container = container_of(path, stated)
    if container == "parquet":
        with naming(path):
            return _from_table(control, Parquet(path).whole(), options)
    if container not in (None, "xlsx"):
        raise InputError(f"{path}: events need a table of text, Parquet or xlsx, not {container}")
    with as_text(path, container, options) as (text, plain):
        table = io.read_events(control, text, plain)
    for message in table.warnings:
        warn(message.replace(text, path))
    _warn_of_roles(*table.headings, options)
    sources, targets = (
        edges.objects(names) if isinstance(names, list) else names
        for names in (table.sources, table.targets)
    )
    return _joined(control, (sources, targets), table.ends.reshape(-1, 2), table.times, table.dated)


def _warn_of_roles(source: object, target: object, options: ReadOptions) -> None:
    """Warn if the headings of the two ends suggest that they stand the wrong way round."""
    if options.columns is None and _ACTED_ON.search(str(source)) and _ACTING.search(str(target)):
        warn(
            f"column {source!r} is read as the sources and {target!r} as the targets that they act "
            "on; pass columns= with the source first to swap them, or to confirm this"
        )


def _from_table(control: Control, table: frames.Table, options: ReadOptions) -> Events:
    verdict = tables.decide(table, options)
    for message in verdict.warnings:
        warn(message)
    assert verdict.ends is not None and verdict.weight is not None
    if table.labels is not None:
        _warn_of_roles(table.labels[verdict.ends[0]], table.labels[verdict.ends[1]], options)
    if not control.fits(_INTAKE_BYTES * table.height):
        control.require(AMPLE_BYTES * table.height, "the search for lockstep groups")
    sources, left = _numbered(control, table.ids(verdict.ends[0]), "source")
    targets, right = _numbered(control, table.ids(verdict.ends[1]), "target")
    try:
        times, dated = _times(table.times(verdict.weight))
    except InputError as error:
        raise InputError(f"{tables.weight_column(table, verdict)}: {error}") from None
    ends = np.column_stack([left, right + np.uint32(len(sources))])
    return _joined(control, (sources, targets), ends, times, dated)


def _numbered(control: Control, column: Any, end: str) -> tuple[Names, Positions]:
    """The names on one side, and the position among them of each event's end."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":
        return edges.number(control, column, lambda row: f"event {row} has no {end}")
    [(values, codes)] = tables.of_one_type([edges.coded(column)])
    names, positions = edges.number(
        control, values, lambda place: f"event {np.argmax(codes == place)} has no {end}"
    )
    return names, positions[codes]


def _times(column: Names) -> tuple[Floats, bool]:
    """The times as numbers, and whether they are dates."""
    kind = column.dtype.kind
    if kind not in "iufmM":
        values, codes = edges.coded(column.astype(object))
        for place, value in enumerate(values):
            if edges.is_missing(value):
                raise InputError(f"event {np.argmax(codes == place)} has no time")
        distinct, dated = io.parse_times(tables.as_texts(values.tolist()))
        return distinct[codes], dated
    if kind == "M":
        column = column - _EPOCH
    times = (column / _SECOND if kind in "mM" else column).astype(np.float64)
    for row in np.flatnonzero(~np.isfinite(times))[:1]:
        fault = "no time" if np.isnan(times[row]) else "a time that is not finite"
        raise InputError(f"event {row} has {fault}")
    return times, kind == "M"


def _joined(
    control: Control, sides: tuple[Names, Names], ends: Positions, times: Floats, dated: bool
) -> Events:
    names = edges.joined(*sides)
    edges.warn_of_lookalikes([names])
    control = control.holding(ends.nbytes + times.nbytes)
    built = edges.build(control, names, (ends[:, 0], ends[:, 1]), None, ReadOptions(), Origin())
    return Events(Graph._wrap(*built.with_sides(control, len(sides[0]))), ends, times, dated)
