"""OWL's structural form: tuples that mirror the functional syntax.

``SubClassOf(:A ObjectMinCardinality(2 :r))`` is ``("SubClassOf", A, ("ObjectMinCardinality", 2,
r))``, where a name is its IRI, or starts with ``_:`` if it is an anonymous individual.
A literal is ``("Literal", text, datatype)``; a declaration is ``("Declaration", ("Class", A))``.
A key is ``("HasKey", C, ("", *object properties), ("", *data properties))``, since its two lists
have no names. Annotations are left out.
"""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from digserver.terms.names import local_name
from digserver.terms.vocabulary import PLAIN_LITERAL, RESERVED, STRING, abbreviated

Structure: TypeAlias = Any

CHARACTERISTICS = (
    "InverseFunctional", "Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive",
)  # fmt: skip
"""Those that only an object property can have."""


@dataclass
class Document:
    """What one file says. An RDF file leaves its axioms in a graph that all files share."""

    name: str
    iris: list[str] = field(default_factory=list)
    imports: list[str] = field(default_factory=list)
    references: list[tuple[str, Structure]] = field(default_factory=list)
    """In RDF, each ontology with one that it imports, or names as another version."""
    prefixes: dict[str, str] = field(default_factory=dict)
    axioms: list[Structure] = field(default_factory=list)


def literal(text: str, datatype: str | None, language: str | None) -> tuple[str, str, str]:
    if language:
        return ("Literal", f"{text}@{language.lower()}", PLAIN_LITERAL)
    return ("Literal", text, datatype or STRING)


def sketch(structure: Structure) -> str:
    """The functional syntax with short names, for messages."""
    match structure:
        case ("Literal", str(text), str(datatype)):
            return f'"{text}"' if datatype == STRING else f'"{text}"^^{sketch(datatype)}'
        case ("Malformed", _):
            return "?"
        case (tag, *parts):
            return f"{tag}({' '.join(map(sketch, parts))})"
        case str() if structure.startswith(RESERVED):
            return abbreviated(structure)
        case _:
            return local_name(str(structure))
