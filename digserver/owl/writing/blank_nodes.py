"""Labels for blank nodes that depend on what is said of them, and not on the file that said it."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from digserver.owl.structure import Structure
from digserver.terms.annotations import UNNAMED_ONTOLOGY
from digserver.terms.changes import Change, arity, groups

_ROUNDS = 3


def digest(thing: object) -> str:
    return hashlib.blake2b(repr(thing).encode(), digest_size=8).hexdigest()


def stable_labels(content: Change) -> dict[str, str]:
    """By colour refinement, so an edit renames only the nodes that are near it."""
    near: dict[str, set[tuple[str, Any]]] = defaultdict(set)
    for node, link, other in _links(content):
        if node.startswith("_:") and node != UNNAMED_ONTOLOGY:
            near[node].add((link, other))
    colours = dict.fromkeys(near, "")
    for _ in range(_ROUNDS):
        colours = {
            node: digest(sorted(f"{link} {colours.get(other, other)!r}" for link, other in links))
            for node, links in near.items()
        }
    seen: Counter[str] = Counter()
    labels = {}
    for node in sorted(near, key=lambda node: (len(node), node)):
        seen[colour := colours[node]] += 1
        labels[node] = f"_:n{colour}" + (f"x{seen[colour]}" if seen[colour] > 1 else "")
    return labels


def _links(content: Change) -> Iterator[tuple[str, str, Any]]:
    """Among others, each blank node with a predicate and what is at its other end."""
    annotations = ((("annotation", name), ends) for name, ends in content.annotated.triples.items())
    for predicate, cells in (*groups(content.added), *annotations):
        step, link = arity(predicate), repr(predicate)
        names = cells if predicate[0] in ("instance", "related") else None
        if names and not _has_blank(names):
            continue
        for subject, target in zip(cells[::step], cells[step - 1 :: step], strict=True):
            yield subject, link, (target,) if predicate[0] == "value" else target
            if predicate[0] != "value" and type(target) is str:
                yield target, "^" + link, subject


def _has_blank(names: list[str]) -> bool:
    return any("_:" in "".join(names[at : at + 4096]) for at in range(0, len(names), 4096))


def renamed(structure: Structure, labels: Mapping[str, str]) -> Structure:
    if type(structure) is not tuple:
        return labels.get(structure, structure)
    if structure[:1] == ("Literal",):
        return structure
    return tuple([renamed(part, labels) for part in structure])
