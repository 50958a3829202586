"""The answer to a query, and SPARQL's JSON, XML and CSV formats for it."""

import csv
import io
import json
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from digserver.errors import InputError
from digserver.terms.names import Names
from digserver.terms.vocabulary import STRING

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Literal(NamedTuple):
    """A data value as RDF writes it."""

    text: str
    datatype: str = STRING
    language: str | None = None

    @property
    def value(self) -> Any:
        """As Python has it, such as a ``Decimal`` or a ``datetime``; failing that, the text."""
        from digserver.terms.natives import native

        return native(self.text, self.datatype)


Cell: TypeAlias = str | Literal
"""A name or a value. The name of an anonymous individual starts with ``_:``."""


@dataclass(frozen=True)
class Result:
    variables: list[str]
    rows: list[tuple[Cell | None, ...]]
    boolean: bool | None = None
    """The answer to an ASK query."""
    engine: str = ""
    seconds: float = 0.0
    warnings: list[str] = field(default_factory=list)
    """The names in the query that the KB does not have."""


def shown(cell: Cell | None, names: Names) -> str:
    """A cell for people to read."""
    if isinstance(cell, Literal):
        return f"{cell.text}@{cell.language}" if cell.language else cell.text
    return names.short(cell or "", "individual")


def _described(cell: Cell) -> dict[str, str]:
    if isinstance(cell, str):
        blank = cell.startswith("_:")
        return {"type": "bnode" if blank else "uri", "value": cell[2:] if blank else cell}
    description = {"type": "literal", "value": cell.text}
    if cell.language:
        description["xml:lang"] = cell.language
    elif cell.datatype != STRING:
        description["datatype"] = cell.datatype
    return description


def as_json(result: Result) -> str:
    if result.boolean is not None:
        return json.dumps({"head": {}, "boolean": result.boolean}) + "\n"
    bindings = [
        {
            name: _described(cell)
            for name, cell in zip(result.variables, row, strict=True)
            if cell is not None
        }
        for row in result.rows
    ]
    return (
        json.dumps({"head": {"vars": result.variables}, "results": {"bindings": bindings}}) + "\n"
    )


def as_xml(result: Result) -> str:
    head = "".join(f"<variable name={quoteattr(name)}/>" for name in result.variables)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<sparql xmlns="http://www.w3.org/2005/sparql-results#">',
        f"<head>{head}</head>",
    ]
    if result.boolean is not None:
        lines.append(f"<boolean>{str(result.boolean).lower()}</boolean>")
    else:
        lines.append("<results>")
        for row in result.rows:
            cells = zip(result.variables, row, strict=True)
            bindings = (_xml_binding(name, cell) for name, cell in cells if cell is not None)
            lines.append(f"<result>{''.join(bindings)}</result>")
        lines.append("</results>")
    text = "\n".join([*lines, "</sparql>\n"])
    if _NOT_XML.search(text):
        raise InputError("The answer holds a control character that XML cannot; ask for JSON.")
    return text


def _xml_binding(name: str, cell: Cell) -> str:
    description = _described(cell)
    tag, text = description.pop("type"), escape(description.pop("value"), {"\r": "&#13;"})
    attributes = "".join(f" {key}={quoteattr(value)}" for key, value in description.items())
    return f"<binding name={quoteattr(name)}><{tag}{attributes}>{text}</{tag}></binding>"


def as_csv(result: Result) -> str:
    output = io.StringIO()
    table = csv.writer(output)
    if result.boolean is not None:
        table.writerows([["boolean"], [str(result.boolean).lower()]])
    else:
        table.writerow(result.variables)
        table.writerows(map(_inert, row) for row in result.rows)
    return output.getvalue()


def _inert(cell: Cell | None) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    text = cell.text if isinstance(cell, Literal) else cell or ""
    if isinstance(cell, Literal) and cell.datatype != STRING and _NUMBER.fullmatch(text):
        return text
    formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if formula else text
