"""The KB service, which every interface uses: blocking, thread-safe, and with no event loop.

``registry`` holds the KBs, ``kb`` is one of them, and ``bridge`` is their one way to Prolog.
"""

from digserver.service.bridge import Answer, undecidable
from digserver.service.kb import KB
from digserver.service.registry import DEFAULT_URI, Service, Statistics

__all__ = ["DEFAULT_URI", "KB", "Answer", "Service", "Statistics", "undecidable"]
