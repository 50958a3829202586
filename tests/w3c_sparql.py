"""The W3C's SPARQL evaluation tests: their expected results, and how answers are compared."""

import csv
import json
import math
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pyoxigraph as ox

from digserver.terms.vocabulary import INTEGER_TYPES, PLAIN_LITERAL, STRING, TYPE, XSD

RS = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
SPO = ("subject", "predicate", "object")
_NUMBERS = {*INTEGER_TYPES, XSD + "decimal", XSD + "float", XSD + "double"}


def cases(folder):
    return json.loads((folder / "index.json").read_text())


def _cell(term):
    if isinstance(term, ox.Literal):
        if term.language:
            return (term.value, PLAIN_LITERAL, term.language)
        return (term.value, term.datatype.value, None)
    return ("_:" if isinstance(term, ox.BlankNode) else "") + term.value


def expected(path: Path):
    """A Boolean, or solutions as dictionaries. The triples of a graph are solutions too."""
    if path.suffix == ".csv":
        return csv_solutions(path.read_text(encoding="utf-8"))
    if path.suffix in (".srx", ".srj", ".tsv"):
        return solutions(ox.parse_query_results(path=path))
    triples = [tuple(map(_cell, q.triple)) for q in ox.parse(path=path, base_iri=path.as_uri())]
    if not any(triple[1:] == (TYPE, RS + "ResultSet") for triple in triples):
        return [dict(zip(SPO, triple, strict=True)) for triple in set(triples)]

    def said(node, word):
        return [o for s, p, o in triples if p == RS + word and node in (s, None)]

    if booleans := said(None, "boolean"):
        return booleans[0][0] == "true"
    nodes = sorted(said(None, "solution"), key=lambda n: [int(i[0]) for i in said(n, "index")])
    return [
        {
            said(binding, "variable")[0][0]: said(binding, "value")[0]
            for binding in said(n, "binding")
        }
        for n in nodes
    ]


def solutions(result):
    if isinstance(result, ox.QueryBoolean):
        return bool(result)
    names = [variable.value for variable in result.variables]
    return [{n: _cell(row[n]) for n in names if row[n] is not None} for row in result]


def csv_solutions(text):
    names, *rows = csv.reader(text.splitlines())
    return [{name: cell for name, cell in zip(names, row, strict=True) if cell} for row in rows]


def _by_value(cell):
    """The tests do not fix how a computed number or Boolean is spelt."""
    if isinstance(cell, str):
        return cell
    text, datatype, language = cell
    with suppress(ArithmeticError):
        if datatype in _NUMBERS and not math.isnan(number := Decimal(text)):
            is_exact = datatype in INTEGER_TYPES
            return (number if is_exact else float(f"{number:.12g}"), datatype)
    if datatype == XSD + "boolean":
        return ({"1": "true", "0": "false"}.get(text, text), datatype)
    return (text, datatype or STRING, language and language.lower())


def _is_blank(cell):
    return isinstance(cell, str) and cell.startswith("_:")


def _comparable(solutions):
    """Blank nodes are named by what stands beside them, which no renaming changes."""
    rows = [{name: _by_value(cell) for name, cell in row.items()} for row in solutions]
    colours = {cell: "_:" for row in rows for cell in row.values() if _is_blank(cell)}

    def coloured(row):
        return frozenset((name, colours.get(cell, cell)) for name, cell in row.items())

    for _ in range(3):
        colours = {
            node: frozenset(
                Counter((n, coloured(row)) for row in rows for n in row if row[n] == node).items()
            )
            for node in colours
        }
    return list(map(coloured, rows))


def agree(found, wanted, *, ordered=False, lax=False):
    if isinstance(found, bool) or isinstance(wanted, bool):
        return found is wanted
    gather = list if ordered else set if lax else Counter
    return gather(_comparable(found)) == gather(_comparable(wanted))
