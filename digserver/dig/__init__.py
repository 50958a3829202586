"""The DIG 1.1 protocol; ``docs/dig.md`` describes it and its extensions.

Bytes pass through ``decoding`` and ``elements``, become terms in ``expressions``, ``tells`` and
``asks``, and are carried out in ``protocol``. ``replies`` and ``writer`` go the other way.
"""

from digserver.dig.reader import Document, read_bytes, read_file
from digserver.dig.writer import write_tells

__all__ = ["Document", "read_bytes", "read_file", "write_tells"]
