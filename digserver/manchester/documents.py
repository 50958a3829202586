"""Documents in Manchester syntax. Each entry of a frame is read as the statement that it makes.

What an entry means depends on the sorts of its properties, which an imported file may declare. So
a document is read twice: for its header and declarations, and later for the rest.
"""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from lark import Token

from digserver.errors import InputError
from digserver.manchester import grammar
from digserver.manchester.parsing import Reader
from digserver.owl.document import Collector, Document, Part, Wanted
from digserver.owl.source import MAX_DEPTH, Source
from digserver.owl.structure import CHARACTERISTICS, Structure, suggestion
from digserver.owl.writer import ENTITY_TYPES
from digserver.terms.names import Names
from digserver.terms.vocabulary import PREFIXES, SWRL_BUILT_INS

_OF_PROPERTIES = {
    "Domain:": "{0} Domain {1}",
    "Range:": "{0} Range {1}",
    "SubPropertyOf:": "{0} SubPropertyOf {1}",
    "SuperPropertyOf:": "{1} SubPropertyOf {0}",
    "EquivalentTo:": "EquivalentProperties: {0}, {1}",
    "DisjointWith:": "DisjointProperties: {0}, {1}",
    "Characteristics:": "{1}: {0}",
}
# For each frame: the entity that it declares, and the statement that each section's entries make.
_FRAMES = {
    "Class:": ("Class", {
        "SubClassOf:": "{0} SubClassOf {1}",
        "SuperClassOf:": "{1} SubClassOf {0}",
        "EquivalentTo:": "EquivalentClasses: {0}, {1}",
        "DisjointWith:": "DisjointClasses: {0}, {1}",
        "DisjointUnionOf:": "DisjointClasses: {0}, {1}",
        "HasKey:": "{0} HasKey {1}",
        "Individuals:": "{1} Type {0}",
    }),
    "ObjectProperty:": ("ObjectProperty", {
        **_OF_PROPERTIES,
        "InverseOf:": "{0} InverseOf {1}",
        "SubPropertyChain:": "{0} SubPropertyChain {1}",
    }),
    "DataProperty:": ("DataProperty", _OF_PROPERTIES),
    "AnnotationProperty:": ("AnnotationProperty", {
        "Domain:": "AnnotationPropertyDomain",
        "Range:": "AnnotationPropertyRange",
        "SubPropertyOf:": "SubAnnotationPropertyOf",
    }),
    "Datatype:": ("Datatype", {"EquivalentTo:": "Datatype: {0} EquivalentTo {1}"}),
    "Individual:": ("NamedIndividual", {
        "Types:": "{0} Type {1}",
        "Facts:": "{0} {1}",
        "SameAs:": "{0} SameAs {1}",
        "DifferentFrom:": "{0} DifferentFrom {1}",
    }),
}  # fmt: skip
_AXIOMS = {
    "EquivalentClasses:", "DisjointClasses:", "EquivalentProperties:", "DisjointProperties:",
    "SameIndividual:", "DifferentIndividuals:", "Rule:",
}  # fmt: skip
_ONE_ENTRY = {"DisjointUnionOf:", "HasKey:"}
_KEYWORDS = {
    *("Prefix:", "Ontology:", "Import:", "Annotations:", *_FRAMES, *_AXIOMS),
    *(section for _, sections in _FRAMES.values() for section in sections),
}
_WORDS = {
    *"""and or not that some only value Self min max exactly inverse o true false integer decimal
    float string length minLength maxLength pattern langRange Thing Nothing SameAs DifferentFrom
    Functional ( ) [ ] { } , < > <= >= -> ^""".split(),  # noqa: SIM905
    *CHARACTERISTICS,
}
_NAME = r"""<[^\s<>]*+>|[^\s()\[\]{},<>"#][^\s()\[\]{},<>"]*+"""
_TOKEN = re.compile(
    rf"""(?:\s|#.*+)*+(?:("(?:[^"\\]++|\\[\s\S])*+")(@[\w-]++|\^\^(?:{_NAME}))?"""
    rf"|(->|\?<[^\s<>]*+>|{_NAME}|[<>]=|\S)|\Z)"
)
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?[fF]?|-?INFf|NaNf")


def read_declarations(source: Source) -> Iterator[Part | Document]:
    parser = _Parser(source, False, None)
    parser.read()
    parser.collector.document.is_deferred = True
    yield from (parser.collector.take(), parser.collector.document)


def read(source: Source, wanted: Wanted, declared: Iterable[tuple[str, str]]) -> Iterator[Part]:
    """``declared`` holds the entity type and IRI of the names of all files."""
    known = list(declared)
    names = Names(lambda sort: (iri for kind, iri in known if kind == ENTITY_TYPES.get(sort)))
    parser = _Parser(source, wanted, Reader(names, new_names=True))
    parser.read()
    yield parser.collector.take()


class _Parser:
    def __init__(self, source: Source, wanted: Wanted, reader: Reader | None) -> None:
        """Without a reader, statements are passed over."""
        self.source, self.reader, self.collector = source, reader, Collector(wanted)
        self.prefixes = PREFIXES | {"swrlb": SWRL_BUILT_INS}
        self.text = source.text()
        self.tokens = _TOKEN.finditer(self.text)
        self.line, self.start, self.next, self.suffix = 1, 0, "", ""
        self.began, self.shown = 1, ""
        """The line and the text of the latest entry."""
        self.take()

    def take(self) -> str:
        taken, token = self.next, next(self.tokens, None)
        start = token.start(1 if token[1] else 3) if token and token.lastindex else len(self.text)
        self.line += self.text.count("\n", self.start, start)
        self.start = start
        self.next, self.suffix = (token[1] or token[3] or "", token[2] or "") if token else ("", "")
        return taken

    def takes(self, word: str) -> bool:
        return self.next == word and bool(self.take())

    def error(self, wanted: str) -> InputError:
        close = suggestion(self.next, _KEYWORDS, 0.8) if self.next not in _KEYWORDS else None
        found = repr(self.next[:40]) if self.next else "the end of the file"
        hint = f"; did you mean {close}" if close else ""
        return self.source.error(f"expected {wanted} at {found}{hint}", self.line)

    def read(self) -> None:
        document = self.collector.document
        while self.takes("Prefix:"):
            if not self.next.endswith(":"):
                raise self.error("a prefix")
            prefix = self.take()[:-1]
            self.prefixes[prefix] = document.prefixes[prefix] = self.name()
        if self.takes("Ontology:") and not self.at_end_of_section():
            document.iri = self.name()
            document.version = None if self.at_end_of_section() else self.name()
            self.prefixes.setdefault("", document.iri.rstrip("#") + "#")
        while self.next:
            line = self.line
            if self.takes("Import:"):
                document.imports.append(self.name())
            elif self.next == "Annotations:":
                for annotation in self.annotations():
                    self.collector.add(annotation, line)
            elif self.next in _FRAMES:
                self.frame(*_FRAMES[self.take()])
            elif self.next in _AXIOMS:
                keyword, notes = self.take(), self.annotations()
                self.add(self.statement(keyword + " {0}", self.entry(whole=True)), notes, line)
            else:
                raise self.error("a frame, or a section that this frame may have")

    def frame(self, entity: str, sections: dict[str, str]) -> None:
        line, notes = self.line, self.annotations()
        subject = self.entry(whole=True)
        name = subject[0][1:-1] if subject[0][0] == "<" and len(subject) == 1 else None
        if name and not name.startswith("_:"):
            self.collector.add(("Declaration", *notes, (entity, name)), line)
        while self.next in sections or (name and self.next == "Annotations:"):
            if self.next == "Annotations:":
                for _, *nested, predicate, value in self.annotations():
                    self.add(("AnnotationAssertion", predicate, name, value), nested, line)
                continue
            section = self.take()
            while True:
                line, notes = self.line, self.annotations()
                if entity == "AnnotationProperty":
                    axiom = (sections[section], name, self.name())
                else:
                    axiom = self.axiom(section, sections[section], subject)
                self.add(axiom, notes, line)
                if not self.takes(","):
                    break

    def axiom(self, section: str, template: str, subject: list[str]) -> Structure:
        negated = section == "Facts:" and self.takes("not")
        entry = self.entry(whole=section in _ONE_ENTRY)
        if section == "HasKey:":  # the commas are optional
            entry = re.sub(r"([>)]) (?=<|inverse)", r"\1 , ", " ".join(entry)).split()
        axiom = self.plain(section, *subject, *entry) if len(subject) == 1 else None
        axiom = axiom or self.statement(template, subject, entry)
        if axiom and section == "DisjointUnionOf:":
            return ("DisjointUnion", *axiom[1:])
        return ("Negative" + axiom[0], *axiom[1:]) if axiom and negated else axiom

    def plain(self, section: str, *words: str) -> Structure:
        """The commonest axioms, for which the grammar would take twenty times as long."""
        if not self.reader:
            return None
        names = [word[1:-1] for word in words if word[0] + word[-1] == "<>"]
        match section, words[2:3], len(words), names:
            case "SubClassOf:", _, 2, [sub, sup]:
                return ("SubClassOf", sub, sup)
            case "Types:", _, 2, [individual, concept]:
                return ("ClassAssertion", concept, individual)
            case "SubClassOf:", ("some",), 4, [sub, role, filler] if self.is_role(role):
                return ("SubClassOf", sub, ("ObjectSomeValuesFrom", role, filler))
            case "Facts:", _, 3, [individual, role, filler] if self.is_role(role):
                return ("ObjectPropertyAssertion", role, individual, filler)
        return None

    def is_role(self, name: str) -> bool:
        assert self.reader
        return self.reader.names.has(name, "role") and not self.reader.names.has(name, "attribute")

    def add(self, axiom: Structure, notes: list[Structure], line: int) -> None:
        if self.reader:
            self.collector.add((axiom[0], *notes, *axiom[1:]), line)

    def statement(self, template: str, *entries: list[str]) -> Structure:
        if not self.reader:
            return None
        text = template.format(*map(" ".join, entries))
        try:
            return grammar.read(text, "statement", self.reader.axiom)
        except InputError as error:
            problem = str(error).removeprefix(f"cannot read {text[:200]!r}: ")
            problem = re.sub(r" at column \d+", "", problem)
            raise self.source.error(f"cannot read {self.shown!r}: {problem}", self.began) from None

    def at_end_of_section(self) -> bool:
        return not self.next or self.next in _KEYWORDS

    def entry(self, *, whole: bool) -> list[str]:
        """The words up to the next comma, or those of the whole section, with names in full."""
        found, depth, start = [], 0, self.start
        self.began = self.line
        while not self.at_end_of_section() and (whole or depth or self.next != ","):
            depth += (self.next in ("(", "[", "{")) - (self.next in (")", "]", "}"))
            found.append(self.word())
        if not found:
            raise self.error("a name or an expression")
        self.shown = " ".join(self.text[start : min(self.start, start + 200)].split())[:80]
        return found

    def word(self) -> str:
        if self.next[0] == "?":
            return "?" + quote(self.take()[1:].strip("<>"), safe="")
        if (number := _NUMBER.fullmatch(self.next)) and self.next[-1] in "fF":
            return f'"{self.take()[:-1]}"^^xsd:float'
        if self.takes("some"):  # the OWL API 5 writes "r some Self" for "r Self"
            return self.take() if self.next == "Self" else "some"
        if number or self.next in _WORDS:
            return self.take()
        if self.next[0] != '"' or len(self.next) == 1:
            return f"<{self.name()}>"
        suffix = self.suffix
        if suffix[:1] == "^":
            datatype = grammar.BARE_DATATYPES.get(suffix[2:]) or self.expanded(suffix[2:])
            suffix = f"^^<{datatype}>"
        return self.take() + suffix

    def name(self) -> str:
        if self.at_end_of_section() or self.next[0] in '"()[]{},>' or self.next in ("<", "<="):
            raise self.error("a name")
        iri = self.expanded(self.next)
        self.take()
        return iri

    def expanded(self, name: str) -> str:
        if name[0] == "<":
            return name[1:-1]
        prefix, _, local = name.partition(":") if ":" in name else ("", "", name)
        if prefix == "_":
            return self.source.anonymous(local)
        if prefix not in self.prefixes:
            if not local and suggestion(name, _KEYWORDS, 0.8):
                raise self.error("a keyword")
            raise self.source.error(f"the prefix {prefix[:40]}: is not declared", self.line)
        return self.prefixes[prefix] + local

    def annotations(self, depth: int = 0) -> list[Structure]:
        found: list[Structure] = []
        if depth > MAX_DEPTH:
            raise self.source.error(f"annotations are nested more than {MAX_DEPTH} deep", self.line)
        more = self.takes("Annotations:")
        while more:
            found.append(("Annotation", *self.annotations(depth + 1), self.name(), self.value()))
            more = self.takes(",")
        return found

    def value(self) -> Structure:
        is_text = self.next[:1] == '"' and len(self.next) > 1
        if not (is_text or _NUMBER.fullmatch(self.next) or self.next in ("true", "false")):
            return self.name()
        word = self.word()
        token = Token("STRING" if word[0] == '"' else "NAME" if word.isalpha() else "NUMBER", word)
        return self.reader.literal(token) if self.reader else ""
