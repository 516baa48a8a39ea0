from typing import final

import numpy as np
from numpy.typing import NDArray

from .._jobs.fit.models import Adapter
from .control import Control
from .replicator import Replicator

__all__ = ["Fitting"]

@final
class Fitting:
    def __new__(
        cls,
        control: Control,
        model: str | Adapter,
        points: tuple[NDArray[np.float64], int],
        threshold: float,
        min_size: int,
        samples: int,
        seed: int,
    ) -> Fitting: ...
    def dynamic(self, control: Control) -> Replicator: ...
    def finish(
        self,
        control: Control,
        clusters: list[list[int]],
        points: NDArray[np.float64],
        min_size: int,
    ) -> tuple[list[list[float]], NDArray[np.int64], NDArray[np.float64], bool, float | None]: ...
