"""Runs of plain facts, read by one regular expression rather than element by element.

Nearly all of a large ``tells`` is such runs, and this reads them three times as fast. The pattern
matches only well-formed XML that needs no normalising, so it means what the parser would take it to
mean. Whatever it does not match is left to the parser.
"""

import re
from functools import lru_cache
from typing import TypeAlias

Row: TypeAlias = tuple[str, ...]
"""subject, role, filler; member, concept, negated; declared; owner, attribute, string, integer;
and the rest of the text. Those of one kind of fact are set, and the others are empty."""

_BLANK = r"[ \t\r\n]*+"
_UNSAFE = r"<>&\x00-\x1f\ud800-\udfff\ufffe\uffff"
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
# Only numbers that are sure to be characters of XML: 100 to 49999, and A0 to CFFF.
_NUMBERS = r"#(?:[1-9][0-9]{2,3}|[1-4][0-9]{4}|x(?i:[a-f][0-9a-f]|[1-9a-c][0-9a-f]{2,3}))"
_REFERENCE = re.compile(f"&(?:{'|'.join(_ENTITIES)}|{_NUMBERS});")
_STYLE = re.compile(r"""<(\w{1,20}:|)(?:def)?individual name=(["'])""")


class Runs:
    """The pattern for one document, which keeps to one prefix and one kind of quote."""

    def __init__(self, prefix: str, quote: str) -> None:
        def characters(but: str) -> str:
            plain = f"[^{but}{_UNSAFE}]*+"
            return f"({plain}(?:{_REFERENCE.pattern}{plain})*+)"

        def leaf(tag: str) -> str:
            name = f"{quote}(?!{quote}){characters(quote)}{quote}"
            return f"<{prefix}{tag} name={name} ?(?:/>|></{prefix}{tag}>)"

        def parent(tag: str, *children: str) -> str:
            return _BLANK.join([f"<{prefix}{tag}>", *children, f"</{prefix}{tag}>"])

        individual, atom = leaf("individual"), leaf("catom")
        string = f"<{prefix}sval>{characters('')}</{prefix}sval>"
        integer = f"<{prefix}ival>(-?[0-9]{{1,18}})</{prefix}ival>"
        facts = (
            parent("related", individual, leaf("ratom"), individual),
            parent("instanceof", individual, f"(?:{atom}|{parent('not', atom)})"),
            leaf("defindividual"),
            parent("value", individual, leaf("attribute"), f"(?:{string}|{integer})"),
        )
        self.fact = re.compile("|".join(facts))
        self._run = re.compile(f"{_BLANK}(?:{self.fact.pattern})|(.+)", re.DOTALL)

    @staticmethod
    def in_style_of(text: str) -> "Runs | None":
        style = _STYLE.search(text)
        return _runs(style[1], style[2]) if style else None

    def read(self, text: str, start: int) -> tuple[list[Row], int]:
        """The facts that follow one another from ``start``, and where the last one ends."""
        rows = self._run.findall(text, start)
        rest = rows.pop()[-1] if rows and rows[-1][-1] else ""
        end = len(text) - len(rest)
        if text.find("&", start, end) >= 0:
            rows = [tuple([_unescaped(cell) if "&" in cell else cell for cell in r]) for r in rows]
        return rows, end


_runs = lru_cache(16)(Runs)


def _unescaped(text: str) -> str:
    def character(reference: re.Match[str]) -> str:
        word = reference[0][1:-1]
        return _ENTITIES.get(word) or chr(int(word[2:], 16) if word[1] == "x" else int(word[1:]))

    return _REFERENCE.sub(character, text)
