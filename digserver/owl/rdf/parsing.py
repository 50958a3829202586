"""Turtle, TriG, N-Quads and JSON-LD as N-Triples, by pyoxigraph. Named graphs are merged."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import attrgetter
from typing import TypeAlias

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from digserver.limits.streams import as_file
from digserver.owl.document import Document, Restart
from digserver.owl.source import Source
from digserver.terms.names import spellable
from digserver.terms.problems import Problem

Piece: TypeAlias = bytes | Restart | Document

_TRIPLES_AT_ONCE = 2048
_TERM = r'(?:<[^<>\s]*+>|_:\S++|"(?:[^"\\\n]|\\.)*+"[^\s.<]*+(?:<[^<>\s]*+>)?)[ \t]*+'
_LINES = re.compile(rf"(?:\s*+(?:#.*+|(?:{_TERM}){{3,4}}\.[ \t]*+(?:#.*+)?$)){{1,20}}+", re.M)


def n_triples(quads: Iterable[Quad]) -> Iterator[bytes]:
    triples = map(attrgetter("triple"), quads)
    while text := serialize(islice(triples, _TRIPLES_AT_ONCE), format=RdfFormat.N_TRIPLES):
        yield text


def _message(error: SyntaxError) -> str:
    return re.sub(r"^Parser error[^:]*: ", "", error.msg)


def read_turtle(source: Source) -> Iterator[Piece]:
    """TriG holds Turtle and N-Triples, but not N-Quads, whose parser is the faster one too."""
    failures: list[tuple[str, SyntaxError]] = []
    attempts = [("Turtle", RdfFormat.TRIG, False)]
    if (lines := _LINES.match(source.head.replace("\r", "\n"))) and re.search(
        r"(?m)^\s*[<_]", lines[0]
    ):
        attempts.insert(0, ("N-Triples", RdfFormat.N_QUADS, False))
    while attempts:
        name, syntax, lenient = attempts.pop(0)
        parser = parse(as_file(source.blocks()), syntax, base_iri=source.base, lenient=lenient)
        try:
            yield from n_triples(map(_grammatical, parser) if lenient else parser)
        except SyntaxError as error:
            failures.append((name, error))
            if "Invalid IRI" in error.msg and not lenient:
                attempts.insert(0, (name, syntax, True))
            yield Restart()
        else:
            yield Document(prefixes=dict(parser.prefixes))
            return
    name, last = max(failures, key=lambda failure: failure[1].lineno or 0)
    raise source.error(f"bad {name}: {_message(last)}", last.lineno)


def _grammatical(quad: Quad) -> Quad:
    """The grammar allows IRIs that are not quite legal. Leniency allows more, even a lost ``>``."""
    for term in (*quad, getattr(quad.object, "datatype", None)):
        if isinstance(term, NamedNode) and spellable(term.value) != term.value:
            raise SyntaxError(term.value)
    return quad


def read_json(source: Source) -> Iterator[Piece]:
    """A strict parser would drop, without a word, each key that the context gives no IRI."""
    parser = parse(as_file(source.blocks()), RdfFormat.JSON_LD, base_iri=source.base, lenient=True)
    undefined: dict[str, None] = {}

    def defined() -> Iterator[Quad]:
        for quad in parser:
            if ":" in (key := quad.predicate.value):
                yield quad
            else:
                undefined[key] = None

    try:
        yield from n_triples(defined())
    except SyntaxError as error:
        if "LoadDocumentCallback" in error.msg:
            problem = "its @context is another document, and nothing is fetched; paste that in"
            raise source.error(problem) from None
        raise source.error(f"bad JSON-LD: {_message(error)}", error.lineno) from None
    cause = "the @context gives this key no IRI, so JSON-LD ignores it"
    problems = [Problem("warning", cause, source.name, f'"{key[:100]}"') for key in undefined]
    yield Document(prefixes=dict(parser.prefixes), problems=problems)
