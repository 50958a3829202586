"""ABoxes that stay in a database. ``docs/sql.md`` describes the mapping.

Prolog sends rules, which pass through ``rules``, ``planning``, ``algebra`` and ``statements``.
"""

from digserver.sql.loading import load_into
from digserver.sql.relations import Table
from digserver.sql.session import Sent, watching
from digserver.sql.snapshot import Snapshot
from digserver.sql.source import Source

__all__ = ["Sent", "Snapshot", "Source", "Table", "load_into", "watching"]
