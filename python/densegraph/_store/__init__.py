"""The ``.dgraph`` file: opening, saving, and converting to it."""

from .conversion import convert
from .stored import StoredGraph, save

__all__ = ["StoredGraph", "convert", "save"]
