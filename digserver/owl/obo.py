"""The OBO flat file format, as OWL by the mapping of its version 1.4."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

from digserver.config import Limits
from digserver.owl import functional
from digserver.owl.document import Collector, Document, Part, Wanted
from digserver.owl.source import Source
from digserver.owl.structure import Structure, literal, sketch, suggestion
from digserver.terms.problems import Kind, Problem
from digserver.terms.vocabulary import BOOLEAN, OWL, PREFIXES, RDFS, is_datatype

OBO = "http://purl.obolibrary.org/obo/"
_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"

_ENTITIES = {"Term": "Class", "Typedef": "ObjectProperty", "Instance": "NamedIndividual"}
_CHARACTERISTICS = (
    "transitive",
    "symmetric",
    "asymmetric",
    "reflexive",
    "irreflexive",
    "functional",
)
_FLAGS = {f"is_{name}": f"{name.title()}ObjectProperty" for name in _CHARACTERISTICS}
_FLAGS["is_inverse_functional"] = "InverseFunctionalObjectProperty"
# By stanza, the tags that relate its entity to one more name.
_AXIOMS = {
    "Term": {
        "is_a": "SubClassOf", "equivalent_to": "EquivalentClasses",
        "disjoint_from": "DisjointClasses",
    },
    "Typedef": {
        "is_a": "SubObjectPropertyOf", "equivalent_to": "EquivalentObjectProperties",
        "disjoint_from": "DisjointObjectProperties", "inverse_of": "InverseObjectProperties",
        "domain": "ObjectPropertyDomain", "range": "ObjectPropertyRange",
    },
    "Metadata": {
        "is_a": "SubAnnotationPropertyOf", "domain": "AnnotationPropertyDomain",
        "range": "AnnotationPropertyRange",
    },
}  # fmt: skip
_JUNCTIONS = {"intersection_of": "ObjectIntersectionOf", "union_of": "ObjectUnionOf"}
_CHAINS = ("transitive_over", "holds_over_chain", "equivalent_to_chain")
_LOGICAL = {*_AXIOMS["Typedef"], *_FLAGS, *_JUNCTIONS, *_CHAINS, "relationship", "instance_of"}
_BOUNDS = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}
_LOGICAL_QUALIFIERS = {*_BOUNDS, "all_only", "all_some", "gci_relation", "gci_filler"}
# Any other tag is an annotation property of its own name.
_PROPERTIES = {
    "name": RDFS + "label", "comment": RDFS + "comment", "remark": RDFS + "comment",
    "is_obsolete": OWL + "deprecated", "def": OBO + "IAO_0000115",
    "replaced_by": OBO + "IAO_0100001", "is_anti_symmetric": OBO + "IAO_0000427",
    "expand_expression_to": OBO + "IAO_0000424", "expand_assertion_to": OBO + "IAO_0000425",
    "xref": _IN_OWL + "hasDbXref", "alt_id": _IN_OWL + "hasAlternativeId",
    "namespace": _IN_OWL + "hasOBONamespace", "subset": _IN_OWL + "inSubset",
    "format-version": _IN_OWL + "hasOBOFormatVersion",
}  # fmt: skip
_SCOPES = ("EXACT", "BROAD", "NARROW", "RELATED")

_QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_QUALIFIER = re.compile(rf'([^\s=,{{}}"]++)\s*+=\s*+({_QUOTED}|[^\s,}}"]*+)')
_CLAUSE = re.compile(r'([^\s:"]++)\s*+:\s*+(.*)', re.DOTALL)
_BEFORE_COMMENT = re.compile(rf'(?:[^"!\\]++|\\.?|{_QUOTED}|"|(?<=\S)!)*+')
_QUALIFIERS = re.compile(rf"\{{\s*+(?:{_QUALIFIER.pattern}\s*+,?\s*+)*+\}}\Z")
_WORD = re.compile(rf"{_QUOTED}|(?:[^\s\\]++|\\.)++")
_XREFS = re.compile(rf"\[((?:[^\]\"\\]++|\\.|{_QUOTED})*+)\]\Z")
_XREF = re.compile(rf'((?:[^\s,"\\]++|\\.)(?:[^,"\\]++|\\.)*+)({_QUOTED})?')
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}


class _Clause(NamedTuple):
    tag: str
    value: str
    qualifiers: list[tuple[str, str]]
    line: int


class _Malformed(Exception):
    pass


def read(source: Source, wanted: Wanted, limits: Limits) -> Iterator[Part | Document]:
    reader = _Reader(source, Collector(wanted), limits)
    # What a relation's name stands for is said by its Typedef, and those come last.
    for kind, clauses in _stanzas(source, {"", "Typedef"}):
        reader.learn(kind, clauses)
    for number, (kind, clauses) in enumerate(_stanzas(source, {"", *_ENTITIES})):
        if kind:
            reader.stanza(kind, clauses)
        else:
            yield from reader.header(clauses)
        if number % 1000 == 0:
            yield reader.collector.take()
    yield from (reader.collector.take(), reader.collector.document)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    number, rest = 0, ""
    for text in source.texts():
        *lines, rest = (rest + text).split("\n")
        yield from enumerate(map(str.strip, lines), number + 1)
        number += len(lines)
    yield number + 1, rest.strip()


def _stanzas(source: Source, kinds: set[str]) -> Iterator[tuple[str, list[_Clause]]]:
    """The header is the stanza of the kind "". A stanza's first clause is its id."""
    kind, clauses, began = "", list[_Clause](), 1
    for number, line in chain(_lines(source), [(0, "[Term]")]):
        if line.startswith("["):
            if kind in kinds:
                clauses.sort(key=lambda clause: clause.tag != "id")
                if kind and [clause.tag for clause in clauses[:2]].count("id") != 1:
                    raise source.error(f"a [{kind}] needs one id", began)
                yield kind, clauses
            kind, clauses, began = line.partition("!")[0].strip("[] \t"), [], number
            if kind not in _ENTITIES:
                raise source.error(f"{line[:40]} is not [Term], [Typedef] or [Instance]", number)
        elif kind in kinds and line and line[0] != "!":
            if not (found := _CLAUSE.match(line)):
                raise source.error(f"expected 'tag: value' at {line[:40]!r}", number)
            clauses.append(_clause(found[1], found[2], number))


def _clause(tag: str, value: str, line: int) -> _Clause:
    qualifiers = []
    if "!" in value and tag != "owl-axioms":
        value = _BEFORE_COMMENT.match(value)[0].rstrip()  # type: ignore[index]
    if value.endswith("}") and (found := _QUALIFIERS.search(value)):
        value = value[: found.start()].rstrip()
        qualifiers = [(key, _text(text)) for key, text in _QUALIFIER.findall(found[0])]
    return _Clause(tag, value, qualifiers, line)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[1]), text) if "\\" in text else text


def _text(word: str) -> str:
    return _unescaped(word[1:-1] if len(word) > 1 and word[0] == word[-1] == '"' else word)


def _words(clause: _Clause, *counts: int) -> list[str]:
    words = _WORD.findall(clause.value)
    if len(words) not in counts or (clause.tag in _LOGICAL and '"' in clause.value):
        raise _Malformed(f"{clause.tag} takes {' or '.join(map(str, counts))} word(s)")
    return words


def _note(predicate: str, value: str | Structure, *notes: Structure) -> Structure:
    return ("Annotation", *notes, predicate, value)


def _string(text: str) -> Structure:
    return literal(text, None, None)


class _Reader:
    def __init__(self, source: Source, collector: Collector, limits: Limits) -> None:
        self.source, self.collector, self.limits = source, collector, limits
        self.ontology = OBO + "TEMP"
        self.spaces = PREFIXES | {"oboInOwl": _IN_OWL}
        self.iris: dict[str, str] = {}
        self.metadata: set[str] = set()
        self.class_level: set[str] = set()
        self.namespace: list[_Clause] = []

    def iri(self, word: str) -> str:
        if word not in self.iris:
            space, colon, local = (name := _unescaped(word)).partition(":")
            if not colon:
                name = f"{self.ontology}#{name}"
            elif space in self.spaces:
                name = self.spaces[space] + local
            elif not local.startswith("//") and space != "urn":
                name = f"{OBO}{space}_{'#' * ('_' in local)}{local}"
            self.iris[word] = name
        return self.iris[word]

    def learn(self, kind: str, clauses: list[_Clause]) -> None:
        document, said = self.collector.document, {c.tag: c.value for c in clauses}
        if kind:
            name = said["id"]
            xrefs = [c.value.split()[0] for c in clauses if c.tag == "xref" and ":" in c.value]
            if xrefs and ":" not in name:
                xrefs.sort(key=lambda xref: not xref.startswith(("BFO:", "RO:")))
                self.iris[name] = self.iri(xrefs[0])
            for tag, names in (
                ("is_metadata_tag", self.metadata),
                ("is_class_level", self.class_level),
            ):
                names.update([self.iri(name)] if said.get(tag) == "true" else [])
            return
        if name := said.get("ontology", ""):
            self.ontology = name if ":" in name else OBO + name.removesuffix(".obo")
            document.iri = name if ":" in name else f"{self.ontology}.owl"
            document.aliases = [document.iri.removesuffix(".owl") + ".obo"]
            if (version := said.get("data-version")) and ":" not in name:
                document.version = f"{self.ontology}/{version.replace(' ', '%20')}/{name}.owl"
        for clause in clauses:
            if clause.tag == "idspace" and len(words := clause.value.split()) > 1:
                self.spaces[words[0]] = words[1]
            elif clause.tag == "default-namespace":
                self.namespace = [clause._replace(tag="namespace")]
        document.prefixes = {"obo": OBO} | self.spaces

    def header(self, clauses: list[_Clause]) -> Iterator[Part]:
        collector = self.collector
        for clause in clauses:
            words = _WORD.findall(clause.value) or [""]
            if clause.tag == "import":
                name = _unescaped(clause.value)
                is_id = re.fullmatch(r"[\w-]+", name)
                reference = f"{OBO}{name}.owl" if is_id else name
                collector.document.imports.append(reference)
            elif clause.tag == "owl-axioms":
                parser = functional.Parser(self.source, collector, clause.line)
                header = collector.document.iri, collector.document.version
                yield from parser.parts([_unescaped(clause.value)], self.limits)
                collector.document.iri, collector.document.version = header
            elif clause.tag in ("subsetdef", "synonymtypedef"):
                name = self.iri(words[0])
                kind = "Subset" if clause.tag == "subsetdef" else "SynonymType"
                collector.add(("Declaration", ("AnnotationProperty", name)), clause.line)
                collector.annotate(name, RDFS + "subPropertyOf", f"{_IN_OWL}{kind}Property", [])
                for text in words[1:2]:
                    collector.annotate(name, RDFS + "comment", _string(_text(text)), [])
            elif clause.tag not in ("ontology", "idspace"):
                self.read(clause, None, lambda clause: [self.annotation(clause)])

    def stanza(self, kind: str, clauses: list[_Clause]) -> None:
        name = self.iri(clauses[0].value)
        entity = _ENTITIES[kind]
        if kind == "Typedef" and name in self.metadata:
            kind, entity = "Metadata", "AnnotationProperty"
        self.collector.add(("Declaration", (entity, name)), clauses[0].line)
        tags = {clause.tag for clause in clauses}
        for clause in clauses + ([] if "namespace" in tags else self.namespace):
            if clause.tag not in _JUNCTIONS or kind != "Term":
                self.read(clause, name, partial(self.axioms, kind, name))
        for tag in sorted(tags.intersection(_JUNCTIONS)) if kind == "Term" else ():
            members = [clause for clause in clauses if clause.tag == tag]
            self.read(members[0], name, partial(self.definition, name, members[1:]))

    def read(
        self, clause: _Clause, name: str | None, axioms: Callable[[_Clause], list[Structure]]
    ) -> None:
        notes = [
            _note(self.iri(key) if ":" in key else _IN_OWL + key, _string(text))
            for key, text in clause.qualifiers
            if key not in _LOGICAL_QUALIFIERS
        ]
        try:
            for tag, *parts in axioms(clause):
                self.collector.add((tag, *notes, *parts), clause.line)
        except _Malformed as error:
            self.report("axiom", str(error), clause, name)

    def report(self, kind: Kind, cause: str, clause: _Clause, name: str | None) -> None:
        shown = f"{sketch(name or 'the header')} has {clause.tag}: {clause.value}"[:300]
        problem = Problem(kind, cause, self.source.name, shown, name, clause.line)
        self.collector.document.problems.append(problem)

    def axioms(self, kind: str, name: str, clause: _Clause) -> list[Structure]:
        tag = clause.tag
        if tag == "relationship":
            relation, other = map(self.iri, _words(clause, 2))
            if relation in self.metadata or kind not in ("Term", "Instance"):
                return [("AnnotationAssertion", relation, name, other)]
            if is_datatype(other):
                self.report(
                    "warning", "kept as an annotation, since it names no term", clause, name
                )
                return [("AnnotationAssertion", relation, name, other)]
            if kind == "Instance":
                return [("ObjectPropertyAssertion", relation, name, other)]
            return [("SubClassOf", self.subject(name, clause), self.expression(clause))]
        if tag in _AXIOMS.get(kind, ()):
            subject = self.subject(name, clause) if kind == "Term" else name
            return [(_AXIOMS[kind][tag], subject, self.iri(*_words(clause, 1)))]
        if kind == "Instance" and tag == "instance_of":
            return [("ClassAssertion", self.iri(*_words(clause, 1)), name)]
        if kind == "Typedef" and tag in _FLAGS:
            if clause.value not in ("true", "false"):
                raise _Malformed(f"{tag} takes true or false")
            if clause.value == "true":
                return [(_FLAGS[tag], name)]
        elif kind == "Typedef" and tag in _CHAINS:
            if tag == "transitive_over":
                links = [name, self.iri(*_words(clause, 1))]
            else:
                links = [self.iri(word) for word in _words(clause, 2, 3, 4)]
            if tag == "equivalent_to_chain":
                self.report("warning", "OWL says only that the chain implies it", clause, name)
            return [("SubObjectPropertyOf", ("ObjectPropertyChain", *links), name)]
        elif tag in _LOGICAL:
            cause = f"kept as an annotation, since OWL has no reading for {tag} here"
            self.report("warning", cause, clause, name)
        elif tag not in _PROPERTIES and (close := _misspelt(tag)):
            raise _Malformed(f"there is no tag {tag}; did you mean {close}?")
        _, *notes, predicate, value = self.annotation(clause)
        return [("AnnotationAssertion", *notes, predicate, name, value)]

    def subject(self, name: str, clause: _Clause) -> Structure:
        said = dict(clause.qualifiers)
        if ("gci_relation" in said) != ("gci_filler" in said):
            raise _Malformed("gci_relation and gci_filler go together")
        if "gci_relation" not in said:
            return name
        parts = self.iri(said["gci_relation"]), self.iri(said["gci_filler"])
        return ("ObjectIntersectionOf", name, ("ObjectSomeValuesFrom", *parts))

    def definition(self, name: str, others: list[_Clause], first: _Clause) -> list[Structure]:
        if not others:
            raise _Malformed(f"a term needs {first.tag} twice or more")
        parts = (_JUNCTIONS[first.tag], *map(self.expression, [first, *others]))
        return [("EquivalentClasses", name, parts)]

    def expression(self, clause: _Clause) -> Structure:
        *relations, filler = map(self.iri, _words(clause, 1, 2))
        if not relations:
            return filler
        (relation,), said = relations, dict(clause.qualifiers)
        parts: list[Structure] = []
        for key in (key for key in _BOUNDS if key in said):
            if not (said[key].isascii() and said[key].isdecimal()) or len(said[key]) > 100:
                raise _Malformed(f"{key} takes a number")
            parts.append((f"Object{_BOUNDS[key]}Cardinality", int(said[key]), relation, filler))
        if said.get("all_only") == "true":
            parts.append(("ObjectAllValuesFrom", relation, filler))
        if not parts or said.get("all_some") == "true":
            tag = "ObjectHasValue" if relation in self.class_level else "ObjectSomeValuesFrom"
            parts.insert(0, (tag, relation, filler))
        return ("ObjectIntersectionOf", *parts) if parts[1:] else parts[0]

    def annotation(self, clause: _Clause) -> Structure:
        tag, value = clause.tag, clause.value
        predicate, notes = _PROPERTIES.get(tag) or _IN_OWL + tag, []
        if tag == "property_value" and len(words := _WORD.findall(value)) in (2, 3):
            if len(words) == 2 and words[1][0] != '"':
                return _note(self.iri(words[0]), self.iri(words[1]))
            datatype = self.iri(words[2]) if words[2:] else None
            return _note(self.iri(words[0]), literal(_text(words[1]), datatype, None))
        if tag in ("subset", "replaced_by") and value:
            return _note(predicate, self.iri(value))
        if tag.startswith("is_") and value in ("true", "false"):
            return _note(predicate, literal(value, BOOLEAN, None))
        if tag == "xref" and (xref := _XREF.fullmatch(value)):
            return self.xref(*xref.groups())
        if tag not in ("name", "comment") and (quoted := re.match(_QUOTED, value)):
            value, rest = _text(quoted[0]), value[quoted.end() :]
            if xrefs := _XREFS.search(rest):
                notes = [self.xref(*found) for found in _XREF.findall(xrefs[1])]
                rest = rest[: xrefs.start()]
            if tag.endswith("synonym"):
                words = [*tag.upper().split("_")[:-1], *rest.split()]
                scope = next((word for word in words if word in _SCOPES), "RELATED")
                predicate = f"{_IN_OWL}has{scope.title()}Synonym"
                kinds = (self.iri(word) for word in words if word not in _SCOPES)
                notes += (_note(_IN_OWL + "hasSynonymType", kind) for kind in kinds)
            return _note(predicate, _string(value), *notes)
        return _note(predicate, _string(_unescaped(value)))

    def xref(self, name: str, description: str | None) -> Structure:
        labels = [_note(RDFS + "label", _string(_text(description)))] if description else []
        return _note(_PROPERTIES["xref"], _string(_unescaped(name.strip())), *labels)


@lru_cache(1024)
def _misspelt(tag: str) -> str | None:
    """The logical tag that an unknown one is close to."""
    return suggestion(tag.replace("-", "_"), _LOGICAL)
