"""The tables and the JSON in which a search has written its groups or clusters.

The argument `noun` is ``"group"`` or ``"cluster"``: the name of the column that numbers them.
"""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._graph import Graph
from .._graph.edges import as_names, is_missing
from .._graph.selection import located
from .._runtime import views
from .._runtime.errors import InputError
from .._runtime.files import PathLike, as_path
from .._runtime.results import Indices
from .containers import container_of, naming
from .parquet import Parquet
from .text import read_lines

#: A writer puts an apostrophe before a text that a spreadsheet would run as a formula.
_INERT = re.compile(r"^'(?= *[-=+@\t\r])")
_WHOLE = re.compile(r"\s*(-?[0-9]{1,15})([.,]0*)?\s*")
#: The most rows above the header, such as a title.
_TITLE_ROWS = 30
_WRITTEN = "the CSV, TSV, JSON or Parquet file that -o wrote in an earlier run"


class Memberships(NamedTuple):
    """An entry for each member of each group."""

    names: list[Any]
    sides: list[int | None]
    ids: list[int]
    #: The least id that was never used, or 0 if that is not known.
    next_id: int = 0

    def positions(self, graph: Graph) -> Indices:
        """The position of each member, or -1.

        A file has all names as text, and one stray text among a day's ids turns them all into
        text. So a name that is not found is also tried as it is written.
        """
        sided = graph.sides is not None and None not in self.sides
        sides = np.array(self.sides, dtype=np.int64) if sided else None
        positions = located(graph, as_names(self.names), sides)
        missing = np.flatnonzero(positions < 0).tolist()
        if missing:
            own_sides = graph.sides.tolist() if sided and graph.sides is not None else None
            written: dict[tuple[str, int | None], int] = {}
            for position, name in enumerate(views.plain(graph.names)):
                key = (str(name), own_sides[position] if own_sides else None)
                written[key] = -1 if key in written else position
            keys = ((str(self.names[at]), self.sides[at] if sided else None) for at in missing)
            positions[missing] = [written.get(key, -1) for key in keys]
        return positions


def read_memberships(path: PathLike, noun: str = "group") -> Memberships:
    """The groups in a file. From CSV and TSV, all names are texts."""
    name = as_path(path)
    with naming(name):
        container = container_of(name, None)
        if container == "parquet":
            table = Parquet(name).whole()
            columns = zip(table.labels or (), table.columns, strict=True)
            return of_columns(
                {label: column.to_pylist() for label, column in columns}, "the file", noun
            )
        if container is not None:
            raise InputError(f"start takes {_WRITTEN}, not {container}")
        text = "\n".join(read_lines(name))
        return _of_json(text, noun) if text.lstrip().startswith("{") else _of_table(text, noun)


def of_frame(frame: Any, noun: str = "group") -> Memberships:
    """The groups in a frame, an Arrow table or a mapping of columns."""
    names = getattr(frame, "column_names", getattr(frame, "columns", frame))
    return of_columns({name: views.plain(np.asarray(frame[name])) for name in names}, "start", noun)


def of_columns(columns: Mapping[Any, Sequence[Any]], what: str, noun: str) -> Memberships:
    """The groups in a table. An id is in the column ``id``, or else in `noun`; -1 is none."""
    key = "id" if "id" in columns and "group" in columns else noun
    if "vertex" not in columns or key not in columns:
        raise InputError(f"{what} needs the columns 'vertex' and {noun!r}, as to_frame() has them")
    listed = Memberships([], [], [])
    for row, name in enumerate(columns["vertex"]):
        if (number := _whole(columns[key][row], key, name)) < 0:
            continue
        side = _whole(columns["side"][row], "side", name) if "side" in columns else None
        if side not in (None, 0, 1):
            raise InputError(f"the side of {name!r} is {side}, and must be 0 or 1")
        listed.names.append(name)
        listed.sides.append(side)
        listed.ids.append(number)
    return listed


def _whole(value: Any, column: str, name: Any) -> int:
    """A whole number, or -1 for an empty cell."""
    if is_missing(value) or value == "":
        return -1
    if (match := _WHOLE.fullmatch(str(value))) is None:
        raise InputError(f"the {column} of {name!r} is {value!r}, which is not a whole number")
    return int(match[1])


def _of_table(text: str, noun: str) -> Memberships:
    start = "\n".join(text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS])
    header = re.search(
        r'^.*\bvertex[" ]*([,;\t|]).*$|^.*([,;\t|])[" ]*vertex\b', start, re.I | re.M
    )
    if header is None:
        raise InputError(f"there is no column 'vertex'; start takes {_WRITTEN}")
    file = io.StringIO(text[header.start() :], newline="")
    reader = csv.reader(file, delimiter=header[1] or header[2], skipinitialspace=True, strict=True)
    try:
        first, *rows = (row for row in reader if any(map(str.strip, row)))
    except csv.Error as error:
        raise InputError(f"the table cannot be read: {error}") from None
    labels = [label.strip().lower() for label in first]
    used = {label: labels.index(label) for label in {"vertex", "side", noun, "id"} & {*labels}}
    rows = [row for row in rows if row != first and not (len(row) == 1 and row[0][:1] == "#")]
    for row in rows:
        if len(row) <= max(used.values(), default=0) or any(row[len(labels) :]):
            raise InputError(f"the row {row} does not have the {len(labels)} cells of the header")
    columns = {label: [row[at].strip() for row in rows] for label, at in used.items()}
    if "vertex" in columns:
        columns["vertex"] = [_INERT.sub("", name) for name in columns["vertex"]]
    return of_columns(columns, "the table", noun)


def _of_json(text: str, noun: str) -> Memberships:
    columns: dict[str, list[Any]] = {"vertex": [], noun: [], "side": []}
    try:
        data = json.loads(text)
        if noun == "cluster":
            columns["vertex"] = [_hashable(name) for name in data["names"]]
            columns[noun] = [label for label, _ in zip(data["labels"], data["names"], strict=True)]
            columns["side"] = list(data.get("sides") or ())
        for place, group in enumerate(data["groups"] if noun == "group" else ()):
            names = [_hashable(name) for name in group["vertices"]]
            columns["vertex"] += names
            columns[noun] += [group.get("id", place)] * len(names)
            columns["side"] += group.get("sides", [])
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not whole JSON: {error}") from None
    except (KeyError, TypeError):
        raise InputError(f"this JSON has no list of {noun}s; start takes {_WRITTEN}") from None
    if len(columns["side"]) != len(columns["vertex"]):
        del columns["side"]
    next_id = _whole(data.get("next_id", 0), "next_id", "the result")
    return of_columns(columns, "the JSON", noun)._replace(next_id=next_id)


def _hashable(name: Any) -> Any:
    """JSON has a list for a name that was a tuple."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name
