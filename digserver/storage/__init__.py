"""Durable KBs: a journal of changes in SQLite. ``docs/storage.md`` gives the format."""

from digserver.storage.database import FILE_NAME
from digserver.storage.journal import Chunks, Entry, Journal

__all__ = ["FILE_NAME", "Chunks", "Entry", "Journal"]
