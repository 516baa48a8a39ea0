import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["densest_block"]

def densest_block(
    control: Control, graph: Graph
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], float, float, float, bool]: ...
