"""The Python API: a reasoner inside the calling process."""

from digserver.api.knowledge_base import KnowledgeBase
from digserver.sparql.results import Literal

__all__ = ["KnowledgeBase", "Literal"]
