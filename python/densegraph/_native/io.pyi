from typing import final

import numpy as np
from numpy.typing import NDArray

from .control import Control
from .graph import Graph

__all__ = [
    "Loaded",
    "degrees",
    "equal",
    "from_rows",
    "is_symmetric",
    "number",
    "read",
    "read_hypergraph",
    "read_points",
    "read_text",
    "undirected",
    "view",
]

@final
class Loaded:
    @property
    def rows(self) -> Graph: ...
    @property
    def names(self) -> NDArray[np.int64] | list[str] | None: ...
    @property
    def second_side(self) -> NDArray[np.int64] | list[str] | None: ...
    @property
    def format(self) -> str: ...
    @property
    def weight(self) -> str | None: ...
    @property
    def self_loops(self) -> int: ...
    @property
    def symmetrized(self) -> bool: ...
    @property
    def warnings(self) -> list[str]: ...

def read(control: Control, path: str, options: object, sum_duplicates: bool) -> Loaded: ...
def read_hypergraph(
    control: Control, path: str, is_hmetis: bool | None, encoding: str | None
) -> tuple[
    NDArray[np.uint64],
    NDArray[np.uint32],
    NDArray[np.float64] | None,
    NDArray[np.int64] | list[str],
    list[str],
]: ...
def read_points(
    control: Control, path: str, options: object
) -> tuple[
    NDArray[np.float64], list[str], list[str], NDArray[np.int64] | list[str] | None, list[str]
]: ...
def read_text(control: Control, path: str, encoding: str | None) -> str: ...
def from_rows(
    control: Control,
    rows: tuple[NDArray[np.uint64], NDArray[np.uint32], NDArray[np.float64] | None],
    sum_duplicates: bool,
) -> tuple[Graph, int]: ...
def number(
    control: Control, ids: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.uint32]]: ...
def is_symmetric(control: Control, graph: Graph) -> bool: ...
def undirected(control: Control, graph: Graph) -> tuple[Graph, bool]: ...
def view(control: Control, graph: Graph, directed: bool, weighted: bool) -> Graph: ...
def equal(control: Control, a: Graph, b: Graph) -> bool: ...
def degrees(control: Control, graph: Graph) -> tuple[NDArray[np.uint32], tuple[float, float]]: ...
