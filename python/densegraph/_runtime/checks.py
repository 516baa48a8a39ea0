"""Validation of options. Each function returns the value in its plain type."""

import math
import numbers
import os
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from .errors import InputError, warn

_SIZE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)
_MAX_U64 = 2**64 - 1


def integer(name: str, value: object, low: int, high: int = 2**31 - 1) -> int:
    """Check that `value` is a whole number from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be an integer, not {value!r}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")
    return int(value)


def count(name: str, value: object, num_vertices: int) -> int:
    """Check that `value` is a number of vertices that the graph can supply."""
    number = integer(name, value, -(2**63), 2**63)
    if not 1 <= number <= num_vertices:
        raise InputError(
            f"{name} must be from 1 to the number of vertices ({num_vertices}), not {number}"
        )
    return number


def either(name: str, value: Any, count: Any, default: Any = None) -> tuple[str, Any]:
    """The spelling and the value of an option that can be given as `name` or as ``count``."""
    if count is None:
        return name, value
    if value is not None and value != default and value != count:
        raise InputError(f"{name} and count mean the same; give only one of them")
    return "count", count


def unused(reason: str, **options: tuple[object, object]) -> None:
    """Warn of those `options`, each a value and its default, that were changed to no effect."""
    changed = [name for name, (value, default) in options.items() if value != default]
    if changed:
        names = " and ".join(filter(None, [", ".join(changed[:-1]), changed[-1]]))
        warn(f"{names} {'has' if len(changed) == 1 else 'have'} no effect {reason}")


def finite(name: str, value: object) -> float:
    """Check that `value` is a finite number."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    return number


def positive(name: str, value: object) -> float:
    """Check that `value` is a finite number above 0."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return number


def flag(name: str, value: object) -> bool:
    """Check that `value` is true or false. The text ``"no"`` would otherwise count as true."""
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Check that `value` is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def seed(value: object) -> int:
    """Check a seed, or draw one for `None`. In a job, use `_runtime.shared_seed`."""
    if value is None:
        return int.from_bytes(os.urandom(8), "little")
    return integer("seed", value, 0, _MAX_U64)


def byte_size(name: str, value: object) -> int:
    """Read a number of bytes, or text such as ``"512MiB"`` or ``"2 GB"``."""
    if isinstance(value, str):
        match = _SIZE.fullmatch(value)
        if match is None:
            raise InputError(f"{name} must be a size such as '512MiB' or '2GB', not {value!r}")
        number, prefix, binary = match.groups()
        power = " kmgt".index((prefix or " ").lower())
        value = float(number) * (1024 if binary else 1000) ** power
    return min(math.ceil(positive(name, value)), _MAX_U64)
