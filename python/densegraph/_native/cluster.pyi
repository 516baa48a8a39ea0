import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["cluster", "measure", "stages"]

def cluster(
    control: Control,
    graph: Graph,
    pins: NDArray[np.uint32],
    start: NDArray[np.uint32] | None,
    options: object,
) -> tuple[NDArray[np.uint32], float, float, str, int, bool]: ...
def measure(
    control: Control, graph: Graph, labels: NDArray[np.uint32], k: int, resolution: float
) -> tuple[float, float]: ...
def stages() -> list[str]: ...
