"""Whole OWL documents, written as a stream and in a stable order.

``frames`` puts the content in order, an entity at a time. ``functional`` writes that as it is.
For ``turtle`` and ``rdfxml``, ``mapping`` first turns its axioms into RDF.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from digserver.owl.structure import Structure
from digserver.owl.writing.frames import Ontology
from digserver.owl.writing.functional import functional
from digserver.owl.writing.mapping import descriptions, flattened
from digserver.owl.writing.rdfxml import rdf_xml
from digserver.owl.writing.turtle import n_triples, turtle
from digserver.terms.changes import Change

WRITERS: dict[str, Callable[[Ontology], Iterator[str]]] = {
    "turtle": turtle,
    "ntriples": n_triples,
    "rdfxml": rdf_xml,
    "functional": functional,
}


def document(content: Change, syntax: str) -> Iterator[str]:
    """The pieces of a document that says what the change tells."""
    return WRITERS[syntax](Ontology(content))


def triples(content: Change) -> Iterator[tuple[str, str, Structure]]:
    """What the change tells, in RDF, with no ontology and with no declarations added."""
    ontology = Ontology(content, bare=True)
    for frame in chain([ontology.about], ontology.frames()):
        for subject, rows, pairs in descriptions(frame, ontology.twofold):
            for _, predicate, text, datatype in rows:
                yield str(subject), predicate, ("Literal", text, datatype) if datatype else text
            yield from flattened(subject, pairs)
