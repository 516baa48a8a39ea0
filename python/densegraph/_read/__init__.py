"""Files: graphs, tables of points, and plain lines."""

from .graphs import read as read
from .text import PointTable as PointTable
from .text import read_lines as read_lines
from .text import read_points as read_points

__all__ = ["read"]
