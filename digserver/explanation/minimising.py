"""A minimal subset with a monotonic property, by divide and conquer (Junker's QuickXplain)."""

from collections.abc import Callable, Sequence
from typing import TypeVar

_T = TypeVar("_T")
_FIRST_TRY = 32


def minimal_subset(items: list[_T], suffices: Callable[[Sequence[_T]], bool]) -> list[_T] | None:
    """Items that suffice while no fewer of them do, or None. Early items are preferred."""
    if suffices([]):
        return []
    # Small sets are cheap to test, so first find a short prefix that will do.
    size = _FIRST_TRY
    while not suffices(items[:size]):
        if size >= len(items):
            return None
        size *= 4
    return _needed([], items[:size], suffices)


def _needed(kept: list[_T], items: list[_T], suffices: Callable[[Sequence[_T]], bool]) -> list[_T]:
    """What ``kept`` needs from ``items``, given that it suffices with all of them but not alone."""
    if len(items) == 1:
        return items
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    for half in (first, second):
        if suffices(kept + half):
            return _needed(kept, half, suffices)
    from_second = _needed(kept + first, second, suffices)
    return _needed(kept + from_second, first, suffices) + from_second
