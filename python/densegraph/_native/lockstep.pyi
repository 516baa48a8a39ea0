from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["Bursts"]

@final
class Bursts:
    def __new__(
        cls,
        control: Control,
        num_sources: int,
        ends: NDArray[np.uint32],
        times: NDArray[np.float64],
        window: float,
    ) -> Bursts: ...
    @property
    def heap_bytes(self) -> int: ...
    def targets(self) -> NDArray[np.uint32]: ...
    def graph(self, control: Control) -> Graph: ...
    def timings(
        self, control: Control, groups: Sequence[Sequence[int]]
    ) -> list[tuple[float, float, float]]: ...
