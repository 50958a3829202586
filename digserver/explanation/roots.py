"""Which unsatisfiable classes are so only because others are (Kalyanpur, Parsia, Sirin, Hendler).

A class *depends* on another if what makes it unsatisfiable includes what makes the other one so.
The roots depend on none, or only on each other. Most dependencies can be read off the axioms.
The rest take an explanation each.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from digserver.errors import InconsistentError, UnsupportedError
from digserver.explanation.search import explain
from digserver.service import KB, Service
from digserver.service.overview import unsatisfiable_classes
from digserver.terms.statements import BOTTOM, Concept

MOST_EXPLAINED = 25

_Graph = Mapping[str, Collection[str]]


def root_causes(
    service: Service, kb: KB, progress: Callable[[str], None] = lambda message: None
) -> dict[str, list[str]]:
    """For each unsatisfiable class, the roots that it follows from. A root has none."""
    with kb.pinned():
        needs = _told_dependencies(kb, unsatisfiable_classes(kb))
        suspects = _roots(needs)
        for name in sorted(suspects) if 1 < len(suspects) <= MOST_EXPLAINED else ():
            progress(f"Finding the roots: {name}")
            needs[name] = _explained_dependencies(service, kb, name)
    roots, needed_by = _roots(needs) & suspects, _reversed(needs)
    causes: dict[str, list[str]] = {name: [] for name in needs}
    for root in sorted(roots):
        for name in _reached([root], needed_by) - roots:
            causes[name].append(root)
    return causes


def _told_dependencies(kb: KB, classes: list[str]) -> dict[str, set[str]]:
    needs: dict[str, set[str]] = {name: set() for name in classes}
    for tag, *sides in kb.axioms() if classes[1:] else ():
        orders = [sides] if tag == "implies" else [sides, sides[::-1]] * (tag == "equivalent")
        for below, above in orders:
            if below[0] == "c" and below[1] in needs:
                needs[below[1]].update(_fatal(above, needs))
    return needs


def _fatal(concept: Concept, empty: Collection[str]) -> list[str]:
    """Empty classes that make the concept empty, if there are any."""
    match concept:
        case ("c", name):
            return [name] if name in empty else []
        case ("some", _, filler):
            return _fatal(filler, empty)
        case ("atleast", count, _, filler) if count:
            return _fatal(filler, empty)
        case ("and" | "or" as tag, *parts):
            found = [_fatal(part, empty) for part in parts]
            return [name for names in found for name in names] if tag == "and" or all(found) else []
    return []


def _explained_dependencies(service: Service, kb: KB, name: str) -> set[str]:
    """The classes for whose emptiness a part of this one's explanation is enough."""
    reasons = explain(service, kb, ("implies", ("c", name), BOTTOM)) or []
    found: set[str] = set()
    for spared in reasons:
        with (
            service.temporary(kb.unique_names, engine="auto") as scratch,
            suppress(UnsupportedError, InconsistentError),
        ):
            scratch.tell(reason for reason in reasons if reason != spared)
            found.update(unsatisfiable_classes(scratch))
    return found


def _roots(needs: _Graph) -> set[str]:
    """The classes that need only those which need them."""
    needed_by = _reversed(needs)
    roots = {name for name in needs if not needs[name]}
    rest = needs.keys() - _reached(roots, needed_by)
    while rest:
        further = {min(rest)}
        while further:
            start = [min(further)]
            circle, behind = _reached(start, needs), _reached(start, needed_by)
            further = circle - behind
        roots |= circle
        rest -= behind
    return roots


def _reversed(graph: _Graph) -> _Graph:
    turned: dict[str, list[str]] = {name: [] for name in graph}
    for name, others in graph.items():
        for other in others:
            turned[other].append(name)
    return turned


def _reached(starts: Collection[str], graph: _Graph) -> set[str]:
    found, todo = set(starts), list(starts)
    while todo:
        new = set(graph[todo.pop()]) - found
        found |= new
        todo += new
    return found
