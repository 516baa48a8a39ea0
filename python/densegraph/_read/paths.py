"""Paths and names on their way to the native readers and back."""

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._graph.edges import objects
from .._results import Names

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(path: object) -> str:
    """The path as text, with ``~`` expanded."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"expected a path, or '-' for standard input, not {type(path).__name__}")
    text = os.fsdecode(path)
    if "\0" in text or "\n" in text:
        raise InputError("expected the path of a file, not its contents")
    return os.path.expanduser(text)


def name_array(names: NDArray[np.int64] | list[str] | None) -> Names | None:
    """The names that a reader returned, as an array."""
    return objects(names) if isinstance(names, list) else names
