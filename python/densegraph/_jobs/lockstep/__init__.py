"""Two-sided groups that act together in time."""

from .results import LockstepGroup, LockstepGroups
from .search import lockstep_groups

__all__ = ["LockstepGroup", "LockstepGroups", "lockstep_groups"]
