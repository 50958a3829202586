"""The answer to a query, and SPARQL's JSON, XML, CSV and TSV formats for it."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from digserver.errors import InputError
from digserver.limits.jobs import Job, checking, current_job
from digserver.terms.names import Names, spellable
from digserver.terms.vocabulary import INTEGER, STRING

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_quoted = json.encoder.encode_basestring_ascii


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
Row: TypeAlias = tuple[Cell | None, ...]


@dataclass(frozen=True)
class Result:
    variables: list[str]
    rows: list[Row]
    boolean: bool | None = None
    """The answer to an ASK query."""
    engine: str = ""
    seconds: float = 0.0
    warnings: list[str] = field(default_factory=list)
    """Of names that the KB does not have, and of variables that nothing binds."""
    is_graph: bool = False
    """Whether the rows are triples, as for CONSTRUCT and DESCRIBE."""
    prefixes: dict[str, str] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)
    """What is to be said of the KBs that are partial."""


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


def rows_of(result: Result) -> Iterator[Row]:
    """For as long as the request may go on."""
    return checking(current_job() or Job(), result.rows)


def _spelt(result: Result, spell: Callable[[str, Cell], str]) -> Iterator[list[str]]:
    """The text of each cell that is bound, given its variable."""
    names = result.variables
    for row in rows_of(result):
        yield [spell(n, cell) for n, cell in zip(names, row, strict=True) if cell is not None]


def as_json(result: Result) -> str:
    if result.boolean is not None:
        return json.dumps({"head": {}, "boolean": result.boolean}) + "\n"
    keys = {name: _quoted(name) for name in result.variables}

    def binding(name: str, cell: Cell) -> str:
        if isinstance(cell, str) and not cell.startswith("_:"):
            return f'{keys[name]}: {{"type": "uri", "value": {_quoted(cell)}}}'
        if isinstance(cell, Literal) and cell.datatype == STRING:
            return f'{keys[name]}: {{"type": "literal", "value": {_quoted(cell.text)}}}'
        return f"{keys[name]}: {json.dumps(_described(cell))}"

    rows = ", ".join([f"{{{', '.join(row)}}}" for row in _spelt(result, binding)])
    head = json.dumps({"vars": result.variables})
    return f'{{"head": {head}, "results": {{"bindings": [{rows}]}}}}\n'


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
        lines += (f"<result>{''.join(row)}</result>" for row in _spelt(result, _xml_binding))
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
        table.writerows(map(_inert, row) for row in rows_of(result))
    return output.getvalue()


def _inert(cell: Cell | None) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    text = cell.text if isinstance(cell, Literal) else cell or ""
    if isinstance(cell, Literal) and cell.datatype != STRING and _NUMBER.fullmatch(text):
        return text
    formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if formula else text


def as_tsv(result: Result) -> str:
    if result.boolean is not None:
        return f"?boolean\n{str(result.boolean).lower()}\n"
    rows = ("\t".join(map(_in_turtle, row)) for row in rows_of(result))
    return "\n".join(["\t".join(f"?{name}" for name in result.variables), *rows]) + "\n"


def _in_turtle(cell: Cell | None) -> str:
    if cell is None or (isinstance(cell, str) and re.fullmatch(r"_:\w[\w-]*", cell)):
        return cell or ""
    if isinstance(cell, str):
        return f"<{spellable(cell)}>"
    if cell.datatype == INTEGER and re.fullmatch("[+-]?[0-9]+", cell.text):
        return cell.text
    text = json.dumps(cell.text, ensure_ascii=False)  # JSON's escapes are all Turtle's too
    if cell.language:
        return f"{text}@{cell.language}"
    return text if cell.datatype == STRING else f"{text}^^{_in_turtle(cell.datatype)}"
