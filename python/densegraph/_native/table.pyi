from collections.abc import Iterator
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .io import Loaded

__all__ = ["Verdict", "align", "convert", "decide", "factorize", "gather", "zeros_warning"]

_Piece: TypeAlias = tuple[Any, Any, NDArray[np.float64] | None]

@final
class Verdict:
    @property
    def ends(self) -> tuple[int, int] | None: ...
    @property
    def weight(self) -> int | None: ...
    @property
    def guessed(self) -> bool: ...
    @property
    def vertex(self) -> int | None: ...
    @property
    def labelled(self) -> bool: ...
    @property
    def warnings(self) -> list[str]: ...

def decide(sample: object, options: object) -> Verdict: ...
def align(
    down: list[str], across: list[str], two_sided: bool, pivoted: bool
) -> tuple[list[int], bool, list[str]]: ...
def zeros_warning(column: str, count: int) -> str: ...
def factorize(values: Any) -> tuple[list[Any], NDArray[np.uint32]]: ...
def gather(
    control: Control, pieces: Iterator[_Piece], options: object, sum_duplicates: bool
) -> Loaded: ...
def convert(
    control: Control,
    pieces: Iterator[_Piece],
    target: str,
    options: object,
    sum_duplicates: bool,
) -> None: ...
