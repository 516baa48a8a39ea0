from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["Enumerator", "Heuristic", "maximum", "top"]

_One: TypeAlias = tuple[NDArray[np.uint32], float, str, int]
_Many: TypeAlias = tuple[list[NDArray[np.uint32]], int, str]

def maximum(
    control: Control,
    graph: Graph,
    vertex_weights: NDArray[np.float64] | None,
    target: float | None,
    exact: bool,
    seed: int,
) -> _One: ...
def top(control: Control, graph: Graph, count: int, exact: bool, seed: int) -> _Many: ...

@final
class Heuristic:
    @staticmethod
    def replicator(alpha: float) -> Heuristic: ...
    @staticmethod
    def annealed() -> Heuristic: ...
    @staticmethod
    def path(schedule: list[int]) -> Heuristic: ...
    @staticmethod
    def enumerate(extractions: int, target: float | None) -> Heuristic: ...
    def run(self, control: Control, graph: Graph, kappa: float | None, seed: int) -> _One: ...

@final
class Enumerator:
    def __new__(
        cls, control: Control, graph: Graph, method: str, kappa: float | None, seed: int
    ) -> Enumerator: ...
    def take(self, control: Control, count: int) -> _Many: ...
