"""The file formats of ``-o``, chosen by the file's suffix."""

import bz2
import csv
import gzip
import io
import json
import lzma
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TextIO, TypeAlias

import numpy as np

from .._runtime import views
from .._runtime.errors import InputError
from .._runtime.results import Result, fields

#: The columns of a table, by header.
Records: TypeAlias = Mapping[str, Sequence[Any] | np.ndarray[Any, Any]]

#: Values converted to Python objects at a time, so that a huge result needs little memory.
CHUNK = 1 << 16

_KINDS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".json": "json",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".graphml": "graphml",
}
#: A file with one of these suffixes would be misread if it held the default, which is CSV.
_NOT_WRITTEN = {
    *(".xlsx", ".xls", ".ods", ".feather", ".arrow", ".jsonl", ".ndjson", ".npy", ".npz"),
    *(".gexf", ".gml", ".dgraph", ".xml", ".html", ".zip", ".zst", ".png", ".svg", ".pdf"),
}
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # The header would otherwise hold the temporary file's name and the time.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}


class Form(NamedTuple):
    """A format, and the suffix of the compression around it if there is any."""

    kind: str
    compression: str | None = None


def form_of(path: Path) -> Form:
    """The form that the name of a file asks for, after a check that it can be written."""
    last = path.suffix.lower()
    compression = last if last in _COMPRESSORS else None
    suffix = Path(path.stem).suffix.lower() if compression else last
    kind = _KINDS.get(suffix, "csv")
    if suffix in _NOT_WRITTEN or (kind == "parquet" and compression):
        raise InputError(f"cannot write {path}: use .csv, .tsv, .json, .parquet or .graphml")
    if kind == "parquet":
        try:
            import pyarrow.parquet  # noqa: F401
        except ImportError as error:
            raise InputError("writing Parquet needs pyarrow: pip install pyarrow") from error
    return Form(kind, compression)


def text_file(file: BinaryIO, compression: str | None) -> TextIO:
    """A UTF-8 stream that writes to `file`. It must be closed before `file` is."""
    stream = _COMPRESSORS[compression](file) if compression else file
    return io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")


def plain(values: Any) -> Any:
    """An array or a NumPy scalar in Python's own types. Anything else is returned as it is."""
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return views.plain(values)
    return values.tolist() if isinstance(values, np.ndarray | np.generic) else values


def _json_pieces(value: Any) -> Iterable[str]:
    """Strict JSON, in which a value that is not finite is null."""
    if isinstance(value, Result):
        value = fields(value)
    if isinstance(value, Mapping):
        yield "{"
        for at, (key, item) in enumerate(value.items()):
            yield f"{', ' if at else ''}{json.dumps(str(key))}: "
            yield from _json_pieces(item)
        yield "}"
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and np.isfinite(value).all():
        yield "["
        for at in range(0, len(value), CHUNK):
            yield (", " if at else "") + json.dumps(value[at : at + CHUNK].tolist())[1:-1]
        yield "]"
    elif isinstance(value, np.ndarray | list | tuple):
        yield "["
        for at, item in enumerate(value):
            yield ", " if at else ""
            yield from _json_pieces(item)
        yield "]"
    elif isinstance(value := plain(value), float) and not math.isfinite(value):
        yield "null"
    else:
        yield json.dumps(value, default=str)


def write_json(data: Any, file: TextIO) -> None:
    """Write `data`, which may hold arrays and results, as one line."""
    file.writelines(_json_pieces(data))
    file.write("\n")


def json_text(value: Any) -> str:
    """The JSON of one value."""
    return "".join(_json_pieces(value))


def _inert(value: object) -> object:
    """Mark text that a spreadsheet would run as a formula, with a leading apostrophe."""
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value


class _PlainNewlines:
    """Ends each row with a newline alone, for tools such as ``cut`` and ``awk``.

    Setting the writer's ``lineterminator`` would stop it from quoting a carriage return in a name.
    """

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, row: str) -> int:
        return self._file.write(row[:-2] + "\n")


def row_text(values: Iterable[object], delimiter: str) -> str:
    """One row as `write_table` writes it, without its line end."""
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter).writerow(map(_inert, values))
    return text.getvalue()[:-2]


def write_table(records: Records, file: TextIO, delimiter: str, crlf: bool) -> None:
    """Write a header and the rows. A CSV file ends its rows with `crlf`, as its standard asks."""
    writer = csv.writer(file if crlf else _PlainNewlines(file), delimiter=delimiter)
    writer.writerow(map(_inert, records))
    for at in range(0, max(map(len, records.values()), default=0), CHUNK):
        columns = (map(_inert, plain(column[at : at + CHUNK])) for column in records.values())
        writer.writerows(zip(*columns, strict=True))


def write_parquet(records: Records, file: BinaryIO) -> None:
    """Write the columns of `arrow_table`."""
    import pyarrow.parquet

    pyarrow.parquet.write_table(arrow_table(records), file)


def arrow_table(records: Records) -> Any:
    """The columns with their types. Names that are not all numbers become text."""
    import pyarrow

    def typed(column: Any) -> Any:
        if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
            return pyarrow.array(column)
        values = plain(column)
        if not isinstance(column, np.ndarray) and not any(isinstance(v, str) for v in values):
            return pyarrow.array(values)
        texts = [v if v is None else str(v).encode(errors="backslashreplace") for v in values]
        return pyarrow.array(texts, pyarrow.string())

    return pyarrow.table({name: typed(column) for name, column in records.items()})
