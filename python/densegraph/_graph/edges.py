"""Named ends and their weights, turned into rows. Every input but a matrix or a file ends here."""

import contextlib
import itertools
import numbers
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._native import graph as native
from .._native import io, table
from .._native.control import Control
from .._runtime.errors import InputError, warn
from .._runtime.results import Floats, Names, Positions
from .options import ReadOptions

#: Some sources, their targets and any weights. An end is integers, or texts as bounds and bytes.
Piece: TypeAlias = tuple[Any, Any, Floats | None]
#: The edges in a piece: few enough to stay in the cache while they are converted.
_PIECE = 1 << 16


class Origin(NamedTuple):
    """What is known of a graph's input. It takes no part in equality."""

    format: str | None = None
    #: Where the weights came from, in words.
    weight: str | None = None
    self_loops: int | None = None


class Built(NamedTuple):
    """An input as rows, which are directed if the input is."""

    rows: native.Graph
    names: Names | None
    origin: Origin

    def with_sides(self, control: Control, count: int) -> "Built":
        """The two-sided graph that has the first `count` vertices on side 0."""
        return self._replace(rows=self.rows.with_sides(control, count))


class Coded(NamedTuple):
    """A column of names, as its distinct values and the place among them of each entry."""

    values: Names
    codes: NDArray[np.integer]


def coded(column: Any) -> Coded:
    """A column of names, so that each distinct one needs to be looked at only once."""
    if isinstance(column, Coded):
        return column
    names = as_names(column)
    if names.dtype.kind != "O":
        return Coded(*np.unique(names, return_inverse=True))
    values, codes = _factorized(names)
    return Coded(objects(values), codes)


def _factorized(names: Names) -> tuple[list[Any], Positions]:
    """The distinct objects in the order they first appear, and each entry's place among them."""
    try:
        return table.factorize(names)
    except TypeError as error:
        raise InputError(f"a vertex name must be hashable: {error}") from None


def taken(column: Any, rows: NDArray[np.integer]) -> Names:
    """Some entries of an array or a `Coded` column, as objects."""
    names = column.values[column.codes[rows]] if isinstance(column, Coded) else column[rows]
    return np.asarray(names, dtype=object)


def _mask(values: Any) -> NDArray[np.bool_] | None:
    """The mask of a masked array that hides anything."""
    is_masked = isinstance(values, np.ndarray) and hasattr(values, "mask")
    return np.asarray(values.mask) if is_masked and values.mask.any() else None


def objects(values: Sequence[Any]) -> Names:
    """The values as an array of one dimension, even if they are tuples."""
    return np.fromiter(values, dtype=object, count=len(values))


def name_array(names: NDArray[np.int64] | list[str] | None) -> Names | None:
    """The names that a reader returned, as an array."""
    return objects(names) if isinstance(names, list) else names


def joined(first: Names, second: Names) -> Names:
    """Both arrays in one, with every name unchanged."""
    if not len(first) or not len(second):
        return first if len(first) else second
    # NumPy would join some pairs of types as floats, which cannot hold every integer.
    alike = first.dtype.kind == second.dtype.kind
    return np.concatenate([first, second], dtype=None if alike else object)


def as_names(values: Any) -> Names:
    """A column of names: numbers in their own type, and anything else as objects."""
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"vertex names must have one dimension, not the shape {array.shape}")
        if (mask := _mask(values)) is not None:
            return np.where(mask, np.array(None), array.astype(object))
        if array.dtype.kind != "O":
            return array.astype(object) if array.dtype.kind in "UST" else array
        values = array  # A column of pandas is far slower to go through than its array.
    elif isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable):
        raise InputError(f"expected a sequence of vertex names, not {type(values).__name__}")
    if isinstance(values, np.ndarray) and len(values) and isinstance(values[0], str):
        return np.asarray(values)
    values = list(values)
    kinds = set(map(type, values))
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
        with contextlib.suppress(OverflowError):
            return np.array(values, dtype=np.int64)
    if kinds and all(issubclass(kind, float | np.floating) for kind in kinds):
        return np.array(values, dtype=np.float64)
    return objects(values)


def is_missing(name: object) -> bool:
    """Whether `name` stands for a value that a table lacks."""
    try:
        return name is None or bool(name != name)
    except TypeError:  # pandas.NA has no truth value.
        return True


def number(control: Control, ends: Names, missing: Callable[[int], str]) -> tuple[Names, Positions]:
    """The distinct names, sorted if they can be, and the position of each of `ends`.

    `missing` gives the error's text for the index of an end that is `None` or NaN.
    """
    if ends.dtype.kind in "iu" and len(ends) and 0 <= ends.min() <= ends.max() < 4 * len(ends):
        seen = np.zeros(int(ends.max()) + 1, dtype=bool)
        seen[ends] = True
        return np.flatnonzero(seen), (np.cumsum(seen, dtype=np.uint32) - np.uint32(1))[ends]
    if ends.dtype.kind in "iu" and ends.max(initial=0) < 2**63:
        # The extension takes ids in pairs.
        pairs = np.append(ends, ends[-1]) if len(ends) % 2 else ends
        ids, ranks = io.number(control, pairs.astype(np.int64, copy=False))
        return ids, ranks[: len(ends)]
    if ends.dtype.kind == "O":
        distinct, codes = _factorized(ends)
        if set(map(type, distinct)) != {str} and any(map(is_missing, distinct)):
            raise InputError(missing(list(map(is_missing, ends)).index(True)))
        order = np.arange(len(distinct))
        with contextlib.suppress(TypeError):
            order[:] = sorted(range(len(distinct)), key=distinct.__getitem__)
        places = np.empty(len(order), dtype=np.uint32)
        places[order] = np.arange(len(order))
        return as_names(objects(distinct)[order]), places[codes]
    if (gaps := np.flatnonzero(ends != ends)).size:
        raise InputError(missing(int(gaps[0])))
    names, positions = np.unique(ends, return_inverse=True)
    return names, positions.astype(np.uint32)


def positions_in(names: Iterable[Any], ends: Iterable[Any]) -> Positions:
    """The position of each end among the names."""
    return np.fromiter(map(dict(zip(names, itertools.count())).__getitem__, ends), np.uint32)


def in_order(names: Names, ends: Positions) -> tuple[Names, Positions]:
    """Sorts names that are all numbers, and moves the `ends` with them."""
    kinds = set(map(type, names)) if names.dtype.kind == "O" else ()
    if not all(issubclass(kind, numbers.Real) for kind in kinds):
        return names, ends
    order = np.argsort(names)
    return names[order], np.argsort(order).astype(np.uint32)[ends]


def as_floats(weights: Any) -> Floats:
    """The weights, with zero for any that is masked, and NaN for any that is not a real number."""

    def convert(value: Any) -> float:
        try:
            return np.nan if isinstance(value, complex) else float(value)
        except (TypeError, ValueError, OverflowError):
            return np.nan

    if (mask := _mask(weights)) is not None:
        return np.where(mask, 0.0, as_floats(np.asarray(weights)))
    if weights.dtype.kind in "biuf":
        return np.require(weights, np.float64, ["C", "A", "E"])
    return np.fromiter(map(convert, weights), np.float64)


def checked_weights(weights: Any, count: int, entry: Callable[[int], tuple[Any, Any]]) -> Floats:
    """The weights of `count` edges as floats. `entry` gives the ends of an edge for an error."""
    if isinstance(weights, str | bytes | set | frozenset | Mapping):
        raise InputError(f"weights must be a sequence of numbers, not {type(weights).__name__}")
    if not hasattr(weights, "__array__") and isinstance(weights, Iterable):
        listed = list(weights)
        is_plain = set(map(type, listed)) == {float}
        weights = np.array(listed) if is_plain else objects(listed)
    weights = np.asanyarray(weights)
    if weights.shape != (count,):
        raise InputError(f"{count} edges cannot have weights of shape {weights.shape}")
    values = as_floats(weights)
    if not 0 <= values.min(initial=0) <= values.max(initial=0) < np.inf:
        at = int(np.argmin((values >= 0) & (values < np.inf)))
        raise InputError(
            "entry ({}, {}) has the weight {}; weights must be finite numbers and not negative "
            "(pass weight=None to ignore them)".format(*entry(at), weights[at])
        )
    return values


def build(
    control: Control,
    names: Names,
    ends: tuple[Positions, Positions],
    weights: Any,
    options: ReadOptions,
    origin: Origin,
) -> Built:
    """The rows of edges between positions in `names`."""
    sources, targets = map(np.ascontiguousarray, ends)
    if weights is not None:
        weights = checked_weights(
            weights, len(sources), lambda at: (names[sources[at]], names[targets[at]])
        )
    edges = (sources, targets, weights)
    rows, loops = native.from_edges(control, len(names), edges, options.directed, options.sums)
    return Built(rows, names, origin._replace(self_loops=loops))


def of_loaded(loaded: io.Loaded, origin: Origin) -> Built:
    """What a reader in the extension returned."""
    names, second = name_array(loaded.names), name_array(loaded.second_side)
    origin = origin._replace(self_loops=loaded.self_loops)
    if names is None or second is None:
        return Built(loaded.rows, names, origin)
    return Built(loaded.rows, joined(names, second), origin)


def from_ends(
    control: Control, ends: tuple[Any, Any], weights: Any, options: ReadOptions, origin: Origin
) -> Built:
    """The rows of edges between names. Each end is a sequence of them, or `Coded`."""
    sources, targets = (end if isinstance(end, Coded) else as_names(end) for end in ends)
    count, other = (len(end.codes if isinstance(end, Coded) else end) for end in (sources, targets))
    if count != other:
        raise InputError(f"there are {count} sources but {other} targets")
    control.expect(4 * count)
    if _are_integers(sources) and _are_integers(targets):
        return _from_integers(control, (sources, targets), weights, options, origin)
    both = coded(sources), coded(targets)

    def missing(side: int, place: int) -> str:
        edge = int(np.argmax(both[side].codes == place))
        return f"edge {edge} has no {('source', 'target')[side]}"

    split = len(both[0].values)
    if options.bipartite:
        first, left = number(control, both[0].values, lambda place: missing(0, place))
        second, right = number(control, both[1].values, lambda place: missing(1, place))
        names = joined(first, second)
        right = right + np.uint32(len(first))
    else:
        names, positions = number(
            control,
            joined(both[0].values, both[1].values),
            lambda place: missing(0, place) if place < split else missing(1, place - split),
        )
        left, right = positions[:split], positions[split:]
    built = build(
        control, names, (left[both[0].codes], right[both[1].codes]), weights, options, origin
    )
    warn_of_lookalikes([names])
    return built.with_sides(control, len(first)) if options.bipartite else built


def _are_integers(end: Names | Coded) -> bool:
    if isinstance(end, Coded) or end.dtype.kind not in "iu":
        return False
    return end.dtype != np.uint64 or int(end.max(initial=0)) < 2**63


def _from_integers(
    control: Control, ends: tuple[Any, Any], weights: Any, options: ReadOptions, origin: Origin
) -> Built:
    """The extension numbers the ids as it does those of a file, a piece at a time."""
    sources, targets = ends
    if weights is not None:
        weights = checked_weights(weights, len(sources), lambda at: (sources[at], targets[at]))

    def pieces() -> Iterator[Piece]:
        for start in range(0, len(sources), _PIECE):
            span = slice(start, start + _PIECE)
            left, right = (np.require(end[span], np.int64, ["C", "A"]) for end in ends)
            yield left, right, None if weights is None else weights[span]

    return of_loaded(table.gather(control, pieces(), options, options.sums), origin)


def warn_of_lookalikes(parts: Iterable[Any]) -> None:
    """Warn if two names differ only in their Unicode form, as `é` and `e` with an accent do.

    `parts` hold the names, and are gone through twice. Systems differ in the form that they write,
    so a table that was joined from two may have both.
    """

    def others(part: Any) -> list[str]:
        """The names that are not ASCII."""
        if part is None or getattr(part, "dtype", np.dtype(object)).kind != "O":
            return []
        with contextlib.suppress(TypeError):
            if "".join(part).isascii():
                return []
        return [name for name in part if isinstance(name, str) and not name.isascii()]

    unusual: dict[str, str] = {}
    for part in parts:
        for name in itertools.filterfalse(partial(unicodedata.is_normalized, "NFKC"), others(part)):
            usual = unicodedata.normalize("NFKC", name)
            if unusual.setdefault(usual, name) != name:
                return _warn_of_forms(name, unusual[usual])
    for part in parts if unusual else ():
        for name in filter(unusual.__contains__, () if part is None else part):
            return _warn_of_forms(name, unusual[name])
    return None


def _warn_of_forms(name: str, other: str) -> None:
    warn(
        f"the name {name!r} is written in two ways, {name!a} and {other!a}, which are two "
        "vertices; put all names in one Unicode form, such as NFKC"
    )
