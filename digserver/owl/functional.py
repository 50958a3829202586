"""OWL's functional syntax, read a block at a time."""

import re
from collections.abc import Iterable, Iterator

from digserver.config import Limits
from digserver.errors import LimitError
from digserver.owl.document import Collector, Document, Part, Tokens, Wanted, as_cell, as_literal
from digserver.owl.source import MAX_DEPTH, Source
from digserver.owl.structure import AXIOMS, ENTITIES, Structure, literal, suggestion
from digserver.terms.vocabulary import PREFIXES, STRING, THING

_EXPRESSIONS = {
    *(
        sort + word
        for sort in ("Object", "Data")
        for word in """IntersectionOf UnionOf ComplementOf OneOf SomeValuesFrom AllValuesFrom
        HasValue MinCardinality MaxCardinality ExactCardinality PropertyAtom""".split()  # noqa: SIM905
    ),
    *"""ObjectHasSelf ObjectInverseOf ObjectPropertyChain DatatypeRestriction Annotation Body Head
    Variable ClassAtom DataRangeAtom BuiltInAtom SameIndividualAtom
    DifferentIndividualsAtom""".split(),  # noqa: SIM905
    *ENTITIES,
    "",  # the lists of a key
}
_BY_DEPTH = ({"Prefix", "Ontology"}, {*AXIOMS, "Annotation", "Import"})

_GAP = r"[ \t\r\n]*+"
_WORD = r"""[^ \t\r\n()<>"=@^]"""
_NAME = rf"<[^>]*+>|(?![0-9#]){_WORD}++"
_QUOTED = r'[^"\\]*+(?:\\.[^"\\]*+)*+'
_TEXT = f'"{_QUOTED}"'
_LITERAL = rf"{_TEXT}(?:{_GAP}@[\w-]++|{_GAP}\^\^{_GAP}(?:{_NAME})|(?!{_GAP}\^\^))"
# Nearly all of a large file is of a few plain forms. Each is one token, known by its last group.
_PLAIN = (
    rf"ObjectPropertyAssertion\(({_NAME}) ({_NAME}) ({_NAME})\)"
    rf"|(DataProperty|Annotation)Assertion\(({_NAME}) ({_NAME}) "
    rf'"({_QUOTED})"(\^\^(?:{_NAME})|@[\w-]++|)\)'
    rf"|ClassAssertion\(({_NAME}) ({_NAME})\)"
    rf"|Declaration\((Class|NamedIndividual)\(({_NAME})\)\)"
)
_LINK, _VALUE, _MEMBER, _DECLARED = 3, 8, 10, 12
# So is any other construct with up to three plain parts.
_TOKEN = re.compile(
    rf"{_GAP}(?:{_PLAIN}|([A-Za-z]*+){_GAP}\("
    rf"(?:({_NAME})(?: ({_NAME})(?: (?:({_NAME})|({_LITERAL})))?)?(\)))?"
    rf"|(\)|{_NAME}|{_LITERAL}|[0-9]++(?!{_WORD})|=|#[^\n]*+\n)|(.+)|\Z)",
    re.DOTALL,
)
_PARTS_OF_LITERAL = re.compile(rf"({_TEXT}){_GAP}(?:@(.*)|\^\^{_GAP}(.*))?", re.DOTALL)
_ESCAPE = re.compile(r'\\(["\\])')


class _BadSyntax(Exception):
    pass


def read(source: Source, wanted: Wanted, limits: Limits) -> Iterator[Part | Document]:
    collector = Collector(wanted)
    yield from Parser(source, collector).parts(source.texts(), limits)
    yield collector.document


class Parser:
    def __init__(self, source: Source, collector: Collector, line: int = 1) -> None:
        self.source, self.collector = source, collector
        self.line = line
        self.open: list[list[Structure]] = []
        """Each construct that has begun: its tag, and its parts so far."""
        self.began = 0
        """The line of the latest axiom that was not of a plain form."""
        self.ended = False
        self.prefixes = dict(PREFIXES)
        self.names = Tokens(self._name)
        self.suffixes = Tokens(self._typing)

    def parts(self, texts: Iterable[str], limits: Limits) -> Iterator[Part]:
        rest, waiting = "", 0
        for text in texts:
            rest += text
            if len(rest) > 2 * waiting:
                # Only a string, an IRI or a comment can go on past a bracket.
                cut = rest.rfind(")") + 1
                rest = self._read(rest[:cut], is_last=False) + rest[cut:]
                waiting = len(rest)
                yield self.collector.take()
            if waiting > limits.statement_mb * (1 << 20):
                problem = f"{self.source.name}, line {self.line}: what begins here is too long"
                raise LimitError(problem, "limits.statement_mb", limits.statement_mb)
        self._read(rest + "\n", is_last=True)
        if not self.ended:
            tag = self.open[-1][0] if self.open else "Ontology"
            line = self.began if self.open[1:] else self.line - 1
            raise self.source.error(f"the file ends before the ) of {tag}(", line)
        yield self.collector.take()

    def _read(self, text: str, *, is_last: bool) -> str:
        """Gives what is left of a token that the text ends in."""
        names, suffixes, facts = self.names, self.suffixes, self.collector.part.facts
        members, links, values = facts.members, facts.links, facts.literals
        axioms = self.collector.part.axioms
        names.trim()
        suffixes.trim()
        stack, counted, rest = self.open, 0, ""
        try:
            for token in _TOKEN.finditer(text):
                if (kind := token.lastindex or 0) <= _DECLARED:
                    if kind and not self.began:
                        self.began = self.line
                    if kind and (len(stack) != 1 or stack[0][0] != "Ontology"):
                        self._begin(token[0].lstrip().partition("(")[0])  # which says what is wrong
                    elif kind == _LINK:
                        links[names[token[1]]] += (names[token[2]], names[token[3]])
                    elif kind == _VALUE:
                        sort, name, owner, cell, suffix = token.group(4, 5, 6, 7, 8)
                        if (typing := suffixes[suffix]) or "\\" in cell:
                            cell = as_cell(literal(_unescaped(cell), *typing or (None, None)))
                        if sort == "Annotation":
                            self.collector.annotate(names[owner], names[name], as_literal(cell), [])
                        else:
                            values[names[name]] += (names[owner], cell)
                    elif kind == _MEMBER:
                        members[names[token[9]]].append(names[token[10]])
                    elif token[11] == "Class":
                        axioms.append((("Declaration", ("Class", names[token[12]])), None))
                    elif kind:
                        members[THING].append(names[token[12]])
                    continue
                tag, first, second, third, value, closed, single, unread = token.groups()[
                    _DECLARED:
                ]
                if tag is not None:
                    if len(stack) == 1:
                        self.line += text.count(
                            "\n", counted, counted := token.start(_DECLARED + 1)
                        )
                        self.began = self.line
                    self._begin(tag)
                    if closed:
                        stack[-1] += [names[name] for name in (first, second, third) if name]
                        if value:
                            stack[-1].append(self._literal(value))
                        self._end()
                elif single == ")":
                    self._end()
                elif single and single[0] != "#":
                    self._add(single)
                elif unread:
                    if is_last or unread[0] not in '"<#':
                        raise _BadSyntax("syntax error")
                    rest = unread
        except _BadSyntax as error:
            start = token.end() - len(token[0].lstrip())
            found = text[start : start + 40].partition("\n")[0].strip()
            line = self.line + text.count("\n", counted, start)
            raise self.source.error(f"{error} at {found!r}", line) from None
        self.line += text.count("\n", counted, len(text) - len(rest))
        return rest

    def _begin(self, tag: str) -> None:
        depth = len(self.open)
        known = _BY_DEPTH[depth] if depth < 2 else _EXPRESSIONS
        if self.ended:
            raise _BadSyntax("the ontology has ended")
        if tag not in known or (depth == 1 and self.open[0][0] == "Prefix"):
            if tag in AXIOMS and depth > 1:
                raise _BadSyntax(f"a ) is missing from the axiom of line {self.began},")
            close = suggestion(tag, known, 0.75)
            wanted = ("Prefix or Ontology", "an axiom", "an expression")[min(depth, 2)]
            raise _BadSyntax(f"expected {wanted}" + (f", such as {close}," if close else ""))
        if depth >= MAX_DEPTH:
            raise _BadSyntax(f"expressions are nested more than {MAX_DEPTH} deep")
        self.open.append([tag])

    def _add(self, token: str) -> None:
        stack, document = self.open, self.collector.document
        if len(stack) > 1 and token != "=":
            stack[-1].append(self._atom(token))
        elif stack and stack[0][0] == "Prefix":
            stack[0].append(token)
        elif stack and len(stack[0]) < 3 and not self.began and token[0] not in '="0123456789':
            stack[0].append(self.names[token])
            document.iri, document.version = (*stack[0][1:], None)[:2]
        else:
            raise _BadSyntax("expected an axiom" if stack else "expected Prefix or Ontology")

    def _end(self) -> None:
        if not self.open:
            raise _BadSyntax("there is one ) too many")
        parts = self.open.pop()
        if parts[0] == "DatatypeRestriction" and len(parts) % 2 == 0:
            facets = zip(parts[2::2], parts[3::2], strict=True)
            parts[2:] = [("FacetRestriction", *facet) for facet in facets]
        if len(self.open) > 1:
            self.open[-1].append(tuple(parts))
        elif self.open and parts[0] != "Import":
            self.collector.add(tuple(parts), self.began)
        else:
            self._end_header(parts)

    def _end_header(self, parts: list[Structure]) -> None:
        document = self.collector.document
        match parts:
            case ["Ontology", *_]:
                self.ended = True
            case ["Import", str(iri)]:
                document.imports.append(iri)
            case ["Prefix", str(prefix), "=", str(iri)] if prefix[-1] + iri[0] == ":<":
                self.prefixes[prefix[:-1]] = document.prefixes[prefix[:-1]] = self._name(iri)
                self.names.clear()
            case _:
                raise _BadSyntax(f"this {parts[0]} is malformed")

    def _atom(self, token: str) -> Structure:
        if token[0] == '"':
            return self._literal(token)
        if token[0] not in "0123456789":
            return self.names[token]
        if len(token) > 100:
            raise _BadSyntax("the cardinality is too large")
        return int(token)

    def _name(self, token: str) -> str:
        if token[0] == "<":
            if "<" in (iri := token[1:-1]) or "\n" in iri:
                raise _BadSyntax("an IRI lacks its >")
            return iri
        prefix, colon, local = token.partition(":")
        if colon and prefix in self.prefixes:
            return self.prefixes[prefix] + local
        if colon and prefix == "_":
            return self.source.anonymous(local)
        raise _BadSyntax(
            f"the prefix {prefix[:40]}: is not declared" if colon else f"{token[:40]} is not a name"
        )

    def _typing(self, suffix: str) -> tuple[str | None, str | None] | None:
        """The datatype and language of a literal that ends so, unless it is a string."""
        if suffix[:1] == "@":
            return None, suffix[1:]
        return (
            (datatype, None) if suffix and (datatype := self.names[suffix[2:]]) != STRING else None
        )

    def _literal(self, token: str) -> Structure:
        language = datatype = None
        if token[-1] != '"':
            token, language, datatype = _PARTS_OF_LITERAL.fullmatch(token).groups()  # type: ignore[union-attr]
        return literal(_unescaped(token[1:-1]), datatype and self.names[datatype], language)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text
