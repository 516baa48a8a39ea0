from typing import final

import numpy as np
from numpy.typing import NDArray

from .control import Control

__all__ = ["Graph", "from_edges"]

@final
class Graph:
    @property
    def num_vertices(self) -> int: ...
    @property
    def num_edges(self) -> int: ...
    @property
    def directed(self) -> bool: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def heap_bytes(self) -> int: ...
    def arrays(
        self, control: Control
    ) -> tuple[NDArray[np.uint64], NDArray[np.uint32], NDArray[np.float64] | None]: ...
    def components(self, control: Control) -> NDArray[np.uint32]: ...
    def core_numbers(self, control: Control) -> NDArray[np.uint32]: ...
    def block_weights(
        self, control: Control, block: NDArray[np.uint32], count: int
    ) -> NDArray[np.float64]: ...
    def multiply(
        self, control: Control, x: NDArray[np.float64], out: NDArray[np.float64]
    ) -> None: ...

def from_edges(
    control: Control,
    num_vertices: int,
    edges: tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64] | None],
    directed: bool,
    sum_duplicates: bool,
) -> tuple[Graph, int]: ...
