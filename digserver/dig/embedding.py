"""OWL/XML inside DIG, which stands for what DIG has no element for."""

from collections.abc import Callable
from typing import TypeVar

from digserver.dig.elements import OWL_TAG, Element, shortened
from digserver.errors import InputError
from digserver.owl import owlxml, translation, writer
from digserver.owl.document import Collector
from digserver.owl.structure import Structure
from digserver.terms.annotations import Annotations
from digserver.terms.changes import collect
from digserver.terms.statements import Term, Unsupported
from digserver.terms.vocabulary import TYPE

_T = TypeVar("_T")


def is_owl(element: Element) -> bool:
    return element.tag.startswith(OWL_TAG)


def _error(problem: str, line: int | None) -> InputError:
    return InputError(f"In the OWL/XML at line {line}, {shortened(problem)}.")


def _anonymous(label: str) -> str:
    """A label means the same in every request, so that a fact about it can be retracted."""
    return "_:" + label.removeprefix("_:")


class Embedded:
    """The OWL/XML of one document, with its prefixes."""

    def __init__(self, root: Element) -> None:
        self._reader = owlxml.Reader(_error, _anonymous)
        self._reader.base = root.attributes.get(owlxml.XML_BASE)
        self._collector = Collector(wanted=True)
        self.attributes = self._reader.data_properties

    def statements(self, element: Element) -> list[Term]:
        """Annotations and prefixes have none."""
        return self.told(element)[0]

    def told(self, element: Element) -> tuple[list[Term], Annotations]:
        tag = owlxml.tag_of(element)
        if tag == "Import":
            element.unsupported("nothing is fetched; tell the imported axioms themselves")
        if tag not in owlxml.AXIOMS:
            element.unknown("a tell, or an axiom of OWL/XML")
        if annotated := self._reader.annotated(element):
            self._collector.add(annotated, element.line)
        part = self._collector.take()
        if not part.axioms:
            return [], part.annotations
        ((axiom, _),) = part.axioms
        statements = keys = _translated(element, translation.statements, axiom)
        if axiom[0] == "Declaration" and (kind := writer.DECLARING.get(axiom[1][0])):
            part.annotations.add(axiom[1][1], TYPE, kind)
            keys = [("annotation", axiom[1][1], TYPE, kind)]
        for _, notes in part.notes:
            part.annotations.notes = dict.fromkeys(collect(keys), notes)
        return statements, part.annotations

    def expression(self, element: Element, entity: str, translate: Callable[[Structure], _T]) -> _T:
        """An expression, which if it is a mere name must be one of this kind of entity."""
        tag = owlxml.tag_of(element)
        if tag != entity and tag in (*owlxml.ENTITIES, "AnonymousIndividual"):
            element.refuse(f"stands where an OWL {entity} or the like is needed")
        return _translated(element, translate, self._reader.structure(element))


def _translated(element: Element, translate: Callable[[Structure], _T], item: Structure) -> _T:
    try:
        return translate(item)
    except translation.UnsupportedBuiltIn as problem:
        element.unsupported(shortened(str(problem)))
    except Unsupported as problem:
        element.refuse(f"cannot be read: {shortened(str(problem))}")
