"""Dense groups."""

from .results import Group, Groups
from .search import dense_groups

__all__ = ["Group", "Groups", "dense_groups"]
