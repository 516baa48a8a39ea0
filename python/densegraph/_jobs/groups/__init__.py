"""Dense groups."""

from .groups import Group, Groups, dense_groups

__all__ = ["Group", "Groups", "dense_groups"]
