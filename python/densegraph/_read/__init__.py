"""Files: graphs, tables of points, and plain lines."""

from .graphs import read
from .text import PointTable, read_lines, read_points

__all__ = ["PointTable", "read", "read_lines", "read_points"]
