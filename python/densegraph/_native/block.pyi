from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["densest_block", "densest_blocks"]

_Block: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], float, float, float, bool, bool]

def densest_block(control: Control, graph: Graph) -> _Block: ...
def densest_blocks(control: Control, graph: Graph, count: int) -> list[_Block]: ...
