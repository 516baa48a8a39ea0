"""Point-cloud registration: the largest set of putative pairs that agree, and its rigid motion."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native import matching as native
from ..._runtime import checks, running, shared_seed
from ..._runtime.errors import InputError, warn
from ..._runtime.results import Columns, Floats, Indices
from ..clique.options import default_limit
from ..neighbors.points import dense_points
from .matched import Matched

#: A match is significant if wrong pairs give one as large less often than this.
_CHANCE = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class PointMatch(Matched):
    """A set of pairs of which every two agree, and the rigid motion that they imply.

    The attributes from `rotation` to `significant` are `None` only in a pickle that lacks them.

    Attributes:
        pairs: For each, its row in the first set and its row in the second.
        indices: Their positions among the putative pairs, increasing.
        size: Their number.
        upper_bound: No larger set both agrees and fits a rigid motion to within the tolerance.
        optimal: Whether the match reaches that bound.
        rotation: A matrix with the determinant 1, so that ``a @ rotation.T + translation`` lies
            on ``b``. It takes three pairs off one line to fix a rotation in space.
        translation: The shift that follows the rotation.
        residuals: For each of `pairs`, the distance from its moved first point to its second.
        chance: An estimate of how often wrong pairs alone would give a match of this size.
        significant: Whether `chance` is under 0.001, and the match is more than a flat slice of a
            mirror image. If not, the motion means nothing.
        converged: False if the time limit cut the search short.
    """

    pairs: Indices
    indices: Indices
    size: int
    upper_bound: int
    optimal: bool
    rotation: Floats = None  # type: ignore[assignment]
    translation: Floats = None  # type: ignore[assignment]
    residuals: Floats = None  # type: ignore[assignment]
    chance: float = None  # type: ignore[assignment]
    significant: bool = None  # type: ignore[assignment]
    converged: bool = True

    def _shown(self) -> tuple[str, ...]:
        return tuple(name for name in super()._shown() if name not in ("chance", "converged"))

    def _columns(self, limit: int | None = None) -> Columns:
        errors = {} if self.residuals is None else {"residual": self.residuals[:limit]}
        return super()._columns(limit) | errors


def match_points(
    a: Any,
    b: Any,
    pairs: ArrayLike | None = None,
    *,
    tolerance: float,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> PointMatch:
    """Find the most putative pairs that one rigid motion could explain, and that motion.

    Two pairs agree if they share no point and their distances in `a` and in `b` differ by at most
    `tolerance`. A set that only a mirror image explains does not count.

    Args:
        a: The first set, one point a row.
        b: The second set.
        pairs: For each putative pair, a row of `a` and a row of `b`. By default, row i with row i.
        tolerance: If noise moves a point by at most e, use 2 e.
        seed: The seed of the random choices; `None` draws one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which to return the best so far. The default is 10.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        A `PointMatch`. If it is not `significant`, a warning says why.

    Examples:
        >>> a = np.random.default_rng(0).random((40, 3))
        >>> b = a[:, [1, 2, 0]] + 5
        >>> b[10:] = b[10:][::-1]  # all but ten pairs are wrong
        >>> match = dg.match_points(a, b, tolerance=0.001)
        >>> match.size, match.significant, match.translation.round(6).tolist()
        (10, True, [5.0, 5.0, 5.0])

    References:
        S. Umeyama, "Least-Squares Estimation of Transformation Parameters Between Two Point
        Patterns", IEEE Transactions on Pattern Analysis and Machine Intelligence 13(4), 1991.
    """
    limit = default_limit("auto", time_limit)
    with running(
        threads=threads, progress=progress, time_limit=limit, memory_limit=memory_limit
    ) as control:
        first, second = _cloud(a, "a"), _cloud(b, "b")
        dim = first.shape[1]
        if dim != second.shape[1]:
            raise InputError(f"a has {dim} columns, but b has {second.shape[1]}")
        putative = _checked_pairs(pairs, len(first), len(second))
        tolerance, seed = checks.positive("tolerance", tolerance), shared_seed(control, seed)
        ends = _ends(first, putative[:, 0]), _ends(second, putative[:, 1])
        held = putative.nbytes + sum(part.nbytes for end in ends for part in end)
        found = native.match_points(control.holding(held), *ends, dim, tolerance, seed)
        in_time = not control.expired()
    members, bound, chance, mirror, pose = found
    kept, size, (rotation, translation, residuals) = members.astype(np.int64), len(members), pose
    if mirror is not None:
        warn(
            f"{mirror} pairs fit a mirror image, and the match of {size} is only a flat slice of "
            "it, so its motion means nothing; check whether one set has an axis reversed or two "
            "axes swapped"
        )
    elif size and chance >= _CHANCE:
        warn(
            f"the match of {size} among {len(putative)} pairs is no larger than chance would give, "
            "so its motion means nothing; check the pairs, the units and the tolerance"
        )
    return PointMatch(
        putative[kept],
        kept,
        size,
        bound,
        size == bound,
        rotation.reshape(dim, dim),
        translation,
        residuals,
        chance,
        chance < _CHANCE and mirror is None,
        in_time or size == bound,
    )


def _cloud(points: Any, name: str) -> Floats:
    """Refuse a few rows of many columns: they are coordinates, homogeneous or with normals."""
    table = dense_points(points, name)
    rows, columns = table.shape
    if rows and columns > max(rows, 3) and (rows <= 4 or (rows <= 9 and columns > 4 * rows)):
        raise InputError(
            f"{name} has {rows} rows of {columns} columns, but each row must be one point; "
            f"if the coordinates are in the rows, transpose it: {name}.T"
        )
    return table


def _ends(points: Floats, rows: Indices) -> tuple[NDArray[np.uint32], Floats]:
    return rows.astype(np.uint32), points[rows].ravel()


def _checked_pairs(pairs: ArrayLike | None, rows_a: int, rows_b: int) -> Indices:
    if pairs is None:
        if rows_a != rows_b:
            raise InputError(
                f"without pairs, a and b need equal lengths, not {rows_a} and {rows_b}"
            )
        return np.column_stack([np.arange(rows_a, dtype=np.int64)] * 2)
    try:
        table = np.asarray(pairs)
    except ValueError:
        raise InputError("each of the pairs must be two row numbers") from None
    if table.shape in ((0,), (0, 2)):
        return np.zeros((0, 2), dtype=np.int64)
    if table.ndim != 2 or table.shape[1] != 2 or table.dtype.kind not in "iu":
        raise InputError(
            f"pairs must be integers in the shape (m, 2), not {table.dtype} in {table.shape}"
        )
    for name, rows, count in zip("ab", table.T, (rows_a, rows_b), strict=True):
        if len(bad := np.flatnonzero((rows < 0) | (rows >= count))):
            raise InputError(f"pair {bad[0]} names row {rows[bad[0]]} of {name}, which has {count}")
    return table.astype(np.int64)
