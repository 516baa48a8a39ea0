"""The tables and the JSON in which a search has written its groups."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._graph.edges import is_missing
from .._runtime.errors import InputError
from .._runtime.files import PathLike, as_path
from .containers import container_of, naming
from .parquet import Parquet
from .text import read_lines

#: A writer puts an apostrophe before a text that a spreadsheet would run as a formula.
_INERT = re.compile(r"^'(?= *[-=+@\t\r])")
_WHOLE = re.compile(r"\s*(-?[0-9]{1,15})([.,]0*)?\s*")
#: The most rows above the header, such as a title.
_TITLE_ROWS = 30
_WRITTEN = "the CSV, TSV, JSON or Parquet file that 'densegraph groups -o' wrote"


class Memberships(NamedTuple):
    """An entry for each member of each group."""

    names: list[Any]
    sides: list[int | None]
    ids: list[int]
    #: The least id that was never used, or 0 if that is not known.
    next_id: int = 0


def read_memberships(path: PathLike) -> Memberships:
    """The groups in a file. From CSV and TSV, all names are texts."""
    name = as_path(path)
    with naming(name):
        container = container_of(name, None)
        if container == "parquet":
            table = Parquet(name).whole()
            columns = zip(table.labels or (), table.columns, strict=True)
            return of_columns({label: column.to_pylist() for label, column in columns}, "the file")
        if container is not None:
            raise InputError(f"start takes {_WRITTEN}, not {container}")
        text = "\n".join(read_lines(name))
        return _of_json(text) if text.lstrip().startswith("{") else _of_table(text)


def of_columns(columns: Mapping[Any, Sequence[Any]], what: str) -> Memberships:
    """The groups in a table. An id is in the column ``id``, or else in ``group``; -1 is none."""
    key = "id" if "id" in columns and "group" in columns else "group"
    if "vertex" not in columns or key not in columns:
        raise InputError(f"{what} needs the columns 'vertex' and 'group', as to_frame() has them")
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


def _of_table(text: str) -> Memberships:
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
    used = {label: labels.index(label) for label in {"vertex", "side", "group", "id"} & {*labels}}
    rows = [row for row in rows if row != first and not (len(row) == 1 and row[0][:1] == "#")]
    for row in rows:
        if len(row) <= max(used.values(), default=0) or any(row[len(labels) :]):
            raise InputError(f"the row {row} does not have the {len(labels)} cells of the header")
    columns = {label: [row[at].strip() for row in rows] for label, at in used.items()}
    if "vertex" in columns:
        columns["vertex"] = [_INERT.sub("", name) for name in columns["vertex"]]
    return of_columns(columns, "the table")


def _of_json(text: str) -> Memberships:
    columns: dict[str, list[Any]] = {"vertex": [], "group": [], "side": []}
    try:
        data = json.loads(text)
        for place, group in enumerate(data["groups"]):
            names = [_hashable(name) for name in group["vertices"]]
            columns["vertex"] += names
            columns["group"] += [group.get("id", place)] * len(names)
            columns["side"] += group.get("sides", [])
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not whole JSON: {error}") from None
    except (KeyError, TypeError):
        raise InputError(f"this JSON has no list of groups; start takes {_WRITTEN}") from None
    if len(columns["side"]) != len(columns["vertex"]):
        del columns["side"]
    next_id = _whole(data.get("next_id", 0), "next_id", "the result")
    return of_columns(columns, "the JSON")._replace(next_id=next_id)


def _hashable(name: Any) -> Any:
    """JSON has a list for a name that was a tuple."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name
