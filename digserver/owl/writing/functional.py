"""OWL's functional syntax, with one axiom to a line."""

from collections.abc import Iterator

from digserver.owl import writer
from digserver.owl.structure import Structure
from digserver.owl.writing.frames import Frame, Ontology
from digserver.owl.writing.spelling import Remembered, as_iri, comment, literal, speller, usable


def functional(ontology: Ontology) -> Iterator[str]:
    header, prefixes = ontology.header, usable(ontology.header.prefixes)
    spelt = speller(prefixes)
    names = Remembered(spelt)

    def text(item: Structure) -> str:
        if type(item) is not tuple:
            return names[item] if type(item) is str else str(item)
        if item[0] == "Literal":
            return literal(item[1], item[2], writer.quoted, names.__getitem__)
        parts = " ".join([text(part) for part in item[1:]])
        return parts if item[0] == "FacetRestriction" else f"{item[0]}({parts})"

    def lines(frame: Frame) -> str:
        return "\n" + "".join([text(axiom) + "\n" for axiom in frame.all_axioms()])

    yield comment(header)
    yield from (f"Prefix({prefix}:=<{iri}>)\n" for prefix, iri in prefixes.items())
    iris = [header.iri, header.version] if header.iri else []
    yield f"\nOntology({' '.join(f'<{as_iri(iri)}>' for iri in iris if iri)}\n"
    yield from (text(_on_the_ontology(axiom)) + "\n" for axiom in ontology.about.all_axioms())
    yield from ontology.written(lines, spelt)
    yield ")\n"


def _on_the_ontology(axiom: Structure) -> Structure:
    if axiom[0] != "AnnotationAssertion":
        return axiom
    *notes, predicate, _, value = axiom[1:]
    return ("Annotation", *notes, predicate, value)
