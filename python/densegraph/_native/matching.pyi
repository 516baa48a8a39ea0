import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["association_graph", "consistency_graph"]

def association_graph(control: Control, a: list[int], b: list[int]) -> Graph: ...
def consistency_graph(
    control: Control,
    a: tuple[NDArray[np.uint32], NDArray[np.float64]],
    b: tuple[NDArray[np.uint32], NDArray[np.float64]],
    tolerance: float,
) -> Graph: ...
