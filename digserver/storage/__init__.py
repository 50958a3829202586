"""Durable KBs: a journal of changes in SQLite. ``docs/storage.md`` gives the format."""

from digserver.storage.journal import Entry, Journal

__all__ = ["Entry", "Journal"]
