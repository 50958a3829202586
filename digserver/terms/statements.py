"""The abstract syntax that every interface speaks: tagged tuples, mirrored by Prolog terms.

``("some", ("r", "hasChild"), ("c", "Rich"))`` is ``some(r(hasChild), c('Rich'))`` in Prolog.
The tags in VARIADIC take any number of parts, which Prolog holds as one list.
``docs/terms.md`` lists every shape, and ``shapes`` holds them as a table.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Term: TypeAlias = tuple[Any, ...]
Concept: TypeAlias = Term
Role: TypeAlias = Term
Range: TypeAlias = Term
Axiom: TypeAlias = Term
Fact: TypeAlias = Term
Ask: TypeAlias = Term
Value: TypeAlias = int | str | tuple[str, str, str]

VARIADIC = frozenset({
    "and", "or", "one_of", "disjoint", "same", "different", "chain", "disjoint_roles",
    "disjoint_attributes", "roles", "attributes", "body", "head",
})  # fmt: skip
TOP: Concept = ("top",)
BOTTOM: Concept = ("bottom",)
INCONSISTENCY: Term = ("implies", TOP, BOTTOM)
"""The claim that only an inconsistent KB entails."""
TRIVIALITY: Term = ("implies", TOP, TOP)
"""What stands for an axiom that gives no statement, such as a subproperty of the top one."""


class Unsupported(Exception):
    """An axiom is outside the logic, or malformed. The message says which part."""


def inverse(role: Role) -> Role:
    return ("inv" if role[0] == "r" else "r", role[1])


@dataclass
class Statements:
    """Axioms and facts. Facts are grouped by predicate in flat lists, as they cross to Prolog."""

    axioms: list[Axiom] = field(default_factory=list)
    instances: dict[Concept, list[str]] = field(default_factory=dict)
    """Members by concept expression; declared individuals are the members of TOP."""
    related: dict[str, list[str]] = field(default_factory=dict)
    """By role name: subject, object, subject, object, ..."""
    values: dict[str, list[Value]] = field(default_factory=dict)
    """By attribute name: individual, value, individual, value, ..."""

    def add(self, statement: Axiom | Fact) -> None:
        match statement:
            case ("instance", individual, concept):
                self.instances.setdefault(concept, []).append(individual)
            case ("related", subject, ("r", name), filler):
                self.related.setdefault(name, []).extend((subject, filler))
            case ("related", filler, ("inv", name), subject):
                self.related.setdefault(name, []).extend((subject, filler))
            case ("value", individual, attribute, value):
                self.values.setdefault(attribute, []).extend((individual, value))
            case _:
                self.axioms.append(statement)

    def facts(self) -> Iterator[Fact]:
        for concept, members in self.instances.items():
            for member in members:
                yield ("instance", member, concept)
        for role, ends in self.related.items():
            for subject, filler in zip(ends[::2], ends[1::2], strict=True):
                yield ("related", subject, ("r", role), filler)
        for attribute, pairs in self.values.items():
            for individual, value in zip(pairs[::2], pairs[1::2], strict=True):
                yield ("value", individual, attribute, value)

    def __iter__(self) -> Iterator[Axiom | Fact]:
        yield from self.axioms
        yield from self.facts()
