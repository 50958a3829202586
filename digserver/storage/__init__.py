"""Durable KBs: a journal of changes in SQLite. ``docs/storage.md`` gives the format."""

from digserver.storage.journal import FILE_NAME, Entry, Journal

__all__ = ["FILE_NAME", "Entry", "Journal"]
