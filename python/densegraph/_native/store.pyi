from typing import Literal, final

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["Store", "generate", "planted", "save"]

@final
class Store:
    def __new__(cls, path: str) -> Store: ...
    @property
    def rows(self) -> Graph: ...
    @property
    def self_loops(self) -> int: ...
    @property
    def name_kind(self) -> Literal["none", "integers", "texts", "json"]: ...
    def integer_names(self, control: Control) -> NDArray[np.int64]: ...
    def text_names(self, control: Control, vertices: NDArray[np.int64]) -> list[str]: ...

def save(
    control: Control,
    graph: Graph,
    path: str,
    self_loops: int,
    integers: NDArray[np.int64] | None,
    texts: tuple[list[str], bool] | None,
) -> None: ...
def planted(recipe: object) -> tuple[list[int], list[int]]: ...
def generate(control: Control, recipe: object, path: str, as_text: bool) -> None: ...
