"""The ``.dgraph`` file: opening, saving, and converting to it."""

from .stored import open_store, save

__all__: list[str] = []
