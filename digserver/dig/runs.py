"""Runs of plain facts, read by one regular expression rather than element by element.

Nearly all of a large ``tells`` is such runs, and this reads them three times as fast. The pattern
matches only well-formed XML that needs no unescaping or normalising, so it means what the parser
would take it to mean. Whatever it does not match is left to the parser.
"""

import re
from typing import TypeAlias

Row: TypeAlias = tuple[str, ...]
"""subject, role, filler; member, concept; declared; owner, attribute, string, integer; rest.

Those of one kind of fact are set, and the others are empty."""

_BLANK = r"[ \t\r\n]*+"
_UNSAFE = r"<>&\x00-\x1f\ud800-\udfff\ufffe\uffff"
_STYLE = re.compile(r"""<(\w{1,20}:|)(?:def)?individual name=(["'])""")


class Runs:
    """The pattern for one document, which keeps to one prefix and one kind of quote."""

    def __init__(self, prefix: str, quote: str) -> None:
        def leaf(tag: str) -> str:
            name = f"{quote}([^{quote}{_UNSAFE}]++){quote}"
            return f"<{prefix}{tag} name={name} ?(?:/>|></{prefix}{tag}>)"

        def parent(tag: str, *children: str) -> str:
            return _BLANK.join([f"<{prefix}{tag}>", *children, f"</{prefix}{tag}>"])

        individual = leaf("individual")
        string = f"<{prefix}sval>([^{_UNSAFE}]*+)</{prefix}sval>"
        integer = f"<{prefix}ival>(-?[0-9]{{1,18}})</{prefix}ival>"
        facts = (
            parent("related", individual, leaf("ratom"), individual),
            parent("instanceof", individual, leaf("catom")),
            leaf("defindividual"),
            parent("value", individual, leaf("attribute"), f"(?:{string}|{integer})"),
        )
        self.fact = re.compile("|".join(facts))
        self._run = re.compile(f"{_BLANK}(?:{self.fact.pattern})|(.+)", re.DOTALL)

    @classmethod
    def in_style_of(cls, text: str) -> "Runs | None":
        style = _STYLE.search(text)
        return cls(style[1], style[2]) if style else None

    def read(self, text: str, start: int) -> tuple[list[Row], int]:
        """The facts that follow one another from ``start``, and where the last one ends."""
        rows = self._run.findall(text, start)
        rest = rows.pop()[-1] if rows and rows[-1][-1] else ""
        return rows, len(text) - len(rest)
