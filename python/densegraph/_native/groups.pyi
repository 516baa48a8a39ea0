import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["dense_groups"]

def dense_groups(
    control: Control,
    graph: Graph,
    limits: tuple[int | None, float, int],
    discount_hubs: bool,
    containing: NDArray[np.uint32] | None,
    seed: int,
) -> tuple[NDArray[np.uint32], list[tuple[int, float, float, int, float, float]], bool]: ...
