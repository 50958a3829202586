"""Write terms as RDF, through other people's writers."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import IO

import pyhornedowl
from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse, serialize

from bench import functional
from digserver.terms.statements import Term

SYNTAXES = {
    "RDF/XML": RdfFormat.RDF_XML,
    "Turtle": RdfFormat.TURTLE,
    "N-Triples": RdfFormat.N_TRIPLES,
}
TYPE = NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")


def write(statements: Sequence[Term], output: Path | IO[bytes], syntax: str) -> None:
    """Facts must be about named classes and properties."""
    axioms = [s for s in statements if s[0] not in ("instance", "related", "value")]
    triples = chain(_axioms(axioms) if axioms else (), _facts(statements))
    serialize(triples, output, SYNTAXES[syntax], prefixes={"kb": functional.BASE})


def _axioms(axioms: list[Term]) -> Iterator[Triple]:
    ontology = pyhornedowl.open_ontology_from_string(functional.document(axioms), "ofn")
    return (quad.triple for quad in parse(ontology.save_to_string("rdf"), RdfFormat.RDF_XML))


def _facts(statements: Sequence[Term]) -> Iterator[Triple]:
    for statement in statements:
        match statement:
            case ("instance", individual, ("c", name)):
                yield Triple(_node(individual), TYPE, _node(name))
            case ("related", subject, ("r", name), filler):
                yield Triple(_node(subject), _node(name), _node(filler))
            case ("value", individual, name, value):
                yield Triple(_node(individual), _node(name), Literal(value))


def _node(name: str) -> NamedNode:
    return NamedNode(functional.iri(name)[1:-1])
