"""Runs of plain facts, read by one regular expression rather than element by element.

Nearly all of a large ``tells`` is such runs, and this reads them three times as fast. The pattern
matches only well-formed XML that needs no normalising, so it means what the parser would take it to
mean. Whatever it does not match is left to the parser. The facts are DIG's, or else OWL/XML's.
"""

import re
from functools import lru_cache
from operator import itemgetter
from typing import TypeAlias

from digserver.terms.vocabulary import OWL

Row: TypeAlias = tuple[str, ...]
"""subject, role, filler; member, concept, negated; declared; owner, attribute, datatype, text,
integer; and the rest of the text. Those of one kind of fact are set, and the others are empty."""

_BLANK = r"[ \t\r\n]*+"
_UNSAFE = r"<>&\x00-\x1f\ud800-\udfff\ufffe\uffff"
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
# Only numbers that are sure to be characters of XML: 100 to 49999, and A0 to CFFF.
_NUMBERS = r"#(?:[1-9][0-9]{2,3}|[1-4][0-9]{4}|x(?i:[a-f][0-9a-f]|[1-9a-c][0-9a-f]{2,3}))"
_REFERENCE = re.compile(f"&(?:{'|'.join(_ENTITIES)}|{_NUMBERS});")
_DIG_STYLE = re.compile(r"""<(\w{1,20}:|)(?:def)?individual name=(["'])""")
_OWL_STYLE = re.compile(
    r"<(\w{1,20}:|)(?:(?:Class|ObjectProperty|DataProperty)Assertion|Declaration)"
    rf"""( xmlns=["']{re.escape(OWL)}["']|)>[^<]*+<\1\w+ IRI=(["'])"""
)
# Neither a base nor a prefix changes such an IRI, and it is not one of the reserved ones.
_PLAIN_IRI = r"(?=https?://(?!www\.w3\.org/))"
# From the order of OWL/XML's parts to that of a row.
_OWL_ORDER = itemgetter(1, 0, 2, 4, 3, 5, 6, 8, 7, 9, 10, 11, 12)


class _Markup:
    """Patterns for a document that keeps to one prefix and one kind of quote."""

    def __init__(self, prefix: str, quote: str) -> None:
        self.prefix, self.quote = prefix, quote

    def attribute(self, key: str, condition: str = "") -> str:
        quote = self.quote
        return f" {key}={quote}(?!{quote}){condition}{_characters(quote)}{quote}"

    def leaf(self, tag: str, key: str = "name", condition: str = "") -> str:
        name = self.attribute(key, condition)
        return f"<{self.prefix}{tag}{name} ?(?:/>|></{self.prefix}{tag}>)"

    def parent(self, tag: str, *children: str, attributes: str = "") -> str:
        return _BLANK.join(
            [f"<{self.prefix}{tag}{attributes}>", *children, f"</{self.prefix}{tag}>"]
        )

    def literal(self, tag: str, key: str, condition: str = "") -> str:
        datatype = f"(?:{self.attribute(key, condition)})?"
        return f"<{self.prefix}{tag}{datatype}>{_characters('')}</{self.prefix}{tag}>"


def _characters(but: str) -> str:
    plain = f"[^{but}{_UNSAFE}]*+"
    return f"({plain}(?:{_REFERENCE.pattern}{plain})*+)"


@lru_cache(16)
def _dig_runs(prefix: str, quote: str) -> "Runs":
    markup = _Markup(prefix, quote)
    leaf, parent = markup.leaf, markup.parent
    individual, atom = leaf("individual"), leaf("catom")
    value = (
        f"(?:{markup.literal('sval', 'datatype')}|<{prefix}ival>(-?[0-9]{{1,18}})</{prefix}ival>)"
    )
    facts = (
        parent("related", individual, leaf("ratom"), individual),
        parent("instanceof", individual, f"(?:{atom}|{parent('not', atom)})"),
        leaf("defindividual"),
        parent("value", individual, leaf("attribute"), value),
    )
    return Runs("|".join(facts), is_owl=False)


@lru_cache(16)
def _owl_runs(prefix: str, namespace: str, quote: str) -> "Runs":
    markup = _Markup(prefix, quote)

    def entity(tag: str) -> str:
        return markup.leaf(tag, "IRI", _PLAIN_IRI)

    def axiom(tag: str, *children: str) -> str:
        return markup.parent(tag, *children, attributes=re.escape(namespace))

    individual, unused = entity("NamedIndividual"), "()"
    literal = markup.literal("Literal", "datatypeIRI", f"(?![^{quote}]*#PlainLiteral)")
    facts = (
        axiom("ObjectPropertyAssertion", entity("ObjectProperty"), individual, individual),
        axiom("ClassAssertion", entity("Class"), individual) + unused,
        axiom("Declaration", individual),
        axiom("DataPropertyAssertion", entity("DataProperty"), individual, literal) + unused,
    )
    return Runs("|".join(facts), is_owl=True)


class Runs:
    def __init__(self, fact: str, *, is_owl: bool) -> None:
        self.fact = re.compile(fact)
        self._run = re.compile(f"{_BLANK}(?:{fact})|(.+)", re.DOTALL)
        self._is_owl = is_owl

    @staticmethod
    def in_style_of(text: str) -> "Runs | None":
        if style := _DIG_STYLE.search(text):
            return _dig_runs(*style.groups())
        style = _OWL_STYLE.search(text)
        return _owl_runs(*style.groups()) if style else None

    def read(self, text: str, start: int) -> tuple[list[Row], int]:
        """The facts that follow one another from ``start``, and where the last one ends."""
        rows = self._run.findall(text, start)
        rest = rows.pop()[-1] if rows and rows[-1][-1] else ""
        end = len(text) - len(rest)
        if self._is_owl:
            rows = list(map(_OWL_ORDER, rows))
        if text.find("&", start, end) >= 0:
            rows = [tuple([_unescaped(cell) if "&" in cell else cell for cell in r]) for r in rows]
        return rows, end


def _unescaped(text: str) -> str:
    def character(reference: re.Match[str]) -> str:
        word = reference[0][1:-1]
        return _ENTITIES.get(word) or chr(int(word[2:], 16) if word[1] == "x" else int(word[1:]))

    return _REFERENCE.sub(character, text)
