"""ABoxes that stay in SQLite or PostgreSQL. ``docs/sql.md`` describes the mapping."""

from digserver.sql.loading import load_into
from digserver.sql.source import Source
from digserver.sql.statements import Table

__all__ = ["Source", "Table", "load_into"]
