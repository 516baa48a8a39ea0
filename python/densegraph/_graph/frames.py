"""One view of the tables of pandas, Polars, pyarrow and NumPy, none of which is imported here."""

import re
import sys
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._runtime.errors import InputError
from .edges import Coded, as_names


class Table(ABC):
    """Columns of equal length. The levels of a frame's index count as its first columns."""

    #: The name of each column, or `None` if the columns have only the names of a default.
    labels: list[Any] | None
    width: int
    height: int
    #: How many of the first columns are an index.
    index = 0
    #: Whether the columns as a whole have a name, as those of a pivot table do.
    pivoted = False

    @abstractmethod
    def is_number(self, at: int) -> bool:
        """Whether the type of a column is one of numbers."""

    @abstractmethod
    def head(self, at: int, count: int) -> list[Any]:
        """The first values of a column."""

    @abstractmethod
    def array(self, at: int) -> NDArray[Any]:
        """The values of a column."""

    def ids(self, at: int) -> NDArray[Any] | Coded:
        """The values of a column of vertex names, in the form that is quickest to get."""
        return self.array(at)

    def times(self, at: int) -> NDArray[Any]:
        """The values of a column of times. NumPy's dates are in UTC."""
        return self.array(at)

    def block(self, first: int) -> NDArray[Any]:
        """The columns from `first` on, as a matrix."""
        columns = [self.array(at) for at in range(first, self.width)]
        return np.column_stack(columns) if columns else np.zeros((self.height, 0))


class Pandas(Table):
    """An index counts unless it just numbers the rows, or repeats a column."""

    def __init__(self, frame: Any, keep_index: bool = False) -> None:
        self._frame, index = frame, frame.index
        is_default = index.nlevels == 1 and index.name is None
        is_default = is_default and index.equals(sys.modules["pandas"].RangeIndex(len(index)))
        self._levels = [
            at
            for at, name in enumerate(index.names)
            if (keep_index or not is_default)
            and (
                name is None
                or name not in frame.columns
                or (index.nlevels == 1 and frame.columns.name is not None)
            )
        ]
        unnamed = "level_{}" if index.nlevels > 1 else ""
        names = [
            unnamed.format(at) if index.names[at] is None else index.names[at]
            for at in self._levels
        ]
        self.labels = [*names, *frame.columns]
        self.index, self.width, self.height = len(names), len(self.labels), len(frame)
        self.pivoted = frame.columns.nlevels == 1 and frame.columns.name is not None
        self._columns = [index.get_level_values(at) for at in self._levels]
        self._columns += [column for _, column in frame.items()]

    def is_number(self, at: int) -> bool:
        dtype = self._columns[at].dtype
        if dtype.kind != "O" or dtype.name in ("category", "str", "string"):
            return dtype.kind in "iuf"
        # Decimals, and numbers that a gap has turned into objects.
        kind = sys.modules["pandas"].api.types.infer_dtype(self.head(at, 1000))
        return kind in ("integer", "floating", "mixed-integer-float", "decimal")

    def head(self, at: int, count: int) -> list[Any]:
        return list(self._columns[at].array[:count].tolist())

    def array(self, at: int) -> NDArray[Any]:
        return np.asarray(self._columns[at].to_numpy())

    def ids(self, at: int) -> NDArray[Any] | Coded:
        column = self._columns[at]
        if column.dtype.name not in (
            "category",
            "str",
            "string",
        ) and not column.dtype.name.endswith("string[pyarrow]"):
            return self.array(at)
        codes, values = column.factorize(use_na_sentinel=False)
        return Coded(as_names(values), codes)

    def times(self, at: int) -> NDArray[Any]:
        values = self._columns[at].array
        has_zone = values.dtype.kind == "M" and getattr(values.dtype, "tz", None) is not None
        return np.asarray(values.tz_convert(None)) if has_zone else self.array(at)

    def block(self, first: int) -> NDArray[Any]:
        return np.asarray(self._frame.to_numpy()) if first == self.index else super().block(first)


class Polars(Table):
    """A frame that is not lazy."""

    def __init__(self, frame: Any) -> None:
        self._columns = frame.get_columns()
        self.labels = list(frame.columns)
        self.height, self.width = frame.shape

    def is_number(self, at: int) -> bool:
        return bool(self._columns[at].dtype.is_numeric())

    def head(self, at: int, count: int) -> list[Any]:
        return list(self._columns[at].head(count).to_list())

    def array(self, at: int) -> NDArray[Any]:
        return np.asarray(self._columns[at].to_numpy())

    def ids(self, at: int) -> NDArray[Any] | Coded:
        column, polars = self._columns[at], sys.modules["polars"]
        if (
            column.dtype not in (polars.String, polars.Categorical, polars.Enum)
            or column.null_count()
        ):
            return self.array(at)
        column = column.cast(polars.String)
        values = column.unique()
        return Coded(as_names(values), column.cast(polars.Enum(values)).to_physical().to_numpy())


class Arrow(Table):
    """A table that came from pandas has its index back in front."""

    def __init__(self, table: Any, height: int | None = None) -> None:
        """`height` is that of the whole table, if `table` is only its start."""
        self._arrow = sys.modules["pyarrow"]
        self.height = table.num_rows if height is None else height
        about = table.schema.pandas_metadata or {}
        fields, columns = list(table.schema.names), list(table.columns)
        levels: list[tuple[str | None, str, Any]] = []
        for level in about.get("index_columns", []):
            if isinstance(level, str) and level in fields:
                column = columns.pop(fields.index(level))
                fields.remove(level)
                name = re.sub(
                    r"^__index_level_(\d+)__$",
                    r"level_\1" if len(about["index_columns"]) > 1 else "",
                    level,
                )
                levels.append((level, name, column))
            elif isinstance(level, dict) and (level["name"] is not None or level["start"] != 0):
                numbers = range(level["start"], level["stop"], level["step"])
                if len(numbers) == self.height:
                    levels.append(
                        (None, level["name"] or "", self._arrow.array(numbers[: table.num_rows]))
                    )
        #: The name of each column in the schema, or `None` for an index that is not stored.
        self.fields = [level[0] for level in levels] + fields
        self.labels = [level[1] for level in levels] + fields
        self.columns = [level[2] for level in levels] + columns
        self.index, self.width = len(levels), len(self.columns)
        self.pivoted = any(
            level.get("name") is not None for level in about.get("column_indexes", [])
        )

    def is_number(self, at: int) -> bool:
        types, kind = self._arrow.types, self.columns[at].type
        return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))

    def is_text(self, at: int) -> bool:
        """Whether a column holds strings, in any of Arrow's forms."""
        kind = self.columns[at].type
        kind = kind.value_type if self._arrow.types.is_dictionary(kind) else kind
        return str(kind) in ("string", "large_string", "string_view")

    def head(self, at: int, count: int) -> list[Any]:
        column = self.columns[at].slice(0, count)
        # Python's dates cannot hold nanoseconds.
        is_time = self._arrow.types.is_temporal(column.type)
        return list(np.asarray(column) if is_time else column.to_pylist())

    def array(self, at: int) -> NDArray[Any]:
        column = self.columns[at]
        if self._arrow.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        return np.asarray(column)

    def ids(self, at: int) -> NDArray[Any] | Coded:
        if not self.is_text(at) or self.columns[at].null_count or not self.height:
            return self.array(at)
        coded = self.columns[at].cast("large_string").dictionary_encode()
        if isinstance(coded, self._arrow.ChunkedArray):
            coded = coded.combine_chunks()
        return Coded(as_names(coded.dictionary.to_pylist()), coded.indices.to_numpy())


class Array(Table):
    """An array of two dimensions, or of records."""

    def __init__(self, array: NDArray[Any]) -> None:
        if array.ndim != (1 if array.dtype.names else 2):
            raise InputError(f"a table has rows and columns, not the shape {array.shape}")
        self.labels = list(array.dtype.names) if array.dtype.names else None
        self._array, self.height = array, len(array)
        self.width = len(self.labels) if self.labels else array.shape[1]

    def is_number(self, at: int) -> bool:
        column = self.array(at)
        if column.dtype.kind == "O":
            return not any(isinstance(value, str) for value in column[:1000])
        return column.dtype.kind in "iuf"

    def head(self, at: int, count: int) -> list[Any]:
        return list(self.array(at)[:count].tolist())

    def array(self, at: int) -> NDArray[Any]:
        column: NDArray[Any] = self._array[self.labels[at]] if self.labels else self._array[:, at]
        return column

    def block(self, first: int) -> NDArray[Any]:
        return super().block(first) if self.labels else self._array[:, first:]
