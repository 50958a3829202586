"""The IRIs that a request's references, prefixed names and short names stand for."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from digserver.errors import InputError
from digserver.owl import words
from digserver.service import KB
from digserver.terms.names import Names, Sort, is_iri, local_name
from digserver.terms.vocabulary import (
    ANNOTATION_PROPERTIES,
    OWL,
    PREFIXES,
    RDFS,
    RESERVED,
    SWRL,
    TYPE,
)

ANYTHING: tuple[Sort, ...] = ("individual", "concept", "role", "attribute")
PROPERTIES: tuple[Sort, ...] = ("role", "attribute")
_INDIVIDUAL: tuple[Sort, ...] = ("individual",)
_CLASS: tuple[Sort, ...] = ("concept",)
_ENDS: dict[str, tuple[tuple[Sort, ...], tuple[Sort, ...]]] = {
    **dict.fromkeys(words.OF_INDIVIDUALS, (_INDIVIDUAL, _INDIVIDUAL)),
    **dict.fromkeys([*words.OF_CLASSES, *words.QUANTIFIERS], (_CLASS, _CLASS)),
    **dict.fromkeys([OWL + "onClass", OWL + "complementOf"], (_CLASS, _CLASS)),
    **dict.fromkeys([*words.OF_PROPERTIES, OWL + "onProperty"], (PROPERTIES, PROPERTIES)),
    **dict.fromkeys([RDFS + "domain", RDFS + "range"], (PROPERTIES, _CLASS)),
    TYPE: (_INDIVIDUAL, _CLASS),
}


class Short(str):
    """A name that may be any of the KB's that end in it."""

    is_prefixed = False


def absolute(reference: str, base: str) -> str:
    if not base or is_iri(reference):
        return reference
    if not is_iri(f"x:{reference}"):
        raise InputError(f"<{reference}> is no IRI")
    from pyoxigraph import RdfFormat, parse

    try:  # a reference has no brackets, so nothing here can nest
        (quad,) = parse(f"<{reference}> a <>.", RdfFormat.TURTLE, base_iri=base, lenient=True)
    except (ValueError, SyntaxError) as error:
        raise InputError(f"<{reference}> cannot be read with the BASE <{base}>: {error}") from None
    return str(quad.subject.value)


class Prologue:
    def __init__(self) -> None:
        self.base = ""
        self.declared: dict[str, str] = {}
        self.given: Mapping[str, str] = PREFIXES
        """The prefixes that need no declaration."""

    def then(self, declarations: Any) -> "Prologue":
        later = Prologue()
        later.base, later.declared = self.base, dict(self.declared)
        later._read(declarations)
        return later

    def _read(self, declarations: Any) -> None:
        for declaration in declarations:
            iri = absolute(str(declaration.iri), self.base)
            if declaration.name != "Base":
                self.declared[declaration.prefix or ""] = iri
            elif is_iri(iri):
                absolute("x", iri)
                self.base = iri
            else:
                raise InputError(f"the BASE <{iri}> is not an absolute IRI")

    def name(self, term: Any) -> str:
        """An undeclared ``:name`` is a short name, whichever namespace it is in."""
        if isinstance(term, str):
            iri = absolute(str(term), self.base)
            return iri if is_iri(iri) else Short(iri)
        prefix, local = term.prefix or "", term.localname or ""
        local = re.sub(r"\\(.)", r"\1", local) if "\\" in local else local
        if prefix in self.declared:
            return self.declared[prefix] + local
        if prefix and prefix not in self.given:
            raise InputError(f"the prefix {prefix}: is not declared")
        if prefix:
            return self.given[prefix] + local
        (short := Short(local)).is_prefixed = True
        return short


class Vocabulary:
    """A KB's names as a query uses them."""

    def __init__(self, kb: KB, names: Names, *, may_introduce: bool = False) -> None:
        self.names, self._may_introduce = names, may_introduce
        with kb.annotations() as annotations:
            self.annotating = {*annotations.predicates(), *ANNOTATION_PROPERTIES}
        self.mentioned: dict[tuple[str, tuple[Sort, ...]], None] = {}
        """The IRIs of the patterns, each with what it should name."""

    @contextmanager
    def introducing(self) -> Iterator[None]:
        """Around a template, whose names need not be the KB's."""
        before = self._may_introduce, self.mentioned
        self._may_introduce, self.mentioned = True, {}
        try:
            yield
        finally:
            self._may_introduce, self.mentioned = before

    def resolved(self, term: Any, sorts: tuple[Sort, ...] = ANYTHING) -> Any:
        if type(term) is not Short:
            return term
        if "role" in sorts and not self.names.matches(term, *PROPERTIES):
            fitting = [iri for iri in self.annotating if local_name(iri) == term]
            if len(fitting) == 1 and not self.names.matches(term, *sorts):
                return fitting[0]
        if self._may_introduce and not self.names.matches(term, *sorts):
            if term.is_prefixed and "" not in self.names.prefixes:
                raise InputError(f"the prefix : is not declared, and :{term} is a new name")
            return (self.names.prefixes[""] if term.is_prefixed else "") + str(term)
        return str(self.names.resolve(str(term), *sorts)[1])

    def mention(self, term: Any, sorts: tuple[Sort, ...]) -> Any:
        if type(term) is str and sorts != ANYTHING:
            self.mentioned[term, sorts] = None
        return self.resolved(term, sorts)

    def ends(self, predicate: Any, target: Any) -> tuple[tuple[Sort, ...], tuple[Sort, ...]]:
        """What the subject and the object of such a triple should name."""
        if type(predicate) is not str:
            return ANYTHING, ANYTHING
        if predicate == TYPE and (type(target) is not Short and not _is_class(target)):
            return ANYTHING, _CLASS
        if self.names.has(predicate, *PROPERTIES) and predicate not in self.annotating:
            return _INDIVIDUAL, _INDIVIDUAL
        return _ENDS.get(predicate, (ANYTHING, ANYTHING))

    def complaints(self, *, of_individuals: bool) -> list[str]:
        """A sentence for each of the first few IRIs that the KB lacks."""
        lacking = (
            (iri, sorts)
            for iri, sorts in self.mentioned
            if (of_individuals or sorts != _INDIVIDUAL)
            and not (iri.startswith(RESERVED) or iri in self.annotating)
            and not self.names.has(iri, *sorts, "datatype")
            and not (sorts == _INDIVIDUAL and self.names.has(iri, *ANYTHING))
        )
        first = zip(range(10), lacking, strict=False)
        return [str(self.names.unknown(iri, *sorts)) for _, (iri, sorts) in first]

    def misspelt(self) -> Collection[str]:
        """What to say of each word that the reserved namespaces do not have."""
        iris = (iri for iri, _ in self.mentioned if iri not in self.annotating)
        return [words.misspelling(iri)[0] for iri in iris if words.is_unknown(iri)]


def _is_class(term: Any) -> bool:
    return type(term) is str and not term.startswith((OWL, RDFS, SWRL))
