"""The ``.dgraph`` file: opening, saving, and converting to it."""

from .conversion import convert
from .stored import open_store as open_store
from .stored import save as save

__all__ = ["convert"]
