"""What the results of all jobs have in common: equality, a repr, names and tables.

A result is a `Members` (one set of vertices), a `PerVertex` (arrays over all vertices), or a plain
`Result` with its own `_columns`. A job passes ``_source=graph`` when it makes one, and returns
several in a `ResultList`.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, SupportsIndex, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import checks, views
from .errors import InputError, warn
from .naming import Naming

if TYPE_CHECKING:
    import pandas

Indices: TypeAlias = NDArray[np.int64]
#: Positions as the extension takes and returns them.
Positions: TypeAlias = NDArray[np.uint32]
Floats: TypeAlias = NDArray[np.float64]
Names: TypeAlias = NDArray[Any]
#: A table, by the names of its columns.
Columns: TypeAlias = dict[str, NDArray[Any]]

#: A repr shows at most this many members, in about this many characters.
_REPR_MEMBERS, _REPR_WIDTH = 5, 48


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Equality that looks inside arrays, a one-line repr, a frame and a view for notebooks.

    Declare a subclass with ``@dataclass(frozen=True, eq=False, repr=False)``. The repr shows the
    fields named in `_shown`, or by default the public ones that hold a number or a text.
    """

    _: KW_ONLY
    # It is no field, so that `dataclasses.asdict` and the JSON of a result do not show it.
    _source: InitVar[Any] = None

    #: In the frame of a list of such results, the column that numbers them.
    _noun: ClassVar[str] = "result"
    #: The properties that the result's JSON holds beside its fields.
    _derived: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self, _source: Any) -> None:
        if _source is not None:
            naming = _source if isinstance(_source, Naming) else Naming.of(_source)
            vars(self)["_source"] = naming

    @property
    def _naming(self) -> Naming | None:
        return vars(self).get("_source")

    def _sides(self, indices: NDArray[np.integer]) -> Indices | None:
        """The sides of some vertices of the result's graph, if it is two-sided."""
        return self._naming.sides(indices) if self._naming else None

    def _shown(self) -> tuple[str, ...]:
        return tuple(
            field.name
            for field in dataclasses.fields(self)
            if field.name[0] != "_" and isinstance(getattr(self, field.name), int | float | str)
        )

    def _facts(self) -> list[str]:
        """The parts of the repr that sum the result up."""
        values = ((name, getattr(self, name)) for name in self._shown())
        return [f"{k}={v:.10g}" if isinstance(v, float) else f"{k}={v!r}" for k, v in values]

    def _preview(self, width: int) -> list[str]:
        """The parts of the repr that show the first members, in about `width` characters."""
        return []

    def _num_rows(self) -> int:
        """The number of rows of the result's table."""
        return len(next(iter(self._columns().values())))

    def _num_names(self) -> int:
        """The number of the graph's names that a pickle must hold."""
        return self._num_rows()

    def _columns(self, limit: int | None = None) -> Columns:
        """The result's table, or its first `limit` rows."""
        return {name: np.array([getattr(self, name)])[:limit] for name in self._shown()}

    def _evidence(self) -> Columns:
        """The columns that ``explain=True`` adds to the table."""
        raise InputError(f"explain is for groups, and this is a {type(self).__name__}")

    def to_frame(self) -> "pandas.DataFrame":
        """The result as a pandas frame, ready to be joined with other tables.

        Returns:
            A row for each vertex, with its name in the column ``"vertex"``. A two-sided graph adds
            the column ``"side"``. Results on points have the row number in ``"point"`` instead.
        """
        return views.frame(self._columns())

    def __repr__(self) -> str:
        facts = self._facts()
        room = 165 - len(type(self).__name__) - len(", ".join(facts))
        parts = facts + self._preview(max(8, min(room, _REPR_WIDTH)))
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        title = f"{type(self).__name__}({', '.join(self._facts())})"
        columns = {k: views.plain(v) for k, v in self._columns(views.HTML_ROWS).items()}
        return views.html_table(title, columns, self._num_rows())

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = (field.name for field in dataclasses.fields(self) if field.compare)
        return all(same(getattr(self, name), getattr(other, name)) for name in names)

    def __getstate__(self) -> dict[str, Any]:
        state = {k: v for k, v in vars(self).items() if k not in ("_source", "_member_set")}
        if self._naming is not None:
            state["_source"] = self._naming.state(self._num_names())
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if state.get("_source") is not None:
            vars(self)["_source"] = Naming(*state["_source"])


def fields(result: Result) -> dict[str, Any]:
    """The public fields of a result and what follows from them: the keys of its JSON."""
    names = (*(field.name for field in dataclasses.fields(result)), *result._derived)
    return {name: getattr(result, name) for name in names if not name.startswith("_")}


def same(a: Any, b: Any) -> bool:
    """Whether two values are equal, looking inside arrays, tuples and lists."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(
            a, b, equal_nan=np.asarray(a).dtype.kind == np.asarray(b).dtype.kind == "f"
        )
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(same, a, b))
    return bool(a == b or (a != a and b != b))


def vertex_columns(names: Names, sides: Indices | None) -> Columns:
    """The columns that say which vertex a row is about."""
    return {"vertex": names} if sides is None else {"vertex": names, "side": sides}


def listed(label: str, names: Names, width: int) -> str:
    """The part of a repr that shows the first `names`."""
    texts = map(repr, views.plain(names[:_REPR_MEMBERS]))
    return f"{label}=[{views.listing(texts, len(names), width)}]"


@dataclass(frozen=True, eq=False, repr=False)
class Members(Result):
    """One set of vertices. ``len``, iteration and ``in`` go by their names."""

    vertices: Names
    indices: Indices

    #: Further columns of the table, each with the field that has a value for every member.
    _values: ClassVar[Mapping[str, str]] = {}
    #: Tells pandas that a set is one value, so that a list of sets gives a row of fields for each.
    ndim: ClassVar[int] = 0

    def __post_init__(self, _source: Any) -> None:
        # A set has its own names, so it keeps the sides alone.
        sides = Naming.of_sides(_source)
        if sides.first_side is not None:
            vars(self)["_source"] = sides

    def __len__(self) -> int:
        return len(self.vertices)

    def __bool__(self) -> bool:
        """True, even for an empty set, so that ``if result`` only tells it from `None`."""
        return True

    def __iter__(self) -> Iterator[Any]:
        return iter(views.plain(self.vertices))

    @cached_property
    def _member_set(self) -> frozenset[Any]:
        return frozenset(self)

    def __contains__(self, name: object) -> bool:
        try:
            return name in self._member_set
        except TypeError:
            return False

    def _preview(self, width: int) -> list[str]:
        return [listed("vertices", self.vertices, width)]

    def _num_rows(self) -> int:
        return len(self.vertices)

    def _columns(self, limit: int | None = None) -> Columns:
        columns = vertex_columns(self.vertices[:limit], self._sides(self.indices[:limit]))
        return columns | {k: getattr(self, field)[:limit] for k, field in self._values.items()}


@dataclass(frozen=True, eq=False, repr=False)
class VertexSet(Members):
    """The fields that `Subgraph` and `Clique` share."""

    size: int
    weight: float
    upper_bound: float
    optimal: bool

    @property
    def gap(self) -> float:
        """The share of `upper_bound` by which `weight` falls short of it."""
        return 0.0 if self.optimal or not self.upper_bound else 1 - self.weight / self.upper_bound


@dataclass(frozen=True, eq=False, repr=False)
class PerVertex(Result):
    """Arrays with a value for each vertex, in the order of the graph's names.

    ``np.asarray`` gives the array that `to_dict` shows.
    """

    #: The columns of the table, each with the field that holds it. `to_dict` gives the first.
    _values: ClassVar[Mapping[str, str]]
    #: The column of the names. It is ``"point"`` if the input was points, which have no names.
    _key: ClassVar[str] = "vertex"

    def _main_field(self) -> str:
        return next(iter(self._values.values()))

    def _num_rows(self) -> int:
        return len(getattr(self, self._main_field()))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        values = getattr(self, self._main_field())
        return np.array(values, dtype) if copy else np.asarray(values, dtype)

    def _first_names(self, limit: int | None) -> Names:
        count = self._num_rows() if limit is None else min(limit, self._num_rows())
        if self._naming is None and limit is None and self._key == "vertex":
            warn(
                "this result holds no vertex names, as if it were pickled by an older version, so "
                "positions stand in for them; the names are the graph's `names`, in this order"
            )
        return (self._naming or Naming(None, None)).first(count)

    @property
    def names(self) -> Names:
        """The name of each vertex, or the row number of each point, in the order of the arrays."""
        names = self._first_names(None).view()
        names.flags.writeable = False
        return names

    def to_dict(self, *, side: int | None = None) -> dict[Any, Any]:
        """The label or value of each vertex, by its name.

        Args:
            side: In a two-sided graph, 0 or 1 for the vertices of that side alone.

        Raises:
            InputError: If a name stands on both sides, and no `side` is given.
        """
        names, values = self.names, getattr(self, self._main_field())
        if side is not None:
            sides = self._sides(np.arange(len(names)))
            if sides is None or side not in (0, 1):
                raise InputError(
                    f"side must be 0 or 1, and needs a two-sided graph; it is {side!r}"
                )
            names, values = names[sides == side], values[sides == side]
        by_name = dict(zip(views.plain(names), values.tolist(), strict=True))
        if len(by_name) < len(names):
            raise InputError(
                "a name stands on both sides of the graph; "
                "use to_dict(side=0) and to_dict(side=1), or to_frame()"
            )
        return by_name

    def _preview(self, width: int) -> list[str]:
        if self._naming is None and self._key == "vertex":
            return []
        field = self._main_field()
        names = views.plain(self._first_names(_REPR_MEMBERS))
        values = getattr(self, field)[:_REPR_MEMBERS].tolist()
        texts = (
            f"{name!r}: {value:.3g}" if isinstance(value, float) else f"{name!r}: {value}"
            for name, value in zip(names, values, strict=True)
        )
        return [f"{field}={{{views.listing(texts, self._num_rows(), width)}}}"]

    def _columns(self, limit: int | None = None) -> Columns:
        names = self._first_names(limit)
        columns = {self._key: names}
        if self._naming is not None:
            columns = vertex_columns(names, self._sides(np.arange(len(names))))
        return columns | {k: getattr(self, field)[:limit] for k, field in self._values.items()}


_R = TypeVar("_R", bound=Result)


class ResultList(list[_R]):
    """A list of results that can also become one table. A slice of it is one too.

    Examples:
        >>> g = dg.Graph.from_edges(["a", "a", "b", "c"], ["b", "c", "c", "d"])
        >>> dg.densest_subgraphs(g, [3]).to_frame().values.tolist()
        [[0, 3, 'a'], [0, 3, 'b'], [0, 3, 'c']]
    """

    #: The columns of the frame of an empty list.
    _header: ClassVar[tuple[str, ...]] = ("size", "vertex")

    @overload
    def __getitem__(self, at: SupportsIndex, /) -> _R: ...
    @overload
    def __getitem__(self, at: slice, /) -> "ResultList[_R]": ...
    def __getitem__(self, at: SupportsIndex | slice, /) -> "_R | ResultList[_R]":
        if isinstance(at, slice):
            return ResultList(super().__getitem__(at))
        return super().__getitem__(at)

    @property
    def converged(self) -> bool:
        """False if a limit cut short the work on any of the results."""
        return all(getattr(one, "converged", True) for one in self)

    def _columns(self, explain: bool = False) -> Columns:
        if not self:
            return {name: np.zeros(0, dtype=np.int64) for name in self._header}
        tables = [one._columns() | (one._evidence() if explain else {}) for one in self]
        sizes = [one._num_rows() for one in self]
        numbers = np.repeat(np.arange(len(self)), sizes)
        columns: Columns = {self[0]._noun: numbers, "size": np.array(sizes)[numbers]}
        for name in tables[0]:
            parts = [table[name] for table in tables]
            # NumPy would turn integer names into floats to join them with floats.
            mixed = len({part.dtype for part in parts}) > 1
            columns[name] = np.concatenate(parts, dtype=object if mixed else None)
        return columns

    def to_frame(self, *, explain: bool = False) -> "pandas.DataFrame":
        """All results as one pandas frame.

        Args:
            explain: For a list of groups, add each member's links, degree and log odds.

        Returns:
            The rows of each result's own frame, after two more columns: the result's place in the
            list (such as ``"subgraph"``, ``"clique"`` or ``"block"``) and its ``"size"``.
        """
        return views.frame(self._columns(checks.flag("explain", explain)))

    def _title(self) -> str:
        return f"{len(self)} result{'s' * (len(self) != 1)}"

    def _repr_html_(self) -> str:
        first = self[: views.HTML_ROWS]
        columns: dict[str, list[Any]] = {}
        if first:
            columns[first[0]._noun] = list(range(len(first)))
            for name in dict.fromkeys(name for one in first for name in one._shown()):
                columns[name] = [getattr(one, name, "") for one in first]
            columns["members"] = [", ".join(one._preview(_REPR_WIDTH)) for one in first]
        return views.html_table(self._title(), columns, len(self))
