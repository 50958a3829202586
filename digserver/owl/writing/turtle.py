"""Turtle, with expressions nested in place, and N-Triples."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import starmap

from digserver.owl.writing.frames import Ontology, Row
from digserver.owl.writing.mapping import Blank, Object, Pairs, Triples, flattened, written
from digserver.owl.writing.spelling import Remembered, comment, literal, speller, usable
from digserver.terms.vocabulary import TYPE

_quoted = json.JSONEncoder(ensure_ascii=False).encode  # JSON's escapes are all Turtle's too


def _long(text: str) -> str:
    """Lines stay lines, which reads better, and which the OWL API's older parser needs."""
    if "\n" not in text and "\t" not in text:
        return _quoted(text)
    parts = re.split("([\n\t])", text)
    parts[::2] = [_quoted(part)[1:-1] for part in parts[::2]]
    return '"""' + "".join(parts) + '"""'


class _Terms:
    def __init__(self, spelt: Callable[[str], str], type_word: str, quoted: Callable[[str], str]):
        self._names = Remembered(spelt)
        self._type_word, self._quoted = type_word, quoted
        self.row = Remembered(self._row).__getitem__

    def _row(self, row: Row) -> str:
        _, predicate, text, datatype = row
        return self.pair(predicate, ("Literal", text, datatype) if datatype else text)

    def pair(self, predicate: str, target: Object) -> str:
        verb = self._type_word if predicate == TYPE else self._names[predicate]
        return f"{verb} {self.node(target)}"

    def node(self, node: Object) -> str:
        if isinstance(node, str):
            return self._names[node]
        if isinstance(node, Blank):
            return f"[ {' ; '.join([self.pair(*pair) for pair in node.pairs])} ]"
        if isinstance(node, list):
            return f"( {' '.join([self.node(item) for item in node])} )"
        return literal(node[1], node[2], self._quoted, self._names.__getitem__)


def turtle(ontology: Ontology | Triples) -> Iterator[str]:
    def write(subject: str | None, rows: list[Row], pairs: Pairs) -> str:
        said = " ;\n    ".join([*map(terms.row, rows), *starmap(terms.pair, pairs)])
        return f"\n{'[]' if subject is None else terms.node(subject)} {said} .\n"

    prefixes = usable(ontology.header.prefixes)
    terms = _Terms(spelt := speller(prefixes), "a", _long)
    yield comment(ontology.header)
    yield from (f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in prefixes.items())
    yield from written(ontology, write, spelt)


def n_triples(ontology: Ontology | Triples) -> Iterator[str]:
    def write(subject: str | None, rows: list[Row], pairs: Pairs) -> str:
        lines = [f"{terms.node(subject)} {terms.row(row)} .\n" for row in rows]
        triples = flattened(subject, pairs) if pairs else ()
        return "".join(lines + [f"{terms.node(s)} {terms.pair(p, o)} .\n" for s, p, o in triples])

    terms = _Terms(spelt := speller({}), spelt(TYPE), _quoted)
    yield comment(ontology.header)
    yield from written(ontology, write, spelt)
