"""OWL's structural form: tuples that mirror the functional syntax.

``SubClassOf(:A ObjectMinCardinality(2 :r))`` is ``("SubClassOf", A, ("ObjectMinCardinality", 2,
r))``, where a name is its IRI, or starts with ``_:`` if it is an anonymous individual.
A literal is ``("Literal", text, datatype)``; a declaration is ``("Declaration", ("Class", A))``.
A key is ``("HasKey", C, ("", *object properties), ("", *data properties))``, since its two lists
have no names. An axiom's annotations, each ``("Annotation", property, value)``, come first
among its parts, until ``document`` takes them off.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

from digserver.terms.names import local_name
from digserver.terms.vocabulary import (
    PLAIN_LITERAL,
    RDFS,
    RESERVED,
    STRING,
    SWRL,
    SWRL_BUILT_INS,
    abbreviated,
)

Structure: TypeAlias = Any

CHARACTERISTICS = (
    "InverseFunctional", "Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive",
)  # fmt: skip
"""Those that only an object property can have."""

ENTITIES = {
    "Class", "Datatype", "ObjectProperty", "DataProperty", "AnnotationProperty", "NamedIndividual",
}  # fmt: skip
ANNOTATION_AXIOMS = {
    "SubAnnotationPropertyOf": RDFS + "subPropertyOf",
    "AnnotationPropertyDomain": RDFS + "domain",
    "AnnotationPropertyRange": RDFS + "range",
}
"""Each with the predicate of its triple."""
AXIOMS = {
    *ANNOTATION_AXIOMS,
    *(f"{name}ObjectProperty" for name in ("Functional", *CHARACTERISTICS)),
    *"""Declaration SubClassOf EquivalentClasses DisjointClasses DisjointUnion SubObjectPropertyOf
    EquivalentObjectProperties DisjointObjectProperties InverseObjectProperties ObjectPropertyDomain
    ObjectPropertyRange SubDataPropertyOf EquivalentDataProperties DisjointDataProperties
    DataPropertyDomain DataPropertyRange FunctionalDataProperty DatatypeDefinition HasKey DLSafeRule
    SameIndividual DifferentIndividuals ClassAssertion ObjectPropertyAssertion
    NegativeObjectPropertyAssertion DataPropertyAssertion NegativeDataPropertyAssertion
    AnnotationAssertion""".split(),  # noqa: SIM905
}


def literal(text: str, datatype: str | None, language: str | None) -> tuple[str, str, str]:
    if language:
        return ("Literal", f"{text}@{language.lower()}", PLAIN_LITERAL)
    return ("Literal", text, datatype or STRING)


def sketch(structure: Structure) -> str:
    """The functional syntax with short names, for messages."""
    match structure:
        case ("Literal", str(text), str(datatype)):
            return f'"{text}"' if datatype == STRING else f'"{text}"^^{sketch(datatype)}'
        case ("Malformed", *_):
            return "?"
        case ("Variable", str(name)):
            return f"?{local_name(name)}"
        case (tag, *parts):
            return f"{tag}({' '.join(map(sketch, parts))})"
        case str() if structure.startswith("_:"):
            return "[]"
        case str() if structure.startswith(SWRL_BUILT_INS):
            return structure.replace(SWRL_BUILT_INS, "swrlb:")
        case str() if structure.startswith(SWRL):
            return structure.replace(SWRL, "swrl:")
        case str() if structure.startswith(RESERVED):
            return abbreviated(structure)
        case _:
            return local_name(str(structure))


def entity_of(structure: Structure) -> str | None:
    """The name that an axiom is about: its first one outside the reserved vocabulary."""
    match structure:
        case str():
            return None if structure.startswith((*RESERVED, "_:")) else structure
        case ("Literal" | "Variable" | "Malformed", *_) | int():
            return None
        case (str(tag), predicate, *rest) if tag.endswith("Assertion"):
            parts = [*rest, predicate]
        case ("SubObjectPropertyOf", ("ObjectPropertyChain", *links), above):
            parts = [above, *links]
        case _:
            parts = structure[1:]
    return next(filter(None, map(entity_of, parts)), None)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.85) -> str | None:
    """The known word that this one may be a misspelling of."""
    import difflib

    folded = {each.casefold(): each for each in sorted(known)}
    close = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None
