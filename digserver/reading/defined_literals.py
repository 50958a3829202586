"""Literals whose datatype an axiom defines, such as ``"25"^^:AdultAge``.

OWL 2 gives such a datatype no literals, and a KB refuses them. Their author meant a literal of the
datatype that the definition cuts down, so that is how a file's are read.
"""

from typing import Any

from digserver.owl import writer
from digserver.owl.structure import sketch
from digserver.reading.ontology import Ontology, Origin
from digserver.service import undecidable
from digserver.service.datatypes import defined_values
from digserver.terms.statements import Term, Value


def retype(ontology: Ontology) -> None:
    """A statement with a literal that is not in its datatype is refused."""
    statements = ontology.statements
    definitions = [axiom for axiom in statements.axioms if axiom[0] == "defined_datatype"]
    if not definitions:
        return
    unusable = dict(undecidable(definitions, []))
    ranges = {axiom[1]: axiom[2] for axiom in definitions if axiom not in unusable}

    def literals(term: Any) -> list[Term]:
        if type(term) is not tuple:
            return []
        if term[0] == "literal":
            return [term] if term[2] in ranges else []
        return [found for part in term for found in literals(part)]

    told = (*statements.axioms, *statements.instances)
    found = [literal for term in told for literal in literals(term)]
    for ends in statements.values.values():
        found += (literal for value in ends[1::2] for literal in literals(value))
    if found:
        _Retyping(ontology, defined_values(ranges, found)).run()


class _IllTyped(Exception):
    pass


class _Retyping:
    def __init__(self, ontology: Ontology, values: dict[Term, Value | None]) -> None:
        self.ontology, self.values = ontology, values

    def run(self) -> None:
        ontology, statements = self.ontology, self.ontology.statements
        axioms = ((self.kept(axiom, origin), origin) for axiom, origin in ontology.origins.items())
        ontology.origins = {axiom: origin for axiom, origin in axioms if axiom}
        statements.axioms = list(ontology.origins)
        for concept in list(statements.instances):
            origin = ontology.fact_origins["instance", concept]
            for member in statements.instances.pop(concept):
                self.add(("instance", member, concept), origin)
        for name in list(statements.values):
            ends, origin = statements.values.pop(name), ontology.fact_origins["value", name]
            for owner, value in zip(ends[::2], ends[1::2], strict=True):
                self.add(("value", owner, name, value), origin)

    def add(self, fact: Term, origin: Origin) -> None:
        if kept := self.kept(fact, origin):
            self.ontology.statements.add(kept)
            self.ontology.fact_origins.setdefault(kept[::2], origin)

    def kept(self, statement: Term, origin: Origin) -> Term | None:
        notes = self.ontology.annotations.notes
        own = notes.pop(statement, None)
        try:
            retyped: Term = self.retyped(statement)
        except _IllTyped as cause:
            self.ontology.refuse(writer.structure(statement), str(cause), origin)
            return None
        if own:
            notes.setdefault(retyped, []).extend(own)
        return retyped

    def retyped(self, term: Any) -> Any:
        if type(term) is not tuple:
            return term
        if term[0] != "literal":
            return tuple(map(self.retyped, term))
        if (value := self.values.get(term, term)) is None:
            raise _IllTyped(f"the value is not a valid {sketch(term[2])}, as an axiom defines that")
        return value
