from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = ["dense_groups", "stages"]

def dense_groups(
    control: Control,
    graph: Graph,
    limits: tuple[int | None, float, int],
    discount_hubs: bool,
    containing: NDArray[np.uint32] | None,
    seed: int,
    overlap: bool,
    start: Sequence[Sequence[int] | NDArray[np.integer]],
    without: Sequence[str] | None = None,
) -> tuple[
    NDArray[np.uint32],
    list[tuple[int, float, float, int, float, float, float]],
    tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]],
    bool,
]: ...
def stages() -> list[str]: ...
