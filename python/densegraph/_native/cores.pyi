import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["cores_by_degree", "cores_by_weight"]

def cores_by_degree(control: Control, graph: Graph) -> tuple[NDArray[np.uint32], bool]: ...
def cores_by_weight(control: Control, graph: Graph) -> tuple[NDArray[np.float64], bool]: ...
