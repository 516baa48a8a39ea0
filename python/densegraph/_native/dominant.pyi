import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["peel"]

def peel(
    control: Control,
    graph: Graph,
    seeds: NDArray[np.uint32],
    max_sets: int,
    min_size: int,
    tol: float,
) -> tuple[list[int], NDArray[np.uint32], NDArray[np.float64], list[float], bool]: ...
