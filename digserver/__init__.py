"""A description-logic reasoner for expressive ontologies with a lot of data."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from digserver.api import KnowledgeBase, Literal

__all__ = ["KnowledgeBase", "Literal"]


def __getattr__(name: str) -> Any:
    # The API is imported on first use, so that the command starts quickly.
    if name in __all__:
        from digserver import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
